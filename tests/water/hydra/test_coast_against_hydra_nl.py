import csv
import json
import shutil
import sqlite3
import tomllib
from contextlib import closing

import pytest

import reliab
from reliab.analysis.designs import designs
from reliab.water.hydra.database import read_database
from reliab.water.hydra.writing import Dike, problem_text

WESTERN_SCHELDT, WADDEN_WEST = "WBI2017_Westerschelde_30-4_v03.sqlite", "WBI2017_Waddenzee_West_4-1_4-2_v03.sqlite"
PERIODS = (10, 100, 1000, 10_000, 100_000)


@pytest.fixture
def written(reference_data, tmp_path):
    def write(pattern, dike=None, model_uncertainty=False):
        (path,) = (reference_data / "hydra/databases").glob(pattern)
        database, statistics = read_database(path), reference_data / "hydra/statistics"
        mechanism = "overtopping" if dike else "overflow"
        text = problem_text(
            database, database.locations[0].name, statistics, mechanism, dike, model_uncertainty, tmp_path
        )
        (tmp_path / "p.toml").write_text(text, encoding="utf-8")
        return tmp_path / "p.toml"

    return write


def levels(file, periods=PERIODS):
    found = designs(reliab.load(file), "crest_level", [("return_period", each) for each in periods], "integration")
    assert {each.status for each in found} == {"converged"}
    return [each.value for each in found]


@pytest.mark.parametrize("database", [WESTERN_SCHELDT, WADDEN_WEST])
@pytest.mark.parametrize(("mechanism", "within"), [("overflow", 0.02), ("overtopping", 0.06)])
def test_levels_of_hydra_nl(reference_data, written, database, mechanism, within):
    with (reference_data / "hydra/expected_hydra_nl.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["database"], row["mechanism"]) == (database, mechanism)]
    dike = (
        Dike(float(rows[0]["dike_normal"]), 3.0, float(rows[0]["discharge_l_s_m"])) if rows[0]["dike_normal"] else None
    )
    assert levels(written(database, dike)) == pytest.approx([float(row["level"]) for row in rows], abs=within)


@pytest.mark.parametrize(
    ("pattern", "normal", "model_uncertainty", "expected"),
    [
        ("*Oost*", None, False, [3.270, 3.876, 4.442, 4.995]),
        ("*Kust_Midden*", None, False, [2.820, 3.479, 4.132, 4.802]),
        ("*Kust_Midden*", 280.0, False, [11.399, 13.613, 15.617, 17.465]),
        ("*Kust_Zuid*", None, False, [3.219, 3.846, 4.519, 5.249]),
        ("*Kust_Zuid*", 320.0, True, [8.128, 9.969, 11.906, 13.977]),
        (WESTERN_SCHELDT, 225.0, True, [5.586, 6.882, 8.263, 9.691]),
    ],
)
def test_levels_of_pydra_core(written, pattern, normal, model_uncertainty, expected):
    """The expected levels are the output of pydra-core 0.0.12."""
    file = written(pattern, normal and Dike(normal, 3.0, 10.0), model_uncertainty)
    assert levels(file, PERIODS[:4]) == pytest.approx(expected, abs=0.06 if normal else 0.02)


@pytest.mark.parametrize(
    ("pattern", "normal", "expected"),
    [
        ("*Kust_Midden*", 195.0, [10.143, 11.853, 13.326, 14.672]),
        ("*Kust_Zuid*", 60.0, [6.797, 8.123, 9.5, 11.035]),
        ("*Oost*", 150.0, [4.262, 5.285, 6.243, 7.101]),
    ],
)
def test_waves_that_turn_away_do_not_lower_the_load(written, pattern, normal, expected):
    """The output of pydra-core 0.0.12 at 1 l/s/m. Without `repair_load` the last level is 0.2 m or more too low."""
    assert levels(written(pattern, Dike(normal, 3.0, 1.0)), PERIODS[:4]) == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize(("solver", "within"), [("importance", 0.1), ("form", 0.2)])
def test_other_solvers_give_each_sector_with_model_uncertainty(written, solver, within):
    problem = reliab.load(written(WESTERN_SCHELDT, Dike(270.0, 4.0, 1.0), True), {"crest_level": 10.6})
    integrated, other = reliab.solve(problem), reliab.solve(problem, solver)
    assert other.converged
    assert other.probability == pytest.approx(integrated.probability, rel=within)
    for ours, theirs in zip(integrated.breakdowns["sector"], other.breakdowns["sector"], strict=True):
        assert theirs.share == pytest.approx(ours.share, abs=0.04)
        if ours.share > 0.01:
            assert theirs.design_point["sea_level"] == pytest.approx(ours.design_point["sea_level"], abs=0.25)


@pytest.mark.parametrize(
    ("system", "x", "y", "expected"),
    [
        (9, 257559, 595851, [4.183, 5.003, 5.726, 6.402]),
        (9, 165000, 588000, [3.416, 4.002, 4.519, 5.003]),
        (10, 111000, 558000, [2.760, 3.392, 3.968, 4.517]),
        (10, 145000, 560000, [3.447, 4.090, 4.661, 5.198]),
        (11, 108000, 541000, [2.788, 3.434, 4.050, 4.661]),
        (11, 118000, 577000, [2.601, 3.218, 3.748, 4.236]),
        (12, 85000, 467000, [2.992, 3.686, 4.472, 5.348]),
    ],
)
def test_water_levels_in_the_other_triangles(reference_data, tmp_path, system, x, y, expected):
    """The output of pydra-core 0.0.12 for a database whose location and water system were changed."""
    (source,) = (reference_data / "hydra/databases").glob("*Kust_Zuid*")
    moved = shutil.copyfile(source, tmp_path / "moved.sqlite")
    with closing(sqlite3.connect(moved)) as connection, connection:
        connection.execute("UPDATE General SET GeneralId = ?", (system,))
        connection.execute("UPDATE HRDLocations SET XCoordinate = ?, YCoordinate = ?", (x, y))
    database, statistics = read_database(moved), reference_data / "hydra/statistics"
    text = problem_text(database, database.locations[0].name, statistics, "overflow", None, False, tmp_path)
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    assert levels(tmp_path / "p.toml", PERIODS[:4]) == pytest.approx(expected, abs=0.02)


def test_the_statistics_are_those_of_each_water_system(reference_data, written):
    settings = json.loads((reference_data / "hydra/settings.json").read_text())
    coastal = {name: each for name, each in settings.items() if "sigma_function" in each}
    assert len(coastal) == 5
    for name, expected in coastal.items():
        model = tomllib.loads(written(name).read_text(encoding="utf-8"))["model"]
        assert model["s"].endswith(expected["sigma_function"])
        assert model["wind_speed"].endswith(expected["wind_speed_probability"])
        assert model["directions"].endswith(expected["wind_direction_probability"])
