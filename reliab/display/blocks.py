"""What a report is made of, whatever shows it. All text in it is plain text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Table:
    """Rows of cells under column names. A cell is text, a number, or None for a gap.

    Attributes:
        title: Shown above it; may be empty.
        columns: The headings.
        rows: A cell for each column.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Line:
    """A line of text in a report: a heading, a note or a warning."""

    text: str
    role: Literal["heading", "note", "warning"] = "note"


Block = Table | Line
"""One part of what an answer prints."""


def cell_text(cell: Any) -> str:
    """A number to four significant digits, or to whole units where it is larger."""
    if cell is None:
        return "-"
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}"
    if isinstance(cell, float):
        if 1e4 <= abs(cell) < 1e9:
            return f"{cell:,.0f}"
        return f"{cell:.3e}" if 0 < abs(cell) < 1e-3 else f"{cell + 0.0:.4g}"
    return str(cell)


def formatted(number: float | None, pattern: str) -> str | None:
    """A number as text by a format such as ".3e"; None stays None, a gap in a table."""
    return None if number is None else format(number, pattern)


def is_numeric(cells: Sequence[Any]) -> bool:
    """Whether a column holds figures, and so lines up on the right."""
    return all(cell_text(cell)[:1] in "0123456789-+<" for cell in cells)


def without_empty_columns(table: Table) -> Table:
    """The table without the columns that hold nothing."""
    kept = [i for i in range(len(table.columns)) if any(row[i] not in (None, "") for row in table.rows)]
    return Table(table.title, [table.columns[i] for i in kept], [[row[i] for i in kept] for row in table.rows])


def warning_lines(texts: Iterable[str]) -> list[Block]:
    """A line for each warning, once."""
    return [Line(text, "warning") for text in dict.fromkeys(texts)]


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def interval_text(interval: tuple[float, float] | None) -> str | None:
    if interval is None:
        return None
    lowest, highest = interval
    return f"{lowest:.2e} to {highest:.2e}" if lowest else f"< {highest:.2e}"


def remark(status: str) -> str:
    """A status in words, or nothing where all is well."""
    return "" if status == "converged" else status.replace("_", " ")
