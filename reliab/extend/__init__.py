"""What any plug-in may use beside `reliab` itself: array types, checked settings, messages and tables.

`Array` is a NumPy array of floats, and `Mask` one of booleans.
"""

from reliab.base.errors import unknown
from reliab.base.settings import InputFile, Settings
from reliab.base.values import Array, Columns, Mask
from reliab.display.blocks import Table, formatted
from reliab.probability.fragility import FragilityCurve
from reliab.tables import read_table

__all__ = [
    "Array",
    "Columns",
    "FragilityCurve",
    "InputFile",
    "Mask",
    "Settings",
    "Table",
    "formatted",
    "read_table",
    "unknown",
]
