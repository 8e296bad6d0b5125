"""A fragility curve, integrated over the distribution of its load."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr, ndtri

from reliab.analysis.curves import Curve
from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.result import Result
from reliab.core.variables import Variables

_U = np.linspace(-10, 10, 20_001)
_MATTERS = 0.1  # of the answer


def integrate_fragility(fragility: Curve | Mapping[float, float], load: Any) -> Result:
    """The probability of failure ∫ P(failure | h) f(h) dh.

    β is linear in the load between the points, and beyond the outer ones. Next to a probability of 0 or 1 the
    probability itself is linear. It warns where the answer rests on either for more than a tenth.

    Args:
        fragility: From `curve`, or the probability of failure by the value of the load.
        load: Its OpenTURNS distribution.

    Examples:
        >>> import openturns as ot
        >>> round(integrate_fragility({0: ndtr(-2.5), 10: 0.5}, ot.Normal(0, 3)).beta, 3)
        2.0
    """
    name, warnings = "load", []
    if isinstance(fragility, Curve):
        name, points = fragility.vary, list(zip(fragility.values, fragility.results, strict=True))
        warnings = [f"At {value:g}: {warning}" for value, result in points for warning in result.warnings]
        fragility = {value: r.probability for value, r in points if r.converged and r.probability is not None}
        if missing := [f"{value:g}" for value, _ in points if value not in fragility]:
            warnings.append(f"The curve has no converged answer at {', '.join(missing)}; those points are left out.")
    levels, probabilities = _checked(fragility)
    loads = Variables({name: load}).to_physical(_U[:, None])[name]
    weights = np.exp(-(_U**2) / 2) * (_U[1] - _U[0]) / math.sqrt(2 * math.pi)
    conditional = _between(loads, levels, probabilities)
    total = min(float(weights @ conditional), 1.0)
    if not total:
        return Result(solver="fragility", status="not_converged", message="The curve is 0 wherever the load can be.")
    terms = weights * conditional / total
    beyond = (loads < levels[0]) | (loads > levels[-1])
    if (outside := terms[beyond & (conditional < 1 - _MATTERS)].sum()) > _MATTERS:
        warnings.append(
            f"{outside:.0%} of the answer comes from loads outside {levels[0]:g} to {levels[-1]:g}, "
            "where the curve is extrapolated. Add points there."
        )
    if abs((smooth := weights @ _smooth(loads, levels, probabilities, conditional)) / total - 1) > _MATTERS:
        warnings.append(f"The points are far apart: a smooth curve through them gives {smooth:.2e}. Add points.")
    return Result(
        solver="fragility",
        message=f"Integrated a fragility curve of {len(levels)} points.",
        probability=total,
        design_point={name: float(loads[np.argmax(terms)])},
        warnings=tuple(warnings),
    )


def _checked(fragility: Mapping[float, float]) -> tuple[Array, Array]:
    try:
        levels, probabilities = np.array(sorted(fragility.items()), dtype=float).T
    except (AttributeError, TypeError, ValueError):
        levels = probabilities = np.empty(0)
    if len(levels) < 2 or not np.isfinite(levels).all():
        raise InputError("a fragility curve needs two points or more, each a load and a probability: {4.5: 0.01, ...}.")
    for level, probability in zip(levels, probabilities, strict=True):
        if not 0 <= probability <= 1:
            raise InputError(f"the fragility at {level:g} should be a probability, not {probability:g}.")
    return levels, probabilities


def _between(loads: Array, levels: Array, probabilities: Array) -> Array:
    index = np.clip(np.searchsorted(levels, loads) - 1, 0, len(levels) - 2)
    fraction = (loads - levels[index]) / np.diff(levels)[index]
    finite = (probabilities > 0) & (probabilities < 1)
    u = ndtri(np.where(finite, probabilities, 0.5))
    plain = np.clip(probabilities[index] + fraction * np.diff(probabilities)[index], 0, 1)
    return np.where(finite[index] & finite[index + 1], ndtr(u[index] + fraction * np.diff(u)[index]), plain)


def _smooth(loads: Array, levels: Array, probabilities: Array, conditional: Array) -> Array:
    """Another way between the same points, to show how much that matters."""
    u = PchipInterpolator(levels, ndtri(np.clip(probabilities, 1e-16, 1 - 1e-16)), extrapolate=False)(loads)
    return np.where(np.isnan(u), conditional, ndtr(u))
