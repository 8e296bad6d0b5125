"""The limit state over the density, in physical and in standard normal space."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from scipy.ndimage import binary_dilation, binary_erosion

from reliab.analysis.comparison import Comparison
from reliab.base.values import Array, Mask
from reliab.core.result import Result
from reliab.drawing.catalogue import by_design_point, figure
from reliab.drawing.plane import Plane, grid, has_plane
from reliab.drawing.style import BLUE, GREY, INK, SKY, VERMILION, legend_below, plain, quantity

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NODES, _FEW_NODES = 91, 17  # along each side of a grid
_DRAWS = 300
_DECADES = 8  # of density, each with a contour
View = Callable[[Array], Array]
"""From points in standard normal space to the two coordinates in the picture."""


def _drawable(answer: Result | Comparison) -> list[Result]:
    return [result for result in by_design_point(answer) if has_plane(result)]


@figure("standard-space", of=(Result, Comparison), applies=_drawable)
def standard_space(answer: Result | Comparison, ax: "Axes", x: str | None = None, y: str | None = None) -> str:
    """The limit state in standard normal space."""
    plane = Plane.of(_drawable(answer)[0], x, y, mixed=True)
    window = plane.window(3.0) * [1.25, 1]
    coordinates = grid(window, _FEW_NODES if plane.is_slow else _NODES)
    angles = np.linspace(0, 2 * np.pi, 121)
    farthest = int(np.abs(window).max() * 1.5)
    for radius in range(1, farthest + 1, 1 + farthest // 14):
        ax.plot(radius * np.cos(angles), radius * np.sin(angles), color=GREY, lw=0.4)
    _boundary(ax, coordinates, plane.margins(coordinates))
    samples = _overlay(ax, answer, plane, plane.coordinates)
    if plane.design is not None and not plane.offset.round(9).any():
        end = plane.coordinates(plane.design)
        ax.plot([0, end[0]], [0, end[1]], color=INK, lw=1, label=f"β = {plane.beta:.2f}")
    first, second = plane.names
    ax.set(xlim=window[:, 0], ylim=window[:, 1], aspect="equal", xlabel=f"u of {plain(first)} (-)")
    ax.set_ylabel(f"u of {plain(second)} (-)" if second else "u of the others, along α (-)")
    legend_below(ax)
    through = "through the design point" if second else "through the origin and the design point"
    return f"The density is constant on each circle. {_caption(plane, f'a plane {through}', samples)}"


@figure("limit-state", of=(Result, Comparison), applies=_drawable)
def limit_state(answer: Result | Comparison, ax: "Axes", x: str | None = None, y: str | None = None) -> str:
    """The limit state over the density."""
    plane = Plane.of(_drawable(answer)[0], x, y)
    names = [str(name) for name in plane.names]

    def view(u: Array) -> Array:
        values = plane.space.model.to_physical(u)
        return np.column_stack([values[name] for name in names])

    limits = _limits(plane, view)
    _density(ax, plane, view)
    # Correlation shears the grid, so it reaches much further than the picture shows.
    coordinates = grid(plane.window(3.5), _FEW_NODES) if plane.is_slow else _wide_grid(plane)
    physical = _viewed(plane, view, coordinates)
    wanted = None if plane.is_slow else binary_dilation(_inside(physical, limits), np.ones((3, 3)), iterations=2)
    _boundary(ax, physical, plane.margins(coordinates, wanted))
    samples = _overlay(ax, answer, plane, view)
    ax.set(xlim=limits[:, 0], ylim=limits[:, 1])
    ax.set(xlabel=quantity(plane.result, names[0]), ylabel=quantity(plane.result, names[1]))
    legend_below(ax)
    slice_ = "a slice with the others at the design point"
    return f"The grey lines are contours of the density. {_caption(plane, slice_, samples)}"


def _limits(plane: Plane, view: View) -> Array:
    """The lowest and highest values in a picture of the bulk of the density and the design point."""
    angles = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    around = np.zeros(2) if plane.design is None else plane.coordinates(plane.design)
    radius = 1.2 + (abs(plane.beta) if plane.design is None else 0)
    shown = view(plane.points(np.concatenate([3.2 * circle, around + radius * circle])))
    shown = shown[np.isfinite(shown).all(axis=1)]
    lowest, highest = shown.min(axis=0), shown.max(axis=0)
    return np.array([lowest, highest]) + 0.02 * np.outer([-1, 1], np.where(highest > lowest, highest - lowest, 1))


def _inside(physical: Array, limits: Array) -> Mask:
    return np.all((physical >= limits[0]) & (physical <= limits[1]), axis=-1)


def _wide_grid(plane: Plane) -> Array:
    """Fine between the origin and the design point, and ever coarser out to |u| of about 30."""
    return plane.window(0).mean(axis=0) + 5 * np.sinh(grid(np.array([[-2.5, -2.5], [2.5, 2.5]]), 161))


def _viewed(plane: Plane, view: View, coordinates: Array) -> Array:
    physical = view(plane.points(coordinates.reshape(-1, 2))).reshape(coordinates.shape)
    return np.clip(np.nan_to_num(physical), -1e30, 1e30)


def _density(ax: "Axes", plane: Plane, view: View) -> None:
    """The standard normal density, divided by how much the map stretches each cell."""
    coordinates = grid(plane.window(5.0), 121)
    physical = _viewed(plane, view, coordinates)
    (dx_db, dy_db), (dx_da, dy_da) = np.moveaxis(np.array(np.gradient(physical, axis=(0, 1))), -1, 1)
    radius = np.linalg.norm(coordinates, axis=-1)
    log_density = -(radius**2) / (2 * np.log(10)) - np.log10(np.abs(dx_da * dy_db - dx_db * dy_da))
    known = binary_erosion(np.isfinite(log_density))  # a variable may be flat, where it has been cut off
    if (near := known & (radius > 1) & (radius < 1.5)).any():
        step = max(1, round(plane.beta**2 / 4 / _DECADES))
        levels = np.median(log_density[near]) - step * np.arange(_DECADES)[::-1]
        masked = np.ma.masked_array(log_density, ~known)
        ax.contour(*physical.T, masked.T, levels, colors=GREY, linewidths=0.4, linestyles="solid")


def _boundary(ax: "Axes", positions: Array, z: Array) -> None:
    if (z < 0).any():
        ax.contourf(*positions.T, z.T, [-10, 0], colors=VERMILION, alpha=0.13)
    if (z < 0).any() and (z > 0).any():
        ax.contour(*positions.T, z.T, [0], colors=VERMILION, linewidths=1.8)
        ax.plot([], [], color=VERMILION, lw=1.8, label="Z = 0")


def _overlay(ax: "Axes", answer: Result | Comparison, plane: Plane, view: View) -> str:
    """The samples, the steps of a search, the tangent and the design point. Returns where the samples are from."""
    u, fails, origin = _samples(answer, plane)
    for chosen, marker, colour, label in ((~fails, ".", SKY, "safe sample"), (fails, "x", VERMILION, "failing sample")):
        if chosen.any():
            ax.plot(*view(u[chosen]).T, marker, color=colour, markersize=3, mew=0.7, label=label, zorder=1.5)
    steps = plane.result.trace.get("iterations", {})
    if plane.design is None:
        return origin
    end = plane.coordinates(plane.design)
    if "u" in steps and tuple(steps["axes"]) == plane.space.model.axes:
        ax.plot(*view(np.array(steps["u"])).T, "o-", color=BLUE, markersize=3.5, lw=1, label="steps")
    if steps and np.linalg.norm(end) > 0:
        along = np.array([-end[1], end[0]]) / np.linalg.norm(end)
        tangent = view(plane.points(end + np.linspace(-6, 6, 61)[:, None] * along))
        ax.plot(*tangent.T, "--", color=INK, lw=1, label="tangent")
    ax.plot(*view(plane.design[None]).T, "*", color=INK, mec="white", mew=0.5, markersize=12, label="design point")
    return origin


def _samples(answer: Result | Comparison, plane: Plane) -> tuple[Array, Mask, str]:
    """Fresh draws, and the failing points that a solver kept in its trace."""
    dimension = plane.space.dimension
    u = plane.space.rng().standard_normal((0 if plane.is_slow else _DRAWS, dimension))
    fails, origin = plane.space(u) < 0, f"The samples are {_DRAWS} draws from the model." if len(u) else ""
    for result in answer.results if isinstance(answer, Comparison) else [answer]:
        if not plane.place and (kept := result.trace.get("failing_points")) and len(kept[0]) == dimension:
            origin = f"{origin} Further failing ones are from {result.solver}.".strip()
            return np.concatenate([u, kept]), np.concatenate([fails, np.ones(len(kept), dtype=bool)]), origin
    return u, fails, origin


def _caption(plane: Plane, cut: str, samples: str) -> str:
    sentences = ["The shaded side fails.", f"Given {plane.place}." if plane.place else "", samples]
    if plane.space.dimension > 2:
        sentences.append(f"Of {plane.space.dimension} variables this is {cut}; points are projected onto it.")
    if plane.design is not None:
        sentences.append(f"The design point is that of {plane.result.solver}.")
    return " ".join(filter(None, sentences))
