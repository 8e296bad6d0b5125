"""Design, curve, batch, the length effect, partial factors, fragility and the requirement, on the annual figure."""

import csv
import json
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

import reliab
from reliab.core.annual import Annual
from reliab.reports.page import headline

U = np.linspace(-9, 9, 1801)
WEIGHTS = np.exp(-(U**2) / 2) / np.exp(-(U**2) / 2).sum()
QUAY = """events_per_year = 100
limit_state.expression = "crest + R - S"
parameters.crest = 5.0
variables.R = { distribution = "normal", mean = 1, std = 0.5, drawn = "once" }
variables.S = { distribution = "normal", mean = 0, std = 1 }
"""


def annual(crest, std=0.5):
    return WEIGHTS @ (1 - ndtr(crest + 1 + std * U) ** 100)


def crest_for(probability, std=0.5):
    return brentq(lambda crest: annual(crest, std) - probability, 0, 9)


@pytest.fixture
def quay(cli):
    Path("quay.toml").write_text(QUAY, encoding="utf-8")
    return reliab.load("quay.toml")


def test_a_target_per_year_is_met_per_year_and_one_per_event_warns(cli, quay):
    per_event, per_year = cli(
        "design", "quay.toml", "--vary", "crest", "--beta", "4", "--annual-beta", "4", "--json"
    ).json["designs"]
    assert per_year["value"] == pytest.approx(crest_for(ndtr(-4)), abs=0.03) and not per_year["warnings"]
    assert per_year["annual_beta"] == 4 and per_year["beta"] == per_year["result"]["beta"] > 4.9
    assert per_event["value"] == pytest.approx(4 * 1.25**0.5 - 1, abs=0.03)
    assert per_event["annual_probability"] == pytest.approx(annual(per_event["value"]), rel=0.1)
    (warning,) = per_event["warnings"]
    assert "--annual-beta" in warning and f"{per_event['annual_probability']:.2e}" in warning


def test_with_nothing_held_or_no_events_the_annual_target_is_as_plain():
    tides = reliab.Problem(
        lambda crest, S: crest - S, reliab.Variables({"S": ot.Normal()}, events_per_year=352), {"crest": 3}
    )
    found = reliab.design(tides, "crest", "form", annual_probability=1e-3)
    assert found.value == pytest.approx(ndtri(0.999 ** (1 / 352)), abs=1e-3)
    plain = reliab.Problem(lambda crest, S: crest - S, {"S": ot.Normal()}, {"crest": 3})
    assert reliab.design(plain, "crest", "form", annual_beta=4) == reliab.design(plain, "crest", "form", beta=4)


def test_a_curve_leads_with_the_year_and_a_conditional_one_has_no_return_period(cli, quay):
    levels = reliab.curve(quay, "crest", [3, 5], "sorm")
    assert [r.annual.probability for r in levels.results] == pytest.approx([annual(3), annual(5)], rel=0.1)
    assert levels.blocks()[0].columns[1] == "probability per year"
    for variable, period in (("S", "per event"), ("R", "per year")):
        given = reliab.curve(quay, variable, [-3, 5], "form")
        assert all(record["return_period"] is None for record in given.to_records())
        assert (
            "return period" not in given.blocks()[0].columns and given.blocks()[0].columns[1] == f"probability {period}"
        )


def test_a_batch_designs_per_year(cli, quay):
    Path("rows.csv").write_text("R.std\n0.5\n1\n", encoding="utf-8")
    flags = "--vary crest --annual-probability 1e-4 --solver sorm --workers 1 --table rows.csv --output out.csv"
    assert cli("batch", "quay.toml", *flags.split()).status == 0
    rows = list(csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["value"]) for row in rows] == pytest.approx([crest_for(1e-4), crest_for(1e-4, 1)], abs=0.03)
    assert float(rows[0]["annual_probability"]) == 1e-4 and float(rows[0]["annual_alpha.R"]) > 0


def test_the_length_effect_follows_the_annual_design_point(cli, quay):
    result = reliab.solve(quay, "form")
    section = reliab.over_length(result, 2000, {"R": 100})
    alone = reliab.over_length(reliab.Result(beta=result.annual.beta, alpha=result.annual.alpha), 2000, {"R": 100})
    assert section.annual.probability == pytest.approx(alone.probability)
    assert section.probability > result.probability and section.frequency == pytest.approx(100 * section.probability)
    shown = cli(
        "length", "quay.toml", "--solver", "form", "--length", "2000", "--correlation-length", "R=100", "--json"
    )
    assert shown.json["annual"]["probability"] == pytest.approx(alone.probability)


def test_partial_factors_are_those_of_the_year(quay):
    result = reliab.solve(quay, "form")
    factors = reliab.partial_factors(quay, result, {"S": 0.99}, annual_beta=3)
    assert factors["R"].design == pytest.approx(1 - 0.5 * 3 * result.annual.alpha["R"])
    assert factors["S"].characteristic == pytest.approx(ndtri(0.99**0.01), abs=0.01)  # of the annual maximum
    with pytest.raises(reliab.InputError, match="annual_beta"):
        reliab.partial_factors(quay, result, beta=3)


def test_the_requirement_judges_the_year(cli, quay):
    result = reliab.solve(quay, "form")
    needed = reliab.requirement(1e-4, 1, omega=0.01, conditional=1)
    assert result.probability < needed.probability < result.annual.probability and not needed.is_met_by(result)
    Path("result.json").write_text(json.dumps(result.to_dict()), encoding="utf-8")
    flags = "--max-probability 1e-4 --length-effect 1 --omega 0.01 --conditional 1 --result result.json --json"
    assert cli("requirement", *flags.split()).json["met"] is False


def test_a_fragility_curve_under_a_computed_level_curve(cli):
    Path("tides.toml").write_text(
        QUAY.replace("crest + R", "crest_level").replace("parameters.crest", "parameters.crest_level"), "utf-8"
    )
    Path("dike.toml").write_text(QUAY.replace("events_per_year = 100", "").replace("crest = 5", "crest = 3"), "utf-8")
    levels = reliab.curve(reliab.load("tides.toml"), "crest_level", np.arange(1.5, 7, 0.25), "form")
    result = reliab.integrate_fragility({h: ndtr((h - 4) / 0.5) for h in (2, 3, 4, 5, 6)}, levels)
    assert result.annual.probability == result.probability == pytest.approx(annual(3), rel=0.02) and not result.warnings
    shown = cli("fragility", "dike.toml", "--vary", "S", "--load", "tides.toml", "--solver", "form", "--json")
    assert shown.json["annual"]["probability"] == pytest.approx(annual(3), rel=0.02)


def test_messages_name_the_loads_on_offer_and_the_way_to_a_plug_in(cli):
    loads = reliab.load("ijssel-delta")
    with pytest.raises(reliab.InputError, match=r"loads on offer are discharge, lake_level.*water_level.*peak_period"):
        reliab.Problem(lambda head: 3 - head, loads.model, site=loads.site)
    assert "--plugin" in cli("solve", "ijssel-delta", "--set", "limit_state.name=mine").err


def test_a_year_that_has_not_converged_is_told_beside_events_that_have(cli):
    two_loads = QUAY.replace("- S", "- S - T") + 'variables.T = { distribution = "normal", mean = 0, std = 1 }\n'
    Path("quay.toml").write_text(two_loads, encoding="utf-8")
    Path("rows.csv").write_text("crest\n5\n", encoding="utf-8")
    too_few = ("quay.toml", "--solver", "importance", "--option", "max_evaluations=40000")

    assert "converged per event, not converged per year" in cli("solve", *too_few).out

    curve = cli("curve", *too_few, "--vary", "crest", "--from", 4, "--to", 5, "--points", 2)
    assert "not converged per year" in curve.out

    design = cli("design", *too_few, "--vary", "crest", "--annual-beta", 3)
    assert design.status == 1
    assert "gave no probability" in design.out

    batch = cli("batch", *too_few, "--table", "rows.csv", "--output", "out.csv", "--workers", 1)
    (row,) = csv.DictReader(Path("out.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["status"], row["annual_status"]) == ("converged", "not_converged")
    assert "1 of 1 rows have a probability per event, but no converged one per year" in batch.err


def test_a_report_leads_with_a_year_that_has_converged():
    def result(solver, status):
        return reliab.Result(solver=solver, probability=1e-6, frequency=1e-4, annual=Annual(beta=3.7, status=status))

    compared = reliab.Comparison("", (result("auto", "not_converged"), result("form", "converged")), ())
    assert headline(compared).solver == "form"


@pytest.mark.parametrize("solver", ["monte-carlo", "auto"])
def test_the_year_of_discrete_variables_alone_is_not_that_of_one_event(solver):
    variables = {"weak": ot.Bernoulli(0.1), "storm": ot.Bernoulli(0.02)}
    model = reliab.Variables(variables, events_per_year=50, drawn={"weak": "once"})
    (result,) = reliab.compare(reliab.Problem(lambda weak, storm: 1.5 - weak - storm, model), [solver])
    assert result.probability == pytest.approx(0.1 * 0.02)
    assert result.annual.probability == pytest.approx(0.1 * (1 - 0.98**50), rel=0.15)
