from pathlib import Path

import pandas as pd
import pytest

FORM = ("storm-surge", "--solver", "form")
TWO_TARGETS = ("--vary", "strength", "--return-period", 100, "--return-period", 1000)


@pytest.mark.parametrize(
    ("arguments", "file", "signature", "rows"),
    [
        (("compare", *FORM, "--solver", "de-haan"), "a.png", b"\x89PNG", 2),
        (("solve", *FORM, "--figure", "alpha", "--figure", "tails"), "a.pdf", b"%PDF", 1),
        (("design", *FORM, *TWO_TARGETS), "a.SVG", b"<?xml", 2),
        (("curve", *FORM, "--vary", "strength", "--from", 30, "--to", 34, "--points", 3), "a.png", b"\x89PNG", 3),
    ],
)
def test_a_command_writes_its_figure_and_its_table(cli, arguments, file, signature, rows):
    outcome = cli(*arguments, "--plot", file, "--csv", "a.csv", "--json")
    assert outcome.status == 0 and outcome.json and not outcome.err
    assert Path(file).read_bytes().startswith(signature)
    table = pd.read_csv("a.csv")
    assert len(table) == rows and table["probability"].between(0, 1).all()


def test_breakdowns_as_csv(cli):
    assert cli("solve", "waddenzee/overflow", "--breakdown", "sector", "--csv", "a.csv").status == 0
    table = pd.read_csv("a.csv", index_col="sector")
    assert table["share"].sum() == pytest.approx(1) and "300°" in table.index


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--plot", "a.jpg"), ".png, .svg or .pdf"),
        (("--plot", "nowhere/a.png"), "does not exist"),
        (("--plot", "a.png", "--figure", "tail"), "Did you mean 'tails'"),
        (("--figure", "tails"), "Add --plot"),
        (("--csv", "storm-surge/storms.csv"), "would overwrite the input"),
    ],
)
def test_refusals_come_before_the_work(cli, flags, words):
    cli("new", "storm-surge")
    outcome = cli("solve", "storm-surge/problem.toml", *flags)
    assert (outcome.status, outcome.out) == (2, "") and words in outcome.err


def test_without_a_probability_there_is_no_figure(cli):
    outcome = cli("solve", "noordersluis", "--solver", "de-haan", "--plot", "a.png")
    assert outcome.status == 1 and "was not written" in outcome.err and not Path("a.png").exists()
