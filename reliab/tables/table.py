"""A table that has been read: its cells as text, and its columns as numbers or times."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from functools import cached_property
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from reliab.base.errors import InputError
from reliab.tables.cells import GAP_CODES, AmbiguousCellError, CellError, decimal_marks, is_missing, parse_number, quote
from reliab.tables.dates import date_orders, parse_time, to_utc
from reliab.tables.layout import fold, key_and_value, spelling
from reliab.tables.units import differ_in_size

Column = str | int


@dataclass(frozen=True, eq=False)
class Table:
    """Columns are found by name, in any letter case or spacing, or by position from 0."""

    source: str
    columns: tuple[str, ...]
    units: tuple[str, ...]  # from the header or the row below it; empty where the file gives none
    notes: tuple[str, ...] = field(repr=False)  # the title and the comments above the data
    lines: Sequence[int] = field(repr=False)  # where each row stands in the file
    cells: Sequence[Sequence[str]] = field(repr=False)  # column by column
    faults: Mapping[int, str] = field(repr=False)  # what is wrong with a row as a whole
    separator: str
    decimal: str | None
    date_order: str | None
    flags: bool  # whether messages name an option as a flag of the command line
    remarks: tuple[str, ...] = ()  # choices that the reader made, to tell the user
    unnamed: frozenset[int] = frozenset()  # the positions of the columns that are called by their number

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return fold(name) in self._positions

    @cached_property
    def preamble(self) -> dict[str, str]:
        """What the lines such as `Station: Vlissingen` above the table say, by their folded keys."""
        return dict(filter(None, map(key_and_value, reversed(self.notes))))

    @property
    def has_names(self) -> bool:
        """Whether the file has a header."""
        return len(self.unnamed) < len(self.columns)

    def by_name(self) -> Iterator[tuple[str, Sequence[str]]]:
        """Each column's folded name, and its cells."""
        return zip(map(fold, self.columns), self.cells, strict=True)

    def groups(self, columns: Sequence[Sequence[str]]) -> dict[tuple[str, ...], Sequence[int]]:
        """The rows that go with each combination of cells in some columns, letter case and spacing aside."""
        if all(len(set(cells)) == 1 for cells in columns):
            return {tuple(cells[0] for cells in columns): range(len(self))}
        groups = defaultdict(list)
        for row, key in enumerate(zip(*map(_as_first_spelled, columns), strict=True)):
            groups[key].append(row)
        return dict(groups)

    def take(self, rows: Sequence[int]) -> "Table":
        """The same table with only these rows."""
        if len(rows) == len(self):
            return self
        faults = {new: self.faults[row] for new, row in enumerate(rows) if row in self.faults}
        cells = [[column[row] for row in rows] for column in self.cells]
        return replace(self, lines=[self.lines[row] for row in rows], cells=cells, faults=faults)

    def position(self, column: Column) -> int:
        """Where a column stands. Letter case counts only between columns that differ in nothing else."""
        if isinstance(column, int):
            if column >= len(self.columns):
                raise InputError(f"{self.source} has {len(self.columns)} columns; {column + 1} are needed")
            return column
        found = self._positions.get(fold(column), [])
        found = [position for position in found if self.columns[position] == column] or found
        if not found:
            names = ", ".join(map(quote, self.columns[:30]))
            raise InputError(f"{self.source} has no column {column!r}; its columns are {names}")
        if len(found) > 1:
            raise InputError(
                f"{self.source}: columns {found[0] + 1} and {found[1] + 1} are both called {column!r}; "
                "rename or remove one"
            )
        return found[0]

    def place(self, row: int, column: Column | None = None) -> str:
        """Where a row (counted from 0) or a cell stands, for a message."""
        place = f"{self.source}, row {self.lines[row]}"
        return place if column is None else f"{place}, column {quote(self.columns[self.position(column)])}"

    def cell(self, row: int, column: Column) -> str:
        """The text of one cell, without surrounding blanks."""
        return normalize("NFC", self.cells[self.position(column)][row]).replace("\N{NO-BREAK SPACE}", " ")

    def text(self, column: Column, *, unique: bool = False) -> list[str]:
        """A column's cells."""
        position = self.position(column)
        cells = [self.cell(row, position) for row in range(len(self))]
        if unique:
            self.require_unique(column, cells)
        return cells

    def numbers(
        self, column: Column, *, missing: float | None = None, unique: bool = False, gaps: Collection[str] = ()
    ) -> NDArray[np.float64]:
        """A column's numbers. An empty cell, `n/a` or one of `gaps` is an error, unless `missing` stands in for it."""
        position = self.position(column)
        cells = self.cells[position]
        values: dict[str, float] = {}
        for row, cell in enumerate(cells):
            if cell not in values:
                absent = missing is not None and (is_missing(cell) or cell in gaps)
                values[cell] = missing if missing is not None and absent else self.number(row, position)
        numbers = np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))
        if unique:
            self.require_unique(position, numbers.tolist())
        return numbers

    def number(self, row: int, column: Column) -> float:
        """The number in one cell."""
        position = self.position(column)
        cell = self.cells[position][row]
        try:
            try:
                return parse_number(cell, self.decimal)
            except AmbiguousCellError:
                return parse_number(cell, self._settle_decimal(position, "," if "," in cell else "."))
        except CellError as error:
            raise self._refusal(row, position, error) from None

    def matrix(self) -> NDArray[np.float64]:
        """All columns as numbers, a row of the array for each row of the table."""
        return np.column_stack([self.numbers(position) for position in range(len(self.columns))])

    def times(self, column: Column, *, clock: Column | None = None, zone: tzinfo = UTC) -> NDArray[np.datetime64]:
        """A column's dates and times in UTC. Those without an offset of their own are in `zone`.

        `clock` is a second column with the time of day.
        """
        cells = self.cells[self.position(column)]
        if clock is not None:
            clocks = self.cells[self.position(clock)]
            if "" in clocks:
                raise self._refusal(clocks.index(""), clock, CellError())
            cells = [f"{day.removesuffix(' 00:00:00')} {time}" for day, time in zip(cells, clocks, strict=True)]
        order = self.date_order
        if order is None and (orders := date_orders(cells)):
            order = min(orders)  # where both occur, the first cell that is not day first is refused
        seconds, zoned = np.empty(len(cells), np.int64), np.empty(len(cells), bool)
        for row, cell in enumerate(cells):
            try:
                seconds[row], zoned[row] = parse_time(cell, order)
            except CellError as error:
                raise self._refusal(row, column, error) from None
        seconds[~zoned] = to_utc(seconds[~zoned], zone)
        return seconds.astype("datetime64[s]")

    def require_unit(self, column: Column, unit: str) -> None:
        """Refuse a column whose header gives another unit than the one that its values will be taken in."""
        position = self.position(column)
        if differ_in_size(self.units[position], unit):
            raise InputError(
                f"{self.source}: the column {quote(self.columns[position])} is in {self.units[position]}, "
                f"where {unit} is needed; convert its values, and change its unit"
            )

    def refuse_gap_codes(self, column: Column) -> None:
        """Refuse a column in which a number such as −999 stands for a missing value."""
        for row in np.flatnonzero(np.isin(self.numbers(column, missing=np.nan), GAP_CODES))[:1]:
            raise InputError(
                f"{self.place(row, column)}: {self.cell(row, column)} is a code for a missing value; "
                "fill the value in or remove the row"
            )

    def require_unique(self, columns: Column | list[str], values: Iterable[Hashable]) -> None:
        """Refuse a value of the column, or a combination of several columns, that stands twice."""
        first: dict[Hashable, int] = {}
        for row, value in enumerate(values):
            if first.setdefault(value, row) != row:
                if isinstance(columns, list):
                    what = f"{self.place(row)}: " + ", ".join(f"{name} = {self.cell(row, name)}" for name in columns)
                else:
                    what = f"{self.place(row, columns)}: {quote(self.cell(row, columns))}"
                raise InputError(
                    f"{what} is a duplicate of row {self.lines[first[value]]}; correct or remove one of the two"
                )

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, name in enumerate(self.columns):
            positions[fold(name)].append(position)
        return dict(positions)

    @cached_property
    def _marks(self) -> list[set[str]]:
        return [decimal_marks(set(cells)) for cells in self.cells]

    @cached_property
    def _settled(self) -> dict[tuple[int, str], str | None]:
        return {}

    def _settle_decimal(self, position: int, mark: str) -> str | None:
        """The decimal mark for a cell such as `1,250` or `1.250`, which holds `mark`, if the file tells."""
        if (position, mark) not in self._settled:
            self._settled[position, mark] = self._evidence(position, mark)
        return self._settled[position, mark]

    def _evidence(self, position: int, mark: str) -> str | None:
        if own := self._marks[position]:
            return next(iter(own)) if len(own) == 1 else None
        # Beside 980, a column's 1.250 may well be a thousand more, whatever the other columns hold.
        may_group = mark == "," or self.separator != ","
        if may_group and any(re.fullmatch(r"[+-]?[1-9]\d\d", cell) for cell in self.cells[position]):
            return None
        if others := set().union(*self._marks):
            return mark if others == {mark} else None
        # Semicolons are the sign of a Dutch spreadsheet, where a point may group thousands.
        return "." if mark == "." and self.separator != ";" else None

    def _refusal(self, row: int, column: Column, error: CellError) -> InputError:
        cell = self.cells[self.position(column)][row]
        reason = str(error)
        if is_missing(cell):
            reason = f"the value is missing{f' ({quote(cell)})' if cell else ''}; fill it in or remove the row"
        elif isinstance(error, AmbiguousCellError):
            flag = "--" + error.option.replace("_", "-")
            setting = f'{flag} "{{}}"' if self.flags else f'{error.option} = "{{}}"'
            choices = (f"{setting.format(value)} for {reading}" for value, reading in error.choices.items())
            reason += "; set " + " or ".join(choices)
        return InputError(f"{self.place(row, column)}: {reason}")


def _as_first_spelled(cells: Sequence[str]) -> Iterator[str]:
    first: dict[str, str] = {}
    spelled = {cell: first.setdefault(spelling(cell), cell) for cell in dict.fromkeys(cells)}
    return map(spelled.__getitem__, cells)
