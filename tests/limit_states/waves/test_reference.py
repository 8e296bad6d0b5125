"""Against the results of Deltares' DikesOvertopping."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest

from reliab_limit_states.waves import DESIGN, MEAN, Profile, overtopping_discharge, overtopping_level, run_up_height

SERIES_COEFFICIENTS = replace(DESIGN, shallow=0.92, run_up=1.0)
SERIES_CREST = 6.0
DISCHARGES = np.array([[0.1], [1.0], [10.0]])

# Series 8 and up vary the profile, and their files do not say which segments. Each even one is followed
# by the same at 85°. A pair of segments means that the first keeps its width and takes height from the second.
VARIED = {
    1: {8: [0], 10: [0]},
    2: {8: [0], 10: [1], 12: [], 14: [0, 1], 16: [0], 18: [1]},
    3: {8: [0], 10: [1], 12: [], 14: [0, 1], 16: [0], 18: [1]},
    4: {8: (1, 0), 10: [0, 2], 12: [1], 14: [1], 16: [0, 2]},
    5: {8: (1, 0), 10: [0, 3], 12: [1], 14: [2], 16: [0, 2], 18: [1, 3]},
    6: {8: (2, 3), 10: [0, 3], 12: [1], 14: [2], 16: [0, 2], 18: [1, 3]},
    7: {8: [0, 2, 4], 10: [1, 3], 12: [0, 2, 4]},
    8: {8: [0, 2, 4], 10: [1, 3], 12: [0, 2, 4]},
}


def computed(loads, profile, crest, coefficients):
    """Rows of run-up level, discharge in l/s/m and three load levels."""
    run_up = loads[0] + run_up_height(*loads, profile, crest, coefficients)
    discharge = overtopping_discharge(*loads, profile, crest, coefficients)
    return np.vstack([run_up, discharge, overtopping_level(*loads, profile, DISCHARGES, coefficients)]).T


def agreement(found, expected):
    agrees = np.abs(found - expected) <= 0.02
    agrees[:, 1] = (expected[:, 1] <= 0.01) | np.isclose(found[:, 1], expected[:, 1], rtol=0.02, atol=0)
    return agrees


def period(height, steepness):
    return np.sqrt(2 * np.pi * height / 9.81 / steepness)


def varied_profile(points, quantity, segments, value):
    run, rise = np.diff(points, axis=0).T
    roughness = np.ones(len(run))
    if quantity == "Roughn":
        roughness[segments] = value
    elif quantity == "BermL":
        run[segments] = value
    elif quantity == "Buckl":
        new_rise = np.diff([points[0, 1], value, points[-1, 1]])
        run, rise = run / rise * new_rise, new_rise
    elif isinstance(segments, tuple):
        own, other = segments
        cotangent = run[other] / rise[other]
        rise[other] += rise[own] - run[own] / value
        rise[own], run[other] = run[own] / value, cotangent * rise[other]
    else:
        run[segments] = rise[segments] * value
    return Profile(points[0] + np.cumsum([(0, 0), *zip(run, rise, strict=True)], axis=0), roughness)


def compare_series(folder, every=1):
    """Which results agree, the expected values, and the distance from each load level to the nearest berm.

    Of the series that vary the profile, which go row by row, one row in `every` is taken.
    """
    parts = []
    for file in sorted((folder / "OutputOvertopping").iterdir()):
        section, test = map(int, re.findall(r"\d+", file.stem))
        points = np.loadtxt(folder / "InputOvertopping" / f"Cross_section{section}.txt")[:, :2]
        lines = file.read_text().splitlines()
        rows = np.loadtxt([line.replace("1:", " ") for line in lines if not line.startswith("Failure")])
        rows[:, -4] *= 1000
        if test < 8:
            level, height, steepness, direction = rows[:, :4].T
            cases = [(Profile(points), (level, height, period(height, steepness), direction), rows[:, -5:])]
        else:
            loads = 3.0, 2.0, period(2.0, 0.04), 85.0 * (test % 2)
            quantity, segments = lines[2].split()[1], VARIED[section][test - test % 2]
            cases = [
                (varied_profile(points, quantity, segments, row[0]), loads, row[None, 1:]) for row in rows[::every]
            ]
        for profile, loads, expected in cases:
            berms = np.array([np.inf, *(berm.level for berm in profile.berms)])
            to_berm = np.abs(expected[..., None] - berms).min(axis=-1)
            parts.append((agreement(computed(loads, profile, SERIES_CREST, SERIES_COEFFICIENTS), expected), to_berm))
    return tuple(np.concatenate(each) for each in zip(*parts, strict=True))


def test_series(reference_data):
    agrees, to_berm = compare_series(reference_data / "overtopping" / "deltares_series", every=24)
    assert len(agrees) > 23_400
    assert agrees.all(axis=1).mean() > 0.99
    assert agrees[:, :2].mean() > 0.9995
    assert agrees[to_berm > 0.3].mean() > 0.9995


@pytest.mark.parametrize(("name", "coefficients"), [("pydra_default", DESIGN), ("mean", MEAN)])
def test_cases(reference_data, name, coefficients):
    with (reference_data / "overtopping" / "overtopping_reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    differing = []
    for row in rows:
        x, y, roughness = (np.array(row[key].split(), float) for key in ("x", "y", "roughness"))
        profile = Profile(np.column_stack([x, y]), roughness, float(row["normal"]))
        loads = [float(row[key]) for key in ("water_level", "hm0", "tm10", "wave_direction")]
        expected = np.array([[float(row[f"{key}_{name}"]) for key in ("z2", "q_lsm", "hbn_0.1", "hbn_1", "hbn_10")]])
        expected[0, 0] += loads[0]
        expected[0, 2:] = np.maximum(expected[0, 2:], loads[0])  # without waves, the peer ends below the water
        found = computed(loads, profile, float(row["crest"]), coefficients)
        assert found[0, 0] == pytest.approx(expected[0, 0], abs=0.02)
        if not agreement(found, expected).all():
            differing.append(profile)
            assert found[0, 2:] == pytest.approx(expected[0, 2:], abs=0.1)
    assert len(rows) == 200
    assert len(differing) <= 6
    assert all(profile.berms for profile in differing)


def test_two_wide_berms():
    """One berm is wider than the wavelength of 39 m, and one between a quarter of that and the whole."""
    for points, loads, expected in [
        ([(0, -2), (9, 1), (59, 1), (65, 3), (77, 3), (89, 7)], (4.5, 1.5, 5.0, 0.0), (7.763, 7.422)),
        ([(0, -2), (12, 2), (24, 2), (27, 3), (77, 3), (86, 6)], (4.0, 2.0, 5.0, 0.0), (5.672, 5.174)),
        ([(0, -2), (12, 2), (62, 2), (65, 3), (77, 3), (80, 4)], (1.8, 2.0, 5.0, 0.0), (2.0, 2.007)),
    ]:
        assert computed(loads, Profile(points), points[-1][1], DESIGN)[0, [0, 3]] == pytest.approx(expected, abs=0.01)


def test_wide_berms(reference_data):
    """Where waves end at a dry foreshore, the kernel's search may stop 0.1 m short; see the benchmark's page."""
    with (reference_data / "overtopping" / "wide_berms.csv").open() as file:
        rows = list(csv.DictReader(file))
    errors, on_foreshore = [], []
    for row in rows:
        x, y = (np.array(row[key].split(), float) for key in "xy")
        profile, loads = Profile(np.column_stack([x, y])), [float(row[key]) for key in ("water_level", "hm0", "tm10")]
        run_up, level = loads[0] + run_up_height(*loads, 0, profile, y[-1]), overtopping_level(*loads, 0, profile)
        errors.append([run_up - float(row["z2_level"]), level - float(row["hbn_1"])])
        on_foreshore.append(np.abs(level - y).min() < 1e-6)
    errors = np.abs(errors)
    assert errors.max() < 0.2
    assert (errors[:, 0] < 0.05).mean() > 0.95
    assert (errors[~np.array(on_foreshore), 1] < 0.05).mean() > 0.95
