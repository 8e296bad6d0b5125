"""`[model] kind = "loads-in-time"`, and `--breakdown`. All data are illustrative."""

import json
import re

import numpy as np
import pytest

import reliab
from reliab.cli import main

TEXT = """
[limit_state]
expression = "crest - discharge / 1000 - 0.001 * wind_speed**2 * (1 - barrier_state / 2)"
[parameters]
crest = 3.0
[model]
kind = "loads-in-time"
count = 6
[model.discharge]
peak = [[200, 1], [800, 0.1]]
top_duration = 24
[model.wind]
directions = [90, 270]
probabilities = [0.4, 0.6]
speeds = { distribution = "weibull", shape = 2, scale = [6, 10] }
[model.barrier]
failure_probability = 0.01
criterion = "wind_speed - 20"
"""


@pytest.fixture
def written(tmp_path):
    def write(text=TEXT):
        (tmp_path / "river.toml").write_text(text, encoding="utf-8")
        return tmp_path / "river.toml"

    return write


def test_the_closing_frequency_counts_blocks(written):
    per_block = 0.4 * np.exp(-((20 / 6) ** 2)) + 0.6 * np.exp(-4)
    result = reliab.solve(reliab.load(written()), "integration")
    assert result.extras["closing_frequency"] == pytest.approx(360 * per_block, rel=0.01)


def test_periods_take_the_common_keys_and_change_some(written):
    periods = "[[model.periods]]\ncount = 5\n[[model.periods]]\ncount = 1\nduration = 360\ndischarge.rise = 100\n"
    model = reliab.load(written(TEXT.replace("count = 6\n", "") + periods)).model
    assert [(p.count, p.duration, p.discharge.lowest) for p in model.periods] == [(5, 720, 200), (1, 360, 300)]
    assert model.events_per_year == 6


def test_statistics_come_from_files(written, tmp_path):
    files = {
        "peak": "200 1\n800 0.1",
        "top": "200 720\n800 24",
        "rose": "90 0.4\n270 0.6",
        "speeds": "0 1 1\n10 0.1 0.3",
        "storms": "24 0.5\n48 0.5",
    }
    for name, rows in files.items():
        (tmp_path / name).write_text(f"* Illustrative\n{rows}")
    text = TEXT.replace("probabilities = [0.4, 0.6]", 'storm_durations = "storms"').replace("[90, 270]", '"rose"')
    values = {"discharge.peak": "peak", "discharge.top_duration": "top", "wind.speeds": "speeds"}
    (period,) = reliab.load(written(text), values).model.periods
    assert period.wind.exceedance(1, [20], 12) == pytest.approx(0.09)
    assert period.wind.storm_durations == {24: 0.5, 48: 0.5}
    assert period.discharge.hours_above(499.9999, 500, 720) == pytest.approx(372, abs=0.01)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("count = 6", "", "'count' is missing"),
        ("count = 6", "count = 6\ns = 1.2", "Give both"),
        ("count = 6", 'count = 6\ns = "high"', "independent"),
        ("count = 6", "count = 6\nperiods = [{ count = 1 }]", "count in each"),
        ("count = 6", "periods = [{ count = 1, discharge = { rize = 1 } }]", "periods.1.discharge.*rise"),
        ("[[200, 1], [800, 0.1]]", "[200, 800]", "model.discharge: peak: give a distribution"),
        ("[[200, 1], [800, 0.1]]", '"absent.txt"', "absent.txt"),
        ("top_duration = 24", "top_duration = [24, 48]", "rows of"),
        ("top_duration = 24", "top_duration = { hours = 24 }", "rows of"),
        ("scale = [6, 10]", "scale = [6, 10, 8]", "each of 2 directions"),
        ("probabilities = [0.4, 0.6]", "", "probabilities"),
        ("directions = [90, 270]", 'directions = ["east", "west"]', "list of directions"),
        ("directions = [90, 270]", "directions = [90, 270]\nstorm_durations = [[24, 0.5], [24, 0.5]]", "twice"),
        ("directions = [90, 270]", "directions = [90, 270]\nlake_levels = true", "table"),
        ("wind_speed - 20", "windspeed - 20", "wind_speed"),
    ],
)
def test_mistakes_are_named(written, old, new, message):
    with pytest.raises(reliab.InputError, match=message):
        reliab.load(written(TEXT.replace(old, new)))


def test_the_command_line_shows_breakdowns(written, capsys):
    def run(*flags):
        with pytest.raises(SystemExit) as stop:
            main(["solve", str(written()), "--solver", "integration", *flags])
        return stop.value.code, *capsys.readouterr()

    answer = json.loads(run("--breakdown", "discharge,wind-direction", "--json")[1])
    parts = answer["breakdowns"]["discharge,wind_direction"]
    assert sum(part["probability"] for part in parts) == pytest.approx(answer["probability"])
    _, shown, _ = run("--breakdown", "barrier_state")
    assert "open: no demand" in shown and "By discharge" not in shown
    _, shown, _ = run("--breakdown", "barrier_state,wind_direction")
    rows = [[float(cell) for cell in re.findall(r"([\d.]+)%", line)] for line in shown.splitlines()[-4:]]
    assert rows[-1][-1] == 100 and all(sum(row[:-1]) == pytest.approx(row[-1], abs=0.2) for row in rows if row)
    status, _, complaint = run("--breakdown", "lake_level")
    assert status == 2 and "discharge" in complaint
