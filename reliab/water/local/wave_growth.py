"""Wind waves from fetch and depth, by Bretschneider's formulas (Dutch: golfgroei)."""

from functools import cache
from typing import Literal, Self

import numpy as np
from pydantic import NonNegativeFloat, field_validator, model_validator

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns
from reliab.files.written_site import WrittenSite

GRAVITY = 9.81
"""In m/s²."""
PEAK_PER_SIGNIFICANT_PERIOD = 1.08  # Tp / Ts, as in the Hydra models
PEAK_PER_SPECTRAL_PERIOD = 1.1
"""Tp / Tm−1,0 of a single-peaked spectrum; TAW 2002."""

_VON_KARMAN = 0.4
_SMOOTHEST_WATER = 2e-4  # m, roughness length
_OPEN_LAND = 0.03  # m, the roughness length that defines potential wind
_BLENDING_HEIGHT = 60.0  # m, where the wind no longer feels the surface right below it
_LEAST = 1e-9  # m/s and m; keeps the dimensionless fetch and depth defined


def bretschneider(wind_speed: Array, fetch: Array, depth: Array) -> tuple[Array, Array]:
    """The significant wave height (m) and period (s) for a wind speed at 10 m above open water."""
    speed = np.maximum(wind_speed, _LEAST)
    scale = speed**2 / GRAVITY
    fetch, depth = np.maximum(fetch, 0) / scale, np.maximum(depth, _LEAST) / scale
    height_limit, period_limit = np.tanh(0.530 * depth**0.75), np.tanh(0.833 * depth**0.375)
    height = 0.283 * scale * height_limit * np.tanh(0.0125 * fetch**0.42 / height_limit)
    period = 2.4 * np.pi * speed / GRAVITY * period_limit * np.tanh(0.077 * fetch**0.25 / period_limit)
    return height, period


@cache
def open_water_table() -> Array:
    """Rows of potential wind and wind at 10 m above open water, from 0 to 50 m/s.

    The potential wind is taken up a logarithmic profile over land to the blending height, and down again
    over water whose drag coefficient grows with the wind as Wu's (0.8 + 0.065 U10) / 1000.
    """
    potential = np.arange(51.0)
    aloft = potential * np.log(_BLENDING_HEIGHT / _OPEN_LAND) / np.log(10 / _OPEN_LAND)
    least_drag = (_VON_KARMAN / np.log(10 / _SMOOTHEST_WATER)) ** 2
    speed = potential
    for _ in range(30):
        drag = np.maximum((0.8 + 0.065 * speed) * 1e-3, least_drag)
        speed = aloft / (1 + np.sqrt(drag) / _VON_KARMAN * np.log(_BLENDING_HEIGHT / 10))
    return np.column_stack([potential, speed])


class Bretschneider(WrittenSite):
    """Waves that the wind raises over a fetch. They travel with the wind.

    Attributes:
        fetch: The effective fetch in m: one for each of `directions`, or one for all.
        bottom_level: The mean bed level along the fetch in m+NAP, likewise.
        directions: Wind directions in degrees from north. Between them, values are interpolated.
        wind: What `wind_speed` is: "potential" wind, "open-water" wind at 10 m, or the first column
            of these [wind speed, open-water wind] rows.

    Examples:
        >>> part = Bretschneider(fetch=5000, bottom_level=-4, wind="open-water")
        >>> loads = {"wind_speed": [30.0], "wind_direction": [270.0], "water_level": [0.0]}
        >>> part({name: np.array(x) for name, x in loads.items()})["significant_wave_height"].round(2)
        array([1.14])
    """

    fetch: NonNegativeFloat | tuple[NonNegativeFloat, ...]
    bottom_level: float | tuple[float, ...]
    directions: tuple[float, ...] = ()
    wind: Literal["potential", "open-water"] | tuple[tuple[float, float], ...] = "potential"

    @field_validator("directions")
    @classmethod
    def _check_directions(cls, directions: tuple[float, ...]) -> tuple[float, ...]:
        if len({direction % 360 for direction in directions}) < len(directions):
            raise InputError("a direction stands twice (0 and 360 are the same). Keep one.")
        return directions

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        for name in ("fetch", "bottom_level"):
            values = getattr(self, name)
            if isinstance(values, tuple) and (len(values) != len(self.directions) or not values):
                raise InputError(
                    f"{name} has {len(values)} values for {len(self.directions)} directions. "
                    "Give one for each of `directions`, or a single number."
                )
        if isinstance(self.wind, tuple) and (len(self.wind) < 2 or np.any(np.diff(self.wind, axis=0) <= 0)):
            raise InputError("wind needs two or more [wind speed, open-water wind] rows, both increasing.")
        return self

    @property
    def inputs(self) -> tuple[str, ...]:
        return "wind_speed", "wind_direction", "water_level"

    @property
    def outputs(self) -> tuple[str, ...]:
        return "significant_wave_height", "peak_period", "spectral_period", "wave_direction"

    def __call__(self, loads: Columns) -> dict[str, Array]:
        direction = loads["wind_direction"]
        depth = loads["water_level"] - self._towards(direction, self.bottom_level)
        wind = self._over_open_water(loads["wind_speed"])
        height, period = bretschneider(wind, self._towards(direction, self.fetch), depth)
        peak_period = PEAK_PER_SIGNIFICANT_PERIOD * period
        return {
            "significant_wave_height": np.where((depth <= 0) | (wind <= 0), 0.0, height),
            "peak_period": peak_period,
            "spectral_period": peak_period / PEAK_PER_SPECTRAL_PERIOD,
            "wave_direction": direction,
        }

    def range_warnings(self, loads: Columns) -> list[str]:
        table, speed = self._wind_table(), float(loads["wind_speed"][0])
        if table is None or speed <= table[-1, 0]:
            return []
        return [
            f"wind_speed is {speed:.4g} m/s at the design point, and the table of open-water wind "
            f"ends at {table[-1, 0]:g} m/s. It is extrapolated."
        ]

    def _towards(self, direction: Array, values: float | tuple[float, ...]) -> Array:
        if isinstance(values, tuple):
            return np.interp(direction, self.directions, values, period=360)
        return np.asarray(values, dtype=float)

    def _wind_table(self) -> Array | None:
        if self.wind == "open-water":
            return None
        return open_water_table() if self.wind == "potential" else np.array(self.wind)

    def _over_open_water(self, speed: Array) -> Array:
        if (table := self._wind_table()) is None:
            return speed
        (first, at_first), (before, at_before), (last, at_last) = table[[0, -2, -1]]
        above = np.maximum(speed - last, 0) * (at_last - at_before) / (last - before)
        below = np.minimum(speed - first, 0) * at_first / first if first > 0 else 0.0
        return np.interp(speed, *table.T) + above + below
