"""The requirement on a cross-section, from Python and from the command line."""

import json
import math
from statistics import NormalDist

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab.assessment.requirements import Scenario, flooding_given_slide, length_effect, requirement
from reliab.base.errors import InputError

CURVE = {11: 1 / 500, 9: 1 / 5, 10: 1 / 50}
probabilities = st.floats(1e-6, 1)


@pytest.fixture
def command(cli):
    def run(line):
        outcome = cli("requirement", *line.split())
        return outcome.status, outcome.out, outcome.err

    return run


@given(probabilities, st.floats(1, 1e3), probabilities, probabilities)
def test_a_slope_that_just_meets_the_requirement_uses_its_share_of_the_norm(norm, n, omega, conditional):
    needed = requirement(norm, n, omega=omega, conditional=conditional)
    if needed.probability < 1:
        assert needed.probability * conditional * n == pytest.approx(omega * norm)
        assert needed.beta == pytest.approx(-NormalDist().inv_cdf(needed.probability))
    else:
        assert conditional * n <= omega * norm * (1 + 1e-12)
    assert needed.is_met_by(needed.probability)


def test_length_effect():
    assert length_effect(10_000) == pytest.approx(7.6)
    assert length_effect(15_000, a=0.4, b=300) == pytest.approx(21)


def test_scenarios_add_up_and_the_curve_is_log_linear():
    both = [Scenario(0.8, 2, 11), Scenario(0.2, 14, 10)]
    assert flooding_given_slide(both, CURVE) == pytest.approx(0.8 * 2 / 182 / 500 + 0.2 * 14 / 182 / 50)
    halfway = flooding_given_slide([Scenario(1, 30, 10.5)], CURVE, season_days=60)
    assert halfway == pytest.approx(0.5 * math.sqrt(1 / 50 / 500))


@pytest.mark.parametrize(("days", "expected"), [(182, 0.2), (300, 0.2), (365.25 + 91, 0.3), (1e5, 1)])
def test_a_long_repair_meets_one_season_a_year(days, expected):
    assert flooding_given_slide([Scenario(1, days, 9)], CURVE) == pytest.approx(expected)


@pytest.mark.parametrize("bad", [0, -0.1, 1.5, math.nan, math.inf])
@pytest.mark.parametrize("name", ["max_probability", "omega", "conditional"])
def test_a_probability_outside_its_range_is_refused(name, bad):
    with pytest.raises(InputError, match="above 0 and at most 1"):
        requirement(**{"max_probability": 1e-4, "length_effect": 8, name: bad})


def test_the_command_gives_the_first_example(command):
    status, out, _ = command("--max-probability 1e-4 --length-effect 8 --json")
    keys = ("beta", "damage_factor_mohr_coulomb", "damage_factor_cssm")
    assert (status, json.loads(out)["probability"]) == (0, pytest.approx(1 / 200_000))
    assert [json.loads(out)[key] for key in keys] == pytest.approx([4.417, 1.054, 1.073], abs=5e-4)


def test_the_command_sharpens_and_judges(command):
    line = "--max-probability 1/10000 --length 7000 --a 0.05 --slide-probability 1e-3"
    assert "does not meet" in command(line)[1]
    record = json.loads(command(f"{line} --scenario 0.2:14:10 --exceedance 10=1/50 --json")[1])
    assert record["probability"] == pytest.approx(0.04e-4 / 8 * 650 / 0.2)
    assert record["met"] is True
    assert "leave a probability of 0.8" in record["warnings"][0]


def test_a_requirement_that_any_slope_meets_has_no_beta(command):
    record = json.loads(command("--max-probability 0.01 --length-effect 1 --conditional 1e-5 --json")[1])
    assert (record["probability"], record["beta"], record["damage_factor_cssm"]) == (1, None, None)
    assert "Even a slide every year" in record["warnings"][0]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "either --length-effect"),
        ("--length-effect 8 --length 100", "either --length-effect"),
        ("--length-effect 0.5", "1 or more"),
        ("--length-effect 8 --b 50", "belong with --length"),
        ("--length -1", "metres above 0"),
        ("--length 1 --omega 0,04", "'0,04' is no number"),
        ("--length 1 --conditional 650", "write 1/650"),
        ("--length 1 --conditional 1/0", "is no number"),
        ("--length 1 --conditional 1/3.000", "meant for thousands"),
        ("--length 1 --scenario 1:14:10", "needs both"),
        ("--length 1 --scenario 1:14:10 --exceedance 10=0.1 --conditional 0.1", "Leave out --conditional"),
        ("--length 1 --scenario 1:14 --exceedance 10=0.1", "as in 0.2:14:10"),
        ("--length 1 --scenario 1:0:10 --exceedance 10=0.1", "repair time"),
        ("--length 1 --scenario 0.8:2:10 --scenario 0.3:9:10 --exceedance 10=0.1", "sum to 1.1"),
        ("--length 1 --scenario 1:14:12 --exceedance 10=0.1", "outside the exceedance curve"),
        ("--length 1 --scenario 1:14:10 --exceedance 10=0.1 --exceedance 11=0.2", "curve rises"),
        ("--length 1 --scenario 1:14:10 --exceedance 10=0.1 --exceedance 10=0.2", "twice"),
        ("--length 1 --scenario 1:14:10 --exceedance 10=2", "exceeding 10 m"),
        ("--length 1 --scenario 1:14:10 --exceedance 10=0.1 --season-days 400", "at most 366"),
    ],
)
def test_the_command_refuses_with_the_reason(command, line, words):
    status, out, err = command(f"--max-probability 1e-4 {line}")
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize("length", ["10", "10.000"])
def test_a_length_in_kilometres_gets_a_warning(command, length):
    assert "write 10 km as 10000" in command(f"--max-probability 1e-4 --length {length} --json")[1]
