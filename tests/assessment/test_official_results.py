"""The benchmarks of the official assembly kernel, and trajectory 38-1."""

import json
from collections import Counter

import numpy as np
import pytest
from scipy.interpolate import make_interp_spline
from scipy.special import ndtr, ndtri

import reliab
from trajectories import read_rows, write_trajectory

PIPING = {"limit_state": "piping", "norm": "1/30000"}


def about(text):
    """The workbooks compute 1 − P in plain floating point."""
    return pytest.approx(float(text), rel=1e-7, abs=1e-14) if text else None


@pytest.mark.parametrize("name", ["12-2", "13-2", "13-3", "14-2", "16-5", "30-4", "36-2"])
def test_every_probability_class_and_category_of_a_benchmark(name, reference_data, tmp_path, cli):
    (whole,), mechanisms, sections, combined = (
        [row for row in read_rows(reference_data / f"trajectory/assembly/{table}.csv") if row["benchmark"] == name]
        for table in ("trajectories", "mechanisms", "sections", "combined_sections")
    )
    tables = {
        row["mechanism"]: {
            "sections": [each for each in sections if each["mechanism"] == row["mechanism"]],
            "rule": row["rule"],
            "n": float(row["trajectory_n"]),
            "correlated": row["correlated"] == "true",
        }
        for row in mechanisms
    }
    keys = {key: float(whole[key]) for key in ("signal_value", "lower_limit", "length")}
    outcome = cli("assess", write_trajectory(tmp_path, tables, **keys), "--json")
    found = outcome.json

    assert outcome.status == 0 and all("dominant" in text for text in found["warnings"])
    for part in ("", "partial_"):
        assert found[f"{part}probability"] == about(whole[f"expected_{part}probability"])
        assert found[f"{part}category"] == (whole[f"expected_{part}category"] or None)
    for row in mechanisms:
        mechanism = found["mechanisms"][row["mechanism"]]
        for key in ("probability", "partial_probability"):
            assert mechanism[key] == about(row[f"expected_{key}"])
        for key in ("lower_bound", "upper_bound"):
            assert mechanism[key] == about(row[f"expected_partial_{key}"])
        expected = [each["expected_class"] for each in tables[row["mechanism"]]["sections"]]
        assert [each["class"] for each in mechanism["sections"]] == expected
    assert [(each["end"], each["class"], each["partial_class"]) for each in found["combined_sections"]] == [
        (pytest.approx(float(row["end"]), abs=0.01), row["expected_class"], row["expected_partial_class"])
        for row in combined
    ]


@pytest.fixture(scope="module")
def data(reference_data):
    return reference_data / "trajectory/38-1"


def normalised(rows):
    totals = Counter()
    for row in rows:
        totals[row["section"]] += float(row["scenario_probability"])
    return [row | {"scenario_probability": float(row["scenario_probability"]) / totals[row["section"]]} for row in rows]


def in_time(rows, section, year, value):
    """Linear through the tables of 2025 and 2100."""
    first, last = (value([r for r in rows if (r["section"], r["year"]) == (section, y)]) for y in ("2025", "2100"))
    return first + (last - first) * (year - 2025) / 75


def linear(rows, x, y, at):
    points = sorted({float(row[x]): float(row[y]) for row in rows}.items())
    return float(make_interp_spline(*np.transpose(points), k=1)(at))


def overtopping_betas(data, year):
    rows = read_rows(data / "overtopping.csv")
    for each in read_rows(data / "sections.csv"):
        if each["assessed"] == "true":
            crest = float(each["crest_level"]) - float(each["crest_decline"]) * (year - 2025)
            beta = in_time(rows, each["section"], year, lambda own, at=crest: linear(own, "crest_level", "beta", at))
            yield {"section": each["section"], "beta": beta}


def assessed(data, folder, piping, year=2025, **keys):
    mechanisms = {
        "piping": {"sections": normalised(piping), "length_effect": {"a": 0.9, "b": 300}} | keys,
        "inner_slope": {
            "sections": (data / "inner_slope_scenarios.csv").read_text(),
            "length_effect": {"a": 0.033, "b": 50},
        },
        "overtopping": {"sections": list(overtopping_betas(data, year)), "rule": "max-times-n", "n": 1},
    }
    norms = {"signal_value": "1/30000", "lower_limit": "1/10000"}
    return reliab.assess(write_trajectory(folder, mechanisms, sections=str(data / "sections.csv"), **norms))


def test_the_whole_of_38_1(data, tmp_path):
    rows = read_rows(data / "piping_scenarios.csv")
    found = assessed(
        data, tmp_path, [row | {"cross_section_probability": row["published_probability"]} for row in rows]
    )
    expected = json.loads((data / "assembled.json").read_text())
    assert (found.probability, found.category) == (pytest.approx(expected["probability"], rel=1e-7), "D")
    for name, mechanism in expected["mechanisms"].items():
        assert found.mechanisms[name].probability == pytest.approx(mechanism["probability"], rel=1e-7)
    records = {(record["mechanism"], record["section"]): record for record in found.to_records()}
    for row in read_rows(data / "assembled_sections.csv"):
        record = records.pop((row["mechanism"], row["section"]))
        assert record["section_probability"] == pytest.approx(float(row["section_probability"]), rel=1e-6)
        assert record["class"] == row["section_class"]
    assert not records
    assert len(found.warnings) == 3 and all("1374 m" in w and "'22A'" in w and "'53B'" in w for w in found.warnings)


def test_the_weights_of_38_1_that_sum_to_two_are_caught(data, tmp_path):
    mechanisms = {"piping": {"sections": (data / "piping_scenarios.csv").read_text(), "characteristic_values": PIPING}}
    with pytest.raises(reliab.InputError, match=r"(?s)rows \d+, \d+ \(section '43A'\).* sum to 2.*'43B'"):
        reliab.assess(write_trajectory(tmp_path, mechanisms, sections=str(data / "sections.csv")))


@pytest.mark.parametrize(("period", "year"), [(10_000, 2025), (10_000, 2100), (30_000, 2045)])
def test_the_published_betas_of_38_1(data, tmp_path, period, year):
    levels, rows = read_rows(data / "water_levels.csv"), read_rows(data / "piping_scenarios.csv")
    for row in rows:
        row["exit_level"] = float(row["exit_level"]) - 0.005 * (year - 2025)
        row["water_level"] = in_time(
            levels, row["section"], year, lambda own: linear(own, "exceedance_probability", "water_level", 1 / period)
        )
    rule = PIPING | {"norm": 1 / period, "parameters": {"grain_submerged_unit_weight": 16.5}}
    found = assessed(data, tmp_path, rows, year, characteristic_values=rule)
    probability = {(r["mechanism"], r["section"]): r["cross_section_probability"] for r in found.to_records()}
    published = read_rows(data / "published_section_betas.csv")
    published = [row for row in published if (row["norm_return_period"], row["year"]) == (str(period), str(year))]
    assert len(published) > 5
    for row in published:
        parts = {name: probability[name, row["section"]] for name in found.mechanisms}
        parts["piping"] *= 2 if row["section"] in ("43A", "43B") else 1  # the source takes the weights as they stand
        for name, part in (parts | {"section": sum(parts.values())}).items():
            assert -ndtri(max(part, ndtr(-7.5))) == pytest.approx(min(float(row[f"beta_{name}"]), 7.5), abs=5e-4)
