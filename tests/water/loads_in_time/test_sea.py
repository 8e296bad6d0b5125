"""Sea level, wind and barrier in one block of a tidal river."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import reliab
from reliab.water.loads_in_time import Barrier, LoadsInTime
from tidal_river import BARRIER, PERIOD, RHO, SEA, B, M, closing_level

SURGE = PERIOD.surges[2]


@pytest.mark.parametrize("speed", [5.0, 15.0, 25.0, 35.0])
def test_the_wind_keeps_its_own_distribution(speed):
    levels = np.linspace(1.4, 13.4, 6001)
    residuals = np.linspace(-2.8, -np.log(-np.log(0.98)), 500)
    needed = np.array([np.interp(speed, SURGE.speed(level, residuals), residuals) for level in levels])
    given_level = np.maximum(1 - stats.gumbel_r.cdf(needed) / 0.98, 0)
    found = integrate.trapezoid(given_level * stats.expon.pdf(levels, 1.4, 0.3), levels)
    assert found == pytest.approx(np.exp(-((speed / 9) ** 2)), rel=0.01)


@given(st.floats(1.5, 5), st.floats(-1, 2), st.floats(0, 1))
def test_sea_level_and_residual_trade_off_as_the_formula_says(level, residual, rise):
    assert SURGE.speed(level + rise, residual) == pytest.approx(SURGE.speed(level, residual + RHO * rise / B / M))


def test_the_gauss_rule_has_the_moments_of_the_truncated_gumbel_distribution():
    nodes, weights = SEA.residual_rule(4)
    for power in range(6):
        moment = stats.gumbel_r.expect(lambda v, k=power: v**k, lb=-4, ub=-np.log(-np.log(0.98)), conditional=True)
        assert weights @ nodes**power == pytest.approx(moment, rel=2e-3)


def test_a_rising_sea_leaves_the_wind_as_it_is():
    sectors, scores = np.arange(3), np.array([[2.0, 2.0, 2.0], [1.0, 0.0, -1.0]])
    now = PERIOD.fast_loads(sectors, scores)
    later = replace(PERIOD, sea_level=replace(SEA, rise=0.5)).fast_loads(sectors, scores)
    assert now["sea_level"] == pytest.approx([1.3, *(1.4 - np.log(stats.norm.sf(2)) * np.array([0.25, 0.3]))])
    assert later["sea_level"] == pytest.approx(now["sea_level"] + 0.5)
    assert later["wind_speed"] == pytest.approx(now["wind_speed"])


@pytest.mark.parametrize(("direction", "share"), [(315, 0.98 * stats.norm.cdf(0.5)), (90, 0)])
def test_the_barrier_closes_on_the_forecast_and_never_under_easterly_wind(direction, share):
    point = {
        "wind_direction": direction,
        "discharge": 2000,
        "wind_speed": 20,
        "sea_level": closing_level(2000, 20) + 0.2,
    }
    states = BARRIER.sample(np.random.default_rng(0), {name: np.full(40_000, value) for name, value in point.items()})
    assert states.mean() == pytest.approx(share, abs=0.008)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: replace(SEA, surges={}), "no wind direction brings surge"),
        (lambda: replace(SEA, surges={270: (1, -1, 1, 1)}), "surge at 270°"),
        (lambda: replace(SEA, truncation=0), "truncation lies between"),
        (lambda: replace(PERIOD, sea_level=replace(SEA, surges={10: (1, 1, 1, 1)})), "surge at 10°"),
        (lambda: replace(PERIOD, block_duration=6), "reference_duration"),
        (lambda: replace(PERIOD, wind=None), "needs wind"),
        (lambda: replace(BARRIER.closing_levels, forecast_std=0), "forecast_std above 0"),
        (lambda: Barrier(0.1, len, closing_levels=BARRIER.closing_levels), "not both"),
        (lambda: LoadsInTime(replace(PERIOD, sea_level=None), BARRIER), "need the load sea_level"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(reliab.InputError, match=cause):
        build()
