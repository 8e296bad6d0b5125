import numpy as np
import pytest

from hydra_files import write_database
from reliab.base.errors import InputError
from reliab.water.hydra.database import read_database
from reliab.water.local.uncertainty import ModelError


def test_reads_locations_loads_and_units(tmp_path):
    database = read_database(write_database(tmp_path / "odd name #1 100%.sqlite"))
    assert (database.system_id, [each.name for each in database.locations]) == (15, ["east", "west"])
    waves = database.load_table("west")({"wind_direction": [360.0], "wind_speed": [25.0], "water_level": [3.0]})
    assert waves["significant_wave_height"] == pytest.approx([1.25])
    assert waves["spectral_period"] == pytest.approx([5.0])


def test_leaves_the_file_and_its_folder_alone(tmp_path):
    path = write_database(tmp_path / "a.sqlite", "PRAGMA journal_mode = WAL;")
    before = path.read_bytes()
    read_database(path).load_table("west")
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


def test_model_uncertainty_is_per_location_and_may_be_absent(tmp_path):
    database = read_database(write_database(tmp_path / "a.sqlite"))
    assert database.model_uncertainty("west").errors[None]["spectral_period"] == ModelError(0.96, 0.11)
    assert database.model_uncertainty("east") is None
    without = write_database(tmp_path / "b.sqlite", "DROP TABLE UncertaintyModelFactor;")
    assert read_database(without).model_uncertainty("west") is None


def test_a_name_with_quotes_is_a_name(tmp_path):
    path = write_database(tmp_path / "a.sqlite", "UPDATE HRDLocations SET Name = '''t Zand' WHERE Name = 'west';")
    assert read_database(path).load_table("'t Zand").grids
    with pytest.raises(InputError, match="Nearest: 't Zand"):
        read_database(path).load_table("t Zand")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("DROP TABLE HRDLocations;", "not a WBI load database: it has no table HRDLocations"),
        ("DELETE FROM General;", "empty load database"),
        ("UPDATE HRDLocations SET WaterLevelCorrection = 'high';", "damaged"),
        ("DELETE FROM HydroDynamicData WHERE HRDLocationId = 1;", "no loads for west"),
        ("DELETE FROM HydroDynamicData WHERE HydroDynamicDataId = 4;", "no row for water_level = 4, wind_speed = 20"),
        ("UPDATE HydroDynamicResultData SET Value = NULL WHERE rowid = 1;", "lack significant_wave_height"),
        ("UPDATE HydroDynamicResultData SET Value = 'high' WHERE rowid = 1;", "lack significant_wave_height"),
        ("UPDATE HydroDynamicResultData SET Value = -999 WHERE rowid = 1;", "lack significant_wave_height"),
        ("UPDATE HRDInputVariables SET InputVariableId = 77 WHERE InputVariableId = 9;", "input variable 77"),
    ],
)
def test_names_what_is_wrong_inside(tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        read_database(write_database(tmp_path / "a.sqlite", change)).load_table("west")


def test_names_a_truncated_foreign_or_absent_file(tmp_path):
    path = write_database(tmp_path / "a.sqlite")
    whole = path.read_bytes()
    for content, cause in ((whole[:-1], "truncated"), (whole[:50], "truncated"), (b"PK", "not an SQLite file")):
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            read_database(path)
    with pytest.raises(InputError, match="no database file"):
        read_database(tmp_path / "b.sqlite")
    assert not (tmp_path / "b.sqlite").exists()


def test_reads_every_reference_database(reference_data):
    paths = sorted((reference_data / "hydra/databases").glob("*.sqlite"))
    assert len(paths) >= 12
    for path in paths:
        database = read_database(path)
        for location in database.locations:
            assert len(database.load_table(location.name).grids) in (12, 16, 32)


def test_synthetic_delta_follows_its_formula(reference_data):
    table = read_database(reference_data / "hydra/databases/SYNTHETIC_Vechtdelta.sqlite").load_table("synthetic")
    loads = {"wind_direction": 292.5, "barrier_state": [1, 2], "wind_speed": 22, "discharge": 275, "lake_level": 0.1}
    assert table(loads)["water_level"] == pytest.approx(0.1 + 0.75 + np.array([0.002, 0.0008]) * 22**2)
