"""The solver that chooses.

No one method suits every problem. Where a solver is made for the model, that one is used. Otherwise a pilot sample
shows whether failure is common enough for plain sampling. If it is rare, three different searches look for failure
regions, and importance sampling covers all that they find. Subset simulation is the last resort.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from pydantic import Field

import reliab
from reliab.extend import Array, Table
from reliab.extend.models import WeightedScenario
from reliab.extend.solvers import as_solver, specialists
from reliab_solvers.importance import MOST_DESIGN_POINTS, Importance
from reliab_solvers.importance.adaptive import Adaptation
from reliab_solvers.importance.resumed import leave_for_next_step, resumed
from reliab_solvers.integration.standard import integrate
from reliab_solvers.shared.design_point import length
from reliab_solvers.shared.regions import Exploration, affordable_pilot_size, explore
from reliab_solvers.shared.sampling import NUMBERS_PER_CALL, Mean, SamplingSolver, clopper_pearson, out_of_budget
from reliab_solvers.shared.scenarios import negligible_scenarios
from reliab_solvers.shared.steps import Steps, steps_tables
from reliab_solvers.shared.survival import Survival
from reliab_solvers.subset import Subset, descend
from reliab_solvers.surrogate import Surrogate

_PILOT = 400
_COMMON = 0.2  # from this probability on, plain sampling costs no more than exploring
_WIDE_PILOT = 300  # points in each of the widened pilot samples
_DESCENT_SIZE, _DESCENT_FRACTION = 250, 0.2
_PATIENCE = 400  # evaluations for importance sampling, times 1/cov², before subset simulation gets its turn
_MANY_VARIABLES, _FEW_DESIGN_POINTS = 50, 8  # a gradient costs an evaluation for each variable
_LINE_STEP = 0.02


@reliab.solver("auto")
class Auto(SamplingSolver, reliab.StandardSolver):
    """Looks for every failure region, then chooses a method, and says which and why.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
    """

    cov: float = Field(default=0.025, gt=0, le=1, description="Stop at this coefficient of variation of the answer.")

    def why_not(self, problem: reliab.Problem) -> str | None:
        if not problem.used_model.event_kinds() or self._specialist(problem):
            return None
        return super().why_not(problem)

    def _specialist(self, problem: reliab.Problem) -> tuple[reliab.Solver, str] | None:
        """A solver that says it is made for this kind of problem, and why; for any other process, simulation."""
        if problem.limit_state.costly and not (surrogate := Surrogate()).why_not(problem):
            return self._instructed(surrogate), "Used surrogate, because every evaluation of Z is costly."
        for name, method, reason in specialists(problem):
            return self._instructed(method), f"Used {name}, because {reason}."
        if not (problem.used_model.scenarios() or problem.used_model.event_kinds()):
            return self._instructed(as_solver("monte-carlo")), "Used monte-carlo, because no other solver applies."
        return None

    def _instructed(self, method: reliab.Solver) -> reliab.Solver:
        shared = self.model_fields_set & type(method).model_fields.keys()
        return method.with_options(**{name: getattr(self, name) for name in shared})

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        if (choice := self._specialist(evaluator.problem)) is None:
            result = super().solve(evaluator)
            if result.converged and (leading := _leading(result)):
                scope = f"The answer is a weighted sum. What follows is about its largest part alone, given {leading}."
                return replace(result, message=f"{scope} {result.message}", trace={**result.trace, "given": leading})
            return result
        steps = Steps(evaluator)
        steps.add("Choose a solver for this kind of problem", choice[0].name)
        result = steps.add_answer(f"Run {choice[0].name}", choice[0].solve(evaluator))
        return steps.traced(_told(result, choice[0].name, choice[1]))

    def exceedance(self, evaluator: reliab.Evaluator) -> Callable[[float], reliab.Result] | None:
        choice = self._specialist(evaluator.problem)
        if choice is None or (one_pass := choice[0].exceedance(evaluator)) is None:
            return None
        return lambda level: _told(one_pass(level), choice[0].name, choice[1])

    def for_years_on_a_budget(self, problem: reliab.Problem) -> reliab.Solver | None:
        return self._instructed(Surrogate()).for_years_on_a_budget(problem) if problem.limit_state.costly else None

    def explain(self, result: reliab.Result) -> list[Table]:
        if "method" not in result.trace:
            return []
        title = f"Steps, given {result.trace['given']}" if "given" in result.trace else "Steps"
        return steps_tables(result, title) + as_solver(result.trace["method"]).explain(result)

    def _negligible(self, evaluator: reliab.Evaluator, scenarios: Sequence[WeightedScenario]) -> set[int]:
        return negligible_scenarios(evaluator, scenarios, self.max_evaluations)

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        steps = Steps(space.evaluator)
        return steps.traced(self._chosen(space, steps))

    def _chosen(self, space: reliab.StandardSpace, steps: Steps) -> reliab.Result:
        if space.dimension == 1:
            line = steps.add_answer("Integrate along the one variable", integrate(space, self.cov, _LINE_STEP))
            if line.converged:
                return _told(line, "integration", "Used integration, because there is one variable.")
        if not affordable_pilot_size(space, _WIDE_PILOT):
            return out_of_budget()
        if again := resumed(space, self.cov):
            account = f"{_findings(again[0])} Used importance, from where the last step ended."
            result = steps.add_answer("Importance sampling, resumed", Importance(cov=self.cov).conclude(space, *again))
            return _told(result, "importance", account)
        pilot = Mean()
        failing = _sample(space, pilot, int(min(_PILOT, space.remaining // 10)))
        steps.add("Is failure common? Draw a plain sample", f"{len(failing)} of {pilot.count} points fail")
        if pilot.probability > 1 - _COMMON:
            return self._likely(space, pilot, steps)
        if pilot.probability < _COMMON:
            return self._rare(space, failing, steps)
        # Above a half, β depends on the chance of survival, so that is the one to meet the cov.
        while pilot.cov > (cov := self.cov * min(1 / pilot.probability - 1, 1)) and space.remaining >= 1:
            wanted = min(pilot.still_needed(cov) + _PILOT, NUMBERS_PER_CALL // space.dimension)
            _sample(space, pilot, int(min(wanted, space.remaining)))
        result = replace(reliab.Result(**self.verdict(pilot.cov), **pilot.figures(space)), interval=_interval(pilot))
        steps.add_answer("Sample on, until it is precise", result)
        return _told(result, "monte-carlo", "Used monte-carlo, because failure is common.")

    def _likely(self, space: reliab.StandardSpace, pilot: Mean, steps: Steps) -> reliab.Result:
        """Survival is the rare event here, and β depends on it."""
        steps.add("Turn to survival, which is rare", "Below, P and β are those of survival")
        survival = self._rare(Survival(space), np.empty((0, space.dimension)), steps)
        if survival.converged and survival.interval and survival.beta is not None:
            alpha = survival.alpha and {name: -value for name, value in survival.alpha.items()}
            return reliab.Result(
                message=f"Failure is likely, so it computed the chance of survival. {survival.message}",
                trace={"method": survival.trace["method"]},
                beta=-survival.beta,
                interval=(1 - survival.interval[1], 1 - survival.interval[0]),
                design_point=survival.design_point,
                alpha=alpha,
            )
        result = reliab.Result(**self.verdict(pilot.cov), probability=pilot.probability, interval=_interval(pilot))
        return _told(result, "monte-carlo", f"Used monte-carlo, because {pilot.probability:.1%} of its samples fail.")

    def _rare(self, space: reliab.StandardSpace, failing: Array, steps: Steps) -> reliab.Result:
        """Three searches that fail in different ways: along gradients, by wide samples, and downhill by chains."""
        pilot_size = affordable_pilot_size(space, _WIDE_PILOT)
        many = space.dimension >= _MANY_VARIABLES
        exploration = explore(space, pilot_size, _FEW_DESIGN_POINTS if many else MOST_DESIGN_POINTS)
        steps.add("Search for design points, as FORM does", _distances(exploration))
        size = int(min(_DESCENT_SIZE, space.remaining // 40))
        descent = descend(space, size, _DESCENT_FRACTION, space.rng(5), space.remaining / 3) if size >= 25 else None
        if descent:
            steps.add(
                "Walk downhill in Z, for missed regions", f"{len(descent.failing)} failing points to check against"
            )
        if many and exploration.crowded and descent and len(descent.failing):
            reason = "Used subset, because there are many of them, in many variables."
            result = steps.add_answer("Subset simulation", Subset(cov=self.cov).solve_standard(space))
            return _told(result, "subset", f"{_findings(exploration)} {reason}")
        adaptation = Adaptation(space, self.cov, exploration, pilot_size)
        adaptation.add_check_points(failing)
        if descends := descent is not None and len(descent.failing) > 0:
            adaptation.add_check_points(descent.failing)
        budget = min(_PATIENCE / self.cov**2, space.remaining / 2) if descends and space.remaining > 2e5 else np.inf
        outcome = adaptation.run(min(budget, space.remaining))
        leave_for_next_step(space, adaptation, outcome)
        result = Importance(cov=self.cov).conclude(space, exploration, outcome)
        steps.add_answer("Importance sampling around all of these", result)
        if result.probability is None and not descends:
            return result if descent and pilot_size == _WIDE_PILOT else out_of_budget()
        found = _findings(exploration)
        if result.converged or budget == np.inf:
            return _told(result, "importance", f"{found} Used importance, because the event is rare.")
        second = steps.add_answer("Subset simulation", Subset(cov=self.cov).solve_standard(space))
        if second.converged and second.interval and result.interval and second.interval[1] < result.interval[0] / 1.1:
            # Importance sampling that misses a region errs on the low side, so the higher answer stands.
            return _told(result, "importance", f"{found} Subset simulation finds less than importance sampling.")
        if not second.converged and result.probability:
            return _told(result, "importance", f"{found} Neither importance nor subset converged; this is the first.")
        return _told(second, "subset", f"{found} Used subset, because importance sampling did not settle.")


def _sample(space: reliab.StandardSpace, mean: Mean, count: int) -> Array:
    u = space.rng(4, mean.count).standard_normal((count, space.dimension))
    failing = u[space(u) < 0]
    mean.add(space, count, np.zeros(len(failing)), failing)
    return failing


def _interval(plain: Mean) -> tuple[float, float]:
    return clopper_pearson(round(plain.probability * plain.count), plain.count)


def _findings(exploration: Exploration) -> str:
    if not exploration.searches:
        return "Found failure, but no design point."
    count, nearest = len(exploration.searches), length(exploration.searches[0].end.u)
    if count == 1:
        return f"Found one design point, where FORM would give β = {nearest:.2f}."
    more = " or more" * exploration.crowded
    return f"Found {count} design points{more}; at the nearest, FORM would give β = {nearest:.2f}."


def _distances(exploration: Exploration) -> str:
    betas = [f"{length(search.end.u):.2f}" for search in exploration.searches]
    return f"At β = {', '.join(betas[:4])}{', ...' * (len(betas) > 4)}" if betas else "None"


def _leading(result: reliab.Result) -> str | None:
    """Of a sum over scenarios, the one whose message and trace the result has, such as a wind sector."""
    for kind, shares in result.breakdowns.items():
        largest = max(shares, key=lambda each: each.share)
        return f"{kind.replace(',', ' and ')} {largest.label} ({largest.share:.0%} of the answer)"
    return None


def _told(result: reliab.Result, method: str, account: str) -> reliab.Result:
    return replace(result, message=f"{account} {result.message}".strip(), trace={**result.trace, "method": method})
