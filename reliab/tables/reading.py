"""From a file to a table: its header, its rows, and what does not fit."""

import re
from array import array
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, compress, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from reliab.base.errors import InputError
from reliab.tables import layout
from reliab.tables.cells import DECIMAL_MARKS, is_number, quote
from reliab.tables.dates import DATE_ORDERS, is_date
from reliab.tables.layout import Row
from reliab.tables.table import Table
from reliab.tables.text import decode, read_bytes, read_text
from reliab.tables.workbook import is_workbook, workbook_rows

MAX_COLUMNS = 16_384  # as in Excel
MAX_CELLS = 50_000_000

_HEADER_SEARCH = 5000  # rows in which a header that stands too low is still recognised, to say so
_TOTALS = frozenset({"total", "totals", "totaal", "sum", "som", "average", "gemiddelde"})


def read_table(
    path: str | Path,
    *,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    header: bool | None = True,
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
            None lets the file decide.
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
        sheet_rows, remark = workbook_rows(content, source, sheet, expect)
        header = _has_header(iter(sheet_rows), expect) if header is None else header
        rows, separator = iter(sheet_rows), ""
    else:
        split = partial(
            layout.text_rows, decode(content, source), source, comments=comments, expect=expect, decimal=decimal
        )
        if header is None:
            header = _has_header(split(header=True)[0], expect, named=True) or _has_header(split(header=False)[0], ())
        (rows, separator), remark = split(header=header), ""
        del split
    del content

    sample = list(layout.first_rows(rows))
    if not sample:
        raise InputError(f"{source} is empty")
    if header:
        rows = _with_header_in_reach(sample, rows, source, expect)
    names, units, start = _named_columns(sample, source, expect) if header else _bare_columns(sample, source)
    notes = tuple(" ".join(filter(None, row.cells)) for row in sample[:start])
    expected = set(map(layout.fold, expect))
    wanted = [others or layout.fold(name) in expected for name in names]
    beside: list[int] = []
    body = _within_table(chain(sample[start:], rows), names, beside)
    lines, cells, faults = _body(body, wanted, separator, source)
    aside = f"{source}: the cells to the right of the table, from row {beside[0]}, are not read" if beside else ""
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
        remarks=tuple(filter(None, [remark, aside])),
        unnamed=frozenset(number for number, position in enumerate(kept) if not names[position]),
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


def _has_header(rows: Iterator[Row], expect: Collection[str], named: bool = False) -> bool:
    """Whether the columns have names; with `named`, whether one of those is expected."""
    sample = list(layout.first_rows(rows))
    position = layout.find_header(sample, expect)
    if named and (position is None or not layout.matches(sample[position].cells, expect)):
        return False
    return layout.is_header(sample, position, expect)


def _with_header_in_reach(
    sample: list[Row], rows: Iterator[Row], source: str, expect: Collection[str]
) -> Iterator[Row]:
    """The rows after the sample. Refuses a table whose header stands among those rather than in the sample."""
    if not expect or any(layout.matches(row.cells, expect) for row in sample):
        return rows
    further = list(islice(rows, _HEADER_SEARCH))
    for row in further:
        # The separator was chosen from the rows above, and need not be that of the table.
        words = re.split(r"[;,\t]", ";".join(row.cells))
        if not row.comment and layout.matches(words, expect) and not any(map(is_number, words)):
            raise InputError(
                f"{source}: the header seems to stand in row {row.line}, and the limit is {layout.SAMPLE_ROWS} rows "
                "above it; remove those rows"
            )
    return chain(further, rows)


def _named_columns(sample: list[Row], source: str, expect: Collection[str]) -> tuple[list[str], list[str], int]:
    """The columns' names and units, and the position of the first row of data."""
    position = layout.find_header(sample, expect)
    if position is None:
        raise InputError(f"{source} has no header; put a row with the names of the columns above the data")
    names = sample[position].cells
    names = names[: layout.width(names)]
    units = list(map(layout.unit_in, names))
    below = [row.cells for row in sample[position + 1 : position + 3]]
    if len(below) < 2 or len(below[0]) < len(names) or not layout.describes_columns(below[0]):
        return names, units, position + 1
    if layout.is_units_row(below[0]):
        units = [own or cell.strip("[]()") for own, cell in zip(units, below[0], strict=False)]
    return names, units, position + 2


def _bare_columns(sample: list[Row], source: str) -> tuple[list[str], list[str], int]:
    for position, row in enumerate(sample):
        filled = [cell for cell in row.cells if cell]
        if row.comment or filled[0].endswith(":") or (position + 1 < len(sample) and _counts_rows(sample, position)):
            continue
        if is_number(filled[0]) or is_date(filled[0]) or 2 * sum(map(is_number, filled)) >= len(filled):
            return [""] * layout.width(row.cells), [""] * layout.width(row.cells), position
    raise InputError(f"{source} holds no rows of numbers")


def _counts_rows(sample: list[Row], position: int) -> bool:
    """Whether a row is a lone whole number above a wider table, as Fortran programs write its length."""
    cells = sample[position].cells
    return layout.width(cells) == 1 and cells[0].isdecimal() and layout.width(sample[position + 1].cells) > 1


def _within_table(rows: Iterator[Row], names: list[str], beside: list[int]) -> Iterator[Row]:
    """The rows without what stands to the right of an empty column; `beside` gets the first line that had any."""
    count = len(names)
    for row in rows:
        if len(row.cells) > count + 1 and not row.comment and not row.cells[count] and any(row.cells[count:]):
            beside[:] = beside or [row.line]
            if any(row.cells[:count]):
                yield row._replace(cells=row.cells[:count])
        else:
            yield row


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
