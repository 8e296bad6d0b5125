import itertools
import pickle
from dataclasses import replace

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator, interp1d

import reliab
from reliab.base.errors import InputError
from reliab.core.evaluator import Evaluator
from reliab.water.local.load_table import Grid, LoadTable
from reliab.water.local.uncertainty import ModelError, ModelUncertainty


def from_nodes(table, loads, name):
    """A quantity as Z would be interpolated, which is the same whether or not rows share their nodes."""
    shared = table.nodes(loads)
    first, second = (
        nodes.interpolate(nodes.loads[name][:, None])[:, 0] for nodes in (shared, shared.for_each_row()[0])
    )
    assert first == pytest.approx(second)
    return first


@given(st.lists(st.integers(2, 4), min_size=1, max_size=4), st.integers(0, 1000))
def test_agrees_with_scipy_inside_and_outside_whatever_the_order_of_rows(shape, seed):
    rng = np.random.default_rng(seed)
    axes = {f"a{index}": np.cumsum(rng.uniform(0.5, 1, size)) for index, size in enumerate(shape)}
    values = rng.normal(size=shape)
    order = rng.permutation(values.size)
    rows = np.array(list(itertools.product(*axes.values())))[order]
    table = LoadTable.from_rows({**dict(zip(axes, rows.T, strict=True)), "h": values.ravel()[order]}, list(axes))
    points = rng.uniform(-1, 5, (20, len(shape)))
    expected = RegularGridInterpolator(tuple(axes.values()), values, bounds_error=False, fill_value=None)(points)
    loads = dict(zip(axes, points.T, strict=True))
    assert pickle.loads(pickle.dumps(table))(loads)["h"] == pytest.approx(expected)
    assert from_nodes(table, loads, "h") == pytest.approx(expected)


def by_direction():
    columns = {"wind_direction": [0, 0, 90, 90, 90], "wind_speed": [0, 10, 0, 5, 20], "water_level": [0, 1, 0, -1, 2]}
    return LoadTable.from_rows(columns, ["wind_speed"], ["wind_direction"])


def test_each_direction_has_its_own_grid_and_north_is_0_or_360():
    loads = {"wind_direction": np.array([360.0, 90, 0]), "wind_speed": np.array([5.0, 5, 20])}
    assert by_direction()(loads)["water_level"] == pytest.approx([0.5, -1, 2])
    assert from_nodes(by_direction(), loads, "water_level") == pytest.approx([0.5, -1, 2])
    with pytest.raises(InputError, match=r"no rows for wind_direction = 45.*90, 360"):
        by_direction()({"wind_direction": [45], "wind_speed": [1]})


def test_repair_removes_a_fall():
    repaired = by_direction().repaired("water_level", ["wind_speed"])
    assert repaired.grid(wind_direction=90).values["water_level"].tolist() == [0, 0, 2]


@given(st.integers(0, 1000))
def test_a_repaired_z_is_the_least_at_any_lower_wind_speed(seed):
    rng = np.random.default_rng(seed)
    levels, speeds = [2.0, 4.0, 5.0], {90.0: [0.0, 20.0], 270.0: [0.0, 10.0, 20.0, 25.0, 30.0]}
    z = {direction: rng.normal(size=(3, len(own))) for direction, own in speeds.items()}
    grids = {(d,): Grid({"h": np.array(levels), "u": np.array(own)}, {"z": z[d]}) for d, own in speeds.items()}
    loads = {"wind_direction": rng.choice([90.0, 270.0], 12), "h": rng.uniform(0, 7, 12), "u": rng.uniform(0, 40, 12)}
    expected = []
    for direction, h, u in zip(*loads.values(), strict=True):
        at_level = interp1d(levels, z[direction], axis=0, fill_value="extrapolate")(h)
        expected.append(interp1d(speeds[direction], np.minimum.accumulate(at_level), fill_value="extrapolate")(u))
    table = LoadTable(("wind_direction",), grids, at_nodes=True, repair_load="u")
    assert from_nodes(table, loads, "z") == pytest.approx(np.array(expected))


def test_repair_load_needs_a_continuous_input_and_at_nodes():
    with pytest.raises(InputError, match=r"repair_load.*'wind_direction'"):
        replace(by_direction(), repair_load="wind_direction")
    assert "without at_nodes" in replace(by_direction(), repair_load="wind_speed").warnings()[0]


def test_directions_take_the_shorter_arc_and_waves_stop_at_zero():
    values = {"wave_direction": np.array([350.0, 30.0]), "significant_wave_height": np.array([1.0, 2.0])}
    waves = Grid({"u": np.array([10.0, 20.0])}, values)({"u": [15.0, -10.0]})
    assert waves["wave_direction"][0] == pytest.approx(10)
    assert waves["significant_wave_height"].tolist() == [1.5, 0]


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [([0, 0, 1], [0, 1, 0], "no row for a = 1, b = 1"), ([0, 0, 0], [0, 1, 1], "more than one row for a = 0, b = 1")],
)
def test_an_incomplete_grid_is_refused(a, b, cause):
    with pytest.raises(InputError, match=cause):
        LoadTable.from_rows({"a": a, "b": b, "h": [1, 2, 3]}, ["a", "b"])


def test_warns_only_more_than_one_cell_outside():
    def warnings(speed):
        return by_direction().range_warnings({"wind_direction": np.zeros(1), "wind_speed": np.array([speed])})

    assert not warnings(19.0)
    assert "wind_speed is 21" in warnings(21.0)[0]


@pytest.mark.parametrize(("at_nodes", "load"), [(False, (1.5 * 1) ** 2), (True, (0 + (1.5 * 2) ** 2) / 2)])
def test_z_is_interpolated_between_nodes_if_asked_after_the_later_parts(at_nodes, load):
    table = LoadTable.from_rows({"wind_speed": [0, 20], "significant_wave_height": [0, 2]}, ["wind_speed"])
    problem = reliab.Problem(
        lambda significant_wave_height, crest: crest - significant_wave_height**2,
        {"wind_speed": ot.Normal(), "wave_height_error": ot.Normal()},
        {"crest": 10.0},
        site=[
            replace(table, at_nodes=at_nodes),
            ModelUncertainty({None: {"significant_wave_height": ModelError(1.0, 0.25)}}),
        ],
    )
    z = Evaluator(problem)({"wind_speed": np.array([10.0, 0.0]), "wave_height_error": np.array([2.0, 0.0])})
    assert z == pytest.approx([10 - load, 10])
    problem = replace(problem, limit_state=replace(problem.limit_state, level="crest"))
    crossed = Evaluator(problem).loads({"wind_speed": np.array([10.0, 0])}, {"wave_height_error": np.array([2.0, -4])})
    assert crossed == pytest.approx([load, 0, 0, 0])


def test_model_errors_per_barrier_state_and_never_a_negative_wave():
    part = ModelUncertainty(
        {
            1.0: {"water_level": ModelError(0.0, 0.1), "peak_period": ModelError(1.0, 0.5)},
            2.0: {"water_level": ModelError(0.1, 0.3)},
        }
    )
    errors = {"water_level_error": [1, 1], "wave_period_error": [-3, -3]}
    loads = part({"barrier_state": [1, 2], "water_level": [2, 2], "peak_period": [4, 4], **errors})
    assert loads["water_level"] == pytest.approx([2.1, 2.4])
    assert loads["peak_period"].tolist() == [0, 4]
