import csv
import json
import tomllib

import pytest

import reliab
from reliab.analysis.designs import designs
from reliab.water.hydra.database import read_database
from reliab.water.hydra.writing import Dike, problem_text

RHINE, IJSSELMEER = "WBI2017_Bovenrijn_213_v04.sqlite", "WBI2017_IJsselmeer_7-2_v02.sqlite"
MEUSE, MARKERMEER = "WBI2017_Bovenmaas_224_v03.sqlite", "WBI2017_Markermeer_13-8_v02.sqlite"
FILES = {
    "discharge.peak": "discharge_probability",
    "discharge.top_duration": "top_duration_q",
    "lake_level.peak": "lake_level_probability",
    "lake_level.top_duration": "top_duration_a",
    "wind.directions": "wind_direction_probability",
    "wind.speeds": "wind_speed_probability",
    "sea_level.levels": "sea_level_probability",
    "sea_level.surges": "wind_sea_level_probability",
    "barrier.closing_levels": "closing_levels",
}


@pytest.fixture
def hydra(reference_data):
    return reference_data / "hydra"


@pytest.fixture
def written(hydra, tmp_path):
    def write(name, dike=None, uncertain=False):
        database, file = read_database(hydra / "databases" / name), tmp_path / "p.toml"
        location, mechanism = database.locations[0].name, "overtopping" if dike else "overflow"
        text = problem_text(database, location, hydra / "statistics", mechanism, dike, uncertain, tmp_path)
        file.write_text(text, encoding="utf-8")
        return file

    return write


def rows(file, **wanted):
    with file.open() as lines:
        return [
            row for row in csv.DictReader(lines) if all(row[key].lower() == str(wanted[key]).lower() for key in wanted)
        ]


def levels(problem, count):
    found = designs(problem, "crest_level", [("return_period", 10.0**i) for i in range(1, count + 1)], "integration")
    assert {each.status for each in found} == {"converged"}
    return [each.value for each in found]


@pytest.mark.parametrize("database", [RHINE, IJSSELMEER])
@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize(("mechanism", "within"), [("overflow", 0.02), ("overtopping", 0.05)])
def test_levels_of_hydra_nl(hydra, written, database, uncertain, mechanism, within):
    known = rows(hydra / "expected_hydra_nl.csv", database=database, mechanism=mechanism, model_uncertainty=uncertain)
    normal, discharge = known[0]["dike_normal"], known[0]["discharge_l_s_m"]
    problem = reliab.load(written(database, normal and Dike(float(normal), 3.0, float(discharge)), uncertain))
    assert levels(problem, 5) == pytest.approx([float(row["level"]) for row in known], abs=within)


@pytest.mark.parametrize("delta", ["IJssel", "Vecht"])
@pytest.mark.parametrize(("statistics", "uncertain"), [("2017", False), ("2017", True), ("HR2006", False)])
def test_levels_of_the_synthetic_deltas(hydra, written, delta, statistics, uncertain):
    known = rows(
        hydra / "expected_synthetic_delta.csv", delta=delta, statistics=statistics, model_uncertainty=uncertain
    )
    name, values = f"SYNTHETIC_{delta}delta.sqlite", {}
    if statistics == "HR2006":
        older = json.loads((hydra / "settings.json").read_text())[f"{name} (HR2006 statistics)"]
        values = {key: str(hydra / "statistics" / older[theirs]) for key, theirs in FILES.items() if theirs in older}
    problem = reliab.load(written(name, None, uncertain), values)
    assert levels(problem, 4) == pytest.approx([float(row["h"]) for row in known], abs=0.03)


@pytest.mark.parametrize(
    ("database", "normal", "uncertain", "expected"),
    [
        (MEUSE, None, False, [5.297, 6.616, 7.188, 7.749]),
        (MEUSE, None, True, [5.338, 6.666, 7.401, 7.944]),
        (MEUSE, 45.0, False, [5.295, 6.617, 7.217, 7.752]),
        (MARKERMEER, None, True, [0.217, 0.435, 0.672, 0.960]),
        (MARKERMEER, 45.0, False, [1.284, 1.613, 1.947, 2.307]),
        (MARKERMEER, None, False, [0.096, 0.312, 0.566, 0.872]),
    ],
)
def test_levels_of_pydra_core(written, database, normal, uncertain, expected):
    """The expected levels are the output of pydra-core 0.0.12."""
    problem = reliab.load(written(database, normal and Dike(normal, 3.0, 10.0), uncertain))
    assert levels(problem, 4) == pytest.approx(expected, abs=0.05 if normal else 0.02)


def test_the_settings_are_those_of_each_water_system(hydra, written):
    settings = json.loads((hydra / "settings.json").read_text())
    inland = {name: each for name, each in settings.items() if "base_duration" in each and "HR2006" not in name}
    assert len(inland) == 10
    for name, expected in inland.items():
        model = tomllib.loads(written(name).read_text(encoding="utf-8"))["model"]
        assert (model["duration"], model["count"]) == (expected["base_duration"], expected["periods_base_duration"])
        assert model.get("s") == expected.get("sigma_aq")
        assert model.get("lake_level", {}).get("shift", 0) == expected.get("transition_lake_wave_shape", 0)
        failure = expected.get("failure_probability_ramspol", expected.get("europoort_barrier_alfa"))
        assert model.get("barrier", {}).get("failure_probability") == failure
        for (table, key), theirs in ((ours.split("."), theirs) for ours, theirs in FILES.items() if theirs in expected):
            assert model[table][key].endswith(expected[theirs])
