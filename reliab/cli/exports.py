"""The files that a command writes beside its answer: a figure and a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.cli.output import complain
from reliab.display.presenting import Record, write_records

if TYPE_CHECKING:
    from reliab.analysis.curves import Curve
    from reliab.core.problem import Problem

Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw the answer: .png, .svg or .pdf.")]
"""The option `--plot FILE`."""
Figures = Annotated[
    list[str] | None,
    typer.Option("--figure", metavar="NAME", help="What --plot draws: all, or a name from `reliab list`; may repeat."),
]
Csv = Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write the answer as a CSV table too.")]


@dataclass(frozen=True)
class Exports:
    plot: Path | None
    figures: Sequence[str]
    csv: Path | None

    @classmethod
    def checked(
        cls, problem: "Problem | None", plot: Path | None, figures: list[str] | None, csv: Path | None
    ) -> "Exports":
        """Refuses what cannot be written before the work begins."""
        if figures and plot is None:
            raise InputError("--figure says what --plot draws. Add --plot FILE.png.")
        if plot is not None:
            from reliab.drawing.catalogue import named
            from reliab.drawing.sheets import EVERY_FIGURE, image_kind

            image_kind(plot)
            for name in set(figures or ()) - {EVERY_FIGURE}:
                named(name)
        if csv is not None:
            check_table_beside(problem, csv)
        return cls(plot, figures or (), csv)

    def write(self, answer: Any, records: list[Record]) -> None:
        if self.csv is not None:
            write_records(self.csv, records)
        if self.plot is not None:
            from reliab.drawing.catalogue import figures
            from reliab.drawing.sheets import plot

            if answer is None or not figures(answer):
                complain(f"{self.plot} was not written: there is no probability to draw.")
                raise typer.Exit(1)
            plot(answer, self.figures, file=self.plot)


def check_table_beside(problem: "Problem | None", file: Path) -> None:
    """Refuse a table that cannot be written, or that would replace one of the problem's own files."""
    from reliab.files.problem_file import input_files
    from reliab.tables import check_table_output

    check_table_output(file, *(input_files(problem).values() if problem else ()))


def write_frequency_line(curve: "Curve", file: Path) -> None:
    """Write the converged points. Without events a probability p is per year, and its frequency is −ln(1 − p)."""
    from reliab.tables.exceedance import frequency_line_text
    from reliab.tables.text import write_atomically

    rows = {
        value: result.frequency or -math.log1p(-result.probability)
        for value, result in zip(curve.values, curve.results, strict=True)
        if result.converged and result.probability and (result.frequency or result.probability < 1)
    }
    if curve.conditional or len(rows) < 2 or rows[min(rows)] <= rows[max(rows)]:
        complain(f"{file} was not written: it takes two or more levels, such as crests, with falling frequencies.")
        raise typer.Exit(1)
    write_atomically(file, frequency_line_text(list(rows), list(rows.values())))
