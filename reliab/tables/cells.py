"""What a cell of a table means: a number, with a decimal point or comma, or nothing."""

import math
import re
import unicodedata
from collections.abc import Iterable

DECIMAL_MARKS = {".": "point", ",": "comma"}

# Numbers that loggers and databases write for "no value".
GAP_CODES = (-999, -999.9, -999.99, -999.999, -9999, -9999.9, -32767, -32768, -99999, 99999, -999999999, 999999999)

_MISSING = re.compile(
    r"[-–—?*.: ]*|n[./]?a\.?|nan|null|none|n\.?v\.?t\.?|n\.b\.|missing|no ?data|gap|hiaat|ontbreekt|geen (data|waarde)",
    re.IGNORECASE,
)
SPREADSHEET_ERROR = re.compile(r"#(N/[AB]\b|[A-Z/0]+[!?])")  # #N/A, #WAARDE!, #DEEL/0!

_EXPONENT = r"([eE][+-]?[0-9]+)?"
_NUMBER = {
    ".": re.compile(rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}([, '][0-9]{{3}})+)(\.[0-9]*)?|\.[0-9]+){_EXPONENT}"),
    ",": re.compile(rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}([. '][0-9]{{3}})+)(,[0-9]*)?|,[0-9]+){_EXPONENT}"),
}
_PLAIN = {
    ".": str.maketrans("", "", ", '"),
    ",": str.maketrans(",", ".", ". '"),
}


class StoredNumber(str):
    """The text of a cell that a workbook stores as a number, so that no convention applies to it."""

    __slots__ = ()


class UnstoredFormula(str):
    """A formula for which a workbook holds no value, as when a script wrote it."""

    __slots__ = ()


class CellError(ValueError):
    """A cell cannot be read. The message continues a sentence that starts with its place."""


class AmbiguousCellError(CellError):
    """A cell has two readings; `choices` maps each value of `option` to the reading it gives."""

    def __init__(self, cell: str, option: str, choices: dict[str, str]) -> None:
        super().__init__(f"{quote(cell)} can be read in two ways")
        self.option = option
        self.choices = choices


def quote(cell: str) -> str:
    """A cell as a message shows it: short, and with control characters spelled out."""
    return repr(cell if len(cell) <= 40 else cell[:37] + "...")


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None or SPREADSHEET_ERROR.fullmatch(cell) is not None


def is_number(cell: str) -> bool:
    return _reading(cell, ".") is not None or _reading(cell, ",") is not None


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves: `3,5` proves the comma, `1,250` proves nothing."""
    marks = set()
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, StoredNumber):
            fitting = [mark for mark in DECIMAL_MARKS if _NUMBER[mark].fullmatch(_normalise(cell))]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse_number(cell: str, decimal: str | None = None) -> float:
    """The number in a cell. Without a decimal mark, the cell has to speak for itself."""
    if isinstance(cell, UnstoredFormula):
        raise CellError(f"the formula {quote(cell)} has no stored value; open the workbook in Excel and save it")
    if isinstance(cell, StoredNumber):
        decimal = "."
    values = {mark: _reading(cell, mark) for mark in ((decimal,) if decimal else DECIMAL_MARKS)}
    readings = {mark: value for mark, value in values.items() if value is not None}
    if len(set(readings.values())) > 1:
        raise AmbiguousCellError(cell, "decimal", {mark: f"{value:g}" for mark, value in readings.items()})
    if not readings:
        convention = f" with a decimal {DECIMAL_MARKS[decimal]}" if decimal and is_number(cell) else ""
        raise CellError(f"{quote(cell)} is not a number{convention}")
    value = readings.popitem()[1]
    if not math.isfinite(value):
        raise CellError(f"{quote(cell)} is too large a number")
    return value


def _reading(cell: str, decimal: str) -> float | None:
    cell = _normalise(cell)
    return float(cell.translate(_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(cell) else None


def _normalise(cell: str) -> str:
    """Replace no-break spaces and typographic minus signs. Superscripts stay: 10³ is not 103."""
    if cell.isascii():
        return cell
    plain = (" " if sign.isspace() else str(unicodedata.decimal(sign, sign)) for sign in cell)
    return "".join(plain).replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
