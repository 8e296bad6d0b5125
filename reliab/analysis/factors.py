"""Partial factors (partiële factoren) from a design point."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError, unknown
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.variables import Variables
from reliab.display.blocks import Table, formatted

CHARACTERISTIC = {"strength": 0.05, "load": 0.95}


@dataclass(frozen=True)
class PartialFactor:
    """`factor` is characteristic/design for a strength, design/characteristic for a load; None across 0."""

    role: Literal["strength", "load"]
    quantile: float
    characteristic: float
    design: float
    factor: float | None


def partial_factors(
    problem: Problem, result: Result, quantiles: Mapping[str, float] | None = None, *, beta: float | None = None
) -> dict[str, PartialFactor]:
    """The factor between each variable's characteristic value and its design value.

    Args:
        quantiles: Of the characteristic values; by default 0.05 for a strength and 0.95 for a load.
        beta: A target: the design values are then those at u = −α β, with the result's α.

    Examples:
        >>> import openturns as ot, reliab
        >>> problem = Problem(lambda R, S: R - S, {"R": ot.Normal(20, 4), "S": ot.Normal(5, 3)})
        >>> round(partial_factors(problem, reliab.solve(problem, "form"), {"S": 0.5})["S"].factor, 2)
        2.08
    """
    model = problem.used_model
    if not isinstance(model, Variables):
        raise InputError("partial factors need plain variables, and this problem has sectors or loads in time.")
    if not (result.converged and result.alpha and result.design_point):
        raise InputError("partial factors need a design point, and this result has none. Solve by form.")
    if not set(model.axes) <= result.alpha.keys():
        raise InputError("the result is of another problem. Give the problem that was solved.")
    for name, quantile in (quantiles or {}).items():
        if name not in problem.model.names:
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


def partial_factors_table(factors: Mapping[str, PartialFactor]) -> Table:
    rows = [
        [name, each.role, each.quantile, each.characteristic, each.design, formatted(each.factor, ".3f")]
        for name, each in factors.items()
    ]
    return Table("Partial factors", ["variable", "role", "quantile", "characteristic", "design", "factor"], rows)
