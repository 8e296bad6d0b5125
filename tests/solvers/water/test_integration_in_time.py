"""Integration of loads in time, against closed forms, plain quadrature and simulation. All data are illustrative."""

from dataclasses import replace

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import integrate, stats

import reliab
from reliab.core.mechanism import as_limit_state
from reliab.water.loads_in_time import Barrier, LakeLevelByWind, LoadsInTime, Period, Trapezium, Wind
from reliab_solvers.water.in_time import quantile_tables

RIVER = Trapezium(ot.Exponential(1 / 300, 200), [[200, 120], [800, 24]])
LAKE = Trapezium(ot.WeibullMin(0.3, 1.5, -0.4), 36, kink_height=0.4, kink_width=0.6, shift=30)
WIND = Wind([90, 270], [0.4, 0.6], [ot.WeibullMin(6, 2), ot.WeibullMin(10, 2)])
DELTA = Period(
    duration=120,
    count=6,
    discharge=RIVER,
    lake_level=LAKE,
    s=1.2,
    wind=replace(
        WIND,
        storm_durations={24: 0.7, 72: 0.3},
        lake_levels=LakeLevelByWind(ot.Exponential(4, -0.4), ot.Exponential(7, -0.4)),
    ),
)


def set_up(wind_speed, wind_direction, storm_duration=24):
    return 0.002 * wind_speed**2 * (wind_direction == 270) * (storm_duration / 24) ** 0.2


def demand(loads):
    wind = set_up(loads["wind_speed"], loads["wind_direction"], loads.get("storm_duration", 24))
    return loads["lake_level"] + wind - 0.5


def water_level(discharge, barrier_state, **loads):
    return demand(loads) + 0.5 - 0.6 * barrier_state * np.maximum(demand(loads), 0) + discharge / 2000


def in_delta(discharge, lake_level, wind_speed, wind_direction, storm_duration, barrier_state, crest):
    wind = {"wind_speed": wind_speed, "wind_direction": wind_direction, "storm_duration": storm_duration}
    return crest - water_level(discharge, barrier_state, lake_level=lake_level, **wind)


BARRIER = Barrier(0.1, demand)
IN_DELTA = reliab.Problem(replace(as_limit_state(in_delta), level="crest"), LoadsInTime(DELTA, BARRIER), {"crest": 1.8})


def solved(margin, model, **options):
    result = reliab.solve(reliab.Problem(margin, model), "integration", **options)
    assert result.converged, result.message
    return result


def shares(result, name):
    return {part.label: part.share for part in result.breakdowns[name]}


@given(arrays(float, (2, 3, 5), elements=st.integers(-3, 3).map(float)))
def test_crossings_measure_any_piecewise_linear_curve(curves):
    levels, weights = np.array([[-3.5, -1, 0.25, 2]] * 2), np.array([[0.2, 0.3, 0.5]] * 2)
    found = quantile_tables.exceedance(curves, weights, levels, lambda _, segment, along: 1 - (segment + along) / 4)
    dense = np.apply_along_axis(lambda curve: np.interp(np.linspace(0, 4, 4001), range(5), curve), 2, curves)
    counted = (weights[..., None] * (dense[..., None] > levels[:, None, None]).mean(axis=2)).sum(axis=1)
    assert found == pytest.approx(counted, abs=2e-3)


@pytest.mark.parametrize("level", [300, 2000, 5000])
def test_a_river_without_wind_fails_when_its_peak_does(level):
    result = solved(lambda discharge: level - discharge, LoadsInTime(Period(discharge=RIVER, count=6)))
    per_period = np.exp(-(level - 200) / 300)
    assert result.frequency == pytest.approx(6 * per_period, rel=0.01)
    assert result.extras["annual_probability"] == pytest.approx(1 - (1 - per_period) ** 6, rel=0.01)


@pytest.mark.parametrize("block", [6, 12, 12.42, 24])
def test_wind_alone_gives_the_closed_form_for_any_block_length(block):
    result = solved(lambda wind_speed: 32 - wind_speed, LoadsInTime(Period(wind=WIND, block_duration=block)))
    in_12_hours = 0.4 * np.exp(-((32 / 6) ** 2)) + 0.6 * np.exp(-((32 / 10) ** 2))
    assert result.probability == pytest.approx(1 - (1 - in_12_hours) ** 60, rel=0.01)


def test_two_flat_waves_fail_as_their_joint_density_says():
    flat = Period(discharge=Trapezium(ot.Exponential(), 720), lake_level=Trapezium(ot.Exponential(), 720))
    result = solved(lambda discharge, lake_level: 12 - discharge - lake_level, LoadsInTime(flat))
    assert result.probability == pytest.approx(stats.gamma.sf(12, 2), rel=0.02)


def test_where_wind_rules_only_the_momentary_distribution_counts():
    """Formula 0.4 of the appendix."""
    period = Period(lake_level=replace(LAKE, top_duration=96), wind=WIND)
    result = solved(
        lambda lake_level, wind_speed, wind_direction: 2.6 - lake_level - set_up(wind_speed, wind_direction),
        LoadsInTime(period),
    )
    edges = np.linspace(-0.4, 2.5, 600)
    density = -np.diff(period.lake_level.momentary_exceedance(edges, 720))
    in_block = 0.6 * np.exp(-(2.6 - (edges[1:] + edges[:-1]) / 2) / 0.002 / 100)
    assert result.probability == pytest.approx(60 * density @ in_block, rel=0.02)


def test_further_variables_are_averaged_over_periods():
    model = LoadsInTime(Period(discharge=RIVER), variables={"error": ot.Normal(0, 400), "k": ot.LogNormal(0, 0.1)})
    result = solved(lambda discharge, error, k: 4000 - k * discharge - error, model)

    def given_k(k):
        return stats.lognorm.pdf(k, 0.1) * stats.exponnorm.sf(4000, 300 * k / 400, 200 * k, 400)

    assert result.probability == pytest.approx(integrate.quad(given_k, 0.5, 2)[0], rel=0.02)


def test_periods_with_their_own_statistics_add_up():
    periods = [Period(discharge=RIVER, count=5), Period(discharge=replace(RIVER, rise=600))]
    result = solved(lambda discharge: 1400 - discharge, LoadsInTime(periods))
    usual, raised = np.exp(-4), np.exp(-2)
    assert result.frequency == pytest.approx(5 * usual + raised, rel=0.01)
    assert result.extras["annual_probability"] == pytest.approx(1 - (1 - usual) ** 5 * (1 - raised), rel=0.01)
    assert shares(result, "period")["2"] == pytest.approx(raised / (5 * usual + raised), rel=0.01)


@pytest.mark.parametrize(
    "problem",
    [
        IN_DELTA.with_values({"crest": 1.2}),
        reliab.Problem(
            lambda lake_level, wind_speed: 0.2 + ((wind_speed - 12) / 4) ** 2 - lake_level,
            LoadsInTime([Period(duration=120, lake_level=LAKE, wind=DELTA.wind, block_duration=b) for b in (12, 24)]),
        ),
        reliab.Problem(
            lambda discharge, wind_speed, strength: strength - np.exp(discharge / 600 + wind_speed / 8),
            LoadsInTime(
                Period(duration=120, discharge=RIVER, wind=WIND), variables={"strength": ot.LogNormal(4.2, 0.3)}
            ),
        ),
    ],
    ids=["delta", "not monotone in the wind", "far from linear"],
)
def test_simulation_agrees(problem):
    integrated = reliab.solve(problem, "integration")
    simulated = reliab.solve(problem, "monte-carlo", cov=0.02, max_evaluations=10**8)
    assert integrated.converged and simulated.converged
    assert integrated.probability == pytest.approx(simulated.probability, rel=3 * 0.02)


def test_the_closing_criterion_drops_out_of_the_probability():
    """Formula 7.1 equals 8.10."""
    without = replace(IN_DELTA, model=LoadsInTime(DELTA, Barrier(0.1)))
    both = [reliab.solve(problem, "integration").probability for problem in (without, IN_DELTA)]
    assert both[0] == pytest.approx(both[1], rel=1e-9)


def test_breakdowns_and_closing_frequency_agree_with_simulated_periods():
    size = 150_000
    rng = np.random.default_rng(5)
    loads = DELTA.sample(rng, size)
    asked, works = demand(loads) > 0, rng.random(10 * size) > 0.1
    failing = (water_level(barrier_state=asked & works, **loads) > 1.2).reshape(size, 10)
    weights = (failing / np.maximum(failing.sum(axis=1, keepdims=True), 1)).ravel()

    result = reliab.solve(IN_DELTA.with_values({"crest": 1.2}), "integration", breakdown=["wind_speed,wind_direction"])
    assert result.extras["closing_frequency"] == pytest.approx(6 * asked.sum() / size, rel=0.015)
    for name, parts in result.breakdowns.items():
        assert sum(part.probability for part in parts) == pytest.approx(result.probability, rel=1e-9), name  # 9.37

    def check(name, label, rows):
        assert shares(result, name)[label] == pytest.approx(np.average(rows, weights=weights), abs=0.02), (name, label)

    for name in ("discharge", "lake_level", "wind_speed"):
        for label in shares(result, name):
            low, high = map(float, label.split(" to "))
            check(name, label, (low <= loads[name]) & (loads[name] < high))
    check("wind_direction", "270", loads["wind_direction"] == 270)
    check("storm_duration", "72", loads["storm_duration"] == 72)
    check("barrier_state", "open: no demand", ~asked)
    check("barrier_state", "open: failed", asked & ~works)
    check(
        "wind_speed,wind_direction", "18 to 20, 270", (loads["wind_speed"] // 2 == 9) & (loads["wind_direction"] == 270)
    )


def test_the_trace_holds_the_trapezia_of_the_illustration_point_and_the_edges_of_the_classes():
    result = reliab.Result.from_dict(reliab.solve(IN_DELTA, "integration").to_dict())
    for name, wave in result.trace["trapezia"].items():
        during = np.interp(np.linspace(*result.trace["failing_block"], 999), wave["hours"], wave["values"])
        assert result.design_point[name] == pytest.approx(during.mean(), rel=0.01)
    assert set(result.trace["classes"]) == {*result.trace["trapezia"], "wind_speed"} == set(DELTA.names[:3])
    for name, edges in result.trace["classes"].items():
        assert [f"{low:g} to {high:g}" for low, high in edges] == list(shares(result, name))


def test_a_curve_comes_from_one_pass_and_agrees_with_single_levels():
    curve = reliab.curve(IN_DELTA, "crest", [1.5, 3.5], "integration")
    assert curve.results[-1].evaluations < 1.1 * curve.results[0].evaluations
    for level, on_curve in zip(curve.values, curve.results, strict=True):
        single = reliab.solve(IN_DELTA.with_values({"crest": level}), "integration")
        assert on_curve.probability == pytest.approx(single.probability, rel=0.01)


def test_halving_every_step_moves_a_level_by_under_a_centimetre():
    plain, fine = (reliab.design(IN_DELTA, "crest", "integration", return_period=2000, resolution=r) for r in (1, 2))
    assert plain.value == pytest.approx(fine.value, abs=0.01)


def test_a_step_in_z_is_right_or_not_converged():
    problem = reliab.Problem(
        lambda discharge, wind_speed: np.where(discharge / 100 + wind_speed > 40, -1.0, 1.0),
        LoadsInTime(Period(duration=120, discharge=RIVER, wind=WIND)),
    )
    smooth = solved(lambda discharge, wind_speed: 40 - discharge / 100 - wind_speed, problem.model)
    result = reliab.solve(problem, "integration")
    assert not result.converged or result.interval[0] <= smooth.probability <= result.interval[1]


def test_certain_failure_and_none():
    model = LoadsInTime(Period(discharge=RIVER, wind=WIND, count=6))
    assert solved(lambda discharge: 100 - discharge, model).frequency == pytest.approx(6)
    never = reliab.solve(reliab.Problem(lambda discharge: 1e6 - discharge, model), "integration")
    assert (never.status, never.probability, never.interval) == ("not_converged", None, (0, 1e-10))


def test_a_tight_budget_gives_a_coarser_grid_and_a_wider_interval():
    full = reliab.solve(IN_DELTA, "integration")
    tight = reliab.solve(IN_DELTA, "integration", max_evaluations=int(0.9 * full.evaluations))
    assert (full.trace["resolution"], tight.trace["resolution"]) == (1, 0.5)
    assert tight.interval[0] < full.probability < tight.interval[1]


def test_a_kink_through_the_medians_of_three_variables_stays_within_the_interval():
    errors = {name: ot.Normal() for name in "abc"}
    model = LoadsInTime(Period(discharge=RIVER), variables=errors)
    result = solved(lambda discharge, a, b, c: 3000 - discharge - 150 * (np.minimum(a, b) + c), model)
    # The tail is exponential, so the errors give the factor E exp((min(a, b) + c) / 2).
    factor = 2 * stats.norm.cdf(-0.5 / 2**0.5) * np.exp(0.25)
    assert result.interval[0] < np.exp(-2800 / 300) * factor < result.interval[1] < 1.1 * result.interval[0]


def test_limits_are_stated():
    assert "max_evaluations" in reliab.solve(IN_DELTA, "integration", max_evaluations=1000).message
    assert reliab.solve(IN_DELTA, "markov").status == "not_applicable"
    with pytest.raises(reliab.InputError, match="wind_speed"):
        reliab.solve(IN_DELTA, "integration", breakdown=["wind_sped,discharge"])


def test_the_default_solver_integrates():
    assert reliab.solve(IN_DELTA).probability == reliab.solve(IN_DELTA, "integration").probability
