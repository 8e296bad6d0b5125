"""Rijkswaterstaat's DONAR files, DIA and WIA: blocks of a header, then `value/quality:` entries."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from reliab.base.errors import InputError
from reliab.tables.cells import CellError, quote
from reliab.tables.dates import HOUR, parse_time
from reliab.water.measured.choice import Offer
from reliab.water.measured.series import (
    DISCHARGE,
    LEVEL,
    WIND_DIRECTION,
    WIND_SPEED,
    Quantity,
    Series,
    Station,
    Times,
    measured,
)

UTC_OFFSET = HOUR  # DONAR keeps MET all year round
GAP_QUALITY = 99  # "hiaat"
HIGH_WATER = 1  # the type of an extreme; 2 to 5 are low waters and the rise within a double one

Header = dict[str, list[str]]

PARAMETERS = {"WATHTE": LEVEL, "Q": DISCHARGE, "WINDSHD": WIND_SPEED, "WINDRTG": WIND_DIRECTION}
_COMPUTED = re.compile(r"\bF012\b|astronom|(?P<forecast>verwacht)", re.IGNORECASE)  # F012: harmonic analysis
_CHANNEL_KEYS = {"MXP": "PAR", "MXG": "GHD", "MXE": "EHD", "MXH": "HDH"}
_OF_A_QUANTITY = ("MUX", "GHD", "ANA", "WBM")  # what a block of another quantity does not inherit
_STEP_UNITS = {"s": 1, "min": 60, "h": HOUR, "uur": HOUR, "d": 24 * HOUR}
_BLOCK = re.compile(r"(.*?)^\[WRD\][^\n]*([^\[]*)", re.DOTALL | re.MULTILINE)
_ENTRY = re.compile(r"\s*(-?[0-9]+(?:[.,][0-9]*)?(?:[eE][+-]?[0-9]+)?)(?:/([0-9]{1,3}))?\s*")


def is_donar(text: str) -> bool:
    return re.search(r"^\s{0,9}\[(IDT;|W3H\])", text[:2000], re.MULTILINE) is not None


def identified(parameter: str, method: str) -> tuple[str, Quantity | None, bool]:
    """A label for Rijkswaterstaat's code of a quantity, that quantity, and whether its values are computed.

    A tide table may go by the code of the measured level; then only its `method` tells.
    """
    code = parameter.upper()
    measured_as = "WATHTE" if code == "WATHTBRKD" else re.sub(r"(BRKD|ASTRO|VERWACHT)$", "", code)
    quantity = PARAMETERS.get(measured_as)
    if measured_as == code and (found := _COMPUTED.search(method)):
        return f"{parameter} {'forecast' if found['forecast'] else 'astronomical'}", quantity, True
    return parameter, quantity, measured_as != code


def offers(text: str, source: str, missing: Collection[float]) -> list[Offer]:
    """An offer for each block. A block inherits what its header does not repeat."""
    found = []
    header: Header = {}
    position = 0
    while block := _BLOCK.match(text, position):
        position = block.end()
        header = _updated(header, block[1])
        with _whole_header(source):
            parameter = header.get("GHD") or header["PAR"]  # WIA has the quantity in GHD
            label, quantity, computed = identified(parameter[0], " ".join(header.get("ANA") or header.get("WBM", [])))
            read = partial(_read_block, header, text, block.span(2), source, quantity or LEVEL, missing)
            found.append(Offer(Station.called(*reversed(header["LOC"][:2])), label, quantity, read, computed))
    if not found or text[position:].strip():
        raise InputError(f"{source} is cut short: a DIA header has no [WRD] section with values")
    return found


def _updated(header: Header, lines: str) -> Header:
    """The header after these lines. Of high and low waters, the last channel holds the level, and its keys count."""
    own = {cells[0]: cells[1:] for cells in (line.strip().split(";") for line in lines.split("\n"))}
    own |= {key: own[channel][1:] for channel, key in _CHANNEL_KEYS.items() if channel in own}
    renewed = own.keys() & {"PAR", "GHD"}
    return {key: cells for key, cells in header.items() if not (renewed and key in _OF_A_QUANTITY)} | own


@contextmanager
def _whole_header(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, IndexError, ValueError):
        raise InputError(
            f"{source}: the DIA header lacks a valid PAR, EHD, LOC, TYP or TYD line; export it again"
        ) from None


def _read_block(
    header: Header, text: str, span: tuple[int, int], source: str, quantity: Quantity, missing: Collection[float]
) -> Series:
    *entries, rest = text[slice(*span)].split(":")
    place = partial(_place, text, span[0], source)
    if rest.strip():
        raise InputError(f"{place(len(entries))}: the file is cut short, or a colon is missing after this value")
    with _whole_header(source):
        unit, datum, equidistant = header["EHD"][1], header.get("HDH", ["NAP"])[0], header["TYP"][0] == "TE"
        times = _even_times(header["TYD"], len(entries), source) if equidistant else np.empty(len(entries), np.int64)

    extremes = "MUX" in header
    readings, wanted = np.empty(len(entries)), np.ones(len(entries), bool)
    for number, entry in enumerate(entries):
        try:
            if not equidistant:
                day, clock, entry = entry.split(";", 2)
                times[number] = _time(day, clock)
            if extremes:
                kind, entry = entry.split(";")
                kind, slash, quality = kind.partition("/")
                wanted[number], entry = int(kind) == HIGH_WATER, entry.strip() + slash + quality
            readings[number] = _reading(entry)
        except ValueError:
            form = "date;time;" * (not equidistant) + ("type/quality;value" if extremes else "value/quality")
            raise InputError(f"{place(number)}: {quote(entries[number].strip())} is not {form}") from None

    rows = np.flatnonzero(wanted)
    series = measured(
        quantity, source, times[rows], readings[rows], unit=unit, missing=missing, place=lambda row: place(rows[row])
    )
    return replace(with_datum(series, datum), zone="MET")


def with_datum(series: Series, datum: str) -> Series:
    """The series, with a warning if it holds levels above another datum than NAP."""
    if series.quantity is not LEVEL or datum == "NAP":
        return series
    return series.warned(f"{series.source}: levels are above {datum}, not NAP")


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
