"""Adaptive importance sampling.

Samples are drawn from a density q that lies where failure is, and each failing one counts with the weight φ/q, where
φ is the true density. The mean is P for any q that covers the failure region. Here q is a mixture of normal densities
that starts at the design points and is fitted anew after each round.

Source of the idea: Kurtz and Song, *Cross-entropy-based adaptive importance sampling using Gaussian mixture*.
"""

from collections.abc import Sequence

import reliab
from reliab.extend.models import WeightedScenario
from reliab_solvers.importance.adaptive import Adaptation, Outcome
from reliab_solvers.importance.resumed import leave_for_next_step, resumed
from reliab_solvers.shared.design_point import length
from reliab_solvers.shared.regions import Exploration, affordable_pilot_size, explore, no_failure_found
from reliab_solvers.shared.sampling import SamplingSolver, out_of_budget
from reliab_solvers.shared.scenarios import negligible_scenarios

MOST_DESIGN_POINTS = 48
_PILOT = 150


@reliab.solver("importance")
class Importance(SamplingSolver, reliab.StandardSolver):
    """Adaptive importance sampling around every design point: thousands of evaluations, however rare the failure.

    It draws from a mixture of normal densities, and fits that to the failing samples.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
    """

    def _negligible(self, evaluator: reliab.Evaluator, scenarios: Sequence[WeightedScenario]) -> set[int]:
        return negligible_scenarios(evaluator, scenarios, self.max_evaluations)

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        if again := resumed(space, self.cov):
            return self.conclude(space, *again)
        if not (pilot_size := affordable_pilot_size(space, _PILOT)):
            return out_of_budget()
        exploration = explore(space, pilot_size, MOST_DESIGN_POINTS)
        adaptation = Adaptation(space, self.cov, exploration, pilot_size)
        outcome = adaptation.run(space.remaining)
        leave_for_next_step(space, adaptation, outcome)
        if not outcome.mean.probability and pilot_size < _PILOT:
            return out_of_budget()
        return self.conclude(space, exploration, outcome)

    def conclude(self, space: reliab.StandardSpace, exploration: Exploration, outcome: Outcome) -> reliab.Result:
        mean = outcome.mean
        if not mean.probability:
            if len(exploration.failing) or space.remaining < 100:
                return out_of_budget()
            return no_failure_found("by searches for a design point or by ever wider samples")
        verdict = self.verdict(mean.cov)
        if not outcome.covered:
            message = "Some failing points lie where it hardly samples, so the answer may be too low."
            verdict = {"status": "not_converged", "message": f"{message} Raise max_evaluations, or try subset."}
        betas = [length(search.end.u) for search in exploration.searches]
        figures = mean.figures(space, design_point_distances=betas, parts=outcome.parts, rounds=outcome.rounds)
        return reliab.Result(**verdict, **figures)
