"""The 134 calculations of trajectory 38-1 beside D-Stability's stored results, and the cost of the command.

    RELIAB_REFERENCE_DATA=FOLDER python tests/benchmarks/dstability.py

Times are CPU seconds of the whole process, on one project in twelve, with the kernel compiled before. Not on Windows.
"""

import os
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np

from reliab_limit_states.slopes.dstability.analysis import analyse
from reliab_limit_states.slopes.dstability.project import calculations, chosen

FILES = sorted((Path(os.environ["RELIAB_REFERENCE_DATA"]) / "stability" / "38-1").glob("*.stix"))


def accuracy():
    differences = []
    for file in FILES:
        outcome = analyse(chosen(calculations(file), None))
        planes = (outcome.on_stored_plane, outcome.found, outcome.least)
        differences.append(row := [plane.factor_of_safety / outcome.stored_factor - 1 for plane in planes])
        if abs(row[0]) > 0.01 or abs(row[1]) > 0.03:
            print(f"{file.stem:60} stored plane {row[0]:+.1%}, search {row[1]:+.1%}, anywhere {row[2]:+.1%}")
    for name, each in zip(("stored plane", "search", "anywhere"), np.transpose(differences), strict=True):
        within = ", ".join(f"{np.sum(np.abs(each) <= share)} within {share:.1%}" for share in (0.001, 0.01, 0.03, 0.08))
        print(f"{name}: of {len(each)}, {within}; {np.sum(each > 0.03)} over 3% higher; least {each.min():+.1%}")


def cost(*arguments):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


if __name__ == "__main__":
    accuracy()
    runs = [(cost("-m", "reliab", "stability", file), cost("-c", "import numpy, openturns")) for file in FILES[::12]]
    command, imports = np.median(runs, axis=0)
    print(f"reliab stability: median {command:.2f} s, {command / imports:.1f} times the import of NumPy and OpenTURNS")
    print(f"peak memory {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3:.0f} MB")
