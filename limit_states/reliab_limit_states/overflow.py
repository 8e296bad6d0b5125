"""Overflow (Dutch: overloop)."""

from reliab import limit_state
from reliab.extend import Array


@limit_state(
    "overflow",
    units={"water_level": "m+NAP", "crest_level": "m+NAP", "Z": "m"},
    descriptions={"water_level": "Still water level at the dike", "crest_level": "Level of the crest"},
    level="crest_level",
    vectorized=True,
)
def overflow(water_level: Array, *, crest_level: float) -> Array:
    """The crest of a dike against the still water level.

    Z = crest_level − water_level, in m.

    Args:
        water_level: The still water level at the dike, in m+NAP.
        crest_level: In m+NAP.
    """
    return crest_level - water_level
