"""Active learning on a Gaussian process, for a Z of which every evaluation counts.

A Gaussian process through the points so far predicts Z everywhere, and says how sure it is. Importance sampling on
that surrogate costs no real evaluations. Each round evaluates the real Z where doubt about its sign weighs most on the
probability, until the doubt is small.

Sources: Echard, Gayton and Lemaire, *AK-MCS: an active learning reliability method combining Kriging and Monte Carlo
simulation*; Moustapha, Marelli and Sudret, *Active learning for structural reliability: survey, general framework and
benchmark*.
"""

from typing import Self

from pydantic import Field

import reliab
from reliab_solvers.shared.sampling import SamplingSolver

MOST_VARIABLES = 40


@reliab.solver("surrogate")
class Surrogate(SamplingSolver, reliab.StandardSolver):
    """Learns a slow Z from about a hundred evaluations, and samples what it has learned.

    It suits a smooth Z of up to about ten variables. Its interval includes the uncertainty of the surrogate.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of the real Z, and at a thousand in any case.
    """

    max_evaluations: int = Field(default=400, ge=10, description="Stop at this many evaluations of the real Z.")

    def within(self, budget: int | None) -> Self:
        """Its default budget is a promise too: it covers the members of a system, and the year."""
        return super().within(min(budget or self.max_evaluations, self.max_evaluations))

    def why_not(self, problem: reliab.Problem) -> str | None:
        count = max((len(each.model.axes) for each in problem.used_model.scenarios()), default=0)
        if count > MOST_VARIABLES:
            return f"It learns a Z of at most {MOST_VARIABLES} variables, and this one has {count}."
        return super().why_not(problem)

    def for_years_on_a_budget(self, problem: reliab.Problem) -> reliab.Solver | None:
        from reliab_solvers.surrogate.years import Years  # which loads scipy.optimize

        return None if self.why_not(problem) else Years(cov=self.cov, max_evaluations=self.max_evaluations)

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        from reliab_solvers.surrogate.answer import learn_and_answer  # which loads scipy.optimize

        return learn_and_answer(evaluator, self.cov, self.max_evaluations - 1)

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        raise NotImplementedError("one surrogate serves all scenarios, so it solves them together")
