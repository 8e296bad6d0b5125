"""Polygons, head lines, states, loads and Uplift-Van, as a problem file states them by hand. All is illustrative."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from reliab import InputError
from reliab_limit_states.inner_slope import InnerSlope
from reliab_limit_states.slopes.kernel.walks import probe

SURFACE = [(-30, 6), (0, 6), (15, 0), (60, 0)]
CLAY = {"name": "clay", "unit_weight": 16, "strength_ratio": 0.3, "strength_exponent": 0.8}
SAND = {"name": "sand", "unit_weight": 20, "friction_angle": 33}
LAYERS = [CLAY | {"bottom": -4}, SAND | {"bottom": -15}]
POLYGONS = [
    CLAY | {"polygon": [*SURFACE, (60, -4), (-30, -4)]},
    SAND | {"polygon": [(-30, -4), (-30, -15), (60, -15), (60, -4)]},
]
POP = {"state_points": [{"layer": "clay", "pop": 20}]}
CIRCLE = {"plane": {"centre": (9, 12), "radius": 15}, "slices": 200}


def slope(*stages, **keys):
    return InnerSlope(**{"surface": SURFACE, "layers": LAYERS, "stages": stages, **keys})


def factor(*stages, **keys):
    return slope(*stages, **keys).build().function()[1]["factor_of_safety"][0]


def flood(head):
    reference_lines = [{"points": -4, "head": "aquifer"}]
    return {"phreatic_line": 0, "head_lines": {"aquifer": head}, "reference_lines": reference_lines}


def effective_stress(stage, x, z, **inputs):
    built = slope(stage).build().function
    conditions = built.sampler.conditions(inputs, built.situations(inputs)[0]).sample(0)
    return probe(built.section.ground, conditions, 0, float(x), float(z))[0]


@settings(max_examples=15)
@given(st.floats(0, 6), st.floats(0.1, 3.9))
def test_the_head_is_linear_up_to_the_aquifer_and_cannot_more_than_lift_the_soil(head, depth):
    pore = 9.81 * (head * depth / 4 + depth)
    assert effective_stress(flood("h"), 30, -depth, h=head) == pytest.approx(max(16 * depth - pore, 0), abs=1e-9)


def test_a_load_that_has_not_consolidated_rests_on_the_pore_water():
    load = {"load": 40, "start": 25, "end": 35, "consolidation": {"clay": 0.25}}
    stage = {"phreatic_line": -1, "uniform_loads": [load]}
    assert effective_stress(stage, 30, -0.5) == pytest.approx(8 + 40)
    assert effective_stress(stage, 30, -2) == pytest.approx(32 - 9.81 + 10)
    assert effective_stress(stage, 30, -5) == pytest.approx(84 - 4 * 9.81 + 40)


def test_an_excavation_is_a_lower_surface():
    ditch = [(18, 0), (20, -2), (22, -2), (24, 0)]
    dug = factor(POP | {"excavations": [[(17, 1), *ditch[1:3], (25, 1)]]})
    assert dug == pytest.approx(factor(POP, surface=[*SURFACE[:3], *ditch, SURFACE[3]]))


def test_polygons_are_layers_and_one_within_another_counts():
    assert factor(POP, surface=None, layers=POLYGONS) == pytest.approx(factor(POP))
    whole = SAND | {"polygon": [*SURFACE, (60, -15), (-30, -15)]}
    assert factor(POP, surface=None, layers=[whole, POLYGONS[0]]) == pytest.approx(factor(POP))


@pytest.mark.parametrize("state", [{"ocr": 1 + 20 / 32}, {"yield_stress": 52}])
def test_a_state_point_gives_its_layer_one_pop(state):
    point = {"state_points": [{"layer": "clay", "point": (30, -2), **state}]}  # where σ′ is 32 kPa
    assert factor(point, search=CIRCLE) == pytest.approx(factor(POP, search=CIRCLE))


def circle_by_quadrature(strength):
    """The dry slope on `CIRCLE`, which stays in the clay; `strength` is a function of σ′ and the level."""
    entry, leave = 9 - np.sqrt(15**2 - 6**2), 18

    def stress(x):
        return 16 * (np.interp(x, *np.transpose(SURFACE)) - 12 + np.sqrt(15**2 - (x - 9) ** 2))

    def resisting(angle):
        return 15**2 * strength(max(stress(9 + 15 * np.sin(angle)), 1e-12), 12 - 15 * np.cos(angle))

    driving = quad(lambda x: stress(x) * (9 - x), entry, leave, points=[0, 15])[0]
    return quad(resisting, *np.arcsin([(entry - 9) / 15, 0.6]), points=[-0.6435, 0.4115])[0] / driving


def test_the_pop_is_linear_between_state_lines():
    lines = [
        {"points": z, "values": [{"above": {"pop": pop}, "below": {"pop": pop}}]} for z, pop in ((4, 40), (-2, 10))
    ]
    expected = circle_by_quadrature(lambda s, z: 0.3 * s * (1 + np.interp(z, [-2, 4], [10, 40]) / s) ** 0.8)
    assert factor({"state_lines": lines}, search=CIRCLE) == pytest.approx(expected, rel=1e-3)


def test_the_soil_remembers_a_load_that_is_gone():
    preloaded = {"uniform_loads": [{"load": 20, "start": -30, "end": 60}]}
    expected = circle_by_quadrature(lambda s, z: 0.3 * s * (1 + 20 / s) ** 0.8)
    assert factor(preloaded, {}, search=CIRCLE) == pytest.approx(expected, rel=1e-3)


def test_without_dilatancy_the_friction_is_the_sine():
    sand = [SAND | {"bottom": -15, "dilatancy": 0}]
    found = factor(layers=sand, search={"minimum_depth": 0.05})
    assert found == pytest.approx(np.sin(np.radians(33)) * 2.5, rel=0.002)  # the infinite slope


def test_uplift_van_on_one_centre_is_bishop():
    plane = CIRCLE | {"plane": CIRCLE["plane"] | {"passive_centre": (9, 12)}}
    found = factor(POP, flood(2), method="uplift-van", search=plane)
    assert found == pytest.approx(factor(POP, flood(2), search=CIRCLE), rel=1e-3)


def test_uplift_draws_the_plane_out_along_the_aquifer():
    ditch = {"excavations": [[(24, 1), (26, -2.5), (30, -2.5), (32, 1)]]}
    stages = (POP | flood(0) | ditch, flood(2.6) | ditch)
    circle = slope(*stages, search={"entry": (-10, 0)}).critical_circle()
    plane = slope(*stages, method="uplift-van", search={"entry": (-10, 0)}).critical_circle()
    assert plane.tangent_level == pytest.approx(-4, abs=0.5)
    assert plane.passive_centre[0] > plane.centre[0] + 3
    assert plane.factor_of_safety < circle.factor_of_safety


def test_no_plane_crosses_a_forbidden_line():
    free = slope(POP).critical_circle()
    walled = slope(POP, search={"forbidden_lines": [[(8, 5), (8, -4.5)]], "entry": (-30, 0), "exit": (15, 60)})
    plane = walled.critical_circle()
    assert np.interp(8, *free.arc[::-1].T) > -4.5 >= np.interp(8, *plane.arc[::-1].T) - 0.01
    assert plane.factor_of_safety > free.factor_of_safety


@pytest.mark.parametrize(
    ("stage", "keys", "words"),
    [
        ({"state_points": [{"layer": "klay", "pop": 1}]}, {}, "Did you mean 'clay'?"),
        ({"state_points": [{"layer": "clay", "ocr": 2}]}, {}, "needs the point"),
        (flood(1) | {"head_lines": {}}, {}, "unknown head line 'aquifer'"),
        (flood(1) | {"phreatic_line": None}, {}, "need a phreatic_line"),
        ({"excavations": [[(0, -20), (5, -20)]]}, {}, "under all soil"),
        ({}, {"phreatic_line": 1}, "each has its own phreatic_line"),
        ({}, {"layers": POLYGONS}, "polygons make their own surface"),
        ({}, {"surface": None}, "'surface' is missing"),
        ({}, {"search": {"plane": {"centre": (9, 40), "radius": 5}}}, "is no slip plane"),
        ({}, {"search": CIRCLE, "method": "uplift-van"}, "passive_centre"),
        (
            {},
            {"surface": None, "layers": [POLYGONS[0], SAND | {"polygon": [(-30, -5), (60, -5), (0, -15)]}]},
            "there is no soil at x = -15 from level -5 to -4",
        ),
        (
            {},
            {"surface": None, "layers": [POLYGONS[0], SAND | {"polygon": [(-30, -4), (60, 2), (60, -9), (-30, -9)]}]},
            "cross near",
        ),
    ],
)
def test_refusals(stage, keys, words):
    with pytest.raises(InputError) as refusal:
        slope(stage, **keys).build()
    assert words in str(refusal.value)
