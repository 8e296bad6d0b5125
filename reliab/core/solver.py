"""The base classes of solvers."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError
from reliab.base.registry import SOLVERS
from reliab.base.settings import Settings
from reliab.base.values import Array
from reliab.core.evaluator import Evaluator
from reliab.core.mechanism import LimitState
from reliab.core.model import StandardModel, WeightedScenario
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.strata import MOST_STRATA, Stratum, strata
from reliab.core.totals import NEGLIGIBLE_SHARE as NEGLIGIBLE_SHARE
from reliab.core.totals import combine_scenarios
from reliab.display.blocks import Table

_MANY_SCENARIOS = 32  # more than a wind rose has
_LEFT_OUT = 1e-5  # of the total: the most that the scenarios which are passed over may weigh together
_PROBES, _PROBE_REACH = 200, 6.0


class Solver(Settings):
    """A method and its options. The fields of a subclass are its options.

    A subclass writes `solve`. It may also write `why_not` (when the method does not apply), `made_for` (when
    `auto` should choose it), `exceedance` (a whole curve in one pass) and `explain` (its trace as tables).
    A method that works in standard normal space subclasses `StandardSolver` instead.

    Attributes:
        name: The name under which `reliab.solver` or an entry point registered it.

    Examples:
        >>> import openturns as ot
        >>> import reliab
        >>> class Counting(Solver):
        ...     samples: int = 10_000
        ...     def solve(self, evaluator):
        ...         z = evaluator.model.simulate(evaluator, evaluator.rng(), self.samples)
        ...         return Result(probability=float(np.mean(z < 0)))
        >>> round(reliab.solve(Problem(lambda x: -x, {"x": ot.Normal()}), Counting()).probability, 1)
        0.5
    """

    name: ClassVar[str] = ""

    @classmethod
    def _place_and_kind(cls) -> tuple[str, str]:
        return cls.name, "option"

    def with_options(self, **options: Any) -> Self:
        """A copy with these options changed. An unknown option raises `InputError`."""
        return type(self)(**{name: getattr(self, name) for name in self.model_fields_set} | options)

    def within(self, budget: int | None) -> Self:
        """The solver with at most this budget, unless it has none or was given its own."""
        if budget is None or "max_evaluations" not in type(self).model_fields.keys() - self.model_fields_set:
            return self
        return self.with_options(max_evaluations=budget)

    def why_not(self, problem: Problem) -> str | None:
        """Why the method does not apply to the problem; None if it does."""
        return None

    def made_for(self, problem: Problem) -> str | None:
        """Why `auto` should leave the problem to this method, as a clause after "because"; None if it should not."""
        return None

    @abstractmethod
    def solve(self, evaluator: Evaluator) -> Result:
        """Solve `evaluator.problem`, with every Z from `evaluator`."""

    def exceedance(self, evaluator: Evaluator) -> Callable[[float], Result] | None:
        """The result as a function of the limit state's `level`, if one pass can give it for every level."""
        return None

    def for_years(self) -> "Solver | None":
        """A solver whose answer is the probability per year, where a model holds variables all year.

        By default there is none, and this solver is run on the year as a problem without events.
        """
        return None

    def for_years_on_a_budget(self, problem: Problem) -> "Solver | None":
        """The same, asked only where the budget is too small for the year as a problem without events."""
        return None

    def explain(self, result: Result) -> list[Table]:
        """The result's trace, laid out for reading."""
        return []


S = TypeVar("S", bound=type[Solver])


def solver(name: str) -> Callable[[S], S]:
    """Register a subclass of `Solver` under a name.

    Args:
        name: By which `solve` and the command line know it, in any letter case.
    """
    if not isinstance(name, str):
        raise InputError('a solver needs a name: write @reliab.solver("name").')

    def register(cls: S) -> S:
        if not (isinstance(cls, type) and issubclass(cls, Solver)):
            raise InputError(f"the solver '{name}' must be a subclass of reliab.Solver.")
        cls.name = name
        SOLVERS.add(name, cls)
        return cls

    return register


def as_solver(method: str | Solver, **options: Any) -> Solver:
    """The solver object for a registered name or a solver object, with these options.

    Raises:
        InputError: If the name or an option is unknown.
    """
    if isinstance(method, Solver):
        return method.with_options(**options) if options else method
    cls: Any = SOLVERS.get(method) if isinstance(method, str) else method
    if not (isinstance(cls, type) and issubclass(cls, Solver)):
        raise InputError(f"a solver is a registered name or a reliab.Solver, not {method!r:.60}.")
    if not cls.name and isinstance(method, str):  # known by its entry point alone
        cls.name = method.lower()
    return cls(**options)


def specialists(problem: Problem) -> Iterator[tuple[str, Solver, str]]:
    """The registered solvers that say they are made for the problem: the name, the solver and its reason."""
    for name in SOLVERS.names():
        try:
            method = as_solver(name)
        except InputError:  # a broken plug-in, or one with an option that has no default
            continue
        if (reason := method.made_for(problem)) and not method.why_not(problem):
            yield name, method, reason


class StandardSpace:
    """Z as a function of independent standard normal variables: `space(u)`, with u of shape (points, dimension).

    Attributes:
        evaluator: Computes and counts every Z.
        model: Maps u to the variables.
        dimension: The number of standard normal variables.
        limit_state: Whose Z it gives: the problem's, or that of one member of a system.
    """

    def __init__(self, evaluator: Evaluator, model: StandardModel, budget: float = np.inf, stream: int = 0) -> None:
        self.evaluator = evaluator
        self.model = model
        self.dimension = len(model.axes)
        self.limit_state = evaluator.problem.limit_state
        self._stream = stream
        self._end = evaluator.count + budget

    def __call__(self, u: Array) -> Array:
        return self.evaluator(self.model.to_physical(u), self.limit_state) if len(u) else np.empty(0)

    def of(self, member: LimitState) -> "StandardSpace":
        """The same space and budget, with the Z of one member of a system."""
        space = copy(self)
        space.limit_state = member
        return space

    @property
    def is_scenario(self) -> bool:
        """Whether it is one of several, whose probabilities are weighted and added."""
        return isinstance(self.model, Stratum) or len(self.evaluator.model.scenarios()) > 1

    @property
    def remaining(self) -> float:
        """The evaluations left of the budget."""
        return self._end - self.evaluator.count

    def rng(self, *stream: int) -> np.random.Generator:
        """Random numbers that depend on the seed, the scenario and `stream` alone."""
        return self.evaluator.rng(self._stream, *stream)

    def point(self, u: Array) -> dict[str, float]:
        """The variables at one point."""
        return {name: float(value[0]) for name, value in self.model.to_physical(u[None]).items()}

    def design(self, alpha: Array, beta: float) -> dict[str, Any]:
        """The `design_point` and `alpha` of a result."""
        return {
            "design_point": self.point(-beta * alpha),
            "alpha": dict(zip(self.model.axes, (alpha + 0.0).tolist(), strict=True)),
        }

    def design_from_centre(self, centre: Array, probability: float) -> dict[str, Any]:
        """The same from the failure region's centre of gravity; nothing where that stands for no one direction."""
        beta = 0.0 - float(ndtri(probability))
        length = float(np.linalg.norm(centre))
        if not (beta >= -2 and length > max(0.8 * beta, 1e-3)):
            return {}
        return self.design(-centre / length, beta)


class StandardSolver(Solver):
    """A solver that works in standard normal space. A model with several scenarios is solved scenario by scenario.

    A subclass writes `solve_standard`, and may write `why_not` and `explain`. The total is
    P = Σ weight × P(failure | scenario); the scenarios are wind sectors, or the values of discrete variables. An
    option `max_evaluations` is shared out over them, and `space.remaining` tells what is left.

    Examples:
        >>> import openturns as ot
        >>> import reliab
        >>> class Linear(StandardSolver):  # exact where Z is linear in u
        ...     def solve_standard(self, space):
        ...         z = space(np.vstack([np.zeros(space.dimension), np.eye(space.dimension)]))
        ...         return Result(beta=z[0] / np.linalg.norm(z[1:] - z[0]))
        >>> problem = Problem(lambda R, S: R - S, {"R": ot.Normal(10, 4), "S": ot.Normal(0, 3)})
        >>> round(reliab.solve(problem, Linear()).beta, 6)
        2.0
    """

    def why_not(self, problem: Problem) -> str | None:
        if not problem.used_model.scenarios():
            return "It needs random variables, and this model is a process in time."
        return None

    @abstractmethod
    def solve_standard(self, space: StandardSpace) -> Result:
        """The probability that `space(u) < 0`."""

    def _negligible(self, evaluator: Evaluator, scenarios: Sequence[WeightedScenario]) -> set[int]:
        """The scenarios that need no solving."""
        return set()

    def solve(self, evaluator: Evaluator) -> Result:
        scenarios = evaluator.model.scenarios()
        budget = getattr(self, "max_evaluations", np.inf) - 1  # one for the intermediates
        negligible = self._negligible(evaluator, scenarios) if all(each.model.axes for each in scenarios) else set()
        if len(scenarios) == 1 and scenarios[0].weight == 1 and scenarios[0].model.axes:
            space = StandardSpace(evaluator, scenarios[0].model, budget - evaluator.count)
            return self._in_strata(space) or self.solve_standard(space)
        # Of many scenarios the likeliest go first, until the others cannot matter even if they always fail.
        weights, many = np.array([each.weight for each in scenarios]), len(scenarios) > _MANY_SCENARIOS
        order = np.argsort(-weights * many, kind="stable").tolist()
        results, total = [Result(probability=0.0)] * len(scenarios), 0.0
        for done, (index, rest) in enumerate(zip(order, weights[order][::-1].cumsum()[::-1], strict=True)):
            if many and rest < _LEFT_OUT * total:
                break
            if index not in negligible:
                share = (budget - evaluator.count) / (len(scenarios) - done)
                space = StandardSpace(evaluator, scenarios[index].model, share, index)
                results[index] = self._in_strata(space) or self._in_scenario(space)
                total += weights[index] * (results[index].probability or 0.0) * results[index].converged
        return combine_scenarios(evaluator.model.scenario_kind, scenarios, results)

    def _in_strata(self, space: StandardSpace) -> Result | None:
        """The total over the ranges between the jumps of a formula; None if it has none."""
        if not space.dimension or space.remaining < _PROBES:
            return None
        if not (parts := strata(space.evaluator.problem, space.limit_state, space.model, space)):
            return None
        results, total = [], 0.0
        for index, part in enumerate(parts):
            result = Result(probability=0.0)
            if part.weight > _LEFT_OUT * total:
                stream = space._stream * MOST_STRATA + index
                within = StandardSpace(space.evaluator, part.model, space.remaining / (len(parts) - index), stream)
                assert isinstance(part.model, Stratum)
                result = part.model.in_whole(self._in_scenario(within), part.weight)
            total += part.weight * (result.probability or 0.0) * result.converged
            results.append(result)
        combined = combine_scenarios("range", parts, results)
        return replace(combined, message=f"Z jumps, so {len(parts)} ranges were solved apart. {combined.message}")

    def _in_scenario(self, space: StandardSpace) -> Result:
        """In one scenario failure may be certain, or Z constant and safe. No method finds a boundary there."""
        origin = np.zeros(space.dimension)
        if not space.dimension:
            fails = space(origin[None])[0] < 0
            return Result(probability=float(fails), design_point=space.point(origin) if fails else None)
        if space.remaining > _PROBES and space(origin[None])[0] < 0 and np.all(space(_probes(space.dimension)) < 0):
            message = "In the leading scenario every point fails."
            return Result(probability=1.0, design_point=space.point(origin), message=message)
        result = self.solve_standard(space)
        if result.probability is None and result.trace.get("failure_found", True) and space.remaining > _PROBES:
            z = space(_probes(space.dimension))
            if z.min() == z.max() >= 0:
                return replace(result, trace={**result.trace, "failure_found": False})
        return result


def _probes(dimension: int) -> Array:
    """Points near and far. They are the same for every seed, so that a method without random numbers stays so."""
    probes = np.random.default_rng(0).standard_normal((_PROBES, dimension))
    probes[::2] *= _PROBE_REACH / np.linalg.norm(probes[::2], axis=1)[:, None]
    return probes
