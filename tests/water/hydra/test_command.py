"""`reliab hydra` on illustrative files, whose answers follow by hand."""

import csv
import json
import math
import shutil

import openturns as ot
import pytest

import reliab
from hydra_files import write_database, write_statistics
from reliab.cli import main


@pytest.fixture
def hydra(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_statistics(tmp_path / "statistics")

    def run(arguments, change=""):
        (tmp_path / "a.sqlite").unlink(missing_ok=True)
        write_database(tmp_path / "a.sqlite", change)
        with pytest.raises(SystemExit) as stop:
            main(["hydra", "a.sqlite", *arguments.split()])
        out, err = capsys.readouterr()
        return stop.value.code, out, " ".join(err.split())

    return run


WEST = "--statistics statistics --location west --output p.toml --mechanism "


def level(file="p.toml", **values):
    return reliab.design(reliab.load(file, values), "crest_level", "integration", return_period=1000).value


def test_lists_the_locations(hydra):
    status, out, _ = hydra("--json")
    assert (status, [each["name"] for each in json.loads(out)["locations"]]) == (0, ["east", "west"])
    assert "Western Scheldt" in hydra("")[1]


def test_overflow_at_any_location_of_the_database_also_after_moving_the_folder(hydra, tmp_path, tmp_path_factory):
    assert hydra(WEST + "overflow")[0] == 0
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("elsewhere") / "copy") / "p.toml"
    (tmp_path / "a.sqlite").unlink()
    expected = 2 + 0.25 * math.log(360 * 1000)
    assert level(moved) == pytest.approx(expected, abs=2e-3)
    assert level(moved, location="east") == pytest.approx(expected + 0.5 + 0.1, abs=2e-3)


def test_piping_holds_its_soil_all_year(hydra):
    assert hydra(WEST + "piping")[::2] == (0, "")
    problem = reliab.load("p.toml")
    # The level is exponential in each of 360 tides, so the year's highest has a Gumbel distribution.
    highest = ot.Gumbel(0.25, 2 + 0.25 * math.log(360))
    by_year = reliab.Problem("piping", {**problem.model.variables.marginals, "water_level": highest})
    expected = reliab.solve(by_year, "form").probability
    assert reliab.solve(problem, "form").annual.probability == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("mechanism", ["run-up", "overtopping"])
def test_waves_with_and_without_model_uncertainty(hydra, mechanism):
    assert hydra(WEST + f"{mechanism} --normal 300 --slope 4 --model-uncertainty")[::2] == (0, "")
    problem = reliab.load("p.toml", {"crest_level": 4.5})
    assert problem.parameters["slope"] == 4
    assert problem.used_model.names[-2:] == ("wave_height_error", "wave_period_error")
    simulated = reliab.solve(problem, "monte-carlo", cov=0.03)
    assert reliab.solve(problem, "integration").probability == pytest.approx(simulated.probability, rel=0.09)
    assert "wave_height_error" not in problem.with_values({"model_uncertainty": False}).used_model.names


def test_a_database_without_model_uncertainty_is_said_to_be(hydra):
    arguments = WEST + "overtopping --normal 300 --model-uncertainty"
    status, _, err = hydra(arguments, "DELETE FROM UncertaintyModelFactor;")
    assert status == 0
    assert "has no model uncertainty" in err
    assert "has no model uncertainty" in " ".join(reliab.solve(reliab.load("p.toml"), "form").warnings)


def test_a_name_cannot_break_out_of_the_file(hydra):
    name = 'x"\\[model]#é'
    assert (
        hydra(WEST.replace("west", name) + "overflow", f"UPDATE HRDLocations SET Name = '{name}' WHERE rowid = 1;")[0]
        == 0
    )
    assert reliab.load("p.toml").title.startswith(name)


def test_a_database_of_another_system_cannot_be_slipped_in(hydra, tmp_path):
    hydra(WEST + "overflow")
    write_database(tmp_path / "b.sqlite", "UPDATE General SET GeneralId = 9;")
    with pytest.raises(reliab.InputError, match="statistics are for 15"):
        reliab.load("p.toml", {"path": "b.sqlite"})


@pytest.mark.parametrize(
    ("arguments", "change", "cause"),
    [
        (WEST + "overflow", "UPDATE General SET GeneralId = 14, NameRegion = 'Eastern Scheldt';", "'Eastern Scheldt'"),
        (WEST + "overflow", "UPDATE General SET GeneralId = 10;", "has no Zeewaterstand/Harlingen"),
        (WEST + "overflow --location wets", "", "Nearest: west"),
        (WEST + "overtopping", "", "needs --normal"),
        (WEST + "overtopping --normal 0 --slope 0", "", "--slope must be above 0"),
        (WEST + "overflow --output a.sqlite", "", "would overwrite the input"),
        (WEST + "overflow --output a.sqlite --force", "", "would overwrite the input"),
        (WEST + "run-up --normal 0", "DELETE FROM HydroDynamicData WHERE HRDWindDirectionId = 90;", "direction = 90"),
        ("--location west", "", "--statistics DIR and --mechanism NAME and --output FILE"),
    ],
)
def test_refusals_name_the_cause_and_write_nothing(hydra, tmp_path, arguments, change, cause):
    status, _, err = hydra(arguments, change)
    assert status == 2
    assert cause in err
    assert not (tmp_path / "p.toml").exists()


def test_an_edited_problem_file_is_replaced_only_when_asked(hydra, tmp_path):
    file = tmp_path / "p.toml"
    hydra(WEST + "overflow")
    assert hydra(WEST + "run-up --normal 0")[0] == 0
    edited = file.read_text(encoding="utf-8").replace("slope = 3.0", "slope = 3.5")
    file.write_text(edited, encoding="utf-8")
    status, _, err = hydra(WEST + "overflow")
    assert (status, file.read_text(encoding="utf-8")) == (2, edited) and "--force" in err
    assert hydra(WEST + "overflow --force")[0] == 0
    assert reliab.load(file).limit_state.name == "overflow"


def test_a_statistics_file_is_never_overwritten(hydra, tmp_path):
    (file,) = (tmp_path / "statistics").glob("Windrichting/*/*")
    before = file.read_bytes()
    status, _, err = hydra(f"{WEST}overflow --force --output {file.relative_to(tmp_path)}")
    assert (status, file.read_bytes()) == (2, before) and "would overwrite the input" in err


@pytest.mark.parametrize("table", [[], ["--table", "a.sqlite"], ["--table", "locations.csv"]])
def test_a_batch_over_all_locations(hydra, cli, tmp_path, table):
    hydra(WEST + "overflow")
    assert hydra("--output locations.csv")[0] == 0
    target = ["--vary", "crest_level", "--return-period", 1000]
    assert cli("batch", "p.toml", *table, *target, "--output", "all.csv", "--workers", 1).status == 0
    with (tmp_path / "all.csv").open() as file:
        found = {row["location"]: float(row["value"]) for row in csv.DictReader(file)}
    expected = 2 + 0.25 * math.log(360 * 1000)
    assert found == pytest.approx({"west": expected, "east": expected + 0.6}, abs=2e-3)


def test_a_batch_without_a_table_needs_a_database(cli):
    outcome = cli("batch", "storm-surge", "--output", "all.csv")
    assert outcome.status == 2 and "give --table" in outcome.err


def test_a_profile_file_gives_the_normal_the_slope_and_the_crest(hydra, tmp_path):
    (tmp_path / "dike.prfl").write_text("VERSIE 4.0\nRICHTING 270\nKRUINHOOGTE 7.5\nDIJK 2\n0 -10 1\n64 6 1\n")
    hydra(WEST + "overtopping --normal 270 --slope 4")
    plain = level()
    assert hydra(WEST + "overtopping --profile dike.prfl")[0] == 0
    assert level() == pytest.approx(plain, abs=0.005)
    assert reliab.load("p.toml").value_of("crest_level") == 7.5
    hydra(WEST + "overflow --profile dike.prfl")
    assert reliab.load("p.toml").value_of("crest_level") == 7.5
    assert "neither --slope" in hydra(WEST + "overtopping --profile dike.prfl --slope 3")[2]


@pytest.mark.parametrize("name", ["1.10", "001"])
def test_a_location_is_the_text_that_was_typed_and_heads_the_answer(hydra, cli, name):
    hydra(WEST.replace("west", "1.1") + "overflow", f"UPDATE HRDLocations SET Name = iif(rowid = 1, '1.1', '{name}');")
    outcome = cli("solve", "p.toml", "--set", f"location={name}", "--set", "crest_level=5")
    assert f"{name}, Western Scheldt" in outcome.out
    result = cli("solve", "p.toml", "--set", f"location={name}", "--set", "crest_level=5", "--json").json
    assert result["probability"] == pytest.approx(math.exp(-(5 - 2.6) / 0.25), rel=0.02)
