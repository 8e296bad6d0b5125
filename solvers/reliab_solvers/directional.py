"""Directional sampling.

In standard normal space the direction of a point is uniform and its squared radius is χ² distributed. So only
directions are sampled; along each, the failing stretches are located and their probability is exact. With many
variables few directions meet the failure region, and the method becomes slow.

Source: Bjerager, *Probability integration by directional simulation*.
"""

import math

import numpy as np
from pydantic import Field
from scipy.special import chdtrc, chdtri

import reliab
from reliab.extend import Array
from reliab_solvers.shared.lines import ROOT_EVALUATIONS, failing_stretches
from reliab_solvers.shared.regions import no_failure_found, with_overlooked_regions
from reliab_solvers.shared.sampling import NUMBERS_PER_CALL, Mean, SamplingSolver, out_of_budget

_FIRST_LINES = 200
_LEAST_PROBABILITY = 1e-30
_NEGLECTED = 1e-4  # of the answer may lie beyond the ends of the lines
_MOST_FRUITLESS = 20_000  # lines
_MOST_KEPT = 5000


@reliab.solver("directional")
class Directional(SamplingSolver, reliab.StandardSolver):
    """Directional sampling: any shape of failure region, for up to about ten variables.

    Along a random line through the origin the probability is exact, by the χ² distribution of the radius.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
        line_step: The distance between the points at which a line is scanned, in standard deviations.
    """

    line_step: float = Field(default=0.5, ge=0.01, le=2, description="Between the points at which a line is scanned.")

    def solve_standard(self, space: reliab.StandardSpace) -> reliab.Result:
        mean, rng = Mean(), space.rng(6)
        failing = np.empty((0, space.dimension))
        while mean.cov > self.cov and (mean.probability or mean.count < _MOST_FRUITLESS):
            reach = math.sqrt(chdtri(space.dimension, _NEGLECTED * (mean.probability or _LEAST_PROBABILITY)))
            nodes = np.linspace(-reach, reach, 2 * math.ceil(reach / self.line_step) + 1)
            wanted = np.clip(mean.still_needed(self.cov), _FIRST_LINES, max(mean.count, _FIRST_LINES))
            affordable = 0.95 * space.remaining / (len(nodes) + 3 * ROOT_EVALUATIONS)
            count = int(min(wanted, affordable, NUMBERS_PER_CALL / (len(nodes) * space.dimension) + 10))
            if count < 10:
                break
            directions = rng.standard_normal((count, space.dimension))
            directions /= np.linalg.norm(directions, axis=1, keepdims=True)
            terms, centres, points = _along(space, directions, nodes)
            mean.add(space, count, np.log(terms), centres)
            failing = np.concatenate([failing, points[: _MOST_KEPT - len(failing)]])
            space.evaluator.progress(self.name, (self.cov / mean.cov) ** 2)
        if not mean.probability:
            return no_failure_found(f"along {mean.count:,} lines") if mean.count >= _FIRST_LINES else out_of_budget()
        result = reliab.Result(**self.verdict(mean.cov), **mean.figures(space, lines=mean.count, failing_points=()))
        return with_overlooked_regions(space, result, failing)


def _along(space: reliab.StandardSpace, directions: Array, nodes: Array) -> tuple[Array, Array, Array]:
    """For each line that meets failure, its probability and the centre of gravity of that; and the crossings."""
    found = failing_stretches(space, np.zeros(space.dimension), directions, nodes)
    terms, moments = np.zeros(len(directions)), np.zeros(len(directions))
    for sign, near, far in ((1, found.lower, found.upper), (-1, -found.upper, -found.lower)):
        squares = np.maximum([near, far], 0) ** 2
        np.add.at(terms, found.line, -np.diff(chdtrc(space.dimension, squares), axis=0)[0] / 2)
        # The first moment of the χ distribution is a χ probability with one more degree of freedom.
        np.add.at(moments, found.line, -sign * np.diff(chdtrc(space.dimension + 1, squares), axis=0)[0] / 2)
    mean_radius = math.sqrt(2) * math.exp(math.lgamma((space.dimension + 1) / 2) - math.lgamma(space.dimension / 2))
    met = terms > 0
    nearest = np.clip(0, found.lower, found.upper)[:, None] * directions[found.line]
    return terms[met], directions[met] * (mean_radius * moments[met] / terms[met])[:, None], nearest
