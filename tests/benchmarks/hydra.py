"""Whole frequency curves on official data, set-up included, beside pydra-core; and the effect of the grid.

Run: python tests/benchmarks/hydra.py REFERENCE_DATA [PYTHON_WITH_PYDRA_CORE [JOB...]]

Times are CPU seconds in a fresh process, the least of three: from opening the database to the finished curve, and in
brackets the whole process with its imports. On Linux, pydra-core needs its own libgfortran on LD_LIBRARY_PATH.
Peak memory is shown where the system reports it.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bytecode import compile_as_installed

DISCHARGE = 10.0
COAST, LAKE = "WBI2017_Westerschelde_30-4_v03.sqlite", "WBI2017_IJsselmeer_7-2_v02.sqlite"
TIDAL = "WBI2017_Benedenrijn_210_v04.sqlite"
# Database; the dike's normal, or None for the water level; model uncertainty; the first of 12 levels, and their step.
JOBS = {
    "coast": (COAST, None, False, 4.0, 0.2),
    "coast overtopping": (COAST, 225.0, False, 5.5, 0.5),
    "coast overtopping, uncertain": (COAST, 225.0, True, 5.5, 0.5),
    "IJssel delta": ("SYNTHETIC_IJsseldelta.sqlite", None, False, 1.1, 0.2),
    "IJssel delta, uncertain": ("SYNTHETIC_IJsseldelta.sqlite", None, True, 1.1, 0.2),
    "Vecht delta": ("SYNTHETIC_Vechtdelta.sqlite", None, False, 1.1, 0.2),
    "lake overtopping, uncertain": (LAKE, 270.0, True, 3.0, 0.45),
    "tidal river": (TIDAL, None, False, 2.8, 0.11),
    "tidal river, uncertain": (TIDAL, None, True, 2.85, 0.11),
    "tidal river overtopping": (TIDAL, 225.0, False, 2.9, 0.14),
}
RETURN_PERIODS = [("return_period", 10.0**power) for power in range(1, 6)]


def write_problem(file, folder, name, normal, uncertain):
    from reliab.water.hydra.database import read_database
    from reliab.water.hydra.writing import Dike, problem_text

    database = read_database(folder / "databases" / name)
    mechanism, dike = ("overtopping", Dike(normal, 3.0, DISCHARGE)) if normal else ("overflow", None)
    location = database.locations[0].name
    text = problem_text(database, location, folder / "statistics", mechanism, dike, uncertain, file.parent)
    file.write_text(text, encoding="utf-8")
    return file


def written_problem(*job):
    import reliab

    with tempfile.TemporaryDirectory() as scratch:
        return reliab.load(write_problem(Path(scratch, "problem.toml"), *job))


def run_reliab(folder, name, normal, uncertain, first, step):
    import reliab
    from reliab.base import registry

    for names, entry in (
        (registry.LIMIT_STATES, "overtopping" if normal else "overflow"),
        (registry.SOLVERS, "integration"),
        (registry.MODELS, "coast" if name == COAST else "loads-in-time"),
        (registry.SITES, "database"),
    ):
        names.get(entry)  # these import on first use
    curve, load = reliab.curve, reliab.load
    start = time.process_time()
    levels = [first + step * index for index in range(12)]  # 10 to 100,000 years
    curve(load(sys.argv[5]), "crest_level", levels, "integration")
    return start


def run_pydra(folder, name, normal, uncertain, *_):
    import pydra_core

    start = time.process_time()
    database = pydra_core.HRDatabase(str(folder / "databases" / name))
    location = database.create_location(database.get_settings(database.get_location_names()[0]))
    if normal:
        profile = pydra_core.Profile("plain")
        profile.set_dike_crest_level(10)
        profile.set_dike_orientation(normal)
        profile.set_dike_geometry([-30, 30], [-10, 10])
        location.set_profile(profile)
        pydra_core.HBN(DISCHARGE / 1000, model_uncertainty=uncertain).calculate(location)
    else:
        pydra_core.ExceedanceFrequencyLine("h", model_uncertainty=uncertain).calculate(location)
    return start


def megabytes():
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1000 for line in lines if line.startswith("VmHWM")), float("nan"))


def timed(python, program, job):
    with tempfile.TemporaryDirectory() as scratch:
        file = write_problem(Path(scratch, "problem.toml"), Path(sys.argv[1], "hydra"), *JOBS[job][:3])
        command = [python, __file__, sys.argv[1], "--one", program, job, file]
        runs = [subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(3)]
    return [min(each) for each in zip(*(json.loads(out.splitlines()[-1]) for out in runs), strict=True)]


def halving(folder, job):
    """The most that halving every step moves a level, from 10 to 100,000 years."""
    from reliab.analysis.designs import designs

    problem = written_problem(folder, *JOBS[job][:3])
    plain, fine = (designs(problem, "crest_level", RETURN_PERIODS, "integration", resolution=r) for r in (1, 2))
    return max(abs(a.value - b.value) for a, b in zip(plain, fine, strict=True))


if __name__ == "__main__" and "--one" in sys.argv:
    run = {"reliab": run_reliab, "pydra": run_pydra}[sys.argv[3]]
    began = run(Path(sys.argv[1], "hydra"), *JOBS[sys.argv[4]])
    print(json.dumps([time.process_time() - began, time.process_time(), megabytes()]))
elif __name__ == "__main__":
    compile_as_installed()
    for title in sys.argv[3:] or JOBS:
        ours = timed(sys.executable, "reliab", title)
        line = f"{title:28} reliab {ours[0]:.2f} s ({ours[1]:.2f}), {ours[2]:.0f} MB"
        if len(sys.argv) > 2:
            peer = timed(sys.argv[2], "pydra", title)
            line += f"  pydra-core {peer[0]:.2f} s ({peer[1]:.1f}), {peer[2]:.0f} MB"
            line += f"  ratio {peer[0] / ours[0]:.1f} ({peer[1] / ours[1]:.1f})"
        if JOBS[title][0] != COAST and len(sys.argv) <= 3:
            line += f"  halving {halving(Path(sys.argv[1], 'hydra'), title):.3f} m"
        print(line, flush=True)
