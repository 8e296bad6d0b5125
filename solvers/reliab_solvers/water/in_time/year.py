"""The frequency lines of all periods on ever finer grids, and the results that they give.

Source: the Hydra-VIJ report, formulas 7.6 and 7.7.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from reliab import Evaluator, LoadsInTime, Period, Result
from reliab.extend import Array, Columns
from reliab_solvers.water.in_time.blocks import with_fixed
from reliab_solvers.water.in_time.breakdown import Circumstances, axes_of, parsed
from reliab_solvers.water.in_time.closing import closing_frequency
from reliab_solvers.water.in_time.line import PeriodLine
from reliab_solvers.water.in_time.variables import MOST_VARIABLES

_SMALLEST = 1e-10  # per period; the grids end at 1e-12
_DESIGN_VARIATES = np.linspace(2, 14, 25)  # probabilities from 0.1 to 1e-6 per period
_FINEST = 4.0
_MOST_SCENARIOS = 128  # each takes a whole integration
_FOR_DESIGN_POINT = 200  # evaluations
_LEAST_ERROR = 3e-3  # two grids can agree by chance
_KINK_ERROR = 0.03  # and both can round off a kink between two variables; closed forms showed up to 2.4%


def usual_tolerance(model: LoadsInTime) -> float:
    """Of the probability, against a grid twice as coarse. The error itself is about a third of that difference.

    Behind a barrier on a tidal river, the probability can halve in a centimetre. It gets twice the room.
    """
    return 0.16 if model.barrier and model.barrier.closing_levels else 0.08


def why_not_in_time(model: LoadsInTime) -> str | None:
    scenarios = model.variables.scenarios()
    if len(scenarios) > _MOST_SCENARIOS or scenarios[0].model.stepped:
        return (
            f"It takes discrete variables if they are independent and have {_MOST_SCENARIOS} combinations at most. "
            "Use importance or monte-carlo."
        )
    if (count := len(scenarios[0].model.axes)) > MOST_VARIABLES:
        return f"It takes {MOST_VARIABLES} variables beside the loads in time, not {count}. Use monte-carlo."
    return None


def _waves(period: Period, block: int, peaks: Mapping[str, float]) -> dict[str, Any]:
    """For a figure: each trapezium of the illustration point, and the hours between which its block fails."""
    trapezia = {}
    for name, wave in period.waves.items():
        hours, values = wave.outline(peaks[name], period.duration)
        trapezia[name] = {"hours": hours.tolist(), "values": values.tolist()}
    length = period.duration / period.blocks
    return {"trapezia": trapezia, "failing_block": (block * length, (block + 1) * length)}


class _OverBudgetError(Exception):
    pass


@dataclass
class Year:
    """One run of the integration. The load is −Z for one level, or the limit state's own load for all levels."""

    evaluator: Evaluator
    resolution: float
    tolerance: float
    max_evaluations: float
    _lines: list[PeriodLine] = field(default_factory=list, init=False)

    @property
    def _model(self) -> LoadsInTime:
        assert isinstance(self.evaluator.model, LoadsInTime)
        return self.evaluator.model

    @cached_property
    def _cases(self) -> list[tuple[Period, dict[str, float]]]:
        """What has a line of its own: each period, for each scenario's values of the discrete variables."""
        variables, cases = self._model.variables, []
        for scenario in variables.scenarios():
            values = scenario.model.to_physical(np.zeros((1, len(scenario.model.axes))))
            fixed = {name: float(values[name][0]) for name in variables.discrete}
            cases += [(period, fixed) for period in self._model.periods]
        return cases

    @cached_property
    def _shares(self) -> Array:
        """The fraction of the events that each line stands for, by [scenario, period]."""
        return np.outer([scenario.weight for scenario in self._model.variables.scenarios()], self._model.shares)

    def solve(self, breakdowns: Sequence[str] = ()) -> Result:
        """P(Z < 0) per period, with a breakdown along each load and along the combinations in `breakdowns`."""
        model = self._model
        wanted = [*((name,) for name in axes_of(model)), *(parsed(request, model) for request in breakdowns)]
        try:
            self._refine(lambda rows: -self.evaluator(rows), lambda: [0.0])
            result = self._result(0.0)
            if result.probability is not None:
                circumstances = Circumstances(model, self._lines, 0.0)
                parts = {",".join(axes): circumstances.by(axes) for axes in wanted}
                result = replace(result, breakdowns=parts, trace={**result.trace, "classes": circumstances.edges()})
        except _OverBudgetError:
            return Result(status="not_converged", message="Too few evaluations for the grid. Raise max_evaluations.")
        if model.barrier and (model.barrier.criterion or model.barrier.closing_levels):
            closings = closing_frequency(model, self.resolution)
            result = replace(result, extras={**result.extras, "closing_frequency": closings})
        return result

    def exceedance(self) -> Callable[[float], Result] | None:
        """The result for every value of the limit state's level, from one pass. It has no breakdowns."""
        try:
            self._refine(
                self.evaluator.loads,
                lambda: np.max(
                    [np.interp(_DESIGN_VARIATES, line.variates, line.quantiles) for line in self._lines], axis=0
                ),
            )
        except _OverBudgetError:
            return None
        self.max_evaluations = np.inf  # each level takes a few more, for its design point
        return self._result

    def _refine(self, load: Callable[[Columns], Array], levels: Callable[[], Iterable[float]]) -> None:
        """Halve the steps until the probabilities at the levels hold still."""

        def within_budget(rows: Columns) -> Array:
            if self.evaluator.count + len(next(iter(rows.values()))) + Evaluator.PROBES >= self.max_evaluations:
                raise _OverBudgetError
            return load(rows)

        def affordable(evaluations: int) -> bool:
            to_come = len(self._cases) - len(self._lines)
            return self.evaluator.count + to_come * evaluations + _FOR_DESIGN_POINT < self.max_evaluations

        model = self._model.restricted(set(self._model.names) - self._model.variables.discrete.keys())
        growth = 2 + 2 ** (len(model.periods[0].waves) + 1)
        while True:
            self._lines = []
            for period, fixed in self._cases:
                task = f"integration at resolution {self.resolution:g}"
                self.evaluator.progress(task, len(self._lines) / len(self._cases))
                self._lines.append(
                    PeriodLine(model, period, with_fixed(within_budget, fixed), self.resolution, affordable)
                )
            if (reached := min(line.grid.resolution for line in self._lines)) < self.resolution:
                self.resolution = reached
                return
            settled = all(max(self._errors(level)) <= self.tolerance for level in levels())
            if settled or 2 * self.resolution > _FINEST or growth * self.evaluator.count > self.max_evaluations:
                return
            self.resolution *= 2

    def _errors(self, level: float) -> tuple[float, float]:
        """The relative errors from the grid, and from interpolating between values of the further variables."""
        fine, coarse, response = np.transpose(
            [
                (line.probability(level), line.coarse_probability(level), line.response_error(level))
                for line in self._lines
            ]
        )
        shares = self._shares.ravel()
        if (larger := max(shares @ fine, shares @ coarse)) < _SMALLEST:
            return 0.0, 0.0
        return float(abs(shares @ (fine - coarse)) / larger), float(shares @ (fine * response) / larger)

    def _result(self, level: float) -> Result:
        parts = self._shares * np.reshape([line.probability(level) for line in self._lines], self._shares.shape)
        per_period = np.minimum(parts.sum(axis=0) / self._model.shares, 1.0)
        probability = min(float(parts.sum()), 1.0)
        if probability < _SMALLEST:
            message = f"No failure found: the grid resolves probabilities down to {_SMALLEST:g} per period."
            return Result(status="not_converged", message=message, interval=(0.0, _SMALLEST))
        grid_error, response_error = self._errors(level)
        least = _KINK_ERROR if len(self._model.variables.names) > 1 else _LEAST_ERROR
        error = max(grid_error, response_error, least)
        with np.errstate(divide="ignore"):
            annual = -np.expm1(np.log1p(-per_period) @ [period.count for period in self._model.periods])
        likeliest = int(parts.argmax())
        point, block, peaks = self._lines[likeliest].illustration_point(level)
        result = Result(
            probability=probability,
            interval=(probability * (1 - error), min(probability / max(1 - error, 1e-300), 1.0)),
            design_point=point | self._cases[likeliest][1],
            extras={"annual_probability": annual},
            trace={
                "resolution": self.resolution,
                "grid_error": grid_error,
                "response_error": response_error,
                **_waves(self._cases[likeliest][0], block, peaks),
            },
        )
        if grid_error > self.tolerance:
            message = f"Halving the grid's steps still changes the probability by {grid_error:.1%}."
        elif response_error > self.tolerance:
            message = f"Interpolating between values of the variables was {response_error:.1%} off in a test."
        else:
            return result
        remedy = "Raise max_evaluations or tolerance, or use monte-carlo."
        return replace(result, status="not_converged", message=f"{message} {remedy}")
