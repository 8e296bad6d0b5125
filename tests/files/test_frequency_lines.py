"""Frequency lines as the distribution of a variable, and a curve written as one. The lines are invented."""

import math

import numpy as np
import pytest

import reliab

PROBLEM = """
[limit_state]
expression = "crest - h"
[parameters]
crest = 2.5
[variables.h]
distribution = "table"
file = '{}'
"""
HYDRA_NL = "    3\n  2.000000  2.0\n  3.000000  2.0E-02\n  4.000000  2.0E-04\n"  # 2 · 100^(2 − h) a year
HYDRA_RING = "Value  Failure probability  Return period (year)  Beta\n2. 0.5E+00 1.4427 0.\n3. 0.1E-01 99.5 2.3263\n"


@pytest.fixture
def problem(tmp_path):
    def with_line(text, before=""):
        (tmp_path / "line.txt").write_text(text)
        (tmp_path / "p.toml").write_text(before + PROBLEM.format("line.txt"))
        return reliab.load(tmp_path / "p.toml")

    return with_line


@pytest.mark.parametrize("crest", [1.9, 2.5, 5.0])
def test_hydra_nl_gives_frequencies(problem, crest):
    result = reliab.solve(problem(HYDRA_NL).with_values({"crest": crest}), "form")
    frequency = 2 * 100 ** (2 - crest)
    assert (result.frequency, result.probability) == pytest.approx((frequency, -math.expm1(-frequency)), rel=1e-3)
    assert "per event" not in str(result)


def test_a_return_period_means_what_it_does_in_the_file(problem):
    assert reliab.design(problem(HYDRA_NL), "crest", "form", return_period=5).value == pytest.approx(2.5, abs=1e-3)
    at_half = reliab.design(problem(HYDRA_RING), "crest", "form", probability=0.5)
    assert (at_half.value, at_half.return_period) == pytest.approx((2, 1.4427), abs=1e-3)


@pytest.mark.parametrize(("lower", "upper"), [(None, 3.0), (2.0, None), (2.0, 3.0)])
def test_a_line_that_is_cut_keeps_its_return_period(problem, tmp_path, lower, upper):
    def below(level):
        return math.exp(-2 * 100 ** (2 - level))

    problem(HYDRA_NL)
    file = tmp_path / "p.toml"
    bounds = "".join(f"{key} = {value}\n" for key, value in (("lower", lower), ("upper", upper)) if value)
    file.write_text(file.read_text() + bounds)
    bottom, top = below(lower) if lower else 0, below(upper) if upper else 1
    period = -1 / math.log((below(2.5) - bottom) / (top - bottom))

    assert reliab.solve(reliab.load(file), "form").return_period == pytest.approx(period, rel=1e-3)
    assert reliab.design(reliab.load(file), "crest", "form", return_period=period).value == pytest.approx(2.5, abs=1e-3)
    file.write_text("events_per_year = 360\n" + file.read_text())
    with pytest.raises(reliab.InputError, match="about a whole year"):
        reliab.load(file)


def test_a_line_is_not_about_one_event(problem):
    with pytest.raises(reliab.InputError, match="about a whole year"):
        problem(HYDRA_NL, "events_per_year = 360")


def test_a_curve_is_written_as_it_was_read(problem, cli, tmp_path):
    problem(HYDRA_NL)
    curve = "curve", "p.toml", "--solver", "form", "--from", 2, "--to", 4, "--points", 3, "--frequency-line"
    assert cli(*curve, "out.txt", "--vary", "crest").status == 0
    assert (tmp_path / "out.txt").read_text().startswith("    3\n   2.000000")
    assert np.loadtxt("out.txt", skiprows=1) == pytest.approx(np.loadtxt("line.txt", skiprows=1), rel=1e-3)
    assert "would overwrite the input" in cli(*curve, "line.txt", "--vary", "crest").err


@pytest.mark.parametrize(
    ("name", "levels"),
    [("hfreq.txt", [2.360, 2.456, 2.590, 2.889, 3.169]), ("ffq.txt", [2.567, 2.807, 3.021, 3.234, 3.454])],
)
def test_against_the_report_of_hydra_nl(problem, reference_data, name, levels):
    line = problem((reference_data / "hydra" / "profiles" / name).read_text())
    found = [reliab.design(line, "crest", "form", return_period=10**power).value for power in range(1, 6)]
    assert found == pytest.approx(levels, abs=0.001)
