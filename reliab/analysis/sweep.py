"""The result as a function of one value."""

import math
import time
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

from reliab.analysis.solving import checked_seed, completed, year_of
from reliab.analysis.year import Year
from reliab.base.errors import InputError
from reliab.core.evaluator import Evaluator
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver

_ROUGH, _ROUGHEST = 4, 0.2  # the cov of the steps that only lead towards a target: times the wanted one, and at most
_SHARES = 4  # a step of a search gets one of this many shares of what is left of the budget
_SMALLEST_BUDGET = 10
SPENT = "The budget of evaluations ran out. Raise max_evaluations."


@dataclass
class _Account:
    """The evaluations of all steps together."""

    budget: float
    spent: int = 0
    shares: int = _SHARES


class Sweep:
    """The result as a function of one value, with the same random numbers throughout.

    A call gives what a search needs: the figure per event alone or, after `per_year`, that per year. `complete`
    gives both. The steps share the evaluators' memory, so a solver can start where the last step ended.

    Args:
        in_all: Whether a `max_evaluations` that the solver was given is for all steps together.
    """

    def __init__(self, problem: Problem, vary: str, solver: Solver, run: dict[str, Any], in_all: bool = False) -> None:
        start = problem.value_of(vary)
        if isinstance(start, bool) or not isinstance(start, Real):
            raise InputError(f"'{vary}' has no number to start from. Give it one, as with --set {vary}=1.")
        self.start = float(start)
        self.problem, self.vary, self.solver, self._run = problem, vary, solver, {**run, "memory": {}}
        limited = in_all and "max_evaluations" in solver.model_fields_set
        self._account = _Account(getattr(solver, "max_evaluations", math.inf) if limited else math.inf)
        self.unit = problem.units.get(vary.partition(".")[0], "")
        self.results: dict[float, Result] = {}
        self._per_event = self.results
        self._evaluator = Evaluator(problem, checked_seed(run.get("seed")), executor=run.get("executor"))

    @property
    def evaluations(self) -> int:
        """Of all steps so far."""
        return self._account.spent + self._evaluator.count

    @property
    def is_spent(self) -> bool:
        return not self.in_one_pass and self._account.budget - self.evaluations < _SMALLEST_BUDGET

    def expect(self, steps: int) -> None:
        """Say how many steps are still to come, so that each gets its share of the budget."""
        self._account.shares = steps

    @cached_property
    def rough(self) -> "Sweep | None":
        """The same sweep with a larger sampling error; None where that saves nothing."""
        cov = getattr(self.solver, "cov", math.inf)
        if self.in_one_pass or cov > _ROUGHEST / 2:
            return None
        other = copy(self)
        other.solver, other.results = self.solver.model_copy(update={"cov": min(_ROUGH * cov, _ROUGHEST)}), {}
        other._per_event = other.results if self.results is self._per_event else {}
        return other

    def per_year(self) -> "Sweep":
        """The same sweep, for a search along the probability per year."""
        other = copy(self)
        other.results = {}
        vars(other).pop("rough", None)
        return other

    @cached_property
    def _one_pass(self) -> Callable[[float], Result] | None:
        problem = self.problem
        if self.vary != problem.limit_state.level or self.vary in problem.model.names or self.solver.why_not(problem):
            return None
        one_pass = self.solver.exceedance(self._evaluator)
        return None if self._evaluator.undefined else one_pass  # only `solve` can weigh undefined values of Z

    @property
    def in_one_pass(self) -> bool:
        """Whether all results come from the same evaluations, and so lie on one curve without scatter."""
        on_events = self.results is self._per_event or not Held(self.problem.used_model).names
        return on_events and self._one_pass is not None

    def __call__(self, value: float) -> Result:
        if value not in self.results:
            if self.results is self._per_event:
                self.results[value] = self._from_one_pass(value) or self._step(value, Year.per_event)
            elif Held(self.problem.used_model).names:
                self.results[value] = self._step(value, Year.per_year)
            else:
                whole = self.complete(value)
                self.results[value] = replace(whole.per_year(), trace=whole.trace)
        return self.results[value]

    def complete(self, value: float) -> Result:
        """The result per event, with that per year in it."""
        start = time.perf_counter()
        event = self._per_event.get(value) or self._from_one_pass(value)
        if event is None:
            result = self._step(value, Year.answer)
        else:
            result = self._step(value, lambda year: year.added_to(event), event)
        given = self.vary if self.vary in self.problem.model.names else ""
        return replace(result, given=given, seconds=time.perf_counter() - start)

    def _step(self, value: float, answer: Callable[[Year], Result], known: Result | None = None) -> Result:
        """Solve at a value, within its share of the budget. `known` is a part of the answer that was paid for."""
        solver, left, paid = self.solver, self._account.budget - self.evaluations, known.evaluations if known else 0
        if left < _SMALLEST_BUDGET and known is None:
            return Result(solver=solver.name, status="not_converged", message=SPENT)
        if left < math.inf:
            share = max(int(left / self._account.shares) - 2 * Evaluator.PROBES, _SMALLEST_BUDGET)
            solver = solver.model_copy(update={"max_evaluations": share + paid})
        result = answer(year_of(self.problem.with_values({self.vary: value}), solver, **self._run))
        self._account.spent += result.evaluations - paid
        return result

    def _from_one_pass(self, value: float) -> Result | None:
        start = time.perf_counter()
        result = self._one_pass(value) if self._one_pass else None
        if result is None or self._evaluator.undefined:
            return None
        evaluator = self._evaluator.at(self.problem.with_values({self.vary: value}))
        result = completed(result, self.solver, evaluator, time.perf_counter() - start)
        self._account.spent += evaluator.count
        return replace(result, evaluations=self._evaluator.count)
