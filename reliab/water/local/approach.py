"""What lies between open water and the toe of a dike: a dam, then a sloping foreshore."""

from dataclasses import dataclass

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.water.local.dam import Dam
from reliab.water.local.shoaling import across_foreshore

FULL_ENTRY, NO_ENTRY = 80.0, 90.0  # degrees from the normal between which waves cease to enter
STEEPEST_FORESHORE = 1 / 10
_LAST_STEP = 1.0  # m; Hydra-NL's module takes the losses of one more step of its grid, at the depth of the toe


@dataclass(frozen=True)
class Approach:
    """A dam and a foreshore, which change the waves as Hydra-NL's dam and foreshore module does.

    Waves from 80° to 90° off the normal fade out, and those from further round do not enter.

    Args:
        dam: At the seaward end of the foreshore.
        foreshore: (x, level) points in m and m+NAP, with x increasing landward; none, or two or more.
    """

    dam: Dam | None = None
    foreshore: tuple[tuple[float, float], ...] = ()

    def __post_init__(self) -> None:
        if len(self.foreshore) == 1 or (np.diff([x for x, _ in self.foreshore]) <= 0).any():
            raise InputError("a foreshore has two or more points, each landward of the one before it.")

    def at_toe(self, water_level: Array, height: Array, peak_period: Array, angle: Array) -> tuple[Array, Array]:
        """The significant wave height (m) and the angle to the normal (degrees) at the toe, from those offshore.

        The arrays are equally long. The water level (m+NAP) and the period (s) stay as they are.
        """
        angle = angle - 360 * np.rint(angle / 360)
        entering = np.clip((NO_ENTRY - np.abs(angle)) / (NO_ENTRY - FULL_ENTRY), 0, 1)
        if self.dam is not None:
            (height,) = self.dam({"water_level": water_level, "significant_wave_height": height}).values()
        if self.foreshore:
            x, level = self.foreshore[-1]
            points = *self.foreshore, (x + _LAST_STEP, level)
            height, angle = across_foreshore(points, water_level, height * np.sign(entering), peak_period, angle)
        return entering * height, angle

    def warnings(self) -> list[str]:
        """A sentence if the foreshore is steeper than the wave model is meant for."""
        run, rise = np.diff(np.reshape(self.foreshore, (-1, 2)), axis=0).T
        steepest = np.max(np.abs(rise) / run, initial=0)
        if steepest <= STEEPEST_FORESHORE * 1.001:
            return []
        return [f"The foreshore has a slope of 1:{1 / steepest:.3g}. Hydra-NL takes none steeper than 1:10."]
