"""The one place that every evaluation of Z passes. It counts them, and deals with NaN and exceptions."""

import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from reliab.base.values import Array, Columns
from reliab.core.at_nodes import AtNodes, all_pairs
from reliab.core.calling import PROBES, Batch, Dispatching, Progress, evaluate, spread, workers_of
from reliab.core.mechanism import LimitState
from reliab.core.nodes import Nodes
from reliab.core.problem import Problem
from reliab.core.systems import mechanisms_of, own_inputs, system_of

__all__ = ["Evaluator", "Progress"]

_LARGE_BATCH = 128
_HEARTBEAT = 0.05  # s

# Every batch makes and frees arrays of some megabytes. Linux's allocator returns those to the system each time,
# which takes a fifth of a curve's time, until it has freed one larger block (see M_MMAP_THRESHOLD in mallopt(3)).
np.empty(2**24, np.uint8)


class _Heartbeat:
    """Passes progress on, and repeats it during long silences, so that the caller has a chance to stop the run."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._last, self._time = progress, ("", 1.0), time.monotonic()

    def __call__(self, task: str, fraction: float) -> None:
        self._last, self._time = (task, fraction), time.monotonic()
        self._progress(task, fraction)

    def beat(self) -> None:
        if time.monotonic() > self._time + _HEARTBEAT:
            self(*self._last)


class Evaluator:
    """Z for rows of a problem's variables, during one run of a solver. Threads may share it.

    Where Z is NaN or infinite, or raises, it answers −UNDEFINED: failure.

    A solver calls it with a column for each variable, `evaluator({"R": r, "S": s})`, and gets a Z for each row.

    Args:
        problem: Whose site and limit state it evaluates.
        seed: From which `rng` derives all random numbers.
        executor: Spreads the rows of a slow limit state over workers.
        progress: Called with a task's name and the fraction done.
        undefined_fails: False counts an undefined Z as safe, to see how much that matters.
        memory: Shared by the runs that answer one question, such as the steps of a design or a system and its
            members. A solver may leave there, under a key of its own, what saves the next run work.

    Attributes:
        model: The problem's stochastic model, without the variables that nothing uses.
        count: The evaluations so far.
        undefined: How many of them were undefined.
    """

    UNDEFINED: ClassVar[float] = 1e120
    """The size of Z where it is undefined. It is finite so that solvers can compare and subtract it."""

    PROBES: ClassVar[int] = PROBES
    """Evaluations spent on finding out whether a function really works row by row on arrays."""

    def __init__(
        self,
        problem: Problem,
        seed: int = 0,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
        undefined_fails: bool = True,
        memory: dict[Any, Any] | None = None,
    ) -> None:
        self.problem = problem
        self.model = problem.used_model
        self.seed = seed
        self.seed_used = False
        self.executor = executor
        self.memory = {} if memory is None else memory
        self._heartbeat = None if progress is None else _Heartbeat(progress)
        self.progress: Progress = self._heartbeat or (lambda task, fraction: None)
        self._vectorized: dict[int, bool | None] = {}  # by the identity of a limit state or a system's member
        self.count = 0
        self.undefined = 0
        self._stand_in = -Evaluator.UNDEFINED if undefined_fails else Evaluator.UNDEFINED
        self._undefined_ranges: dict[str, tuple[float, float]] = {}
        self._at_nodes = AtNodes.of(problem)
        self._error = ""
        self._largest: dict[int, int] = {}
        self._lock = threading.Lock()

    @property
    def vectorized(self) -> bool | None:
        """Whether Z works on whole arrays, as far as is known by now."""
        return all(self._vectorized.values()) if self._vectorized else self.problem.limit_state.vectorized

    @property
    def workers(self) -> int:
        """How many evaluations run side by side."""
        return workers_of(self.executor)

    def rng(self, *stream: int) -> np.random.Generator:
        """Random numbers that depend on the seed and `stream` alone."""
        self.seed_used = True
        return np.random.Generator(np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=stream)))

    def __call__(self, values: Columns, limit_state: LimitState | None = None, crossed: Columns | None = None) -> Array:
        """Z of the problem's limit state, or of one that takes some of its inputs, such as a system's member.

        `crossed` holds the variables that `values` lacks; each row of `values` is taken with all its rows in turn.
        """
        return self._z(values, crossed or {}, limit_state or self.problem.limit_state)

    def each(self, values: Columns, members: Sequence[LimitState]) -> Array:
        """Z of several members of a system, a row for each. A point counts once, as it does for the whole system."""
        count, undefined, most, rows = self.count, self.undefined, 0, []
        for member in members:
            rows.append(self(values, member))
            most, self.count = max(most, self.count - count), count
        z = np.array(rows)
        self.count += most
        self.undefined = undefined + int(np.any(np.abs(z) >= Evaluator.UNDEFINED, axis=0).sum())
        return z

    def _z(self, values: Columns, crossed: Columns, limit_state: LimitState) -> Array:
        cases = len(next(iter(crossed.values()))) if crossed else 1
        size = cases * len(next(iter(values.values())))
        if not size:
            return np.empty(0)
        if self._heartbeat is not None:
            self._heartbeat.beat()
        with np.errstate(all="ignore"):
            if self._at_nodes is not None and self._at_nodes.ignores(crossed):
                arguments, nodes = self._at_nodes.arguments(values, crossed)
                batch = self._margins(limit_state, arguments, cases * len(nodes), nodes)
            elif crossed:
                return self(all_pairs(values, crossed), limit_state)
            else:
                batch = self._margins(limit_state, self.problem.arguments(values), size, None)
        with self._lock:
            self.count += size + batch.probes
            if np.maximum.reduce(np.abs(batch.z)) < Evaluator.UNDEFINED:
                return batch.z
            defined = np.isfinite(batch.z)
            if not defined.all():
                rows = all_pairs(values, crossed) if crossed else values
                self._note_undefined({name: column[~defined] for name, column in rows.items()}, batch.error)
        return np.where(defined, np.clip(batch.z, -Evaluator.UNDEFINED / 10, Evaluator.UNDEFINED / 10), self._stand_in)

    def loads(self, values: Columns, crossed: Columns | None = None) -> Array:
        """The load in Z = level − load, for a limit state that has a `level`. Undefined loads are huge.

        `crossed` holds the variables that `values` lacks; each row of `values` is taken with all its rows in turn.
        """
        level = self.problem.limit_state.level
        assert level is not None
        return self.problem.value_of(level) - self._z(values, crossed or {}, self.problem.limit_state)

    def _margins(self, limit_state: LimitState, arguments: dict[str, Any], size: int, nodes: Nodes | None) -> Batch:
        """Members are evaluated one by one: some may take arrays and others not, and each is interpolated by itself."""
        if system := system_of(limit_state):
            parts = [self._margins(each, own_inputs(each, arguments), size, nodes) for each in system.members.values()]
            z = system.combined([part.z for part in parts])
            return Batch(z, None, max(part.probes for part in parts), max(part.error for part in parts))
        if limit_state is not self.problem.limit_state:
            arguments = own_inputs(limit_state, arguments)
        batch = self._evaluate(limit_state, arguments, size)
        return batch if nodes is None else replace(batch, z=nodes.interpolate(batch.z.reshape(len(nodes), -1)).ravel())

    def _evaluate(self, limit_state: LimitState, arguments: dict[str, Any], size: int) -> Batch:
        columns = [name for name in arguments if name not in self.problem.parameters]
        key = id(limit_state)
        vectorized, largest = self._vectorized.get(key, limit_state.vectorized), self._largest.get(key, 0)
        if limit_state.costly and isinstance(limit_state.function, Dispatching):
            rows = [arguments | {name: arguments[name][row].item() for name in columns} for row in range(size)]
            limit_state.function.dispatch(rows, self.executor, self.progress)
            batch = evaluate(limit_state, arguments, columns, size, False)
        elif self.executor is None:
            # The rows of a gradient are nearly equal and may hide a fault, so the first large batch is probed too.
            again = vectorized and not limit_state.vectorized and size >= _LARGE_BATCH > largest
            batch = evaluate(limit_state, arguments, columns, size, None if again else vectorized)
        else:
            batch = spread(self.executor, limit_state, arguments, columns, size)
        self._vectorized[key], self._largest[key] = batch.vectorized, max(largest, size)
        return batch

    def at(self, problem: Problem) -> "Evaluator":
        """A new evaluator for the same problem with other values, which keeps what this one has learnt."""
        other = Evaluator(problem, self.seed, executor=self.executor, progress=self._heartbeat)
        other.seed_used, other._vectorized = self.seed_used, dict(self._vectorized)
        return other

    def _note_undefined(self, rows: Columns, error: str) -> None:
        # Extremes rather than first examples, so that the order in which threads arrive does not show.
        self.undefined += len(next(iter(rows.values())))
        self._error = max(self._error, error)
        for name, column in rows.items():
            lowest, highest = self._undefined_ranges.get(name, (np.inf, -np.inf))
            self._undefined_ranges[name] = min(lowest, column.min()), max(highest, column.max())

    def describe_undefined(self) -> str:
        """How often Z was undefined, and at which inputs."""
        ranges = [
            f"{name} = {lowest:.4g}" if lowest == highest else f"{name} from {lowest:.4g} to {highest:.4g}"
            for name, (lowest, highest) in self._undefined_ranges.items()
        ]
        where = ", ".join(ranges[:12]) + (", ..." if len(ranges) > 12 else "")
        raised, newline, account = self._error.partition("\n") if self._error[:1] == "\n" else (self._error, "", "")
        cause = f"raised {raised}" if raised else "was undefined" if account else "was NaN or infinite"
        return f"Z {cause} in {self.undefined:,} of {self.count:,} evaluations, with {where}.{newline}{account}"

    def inspect(self, point: Mapping[str, float]) -> tuple[dict[str, float], list[str]]:
        """The site's loads and the intermediate quantities at one point, and warnings about ranges of validity."""
        problem, limit_state = self.problem, self.problem.limit_state
        with np.errstate(all="ignore"):
            local, warnings = problem.at_site(point)
            arguments = own_inputs(limit_state, {**problem.parameters, **local})
            scalars = arguments | {n: arguments[n].item() for n in arguments if n not in problem.parameters}
            self.count += 1
            try:
                for each in mechanisms_of(limit_state) if limit_state.costly else ():
                    if isinstance(each.function, Dispatching):
                        each.function.dispatch([own_inputs(each, scalars)], self.executor, self.progress)
                _, intermediates = limit_state.evaluate(arguments if self.vectorized else scalars)
                if limit_state.diagnose is not None:
                    further, doubts = limit_state.diagnose(**scalars)
                    intermediates = {**intermediates, **further}
                    warnings += doubts
            except Exception:  # the solver has met and reported this already, or never came here
                intermediates = {}
        quantities = {name: local[name] for part in problem.site for name in part.outputs} | dict(intermediates)
        found = {name: np.ravel(value)[0] for name, value in quantities.items() if np.size(value) == 1}
        return found, warnings + limit_state.range_warnings({**limit_state.defaults, **scalars, **found})
