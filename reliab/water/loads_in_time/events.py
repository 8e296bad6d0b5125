"""A period as a function of standard normal scores, by which the general solvers reach its rare loads."""

from functools import partial
from itertools import product

import numpy as np
from scipy.special import ndtr

from reliab.base.values import Array, Columns
from reliab.core.model import EventKind
from reliab.core.nodes import Indices
from reliab.core.variables import Variables
from reliab.water.loads_in_time.barrier import Barrier
from reliab.water.loads_in_time.period import Period


def event_kind(period: Period, barrier: Barrier | None, variables: Variables) -> EventKind:
    """A period has a score for each peak. A block has a case (direction, storm duration, barrier) and fast scores."""
    wind, failure = period.wind, barrier.failure_probability if barrier else 0.0
    choices = (
        enumerate(wind.probabilities if wind else [1.0]),
        ((wind and wind.storm_durations) or {0.0: 1.0}).items(),
        [(True, 1 - failure), (False, failure)],
    )
    outcomes, chances = np.array([list(zip(*each, strict=True)) for each in product(*choices)]).transpose(1, 0, 2)
    possible = chances.prod(axis=1) > 0
    axes = period.fast_axes + bool(wind and wind.lake_levels) + bool(barrier and barrier.closing_levels)
    loads = partial(_loads, period, barrier, outcomes[possible])
    return EventKind(
        period.count, loads, len(period.waves), chances.prod(axis=1)[possible], period.blocks, axes, variables
    )


def _loads(
    period: Period, barrier: Barrier | None, outcomes: Array, scores: Array, cases: Indices, block_scores: Array
) -> Columns:
    peaks = period.peaks(scores.T)
    loads = {n: wave.in_blocks(peaks[n], period.duration, period.blocks).ravel() for n, wave in period.waves.items()}
    sectors, durations, works = outcomes[cases.ravel()].T
    fast = block_scores.reshape(cases.size, block_scores.shape[-1]).T
    if wind := period.wind:
        sectors = sectors.astype(np.intp)
        if wind.lake_levels:  # a place in the usual sector's share of the probability, looked up at this lake level
            usual = np.asarray(wind.probabilities)
            place = usual.cumsum()[sectors] - ndtr(fast[period.fast_axes]) * usual[sectors]
            below = period.direction_probabilities(loads["lake_level"])[:, :-1].cumsum(axis=1)
            sectors = np.count_nonzero(below <= place[:, None], axis=1)
        loads |= period.fast_loads(sectors, fast[: period.fast_axes])
        if wind.storm_durations:
            loads["storm_duration"] = durations
    if barrier:
        loads["barrier_state"] = barrier.state(works > 0, loads, fast[-1] if barrier.closing_levels else 0.0)
    return loads
