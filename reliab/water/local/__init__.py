"""Site parts: from regional loads to the water level and the waves at the toe of the dike."""

from reliab.water.local.approach import Approach
from reliab.water.local.dam import Dam
from reliab.water.local.foreshore import Foreshore
from reliab.water.local.profile_file import ProfileFile, read_profile
from reliab.water.local.uncertainty import NormalInClasses
from reliab.water.local.wave_growth import GRAVITY, PEAK_PER_SPECTRAL_PERIOD, Bretschneider

__all__ = [
    "GRAVITY",
    "PEAK_PER_SPECTRAL_PERIOD",
    "Approach",
    "Bretschneider",
    "Dam",
    "Foreshore",
    "NormalInClasses",
    "ProfileFile",
    "read_profile",
]
