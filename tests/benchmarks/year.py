"""The annual probability with 14 held variables, on the official coast, lake and river and on the IJssel delta.

Run: python tests/benchmarks/year.py REFERENCE_DATA [accuracy | cost | growth]

The reference shares no code with the year: the load's frequency line by `integration` on a fine grid, and an importance
sample of the capacity. Costs are those of the whole command in a fresh process. The soil is illustrative.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openturns as ot
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

import reliab
from reliab.analysis.solving import year_of
from reliab.core.solver import as_solver
from reliab.files.problem_file import find_problem
from reliab.water.hydra.database import read_database
from reliab.water.hydra.writing import Dike, problem_text
from reliab_limit_states.piping import erosion

DATABASES = {
    "coast": ("WBI2017_Westerschelde_30-4_v03.sqlite", 225.0),
    "lake": ("WBI2017_IJsselmeer_7-2_v02.sqlite", 270.0),
    "river": ("WBI2017_Bovenrijn_213_v04.sqlite", 200.0),
}
SOIL = {  # lognormal: the mean, and the coefficient of variation
    "cover_thickness": (3.0, 0.15),
    "seepage_length": (50.0, 0.1),
    "aquifer_thickness": (20.0, 0.1),
    "permeability": (3e-4, 0.5),
    "d70": (2.5e-4, 0.12),
    "model_factor_sellmeijer": (1.0, 0.12),
    "water_unit_weight": (9.81, 0.01),
    "grain_submerged_unit_weight": (16.19, 0.02),
    "white_coefficient": (0.25, 0.03),
    "bedding_angle": (37.0, 0.03),
    "kinematic_viscosity": (1.33e-6, 0.08),
    "gravity": (9.81, 0.001),
    "d70_reference": (2.08e-4, 0.02),
    "cover_reduction_factor": (0.3, 0.1),
}
PARTS = {f"x{i}": (0.3, 0.35) for i in range(14)}
# The variables, [limit_state], the load as a function of the local ones, and the capacity that it must stay below.
MECHANISMS = {
    "Sellmeijer": (SOIL, 'name = "piping-erosion"', lambda water_level: water_level, lambda x: erosion(0, 0, **x)[0]),
    "level and waves": (
        PARTS,
        f'expression = "exit_level + {" + ".join(PARTS)} - water_level - 1.5 * significant_wave_height"',
        lambda water_level, significant_wave_height: water_level + 1.5 * significant_wave_height,
        lambda x: sum(x.values()),
    ),
}
TARGETS = (1e-2, 1e-4, 1e-7)
SOLVERS = ("auto", "importance", "subset", "form")


def loads_text(data, loads, waves, folder):
    """The tables of a problem file from [model] on, and its events per year."""
    if loads in DATABASES:
        database = read_database(data / "hydra" / "databases" / DATABASES[loads][0])
        mechanism, dike = ("overtopping", Dike(DATABASES[loads][1], 3.0, 1.0)) if waves else ("overflow", None)
        name = database.locations[0].name
        text = problem_text(database, name, data / "hydra" / "statistics", mechanism, dike, False, folder)
    else:
        path = find_problem(loads)
        text = path.read_text(encoding="utf-8").replace("loads.csv", (path.parent / "loads.csv").as_posix())
    return "".join(re.findall(r"(?m)^events_per_year.*\n", text)), text[text.index("[model]") :]


def written(data, loads, mechanism, folder, variables=None):
    own, limit_state, *_ = MECHANISMS[mechanism]
    events, tables = loads_text(data, loads, "wave" in limit_state, folder)
    text = f"{events}[limit_state]\n{limit_state}\n[parameters]\nexit_level = 0.0\n{tables}\n"
    for name, (mean, cov) in (variables or own).items():
        text += f'[variables.{name}]\ndistribution = "lognormal"\nmean = {mean}\nstd = {mean * cov}\n'
    (folder / "problem.toml").write_text(text, encoding="utf-8")
    return folder / "problem.toml"


def capacities(variables, capacity):
    """A weighted sample, moved down the capacity's gradient by up to five deviations."""
    sigma = np.sqrt(np.log1p(np.array([cov for _, cov in variables.values()]) ** 2))
    medians = np.array([mean for mean, _ in variables.values()]) * np.exp(-(sigma**2) / 2)

    def at(u):
        return capacity(dict(zip(variables, (medians * np.exp(sigma * u)).T, strict=True)))

    slope = at(np.eye(len(sigma))) - at(-np.eye(len(sigma)))
    shifts = -np.arange(6)[:, None] * slope / np.linalg.norm(slope)
    u = np.random.default_rng(1).standard_normal((600_000, len(sigma))) + shifts.repeat(100_000, axis=0)
    return at(u), 1 / np.exp(u @ shifts.T - (shifts**2).sum(axis=1) / 2).mean(axis=1) / len(u)


def reference(problem, mechanism):
    """The annual probability as a function of the exit level."""
    variables, _, load, capacity = MECHANISMS[mechanism]
    inputs = load.__code__.co_varnames
    overflow = reliab.LimitState("line", lambda crest, **x: crest - load(**x), ("crest", *inputs), level="crest")
    line = reliab.Problem(overflow, problem.model, {"crest": 5.0}, site=problem.site)
    curve = reliab.curve(line, "crest", np.arange(-1, 20, 0.1), "integration", resolution=2, max_evaluations=10**8)
    known = [(level, r.probability) for level, r in zip(curve.values, curve.results, strict=True) if r.probability]
    levels, per_event = np.transpose(known)
    logarithm = PchipInterpolator(levels, np.log(np.minimum(per_event, 1 - 1e-12)))
    strengths, weights = capacities(variables, capacity)

    def annual(exit_level):
        level = exit_level + strengths
        given = np.exp(logarithm(np.clip(level, levels[0], levels[-1]))) * (level < levels[-1])
        return weights @ -np.expm1(problem.model.events_per_year * np.log1p(-np.minimum(given, 1 - 1e-12)))

    return annual


def cases(data, folder, targets):
    for mechanism in MECHANISMS:
        for loads in (*DATABASES, "ijssel-delta"):
            file = written(data, loads, mechanism, folder)
            annual = reference(reliab.load(file), mechanism)
            for target in targets:
                yield f"{mechanism}, {loads}", file, target, brentq(lambda x, f=annual, p=target: f(x) - p, -9, 15)


def accuracy(data, folder):
    print("| Case | Per year |", " | ".join(SOLVERS), "|")
    for name, file, target, exit_level in cases(data, folder, TARGETS):
        problem, cells = reliab.load(file, {"exit_level": exit_level}), []
        for solver in SOLVERS:
            result = year_of(problem, as_solver(solver)).per_year()
            doubted = not result.converged or any("Use the solver auto" in text for text in result.warnings)
            cells.append(f"{(result.probability or 0) / target:.2f}{' (warns)' * doubted}")
        print(f"| {name} | {target:.0e} |", " | ".join(cells), "|", flush=True)


# The peak that `getrusage` gives includes that of the parent, so this reads Linux's own count.
MEASURED = """
import atexit, re, sys, time, reliab.cli
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
atexit.register(lambda: print(f"{time.process_time():.1f} s, {peak():.0f} MB"))
reliab.cli.main()
"""


def command(file, *arguments):
    """CPU seconds and peak megabytes of `reliab solve`."""
    done = subprocess.run([sys.executable, "-c", MEASURED, "solve", file, *arguments], capture_output=True, text=True)
    return done.stdout.splitlines()[-1] + ", not converged" * bool(done.returncode)


def cost(data, folder):
    print("| Case | auto | form |")
    for name, file, _, exit_level in cases(data, folder, TARGETS[-1:]):
        cells = [command(file, "--set", f"exit_level={exit_level}", "--solver", solver) for solver in ("auto", "form")]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def growth(data, folder):
    print("| Held variables | auto, CPU seconds |")
    loads = reliab.load(written(data, "lake", "level and waves", folder))
    for count in (7, 14, 28, 56, 112):
        soil = {f"y{i}": ot.Normal(6 / count, 0.6 / count**0.5) for i in range(count)}

        def z(water_level, significant_wave_height, **x):
            return sum(x.values()) - water_level - 1.5 * significant_wave_height

        limit_state = reliab.LimitState("sum", z, ("water_level", "significant_wave_height", *soil))
        start = time.process_time()
        reliab.solve(reliab.Problem(limit_state, loads.model.with_held(soil), site=loads.site))
        print(f"| {count} | {time.process_time() - start:.1f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in (accuracy, cost, growth):
            if sys.argv[2:] in ([], [part.__name__]):
                part(Path(sys.argv[1]).resolve(), Path(scratch))
