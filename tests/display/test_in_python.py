import json
import pickle
from dataclasses import replace

import openturns as ot
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliab
from reliab.display.blocks import Line, Table
from reliab.display.html import as_html

PROBLEM = reliab.Problem(
    lambda R, S, k, spare=2.5: R - k * S,
    reliab.Variables({"R": ot.Normal(10, 4), "S": ot.Normal(0, 3)}),
    {"k": 1.0},
    title="<b>Dike</b> & door",
    units={"R": "kN"},
)
ANSWERS = {
    "result": lambda: reliab.solve(PROBLEM, "form"),
    "sectors": lambda: reliab.solve(reliab.load("waddenzee/overflow")),
    "comparison": lambda: reliab.compare(PROBLEM, ["form", "monte-carlo", "de-haan"]),
    "curve": lambda: reliab.curve(PROBLEM, "R.mean", [10, 15], "form"),
    "design": lambda: reliab.design(PROBLEM, "R.mean", "form", beta=3),
}


@pytest.mark.parametrize("kind", ANSWERS)
def test_an_answer_saves_pickles_shows_and_exports(kind, tmp_path):
    answer = ANSWERS[kind]()
    answer.save(tmp_path / "a.json")
    assert reliab.load_result(tmp_path / "a.json") == answer == pickle.loads(pickle.dumps(answer))
    assert "<table>" in answer._repr_html_() and "<b>" not in answer._repr_html_()
    records = answer.to_records()
    assert {type(value) for record in records for value in record.values()} <= {str, int, float, type(None)}
    answer.to_csv(tmp_path / "a.csv")
    read = pd.read_csv(tmp_path / "a.csv")
    pd.testing.assert_series_equal(read["probability"], pd.DataFrame(records)["probability"], rtol=1e-12, atol=0)


def test_records_hold_the_figures():
    assert pd.DataFrame(ANSWERS["curve"]().to_records()).set_index("value")["beta"].to_dict() == pytest.approx(
        {10: 2, 15: 3}, abs=1e-4
    )
    assert ANSWERS["result"]().to_records("design_point")[0] == pytest.approx(
        {"variable": "R", "value": 3.6, "alpha": 0.8}, abs=1e-3
    )
    assert ANSWERS["design"]().to_records()[0]["value"] == pytest.approx(15, abs=1e-2)


def test_a_problem_shows_every_input():
    table = pd.DataFrame(PROBLEM.to_records()).set_index("name")
    assert table.loc["R", ["distribution", "unit"]].tolist() == ["normal", "kN"]
    assert table.loc["S", ["mean", "std"]].tolist() == pytest.approx([0, 3])
    assert table.loc["spare", ["value", "origin"]].tolist() == [2.5, "default"]
    assert "&lt;b&gt;Dike&lt;/b&gt; &amp; door" in PROBLEM._repr_html_()


def test_a_problem_shows_the_values_that_were_set():
    text = str(reliab.load("waddenzee", {"fetch": 12345, "crest_level": 7.125}))
    assert "fetch = 12345" in text and "7.125" in text and "20000" not in text


@pytest.mark.parametrize(
    ("case", "words"), [("waddenzee", "threshold = 2.973"), ("waal", "daily_rise"), ("outer-slope", "soft clay")]
)
def test_a_problem_without_a_file_shows_its_objects(case, words):
    assert words in " ".join(str(replace(reliab.load(case), source=None)).split())


def test_the_json_of_a_command_loads(cli, tmp_path):
    outcome = cli("design", "storm-surge", "--vary", "strength", "--beta", 3, "--solver", "form", "--json")
    (tmp_path / "a.json").write_text(outcome.out, encoding="utf-16")  # as PowerShell redirects it
    (design,) = reliab.load_result("a.json")
    assert design.result.beta == pytest.approx(3, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "",
        '{"format": 1, "solver"',
        "[1]",
        "null",
        "{}",
        '{"format": 2}',
        '{"format": 1, "probability": "n/a", "beta": 3}',
        '{"points": [3]}',
        '{"results": []}',
    ],
)
def test_a_file_without_an_answer_is_refused(text, tmp_path):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(reliab.InputError, match=r"a\.json: "):
        reliab.load_result(tmp_path / "a.json")


def test_text_in_a_csv_file_is_no_formula(tmp_path):
    reliab.Result(solver="=1+1", probability=0.1).to_csv(tmp_path / "a.csv")
    assert "\n'=1+1," in (tmp_path / "a.csv").read_text()


def test_a_saved_file_is_the_json_of_the_command(cli, tmp_path):
    reliab.solve(reliab.load("storm-surge"), "form").save("a.json")
    assert (
        json.loads((tmp_path / "a.json").read_text()) == cli("solve", "storm-surge", "--solver", "form", "--json").json
    )


@given(st.text("<>&\"'_.ae-1 {}%$", min_size=1))
def test_text_adds_no_markup(text):
    def tags(words):
        html = as_html([Line(words, "warning"), Table(words, [words], [[words]])])
        return html.replace("<wbr>", "").replace("<span>", "").replace("</span>", "").count("<")

    assert tags(text) == tags("plain")
