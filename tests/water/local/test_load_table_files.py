"""Load tables and statistics as people save them. All are invented."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliab
from reliab.base.errors import InputError
from reliab.water.hydra.statistics import read_directions, read_exceedance, read_spreads

PROBLEM = """
[limit_state]
expression = "3 - water_level"
[variables]
wind_speed = { distribution = "normal", mean = 10, std = 2 }
lake_level = { distribution = "normal", mean = 0, std = 0.4 }
[[site]]
kind = "table"
file = "loads.csv"
inputs = ["wind_speed", "lake_level"]
"""
LOADS = "wind_speed;lake_level;water_level\n0;0;0\n0;1;1\n20;0;3\n20;1;4\n"  # lake_level + 0.15 wind_speed


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("loads")


def load(folder, loads, problem=PROBLEM):
    (folder / "loads.csv").write_text(loads, encoding="utf-8")
    (folder / "p.toml").write_text(problem)
    return reliab.load(folder / "p.toml")


def test_the_key_that_the_message_names_settles_the_decimal_mark(folder):
    loads = LOADS.replace(";3\n", ";3,000\n")
    with pytest.raises(InputError, match=r"""row 4, column 'water_level': .* decimal = "," for 3"""):
        load(folder, loads)
    assert reliab.solve(load(folder, loads, PROBLEM + 'decimal = ","'), "form").beta == pytest.approx(1.5 / 0.5)


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (LOADS + "0;1;1,5\n", "row 6: wind_speed = 0, lake_level = 1 is a duplicate of row 3"),
        (LOADS.replace("0;1;1\n", ""), "no row for wind_speed = 0, lake_level = 1"),
        (LOADS.replace("water_level", "water_level [cm]"), "is in cm, where m is needed"),
        (LOADS + "".join(f"{n};{n};1\n" for n in range(21, 4000)), "the limit is 10,000,000 points"),
    ],
    ids=["duplicate", "missing", "unit", "scattered"],
)
def test_what_is_wrong_is_named(folder, loads, message):
    with pytest.raises(InputError, match=message):
        load(folder, loads)


def test_too_many_inputs_are_refused(folder):
    names = [f"x{n}" for n in range(30)]
    problem = PROBLEM.replace('["wind_speed", "lake_level"]', str(names))
    with pytest.raises(InputError, match="30 inputs to interpolate; the limit is 8"):
        load(folder, ",".join(names) + ",water_level\n" + "1," * 30 + "1\n", problem)


def damaged(text, data):
    start = data.draw(st.integers(0, len(text)))
    end = start + data.draw(st.sampled_from([0, 1, 5, 1000]))
    return text[:start] + data.draw(st.text("09,.;-e*\n ", max_size=4)) + text[end:]


@settings(max_examples=150)
@given(st.data())
def test_a_damaged_load_table_gives_loads_or_an_input_error(folder, data):
    with suppress(InputError):
        problem = load(folder, damaged(LOADS, data))
        assert np.isfinite(problem.local({"wind_speed": np.ones(1), "lake_level": np.ones(1)})["water_level"])


@settings(max_examples=150)
@given(st.data())
def test_damaged_statistics_give_numbers_or_an_input_error(folder, data):
    path = folder / "statistics.txt"
    path.write_text(damaged("* level, chance\n1.0 0.6\n2.0\t3.0E-01\n3.0 0.1", data))
    with suppress(InputError):
        assert read_directions(path)[1].sum() == pytest.approx(1)
    with suppress(InputError):
        assert len(read_exceedance(path)) == 1
    with suppress(InputError):
        assert len(read_spreads(path, 1)) == 1


@pytest.mark.parametrize(("column", "offered"), [("wave_dir", True), ("Golfrichting", True), ("run_number", False)])
def test_an_unused_column_that_resembles_a_result_is_named(folder, column, offered):
    loads = LOADS.replace("\n", ";340\n").replace("340", column, 1)
    expected = f"The column '{column}' of loads.csv is not used. If it holds wave_direction, call it wave_direction."
    assert load(folder, loads).warnings() == [expected] * offered
