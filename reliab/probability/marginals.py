"""One variable's map to and from standard normal space, accurate far into both tails.

Every formula works from the logarithm of the nearer tail, never from 1 − Φ(u), which is 0 beyond u = 8.3.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from reliab.base.errors import InputError
from reliab.base.values import Array


@cache
def normal_quadrature() -> tuple[Array, Array]:
    """Nodes and weights for an expectation over a standard normal variable."""
    nodes = np.linspace(-9, 9, 361)
    weights = np.exp(-(nodes**2) / 2)
    return nodes, weights / weights.sum()


class Marginal(ABC):
    """The distribution of one variable.

    A subclass writes `from_standard` and `to_standard`, both on whole arrays. The other methods follow from
    these; it overrides them only to be faster or more precise.
    """

    @abstractmethod
    def from_standard(self, u: Array) -> Array:
        """x with F(x) = Φ(u)."""

    @abstractmethod
    def to_standard(self, x: Array) -> Array:
        """u with Φ(u) = F(x); infinite outside the variable's range."""

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """`size` independent values, drawn with `rng`."""
        return self.from_standard(rng.standard_normal(size))

    reach: tuple[float, float] = (np.inf, np.inf)
    """The |u| up to which the lower and the upper tail are known to be sound."""

    continues_below_threshold = False
    """Whether `from_exponential` has a meaning for negative y."""

    def from_exponential(self, y: Array) -> Array:
        """x with P(X > x) = exp(−y)."""
        return self.from_standard(-ndtri_exp(-np.maximum(y, 1e-300)))

    def to_exponential(self, x: Array) -> Array:
        """The reduced variable y = −ln P(X > x)."""
        return -log_ndtr(-self.to_standard(x))

    def median(self) -> float:
        """x with F(x) = ½."""
        return float(self.from_standard(np.zeros(1))[0])

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        nodes, weights = normal_quadrature()
        x = self.from_standard(nodes)
        mean = float(weights @ x)
        return mean, float(np.sqrt(weights @ (x - mean) ** 2))

    def truncated(self, lower: float = -np.inf, upper: float = np.inf) -> "Marginal":
        """The distribution given that the value lies between these bounds."""
        return Truncated(self, lower, upper)


class TwoTails(Marginal):
    """A distribution given by the probability of each of its tails, and the inverse of that."""

    @abstractmethod
    def tail(self, x: Array, upper: bool) -> Array:
        """P(X > x) for the upper tail, and P(X ≤ x) for the lower."""

    @abstractmethod
    def quantile(self, tail: Array, upper: bool) -> Array:
        """The x at which a tail has this probability, which is ½ at most."""

    def from_standard(self, u: Array) -> Array:
        x, tail = np.empty(u.shape), np.maximum(ndtr(-np.abs(u)), 1e-300)
        for upper, rows in ((False, ~(u > 0)), (True, u > 0)):
            if rows.any():
                x[rows] = self.quantile(tail[rows], upper)
        return x

    def to_standard(self, x: Array) -> Array:
        return from_tails(self.tail(x, False), self.tail(x, True))


@dataclass(frozen=True)
class Normal(Marginal):
    """The normal distribution. Unlike `ot.Normal`, it needs no import of OpenTURNS."""

    mean: float
    std: float

    def from_standard(self, u: Array) -> Array:
        return self.mean + self.std * u

    def to_standard(self, x: Array) -> Array:
        return (x - self.mean) / self.std

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return _scaled(rng.standard_normal(size), self.std, self.mean)


@dataclass(frozen=True)
class Lognormal(Marginal):
    mean_log: float
    std_log: float
    location: float = 0.0

    def from_standard(self, u: Array) -> Array:
        x = np.exp(self.mean_log + self.std_log * u)
        return x + self.location if self.location else x

    def to_standard(self, x: Array) -> Array:
        return (_log(x - self.location) - self.mean_log) / self.std_log


@dataclass(frozen=True)
class Uniform(Marginal):
    lower: float
    upper: float

    def __post_init__(self) -> None:
        require_ordered(self.lower, self.upper)

    def from_standard(self, u: Array) -> Array:
        from_end = (self.upper - self.lower) * ndtr(-np.abs(u))
        return np.where(u < 0, self.lower + from_end, self.upper - from_end)

    def to_standard(self, x: Array) -> Array:
        width = self.upper - self.lower
        return from_tails((x - self.lower) / width, (self.upper - x) / width)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return _scaled(rng.random(size), self.upper - self.lower, self.lower)


class UpperTail(Marginal):
    """A family given by its exceedance probability, which goes on below its threshold."""

    continues_below_threshold = True

    @abstractmethod
    def from_exponential(self, y: Array) -> Array: ...

    @abstractmethod
    def to_exponential(self, x: Array) -> Array: ...

    def from_standard(self, u: Array) -> Array:
        return self.from_exponential(-log_ndtr(-u))

    def to_standard(self, x: Array) -> Array:
        return -ndtri_exp(-np.maximum(self.to_exponential(x), 0))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self.from_exponential(rng.standard_exponential(size))


@dataclass(frozen=True)
class Weibull(UpperTail):
    """P(X > x) = exp(−((x − location)/scale)^shape), mirrored below the location. Shape 1 is the exponential."""

    scale: float
    shape: float
    location: float = 0.0

    def from_exponential(self, y: Array) -> Array:
        return self.location + self.scale * signed_power(y, 1 / self.shape)

    def to_exponential(self, x: Array) -> Array:
        return signed_power((x - self.location) / self.scale, self.shape)


@dataclass(frozen=True)
class ConditionalWeibull(UpperTail):
    """P(X > x) = probability · exp((threshold/scale)^shape − (x/scale)^shape), down to x = 0.

    `probability` is that of exceeding the threshold in one event. In the formula, x and the threshold both count
    from `location`.
    """

    scale: float
    shape: float
    threshold: float
    probability: float = 1.0
    location: float = 0.0

    @cached_property
    def _offset(self) -> float:
        return float(((self.threshold - self.location) / self.scale) ** self.shape + np.log(self.probability))

    def from_exponential(self, y: Array) -> Array:
        return self.location + self.scale * np.maximum(y + self._offset, 0) ** (1 / self.shape)

    def to_exponential(self, x: Array) -> Array:
        return (np.maximum(x - self.location, 0) / self.scale) ** self.shape - self._offset


@dataclass(frozen=True)
class GeneralizedPareto(UpperTail):
    """P(X > x) = (1 + shape · (x − location)/scale)^(−1/shape)."""

    location: float
    scale: float
    shape: float

    def from_exponential(self, y: Array) -> Array:
        return self.location + self.scale * _bend(y, self.shape)

    def to_exponential(self, x: Array) -> Array:
        return _straighten((x - self.location) / self.scale, self.shape)


@dataclass(frozen=True)
class ExtremeValue(Marginal):
    """F(x) = exp(−(1 + shape · (x − location)/scale)^(−1/shape)). Shape 0 is the Gumbel distribution."""

    location: float
    scale: float
    shape: float = 0.0

    def _from_log_cdf(self, minus_log_cdf: Array) -> Array:
        return _scaled(_bend(np.log(np.maximum(minus_log_cdf, 1e-320)), -self.shape), -self.scale, self.location)

    def from_standard(self, u: Array) -> Array:
        return self._from_log_cdf(-log_ndtr(u))

    def to_standard(self, x: Array) -> Array:
        with np.errstate(over="ignore"):
            return ndtri_exp(-np.exp(-_straighten((x - self.location) / self.scale, self.shape)))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self._from_log_cdf(rng.standard_exponential(size))


@dataclass(frozen=True)
class GumbelMin(Marginal):
    """The Gumbel distribution of minima: P(X > x) = exp(−exp((x − location)/scale))."""

    location: float
    scale: float

    def from_standard(self, u: Array) -> Array:
        return -ExtremeValue(-self.location, self.scale).from_standard(-u)

    def to_standard(self, x: Array) -> Array:
        return -ExtremeValue(-self.location, self.scale).to_standard(-x)


@dataclass(frozen=True)
class RayleighExtreme(Marginal):
    """The highest of many Rayleigh values: F(x) = exp(−exp(−(x² − a)/b)) for x ≥ 0."""

    a: float
    b: float

    def from_standard(self, u: Array) -> Array:
        return np.sqrt(np.maximum(ExtremeValue(self.a, self.b).from_standard(u), 0))

    def to_standard(self, x: Array) -> Array:
        return np.where(x < 0, -np.inf, ExtremeValue(self.a, self.b).to_standard(x**2))


@dataclass(frozen=True)
class Truncated(Marginal):
    base: Marginal
    lower: float = -np.inf
    upper: float = np.inf

    def __post_init__(self) -> None:
        require_ordered(self.lower, self.upper)
        if not self._mass > 0:
            raise InputError(f"no probability lies between {self.lower:g} and {self.upper:g}. Widen the bounds.")
        # What the base lacks of a tail that is kept, is a larger part of what is left.
        lost = np.where(np.abs(self._ends) > self.base.reach, ndtr(-np.array(self.base.reach)) / self._mass, 0)
        object.__setattr__(self, "reach", tuple(-ndtri(np.minimum(lost, 0.5))))

    @cached_property
    def _ends(self) -> Array:
        bounds = np.array([self.lower, self.upper], dtype=float)
        bounds[np.isfinite(bounds)] = self.base.to_standard(bounds[np.isfinite(bounds)])
        return bounds

    @cached_property
    def _mass(self) -> float:
        return float(normal_mass(self._ends[0], self._ends[1]))

    def from_standard(self, u: Array) -> Array:
        below = ndtr(self._ends[0]) + self._mass * ndtr(u)
        above = ndtr(-self._ends[1]) + self._mass * ndtr(-u)
        return np.clip(self.base.from_standard(np.clip(from_tails(below, above), -38, 38)), self.lower, self.upper)

    def to_standard(self, x: Array) -> Array:
        u = np.clip(self.base.to_standard(x), *self._ends)
        return from_tails(normal_mass(self._ends[0], u) / self._mass, normal_mass(u, self._ends[1]) / self._mass)


def require_ordered(lower: float, upper: float) -> None:
    if not lower < upper:
        raise InputError(f"lower ({lower:g}) must be below upper ({upper:g}).")


def from_tails(below: Array, above: Array) -> Array:
    """u with Φ(u) = below and Φ(−u) = above, from the smaller of the two."""
    tail = ndtri(np.maximum(np.minimum(below, above), 0))
    return np.where(below < above, tail, -tail)


def normal_mass(lower: Array, upper: Array) -> Array:
    """Φ(upper) − Φ(lower), from the tail in which the difference keeps its digits."""
    return np.where(lower > 0, ndtr(-lower) - ndtr(-upper), ndtr(upper) - ndtr(lower))


def _scaled(x: Array, scale: float, location: float) -> Array:
    """location + scale · x in the memory of x, which speeds up sampling."""
    x *= scale
    x += location
    return x


def _log(x: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 0))


def signed_power(x: Array, power: float) -> Array:
    """sign(x) |x|^power."""
    return x if power == 1 else np.copysign(np.abs(x) ** power, x)


def _bend(y: Array, shape: float) -> Array:
    return np.expm1(shape * y) / shape if shape else y


def _straighten(x: Array, shape: float) -> Array:
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * x, -1)) / shape if shape else x
