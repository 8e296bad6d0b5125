"""The files that a command writes beside its answer: a figure and a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.cli.output import complain
from reliab.display.presenting import Record, write_records

if TYPE_CHECKING:
    from reliab.core.problem import Problem

Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Draw the answer: .png, .svg or .pdf.")]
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
    def checked(cls, problem: "Problem", plot: Path | None, figures: list[str] | None, csv: Path | None) -> "Exports":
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
            from reliab.files.problem_file import input_files
            from reliab.tables import check_table_output

            check_table_output(csv, *input_files(problem).values())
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
