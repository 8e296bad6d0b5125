"""The profile files (.prfl) of Hydra-NL and Riskeer, versions 3 and 4."""

import re
from dataclasses import dataclass
from os import PathLike
from typing import Any

from reliab.base.errors import InputError
from reliab.tables.cells import CellError, is_number, parse_number, quote
from reliab.tables.text import MEGABYTE, read_text
from reliab.water.local.approach import Approach
from reliab.water.local.dam import Dam

_DAMS: dict[float, Any] = {0: None, 1: "caisson", 2: "vertical-wall", 3: "rubble-mound"}
_KEYWORDS = ("VERSIE", "RICHTING", "DAM", "DAMHOOGTE", "VOORLAND", "DAMWAND", "KRUINHOOGTE", "DIJK")

_Point = tuple[float, ...]  # distance, level, and the roughness of the segment that starts there


@dataclass(frozen=True)
class ProfileFile:
    """What a .prfl file says of a dike.

    Attributes:
        normal: The nautical direction in degrees that head-on waves come from.
        crest_level: In m+NAP. It may lie above or below the last point.
        points: (x, level) in m and m+NAP, from the toe up.
        roughness: The factor γf of each segment.
        approach: The dam and the foreshore, if there is either.
        sheet_pile: Whether the defence is a wall (damwand) rather than a slope.
    """

    normal: float
    crest_level: float
    points: tuple[tuple[float, float], ...]
    roughness: tuple[float, ...]
    approach: Approach | None
    sheet_pile: bool


def read_profile(path: str | PathLike[str]) -> ProfileFile:
    """Read a .prfl file of version 3 or 4."""
    keys, rows = _parsed(read_text(str(path), limit=MEGABYTE), str(path))
    try:
        return _profile(keys, rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parsed(text: str, source: str) -> tuple[dict[str, float], dict[str, list[_Point]]]:
    """The value of each keyword, and the rows of numbers below it."""
    keys: dict[str, float] = {}
    rows: dict[str, list[_Point]] = {}
    keyword = ""
    for number, line in enumerate(text.split("\n"), start=1):
        words = re.findall(r'[^\s;"]+', line)
        first = words[0].upper() if words else ""
        if first == "MEMO":
            break
        if first in ("", "ID"):
            continue
        try:
            if first in _KEYWORDS and len(words) == 2 and first not in keys:
                keyword, keys[first] = first, _number(words[1])
            elif is_number(first) and len(words) == 3 and keys:
                rows.setdefault(keyword, []).append(tuple(map(_number, words)))
            else:
                raise CellError(
                    f"{quote(line.strip())} is neither a new keyword ({', '.join(_KEYWORDS)}) with its value, nor a "
                    "point with its distance, level and roughness"
                )
        except CellError as error:
            raise InputError(f"{source}, line {number}: {error}. Check that this is a .prfl file.") from None
    return keys, rows


def _number(word: str) -> float:
    return parse_number(word.replace(",", "."), ".")


def _profile(keys: dict[str, float], rows: dict[str, list[_Point]]) -> ProfileFile:
    version = keys.get("VERSIE")
    if version not in (3, 4):
        raise InputError("a .prfl file begins with VERSIE 3.0 or VERSIE 4.0; reliab reads no other version.")
    has_dam, sheet_pile = keys.get("DAM", 0) != 0, keys.get("DAMWAND", 0) != 0
    for keyword in ("RICHTING", "KRUINHOOGTE", *["DAMHOOGTE"] * has_dam):
        if keyword not in keys:
            raise InputError(f"the keyword {keyword} is missing. Add it, with its value.")
    if keys.get("DAM", 0) not in _DAMS:
        raise InputError("DAM is 0 (none), 1 (caisson), 2 (vertical wall) or 3 (rubble mound).")
    if not 0 <= keys["RICHTING"] <= 360:
        raise InputError(f"RICHTING is {keys['RICHTING']:g}. Give the normal in degrees, from 0 to 360.")

    foreshore, dike = _points_of_version_3(keys, rows) if version == 3 else _points_of_version_4(keys, rows)
    if len(dike) < 2 and not sheet_pile:
        raise InputError("the dike has fewer than two points. The file may be cut short.")
    dam = Dam(level=keys["DAMHOOGTE"], construction=_DAMS[keys["DAM"]]) if has_dam else None
    bed = tuple((x, level) for x, level, _ in foreshore) if len(foreshore) > 1 else ()  # one point is just the toe
    return ProfileFile(
        normal=keys["RICHTING"],
        crest_level=keys["KRUINHOOGTE"],
        points=tuple((x, level) for x, level, _ in dike),
        roughness=tuple(roughness for _, _, roughness in dike[:-1]),
        approach=Approach(dam, bed) if dam or bed else None,
        sheet_pile=sheet_pile,
    )


def _points_of_version_3(keys: dict[str, float], rows: dict[str, list[_Point]]) -> tuple[list[_Point], list[_Point]]:
    """One list, after a row that is no point. The last point of the foreshore is the toe as well."""
    points = [row for below in rows.values() for row in below][1:]
    count = keys.get("VOORLAND", 0)
    if count not in range(len(points) + 1):
        raise InputError(f"VOORLAND promises {count:g} points, and the file has {len(points)} in all.")
    return points[: int(count)], points[max(int(count) - 1, 0) :]


def _points_of_version_4(keys: dict[str, float], rows: dict[str, list[_Point]]) -> tuple[list[_Point], list[_Point]]:
    for keyword in _KEYWORDS:
        promised = keys.get(keyword, 0) if keyword in ("VOORLAND", "DIJK") else 0
        if (found := len(rows.get(keyword, []))) != promised:
            raise InputError(
                f"{found} points follow {keyword}, and {promised:g} should. Mend the number, or the points."
            )
    return rows.get("VOORLAND", []), rows.get("DIJK", [])
