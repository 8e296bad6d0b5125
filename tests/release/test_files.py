"""Files that a release wrote open whole."""

import csv
import shutil
from pathlib import Path

import pytest
from scipy.special import ndtri

import reliab
from release import surface
from release.recorded import each_entry, each_file, read

EACH_BATCH = each_entry("outputs", lambda command: command.startswith("batch "))


@each_file("format-*/*.json", "*/files/answers/*.json")
def test_an_answer_opens_whole(file):
    answer, stored = reliab.load_result(file), read(file)
    stored.pop("partial_factors", None)  # these follow from the result, and no release has read them back
    loaded = {"designs": [design.to_dict() for design in answer]} if isinstance(answer, list) else answer.to_dict()
    assert list(surface.lost_values(stored, loaded)) == []
    assert str(answer)


@each_file("format-*/*.toml")
def test_a_problem_opens_and_solves(file):
    assert reliab.solve(reliab.load(file), "form").converged


@each_entry("problems")
def test_a_problem_means_what_it_meant(files, key, released):
    problem = reliab.load(files / key)
    assert list(surface.lost_values(released["facts"], surface.problem_facts(problem))) == []
    result = reliab.solve(problem, released["solver"])
    lower, upper = result.interval or (0.5, 0.5)
    # Wide enough for a better solver, and too narrow for a table or a key that is passed over.
    assert result.beta == pytest.approx(released["beta"], abs=0.02 + ndtri(upper) - ndtri(lower))


def rows(file):
    with Path(file).open(encoding="utf-8", newline="") as text:
        return list(csv.DictReader(text))


def counts(outcome):
    assert outcome.status == 0, outcome.err
    return outcome.json["reused"], outcome.json["computed"]


@EACH_BATCH
def test_a_half_finished_batch_resumes(files, key, released, cli, tmp_path):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    words = key.split()
    output = Path(words[words.index("--output") + 1])
    whole = rows(output.with_suffix(".whole.csv"))
    half = len(whole) // 2

    outcome = cli(*words, "--json")
    assert counts(outcome) == (half, half)
    assert sorted(set(released) - surface.json_keys(outcome.json)) == []
    resumed = rows(output)
    assert list(surface.lost_values(whole[:half], resumed[:half])) == []
    for before, now in zip(whole[half:], resumed[half:], strict=True):
        assert set(before) <= set(now)
        assert float(now["beta"]) == pytest.approx(float(before["beta"]), abs=0.3)  # one batch samples coarsely
    assert counts(cli(*words, "--json")) == (len(whole), 0)


@each_entry("outputs", lambda command: command.startswith("batch ") and "--plugin" in command)
def test_a_released_journal_does_not_answer_for_a_changed_plugin(files, key, released, cli, tmp_path):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    words = key.split()
    with Path(words[words.index("--plugin") + 1]).open("a", encoding="utf-8") as plugin:
        plugin.write("# edited\n")
    assert counts(cli(*words, "--json"))[0] == 0
