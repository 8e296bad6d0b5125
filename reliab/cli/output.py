"""Answers go to standard output; errors and progress to standard error."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console

from reliab.display.blocks import Block
from reliab.display.terminal import plain, show


def answer(as_json: bool, record: Any, report: Iterable[Block]) -> None:
    """Print an answer: the record as strict JSON, or else the blocks of the report."""
    if as_json:
        print(json.dumps(record, indent=2, allow_nan=False))
    else:
        console = Console(highlight=False)
        if not console.is_terminal:
            console.width = 120
        show(report, console)


def complain(message: str) -> None:
    Console(stderr=True).print(plain("Error: ", "bold red") + plain(message), soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None] | None]:
    """A bar that shows only in a terminal, and leaves no trace."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield None
        return
    from rich.progress import Progress

    with Progress(console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1, visible=False)
        yield lambda name, fraction: bar.update(task, description=name, completed=fraction, visible=fraction < 1)
