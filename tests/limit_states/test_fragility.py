import math

import openturns as ot
import pytest
from scipy.special import ndtr

import reliab
from reliab import InputError
from reliab_limit_states.fragility import Fragility

# A normal strength of 5 ± 0.4 against a normal load of 3 ± 0.3 has β = 4.
POINTS = [[level, float(ndtr((level - 5) / 0.4))] for level in (3, 4.5, 6)]
LOAD = 'variables.h = { distribution = "normal", mean = 3, std = 0.3 }\n'


def loaded(folder, limit_state, more=""):
    (folder / "p.toml").write_text(f"{LOAD}{more}\n{limit_state}", encoding="utf-8")
    return reliab.load(folder / "p.toml")


def curve(table, source=f"points = {POINTS}"):
    return f'[{table}]\nname = "fragility"\ninputs.load = "h"\n{source}\n'


@pytest.mark.parametrize("solver", ["form", "integration", "auto"])
def test_a_normal_strength_against_a_normal_load(solver):
    result = reliab.solve(reliab.Problem(Fragility(points=POINTS), {"load": ot.Normal(3, 0.3)}), solver)
    assert (result.beta, result.warnings) == (pytest.approx(4, abs=0.02), ())
    assert result.alpha == pytest.approx({"load": -0.6, "fragility_strength": 0.8}, abs=0.05)


@pytest.mark.parametrize(
    "text",
    [
        "load,probability\n" + "".join(f"{level},{p!r}\n" for level, p in POINTS),
        "".join(f"{level} {p!r}\n" for level, p in POINTS),
        "Beta;Waterstand [m+NAP]\n-2,5;6\n5;3\n",
    ],
    ids=["probabilities", "no header", "betas"],
)
def test_a_file_beside_the_problem(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    problem = loaded(tmp_path, curve("limit_state", 'file = "curve.csv"'))
    assert reliab.solve(problem, "form").beta == pytest.approx(4, abs=1e-4)
    assert problem.model.held == ("fragility_strength",)


def test_curves_in_a_system_are_independent_unless_the_problem_gives_their_strength(tmp_path):
    both = curve("limit_state.parallel.a") + curve("limit_state.parallel.b")
    apart = reliab.solve(loaded(tmp_path, both).with_values({"h": 4.6}), "integration")
    assert apart.probability == pytest.approx(ndtr(-1) ** 2, rel=0.02)
    shared = loaded(tmp_path, both, 'variables.fragility_strength = { distribution = "normal", mean = 0, std = 1 }')
    assert reliab.solve(shared.with_values({"h": 4.6}), "integration").probability == pytest.approx(ndtr(-1), rel=0.02)


def test_next_to_certainty_the_probability_is_linear():
    problem = reliab.Problem(Fragility(points=[(1, 0), (2, 1)]), {"load": ot.Exponential(5)})
    result = reliab.solve(problem, "integration")
    assert (result.probability, result.warnings) == (pytest.approx((math.exp(-5) - math.exp(-10)) / 5, rel=0.02), ())


def test_a_design_point_beyond_the_points_gets_a_warning():
    result = reliab.solve(reliab.Problem(Fragility(points=POINTS[1:]), {"load": ot.Normal(3, 0.3)}), "form")
    assert "load is 3.72 at the design point, outside the range 4.5" in result.warnings[0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "either points"),
        ("points = [[1, 0.1]]", "two points or more"),
        ("points = [[1, 0.1], [1, 0.2]]", "two points at 1"),
        ("points = [[1, 3.1], [2, 0.2]]", "should be a probability"),
        ("file = 3", "a file's name in quotes"),
    ],
)
def test_refusals(tmp_path, source, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, curve("limit_state", source))
