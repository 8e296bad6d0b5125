"""Registered figures as images for a web page."""

import base64
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reliab.analysis.comparison import Comparison
from reliab.core.result import Result
from reliab.drawing.catalogue import Answer, named
from reliab.drawing.sheets import Panel, image, new_sheet, panels_of, styled


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    source: str = ""
    """A data address; empty if it could not be drawn. As an image, a drawing can hold no script."""


def pictures_of(name: str, answers: Sequence[Answer], headline: Result | None = None) -> Iterator[Picture]:
    """A figure's panels for the first answer that it applies to. One that fails costs only its own place.

    Where it can, a figure of one result shows the `headline`, the result that the page reports.
    """
    try:
        figure = named(name)
        own = [headline] if headline and not (figure.on_boundary or Comparison in figure.of) else []
        if found := [answer for answer in (*own, *answers) if figure.subject(answer) is not None]:
            yield from map(_picture, panels_of(found[0], name, {}))
    except Exception as error:
        yield Picture(f"The figure '{name}' could not be drawn", f"{type(error).__name__}: {error}")


def _picture(panel: Panel) -> Picture:
    with styled():
        sheet = new_sheet()
        caption = panel.draw(sheet.add_subplot())
        drawing = base64.b64encode(image(sheet, "svg")).decode()
    return Picture(panel.figure.title, caption, f"data:image/svg+xml;base64,{drawing}")
