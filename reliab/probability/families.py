"""The distribution families of problem files, each with the sets of keys that can describe it."""

import inspect
import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from reliab.base.errors import InputError, unknown
from reliab.probability import marginals
from reliab.probability.marginals import Marginal

Form = Callable[..., Marginal]


def _lognormal(mean: float, std: float, location: float = 0.0) -> Marginal:
    if mean <= location:
        raise InputError(f"the mean of a lognormal variable must be above {location:g}, not {mean:g}.")
    variance_log = math.log1p((std / (mean - location)) ** 2)
    return marginals.Lognormal(math.log(mean - location) - variance_log / 2, math.sqrt(variance_log), location)


def _gumbel(mean: float, std: float) -> Marginal:
    scale = std * math.sqrt(6) / math.pi
    return marginals.ExtremeValue(mean - np.euler_gamma * scale, scale)


def _uniform(lower: float, upper: float) -> Marginal:
    if not lower < upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g}).")
    return marginals.Uniform(lower, upper)


def _weibull(mean: float, std: float, location: float = 0.0) -> Marginal:
    import openturns as ot

    if mean <= location:
        raise InputError(f"the mean of a Weibull variable must be above {location:g}, not {mean:g}.")
    return marginals.Weibull(*ot.WeibullMinMuSigma(mean, std, location).evaluate())


def _conditional_weibull(scale: float, shape: float, threshold: float, probability: float = 1.0) -> Marginal:
    if threshold < 0 or probability > 1:
        raise InputError("the threshold must be 0 or more, and the probability of exceeding it at most 1.")
    return marginals.ConditionalWeibull(scale, shape, threshold, probability)


FAMILIES: dict[str, tuple[Form, ...]] = {
    "normal": (lambda mean, std: marginals.Normal(mean, std),),
    "lognormal": (
        _lognormal,
        lambda mean_log, std_log, location=0.0: marginals.Lognormal(mean_log, std_log, location),
    ),
    "gumbel": (_gumbel, lambda location, scale: marginals.ExtremeValue(location, scale)),
    "uniform": (_uniform, lambda mean, std: _uniform(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std)),
    "exponential": (
        lambda rate, location=0.0: marginals.Weibull(1 / rate, 1.0, location),
        lambda scale, location=0.0: marginals.Weibull(scale, 1.0, location),
        lambda mean, std: marginals.Weibull(std, 1.0, mean - std),
    ),
    "weibull": (lambda scale, shape, location=0.0: marginals.Weibull(scale, shape, location), _weibull),
    "rayleigh-extreme": (lambda a, b: marginals.RayleighExtreme(a, b),),
    "conditional-weibull": (_conditional_weibull,),
}
_POSITIVE = ("std", "std_log", "scale", "shape", "rate", "b", "probability")
ABOUT_THE_VARIABLE = ("unit", "description", "drawn")
"""The keys of a variable's table that say nothing of its distribution."""

_BOUNDS = ("lower", "upper")
_MOMENTS = ("mean", "std")


@cache
def _keys(form: Form) -> dict[str, bool]:
    """The keys of a form, and whether each is required."""
    return {key: each.default is each.empty for key, each in inspect.signature(form).parameters.items()}


def _family(table: Mapping[str, Any]) -> str:
    if "distribution" not in table:
        for key in table:
            if key.lower().startswith("dis"):
                raise InputError(unknown("key", key, ["distribution"]))
        raise InputError(f"the key 'distribution' is missing. Choose from: {', '.join(FAMILIES)}.")
    name = str(table["distribution"]).strip().lower().replace("_", "-").replace(" ", "-")
    if name not in FAMILIES:
        raise InputError(unknown("distribution", str(table["distribution"]), FAMILIES))
    return name


def marginal_from(table: Mapping[str, Any]) -> Marginal:
    """The marginal that a table such as `[variables.R]` describes.

    Examples:
        >>> marginal_from({"distribution": "normal", "mean": 10, "std": 1})
        Normal(mean=10.0, std=1.0)
    """
    family = _family(table)
    forms = FAMILIES[family]
    known = dict.fromkeys([*(key for form in forms for key in _keys(form)), *_BOUNDS, *ABOUT_THE_VARIABLE])
    for key in table.keys() - {"distribution", *known}:
        raise InputError(unknown(f"{family} key", key, known))
    numbers = {key: _number(key, table[key]) for key in table if key not in ("distribution", *ABOUT_THE_VARIABLE)}
    for form in forms:
        keys = _keys(form)
        bounds = {key: numbers[key] for key in numbers if key not in keys}
        if bounds.keys() <= set(_BOUNDS) and all(key in numbers for key in keys if keys[key]):
            try:
                marginal = form(**{key: numbers[key] for key in keys if key in numbers})
                with np.errstate(all="raise", under="ignore"):
                    marginal.from_standard(np.zeros(1))
            except (ArithmeticError, TypeError):
                raise InputError("these values are too extreme to compute with. Check their units.") from None
            return marginals.Truncated(marginal, **bounds) if bounds else marginal
    choices = "; or ".join(" and ".join(key for key, needed in _keys(form).items() if needed) for form in forms)
    raise InputError(f"a {family} variable needs {choices}. It has: {', '.join(numbers) or 'none of these'}.")


def _number(key: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f"{key} should be a finite number, without quotes, not {value!r:.60}.")
    if key in _POSITIVE and value <= 0:
        remedy = " A fixed value goes under [parameters]." if key == "std" and value == 0 else ""
        raise InputError(f"{key} must be above 0, not {value:g}.{remedy}")
    return float(value)


def table_of(marginal: Marginal) -> dict[str, Any] | None:
    """The table that describes a marginal, or None if it is of no family here."""
    match marginal:
        case marginals.Truncated(base, lower, upper) if table := table_of(base):
            bounds = {"lower": lower, "upper": upper}
            return table | {key: bound for key, bound in bounds.items() if math.isfinite(bound)}
        case marginals.ExtremeValue(location, scale, 0):
            return {"distribution": "gumbel", "location": location, "scale": scale}
        case marginals.Weibull(scale, 1, location):
            return {"distribution": "exponential", "scale": scale, "location": location}
    families: dict[type, str] = {
        marginals.Normal: "normal",
        marginals.Lognormal: "lognormal",
        marginals.Uniform: "uniform",
        marginals.Weibull: "weibull",
        marginals.RayleighExtreme: "rayleigh-extreme",
        marginals.ConditionalWeibull: "conditional-weibull",
    }
    if family := families.get(type(marginal)):
        return {"distribution": family} | {key: value for key, value in vars(marginal).items() if key[0] != "_"}
    return None


def table_with_key(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The same distribution, described if possible by a form that has `key`.

    So `S.mean` can be set, keeping the deviation, where the file gave location and scale; and the reverse.
    """
    if key in table:
        return dict(table)
    family = _family(table)
    kept = {name: table[name] for name in ("distribution", *ABOUT_THE_VARIABLE) if name in table}
    bounds = {} if family == "uniform" else {name: table[name] for name in _BOUNDS if name in table}
    whole = marginal_from({name: value for name, value in table.items() if name not in bounds})
    described = (table_of(whole) or {}) | dict(zip(_MOMENTS, whole.moments(), strict=True))
    if family == "exponential":
        described["rate"] = 1 / described["scale"]
    given = table.keys() - kept.keys() - bounds.keys()
    forms = [_keys(form) for form in FAMILIES[family] if key in _keys(form)]
    if not forms:
        return dict(table)
    keys = next((keys for keys in forms if given <= keys.keys()), forms[0])
    return kept | bounds | {name: table.get(name, described.get(name)) for name in keys if name in described}
