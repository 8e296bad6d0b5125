"""The report, as a file and in headless Chromium."""

import hashlib
import re
import shlex
from pathlib import Path

import openturns as ot
import pytest

import reliab
from reliab.base.registry import CASES, FIGURES
from trajectories import in_a_row, write_trajectory

PHONE, PRINTABLE = 320, 672  # CSS pixels; the second is A4 within its margins
MARKUP = '</title><script>document.title = "ran"</script><img src="x.png"> {{ 7 * 7 }} $x^{$ &amp;'
PROBLEM = f"""
title = '{MARKUP}'
description = '{MARKUP}'
limit_state.expression = "R - S"
[variables.R]
distribution = "normal"
mean = 10
std = 4
unit = '{MARKUP}'
description = '{"long" * 40}'
[variables.S]
distribution = "normal"
mean = 0
std = 3
"""


@pytest.fixture
def opened(browser):
    """Opens a file offline, and afterwards checks that it asked for nothing else and gave no errors."""
    page = browser.new_page(offline=True)
    requests, errors = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: errors.append(message.text))

    def open_file(name):
        page.goto(Path(name).resolve().as_uri())
        return page

    yield open_file
    page.close()
    assert len([url for url in requests if not url.startswith("data:")]) == 1 and errors == []


def assert_it_fits(page):
    for media, width in (("screen", PHONE), ("print", PRINTABLE)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= width, media


@pytest.mark.parametrize("case", CASES.names())
def test_every_case_has_a_page(case, cli, opened):
    solver = "form" if reliab.load(case).used_model.scenarios() else "auto"
    outcome = cli("report", case, "--solver", solver, "--output", "page.html", "--json")
    page = opened("page.html")
    assert f"{outcome.json['results'][0]['probability']:.3e}" in page.inner_text("#answer")
    assert "could not be drawn" not in page.inner_text("#figures")
    assert page.evaluate("document.images.length > 1 && [...document.images].every(i => i.naturalWidth && i.alt)")
    assert_it_fits(page)


def test_users_text_stays_text_and_the_page_prints_on_a4(cli, opened):
    Path("dike.toml").write_text(PROBLEM, encoding="utf-8")
    assert cli("report", "dike.toml", "--solver", "form", "--output", "page.html").status == 0
    page = opened("page.html")
    assert page.title() == page.inner_text("h1") == page.inner_text("header p") == MARKUP
    assert MARKUP in page.inner_text("#inputs") and MARKUP in page.inner_text("#design-point")
    assert page.locator("script, img:not(figure img), figcaption.warning").count() == 0
    order = page.eval_on_selector_all("section", "all => all.map(each => each.id)")
    assert order == ["answer", "comparison", "figures", "design-point", "inputs", "reproduction"]
    assert "2.275e-02" in page.inner_text("#answer")  # Φ(−2)
    assert_it_fits(page)
    sheets = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    assert 2 <= len(sheets) <= 4 and {tuple(round(float(side)) for side in sheet) for sheet in sheets} == {(595, 842)}


def test_the_page_of_a_trajectory(opened, tmp_path):
    rows = in_a_row({"status": "", "beta": 2}, {"status": "dominant", "beta": ""}, {"status": "", "beta": 99})
    rows[0]["section"] = MARKUP
    file = write_trajectory(tmp_path, {MARKUP: {"sections": rows}}, title=MARKUP, length=400)
    reliab.assess(file, output=tmp_path / "page.html")
    page = opened(tmp_path / "page.html")
    assert page.title() == MARKUP and page.inner_text("#sections").count(MARKUP) == 2
    assert page.locator("script, img:not(figure img)").count() == 0
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth && i.alt).length") == 3
    assert all(text in page.inner_text("#answer") for text in ("partial", "2.275e-02", "100 m is not assessed"))
    assert_it_fits(page)


def test_the_command_on_the_page_writes_the_same_page(cli):
    cli("new", "storm-surge")
    flags = ("--solver", "de-haan", "--seed", 7, "--set", "strength=31", "--output", "page.html")
    assert cli("report", "storm-surge/problem.toml", *flags).status == 0
    first = Path("page.html").read_text(encoding="utf-8")
    assert hashlib.sha256(Path("storm-surge/storms.csv").read_bytes()).hexdigest() in first
    assert reliab.__version__ in first and str(Path.cwd()) not in first
    Path("page.html").unlink()
    command = re.sub("</?span>", "", re.search(r'id="command">reliab (.*)</pre>', first)[1])
    assert cli(*shlex.split(command)).status == 0
    assert Path("page.html").read_text(encoding="utf-8") == first


def test_warnings_come_before_the_comparison(tmp_path):
    problem = reliab.Problem(lambda x: 3 - abs(x), {"x": ot.Normal(0.01, 1)})  # FORM sees one of two regions
    comparison = reliab.report(problem, tmp_path / "page.html", ["form", "integration"])
    answer = (tmp_path / "page.html").read_text(encoding="utf-8").partition('id="comparison"')[0]
    assert comparison.warnings[0] in answer and "no warnings" not in answer
    assert re.search(r"<dd>2\.70\de-03</dd>", answer)  # 2 Φ(−3)


def test_a_solver_that_did_not_converge_still_casts_doubt(tmp_path):
    problem = reliab.Problem(lambda x: 2 - abs(x), {"x": ot.Normal(0.01, 1)})
    reliab.report(problem, tmp_path / "page.html", ["form", "monte-carlo"], max_evaluations=4000)
    assert "monte-carlo did not converge, but" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_without_an_answer_the_page_says_so(cli):
    assert cli("report", "noordersluis", "--solver", "de-haan", "--output", "page.html").status == 1
    page = Path("page.html").read_text(encoding="utf-8")
    assert "No solver reached a converged answer" in page and "<dd>" not in page


def test_a_broken_figure_costs_only_its_place(tmp_path, monkeypatch):
    monkeypatch.setattr(FIGURES, "_loaded", {})
    reliab.figure("broken")(lambda result, ax: 1 / 0)
    problem = reliab.Problem(lambda crest, h: crest - h, {"h": ot.Normal()}, {"crest": 3})
    reliab.report(problem, tmp_path / "page.html", "form", vary="crest")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "could not be drawn" in page and "ZeroDivisionError" in page and "Against the return period" in page


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--output", "page.pdf"), "ends in .html"),
        (("--output", "nowhere/page.html"), "does not exist"),
        (("--output", "page.html", "--vary", "strenght"), "Did you mean 'strength'"),
    ],
)
def test_refusals(cli, flags, words):
    outcome = cli("report", "storm-surge", *flags)
    assert outcome.status == 2 and words in outcome.err and not list(Path().iterdir())
