"""Parsing TOML, with advice on the mistakes that come of Dutch numbers and Windows paths."""

import re
import sys
import tomllib
from collections.abc import Iterator
from typing import Any

from reliab.base.errors import InputError
from reliab.tables.text import MEGABYTE

MAX_PROBLEM_BYTES = 5 * MEGABYTE
MAX_DEPTH = 32

_PROSE_KEYS = ("title", "description", "expression")
_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})
_DEEP_KEY = re.compile(rf"^[ \t[]*+(?:[\w\"'-]++[ \t]*+\.[ \t]*+){{{MAX_DEPTH + 1}}}", re.MULTILINE)
_STRINGS_AND_COMMENTS = re.compile(r""""[^"]*"|'[^']*'|#.*""")


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """The tables in the text of the file named `source`."""
    if _DEEP_KEY.search(text):  # tomllib's time grows with the square of a key's depth
        raise InputError(f"{source} nests keys beyond the limit of {MAX_DEPTH} deep.")
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, source)) from None
    except RecursionError:
        raise InputError(f"{source} nests lists or tables beyond the limit of {MAX_DEPTH} deep.") from None
    except ValueError:
        raise InputError(f"{source} holds a number that is too large. Check the numbers.") from None
    for keys, value in leaves(table):
        if fault := _fault(keys, value):
            raise InputError(f"{source}: {'.'.join(keys[:6])}: {fault}")
    return table


def leaves(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Every plain value in nested tables and lists, with the keys that lead to it. Lists count from 1."""
    if isinstance(value, dict | list) and len(keys) <= MAX_DEPTH:
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from leaves(item, (*keys, str(key)))
    else:
        yield keys, value


def _fault(keys: tuple[str, ...], value: Any) -> str | None:
    """What is wrong with a value that is valid TOML, yet not what its writer meant."""
    if len(keys) > MAX_DEPTH:
        return f"lists or tables are nested beyond the limit of {MAX_DEPTH} deep."
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        return "this number is too large."
    if isinstance(value, str) and keys[-1] not in _PROSE_KEYS:
        if re.fullmatch(r"[-+]?\d+,\d+", value):
            return f"write a number with a decimal point and without quotes: {value.replace(',', '.')}."
        # In "data\new.csv" TOML reads a line feed.
        if (written := value.translate(_ESCAPES)) != value and re.search(r"\.[a-zA-Z]\w{1,6}\Z", value):
            return _backslash_advice(written)
    return None


def _explain(complaint: str, text: str, source: str) -> str:
    position = re.search(r" \(at line (\d+), column \d+\)", complaint)
    lines = text.rstrip().split("\n")
    number = min(int(position[1]), len(lines)) if position else len(lines)
    line = lines[number - 1][:1000]
    code = _STRINGS_AND_COMMENTS.sub("", line)
    if path := re.search(r'"([^"]*\\[^"]*)"', line):
        advice = _backslash_advice(path[1])
    elif comma := re.search(r"=\s*([-+]?\d[\d.]*,\d+)", code):
        advice = f"write {comma[1]} with a decimal point, not a comma: {comma[1].replace('.', '').replace(',', '.')}."
    elif re.search("[“”„‘’]", code):
        advice = 'write straight quotes ("), not the curly ones of a word processor.'
    elif "\N{NO-BREAK SPACE}" in code:
        advice = "this line has a no-break space, as text copied from a document may. Type its spaces again."
    elif bare := re.search(r"=\s*(?!true|false|inf|nan)([^\W\d][^=]*)$", code):
        advice = f"put text in quotes: '{bare[1].strip():.60}'."
    else:
        advice = f"this is not valid TOML: {complaint}. `reliab new` writes an example."
    return f"{source}, line {number}: {advice}"


def _backslash_advice(path: str) -> str:
    slashed = re.sub(r"(?<!^)\\+|\\", "/", path)
    return (
        "a backslash between double quotes has a special meaning in TOML. Write a Windows path with forward "
        f"slashes, \"{slashed}\", or in single quotes, '{path}'."
    )
