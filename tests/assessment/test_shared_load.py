"""One water level for all sections, against quadrature over that level."""

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import gumbel_r, norm

import reliab
from trajectories import in_a_row, write_trajectory

U = np.linspace(-8, 8, 3201)
WEIGHTS = norm.pdf(U) * (U[1] - U[0])
LEVELS = gumbel_r(3, 0.3).isf(ndtr(-U))
PROBLEM = """
limit_state.expression = "R - h"
variables.R = { distribution = "normal", mean = 6, std = 0.4 }
variables.h = { distribution = "gumbel", location = 3, scale = 0.3 }
"""


def assessed(folder, rows, problem=PROBLEM, shared=("h",), **keys):
    (folder / "problem.toml").write_text(problem)
    mechanism = {"sections": rows, "problem": "problem.toml", "shared": shared} | keys
    return reliab.assess(write_trajectory(folder, {"m": mechanism}))


def any_of(conditional, n=1):
    return 1 - np.prod((1 - np.array(conditional)) ** n, axis=0)


def test_a_hundred_sections(tmp_path):
    means = np.random.default_rng(1).uniform(6, 7, 100).round(1)
    found = assessed(tmp_path, in_a_row(*({"R.mean": mean} for mean in means)))
    mechanism, conditional = found.mechanisms["m"], ndtr((LEVELS - means[:, None]) / 0.4)
    assert mechanism.probability == pytest.approx(WEIGHTS @ any_of(conditional), rel=0.04)
    assert mechanism.rule_probability == pytest.approx(any_of(conditional @ WEIGHTS), rel=0.05)
    assert mechanism.lower_bound < mechanism.probability < mechanism.upper_bound / 2 and not found.warnings
    plan = found.strengthen["signal_value"]
    left = np.delete(conditional, [int(section[1:]) for _, section in plan.sections], axis=0)
    assert plan.probability == pytest.approx(WEIGHTS @ any_of(left), rel=0.05)


def test_without_any_soil_the_weakest_section_is_all(tmp_path):
    problem = PROBLEM.replace('variables.R = { distribution = "normal", mean = 6, std = 0.4 }', "")
    found = assessed(tmp_path, in_a_row(*({"R": level} for level in (6, 6, 6.1, 7))), problem)
    assert found.probability == pytest.approx(gumbel_r(3, 0.3).sf(6), rel=0.03)


def test_scenarios_length_effect_own_levels_and_a_given_section(tmp_path):
    rows = (
        "section,start,end,weight,R.mean,h.location,cross_section_probability\n"
        "a,0,400,0.3,5.6,3,\na,0,400,0.7,6.4,3,\nb,400,800,1,7,4,\nc,800,1200,1,,,2e-5"
    )
    found = assessed(tmp_path, rows, length_effect={"a": 1, "b": 100})
    a, b, other = (ndtr((LEVELS - mean) / 0.4) for mean in (5.6, 6.4, 6))
    assert found.probability == pytest.approx(any_of([WEIGHTS @ any_of([0.3 * a + 0.7 * b, other], 5), 1e-4]), rel=0.05)


def test_two_shared_variables_in_a_series_system(tmp_path):
    problem = PROBLEM.replace('limit_state.expression = "R - h"', "") + (
        'variables.T = { distribution = "normal", mean = 6.2, std = 0.5 }\n'
        'variables.e = { distribution = "normal", mean = 0, std = 0.3 }\n'
        'limit_state.series = { one.expression = "R - h - e", other.expression = "T - h - e" }\n'
    )
    found = assessed(tmp_path, in_a_row(*[{}] * 10), problem, ["h", "e"])
    load = LEVELS[::10, None] + 0.3 * U[::10]
    conditional = any_of([ndtr((load - 6) / 0.4), ndtr((load - 6.2) / 0.5)], 10)
    assert found.probability == pytest.approx(100 * WEIGHTS[::10] @ conditional @ WEIGHTS[::10], rel=0.07)


@pytest.mark.parametrize("events", [0.5, 50])
def test_storms_with_the_soil_held_all_year(tmp_path, events):
    problem = f"events_per_year = {events}\n" + PROBLEM.replace("std = 0.4", 'std = 0.4, drawn = "once"')
    means = np.array([6.5, 6.6, 6.6, 6.8])
    found = assessed(tmp_path, in_a_row(*({"R.mean": mean} for mean in means)), problem)
    levels = np.linspace(0, 12, 4001)
    year = np.exp(-events * gumbel_r(3, 0.3).sf(levels))  # the distribution of its highest level
    conditional = ndtr(((levels[1:] + levels[:-1]) / 2 - means[:, None]) / 0.4)
    assert found.probability == pytest.approx(np.diff(year) @ any_of(conditional), rel=0.06)
    assert [s.section_probability for s in found.mechanisms["m"].sections] == pytest.approx(
        conditional @ np.diff(year), rel=0.08
    )


@pytest.mark.parametrize(
    ("more", "column", "shared", "message"),
    [
        ("", {}, ["level"], "unknown variable 'level'"),
        ("", {"h": 5}, ["h"], "fixed value"),
        ('correlations = [{ between = ["R", "h"], rho = 0.5 }]', {}, ["h"], "Share that one too"),
        ("events_per_year = 50", {}, ["h"], 'drawn = "once"'),
    ],
)
def test_what_cannot_be_shared(tmp_path, more, column, shared, message):
    with pytest.raises(reliab.InputError, match=message):
        assessed(tmp_path, in_a_row(column), PROBLEM + more, shared)
