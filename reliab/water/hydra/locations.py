"""All locations of a load database, as the table of a batch."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reliab.base.errors import InputError
from reliab.tables import Table
from reliab.water.hydra.database import Database, read_database

COLUMNS = ("location", "x", "y")


def location_rows(database: Database) -> list[list[str]]:
    """The name of each location, and its RD coordinates to the metre."""
    return [[each.name, *("" if at is None else f"{at:.0f}" for at in (each.x, each.y))] for each in database.locations]


def location_table(path: Path) -> Table:
    """A row for each location of a database."""
    rows = location_rows(read_database(path))
    cells, lines = list(zip(*rows, strict=True)), range(1, len(rows) + 1)
    return Table(str(path), COLUMNS, ("",) * len(COLUMNS), (), lines, cells, {}, ",", ".", None, flags=True)


def database_of(problem: Mapping[str, Any], folder: Path, values: Mapping[str, Any]) -> Path:
    """The database of a problem file in `folder`, from its contents and the values that are set on it."""
    site = problem.get("site")
    parts = [part for part in site if isinstance(part, dict)] if isinstance(site, list) else []
    paths = [values.get("path", part.get("path")) for part in parts if part.get("kind") == "database"]
    if len(paths) != 1:
        raise InputError("give --table. It may be left out only for a problem with one site part of kind database.")
    return folder / str(paths[0])
