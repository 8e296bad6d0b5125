"""What the commands that compute many rows share: their workers, their progress, and being interrupted."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from reliab.base.errors import InputError
from reliab.cli.output import complain
from reliab.display.terminal import plain

if TYPE_CHECKING:
    from reliab.batch.run import Workers

WorkerCount = Annotated[int | None, typer.Option(metavar="N", min=1, help="Local processes; by default one per core.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Forget the answers of earlier runs.")]

_CONSOLE = Console(stderr=True)
_LOG_INTERVAL = 10  # s between lines of progress, where standard error is no terminal
_INTERRUPTED = 130  # the shell's exit status for Ctrl-C
_RESUME = "The finished rows are kept; the same command resumes."


def tell(text: str) -> None:
    """Print a note on standard error, above the bar if there is one."""
    _CONSOLE.print(plain(text), soft_wrap=True)


@contextmanager
def resumable_run() -> Iterator[Callable[[int, int], None]]:
    """Gives the function that shows progress. Ctrl-C, or the loss of all workers, ends the command with advice."""
    from reliab.batch.processes import WorkersError

    try:
        with _progress() as progress:
            yield progress
    except KeyboardInterrupt:
        tell(f"Interrupted. {_RESUME}")
        raise typer.Exit(_INTERRUPTED) from None
    except WorkersError as error:
        complain(f"{error}. {_RESUME}")
        raise typer.Exit(1) from None


def chosen_workers(count: int | None, scheduler: str | None) -> "Workers":
    from reliab.batch.cluster import run_on_cluster
    from reliab.batch.processes import available_cores, run_on_processes

    if scheduler is None:
        return partial(run_on_processes, workers=count or available_cores())
    if count is not None:
        raise InputError("give --workers or --scheduler, not both: a cluster has its own workers.")
    return partial(run_on_cluster, address=scheduler, tell=tell)


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar in a terminal, and a line now and then in a log."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("Rows", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(
        *columns, console=_CONSOLE, transient=True, redirect_stdout=False, disable=not _CONSOLE.is_terminal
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
