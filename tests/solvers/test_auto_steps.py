"""`auto` says what it did, and what each β in its message stands for."""

import math
import re
from pathlib import Path

import pytest

import reliab

PROBLEM = """
limit_state.expression = "{margin} + gate - a - b"
variables.a = {{ distribution = "normal", mean = 0, std = 0.6 }}
variables.b = {{ distribution = "normal", mean = 0, std = 0.8 }}
{gate}
"""
FIXED = "parameters.gate = 0"
RARELY_OPEN = 'variables.gate = { distribution = "discrete", values = [-2, 0], probabilities = [0.01, 0.99] }'


@pytest.mark.parametrize(
    ("margin", "words"),
    [(4, ["0 of 400 points fail", "At β = 4.00", "Importance sampling"]), (0.3, ["Sample on"]), (-3, ["survival"])],
)
def test_explain_shows_the_steps_and_points_to_form(cli, margin, words):
    Path("p.toml").write_text(PROBLEM.format(margin=margin, gate=FIXED))
    steps = cli("solve", "p.toml", "--explain").out.partition("Steps")[2]
    assert all(each in steps for each in [*words, "--solver form"])
    result = reliab.solve(reliab.load("p.toml"))
    assert sum(step["evaluations"] for step in result.trace["auto_steps"]) == pytest.approx(result.evaluations, abs=2)


def test_form_does_not_point_to_itself(cli):
    assert "--solver form" not in cli("solve", "storm-surge", "--solver", "form", "--explain").out


def test_a_beta_within_one_scenario_is_called_so(tmp_path):
    (tmp_path / "p.toml").write_text(PROBLEM.format(margin=4, gate=RARELY_OPEN))
    result = reliab.solve(reliab.load(tmp_path / "p.toml"))
    opened, closed = 0.01 * math.erfc(2 / 2**0.5), 0.99 * math.erfc(4 / 2**0.5)
    told = re.search(r"given .*gate = -2 \((\d+)% of the answer\).* FORM would give β = 2.00", result.message)
    assert told and int(told[1]) == pytest.approx(100 * opened / (opened + closed), abs=2)
    assert result.beta > 3
