"""From a solver's answer per event to its answer per year."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from reliab.analysis.members import member_problem, with_members
from reliab.analysis.year.any_loads import FEWEST_EVALUATIONS, AnyLoads
from reliab.analysis.year.horizon import Horizon
from reliab.analysis.year.one_load import by_one_load
from reliab.analysis.year.reduction import Reduction
from reliab.analysis.year.results import GIVEN, by_formula, joined, restored, with_frequency
from reliab.base.errors import InputError
from reliab.core.evaluator import Evaluator
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver, StandardSolver, as_solver
from reliab.core.systems import system_of

Run = Callable[..., Evaluator]
Solve = Callable[..., Result]

_DEFAULT_BUDGETS = 20  # a solver's default is stretched by this where each of its points takes many evaluations
_SLACK = 1.15  # by which the annual figure may pass what the figure per event allows


def annual_problem(problem: Problem) -> Reduction:
    """The year of a problem with events, as a problem without: on its held variables and one more for the loads."""
    found = _reductions(problem, [True], Evaluator, problem.limit_state.budget or math.inf)
    if found is None:
        raise InputError(_TOO_FEW)
    return found[0]


_TOO_FEW = (
    f"Z takes several loads, or is not monotone in its one, and the year then needs {FEWEST_EVALUATIONS:,} "
    "evaluations or more. Raise max_evaluations."
)


def _reductions(problem: Problem, whole_year: list[bool], run: Run, allowance: float) -> list[Reduction] | None:
    held = Held(problem.used_model)
    if (found := by_one_load(problem, held, whole_year, run, allowance)) or allowance < FEWEST_EVALUATIONS:
        return found
    return list(map(AnyLoads(problem, held, run, allowance).reduction, whole_year))


@dataclass
class Year:
    """One run of a solver on a problem that has events, or is a process in time.

    Attributes:
        solve: Runs a solver on a problem as it stands; `per_year=True` says that the solver answers for whole years.
        run: Makes an evaluator for a problem.
    """

    problem: Problem
    method: Solver
    solve: Solve
    run: Run
    _spent: int = field(default=0, init=False)
    _evaluators: list[Evaluator] = field(default_factory=list, init=False)

    def answer(self) -> Result:
        """The result per event, with that per year in it."""
        if self._follows_from_events:
            return self.added_to(self.per_event())
        if not self._needs_reduced_events:
            event = self.solve(self.problem, self._within(self._limit / 2), self.run)
            if event.status != "not_converged" or not self._has_another_way:
                return self.added_to(event)
            self._spent = event.evaluations
        event, year = self._by_reduction(self.problem, [False, True], self._limit - self._spent)
        return self._with_annual(self._as_event(event), year)

    def per_event(self) -> Result:
        """The result per event alone."""
        if self._needs_reduced_events:
            return self._as_event(self._by_reduction(self.problem, [False], self._limit)[0])
        return self.solve(self.problem, self.method, self.run)

    def per_year(self) -> Result:
        """The result per year alone."""
        model, left = self.problem.used_model, self._limit - self._evaluations
        reducible = model.scenarios() or model.event_kinds()
        simulation = self.method.for_years() or (None if reducible else as_solver("monte-carlo").for_years())
        if simulation is None:
            year = self._by_reduction(self.problem, [True], left)[0]
            if year.message == _TOO_FEW:
                simulation, left = self.method.for_years_on_a_budget(self.problem), self._limit - self._evaluations
        if simulation is not None:
            year = self.solve(self.problem, self._within(left, simulation), self.run, per_year=True)
            self._spent += year.evaluations
        return replace(year, evaluations=self._evaluations)

    def added_to(self, event: Result) -> Result:
        """The solver's result per event, with that per year in it."""
        if not self.problem.model.events_per_year or event.status in ("not_applicable", "failed"):
            return event
        if self._follows_from_events or (GIVEN in event.extras and not Held(self.problem.used_model).names):
            return by_formula(event, Horizon.of(self.problem.used_model))
        self._spent, self._evaluators = event.evaluations, []
        return self._with_annual(event, self.per_year())

    @property
    def _follows_from_events(self) -> bool:
        """Whether all events are independent and alike, so that a formula gives the year."""
        model = self.problem.used_model
        return not model.events_per_year or not (Held(model).names or len(model.event_kinds()) > 1)

    @property
    def _needs_reduced_events(self) -> bool:
        """Whether the solver needs a standard normal space, and the model is a process that has none of its own."""
        model, method = self.problem.used_model, self.method
        return bool(model.event_kinds() and isinstance(method, StandardSolver) and method.why_not(self.problem))

    @property
    def _has_another_way(self) -> bool:
        """Whether a general solver left a process with held variables to a specialist, and could try it itself."""
        model, method = self.problem.used_model, self.method
        general = isinstance(method, StandardSolver) and not method.made_for(self.problem)
        return bool(general and model.event_kinds() and Held(model).names)

    @property
    def _limit(self) -> float:
        """On all evaluations together, if the solver was given one."""
        given = "max_evaluations" in self.method.model_fields_set
        return getattr(self.method, "max_evaluations", math.inf) if given else math.inf

    @property
    def _evaluations(self) -> int:
        return self._spent + sum(evaluator.count for evaluator in self._evaluators)

    def _within(self, budget: float, method: Solver | None = None) -> Solver:
        method = method or self.method
        limited = budget < math.inf and hasattr(method, "max_evaluations")
        return method.model_copy(update={"max_evaluations": max(int(budget), 10)}) if limited else method

    def _counted(self, problem: Problem) -> Evaluator:
        self._evaluators.append(self.run(problem))
        return self._evaluators[-1]

    def _by_reduction(self, problem: Problem, whole_year: list[bool], budget: float) -> list[Result]:
        """A result for each horizon."""
        end, system = self._evaluations + budget, system_of(problem.limit_state)
        allowance = min(budget, problem.limit_state.budget or math.inf)
        reductions = _reductions(problem, whole_year, self._counted, allowance / 2 if system else allowance)
        if reductions is None:
            return [Result(status="not_converged", message=_TOO_FEW) for _ in whole_year]
        apart = system is not None and system_of(reductions[0].problem.limit_state) is None
        results = []
        for number, reduction in enumerate(reductions):
            results.append(self._solved(reduction, (end - self._evaluations) / (len(reductions) - number + apart)))
        if system is None or not apart:
            return results
        members = {}
        for number, (label, member) in enumerate(system.members.items()):
            share = (end - self._evaluations) / (len(system.members) - number)
            members[label] = self._by_reduction(member_problem(problem, label, member), whole_year, share)
        return [
            with_members(result, system.kind, {label: each[index] for label, each in members.items()})
            for index, result in enumerate(results)
        ]

    def _solved(self, reduction: Reduction, budget: float) -> Result:
        # A solver made for observed storms or for one model has no way with the reduced problem.
        suited = isinstance(self.method, StandardSolver) or not self.method.why_not(reduction.problem)
        method = self.method if suited else as_solver("auto")
        if reduction.cost == 1:
            result = self.solve(reduction.problem, self._within(budget, method), self.run)
            self._spent += result.evaluations
        else:  # the reduction's own evaluator counts and spreads the real Z
            budget = budget if budget < math.inf else _DEFAULT_BUDGETS * getattr(method, "max_evaluations", math.inf)
            run = partial(self.run, executor=None)
            result = self.solve(reduction.problem, self._within(budget / reduction.cost, method), run)
        return restored(result, reduction)

    def _as_event(self, result: Result) -> Result:
        """A result of the reduced problem, as one of the problem itself."""
        warnings = [*result.warnings, *self.problem.warnings()]
        intermediates = result.intermediates
        if result.design_point and set(self.problem.used_model.names) <= result.design_point.keys():
            intermediates, outside = self._counted(self.problem).inspect(result.design_point)
            warnings += outside
        events = self.problem.model.events_per_year
        return replace(
            with_frequency(result, events),
            solver=self.method.name or type(self.method).__name__,
            intermediates={**intermediates, **result.intermediates},
            warnings=tuple(dict.fromkeys(warnings)),
            evaluations=self._evaluations,
            problem=self.problem,
        )

    def _with_annual(self, event: Result, year: Result) -> Result:
        horizon = Horizon.of(self.problem.used_model)
        warnings = list(year.warnings)
        if year.design_point and set(self.problem.used_model.names) <= year.design_point.keys():
            warnings += self.problem.at_site(year.design_point)[1]
        warnings = [f"Per year: {text}" for text in dict.fromkeys(warnings) if text not in event.warnings]
        if not year.converged:
            warnings.insert(0, f"The probability per year has not converged. {year.message}")
        elif event.converged and event.interval and year.interval:
            lowest = event.interval[0] * horizon.any_event
            highest = horizon.given(event.interval[1])
            if year.interval[1] * _SLACK < lowest or year.interval[0] > highest * _SLACK:
                warnings.append(
                    f"The probability per year lies outside what that per event allows, {lowest:.2e} to {highest:.2e}. "
                    "Compare with other solvers."
                )
        seed = event.seed if year.seed is None else year.seed
        result = replace(event, warnings=(*event.warnings, *warnings), evaluations=self._evaluations, seed=seed)
        return joined(result, year)
