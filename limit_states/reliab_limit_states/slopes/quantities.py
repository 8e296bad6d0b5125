"""Numbers of a cross-section that may also be the name of a variable or parameter."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from reliab.extend import Array

Value = Array | float  # one number for all samples, or one for each
Inputs = Mapping[str, Value]


@dataclass(frozen=True)
class Range:
    """The unit of a quantity and the values that it can take. As an annotation, it checks a field."""

    unit: str
    lowest: float = -math.inf
    highest: float = math.inf

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._checked)

    def __str__(self) -> str:
        unit = "" if self.unit == "-" else f" {self.unit}"
        if self.highest == math.inf:
            return f"{self.lowest:g}{unit} or more"
        return f"from {self.lowest:g} to {self.highest:g}{unit}"

    def _checked(self, value: Any) -> float | str:
        if isinstance(value, str) and value.isidentifier():
            name = _Name(value)
            name.allowed = self
            return name
        if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
            raise ValueError(f"should be a number such as 1.5, or the name of a variable, not {value!r:.60}.")
        if not self.lowest <= value <= self.highest:
            raise ValueError(f"should be {self}, not {value:g}.")
        return float(value)


class _Name(str):
    """A name that stands for a number, and remembers which values that number may have."""

    allowed: Range


Level = Annotated[float | str, Range("m+NAP")]
Distance = Annotated[float | str, Range("m", 0)]
Offset = Annotated[float | str, Range("m")]
Stress = Annotated[float | str, Range("kPa", 0)]
UnitWeight = Annotated[float | str, Range("kN/m³", 0)]
Angle = Annotated[float | str, Range("°", 0, 80)]
Fraction = Annotated[float | str, Range("-", 0, 1)]
Ratio = Annotated[float | str, Range("-", 0)]
Factor = Annotated[float | str, Range("-", 0.01)]
Discharge = Annotated[float | str, Range("m³/s", 0)]


def value(quantity: float | str, inputs: Inputs) -> Value:
    """The number itself, or the input that it names."""
    return inputs[quantity] if isinstance(quantity, str) else quantity


def named_inputs(settings: Any) -> dict[str, Range]:
    """Every name that stands for a number in these settings, with the values that all its uses allow."""
    found: dict[str, Range] = {}
    for name, use in _uses(settings):
        known = found.get(name, use)
        found[name] = Range(known.unit, max(known.lowest, use.lowest), min(known.highest, use.highest))
    return found


def within(inputs: Inputs, ranges: Mapping[str, Range]) -> dict[str, Value]:
    """The inputs cut off at their limits: the tail of a normal cohesion counts as no cohesion."""
    return {name: np.clip(inputs[name], each.lowest, each.highest) for name, each in ranges.items()}


def _uses(settings: Any) -> Iterator[tuple[str, Range]]:
    if isinstance(settings, _Name):
        yield str(settings), settings.allowed
    elif isinstance(settings, BaseModel):
        yield from _uses(vars(settings))
    elif isinstance(settings, dict | tuple):
        for part in settings.values() if isinstance(settings, dict) else settings:
            if not isinstance(part, float):
                yield from _uses(part)
