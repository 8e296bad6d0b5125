"""Every family by its name, with the functions that make it. A function's arguments are keys of a problem file."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability import marginals, shapes
from reliab.probability.discrete import Binomial, Discrete, Poisson
from reliab.probability.marginals import Marginal, require_ordered
from reliab.probability.tabulated import FrequencyLine, log_linear
from reliab.tables.exceedance import read_exceedance

Form = Callable[..., Marginal]


def _above(family: str, mean: float, location: float) -> float:
    """How far the mean lies above the lowest value."""
    if mean <= location:
        raise InputError(f"the mean of a {family} variable must be above {location:g}, not {mean:g}.")
    return mean - location


def _positive(shape: float) -> float:
    if shape <= 0:
        raise InputError(f"shape must be above 0, not {shape:g}.")
    return shape


def _lognormal(mean: float, std: float, location: float = 0.0) -> Marginal:
    variance_log = math.log1p((std / _above("lognormal", mean, location)) ** 2)
    return marginals.Lognormal(math.log(mean - location) - variance_log / 2, math.sqrt(variance_log), location)


def _gumbel(mean: float, std: float) -> Marginal:
    scale = std * math.sqrt(6) / math.pi
    return marginals.ExtremeValue(mean - np.euler_gamma * scale, scale)


def _gumbel_min(mean: float, std: float) -> Marginal:
    scale = std * math.sqrt(6) / math.pi
    return marginals.GumbelMin(mean + np.euler_gamma * scale, scale)


def _weibull(mean: float, std: float, location: float = 0.0) -> Marginal:
    import openturns as ot

    _above("Weibull", mean, location)
    return marginals.Weibull(*ot.WeibullMinMuSigma(mean, std, location).evaluate())


def _conditional_weibull(
    scale: float, shape: float, threshold: float, probability: float = 1.0, location: float = 0.0
) -> Marginal:
    if threshold < location or not 0 < probability <= 1:
        raise InputError(
            f"the threshold must be {location:g} or more, and the probability of exceeding it above 0 and at most 1."
        )
    return marginals.ConditionalWeibull(scale, _positive(shape), threshold, probability, location)


def _gamma(mean: float, std: float, location: float = 0.0) -> Marginal:
    excess = _above("gamma", mean, location)
    return shapes.Gamma((excess / std) ** 2, std**2 / excess, location)


def _beta(mean: float, std: float, lower: float = 0.0, upper: float = 1.0) -> Marginal:
    require_ordered(lower, upper)
    if not lower < mean < upper:
        raise InputError(f"the mean ({mean:g}) must lie between lower ({lower:g}) and upper ({upper:g}).")
    if std >= (largest := math.sqrt((mean - lower) * (upper - mean))):
        raise InputError(f"with this mean and these bounds, std must be below {largest:.4g}, not {std:g}.")
    total, fraction = (largest / std) ** 2 - 1, (mean - lower) / (upper - lower)
    return shapes.Beta(total * fraction, total * (1 - fraction), lower, upper)


def _table(exceedance: Array) -> Marginal:
    return log_linear(exceedance[:, 0], exceedance[:, 1])


def _table_in_file(file: Path, decimal: str | None = None, sheet: str | None = None) -> Marginal:
    table = read_exceedance(file, decimal=decimal, sheet=sheet)
    if table.frequencies is not None:
        return FrequencyLine(table.values, table.frequencies)
    return log_linear(table.values, table.probabilities)


FAMILIES: dict[str, tuple[Form, ...]] = {
    "normal": (marginals.Normal,),
    "lognormal": (_lognormal, marginals.Lognormal),
    "gumbel": (_gumbel, lambda location, scale: marginals.ExtremeValue(location, scale)),
    "gumbel-min": (_gumbel_min, marginals.GumbelMin),
    "gev": (lambda location, scale, shape: marginals.ExtremeValue(location, scale, shape),),
    "generalized-pareto": (marginals.GeneralizedPareto,),
    "uniform": (
        marginals.Uniform,
        lambda mean, std: marginals.Uniform(mean - math.sqrt(3) * std, mean + math.sqrt(3) * std),
    ),
    "exponential": (
        lambda rate, location=0.0: marginals.Weibull(1 / rate, 1.0, location),
        lambda scale, location=0.0: marginals.Weibull(scale, 1.0, location),
        lambda mean, std: marginals.Weibull(std, 1.0, mean - std),
    ),
    "weibull": (lambda scale, shape, location=0.0: marginals.Weibull(scale, _positive(shape), location), _weibull),
    "rayleigh-extreme": (marginals.RayleighExtreme,),
    "conditional-weibull": (_conditional_weibull,),
    "gamma": (lambda shape, scale, location=0.0: shapes.Gamma(_positive(shape), scale, location), _gamma),
    "beta": (shapes.Beta, _beta),
    "student": (shapes.Student,),
    "logistic": (shapes.Logistic, lambda mean, std: shapes.Logistic(mean, std * math.sqrt(3) / math.pi)),
    "triangular": (shapes.Triangular,),
    "table": (_table, _table_in_file),
    "discrete": (Discrete,),
    "bernoulli": (lambda probability: Binomial(1, probability),),
    "binomial": (Binomial,),
    "poisson": (Poisson,),
}

FAMILY_SYNONYMS = {
    "gaussian": "normal", "gauss": "normal", "norm": "normal", "lognorm": "lognormal", "gumbel-max": "gumbel",
    "gumbel-r": "gumbel", "gumbel-l": "gumbel-min", "weibull-min": "weibull", "gpd": "generalized-pareto",
    "genpareto": "generalized-pareto", "generalized-extreme-value": "gev", "generalised-extreme-value": "gev",
    "t": "student", "student-t": "student", "triangle": "triangular", "categorical": "discrete", "gama": "gamma",
    "exp": "exponential", "expon": "exponential", "tabulated": "table",
    "truncated-normal": "Write 'normal', with lower, upper or both.",
    "shifted-lognormal": "Write 'lognormal', with a location.",
    "rayleigh": "Write 'weibull', with shape = 2 and a scale of √2 σ.",
    "frechet": "Write 'gev', with a shape above 0.",
    "weibull-max": "Write 'gev', with a shape below 0.",
    "pareto": "Write 'generalized-pareto', with shape = 1/α, location = the lowest value, and scale = location/α.",
    **dict.fromkeys(("constant", "deterministic"), "A fixed value goes under [parameters]."),
}  # fmt: skip
KEY_SYNONYMS = {
    "sd": "std", "stdev": "std", "stddev": "std", "std_dev": "std", "standard_deviation": "std", "deviation": "std",
    "cv": "cov", "variation": "cov", "average": "mean", "loc": "location", "shift": "location", "min": "lower",
    "minimum": "lower", "max": "upper", "maximum": "upper", "df": "degrees_of_freedom", "nu": "degrees_of_freedom",
    "p": "probability", "n": "trials", "weights": "probabilities", "probability": "probabilities", "units": "unit",
}  # fmt: skip
