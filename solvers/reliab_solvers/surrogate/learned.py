"""A problem with a Gaussian process in place of each mechanism, and the real evaluations that feed those."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import reliab
from reliab.extend import Array, Columns
from reliab.extend.solvers import mechanisms_of, system_of
from reliab_solvers.shared.indices import Indices
from reliab_solvers.surrogate.mechanism import Arguments, Mechanism

PLAUSIBLE = 2.5
"""Failure is plausible where Z = 0 lies within this many standard deviations of the prediction."""
_WIDE_SAMPLE, _WIDE = 200, 2.5


@dataclass(frozen=True)
class Points:
    """Points in standard normal space, each in a scenario. One with fewer variables uses the first columns of u."""

    scenario: Indices
    u: Array

    def __len__(self) -> int:
        return len(self.u)

    def __getitem__(self, rows: Any) -> "Points":
        return Points(self.scenario[rows], self.u[rows])

    def __add__(self, other: "Points") -> "Points":
        return Points(np.concatenate([self.scenario, other.scenario]), np.vstack([self.u, other.u]))


class Learned:
    """The surrogate of the problem of an evaluator.

    Attributes:
        mechanisms: One for each limit state in the problem that is no system.
        points, z: Where this run has evaluated the real Z, and that Z.
        wide: The arguments of a wide sample over all scenarios.
    """

    def __init__(self, evaluator: reliab.Evaluator) -> None:
        self.evaluator, self.problem = evaluator, evaluator.problem
        self.scenarios = evaluator.model.scenarios()
        self.dimension = max(len(each.model.axes) for each in self.scenarios)
        self.points, self.z = Points(np.empty(0, np.intp), np.empty((0, self.dimension))), np.empty(0)
        size = max(_WIDE_SAMPLE, 2 * len(self.scenarios))
        u = _WIDE * np.random.default_rng(0).standard_normal((size, self.dimension))
        self.wide = self.arguments(Points(np.arange(size) % len(self.scenarios), u))
        self.mechanisms = [Mechanism.of(each, evaluator, self.wide) for each in mechanisms_of(self.problem.limit_state)]

    def values(self, points: Points) -> Columns:
        """The variables at these points."""
        columns = {name: np.zeros(len(points)) for name in self.evaluator.model.names}
        for index in np.unique(points.scenario):
            model, rows = self.scenarios[int(index)].model, points.scenario == index
            for name, column in model.to_physical(points.u[rows, : len(model.axes)]).items():
                columns.setdefault(name, np.zeros(len(points)))[rows] = column
        return columns

    def arguments(self, points: Points) -> Arguments:
        with np.errstate(all="ignore"):
            return self.problem.arguments(self.values(points))

    def tables(self, points: Points) -> list[Array]:
        """For each mechanism, its arguments at these points."""
        arguments = {**self.arguments(points), "": points.scenario}  # the last gives the size, should all be fixed
        return [each.rows(arguments) for each in self.mechanisms]

    def evaluate(self, points: Points) -> Array:
        """The real Z, a row for each mechanism."""
        z = self.evaluator.each(self.values(points), [each.limit_state for each in self.mechanisms])
        whole = np.where(np.all(np.abs(z) < reliab.Evaluator.UNDEFINED, axis=0), self.combined(z), np.nan)
        self.points, self.z = self.points + points, np.concatenate([self.z, whole])
        return z

    def learn(self, points: Points, z: Array | None = None, *, as_test: bool = False) -> None:
        """Give the mechanisms their real Z at these points, which is evaluated unless it is given."""
        if len(points):
            z = self.evaluate(points) if z is None else z
            for each, table, row in zip(self.mechanisms, self.tables(points), z, strict=True):
                each.add(table, row, as_test=as_test)

    def learn_values(self, values: Columns) -> None:
        """As `learn`, at these values of the variables."""
        arguments = self.problem.arguments(values)
        z = self.evaluator.each(values, [each.limit_state for each in self.mechanisms])
        for each, row in zip(self.mechanisms, z, strict=True):
            each.add(each.rows(arguments), row, as_test=True)

    def combined(self, margins: Sequence[Array] | Array) -> Array:
        """The system's Z from that of each mechanism."""

        def fold(limit_state: reliab.LimitState, rest: Iterator[Array]) -> Array:
            system = system_of(limit_state)
            return system.combined([fold(each, rest) for each in system.members.values()]) if system else next(rest)

        return fold(self.problem.limit_state, iter(margins))

    def predicted(self, points: Points, deviations: float = 0.0) -> Array:
        """The scaled Z of the system, with each mechanism this many standard deviations above its mean."""
        pairs = zip(self.mechanisms, self.tables(points), strict=True)
        return self.combined([_shifted(deviations, each, table) for each, table in pairs])

    def as_one_function(self, deviations: float) -> reliab.Problem:
        """The problem with the Z of `predicted`, and no members."""

        def z(**arguments: Any) -> Array:
            return self.combined([_shifted(deviations, each, each.rows(arguments)) for each in self.mechanisms])

        return replace(self.problem, limit_state=_with_function(self.problem.limit_state, z))

    def mean_evaluator(self) -> reliab.Evaluator:
        """Of the problem with the predicted Z, for other solvers to run on."""
        return self._evaluator(lambda each, table: each.fit.mean(table))

    def plausible_evaluator(self) -> reliab.Evaluator:
        """Of the problem that fails wherever the real one plausibly does, or may be undefined."""
        return self._evaluator(_lowest_plausible)

    def _evaluator(self, predict: Callable[[Mechanism, Array], Array]) -> reliab.Evaluator:
        rest = iter(self.mechanisms)

        def replaced(limit_state: reliab.LimitState) -> reliab.LimitState:
            if system := system_of(limit_state):
                members = {label: replaced(each) for label, each in system.members.items()}
                function: Any = replace(system, members=members)
            else:
                function = partial(_on_arguments, predict, next(rest))
            return _with_function(limit_state, function)

        return reliab.Evaluator(
            replace(self.problem, limit_state=replaced(self.problem.limit_state)), self.evaluator.seed
        )


def _with_function(real: reliab.LimitState, function: Callable[..., Any]) -> reliab.LimitState:
    return reliab.LimitState(real.name, function, real.inputs, real.defaults, vectorized=True, ignores=real.ignores)


def _on_arguments(predict: Callable[[Mechanism, Array], Array], mechanism: Mechanism, /, **arguments: Any) -> Array:
    if any(isinstance(value, np.ndarray) for value in arguments.values()):
        return predict(mechanism, mechanism.rows(arguments))
    return predict(mechanism, mechanism.rows({**arguments, "": np.zeros(1)}))[0]


def _shifted(deviations: float, mechanism: Mechanism, table: Array) -> Array:
    if not deviations:
        return mechanism.fit.mean(table)
    mean, std = mechanism.fit.mean_and_std(table)
    return mean + deviations * np.hypot(mechanism.inflation * std, mechanism.fit.process.noise)


def _lowest_plausible(mechanism: Mechanism, table: Array) -> Array:
    return np.where(mechanism.near_undefined(table), -1.0, _shifted(-PLAUSIBLE, mechanism, table))
