import json

import pytest

from batches import WatchedBatch


@pytest.fixture
def watched(tmp_path):
    return WatchedBatch(tmp_path)


@pytest.fixture
def batch(cli):
    """Run the command here. Gives the exit status, the JSON and the messages."""

    def run(arguments):
        outcome = cli(*arguments)
        record = json.loads(outcome.out[outcome.out.index("{") :]) if "{" in outcome.out else None
        return outcome.status, record, outcome.err

    return run


@pytest.fixture
def without_workers(monkeypatch):
    """Answer the rows in this process, for the tests that are not about workers."""

    def in_turn(function, tasks, workers):
        for task in tasks:
            yield task, function(task)

    monkeypatch.setattr("reliab.batch.processes.run_on_processes", in_turn)
