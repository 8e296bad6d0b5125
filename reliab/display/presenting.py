"""What problems and answers share: they print, show in Jupyter, and become records and files."""

import json
from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import Any

from reliab.base.errors import InputError
from reliab.display.blocks import Block

Record = dict[str, Any]


class Presentable(ABC):
    @abstractmethod
    def blocks(self) -> list[Block]:
        """The lines and tables that present it."""

    @abstractmethod
    def to_records(self) -> list[Record]:
        """Flat dictionaries of plain values, one for each row: `pandas.DataFrame(answer.to_records())`."""

    def to_csv(self, file: str | PathLike[str]) -> None:
        """Write the records as CSV."""
        write_records(file, self.to_records())

    def __str__(self) -> str:
        from reliab.display.terminal import as_text

        return as_text(self.blocks())

    def _repr_html_(self) -> str:
        from reliab.display.html import as_html

        return as_html(self.blocks())


class Savable(Presentable):
    @abstractmethod
    def to_dict(self) -> Record:
        """All of it, as strict JSON holds it."""

    def save(self, file: str | PathLike[str]) -> None:
        """Write a JSON file, from which `reliab.load_result` gives an equal object."""
        from reliab.tables.text import write_atomically

        if Path(file).suffix.lower() != ".json":
            raise InputError(f"{file}: an answer is saved as JSON; give a name that ends in .json, or use to_csv.")
        write_atomically(Path(file), json.dumps(self.to_dict(), indent=1, allow_nan=False) + "\n")


def write_records(file: str | PathLike[str], records: list[Record]) -> None:
    from reliab.tables import check_table_output, write_table

    check_table_output(Path(file))
    header = list(dict.fromkeys(key for record in records for key in record))
    write_table(Path(file), header, ([record.get(key) for key in header] for record in records))
