"""`reliab assess` on the 118 piping scenarios of trajectory 38-1: python tests/benchmarks/assess.py DATA_FOLDER

The scenarios hold characteristic values. This script makes distributions of them, with invented spreads.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import openturns as ot
import psutil
from scipy.special import ndtr

import reliab
from reliab_limit_states.piping import piping

sys.path.insert(0, str(Path(__file__).parents[1]))
from trajectories import in_a_row, read_rows, write_trajectory

LENGTH = 28_902
SPREADS = {  # the coefficient of variation, and the standard normal score of the characteristic value
    "damping_factor": (0.05, 1.645),
    "cover_thickness": (0.15, -1.645),
    "cover_unit_weight": (0.04, -1.645),
    "seepage_length": (0.1, -1.645),
    "aquifer_thickness": (0.02, 1.645),
    "permeability": (0.5, 1.645),
    "d70": (0.12, -1.645),
}
COMMON = {"critical_heave_gradient": (0.5, 0.2), "model_factor_uplift": (1, 0.1), "model_factor_sellmeijer": (1, 0.12)}
LOGNORMAL = {name: (1, cov) for name, (cov, _) in SPREADS.items()} | COMMON
SCALE = 0.3  # m, of the Gumbel distribution of the year's highest level
PROBLEM = f"""
limit_state.name = "piping"
[variables]
water_level = {{ distribution = "gumbel", location = 7, scale = {SCALE} }}
exit_level = {{ distribution = "normal", mean = 3, std = 0.1 }}
""" + "".join(f'{n} = {{ distribution = "lognormal", mean = {m}, cov = {v} }}\n' for n, (m, v) in LOGNORMAL.items())


def values_of(row):
    values = {"water_level.location": float(row["water_level"]) - SCALE * math.log(10_000)}
    values["exit_level.mean"] = float(row["exit_level"]) + 0.1645
    for name, (cov, score) in SPREADS.items():
        sigma = math.sqrt(math.log1p(cov**2))
        values[f"{name}.mean"] = max(float(row[name]), 1e-6) * math.exp(sigma**2 / 2 - score * sigma)
    return values


def rows_of(data, copies):
    """Each copy of the trajectory has a slightly different level, so that no two rows are equal."""
    scenarios = read_rows(data / "piping_scenarios.csv")
    places = {row["section"]: row for row in read_rows(data / "sections.csv")}
    totals = Counter()
    for row in scenarios:
        totals[row["section"]] += float(row["scenario_probability"])
    for copy in range(copies):
        for row in scenarios:
            values = values_of(row)
            values["water_level.location"] += 1e-3 * copy
            ends = {end: float(places[row["section"]][end]) + copy * LENGTH for end in ("start", "end")}
            weight = float(row["scenario_probability"]) / totals[row["section"]]
            yield {"section": f"{row['section']}/{copy}", **ends, "weight": weight, **values}


def written(folder, rows, **keys):
    (folder / "problem.toml").write_text(PROBLEM)
    mechanism = {"sections": list(rows), "problem": "problem.toml", **keys}
    return write_trajectory(folder, {"piping": mechanism}, signal_value="1/30000", lower_limit="1/10000")


def measured(file):
    """The answer, the seconds on the clock and on the processors, and the peak MB of all processes together."""
    command = [sys.executable, "-m", "reliab", "assess", str(file), "--workers", "2", "--fresh", "--json"]
    start, before, peak = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4]), 0
    with file.with_suffix(".json").open("w") as output:
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            except psutil.NoSuchProcess:
                continue
            time.sleep(0.3)
    answer = json.loads(file.with_suffix(".json").read_text())
    return answer, time.perf_counter() - start, sum(psutil.Process().cpu_times()[2:4]) - before, peak / 1e6


def speed(data, folder):
    print("rows  shared  clock (s)  CPU (s)  peak (MB)  probability  without an answer")
    for copies, shared in ((1, []), (10, []), (1, ["water_level"])):
        rows = list(rows_of(data, copies))
        answer, clock, cpu, peak = measured(written(folder, rows, length_effect={"a": 0.9, "b": 300}, shared=shared))
        failed = sum(each["class"] == "D" for each in answer["mechanisms"]["piping"]["sections"])
        figures = f"{clock:9.1f}  {cpu:7.1f}  {peak:9.0f}  {answer['partial_probability']:11.3e}"
        print(f"{len(rows):4}  {bool(shared)!s:6}  {figures}  {failed}", flush=True)


def critical_levels(values, size):
    """Plain samples of the soil, each with the water level at which it fails. Every member's Z is linear in that."""
    means = {name: values.get(f"{name}.mean", mean) for name, (mean, _) in LOGNORMAL.items()}
    soil = {n: ot.LogNormalMuSigma(means[n], cov * means[n]).getDistribution() for n, (_, cov) in LOGNORMAL.items()}
    soil["exit_level"] = ot.Normal(values["exit_level.mean"], 0.1)
    soil = {name: np.ravel(each.getSample(size)) for name, each in soil.items()}
    low, high = (piping.evaluate(soil | {"water_level": level})[1] for level in (0.0, 1.0))
    return np.max([low[z] / (low[z] - high[z]) for z in ("uplift.Z", "heave.Z", "erosion.Z")], axis=0)


def accuracy(data, folder):
    """The first 100 scenarios as sections under one water level, against quadrature over that level."""
    values = [values_of(row) for row in read_rows(data / "piping_scenarios.csv")[:100]]
    u = np.linspace(-6, 9, 1501)
    weights, rise = np.exp(-(u**2) / 2) * 0.01 / math.sqrt(2 * math.pi), -SCALE * np.log(-np.log1p(-ndtr(-u)))
    size = 40_000
    curves = [
        np.searchsorted(np.sort(critical_levels(v, size)), v["water_level.location"] + rise) / size for v in values
    ]
    print("N  quadrature  shared / quadrature  independent / quadrature")
    for n in (1, 4):
        exact = weights @ (1 - np.prod((1 - np.array(curves)) ** n, axis=0))
        effect = {"a": 1, "b": 100 / (n - 1)} if n > 1 else {"a": 0, "b": 1}
        file = written(folder, in_a_row(*values), shared=["water_level"], length_effect=effect)
        found = reliab.assess(file).mechanisms["piping"]
        print(f"{n}  {exact:10.3e}  {found.probability / exact:19.3f}  {found.upper_bound / exact:24.3f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for part in sys.argv[2:] or ("accuracy", "speed"):
            {"accuracy": accuracy, "speed": speed}[part](Path(sys.argv[1]) / "trajectory" / "38-1", Path(scratch))
