"""The length effect (lengte-effect): from the answer for a cross-section to that for a section of dike."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtr

from reliab.analysis.year.horizon import Horizon
from reliab.base.errors import InputError, unknown
from reliab.core.annual import Annual
from reliab.core.result import Result

_COMMON = np.linspace(-8, 40, 9601)  # nodes over the part of Z that the whole section shares


def over_length(
    result: Result,
    length: float,
    correlation_lengths: Mapping[str, float],
    residual_correlations: Mapping[str, float] | None = None,
) -> Result:
    """The probability that a section fails anywhere along its length, from the result for one cross-section.

    A variable at two places x apart has the correlation ρ + (1 − ρ) exp(−(x/d)²). Given the part of Z that all
    places share, dips of Z below 0 come as a Poisson process at Rice's rate. That errs on the safe side.
    Where there are events, `annual` is the section's too.

    Args:
        result: For one cross-section, with α.
        length: Of the section, in the unit of the correlation lengths.
        correlation_lengths: d for each variable that varies along the dike. The others are the same everywhere.
        residual_correlations: ρ, 0 where not given.

    Examples:
        >>> cross_section = Result(beta=4.0, alpha={"R": 1.0})
        >>> round(over_length(cross_section, 1000, {"R": 200}).extras["length_effect"], 1)
        12.9
    """
    along = partial(
        _over_length, length=length, correlation_lengths=correlation_lengths, residuals=residual_correlations or {}
    )
    if result.annual is None:
        return along(result)
    if result.frequency and result.probability and result.annual.alpha == result.alpha:  # nothing is held
        section, horizon = along(result), Horizon.of_events(result.frequency / result.probability)
        year = replace(
            section,
            probability=horizon.given(section.probability or 0),
            beta=None,
            interval=section.interval and (horizon.given(section.interval[0]), horizon.given(section.interval[1])),
        )
    else:
        year = along(result.per_year())
        located = result.converged and correlation_lengths.keys() <= (result.alpha or {}).keys()
        section = along(result) if located and result.frequency else year
    factor = (year.probability or 0) / (result.annual.probability or 1)
    extras = {**section.extras, "annual_length_effect": factor, "annual_probability": year.probability or 0}
    message = (
        f"For a section of length {length:g}, which fails {factor:.3g} times as often as one cross-section in a year."
    )
    return replace(section, annual=Annual.of(replace(year, message=message)), extras=extras, message=message)


def _over_length(
    result: Result, length: float, correlation_lengths: Mapping[str, float], residuals: Mapping[str, float]
) -> Result:
    """For the result's own probability, whatever its period."""
    if not (result.converged and result.alpha and result.beta is not None and result.probability):
        raise InputError("the length effect needs a converged result with α. Solve the cross-section by form or auto.")
    _check(length, correlation_lengths, residuals, result.alpha)
    varying = {name: result.alpha[name] ** 2 * (1 - residuals.get(name, 0)) for name in correlation_lengths}
    variance = min(sum(varying.values()), 1.0)
    probability = result.probability
    if variance > 0:
        roughness = sum(part / correlation_lengths[name] ** 2 for name, part in varying.items()) / variance
        probability += _by_dips(result.beta, variance, length * math.sqrt(2 * roughness) / (2 * math.pi))
    factor = probability / result.probability
    return replace(
        result,
        message=f"For a section of length {length:g}, which fails {factor:.3g} times as often as one cross-section.",
        probability=min(probability, 1.0),
        beta=None,
        frequency=result.frequency and result.frequency * factor,
        interval=result.interval and (min(result.interval[0] * factor, 1.0), min(result.interval[1] * factor, 1.0)),
        design_point=None,
        alpha=None,
        intermediates={},
        extras={"length_effect": factor},
        breakdowns={},
        members={},
        trace={},
    )


def _by_dips(beta: float, variance: float, crossings_of_mean: float) -> float:
    """The probability that the section is safe at its start, but not all along."""
    # The nodes follow the local β, in which the integrand is smooth however small either variance is.
    if variance > 0.5:
        common = _COMMON
        local = (beta - math.sqrt(1 - variance) * common) / math.sqrt(variance)
        step = common[1] - common[0]
    else:
        local = _COMMON
        common = (beta - math.sqrt(variance) * local) / math.sqrt(1 - variance)
        step = (local[1] - local[0]) * math.sqrt(variance / (1 - variance))
    dips = crossings_of_mean * np.exp(-(local**2) / 2 - log_ndtr(local))
    return float(np.exp(-(common**2) / 2) @ (ndtr(local) * -np.expm1(-dips)) * step / math.sqrt(2 * math.pi))


def _check(
    length: float, lengths: Mapping[str, float], residuals: Mapping[str, float], alpha: Mapping[str, float]
) -> None:
    if not 0 <= length < math.inf:
        raise InputError(f"the length of a section should be 0 or more, not {length:g}.")
    for name, value in lengths.items():
        if name not in alpha:
            raise InputError(f"correlation_lengths: {unknown('variable', name, alpha)}")
        if not 0 < value < math.inf:
            raise InputError(f"the correlation length of '{name}' should be a number above 0, not {value:g}.")
    for name, value in residuals.items():
        if name not in lengths:
            raise InputError(f"'{name}' has a residual correlation but no correlation length. Give it one.")
        if not 0 <= value <= 1:
            raise InputError(f"the residual correlation of '{name}' should lie from 0 to 1, not {value:g}.")
