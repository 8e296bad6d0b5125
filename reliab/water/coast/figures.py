"""The wind rose of contributions."""

from typing import TYPE_CHECKING

import numpy as np

from reliab.core.result import Result
from reliab.drawing.answers import by_direction
from reliab.drawing.catalogue import figure
from reliab.drawing.style import BLUE, GREY, PALE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_WIDEST = 45.0  # degrees, for a model with a single sector or a few far apart


def _roses(result: Result) -> list[dict[float, float]]:
    return [shares for name in result.breakdowns if (shares := by_direction(result, name))]


def _place(degrees: object, radius: object) -> tuple[np.ndarray, np.ndarray]:
    """Nautical degrees run clockwise from the north."""
    angle = np.radians(np.asarray(degrees))
    return np.asarray(radius) * np.sin(angle), np.asarray(radius) * np.cos(angle)


@figure("wind-rose", applies=_roses)
def wind_rose(result: Result, ax: "Axes") -> str:
    """Contribution of each wind direction."""
    from matplotlib.ticker import MaxNLocator

    # Drawn on ordinary axes, so that a caller's own need not be polar.
    shares = {direction % 360: 100 * share for direction, share in _roses(result)[0].items()}
    centres = sorted(shares)
    width = min(np.diff(centres, append=centres[0] + 360).min(), _WIDEST)
    rings = [ring for ring in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, max(shares.values())) if ring > 0]
    outer, leading = rings[-1], max(shares, key=shares.__getitem__)
    for ring in rings:
        ax.plot(*_place(np.linspace(0, 360, 121), ring), color=PALE if ring < outer else GREY, lw=0.6, zorder=0)
        ax.annotate(f"{ring:g}%", _place(leading + 160, ring), ha="center", va="center", fontsize=7, color=GREY)
    for index, point in enumerate(_COMPASS):
        ax.plot(*_place(45 * index, [0, outer]), color=PALE, lw=0.6, zorder=0)
        ax.annotate(point, _place(45 * index, 1.12 * outer), ha="center", va="center")
    for direction, share in shares.items():
        arc = direction + np.linspace(-0.46, 0.46, 12) * width
        ax.fill(*_place([direction, *arc], [0, *[share] * len(arc)]), color=BLUE, lw=0)
    ax.set(xlim=(-1.2 * outer, 1.2 * outer), ylim=(-1.2 * outer, 1.2 * outer), aspect="equal")
    ax.set_axis_off()
    return (
        f"The share in the probability, by the direction that the wind comes from. The largest is "
        f"{shares[leading]:.0f}%, from {leading or 360:g}°. By {result.solver}."
    )
