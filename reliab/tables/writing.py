"""Writing a table as CSV, in which text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from reliab.base.errors import InputError
from reliab.tables.cells import is_number
from reliab.tables.text import check_writable, refuse_overwriting, replacing

# A Dutch spreadsheet starts a new cell after a semicolon, whatever our separator is.
_FORMULA_START = re.compile(r"^(?=\s*[=+@-]|[\t\r])|(?<=;)(?=[=+@-])")
_TEXT_TABLES = (".csv", ".tsv", ".txt", ".dat", ".out", "")


def check_table_output(path: Path, *inputs: Path) -> None:
    """Refuse, before the work begins, an output that cannot be written or that would cost the user a file."""
    refuse_overwriting(path, *inputs)
    if path.suffix.lower() in (".toml", ".py", ".xlsx", ".xls", ".sqlite"):
        raise InputError(f"the output is a CSV file; give it a name that ends in .csv, not {path.suffix}")
    check_writable(path)
    if path.exists() and path.stat().st_size and path.suffix.lower() not in _TEXT_TABLES:
        raise InputError(f"{path} exists and is no CSV file, so it is kept; choose another name that ends in .csv")


def write_table(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file atomically, row by row. None and numbers that are not finite become empty cells."""
    with replacing(path) as file:
        text = io.TextIOWrapper(file, encoding="utf-8", errors="replace", newline="")
        csv.writer(text).writerows(map(_cell, row) for row in chain([header], rows))
        text.detach()


def _cell(value: object) -> str:
    """A value as text; an apostrophe keeps a spreadsheet from running text as a formula."""
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, str) and not is_number(value):
        return _FORMULA_START.sub("'", value)
    return str(value)
