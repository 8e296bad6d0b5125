"""Numerical integration.

With few variables a regular set of points is more precise than a random one. The problem decides which of three
methods is used: `one_pass` for a level against a load in several scenarios, `water.in_time` for loads in time, and
`standard` for all else.
"""

from collections.abc import Callable

from pydantic import Field

import reliab
from reliab import LoadsInTime
from reliab.extend import Table
from reliab_solvers.integration.one_pass import OnePass, crossed_variables, suits_one_pass
from reliab_solvers.integration.standard import integrate
from reliab_solvers.water.in_time import Year, usual_tolerance, why_not_in_time

_INTERPOLATED_BUDGET = 3  # times the default, where nearly all values of Z are interpolated; memory sets the limit


@reliab.solver("integration")
class Integration(reliab.StandardSolver):
    """Integration up to the failure boundary, located by root finding: precise for few variables.

    Args:
        tolerance: Half the width of the interval, as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
        line_step: The distance between the points at which a line is scanned, in standard deviations.
        resolution: For loads in time, the fineness of the grid: 2 halves every step.
        breakdown: For loads in time, combinations of variables to break down by, as "discharge,lake_level".
    """

    tolerance: float = Field(0.01, gt=0, lt=1, description="Half the 95% interval, as a fraction of the answer.")
    max_evaluations: int = Field(10_000_000, ge=100, description="Stop before this many evaluations of Z.")
    line_step: float = Field(0.5, ge=0.01, le=2, description="Between the points at which a line is scanned.")
    resolution: float = Field(1.0, ge=0.5, le=4, description="For loads in time: 2 halves every step of the grid.")
    breakdown: tuple[str, ...] = Field((), description='For loads in time: combinations, as "discharge,lake_level".')

    def why_not(self, problem: reliab.Problem) -> str | None:
        model = problem.used_model
        return why_not_in_time(model) if isinstance(model, LoadsInTime) else super().why_not(problem)

    def made_for(self, problem: reliab.Problem) -> str | None:
        if isinstance(problem.used_model, LoadsInTime):
            return "the loads are waves and blocks of wind in time"
        if suits_one_pass(problem, self.max_evaluations):
            return "the load has few variables in each of its scenarios"
        return None

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        return integrate(space, self.tolerance, self.line_step)

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        if isinstance(evaluator.model, LoadsInTime):
            return self._year(evaluator).solve(self.breakdown)
        if not suits_one_pass(evaluator.problem, self.max_evaluations):
            return super().solve(evaluator)
        level = evaluator.problem.value_of(evaluator.problem.limit_state.level or "")
        return self._one_pass(evaluator)(level)

    def exceedance(self, evaluator: reliab.Evaluator) -> Callable[[float], reliab.Result] | None:
        if isinstance(evaluator.model, LoadsInTime):
            return None if self.breakdown else self._year(evaluator).exceedance()
        if not suits_one_pass(evaluator.problem, self.max_evaluations):
            return None
        return self._one_pass(evaluator)

    def _one_pass(self, evaluator: reliab.Evaluator) -> OnePass:
        cheap = "max_evaluations" not in self.model_fields_set and crossed_variables(evaluator.problem)
        return OnePass(evaluator, self.tolerance, self.max_evaluations * (_INTERPOLATED_BUDGET if cheap else 1))

    def _year(self, evaluator: reliab.Evaluator) -> Year:
        assert isinstance(evaluator.model, LoadsInTime)
        tolerance = self.tolerance if "tolerance" in self.model_fields_set else usual_tolerance(evaluator.model)
        assert isinstance(evaluator.model, LoadsInTime)
        runs = 1 if "max_evaluations" in self.model_fields_set else len(evaluator.model.variables.scenarios())
        return Year(evaluator, self.resolution, tolerance, runs * self.max_evaluations)

    def explain(self, result: reliab.Result) -> list[Table]:
        rows = [list(level.values()) for level in result.trace.get("convergence", ())]
        return [Table("Refinements", ["evaluations", "probability", "error"], rows)] if rows else []
