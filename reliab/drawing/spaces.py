"""The limit state over the density, in physical and in standard normal space."""

from typing import TYPE_CHECKING, Any

from reliab.analysis.comparison import Comparison
from reliab.core.result import Result
from reliab.drawing.catalogue import figure
from reliab.drawing.scene import Scene, drawable, physical_scene, standard_scene
from reliab.drawing.style import BLUE, GREY, INK, SKY, VERMILION, legend_below, plain, quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SAMPLE = {"ls": "", "markersize": 3, "mew": 0.7, "zorder": 1.5}
_STYLES: dict[str, dict[str, Any]] = {
    "safe sample": {"marker": ".", "color": SKY, **_SAMPLE},
    "failing sample": {"marker": "x", "color": VERMILION, **_SAMPLE},
    "steps": {"marker": "o", "color": BLUE, "markersize": 3.5, "lw": 1},
    "tangent": {"ls": "--", "color": INK, "lw": 1},
    "design point": {"ls": "", "marker": "*", "color": INK, "mec": "white", "mew": 0.5, "markersize": 12},
    "distance": {"color": INK, "lw": 1},
}


@figure("standard-space", of=(Result, Comparison), applies=drawable)
def standard_space(answer: Result | Comparison, ax: "Axes", x: str | None = None, y: str | None = None) -> str:
    """The limit state in standard normal space."""
    scene = standard_scene(answer, x, y)
    first, second = scene.plane.names
    ax.set(aspect="equal", xlabel=f"u of {plain(first)} (-)")
    ax.set_ylabel(f"u of {plain(second)} (-)" if second else "u of the others, along α (-)")
    return _draw(scene, ax)


@figure("limit-state", of=(Result, Comparison), applies=drawable)
def limit_state(answer: Result | Comparison, ax: "Axes", x: str | None = None, y: str | None = None) -> str:
    """The limit state over the density."""
    scene = physical_scene(answer, x, y)
    first, second = (quantity(scene.plane.result, str(name)) for name in scene.plane.names)
    ax.set(xlabel=first, ylabel=second)
    return _draw(scene, ax)


def _draw(scene: Scene, ax: "Axes") -> str:
    for line in scene.density:
        ax.plot(*line.T, color=GREY, lw=0.4, zorder=1.2)
    z = scene.margins
    if (z < 0).any():
        ax.contourf(*scene.positions.T, z.T, [-10, 0], colors=VERMILION, alpha=0.13)
    if (z < 0).any() and (z > 0).any():
        ax.contour(*scene.positions.T, z.T, [0], colors=VERMILION, linewidths=1.8)
        ax.plot([], [], color=VERMILION, lw=1.8, label="Z = 0")
    for name, points in scene.marks.items():
        ax.plot(*points.T, label=f"β = {scene.plane.beta:.2f}" if name == "distance" else name, **_STYLES[name])
    if scene.plane.space.dimension > 2 and "failing sample" in scene.marks:  # a saved image has no caption
        note = "A failing sample on the safe side\nfails by variables that are not shown."
        ax.text(0.02, 0.02, note, transform=ax.transAxes, fontsize=7, bbox={"fc": "white", "ec": "none", "pad": 1})
    ax.set(xlim=scene.limits[:, 0], ylim=scene.limits[:, 1])
    legend_below(ax)
    return scene.caption
