"""A limit state that takes some of its inputs from the outputs of a program."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field, replace
from pathlib import Path
from queue import SimpleQueue
from typing import Any
from uuid import uuid4

import numpy as np

from reliab.core.calling import Dispatching, Progress, UndefinedError
from reliab.core.mechanism import LimitState
from reliab.core.systems import own_inputs, system, system_of
from reliab.programs.journal import RunJournal
from reliab.programs.program import Program, Run

BUDGET = 400
"""The runs that a solver may make, unless it is given `max_evaluations`."""


@dataclass
class Runner:
    """Makes each run of a program once, and journals it as soon as it has finished."""

    program: Program
    journal_path: Path
    _known: dict[str, Run] = field(default_factory=dict, compare=False)
    _made: int = field(default=0, compare=False)

    @property
    def _journal(self) -> RunJournal:
        return RunJournal(self.journal_path, self.program.digest)

    def outputs(self, arguments: Mapping[str, Any]) -> Mapping[str, float]:
        """Of the run with these inputs. Raises `UndefinedError` if that failed."""
        self.dispatch([arguments], None, lambda task, fraction: None)
        run = self._known[json.dumps(self._inputs(arguments))]
        if run.failure:
            raise UndefinedError(run.failure)
        return run.outputs

    def dispatch(self, rows: Sequence[Mapping[str, Any]], executor: Executor | None, progress: Progress) -> None:
        if not self._known:
            self._journal.forget_last_failures()
        wanted = {json.dumps(inputs): inputs for inputs in map(self._inputs, rows)}
        missing = {key: inputs for key, inputs in wanted.items() if not self._recall(key)}
        group, finished = uuid4().hex, SimpleQueue[Future[Run]]()
        waiting: dict[Future[Run], str] = {}
        try:
            for key, inputs in missing.items() if executor else ():
                assert executor is not None
                waiting[future := executor.submit(self.program.run, inputs, group)] = key
                future.add_done_callback(finished.put)
            for done, (key, inputs) in enumerate(missing.items()):
                earlier = len(self._known) - self._made
                progress(f"{self._made} runs" + f", {earlier} from the journal" * (earlier > 0), done / len(missing))
                if executor:
                    self._keep(waiting[future := finished.get()], future.result())
                else:
                    self._keep(key, self.program.run(inputs))
        except BaseException:
            _abandon(list(waiting), group)
            raise

    def _inputs(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        return {name: np.asarray(arguments[name]).item() for name in sorted(self.program.inputs)}

    def _recall(self, key: str) -> bool:
        if key in self._known:
            return True
        run = self._journal.get(key)
        if run is None or (run.ended_at or self.program.time_limit) < self.program.time_limit:
            return False
        advice = f"\n  This run is from the journal. To make it again, delete {self.journal_path}."
        self._known[key] = replace(run, failure=run.failure + advice) if run.failure else run
        return True

    def _keep(self, key: str, run: Run) -> None:
        self._journal.record(key, run)
        self._known[key] = run
        self._made += 1


def _abandon(futures: Sequence[Future[Run]], group: str) -> None:
    """Or Ctrl-C would wait for every run in the queue."""
    from reliab.programs.process import end_group  # which loads psutil

    for future in futures:
        future.cancel()
    end_group(group)


@dataclass(frozen=True)
class _AfterRun(Dispatching):
    runner: Runner
    inner: LimitState

    def dispatch(self, rows: Sequence[Mapping[str, Any]], executor: Executor | None, progress: Progress) -> None:
        self.runner.dispatch(rows, executor, progress)

    def _inputs(self, arguments: Mapping[str, Any]) -> tuple[dict[str, Any], Mapping[str, float]]:
        outputs = self.runner.outputs(arguments)
        return own_inputs(self.inner, {**arguments, **outputs}), outputs

    def __call__(self, /, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        inputs, outputs = self._inputs(arguments)
        if self.inner.vectorized:  # it may count on arrays
            inputs |= {name: np.array([x]) for name, x in inputs.items() if isinstance(x, float)}
        z, intermediates = self.inner.evaluate(inputs)
        return z, {**outputs, **intermediates}

    def diagnose(self, /, **arguments: Any) -> tuple[Mapping[str, Any], Sequence[str]]:
        return self.inner.diagnose(**self._inputs(arguments)[0]) if self.inner.diagnose else ({}, [])


def with_program(limit_state: LimitState, runner: Runner) -> LimitState:
    """The limit state with the program's inputs in place of its outputs. Members of a system share each run."""
    program = runner.program
    if whole := system_of(limit_state):
        members = {label: with_program(member, runner) for label, member in whole.members.items()}
        return replace(system(whole.kind, members), name=limit_state.name, ignores=limit_state.ignores)
    if not any(name in program.outputs for name in limit_state.inputs):
        return limit_state
    function, taken = _AfterRun(runner, limit_state), {*program.inputs, *program.outputs}
    return replace(
        limit_state,
        function=function,
        inputs=tuple(dict.fromkeys([*program.inputs, *(name for name in limit_state.inputs if name not in taken)])),
        defaults={name: value for name, value in limit_state.defaults.items() if name not in taken},
        level=None if limit_state.level in taken else limit_state.level,
        vectorized=False,
        diagnose=limit_state.diagnose and function.diagnose,
        budget=BUDGET,
        costly=True,
    )
