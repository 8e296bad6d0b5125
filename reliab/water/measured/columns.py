"""Which column of a user's table holds which quantity, and in what unit."""

import re
from collections.abc import Collection, Sequence

from reliab.base.errors import InputError
from reliab.tables import Table
from reliab.tables.cells import is_number
from reliab.tables.layout import fold
from reliab.tables.units import normal_unit
from reliab.water.measured.choice import Conventions
from reliab.water.measured.series import DISCHARGE, LEVEL, QUANTITIES, WIND_DIRECTION, WIND_SPEED, Quantity

HEADERS = {
    LEVEL.name: "sea_level water_level waterlevel lake_level level h waterstand waterhoogte zeewaterstand meerpeil "
    "wathte",
    DISCHARGE.name: "discharge afvoer debiet streamflow q",
    WIND_SPEED.name: "wind_speed windspeed wind windsnelheid speed windshd",
    WIND_DIRECTION.name: "wind_direction winddirection wind_dir direction windrichting richting windrtg",
}
VALUE_HEADERS = ("value", "waarde", "meting", "meetwaarde", "measurement", "observed", "original")
_UNIT_HEADERS = ("unit", "eenheid")
_UNIT_KEY = re.compile(r"(^|_)(units?|eenheid)(_of_measure)?$")
_QUANTITY_KEY = re.compile(r"^(parameter(_name)?|grootheid|quantity|variable|unit)$")
_FLAG = re.compile(r"(^|_)(flags?|state|status|quality|kwaliteit|qc|code|cd)($|_)")
_SAMPLE = 1000  # rows in which a column of numbers shows itself


def value_columns(table: Table, taken: Collection[int], conventions: Conventions) -> list[tuple[Quantity, int]]:
    """Which column holds which quantity: by `--column`, by its name, or because it is the only one."""
    chosen = table.position(conventions.column) if conventions.column and conventions.column in table else None
    free = [position for position in range(len(table.columns)) if position not in taken]
    found: dict[str, list[int]] = {}
    for position in free:
        if quantity := _quantity_by_name(table.columns[position]):
            found.setdefault(quantity.name, []).append(position)
    numeric = _numeric(table, free)
    if chosen is None and not conventions.column and found.keys() <= {WIND_DIRECTION.name}:
        called_value = [position for position in free if fold(table.columns[position]) in VALUE_HEADERS]
        chosen = next((each[0] for each in (called_value, [] if found else numeric) if len(each) == 1), None)
    if chosen is not None:
        found = {name: positions for name, positions in found.items() if name.startswith("wind")}
        found[_quantity_of(table, chosen, conventions).name] = [chosen]

    unknown = set(numeric).difference(*found.values()) if chosen is None else set()
    only_wind = all(name.startswith("wind") for name in found)
    if conventions.column and chosen is None and not (found and only_wind):
        table.position(conventions.column)  # refuses it, and names the columns that there are
    if not found or max(map(len, found.values())) > 1 or (only_wind and unknown and not conventions.column):
        names = ", ".join(repr(table.columns[position]) for position in free[:30])
        raise InputError(
            f"{table.source}: cannot tell which of {names or 'its columns'} to take. Choose one with "
            f"--column, or call them {', '.join(HEADERS)}"
        )
    return [(quantity, found[quantity.name][0]) for quantity in QUANTITIES if quantity.name in found]


def quantity_in(text: str) -> Quantity | None:
    """The quantity that a description such as `debiet Lobith 8h` mentions first."""
    words = f"_{re.sub(r'[^a-z]+', '_', text.lower())}_"
    mentions = {
        (words.find(f"_{name}_"), -len(name)): quantity  # "wind direction" goes before "wind"
        for quantity in QUANTITIES
        for name in HEADERS[quantity.name].split()
        if f"_{name}_" in words and len(name) > 1 and name != "speed"
    }
    return mentions[min(mentions)] if mentions else _quantity_by_name(text)


def stated_unit(table: Table, position: int, quantity: Quantity) -> str:
    """The unit that the header, a row or a column of units, or a line above the table gives."""
    if unit := table.units[position].strip("-") or _split_unit(table.columns[position], quantity)[1]:
        return unit
    units = set().union(*(cells for name, cells in table.by_name() if name in _UNIT_HEADERS)) - {""}
    if len(units) > 1:
        raise InputError(f"{table.source} mixes the units {', '.join(sorted(units)[:5])}; keep one")
    above = (value for key, value in table.preamble.items() if _UNIT_KEY.search(key) and not quantity_in(value))
    unit = "".join(units) or next(above, "")
    return unit if quantity is LEVEL or normal_unit(unit) in quantity.factors else ""


def _numeric(table: Table, positions: Sequence[int]) -> list[int]:
    """The columns of numbers, without quality flags and without a short table that stands beside the series."""
    step = len(table) // _SAMPLE + 1
    counts = {
        position: sum(map(is_number, table.cells[position][::step]))
        for position in positions
        if not _FLAG.search(fold(table.columns[position]))
    }
    return [position for position, count in counts.items() if count > max(counts.values()) / 20]


def _quantity_by_name(column: str) -> Quantity | None:
    return next((q for q in QUANTITIES if _split_unit(column, q)[0] in HEADERS[q.name].split()), None)


def _quantity_of(table: Table, position: int, conventions: Conventions) -> Quantity:
    """The quantity in a column: by its name, its unit, the lines above the table or `--name`; else a level."""
    unit = normal_unit(conventions.unit or stated_unit(table, position, LEVEL))
    by_unit = next((quantity for quantity in QUANTITIES if unit in quantity.factors), None)
    above = " ".join(value for key, value in table.preamble.items() if _QUANTITY_KEY.match(key))
    column = table.columns[position]
    described = (quantity_in(text) for text in (column, above, conventions.name or ""))
    return _quantity_by_name(column) or by_unit or next(filter(None, described), LEVEL)


def _split_unit(column: str, quantity: Quantity) -> tuple[str, str]:
    """The name and the unit in a header such as `level_cm`."""
    name = fold(column).removesuffix("_nap")
    stem, _, suffix = name.rpartition("_")
    return (stem, suffix) if stem and normal_unit(suffix) in quantity.factors else (name, "")
