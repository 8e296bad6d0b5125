"""Databases as they differ in the field. All data are illustrative."""

import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from hydra_files import write_database
from reliab.base.errors import InputError
from reliab.water.hydra.database import read_database
from reliab.water.hydra.sqlite import file_uri
from reliab.water.hydra.systems import water_system

STORM = {"wind_direction": 270.0, "wind_speed": 30.0, "water_level": 4.0}
CALM = "SELECT HydroDynamicDataId FROM HydroDynamicInputData WHERE HRDInputColumnId = 1 AND Value = 0"
TABLES = ("HydroDynamicData", "HydroDynamicInputData", "HydroDynamicResultData")
KEY_OF_2023 = "".join(f"ALTER TABLE {table} RENAME HydroDynamicDataId TO HydraulicLoadId;" for table in TABLES)
# The 144 runs of the first location serve both; the waves at the second are twice as high.
SHARED_RUNS = """
    ALTER TABLE HydroDynamicResultData ADD HRDLocationId;
    UPDATE HydroDynamicResultData SET HRDLocationId = 1 + HydraulicLoadId / 144,
        HydraulicLoadId = HydraulicLoadId % 144;
    UPDATE HydroDynamicResultData SET Value = 2 * Value WHERE HRDLocationId = 2 AND HRDResultColumnId = 1;
    DELETE FROM HydroDynamicData WHERE HRDLocationId = 2;
    DELETE FROM HydroDynamicInputData WHERE HydraulicLoadId >= 144;
    ALTER TABLE HydroDynamicData DROP HRDLocationId;"""
CORRELATIONS = """
    INSERT INTO HRDResultVariables VALUES (4, 1, 1);
    INSERT INTO UncertaintyModelFactor VALUES (1, 1, 4, 0, 0.15);
    CREATE TABLE UncertaintyCorrelationFactor
        (HRDLocationId, ClosingSituationId, HRDResultColumnId, HRDResultColumnId2, Correlation);
    INSERT INTO UncertaintyCorrelationFactor VALUES """


@pytest.fixture
def changed(tmp_path):
    return lambda change: read_database(write_database(tmp_path / "a.sqlite", change))


@pytest.mark.parametrize(
    ("change", "heights"),
    [
        (KEY_OF_2023, [1.5, 1.5]),
        (KEY_OF_2023 + SHARED_RUNS, [1.5, 3.0]),
        (
            "".join(f"UPDATE {table} SET HydroDynamicDataId = HydroDynamicDataId * 7 % 293;" for table in TABLES),
            [1.5] * 2,
        ),
    ],
    ids=["2023", "2023 with shared runs", "locations interleaved"],
)
def test_the_schema_is_read_by_its_columns(changed, change, heights):
    database = changed(change)
    found = [database.load_table(name)(STORM)["significant_wave_height"] for name in ("west", "east")]
    assert found == pytest.approx(heights)


def test_a_peak_period_alone_will_do(changed):
    database = changed("UPDATE HRDResultVariables SET ResultVariableId = 4 WHERE ResultVariableId = 6;")
    assert database.load_table("west")(STORM)["spectral_period"] == pytest.approx(6 / 1.1)
    assert database.model_uncertainty("west").errors[None]["spectral_period"].std == 0.11


def test_a_calm_needs_no_wave_direction_or_period(changed):
    gaps = f"""UPDATE HydroDynamicResultData SET Value = NULL
        WHERE HRDResultColumnId > 1 AND HydroDynamicDataId IN ({CALM});"""
    waves = changed(gaps).load_table("west")(STORM | {"wind_speed": 10.0})
    assert (waves["wave_direction"], waves["spectral_period"]) == pytest.approx((270, 2))


def test_the_water_level_needs_no_waves(changed):
    database = changed(
        "UPDATE HRDResultVariables SET ResultVariableId = 1 WHERE ResultVariableId = 6;"
        "UPDATE HRDInputVariables SET InputVariableId = 7 WHERE InputVariableId = 10;"
        "UPDATE HydroDynamicResultData SET Value = NULL WHERE HRDResultColumnId != 2;"
    )
    assert database.load_table("west", waves=False)(STORM | {"lake_level": 2.0}) == {"water_level": pytest.approx(6)}


def test_a_location_without_coordinates_stands_in_no_others_way(changed):
    database = changed("INSERT INTO HRDLocations (HRDLocationId, Name) VALUES (3, 'other');")
    assert (database.location("other").x, database.location("west").x) == (None, 30480)


def test_the_errors_of_wave_height_and_period_may_be_correlated(changed):
    assert (
        changed(CORRELATIONS + "(1, 1, 2, 1, 0.37), (2, 1, 1, 2, 0.9);").model_uncertainty("west").correlation == 0.37
    )


def test_a_correlation_with_the_water_level_is_refused_only_where_it_counts(changed):
    database = changed(CORRELATIONS + "(1, 1, 1, 4, 0.5);")
    assert database.model_uncertainty("west", waves=False).variables == ("water_level_error",)
    with pytest.raises(InputError, match="correlates the model errors"):
        database.model_uncertainty("west")


@pytest.mark.parametrize(("system", "number", "cause"), [(1, 2, "discharge at Lith"), (7, 8, "level at Markermeer")])
def test_the_loads_of_another_river_or_lake_are_refused(changed, system, number, cause):
    change = f"UPDATE HRDInputVariables SET InputVariableId = {number} WHERE InputVariableId = 10;"
    with pytest.raises(InputError, match=cause):
        water_system(changed(f"UPDATE General SET GeneralId = {system};" + change))


def test_input_16_is_a_lake_level_in_the_grevelingen_alone(changed, tmp_path):
    change = (
        "UPDATE HRDInputVariables SET InputVariableId = 16 WHERE InputVariableId = 10; UPDATE General SET GeneralId = "
    )
    assert "lake_level" in changed(change + "19;").load_table("west").inputs
    with pytest.raises(InputError, match="input variable 16"):
        read_database(write_database(tmp_path / "b.sqlite", change + "14;")).load_table("west")


def test_changes_that_are_still_in_the_write_ahead_log_are_read(tmp_path):
    path = write_database(tmp_path / "a.sqlite")
    with closing(sqlite3.connect(path)) as editor:
        editor.executescript("PRAGMA journal_mode = wal; UPDATE HRDLocations SET WaterLevelCorrection = 0.5;")
        assert read_database(path).location("west").water_level_correction == 0.5


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\all loads.sqlite"), "file:////server/share/all%20loads.sqlite"),
        (PureWindowsPath(r"C:\loads.sqlite"), "file:///C:/loads.sqlite"),
        (PurePosixPath("/data/loads.sqlite"), "file:///data/loads.sqlite"),
    ],
)
def test_a_uri_has_no_authority(path, uri):
    assert file_uri(path) == uri
