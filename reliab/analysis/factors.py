"""Partial factors (partiële factoren) from a design point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from reliab.analysis.series import any_fails, directions, series_members
from reliab.analysis.year import annual_problem
from reliab.analysis.year.horizon import Horizon
from reliab.analysis.year.reduction import LOADS
from reliab.base.errors import InputError, unknown
from reliab.base.values import Array
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.result import PER_EVENT, PER_YEAR, Result
from reliab.core.variables import Variables
from reliab.display.blocks import Table, formatted

CHARACTERISTIC = {"strength": 0.05, "load": 0.95}
_INFLUENCE = 0.1  # an α below this may be noise
_ROUNDS = 3


@dataclass(frozen=True)
class PartialFactor:
    """`factor` is characteristic/design for a strength, design/characteristic for a load; None across 0."""

    role: Literal["strength", "load"]
    quantile: float
    characteristic: float
    design: float
    factor: float | None


def partial_factors(
    problem: Problem,
    result: Result,
    quantiles: Mapping[str, float] | None = None,
    *,
    beta: float | None = None,
    annual_beta: float | None = None,
) -> dict[str, PartialFactor]:
    """The factor between each variable's characteristic value and its design value.

    Where variables are held all year, the factors are theirs, from the design point per year. If Z takes one
    load, that has a factor too, on its annual extreme. For a series system the design values size each
    member, such that together they have the target β, or else the result's.

    Args:
        quantiles: Of the characteristic values; by default 0.05 for a strength and 0.95 for a load.
        beta: A target: the design values are then those at u = −α β, with the result's α.
        annual_beta: The target per year, where the model has events. `beta` is per event there.

    Examples:
        >>> import openturns as ot, reliab
        >>> problem = Problem(lambda R, S: R - S, {"R": ot.Normal(20, 4), "S": ot.Normal(5, 3)})
        >>> round(partial_factors(problem, reliab.solve(problem, "form"), {"S": 0.5})["S"].factor, 2)
        2.08
    """
    if beta is not None and annual_beta is not None:
        raise InputError("give one target: beta or annual_beta.")
    members, given = series_members(result), result
    model, result, beta = _in_its_period(problem, result, beta, annual_beta)
    if len(members) > 1 and result.converged and result.beta is not None:
        members = members if result is given else {label: each.per_year() for label, each in members.items()}
        beta = result.beta if beta is None else beta
        result, beta = _for_all_members(result, members, beta)
    if not (result.converged and result.alpha and result.design_point):
        raise InputError("partial factors need a design point, and this result has none. Solve by form.")
    # A discrete variable has no factor: the others are those of its leading scenario.
    if discrete := [name for name in model.discrete if name not in result.alpha]:
        if beta is not None:
            raise InputError(f"factors for a target hold in one scenario. Give '{discrete[0]}' a fixed value.")
        model = model.restricted([name for name in model.names if name not in discrete])
    if not set(model.axes) <= result.alpha.keys():
        raise InputError("the result is of another problem. Give the problem that was solved.")
    for name, quantile in (quantiles or {}).items():
        if name not in (*problem.model.names, *model.names):
            raise InputError(f"quantiles: {unknown('variable', name, model.names)}")
        if not 0 < quantile < 1:
            raise InputError(f"the quantile of '{name}' should lie between 0 and 1, not {quantile:g}.")
    alpha = np.array([result.alpha[axis] for axis in model.axes])
    safer, riskier, target = (model.to_physical(-each * alpha[None]) for each in (-1, 1, beta or 0))
    factors = {}
    for name in model.names:
        design = result.design_point[name] if beta is None else float(target[name][0])
        role: Literal["strength", "load"] = "strength" if riskier[name][0] < safer[name][0] else "load"
        quantile = (quantiles or {}).get(name, CHARACTERISTIC[role])
        alone = Variables({name: model.marginals[name]})
        characteristic = float(alone.to_physical(np.array([[ndtri(quantile)]]))[name][0])
        factor = None
        if design * characteristic > 0:
            factor = characteristic / design if role == "strength" else design / characteristic
        factors[name] = PartialFactor(role, quantile, characteristic, design, factor)
    return factors


def _for_all_members(result: Result, members: dict[str, Result], beta: float) -> tuple[Result, float]:
    """The α and β of design values that size every member of a series system, so that the whole has this β.

    Members that are sized by the same factors are about equally reliable. Their common β is the one at which their
    planes together meet the target. A variable takes its least favourable value among the members.
    """
    axes = list(dict.fromkeys(axis for member in members.values() for axis in member.alpha or ()))
    alphas = directions(members, axes)
    for axis, column in zip(axes, alphas.T, strict=True):
        if column.min() < -_INFLUENCE and column.max() > _INFLUENCE:
            raise InputError(
                f"'{axis}' is a strength in one member and a load in another. Ask for each member by itself."
            )
    common = beta
    for _ in range(_ROUNDS):  # the overlap changes little with β
        times = any_fails(alphas, partial(_beyond, common)) / any_fails(alphas[:1], partial(_beyond, common))
        common = -float(ndtri(ndtr(-beta) / times))
    worst = alphas[np.abs(alphas).argmax(axis=0), np.arange(len(axes))]
    point = next(iter(members.values())).design_point
    return replace(result, alpha=dict(zip(axes, worst.tolist(), strict=True)), design_point=point), common


def _beyond(beta: float, scores: Array) -> Array:
    return (scores > beta).astype(float)


def _in_its_period(
    problem: Problem, result: Result, beta: float | None, annual_beta: float | None
) -> tuple[Variables, Result, float | None]:
    """The variables that get a factor, and the result and target for them: per year if any are held."""
    model = problem.used_model
    if period_of_factors(problem) == PER_YEAR:
        if beta is not None:
            raise InputError("variables are held all year here, so the factors are per year. Give annual_beta.")
        held, year = Held(model), result.per_year()
        reduced = annual_problem(problem).problem.used_model if year.alpha and LOADS not in year.alpha else None
        return reduced if isinstance(reduced, Variables) else held.variables, year, annual_beta
    if not isinstance(model, Variables):
        raise InputError("partial factors need plain variables, or some that are held all year. This problem has none.")
    if annual_beta is not None and model.events_per_year:
        return model, result, -float(ndtri(Horizon.of(model).per_event(float(ndtr(-annual_beta)))))
    return model, result, annual_beta if beta is None else beta


def period_of_factors(problem: Problem) -> str:
    """The words that end the caption of a problem's partial factors."""
    if not problem.model.events_per_year:
        return ""
    return PER_YEAR if Held(problem.used_model).names else PER_EVENT


def partial_factors_table(factors: Mapping[str, PartialFactor], period: str = "") -> Table:
    rows = [
        [name, each.role, each.quantile, each.characteristic, each.design, formatted(each.factor, ".3f")]
        for name, each in factors.items()
    ]
    return Table(
        f"Partial factors{period}", ["variable", "role", "quantile", "characteristic", "design", "factor"], rows
    )
