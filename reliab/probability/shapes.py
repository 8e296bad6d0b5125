"""The families that are not about extremes: gamma, beta, Student, logistic and triangular.

Each gives the probability and the quantile of either tail by a formula of its own, so that neither loses digits.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.marginals import TwoTails, require_ordered


@dataclass(frozen=True)
class Gamma(TwoTails):
    """The density is proportional to z^(shape − 1) exp(−z), with z = (x − location)/scale."""

    shape: float
    scale: float
    location: float = 0.0

    def tail(self, x: Array, upper: bool) -> Array:
        z = np.maximum(x - self.location, 0) / self.scale
        return (special.gammaincc if upper else special.gammainc)(self.shape, z)

    def quantile(self, tail: Array, upper: bool) -> Array:
        return self.location + self.scale * (special.gammainccinv if upper else special.gammaincinv)(self.shape, tail)

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self.location + rng.gamma(self.shape, self.scale, size)

    def moments(self) -> tuple[float, float]:
        return self.location + self.shape * self.scale, math.sqrt(self.shape) * self.scale


@dataclass(frozen=True)
class Beta(TwoTails):
    """The density is proportional to (x − lower)^(a − 1) (upper − x)^(b − 1)."""

    a: float
    b: float
    lower: float = 0.0
    upper: float = 1.0

    def __post_init__(self) -> None:
        require_ordered(self.lower, self.upper)
        if self.a <= 0:
            raise InputError(f"a must be above 0, not {self.a:g}.")

    def _seen_from(self, upper: bool) -> tuple[float, float, float, float]:
        """The shapes, the end at which a tail starts, and the signed distance to the other end."""
        width = self.upper - self.lower
        return (self.b, self.a, self.upper, -width) if upper else (self.a, self.b, self.lower, width)

    def tail(self, x: Array, upper: bool) -> Array:
        a, b, end, width = self._seen_from(upper)
        return special.betainc(a, b, np.clip((x - end) / width, 0, 1))

    def quantile(self, tail: Array, upper: bool) -> Array:
        a, b, end, width = self._seen_from(upper)
        return end + width * np.nan_to_num(special.betaincinv(a, b, tail))  # NaN where it underflows

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self.lower + (self.upper - self.lower) * rng.beta(self.a, self.b, size)

    def moments(self) -> tuple[float, float]:
        width, total = self.upper - self.lower, self.a + self.b
        return self.lower + width * self.a / total, width * math.sqrt(self.a * self.b / (total + 1)) / total


@dataclass(frozen=True)
class Student(TwoTails):
    """(x − location)/scale has Student's t distribution."""

    degrees_of_freedom: float
    location: float = 0.0
    scale: float = 1.0

    def tail(self, x: Array, upper: bool) -> Array:
        t = (x - self.location) / self.scale
        return special.stdtr(self.degrees_of_freedom, -t if upper else t)

    def quantile(self, tail: Array, upper: bool) -> Array:
        distance = self.scale * np.abs(special.stdtrit(self.degrees_of_freedom, tail))
        return self.location + distance if upper else self.location - distance

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self.location + self.scale * rng.standard_t(self.degrees_of_freedom, size)

    def moments(self) -> tuple[float, float]:
        freedom = self.degrees_of_freedom
        return self.location, self.scale * math.sqrt(freedom / (freedom - 2)) if freedom > 2 else math.inf


@dataclass(frozen=True)
class Logistic(TwoTails):
    """F(x) = 1 / (1 + exp(−(x − location)/scale))."""

    location: float
    scale: float

    def tail(self, x: Array, upper: bool) -> Array:
        return special.expit((x - self.location) / (-self.scale if upper else self.scale))

    def quantile(self, tail: Array, upper: bool) -> Array:
        return self.location + (-self.scale if upper else self.scale) * special.logit(tail)


@dataclass(frozen=True)
class Triangular(TwoTails):
    """The density rises in a straight line from `lower` to `mode`, and falls in one to `upper`."""

    lower: float
    mode: float
    upper: float

    def __post_init__(self) -> None:
        require_ordered(self.lower, self.upper)
        if not self.lower <= self.mode <= self.upper:
            raise InputError(f"mode ({self.mode:g}) must lie from lower ({self.lower:g}) to upper ({self.upper:g}).")

    def _seen_from(self, upper: bool) -> tuple[float, float, float]:
        """The end at which a tail starts, the signed distance to the other, and the mode as a fraction of that."""
        end, width = (self.upper, self.lower - self.upper) if upper else (self.lower, self.upper - self.lower)
        return end, width, (self.mode - end) / width

    def tail(self, x: Array, upper: bool) -> Array:
        end, width, mode = self._seen_from(upper)
        z = np.clip((x - end) / width, 0, 1)
        rising, falling = np.minimum(z, mode), np.maximum(z - mode, 0)
        return rising**2 / (mode or 1) + falling * (2 - falling / (1 - mode or 1))

    def quantile(self, tail: Array, upper: bool) -> Array:
        end, width, mode = self._seen_from(upper)
        beyond_mode = (tail + mode * (1 - tail)) / (1 + np.sqrt((1 - mode) * (1 - tail)))
        return end + width * np.where(tail < mode, np.sqrt(tail * mode), beyond_mode)

    def moments(self) -> tuple[float, float]:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        return (self.lower + self.mode + self.upper) / 3, math.sqrt((rise**2 + rise * fall + fall**2) / 18)
