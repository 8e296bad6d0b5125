"""A cross-section with its soils, water, loads and slip planes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from reliab.extend import Array
from reliab.extend.figures import BLUE, GREY, INK, SKY, plain

from .kernel.arrays import LAYER, LOADS, REFERENCES, Conditions
from .lines import level
from .slope import SlipCircle, Slope

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = ("#D9C9A3", "#A9A48C", "#F5EBC8", "#C4B8AE", "#E6E6E6", "#BCC7A5", "#CDAE8F")
_HATCHES = ("", "--", "..", "//", "xx")


def draw_section(
    ax: "Axes", slope: Slope, conditions: Conditions, planes: Sequence[tuple[SlipCircle, dict[str, Any]]]
) -> None:
    """The part around the planes, each of which comes with the style of its line. The first also shows its centres."""
    section, ground, first = slope.section, slope.section.ground, planes[0][0]
    (left, lowest), (right, _) = (
        end(np.concatenate([plane.arc for plane, _ in planes]), axis=0) for end in (np.min, np.max)
    )
    height, extent = max(section.height, 0.1 * (right - left)), section.in_kernel(ground.knots[[0, -1]].tolist())
    margin = max(0.3 * (right - left), height)
    left, right, floor = max(left - margin, extent[0]), min(right + margin, extent[1]), lowest - 0.5 * height
    _soils(ax, slope, (left, right), floor)
    surface = (ground.surface * (section.direction, 1))[:: section.direction]
    _water(ax, slope, conditions.sample(0), surface)
    zones = [
        section.direction * np.linspace(start, end, 3) for start, end in ground.load_zones[ground.stages[-2, LOADS] :]
    ]
    if zones:
        ax.plot(x := np.concatenate(zones), level(surface, x) + 0.1 * height, "v", color=INK, ms=3.5, label="load")
    for number, ends in enumerate(section.forbidden_lines):
        ax.plot(*np.transpose(ends), color=INK, lw=2.5, label=None if number else "forbidden line")
    ax.plot(*surface.T, color=INK, lw=1)
    for plane, style in planes:
        ax.plot(*plane.arc.T, **style)
    for centre, end in ((first.centre, first.entry), (first.passive_centre or first.centre, first.exit)):
        ax.plot(*np.transpose([end, centre]), ":", color=GREY, lw=0.8)
        ax.plot(*centre, "+", color=planes[0][1]["color"])
    crest = level(surface, np.linspace(left, right)).max()
    top = max(min(first.centre[1], floor + 0.45 * (right - left)), crest) + 0.3 * height
    ax.set(xlim=(left, right), ylim=(floor, top), aspect="equal", xlabel="x (m)", ylabel="level (m+NAP)")


def _soils(ax: "Axes", slope: Slope, limits: tuple[float, float], floor: float) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    section, ground = slope.section, slope.section.ground
    first, last = section.in_kernel(limits)
    pieces: dict[str, list[Array]] = {(layer.soil or layer.name): [] for layer in section.layers}
    for strip in np.flatnonzero((ground.knots[1:] > first) & (ground.knots[:-1] < last)):
        column, x = ground.columns[-1, strip], ground.knots[strip : strip + 2]
        levels = column[:, :1] + column[:, 1:2] * (x - x[0])
        for slot in range(1, ground.counts[-1, strip] + 1):
            if levels[slot - 1].max() > floor:
                layer = section.layers[int(column[slot, LAYER])]
                corners: Any = [section.direction * x[[0, 1, 1, 0]], [*levels[slot - 1], *levels[slot, ::-1]]]
                pieces[layer.soil or layer.name].append(np.transpose(corners))
    for index, (name, quadrangles) in enumerate(pieces.items()):
        if quadrangles:
            style = {"fc": _COLOURS[index % len(_COLOURS)], "hatch": _HATCHES[index % len(_HATCHES)]}
            path = Path.make_compound_path_from_polys(np.array(quadrangles))
            ax.add_patch(PathPatch(path, ec="white", lw=0, label=plain(name, 18), **style))


def _water(ax: "Axes", slope: Slope, conditions: Conditions, surface: Array) -> None:
    if (water := slope.water_lines(Conditions(*(each[None] for each in conditions)))) is None:
        return
    (x, table, free), ground = water.T, slope.section.ground
    top = level(surface, x)
    ax.fill_between(x, top, np.maximum(free, top), color=SKY, alpha=0.5, lw=0)
    ax.plot(x, table, "--", color=BLUE, lw=1.2, label="phreatic line")
    references = ground.references[ground.stages[-2, REFERENCES] :]
    heads = np.setdiff1d(references[:, 1:], ground.stages[-2, :1])
    for label, lines, style in (("head line", heads, "-."), ("reference line", references[:, 0], ":")):
        for number, line in enumerate(lines):
            at = slope.section.direction * ground.knots
            ax.plot(at, conditions.lines[:, line], style, color=BLUE, lw=0.8, label=None if number else label)
