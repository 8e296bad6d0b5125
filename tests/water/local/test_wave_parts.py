"""Wave growth, dam and foreshore."""

import math
import pickle

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliab
from reliab.water.local.dam import Dam
from reliab.water.local.foreshore import Foreshore
from reliab.water.local.wave_growth import Bretschneider, open_water_table


def height(part, **loads):
    loads = {"wind_speed": 20.0, "wind_direction": 270.0, "water_level": 0.0} | loads
    return part({name: np.array([value]) for name, value in loads.items()})["significant_wave_height"].item()


def test_growth_against_the_reference(reference_data):
    rows = np.loadtxt(reference_data / "overtopping" / "bretschneider_reference.csv", delimiter=",", skiprows=1)
    for depth, fetch, speed, expected_height, expected_period in rows:
        loads = {"wind_speed": np.array([speed]), "wind_direction": np.zeros(1), "water_level": np.array([depth])}
        waves = Bretschneider(fetch=fetch, bottom_level=0, wind="open-water")(loads)
        assert waves["significant_wave_height"] == pytest.approx(expected_height, rel=1e-5)
        assert waves["peak_period"] == pytest.approx(expected_period, rel=1e-5)
        assert waves["spectral_period"] == pytest.approx(expected_period / 1.1, rel=1e-5)


def test_open_water_wind_against_the_official_table(reference_data):
    file = reference_data / "hydra" / "statistics" / "Restant" / "Up2U" / "Up2U10.dat"
    assert open_water_table() == pytest.approx(np.loadtxt(file, comments="%", encoding="cp1252"), abs=0.006)


def test_a_fully_grown_sea():
    ocean = Bretschneider(fetch=1e12, bottom_level=-1e6, wind="open-water")
    assert height(ocean) == pytest.approx(0.283 * 20**2 / 9.81)


@pytest.mark.parametrize(("speed", "over_water"), [(5.0, 6.0), (15.0, 17.0), (30.0, 32.0)])
def test_a_table_of_wind_is_interpolated_and_continued(speed, over_water):
    tabled = Bretschneider(fetch=3000, bottom_level=-4, wind=[[10, 12], [20, 22]])
    direct = Bretschneider(fetch=3000, bottom_level=-4, wind="open-water")
    assert height(tabled, wind_speed=speed) == pytest.approx(height(direct, wind_speed=over_water))
    assert bool(tabled.range_warnings({"wind_speed": np.array([speed])})) == (speed > 20)


@pytest.mark.parametrize(("direction", "fetch"), [(90, 0), (270, 4000), (0, 2000), (315, 3000), (-45, 3000)])
def test_fetch_goes_round_the_compass(direction, fetch):
    part = Bretschneider(directions=[270, 90], fetch=[4000, 0], bottom_level=-4)
    assert height(part, wind_direction=direction) == pytest.approx(height(Bretschneider(fetch=fetch, bottom_level=-4)))


@given(st.floats(-5, 60), st.floats(-6, 6), st.floats(0, 5))
def test_waves_grow_with_wind_and_depth(speed, level, more):
    part = Bretschneider(fetch=8000, bottom_level=-4)
    least = height(part, wind_speed=speed, water_level=level)
    assert 0 <= least <= height(part, wind_speed=speed + more, water_level=level + more) + 1e-12
    assert least == 0 or (speed > 0 and level > -4)


@pytest.mark.parametrize(
    ("construction", "transmitted"),  # as pydra-core 0.0.12 gives them, at freeboards of 4, 1, 0, −1 and −4 m
    [
        ("caisson", [0, 0.0794, 0.3591, 0.7077, 1]),
        ("vertical-wall", [0, 0.0904, 0.4564, 0.8536, 1]),
        ("rubble-mound", [0, 0.1799, 0.4548, 0.7456, 1]),
    ],
)
def test_transmission(construction, transmitted):
    dam = Dam(level=2, construction=construction)
    found = [height(dam, water_level=level, significant_wave_height=1.0) for level in (-2, 1, 2, 3, 6)]
    assert found == pytest.approx(transmitted, abs=1e-4)
    assert height(dam, significant_wave_height=0.0) == 0


@pytest.mark.parametrize(("level", "expected"), [(0.0, 0.0), (2.0, 0.5), (9.0, 2.0)])
def test_depth_limitation(level, expected):
    assert height(Foreshore(level=1), water_level=level, significant_wave_height=2.0) == expected


def test_parts_chain_in_a_problem():
    site = [Bretschneider(fetch=20_000, bottom_level=-5), Dam(level=-9), Foreshore(level=1)]
    parameters = {"water_level": 2.0, "wind_direction": 270, "normal": 270, "crest_level": 3.4, "slope": 8}
    problem = reliab.Problem("run-up", {"wind_speed": ot.Normal(20, 4)}, parameters, site=site)
    waves = reliab.solve(pickle.loads(pickle.dumps(problem)), "form").intermediates
    assert waves["significant_wave_height"] == 0.5
    run_up = 1.07 * 1.65 / 8 * waves["spectral_period"] * math.sqrt(0.5 * 9.81 / (2 * math.pi))
    assert run_up == pytest.approx(1.4, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fetch": [1, 2]}, "2 values for 0 directions"),
        ({"directions": [0, 360]}, "twice"),
        ({"wind": [[10, 12], [5, 6]]}, "increasing"),
        ({"fetch": -1}, "fetch"),
        ({"fetches": 1}, "Did you mean 'fetch'"),
    ],
)
def test_bad_growth_settings(keys, words):
    with pytest.raises(reliab.InputError, match=words):
        Bretschneider(**{"fetch": 1000, "bottom_level": -3} | keys)


def test_a_refusal_names_the_key_and_not_its_type():
    with pytest.raises(reliab.InputError, match=r"^fetch: should be greater"):
        Bretschneider.checked({"directions": [0], "fetch": -5, "bottom_level": -3})
