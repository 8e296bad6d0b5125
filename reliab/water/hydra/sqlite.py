"""Opening a user's SQLite file: read-only, and with a plain message if it is damaged."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath

from reliab.base.errors import InputError

_SIGNATURE = b"SQLite format 3\0"


@contextmanager
def connect(path: Path) -> Iterator[sqlite3.Connection]:
    """A read-only connection. An error of SQLite inside the block becomes an `InputError`."""
    _check_file(path)
    path = path.resolve()
    # An immutable file gets no lock and no journal beside it. But SQLite then skips a journal that is there already.
    journals = [path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")]
    journal = next((each for each in journals if each.is_file() and each.stat().st_size), None)
    uri = f"{file_uri(path)}?mode=ro{'' if journal else '&immutable=1'}"
    try:
        with closing(sqlite3.connect(uri, uri=True)) as connection:
            yield connection
    except InputError:
        raise
    except (sqlite3.Error, TypeError, ValueError) as error:
        if journal and not getattr(error, "sqlite_errorname", "SQLITE_ERROR").startswith("SQLITE_ERROR"):
            raise InputError(
                f"{path} has changes in {journal.name} that cannot be read now ({error}). "
                "Close the program that has the database open, or copy both files to a folder of your own."
            ) from None
        raise InputError(f"{path} is damaged or not a WBI load database ({error}). Fetch it again.") from None


def file_uri(path: PurePath) -> str:
    r"""The URI of an absolute path. SQLite wants the server of \\server\share in the path, not as the authority."""
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def table_names(connection: sqlite3.Connection) -> set[str]:
    """In lower case."""
    return {row[0] for row in connection.execute("SELECT lower(name) FROM sqlite_master WHERE type = 'table'")}


def column_names(connection: sqlite3.Connection, table: str) -> set[str]:
    """In lower case."""
    return {row[0] for row in connection.execute("SELECT lower(name) FROM pragma_table_info(?)", (table,))}


def is_sqlite(path: Path) -> bool:
    """Whether there is such a file, and it begins as an SQLite database does."""
    return path.is_file() and _header(path).startswith(_SIGNATURE)


def _header(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(100)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _check_file(path: Path) -> None:
    """Compare the file with its SQLite header, which states the page size and the number of pages."""
    if not path.is_file():
        raise InputError(f"There is no database file {path}.")
    header = _header(path)
    if not header.startswith(_SIGNATURE):
        raise InputError(f"{path} is not an SQLite file. Give a WBI load database (.sqlite), unzipped.")
    page_size = int.from_bytes(header[16:18])
    count_is_current = header[24:28] == header[92:96]
    pages = int.from_bytes(header[28:32]) if count_is_current else 1
    expected, size = max(pages * (65536 if page_size == 1 else page_size), 100), path.stat().st_size
    if size < expected:
        raise InputError(f"{path} is truncated: it has {size:,} of {expected:,} bytes. Fetch it again.")
