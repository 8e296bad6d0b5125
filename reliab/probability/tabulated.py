"""A distribution given as a table of exceedance probabilities."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.marginals import Marginal, Truncated, UpperTail


@dataclass(frozen=True, eq=False)
class ExceedanceTable(UpperTail):
    """P(X > value), interpolated linearly in ln P and continued so beyond the last positive probability.

    No value lies below the last one whose probability equals the first row's: any probability
    that the table leaves over sits there.

    Examples:
        >>> table = ExceedanceTable(np.array([0.0, 1.0]), np.array([1.0, 0.01]))
        >>> round(float(table.exceedance(0.5)), 6), round(float(table.value(1e-4)), 6)
        (0.1, 2.0)
    """

    values: Array
    probabilities: Array
    _values: Array = field(init=False, repr=False)
    _reduced: Array = field(init=False, repr=False)

    def __post_init__(self) -> None:
        values, probabilities = np.asarray(self.values, float), np.asarray(self.probabilities, float)
        if values.ndim != 1 or values.shape != probabilities.shape or not np.all(np.isfinite(values)):
            raise InputError("An exceedance table needs one probability for each of its finite values.")
        for wrong, fault in (
            (np.diff(values, prepend=-np.inf) <= 0, "its values must increase"),
            (~((probabilities >= 0) & (probabilities <= 1)), "probabilities lie between 0 and 1"),
            (np.diff(probabilities, prepend=1) > 0, "exceedance probabilities cannot rise"),
        ):
            if wrong.any():
                raise InputError(f"The exceedance table is wrong at {values[wrong.argmax()]:g}: {fault}.")
        positive = np.flatnonzero(probabilities > 0)
        falls = np.flatnonzero(np.diff(probabilities[positive]) < 0)
        if not falls.size:
            raise InputError("An exceedance table needs at least two different positive probabilities.")
        used = slice(falls[0], falls[-1] + 2)
        object.__setattr__(self, "_values", values[used])
        object.__setattr__(self, "_reduced", -np.log(probabilities[used]))

    def to_exponential(self, value: ArrayLike) -> Array:
        """The standard exponential variate x = −ln P(X > value)."""
        value = np.asarray(value, float)
        return np.where(value < self.values[0], 0.0, _continued(value, self._values, self._reduced))

    def from_exponential(self, reduced: ArrayLike) -> Array:
        """The value that is exceeded with probability exp(−x)."""
        return _continued(np.asarray(reduced, float), self._reduced, self._values)

    def exceedance(self, value: ArrayLike) -> Array:
        """P(X > value)."""
        return np.exp(-self.to_exponential(value))

    def value(self, exceedance: ArrayLike) -> Array:
        """The value that is exceeded with the given probability."""
        return self.from_exponential(-np.log(exceedance))


@dataclass(frozen=True, eq=False)
class FrequencyLine(Marginal):
    """The highest value of a year in which a value x is exceeded f(x) times on average: F(x) = exp(−f(x)).

    ln f is linear between the rows, and the first and the last stretch are continued. A return period is 1 / f,
    as in Hydra-NL and Hydra-Ring.

    Examples:
        >>> line = FrequencyLine(np.array([2.0, 3.0]), np.array([1.0, 0.01]))
        >>> print(np.exp(-line.to_exponential(np.array([2.0, 2.5]))).round(4))
        [0.6321 0.0952]
    """

    values: Array
    frequencies: Array
    _rows: tuple[Array, Array] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        positive = self.frequencies > 0
        values, reduced = self.values[positive], -np.log(self.frequencies[positive])
        falls = np.flatnonzero(np.diff(reduced) > 0)
        if not falls.size:
            raise InputError("A frequency line needs at least two different positive frequencies.")
        used = slice(falls[0], falls[-1] + 2)
        object.__setattr__(self, "_rows", (values[used], reduced[used]))

    def from_standard(self, u: Array) -> Array:
        values, reduced = self._rows
        return _continued_both_ways(-np.log(np.maximum(-log_ndtr(u), 1e-320)), reduced, values)

    def to_standard(self, x: Array) -> Array:
        return ndtri_exp(-np.exp(np.minimum(-_continued_both_ways(x, *self._rows), 700)))


def is_frequency_line(marginal: Marginal) -> bool:
    """Whether it is one, whole or cut: between bounds it is still the highest value of a year."""
    return is_frequency_line(marginal.base) if isinstance(marginal, Truncated) else isinstance(marginal, FrequencyLine)


def log_linear(values: Array, probabilities: Array) -> ExceedanceTable:
    """The table of these rows, in any order, continued along its first stretch up to probability 1."""
    order = np.argsort(values)
    values, probabilities = values[order], probabilities[order]
    ExceedanceTable(values, probabilities)  # which checks the rows
    if not probabilities[-1]:
        raise InputError(
            f"a log-linear table cannot reach the probability 0 that it gives at {values[probabilities.argmin()]:g}. "
            "Leave that row out; `upper` sets a highest value."
        )
    second = np.argmax(probabilities < probabilities[0])
    slope = (values[second] - values[second - 1]) / np.log(probabilities[0] / probabilities[second])
    if (lowest := values[0] + slope * np.log(probabilities[0])) < values[0]:
        values, probabilities = np.append(lowest, values), np.append(1.0, probabilities)
    return ExceedanceTable(values, probabilities)


def _continued_both_ways(x: Array, known_x: Array, known_y: Array) -> Array:
    slope = (known_y[1] - known_y[0]) / (known_x[1] - known_x[0])
    return _continued(x, known_x, known_y) + slope * np.minimum(x - known_x[0], 0.0)


def _continued(x: Array, known_x: Array, known_y: Array) -> Array:
    slope = (known_y[-1] - known_y[-2]) / (known_x[-1] - known_x[-2])
    return np.interp(x, known_x, known_y) + slope * np.maximum(x - known_x[-1], 0.0)
