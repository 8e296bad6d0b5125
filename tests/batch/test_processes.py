"""Real processes, and real kills."""

import json
import os
import signal

import psutil
import pytest

from batches import SECTIONS, read_output, wait_for


def has_ended(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
def test_an_interrupted_run_resumes_to_the_same_file(how, watched, batch, without_workers):
    if how == "ctrl-c" and os.name != "posix":
        pytest.skip("Ctrl-C is sent to a POSIX process group")
    (watched.folder / "hold").touch()
    watched.output.write_text("an earlier output")
    with watched.start("--workers", "2") as command:
        try:
            workers = watched.held_by_two_workers()
            assert "another run is using" in batch(watched.arguments())[2]
            if how == "ctrl-c":
                os.killpg(command.pid, signal.SIGINT)
                messages = command.communicate(timeout=60)[1]
                assert command.returncode == 130
                assert "the same command resumes" in messages and "Traceback" not in messages
        finally:
            command.kill()
    wait_for(lambda: all(map(has_ended, workers)))
    assert watched.output.read_text() == "an earlier output"

    (watched.folder / "hold").unlink()
    watched.forget()
    assert batch(watched.arguments())[0] == 0
    assert sorted(watched.evaluated()) == [5, 6, 7, 8]
    resumed = watched.output.read_bytes()
    batch(watched.arguments("--fresh"))  # and in one process, not two
    assert watched.output.read_bytes() == resumed
    betas = [float(row["beta"]) for row in read_output(watched.output)]
    assert betas == pytest.approx([section / 5 for section in SECTIONS], abs=0.05)


def test_a_killed_worker_costs_no_row_and_a_row_that_kills_workers_fails_alone(watched, batch, without_workers):
    for name in ("hold", "crash"):
        (watched.folder / name).touch()
    with watched.start("--workers", "1") as command:
        try:
            psutil.Process(wait_for(lambda: watched.evaluated().get(5))).kill()
            (watched.folder / "hold").unlink()
            out, _ = command.communicate(timeout=120)
        finally:
            command.kill()
    assert json.loads(out)["statuses"] == {"converged": 7, "failed": 1}
    assert "died 2 times on this row (exit status 3)" in read_output(watched.output)[1]["message"]

    (watched.folder / "crash").unlink()
    watched.forget()
    assert batch(watched.arguments())[0] == 0
    assert list(watched.evaluated()) == [2]
