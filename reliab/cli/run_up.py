"""The command that fits the daily run-up to a series."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.cli.options import DateOrder, Decimal, Json, Sheet
from reliab.cli.output import answer
from reliab.display.blocks import Block, Line, Table

if TYPE_CHECKING:
    from reliab.water.discharge_waves.run_up_fit import RunUpFit

FIT_FORMAT = 1


def fit_run_up(
    series: Annotated[Path, typer.Argument(metavar="SERIES", help="A table of dates and run-up, daily or finer.")],
    months: Annotated[str, typer.Option(metavar="FIRST-LAST", help="The season; 1-12 is the whole year.")] = "11-4",
    degree: Annotated[int, typer.Option(metavar="N", help="Of the trend: 0 is constant, 1 a straight line.")] = 1,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column with the run-up.")] = None,
    unit: Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="Of that column, such as cm.")] = None,
    missing: Annotated[list[float] | None, typer.Option(metavar="X", help="A code for a gap; may repeat.")] = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Fit the run-up of the discharge-waves model to a daily series: trend, persistence and residual."""
    from reliab.base.values import frozen, thawed
    from reliab.water.discharge_waves import run_up_fit
    from reliab.water.measured.choice import Conventions
    from reliab.water.measured.daily import read_seasons

    conventions = Conventions(column, unit, None, tuple(missing or ()), decimal, date_order, sheet)
    seasons = read_seasons(series, _months(months), conventions)
    fit = run_up_fit.fit_run_up(seasons.values, degree)
    warnings = [*seasons.warnings, *fit.warnings]
    record = {
        "format": FIT_FORMAT,
        "seasons": len(seasons.values),
        **vars(fit),
        "run_up": fit.run_up.model_dump(),
        "warnings": warnings,
    }
    report: list[Block] = [
        Line(f"Run-up on {fit.days:,} days of months {months}; seasons: {len(seasons.values)}", "heading"),
        *map(Line, seasons.notes),
        _correlogram(fit),
        Line(
            f"Independent values stay within ±{fit.noise:.3f}, 19 times in 20. rho has an error of {fit.rho_error:.3f}."
        ),
        Line("\nFor the problem file, in m:\n\n[model.run_up]"),
        *(Line(f"{key} = {_written(value)}") for key, value in fit.run_up.model_dump().items()),
        *([Line("")] if warnings else []),
        *(Line(warning, "warning") for warning in warnings),
    ]
    answer(as_json, thawed(frozen(record)), report)


def _months(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(0?[1-9]|1[0-2])-(0?[1-9]|1[0-2])", text.replace(" ", ""))):
        raise InputError(f"--months {text}: give the first and the last month as numbers, such as 11-4.")
    return int(match[1]), int(match[2])


def _correlogram(fit: "RunUpFit") -> Table:
    rows = [
        [lag, f"{series:z.3f}", f"{fit.run_up.rho**lag:z.3f}", f"{residuals:z.3f}"]
        for lag, (series, residuals) in enumerate(zip(fit.correlogram, fit.residual_correlogram, strict=True), 1)
    ]
    return Table("Correlogram", ["lag (days)", "series less trend", "model", "residuals"], rows)


def _written(value: Any) -> str:
    """A number, a list or a table of numbers, in TOML."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_written(each)}" for key, each in value.items()) + " }"
    return f"[{', '.join(map(_written, value))}]" if isinstance(value, tuple) else f"{value:z.4f}"
