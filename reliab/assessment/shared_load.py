"""The probability of a mechanism when all sections share some variables, such as the water level.

Given the shared variables u, the sections are independent. So

    P = ∫ [1 − Π (1 − p_section(u))] φ(u) du

All sections use one set of points u. At each point, importance sampling of a section's own variables estimates its
p(u). The estimates are unbiased and independent, so their product is unbiased too, and a few samples a point will do.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtri

from reliab.analysis.year import annual_problem
from reliab.assessment.rules import from_hazard, sums_of_the_rest
from reliab.base.errors import InputError, unknown
from reliab.base.values import Array
from reliab.core.evaluator import Evaluator
from reliab.core.problem import Problem
from reliab.core.solver import StandardSpace
from reliab.core.variables import Variables

Plane = tuple[float, dict[str, float]]
"""β and α of a failure region: near it, Z is about β + α·u."""

POINTS = 1024
_SPREAD = 1.5  # of the points around the design points; given failure, a variable spreads by about 1 at most
_SHIFTS = (0.6, 1.0, 1.4)  # of the distance to a plane, since the true boundary is curved
_FARTHEST = 10.0
_SAMPLES, _MOST_ROUNDS = 16, 10  # a point, for each shift
_NUMBERS_PER_ROUND = 2**20
_COV = 0.025


@dataclass(frozen=True)
class Points:
    """Points in the standard normal space of the shared variables, spread evenly under a normal density.

    Attributes:
        axes: The names of the shared variables in that space.
        mean, root: Of that density; root is the Cholesky factor of its covariance.
    """

    axes: tuple[str, ...]
    mean: list[float]
    root: list[list[float]]

    @classmethod
    def around(cls, axes: Sequence[str], planes: Sequence[Plane]) -> "Points":
        """Points that cover the design points. Of a plane without α, only the distance is known."""
        centres = np.array([[-max(beta, 0) * alpha.get(axis, 0.0) for axis in axes] for beta, alpha in planes])
        unplaced = np.mean([0.0 if alpha else max(beta, 0) ** 2 for beta, alpha in planes])
        covariance = np.cov(centres.T, bias=True) + (_SPREAD**2 + unplaced) * np.eye(len(axes))
        return cls(tuple(axes), centres.mean(axis=0).tolist(), np.linalg.cholesky(covariance).tolist())

    def with_weights(self) -> tuple[Array, Array]:
        """The points, and the standard normal probability that each stands for."""
        # Equal steps along the first axis; along the others Roberts' sequence, from the generalised golden ratio.
        others, ratio = len(self.axes) - 1, 2.0
        for _ in range(50):
            ratio = (1 + ratio) ** (1 / (others + 1))
        steps = np.array([1 / POINTS, *(ratio ** -np.arange(1.0, others + 1))])
        even = ndtri((np.arange(POINTS)[:, None] + 0.5) * steps % 1)
        u = self.mean + even @ np.transpose(self.root)
        return u, np.exp(((even**2).sum(axis=1) - (u**2).sum(axis=1)) / 2) * np.diag(self.root).prod() / POINTS


@dataclass(frozen=True)
class Fragility:
    """A cross-section's probability at each of the `Points`.

    Attributes:
        occurrence: The probability of a year with any load; `conditional` holds given such a year.
        probability: What these add up to, as a check against the solver's answer.
        cov: The coefficient of variation of that.
    """

    conditional: list[float]
    occurrence: float
    probability: float
    cov: float


def shared_axes(problem: Problem, shared: Sequence[str]) -> tuple[str, ...]:
    """The axes of the year's standard normal space that stand for the shared variables."""
    model = _per_year(problem)[0].used_model
    if not isinstance(model, Variables):
        raise InputError("shared: this model has no year in which to share its loads. Give it events_per_year.")
    axes = model.scenarios()[0].model.axes
    for name in shared:
        if name in problem.parameters or (name in model.names and name not in axes):
            raise InputError(f"shared: '{name}' has a fixed value, or a few. Only a continuous variable can be shared.")
        if name not in axes and name in problem.inputs and problem.model.events_per_year:
            raise InputError(
                f"shared: '{name}' cannot be shared by itself, since the year depends on more that changes from event "
                'to event. Give the soil drawn = "once", or share all that changes: shared = ["loads"].'
            )
        if name not in axes:
            raise InputError(f"shared: {unknown('variable', name, axes)}")
        if not model.restricted({name, *(set(axes) - set(shared))}).is_independent(name):
            raise InputError(f"shared: '{name}' is correlated with a variable that is not. Share that one too.")
    return tuple(shared)


def fragility(problem: Problem, points: Points, planes: Sequence[Plane], seed: int, stream: int) -> Fragility:
    """Sample a cross-section's own variables at each of the points. No two cross-sections may share a `stream`."""
    yearly, occurrence = _per_year(problem)
    evaluator, scenarios = Evaluator(yearly, seed), yearly.used_model.scenarios()
    u, weights = points.with_weights()
    budget = problem.limit_state.budget or math.inf
    conditional, variance = np.zeros(POINTS), np.zeros(POINTS)
    for rounds in range(1, _MOST_ROUNDS + 1):
        for number, scenario in enumerate(scenarios):
            space = StandardSpace(evaluator, scenario.model, budget / len(scenarios), stream)
            terms = scenario.weight * _samples(space, space.rng(rounds, number), u, points.axes, planes)
            conditional += terms.mean(axis=0)
            variance += terms.var(axis=0) / len(terms)
        total = float(weights @ conditional)
        cov = math.sqrt(weights**2 @ variance) / total if total else 1.0
        if cov <= _COV or evaluator.count >= budget:
            break
    return Fragility(
        [float(f"{each:.4g}") for each in conditional / rounds], occurrence, occurrence * total / rounds, cov
    )


def union(hazards: Array, points: Points, occurrence: float) -> Array:
    """The probability of all sections, of all but the first, and so on, from the hazard of each at each point."""
    weights = points.with_weights()[1]
    return np.minimum([occurrence * (from_hazard(row) @ weights) for row in sums_of_the_rest(hazards)], 1.0)


def _per_year(problem: Problem) -> tuple[Problem, float]:
    """The problem without events that stands for a year with any, and the probability of such a year."""
    if not problem.model.events_per_year:
        return problem, 1.0
    year = annual_problem(problem)
    return year.problem, year.weight


def _samples(
    space: StandardSpace, rng: np.random.Generator, u: Array, shared: Sequence[str], planes: Sequence[Plane]
) -> Array:
    """Of shape (samples, points): 0 for a sample that is safe, and its importance weight for one that fails."""
    axes = space.model.axes
    own = [axis for axis in axes if axis not in shared]
    shifts = _shifts(u, shared, own, planes)
    affordable = min(_NUMBERS_PER_ROUND / len(axes), space.remaining) / (len(shifts) * POINTS)
    v = shifts + rng.standard_normal((int(np.clip(affordable, 1, _SAMPLES)), *shifts.shape))
    whole = np.concatenate([np.broadcast_to(u, (*v.shape[:-1], len(shared))), v], axis=-1)
    whole = whole[..., [[*shared, *own].index(axis) for axis in axes]]
    fails = space(whole.reshape(-1, len(axes))).reshape(v.shape[:-1]) < 0
    # The density of each shifted normal over that of the standard one; the samples come from their even mixture.
    log_ratios = np.einsum("ksmd,tmd->tksm", v, shifts) - (shifts**2).sum(axis=-1)[:, None, None] / 2
    return (fails * len(shifts) * np.exp(-logsumexp(log_ratios, axis=0))).reshape(-1, POINTS)


def _shifts(u: Array, shared: Sequence[str], own: Sequence[str], planes: Sequence[Plane]) -> Array:
    """Where to sample the own variables, of shape (shifts, points, own): at the origin, and towards each plane."""
    shifts = [np.zeros((len(u), len(own)))]
    for beta, alpha in planes:
        across = np.array([alpha.get(axis, 0.0) for axis in own])
        if size := np.linalg.norm(across):
            distance = np.clip((beta + u @ [alpha.get(axis, 0.0) for axis in shared]) / size, 0, _FARTHEST)
            shifts += [np.outer(-fraction * distance, across / size) for fraction in _SHIFTS]
    return np.array(shifts)
