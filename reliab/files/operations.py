"""The operators and functions of formulas, on numbers and arrays. A truth is 1 or 0."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special


def _power(base: Any, exponent: Any) -> Any:
    if np.ndim(exponent) == 0 and exponent in (2, 3, 4):  # multiplying is ten times faster than pow
        square = base * base
        return square if exponent == 2 else square * base if exponent == 3 else square * square
    return np.power(base, exponent)


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """1 or 0; but NaN for NaN, which would else pick a branch and pass unseen."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, holds(a, b))


def _where(condition: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, a, b))


def _not(a: Any) -> Any:
    return _where(a, 0.0, 1.0)


def _and(a: Any, b: Any) -> Any:
    """A false side decides even if the other is NaN, so that `x > 0 and log(x) > 1` is defined for every x."""
    return np.where((a == 0) | (b == 0), 0.0, np.where(np.isnan(a) | np.isnan(b), np.nan, 1.0))


def _interp(x: Any, *points: Any) -> Any:
    """Straight lines through the points, and level beyond them. NaN where points that vary are out of order."""
    known_x, known_y = points[: len(points) // 2], points[len(points) // 2 :]
    if not any(map(np.ndim, points)) and np.all(np.diff(known_x) > 0):
        return np.interp(x, known_x, known_y)
    y = known_y[0]
    for left, right, low, high in zip(known_x, known_x[1:], known_y, known_y[1:], strict=False):
        y = y + (high - low) * np.clip((x - left) / np.where(right > left, right - left, np.nan), 0, 1)
    return y


COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq, "!=": operator.ne,
}  # fmt: skip
LOGIC: dict[str, Callable[..., Any]] = {"and": _and, "or": lambda a, b: _not(_and(_not(a), _not(b))), "not": _not}
_OF_ONE_ARGUMENT: dict[str, Callable[..., Any]] = {
    "abs": np.abs, "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "ln": np.log, "log10": np.log10, "log2": np.log2,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh, "radians": np.radians, "degrees": np.degrees,
    "floor": np.floor, "ceil": np.ceil, "sign": np.sign, "erf": special.erf, "gamma": special.gamma,
    "normal_cdf": special.ndtr, "normal_quantile": special.ndtri,
}  # fmt: skip
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (_where, 3),
    "interp": (_interp, None),
    **{name: (function, 1) for name, function in _OF_ONE_ARGUMENT.items()},
    "atan2": (np.arctan2, 2),
    "hypot": (lambda *values: reduce(np.hypot, values, 0.0), None),
}
"""Each function with its number of arguments; None for any number."""

OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": _power, "negate": np.negative,
    **{symbol: _comparison(holds) for symbol, holds in COMPARISONS.items()},
    **LOGIC,
    **{name: function for name, (function, _) in FUNCTIONS.items()},
}  # fmt: skip

SYNONYMS = {
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2", "deg2rad": "radians", "rad": "radians",
    "rad2deg": "degrees", "deg": "degrees", "ceiling": "ceil", "sgn": "sign", "fabs": "abs", "minimum": "min",
    "maximum": "max", "if": "where", "iif": "where", "ifelse": "where", "interpolate": "interp", "wortel": "sqrt",
    "normcdf": "normal_cdf", "norm_cdf": "normal_cdf", "pnorm": "normal_cdf", "ndtr": "normal_cdf",
    "norminv": "normal_quantile", "norm_ppf": "normal_quantile", "qnorm": "normal_quantile", "ndtri": "normal_quantile",
    **dict.fromkeys(("pow", "power"), "Write a power as a ** b."),
    "sqr": "Write sqrt(x) for the root, or x ** 2 for the square.",
    "cot": "Write 1 / tan(x).",
    "erfc": "Write 2 * normal_cdf(-x * sqrt(2)).",
    "round": "Write floor(x + 0.5).",
    "clip": "Write min(max(x, lowest), highest).",
    "normal_pdf": "Write exp(-x ** 2 / 2) / sqrt(2 * pi).",
}  # fmt: skip
"""What other languages call a function, or how to write one that is not here."""
