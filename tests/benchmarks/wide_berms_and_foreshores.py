"""Beside the official kernels that pydra-core ships: python tests/benchmarks/wide_berms_and_foreshores.py

On Linux, LD_LIBRARY_PATH must name the folders of those kernels, which hold the Fortran runtime.
"""

import csv
import os
from pathlib import Path

import numpy as np
import pydra_core
from pydra_core.common.enum import Breakwater

from reliab.water.local import Approach, read_profile
from reliab_limit_states.waves import Profile, overtopping_level, run_up_height

DATA = Path(os.environ.get("RELIAB_REFERENCE_DATA", Path(__file__).parents[3] / "shared" / "data"))
DAMS = {"caisson": 1, "vertical-wall": 2, "rubble-mound": 3}


def kernel(dike, crest=None):
    peer = pydra_core.Profile("benchmark")
    peer.set_dike_crest_level(crest or dike.points[-1][1])
    peer.set_dike_orientation(0.0)
    peer.set_dike_geometry(*np.transpose(dike.points).tolist(), [*dike.roughness, 1.0])
    if dike.approach and dike.approach.foreshore:
        x, level = np.transpose(dike.approach.foreshore)
        peer.set_foreshore_geometry((x - x[-1]).tolist(), level.tolist())
    if dike.approach and dike.approach.dam:
        peer.set_breakwater(Breakwater(DAMS[dike.approach.dam.construction]), dike.approach.dam.level)
    return peer


def summary(name, errors):
    errors = np.abs(errors)
    print(f"{name:48} {len(errors):4} median {np.median(errors):.3f}, {np.mean(errors < 0.05):4.0%} within 0.05 m, "
          f"at most {errors.max():.3f}")  # fmt: skip


def level_by_bisection(dike, loads):
    """The crest above which the kernel's own discharge is below 1 l/s/m. This does not use the kernel's search."""
    low, high = loads[0], loads[0] + 10
    for _ in range(20):
        middle = (low + high) / 2
        overtopped = kernel(dike, middle).calculate_overtopping(*loads, 0.0) > 1e-3
        low, high = (middle, high) if overtopped else (low, middle)
    return high


def wide_berms():
    """Also against the kernel's discharge, and its nearest answer with the first slope drawn further out to sea."""
    stored, bisected, nearest, discharges = [], [], [], []
    with (DATA / "overtopping" / "wide_berms.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        x, y = (np.array(row[key].split(), float) for key in "xy")
        dike, loads = Profile(np.column_stack([x, y])), [float(row[key]) for key in ("water_level", "hm0", "tm10")]
        level = overtopping_level(*loads, 0, dike)
        run_up = loads[0] + run_up_height(*loads, 0, dike, y[-1])
        stored.append([run_up - float(row["z2_level"]), level - float(row["hbn_1"])])
        if abs(stored[-1][1]) >= 0.05:
            discharges.append(1000 * kernel(dike, float(row["hbn_1"])).calculate_overtopping(*loads, 0.0))
        bisected.append(level - level_by_bisection(dike, loads))
        levels = []
        for further in (0, 10, 30, 70, 150, 300, 600):
            longer = Profile([(-further, y[0] - further * dike.tangents[0]), *dike.points[1:]])
            levels.append(kernel(longer).calculate_crest_level(1e-3, *loads, 0.0))
        nearest.append(np.abs(level - np.array(levels)).min())
    summary("wide berms, run-up", np.array(stored)[:, 0])
    summary("wide berms, level for 1 l/s/m", np.array(stored)[:, 1])
    summary("the same, by bisection on the kernel's discharge", bisected)
    summary("the same, nearest of the kernel's answers", nearest)
    print("The kernel's own discharge (l/s/m) at its differing levels:", np.sort(discharges).round())


def foreshores():
    rng, errors = np.random.default_rng(0), []
    for _ in range(300):
        rise = rng.uniform(0.01, 1.5, rng.integers(1, 4))
        run = np.maximum(rng.uniform(10, 150, len(rise)), 10.1 * rise)
        points = np.cumsum([(0, 0), *zip(run, rise, strict=True)], axis=0)
        approach = Approach(foreshore=tuple(map(tuple, points - points[-1])))
        level, height, angle = rng.uniform([0.3, 0.3, 0], [4, 2.5, 90])
        period = np.sqrt(height / 1.56 / rng.uniform(0.015, 0.06))
        peer = kernel(Profile([(0, 0), (30, 10)], approach=approach))
        theirs = np.ravel(peer.transform_wave_conditions(level, height, period, angle))[1]
        errors.append(approach.at_toe(*np.array([[level], [height], [1.1 * period], [angle]]))[0][0] - theirs)
    summary("random foreshores, wave height at the toe", errors)


def profile_files():
    for path in sorted((DATA / "hydra" / "profiles").glob("*.prfl")):
        read, crest = Profile.read(path), read_profile(path).crest_level
        dike = Profile(read.points, read.roughness, 0.0, read.approach)
        lowest = [max(dike.toe_level + 0.5, crest - 4), 0.3, 0.02, 0]
        level, height, steepness, angle = (
            np.random.default_rng(0).uniform(lowest, [crest - 0.5, 2, 0.05, 80], (100, 4)).T
        )
        loads = level, height, np.sqrt(height / 1.56 / steepness), angle
        try:
            summary(
                path.name, overtopping_level(*loads, dike) - kernel(dike, crest).calculate_crest_level(1e-3, *loads)
            )
        except ValueError as error:
            print(f"{path.name:48} the kernel refuses it: {error}")


if __name__ == "__main__":
    wide_berms()
    foreshores()
    profile_files()
