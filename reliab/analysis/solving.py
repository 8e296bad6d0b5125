"""Running one solver on one problem."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any

from reliab.analysis.enumeration import enumerated, with_step_warning
from reliab.analysis.members import member_problem, with_members
from reliab.analysis.reach import reach_warnings
from reliab.analysis.year import Year
from reliab.base.errors import InputError
from reliab.core.breakdown import with_one_way
from reliab.core.evaluator import Evaluator, Progress
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver, StandardSolver, as_solver
from reliab.core.systems import system_of
from reliab.core.variables import Variables

DEFAULT_SOLVER = "auto"
_ENOUGH_FOR_MEMBER = 1_000_000  # evaluations; a member that needs far more than its system has no share in it
_WEIGHTY_SHARE = 0.1  # above which the design point of a scenario is checked against the site too
_UNDEFINED_MATTERS = 1.02  # ratio of the answers with undefined Z as failure and as safe, beyond their errors


def solve(
    problem: Problem,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """The probability of failure by one solver.

    Args:
        solver: A registered name or a solver object.
        seed: Of the random numbers; 0 by default, so that a run repeats.
        executor: Spreads the evaluations of a slow limit state.
        progress: Called with a task's name and the fraction done, and again between evaluations. To stop the run,
            it may raise a `BaseException` that is no `Exception`, as Ctrl-C does.
        options: The solver's options, such as `cov=0.01`.

    Examples:
        >>> import openturns as ot
        >>> problem = Problem(lambda R, S: R - S, {"R": ot.Normal(10, 4), "S": ot.Normal(0, 3)})
        >>> round(solve(problem, "form").beta, 4)
        2.0
    """
    method = as_solver(solver, **options)
    if not isinstance(problem, Problem):
        raise InputError("give a reliab.Problem; reliab.load(...) reads one from a file or a case.")
    start = time.perf_counter()
    result = year_of(problem, method, seed=seed, executor=executor, progress=progress).answer()
    return replace(result, seconds=time.perf_counter() - start)


def year_of(problem: Problem, method: Solver, *, seed: int | None = None, **run: Any) -> Year:
    """A run of the solver that is yet to be asked for its answer per event, per year or both."""
    evaluator = partial(Evaluator, seed=checked_seed(seed), **{"memory": {}, **run})
    return Year(problem, method.within(problem.limit_state.budget), _solve, evaluator)


def _solve(problem: Problem, method: Solver, run: Callable[..., Evaluator], per_year: bool = False) -> Result:
    """A system's members are solved by themselves too, with a third of the budget or what the whole has left.

    `per_year` marks a solver that answers for whole years, which the exact sum over one event cannot replace.
    """
    if (system := system_of(problem.limit_state)) is None:
        return _solve_whole(problem, method, run, per_year)
    start, budget = time.perf_counter(), getattr(method, "max_evaluations", math.inf)
    whole = _solve_whole(problem, _with_budget(method, budget * 2 / 3), run, per_year)
    if whole.status in ("not_applicable", "failed"):
        return whole
    each = min((budget - whole.evaluations) / len(system.members), max(2 * whole.evaluations, _ENOUGH_FOR_MEMBER))
    members = {
        label: _solve(member_problem(problem, label, member), _with_budget(method, each), run, per_year)
        for label, member in system.members.items()
    }
    count = whole.evaluations + sum(member.evaluations for member in members.values())
    return replace(with_members(whole, system.kind, members), evaluations=count, seconds=time.perf_counter() - start)


def _with_budget(method: Solver, budget: float) -> Solver:
    return (
        method.model_copy(update={"max_evaluations": max(int(budget), 10)})
        if hasattr(method, "max_evaluations")
        else method
    )


def _solve_whole(problem: Problem, method: Solver, run: Callable[..., Evaluator], per_year: bool) -> Result:
    start, new_evaluator = time.perf_counter(), partial(run, problem)
    evaluator = new_evaluator()
    result = _run(method, evaluator, per_year)
    if evaluator.undefined:
        result = _weigh_undefined(result, method, evaluator, new_evaluator, per_year)
    return completed(result, method, evaluator, time.perf_counter() - start)


def checked_seed(seed: int | None) -> int:
    if seed is not None and (not isinstance(seed, Integral) or seed < 0):
        raise InputError(f"the seed should be a whole number, 0 or more, not {seed!r}.")
    return int(seed or 0)


def _run(method: Solver, evaluator: Evaluator, per_year: bool) -> Result:
    try:
        if not evaluator.model.names:
            return Result(status="not_applicable", message="Z depends on none of the random variables.")
        if reason := method.why_not(evaluator.problem):
            return Result(status="not_applicable", message=reason)
        if not per_year and (exact := enumerated(evaluator, getattr(method, "max_evaluations", math.inf))):
            return exact
        result = method.solve(evaluator)
        if not isinstance(result, Result):
            raise TypeError(f"solve() should return a reliab.Result, not {result!r:.60}")
        if result.converged and (result.probability is None or not 0 <= result.probability <= 1):
            raise ValueError(f"{result.probability} is no probability")
    except InputError:
        raise
    except Exception as error:
        return Result(status="failed", message=f"The solver stopped on {type(error).__name__}: {error}")
    return with_step_warning(result, evaluator.model) if isinstance(method, StandardSolver) else result


def _weigh_undefined(
    result: Result, method: Solver, evaluator: Evaluator, new_evaluator: Callable[..., Evaluator], per_year: bool
) -> Result:
    """Undefined Z counted as failure. Solve again with it as safe, to learn whether it matters."""
    found = evaluator.describe_undefined()
    remedy = "Define Z there, or truncate the variables."
    summary, newline, account = found.partition("\n")
    if evaluator.undefined >= max(evaluator.count - 2, evaluator.count / 2):
        message = f"{summary} Mend the limit state.{newline}{account}"
        return Result(status="failed", message=message, warnings=(summary,))
    warning = f"{summary} These count as failure. {remedy}{newline}{account}"
    result = replace(result, warnings=(warning, *result.warnings))
    if not result.converged or result.probability is None:
        return result
    if budget := getattr(method, "max_evaluations", None):
        method = method.with_options(max_evaluations=min(budget, max(3 * evaluator.count, 100_000)))
    again = new_evaluator(undefined_fails=False)
    as_safe = _run(method, again, per_year)
    evaluator.count += again.count
    lowest, highest = as_safe.interval or (as_safe.probability or 0.0,) * 2
    interval = result.interval or (result.probability,) * 2
    if interval[0] <= _UNDEFINED_MATTERS * highest:
        return result
    return replace(
        result,
        status="not_converged",
        message=f"The answer depends on where Z is undefined: the interval runs from safe there to failing. {remedy}",
        interval=(lowest, interval[1]),
    )


def completed(result: Result, method: Solver, evaluator: Evaluator, seconds: float) -> Result:
    """A solver's result, with all that the solver need not know."""
    problem, model = evaluator.problem, evaluator.problem.model
    kind = evaluator.model.scenario_kind
    facts: dict[str, Any] = {"breakdowns": with_one_way(result.breakdowns, kind)}
    warnings = [*result.warnings, *(problem.warnings() if result.status != "not_applicable" else ())]
    if result.design_point is not None:
        intermediates, outside = evaluator.inspect(result.design_point)
        facts["intermediates"] = {**intermediates, **result.intermediates}
        warnings += outside
        if isinstance(model, Variables) and (unused := [n for n in model.names if n not in result.design_point]):
            medians = {name: model.marginals[name].median() for name in unused}
            facts["design_point"] = {**result.design_point, **medians}
            facts["alpha"] = result.alpha and {**result.alpha, **dict.fromkeys(unused, 0.0)}
    kind = kind.partition(",")[0]
    for share in facts["breakdowns"].get(kind, ()) if problem.site else ():
        if share.share > _WEIGHTY_SHARE and share.design_point and share.design_point != result.design_point:
            warnings += [f"In {kind} {share.label}: {w}" for w in problem.at_site(share.design_point)[1]]
    warnings += reach_warnings(evaluator.model, result)
    if result.frequency is None and result.probability is not None:
        facts["frequency"] = model.frequency_of(result.probability)
    return replace(
        result,
        solver=method.name or type(method).__name__,
        evaluations=evaluator.count,
        warnings=tuple(dict.fromkeys(warnings)),
        seed=evaluator.seed if evaluator.seed_used else None,
        seconds=seconds,
        problem=problem,
        **facts,
    )
