"""Tables of how often a value is exceeded: plain ones, Hydra-NL's frequency lines and Hydra-Ring's design tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.tables.cells import is_number
from reliab.tables.layout import fold
from reliab.tables.reading import read_table
from reliab.tables.table import Table
from reliab.tables.text import read_text

_PROBABILITY = re.compile(r"prob|kans|^p$|^exceedance$")
_FREQUENCY = re.compile(r"freq|per_(year|jaar)")
_RETURN_PERIOD = re.compile(r"return_period|terugkeer|herhalingstijd|^t$")
_DESIGN_TABLE = re.compile(r"value\W+failure probability\W+return period", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Exceedance:
    """Rising values, and the probability that each is exceeded.

    Attributes:
        frequencies: Per year, if the table is about a year. The probabilities are then those of the year's
            highest value, 1 − exp(−frequency), and a return period is 1 / frequency.
    """

    values: Array
    probabilities: Array
    frequencies: Array | None = None


def read_exceedance(path: str | Path, *, decimal: str | None = None, sheet: str | None = None) -> Exceedance:
    """Read values with their exceedance probabilities, frequencies or return periods.

    The header says which. Without one the second column holds probabilities, unless the first line is the number
    of rows: that is Hydra-NL's hfreq.txt or ffq.txt, with frequencies per year.
    """
    if counted := _counted_rows(path):
        table, given = counted
        return _checked(table, given[:, 0], given[:, 1], "frequency")
    designed = _is_design_table(path)
    table = read_table(path, decimal=decimal, sheet=sheet, header=False if designed else None)
    if len(table.columns) < 2:
        raise InputError(f"{path} needs two columns: a value, and the probability that it is exceeded")
    if designed:
        return _checked(table, table.numbers(0), table.numbers(1), "annual probability")
    column, kind = _rate_column(table)
    values = table.numbers(next(position for position in range(len(table.columns)) if position != column))
    return _checked(table, values, table.numbers(column), kind)


def frequency_line_text(levels: Sequence[float], frequencies: Sequence[float]) -> str:
    """The layout of Hydra-NL's hfreq.txt: the number of rows, then rising levels with their frequencies per year."""
    rows = [f"{level:11.6f}     {frequency:.7E}" for level, frequency in sorted(zip(levels, frequencies, strict=True))]
    return "\n".join([f"{len(rows):5d}", *rows]) + "\n"


def _first_lines(path: str | Path) -> list[str]:
    if Path(path).suffix.lower() == ".xlsx":
        return []
    return [line for line in read_text(path).split("\n", 50)[:50] if line.strip(" \t;,")]


def _is_design_table(path: str | Path) -> bool:
    return any(map(_DESIGN_TABLE.search, _first_lines(path)))


def _counted_rows(path: str | Path) -> tuple[Table, Array] | None:
    """The rows below a line that holds only their number."""
    lines = (line.strip(" \t;,") for line in _first_lines(path))
    first = next((line for line in lines if is_number(line.replace(";", " ").split()[0].split(",")[0])), "")
    if not first.isdecimal():
        return None
    table = read_table(path, header=False)
    if len(table) != int(first) or len(table.columns) != 2:
        raise InputError(
            f"{path} begins as a frequency line of Hydra-NL with {first} rows of a level and a frequency, but has "
            f"{len(table)} rows of {len(table.columns)} cells. It may be cut short; else mend its first line"
        )
    return table, table.matrix()


def _rate_column(table: Table) -> tuple[int, str]:
    for pattern, kind in ((_PROBABILITY, "probability"), (_FREQUENCY, "frequency"), (_RETURN_PERIOD, "return period")):
        for position, name in enumerate(map(fold, table.columns)):
            if pattern.search(name):
                return position, kind
    return 1, "probability"


def _checked(table: Table, values: Array, given: Array, kind: str) -> Exceedance:
    order = np.argsort(values, kind="stable")
    with np.errstate(divide="ignore"):
        rates = 1 / given if kind == "return period" else given
    highest = {"probability": 1, "annual probability": np.nextafter(1, 0)}.get(kind, np.finfo(float).max)
    for row in np.flatnonzero((rates < 0) | (rates > highest))[:1]:
        raise InputError(
            f"{table.place(row)}: {given[row]:g} cannot be a {kind}. The value comes first; the header may call "
            "the second column probability, frequency or return_period"
        )
    for step in np.flatnonzero((np.diff(values[order]) == 0) | (np.diff(rates[order]) > 0))[:1]:
        low, high = order[step : step + 2]
        raise InputError(
            f"{table.place(high)}: {values[high]:g} has the {kind} {given[high]:g}, and {values[low]:g} in row "
            f"{table.lines[low]} has {given[low]:g}. Each value stands once, and a higher one cannot be exceeded "
            "more often; see whether two were swapped"
        )
    values, rates = values[order], rates[order]
    if kind == "probability":
        return Exceedance(values, rates)
    frequencies = -np.log1p(-rates) if kind == "annual probability" else rates
    return Exceedance(values, -np.expm1(-frequencies), frequencies)
