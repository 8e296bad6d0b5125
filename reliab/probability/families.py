"""The distribution families of problem files, each with the sets of keys that can describe it."""

import inspect
import math
from collections.abc import Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from reliab.base.errors import InputError, unknown, unknown_term
from reliab.probability import marginals, shapes
from reliab.probability.discrete import Binomial, Discrete, Poisson
from reliab.probability.forms import FAMILIES, FAMILY_SYNONYMS, KEY_SYNONYMS, Form
from reliab.probability.marginals import Marginal
from reliab.probability.tabulated import ExceedanceTable

ABOUT_THE_VARIABLE = ("unit", "description", "drawn")
"""The keys of a variable's table that say nothing of its distribution."""

_POSITIVE = ("std", "cov", "std_log", "scale", "rate", "b", "degrees_of_freedom")
_BOUNDS = ("lower", "upper")
_LISTS = {"values": "[1, 2, 3]", "probabilities": "[0.9, 0.09, 0.01]", "exceedance": "[[2.5, 0.1], [3.1, 0.01]]"}
_TEXTS = ("file", "decimal", "sheet")


@cache
def _keys(form: Form) -> dict[str, bool]:
    """The keys of a form, and whether each is required."""
    return {key: each.default is each.empty for key, each in inspect.signature(form).parameters.items()}


def _known(family: str) -> list[str]:
    """The keys of all forms of a family."""
    keys = [key for form in FAMILIES[family] for key in _keys(form)]
    return [*keys, "cov"] if "std" in keys else keys


def family_name(name: str) -> str:
    """A family's name as `FAMILIES` has it, from any letter case or spacing."""
    written = name.strip().lower().replace("_", "-").replace(" ", "-")
    if written not in FAMILIES:
        raise InputError(unknown_term("distribution", written, FAMILIES, FAMILY_SYNONYMS))
    return written


def _family(table: Mapping[str, Any]) -> str:
    if "distribution" not in table:
        for key in table:
            if key.lower().startswith("dis"):
                raise InputError(unknown("key", key, ["distribution"]))
        raise InputError(f"the key 'distribution' is missing. Choose from: {', '.join(FAMILIES)}.")
    return family_name(str(table["distribution"]))


def marginal_from(table: Mapping[str, Any], folder: Path = Path()) -> Marginal:
    """The marginal that a table such as `[variables.R]` describes. A `file` in it is relative to `folder`.

    Examples:
        >>> marginal_from({"distribution": "normal", "mean": 10, "cov": 0.1})
        Normal(mean=10.0, std=1.0)
    """
    family = _family(table)
    given = _checked(table, family)
    if "file" in given:
        given["file"] = folder / given["file"]
    for form in FAMILIES[family]:
        keys = _keys(form)
        bounds = {key: given[key] for key in given if key not in keys}
        if bounds.keys() <= set(_BOUNDS) and all(key in given for key in keys if keys[key]):
            try:
                marginal = form(**{key: given[key] for key in keys if key in given})
                with np.errstate(all="raise", under="ignore"):
                    if not math.isfinite(marginal.median()):
                        raise OverflowError
            except (ArithmeticError, TypeError):
                raise InputError("these values are too extreme to compute with. Check their units.") from None
            return marginal.truncated(**bounds) if bounds else marginal
    needed = (" and ".join(key for key, required in _keys(form).items() if required) for form in FAMILIES[family])
    has = ", ".join(key for key in table if key not in ("distribution", *ABOUT_THE_VARIABLE))
    raise InputError(f"a {family} variable needs {'; or '.join(needed)}. It has: {has or 'none of these'}.")


def _checked(table: Mapping[str, Any], family: str) -> dict[str, Any]:
    """The keys that describe the distribution, with `cov` turned into `std`."""
    known = dict.fromkeys([*_known(family), *_BOUNDS, *ABOUT_THE_VARIABLE])
    for key in table.keys() - {"distribution", *known}:
        raise InputError(unknown_term(f"{family} key", key, known, KEY_SYNONYMS))
    given = {key: _value(key, table[key]) for key in table if key not in ("distribution", *ABOUT_THE_VARIABLE)}
    if "cov" in given:
        if "std" in given:
            raise InputError("give std or cov, not both: cov is std / mean.")
        if not given.get("mean"):
            raise InputError("cov is std / mean, so it goes with a mean other than 0. Add that, or give std.")
        given["std"] = _number("std", given.pop("cov") * abs(given["mean"]))
    return given


def _value(key: str, value: Any) -> Any:
    if key in _TEXTS:
        if not isinstance(value, str):
            raise InputError(f"{key} should be text in quotes, not {value!r:.60}.")
        return value
    if key not in _LISTS:
        return _number(key, value)
    cells = np.array(value, dtype=object)
    if not (cells.ndim and cells.size and cells.shape[1:] == ((2,) if key == "exceedance" else ())):
        raise InputError(f"{key} should be a list such as {_LISTS[key]}, not {value!r:.60}.")
    return np.reshape([_number(f"each number in {key}", cell) for cell in cells.flat], cells.shape)


def _number(key: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | float) or not value < 1e300 or value <= -1e300:
        raise InputError(f"{key} should be a finite number, without quotes, not {value!r:.60}.")
    if key in _POSITIVE and value <= 0:
        remedy = " A fixed value goes under [parameters]." if key in ("std", "cov") and value == 0 else ""
        raise InputError(f"{key} must be above 0, not {value:g}.{remedy}")
    return float(value)


_NAMES: dict[type, str] = {
    marginals.Normal: "normal",
    marginals.Lognormal: "lognormal",
    marginals.Uniform: "uniform",
    marginals.Weibull: "weibull",
    marginals.RayleighExtreme: "rayleigh-extreme",
    marginals.ConditionalWeibull: "conditional-weibull",
    marginals.ExtremeValue: "gev",
    marginals.GeneralizedPareto: "generalized-pareto",
    marginals.GumbelMin: "gumbel-min",
    shapes.Gamma: "gamma",
    shapes.Beta: "beta",
    shapes.Student: "student",
    shapes.Logistic: "logistic",
    shapes.Triangular: "triangular",
}


def table_of(marginal: Marginal) -> dict[str, Any] | None:
    """The table that describes a marginal, or None if it is of no family here."""
    match marginal:
        case marginals.Truncated(base, lower, upper) if (table := table_of(base)) and "lower" not in table:
            bounds = {"lower": lower, "upper": upper}
            return table | {key: bound for key, bound in bounds.items() if math.isfinite(bound)}
        case marginals.ExtremeValue(location, scale, 0):
            return {"distribution": "gumbel", "location": location, "scale": scale}
        case marginals.Weibull(scale, 1, location):
            return {"distribution": "exponential", "scale": scale, "location": location}
        case Binomial(trials=1, probability=probability):
            return {"distribution": "bernoulli", "probability": probability}
        case Binomial(trials=trials, probability=probability):
            return {"distribution": "binomial", "trials": trials, "probability": probability}
        case Poisson(mean=mean):
            return {"distribution": "poisson", "mean": mean}
        case Discrete(values=values, probabilities=probabilities):
            return {"distribution": "discrete", "values": values.tolist(), "probabilities": probabilities.tolist()}
        case ExceedanceTable(values, probabilities) if probabilities[0] == 1 and probabilities[-1]:
            return {"distribution": "table", "exceedance": np.column_stack([values, probabilities]).tolist()}
    if family := _NAMES.get(type(marginal)):
        return {"distribution": family} | {key: value for key, value in vars(marginal).items() if key[0] != "_"}
    return None


def table_with_key(table: Mapping[str, Any], key: str) -> dict[str, Any]:
    """The same distribution, described if possible by a form that has `key`.

    So `S.mean` can be set, keeping the deviation, where the file gave location and scale; and the reverse.
    """
    family = _family(table)
    candidates = [_keys(form) for form in FAMILIES[family] if ("std" if key == "cov" else key) in _keys(form)]
    if key in table or not candidates or family == "table":
        return dict(table)
    kept = {name: table[name] for name in ("distribution", *ABOUT_THE_VARIABLE) if name in table}
    bounds = {name: table[name] for name in _BOUNDS if name in table and name not in _known(family)}
    whole = marginal_from({name: value for name, value in table.items() if name not in bounds})
    mean, std = whole.moments()
    described = (table_of(whole) or {}) | {"mean": mean, "std": std, "cov": std / abs(mean) if mean else math.inf}
    if isinstance(whole, marginals.Weibull):
        described |= {"shape": whole.shape, "rate": 1 / whole.scale}
    given = {"std" if name == "cov" else name for name in table.keys() - kept.keys() - bounds.keys()}
    keys = next((keys for keys in candidates if given <= keys.keys()), candidates[0])
    spread = "cov" if key == "cov" or ("cov" in table and key != "std") else "std"
    names = [spread if name == "std" else name for name in keys]
    return kept | bounds | {name: table.get(name, described.get(name)) for name in names if name in described}
