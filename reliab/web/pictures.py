"""An answer's pictures as plain numbers, which the browser draws."""

from typing import Any

import numpy as np
from contourpy import FillType, contour_generator
from scipy.special import ndtr

from reliab.base.values import Array
from reliab.core.result import Result
from reliab.core.variables import Variables
from reliab.drawing.scene import Scene, contour_lines, drawable, physical_scene, standard_scene
from reliab.probability.storms import StormCorrelation

_MOST_TAILS = 6


def planes(result: Result) -> dict[str, Any] | None:
    """The limit state over the density, in physical and in standard normal space."""
    if result.problem is None or not drawable(result):
        return None
    physical, standard, units = physical_scene(result), standard_scene(result), result.problem.units
    first, second = standard.plane.names
    with_units = [f"{name} ({units[name]})" if name and units.get(name) else name for name in physical.plane.names]
    return {
        "physical": _picture(physical) | {"labels": with_units},
        "standard": _picture(standard)
        | {"labels": [f"u of {first}", f"u of {second}" if second else "u of the others, along α"]}
        | {"tangents": _tangents(standard)},
    }


def _picture(scene: Scene) -> dict[str, Any]:
    x, y = scene.positions[..., 0], scene.positions[..., 1]
    filled = contour_generator(x, y, scene.margins, fill_type=FillType.OuterOffset)
    areas: Any = filled.filled(-10, 0)
    rings = [ring for points, offsets in zip(*areas, strict=True) for ring in np.split(points, offsets[1:-1])]
    return {
        "limits": scene.limits.T,
        "density": scene.density,
        "failing": rings,
        "boundary": contour_lines(scene.positions, scene.margins, np.zeros(1)),
        "marks": scene.marks,
        "caption": scene.caption,
    }


def _tangents(scene: Scene) -> list[Array | None]:
    """For each iteration, where its linearised boundary α·u + β = 0 cuts the plane of the picture."""
    if "steps" not in scene.marks:
        return []
    plane, steps = scene.plane, scene.plane.result.trace["iterations"]
    lines: list[Array | None] = []
    for alpha, beta in zip(np.array(steps["alpha"], dtype=float), steps["beta"], strict=True):
        normal = plane.basis @ alpha
        if beta is None or not (length := np.linalg.norm(normal)) > 1e-6:
            lines.append(None)
            continue
        nearest = -(beta + alpha @ plane.offset) * normal / length**2
        lines.append(nearest + np.outer([-50, 50], [-normal[1], normal[0]]) / length)
    return lines


def tails(result: Result) -> list[dict[str, Any]]:
    """For the variables of most influence: the true tail, and the equivalent normal of each iteration."""
    steps, alpha = result.trace.get("iterations", {}), result.alpha or {}
    model = result.problem.used_model if result.problem else None
    if not isinstance(model, Variables) or "names" not in steps:
        return []
    # A storm's follower does not have its stated marginal.
    followers = [each.follower for each in model.correlations if isinstance(each, StormCorrelation)]
    names = [name for name in steps["names"] if alpha.get(name) and name not in followers]
    found = []
    for name in sorted(names, key=lambda name: -abs(alpha[name]))[:_MOST_TAILS]:
        column = steps["names"].index(name)
        own = {key: [row[column] for row in steps[key]] for key in ("point", "mean", "std")}
        marginal = model.marginals[name]
        scores = np.nan_to_num(marginal.to_standard(np.array(own["point"], dtype=float))).clip(-9, 9)
        side = 1 if scores[-1] >= 0 else -1  # the tail in which the search ends
        u = side * np.linspace(-1.5, np.abs(scores).max() + 1.5, 120)
        curve = {"u": u, "x": marginal.from_standard(u), "beyond": ndtr(-side * u), "at": ndtr(-side * scores)}
        found.append({"name": name, "side": "higher" if side > 0 else "lower", **own, **curve})
    return found


def storms(result: Result) -> dict[str, Any] | None:
    """Of a result of method De Haan: the storms in standard exponential space, and the shift at which each fails."""
    trace = result.trace
    if len(trace.get("reduced", ())) < 2 or not trace.get("curve", {}).get("shift"):
        return None
    names, curve = list(trace["reduced"])[:2], trace["curve"]
    return {
        "names": names,
        "points": [trace["reduced"][name] for name in names],
        "critical": trace["critical_shifts"],
        "shift": trace["shift"],
        "weight": curve["probability"][0] * np.exp(curve["shift"][0]),  # of one storm
        "curve": curve,
    }
