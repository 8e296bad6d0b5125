"""The probability of failure as one value varies: exceedance and fragility curves."""

import math
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from reliab.analysis.search import beta_of, find_value
from reliab.analysis.solving import DEFAULT_SOLVER
from reliab.analysis.sweep import Sweep
from reliab.analysis.year.horizon import Horizon
from reliab.core.evaluator import Progress
from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.result import Result, headings, periods_of
from reliab.core.solver import Solver, as_solver
from reliab.display.blocks import (
    Block,
    Line,
    Table,
    warning_lines,
    with_unit,
    without_empty_columns,
)
from reliab.display.presenting import Record, Savable

_CURVE_RATES = (0.1, 1e-6)  # per year, where a year has many events
_SPANNING_STEPS = 20  # about, of the search for the ends and the curve together
_FRAGILITY_BETAS = (-2.33, 4.75)


@dataclass(frozen=True)
class Curve(Savable):
    """A result for each value of `vary`.

    Attributes:
        vary: The name of what varies.
        unit: Its unit; empty if that is not known.
        values: The values at which the problem was solved.
        results: One for each value.
    """

    vary: str
    unit: str
    values: tuple[float, ...]
    results: tuple[Result, ...]

    @classmethod
    def along(cls, sweep: Sweep, values: Iterable[float]) -> "Curve":
        """The curve that solving a sweep at each of `values` gives."""
        points = tuple(float(value) for value in values)
        model = sweep.problem.model
        in_one_event = sweep.vary in model.names and sweep.vary not in Held(model).names  # given there, not for a year
        results = []
        for done, value in enumerate(points):
            sweep.expect(len(points) - done)
            results.append(replace(sweep(value), given=sweep.vary) if in_one_event else sweep.complete(value))
        return cls(sweep.vary, sweep.unit, points, tuple(results))

    @property
    def conditional(self) -> bool:
        """Whether the probabilities are given the value of a variable, as along a fragility curve."""
        return any(result.given for result in self.results)

    def to_dict(self) -> dict[str, Any]:
        points = zip(self.values, self.results, strict=True)
        return {
            "vary": self.vary,
            "unit": self.unit,
            "points": [{"value": value, **result.to_dict()} for value, result in points],
        }

    def to_records(self) -> list[Record]:
        """A record for each value."""
        return [{"value": value, **r.to_records()[0]} for value, r in zip(self.values, self.results, strict=True)]

    def blocks(self) -> list[Block]:
        points = list(zip(self.values, self.results, strict=True))
        periods = periods_of(self.results)
        rows = [[value, *r.cells(periods)] for value, r in points]
        columns = [with_unit(self.vary, self.unit), *headings(periods)]
        for row, (_, result) in zip(rows, points, strict=True):
            row.insert(-1, result.return_period)
        columns.insert(-1, "return period")
        title = " by ".join(
            [f"Curve, given {self.vary}," if self.conditional else "Curve", *{r.solver for r in self.results}]
        )
        blocks: list[Block] = [without_empty_columns(Table(title, columns, rows))]
        blocks += [Line(text) for text in dict.fromkeys(r.message for r in self.results if not r.converged)]
        everywhere = [
            w for r in self.results[:1] for w in r.warnings if all(w in each.warnings for each in self.results)
        ]
        own = [f"At {value:g}: {w}" for value, r in points for w in r.warnings if w not in everywhere]
        return blocks + warning_lines([*everywhere, *own])


def curve(
    problem: Problem,
    vary: str,
    values: Iterable[float] | None = None,
    solver: str | Solver = DEFAULT_SOLVER,
    *,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Curve:
    """The result at each of `values` of `vary`: an exceedance curve for a level, a fragility curve for a load.

    By default about a dozen round values span the probabilities from 0.1 (for a variable, 0.99) to 1e-6;
    per year, where a year has many events.

    Args:
        problem: What to solve.
        vary: Any name that `Problem.with_values` takes.
        values: In the unit of `vary`.
        solver: A registered name or a solver object.
        seed: Of the random numbers; 0 by default.
        executor: Spreads the evaluations of a slow limit state.
        progress: Called with a task's name and the fraction done.
        **options: The solver's options, such as `cov=0.01`. A `max_evaluations` is for all values together.
    """
    sweep = Sweep(
        problem,
        vary,
        as_solver(solver, **options),
        {"seed": seed, "executor": executor, "progress": progress},
        in_all=True,
    )
    return spanning_curve(sweep) if values is None else Curve.along(sweep, values)


def spanning_curve(sweep: Sweep) -> Curve:
    """The curve at round values that span the probabilities of interest."""
    model = sweep.problem.model
    rates = np.array(_CURVE_RATES) / max(model.events_per_year or 1, 1)
    held = Held(sweep.problem.used_model).names if model.events_per_year else ()
    if held and (sweep.vary in held or sweep.vary not in model.names):
        sweep, rates = sweep.per_year(), np.array(_CURVE_RATES) * Horizon.of(model).any_event
    betas = _FRAGILITY_BETAS if sweep.vary in model.names else (-ndtri(rates)).tolist()
    sweep.expect(_SPANNING_STEPS)
    ends = [find_value(sweep, beta, tolerance=0.1)[0] for beta in betas]
    if None in ends:
        tried = (sweep.rough or sweep).results
        ends += [value for value, result in tried.items() if result.converged and abs(beta_of(result)) < 6]
    span = [end for end in ends if end is not None] or [sweep.start]
    return Curve.along(sweep, _round_values(min(span), max(span)))


def _round_values(lowest: float, highest: float) -> list[float]:
    if lowest == highest:
        return [lowest]
    rough = (highest - lowest) / 14
    power = math.floor(math.log10(rough))
    step = next(factor * 10.0**power for factor in (1, 2, 2.5, 5, 10) if factor * 10.0**power >= rough)
    steps = np.arange(math.ceil(lowest / step), math.floor(highest / step) + 1)
    return [round(float(index * step), 1 - power) for index in steps]
