"""The command line. Commands import the numerical parts when they run, so that `--help` is quick."""

import io
import sys
from typing import Annotated

import typer

import reliab
from reliab.base.errors import InputError
from reliab.cli import (
    assess,
    batch,
    catalogue,
    derived,
    explore,
    fit,
    hydra,
    questions,
    report,
    requirement,
    run_up,
    storms,
)
from reliab.cli.output import complain
from reliab.cli.plugins import WithPlugins

app = typer.Typer(
    cls=WithPlugins, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
app.command()(questions.compare)
app.command()(questions.solve)
app.command()(questions.design)
app.command()(questions.curve)
app.command()(derived.fragility)
app.command()(derived.length)
app.command()(report.report)
app.command()(explore.explore)
app.command()(requirement.requirement)
app.command()(catalogue.case)
app.command("list")(catalogue.list_registered)
app.command()(catalogue.new)
app.command()(hydra.hydra)
app.command()(storms.storms)
app.command()(fit.fit)
app.command()(run_up.fit_run_up)
app.command()(batch.batch)
app.command()(assess.assess)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"reliab {reliab.__version__}")
        raise typer.Exit


@app.callback()
def _reliab(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reliability of flood defences. Start with: reliab compare noordersluis

    Exit status: 0 with an answer, 1 without a converged one, 2 for bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):  # a Windows pipe has no β
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8")
    try:
        app(arguments, prog_name="reliab")
    except InputError as error:
        complain(str(error))
        sys.exit(2)
    except OSError as error:
        complain(f"{error.filename or 'a file'}: {error.strerror}. Check the path and its permissions.")
        sys.exit(2)
