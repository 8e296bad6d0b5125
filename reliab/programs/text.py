"""Numbers into a program's input, and out of its output."""

import codecs
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from reliab.base.errors import InputError

_PLACEHOLDER = re.compile(r"\{\{[ \t]*([^\W\d]\w*)[ \t]*(?::([^{}\r\n]*))?\}\}")
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|\.\d+))(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?")
_UTF_16 = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def encoding_of(content: bytes) -> str:
    """One in which the content decodes, and encodes back to the same bytes."""
    for encoding in (_UTF_16.get(content[:2], "utf-8"), "latin-1"):
        try:
            content.decode(encoding)
        except UnicodeDecodeError:
            continue
        break
    return encoding


def decoded(content: bytes) -> str:
    return content.decode(encoding_of(content))


def placeholders(text: str) -> list[str]:
    """The names in each {{ NAME }} or {{ NAME:FORMAT }}.

    Examples:
        >>> placeholders("h = {{ level }}, n = {{count:5.0f}}")
        ['level', 'count']
    """
    if stray := re.search(r"\{\{[^\r\n{}\"']{0,60}\}\}", _PLACEHOLDER.sub("", text)):
        raise InputError(f"{stray[0]} is no placeholder. Write one name between the braces, as in {{{{ level }}}}.")
    for found in _PLACEHOLDER.finditer(text):
        try:
            _formatted(1.0, found[2])
        except ValueError:
            raise InputError(f"{found[0]} has no format for a number. Write one such as 10.4f or .3e.") from None
    return list(dict.fromkeys(found[1] for found in _PLACEHOLDER.finditer(text)))


def filled(text: str, values: Mapping[str, Any]) -> str:
    """The text with the values in its placeholders; without a format, with all their digits.

    Examples:
        >>> filled("h = {{ level }}, n = {{count:5.0f}}", {"level": 0.1, "count": 3.0})
        'h = 0.1, n =     3'
    """
    return _PLACEHOLDER.sub(lambda found: _formatted(values[found[1]], found[2]), text)


def _formatted(value: Any, spec: str | None) -> str:
    return str(value) if spec is None or isinstance(value, str) else format(value, spec.strip())


@dataclass(frozen=True)
class Output:
    """Where a number stands: the group of `pattern`, in `file` or else on standard output."""

    file: str | None
    pattern: str
    match: Literal["only", "first", "last"] = "only"

    def read(self, content: bytes) -> float:
        """The number. Raises `ValueError`, with a clause that says what is wrong with the content."""
        text = decoded(content).removeprefix("\ufeff").replace("\r\n", "\n")
        found = [each[1] or "" for each in re.finditer(self.pattern, text, re.MULTILINE)]
        if not found:
            raise ValueError(f"holds nothing that matches '{self.pattern}'")
        numbers = set(map(_number, {"only": found, "first": found[:1], "last": found[-1:]}[self.match]))
        if len(numbers) > 1:
            raise ValueError(
                f'holds {len(numbers)} numbers that match \'{self.pattern}\'; add match = "last" or "first"'
            )
        return numbers.pop()


def _number(text: str) -> float:
    """Also with a decimal comma, or with an exponent as Fortran writes it: 1.5D+03, 0.15-100."""
    found = _NUMBER.fullmatch(text.strip().rstrip(",;").replace("−", "-"))
    number = float(f"{found[1].replace(',', '.')}e{found[2] or found[3] or 0}") if found else math.nan
    if not math.isfinite(number):
        raise ValueError(f"holds {text!r:.40} where a number should stand")
    return number
