"""The length effect, fragility curves and partial factors."""

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import ndtr

import reliab

CROSS_SECTION = reliab.Result(beta=2.8, alpha={"R": 0.8, "S": -0.6})


@pytest.mark.parametrize("residual", [0.0, 0.5])
def test_the_length_effect_agrees_with_simulated_dikes(residual):
    rng, places, count = np.random.default_rng(1), np.linspace(0, 1000, 101), 60_000
    correlation = residual + (1 - residual) * np.exp(-((np.subtract.outer(places, places) / 200) ** 2))
    strength = rng.multivariate_normal(np.zeros(len(places)), correlation, count, method="eigh")
    simulated = np.mean(2.8 + 0.8 * strength.min(axis=1) - 0.6 * rng.standard_normal(count) < 0)
    section = reliab.over_length(CROSS_SECTION, 1000, {"R": 200}, {"R": residual})
    assert section.probability == pytest.approx(simulated, rel=0.1)


def test_a_rare_dip_comes_at_the_rate_of_rice():
    section = reliab.over_length(reliab.Result(beta=6, alpha={"R": 1}), 500, {"R": 50})
    assert section.probability == pytest.approx(ndtr(-6) + 500 * 2**0.5 / 50 / (2 * np.pi) * np.exp(-18), rel=1e-4)


@given(st.floats(0, 1e6), st.floats(1, 1e4), st.floats(0, 1))
def test_a_longer_section_is_never_safer(length, scale, residual):
    short, long = (
        reliab.over_length(CROSS_SECTION, each, {"R": scale}, {"R": residual}) for each in (length, 2 * length)
    )
    assert CROSS_SECTION.probability <= short.probability <= long.probability <= 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, {}), "0 or more"),
        ((1, {"r": 5}), "unknown variable"),
        ((1, {"R": 0}), "above 0"),
        ((1, {}, {"R": 1}), "no c"),
    ],
)
def test_a_bad_section_is_refused(arguments, message):
    with pytest.raises(reliab.InputError, match=message):
        reliab.over_length(CROSS_SECTION, *arguments)


def test_a_computed_fragility_curve_integrates_to_the_convolution():
    load = ot.Gumbel(0.3, 2)
    problem = reliab.Problem(lambda R, h: R - h, {"R": ot.LogNormal(np.log(5), 0.1), "h": load})
    result = reliab.integrate_fragility(reliab.curve(problem, "h", solver="form"), load)
    exact = integrate.quad(lambda h: ndtr(np.log(h / 5) / 0.1) * stats.gumbel_r.pdf(h, 2, 0.3), 1, 15)[0]
    assert result.probability == pytest.approx(exact, rel=0.02)
    assert not result.warnings


def test_a_curve_from_0_to_1_is_linear_in_probability():
    assert reliab.integrate_fragility({2: 0, 3: 1}, ot.Uniform(0, 4)).probability == pytest.approx(0.375, rel=1e-4)


def test_extrapolation_and_wide_gaps_get_a_warning():
    assert "extrapolated" in reliab.integrate_fragility({6: 0.1, 7: 0.5}, ot.Normal(3, 0.5)).warnings[0]
    assert "far apart" in reliab.integrate_fragility({0: 1e-12, 5: 1e-11, 9: 0.9}, ot.Normal(5, 1)).warnings[0]


@pytest.mark.parametrize("points", [{}, {1: 0.5}, {1: 0.5, 2: 50}, [1, 2], {1: "a", 2: 0.1}])
def test_a_bad_curve_is_refused(points):
    with pytest.raises(reliab.InputError, match="fragility"):
        reliab.integrate_fragility(points, ot.Normal())


def test_partial_factors_of_lognormal_variables():
    problem = reliab.Problem(lambda R, S: R - S, {"R": ot.LogNormal(2, 0.3), "S": ot.LogNormal(0, 0.4)})
    result, k = reliab.solve(problem, "form"), stats.norm.ppf(0.95)
    for target, beta in ((None, 4), (3, 3)):
        factors = reliab.partial_factors(problem, result, beta=target)
        assert [each.role for each in factors.values()] == ["strength", "load"]
        assert factors["R"].factor == pytest.approx(np.exp(0.3 * (0.6 * beta - k)), rel=1e-3)
        assert factors["S"].factor == pytest.approx(np.exp(0.4 * (0.8 * beta - k)), rel=1e-3)


def test_partial_factors_need_a_design_point():
    with pytest.raises(reliab.InputError, match="need a design point"):
        reliab.partial_factors(reliab.load("storm-surge"), reliab.Result(probability=0.1))


SOIL = {"R": ot.Normal(5, 0.6), "h": ot.Normal(2, 0.4)}


def along_2_km(strength, h):
    """Given the water level: by Rice's rate, for a strength with deviation 0.6 and correlation length 50."""
    local = (strength - h) / 0.6
    return 1 - ndtr(local) * np.exp(-2000 / 50 * np.sqrt(2) / (2 * np.pi) * np.exp(-(local**2) / 2) / ndtr(local))


def over_the_water_level(conditional):
    u = np.linspace(-7, 9, 16001)
    return conditional(2 + 0.4 * u) @ np.exp(-(u**2) / 2) * 1e-3 / np.sqrt(2 * np.pi)


@pytest.mark.parametrize("solver", ["form", "auto"])
def test_each_member_of_a_series_system_has_its_own_length_effect(solver):
    dike = reliab.series(height=lambda h: 3.3 - h, inner=reliab.series(piping=lambda R, h: R - h))
    section = reliab.over_length(reliab.solve(reliab.Problem(dike, SOIL), solver), 2000, {"R": 50})
    right = over_the_water_level(lambda h: np.where(h > 3.3, 1, along_2_km(5, h)))
    assert section.probability == pytest.approx(right, rel=0.02 if solver == "form" else 0.1)


def test_each_scenario_has_its_own_length_effect():
    problem = reliab.Problem(lambda R, h, weak: R - 2 * weak - h, SOIL | {"weak": ot.Bernoulli(1e-3)})
    section = reliab.over_length(reliab.solve(problem, "form"), 2000, {"R": 50})
    right = over_the_water_level(lambda h: 0.999 * along_2_km(5, h) + 0.001 * along_2_km(3, h))
    assert section.probability == pytest.approx(right, rel=0.01)


def test_members_sized_by_the_factors_meet_the_target_together():
    system = reliab.series(a=lambda A, S: A - S, b=lambda B, S: B - S)
    problem = reliab.Problem(system, {"A": ot.Normal(9, 1), "B": ot.Normal(12, 1), "S": ot.Normal(4, 0.7)})
    factors = reliab.partial_factors(problem, reliab.solve(problem, "form"), beta=3.5)
    means = [mean + factors["S"].design - factors[name].design for name, mean in (("A", 9), ("B", 12))]
    u = np.linspace(-8, 8, 1601)
    failing = 1 - np.prod([ndtr(mean - 4 - 0.7 * u) for mean in means], axis=0)
    assert failing @ np.exp(-(u**2) / 2) * 0.01 / np.sqrt(2 * np.pi) == pytest.approx(ndtr(-3.5), rel=0.02)


def test_a_discrete_variable_gets_no_factor():
    problem = reliab.Problem(lambda R, h, weak: R - 2 * weak - h, SOIL | {"weak": ot.Bernoulli(0.1)})
    assert reliab.partial_factors(problem, reliab.solve(problem, "form")).keys() == {"R", "h"}


def test_two_points_far_apart_are_too_few_for_a_fragility_curve():
    def warnings(*levels):
        points = {level: ndtr(np.log(level / 5) / 0.12) for level in levels}
        return " ".join(reliab.integrate_fragility(points, ot.Normal(3.8, 0.1)).warnings)

    assert "Two points" in warnings(2.5, 6)
    assert not warnings(3.6, 4.0)
