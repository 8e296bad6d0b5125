"""A mechanism that is known by its fragility curve alone."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from pydantic import Field
from scipy.special import ndtr

from reliab import InputError, LimitState, LimitStateSettings, limit_state
from reliab.extend import Array, FragilityCurve, InputFile, read_table
from reliab.extend.models import Normal

_PROBABILITY_COLUMNS = ("probability", "failure_probability", "pf", "faalkans", "kans")
_BETA_COLUMNS = ("beta", "β", "reliability_index", "betrouwbaarheidsindex")
_LOAD_COLUMNS = ("load", "water_level", "waterstand")
_NEARLY_CERTAIN = 0.9  # beyond a point this likely to fail, it matters little how the curve goes on


@limit_state("fragility")
class Fragility(LimitStateSettings):
    """A fragility curve: the probability of failure given the load, from points or a file.

    Z = β(load) + fragility_strength, where β = −Φ⁻¹(probability) is linear in the load between the points and beyond
    them. `fragility_strength` is a standard normal variable that the limit state brings along, so that
    P(Z < 0 | load) is the curve. It stands for all that is unknown about the defence, and is held all year.

    Args:
        points: Pairs of a load and the probability of failure at that load.
        file: A table in their place: a column of loads, and one named `probability` or `beta`.
        sheet: Which sheet holds that table, in a workbook.
        decimal: Its decimal mark, where the cells leave that open.

    Examples:
        >>> import openturns as ot, reliab
        >>> curve = Fragility(points=[(0, ndtr(-2.5)), (10, 0.5)])
        >>> round(reliab.solve(reliab.Problem(curve, {"load": ot.Normal(0, 3)}), "form").beta, 3)
        2.0
    """

    points: tuple[tuple[float, float], ...] | None = Field(None, description="[[load, probability], ...]")
    file: InputFile | None = Field(None, description="A table of loads, with a column probability or beta.")
    sheet: str | None = Field(None, description="Of a workbook.")
    decimal: Literal[".", ","] | None = Field(None, description="The table's decimal mark, if it does not show.")

    def build(self) -> LimitState:
        if (self.points is None) == (self.file is None):
            raise InputError("give either points = [[load, probability], ...] or a file.")
        points = self.points or ()
        curve = self._read(self.file) if self.file else FragilityCurve([p[0] for p in points], [p[1] for p in points])
        known_below, known_above = (not 0 < each < _NEARLY_CERTAIN for each in curve.probabilities[[0, -1]])
        return LimitState(
            "fragility",
            _Margin(curve),
            inputs=("load", "fragility_strength"),
            description="A fragility curve: the probability of failure, given the load.",
            descriptions={
                "load": "The load on which the curve depends",
                "fragility_strength": "The unknown strength, in standard deviations",
                "conditional_probability": "Of failure, given the load",
            },
            valid={
                "load": (-math.inf if known_below else curve.loads[0], math.inf if known_above else curve.loads[-1])
            },
            vectorized=True,
            diagnose=_Margin(curve).conditional,
            variables={"fragility_strength": Normal(0.0, 1.0)},
        )

    def _read(self, file: Path) -> FragilityCurve:
        table = read_table(
            file, decimal=self.decimal, sheet=self.sheet, header=None, expect=_PROBABILITY_COLUMNS + _BETA_COLUMNS
        )
        named = next((name for name in (*_PROBABILITY_COLUMNS, *_BETA_COLUMNS) if name in table), None)
        if named is None and len(table.columns) != 2:
            raise InputError(
                f"{table.source} has the columns {', '.join(table.columns)}. Name one 'load', and one 'probability' "
                "or 'beta'."
            )
        column = table.position(named or 1)
        loads = table.numbers(next((name for name in _LOAD_COLUMNS if name in table), int(column == 0)), unique=True)
        if named in _BETA_COLUMNS:
            return FragilityCurve(loads, ndtr(-table.numbers(column)))
        probabilities = table.numbers(column) / (100 if table.units[column] == "%" else 1)
        for row in ((probabilities < 0) | (probabilities > 1)).nonzero()[0].tolist():
            raise InputError(
                f"{table.place(row, column)}: {probabilities[row]:g} is no probability. If the column holds "
                "reliability indices, name it 'beta'."
            )
        return FragilityCurve(loads, probabilities)


@dataclass(frozen=True)
class _Margin:
    curve: FragilityCurve

    def __call__(self, load: Array, fragility_strength: Array) -> Array:
        return self.curve.beta(load) + fragility_strength

    def conditional(self, load: float, fragility_strength: float) -> tuple[dict[str, float], list[str]]:
        return {"conditional_probability": float(ndtr(-self.curve.beta(load)))}, []
