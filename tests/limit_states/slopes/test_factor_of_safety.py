"""Bishop's method and the search, against published slopes, a peer and a plain second implementation."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from reliab_limit_states.outer_slope import OuterSlope
from reliab_limit_states.slopes import search
from reliab_limit_states.slopes.kernel.arrays import Plane

seeded = settings(max_examples=15)


def layer(bottom, unit_weight, cohesion, friction_angle):
    return {"name": "soil", **locals()}


def drawdown(high, low, **more):
    return [{"situation": "drawdown", "high_water_level": high, "low_water_level": low, **more}]


def factor(**keys):
    return OuterSlope(**keys).build().function()[1]["factor_of_safety"][0]


def test_acads_1a():
    surface = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    assert factor(surface=surface, layers=[layer(-10, 20, 3, 19.6)]) == pytest.approx(0.985, rel=0.003)


DAM = {"surface": [(-100, 0), (0, 0), (300, 100), (500, 100)], "water_unit_weight": 62.4}  # feet and pounds


@pytest.mark.parametrize(("water_level", "expected"), [(0, 1.20), (50, 1.415), (100, 2.57)])
def test_morgenstern_drawdown(water_level, expected):
    found = factor(**DAM, layers=[layer(0, 124.8, 312, 30)], loads=drawdown(100, water_level))
    assert found == pytest.approx(expected, rel=0.005)


def test_a_submerged_slope_is_a_dry_one_with_buoyant_weight():
    dry = factor(**DAM, layers=[layer(0, 62.4, 312, 30)])
    assert dry == pytest.approx(2.58, rel=0.005)
    assert factor(**DAM, layers=[layer(0, 124.8, 312, 30)], loads=drawdown(900, 900)) == pytest.approx(dry, rel=1e-3)


@pytest.mark.parametrize(("run", "stability_number"), [(10 / np.sqrt(3), 0.191), (0, 0.261)])
def test_taylor_at_60_degrees_and_vertical(run, stability_number):
    surface = [(-30, 0), (0, 0), (run, 10), (40, 10)]
    found = factor(surface=surface, layers=[layer(-10, 20, stability_number * 20 * 10, 0)])
    assert found == pytest.approx(1.0, rel=0.005)


def test_sand_tends_to_the_infinite_slope():
    surface = [(-20, 0), (0, 0), (20, 10), (50, 10)]
    found = factor(surface=surface, layers=[layer(-10, 20, 0, 35)], search={"minimum_depth": 0.05})
    assert found == pytest.approx(np.tan(np.radians(35)) * 2, rel=0.001)


@pytest.mark.parametrize(
    ("more", "pyslope"),
    [
        ({}, 1.658),
        ({"traffic": {}}, 1.596),
        ({"loads": drawdown(0, 0)}, 1.535),
        ({"loads": drawdown(4, 0)}, 1.113),
    ],
)
def test_layered_slope_against_pyslope(more, pyslope):
    """pyslope 1.4.0 with 10,000 circles of 100 slices; tests/benchmarks/outer_slope.py runs it anew."""
    layers = [layer(5, 18, 5, 28), layer(-2, 16, 8, 20), layer(-17, 20, 1, 33)]
    found = factor(surface=[(-40, 0), (0, 0), (20, 8), (60, 8)], layers=layers, **more)
    assert found == pytest.approx(pyslope, rel=0.01)


# An illustrative dike with every feature: a berm, a narrow crest, sloping layers, both kinds of strength.
SURFACE = [(-30, 0), (0, 0), (6, 2.5), (9, 2.7), (17, 6), (20, 6), (32, -1), (60, -1)]
BOTTOMS = [[(0, 0.5), (30, -1.5)], [(-30, -2), (10, -3.5), (40, -3)], [(0, -12), (1, -12)]]
DAILY = [(0, -0.5), (18, 1.5), (32, -1.2)]
RESPONSE = [(12, 1), (32, 0)]


def dike(**more):
    clay = {"strength_ratio": "ratio", "strength_exponent": 0.8, "pop": 20, "friction_angle": 30, "cohesion": 3}
    peat = {"strength_ratio": 0.35, "strength_exponent": 0.9, "pop": "pop"}
    return OuterSlope(
        surface=SURFACE,
        layers=[
            {"name": "clay", "bottom": BOTTOMS[0], "unit_weight": 17, "saturated_unit_weight": 19, **clay},
            {"name": "peat", "bottom": BOTTOMS[1], "unit_weight": 11, **peat},
            {"name": "sand", "bottom": BOTTOMS[2], "unit_weight": 20, "friction_angle": 32},
        ],
        phreatic_line=DAILY,
        phreatic_response=RESPONSE,
        traffic={},
        loads=drawdown(5.5, "low", lag=0.8),
        **more,
    )


def plain_bishop(centre, radius, exit_x, entry_x, ratio, pop, low):
    """The same dike in total stresses, with thin upright slices and the water's pressure on the surface."""

    def at(points, x):
        return np.interp(x, *np.transpose(points))

    edges = np.linspace(exit_x, entry_x, 4001)
    x, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    sin = (x - centre[0]) / radius
    cos = np.sqrt(1 - sin**2)
    base, ground = centre[1] - radius * cos, at(SURFACE, x)
    under_clay, under_peat = (np.clip(at(bottom, x), base, ground) for bottom in BOTTOMS[:2])

    def weight(phreatic):
        wet = np.clip(phreatic, under_clay, ground)
        return 17 * (ground - wet) + 19 * (wet - under_clay) + 11 * (under_clay - under_peat) + 20 * (under_peat - base)

    daily = at(DAILY, x)
    phreatic = np.minimum(daily + at(RESPONSE, x) * np.maximum(low + 0.8 * (5.5 - low) - daily, 0), ground)
    daily = np.minimum(daily, ground)
    pond = 9.81 * np.maximum(low - ground, 0) * (x < 17)
    pore = 9.81 * np.maximum(phreatic - base, 0) + pond
    effective = weight(phreatic) + pond - pore
    daily_effective = weight(daily) - 9.81 * np.maximum(daily - base, 0)
    total = weight(phreatic) + pond + 13.3 * ((x > 17) & (x < 19.5))

    def undrained(s, m, pop):
        return s * effective * np.maximum((daily_effective + pop) / effective, 1) ** m

    soil = [under_peat > base, under_clay > base, phreatic > base]
    cohesion = np.select(soil, [0, undrained(0.35, 0.9, pop), undrained(ratio, 0.8, 20)], 3)
    tan = np.tan(np.radians(np.select(soil, [32, 0, 0], 30)))
    thrust = (pond * np.diff(at(SURFACE, edges)) * (centre[1] - ground)).sum()
    driving = (total * width * sin).sum() - thrust / radius
    strength = (cohesion + (total - pore) * tan) * width
    return brentq(lambda f: (strength / (cos + sin * tan / f)).sum() / driving - f, 0.5, 100)


@seeded
@given(st.floats(0.2, 0.5), st.floats(5, 60), st.floats(-1, 5))
def test_the_critical_circle_agrees_with_a_plain_implementation(ratio, pop, low):
    circle = dike().critical_circle(ratio=ratio, pop=pop, low=low)
    expected = plain_bishop(circle.centre, circle.radius, circle.exit[0], circle.entry[0], ratio, pop, low)
    assert circle.factor_of_safety == pytest.approx(expected, rel=0.007)


def test_no_water_stands_behind_the_crest():
    """The circle enters the inner slope 3.5 m under the outer water level."""
    slope = dike(search={"exit": (-3, -3), "entry": (30, 30), "slices": 400})
    circle = slope.critical_circle(ratio=0.3, pop=20, low=3.7)
    assert circle.factor_of_safety == pytest.approx(
        plain_bishop(circle.centre, circle.radius, -3, 30, 0.3, 20, 3.7), rel=0.005
    )


def test_arcs_touch_the_layers_and_stay_under_the_surface():
    search, random = dike().build().function.search, np.random.default_rng(1)
    ends = np.column_stack([random.uniform(-35, 0, 200), random.uniform(-17, 20, 200)])  # mirrored, as in the kernel

    def clearances(depth, lines):
        planes, _ = search.planes_at(np.column_stack([ends, np.tile([depth, 1, 1], (len(ends), 1))]))
        x, z = np.transpose([Plane(*row).outline() for row in planes if np.isfinite(row[0])])
        return np.array([z - np.interp(-x, *np.transpose(points)) for points in lines])

    shallowest, deepest = clearances(0, [SURFACE])[0], clearances(3, BOTTOMS)
    assert shallowest.max() < 1e-6
    assert shallowest.min(axis=0).max() < -search.minimum_depth + 0.01
    assert deepest[2].min() > -1e-5
    touching = [np.abs(clearances(depth, BOTTOMS)[1].min(axis=0)) < 0.005 for depth in (1, 2)]
    passing = (clearances(0, BOTTOMS)[1].min(axis=0) > 0) & (deepest[1].min(axis=0) < 0)  # the bottom of the peat
    assert passing.sum() > 20
    assert np.any(touching, axis=0)[passing].all()


@pytest.mark.parametrize("method", ["bishop", "uplift-van"])
@pytest.mark.parametrize("values", [(0.15, 60, 0), (0.5, 5, 0), (0.3, 25, 3), (0.6, 90, 1)])
def test_no_random_plane_beats_the_search(values, method):
    inputs = dict(zip(("ratio", "pop", "low"), values, strict=True))
    slope = dike(method=method).build().function
    planes = np.random.default_rng(2).uniform([-15, 2, -10, 0, -6], [5, 25, 10, 12, 4], (40_000, 5))
    if method == "bishop":
        planes[:, 2:4] = planes[:, :2]
    conditions = slope.sampler.conditions(inputs, slope.situations(inputs)[0]).sample(0)
    least = slope.search.factors(conditions, planes)[0].min()
    assert 0.9 * least < slope(**inputs)[1]["factor_of_safety"][0] < 1.005 * least


def test_the_circle_follows_the_soil():
    weak_clay = dike().critical_circle(ratio=0.1, pop=60, low=0)
    weak_peat = dike().critical_circle(ratio=0.5, pop=5, low=0)
    assert weak_clay.arc[:, 1].min() > -0.5
    assert weak_peat.arc[:, 1].min() < -2.5


def test_a_sample_does_not_depend_on_its_company():
    slope, random = dike().build().function, np.random.default_rng(3)
    inputs = {"ratio": random.uniform(0.1, 0.5, 260), "pop": random.uniform(0, 60, 260), "low": np.linspace(-1, 4, 260)}
    together = slope(**inputs)[0]
    for i in (0, 17, 255, 259):
        alone = slope(**{name: each[i : i + 1] for name, each in inputs.items()})[0]
        assert alone == pytest.approx(together[i], abs=1e-10)


def test_z_is_smooth_and_rises_with_the_strength():
    z = dike().build().function(ratio=0.3, pop=np.linspace(10, 12, 41), low=0.0)[0]
    assert np.diff(z) == pytest.approx(np.diff(z).mean(), rel=0.15)
    assert np.diff(z).min() > 0


def test_memory_does_not_grow_with_the_samples():
    surface, search = [(-20, 0), (0, 0), (20, 10), (50, 10)], {"nodes": 6, "slices": 10}
    slope = OuterSlope(surface=surface, layers=[layer(-10, 20, "c", 20)], search=search).build().function

    def peak(samples):
        tracemalloc.start()
        slope(c=np.linspace(1, 20, samples))
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(2560) - peak(512) < 1000 * 2048  # bytes; one sample's circles alone would take far more


@seeded
@given(st.floats(0.1, 10), st.floats(-1e5, 1e5), st.floats(-50, 50), st.floats(1, 4), st.floats(1, 30))
def test_moving_and_scaling_a_slope_changes_nothing(scale, dx, dz, cotangent, cohesion):
    def moved(scale, dx, dz):
        surface = np.array([(-30, 0), (0, 0), (10 * cotangent, 10), (70, 10)]) * scale + (dx, dz)
        loads = drawdown(8 * scale + dz, 2 * scale + dz)
        return factor(surface=surface.tolist(), layers=[layer(dz - 9 * scale, 19, cohesion * scale, 25)], loads=loads)

    assert moved(scale, dx, dz) == pytest.approx(moved(1, 0, 0), rel=0.002)


def test_a_surveyed_surface_gives_the_same_answer_in_little_memory():
    x = np.linspace(-20, 50, 701)
    surface = np.column_stack([x, np.interp(x, [0, 20], [0, 10])]).tolist()
    tracemalloc.start()
    found = factor(surface=surface, layers=[layer(-10, 20, 3, 19.6)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == pytest.approx(0.985, rel=0.003)  # ACADS 1(a)
    assert peak < 50e6


def test_a_summer_dike_far_in_front_is_searched_even_on_few_nodes():
    summer_dike = [(-200, 0), (-101, 0), (-100, 0.01), (-98, 3), (-96, 3), (-80, 0)]
    keys = {"layers": [layer(-10, 18, 4, 25)], "search": {"nodes": 4, "minimum_depth": 0.6}}
    both = factor(surface=[*summer_dike, (0, 0), (24, 6), (60, 6)], **keys)
    assert both == pytest.approx(factor(surface=summer_dike, **keys), rel=0.002)


def test_a_search_that_is_too_coarse_says_which_key_to_raise(monkeypatch):
    monkeypatch.setattr(search, "MARGINS", search.MARGINS[:1])  # the default search stays on its seeds
    warnings = dike().critical_circle(ratio=0.3, pop=25, low=3).warnings
    assert any("Set search.nodes = 64." in warning for warning in warnings)


BERM = [(-30, 0), (0, 0), (9, 3), (24, 3), (33, 6), (60, 6)]


@pytest.mark.parametrize(("start", "width"), [(18, 0.8), (15, 2.0), (-12, 1.5)])
def test_a_narrow_load_punches_through_wherever_it_stands(start, width):
    """Fellenius's circle under a strip load on clay: F = 5.52 c / q."""
    traffic, options = {"load": 150, "start": start, "width": width}, {"rigid_base": True, "minimum_depth": 0.3}
    found = factor(surface=BERM, layers=[layer(-3, 18, 30, 0)], traffic=traffic, search=options)
    assert found == pytest.approx(5.52 * 30 / 150, rel=0.005)


def test_a_load_that_sinks_into_the_crest_is_reported():
    keys = {"surface": BERM, "layers": [layer(-3, 18, 30, 0)], "traffic": {"load": 150, "start": 45, "width": 1.5}}
    warnings = OuterSlope(**keys, search={"rigid_base": True}).critical_circle().warnings
    assert any("sinks into the crest has a factor of safety of 1.10" in warning for warning in warnings)
    assert factor(**keys, search={"exit": (-30, 46.5)}) == pytest.approx(5.52 * 30 / 150, rel=0.005)


def test_a_slope_drawn_the_other_way_round_is_recognised():
    surface = [(-60, 9.8), (-35, 9.8), (-30, 10), (-20, 10), (0, 0), (20, 0)]
    keys = {"surface": surface, "layers": [layer(-10, 20, 3, 19.6)]}
    guessed = OuterSlope(**keys).critical_circle()
    assert guessed.factor_of_safety == pytest.approx(0.985, rel=0.003)  # ACADS 1(a)
    assert "taken to be the one on the right" in guessed.warnings[0]
    assert OuterSlope(**keys, water_side="right").critical_circle().warnings == ()


@pytest.mark.parametrize("method", ["bishop", "uplift-van"])
def test_a_mirrored_dike_has_the_same_factor(method):
    def mirrored(points):
        return [(-x, z) for x, z in points[::-1]]

    keys, values = dike(method=method).model_dump(exclude_unset=True), {"ratio": 0.3, "pop": 20, "low": 1}
    keys |= {key: mirrored(keys[key]) for key in ("surface", "phreatic_line", "phreatic_response")}
    keys["layers"] = [each | {"bottom": mirrored(each["bottom"])} for each in keys["layers"]]
    left, right = dike(method=method).build(), OuterSlope(**keys, water_side="right").build()
    assert right.function(**values)[0] == pytest.approx(left.function(**values)[0], abs=1e-4)
