"""One sector for all winds from the land, for which a load table needs no separate model runs."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from reliab.base.values import Array, Columns
from reliab.core.site import Site
from reliab.files.sections import Context, Section

_OVER_THE_LAKE = (225.0, 247.5, 270.0, 292.5, 315.0, 337.5, 360.0)  # south-west to north, as in RIZA's delta model


@dataclass(frozen=True)
class LandWind(Site):
    """Gives `wind_sector`: the direction if it is one of `directions`, with north as 360, and else 0.

    Examples:
        >>> LandWind()({"wind_direction": np.array([90.0, 270.0, 0.0])})["wind_sector"].tolist()
        [0.0, 270.0, 360.0]
    """

    directions: tuple[float, ...] = _OVER_THE_LAKE

    @property
    def inputs(self) -> tuple[str, ...]:
        return ("wind_direction",)

    @property
    def outputs(self) -> tuple[str, ...]:
        return ("wind_sector",)

    def __call__(self, loads: Columns) -> dict[str, Array]:
        direction = _north_as_360(loads["wind_direction"])
        return {"wind_sector": np.where(np.isin(direction, _north_as_360(np.array(self.directions))), direction, 0.0)}


def _north_as_360(direction: Array) -> Array:
    return np.where(direction == 0, 360.0, direction)


class LandWindSection(Section):
    """The `[[site]]` table `land-wind`: one sector for all winds from the land.

    Attributes:
        directions: The wind directions over water, in degrees from north. Each keeps its own sector.
    """

    directions: tuple[float, ...] = Field(_OVER_THE_LAKE, min_length=1)

    def build(self, context: Context) -> LandWind:
        return LandWind(self.directions)
