"""Putting the answer per year into a result."""

import math
from dataclasses import replace
from typing import Any

from scipy.special import log_ndtr, ndtri

from reliab.analysis.year.horizon import Horizon
from reliab.analysis.year.reduction import LOADS, Reduction
from reliab.core.annual import Annual
from reliab.core.result import Result

GIVEN = "annual_probability"  # among the extras of a solver that tells kinds of events apart
_MOST_ERROR = 0.25  # that the catalogue of events may add to a converged answer


def with_frequency(result: Result, events_per_year: float | None) -> Result:
    """The result and its members, with the frequency that their probability per event gives."""
    frequency = None if result.probability is None or not events_per_year else result.probability * events_per_year
    members = {label: with_frequency(each, events_per_year) for label, each in result.members.items()}
    return replace(result, frequency=frequency, members=members)


def joined(event: Result, year: Result) -> Result:
    """The result per event with that per year as its `annual`, and so for each member."""
    annual = Annual.of(year)
    figures = {name: year.extras.get(name) for name in ("lower_bound", "upper_bound")} | {
        "probability": year.probability
    }
    members = {
        label: joined(each, year.members[label]) for label, each in event.members.items() if label in year.members
    }
    extras = {f"annual_{name}": value for name, value in figures.items() if value is not None}
    return replace(event, annual=annual, extras={**event.extras, **extras}, members={**event.members, **members})


def by_formula(event: Result, horizon: Horizon) -> Result:
    """With nothing held: 1 − (1 − P)ⁿ, or 1 − exp(−nP) for events that come at random."""

    def year_of(result: Result) -> Result:
        bounds = {name: horizon.given(value) for name, value in result.extras.items() if name.endswith("_bound")}
        alike = None if result.probability is None else horizon.given(result.probability)
        probability = result.extras.get(GIVEN, alike)
        factor = probability / alike if probability and alike else 1.0
        lowest, highest = (min(factor * horizon.given(end), 1.0) for end in result.interval or (0.0, 0.0))
        return Result(
            status=result.status,
            message="" if result.converged else result.message,
            probability=probability,
            interval=result.interval and (lowest, highest),
            alpha=result.alpha or ({LOADS: -1.0} if probability else None),
            design_point=result.design_point,
            extras=bounds,
            members={label: year_of(member) for label, member in result.members.items()},
        )

    return joined(event, year_of(event))


def _steepness(beta: float) -> float:
    """−∂ ln P / ∂β."""
    return math.exp(-(beta**2) / 2 - log_ndtr(-beta)) / math.sqrt(2 * math.pi)


def restored(result: Result, reduction: Reduction) -> Result:
    """A result of the reduced problem with the chance of any event, the catalogue's error, and real loads."""
    changes: dict[str, Any] = {"members": {label: restored(each, reduction) for label, each in result.members.items()}}
    weight, error = reduction.weight, 0.0
    if result.probability and result.beta is not None:
        influence = (result.alpha or {}).get(reduction.load_axis, -1.0)
        error = reduction.error(-influence * result.beta, abs(influence) * _steepness(result.beta))
        if result.alpha and weight < 1:  # whether there is an event at all is a matter of the loads too
            shrink = _steepness(result.beta) / _steepness(-float(ndtri(weight * result.probability)))
            alpha = {name: shrink * value for name, value in result.alpha.items() if name != reduction.load_axis}
            of_loads = math.sqrt(max(1 - sum(value**2 for value in alpha.values()), 0))
            changes["alpha"] = alpha | {reduction.load_axis: math.copysign(of_loads, influence or -1)}
    if result.probability is not None and weight < 1:
        changes |= {"probability": weight * result.probability, "beta": None}
    if result.interval:
        middle = result.probability or result.interval[0]
        below, above = (math.hypot(end - middle, error * middle) for end in result.interval)
        changes["interval"] = weight * max(middle - below, 0.0), weight * min(middle + above, 1.0)
    changes["extras"] = {
        name: value * (weight if name.endswith("_bound") else 1) for name, value in result.extras.items()
    }
    changes["breakdowns"] = {
        name: tuple(replace(share, probability=weight * share.probability) for share in shares)
        for name, shares in result.breakdowns.items()
    }
    if point := result.design_point:
        own = {name: value for name, value in point.items() if name != reduction.load_axis}
        changes["design_point"] = {**own, **reduction.circumstances(point), **own}
    doubt = reduction.doubt
    if error > _MOST_ERROR and not doubt:
        doubt = (
            f"The catalogue of events gives it to within {error:.0%} only. Raise max_evaluations, or use monte-carlo."
        )
    if doubt and result.converged:
        changes |= {"status": "not_converged", "message": doubt}
    return replace(result, **changes)
