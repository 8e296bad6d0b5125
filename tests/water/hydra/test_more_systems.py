"""The tidal rivers, the Meuse valley, two lakes and the Wadden Sea East, against Hydra-NL."""

import csv
import shutil
import sqlite3
from contextlib import closing

import pytest

import reliab
from reliab.analysis.designs import designs

TIDAL = "WBI2017_Benedenrijn_210_v04.sqlite"
LOCATION = "vk0210-0002_9_HI_km0018"


@pytest.fixture
def hydra(reference_data):
    return reference_data / "hydra"


@pytest.fixture
def write(cli, hydra):
    def run(database, location, *flags):
        arguments = ["--statistics", hydra / "statistics", "--location", location, "--output", "p.toml", "--json"]
        outcome = cli("hydra", database, *arguments, *(flags or ["--mechanism", "overflow"]))
        assert outcome.status == 0, outcome.err
        return outcome.json["warnings"]

    return run


@pytest.fixture
def tidal_copy(hydra, tmp_path):
    def change(script):
        with closing(
            sqlite3.connect(shutil.copyfile(hydra / "databases" / TIDAL, tmp_path / "b.sqlite"))
        ) as connection:
            connection.executescript(script)
        return "b.sqlite"

    return change


def levels(**values):
    targets = [("return_period", 10.0**power) for power in range(1, 6)]
    found = designs(reliab.load("p.toml", values), "crest_level", targets, "integration")
    assert {each.status for each in found} == {"converged"}
    return [each.value for each in found]


@pytest.mark.parametrize("name", ["Benedenrijn", "hoge_keringen", "Grevelingen", "Veluwerandmeren", "Waddenzee_Oost"])
def test_levels_of_hydra_nl(hydra, write, name):
    with (hydra / "expected_hydra_nl_more.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if name in row["database"]]
    line, expected = rows[0], [float(row["level"]) for row in rows]
    dike = ["--normal", line["dike_normal"], "--discharge", line["discharge_l_s_m"]] if line["dike_normal"] else []
    assert not write(hydra / "databases" / line["database"], line["location"], "--mechanism", line["mechanism"], *dike)
    assert levels() == pytest.approx(expected, abs=0.05 if dike else 0.02)
    if dike:  # the files of version 0.1 have this key
        assert levels(repair=["wind_speed"]) == pytest.approx(expected, abs=0.05)


def test_the_tidal_rhine_with_model_uncertainty(hydra, write):
    """The output of pydra-core 0.0.12, which takes Hydra-NL's seven classes. Hydra-NL's own line is not at hand."""
    write(hydra / "databases" / TIDAL, LOCATION, "--mechanism", "overflow", "--model-uncertainty")
    assert levels() == pytest.approx([2.855, 3.190, 3.428, 3.583, 4.034], abs=0.03)


def test_the_tidal_meuse_has_its_own_statistics_and_is_marked_as_untried(write, tidal_copy, tmp_path):
    change = "UPDATE General SET GeneralId = 4; UPDATE HRDInputVariables SET InputVariableId = 2 WHERE rowid = 1;"
    assert "untried" in write(tidal_copy(change), LOCATION)[0]
    text = (tmp_path / "p.toml").read_text(encoding="utf-8")
    assert all(part in text for part in ("untried", "Ovkans_Lith", "Europoortkering Maas"))


def test_closing_levels_in_the_database_go_before_the_files(write, tidal_copy):
    table = """CREATE TABLE [Sluitfunctie Europoortkering] AS
        SELECT 315 Windrichting, 0 Afvoer, 0 Windsnelheid, 2.5 Zeewaterstand"""
    write(tidal_copy(table), LOCATION)
    (grid,) = reliab.load("p.toml").model.barrier.closing_levels.table.grids.values()
    assert grid.values["closing_level"].item() == 2.5


def test_a_location_on_the_sea_side_gets_its_own_barrier(hydra, write, tidal_copy):
    follows_the_sea = """UPDATE HydroDynamicResultData SET Value = (SELECT Value FROM HydroDynamicInputData own
        WHERE own.HydroDynamicDataId = HydroDynamicResultData.HydroDynamicDataId AND own.HRDInputColumnId = 4)
        WHERE HRDResultColumnId = 1"""
    write(tidal_copy(follows_the_sea), LOCATION)
    assert reliab.load("p.toml").model.barrier.failure_probability == 0
    with pytest.raises(reliab.InputError, match="lies behind the Europoort barrier"):
        reliab.load("p.toml", {"path": str(hydra / "databases" / TIDAL)})
