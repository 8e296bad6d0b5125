"""Load situations, warnings and refusals of the outer slope."""

import pickle

import numpy as np
import pytest

from reliab.base.errors import InputError
from reliab_limit_states.outer_slope import OuterSlope
from reliab_limit_states.slopes.loads import Load

CLAY = {"name": "clay", "bottom": -12, "unit_weight": 18, "cohesion": 6, "friction_angle": 22}
SURFACE = [[-30, 0], [0, 0], [18, 7], [45, 7]]
STAGE = [[0, -1], [2000, 0], [4000, 2], [20000, 6]]
WAVE = {"stage_discharge": STAGE, "peak_discharge": 16750}
STORM = {"high_water_level": 6, "level_after_one_day": 3}


def slope(**keys):
    return OuterSlope.checked({"surface": SURFACE, "layers": [CLAY], **keys}, "limit_state")


def levels(**keys):
    return [(each.high_water_level, each.water_level) for each in Load(**keys).situations({})]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"situation": "river", "river": "rhine", **WAVE}, [(5.1875, 1.8525)]),  # 3852.5 m³/s remains
        ({"situation": "river", "river": "ijssel", **WAVE}, [(5.1875, 1.8525)]),
        ({"situation": "river", "river": "meuse", **WAVE}, [(5.1875, 0.345)]),  # 2345 m³/s
        ({"situation": "river", "river": "rhine", "stage_discharge": STAGE, "high_water_level": 5}, [(5, 1.68)]),
        ({"situation": "lake", "high_water_level": 2.5, "target_level": -0.4}, [(2.5, -0.4)]),
        ({"situation": "coast", "high_water_level": 5, "spring_low_water": -2}, [(5, -2)]),
        (
            {"situation": "lower-rivers", "river": "meuse", "tidal_amplitude": 0.5, **WAVE, **STORM},
            [(5.1875, -0.155), (6, 3)],
        ),
        ({"situation": "delta", "remaining_discharge": 0.2, **WAVE, **STORM}, [(5.1875, 1.35), (6, 3)]),
    ],
)
def test_the_fall_of_each_water_system(keys, expected):
    assert np.array(levels(**keys)) == pytest.approx(np.array(expected))


def test_rain_raises_the_phreatic_line_by_a_metre():
    rain = slope(phreatic_line=2, loads=[{"situation": "rain", "water_level": 1}]).critical_circle()
    raised = slope(phreatic_line=3, loads=[{"situation": "steady", "water_level": 1}]).critical_circle()
    assert rain.factor_of_safety == pytest.approx(raised.factor_of_safety)
    assert rain.phreatic_line[-1, 1] == 3


def test_without_lag_a_fall_ends_in_the_steady_state():
    fall = {"situation": "drawdown", "high_water_level": 6, "low_water_level": 1, "lag": "lag"}
    factors = slope(loads=[fall]).build().function(lag=np.array([0, 0.5, 1]))[1]["factor_of_safety"]
    steady = slope(loads=[{"situation": "steady", "water_level": 1}]).critical_circle()
    assert factors[0] == pytest.approx(steady.factor_of_safety)
    assert factors[0] > factors[1] > factors[2]


def test_the_worst_situation_governs_each_sample():
    loads = [
        {"situation": "rain", "water_level": 0, "rise": 3},
        {"situation": "lake", "high_water_level": "high", "target_level": 0.5},
    ]
    high = np.array([1.0, 6.5])
    z, details = slope(loads=loads).build().function(high=high)
    rain, lake = slope(loads=loads[:1]).build().function()[0], slope(loads=loads[1:]).build().function(high=high)[0]
    assert z == pytest.approx(np.minimum(rain, lake))
    assert details["outer_water_level"].tolist() == [0, 0.5]


def test_the_model_factor_divides():
    z, details = slope(model_factor="m").build().function(m=np.array([1.0, 1.25]))
    assert z == pytest.approx(details["factor_of_safety"] / [1, 1.25] - 1)


def test_tails_are_cut_off_and_undefined_stays_undefined():
    function = slope(layers=[CLAY | {"cohesion": "c", "friction_angle": "phi"}]).build().function
    z = function(c=np.array([-3, 0, np.nan, 0]), phi=np.array([20, 20, 20, -5]))[0]
    assert z[0] == z[1]
    assert np.isnan(z[2])
    assert z[3] == pytest.approx(-1)
    assert "'c' is -3, but can only be 0 kPa or more" in function.diagnose(c=-3, phi=20)[1][0]
    with pytest.raises(InputError, match="'c' should be 0 kPa or more, not -3"):
        function(c=-3.0, phi=np.array([20.0]))


def test_the_limit_state_can_be_pickled():
    built = slope(layers=[CLAY | {"cohesion": "c"}]).build()
    assert (built.inputs, built.units["c"]) == (("c",), "kPa")
    assert pickle.loads(pickle.dumps(built)).function(c=5.0)[0] == built.function(c=5.0)[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"search": {"entry": [0, 15]}}, "its entry is at x = 15. Widen search.entry"),
        ({"search": {"exit": [4, 18]}}, "its exit is at x = 4. Widen search.exit"),
        ({"surface": [[0, 0], [18, 7], [45, 7]]}, "its exit is at x = 0. Extend the surface"),
        ({"layers": [CLAY | {"cohesion": 0}]}, "as shallow as search.minimum_depth allows (0.7 m)"),
        ({"layers": [CLAY | {"bottom": -0.2}]}, "touches the bottom of the lowest layer, 'clay'"),
        ({"loads": [{"situation": "lake", "high_water_level": 0, "target_level": 2}]}, "levels swapped"),
        ({"loads": [{"situation": "lake", "high_water_level": 8, "target_level": 2}]}, "above the crest"),
        (
            {"loads": [{"situation": "river", "river": "rhine", **WAVE, "peak_discharge": 21e3}]},
            "21000 m³/s lies outside",
        ),
    ],
)
def test_warnings(keys, words):
    assert any(words in warning for warning in slope(**keys).critical_circle().warnings)


def test_python_gets_the_same_refusals():
    with pytest.raises(InputError, match="the key 'layers' is missing"):
        OuterSlope(surface=SURFACE)


def test_a_sound_search_has_no_warning():
    assert slope().critical_circle().warnings == ()
    assert slope(layers=[CLAY | {"bottom": -0.2}], search={"rigid_base": True}).critical_circle().warnings == ()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"surface": [[0, 0], [10, 4], [8, 5]]}, "point 3 (8, 5) lies to the left of point 2 (10, 4)"),
        ({"surface": [[0, 5], [10, 5], [20, 0]], "water_side": "left"}, "no outer slope"),
        ({"surface": [[0, 5], [10, 5]]}, "no outer slope"),
        (
            {
                "layers": [
                    CLAY | {"name": "top", "bottom": [[0, -1], [20, -3]]},
                    CLAY | {"bottom": [[0, -4], [9, -1], [20, -4]]},
                ]
            },
            "'clay' (point 2 (9, -1)) lies 0.9 m above the bottom of 'top' "
            "(between point 1 (0, -1) and point 2 (20, -3))",
        ),
        ({"layers": [CLAY | {"bottom": 1}]}, "The lowest layer must lie under the whole surface"),
        ({"layers": [CLAY | {"bottom": [[5, -9], [1, -9]]}]}, "The bottom of 'clay' runs backwards"),
        ({"layers": [CLAY | {"bottom": "deep"}]}, "layers.1.bottom: should be a level, or points"),
        ({"layers": [CLAY | {"cohesion": -1}]}, "layers.1.cohesion: should be 0 kPa or more, not -1"),
        ({"layers": [CLAY | {"cohesion": "2,5"}]}, "should be a number such as 1.5"),
        ({"layers": [CLAY | {"cohesoin": 1}]}, "Did you mean 'cohesion'?"),
        ({"layers": [CLAY | {"pop": 10}]}, "also needs strength_ratio and strength_exponent"),
        ({"layers": [{"name": "peat", "bottom": -5, "unit_weight": 11}]}, "'peat' has no strength"),
        ({"phreatic_line": 2}, "needs a load situation"),
        ({"phreatic_response": 2, "loads": [{"situation": "steady", "water_level": 0}]}, "from 0 to 1"),
        ({"loads": [{"situation": "lake", "high_water_level": 2}]}, "'lake' needs 'target_level'"),
        ({"loads": [{"situation": "rain", "water_level": 2, "lag": 1}]}, "'rain' has no use for 'lag'"),
        ({"loads": [{"situation": "river", **WAVE}]}, "either 'river' or 'remaining_discharge'"),
        ({"loads": [{"situation": "river", "stage_discharge": [[1, 2], [3, 1]]}]}, "row 2 [3.0, 1.0] does not rise"),
        ({"traffic": {"start": 44}}, "The traffic load runs from x = 44 to 46.5"),
        ({"search": {"exit": [0, 50]}}, "search.exit runs from x = 0 to 50"),
        ({"search": {"minimum_depth": 50}}, "No circle fits"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError) as refusal:
        slope(**keys).build()
    assert words in str(refusal.value)
