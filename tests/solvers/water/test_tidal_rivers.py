"""Integration with a sea level and a forecast barrier, against closed forms, plain sums and simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import reliab
from reliab.core.mechanism import as_limit_state
from reliab.water.loads_in_time import LoadsInTime
from tidal_river import BARRIER, PERIOD, closing_level, water_level

MODEL = LoadsInTime(PERIOD, BARRIER)


def margin(discharge, sea_level, wind_speed, barrier_state, crest):
    return crest - water_level(discharge, sea_level, wind_speed, barrier_state)


def behind_the_barrier(crest):
    return reliab.Problem(replace(as_limit_state(margin), level="crest"), MODEL, {"crest": crest})


def in_ten_blocks(probability):
    return 1 - (1 - probability) ** 10


def test_the_sea_level_alone():
    result = reliab.solve(reliab.Problem(lambda sea_level: 5 - sea_level, MODEL))
    assert result.probability == pytest.approx(in_ten_blocks(0.3 * np.exp(-14.4) + 0.2 * np.exp(-12)), rel=0.01)


def test_the_wind_alone():
    result = reliab.solve(reliab.Problem(lambda wind_speed: 33 - wind_speed, MODEL))
    in_block = np.dot([0.5, 0.3, 0.2], np.exp(-((33 / np.array([6, 10, 9])) ** 2)))
    assert result.probability == pytest.approx(in_ten_blocks(in_block), rel=0.02)


def test_the_discharge_alone():
    result = reliab.solve(reliab.Problem(lambda discharge: 11_000 - discharge, MODEL))
    assert result.probability == pytest.approx(np.exp(-10), rel=0.03)


def plain_sums(crest):
    """P(level > crest) per period, and the orders to close in a year, summed over fine classes of everything."""
    edges, fractions = np.linspace(1.4, 7.4, 601), (np.arange(40) + 0.5) / 40
    sea = (edges[1:] + edges[:-1])[:, None] / 2 + 0.01 * (np.arange(40) * 0.618 % 1 - 0.5)
    residuals, discharges = stats.gumbel_r.ppf(0.98 * fractions), np.linspace(1000, 16_000, 31)
    fails, orders = np.zeros((2, len(discharges)))
    for sector, p_sector, scale in ((1, 0.3, 0.25), (2, 0.2, 0.3)):
        speed, mass = PERIOD.surges[sector].speed(sea, residuals), stats.expon.pdf(sea, 1.4, scale)
        mass *= p_sector / mass.sum()
        for index, q in enumerate(discharges):
            order = stats.norm.cdf((sea - 0.1 - closing_level(q, speed)) / 0.2)
            if_open, if_closed = (water_level(q, sea, speed, state) > crest for state in (0, 1))
            fails[index] += np.sum(mass * (0.98 * order * if_closed + (1 - 0.98 * order) * if_open))
            orders[index] += np.sum(mass * order)
    peaks = np.linspace(1010, 15_990, 750)
    waves, weights = PERIOD.discharge.in_blocks(peaks, 120, 10), 20 * stats.expon.pdf(peaks, 1000, 1000)
    fail, order = (np.exp(np.interp(waves, discharges, np.log(each))) for each in (fails, orders))
    return weights @ (1 - (1 - fail).prod(axis=1)), 6 * weights @ order.sum(axis=1)


@pytest.mark.parametrize("crest", [3.0, 4.2])
def test_behind_the_barrier_against_plain_sums(crest):
    result, (probability, closings) = reliab.solve(behind_the_barrier(crest)), plain_sums(crest)
    assert result.converged
    assert result.probability == pytest.approx(probability, rel=0.03)
    assert result.extras["closing_frequency"] == pytest.approx(closings, rel=0.02)


def test_against_simulation():
    problem = behind_the_barrier(2.6)
    simulated = reliab.solve(problem, "monte-carlo", cov=0.02)
    assert reliab.solve(problem, "integration").probability == pytest.approx(simulated.probability, rel=0.06)


def test_high_levels_come_from_a_failed_closure_in_a_high_sea():
    result = reliab.solve(behind_the_barrier(4.2), "integration", breakdown=["sea_level,barrier_state"])
    for parts in result.breakdowns.values():
        assert sum(part.probability for part in parts) == pytest.approx(result.probability)
    assert {part.label: part.share for part in result.breakdowns["barrier_state"]}["open: failed"] > 0.99
    assert max(result.breakdowns["sea_level"], key=lambda part: part.share).label == "4.75 to 5"
    point = result.design_point
    assert margin(*(point[name] for name in ("discharge", "sea_level", "wind_speed", "barrier_state")), 4.2) == (
        pytest.approx(0, abs=0.01)
    )


def test_an_open_barrier_has_failed_or_had_no_order():
    flat = [(r, q, u, 3.0) for r in (270, 315) for q in (0, 9000) for u in (0, 40)]
    barrier = replace(BARRIER, closing_levels=BARRIER.closing_levels.from_rows(flat, 0.0, 0.2))
    problem = reliab.Problem(
        lambda sea_level, barrier_state: 3 - sea_level + 99 * barrier_state, LoadsInTime(PERIOD, barrier)
    )
    sea = np.linspace(3, 9, 6001)
    density, order = (
        0.3 * stats.expon.pdf(sea, 1.4, 0.25) + 0.2 * stats.expon.pdf(sea, 1.4, 0.3),
        stats.norm.cdf(sea, 3, 0.2),
    )
    shares = {part.label: part.share for part in reliab.solve(problem).breakdowns["barrier_state"]}
    assert shares["open: failed"] == pytest.approx(density @ (0.02 * order) / (density @ (1 - 0.98 * order)), rel=0.05)
