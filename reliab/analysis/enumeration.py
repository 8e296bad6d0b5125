"""Discrete variables: the exact answer where all are, and a warning where some could not be taken value by value."""

import math
from dataclasses import replace

import numpy as np

from reliab.base.values import Array
from reliab.core.breakdown import Share
from reliab.core.evaluator import Evaluator
from reliab.core.model import StochasticModel
from reliab.core.result import Result
from reliab.core.scenarios import MOST_SCENARIOS, combinations, label_of
from reliab.core.totals import NEGLIGIBLE_SHARE
from reliab.core.variables import Variables

MOST_COMBINATIONS = 2**22
_ROWS_AT_ONCE = 2**15
_MOST_NAMED = 6
_ROUNDING = 1e-9


def enumerated(evaluator: Evaluator, budget: float) -> Result | None:
    """The summed probability of the combinations that fail; None unless all variables are discrete and independent."""
    model = evaluator.model
    if not isinstance(model, Variables) or len(discrete := model.discrete) < len(model.names):
        return None
    if (count := combinations(discrete)) > min(MOST_COMBINATIONS, budget - Evaluator.PROBES - 1):
        return None

    def rows(numbers: np.ndarray) -> tuple[dict[str, Array], Array]:
        values, weights = {}, np.ones(len(numbers))
        for name, marginal in reversed(list(discrete.items())):
            numbers, index = np.divmod(numbers, len(marginal.values))
            values[name], weights = marginal.values[index], weights * marginal.probabilities[index]
        return {name: values[name] for name in discrete}, weights

    parts = np.empty(count)
    for start in range(0, count, _ROWS_AT_ONCE):
        values, weights = rows(numbers := np.arange(start, min(start + _ROWS_AT_ONCE, count)))
        parts[numbers] = weights * (evaluator(values) < 0)
    total = min(float(parts.sum()), 1.0)
    message = f"All variables are discrete, so this is the exact sum over their {count:,} combinations."
    if not total:
        return Result(probability=0.0, interval=(0.0, 0.0), message=f"{message} None of them fails.")
    listed = np.arange(count) if count <= MOST_SCENARIOS else np.argsort(-parts, kind="stable")[:MOST_SCENARIOS]
    values, shares = rows(listed)[0], []
    for row, part in enumerate(parts[listed].tolist()):
        point = {name: float(column[row]) for name, column in values.items()}
        shares.append(Share(label_of(point, discrete), part, part / total, point if part else None))
    leading = max(shares, key=lambda share: share.probability)
    if (rest := total - math.fsum(parts[listed])) > _ROUNDING * total:
        shares.append(Share("all others", rest, rest / total))
    return Result(
        message=message,
        probability=total,
        interval=(total * (1 - _ROUNDING), min(total * (1 + _ROUNDING), 1.0)),
        design_point=leading.design_point,
        breakdowns={model.scenario_kind: tuple(shares)},
    )


def with_step_warning(result: Result, model: StochasticModel) -> Result:
    """The result, with a warning if scenarios that may matter have discrete variables left in them as staircases."""
    stepped = [scenario for scenario in model.scenarios() if scenario.model.stepped]
    if (weight := sum(scenario.weight for scenario in stepped)) <= NEGLIGIBLE_SHARE * (result.probability or 0.0):
        return result
    names = list(dict.fromkeys(name for scenario in stepped for name in scenario.model.stepped))
    warning = (
        f"The discrete variables {', '.join(names[:_MOST_NAMED])}{', ...' * (len(names) > _MOST_NAMED)} are correlated "
        f"or have more than {MOST_SCENARIOS:,} combinations. So combinations with a probability of {weight:.2g} in all "
        "were not solved one by one: sampling may miss a rare one, and form and sorm do not see them vary. Check with "
        "monte-carlo, or use fewer discrete variables, such as one binomial for equal gates."
    )
    return replace(result, warnings=(*result.warnings, warning))
