"""The rows of an Excel workbook (xlsx)."""

import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from typing import Any

from reliab.base.errors import InputError
from reliab.tables.cells import StoredNumber, UnstoredFormula
from reliab.tables.layout import Row, find_header, first_rows, matches, width
from reliab.tables.text import MAX_FILE_BYTES, MEGABYTE

# A cell with a formula and no value. One whose value is empty text has t="str".
_UNSTORED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_rows(content: bytes, source: str, sheet: str | None, expect: Collection[str]) -> tuple[list[Row], str]:
    """The rows that are not empty, of the named sheet or else the likeliest, and a remark if that was a choice."""
    import openpyxl  # slow to import, and few runs need it

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{source} unpacks to more than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
            parts = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
            unstored = any(_UNSTORED.search(archive.read(name)) for name in parts)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if not (sheets := _likeliest(_candidates(book.worksheets, source, sheet), expect)):
                return [], ""
            first, *others = (each.title for each in sheets)
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)[first] if unstored else None
            remark = f"{source}: the sheet {first!r} is read; the option `sheet` takes {' or '.join(map(repr, others))}"
            return list(_rows(sheets[0], formulas)), remark if others else ""
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(
            f"{source} is damaged, cut short or not an xlsx workbook ({error}); save it again as xlsx or CSV"
        ) from None


def _candidates(sheets: list[Any], source: str, name: str | None) -> list[Any]:
    if name is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name.strip().casefold()]
    if not named:
        raise InputError(f"{source} has no sheet {name!r}; it has {', '.join(s.title for s in sheets)}")
    return named


def _likeliest(sheets: list[Any], expect: Collection[str]) -> list[Any]:
    """The sheets whose header holds an expected name, which passes over a cover; else all that are filled."""
    fitting, filled = [], []
    for sheet in sheets:
        sample = list(first_rows(_rows(sheet)))
        header = find_header(sample, expect)
        if header is not None and matches(sample[header].cells, expect):
            fitting.append(sheet)
        if sample:
            filled.append(sheet)
    return fitting or filled or sheets[:1]


def _rows(sheet: Any, formulas: Any = None) -> Iterator[Row]:
    """`formulas` is the same sheet with formulas in place of their values."""
    written = _values(formulas) if formulas else None
    for line, values in enumerate(_values(sheet), start=1):
        cells = [_text(value) for value in values]
        for position, formula in enumerate(next(written) if written else ()):
            if formula is not None and values[position] is None:
                cells[position] = UnstoredFormula(formula)
        if any(cells):
            yield Row(line, cells[: width(cells)])


def _values(sheet: Any) -> Iterator[tuple[object, ...]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    return iter(sheet.iter_rows(values_only=True))


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime):  # stored as a fraction of a day, so 14:00 may be 13:59:59.999
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(value).strip()
