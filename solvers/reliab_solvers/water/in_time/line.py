"""The frequency line: the distribution of the highest load in each period, for all levels at once."""

from collections.abc import Callable

import numpy as np

from reliab import LoadsInTime, Period
from reliab.extend import Array
from reliab_solvers.shared.indices import Indices
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import SLOW, Load, with_fixed
from reliab_solvers.water.in_time.grid import Grid
from reliab_solvers.water.in_time.interpolation import interpolate
from reliab_solvers.water.in_time.period import PeriodMaximum, rough_rarity
from reliab_solvers.water.in_time.variables import Response, rounded, scattered_nodes, scores_rule

_VARIATES_PER_MOVE = 3  # how far the quantiles move changes slowly from one to the next, except on a tidal river
_FAILING_VALUES = 12  # of the further variables, over which a breakdown is averaged
_PROBES = 1500  # pairs of peaks among which the most likely failure is sought


class PeriodLine:
    """The probability that a level is exceeded in one kind of period, averaged over the further variables.

    It is also computed on a grid twice as coarse, which shows the error.
    How far the variables move the quantiles is found on the coarse grid, and tested on the fine one.
    Where the evaluations are not `affordable`, both grids are twice as coarse as asked.
    """

    def __init__(
        self, model: LoadsInTime, period: Period, load: Load, resolution: float, affordable: Callable[[int], bool]
    ) -> None:
        self._variables, self._load = model.variables, load
        dimension = len(model.variables.names)
        medians = np.zeros(dimension)
        situation = period, model.barrier, self._load_at(medians)
        rarity = rough_rarity(*situation)
        self.grid = Grid(*situation, resolution, rarity)
        self._coarse_grid = Grid(*situation, resolution / 2, rarity, self.grid)
        if resolution >= 1 and not affordable(self._evaluations(dimension)):
            resolution /= 2
            self.grid, self._coarse_grid = (
                self._coarse_grid,
                Grid(*situation, resolution / 2, rarity, self._coarse_grid),
            )
        count = round((120 if len(period.waves) > 1 else 200) * resolution)
        self.variates = quantile_tables.gumbel_variates(count, even=bool(period.surges))
        self._centre = self._maximum_at(medians, self.grid)
        self._median = self._centre.quantiles(self.variates)
        coarse_centre = self._maximum_at(medians, self._coarse_grid)
        coarse = coarse_centre.quantiles(self.variates)
        self._scores, self._weights = scores_rule(model.variables, resolution)
        self._response: Response | None = None
        self._fine_tables = {medians.tobytes(): self._median}
        self._given = self._median[None]
        self.quantiles, self._coarse, self._test = self._median, coarse, np.stack([coarse, coarse])
        if dimension:
            self._response = response = Response(self._moves(coarse_centre), model.variables, resolution)
            self._given = response(self._median, self._scores)
            self.quantiles = quantile_tables.mixture(self._given, self._weights, self.variates, self.variates)
            scores, weights = scores_rule(model.variables, resolution / 2)
            self._coarse = quantile_tables.mixture(
                response(coarse, scores, coarse=True), weights, self.variates, self.variates
            )
            true = self._on_fine_grid(response.adverse_point)
            self._test = np.stack([response(self._median, response.adverse_point[None])[0], true])

    def _moves(self, coarse_centre: PeriodMaximum) -> Callable[[Array], Array]:
        """How far the quantiles lie from those at the medians, for scores of the variables."""
        if self._moves_on_fine_grid:
            return lambda scores: self._on_fine_grid(scores) - self._median
        few = quantile_tables.gumbel_variates(len(self.variates) // _VARIATES_PER_MOVE)
        few = self.variates if self.grid.period.surges else few
        unmoved = coarse_centre.rough_quantiles(few)

        def move_at(scores: Array) -> Array:
            moved = self._maximum_at(scores, self._coarse_grid).rough_quantiles(few)
            return np.interp(self.variates, few, moved - unmoved)

        return move_at

    @property
    def _moves_on_fine_grid(self) -> bool:
        """A barrier can hold the level nearly flat, and only a second variable would blur that."""
        return bool(self.grid.period.surges) and len(self._variables.names) == 1

    def _on_fine_grid(self, scores: Array) -> Array:
        if (key := scores.tobytes()) not in self._fine_tables:
            self._fine_tables[key] = self._maximum_at(scores, self.grid).quantiles(self.variates)
        return self._fine_tables[key]

    def _evaluations(self, dimension: int) -> int:
        """What the two grids will cost, with the nodes and breakdowns for so many variables."""
        if not dimension:
            return self.grid.size + self._coarse_grid.size
        nodes = 1 + 2 * dimension + scattered_nodes(dimension, self.grid.resolution)
        per_node = self.grid.size if self._moves_on_fine_grid else self._coarse_grid.size
        return 2 * self.grid.size + nodes * per_node + (1 + _FAILING_VALUES) * self._coarse_grid.size

    def _values_at(self, scores: Array) -> dict[str, float]:
        return {name: float(value[0]) for name, value in self._variables.to_physical(scores[None]).items()}

    def _load_at(self, scores: Array) -> Load:
        return with_fixed(self._load, self._values_at(scores))

    def _maximum_at(self, scores: Array, grid: Grid) -> PeriodMaximum:
        return PeriodMaximum(grid, self._load_at(scores))

    def _exceedance(self, of: Array, level: float) -> Array:
        variate = quantile_tables.variate_at(of, self.variates, level)
        return np.where(level < of[..., 0], 1.0, quantile_tables.probability(variate))

    def probability(self, level: float) -> float:
        return float(self._exceedance(self.quantiles, level))

    def coarse_probability(self, level: float) -> float:
        return float(self._exceedance(self._coarse, level))

    def response_error(self, level: float) -> float:
        """The relative error of interpolating between values of the further variables, where it was tested."""
        interpolated, true = self._exceedance(self._test, level)
        return float(abs(interpolated - true) / max(interpolated, true, self.probability(level), 1e-300))

    def failing_maxima(self, level: float) -> list[PeriodMaximum]:
        """The period at values of the further variables that each stand for an equal part of its failures."""
        if not self._variables.names:
            return [self._centre]
        given = self._exceedance(self._given, level)
        order = np.argsort(given, kind="stable")
        chosen = order[representatives((given * self._weights)[order], _FAILING_VALUES)]
        return [self._maximum_at(scores, self._coarse_grid) for scores in self._scores[chosen]]

    def illustration_point(self, level: float) -> tuple[dict[str, float], int, dict[str, float]]:
        """Typical circumstances of failure (Dutch: illustratiepunt), their block, and the peaks of their waves."""
        grid, cases = self.grid, self.grid.cases
        given = self._exceedance(self._given, level)
        mean = (given * self._weights) @ self._scores / max(float(given @ self._weights), 1e-300)
        scores = rounded(self._variables, mean)
        # With the variables at their medians, the period fails as often at this level.
        moved = self._response(self._median, scores[None])[0] if self._response else self._median
        variate = quantile_tables.variate_at(moved, self.variates, level)
        equivalent = float(np.interp(variate, self.variates, self._median))

        some = slice(None, None, len(grid.weights) // _PROBES | 1)
        failing = quantile_tables.probability(
            quantile_tables.variate_at(self._centre.given_peaks[some], grid.variates, equivalent)
        )
        likeliest = (failing * grid.weights[some]).argmax()
        waves = [wave[0] for wave in grid.in_blocks(*(peaks[some][[likeliest]] for peaks in grid.peaks))]
        during = self._centre.during(*waves)
        block = np.lexsort([-during[:, 0], quantile_tables.variate_at(during, grid.variates, equivalent)])[0]
        discharge, lake_level = (wave[[block]] for wave in waves)

        curves = interpolate(self._centre.curves, grid.nodes, discharge, lake_level)[0]
        critical = np.array([np.interp(equivalent, own, grid.positions) for own in np.maximum.accumulate(curves, 1)])
        blocks, state = grid.blocks, grid.nearest_state(discharge, lake_level)
        case = (blocks.weights[state[0]] * blocks.tail(state, np.arange(len(cases)), critical)).argmax(keepdims=True)
        curve = np.maximum.accumulate(self._load_at(scores)(cases.rows(case, discharge, lake_level, grid.positions)))
        position = max(float(np.interp(level, curve, grid.positions)), blocks.median(state, case))
        loads = cases.rows(case, discharge, lake_level, np.array([position]))
        point = {name: float(value[0]) for name, value in loads.items()} | self._values_at(scores)
        return point, int(block), {name: float(wave.max()) for name, wave in zip(SLOW, waves, strict=True)}


def representatives(weights: Array, count: int) -> Indices:
    """The indices at the middles of `count` equal parts of the total weight."""
    total = weights.cumsum()
    return np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])
