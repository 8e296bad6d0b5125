"""The journal of a program's runs, so that none is made twice."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from reliab.base.errors import InputError
from reliab.programs.program import Run

_APPLICATION_ID = 0x52454C52  # "RELR": marks an SQLite file as ours
_PATIENCE = 60  # s, while another process writes


@dataclass(frozen=True)
class RunJournal:
    """Runs by the program's digest and their inputs, in an SQLite file that threads and processes may share."""

    path: Path
    program: str

    def get(self, inputs: str) -> Run | None:
        with self._open() as database:
            query = "SELECT run FROM runs WHERE program = ? AND inputs = ?"
            found = database.execute(query, (self.program, inputs)).fetchone()
        return Run(**json.loads(found[0])) if found else None

    def record(self, inputs: str, run: Run) -> None:
        with self._open() as database:
            row = (self.program, inputs, json.dumps(asdict(run)), bool(run.failure))
            database.execute("REPLACE INTO runs (program, inputs, run, failed) VALUES (?, ?, ?, ?)", row)

    def forget_last_failures(self) -> None:
        """Failures with no good run after them may be the fault of the machine, such as a lost licence."""
        last_good = "SELECT coalesce(max(number), 0) FROM runs WHERE program = :p AND NOT failed"
        with self._open() as database:
            database.execute(f"DELETE FROM runs WHERE program = :p AND number > ({last_good})", {"p": self.program})

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        elsewhere = 'or name another file with journal = "..." under [program]'
        try:
            with closing(sqlite3.connect(self.path, timeout=_PATIENCE, isolation_level=None)) as database:
                query = "SELECT application_id, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id"
                owner, tables = database.execute(query).fetchone()
                if owner != _APPLICATION_ID and tables:
                    raise InputError(f"{self.path} is no journal of runs. Move it, {elsewhere}.")
                if not tables:
                    database.executescript(f"""
                        BEGIN IMMEDIATE;
                        PRAGMA application_id = {_APPLICATION_ID};
                        CREATE TABLE IF NOT EXISTS runs (
                            number INTEGER PRIMARY KEY AUTOINCREMENT, program TEXT NOT NULL, inputs TEXT NOT NULL,
                            run TEXT NOT NULL, failed INTEGER NOT NULL, UNIQUE (program, inputs));
                        COMMIT;
                    """)
                yield database
        except sqlite3.OperationalError as error:
            raise InputError(f"cannot write the journal {self.path}: {error}. Check its folder, {elsewhere}.") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} is damaged or no journal of runs ({error}). Move it, {elsewhere}.") from None
