"""For writing a command. Importing this loads no NumPy, and neither should a command's own module."""

from pathlib import Path

from reliab.base.errors import InputError
from reliab.cli.exports import Plot
from reliab.cli.options import Json
from reliab.cli.output import answer, progress_bar
from reliab.display.blocks import Block, Line, Table

__all__ = ["Block", "Json", "Line", "Plot", "Table", "answer", "check_output", "progress_bar", "write_output"]


def check_output(file: Path, suffix: str, force: bool) -> None:
    """Refuse, before the work begins, a file that cannot be written or that exists.

    Args:
        file: The file that the command is to write.
        suffix: How its name must end, such as ".toml".
        force: Whether the user gave `--force`, which lets a file be overwritten.
    """
    from reliab.tables.text import check_writable

    if file.suffix.lower() != suffix:
        raise InputError(f"{file}: give this file a name that ends in {suffix}.")
    check_writable(file)
    if file.exists() and not force:
        raise InputError(f"{file} exists, and is kept. Choose another name, or add --force to overwrite it.")


def write_output(file: Path, text: str) -> None:
    """Write text as UTF-8, so that the file is either whole or as it was.

    Args:
        file: The file to write.
        text: All that it is to hold.
    """
    from reliab.tables.text import write_atomically

    write_atomically(file, text)
