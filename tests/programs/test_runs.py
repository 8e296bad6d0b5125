"""A small program, in awk and sh because those start in a millisecond. It logs each run."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from scipy.special import ndtr

import reliab

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the program is a shell script")

PROBLEM = """
limit_state.expression = "F - required"
parameters.required = 1
variables.c = { distribution = "lognormal", mean_log = 1.5, std_log = 0.2 }
variables.w = { distribution = "lognormal", mean_log = 0, std_log = 0.2 }
variables.h = { distribution = "lognormal", mean_log = 0.3, std_log = 0.1 }

[program]
command = ["sh", "model.sh"]
files = ["model.sh"]
templates = ["input.txt"]
outputs.F = { file = "output.txt", pattern = 'F = (\\S+)' }
"""
BETA = 1.2 / 0.3
MODEL = """awk '{ printf "F = %.3f\\n", $1 / ($2 * $3) }' input.txt > output.txt"""
RUN = ("solve", "dike.toml", "--run-programs", "--json")


@pytest.fixture
def program(tmp_path):
    """Writes the files, and gives a function that lists the inputs of every run so far."""
    log = tmp_path / "log"

    def write(first="", more=""):
        (tmp_path / "dike.toml").write_text(PROBLEM + more)
        (tmp_path / "input.txt").write_text("{{ c }} {{w}} {{ h:.12f }}\n")
        (tmp_path / "model.sh").write_text(f"cat input.txt >> '{log}'\n{first}\n{MODEL}\n")
        log.touch()
        return lambda: log.read_text().splitlines()

    return write


def once(tmp_path):
    evaluator = reliab.Evaluator(reliab.load(tmp_path / "dike.toml", run_programs=True))
    return evaluator.inspect({"c": 3.0, "w": 1.0, "h": 2.0})[0]


def until(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def is_gone(file):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(int(file.read_text())).status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "compare",
        "design --vary required --beta 3",
        "curve --vary required",
        "report -o page.html",
        "batch --table rows.csv --output out.csv",
    ],
)
def test_nothing_runs_without_permission(cli, program, tmp_path, command):
    runs = program()
    (tmp_path / "rows.csv").write_text("id,required\na,1\n")
    outcome = cli(*command.split(), "dike.toml")
    assert outcome.status == 2
    assert "sh model.sh" in outcome.err and "--run-programs" in outcome.err
    assert not runs() and not (tmp_path / "dike.runs").exists()


@pytest.mark.parametrize("solver", ["auto", "form"])
def test_three_decimals_take_at_most_200_runs_and_none_twice(cli, program, solver):
    runs = program()
    result = cli(*RUN, "--solver", solver, "--workers", 2).json
    assert result["probability"] == pytest.approx(ndtr(-BETA), rel=0.1)
    assert result["status"] == "converged" and not result["warnings"]
    assert ("Used surrogate" in result["message"]) == (solver == "auto")
    assert result["intermediates"]["F"] == pytest.approx(1, abs=0.02)
    made = runs()
    assert len(set(made)) == len(made) <= result["evaluations"] <= 200
    assert cli(*RUN, "--solver", solver, "--workers", 2).json == result
    assert runs() == made


def test_a_changed_file_makes_the_journal_void_and_another_limit_state_does_not(program, tmp_path):
    runs = program()
    assert once(tmp_path)["F"] == 1.5
    (tmp_path / "dike.toml").write_text(PROBLEM.replace("F - required", "F - 2 * required"))
    assert once(tmp_path)["F"] == 1.5 and len(runs()) == 1
    program("echo 4 1 2 > input.txt")
    assert once(tmp_path)["F"] == 2


def test_members_of_a_system_share_each_run(cli, program, tmp_path):
    runs = program()
    members = 'limit_state.series.a.expression = "F - 1"\nlimit_state.series.b.expression = "F + h - 2"'
    (tmp_path / "dike.toml").write_text(PROBLEM.replace('limit_state.expression = "F - required"', members))
    result = cli(*RUN).json
    assert result["members"]["a"]["probability"] == pytest.approx(ndtr(-BETA), rel=0.15)
    assert len(set(runs())) == len(runs()) <= 200


def test_a_failed_run_is_described_and_tried_again_once_the_machine_is_mended(cli, program, tmp_path):
    program(f"test -e '{tmp_path}/licence' || {{ echo no licence >&2; exit 3; }}")
    outcome = cli(*RUN)
    assert outcome.status == 1 and outcome.json["status"] == "failed"
    for part in ("exit status 3", "command: sh model.sh", "inputs: c = 4.48", "no licence"):
        assert part in outcome.json["message"]
    (tmp_path / "licence").touch()
    assert cli(*RUN).status == 0


def test_failed_runs_far_from_failure_are_undefined_and_do_not_spoil_the_answer(cli, program):
    runs = program("awk '{ exit $1 > 12 }' input.txt || exit 1")
    result = cli(*RUN).json
    assert result["status"] == "converged"
    assert result["probability"] == pytest.approx(ndtr(-BETA), rel=0.15)
    assert "exit status 1" in result["warnings"][0]
    assert len(set(runs())) == len(runs())


def test_a_copied_file_is_not_taken_for_the_output(cli, program, tmp_path):
    program("exit 0")
    (tmp_path / "output.txt").write_text("F = 2")
    (tmp_path / "dike.toml").write_text(PROBLEM.replace('files = ["model.sh"', 'files = ["model.sh", "output.txt"'))
    assert "did not write output.txt" in cli(*RUN).json["message"]


def test_the_time_limit_ends_the_children_too(program, tmp_path):
    program(
        f"(sleep 60 & echo $! > '{tmp_path}/orphan'); sleep 60 & echo $! > '{tmp_path}/child'; wait", "time_limit = 1"
    )
    assert once(tmp_path) == {}
    until(lambda: is_gone(tmp_path / "child") and is_gone(tmp_path / "orphan"))


def test_a_kill_ends_the_run_and_loses_no_finished_one(cli, program, tmp_path):
    runs = program(f"(cd '{tmp_path}'; test $(wc -l < log) -eq 9 && echo $$ > p && mv p pid && sleep 60)")
    with subprocess.Popen([sys.executable, "-m", "reliab", *RUN], cwd=tmp_path) as process:
        until((tmp_path / "pid").exists)
        process.kill()
    until(lambda: is_gone(tmp_path / "pid"))
    assert cli(*RUN).status == 0
    assert len(runs()) == len(set(runs())) + 1  # the one that was cut off


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('["sh", "model.sh"]', '"sh model.sh"', 'give a list, as in ["sh", "model.sh"]'),
        ('["sh", "model.sh"]', '["no-such-program"]', "cannot be started"),
        ('["input.txt"]', '["inptu.txt"]', "inptu.txt does not exist"),
        ('templates = ["input.txt"]', "", "gets no input"),
        ("variables.w", "variables.ww", "in input.txt: unknown name 'w'. Did you mean 'ww'?"),
        ("(\\S+)", "\\S+", "one pair of brackets"),
        ('"output.txt"', '"../output.txt"', "within the folder"),
        ("outputs.F", "outputs.c", "is a variable or parameter already"),
        ('"F - required"', '"c - required"', "uses none of its outputs"),
        ("[program]", '[program]\njournal = "input.txt"', "no journal of runs"),
    ],
)
def test_a_mistake_in_the_table_is_named(cli, program, tmp_path, old, new, cause):
    program()
    (tmp_path / "dike.toml").write_text(PROBLEM.replace(old, new))
    outcome = cli(*RUN)
    assert outcome.status == 2 and cause in outcome.err


PLUGIN = """
import os, reliab

@reliab.limit_state("slow", costly=True)
def slow(c, w, h, required):
    with open(__file__ + ".log", "a") as log:
        print(os.getpid(), file=log)
    return float(c / (w * h) - required)
"""


def test_workers_serve_a_python_function(cli, tmp_path):
    (tmp_path / "slow.py").write_text(PLUGIN)
    (tmp_path / "dike.toml").write_text(
        PROBLEM.partition("[program]")[0].replace('expression = "F - required"', 'name = "slow"')
    )
    result = cli("solve", "dike.toml", "--plugin", "slow.py", "--workers", 2, "--json").json
    assert result["probability"] == pytest.approx(ndtr(-BETA), rel=0.1)
    assert set((tmp_path / "slow.py.log").read_text().split()) - {str(psutil.Process().pid)}


def test_runs_on_a_cluster_are_journalled_here(cli, program):
    distributed = pytest.importorskip("distributed")
    runs = program()
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        result = cli(*RUN, "--solver", "form", "--scheduler", cluster.scheduler_address).json
    made = runs()
    assert result["beta"] == pytest.approx(BETA, abs=0.02)
    assert cli(*RUN, "--solver", "form").json == result and runs() == made
