"""Putting figures on axes, on a sheet, and in a file."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from reliab.analysis.comparison import Comparison
from reliab.analysis.designs import Designs
from reliab.base.errors import InputError, unknown
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.drawing.catalogue import Answer, Drawable, Figure, figures, named, with_problem
from reliab.drawing.style import PANEL, SETTINGS
from reliab.tables.text import check_writable, write_atomically

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

EVERY_FIGURE = "all"
_NO_DATE: dict[str, Any] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DOTS_PER_INCH = 160
_TITLE_WIDTH = 44


@dataclass(frozen=True)
class Panel:
    """What goes on one pair of axes."""

    figure: Figure
    subject: Answer
    options: Mapping[str, Any]

    def draw(self, ax: "Axes") -> str:
        """Draw it, and return its caption."""
        with np.errstate(all="ignore"):
            return self.figure.draw(self.subject, ax, **self.options) or ""

    def draw_titled(self, ax: "Axes") -> None:
        self.draw(ax)
        if not ax.get_title():
            ax.set_title(textwrap.fill(self.figure.title, _TITLE_WIDTH))


def panels_of(answer: Answer, name: str, options: Mapping[str, Any]) -> list[Panel]:
    figure = named(name)
    for option in options.keys() - set(figure.options):
        raise InputError(f"the figure '{name}': {unknown('option', option, figure.options)}")
    subject = figure.subject(answer)
    if subject is None:
        raise InputError(f"the figure '{name}' does not apply to this answer. {_choices(answer)}")
    several = figure.panels(subject) if figure.panels else [{}]
    merged = [{**each, **options} for each in several]
    return [Panel(figure, subject, each) for index, each in enumerate(merged) if each not in merged[:index]]


def _choices(answer: Answer) -> str:
    found = figures(answer)
    results = [answer] if isinstance(answer, Result) else getattr(answer, "results", ())
    saved = (
        " Some need problem=..., which a saved result lacks." if results and not any(r.problem for r in results) else ""
    )
    return (f"These do: {', '.join(found)}." if found else "None does: it holds no probability.") + saved


def _chosen(answer: Answer, names: str | Sequence[str] | None, options: Mapping[str, Any]) -> list[Panel]:
    listed = [names] if isinstance(names, str) else list(dict.fromkeys(names or ()))
    if not listed or EVERY_FIGURE in listed:
        found = list(figures(answer))
        if not found:
            raise InputError("there is nothing to draw: the answer holds no probability.")
        if not listed:
            shown = found[:1] if isinstance(answer, Comparison | Designs) else found
            return [panels_of(answer, name, options)[0] for name in shown]
        listed = found
    return [panel for name in listed for panel in panels_of(answer, name, options)]


def plot(
    answer: Drawable,
    name: str | Sequence[str] | None = None,
    *,
    ax: "Axes | None" = None,
    problem: Problem | None = None,
    file: str | PathLike[str] | None = None,
    **options: Any,
) -> "Axes":
    """Draw a result, a comparison, designs, a curve or a fit. Returns the first panel's axes; their `figure` has all.

    Args:
        name: One or more of `figures(answer)`, or "all". By default the solvers of a comparison, and the value of a
            design; of a result or a curve, the first panel of each figure.
        ax: Axes to draw on; they take the first panel. By default pyplot makes a new figure.
        problem: For an answer that was saved, and so no longer knows its problem.
        file: A .png, .svg or .pdf file to write. No window opens.
        options: The figure's own, such as `variable="sea_level"` for `tails`.
    """
    kind = None if file is None else image_kind(file)
    panels = _chosen(with_problem(answer, problem), name, options)
    with styled():
        if ax is not None:
            panels[0].draw_titled(ax)
            sheet: Any = ax.figure.figure
        else:
            columns = 2 if len(panels) == 4 else min(len(panels), 3)
            rows = math.ceil(len(panels) / columns)
            sheet = new_sheet(rows, columns, shown=file is None)
            for place, panel in enumerate(panels, 1):
                panel.draw_titled(sheet.add_subplot(rows, columns, place))
        if file is not None and kind is not None:
            write_atomically(Path(file), image(sheet, kind))
    return ax or sheet.axes[0]


@contextmanager
def drawing_on(file: str | PathLike[str]) -> Iterator["matplotlib.figure.Figure"]:
    """An empty figure in the style of the others, which is written when the block ends.

    Args:
        file: A .png, .svg or .pdf file.
    """
    kind = image_kind(file)
    with styled():
        yield (sheet := new_sheet())
        write_atomically(Path(file), image(sheet, kind))


def image_kind(file: str | PathLike[str]) -> str:
    """The format of an image file that can be written.

    Args:
        file: Refused unless it ends in .png, .svg or .pdf and its folder exists.
    """
    kind = Path(file).suffix.lower()[1:]
    if kind not in _NO_DATE:
        raise InputError(f"{file}: the name of a figure's file ends in .png, .svg or .pdf.")
    check_writable(Path(file))
    return kind


@contextmanager
def styled() -> Iterator[None]:
    import matplotlib as mpl

    # Not rc_context: it would also undo the interactive mode that a notebook turns on at its first figure.
    before = {key: mpl.rcParams[key] for key in SETTINGS}
    mpl.rcParams.update(SETTINGS)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
            yield
    finally:
        mpl.rcParams.update(before)


def new_sheet(rows: int = 1, columns: int = 1, *, shown: bool = False) -> "matplotlib.figure.Figure":
    """An empty figure. Only one that is to be shown goes through pyplot, which needs a screen or a notebook."""
    layout: dict[str, Any] = {"figsize": (columns * PANEL[0], rows * PANEL[1]), "layout": "constrained"}
    if shown:
        from matplotlib import pyplot

        return pyplot.figure(**layout)
    from matplotlib.figure import Figure

    return Figure(**layout)


def image(sheet: "matplotlib.figure.Figure", kind: str) -> bytes:
    buffer = io.BytesIO()
    sheet.savefig(buffer, format=kind, dpi=_DOTS_PER_INCH, metadata=_NO_DATE[kind])
    return buffer.getvalue()
