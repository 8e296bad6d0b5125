"""Reports as text in a terminal."""

import io
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from reliab.display.blocks import Block, Line, Table, cell_text, is_numeric

_STYLES = {"heading": "bold", "note": "", "warning": "yellow"}
_WIDTH_OF_TEXT = 110
_NO_CONTROL_CODES = {code: " " for code in [*range(32), *range(127, 160)] if code != 10}


def plain(text: str, style: str = "") -> Text:
    """Users' text, read neither as markup nor as terminal codes."""
    return Text(text.translate(_NO_CONTROL_CODES), style)


def show(blocks: Iterable[Block], console: Console) -> None:
    previous: Block | None = None
    for block in blocks:
        if previous is not None and (isinstance(block, Table) or isinstance(previous, Table)):
            console.print()
        if isinstance(block, Line):
            text = f"Warning: {block.text}" if block.role == "warning" else block.text
            console.print(plain(text, _STYLES[block.role]), soft_wrap=True)
        else:
            _show_table(block, console)
        previous = block


def _show_table(table: Table, console: Console) -> None:
    if table.title:
        console.print(plain(table.title, "bold"), soft_wrap=True)
    drawn = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    drawn.show_header = any(table.columns)
    needed = 0
    for index, name in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        figures = is_numeric(cells)
        texts = [name, *map(cell_text, cells)]
        width = max(map(len, texts))
        narrowest = width if figures or width <= 24 else max(24, *(len(w) for text in texts for w in text.split()))
        needed += narrowest + 2
        drawn.add_column(plain(name), justify="right" if figures else "left", no_wrap=narrowest == width)
    for row in table.rows:
        drawn.add_row(*(plain(cell_text(cell)) for cell in row))
    # In a narrow terminal a long line is better than a figure cut short.
    width, console.width = console.width, max(console.width, needed)
    with console.capture() as captured:
        console.print(drawn)
    console.width = width
    console.file.writelines(line.rstrip() + "\n" for line in captured.get().splitlines())


def as_text(blocks: Iterable[Block]) -> str:
    buffer = io.StringIO()
    show(blocks, Console(file=buffer, width=_WIDTH_OF_TEXT, color_system=None, force_jupyter=False))
    return buffer.getvalue().rstrip()
