"""The first-order reliability method.

The design point is the most likely failing point: the point of Z = 0 nearest to the origin of standard normal space,
at distance β. Most of the probability lies near it, so FORM replaces the boundary by its tangent plane there, which
gives P = Φ(−β).

Sources: Hasofer and Lind, *Exact and invariant second-moment code format*; for AFDA, Van Beurden and Robben,
*Probabilistische randvoorwaarden Noordersluis IJmuiden*, appendix D.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

import reliab
from reliab.extend import Table, formatted
from reliab.extend.solvers import structure_of, system_of
from reliab_solvers.form.check import check, rough_bound
from reliab_solvers.form.system import combine
from reliab_solvers.shared.design_point import Search, Searcher, stencil
from reliab_solvers.shared.earlier import keep, recall
from reliab_solvers.shared.regions import confirmed, first_design_point, no_failure_found

_STEP = 1e-6
_NOISE_MATTERS = 0.2  # the relative error in the probability that it may cause
_TERMS_MATTER = 0.05  # of the probability
_MOST_VARIABLES_TRACED = 50


@reliab.solver("form")
class Form(reliab.StandardSolver):
    """First order, by AFDA's equivalent normal tails: fast, and exact only for a flat failure boundary.

    P = Φ(−β), with β the distance from the origin of standard normal space to the nearest point of Z = 0.

    Args:
        max_iterations: The most steps in one search for a design point.
        tolerance: The distance to Z = 0 at which the search ends, in standard deviations.
        step: The step of the finite differences. It is widened by itself for a Z that proves noisy.
        check: Whether to probe for a curved boundary and for other design points.
    """

    max_iterations: int = Field(default=100, ge=1, le=10_000, description="Of one search for a design point.")
    tolerance: float = Field(
        default=1e-4, gt=0, le=0.01, description="On the distance to Z = 0, in standard deviations."
    )
    step: float = Field(default=1e-5, gt=0, le=1, description="Of the finite differences, unless Z is noisy.")
    check: bool = Field(default=True, description="Probe for a curved boundary and for other design points.")

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        if system_of(space.limit_state):
            return combine(space, self.solve_standard, self.step, self.check)
        result = self._by_one_design_point(space)
        # One plane cannot stand for the `min` or `max` of a formula where several of its terms matter.
        if self.check and (terms := structure_of(space.limit_state).system):
            joint = combine(space.of(terms), self.solve_standard, self.step, self.check)
            if joint.converged and (result.warnings or not result.converged or _differ(result, joint)):
                return replace(joint, message="Combined the design points of the formula's terms, as for a system.")
        return result

    def _by_one_design_point(self, space: reliab.StandardSpace) -> reliab.Result:
        searcher = Searcher(space, self.max_iterations, self.tolerance, self.step, wary=self.check)
        search = _from_last_step(searcher) or first_design_point(searcher)
        if search is None:
            return no_failure_found("by the search or by probes")
        if search.fault:
            message = f"The search for a design point ended because {search.fault}. Use the solver auto."
            trace = {"iterations": _trace(space, search)["iterations"], **_bound(searcher, search, of_member=True)}
            return reliab.Result(status="not_converged", message=message, trace=trace)
        keep(space, Form, search.point)
        return self.at_design_point(searcher, search)

    def at_design_point(self, searcher: Searcher, search: Search) -> reliab.Result:
        return self.checked_result(searcher, search, search.end.beta)

    def checked_result(
        self, searcher: Searcher, search: Search, beta: float, remark: str = "", **trace: Any
    ) -> reliab.Result:
        warnings = []
        if searcher.noise:
            remark += f" Z has a noise of about {searcher.noise:.1g}, so the differences span {searcher.wide_step:.1g}."
            trace["noise"] = searcher.noise
        if self.check:
            doubts = check(searcher, search, beta)
            warnings = doubts.warnings
            trace["check"] = {"line_ratio": doubts.line_ratio, "other_betas": doubts.other_betas}
            trace |= _bound(searcher, search) if warnings else {}
        if search.blur * abs(beta) > _NOISE_MATTERS:
            warnings.append("The noise in Z is too large for a precise design point. Use the solver auto.")
        return reliab.Result(
            message=f"Converged in {len(search.steps)} iterations.{remark}",
            beta=beta,
            warnings=tuple(warnings),
            trace=_trace(searcher.space, search) | trace,
            **searcher.space.design(search.end.alpha, search.end.beta),
        )

    def explain(self, result: reliab.Result) -> list[Table]:
        steps = result.trace.get("iterations")
        if not steps:
            return []
        rows = [[n + 1, formatted(beta, ".4f"), steps["z"][n]] for n, beta in enumerate(steps["beta"])]
        tables = [Table("Iterations", ["iteration", "β", "Z"], rows)]
        for n in range(len(steps.get("u", ()))):
            alpha = dict(zip(steps["axes"], steps["alpha"][n], strict=True))
            columns = zip(steps["names"], steps["point"][n], steps["mean"][n], steps["std"][n], strict=True)
            rows = [[*cells, formatted(alpha.get(cells[0]), "z.3f")] for cells in columns]
            tables.append(Table(f"Iteration {n + 1}", ["variable", "value", "normal μ", "normal σ", "α"], rows))
        return tables


def _differ(one: reliab.Result, other: reliab.Result) -> bool:
    """In the probability of failure, or in that of survival if that is the smaller."""
    first, second = one.probability or 0.0, other.probability or 0.0
    return abs(first - second) > _TERMS_MATTER * min(second, 1 - second)


def _from_last_step(searcher: Searcher) -> Search | None:
    """In a design or a curve, the search from the design point at the last value, if that leads to one."""
    if (start := recall(searcher.space, Form)) is None or system_of(searcher.space.evaluator.problem.limit_state):
        return None
    search = confirmed(searcher.space, searcher.run(start))
    return None if search.fault else search


def _bound(searcher: Searcher, search: Search, of_member: bool = False) -> dict[str, float]:
    """Tells whether the doubt in one of several scenarios, or in a member of a system, matters for their total."""
    evaluator = searcher.space.evaluator
    several = searcher.space.is_scenario
    several |= of_member and searcher.space.limit_state is not evaluator.problem.limit_state
    return {"probability_at_most": rough_bound(searcher, search)} if several else {}


def _trace(space: reliab.StandardSpace, search: Search) -> dict[str, Any]:
    """Every iteration, and for each variable the normal one with the same density and distribution function there."""
    traced = search.steps if space.dimension <= _MOST_VARIABLES_TRACED else []
    u = np.array([*(step.u for step in traced), search.point if search.end.slope else search.end.u])
    physical = space.model.to_physical((u[:, None] + stencil(space.dimension, _STEP)).reshape(-1, space.dimension))
    x = np.array(list(physical.values())).reshape(len(physical), len(u), -1).transpose(1, 0, 2)
    gradient = (x[..., 1:] - x[..., :1]) / _STEP
    point, std = x[..., 0], np.sqrt((gradient**2).sum(axis=-1))
    mean = point - (gradient * u[:, None]).sum(axis=-1)
    mean[np.abs(mean) < _STEP * std] = 0  # below the precision of the differences
    iterations: dict[str, Any] = {
        "beta": [step.beta if step.slope else None for step in search.steps],
        "z": [step.z for step in search.steps],
    }
    if traced:
        iterations |= {"axes": space.model.axes, "u": u[:-1], "alpha": np.array([step.alpha for step in traced])}
        iterations |= {"names": list(physical), "point": point[:-1], "mean": mean[:-1], "std": std[:-1]}
    normals = zip(physical, mean[-1].tolist(), std[-1].tolist(), strict=True)
    return {"iterations": iterations, "equivalent_normals": {name: {"mean": m, "std": s} for name, m, s in normals}}
