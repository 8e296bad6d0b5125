"""A fragility curve, integrated over the distribution of its load."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline
from scipy.special import log_ndtr, ndtr, ndtri

from reliab.analysis.curves import Curve
from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.annual import Annual
from reliab.core.result import Result
from reliab.core.variables import Variables
from reliab.probability.fragility import FragilityCurve

_U = np.linspace(-10, 10, 20_001)
_MATTERS = 0.1  # of the answer
_WIDE_STEP = 3.0  # in β
_NIL = 1e-30


def integrate_fragility(fragility: Curve | Mapping[float, float], load: Any) -> Result:
    """The probability of failure ∫ P(failure | h) f(h) dh.

    β is linear in the load between the points, and beyond the outer ones. Next to a probability of 0 or 1 the
    probability itself is linear. It warns where the answer rests on either for more than a tenth.

    Args:
        fragility: From `curve`, or the probability of failure by the value of the load.
        load: Its OpenTURNS distribution, or a level curve from `curve`: the probability that each level is passed.
            If that has events, the answer is per year, with the strength held all year.

    Examples:
        >>> import openturns as ot
        >>> round(integrate_fragility({0: ndtr(-2.5), 10: 0.5}, ot.Normal(0, 3)).beta, 3)
        2.0
    """
    name, warnings = "load", list[str]()
    if isinstance(fragility, Curve):
        name, (fragility, warnings) = fragility.vary, _points(fragility, "curve")
    curve = _checked(fragility)
    levels, probabilities = curve.loads, curve.probabilities
    known = -math.inf, math.inf
    if isinstance(load, Curve):
        load = replace(load, results=tuple(result.per_year() for result in load.results))
        loads, known = _levels_by_score(_points(load, "level curve")[0])
    else:
        loads = Variables({name: load}).to_physical(_U[:, None])[name]
    weights = np.exp(-(_U**2) / 2) * (_U[1] - _U[0]) / math.sqrt(2 * math.pi)
    conditional = ndtr(-curve.beta(loads))
    conditional[conditional < _NIL] = 0
    total = min(float(weights @ conditional), 1.0)
    if not total:
        return Result(solver="fragility", status="not_converged", message="The curve is 0 wherever the load can be.")
    terms = weights * conditional / total
    if isinstance(load, Curve):  # its doubts count where the answer comes from
        weighty = loads[np.searchsorted(terms.cumsum(), [_MATTERS / 2, 1 - _MATTERS / 2])]
        warnings += _points(load, "level curve", *weighty)[1]
    for what, (lowest, highest), counts in (
        ("curve", levels[[0, -1]], conditional < 1 - _MATTERS),
        ("level curve", known, True),
    ):
        if (outside := terms[((loads < lowest) | (loads > highest)) & counts].sum()) > _MATTERS:
            warnings.append(
                f"{outside:.0%} of the answer comes from loads outside {lowest:g} to {highest:g}, "
                f"where the {what} is extrapolated. Add points there."
            )
    if abs((smooth := weights @ _smooth(loads, levels, probabilities, conditional)) / total - 1) > _MATTERS:
        warnings.append(f"The points are far apart: a smooth curve through them gives {smooth:.2e}. Add points.")
    if len(levels) == 2 and _may_bend(curve, loads, weights, total):
        warnings.append(
            "Two points do not say what lies between them, and the answer depends on that. "
            f"Add points, above all near {loads[np.argmax(terms)]:.3g}."
        )
    per_year = isinstance(load, Curve) and any(each.annual for each in load.results)
    if per_year and np.any(np.diff(probabilities) < -_MATTERS * probabilities[:-1]):
        warnings.append("The fragility falls as the load rises, so the year's highest level may not be its worst.")
    result = Result(
        solver="fragility",
        message=f"Integrated a fragility curve of {len(levels)} points.",
        probability=total,
        design_point={name: float(loads[np.argmax(terms)])},
        warnings=tuple(warnings),
    )
    return replace(result, annual=Annual.of(result)) if per_year else result


def _points(
    curve: Curve, what: str, lowest: float = -math.inf, highest: float = math.inf
) -> tuple[dict[float, float], list[str]]:
    """The converged probabilities by value, and the doubts about those within a range."""
    answers = list(zip(curve.values, curve.results, strict=True))
    doubted = [(value, result) for value, result in answers if lowest <= value <= highest]
    warnings = [f"At {value:g}: {warning}" for value, result in doubted for warning in result.warnings]
    points = {value: r.probability for value, r in answers if r.converged and r.probability is not None}
    if missing := [f"{value:g}" for value, _ in doubted if value not in points]:
        warnings.append(f"The {what} has no converged answer at {', '.join(missing)}; those points are left out.")
    return points, warnings


def _checked(fragility: Mapping[float, float]) -> FragilityCurve:
    try:
        levels, probabilities = np.array(list(fragility.items()), dtype=float).T
    except (AttributeError, TypeError, ValueError):
        levels = probabilities = np.empty(0)
    if len(levels) < 2 or not np.isfinite(levels).all():
        raise InputError("a fragility curve needs two points or more, each a load and a probability: {4.5: 0.01, ...}.")
    return FragilityCurve(levels, probabilities)


def _levels_by_score(exceedances: Mapping[float, float]) -> tuple[Array, tuple[float, float]]:
    """The level at each of `_U`, and the range of the points. It is straight between them on Gumbel paper."""
    points = sorted((level, p) for level, p in exceedances.items() if 0 < p < 1)
    levels, probabilities = np.reshape(points, (-1, 2)).T
    if len(points) < 2 or not probabilities[-1] < probabilities[0]:
        raise InputError(
            "a level curve needs two points or more, with a probability that falls as the level rises. "
            "Vary the crest level of an overflow problem."
        )
    reduced, first = np.unique(np.maximum.accumulate(-np.log(-np.log1p(-probabilities))), return_index=True)
    line = make_interp_spline(reduced, levels[first], k=1)
    return line(-np.log(-log_ndtr(_U))), (levels[0], levels[-1])


def _may_bend(curve: FragilityCurve, loads: Array, weights: Array, total: float) -> bool:
    """Whether a lognormal curve through the same two points changes the answer; below 0, whether they lie far apart."""
    if curve.loads[0] <= 0:
        return bool(np.ptp(curve.beta(curve.loads)) > _WIDE_STEP)
    bent = FragilityCurve(np.log(curve.loads), curve.probabilities).beta(np.log(np.maximum(loads, _NIL)))
    return bool(abs(weights @ ndtr(-bent) / total - 1) > _MATTERS)


def _smooth(loads: Array, levels: Array, probabilities: Array, conditional: Array) -> Array:
    """Another way between the same points, to show how much that matters."""
    u = PchipInterpolator(levels, ndtri(np.clip(probabilities, 1e-16, 1 - 1e-16)), extrapolate=False)(loads)
    return np.where(np.isnan(u), conditional, ndtr(u))
