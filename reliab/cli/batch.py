"""The command that runs one analysis per row of a table."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from reliab.base.errors import InputError
from reliab.cli.options import (
    Decimal,
    Json,
    Options,
    Plugins,
    ProblemName,
    Seed,
    Sheet,
    SolverName,
    Values,
    assignments,
)
from reliab.cli.output import answer, complain
from reliab.display.blocks import Block, Line, Table
from reliab.display.terminal import plain

if TYPE_CHECKING:
    from reliab.batch.run import Summary, Workers

_LOG_INTERVAL = 10  # s between lines of progress, where standard error is no terminal
_INTERRUPTED = 130  # the shell's exit status for Ctrl-C
_RESUME = "The finished rows are kept; the same command resumes."


def batch(
    name: ProblemName,
    table: Annotated[Path, typer.Option(metavar="FILE", help="A row per analysis; columns such as R.mean set values.")],
    output: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table with a result for each row.")],
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local processes; by default one per core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    vary: Annotated[str | None, typer.Option(metavar="NAME", help="Find the value that meets a target.")] = None,
    return_period: Annotated[float | None, typer.Option(metavar="T", help="The target of --vary.")] = None,
    beta: Annotated[float | None, typer.Option(metavar="B", help="The target of --vary.")] = None,
    probability: Annotated[float | None, typer.Option(metavar="P", help="The target of --vary.")] = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Only carry this column along; may repeat.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Forget the answers of earlier runs.")] = False,
    solver: SolverName = None,
    options: Options = None,
    values: Values = None,
    seed: Seed = None,
    plugins: Plugins = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Solve a problem for each row of a table. After an interruption, the same command resumes."""
    from reliab.analysis.solving import DEFAULT_SOLVER, checked_seed
    from reliab.batch.job import Job
    from reliab.batch.processes import WorkersError
    from reliab.batch.rows import TARGETS
    from reliab.batch.run import Batch
    from reliab.files.plugin_file import Plugin
    from reliab.files.problem_file import find_problem, read_problem
    from reliab.tables import check_table_output, read_table

    targets = [pair for pair in zip(TARGETS, (return_period, beta, probability), strict=True) if pair[1] is not None]
    if len(targets) > (vary is not None):
        raise InputError("give --vary with one target: --return-period, --beta or --probability.")
    path = find_problem(name)
    check_table_output(output, table, path, *(plugins or []))
    job = Job(
        path=str(path.resolve()),
        text=read_problem(path),
        plugins=[(each.path, each.source) for each in map(Plugin.read, plugins or [])],
        values=assignments(values, "--set"),
        solver=solver or DEFAULT_SOLVER,
        options={key.replace("-", "_"): value for key, value in assignments(options, "--option").items()},
        seed=checked_seed(seed),
        vary=vary,
    )
    # An id may start with #, and a row that does not fit fails by itself.
    expect = ["id", *TARGETS, *job.likely_columns()]
    rows = read_table(table, decimal=decimal, sheet=sheet, comments="", expect=expect, strict=False, flags=True)
    checked = Batch(job, rows, next(((kind, x) for kind, x in targets if x is not None), None), keep or [])

    console = Console(stderr=True)

    def tell(text: str) -> None:
        console.print(plain(text), soft_wrap=True)

    chosen = _workers(workers, scheduler, tell)
    for note in checked.notes():
        tell(note)
    try:
        with _progress(console, tell) as progress:
            summary = checked.run(output, chosen, fresh=fresh, tell=tell, progress=progress)
    except KeyboardInterrupt:
        tell(f"Interrupted. {_RESUME}")
        raise typer.Exit(_INTERRUPTED) from None
    except WorkersError as error:
        complain(f"{error}. {_RESUME}")
        raise typer.Exit(1) from None
    record = {key: value for key, value in asdict(summary).items() if key != "examples"}
    answer(as_json, {"output": str(output), **record}, _report(summary, output))
    raise typer.Exit(0 if set(summary.statuses) == {"converged"} else 1)


def _workers(count: int | None, scheduler: str | None, tell: Callable[[str], None]) -> "Workers":
    from reliab.batch.cluster import run_on_cluster
    from reliab.batch.processes import available_cores, run_on_processes

    if scheduler is None:
        return partial(run_on_processes, workers=count or available_cores())
    if count is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers.")
    return partial(run_on_cluster, address=scheduler, tell=tell)


@contextmanager
def _progress(console: Console, tell: Callable[[str], None]) -> Iterator[Callable[[int, int], None]]:
    """A bar in a terminal, and a line now and then in a log."""
    columns = ("Rows", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("", total=None)
        logged = time.monotonic()

        def show(done: int, total: int) -> None:
            nonlocal logged
            bar.update(task, completed=done, total=total)
            if bar.disable and (done == total or time.monotonic() > logged + _LOG_INTERVAL):
                logged = time.monotonic()
                tell(f"{done:,} of {total:,} rows done.")

        yield show


def _report(summary: "Summary", output: Path) -> list[Block]:
    counts = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in summary.statuses.items())
    report: list[Block] = [Line(f"Wrote {output}: {counts}.", "heading")]
    if summary.examples:
        report.append(Table("The first rows without an answer", ["row", "status", "message"], summary.examples))
    return report
