"""The result as a function of one value, and the search along it for a target."""

import itertools
import math
import time
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property
from numbers import Real
from typing import Any

from scipy.special import ndtri

from reliab.analysis.solving import checked_seed, completed, year_of
from reliab.analysis.year import Year
from reliab.base.errors import InputError
from reliab.core.evaluator import Evaluator
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver

_MOST_STEPS = 40
_BETA_TOLERANCE = 1e-4
_FAR = 40.0  # stands for β where no failure, or nothing else, was found


class Sweep:
    """The result as a function of one value, with the same random numbers throughout.

    A call gives what a search needs: the figure per event alone or, after `per_year`, that per year. `complete`
    gives both.
    """

    def __init__(self, problem: Problem, vary: str, solver: Solver, run: dict[str, Any]) -> None:
        start = problem.value_of(vary)
        if isinstance(start, bool) or not isinstance(start, Real):
            raise InputError(f"'{vary}' has no number to start from. Give it one, as with --set {vary}=1.")
        self.start = float(start)
        self.problem, self.vary, self.solver, self._run = problem, vary, solver, run
        self.unit = problem.units.get(vary.partition(".")[0], "")
        self.results: dict[float, Result] = {}
        self._per_event = self.results
        self._evaluator = Evaluator(problem, checked_seed(run.get("seed")), executor=run.get("executor"))

    def per_year(self) -> "Sweep":
        """The same sweep, for a search along the probability per year."""
        other = copy(self)
        other.results = {}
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
                self.results[value] = self._from_one_pass(value) or self._year(value).per_event()
            elif Held(self.problem.used_model).names:
                self.results[value] = self._year(value).per_year()
            else:
                whole = self.complete(value)
                self.results[value] = replace(whole.per_year(), trace=whole.trace)
        return self.results[value]

    def complete(self, value: float) -> Result:
        """The result per event, with that per year in it."""
        start, year = time.perf_counter(), self._year(value)
        event = self._per_event.get(value) or self._from_one_pass(value)
        result = year.added_to(event) if event else year.answer()
        given = self.vary if self.vary in self.problem.model.names else ""
        return replace(result, given=given, seconds=time.perf_counter() - start)

    def _year(self, value: float) -> Year:
        return year_of(self.problem.with_values({self.vary: value}), self.solver, **self._run)

    def _from_one_pass(self, value: float) -> Result | None:
        start = time.perf_counter()
        result = self._one_pass(value) if self._one_pass else None
        if result is None or self._evaluator.undefined:
            return None
        evaluator = self._evaluator.at(self.problem.with_values({self.vary: value}))
        result = completed(result, self.solver, evaluator, time.perf_counter() - start)
        return replace(result, evaluations=self._evaluator.count)


def beta_of(result: Result) -> float:
    """β, or NaN where the result tells nothing about it."""
    if result.beta is not None:
        return result.beta
    if result.probability is not None:
        return -_FAR if result.probability else _FAR
    bounded = result.interval is not None and result.interval[1] < 0.5
    return _FAR if bounded or not result.trace.get("failure_found", True) else math.nan


def _noise(result: Result) -> float:
    """Half the result's interval, in β."""
    if not result.interval or not 0 < result.interval[0] <= result.interval[1] < 1:
        return 0.0
    return float(ndtri(result.interval[1]) - ndtri(result.interval[0])) / 2


def find_value(sweep: Sweep, target: float, tolerance: float = _BETA_TOLERANCE) -> tuple[float | None, str]:
    """The value at which β is the target, or None and the reason. β is taken to be monotonic in the value."""
    first = sweep(sweep.start)
    if first.status in ("not_applicable", "failed"):
        return None, first.message
    refused: set[float] = set()
    for step in range(_MOST_STEPS):
        gaps = {value: beta_of(result) - target for value, result in sweep.results.items()}
        known = sorted((value, gap) for value, gap in gaps.items() if not math.isnan(gap))
        best = min(known, key=lambda pair: abs(pair[1]), default=None)
        if best and abs(best[1]) <= max(tolerance, 0 if sweep.in_one_pass else _noise(sweep(best[0])) / 4):
            return best[0], ""
        brackets = [(a, b) for a, b in itertools.pairwise(known) if a[1] * b[1] < 0]
        if brackets:
            (a, gap_a), (b, gap_b) = brackets[0]
            near = [a, b, *(value for value, gap in known if abs(gap) < 2)]
            if b - a <= 1e-5 * (max(near) - min(near)):
                return _at_jump(sweep, a, b, target, tolerance)
            trial = _inside(a, b, _secant(known), bisect=step % 3 == 2 or max(abs(gap_a), abs(gap_b)) > _FAR / 2)
        elif _levelled_off(known):
            break
        else:
            trial = _outside(sweep.start, known, step)
        if best:  # step back from values that gave no answer
            for dead in refused | {value for value, gap in gaps.items() if math.isnan(gap)}:
                if min(best[0], trial) <= dead <= max(best[0], trial):
                    trial = (best[0] + dead) / 2
        try:
            sweep(trial)
        except InputError:  # such as a negative deviation
            refused.add(trial)
    tried = f"No value of {sweep.vary} from {min(sweep.results):.4g} to {max(sweep.results):.4g} meets the target."
    betas = [result.beta for result in sweep.results.values() if result.beta is not None]
    return (
        None,
        f"{tried} β runs from {min(betas):.2f} to {max(betas):.2f} there." if betas else f"{tried} {first.message}",
    )


def _at_jump(sweep: Sweep, a: float, b: float, target: float, tolerance: float) -> tuple[float | None, str]:
    """β steps over the target between two values that can hardly be told apart."""
    safe = max(a, b, key=lambda value: beta_of(sweep(value)))
    if beta_of(sweep(safe)) - target <= max(2 * _noise(sweep(safe)), 100 * tolerance):
        return safe, ""
    return (
        None,
        f"The probability jumps over the target at {sweep.vary} = {safe:.6g}. {sweep(safe).message}".strip(),
    )


def _secant(known: list[tuple[float, float]]) -> float:
    (a, gap_a), (b, gap_b) = sorted(known, key=lambda pair: abs(pair[1]))[:2]
    return a - gap_a * (b - a) / (gap_b - gap_a) if gap_a != gap_b else math.nan


def _inside(a: float, b: float, guess: float, bisect: bool) -> float:
    return guess if a < guess < b and not bisect else (a + b) / 2


def _levelled_off(known: list[tuple[float, float]]) -> bool:
    """Whether β has stopped nearing the target, as when another way to fail takes over.

    That is so if it hardly changes over four or more outermost values that span ten times the range of the others.
    """
    if len(known) < 5:
        return False
    values, gaps = zip(*(known if abs(known[-1][1]) < abs(known[0][1]) else known[::-1]), strict=True)
    little = 0.05 * min(abs(gaps[-1]), max(gaps) - min(gaps))
    return any(
        max(gaps[i:]) - min(gaps[i:]) < little and abs(values[-1] - values[i]) > 10 * abs(values[i] - values[0])
        for i in range(1, len(known) - 3)
    )


def _outside(start: float, known: list[tuple[float, float]], step: int) -> float:
    """The next value to try while all known ones lie on one side of the target."""
    scale = 0.1 * abs(start) or 1.0
    if len(known) < 2 or abs(known[0][1] - known[-1][1]) < 1e-9:
        return start + scale * (-2.0) ** step  # no slope yet: look ever further, on alternate sides
    width = known[-1][0] - known[0][0]
    end, sign = (known[-1][0], 1) if abs(known[-1][1]) < abs(known[0][1]) else (known[0][0], -1)
    ahead = sign * (_secant(known) - end)
    return end + sign * (min(ahead, 4 * width) if ahead > 0 else width)
