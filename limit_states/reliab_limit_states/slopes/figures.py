"""The cross-section with its critical circle."""

from typing import TYPE_CHECKING

import numpy as np

from reliab import Result, figure
from reliab.extend.figures import BLUE, GREY, INK, SKY, VERMILION, legend_below, plain

from .section import CrossSection, level
from .slope import Slope

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SOILS = (("#D9C9A3", ""), ("#A9A48C", "--"), ("#F5EBC8", ".."), ("#C4B8AE", "//"), ("#E6E6E6", "xx"))


def _has_slope(result: Result) -> bool:
    return bool(result.design_point and result.problem and isinstance(result.problem.limit_state.function, Slope))


@figure("slip-circle", applies=_has_slope, on_boundary=True)
def slip_circle(result: Result, ax: "Axes") -> str:
    """The slope and its slip circle."""
    assert result.problem is not None
    slope = result.problem.limit_state.function
    assert isinstance(slope, Slope)
    known = {**result.problem.parameters, **result.intermediates, **(result.design_point or {})}
    circle = slope.critical_circle(**{name: known[name] for name in slope.ranges})
    section = slope.section
    margin = 0.3 * (circle.entry[0] - circle.exit[0])
    left, right = max(circle.exit[0] - margin, section.extent[0]), min(circle.entry[0] + margin, section.extent[1])
    x = np.union1d(np.linspace(left, right, 300), np.clip(section.surface[:, 0], left, right))
    surface, floor = level(section.surface, x), circle.arc[:, 1].min() - 0.5 * section.height
    _layers(ax, section, x, floor)
    if circle.water_level is not None:
        wet = (surface < circle.water_level) & (x <= section.crest[0])
        ax.fill_between(x, surface, circle.water_level, where=wet.tolist(), color=SKY, alpha=0.5, lw=0)
    if circle.phreatic_line is not None:
        ax.plot(*circle.phreatic_line.T, "--", color=BLUE, lw=1.2, label="phreatic line")
    if section.traffic_zone:
        zone = np.linspace(*section.traffic_zone, 3)
        ax.plot(zone, level(section.surface, zone) + 0.1 * section.height, "v", color=INK, ms=3.5, label="traffic")
    ax.plot(x, surface, color=INK, lw=1)
    ax.plot(*circle.arc.T, color=VERMILION, lw=2, label="slip circle")
    ax.plot(*np.array([circle.exit, circle.centre, circle.entry]).T, ":", color=GREY, lw=0.8)
    ax.plot(*circle.centre, "+", color=VERMILION)
    top = min(max(circle.centre[1], section.crest[1]), floor + 0.7 * (right - left))
    ax.set(xlim=(left, right), ylim=(floor, max(top, section.crest[1]) + 0.3 * section.height), aspect="equal")
    ax.set(xlabel="x (m)", ylabel="level (m+NAP)")
    legend_below(ax)
    return (
        f"At the design point of {result.solver} (glijcirkel), in the situation '{circle.situation}'. The factor of "
        f"safety is {circle.factor_of_safety:.3f} before the model factor, on a radius of {circle.radius:.1f} m."
    )


def _layers(ax: "Axes", section: CrossSection, x: np.ndarray, floor: float) -> None:
    top = level(section.surface, x)
    for index, (name, line) in enumerate(zip(section.names, section.bottoms, strict=True)):
        bottom = np.minimum(level(line, x), top)
        colour, hatch = _SOILS[index % len(_SOILS)]
        if (top > np.maximum(bottom, floor)).any():
            ax.fill_between(x, bottom, top, fc=colour, ec="white", hatch=hatch, lw=0.5, label=plain(name, 18))
        top = bottom
