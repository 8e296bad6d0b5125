import pickle
from pathlib import Path

import numpy as np
import openturns as ot
import pytest

import reliab

RUN_UP = reliab.DailyRunUp(rho=0.6, scale=0.4, trend=5.0)
PEAKS = [[5.0, 2.0], [6.0, 0.2], [7.0, 0.01]]
FILE = """
[limit_state]
expression = "7 - water_level - run_up"
[model]
kind = "discharge-waves"
daily_rise = 0.5
peaks = {peaks}
run_up = {{ rho = 0.4, scale = 0.3 }}
"""


def simulated(model, size):
    """The days of all waves, end to end, and the peak of each wave."""
    days = {}

    def record(loads):
        days.update(loads)
        return -loads["water_level"]

    return days, -model.simulate(record, np.random.default_rng(0), size)


def test_peaks_follow_their_table():
    model = reliab.DischargeWaves(PEAKS, 0.5, RUN_UP)
    _, peaks = simulated(model, 200_000)
    assert model.events_per_year == pytest.approx(2)
    assert [2 * np.mean(peaks > level) for level in (5.5, 6, 7)] == pytest.approx([0.4**0.5, 0.2, 0.01], rel=0.08)


def test_a_wave_is_a_staircase_with_run_up_above_the_reference_level_and_one_draw_of_a_variable():
    variables = reliab.Variables({"error": ot.Normal()})
    days, peaks = simulated(reliab.DischargeWaves(PEAKS, 0.25, RUN_UP, reference_level=5.4, variables=variables), 50)
    waves = np.split(days["water_level"], np.flatnonzero(np.diff(days["error"])) + 1)
    for levels, peak in zip(waves, peaks, strict=True):
        rising = np.arange(peak, 5, -0.25)[::-1]
        assert levels == pytest.approx([*rising, *rising[-2::-1]])
    assert np.array_equal(days["run_up"] > 0, days["water_level"] >= 5.4)


def test_the_run_up_is_stationary_from_the_first_day():
    rng = np.random.default_rng(0)
    first = RUN_UP.stationary(rng, 200_000)
    assert first.std() == pytest.approx(0.4 / 0.8, rel=0.01)
    assert np.corrcoef(first, RUN_UP.next_day(rng, first))[0, 1] == pytest.approx(0.6, abs=0.01)


def test_peaks_may_come_from_a_dutch_table_in_any_order(tmp_path):
    (tmp_path / "peaks.csv").write_text("Level [m];Frequency\n7;0,01\n5;2\n6;0,2\n")
    (tmp_path / "river.toml").write_text(FILE.format(peaks='"peaks.csv"'))
    problem = pickle.loads(pickle.dumps(reliab.load(tmp_path / "river.toml")))
    assert problem.model.peaks == tuple(map(tuple, PEAKS))


@pytest.mark.parametrize(
    ("peaks", "setting", "message"),
    [
        ([[5, 2]], "daily_rise=0.5", "two or more"),
        ([[5, 10], [6, 100]], "daily_rise=0.5", "frequency that falls"),
        ([[5, 1], [6, 0]], "daily_rise=0.5", "stays above 0"),
        ([[500, 2], [600, 0.2]], "daily_rise=0.5", "peaks in m"),
        (PEAKS, "daily_rise=0", "positive"),
        (PEAKS, "run_up.rho=1", "rho"),
        (PEAKS, "run_up.trend=[]", "give a number in m"),
    ],
)
def test_bad_input_names_its_cause(cli, peaks, setting, message):
    Path("river.toml").write_text(FILE.format(peaks=peaks))
    outcome = cli("solve", "river.toml", "--solver", "markov", "--set", setting)
    assert outcome.status == 2 and message in outcome.err
