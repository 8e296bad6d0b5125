"""Tables with time along both sides, such as a row for each day and a column for each year."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from reliab.base.errors import InputError
from reliab.tables.cells import is_missing, quote
from reliab.tables.dates import month_number
from reliab.tables.table import Table

_ACROSS = {
    "year": re.compile(r"((1[6-9]|2[0-3])\d\d ){2,}"),
    "day": re.compile("".join(f"0?{day} " for day in range(1, 32))),
    "hour": re.compile(r"(0?0 )?" + "".join(f"0?{hour} " for hour in range(1, 24)) + r"(24 )?|(\d\d?:\d\d(:00)? ){2,}"),
}
_DOWN = {"year": "a month and a day", "day": "a year and a month", "hour": "a date"}


def stacked(table: Table) -> Table:
    """The values below one another in the columns `date` and `value`; any other table as it is.

    The columns may be years, the days of a month or the hours of a day. A label that stands only on the first
    of its rows holds for those below. Of several tables under one header, the longest is taken.
    """
    across = [position for position, name in enumerate(table.columns) if _is_period(table, position, name)]
    header = "".join(f"{table.columns[position]} " for position in across)
    kind = next((kind for kind, pattern in _ACROSS.items() if pattern.fullmatch(header)), None)
    if kind is None or not across[0]:
        return table
    table = _longest_block(table, across)
    labels = zip(*map(_filled_down, table.cells[: across[0]]), strict=True)
    down = [" ".join(row).strip().removesuffix(" 00:00:00") for row in labels]
    pairs = [] if kind == "hour" else _pairs(table, down, kind)

    stamps, values, lines, impossible = [], [], [], []
    for position in across:
        for row, stamp in enumerate(_stamps(kind, table.columns[position], down, pairs)):
            cell = table.cells[position][row]
            if kind == "hour" or _exists(stamp):
                stamps.append(stamp)
                values.append(cell)
                lines.append(table.lines[row])
            elif not is_missing(cell):
                impossible.append(f"{stamp} (row {table.lines[row]})")
    remarks = table.remarks
    if impossible:
        remarks += (
            f"{table.source} has values on days that do not exist, which are left out: {', '.join(impossible[:5])}. "
            "The values after them may stand a day out",
        )
    named = replace(table, columns=("date", "value"), units=("", ""), unnamed=frozenset(), remarks=remarks)
    return replace(named, cells=[stamps, values], lines=lines)


def _is_period(table: Table, position: int, name: str) -> bool:
    """Whether the header gives a number or a time of day. A column without a name is called by its number."""
    return position not in table.unnamed and re.fullmatch(r"\d{1,4}|\d\d?:\d\d(:00)?", name) is not None


def _filled_down(cells: Sequence[str]) -> Iterator[str]:
    above = ""
    for cell in cells:
        yield (above := cell or above)


def _longest_block(table: Table, across: list[int]) -> Table:
    headers = [row for row in range(len(table)) if all(table.cells[p][row] == table.columns[p] for p in across)]
    rows = max((range(above + 1, below) for above, below in pairwise([-1, *headers, len(table)])), key=len)
    if not rows:
        raise InputError(f"{table.source} has no rows of data below its header")
    if not headers:
        return table
    remark = f"{table.source} holds several tables; the longest is read, from row {table.lines[rows[0]]}"
    return replace(table.take(rows), remarks=(*table.remarks, remark))


def _pairs(table: Table, down: list[str], kind: str) -> list[tuple[int, int]]:
    """The (month, day) or (year, month) of each row, in whichever order the file has them."""
    pairs = []
    for row, label in enumerate(down):
        words = re.findall(r"\d+|[^\W\d_]+", label)
        if kind == "year" and len(words) == 3 and len(words[0]) == 4:  # a spreadsheet adds a year to "1 jan"
            del words[0]
        numbers = [int(word) if word.isdecimal() and len(word) < 5 else month_number(word) for word in words]
        if len(numbers) != 2 or not all(numbers):
            raise InputError(
                f"{table.place(row)}: the table has a column for each {kind}, so a row begins with {_DOWN[kind]}, "
                f"not with {quote(label)}. Remove such rows, or put the values in one column beside their dates"
            )
        pairs.append((numbers[0], numbers[1]))
    first_is_month = max(first for first, _ in pairs) <= 12
    return pairs if first_is_month == (kind == "year") else [(second, first) for first, second in pairs]


def _stamps(kind: str, name: str, down: list[str], pairs: list[tuple[int, int]]) -> Iterator[str]:
    if kind == "hour":
        return (f"{day} {name}" for day in down)
    parts = ((int(name), *pair) if kind == "year" else (*pair, int(name)) for pair in pairs)
    return (f"{year:04}-{month:02}-{day:02}" for year, month, day in parts)


def _exists(stamp: str) -> bool:
    try:
        date.fromisoformat(stamp)
    except ValueError:
        return False
    return True
