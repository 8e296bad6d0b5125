"""Rijkswaterstaat's DONAR DIA files: blocks of a header, then `value/quality:` entries."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from reliab.base.errors import InputError
from reliab.tables.cells import CellError, quote
from reliab.tables.dates import HOUR, parse_time
from reliab.water.measured.series import DISCHARGE, LEVEL, WIND_DIRECTION, WIND_SPEED, Series, Times, measured

UTC_OFFSET = HOUR  # DONAR keeps MET all year round
GAP_QUALITY = 99  # "hiaat"

PARAMETERS = {"WATHTE": LEVEL, "Q": DISCHARGE, "WINDSHD": WIND_SPEED, "WINDRTG": WIND_DIRECTION}
_STEP_UNITS = {"s": 1, "min": 60, "h": HOUR, "uur": HOUR, "d": 24 * HOUR}
_BLOCK = re.compile(r"(.*?)^\[WRD\][^\n]*([^\[]*)", re.DOTALL | re.MULTILINE)
_ENTRY = re.compile(r"\s*(-?[0-9]+(?:[.,][0-9]*)?(?:[eE][+-]?[0-9]+)?)(?:/([0-9]{1,3}))?\s*")


def is_donar(text: str) -> bool:
    return re.search(r"^\s{0,9}\[(IDT;|W3H\])", text[:2000], re.MULTILINE) is not None


def read_donar(text: str, source: str, missing: Collection[float]) -> list[Series]:
    """A series for each block. A block inherits what its header does not repeat."""
    series = []
    header: dict[str, list[str]] = {}
    position = 0
    while block := _BLOCK.match(text, position):
        position = block.end()
        header |= {cells[0]: cells[1:] for cells in (line.strip().split(";") for line in block[1].split("\n"))}
        try:
            series.append(_read_block(header, text, block.span(2), source, missing))
        except InputError:
            raise
        except (KeyError, IndexError, ValueError):
            raise InputError(
                f"{source}: the DIA header lacks a valid PAR, EHD, LOC, TYP or TYD line; export it again"
            ) from None
    if not series or text[position:].strip():
        raise InputError(f"{source} is cut short: a DIA header has no [WRD] section with values")
    return series


def _read_block(
    header: dict[str, list[str]], text: str, span: tuple[int, int], source: str, missing: Collection[float]
) -> Series:
    parameter = header["MUX" if "MUX" in header else "PAR"][0]
    if parameter not in PARAMETERS:
        raise InputError(f"{source} holds {quote(parameter)}; a measured {', '.join(PARAMETERS)} is needed")
    *entries, rest = text[slice(*span)].split(":")
    place = partial(_place, text, span[0], source)
    if rest.strip():
        raise InputError(f"{place(len(entries))}: the file is cut short, or a colon is missing after this value")

    equidistant = header["TYP"][0] == "TE"
    times = _even_times(header["TYD"], len(entries), source) if equidistant else np.empty(len(entries), np.int64)
    readings = np.empty(len(entries))
    for number, entry in enumerate(entries):
        try:
            if not equidistant:
                day, clock, entry = entry.split(";")
                times[number] = _time(day, clock)
            readings[number] = _reading(entry)
        except ValueError:
            form = "value/quality" if equidistant else "date;time;value/quality"
            raise InputError(f"{place(number)}: {quote(entries[number].strip())} is not {form}") from None

    quantity = PARAMETERS[parameter]
    series = measured(quantity, source, times, readings, unit=header["EHD"][1], missing=missing, place=place)
    return replace(with_datum(series, header.get("HDH", ["NAP"])[0]), station=header["LOC"][0])


def with_datum(series: Series, datum: str) -> Series:
    """The series, with a warning if it holds levels above another datum than NAP."""
    if series.quantity is not LEVEL or datum == "NAP":
        return series
    return replace(series, warnings=(*series.warnings, f"{series.source}: levels are above {datum}, not NAP"))


def _even_times(period: list[str], count: int, source: str) -> Times:
    start, end = _time(*period[0:2]), _time(*period[2:4])
    step = int(period[4]) * _STEP_UNITS[period[5].lower()]
    if not 0 < step <= end - start:
        raise CellError
    if count != (expected := (end - start) // step + 1):
        raise InputError(f"{source} is cut short or damaged: its header promises {expected:,} values, not {count:,}")
    return start + step * np.arange(count, dtype=np.int64)


def _time(day: str = "", clock: str = "") -> int:
    return parse_time(f"{day.strip()} {clock.strip().zfill(4)}")[0] - UTC_OFFSET


@lru_cache(maxsize=4096)
def _reading(entry: str) -> float:
    match = _ENTRY.fullmatch(entry)
    if match is None:
        raise CellError
    return np.nan if int(match[2] or 0) == GAP_QUALITY else float(match[1].replace(",", "."))


def _place(text: str, start: int, source: str, number: int) -> str:
    for _ in range(number):
        start = text.index(":", start) + 1
    while text[start : start + 1].isspace():
        start += 1
    line = text.count("\n", 0, start) + 1
    return f"{source}, line {line} (value {number + 1})"
