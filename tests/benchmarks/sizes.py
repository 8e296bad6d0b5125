"""Time and memory at the usual size and at ten times that, on invented inputs.

Run: python tests/benchmarks/sizes.py
"""

import itertools
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import reliab
from reliab.water.measured.reading import Conventions, read_series
from reliab.water.measured.selection import Selection, find_storms


def hourly(years):
    hours = np.arange(round(years * 365.25) * 24)
    surge = np.random.default_rng(0).exponential(20, len(hours))
    centimetres = (200 * np.sin(2 * np.pi * hours / 12.42) + surge).astype(int).tolist()
    return np.datetime64("1830-01-01T00:00") + hours.astype("timedelta64[h]"), centimetres


def as_csv(years):
    times, levels = hourly(years)
    return "time;level [cm]\n" + "".join(f"{t};{h}\n" for t, h in zip(times.astype(str), levels, strict=True))


def as_dia(years):
    times, levels = hourly(years)
    header = "[W3H]\nPAR;WATHTE\nEHD;I;cm\nLOC;INVENTED\nTYP;TE\n"
    return f"{header}TYD;18300101;0000;{times[-1].item():%Y%m%d;%H%M};60;min\n[WRD]\n" + "".join(
        f"{h}/0:" for h in levels
    )


def as_problem(count, correlated=False):
    """A sum of normal variables; without correlations, β = 3.5."""
    text = f'[limit_state]\nexpression = "{count + 0.7 * count**0.5} - {" - ".join(f"x{n}" for n in range(count))}"\n'
    text += "".join(f'[variables.x{n}]\ndistribution = "normal"\nmean = 1\nstd = 0.2\n' for n in range(count))
    pairs = range(count - 1) if correlated else ()
    return text + "".join(f'[[correlations]]\nbetween = ["x{n}", "x{n + 1}"]\nrho = 0.1\n' for n in pairs)


def as_load_table(thousands):
    points = itertools.product(range(10), range(100), range(thousands))
    rows = "".join(f"{u};{m / 100};{q};{0.1 * u + m / 100 + q / 1000:.3f}\n" for u, m, q in points)
    return "u;m;q;water_level\n" + rows.replace(".", ",")


def load_table(path):
    problem = path.with_suffix(".toml")
    variables = "".join(f'{name} = {{ distribution = "normal", mean = 1, std = 1 }}\n' for name in "umq")
    site = f'[[site]]\nkind = "table"\nfile = "{path.name}"\ninputs = ["u", "m", "q"]\n'
    problem.write_text(f'[limit_state]\nexpression = "5 - water_level"\n[variables]\n{variables}{site}')
    reliab.load(problem)


def storms(path):
    find_storms(read_series([path], Conventions()), Selection(4, 2.5))


def solver(name, **options):
    return lambda path: reliab.solve(reliab.load(path), name, **options)


def measure(job, path):
    """CPU seconds, and then the peak of allocated MB in a second run, since tracing slows it down."""
    start = time.process_time()
    job(path)
    seconds = time.process_time() - start
    tracemalloc.start()
    job(path)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak


JOBS = [
    ("storms, DIA, years", as_dia, storms, 19),
    ("storms, CSV, years", as_csv, storms, 19),
    ("load table, thousands of rows", as_load_table, load_table, 20),
    ("load, variables", as_problem, reliab.load, 100),
    ("load, correlated variables", lambda count: as_problem(count, correlated=True), reliab.load, 100),
    ("form, variables", as_problem, solver("form"), 100),
    ("auto, variables", as_problem, solver("auto"), 100),
    ("monte-carlo 20,000, variables", as_problem, solver("monte-carlo", cov=1e-3, max_evaluations=20_000), 100),
]

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "input.txt"
    for title, content, job, usual in JOBS:
        path.write_text(content(2))
        job(path)  # imports
        figures = []
        for size in (usual, 10 * usual):
            path.write_text(content(size))
            figures.append("{:>5}: {:6.2f} s {:6.1f} MB".format(size, *measure(job, path)))
        print(f"{title:<32}", *figures, flush=True)
