"""`reliab stability`: on an illustrative project written here, and against D-Stability's own results."""

import csv
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import reliab
from reliab_limit_states.slopes.dstability import archive
from reliab_limit_states.slopes.dstability.analysis import Trial, analyse
from reliab_limit_states.slopes.dstability.project import calculations


def points(*pairs):
    return [{"X": x, "Z": z} for x, z in pairs]


def documents(levels=(None,), side=1):
    """The slope of ACADS 1(a), whose least F is 0.985, with a scenario for each outer water level."""
    outline = [(side * x, z) for x, z in [(-30, 10), (0, 10), (20, 0), (40, 0), (40, -10), (-30, -10)]]
    cohesion = {"IsProbabilistic": True, "Mean": 12.0, "StandardDeviation": 2.0}
    strength = {"Cohesion": 3.0, "CohesionStochasticParameter": cohesion, "FrictionAngle": 19.6}
    soil = {"Id": "1", "Name": "Klei", "MohrCoulombClassicShearStrengthModel": strength}
    for key in ("AbovePhreaticLevel", "BelowPhreaticLevel"):
        soil |= {f"VolumetricWeight{key}": 20, f"ShearStrengthModelType{key}": "MohrCoulombClassic"}
    grid = {"BottomLeft": points((side * 16, 20))[0], "Space": 1, "NumberOfPointsInX": 3, "NumberOfPointsInZ": 3}
    brute_force = {
        "SearchGrid": grid,
        "TangentLines": {"BottomTangentLineZ": -1, "Space": 0.5, "NumberOfTangentLines": 3},
        "GridEnhancements": {"ExtrapolateSearchSpace": True},
    }
    analysis = {"AnalysisType": "BishopBruteForce", "BishopBruteForce": brute_force}
    files = {
        "soils.json": {"Soils": [soil], "ContentVersion": "2"},
        "geometries/geometry.json": {"Id": "2", "Layers": [{"Id": "3", "Points": points(*outline)}]},
        "soillayers/soillayers.json": {"Id": "2", "SoilLayers": [{"LayerId": "3", "SoilId": "1"}]},
        "calculationsettings/a.json": {"Id": "2", "ModelFactorMean": 1, "ModelFactorStandardDeviation": 0, **analysis},
        **{f"{folder}/a.json": {"Id": "2"} for folder in ("loads", "states", "decorations", "reinforcements")},
    }
    links = dict.fromkeys(("GeometryId", "SoilLayersId", "LoadsId", "StateId", "DecorationsId"), "2")
    for i, level in enumerate(levels):
        water = {"Id": f"w{i}", "UnitWeightWater": 9.81}
        if level is not None:
            water |= {"PhreaticLineId": "5", "HeadLines": [{"Id": "5", "Points": points((0, level), (20, 0))}]}
        stage = {"Label": f"At {level}", "WaternetId": f"w{i}", "ReinforcementsId": "2", **links}
        calculation = {"Label": "Grid", "CalculationSettingsId": "2", "ResultId": None}
        files[f"waternets\\waternets_{i}.json"] = water
        files[f"scenarios/scenario_{i}.json"] = {"Label": f"S{i}", "Stages": [stage], "Calculations": [calculation]}
    return files


def saved(files, path="dike.stix"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            packed.writestr(name, content if isinstance(content, bytes) else json.dumps(content))
    return Path(path)


@pytest.mark.parametrize("side", [1, -1])
def test_the_grid_moves_on_to_the_published_factor(cli, side):
    outcome = cli("stability", saved(documents(side=side)), "--json")
    (result,) = outcome.json["results"]
    assert (outcome.status, outcome.json["warnings"]) == (0, [])
    assert (result["scenario"], result["method"], result["stored_factor_of_safety"]) == ("S0", "bishop", None)
    assert result["factor_of_safety"] == pytest.approx(0.985, rel=0.005)
    assert side * result["slip_plane"]["exit"][0] == pytest.approx(20, abs=0.5)


def test_a_grid_that_may_not_move_is_told_of_the_lower_circle(cli):
    files = documents()
    files["calculationsettings/a.json"]["BishopBruteForce"]["GridEnhancements"] = {}
    files["calculationsettings/a.json"]["BishopBruteForce"]["SearchGrid"]["BottomLeft"]["X"] = 8
    outcome = cli("stability", saved(files), "--plot", "planes.svg")
    assert "A plane that its settings do not try has F = 0.985" in " ".join(outcome.out.split())
    assert "<svg" in Path("planes.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("document", "keys", "words"),
    [
        ("loads", {"Earthquake": {"IsEnabled": True}}, "an earthquake"),
        ("loads", {"Trees": [{"Force": 1}], "LineLoads": [{"Magnitude": 1}]}, "line loads, trees"),
        ("reinforcements", {"Nails": [{}], "Geotextiles": [{}]}, "geotextiles, nails"),
        ("calculationsettings", {"AnalysisType": "Spencer", "Spencer": {"SlipPlane": points((0, 9))}}, "Spencer"),
    ],
)
def test_what_cannot_be_computed_is_refused_by_name_while_the_others_go_on(cli, document, keys, words):
    files = documents(levels=(None, None))
    files[f"{document}/b.json"] = files[f"{document}/a.json"] | keys | {"Id": "9"}
    scenario = files["scenarios/scenario_0.json"]
    for holder in (scenario["Stages"][0], scenario["Calculations"][0]):
        holder |= {key: "9" for key in holder if key.lower() == f"{document}id"}
    outcome = cli("stability", saved(files), "--json")
    refused, computed = outcome.json["results"]
    assert (outcome.status, refused["factor_of_safety"], computed["refusal"]) == (0, None, None)
    assert words in refused["refusal"]
    assert words in outcome.json["warnings"][0]


def test_a_damaged_or_oversized_archive_is_refused(cli, monkeypatch):
    whole = saved(documents()).read_bytes()
    Path("cut.stix").write_bytes(whole[: len(whole) // 2])
    Path("flipped.stix").write_bytes(whole[:60] + bytes(20) + whole[80:])
    saved({"readme.txt": b""}, "other.stix")
    saved(documents() | {"soils.json": b'{"Soils": ['}, "text.stix")
    saved(documents() | {"results/r.json": b" " * 2_000_000}, "large.stix")
    monkeypatch.setattr(archive, "MOST_DOCUMENT_BYTES", archive.MEGABYTE)
    expected = {"cut": "damaged", "flipped": "damaged", "other": "no project", "text": "not valid JSON"}
    for name, words in (expected | {"large": "the limit is 1 MB", "absent": "does not exist"}).items():
        outcome = cli("stability", f"{name}.stix")
        assert (outcome.status, words in outcome.err) == (2, True), name


def places(content, path=()):
    yield path
    if isinstance(content, dict | list):
        for key, each in content.items() if isinstance(content, dict) else enumerate(content):
            yield from places(each, (*path, key))


@settings(max_examples=60)
@given(st.sampled_from(list(places(documents([4])))[1:]), st.sampled_from([None, "NaN", "x", -1, 0, 1e30, [], [1], {}]))
def test_no_damage_to_a_document_ends_in_a_traceback(tmp_path_factory, place, damage):
    holder = files = documents([4])
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = damage
    try:
        outcome = analyse(calculations(saved(files, tmp_path_factory.mktemp("damage") / "dike.stix"))[0])
    except reliab.InputError as error:
        assert "dike.stix" in str(error)
    else:
        assert outcome.refusal or np.isfinite(outcome.found.factor_of_safety)


def test_the_problem_refers_to_the_project_and_is_not_overwritten(cli):
    Path("work").mkdir()
    command = ("stability", saved(documents()), "--output", "work/slope.toml")
    assert cli(*command).status == 0
    assert "--force" in cli(*command).err
    problem = reliab.load("work/slope.toml")
    assert problem.model.names == ("klei_cohesion",)
    result = reliab.solve(problem, "form")
    assert 3 < result.design_point["klei_cohesion"] < 3.5  # F is 0.985 at 3 kPa
    assert reliab.solve(problem.with_values({"klei_friction_angle": 18}), "form").beta < result.beta


def test_stages_give_a_fragility_curve_and_assess_takes_its_year(cli):
    outcome = cli("stability", saved(documents([6, 2, 4])), "--fragility", "curve.csv", "--solver", "form", "--json")
    levels, betas = np.transpose([(each["water_level"], each["beta"]) for each in outcome.json["fragility"]])
    assert levels.tolist() == [2, 4, 6]
    assert (np.diff(betas) < 0).all()
    Path("year.toml").write_text(
        '[limit_state]\nname = "fragility"\nfile = "curve.csv"\n'
        '[variables.load]\ndistribution = "uniform"\nlower = 2\nupper = 6\n'
    )
    Path("sections.csv").write_text("section,start,end\nA,0,100\n")
    Path("trajectory.toml").write_text(
        'signal_value = "1/3000"\nlower_limit = "1/1000"\n'
        '[mechanisms.stability]\nsections = "sections.csv"\nproblem = "year.toml"\n'
    )
    expected = ndtr(-np.interp(np.linspace(2, 6, 4001), levels, betas)).mean()
    assert cli("assess", "trajectory.toml", "--json").json["probability"] == pytest.approx(expected, rel=0.1)


def stored(reference_data, folder, every_nth):
    with (reference_data / "stability" / "results.csv").open(encoding="utf-8") as table:
        rows = [
            row for row in csv.DictReader(table) if row["file"].startswith(folder) and row["recomputed_fine_slices"]
        ]
    for row in rows[1::every_nth]:
        every = calculations(reference_data / "stability" / row["file"])
        yield next(each for each in every if each.links["ResultId"].text == row["result_id"])


def test_the_stored_planes_of_a_real_trajectory(reference_data):
    """One in six; tests/benchmarks/dstability.py takes all, and docs/benchmarks/slopes.md explains RW258."""
    for calculation in stored(reference_data, "38-1", 6):
        if calculation.archive.path.name.startswith("RW258"):
            continue
        plane = Trial(calculation, None, calculation.direction).on_plane(calculation.stored_plane)
        assert plane.factor_of_safety == pytest.approx(calculation.result["FactorOfSafety"].number, rel=0.01)


@pytest.mark.parametrize("version", ["v2022_1_1", "v2023_1"])
def test_the_tutorial_in_both_layouts(cli, reference_data, version):
    results = cli("stability", reference_data / "stability" / "geolib" / f"Tutorial_{version}.stix", "--json").json[
        "results"
    ]
    assert [each["method"] for each in results if each["refusal"]] == ["spencer"]
    compared = [each for each in results if each["stored_factor_of_safety"] and not each["refusal"]]
    assert len(compared) == 4
    for each in compared:
        assert each["factor_of_safety"] == pytest.approx(each["stored_factor_of_safety"], rel=0.01)


def test_the_tutorials_reliability_on_its_own_circle(cli, reference_data):
    """Half a percent in F is 0.05 in β."""
    project = reference_data / "stability" / "geolib" / "Tutorial_v2023_1.stix"
    assert cli("stability", project, "--calculation", 5, "--output", "slope.toml").status == 0
    Path("held.toml").write_text(Path("slope.toml").read_text().replace("# search.plane", "search.plane"))
    assert reliab.solve(reliab.load("held.toml"), "form").beta == pytest.approx(2.134, abs=0.05)
