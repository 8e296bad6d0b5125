"""The surrogate's own figure."""

from typing import TYPE_CHECKING

import numpy as np

import reliab
from reliab.extend.figures import BLUE, GREY, INK, VERMILION, legend_below, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = {"safe": ("o", BLUE), "failing": ("x", VERMILION), "undefined": ("s", INK)}


@reliab.figure("surrogate", applies=lambda result: result.trace.get("surrogate"))
def surrogate(result: reliab.Result, ax: "Axes") -> str:
    """The learned boundary and its points."""
    kept = result.trace["surrogate"]
    reach, nodes = kept["reach"], round(len(kept["z"]) ** 0.5)
    line = np.linspace(-reach, reach, nodes)
    z, half_width = (np.reshape(kept[name], (nodes, nodes)) for name in ("z", "half_width"))
    angles = np.linspace(0, 2 * np.pi, 121)
    for radius in range(1, int(1.5 * reach) + 1):
        ax.plot(radius * np.cos(angles), radius * np.sin(angles), color=GREY, lw=0.4)
    if z.min() < 0:
        ax.contourf(line, line, z, [z.min() - 1, 0], colors=VERMILION, alpha=0.13)
    for label, surfaces, style in (
        ("learned Z = 0", [z], {"linewidths": 1.8}),
        ("95% band", [z - half_width, z + half_width], {"linewidths": 0.7, "linestyles": "dashed"}),
    ):
        for surface in surfaces:
            if surface.min() < 0 < surface.max():
                ax.contour(line, line, surface, [0], colors=VERMILION, **style)
        ax.plot([], [], color=VERMILION, lw=style["linewidths"], ls=style.get("linestyles", "-"), label=label)
    for name, (marker, colour) in _MARKERS.items():
        if len(kept[name]):
            ax.plot(*np.array(kept[name]).T, marker, color=colour, markersize=3.5, label=f"{name} point")
    axes = kept["axes"]
    names = [f"u of {plain(name)}" for name in axes] if len(axes) == 2 else ["u towards the design point", "u across"]
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set(xlabel=f"{names[0]} (-)", ylabel=f"{names[1]} (-)")
    legend_below(ax)
    sentences = [
        "The shaded side fails by the surrogate. Each point is an evaluation of the real Z.",
        f"Given {kept['scenario']}." if kept["scenario"] else "",
        f"Of {len(axes)} variables this is one plane; points are projected onto it." if len(axes) > 2 else "",
    ]
    return " ".join(filter(None, sentences))
