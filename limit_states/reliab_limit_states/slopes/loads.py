"""Load situations: where the outer water stands, and how high the phreatic line still is.

The rules are those of chapter 5 and appendix A of Kennisplatform Risicobenadering, "Omgang met
buitenwaartse macrostabiliteit" (2018).
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from reliab.extend import Array, Settings

from .quantities import Discharge, Distance, Fraction, Inputs, Level, Value, value

# The discharge ten days after the peak, over the peak: the 2.5% lower bound of the flood wave.
REMAINING_DISCHARGE = {"rhine": 0.23, "ijssel": 0.23, "meuse": 0.14}
RAIN_RISE = 1.0  # m, of the phreatic line in extreme rain

_FLOOD_WAVE = ("peak_discharge", "stage_discharge")
_STORM = ("high_water_level", "level_after_one_day")
_REQUIRED = {
    "steady": ("water_level",),
    "rain": ("water_level",),
    "drawdown": ("high_water_level", "low_water_level"),
    "river": ("stage_discharge",),
    "lake": ("high_water_level", "target_level"),
    "coast": ("high_water_level", "spring_low_water"),
    "lower-rivers": (*_FLOOD_WAVE, "tidal_amplitude", *_STORM),
    "delta": (*_FLOOD_WAVE, *_STORM),
}
_OPTIONAL = {
    "steady": (),
    "rain": ("rise",),
    "river": ("lag", "river", "remaining_discharge", "peak_discharge", "high_water_level"),
    "lower-rivers": ("lag", "river", "remaining_discharge"),
    "delta": ("lag", "river", "remaining_discharge"),
}


class Situation(NamedTuple):
    """One state of the water, in which the slope is checked."""

    name: str
    high_water_level: Value | None
    water_level: Value | None  # None: no outer water
    lag: Value = 1.0
    rise: Value = 0.0

    @property
    def remembered_level(self) -> Value:
        """The outer level to which the phreatic line still stands."""
        if self.water_level is None or self.high_water_level is None:
            return -np.inf
        return self.water_level + self.lag * np.maximum(self.high_water_level - self.water_level, 0)


class Load(Settings):
    """One load situation. Which of the keys it takes depends on `situation`."""

    situation: Literal["steady", "rain", "drawdown", "river", "lake", "coast", "lower-rivers", "delta"]
    water_level: Level | None = None
    rise: Distance = RAIN_RISE
    high_water_level: Level | None = None
    low_water_level: Level | None = None
    target_level: Level | None = None
    spring_low_water: Level | None = None
    level_after_one_day: Level | None = None
    tidal_amplitude: Distance | None = None
    river: Literal["rhine", "ijssel", "meuse"] | None = None
    remaining_discharge: Fraction | None = None
    peak_discharge: Discharge | None = None
    stage_discharge: tuple[tuple[float, float], ...] = Field(default=(), min_length=2)
    lag: Fraction = 1.0

    @field_validator("stage_discharge")
    @classmethod
    def _rises(cls, rows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        for number, (before, row) in enumerate(pairwise(rows), start=2):
            if row[0] <= before[0] or row[1] <= before[1]:
                raise ValueError(
                    f"row {number} {list(row)} does not rise above row {number - 1} {list(before)}. "
                    "List [discharge, water level] with both increasing."
                )
        return rows

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        required = _REQUIRED[self.situation]
        allowed = (*required, *_OPTIONAL.get(self.situation, ("lag",)))
        given = {key for key in self.model_fields_set if getattr(self, key) is not None} - {"situation"}
        if spare := sorted(given - set(allowed)):
            raise ValueError(f"'{self.situation}' has no use for '{spare[0]}'. It takes: {', '.join(allowed)}.")
        if missing := [key for key in required if key not in given]:
            raise ValueError(f"'{self.situation}' needs '{missing[0]}'. Add it.")
        for pair in (("river", "remaining_discharge"), ("peak_discharge", "high_water_level")):
            either = set(pair) <= set(allowed) - set(required)
            if either and len(given & set(pair)) != 1:
                raise ValueError(f"'{self.situation}' needs either '{pair[0]}' or '{pair[1]}'. Give one.")
        return self

    def situations(self, inputs: Inputs) -> Iterator[Situation]:
        """One state of the water; two where either a flood wave or a storm may govern."""
        lag = value(self.lag, inputs)
        if self.water_level is not None:
            level = value(self.water_level, inputs)
            rise = value(self.rise, inputs) if self.situation == "rain" else 0.0
            yield Situation(self.situation, level, level, rise=rise)
        if self.stage_discharge:
            peak, remaining = (_through(self._table, discharge) for discharge in self._discharges(inputs))
            low_tide = remaining - value(self.tidal_amplitude or 0.0, inputs)
            yield Situation(f"{self.situation}, ten days after the flood peak", peak, low_tide, lag)
        for low in (self.low_water_level, self.target_level, self.spring_low_water, self.level_after_one_day):
            if low is not None and self.high_water_level is not None:
                name = self.situation + (", one day after the storm" if self.stage_discharge else "")
                yield Situation(name, value(self.high_water_level, inputs), value(low, inputs), lag)

    def warnings(self, inputs: Inputs) -> Iterator[str]:
        """Doubts about the load at one point."""
        if self.stage_discharge:
            lowest, highest = self._table[[0, -1], 0]
            for discharge in self._discharges(inputs):
                if not lowest <= discharge <= highest:
                    yield (
                        f"A discharge of {discharge:.0f} m³/s lies outside stage_discharge ({lowest:g} to "
                        f"{highest:g}), which is continued in a straight line. Extend the table."
                    )
        for name, high, low, *_ in self.situations(inputs):
            if high is not None and low is not None and high < low:
                yield f"In '{name}' the water rises from {high:.2f} to {low:.2f} m. Are the levels swapped?"

    @property
    def _table(self) -> Array:
        return np.array(self.stage_discharge)

    def _discharges(self, inputs: Inputs) -> tuple[Value, Value]:
        """At the peak, and ten days later."""
        if self.peak_discharge is not None:
            peak = value(self.peak_discharge, inputs)
        else:
            peak = _through(self._table[:, ::-1], value(self.high_water_level or 0.0, inputs))
        share = REMAINING_DISCHARGE[self.river] if self.river else value(self.remaining_discharge or 0.0, inputs)
        return peak, share * peak


def _through(table: Array, x: Value) -> Value:
    """Linear between the rows of a table, and beyond its ends."""
    known_x, known_y = table.T
    i = np.searchsorted(known_x[1:-1], x)
    return known_y[i] + (x - known_x[i]) * (known_y[i + 1] - known_y[i]) / (known_x[i + 1] - known_x[i])
