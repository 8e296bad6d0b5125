"""Wave transmission over a dam or breakwater in front of the dike (Dutch: dam, havendam)."""

from typing import Literal

import numpy as np

from reliab.base.values import Array, Columns
from reliab.files.written_site import WrittenSite

_GODA = {"caisson": (2.2, 0.40), "vertical-wall": (1.8, 0.10), "rubble-mound": (2.6, 0.15)}  # α and β


class Dam(WrittenSite):
    """A dam that lowers the waves and leaves their period and direction alone.

    Goda's formula: Kt = ½ (1 − sin(π/2 · (Rc/Hs + β)/α)), from 1 over a deep dam to 0 behind a high one.

    Attributes:
        level: Of the dam's crest, in m+NAP.
        construction: Sets α and β, as in the dam module of the Hydra models.
    """

    level: float
    construction: Literal["caisson", "vertical-wall", "rubble-mound"] = "rubble-mound"

    @property
    def inputs(self) -> tuple[str, ...]:
        return "water_level", "significant_wave_height"

    @property
    def outputs(self) -> tuple[str, ...]:
        return ("significant_wave_height",)

    def __call__(self, loads: Columns) -> dict[str, Array]:
        alpha, beta = _GODA[self.construction]
        height = np.maximum(loads["significant_wave_height"], 0)
        relative_freeboard = (self.level - loads["water_level"]) / np.maximum(height, 1e-12)
        transmission = 0.5 * (1 - np.sin(np.pi / 2 * np.clip((relative_freeboard + beta) / alpha, -1, 1)))
        return {"significant_wave_height": transmission * height}
