"""Reading text however it was saved, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from reliab.base.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 500 * MEGABYTE

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SIGNATURES = {
    b"SQLite format 3\0": "an SQLite database",
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file (save it as xlsx or CSV)",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive (unpack it first)",
}
# The "surrogateescape" handler turns byte b into U+DC00 + b.
_CP1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def read_bytes(path: str | Path, *, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file of at most `limit` bytes."""
    path = Path(path)
    content = b""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it")
        size = path.stat().st_size
        if size <= limit:
            with path.open("rb") as file:
                content = file.read((size or limit) + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the name and the folder") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_reason(error)}") from None
    if max(size, len(content)) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / MEGABYTE:g} MB for this kind of file")
    return content


def read_text(path: str | Path, *, limit: int = MAX_FILE_BYTES) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or cp1252, with every line end as a line feed."""
    return decode(read_bytes(path, limit=limit), str(path))


def decode(content: bytes, source: str) -> str:
    """Decode the content of the file named `source`. Bytes that are not UTF-8 count as cp1252."""
    for signature, kind in _SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(f"{source} is not a text file but {kind}")
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{source} is cut short or damaged: it is not valid {encoding}") from None
        text = content.decode("utf-8", "surrogateescape").translate(_CP1252)
    text = re.sub(r"\r\r?\n|\r", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source} is damaged or not a text file: line {line} holds a NUL character")
    return text


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by the zero half of each Latin letter.
    even, odd = content[0:200:2], content[1:200:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return "utf-8"


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Write a file so that it is either whole or as it was. Text is written as UTF-8."""
    with replacing(path) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: str | Path) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of `path` only when the block ends without error."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at its file
    draft = _draft_of(target)
    try:
        check_writable(path)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {_reason(error)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def copy_folder(source: Path, target: Path, skip: Sequence[str] = ()) -> None:
    """Copy a folder, but for the patterns in `skip`, to a new one that appears whole or not at all."""
    draft = _draft_of(target)
    try:
        # copyfile leaves the permissions behind: a copy of an installed, read-only file is there to be edited.
        shutil.copytree(source, draft, ignore=shutil.ignore_patterns(*skip), copy_function=shutil.copyfile)
        draft.rename(target)
    except OSError as error:
        raise InputError(f"cannot write {target}: {_reason(error)}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _draft_of(target: Path) -> Path:
    return target.parent / f".{target.name[:100]}.{secrets.token_hex(4)}.tmp"


def check_writable(path: str | Path) -> None:
    target = Path(path)
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is a folder or a device; name a file")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")


def refuse_overwriting(output: str | Path, *inputs: str | Path) -> None:
    """Stop a command whose output file is one of its input files."""
    for source in inputs:
        with suppress(OSError):
            if Path(output).samefile(source):
                raise InputError(f"the output would overwrite the input {source}; choose another name")


def _reason(error: Exception) -> str:
    if isinstance(error, PermissionError):
        return "permission denied; close it if another program, such as Excel, has it open"
    return getattr(error, "strerror", None) or str(error)
