"""The command that fits a distribution to annual maxima."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from reliab.cli.exports import Csv, Plot
from reliab.cli.options import Decimal, Json, Sheet
from reliab.cli.output import answer


def fit(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="The highest value of each year: text or xlsx.")],
    further_periods: Annotated[list[float] | None, typer.Argument(metavar="[T]...", hidden=True)] = None,
    distribution: Annotated[
        str, typer.Option(metavar="NAME", help="gumbel, gev, lognormal, weibull or normal.")
    ] = "gumbel",
    return_period: Annotated[
        list[float] | None, typer.Option(metavar="T...", help="In years, one or more; 10 to 10,000 by default.")
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of the maxima; by default the one beside the years.")
    ] = None,
    location: Annotated[float, typer.Option(metavar="X", help="The lowest value of lognormal or weibull.")] = 0.0,
    decimal: Decimal = None,
    sheet: Sheet = None,
    plot: Plot = None,
    csv: Csv = None,
    as_json: Json = False,
) -> None:
    """Fit a distribution to annual maxima, and give return levels with their 95% intervals."""
    from reliab.drawing import sheets
    from reliab.probability import fitting
    from reliab.tables import check_table_output, read_table
    from reliab.tables.maxima import annual_maxima

    if plot is not None:
        sheets.image_kind(plot)
    if csv is not None:
        check_table_output(csv, table)
    expect = ["year", "jaar", *filter(None, [column])]
    maxima = annual_maxima(
        read_table(table, decimal=decimal, sheet=sheet, header=None, expect=expect, flags=True), column
    )
    periods = [*(return_period or ()), *(further_periods or ())] or fitting.RETURN_PERIODS
    found = fitting.fit(maxima.values, distribution, periods, location=location, years=maxima.years)
    found = replace(found, name=maxima.name, unit=maxima.unit, warnings=(*maxima.remarks, *found.warnings))
    answer(as_json, found.to_dict(), found.blocks())
    if csv is not None:
        found.to_csv(csv)
    if plot is not None:
        sheets.plot(found, file=plot)
