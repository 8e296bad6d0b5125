"""The factsheet's figures, and the verdict on the illustrative dike."""

import math

import pytest

import reliab
from reliab_case_studies.outer_slope import CASE


@pytest.fixture(scope="module")
def tables():
    return [[dict(zip(table.columns, row, strict=True)) for row in table.rows] for table in CASE.tables()]


def test_every_figure_agrees_but_the_factsheets_own_slip():
    differing = [check for check in CASE.checks() if not check.agrees]
    assert [check.quantity for check in differing] == ["inner slope: γn, CSSM"]
    assert differing[0].computed == pytest.approx(0.15 * 4.892 + 0.41, abs=1e-3)


def test_the_solvers_converge_and_agree_and_form_says_that_it_is_too_high(tables):
    form, importance = tables[0]
    assert (form["status"], importance["status"], importance["warnings"]) == ("converged", "converged", None)
    assert form["warnings"].startswith("The failure boundary is far from flat")
    betas = {row["solver"]: row["β"] for row in tables[0]}
    assert betas["form"] == pytest.approx(betas["importance"], abs=0.1)


def test_the_sharpened_requirement_follows_from_the_dikes_own_river(tables):
    def exceeded(level):
        discharge = 7000 + (level - 11.8) / 1.5 * 5000
        return 1 - math.exp(-math.exp(-(discharge - 5800) / 1200))

    expected = 0.8 * 7 / 182 * exceeded(13) + 0.2 * 28 / 182 * exceeded(12)
    row = next(row for row in tables[1] if row["requirement"] == "sharpened")
    assert row["flooding given a slide"] == pytest.approx(expected, rel=0.005)


def test_the_verdicts_are_those_of_the_manual(tables):
    assert {(row["requirement"], row["met"]) for row in tables[1]} == {
        ("default", False),
        ("sharpened", False),
        ("quick repair", True),
    }
    assert [row["met"] for row in tables[2]] == [False, True, True]


def test_a_result_warns_of_a_circle_on_the_edge():
    problem = reliab.load("outer-slope", {"limit_state.search": {"exit": [-1, 18], "nodes": 8}})
    result = reliab.solve(problem, "form", check=False)
    assert any("its exit is at x = -1. Widen search.exit" in warning for warning in result.warnings)
    assert result.intermediates["circle_exit_x"] == pytest.approx(-1)
