"""The length effect (lengte-effect): from the answer for a cross-section to that for a section of dike."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from reliab.analysis.series import any_fails, directions, series_members
from reliab.analysis.year.horizon import Horizon
from reliab.base.errors import InputError, unknown
from reliab.base.values import Array
from reliab.core.annual import Annual
from reliab.core.result import Result
from reliab.core.structure import structure_of
from reliab.core.systems import system_of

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
    Each member of a series system, and each scenario, has its own length effect.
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
        year = along(result, per_year=True)
        located = result.converged and correlation_lengths.keys() <= {
            axis for part in (result, *series_members(result).values()) for axis in part.alpha or ()
        }
        section = along(result) if located and result.frequency else year
    factor = (year.probability or 0) / (result.annual.probability or 1)
    extras = {**section.extras, "annual_length_effect": factor, "annual_probability": year.probability or 0}
    message = (
        f"For a section of length {length:g}, which fails {factor:.3g} times as often as one cross-section in a year."
    )
    return replace(section, annual=Annual.of(replace(year, message=message)), extras=extras, message=message)


def _over_length(
    result: Result,
    length: float,
    correlation_lengths: Mapping[str, float],
    residuals: Mapping[str, float],
    per_year: bool = False,
) -> Result:
    """For the result's own probability, or for that per year."""
    members = series_members(result)
    if per_year:
        result, members = result.per_year(), {label: each.per_year() for label, each in members.items()}
    if not (result.converged and result.probability and (members or result.alpha)):
        raise InputError("the length effect needs a converged result with α. Solve the cross-section by form or auto.")
    parts = members or {"": result}
    axes = list(dict.fromkeys(axis for part in parts.values() for axis in part.alpha or ()))
    _check(length, correlation_lengths, residuals, axes)
    varying = np.array([1 - residuals.get(axis, 0) if axis in correlation_lengths else 0 for axis in axes])
    spans = np.array([length / correlation_lengths.get(axis, math.inf) for axis in axes])
    probability = result.probability + sum(
        weight * _added(betas, alphas, varying, spans) for weight, betas, alphas in _planes(result, parts, axes)
    )
    warnings = result.warnings
    terms = structure_of(result.problem.limit_state).system if result.problem else None
    if terms and (system := system_of(terms)) and system.kind == "series":
        warnings += ("Each term of the formula's min has a length effect of its own. Make them a series system.",)
    factor = probability / result.probability
    return replace(
        result,
        message=f"For a section of length {length:g}, which fails {factor:.3g} times as often as one cross-section.",
        probability=min(probability, 1.0),
        beta=None,
        frequency=result.frequency and result.frequency * factor,
        interval=result.interval and (min(result.interval[0] * factor, 1.0), min(result.interval[1] * factor, 1.0)),
        warnings=warnings,
        design_point=None,
        alpha=None,
        intermediates={},
        extras={"length_effect": factor},
        breakdowns={},
        members={},
        trace={},
    )


def _planes(result: Result, parts: dict[str, Result], axes: list[str]) -> Iterator[tuple[float, Array, Array]]:
    """The weight of each scenario, which is the same all along the section, and the β and α of the parts in it."""
    whole = np.array([part.beta for part in parts.values()]), directions(parts, axes)
    model = result.problem.used_model if result.problem else None
    if model is None or not all(model.scenario_kind in part.breakdowns for part in parts.values()):
        yield 1.0, *whole
        return
    by_label = [{share.label: share for share in part.breakdowns[model.scenario_kind]} for part in parts.values()]
    for scenario in model.scenarios():
        shares = [share for each in by_label if (share := each.get(scenario.label)) and share.probability]
        # Without α, failure is certain in this scenario or has no one direction. It then counts as it stands.
        if shares := [share for share in shares if share.alpha]:
            betas = -ndtri(np.minimum([share.probability / scenario.weight for share in shares], 1 - 1e-15))
            yield scenario.weight, betas, np.array([[(s.alpha or {}).get(axis, 0.0) for axis in axes] for s in shares])


def _added(betas: Array, alphas: Array, varying: Array, spans: Array) -> float:
    """What the length adds to the probability that any of these planes fails.

    Args:
        varying: The fraction of each variable's variance that differs from place to place.
        spans: The section's length, in correlation lengths of each variable.
    """
    variances = np.clip(alphas**2 @ varying, 1e-12, 1)
    crossings = np.sqrt(2 * (alphas**2 * varying) @ spans**2 / variances) / (2 * math.pi)
    if not crossings.any():
        return 0.0
    alone = np.array([_by_dips(*each) for each in zip(betas, variances, crossings, strict=True)])
    if len(betas) == 1:
        return float(alone[0])

    def given(common: Array, rates: Array) -> Array:
        local = (betas - np.sqrt(1 - variances) * common) / np.sqrt(variances)
        return ndtr(-local) + _dips(np.clip(local, -30, 40), rates)

    shared = alphas * np.sqrt(1 - varying)
    along, at_start = (any_fails(shared, partial(given, rates=rates)) for rates in (crossings, 0 * crossings))
    return float(np.clip(along - at_start, 0, alone.sum()))


def _dips(local: Array, crossings_of_mean: Array | float) -> Array:
    """Given the local β: the probability that the section is safe at its start, but not all along."""
    return ndtr(local) * -np.expm1(-crossings_of_mean * np.exp(-(local**2) / 2 - log_ndtr(local)))


def _by_dips(beta: float, variance: float, crossings_of_mean: float) -> float:
    """The mean of `_dips` over the part of Z that the section shares."""
    # The nodes follow the local β, in which the integrand is smooth however small either variance is.
    if variance > 0.5:
        common = _COMMON
        local = (beta - math.sqrt(1 - variance) * common) / math.sqrt(variance)
        step = common[1] - common[0]
    else:
        local = _COMMON
        common = (beta - math.sqrt(variance) * local) / math.sqrt(1 - variance)
        step = (local[1] - local[0]) * math.sqrt(variance / (1 - variance))
    return float(np.exp(-(common**2) / 2) @ _dips(local, crossings_of_mean) * step / math.sqrt(2 * math.pi))


def _check(length: float, lengths: Mapping[str, float], residuals: Mapping[str, float], alpha: Collection[str]) -> None:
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
