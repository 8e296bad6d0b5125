"""The rows of an Excel workbook (xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from datetime import datetime, timedelta
from typing import Any

from reliab.base.errors import InputError
from reliab.tables.cells import StoredNumber
from reliab.tables.layout import Row, find_header, first_rows, matches, width
from reliab.tables.text import MAX_FILE_BYTES, MEGABYTE


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def workbook_rows(content: bytes, source: str, sheet: str | None, expect: Collection[str]) -> list[Row]:
    """The rows that are not empty, of the named sheet or else of the one that `_likeliest` picks."""
    import openpyxl  # slow to import, and few runs need it

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
                raise InputError(f"{source} unpacks to more than the limit of {MAX_FILE_BYTES // MEGABYTE} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = _candidates(book.worksheets, source, sheet)
            return list(_rows(_likeliest(sheets, expect))) if sheets else []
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


def _likeliest(sheets: list[Any], expect: Collection[str]) -> Any:
    """The first sheet whose header holds an expected name, which passes over a cover; else the first that is filled."""
    filled = []
    for sheet in sheets:
        sample = list(first_rows(_rows(sheet)))
        header = find_header(sample, expect)
        if header is not None and matches(sample[header].cells, expect):
            return sheet
        filled += [sheet] * bool(sample)
    return (filled or sheets)[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = [_text(value) for value in values]
        if any(cells):
            yield Row(line, cells[: width(cells)])


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime):  # stored as a fraction of a day, so 14:00 may be 13:59:59.999
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(value).strip()
