"""What a picture of the limit state over the density holds, as numbers. Matplotlib and the page both draw it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliab.analysis.comparison import Comparison
from reliab.base.values import Array, Mask
from reliab.core.result import Result
from reliab.drawing.catalogue import by_design_point
from reliab.drawing.plane import Plane, grid, has_plane

_NODES, _FEW_NODES = 91, 17  # along each side of a grid
_DRAWS = 300
_DECADES = 8  # of density, each with a contour
View = Callable[[Array], Array]
"""From points in standard normal space to the two coordinates in the picture."""


@dataclass(frozen=True)
class Scene:
    """A plane through the design point. Points and lines have the shape (points, 2), in the picture's coordinates.

    Attributes:
        limits: The lowest and the highest coordinates to show.
        density: Lines of equal density.
        positions: A grid of shape (nodes, nodes, 2).
        margins: Z on that grid, scaled to lie between −5 and 5; NaN where it is not needed.
        marks: Those there are of "safe sample", "failing sample", "steps", "tangent", "distance" and "design point".
    """

    plane: Plane
    view: View
    limits: Array
    density: list[Array]
    positions: Array
    margins: Array
    marks: dict[str, Array]
    caption: str


def drawable(answer: Result | Comparison) -> list[Result]:
    return [result for result in by_design_point(answer) if has_plane(result)]


def standard_scene(answer: Result | Comparison, x: str | None = None, y: str | None = None) -> Scene:
    plane = Plane.of(drawable(answer)[0], x, y, mixed=True)
    window = plane.window(3.0) * [1.25, 1]
    coordinates = grid(window, _FEW_NODES if plane.is_slow else _NODES)
    farthest = int(np.abs(window).max() * 1.5)
    circles = [radius * _circle(121) for radius in range(1, farthest + 1, 1 + farthest // 14)]
    marks, samples = _marks(answer, plane, plane.coordinates)
    if plane.design is not None and not plane.offset.round(9).any():
        marks["distance"] = np.array([[0, 0], plane.coordinates(plane.design)])
    through = "through the design point" if plane.names[1] else "through the origin and the design point"
    caption = f"The density is constant on each circle. {_caption(plane, f'a plane {through}', samples, marks)}"
    return Scene(plane, plane.coordinates, window, circles, coordinates, plane.margins(coordinates), marks, caption)


def physical_scene(answer: Result | Comparison, x: str | None = None, y: str | None = None) -> Scene:
    from scipy.ndimage import binary_dilation

    plane = Plane.of(drawable(answer)[0], x, y)

    def view(u: Array) -> Array:
        values = plane.space.model.to_physical(u)
        return np.column_stack([values[str(name)] for name in plane.names])

    limits = _limits(plane, view)
    # Correlation shears the grid, so it reaches much further than the picture shows.
    coordinates = grid(plane.window(3.5), _FEW_NODES) if plane.is_slow else _wide_grid(plane)
    physical = _viewed(plane, view, coordinates)
    wanted = None if plane.is_slow else binary_dilation(_inside(physical, limits), np.ones((3, 3)), iterations=2)
    marks, samples = _marks(answer, plane, view)
    slice_ = "a slice with the others at the design point"
    caption = f"The grey lines are contours of the density. {_caption(plane, slice_, samples, marks)}"
    margins = plane.margins(coordinates, wanted)
    return Scene(plane, view, limits, _density(plane, view), physical, margins, marks, caption)


def contour_lines(positions: Array, values: Array, levels: Array) -> list[Array]:
    from contourpy import contour_generator

    generator = contour_generator(positions[..., 0], positions[..., 1], values)
    return [np.asarray(line) for level in levels for line in generator.lines(level)]


def _circle(points: int) -> Array:
    angles = np.linspace(0, 2 * np.pi, points)
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _limits(plane: Plane, view: View) -> Array:
    """The lowest and highest values in a picture of the bulk of the density and the design point."""
    circle = _circle(73)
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


def _density(plane: Plane, view: View) -> list[Array]:
    """The standard normal density, divided by how much the map stretches each cell."""
    from scipy.ndimage import binary_erosion

    coordinates = grid(plane.window(5.0), 121)
    physical = _viewed(plane, view, coordinates)
    (dx_db, dy_db), (dx_da, dy_da) = np.moveaxis(np.array(np.gradient(physical, axis=(0, 1))), -1, 1)
    radius = np.linalg.norm(coordinates, axis=-1)
    with np.errstate(divide="ignore"):
        log_density = -(radius**2) / (2 * np.log(10)) - np.log10(np.abs(dx_da * dy_db - dx_db * dy_da))
    known = binary_erosion(np.isfinite(log_density))  # a variable may be flat, where it has been cut off
    if not (near := known & (radius > 1) & (radius < 1.5)).any():
        return []
    step = max(1, round(plane.beta**2 / 4 / _DECADES))
    levels = np.median(log_density[near]) - step * np.arange(_DECADES)
    return contour_lines(physical, np.where(known, log_density, np.nan), levels)


def _marks(answer: Result | Comparison, plane: Plane, view: View) -> tuple[dict[str, Array], str]:
    """The samples, the steps of a search, the tangent and the design point; and where the samples are from."""
    u, fails, origin = _samples(answer, plane)
    points = {"safe sample": u[~fails], "failing sample": u[fails]}
    if plane.design is not None:
        steps, end = plane.result.trace.get("iterations", {}), plane.coordinates(plane.design)
        if "u" in steps and tuple(steps["axes"]) == plane.space.model.axes:
            points["steps"] = np.array(steps["u"])
        if steps and np.linalg.norm(end) > 0:
            along = np.array([-end[1], end[0]]) / np.linalg.norm(end)
            points["tangent"] = plane.points(end + np.linspace(-6, 6, 61)[:, None] * along)
        points["design point"] = plane.design[None]
    return {name: view(each) for name, each in points.items() if len(each)}, origin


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


def _caption(plane: Plane, cut: str, samples: str, marks: dict[str, Array]) -> str:
    sentences = ["The shaded side fails.", f"Given {plane.place}." if plane.place else "", samples]
    if plane.space.dimension > 2:
        sentences.append(f"Of {plane.space.dimension} variables this is {cut}; points are projected onto it.")
        if "failing sample" in marks:
            sentences.append("So a failing sample can lie on the safe side: it fails by variables that are not shown.")
    if plane.design is not None:
        sentences.append(f"The design point is that of {plane.result.solver}.")
    return " ".join(filter(None, sentences))
