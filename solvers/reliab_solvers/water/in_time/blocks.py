"""The load in one wind block, given the discharge and the lake level.

In each case the load is a curve along the case's line. The probability of exceeding a level is that of the positions at
which the curve lies above it, summed over the cases.

Source: the Hydra-VIJ report, formulas 7.1 and 7.2.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import ndtr

from reliab.extend import Array, Columns
from reliab_solvers.shared.indices import Indices
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.cases import Cases
from reliab_solvers.water.in_time.interpolation import locate

SLOW = ("discharge", "lake_level")
Load = Callable[[Columns], Array]
"""The quantity whose exceedance is wanted, for rows of variables."""

_ROWS_AT_ONCE = 32_768
_BELOW_THE_TOP = np.linspace(0, 0.9, 10) ** 3
# Where the closing level is looked up at resolution 1: so many times on the first third of a line, and on the rest.
_CLOSING_NODES = 20, 4
_STEPS_PER_NODE = 6


class Blocks:
    """The blocks in some states, which are pairs of a discharge and a lake level.

    Attributes:
        weights: The probability of each case, by [state, case].
    """

    def __init__(self, cases: Cases, discharge: Array, lake_level: Array) -> None:
        self.cases, self.discharge, self.lake_level = cases, discharge, lake_level
        self.weights = np.tile(cases.weight, (len(discharge), 1))
        if cases.period.wind:
            self.weights *= cases.period.direction_probabilities(lake_level)[:, cases.sector]

    def tail(self, state: Indices, case: Indices, position: Array) -> Array:
        """The probability of weather beyond a position, given the state and the case."""
        return self.cases.tail(case, position)

    def median(self, state: Indices, case: Indices) -> float:
        """The position along the line of one case that is exceeded half the time."""
        positions = np.linspace(self.cases.top, 0, 2049)
        return float(np.interp(0.5, self.tail(state, case, positions), positions))

    def curves(self, load: Load, positions: Array) -> Array:
        """The load by [state, case, position]."""
        values = np.empty((len(self.cases), len(self.discharge), len(positions)))
        together = max(1, _ROWS_AT_ONCE // values[0].size)
        for first in range(0, len(values), together):
            part = values[first : first + together]
            case = np.arange(first, first + len(part))[:, None, None]
            rows = self.cases.rows(case, self.discharge[:, None], self.lake_level[:, None], positions)
            part[...] = load(rows).reshape(part.shape)
        return np.ascontiguousarray(values.swapaxes(0, 1))

    def quantiles(self, curves: Array, positions: Array, variates: Array) -> Array:
        """The quantile table of the load in a block, for each state. Along the lines, the integral is exact."""
        trials = self._trial_levels(curves, positions, variates)
        # A load that peaks at a moderate wind has much probability just below its highest value.
        top, middle = curves.max(axis=(1, 2))[:, None], trials[:, [len(variates) // 6]]
        trials = np.sort(np.hstack([trials, top - (top - middle) * _BELOW_THE_TOP]))
        gaps = np.diff(positions)

        def tail(curve: Indices, segment: Indices, fraction: Array) -> Array:
            state = curve // len(self.cases)  # several times as fast as np.divmod
            return self.tail(state, curve - state * len(self.cases), positions[segment] + fraction * gaps[segment])

        exceedance = quantile_tables.exceedance(curves, self.weights, trials, tail)
        return quantile_tables.from_hazards(trials, quantile_tables.hazard(exceedance), variates)

    def _trial_levels(self, curves: Array, positions: Array, variates: Array) -> Array:
        low, high, up = locate(positions, self.cases.quantiles[self.cases.sector])
        case = np.arange(len(self.cases))[:, None]
        per_case = curves[:, case, low] * (1 - up) + curves[:, case, high] * up
        return quantile_tables.trial_levels(per_case, self.weights, variates, variates)


class ForecastBlocks(Blocks):
    """Blocks with a barrier that closes on a forecast. It is closed the more often, the further along a line.

    So each state has its own distribution along each line, which is summed in small steps.

    Attributes:
        orders: The probability of an order to close, in each state.
    """

    def __init__(self, cases: Cases, discharge: Array, lake_level: Array) -> None:
        super().__init__(cases, discharge, lake_level)
        assert cases.barrier is not None
        self._near, self._far = (_STEPS_PER_NODE * round(n * max(cases.resolution, 0.5)) for n in _CLOSING_NODES)
        knee = cases.top / 3
        self._edges = np.append(np.linspace(0, knee, self._near + 1)[:-1], np.linspace(knee, cases.top, self._far + 1))
        beyond = cases.tail(np.arange(len(cases))[:, None], self._edges)
        beyond[:, 0] = 1.0
        masses, lines = -np.diff(beyond, append=0.0), np.flatnonzero(~cases.works)
        ordered = self._ordered(lines, masses[lines])
        self.orders = np.einsum("sl,slp,lp->s", self.weights[:, lines], ordered, masses[lines])
        share = (1 - cases.barrier.failure_probability) * ordered[:, np.searchsorted(lines, cases.open_twin)]
        share[:, lines] = 1 - share[:, lines]
        tails = np.maximum((share * masses)[..., ::-1].cumsum(axis=2)[..., ::-1], 1e-200)
        self.weights *= tails[..., 0]
        self._tails = tails / tails[..., :1]
        self._log_tails = np.log(self._tails).ravel()  # in one piece, or every `take` would first copy it

    def _ordered(self, lines: Indices, masses: Array) -> Array:
        """P(order) by [state, line, step], as a mean over the step. The last step is all that lies beyond the top."""
        cases, nodes = self.cases, self._edges[::_STEPS_PER_NODE]
        assert cases.barrier is not None and cases.barrier.closing_levels is not None
        rows = cases.rows(lines[:, None, None], self.discharge[:, None], self.lake_level[:, None], nodes)
        scores = np.maximum(cases.barrier.closing_levels.score(rows), -1e9).reshape(len(lines), -1, len(nodes))
        scores = scores.swapaxes(0, 1)
        # The mean of Φ over a step is nearly Φ at its centre of gravity, with the step's own variance added.
        slope = np.gradient(np.log(np.maximum(masses[:, :-1] / np.diff(self._edges), 1e-200)), axis=1)
        centres = np.clip(0.5 + slope / 12, 0.3, 0.7).reshape(len(lines), -1, _STEPS_PER_NODE)
        rise = np.diff(scores)[..., None] / _STEPS_PER_NODE
        within = (scores[..., :-1, None] + rise * (np.arange(_STEPS_PER_NODE) + centres)) / np.sqrt(1 + rise**2 / 12)
        return np.asarray(ndtr(np.dstack([within.reshape(*scores.shape[:2], -1), scores[..., -1:]])))

    def tail(self, state: Indices, case: Indices, position: Array) -> Array:
        thirds, last = position * (3 / self.cases.top), self._near + self._far
        steps = np.minimum(np.minimum(thirds * self._near, self._near + (thirds - 1) * (self._far / 2)), last - 1e-9)
        step = steps.astype(np.intp)
        index = (state * len(self.cases) + case) * (last + 1) + step
        low = self._log_tails.take(index)
        return np.asarray(np.exp(low + (steps - step) * (self._log_tails.take(index + 1) - low)))

    def _trial_levels(self, curves: Array, positions: Array, variates: Array) -> Array:
        """From the load at every other step, with the probability that it stands for."""
        low, high, up = locate(positions, np.append(self._edges[1::2], self._edges[-1]))
        masses = -np.diff(self._tails[..., ::2], append=0.0) * self.weights[..., None]
        return quantile_tables.weighted_levels(curves[..., low] * (1 - up) + curves[..., high] * up, masses, variates)


def blocks_in(cases: Cases, discharge: Array, lake_level: Array) -> Blocks:
    """The blocks in some states."""
    if cases.barrier and cases.barrier.closing_levels:
        return ForecastBlocks(cases, discharge, lake_level)
    return Blocks(cases, discharge, lake_level)


def with_fixed(load: Load, fixed: Mapping[str, float]) -> Load:
    """The load as a function of the model's loads alone, with the further variables at given values."""

    def at(rows: Columns) -> Array:
        size = len(next(iter(rows.values())))
        return load({**rows, **{name: np.full(size, value) for name, value in fixed.items()}})

    return at
