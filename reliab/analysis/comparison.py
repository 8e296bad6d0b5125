"""Solvers side by side."""

import math
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

from reliab.analysis.solving import DEFAULT_SOLVER, year_of
from reliab.analysis.year.answers import Run, Solve
from reliab.base.errors import InputError
from reliab.core.evaluator import Progress
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.result import Result, headings, periods_of
from reliab.core.solver import Solver, as_solver, specialists
from reliab.display.blocks import (
    Block,
    Line,
    Table,
    warning_lines,
    without_empty_columns,
)
from reliab.display.presenting import Record, Savable

DEFAULT_SOLVERS = ("form", "integration", "monte-carlo", "de-haan", "auto")
DEFAULT_BUDGET = 5_000_000
_SECOND_OPINION = 4  # a slow limit state's budget is divided by this for the solvers beside auto
_LEAST_BUDGET = 1000
_SAME_WITHIN = 0.05  # FORM gives no error estimate; below this, a difference is not worth a word
_STRETCH = 1.5  # makes two 95% intervals a test at three standard errors, so that noise seldom raises an alarm


@dataclass(frozen=True)
class Comparison(Savable):
    """Results of several solvers on one problem. Index it by a solver's name or position.

    Attributes:
        title: Of the problem.
        results: One for each solver.
        warnings: Where the answers differ by more than their errors.
    """

    title: str
    results: tuple[Result, ...]
    warnings: tuple[str, ...]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: str | int) -> Result:
        return self.results[key] if isinstance(key, int) else {r.solver: r for r in self.results}[key]

    def ranked(self) -> list[Result]:
        """The results by how much they state: converged before not, a narrow interval before a wide one or none."""

        def doubt(result: Result) -> tuple[bool, bool, bool, float]:
            lowest, highest = result.interval or (0.0, 1.0)
            width = highest / lowest if lowest else math.inf
            return not result.converged, not result.per_year().converged, not result.probability, width

        return sorted(self.results, key=doubt)

    def to_dict(self) -> dict[str, Any]:
        results = [result.to_dict() for result in self.results]
        return {"title": self.title, "results": results, "warnings": list(self.warnings)}

    def to_records(self) -> list[Record]:
        """A record for each solver."""
        return [result.to_records()[0] for result in self.results]

    def blocks(self) -> list[Block]:
        periods, rows = periods_of(self), []
        for r in self:
            *figures, status = r.cells(periods)
            cost = [r.evaluations, f"{r.seconds:.2f} s" if r.seconds else None]
            rows.append([r.solver, *figures, *([None, None] if r.status == "not_applicable" else cost), status])
        columns = ["solver", *headings(periods)[:-1], "evaluations", "time", ""]
        blocks: list[Block] = [without_empty_columns(Table(self.title, columns, rows))]
        blocks += [Line(f"{r.solver}: {r.message}") for r in self if not r.converged]
        speakers: dict[str, list[str]] = {}
        for result in self:
            for warning in result.warnings:
                speakers.setdefault(warning, []).append(result.solver)
        return blocks + warning_lines(
            [*(f"{', '.join(who)}: {text}" for text, who in speakers.items()), *self.warnings]
        )


def default_solvers(problem: Problem) -> list[str]:
    """The usual solvers, and any that is made for this problem."""
    *usual, auto = DEFAULT_SOLVERS
    if problem.limit_state.costly:
        return ["form", auto]
    if len(problem.used_model.scenarios()) > 1:  # auto integrates these, and plain sampling is too slow to check it
        usual.append("importance")
    return list(dict.fromkeys([*usual, *(name for name, _, _ in specialists(problem)), auto]))


def budgeted(problem: Problem, solvers: Iterable[str | Solver], max_evaluations: int | None) -> list[Solver]:
    """The solvers with their budgets. Where Z is slow and auto gives the answer, the others get less."""
    methods, slow = [as_solver(each) for each in solvers], problem.limit_state.budget
    if slow and not max_evaluations and any(each.name == DEFAULT_SOLVER for each in methods):
        less = max(slow // _SECOND_OPINION, min(slow, _LEAST_BUDGET))
        return [each.within(slow if each.name == DEFAULT_SOLVER else less) for each in methods]
    return [each.within(max_evaluations or slow or DEFAULT_BUDGET) for each in methods]


def compare(
    problem: Problem,
    solvers: Iterable[str | Solver] | None = None,
    *,
    max_evaluations: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Comparison:
    """Solve a problem by several solvers, and say where their answers differ beyond their errors.

    Args:
        solvers: By default the usual ones, and any that is made for this problem.
        max_evaluations: The budget of each solver that has not been given its own. By default
            five million, or what a slow limit state asks for.
        seed: Of the random numbers; 0 by default.
        executor: Spreads the evaluations of a slow limit state.
        progress: Called with a task's name and the fraction done.
        options: Solver options, such as `cov=0.02`, which each of the solvers must have.
    """
    solvers = default_solvers(problem) if solvers is None else solvers
    results, refusals, once = [], [], _SpecialistOnce(problem)
    for method in budgeted(problem, [solvers] if isinstance(solvers, str | Solver) else solvers, max_evaluations):
        try:
            start = time.perf_counter()
            year = year_of(problem, as_solver(method, **options), seed=seed, executor=executor, progress=progress)
            result = replace(year, solve=partial(once.solve, year.solve)).answer()
            results.append(replace(result, seconds=time.perf_counter() - start))
        except InputError as error:
            refusals.append(error)
            results.append(Result(solver=method.name, status="failed", message=str(error)))
    if refusals and all(result.probability is None for result in results):
        raise refusals[0]
    warnings = disagreements(results)
    if problem.model.events_per_year and Held(problem.used_model).names:  # or the year says the same again
        per_year = disagreements([result.per_year() for result in results])
        warnings = [*(f"Per year: {text}" for text in per_year), *(f"Per event: {text}" for text in warnings)]
    return Comparison(problem.title, tuple(results), tuple(warnings))


class _SpecialistOnce:
    """`auto` leaves some problems to a solver that is made for them. An answer of that solver serves both."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._answers: dict[str, tuple[Solver, Result]] = {}

    def solve(self, solve: Solve, problem: Problem, method: Solver, run: Run, per_year: bool = False) -> Result:
        if per_year or problem is not self._problem or problem.limit_state.costly:
            return solve(problem, method, run, per_year=per_year)
        if method.name == DEFAULT_SOLVER:
            name, _, reason = next(specialists(problem), (None, None, None))
            if name in self._answers and _asks_the_same(method, *self._answers[name]):
                result = self._answers[name][1]
                message = f"Used {name}, because {reason}. {result.message}".strip()
                return replace(result, solver=method.name, message=message, trace={**result.trace, "method": name})
        result = solve(problem, method, run)
        self._answers.setdefault(method.name, (method, result))
        return result


def _asks_the_same(auto: Solver, specialist: Solver, result: Result) -> bool:
    """Whether `auto` would hand on the options that the specialist had. Another budget matters only if it ran out."""
    names = (auto.model_fields_set | specialist.model_fields_set) & type(specialist).model_fields.keys()
    if result.converged and result.evaluations <= getattr(auto, "max_evaluations", math.inf):
        names -= {"max_evaluations"}
    return all(name in auto.model_fields_set and getattr(auto, name) == getattr(specialist, name) for name in names)


def disagreements(results: list[Result]) -> list[str]:
    """For each result, the others that it lies below."""
    answers = sorted((r for r in results if r.converged and r.probability), key=lambda r: r.probability or 0)
    higher: dict[int, list[Result]] = {}
    for (index, low), (_, high) in combinations(enumerate(answers), 2):
        if _differ(low, high):
            higher.setdefault(index, []).append(high)
    sentences = []
    for index, others in higher.items():
        low = answers[index]
        assert low.probability is not None
        listed = ", ".join(
            f"{r.solver} {r.probability:.2e} ({(r.probability or 0) / low.probability:.3g} times)" for r in others
        )
        sentence = f"The answers differ beyond their errors: {low.solver} gives {low.probability:.2e}, but {listed}."
        for approximate in (r.solver for r in (low, *others) if r.interval is None):
            sentence += f" {approximate} is an approximation that gives no error estimate."
        sentences.append(sentence)
    # A solver that ran out of evaluations may still have seen enough to contradict an answer.
    for cut in (r for r in results if not r.converged and r.probability and r.interval):
        if names := [r.solver for r in answers if _differ(r, cut) or _differ(cut, r)]:
            sentences.append(
                f"{cut.solver} did not converge, but its {cut.probability:.2e} differs from {', '.join(names)} "
                "beyond its error."
            )
    for bounded in (r for r in results if r.probability is None and r.interval):
        assert bounded.interval is not None
        if above := [r.solver for r in answers if (r.interval or (r.probability or 0,))[0] > 2 * bounded.interval[1]]:
            sentences.append(f"The answers differ: {', '.join(above)} exceeds the upper bound of {bounded.solver}.")
    return sentences


def _differ(low: Result, high: Result) -> bool:
    assert low.probability is not None and high.probability is not None
    up = low.interval[1] - low.probability if low.interval else 0.0
    down = high.probability - high.interval[0] if high.interval else 0.0
    return high.probability - low.probability > max(_STRETCH * math.hypot(up, down), _SAME_WITHIN * low.probability)
