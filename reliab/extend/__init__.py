"""What any plug-in may use beside `reliab` itself: array types, checked settings, messages and tables."""

from reliab.base.errors import unknown
from reliab.base.settings import Settings
from reliab.base.values import Array, Columns, Mask
from reliab.display.blocks import Table, formatted
from reliab.tables import read_table

__all__ = ["Array", "Columns", "Mask", "Settings", "Table", "formatted", "read_table", "unknown"]
