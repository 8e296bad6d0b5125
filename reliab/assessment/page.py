"""The report on a trajectory: one HTML page that needs no other file and no network."""

import base64
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from markupsafe import Markup

from reliab.assessment import figures
from reliab.assessment.results import Assessment, MechanismResult, metres
from reliab.assessment.trajectory import Trajectory
from reliab.base.errors import InputError
from reliab.base.version import installed_version
from reliab.batch.job import digest_of_file
from reliab.display.blocks import Block, Line, Table, formatted, warning_lines, without_empty_columns
from reliab.display.html import rendered
from reliab.drawing.sheets import image, new_sheet, styled
from reliab.files.problem_file import read_problem
from reliab.tables.text import check_writable, refuse_overwriting, write_atomically


def check_page(file: Path, trajectory: Trajectory) -> None:
    """Refuse, before the work begins, a page that cannot be written."""
    if file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{file}: the report is a web page; give it a name that ends in .html.")
    check_writable(file)
    refuse_overwriting(file, *trajectory.files())


def write_page(file: Path, trajectory: Trajectory, assessment: Assessment, command: str = "") -> None:
    count = len(assessment.mechanisms)
    drawings = (
        ("The category", figures.category, 1.4 + 0.26 * count),
        ("Classes along the dike", figures.classes, 1.25 + 0.34 * count),
        ("β along the dike", figures.betas, 3.4),
    )
    pictures = []
    for title, draw, height in drawings:
        with styled():
            sheet = new_sheet()
            sheet.set_size_inches(figures.WIDTH, height)
            caption = draw(sheet.add_subplot(), assessment)
            source = f"data:image/svg+xml;base64,{base64.b64encode(image(sheet, 'svg')).decode()}"
        pictures.append({"title": title, "caption": caption, "source": source})
    page = rendered(
        "reliab.assessment",
        "page.html",
        style=Markup(rendered("reliab.reports", "page.css")),
        assessment=assessment,
        description=trajectory.file.description,
        warnings=warning_lines(assessment.warnings),
        pictures=pictures,
        shares=[assessment.mechanisms_table(), *assessment.shares_blocks()],
        sections=[_sections(name, each) for name, each in assessment.mechanisms.items()],
        scenarios=list(_scenarios(assessment)),
        combined=[_combined(assessment)],
        command=command,
        reproduction=_reproduction(trajectory),
        file_text=read_problem(trajectory.path),
    )
    write_atomically(file, page)


def _sections(name: str, mechanism: MechanismResult) -> Table:
    rows = [
        [
            s.section,
            metres(s.start),
            metres(s.end),
            formatted(s.cross_section_probability if s.scenarios else None, ".2e"),
            f"{s.length_effect:.2f}" if s.length_effect != 1 else "",
            formatted(s.section_probability if s.scenarios else None, ".2e"),
            formatted(s.beta, ".2f"),
            s.section_class,
            f"{s.share:.1%}",
        ]
        for s in mechanism.sections
    ]
    columns = [
        "section",
        "start (m)",
        "end (m)",
        "cross-section",
        "N",
        "whole section",
        "β",
        "class",
        "share in mechanism",
    ]
    return without_empty_columns(Table(name, columns, rows))


def _scenarios(assessment: Assessment) -> Iterator[Table]:
    for name, mechanism in assessment.mechanisms.items():
        rows = [
            [s.section, each.scenario, str(each.row), f"{each.weight:.3f}", formatted(each.probability, ".2e")]
            for s in mechanism.sections
            for each in s.scenarios
            if len(s.scenarios) > 1
        ]
        if rows:
            yield Table(name, ["section", "scenario", "row", "weight", "cross-section"], rows)


def _combined(assessment: Assessment) -> Table:
    partial = assessment.probability is None
    rows = [
        [metres(s.start), metres(s.end), s.section_class, s.partial_class if partial else "", ", ".join(s.unassessed)]
        for s in assessment.combined_sections
    ]
    return without_empty_columns(Table("", ["start (m)", "end (m)", "class", "partial class", "not assessed"], rows))


def _reproduction(trajectory: Trajectory) -> list[Block]:
    tables = [
        [name, each.solver, ", ".join(each.sets), ", ".join(each.unused)]
        for name, each in trajectory.mechanisms.items()
    ]
    digests = [[_from(trajectory.path.parent, file), digest_of_file(str(file))] for file in trajectory.files()]
    return [
        Line(f"By reliab {installed_version()}, with seed {trajectory.options.seed}."),
        without_empty_columns(Table("Tables", ["mechanism", "solver", "each row sets", "columns not used"], tables)),
        Table("Files, as they were when this page was written", ["file", "SHA-256"], digests),
    ]


def _from(folder: Path, file: Path) -> str:
    with suppress(ValueError):  # on another drive
        return os.path.relpath(file, folder.resolve())
    return file.name
