"""Faults planted in an invented record: a tide, and a surge of about a day every 30 days."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from reliab.water.measured.figures import draw_record
from reliab.water.measured.screening import screen
from reliab.water.measured.selection import Selection, find_storms
from reliab.water.measured.series import DISCHARGE, LEVEL, Series

YEAR = 8766  # hours
HOURS = np.arange(6 * YEAR)
SURGES = np.random.default_rng(3).rayleigh(0.4, 74)[HOURS // 720] * np.exp(-(((HOURS % 720 - 360) / 15) ** 2))
LEVELS = (np.sin(2 * np.pi * HOURS / 12.42) + SURGES).round(2)


def storms(levels=LEVELS, hours=HOURS, threshold=1.5, **options):
    return find_storms([Series(LEVEL, "gauge", 3600 * hours, levels)], Selection(4, 2.5, threshold, **options))


def said(found, words):
    return [warning for warning in found.warnings if words in warning]


def test_a_sound_record_gets_no_warning_but_for_its_length():
    assert storms().warnings == ("A record of 6.0 years says little about rare storms.",)


@pytest.mark.parametrize(("width", "value"), [(1, 3.5), (2, 3.5), (1, -4.0)])
def test_a_spike_is_left_out_and_named(width, value):
    levels = LEVELS.copy()
    levels[5000 : 5000 + width] = value
    found = storms(levels)
    assert found.statistics.load.return_level(1000) == pytest.approx(storms().statistics.load.return_level(1000), 1e-4)
    assert said(found, f"{value:g} m at 1970-07-28T08:00")
    kept = storms(levels, keep_suspect=True)
    assert said(kept, "is kept") and kept.columns["sea_level"][0] == levels.max()


def test_a_day_of_flood_is_kept():
    flow = 20 + np.random.default_rng(0).random(3000)
    flow[1000] = 400
    screened = screen(Series(DISCHARGE, "brook", 86400 * np.arange(3000), flow))
    assert screened.series.values.max() == 400 and "may be a spike" in screened.series.warnings[0]


def test_the_years_of_a_stuck_gauge_are_a_gap():
    levels = np.where(HOURS < 4 * YEAR, LEVELS, 0.0)
    found, sound = storms(levels), storms(LEVELS[: 4 * YEAR], HOURS[: 4 * YEAR])
    assert found.statistics.load.frequency == pytest.approx(sound.statistics.load.frequency, rel=1e-3)
    assert said(found, "stays at 0 m from 1974-01-01")
    assert storms(levels, keep_suspect=True).years == pytest.approx(6)


def test_a_brook_that_runs_dry_every_summer_is_not_stuck():
    days = np.arange(3650)
    flow = np.maximum(np.cos(2 * np.pi * days / 365) + 0.5, 0) * (1 + np.random.default_rng(0).random(3650))
    assert not screen(Series(DISCHARGE, "brook", 86400 * days, flow)).stuck.any()


def test_high_and_low_waters_at_uneven_steps_are_a_sound_record():
    steps = np.tile([5.5, 1.2, 1.1, 4.6], 3000) + np.random.default_rng(0).uniform(-0.5, 0.5, 12_000)
    times = (3600 * steps.cumsum()).astype(int)
    levels = np.tile([-0.6, -0.4, -0.5, 1.1], 3000) + np.random.default_rng(1).normal(0, 0.2, 12_000)
    screened = screen(Series(LEVEL, "extremes", times, levels)).series
    assert len(screened.periods[0]) == 1 and not screened.warnings


def test_a_change_of_step_is_named():
    read = (HOURS % 24 == 8) | (HOURS >= 4 * YEAR)
    assert said(storms(LEVELS[read], HOURS[read]), "every 24 h from 1970-01-01, every 1 h from 1974-01-01")


@settings(max_examples=6)
@given(st.floats(-15, 60))
def test_a_fit_moves_with_the_datum(shift):
    moved = storms(LEVELS + shift, threshold=1.505 + shift).statistics.load
    assert moved.return_level(1000) - shift == pytest.approx(
        storms(threshold=1.505).statistics.load.return_level(1000), abs=0.005
    )


def test_the_figure_shows_what_was_left_out():
    levels = np.where(HOURS < 5 * YEAR, LEVELS, 0.0)
    levels[5000] = 3.5
    read = np.abs(HOURS - 20_000) > 2000
    draw_record(storms(levels[read], HOURS[read]), ax := Figure().add_subplot())
    drawn = dict(zip(*reversed(ax.get_legend_handles_labels()), strict=True))
    assert drawn["left out: spike"].get_ydata().tolist() == [3.5]
    assert {"gap", "left out: stuck gauge"} < drawn.keys()
