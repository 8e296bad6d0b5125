"""Profiles from .prfl files. The texts are invented."""

import pickle
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

import reliab
from reliab.water.local import Approach, Dam, read_profile
from reliab_limit_states.waves import Profile, overtopping_level

VERSION_4 = """VERSIE 4.0
ID invented
RICHTING 270
DAM 1
DAMHOOGTE 2

VOORLAND 2
-60 -1 1
0 0 1
DAMWAND 0
KRUINHOOGTE 5.5
DIJK 4
0 0 0.8
9 3 1
13 3.1 1
19 5.1 1
MEMO
1 2 free text
"""
VERSION_3 = (
    "VERSIE \t3.0\nDAM\t1\nDAMHOOGTE\t2\nRICHTING\t270\nKRUINHOOGTE\t5,5\nVOORLAND\t2\nDAMWAND\t0\n0\t0\t0\n"
    "-60\t-1\t1\n0\t0\t0.8\n9\t3\t1\n13\t3.1\t1\n19\t5.1\t1\nMEMO\n"
)
PROBLEM = """
[limit_state]
name = "overtopping"
profile = "dike.prfl"
[parameters]
significant_wave_height = 1.5
spectral_period = 5.0
wave_direction = 300
[variables]
water_level = { distribution = "normal", mean = 2.5, std = 0.4 }
"""


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("profiles") / "dike.prfl"

    def save(text):
        path.write_text(text)
        return path

    return save


def at_toe(approach, *loads):
    return [float(each[0]) for each in approach.at_toe(*np.array(loads, float)[:, None])]


@pytest.mark.parametrize("text", [VERSION_3, VERSION_4, VERSION_4.lower().replace("\n", "\r\n")])
def test_both_versions_give_the_same_dike(saved, text):
    approach = Approach(Dam(level=2, construction="caisson"), ((-60, -1), (0, 0)))
    assert Profile.read(saved(text)) == Profile([(0, 0), (9, 3), (13, 3.1), (19, 5.1)], [0.8, 1, 1], 270, approach)
    assert read_profile(saved(text)).crest_level == 5.5


def test_a_problem_takes_its_crest_normal_dam_and_foreshore_from_the_file(saved):
    path = saved(VERSION_4)
    path.with_name("p.toml").write_text(PROBLEM)
    problem = pickle.loads(pickle.dumps(reliab.load(path.with_name("p.toml"))))
    dike = Profile.read(path)
    bare = Profile(dike.points, dike.roughness)

    def load_level(water_level):
        height, angle = at_toe(dike.approach, water_level, 1.5, 5.5, 30)
        return overtopping_level(water_level, height, 5.0, angle, bare)

    critical = brentq(lambda level: load_level(level) - 5.5, 2, 5)
    result = reliab.solve(problem, "form")
    assert result.beta == pytest.approx((critical - 2.5) / 0.4, abs=1e-3)
    assert reliab.solve(problem.with_values({"normal": 240}), "form").beta > result.beta
    legend = [
        text.get_text() for text in reliab.plot(result, "profile", file=path.with_name("p.svg")).get_legend().texts
    ]
    assert {"dam", "crest 5.50", "load level 5.50", f"water {critical:.2f}"} < set(legend)


def test_low_waves_shoal_by_greens_law_and_turn_by_snells():
    height, angle = at_toe(Approach(foreshore=((0, -4), (40, -1))), 0, 0.01, 60, 30)
    assert height == pytest.approx(0.01 * 4**0.25, rel=2e-3)
    assert np.sin(np.radians(angle)) == pytest.approx(0.5 * np.sqrt(1 / 4), rel=2e-3)


@pytest.mark.parametrize(
    ("foreshore", "loads", "expected"),
    [  # Of Rijkswaterstaat's dam and foreshore module 25.1.1, with Tp = 5.5 s
        (((-100, 0), (0, 0)), (2, 1.5, 5.5, 0), (0.8681, 0)),
        (((-500, 0), (0, 0)), (4, 1, 5.5, 0), (0.9654, 0)),
        (((-150, -3), (0, 0)), (1, 1, 5.5, 0), (0.5957, 0)),
        (((-100, -3), (0, 0)), (2, 1, 5.5, 45), (1.068, 28.739)),
        (((-100, -3), (0, 0)), (2, 1, 5.5, 85), (0.534, 42.641)),
        (((-100, -3), (0, 0)), (2, 1, 5.5, 95), (0, 95)),
        (((-100, -3), (0, 0)), (-0.5, 1, 5.5, 0), (0, 0)),
    ],
)
def test_the_foreshore_against_the_official_module(foreshore, loads, expected):
    assert at_toe(Approach(foreshore=foreshore), *loads) == pytest.approx(expected, abs=0.015)


@given(st.floats(0.1, 5), st.floats(0.01, 3), st.floats(1, 12), st.floats(1, 300))
def test_a_longer_flat_foreshore_leaves_lower_waves(depth, height, period, length):
    near, far = (
        at_toe(Approach(foreshore=((0, 0), (x, 0))), depth, height, period, 0)[0] for x in (length, 2 * length)
    )
    assert 0 < far <= near * 1.001 and near <= height * 1.000001


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("VERSIE 4.0", "VERSIE 5.0", "no other version"),
        ("DIJK 4", "DIJK 5", "4 points follow DIJK, and 5 should"),
        ("RICHTING 270\n", "", "RICHTING is missing"),
        ("DAM 1", "DAM 4", "3 .rubble mound"),
        ("9 3 1", "9 3", "line 14: '9 3' is neither"),
        ("9 3 1", "9 x 1", "line 14: 'x' is not a number"),
        ("13 3.1", "13 2.9", "dike.prfl: profile point 3"),
        ("DAMWAND 0", "DAMWAND 1", "sheet pile wall"),
        ("-60 -1", "60 -1", "each landward"),
    ],
)
def test_what_is_wrong_is_named(saved, old, new, message):
    with pytest.raises(reliab.InputError, match=message):
        Profile.read(saved(VERSION_4.replace(old, new)))


@settings(max_examples=100)
@given(st.sampled_from([VERSION_3, VERSION_4]), st.data())
def test_a_damaged_file_gives_a_profile_or_an_input_error(saved, text, data):
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.sampled_from([0, 1, 5, 1000]))
    with suppress(reliab.InputError):
        dike = Profile.read(saved(text[:start] + data.draw(st.text("09,.-e\n ", max_size=4)) + text[end:]))
        assert len(dike.roughness) == len(dike.points) - 1 > 0


def test_real_files(reference_data):
    files = {path.stem: path for path in (reference_data / "hydra" / "profiles").glob("*.prfl")}
    dikes = {name: Profile.read(path) for name, path in files.items()}
    # As Hydra-NL's report on this file has it.
    assert dikes["Hoogte_HR02b"].approach.foreshore == ((-58, 0.8), (-7.25, 1.6))
    assert dikes["Hoogte_HR02b"].points == ((-7.25, 1.6), (-2.5, 3.7))
    assert dikes["Hoogte_HR03a"].approach is None and len(dikes) == 9
    # Of Deltares' kernels: the water 2 m below the crest, and waves of 1.2 m and 4 s at 20° to the normal.
    for name, expected in {
        "35-1_138": 5.620,
        "RW096": 9.941,
        "export_profiel_3": 3.948,
        "profielformaat": 4.202,
    }.items():
        level, dike = read_profile(files[name]).crest_level - 2, dikes[name]
        assert overtopping_level(level, 1.2, 4.0, dike.normal + 20, dike) == pytest.approx(expected, abs=0.03)
