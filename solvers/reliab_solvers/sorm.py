"""The second-order reliability method.

A boundary that bends towards the origin holds more probability than FORM's plane, and one that bends away holds less.
SORM measures the curvatures at the design point and replaces the boundary by a paraboloid.

Sources: Tvedt, *Distribution of quadratic forms in normal space: application to structural reliability*; Breitung,
*Asymptotic approximations for multinormal integrals*; Hohenbichler and Rackwitz, *Improvement of second-order
reliability estimates by importance sampling*.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

import reliab
from reliab import Evaluator
from reliab.extend import Array, Table
from reliab_solvers.form import Form
from reliab_solvers.shared.design_point import Search, Searcher
from reliab_solvers.shared.lines import perpendicular

MOST_VARIABLES = 300
_STEP = 0.05  # of the second differences, in standard deviations
_FARTHEST_FREQUENCY = 9.0  # the integrand has fallen by exp(−40) there
_NEARLY_A_SPHERE = 0.9  # of the curvature of the sphere through the design point
_MOST_NODES = 20_000


@reliab.solver("sorm")
class Sorm(Form):
    """Second order: FORM, corrected for the curvature of the failure boundary at the design point.

    P is the exact probability beyond the paraboloid with those curvatures (Tvedt). Unlike the asymptotic
    formulas of Breitung and Hohenbichler, which the trace holds too, that also serves for a small or negative β.

    Args:
        max_iterations: The most steps in one search for a design point.
        tolerance: The distance to Z = 0 at which the search ends, in standard deviations.
        step: The step of the finite differences. It is widened by itself for a Z that proves noisy.
        check: Whether to probe for a curved boundary and for other design points.
    """

    def why_not(self, problem: reliab.Problem) -> str | None:
        if any(len(scenario.model.axes) > MOST_VARIABLES for scenario in problem.used_model.scenarios()):
            return f"Curvatures of more than {MOST_VARIABLES} variables cost more than sampling does. Use auto."
        return super().why_not(problem)

    def at_design_point(self, searcher: Searcher, search: Search) -> reliab.Result:
        curvatures = None if search.at_kink else _curvatures(searcher.space, search)
        if curvatures is None:
            message = "The failure boundary has no curvature at the design point: a corner, or an edge. Use auto."
            return reliab.Result(status="not_converged", message=message)
        distance = search.end.beta
        beta = _beta_of_paraboloid(distance, curvatures)
        hazard = math.exp(-(distance**2) / 2 - log_ndtr(-distance)) / math.sqrt(2 * math.pi)
        figures = {
            "form": ndtr(-distance),
            "breitung": _asymptotic(distance, distance * curvatures),
            "hohenbichler": _asymptotic(distance, hazard * curvatures),
            "paraboloid": ndtr(-beta),
        }
        remark = f" The design point is FORM's, at β = {distance:.3f}."
        result = self.checked_result(searcher, search, beta, remark, curvatures=curvatures, probabilities=figures)
        if np.any(distance * curvatures < -_NEARLY_A_SPHERE):
            doubt = "The boundary curves round the origin, so points far from the design point count as much. Use auto."
            return replace(result, warnings=(*result.warnings, doubt))
        return result

    def explain(self, result: reliab.Result) -> list[Table]:
        if "probabilities" not in result.trace:
            return super().explain(result)
        curvatures = [[number, value] for number, value in enumerate(result.trace["curvatures"], 1)]
        return [
            *super().explain(result),
            *([Table("Main curvatures", ["direction", "κ"], curvatures)] if curvatures else []),
            Table("By formula", ["formula", "probability"], list(map(list, result.trace["probabilities"].items()))),
        ]


def _curvatures(space: reliab.StandardSpace, search: Search) -> Array | None:
    """The main curvatures, positive where the boundary bends away from the safe side. None if Z is undefined."""
    count = space.dimension - 1
    step = max(_STEP, min(3 * search.blur**0.25, 1.0))  # wide enough for the noise
    steps = step * perpendicular(np.eye(count), search.end.alpha)
    centre = space(search.point[None])[0]

    def second_differences(offsets: Array) -> Array:
        z = space(search.point + np.vstack([offsets, -offsets])).reshape(2, -1)
        return np.where(np.abs(z).max(axis=0) < Evaluator.UNDEFINED, z.sum(axis=0) - 2 * centre, np.nan)

    diagonal = second_differences(steps)
    hessian = np.diag(diagonal)
    for row in range(1, count):
        hessian[row, :row] = (second_differences(steps[row] + steps[:row]) - diagonal[row] - diagonal[:row]) / 2
    return None if np.isnan(hessian).any() else np.linalg.eigvalsh(hessian).astype(float) / step**2 / search.end.slope


def _asymptotic(distance: float, terms: Array) -> float | None:
    if distance <= 0 or np.any(terms <= -1):
        return None
    return math.exp(min(log_ndtr(-distance) - np.log1p(terms).sum() / 2, 0))


def _beta_of_paraboloid(distance: float, curvatures: Array) -> float:
    """−Φ⁻¹ of P(t > distance + ½ Σ κ y²), by inverting the moment generating function through its saddle point."""
    from scipy.optimize import minimize_scalar  # slow to load, and `auto` loads every solver

    if distance + curvatures.sum() / 2 < 0:  # survival is the smaller probability, and so the more precise
        return -_beta_of_paraboloid(-distance, -curvatures)

    def exponent(s: complex | Array) -> Array:
        return s**2 / 2 - s * distance - np.log(s) - sum(np.log1p(s * each) for each in curvatures) / 2

    pole = 1 / max(-curvatures.min(initial=0), 1e-3)
    saddle = minimize_scalar(exponent, bounds=(0, pole), method="bounded").x
    step = max(
        min(saddle, pole - saddle, 1 / math.sqrt(1 + curvatures @ curvatures)) / 6, _FARTHEST_FREQUENCY / _MOST_NODES
    )
    terms = np.exp(exponent(saddle + 1j * np.arange(step / 2, _FARTHEST_FREQUENCY, step)))
    return -float(ndtri(np.clip(terms.real.sum() * step / math.pi, 1e-300, 1)))
