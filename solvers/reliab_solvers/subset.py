"""Subset simulation.

A rare event is reached in steps that are not rare. Of each sample, the fraction with the lowest Z is kept, and Markov
chains grow it into a new sample below that threshold, until the threshold reaches 0. The cost grows with ln(1/P)
instead of 1/P.

Source: Au and Beck, *Estimation of small failure probabilities in high dimensions by subset simulation*.
"""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

import reliab
from reliab.extend import Array
from reliab_solvers.shared.chains import ACCEPTANCE, move
from reliab_solvers.shared.lines import Index
from reliab_solvers.shared.regions import no_failure_found, with_overlooked_regions
from reliab_solvers.shared.sampling import NUMBERS_PER_CALL, Mean, SamplingSolver, out_of_budget

_FIRST_SIZE = 2000
_LEAST_PROBABILITY = 1e-40
_LONGEST_CHAIN = 60  # where a plateau leaves few seeds, each starts several chains
_MOST_LEVELS = 200
_STALLED = 1e-3  # of the distance to Z = 0: with less gain per level, Z has a floor above 0
_MOST_FRUITLESS = 3


@dataclass(frozen=True)
class Descent:
    """One run. Each failing point stands for `probability_each`, and descends from one of the first samples."""

    failing: Array
    ancestors: Index
    probability_each: float
    levels: list[float]
    on_plateau: bool = False


def descend(
    space: reliab.StandardSpace, size: int, fraction: float, rng: np.random.Generator, budget: float
) -> Descent | None:
    """From the whole space down to Z < 0, keeping `fraction` of `size` points at each level. None if over budget."""
    end = space.remaining - budget
    u = rng.standard_normal((size, space.dimension))
    z, ancestors = space(u), np.arange(size)
    probability, step, on_plateau = 1.0, 0.7, False
    levels: list[float] = []
    while np.count_nonzero(z < 0) < fraction * len(z) and probability > _LEAST_PROBABILITY:
        below = _next_level(z, fraction)
        on_plateau = below is None
        if below is None or not np.any((z >= 0) & (z < below)) or _has_stalled(levels):
            break
        if space.remaining - end < 1.5 * size:
            return None
        kept = np.flatnonzero(z < below)
        probability *= len(kept) / len(z)
        kept = np.tile(kept, max(size // len(kept) // _LONGEST_CHAIN, 1))
        levels.append(below)
        chains = [(u[kept], z[kept])]
        each_chain = max(size // len(kept), 1)
        for _ in range(max(each_chain - 1, 1)):
            *state, moved = move(space, *chains[-1], below, step, rng)
            step = min(step * math.exp(moved.mean() - ACCEPTANCE), 1.0)
            chains.append((state[0], state[1]))
        # With few steps, as after a tie, the seeds make way for their successors, so that the size stays.
        chains = chains[-each_chain:]
        u, z = np.concatenate([each[0] for each in chains]), np.concatenate([each[1] for each in chains])
        ancestors = np.tile(ancestors[kept], len(chains))
    return Descent(u[z < 0], ancestors[z < 0], float(probability) / len(z), levels, on_plateau)


def _next_level(z: Array, fraction: float) -> float | None:
    """A bound that leaves about `fraction` of the points below it, ties included. None if all are equal."""
    quantile = np.quantile(z, fraction, method="lower")
    if z.min() == z.max():
        return None
    return float(z[z > quantile].min() if quantile < z.max() else quantile)


def _has_stalled(levels: list[float]) -> bool:
    if len(levels) < 8:
        return False
    gains = -np.diff(levels[-8:])
    return len(levels) >= _MOST_LEVELS or bool(gains[-3:].sum() < _STALLED * min(levels[-1], 10 * gains[:3].sum()))


@reliab.solver("subset")
class Subset(SamplingSolver, reliab.StandardSolver):
    """Subset simulation: any number of variables and regions, as long as Z falls towards failure.

    P is a product of larger conditional probabilities, each sampled by Markov chains. Failing
    points that descend from one first sample count as one term, so the error includes the chains' correlation.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
        fraction: The conditional probability of each level.
    """

    fraction: float = Field(default=0.1, ge=0.01, le=0.5, description="The conditional probability of each level.")

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        mean, fruitless = Mean(), 0
        size, cost = int(min(_FIRST_SIZE, space.remaining // 12)), 0.0
        last = None
        while size * self.fraction >= 2 and mean.cov > self.cov and fruitless < _MOST_FRUITLESS:
            before = space.remaining
            run = descend(space, size, self.fraction, space.rng(2, len(mean.history), mean.count), 0.95 * before)
            if run is None:
                break
            last = run if len(run.failing) or last is None else last
            fruitless += not (len(run.failing) or mean.probability or run.on_plateau)
            mean.add(space, size, *_families(run, size))
            space.evaluator.progress(self.name, (self.cov / mean.cov) ** 2)
            cost = max(cost, (before - space.remaining) / size)
            wanted = np.clip(1.1 * mean.still_needed(self.cov), _FIRST_SIZE, 3 * mean.count)
            size = int(min(wanted, 4 * NUMBERS_PER_CALL // space.dimension, 0.7 * space.remaining / cost))
            size *= size >= min(_FIRST_SIZE, mean.count) / 2
        if last is None:
            return out_of_budget()
        if not mean.probability:
            if last.on_plateau:
                return reliab.Result(status="not_converged", message="Z is flat and shows no way to failure. Use auto.")
            return no_failure_found("by following Z downhill")
        result = reliab.Result(**self.verdict(mean.cov), **mean.figures(space, levels=last.levels))
        return with_overlooked_regions(space, result, last.failing)


def _families(run: Descent, size: int) -> tuple[Array, Array]:
    """For each first sample with failing descendants: the logarithm of its term, and their centre."""
    _, family, counts = np.unique(run.ancestors, return_inverse=True, return_counts=True)
    sums = np.zeros((len(counts), run.failing.shape[1]))
    np.add.at(sums, family, run.failing)
    return np.log(counts * size * run.probability_each), sums / counts[:, None]
