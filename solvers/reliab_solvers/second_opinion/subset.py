"""Subset simulation by OpenTURNS."""

import math
import threading
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

import reliab
from reliab.extend import Array
from reliab_solvers.second_opinion.event import ctrl_c, failure_event, run
from reliab_solvers.shared.regions import no_failure_found, with_overlooked_regions
from reliab_solvers.shared.sampling import Mean, SamplingSolver, out_of_budget

_SIZE = 5000  # samples at each level
_FEWEST_RUNS = 10
_LEAST_PROBABILITY = 1e-30
_MOST_LEVELS = 40
_MOST_FRUITLESS = 2
_GENERATOR = threading.Lock()  # OpenTURNS has one for the whole process


class _Spent(Exception):
    """A run needs more evaluations than it may have."""


class _Flat(Exception):
    """Z has a plateau at a level, where OpenTURNS takes the conditional probability for what it asked."""


@reliab.solver("openturns-subset")
class OpenturnsSubset(SamplingSolver, reliab.StandardSolver):
    """Subset simulation by OpenTURNS, as a second opinion.

    The error of one run leaves out the correlation between its levels, so the interval comes from ten runs or more.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
    """

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        size = 10 * int(min(_SIZE, space.remaining / (5 * _FEWEST_RUNS)) // 10)
        mean, reached = Mean(), np.empty((0, space.dimension))
        while size >= 20 and (mean.count < _FEWEST_RUNS or mean.cov > self.cov):
            if mean.count >= _MOST_FRUITLESS and not mean.probability:
                return no_failure_found("by the subset simulation of OpenTURNS")
            try:
                probability, failing = _one_run(space, size, int(space.rng(7, mean.count).integers(2**31)))
            except _Flat:
                return reliab.Result(status="not_converged", message="Z is flat on the way to failure. Use auto.")
            except _Spent:
                if space.remaining < 2 * size:
                    break
                probability = 0.0
            if probability:
                mean.add(space, 1, np.log([probability]), failing.mean(axis=0)[None])
                reached = np.concatenate([reached, failing[-100:]])
            else:
                mean.add(space, 1, np.empty(0), reached[:0])
            space.evaluator.progress(self.name, min((self.cov / mean.cov) ** 2, mean.count / _FEWEST_RUNS))
        if not mean.probability or mean.count < 3:
            return out_of_budget()
        cov = mean.cov * math.sqrt(mean.count / (mean.count - 1))
        result = reliab.Result(**self.verdict(mean.cov), **mean.figures(space, runs=mean.count, failing_points=()))
        factor = math.exp(stdtrit(mean.count - 1, 0.975) * cov)
        result = replace(result, interval=(mean.probability / factor, min(mean.probability * factor, 1.0)))
        return with_overlooked_regions(space, result, reached)


@ctrl_c(held=True)
def _one_run(space: reliab.StandardSpace, size: int, seed: int) -> tuple[float, Array]:
    """The probability, and the failing points that it met. Where it gives up, the probability is 0."""
    import openturns as ot

    end, failing = max(space.remaining - _MOST_LEVELS * size, 0), []

    def z(u: Array) -> Array:
        if space.remaining - len(u) < end:
            raise _Spent
        values = space(u)
        failing.append(u[values < 0])
        return values

    errors: list[BaseException] = []
    algorithm = ot.SubsetSampling(failure_event(z, space.dimension, errors))
    algorithm.setBlockSize(size // 10)
    algorithm.setMaximumOuterSampling(10)
    algorithm.setMinimumProbability(_LEAST_PROBABILITY)
    with _GENERATOR:
        state = ot.RandomGenerator.GetState()
        ot.RandomGenerator.SetSeed(seed)
        try:
            complaint = run(algorithm, errors)
        finally:
            ot.RandomGenerator.SetState(state)
    levels = list(algorithm.getThresholdPerStep())
    if len(set(levels)) < len(levels):
        raise _Flat
    points = np.concatenate(failing) if failing else np.empty((0, space.dimension))
    return 0.0 if complaint or not len(points) else algorithm.getResult().getProbabilityEstimate(), points
