"""A series system as the planes of its members. One α for the whole would hide the members that matter less now."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.result import Result
from reliab.core.systems import system_of

SCORES = np.linspace(-8, 38, 4601)
"""Nodes over the part of a member's load that it may share with others, in standard deviations."""

_POINTS = 2048  # for each member


def series_members(result: Result, prefix: str = "") -> dict[str, Result]:
    """The members by label, with those of an inner series system in its place; none for any other result."""
    system = system_of(result.problem.limit_state) if result.problem else None
    if not (system.kind == "series" if system else "mechanism" in result.breakdowns):
        return {}
    found: dict[str, Result] = {}
    for label, member in result.members.items():
        if member.trace.get("failure_found", True):
            found |= series_members(member, f"{prefix}{label}.") or {prefix + label: member}
    return found


def directions(members: dict[str, Result], axes: Sequence[str]) -> Array:
    """The α of each member, as a row."""
    for label, member in members.items():
        if not (member.converged and member.alpha):
            raise InputError(f"the member '{label}' has no converged result with α. Solve the system by form or auto.")
    return np.array([[(member.alpha or {}).get(axis, 0.0) for axis in axes] for member in members.values()])


def any_fails(shared: Array, given: Callable[[Array], Array]) -> float:
    """The probability that some member fails, if they fail independently once the shared variables are known.

    The sum over the members counts an overlap several times. So for each, points are drawn given that it fails, and
    weighted by the chance that any fails over the number expected to (after Karp and Luby's estimator of a union).

    Args:
        shared: A row for each member: its α on the shared standard normal variables.
        given: From scores by [point, member] along those rows, each member's probability of failure.
    """
    rows = shared / np.maximum(np.linalg.norm(shared, axis=1, keepdims=True), 1e-300)
    masses = given(SCORES[:, None] + np.zeros(len(rows))) * np.exp(-(SCORES[:, None] ** 2) / 2)
    rng, quantiles = np.random.default_rng(0), (np.arange(_POINTS) + 0.5) / _POINTS
    free = np.column_stack([ndtri(rng.permutation(quantiles)) for _ in range(rows.shape[1])]) @ rows.T
    total = 0.0
    for index, mass in enumerate(masses.T):
        if mass.any():
            own = SCORES[np.searchsorted(mass.cumsum() / mass.sum(), quantiles)]
            scores = free + np.outer(own - free[:, index], rows @ rows[index])
            scores[:, index] = own
            each = np.minimum(given(scores), 1 - 1e-16)
            shares = -np.expm1(np.log1p(-each).sum(axis=1)) / each.sum(axis=1)
            total += mass.sum() * (SCORES[1] - SCORES[0]) / math.sqrt(2 * math.pi) * float(shares.mean())
    return total
