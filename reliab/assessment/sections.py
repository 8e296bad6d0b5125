"""The sections (dijkvakken) of one mechanism and their subsoil scenarios, as a table gives them."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from scipy.special import ndtr

from reliab.base.errors import InputError, nearest, unknown
from reliab.tables import Table, read_table
from reliab.tables.cells import CellError, is_missing, parse_number, quote
from reliab.tables.layout import fold

ASSESSED = "probability"
NOT_ASSESSED = "not_assessed"
STATUSES = (ASSESSED, "not_relevant", "not_dominant", "dominant", NOT_ASSESSED)
_SHORT_STATUSES = {"nr": "not_relevant", "nd": "not_dominant", "d": "dominant", "assessed": ASSESSED}

_CROSS_SECTION, _SECTION = "cross_section_probability", "section_probability"
COLUMNS = ("section", "start", "end", "scenario", "weight", "status", _CROSS_SECTION, _SECTION)
_OTHER_NAMES = {"weight": ("scenario_probability",)}
_MISSPELT = 0.8
_MOST_FAULTS = 8  # named at once
_ROUNDED_WEIGHTS = 0.0011  # three times 0.333 sums to 1

Chainage = Mapping[str, tuple[float, float]]
"""The start and end of each section, by its name."""


@dataclass(frozen=True, slots=True)
class SubsoilScenario:
    """A row of the table: one way in which the ground under a section may be built up (ondergrondscenario).

    The probabilities are per year, and None as long as they are neither given nor computed.
    """

    row: int
    name: str
    weight: float
    cross_section_probability: float | None
    section_probability: float | None

    @property
    def has_value(self) -> bool:
        return (self.cross_section_probability, self.section_probability) != (None, None)


@dataclass(frozen=True, slots=True)
class Section:
    """A stretch of dike, from `start` to `end` in m. `line` is where its first row stands in the file."""

    name: str
    start: float
    end: float
    status: str
    line: int
    scenarios: tuple[SubsoilScenario, ...]


class SectionTable:
    """A table of sections. `own` names the columns that describe the sections; the others may set a problem's values.

    Args:
        inputs: Names that the other columns are likely to have. Without any, a column `beta` gives probabilities.
    """

    def __init__(self, path: Path, decimal: str | None, sheet: str | None, inputs: Collection[str] = ()) -> None:
        names = (*COLUMNS, *(() if inputs else ("beta",)))
        # The name of a section may start with #.
        self.table: Table = read_table(path, decimal=decimal, sheet=sheet, comments="", expect=[*names, *inputs])
        spellings = {name: (name, *_OTHER_NAMES.get(name, ())) for name in names}
        found = {name: next((each for each in spellings[name] if each in self.table), None) for name in names}
        self._columns = {name: self.table.position(each) for name, each in found.items() if each}
        self.own = [self.table.columns[position] for position in self._columns.values()]
        for name in self._columns.keys() & {"start", "end"}:
            self.table.require_unit(self._columns[name], "m")

    def refuse_misspelt(self, unused: Iterable[str], wanted: Iterable[str] = COLUMNS) -> None:
        """An unused column that nearly has a wanted name is refused: ignoring it would give a wrong answer."""
        absent = [name for name in wanted if name not in self._columns and name not in self.table]
        for column in unused:
            if column not in self.own and (meant := nearest(fold(column), absent, _MISSPELT)):
                raise InputError(
                    f"{self.table.source}: the column {quote(column)} is not used. Did you mean '{meant}'? "
                    f"Rename it, or carry it along with keep = [{quote(column)}]."
                )

    def require_probabilities(self) -> None:
        if not self._columns.keys() & {_CROSS_SECTION, _SECTION, "beta", "status"}:
            raise InputError(
                f"{self.table.source} gives no probabilities: its columns are "
                f"{', '.join(map(quote, self.table.columns[:20]))}. Name one {_CROSS_SECTION} or {_SECTION}, "
                'or compute them with problem = "FILE.toml".'
            )

    def sections(self, chainage: Chainage | None = None) -> list[Section]:
        """The sections in the order of the table. `chainage` serves where it has no start and end."""
        rows: dict[str, list[int]] = {}
        name = ""
        for row in range(len(self.table)):
            name = self._name(row, name)
            rows.setdefault(name, []).append(row)
        sections = []
        faults: dict[str, None] = {}
        for name, own in rows.items():
            try:
                sections.append(self._section(name, own, chainage))
            except InputError as error:
                faults[str(error)] = None
            if len(faults) == _MOST_FAULTS:
                faults["There may be more."] = None
                break
        if faults:
            raise InputError("\n".join(faults))
        return sections

    def _text(self, row: int, column: str) -> str:
        return self.table.cell(row, self._columns[column]) if column in self._columns else ""

    def _filled(self, rows: Iterable[int], column: str) -> list[int]:
        return [row for row in rows if not is_missing(self._text(row, column))]

    def _name(self, row: int, previous: str) -> str:
        """Of the section that a row belongs to. Merged cells leave it empty below the first scenario."""
        if name := self._text(row, "section"):
            return name
        start, end = self._text(row, "start"), self._text(row, "end")
        if previous and not (start or end) and self._text(row, "weight"):
            return previous
        if "section" not in self._columns and start and end:
            return f"{self.table.number(row, 'start'):.10g} to {self.table.number(row, 'end'):.10g}"
        raise InputError(f"{self.table.place(row, 'section')}: the section has no name. Fill it in.")

    def _place(self, rows: list[int], name: str) -> str:
        lines = ", ".join(str(self.table.lines[row]) for row in rows[:12]) + ", ..." * (len(rows) > 12)
        return f"{self.table.source}, row{'s' * (len(rows) > 1)} {lines} (section {quote(name)})"

    def _section(self, name: str, rows: list[int], chainage: Chainage | None) -> Section:
        start, end = self._extent(name, rows, chainage)
        statuses = {self._status(row) for row in self._filled(rows, "status")} or {ASSESSED}
        if len(statuses) > 1:
            raise InputError(
                f"{self._place(rows, name)}: the rows have the statuses {' and '.join(sorted(statuses))}. "
                "A section has one; give a scenario that cannot fail the cross_section_probability 0."
            )
        status = statuses.pop()
        scenarios = [self._scenario(row) for row in rows]
        if status == ASSESSED:
            weights = self._weights(name, rows)
            scenarios = [replace(each, weight=weight) for each, weight in zip(scenarios, weights, strict=True)]
        return Section(name, start, end, status, self.table.lines[rows[0]], tuple(scenarios))

    def _extent(self, name: str, rows: list[int], chainage: Chainage | None) -> tuple[float, float]:
        if chainage is not None and not self._columns.keys() & {"start", "end"}:
            if name not in chainage:
                raise InputError(f"{self._place(rows, name)}: {unknown('section', name, chainage)}")
            return chainage[name]
        ends = []
        for column in ("start", "end"):
            values = sorted({self.table.number(row, column) for row in self._filled(rows, column) or rows[:1]})
            if len(values) > 1:
                raise InputError(
                    f"{self._place(rows, name)}: the {column} is both {values[0]:.10g} and {values[-1]:.10g}. "
                    "Give each section a name of its own, and its scenarios the same start and end."
                )
            ends += values
        if ends[1] <= ends[0]:
            raise InputError(
                f"{self._place(rows, name)}: it starts at {ends[0]:.10g} m and ends at {ends[1]:.10g} m. "
                "The end must lie beyond the start."
            )
        return ends[0], ends[1]

    def _status(self, row: int) -> str:
        text = fold(self._text(row, "status").replace("-", " "))
        if (status := _SHORT_STATUSES.get(text, text)) not in STATUSES:
            raise InputError(f"{self.table.place(row, 'status')}: {unknown('status', text[:40], STATUSES)}")
        return status

    def _scenario(self, row: int) -> SubsoilScenario:
        cross_section, section = self._probability(row, _CROSS_SECTION), self._probability(row, _SECTION)
        if cross_section is None and section is None and self._filled([row], "beta"):
            cross_section = float(ndtr(-self.table.number(row, "beta")))
        return SubsoilScenario(row, self._text(row, "scenario"), 1.0, cross_section, section)

    def _weights(self, name: str, rows: list[int]) -> list[float]:
        named: dict[str, int] = {}
        for row in self._filled(rows, "scenario"):
            if (first := named.setdefault(scenario := self._text(row, "scenario"), row)) != row:
                raise InputError(f"{self._place([first, row], name)}: scenario {quote(scenario)} stands twice.")
        weights = [self._probability(row, "weight") for row in rows]
        if len(rows) > 1 and None in weights:
            raise InputError(
                f"{self._place(rows, name)}: the section stands more than once. If these are its subsoil "
                "scenarios, give each a weight; if not, remove or rename a row."
            )
        given = [1.0 if weight is None else weight for weight in weights]
        if abs((total := math.fsum(given)) - 1) > _ROUNDED_WEIGHTS:
            raise InputError(
                f"{self._place(rows, name)}: the weights of its scenarios sum to {total:.6g}, not to 1. "
                "Correct them, or add the scenario that is missing."
            )
        return [weight / total for weight in given]

    def _probability(self, row: int, column: str) -> float | None:
        """A number, a fraction such as 1/3000, or a percentage; None for an empty cell."""
        if is_missing(cell := self._text(row, column)):
            return None
        position = self._columns[column]
        top, slash, bottom = cell.replace("%", "/100").partition("/")
        if slash:
            try:
                value = parse_number(top.strip(), self.table.decimal) / parse_number(bottom.strip(), self.table.decimal)
            except (CellError, ZeroDivisionError):
                raise InputError(
                    f"{self.table.place(row, position)}: write {quote(cell)} as in 0.0001, 1e-4 or 1/10000."
                ) from None
        else:
            value = self.table.number(row, position) / (100 if self.table.units[position] == "%" else 1)
        if not 0 <= value <= 1:
            meant = f"{value:g}/100" if column == "weight" else f"1/{value:g}"
            hint = f" Did you mean {meant}?" if value >= 2 else ""
            raise InputError(f"{self.table.place(row, position)}: {quote(cell)} does not lie from 0 to 1.{hint}")
        return value
