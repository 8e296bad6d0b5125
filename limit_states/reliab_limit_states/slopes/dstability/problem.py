"""A project's calculation as a problem: its stochastic parameters become variables."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ..layout import Method
from .project import Calculation

FULLY_CORRELATED = 0.9999  # a correlation of exactly 1 would leave a variable with no axis of its own


def problem_text(calculation: Calculation, method: Method | None, folder: Path) -> str:
    """A problem file for this folder, which refers to the project."""
    return "\n".join(_lines(calculation, method, folder)) + "\n"


def _lines(calculation: Calculation, method: Method | None, folder: Path) -> Iterator[str]:
    face, project = calculation.face(calculation.direction), calculation.archive.path.resolve()
    ranges, parameters = calculation.layout(method, {}).slope(face).ranges, calculation.parameters
    with suppress(ValueError):  # on another drive
        if len(Path(os.path.commonpath([project, folder.resolve()])).parts) > 1:
            project = Path(os.path.relpath(project, folder.resolve()))
    yield "# The slope, its water and its loads are read from the project. The slip plane is searched for every sample."
    yield "# The probability is that of a slide at the water level of this calculation; it is not per year."
    yield f"format = 1\ntitle = {_quoted(f'{project.stem}, {calculation.title}')}"
    yield f'\n[limit_state]\nname = "{face}-slope"\nproject = {_quoted(project.as_posix())}'
    yield f'calculation = {calculation.number}\nmethod = "{calculation.method(method)}"'
    if (plane := calculation.stored_plane) is not None and calculation.method(method) == calculation.own_method:
        active, passive = plane[:4].reshape(2, 2)[:: calculation.direction].tolist()
        second = f", passive_centre = {passive}" if calculation.own_method == "uplift-van" else ""
        yield "# To hold the plane of the stored result in place of searching, as D-Stability's FORM does:"
        yield f"# search.plane = {{ centre = {active}, radius = {active[1] - plane[4]:.12g}{second} }}"
    for name, each in parameters.variables.items():
        yield f"\n[variables.{name}]\ndescription = {_quoted(each.description)}"
        yield f'distribution = "lognormal"\nmean = {each.mean}\nstd = {each.std}'
    for pair in parameters.correlated:
        yield f"\n[[correlations]]  # fully correlated\nbetween = {json.dumps(pair)}\nrho = {FULLY_CORRELATED}"
    yield "\n# These keep the project's value, unless you set them here or make them variables."
    yield "[parameters]"
    for name, value in parameters.fixed.items():
        if name in ranges:
            yield f"# {name} = {value:g}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", r"\u007f")
