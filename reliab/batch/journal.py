"""The answers so far, kept beside the output so that an interrupted run loses none."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from reliab.base.errors import InputError

_APPLICATION_ID = 0x52454C42  # "RELB": marks an SQLite file as ours


class Journal:
    """Answers by a digest of everything that went into them, so that a stale one is never found."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def clear(self) -> None:
        self._database.executescript("DELETE FROM answers; DELETE FROM inputs;")

    def get(self, digest: str) -> dict[str, Any] | None:
        found = self._database.execute("SELECT answer FROM answers WHERE digest = ?", (digest,)).fetchone()
        return json.loads(found[0]) if found else None

    def record(self, digest: str, answer: dict[str, Any]) -> None:
        self._database.execute("REPLACE INTO answers VALUES (?, ?)", (digest, json.dumps(answer)))

    def inputs(self) -> dict[str, str]:
        """The digest of each input of the last run."""
        return dict(self._database.execute("SELECT name, digest FROM inputs"))

    def replace_inputs(self, inputs: dict[str, str]) -> list[str]:
        """Note the digest of each input, and name those that differ from the last run's."""
        before = self.inputs()
        with self._database:
            self._database.execute("BEGIN")
            self._database.execute("DELETE FROM inputs")
            self._database.executemany("INSERT INTO inputs VALUES (?, ?)", inputs.items())
        return [name for name in before | inputs if before and before.get(name) != inputs.get(name)]


def journal_path(output: Path) -> Path:
    return output.with_name(output.name + ".journal")


@contextmanager
def open_journal(path: Path) -> Iterator[Journal]:
    """Open or start a journal. It stays locked against other runs until this process lets go or dies."""
    try:
        with closing(sqlite3.connect(path, timeout=1, isolation_level=None)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            owner = database.execute("PRAGMA application_id").fetchone()[0]
            if owner != _APPLICATION_ID and database.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise InputError(f"{path} is not a journal of reliab; move it, or choose another output")
            # A write-ahead log survives a kill without waiting for the disk on every row.
            database.executescript(f"""
                PRAGMA journal_mode = WAL;
                PRAGMA synchronous = NORMAL;
                PRAGMA application_id = {_APPLICATION_ID};
                CREATE TABLE IF NOT EXISTS answers (digest TEXT PRIMARY KEY, answer TEXT NOT NULL);
                CREATE TABLE IF NOT EXISTS inputs (name TEXT PRIMARY KEY, digest TEXT NOT NULL);
            """)
            yield Journal(database)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InputError(f"another run is using {path}; wait for it, or choose another output") from None
        raise InputError(f"cannot write {path}: {error}; check the folder and the free space") from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged or not a journal ({error}); delete it to start afresh") from None
