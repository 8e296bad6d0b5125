"""The parts of the model of loads in time, against the report's formulas. All data are illustrative."""

import pickle

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from reliab import InputError
from reliab.water.loads_in_time import Barrier, LakeLevelByWind, LoadsInTime, Period, Trapezium, Wind

RIVER = ot.Exponential(1 / 300, 200)
LAKE = ot.WeibullMin(0.3, 1.5, -0.4)
WIND = {"directions": [90, 180, 270, 360], "probabilities": [0.2, 0.2, 0.4, 0.2], "speeds": [ot.WeibullMin(9, 2)] * 4}


def test_the_kink_narrows_the_flanks_as_formula_3_1_says():
    wave = Trapezium(RIVER, top_duration=24, kink_height=0.3, kink_width=0.4)
    plain_at_kink = 720 - 0.3 * (720 - 24)
    hours = wave.hours_above([200, 500, 1199.999999, 1200], 1200, 720)
    assert hours == pytest.approx([720, 24 + 0.4 * (plain_at_kink - 24), 24, 0], abs=1e-4)


@given(
    top=st.floats(0, 720),
    height=st.floats(0, 1),
    width=st.floats(0, 1),
    shift=st.floats(-1000, 1000),
    blocks=st.integers(1, 70),
)
def test_blocks_are_means_of_the_shifted_wave_and_one_has_the_peak(top, height, width, shift, blocks):
    width /= max(1 - height, 0.1)
    wave = Trapezium(RIVER, top, kink_height=height, kink_width=width, shift=shift)
    (course,) = wave.in_blocks([1200], 720, blocks)
    kink = min(top + width * (1 - height) * (720 - top), 720)
    time = (np.arange(2000 * blocks) + 0.5) * 720 / (2000 * blocks)
    drawn = np.interp(abs((time - shift) % 720 - 360), [top / 2, kink / 2, 360], [1200, 200 + 1000 * height, 200])
    means = drawn.reshape(blocks, -1).mean(axis=1)
    highest = course.argmax()
    assert course[highest] == pytest.approx(1200)
    assert means[highest] == pytest.approx(means.max(), abs=2)
    assert np.delete(course, highest) == pytest.approx(np.delete(means, highest), abs=2)


@given(top=st.floats(0, 700), height=st.floats(0.1, 0.9), width=st.floats(0, 1), shift=st.floats(-1000, 1000))
def test_the_outline_stands_above_a_level_as_long_as_the_wave_does(top, height, width, shift):
    wave = Trapezium(RIVER, top, kink_height=height, kink_width=width, shift=shift)
    drawn = np.interp(np.linspace(0, 720, 7201), *wave.outline(1200, 720))
    assert 720 * np.mean(drawn > 733) == pytest.approx(wave.hours_above(733, 1200, 720), abs=0.5)


def test_top_duration_follows_the_peak_before_the_rise():
    wave = Trapezium(RIVER, [[200, 720], [800, 120]], rise=50)
    (course,) = wave.in_blocks([550], 720, 24)
    assert np.count_nonzero(course == 550) == 420 / 30
    assert wave.lowest == 250


def test_momentary_exceedance_is_formula_5_9():
    def hours(peak):
        return stats.expon.pdf(peak, 200, 300) * (24 + 696 * (peak - 1500) / (peak - 200))

    expected = integrate.quad(hours, 1500, np.inf)[0] / 720
    assert Trapezium(RIVER, 24).momentary_exceedance([100, 1500], 720) == pytest.approx([1, expected], rel=1e-3)


@pytest.mark.parametrize("s", [0, 0.5, 1.2, 3, None])
def test_correlated_peaks_keep_their_marginals(s):
    period = Period(discharge=Trapezium(RIVER, 24), lake_level=Trapezium(LAKE, 96), s=s)
    peaks = period.peaks(np.random.default_rng(1).standard_normal((2, 50_000)))
    assert stats.kstest(peaks["discharge"], stats.expon(200, 300).cdf).pvalue > 0.01
    assert stats.kstest(peaks["lake_level"], stats.weibull_min(1.5, -0.4, 0.3).cdf).pvalue > 0.01
    rank = stats.spearmanr(peaks["discharge"], peaks["lake_level"]).statistic
    rng = np.random.default_rng(2)
    x, u = rng.exponential(size=50_000), rng.standard_normal(50_000)
    assert rank == pytest.approx(0 if s is None else stats.spearmanr(x, x + s * u).statistic, abs=0.02)


def test_another_block_length_follows_formula_5_16():
    wind = Wind(**WIND)
    in_12_hours = np.exp(-((20 / 9) ** 2))
    assert wind.exceedance(0, [20], 24) == pytest.approx(1 - (1 - in_12_hours) ** 2)
    assert wind.speed(0, [1 - (1 - in_12_hours) ** 0.5], 6) == pytest.approx(20)


def test_direction_given_lake_level_keeps_both_marginals():
    by_wind = LakeLevelByWind(ot.WeibullMin(0.3, 1.3, -0.3), ot.WeibullMin(0.15, 1.3, -0.3))
    period = Period(lake_level=Trapezium(LAKE, 96), wind=Wind(**WIND, lake_levels=by_wind))
    loads = period.sample(np.random.default_rng(3), 8000)
    assert period.direction_probabilities(loads["lake_level"]).sum(axis=1) == pytest.approx(1)
    shares = [np.mean(loads["wind_direction"] == direction) for direction in WIND["directions"]]
    assert shares == pytest.approx(WIND["probabilities"], abs=0.006)
    assert np.mean(loads["wind_direction"][loads["lake_level"] > 0.2] > 200) > 0.8


def test_direction_given_lake_level_is_bayes_rule_where_the_day_lines_are_the_models_own():
    by_wind = LakeLevelByWind(ot.Exponential(4), ot.Exponential(8))
    levels = np.linspace(0, 3, 3001)
    given_level = Wind(**WIND, lake_levels=by_wind).given_lake_level(
        levels, 0.6 * np.exp(-4 * levels) + 0.4 * np.exp(-8 * levels)
    )
    west, east = 4 * np.exp(-4 * 0.3), 8 * np.exp(-8 * 0.3)
    joint = np.array([0.2 * east, 0.2 * east, 0.4 * west, 0.2 * west])
    assert given_level(np.array([0.3]))[0] == pytest.approx(joint / joint.sum(), rel=0.01)


def test_further_variables_stay_constant_during_a_period():
    seen = {}
    model = LoadsInTime(Period(discharge=Trapezium(RIVER, 24), wind=Wind(**WIND)), variables={"error": ot.Normal()})
    pickle.loads(pickle.dumps(model)).simulate(
        lambda rows: seen.update(rows) or rows["error"], np.random.default_rng(0), 5
    )
    assert len(set(seen["error"])) == 5
    assert not np.ptp(seen["error"].reshape(5, 60), axis=1).any()
    assert len(set(seen["wind_speed"])) == 300


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Trapezium(RIVER, 24, kink_height=0.5, kink_width=2.1), "does not fit"),
        (lambda: Trapezium(RIVER, [[800, 24], [200, 720]]), "increasing"),
        (lambda: Trapezium(ot.Gumbel(300, 800), 24), "base"),
        (lambda: Period(discharge=Trapezium(RIVER, 24), duration=30 / 24), "hours"),
        (lambda: Period(discharge=Trapezium(RIVER, 96), duration=30), "exceeds"),
        (lambda: Period(discharge=Trapezium(RIVER, 24), s=1), "lake_level"),
        (lambda: Wind(**WIND | {"probabilities": [0.2] * 4}), "sum to 0.8"),
        (lambda: Wind(**WIND | {"directions": [0, 90, 180, 360]}), "twice"),
        (lambda: Barrier(3.5), "between 0 and 1"),
        (lambda: LoadsInTime(Period(wind=Wind(**WIND), count=13)), "more than a year"),
        (lambda: LoadsInTime([Period(wind=Wind(**WIND)), Period(discharge=Trapezium(RIVER, 24))]), "same loads"),
        (lambda: LoadsInTime(Period(wind=Wind(**WIND)), variables={"wind_speed": ot.Normal()}), "both"),
    ],
)
def test_a_wrong_model_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
