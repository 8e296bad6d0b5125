"""Depth limitation of waves on a foreshore (Dutch: voorland)."""

import numpy as np
from pydantic import PositiveFloat

from reliab.base.values import Array, Columns
from reliab.files.written_site import WrittenSite


class Foreshore(WrittenSite):
    """A flat foreshore, a wavelength long or more, over which waves break: Hs ≤ breaker index × depth.

    The period and direction stay as they are.

    Attributes:
        level: Of the foreshore, in m+NAP.
        breaker_index: The largest ratio of significant wave height to depth.
    """

    level: float
    breaker_index: PositiveFloat = 0.5

    @property
    def inputs(self) -> tuple[str, ...]:
        return "water_level", "significant_wave_height"

    @property
    def outputs(self) -> tuple[str, ...]:
        return ("significant_wave_height",)

    def __call__(self, loads: Columns) -> dict[str, Array]:
        highest = self.breaker_index * np.maximum(loads["water_level"] - self.level, 0)
        return {"significant_wave_height": np.minimum(loads["significant_wave_height"], highest)}
