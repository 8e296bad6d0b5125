"""From a file to a table: its header, its rows, and what does not fit."""

from array import array
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import chain, compress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reliab.base.errors import InputError
from reliab.tables import layout
from reliab.tables.cells import DECIMAL_MARKS, is_number, quote
from reliab.tables.dates import DATE_ORDERS
from reliab.tables.layout import Row
from reliab.tables.table import Table
from reliab.tables.text import decode, read_bytes, read_text
from reliab.tables.workbook import is_workbook, workbook_rows

MAX_COLUMNS = 16_384  # as in Excel
MAX_CELLS = 50_000_000

_TOTALS = frozenset({"total", "totals", "totaal", "sum", "som", "average", "gemiddelde"})


def read_table(
    path: str | Path,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    header: bool = True,
    comments: str = "#",
    expect: Collection[str] = (),
    others: bool = True,
    strict: bool = True,
    flags: bool = False,
) -> Table:
    """Read a text file or an xlsx workbook, as people save them.

    Args:
        decimal: "." or ",". Needed only where the file does not settle a cell such as `1,250`.
        date_order: "dmy" or "mdy". Needed only where the file does not settle `03-04-1990`.
        sheet: The sheet of a workbook; by default the first that holds an expected name, or else anything.
        header: Whether the columns have names. If not, the table starts at the first number.
        comments: The characters that start a comment line in a text file.
        expect: Names that the header may hold. They tell it from a title where the layout does not.
        others: Whether to keep the columns that `expect` does not name.
        strict: Whether a row that does not fit the header is an error, or is left in `Table.faults`.
        flags: Whether messages name these options as flags of the command line.
    """
    if decimal not in (None, *DECIMAL_MARKS):
        raise InputError(f'the decimal mark is "." or ",", not {decimal!r}')
    if date_order not in (None, *DATE_ORDERS):
        raise InputError(f'the order of dates is "dmy" (day first) or "mdy" (month first), not {date_order!r}')
    source, content = str(path), read_bytes(path)
    if is_workbook(content):
        rows, separator = iter(workbook_rows(content, source, sheet, expect)), ""
    else:
        rows, separator = layout.text_rows(
            decode(content, source), source, header=header, comments=comments, expect=expect, decimal=decimal
        )
    del content

    sample = list(layout.first_rows(rows))
    if not sample:
        raise InputError(f"{source} is empty")
    names, units, start = _named_columns(sample, source, expect) if header else _bare_columns(sample, source)
    notes = tuple(" ".join(filter(None, row.cells)) for row in sample[:start])
    expected = set(map(layout.fold, expect))
    wanted = [others or layout.fold(name) in expected for name in names]
    lines, cells, faults = _body(chain(sample[start:], rows), wanted, separator, source)
    # A column with neither a name nor a value is a margin.
    kept = [position for position in cells if names[position] or any(cells[position])]
    table = Table(
        source=source,
        columns=tuple(names[position] or str(number) for number, position in enumerate(kept, start=1)),
        units=tuple(units[position] for position in kept),
        notes=notes,
        lines=lines,
        cells=[cells[position] for position in kept],
        faults=faults,
        separator=separator,
        decimal=decimal,
        date_order=date_order,
        flags=flags,
    )
    if strict and faults:
        row = min(faults)
        raise InputError(f"{table.place(row)}: {faults[row]}")
    return table


def read_numbers(path: str | Path, comments: str) -> NDArray[np.float64]:
    """The numbers of a table without a header. Plain ones between blanks skip the search for a layout."""
    with suppress(ValueError):  # an InputError too, which `read_table` raises again
        lines = read_text(path).splitlines()
        numbers = np.array([line.split() for line in lines if line.strip()[:1] not in comments], float)
        if numbers.ndim == 2 and np.isfinite(numbers).all():
            return numbers
    return read_table(path, header=False, comments=comments).matrix()


def _named_columns(sample: list[Row], source: str, expect: Collection[str]) -> tuple[list[str], list[str], int]:
    """The columns' names and units, and the position of the first row of data."""
    position = layout.find_header(sample, expect)
    if position is None:
        raise InputError(f"{source} has no header; put a row with the names of the columns above the data")
    names = sample[position].cells
    names = names[: layout.width(names)]
    units = list(map(layout.unit_in, names))
    below = [row.cells for row in sample[position + 1 : position + 3]]
    if len(below) == 2 and len(below[0]) >= len(names) and layout.is_units_row(below[0]):
        return (
            names,
            [own or cell.strip("[]()") for own, cell in zip(units, below[0], strict=False)],
            position + 2,
        )
    return names, units, position + 1


def _bare_columns(sample: list[Row], source: str) -> tuple[list[str], list[str], int]:
    for position, row in enumerate(sample):
        filled = [cell for cell in row.cells if cell]
        if not row.comment and (is_number(filled[0]) or 2 * sum(map(is_number, filled)) >= len(filled)):
            return [""] * layout.width(row.cells), [""] * layout.width(row.cells), position
    raise InputError(f"{source} holds no rows of numbers")


def _body(
    rows: Iterator[Row], wanted: list[bool], separator: str, source: str
) -> tuple[Sequence[int], dict[int, list[str]], dict[int, str]]:
    """The line of each row, the cells of the wanted columns, and what is wrong with rows that do not fit."""
    count = len(wanted)
    if count > MAX_COLUMNS:
        raise InputError(f"{source} has {count:,} columns; the limit is {MAX_COLUMNS:,}")
    lines = array("q")
    flat: list[str] = []
    faults = {}
    label = ""
    for line, cells, comment in rows:
        if comment:
            continue
        if len(cells) != count:
            if fault := _misfit(layout.width(cells), count, separator):
                faults[len(lines)] = fault
            cells = cells + [""] * (count - len(cells))
        lines.append(line)
        flat += compress(cells, wanted)
        label = cells[0]
        if len(flat) > MAX_CELLS:
            raise InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells")
    if not lines:
        raise InputError(f"{source} has no rows of data below its header")
    if len(lines) > 1 and label.casefold().rstrip(":") in _TOTALS:
        faults[len(lines) - 1] = f"{quote(label)} looks like a summary of the rows above; remove it"
    positions = list(compress(range(count), wanted))
    return lines, {position: flat[n :: len(positions)] for n, position in enumerate(positions)}, faults


def _misfit(filled: int, count: int, separator: str) -> str | None:
    found = f"the row has {filled} cells and the table {count} columns"
    if filled > count and separator == ",":
        return f"{found}; with decimal commas, separate the cells by semicolons or put them in quotes"
    if filled > count:
        return f"{found}; give each column a name, and put text that holds the separator in quotes"
    if separator.startswith(layout.BLANKS):
        return f"{found}, so a value is missing; fill it in or remove the row"
    return None  # its last cells are empty
