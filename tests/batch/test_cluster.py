"""A real Dask scheduler and two workers. Every address is 127.0.0.1, and there is no dashboard."""

import socket
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext

import openturns as ot
import psutil
import pytest

import reliab
import reliab.batch.cluster
from batches import loopback_cluster, wait_for

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path_factory):
    with loopback_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as started:
        yield started


def test_a_cluster_gives_the_local_answers_through_kills(cluster, watched, batch, without_workers):
    address, scheduler, workers = cluster
    batch(watched.arguments())
    local = watched.output.read_bytes()

    # As an executor, for a function that takes one sample at a time.
    problem = reliab.Problem(lambda R, S: float(R) - float(S), {"R": ot.Normal(10, 4), "S": ot.Normal(0, 3)})
    with distributed.Client(address, set_as_default=False) as client:
        assert reliab.solve(problem, "form", executor=client.get_executor()).beta == pytest.approx(2)

    # The command is killed, and resumes.
    hold = watched.folder / "hold"
    hold.touch()
    watched.forget()
    with watched.start("--scheduler", address, "--fresh") as command:
        try:
            watched.held_by_two_workers()
            wait_for(lambda: b"converged" in (watched.folder / "out.csv.journal-wal").read_bytes())
        finally:
            command.kill()
    hold.unlink()
    status, summary, _ = batch(watched.arguments("--scheduler", address))
    assert status == 0 and summary["reused"] >= 1 and summary["computed"] == 8 - summary["reused"]
    assert watched.output.read_bytes() == local

    # A worker dies in the middle of a row, and the other takes over.
    assert run_and_kill_a_worker(watched, batch, address)[0] == 0
    assert watched.output.read_bytes() == local

    # The last worker dies, which is said, and then the scheduler.
    hold.touch()
    watched.forget()
    with watched.start("--scheduler", address, "--fresh") as command:
        try:
            wait_for(lambda: max(watched.evaluated(), default=0) > 4)
            for worker in workers:
                worker.kill()
            assert any("has no workers" in line for line in command.stderr)
            scheduler.kill()
            messages = command.stderr.read()
            assert command.wait(60) == 1
        finally:
            command.kill()
    assert "was lost" in messages and "the same command resumes" in messages and "Traceback" not in messages


def run_and_kill_a_worker(watched, batch, address):
    hold = watched.folder / "hold"
    hold.touch()
    watched.forget()
    watched.output.unlink()

    def kill():
        try:
            held = wait_for(lambda: [worker for section, worker in watched.evaluated().items() if section > 4])
            psutil.Process(held[0]).kill()
        finally:
            hold.unlink()

    with ThreadPoolExecutor() as pool:
        killing = pool.submit(kill)
        outcome = batch(watched.arguments("--scheduler", address, "--fresh"))
        killing.result()
    return outcome


def test_an_address_without_a_scheduler_is_named(watched, batch, monkeypatch):
    monkeypatch.setattr("reliab.batch.cluster.CONNECT_TIMEOUT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # taken, and not listening
        arguments = watched.arguments("--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
        status, _, messages = batch(arguments)
        assert status == 2 and "no Dask scheduler answers" in messages
        assert "not both" in batch([*arguments, "--workers", 2])[2]


def test_a_row_that_only_shared_a_dying_worker_is_tried_alone(monkeypatch):
    class Scheduler:
        """As Dask does, it gives up on every task that a worker holds when the task 'deadly' kills that."""

        def __init__(self):
            self.held = []

        def nthreads(self):
            return {"worker": 1}

        def submit(self, function, task, key):
            self.held.append(future := Future())
            future.task = task
            return future

        def answer(self, finished):
            dies = any(future.task == "deadly" for future in self.held)
            while self.held:
                future = self.held.pop()
                if dies:
                    future.set_exception(distributed.KilledWorker("key", None, 3))
                else:
                    future.set_result(future.task.upper())
            return next_answer(finished)

    scheduler, next_answer = Scheduler(), reliab.batch.cluster._next_answer
    monkeypatch.setattr("reliab.batch.cluster.connect", lambda address: nullcontext(scheduler))
    monkeypatch.setattr("reliab.batch.cluster._next_answer", scheduler.answer)
    answers = dict(reliab.batch.cluster.run_on_cluster(str.upper, ["a", "deadly", "b"], "mock", lambda text: None))
    assert (answers["a"], answers["b"]) == ("A", "B") and "died" in answers["deadly"].reason
