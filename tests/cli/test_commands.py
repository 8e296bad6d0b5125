import subprocess
import sys
from pathlib import Path

import pytest

KEYS = {"format", "solver", "status", "message", "probability", "frequency", "beta", "interval"}
KEYS |= {"design_point", "alpha", "evaluations", "warnings", "seed"}


def test_help_imports_nothing_heavy():
    run = subprocess.run([sys.executable, "-X", "importtime", "-m", "reliab", "--help"], capture_output=True, text=True)
    assert "compare" in run.stdout
    assert not [name for name in ("openturns", "scipy", "numpy") if name in run.stderr]


def test_compare_gives_every_key_for_every_solver(cli):
    results = cli("compare", "storm-surge", "--json").json["results"]
    assert [result["solver"] for result in results][:4] == ["form", "integration", "monte-carlo", "de-haan"]
    assert all(result.keys() >= KEYS and result["status"] == "converged" for result in results)


def test_a_new_file_runs_and_is_never_overwritten(cli):
    assert cli("new", "mine").status == 0
    compared = cli("compare", "mine.toml")
    assert compared.status == 0
    assert "de-haan: It needs simultaneous observations" in compared.out
    Path("mine.toml").write_text("my work")
    assert cli("new", "mine").status == 2
    assert Path("mine.toml").read_text() == "my work"


def test_a_copy_of_a_case_brings_its_data(cli):
    file = cli("new", "storm-surge", "--json").json["file"]
    assert cli("solve", file, "--solver", "de-haan", "--option", "shift=4.5", "--json").json["trace"]["kappa"] == 12


def test_explain_shows_every_iteration(cli):
    out = cli("solve", "noordersluis", "--solver", "form", "--explain").out
    assert all(part in out for part in ("Iteration 1", "Iteration 4", "normal σ", "At the design point"))


def test_design_takes_several_targets(cli):
    targets = ["--return-period", 1000, "--return-period", 10_000]
    first, second = cli("design", "storm-surge", "--vary", "strength", *targets, "--json").json["designs"]
    assert first["return_period"] == 1000
    # The tail is exponential with scale 2, so that ten times rarer costs 2 ln 10.
    assert [first["decimation_height"], second["value"] - first["value"]] == pytest.approx([4.605] * 2, abs=0.05)


def test_curve_between_given_ends(cli):
    points = cli("curve", "storm-surge", "--vary", "strength", "--from", 30, "--to", 34, "--points", 3, "--json").json
    assert [point["value"] for point in points["points"]] == [30, 32, 34]


def test_no_converged_answer_is_status_one(cli):
    arguments = ["--solver", "monte-carlo", "--option", "max_evaluations=1e3", "--set", "strength=90", "--json"]
    outcome = cli("solve", "storm-surge", *arguments)
    assert (outcome.status, outcome.json["probability"]) == (1, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "storm-surg"], "Did you mean 'storm-surge'"),
        (["solve", "absent.toml"], "does not exist"),
        (["solve", "."], "."),
        (["solve", "storm-surge", "--set", "strength"], "NAME=VALUE"),
        (["solve", "storm-surge", "--set", "strength=3,5"], "decimal point"),
        (["solve", "storm-surge", "--set", "strength=high"], "should be a number"),
        (["solve", "storm-surge", "--seed", "-1"], "0 or more"),
        (["solve", "storm-surge", "--plugin", "absent.py"], "not a Python file"),
        (["solve", "storm-surge", "--solver", "de-haan", "--option", "kappa=21"], "at most the number of storms"),
        (["design", "storm-surge", "--vary", "strength"], "give a target"),
        (["design", "storm-surge", "--vary", "strenght", "--beta", "3"], "Did you mean 'strength'"),
        (["design", "storm-surge", "--vary", "strength", "--probability", "2"], "between 0 and 1"),
    ],
)
def test_bad_input_is_status_two_with_a_remedy(cli, arguments, message):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_title_stays_text(cli):
    cli("new", "p")
    Path("p.toml").write_text(
        Path("p.toml").read_text().replace("Wave run-up on a sea dike", "[/bold] :dog: \\u001b[2J")
    )
    assert cli("solve", "p.toml", "--solver", "form").out.startswith("[/bold] :dog:  [2J")


PLUGIN = """
import reliab

@reliab.limit_state("outside-uplift", units={"head": "m"})
def uplift(weight, head):
    '''From outside.'''
    return weight - 10 * head

@reliab.solver("outside-half")
class Half(reliab.Solver):
    def solve(self, evaluator):
        return reliab.Result(probability=0.5)
"""
PROBLEM = """
limit_state.name = "outside-uplift"
variables.weight = {distribution = "normal", mean = 60, std = 4}
variables.head = {distribution = "normal", mean = 5, std = 0.3}
"""


def test_a_plugin_file_adds_a_mechanism_and_a_solver(tmp_path):
    for name, text in {"outside.py": PLUGIN, "p.toml": PROBLEM}.items():
        (tmp_path / name).write_text(text)
    solvers = ["--solver", "form", "--solver", "outside-half"]
    command = ["compare", tmp_path / "p.toml", *solvers, "--plugin", tmp_path / "outside.py"]
    out = subprocess.check_output([sys.executable, "-m", "reliab", *command], encoding="utf-8")
    assert "2.28e-02" in out
    assert "5.00e-01" in out
