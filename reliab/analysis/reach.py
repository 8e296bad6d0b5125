"""Whether an answer lies beyond the part of the distributions that can be trusted."""

import numpy as np
from scipy.special import ndtr

from reliab.core.joint import Rosenblatt
from reliab.core.model import StochasticModel
from reliab.core.result import Result
from reliab.core.variables import Variables

_MATTERS = 0.02  # of the answer: the probability that lies beyond the reach
_OTHER_SIDE = 0.5  # the |u| from which a design point shows which tail of a variable is the dangerous one


def reach_warnings(model: StochasticModel, result: Result) -> list[str]:
    """A warning for each tail, and for a copula, whose unsound part holds enough probability to change the answer."""
    if result.status in ("not_applicable", "failed") or (result.probability is None and result.interval):
        return []
    least = _MATTERS * (result.probability or 0.0)
    warnings = []
    if isinstance(model, Rosenblatt) and ndtr(-model.reach) > least:
        warnings.append(
            f"The copula of {', '.join(model.names)} is resolved up to |u| = {model.reach:g} only; the answer may be "
            "far off. A Gaussian copula has no such limit."
        )
    variables = model if isinstance(model, Variables) else getattr(model, "variables", None)
    for name, marginal in variables.marginals.items() if isinstance(variables, Variables) else ():
        for side, sign, reach in zip(("lower", "upper"), (-1, 1), marginal.reach, strict=True):
            if ndtr(-reach) <= least:
                continue
            value = (result.design_point or {}).get(name)
            if value is None or sign * marginal.to_standard(np.array([value]))[0] > -_OTHER_SIDE:
                warnings.append(
                    f"The {side} tail of '{name}' runs out at {marginal.from_standard(np.array([sign * reach]))[0]:.4g}"
                    f", with a probability of {ndtr(-reach):.0e} beyond; the answer may be far off. Use one of the "
                    "usual families, and write a sum or a product in the limit state."
                )
    return warnings
