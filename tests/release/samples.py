"""The commands that a recording runs, in order, and their inputs. All inputs are invented and illustrative."""

import itertools
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np

from hydra_files import DIRECTIONS, SCHEMA, write_database, write_statistics

_HYDRA = "--statistics hydra/statistics --location west --output hydra/"
_STORMS = "storms storms/level.csv storms/wind.csv"

# These write the problem files, beside `reliab new` for each case.
WRITERS = (
    "new starter",
    f"hydra hydra/coast.sqlite {_HYDRA}overflow.toml --mechanism overflow",
    f"hydra hydra/coast.sqlite {_HYDRA}run-up.toml --mechanism run-up --normal 300",
    f"hydra hydra/coast.sqlite {_HYDRA}overtopping.toml --mechanism overtopping --normal 300 --model-uncertainty",
    f"hydra hydra/delta.sqlite {_HYDRA}delta.toml --mechanism overflow",
    "storms storms/level.csv --output storms/levels.csv --problem storms/levels.toml --force",
    f"{_STORMS} --per-year 20 --output storms/both.csv --problem storms/both.toml --force",
    f"{_STORMS} --per-year 20 --sectors --output storms/sectors.csv --problem storms/sectors.toml --force",
)
# The output of these is also kept, as answers/NAME.json.
ANSWERS = {
    "solve": "solve starter.toml --solver form --partial-factors",
    "solve-system": "solve system.toml --solver form",
    "solve-sampled": "solve storm-surge --solver de-haan",
    "solve-sectors": "solve hydra/overflow.toml --solver form",
    "solve-in-time": "solve hydra/delta.toml --solver integration",
    "solve-not-applicable": "solve starter.toml --solver markov",
    "compare": "compare storm-surge --solver form --solver integration",
    "design": "design storm-surge --vary strength --return-period 1000 --beta 4 --solver integration",
    "curve": "curve storm-surge --vary strength --from 28 --to 32 --points 3 --solver form",
}
OTHERS = (
    "report starter.toml --solver form --output report.html",
    "requirement --max-probability 1/10000 --length-effect 10 --slide-probability 1e-5",
    "case storm-surge",
    "case noordersluis",
    "list",
    "list form",
    "list overflow",
    "list overtopping",
    "hydra hydra/coast.sqlite",
    "fit-run-up storms/run-up.csv",
)
# By the name of their output. Each is left with half of its rows in the journal.
BATCHES = {
    name: f"batch {arguments} --table batch/{table}.csv --output batch/{name}.csv --workers 1"
    for name, table, arguments in (
        ("expression", "strengths", "storm-surge/problem.toml"),
        ("built-in", "places", "hydra/overflow.toml --solver form --vary crest_level --return-period 1000"),
        (
            "plug-in",
            "strengths",
            "batch/seepage.toml --plugin batch/seepage.py --solver monte-carlo --option cov=0.2 --seed 3",
        ),
    )
}

_PLUGIN = '''"""An illustrative mechanism."""

import reliab


@reliab.limit_state("illustrative-seepage")
def seepage(strength, head):
    return strength / 10 - head
'''
_PLUGIN_PROBLEM = """title = "Seepage (illustrative)"
limit_state.name = "illustrative-seepage"
parameters.strength = 30.0
variables.head = { distribution = "gumbel", location = 2.0, scale = 0.2 }
"""


def write_inputs():
    """Into the current folder."""
    for folder in ("answers", "batch", "hydra", "storms"):
        Path(folder).mkdir()
    _write(
        "README.md", ["Written by the release. The inputs in batch, hydra and storms are invented and illustrative."]
    )
    shutil.copy(Path(__file__).parent / "format-1" / "system.toml", ".")
    write_database(Path("hydra/coast.sqlite"), "UPDATE General SET NameRegion = 'Western Scheldt (illustrative)';")
    write_statistics(Path("hydra/statistics"))
    _write_delta(Path("hydra/delta.sqlite"), Path("hydra/statistics"))
    _write_series()
    _write("batch/seepage.py", _PLUGIN.splitlines())
    _write("batch/seepage.toml", _PLUGIN_PROBLEM.splitlines())
    _write("batch/strengths.csv", ["id,strength", "a,27", "b,28", "c,29", "d,30"])
    _write("batch/places.csv", ["id,location,correction", "a,west,0", "b,east,0", "c,west,0.1", "d,east,0.1"])


def _write(file, lines):
    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def _write_series():
    """Two years of daily values, with a storm every tenth day."""
    rng, count = np.random.default_rng(1), 73
    days = np.datetime64("2001-01-01") + np.arange(10 * count)
    level, speed, run_up = np.zeros(days.size), np.ones(days.size), rng.gamma(4, 0.05, days.size)
    x = rng.exponential(size=count)
    level[5::10], speed[5::10] = 2 + 0.3 * x, 15 + 2 * (x + 0.8 * rng.normal(size=count))
    direction = np.repeat(rng.choice([265, 350], count, p=[0.75, 0.25]), 10)
    for name, header, columns in (
        ("level", "level", [level]),
        ("wind", "wind_speed,wind_direction", [speed, direction]),
        ("run-up", "run_up", [run_up]),
    ):
        rows = [",".join([str(day), *(f"{x:.4g}" for x in row)]) for day, *row in zip(days, *columns, strict=True)]
        _write(f"storms/{name}.csv", ["# Invented and illustrative", f"date,{header}", *rows])


def _write_delta(path, statistics):
    """A database and statistics under the names of the IJssel delta, with a water level linear in each load."""
    with closing(sqlite3.connect(path)) as database:
        database.executescript(SCHEMA)
        database.executescript("""
            UPDATE General SET GeneralId = 5, NameRegion = 'IJssel delta (illustrative)';
            DELETE FROM HRDLocations WHERE Name = 'east';
            DELETE FROM UncertaintyModelFactor;
            DELETE FROM HRDInputVariables;
            DELETE FROM HRDResultVariables;
            INSERT INTO HRDInputVariables VALUES (1, 4, 1), (2, 7, 1), (3, 9, 1);
            INSERT INTO HRDResultVariables VALUES (1, 1, 1);
        """)
        directions = DIRECTIONS[2::3].tolist()
        database.executemany("INSERT INTO HRDWindDirections VALUES (?, ?)", [(d, d) for d in directions])
        runs = itertools.product((1, 2), directions, (100, 4000), (-0.4, 2), (0, 42))
        for run, (state, direction, discharge, lake, wind) in enumerate(runs):
            level = discharge / 2000 + lake + wind / 40 - 0.1 * state
            database.execute("INSERT INTO HydroDynamicData VALUES (?, 1, ?, ?)", (run, state, direction))
            inputs = [(run, 1, discharge), (run, 2, lake), (run, 3, wind)]
            database.executemany("INSERT INTO HydroDynamicInputData VALUES (?, ?, ?)", inputs)
            database.execute("INSERT INTO HydroDynamicResultData VALUES (?, 1, ?)", (run, level))
        database.commit()

    steps, wind = np.arange(0, 21, 4), np.arange(0, 43, 3)
    for name, columns in {
        "Afvoer/Olst/Ovkans_Olst_piekafvoer_2017_metOnzHeid": [200 + 200 * steps, np.exp(-steps)],
        "Meerpeil/IJsselmeer/Ovkans_IJsselmeer_piekmeerpeil_2017_metOnzHeid": [0.1 * steps - 0.4, np.exp(-steps)],
        "Topduur/Olst/Topduur_Olst_2017": [[200, 4200], [48, 24]],
        "Topduur/IJsselmeer/Topduur_IJsselmeer_2017": [[-0.4, 1.6], [96, 96]],
        "Windrichting/Schiphol/Richtingskansen_Schiphol_2017": [directions, [0.25] * 4],
        "Windsnelheid/Schiphol/Ovkanswind_Schiphol_2017_metOnzHeid": [wind, *[np.exp(-((wind / 9) ** 2))] * 4],
    }.items():
        rows = [" ".join(f"{number:.6g}" for number in row) for row in np.column_stack(columns)]
        _write(statistics / f"{name}.txt", ["* Invented and illustrative", *rows])
