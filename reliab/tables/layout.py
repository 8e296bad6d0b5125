"""Finding the table in a file: what separates its cells, and which row is its header."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple
from unicodedata import normalize

from reliab.base.errors import InputError
from reliab.tables.cells import SPREADSHEET_ERROR, is_missing, is_number
from reliab.tables.dates import is_date

MAX_LINE_CHARACTERS = 1_000_000
SAMPLE_ROWS = 200  # the header stands among this many first rows, not counting comments
_SAMPLE_COMMENTS = 10_000
_SAMPLE_CELLS = 50_000  # of a wide table, fewer rows tell as much
_FEWEST_SAMPLE_ROWS = 20
_MAX_TITLE_ROWS_WITH_VALUES = 5  # such as "Exported;2024-01-31"

BLANKS = " "
BLANKS_WITH_STAMPS = " t"  # as BLANKS, but "1990-01-25 14:00" is one cell
_SEPARATORS = ("\t", ";", ",", BLANKS, BLANKS_WITH_STAMPS)  # in order of preference
_WORD = r'"[^"]*"|\S+(?:[ ](?:\[[^\]\[]{1,20}\]|\([^()]{1,20}\)))?'  # a unit in brackets stays with its name
_WORDS = {
    BLANKS: re.compile(_WORD),
    BLANKS_WITH_STAMPS: re.compile(rf"\d[\d/.-]{{7,9}} +\d\d?:\d\d\S*|{_WORD}"),
}
_BRACKETED_UNIT = re.compile(r"[\[(]([^\[\]()]{1,20})[\])]$")
_BARE_UNIT = re.compile(
    r"[cdmk]?m[23²³]?(/[shu])?( ?[+]? ?nap)?|nap|s|sec|uur|deg|degrees|graden|°|kn|kpa|l/s/m|%|utc|met",
    re.IGNORECASE,
)
_FIELD_WIDTH = re.compile(r"\d{1,3}[sdn]")  # the row below the header of a USGS file: 5s 15s 10d
_KEY_AND_VALUE = re.compile(r"([^\W\d][^:=]{0,40}?)\s*[:=](?:\s+|(?!\d\d|mm))(.*)", re.IGNORECASE)


class Row(NamedTuple):
    line: int  # as an editor or a spreadsheet numbers it
    cells: list[str]
    comment: bool = False


def fold(name: str) -> str:
    """A column's name without what people vary: letter case, spacing, and a unit in brackets."""
    bare = _BRACKETED_UNIT.sub("", normalize("NFKC", name)) or name
    return re.sub(r"[\s_]+", "_", bare.strip().casefold())


def spelling(text: str) -> str:
    """A text without letter case and spacing. Unlike `fold`, it keeps what stands in brackets."""
    return " ".join(normalize("NFKC", text).casefold().split())


def unit_in(name: str) -> str:
    """The unit that a header such as `level [cm]` gives, or an empty string."""
    match = _BRACKETED_UNIT.search(name)
    return match[1].strip() if match else ""


def is_units_row(cells: Sequence[str]) -> bool:
    """Whether the cells are units. Bare dashes are not: they may as well be a row of missing values."""
    units = [cell for cell in cells if cell not in ("", "-")]
    return bool(units) and all(_BRACKETED_UNIT.fullmatch(u) or _BARE_UNIT.fullmatch(u) for u in units)


def describes_columns(cells: Sequence[str]) -> bool:
    """Whether a row below the header holds units or field widths rather than data."""
    return is_units_row(cells) or (len(cells) > 1 and all(map(_FIELD_WIDTH.fullmatch, cells)))


def key_and_value(note: str) -> tuple[str, str] | None:
    """The two parts of a line such as `Time zone: MET` above a table; the key is folded."""
    match = _KEY_AND_VALUE.fullmatch(note)
    return (fold(match[1]), match[2].strip()) if match else None


def width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is filled."""
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def first_rows(rows: Iterator[Row]) -> Iterator[Row]:
    """Take the rows that show the layout, and leave the rest."""
    plain = cells = 0
    for count, row in enumerate(rows, start=1):
        yield row
        plain += not row.comment
        cells += 0 if row.comment else len(row.cells)
        enough = SAMPLE_ROWS if cells < _SAMPLE_CELLS else _FEWEST_SAMPLE_ROWS
        if plain >= enough or count - plain >= _SAMPLE_COMMENTS:
            return


def text_rows(
    text: str, source: str, *, header: bool, comments: str, expect: Collection[str], decimal: str | None
) -> tuple[Iterator[Row], str]:
    """The rows of a text that are not empty, and the separator that they turned out to have."""
    if declared := re.match(r'\s*"?sep=([^\n"])"?[^\w\n]*\n', text, re.IGNORECASE):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
        return _split(text, declared[1], comments, source), declared[1]

    def merit(separator: str) -> tuple[float, ...]:
        sample: list[Row] = []
        try:
            for row in first_rows(_split(text, separator, comments, source)):
                sample.append(row)
        except InputError:
            pass  # a broken quote further down does not change the separator
        if header:
            return _merit_with_header(sample, separator, expect)
        return _merit_without_header(sample, separator, decimal)

    separator = max(_SEPARATORS, key=merit)
    return _split(text, separator, comments, source), separator


def _merit_with_header(sample: list[Row], separator: str, expect: Collection[str]) -> tuple[float, ...]:
    position = find_header(sample, expect)
    if position is None:
        return (-1,)
    names = sample[position].cells
    body = [row.cells for row in sample[position + 1 :] if not row.comment] or [names]
    if separator in _WORDS and any(name.endswith((",", ";")) for name in names):
        return (-1,)
    # A lone word below "Vlissingen, storms" shows that to be the title of a single column.
    several_columns = min(len(names), max(map(len, body))) > 1 and (len(body[0]) > 1 or _is_value(body[0][0]))
    agreeing = sum(len(cells) == len(names) or width(cells) == width(names) for cells in body) / len(body)
    # Split at blanks, a name such as "debiet Lobith" yields an expected word, and more names than there are columns.
    found = 0 if separator in _WORDS and agreeing < 0.5 else matches(names, expect)
    return found, several_columns, agreeing, _rows_of_values(body)


def _merit_without_header(sample: list[Row], separator: str, decimal: str | None) -> tuple[float, ...]:
    body = [row.cells for row in sample if not row.comment and any(map(_is_value, row.cells))]
    if not body or separator == decimal:
        return (-1,)
    columns, count = Counter(map(width, body)).most_common(1)[0]
    return _rows_of_values(body), columns > 1, count / len(body)


def _rows_of_values(body: list[list[str]]) -> float:
    """The number of rows, each counted for the share of its filled cells that are numbers, dates or gaps."""
    filled = (list(filter(None, cells)) for cells in body)
    return sum(sum(_is_value(cell) or is_missing(cell) for cell in cells) / len(cells) for cells in filled)


def _split(text: str, separator: str, comments: str, source: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{source}, row {number} is longer than the limit of {MAX_LINE_CHARACTERS:,} characters; "
                "check that this is a table, with a line for each row"
            )
        if not (start := line.lstrip()):
            continue
        comment = start[:1] in comments and not SPREADSHEET_ERROR.match(start)
        if comment:
            line = start.lstrip(comments)
        if separator in _WORDS:
            cells = [word.strip('"') for word in _WORDS[separator].findall(line)]
        elif comment or '"' not in line:
            cells = line.split(separator)
        else:
            cells = _quoted_cells(line, (more for _, more in numbered), separator, f"{source}, row {number}")
        cells = [cell.strip() for cell in cells]
        if any(cells):
            yield Row(number, cells, comment)


def _quoted_cells(line: str, following: Iterable[str], separator: str, place: str) -> list[str]:
    """The cells of a row with quotes, which may run on over the following lines."""

    def lines() -> Iterator[str]:
        yield line
        for more in following:  # noqa: UP028 - "yield from" would close the caller's lines
            yield more
        raise csv.Error

    try:
        return next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f'{place}: a quote (") opens a cell and is never closed') from None


def find_header(sample: Sequence[Row], expect: Collection[str]) -> int | None:
    """The position of the header among the first rows, below any title.

    It is the row that holds most of the expected names. Failing that, it is the first row of words
    that spans the table and has values below it.
    """
    with_values = [not row.comment and any(map(_is_value, row.cells)) for row in sample]
    spans = Counter(width(row.cells) for row, values in zip(sample, with_values, strict=True) if values)
    span = spans.most_common(1)[0][0] if spans else max((width(row.cells) for row in sample), default=0)
    expected = set(map(fold, expect))

    merits = {}
    rows_of_values = 0
    for position, row in enumerate(sample):
        wide = width(row.cells) >= span
        below = position + 1
        if below < len(sample) and describes_columns(sample[below].cells):
            below += 1
        heads_values = below < len(sample) and with_values[below]
        if _is_value(row.cells[0]) and not row.comment:
            if wide:
                break  # the data have begun
        elif (heads_values or not row.comment) and not any(map(is_date, row.cells)):
            found = len(expected.intersection(map(fold, row.cells))) if expected else 0
            # A header may hold numbers ("level 30 60 90") or be the last comment ("# STN,YYYYMMDD").
            words = not any(map(_is_value, row.cells)) and not all(map(is_missing, row.cells))
            if found or rows_of_values < _MAX_TITLE_ROWS_WITH_VALUES:
                merits[position] = (found, wide, words, not row.comment, heads_values)
        rows_of_values += wide and with_values[position]
    return max(merits, key=merits.__getitem__, default=None)


def is_header(sample: Sequence[Row], position: int | None, expect: Collection[str]) -> bool:
    """Whether the row that `find_header` chose names the columns, in a table that may have no names at all."""
    if position is None:
        return False
    cells = sample[position].cells
    if sample[position].comment and key_and_value(" ".join(cells)):
        return False
    spans = Counter(width(row.cells) for row in sample[position + 1 :] if not row.comment)
    wide = not spans or width(cells) >= spans.most_common(1)[0][0]
    return (wide and not _is_value(cells[0])) or bool(matches(cells, expect))


def matches(cells: Sequence[str], expect: Collection[str]) -> int:
    """How many of the expected names a row holds."""
    return len(set(map(fold, cells)) & set(map(fold, expect))) if expect else 0


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)
