"""The command that turns measured series into storms."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reliab.base.errors import InputError
from reliab.cli.options import DateOrder, Decimal, Json, Sheet
from reliab.cli.output import answer
from reliab.display.blocks import Line

if TYPE_CHECKING:
    from reliab.water.measured.selection import Storms


def storms(
    series: Annotated[
        list[Path],
        typer.Argument(metavar="SERIES...", help="Level and wind: tables, DIA, Waterinfo or KNMI files."),
    ],
    output: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the storms as observations.")] = None,
    problem: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="With --output: write a problem file with the fits.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite those two files if they exist.")] = False,
    plot: Annotated[
        Path | None, typer.Option("--plot", metavar="FILE", help="Draw the record and its storms: .png, .svg or .pdf.")
    ] = None,
    window: Annotated[
        float, typer.Option(metavar="DAYS", help="A peak is the highest this long before and after.")
    ] = 4.0,
    per_year: Annotated[float, typer.Option(metavar="N", help="The mean number of storms a year to keep.")] = 2.5,
    threshold: Annotated[
        float | None, typer.Option(metavar="X", help="Keep the peaks that reach this instead, in SI units.")
    ] = None,
    shape: Annotated[float | None, typer.Option(metavar="X", help="Fix the Weibull shape; 1 is exponential.")] = None,
    sectors: Annotated[bool, typer.Option("--sectors", help="Also fit each wind sector of 30 degrees.")] = False,
    years: Annotated[
        float | None, typer.Option(metavar="N", help="The record's length, if not the time that was measured.")
    ] = None,
    keep_suspect: Annotated[
        bool, typer.Option("--keep-suspect", help="Report spikes and a stuck gauge, but leave them in.")
    ] = False,
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="Of the load; discharge also says what a table holds.")
    ] = None,
    station: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The one to take from a file with several; may repeat.")
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column or quantity to take.")] = None,
    unit: Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="Of that column, such as cm.")] = None,
    time_zone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="Of a table's times: UTC (default), MET, Europe/Amsterdam.")
    ] = None,
    missing: Annotated[list[str] | None, typer.Option(metavar="X", help="A gap's number or text; may repeat.")] = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Find the independent storm peaks in measured series, with their wind, and fit their statistics."""
    from reliab.tables import check_table_output
    from reliab.water.measured.choice import Conventions
    from reliab.water.measured.presenting import storms_record, storms_report
    from reliab.water.measured.reading import read_series
    from reliab.water.measured.selection import Selection, find_storms

    if output is not None:
        check_table_output(output, *series)
    if problem is not None:
        _check_problem_output(problem, output, force)
    if plot is not None:
        from reliab.drawing.sheets import image_kind

        image_kind(plot)
    selection = Selection(window, per_year, threshold, years, shape, keep_suspect)
    gaps = tuple(map(_gap, missing or ()))
    conventions = Conventions(column, unit, time_zone, gaps, decimal, date_order, sheet, tuple(station or ()), name)
    found = _named(find_storms(read_series(series, conventions), selection, sectors), name)
    written = _write(found, output, problem, force) if output else []
    if plot is not None:
        from reliab.water.measured.figures import plot_record

        plot_record(found, plot)
    answer(as_json, storms_record(found), [*storms_report(found), *written])


def _gap(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text.strip()


def _check_problem_output(problem: Path, output: Path | None, force: bool) -> None:
    if output is None:
        raise InputError("--problem needs --output as well: the problem file refers to that table of storms.")
    if problem.suffix.lower() != ".toml":
        raise InputError(f"--problem {problem}: the name of a problem file ends in .toml.")
    if problem.exists() and not force:
        raise InputError(f"{problem} exists already. Choose another name, or give --force to overwrite it.")


def _named(found: "Storms", name: str | None) -> "Storms":
    (own, peaks), *others = found.columns.items()
    if name is None or name == own:
        return found
    if found.sectors:
        raise InputError(f"the model of --sectors calls its load {own}. Leave out --name.")
    if not (name.isidentifier() and name.isascii()) or name in ("time", *found.columns):
        raise InputError(f"--name {name}: give a name of its own, of letters, digits and _, such as lake_level.")
    return replace(found, columns={name: peaks, **dict(others)})


def _is_free(output: Path, header: list[str], rows: list[tuple[object, ...]]) -> bool:
    """Whether writing these storms there loses nothing."""
    from reliab.tables.text import read_bytes

    present = read_bytes(output).decode(errors="replace").split() if output.exists() else []
    return present in ([], [",".join(map(str, row)) for row in (header, *rows)])


def _write(found: "Storms", output: Path, problem: Path | None, force: bool) -> list[Line]:
    from reliab.tables import write_table
    from reliab.tables.text import write_atomically
    from reliab.water.measured.presenting import observations, problem_text

    if not (force or _is_free(output, *observations(found))):
        raise InputError(f"{output} exists, with other contents. Choose another name, or give --force to overwrite it.")
    if problem is None:
        write_table(output, *observations(found))
        return [Line(f"Wrote {output}. Under [observations], give it with years = {found.years:.4g}.")]
    table = output.resolve()
    if table.anchor == problem.resolve().anchor:  # on Windows, no relative path leads to another drive
        table = Path(os.path.relpath(table, problem.resolve().parent))
    text = problem_text(found, table.as_posix())
    write_table(output, *observations(found))
    write_atomically(problem, text)
    return [Line(f"Wrote {output} and {problem}. Next: reliab compare {problem}")]
