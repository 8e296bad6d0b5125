"""A slider for each number of a problem."""

import math
from collections.abc import Mapping
from typing import Any

from reliab.core.problem import Problem
from reliab.web.state import numbers_of

_MOST_CONTROLS = 400
_STEPS = 100  # along a slider, at least
_SPREADS = ("std", "cov", "scale", "shape", "s")
_PLACES = ("mean", "location")
_GROUPS = {"limit_state": "Limit state", "model": "Stochastic model", "site": "Site"}


def controls_of(problem: Problem) -> dict[str, Any]:
    """What the page needs to lay out its inputs."""
    table, numbers = problem.file_table, numbers_of(problem)
    controls = [_control(problem, path, value) for path, value in numbers.items()]
    controls.sort(key=lambda control: control["folded"])
    return {
        "title": problem.title,
        "expression": table["limit_state"].get("expression"),
        "variables": list(table.get("variables", {})),
        "controls": controls[:_MOST_CONTROLS],
        "left_out": max(len(controls) - _MOST_CONTROLS, 0),
    }


def _control(problem: Problem, path: tuple[str, ...], value: float) -> dict[str, Any]:
    table, key = problem.file_table, path[-1]
    group, label, unit, folded = _GROUPS.get(path[0], "Other"), ".".join(path[1:]) or key, "", True
    lowest, highest = _span(key, value)
    if path[0] == "parameters":
        folded = path[1] not in problem.parameters
        group, unit = "Defaults" if folded else "Parameters", problem.units.get(path[1], "")
    elif path[0] == "variables":
        keys: Mapping[str, Any] = table["variables"][path[1]]
        within = f" ({unit})" if (unit := problem.units.get(path[1], "-")) != "-" else ""
        group, label, unit, folded = f"{path[1]}{within}: {keys['distribution']}", ".".join(path[2:]), "", False
        if key in _PLACES and (spread := keys.get("std") or keys.get("scale")):
            lowest, highest = value - 3 * spread, value + 3 * spread
    elif path[0] == "correlations":
        first, second = table["correlations"][int(path[1]) - 1]["between"]
        group, label, folded = "Correlations", f"{key} of {first} and {second}", False
        lowest, highest = (lowest, highest) if key == "s" else (-0.98, 0.98)
    step = 10.0 ** math.floor(math.log10((highest - lowest) / _STEPS))
    ends = {"min": round(lowest / step) * step, "max": round(highest / step) * step, "step": step}
    return {"id": ".".join(path), "group": group, "label": label, "unit": unit, "value": value, "folded": folded} | {
        name: float(f"{end:.12g}") for name, end in ends.items()
    }


def _span(key: str, value: float) -> tuple[float, float]:
    """A range that shows what the number does. The field beside the slider takes any value."""
    if abs(value) < 1e-200:
        return -1.0, 1.0
    if key in _SPREADS and value > 0:
        return value / 10, 3 * value
    return value - abs(value) / 2, value + abs(value) / 2
