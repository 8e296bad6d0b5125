import json
import subprocess
import sys
from pathlib import Path

import pytest
from scipy.special import ndtr

from batches import SECTIONS, WatchedBatch
from trajectories import in_a_row, read_rows, write_trajectory

PROBLEM = """
limit_state.expression = "R - S"
variables.R = { distribution = "normal", mean = 10, std = 4 }
variables.S = { distribution = "normal", mean = 0, std = 3 }
"""


@pytest.fixture
def without_workers(monkeypatch):
    def in_turn(function, tasks, workers):
        return ((task, function(task)) for task in tasks)

    monkeypatch.setattr("reliab.batch.processes.run_on_processes", in_turn)


def computed(folder, *means):
    (folder / "problem.toml").write_text(PROBLEM)
    rows = in_a_row(*({"R.mean": mean} for mean in means))
    return write_trajectory(folder, {"m": {"sections": rows, "problem": "problem.toml", "solver": "form"}})


def test_the_bundled_trajectory_is_copied_and_assessed(cli, without_workers):
    assert "reliab assess" in cli("new", "trajectory").out
    table = Path("trajectory/sluice.csv")
    table.write_text(table.read_text().replace("1/12000", "1/10"))
    outcome = cli("assess", "trajectory", "--json", "--csv", "sections.csv")
    assert (outcome.status, outcome.json["category"], outcome.json["warnings"]) == (0, "D", [])
    rows = read_rows(Path("sections.csv"))
    assert len(rows) == 19 and float(rows[-2]["section_probability"]) == 0.1


def test_a_failed_section_leaves_the_rest_and_only_it_is_computed_again(cli, tmp_path, without_workers):
    outcome = cli("assess", computed(tmp_path, 15, "high", 20), "--json")
    mechanism = outcome.json["mechanisms"]["m"]
    assert (outcome.status, outcome.json["probability"], mechanism["probability"]) == (1, None, None)
    assert outcome.json["partial_probability"] == pytest.approx(1 - ndtr(3) * ndtr(4), rel=1e-4)
    assert [each["class"] for each in mechanism["sections"]] == ["-II", "D", "+I"]
    assert "row 3" in outcome.json["warnings"][0] and "'high'" in outcome.json["warnings"][0]

    outcome = cli("assess", computed(tmp_path, 15, 10, 20), "--json")
    assert "2 were finished before" in outcome.err
    assert outcome.json["probability"] == pytest.approx(1 - ndtr(2) * ndtr(3) * ndtr(4), rel=1e-4)


@pytest.mark.parametrize("flags", [("--csv", "table.csv"), ("--output", "report.txt"), ("--csv", "absent/a.csv")])
def test_an_output_that_would_cost_a_file_is_refused_before_the_work(cli, tmp_path, flags):
    outcome = cli("assess", computed(tmp_path, 15), *flags)
    assert outcome.status == 2 and "R.mean" in Path("table.csv").read_text() and not list(Path().glob("*.journal"))


def test_a_killed_run_resumes_with_nothing_lost(cli, tmp_path, without_workers):
    watched = WatchedBatch(tmp_path)
    (tmp_path / "watched.py").write_text((tmp_path / "watched.py").read_text().replace("section", "number"))
    rows = in_a_row(*({"number": n, "R.mean": n} for n in SECTIONS))
    file = write_trajectory(tmp_path, {"m": {"sections": rows, "problem": "problem.toml", "solver": "form"}})
    arguments = ["assess", str(file), "--plugin", str(tmp_path / "watched.py"), "--json"]
    (tmp_path / "hold").touch()
    with subprocess.Popen([sys.executable, "-m", "reliab", *arguments, "--workers", "2"]) as process:
        try:
            watched.held_by_two_workers()
        finally:
            process.kill()
    (tmp_path / "hold").unlink()
    watched.forget()

    out = cli(*arguments).out
    assert set(watched.evaluated()) == {5, 6, 7, 8}
    sections = json.loads(out[out.index("{") :])["mechanisms"]["m"]["sections"]
    assert [each["beta"] for each in sections] == pytest.approx([n / 5 for n in SECTIONS], abs=1e-4)
