"""What the Python interface is given has an effect, or is refused."""

import dataclasses
import functools
import itertools
import math
import pickle

import numpy as np
import openturns as ot
import pytest
from scipy.special import ndtr

import reliab

MARGIN = {"R": ot.Normal(10, 3), "S": ot.Normal(0, 4)}


@reliab.limit_state("wrapped-margin", units={"R": "kN"}, level="R")
def margin(R, S):
    return R - S


def test_a_wrapper_is_called_and_may_have_inputs_of_its_own():
    @functools.wraps(margin)
    def passing_on(*arguments, **keywords):
        return margin(*arguments, **keywords) - 5

    @functools.wraps(margin)
    def factored(R, S, factor=0.75):
        return margin(R, factor * S)

    problem = reliab.Problem(passing_on, MARGIN)
    assert reliab.solve(problem, "form").beta == pytest.approx(1)
    assert problem.units["R"] == "kN" and problem.limit_state.level is None
    assert reliab.solve(reliab.Problem(factored, MARGIN, {"factor": 0}), "form").beta == pytest.approx(10 / 3)
    assert reliab.solve(reliab.Problem(reliab.series(passing_on, margin), MARGIN), "form").beta == pytest.approx(1)


def test_the_decorator_applies_to_a_settings_class():
    @reliab.limit_state("decorated-wall", units={"S": "m"}, valid={"S": (0, 2)}, budget=500)
    class Wall(reliab.LimitStateSettings):
        height: float

        def build(self):
            return reliab.LimitState("wall", lambda S: self.height - S, ("S",), units={"Z": "m"})

    problem = reliab.Problem(Wall(height=12), MARGIN)
    assert problem.units == {"S": "m", "Z": "m"}
    assert "outside the range 0 to 2" in reliab.solve(problem, "form").warnings[0]
    assert reliab.solve(problem, "monte-carlo").evaluations <= 500


GUMBEL = {"distribution": "gumbel", "location": 4, "scale": 0.5}


@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize(
    ("distribution", "table", "values", "median"),
    [
        (ot.Gumbel(0.5, 4), GUMBEL, {"mean": 5, "scale": 2}, 5 - 2 * np.euler_gamma - 2 * math.log(math.log(2))),
        (ot.Uniform(0, 1), {"distribution": "uniform", "lower": 0, "upper": 1}, {"lower": 10, "upper": 14}, 12),
        (
            ot.LogNormal(0, 0.2),
            {"distribution": "lognormal", "mean_log": 0, "std_log": 0.2},
            {"mean": 3, "std_log": 0.5},
            3 * math.exp(-0.125),
        ),
        (
            ot.LogNormal(0, 0.2),
            {"distribution": "lognormal", "mean": 1, "std": 0.2},
            {"mean": 3, "cov": 0.5},
            3 / math.sqrt(1.25),
        ),
        (
            ot.WeibullMin(1, 2),
            {"distribution": "weibull", "mean": 1, "std": 0.3},
            {"mean": 4, "shape": 1},
            4 * math.log(2),
        ),
    ],
)
def test_keys_of_one_variable_hold_together_in_any_order(tmp_path, from_file, distribution, table, values, median):
    path = tmp_path / "p.toml"
    path.write_text(
        'limit_state.expression = "10 - S"\n' + "".join(f"variables.S.{k} = {v!r}\n" for k, v in table.items())
    )
    problem = reliab.load(path) if from_file else reliab.Problem(lambda S: 10 - S, {"S": distribution})
    for order in itertools.permutations(values):
        assert problem.with_values({f"S.{key}": values[key] for key in order}).value_of("S") == pytest.approx(median)


def test_values_that_contradict_each_other_are_refused():
    problem = reliab.Problem(lambda R, S: R - S, {"R": ot.Normal(9, 1), "S": ot.Gumbel(0.5, 4)})
    with pytest.raises(reliab.InputError, match="no gumbel distribution with scale = 1 and std = 5"):
        problem.with_values({"S.std": 5, "S.scale": 1})
    with pytest.raises(reliab.InputError, match="no effect"):
        problem.with_values({"S.mean": 5, "S": 3})


def test_a_copy_of_a_result_keeps_beta_and_probability_together():
    result = reliab.Result(probability=1e-3, frequency=2e-3, interval=(9e-4, 1.1e-3))
    for original in (result, pickle.loads(pickle.dumps(result))):
        for change in ({"probability": ndtr(-2)}, {"beta": 2}):
            copy = dataclasses.replace(original, **change)
            assert (copy.beta, copy.probability, copy.frequency) == pytest.approx((2, ndtr(-2), 2 * ndtr(-2)))
            assert copy.interval is None
    assert dataclasses.replace(reliab.Result(beta=-12), message="certain").beta == -12
    assert reliab.Result(probability=0.5, beta=3).beta == 0


PLACES = """
limit_state.expression = "{z}"
variables.wind_speed = {{ distribution = "gumbel", location = 18, scale = 2.2 }}
parameters = {{ water_level = 0, wind_direction = 270 }}
site = [{parts}]
"""
LONG, SHORT = (f'kind = "bretschneider", fetch = {fetch}, bottom_level = -5' for fetch in (20000, 2000))
DAM = 'kind = "dam", level = -0.5'


def at_places(tmp_path, z, *parts):
    (tmp_path / "p.toml").write_text(PLACES.format(z=z, parts=", ".join(f"{{ {part} }}" for part in parts)))
    return reliab.load(tmp_path / "p.toml")


@pytest.mark.parametrize("parts", [(LONG, SHORT), (LONG, DAM, SHORT)])
def test_a_site_part_without_effect_is_refused(tmp_path, parts):
    with pytest.raises(reliab.InputError, match=r"both give significant_wave_height.*prefix"):
        at_places(tmp_path, "1.5 - significant_wave_height", *parts)


def test_places_with_a_prefix_have_the_loads_that_each_has_alone(tmp_path):
    parts = [f'{part}, prefix = "{name}"' for part, name in ((LONG, "north"), (SHORT, "south"), (DAM, "north"))]
    both = at_places(tmp_path, "2 - north_significant_wave_height - south_significant_wave_height", *parts)
    wind = {"wind_speed": np.array([15.0, 30.0])}
    for name, own in (("north", (LONG, DAM)), ("south", (SHORT,))):
        alone = at_places(tmp_path, "1.5 - significant_wave_height", *own).local(wind)["significant_wave_height"]
        assert pickle.loads(pickle.dumps(both)).local(wind)[f"{name}_significant_wave_height"] == pytest.approx(alone)
    assert both.units["south_peak_period"] == "s"
    assert reliab.solve(both, "form").converged


def test_a_misspelt_setting_is_refused_in_our_words():
    class Wall(reliab.LimitStateSettings):
        height: float

        def build(self): ...

    with pytest.raises(reliab.InputError, match="Did you mean 'height'"):
        Wall(heigth=4)
