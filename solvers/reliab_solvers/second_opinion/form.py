"""FORM by OpenTURNS."""

import numpy as np
from pydantic import Field

import reliab
from reliab_solvers.form.check import check
from reliab_solvers.second_opinion.event import ctrl_c, failure_event, run
from reliab_solvers.shared.design_point import FARTHEST, Search, Searcher, length
from reliab_solvers.shared.regions import confirmed

_OFF_LINE = 0.05  # between u and the gradient through the origin, in standard deviations


@reliab.solver("openturns-form")
class OpenturnsForm(reliab.StandardSolver):
    """FORM by the Abdo-Rackwitz search of OpenTURNS, as a second opinion. It gets the same check as `form`.

    Args:
        max_iterations: The most steps in one search for a design point.
        check: Whether to probe for a curved boundary and for other design points.
    """

    max_iterations: int = Field(default=100, ge=1, le=10_000, description="Of the search for a design point.")
    check: bool = Field(default=True, description="Probe for a curved boundary and for other design points.")

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        import openturns as ot

        searcher = Searcher(space)
        origin = searcher.tangent(np.zeros(space.dimension))
        scale = origin.slope or abs(origin.z) or 1.0  # its tolerances are absolute
        errors: list[BaseException] = []
        optimiser = ot.AbdoRackwitz()
        optimiser.setStartingPoint(origin.u)
        optimiser.setMaximumIterationNumber(self.max_iterations)
        optimiser.setMaximumCallsNumber(20 * self.max_iterations * (space.dimension + 1))
        event = failure_event(lambda u: space(np.clip(u, -FARTHEST, FARTHEST)) / scale, space.dimension, errors)
        with ctrl_c(held=True):
            algorithm = ot.FORM(optimiser, event)
            complaint = run(algorithm, errors)
        if complaint:
            return _no_design_point(f"it gave up ({complaint})")
        search = Search([searcher.tangent(np.array(algorithm.getResult().getStandardSpaceDesignPoint()))])
        if not search.on_boundary or search.end.off_line > _OFF_LINE:
            return _no_design_point("it ended off Z = 0, or with u off the gradient")
        if confirmed(space, search).fault:
            return _no_design_point(search.fault)
        beta = float(np.copysign(length(search.end.u), search.end.beta))
        return reliab.Result(
            message="OpenTURNS has found a design point.",
            beta=beta,
            warnings=tuple(check(searcher, search, beta).warnings) if self.check else (),
            **space.design(-search.end.u / beta if abs(beta) > _OFF_LINE else search.end.alpha, beta),
        )


def _no_design_point(reason: str) -> reliab.Result:
    return reliab.Result(status="not_converged", message=f"OpenTURNS found no design point: {reason}. Use auto.")
