"""Importance sampling that starts from the design points and samples of the last step of a design or a curve.

A small change in one value moves the failure regions a little. So each search starts at its old design point, and the
mixture moves along with them. The old check points that still fail check it. New wide pilot samples look for regions
that have come up since.
"""

from dataclasses import dataclass, replace

import numpy as np

from reliab import StandardSpace
from reliab.extend import Array
from reliab_solvers.importance.adaptive import Adaptation, Outcome
from reliab_solvers.importance.mixture import Mixture
from reliab_solvers.shared.design_point import Searcher, length
from reliab_solvers.shared.earlier import keep, recall
from reliab_solvers.shared.regions import Exploration, affordable_pilot_size, further_searches, pilot_failures

_PILOT = 100
_MOST_DESIGN_POINTS = 8
_CHECK_POINTS = 50
_FARTHEST_MOVE = 1.5  # of a design point, in standard deviations
_PATIENCE = 40  # evaluations, times 1/cov², before it is better to start afresh


@dataclass(frozen=True)
class _Step:
    design_points: list[Array]
    mixture: Mixture
    check_points: Array


def leave_for_next_step(space: StandardSpace, adaptation: Adaptation, outcome: Outcome) -> None:
    points = adaptation.design_points
    sound = outcome.covered and 0 < outcome.mean.probability < 0.1 and 0 < len(points) <= _MOST_DESIGN_POINTS
    every = len(adaptation.check_points) // _CHECK_POINTS + 1
    keep(space, _Step, _Step(points, adaptation.mixture, adaptation.check_points[::every]) if sound else None)


def resumed(space: StandardSpace, cov: float) -> tuple[Exploration, Outcome] | None:
    """None if there was no last step, or if too much has changed since."""
    last: _Step | None = recall(space, _Step)
    if last is None or not (pilot_size := affordable_pilot_size(space, _PILOT)):
        return None
    searcher = Searcher(space, max_iterations=10, tolerance=1e-2)
    searches = [searcher.run(point) for point in last.design_points]
    moves = [search.end.u - point for search, point in zip(searches, last.design_points, strict=True)]
    if not all(s.on_boundary and s.end.beta > 1 for s in searches) or max(map(length, moves)) > _FARTHEST_MOVE:
        return None

    def moved(u: Array) -> Array:
        return u + moves[int(np.argmin([length(u - point) for point in last.design_points]))]

    failing = pilot_failures(space, pilot_size, space.rng(0, 0))
    new, _ = further_searches(searcher, failing, [search.end.u for search in searches], _MOST_DESIGN_POINTS)
    exploration = Exploration(sorted(searches + new, key=lambda search: length(search.end.u)), failing, False, False)
    adaptation = Adaptation(space, cov, exploration, pilot_size)
    if not new:
        parts = tuple(replace(part, mean=moved(part.mean)) for part in last.mixture.parts)
        adaptation.mixture, adaptation.rounds = Mixture(parts, last.mixture.shares), 1
    samples = np.array([moved(u) for u in last.check_points]).reshape(-1, space.dimension)
    adaptation.add_check_points(samples[space(samples) < 0])
    budget = _PATIENCE / cov**2
    ample, outcome = budget < space.remaining / 2, adaptation.run(min(budget, space.remaining))
    if not outcome.mean.probability or (ample and not (outcome.covered and outcome.mean.cov <= cov)):
        return None
    leave_for_next_step(space, adaptation, outcome)
    return exploration, outcome
