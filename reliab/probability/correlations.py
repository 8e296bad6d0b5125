"""Dependence by a Gaussian copula (the Nataf model)."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.marginals import Marginal

MAX_LINKED = 2000  # the time for a group's root grows with the cube of its size
_SMALLEST_EIGENVALUE = 1e-10
_MOST_NAMED = 20

Pairs = Mapping[tuple[str, str], float]


@dataclass(frozen=True)
class Correlation:
    """The correlation of two variables: `rho` of the Gaussian copula, or `pearson` or `spearman` of the variables.

    Attributes:
        first: The name of one variable.
        second: The name of the other.
        rho: The correlation of their standard normal values. Give one of the three coefficients.
        pearson: The linear correlation of the variables themselves.
        spearman: Their rank correlation.
    """

    first: str
    second: str
    rho: float | None = None
    _: KW_ONLY
    pearson: float | None = None
    spearman: float | None = None

    def __post_init__(self) -> None:
        given = [value for value in (self.rho, self.pearson, self.spearman) if value is not None]
        pair = f"the correlation of '{self.first}' and '{self.second}'"
        if len(given) != 1:
            raise InputError(f"{pair} needs exactly one of rho, pearson, spearman and s.")
        if not -1 < given[0] < 1:
            raise InputError(
                f"{pair} must lie strictly between -1 and 1, not {given[0]:g}. For full dependence, use one variable."
            )

    def of_copula(self, marginals: Mapping[str, Marginal]) -> float:
        """The rho of the Gaussian copula: 2 sin(π spearman / 6), or what gives these marginals their `pearson`."""
        if self.rho is not None:
            return self.rho
        if self.spearman is not None:
            return 2 * math.sin(math.pi * self.spearman / 6)
        from scipy.optimize import brentq

        assert self.pearson is not None
        pair = marginals[self.first], marginals[self.second]
        lowest, highest = _pearson(-1.0, *pair), _pearson(1.0, *pair)
        if not lowest < self.pearson < highest:
            raise InputError(
                f"the distributions of '{self.first}' and '{self.second}' allow a Pearson correlation from "
                f"{lowest:.3f} to {highest:.3f}, not {self.pearson:g}. Choose one in that range, or give rho."
            )
        return float(brentq(lambda rho: _pearson(rho, *pair) - self.pearson, -1, 1, xtol=1e-10))


@cache
def _quadrature() -> tuple[Array, Array, Array]:
    """The nodes of two independent standard normal variables, and their weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(48)
    u, other = np.meshgrid(nodes, nodes)
    return u.ravel(), other.ravel(), np.outer(weights, weights).ravel()


def _pearson(rho: float, first: Marginal, second: Marginal) -> float:
    u, other, weights = _quadrature()
    x, y = first.from_standard(u), second.from_standard(rho * u + math.sqrt(1 - rho**2) * other)
    covariance = np.cov(x, y, aweights=weights)
    return float(covariance[0, 1] / math.sqrt(covariance[0, 0] * covariance[1, 1]))


def square_roots(names: Sequence[str], pairs: Pairs) -> list[tuple[list[int], Array]]:
    """For each group of variables that correlations link: their positions, and the symmetric root of their matrix.

    Unlike a Cholesky factor it treats all variables alike, so that α does not depend on their order.
    """
    index = {name: position for position, name in enumerate(names)}
    links: dict[int, dict[int, float]] = defaultdict(dict)
    for (first, second), rho in pairs.items():
        links[index[first]][index[second]] = links[index[second]][index[first]] = rho
    roots = []
    for group in _groups(links):
        if len(group) > MAX_LINKED:
            raise InputError(
                f"correlations link '{names[group[0]]}' with {len(group) - 1:,} other variables, and the limit of a "
                f"group is {MAX_LINKED:,}. Give them a common variable instead, or leave out the weakest pairs."
            )
        matrix = _matrix(group, links)
        values, vectors = np.linalg.eigh(matrix)
        if values[0] < _SMALLEST_EIGENVALUE:
            culprits = [names[group[row]] for row in _culprits(matrix, vectors[:, 0])]
            more = f" and {len(culprits) - _MOST_NAMED:,} more" * (len(culprits) > _MOST_NAMED)
            raise InputError(
                f"the correlations of {', '.join(culprits[:_MOST_NAMED])}{more} contradict each other: their matrix is "
                "not positive definite. Weaken them, or add the pairs that are left out, which count as 0."
            )
        roots.append((group, (vectors * np.sqrt(values)) @ vectors.T))
    return roots


def _groups(links: Mapping[int, Mapping[int, float]]) -> Iterator[list[int]]:
    seen: set[int] = set()
    for start in links:
        if start not in seen:
            group = [start]
            seen.add(start)
            for member in group:  # which grows meanwhile
                new = links[member].keys() - seen
                seen |= new
                group += new
            yield sorted(group)


def _matrix(group: list[int], links: Mapping[int, Mapping[int, float]]) -> Array:
    rows = {member: row for row, member in enumerate(group)}
    matrix = np.eye(len(group))
    for member, row in rows.items():
        matrix[row, [rows[other] for other in links[member]]] = list(links[member].values())
    return matrix


def _culprits(matrix: Array, worst_direction: Array) -> list[int]:
    """The fewest rows, by their weight in the direction of least variance, that are inconsistent by themselves."""
    ranked = np.argsort(-np.abs(worst_direction), kind="stable")

    def inconsistent(count: int) -> bool:
        return bool(np.linalg.eigvalsh(matrix[np.ix_(ranked[:count], ranked[:count])])[0] < _SMALLEST_EIGENVALUE)

    return sorted(ranked[: bisect_left(range(len(ranked)), True, lo=2, key=inconsistent)].tolist())
