"""A .stix file: a zip of JSON documents that name each other by `Id`. It is read in memory, and never unpacked."""

import json
import math
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from reliab import InputError

MEGABYTE = 1_000_000
MOST_FILE_BYTES = 100 * MEGABYTE
MOST_DOCUMENT_BYTES = 50 * MEGABYTE  # unpacked
MOST_TOTAL_BYTES = 500 * MEGABYTE
MOST_DOCUMENTS = 10_000
LARGEST_NUMBER = 1e9

_REMEDY = "Open the project in D-Stability and save it again."


@dataclass(frozen=True)
class Node:
    """A part of a document. Whatever it lacks is refused with its place."""

    content: Any
    place: str

    def fault(self, what: str) -> InputError:
        return InputError(f"{self.place} {what}. {_REMEDY}")

    def __getitem__(self, key: str) -> "Node":
        """An absent key is like a null."""
        if not isinstance(self.content, dict | None):
            raise self.fault("should be a table of keys")
        return Node(
            (self.content or {}).get(key),
            f"{self.place}: {key}" if self.place.endswith(".json") else f"{self.place}.{key}",
        )

    def __iter__(self) -> Iterator["Node"]:
        if not isinstance(self.content, list | None):
            raise self.fault("should be a list")
        return (Node(each, f"{self.place}.{number}") for number, each in enumerate(self.content or (), 1))

    def __bool__(self) -> bool:
        """Whether it is there: not null, NaN, false, zero or empty."""
        return bool(self.content) and self.content != "NaN" and self.content == self.content

    @property
    def text(self) -> str:
        return "" if self.content is None else " ".join(str(self.content).encode(errors="replace").decode().split())

    @property
    def optional(self) -> float | None:
        """A number, or None where it is missing."""
        if self.content in (None, "NaN", "Infinity", "-Infinity") or (
            isinstance(self.content, float) and not math.isfinite(self.content)
        ):
            return None
        if (
            isinstance(self.content, bool)
            or not isinstance(self.content, int | float)
            or abs(self.content) > LARGEST_NUMBER
        ):
            raise self.fault(f"should be a number, not {self.content!r:.40}")
        return float(self.content)

    @property
    def number(self) -> float:
        if (number := self.optional) is None:
            raise self.fault("has no value")
        return number

    @property
    def point(self) -> tuple[float, float]:
        return self["X"].number, self["Z"].number

    @property
    def points(self) -> list[tuple[float, float]]:
        return [each.point for each in self["Points"]]


class Archive:
    """The documents of a project, parsed when they are first asked for."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(
                f"the project {path} {'is a folder' if path.is_dir() else 'does not exist'}. Check the path."
            )
        self.path = path
        self._refuse_over("is", path.stat().st_size, MOST_FILE_BYTES)
        with self._opened() as archive:
            self._entries = {re.sub(r"[\\/]+", "/", each.filename).lower(): each for each in archive.infolist()}
        if len(self._entries) > MOST_DOCUMENTS:
            raise InputError(
                f"{path} holds {len(self._entries):,} files, and the limit is {MOST_DOCUMENTS:,}. Split it."
            )
        self._refuse_over("unpacks to", sum(each.file_size for each in self._entries.values()), MOST_TOTAL_BYTES)
        for name, entry in self._entries.items():
            self._refuse_over(f"holds {name:.80} of", entry.file_size, MOST_DOCUMENT_BYTES)
        if "soils.json" not in self._entries:
            raise InputError(
                f"{path} is a zip without soils.json, so no project of D-Stability. Give the .stix file itself."
            )
        self._by_id: dict[str, dict[str, Node]] = {}

    def document(self, name: str) -> Node:
        """An empty one if there is none of this name."""
        place = f"{self.path.name}, {name}"
        if (entry := self._entries.get(name)) is None:
            return Node(None, place)
        with self._opened() as archive:
            if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # the others cannot be unpacked within a limit
                raise NotImplementedError
            with archive.open(entry) as packed:
                content = packed.read(entry.file_size + 1)  # no more, whatever the data unpack to
        try:
            return Node(json.loads(content), place)
        except (ValueError, RecursionError):
            raise Node(None, place).fault("is damaged: it is not valid JSON") from None

    def folder(self, name: str) -> Iterator[Node]:
        """In the order of the numbers in their names: stage.json, stage_1.json, and so on."""
        names = [each for each in self._entries if each.startswith(f"{name}/") and each.endswith(".json")]
        return map(
            self.document, sorted(names, key=lambda each: int("0" + "".join(re.findall(r"_(\d{1,9})\.json$", each))))
        )

    def linked(self, folder: str, link: Node, optional: bool = False) -> Node:
        """The document that an id names. An optional one is empty if it is missing."""
        if folder not in self._by_id:
            self._by_id[folder] = {each["Id"].text: each for each in self.folder(folder)}
        if link.text not in self._by_id[folder] and not optional:
            raise link.fault(f"names a document that is missing from the folder {folder}")
        return self._by_id[folder].get(link.text, Node(None, link.place))

    @contextmanager
    def _opened(self) -> Iterator[ZipFile]:
        with self.path.open("rb") as file:
            try:
                with ZipFile(file) as archive:
                    yield archive
            except (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
                raise InputError(
                    f"{self.path} is damaged, encrypted, or no .stix file: it cannot be read as a zip. Copy it anew, "
                    "or save it from D-Stability. An older .sti file must be converted first."
                ) from None

    def _refuse_over(self, verb: str, size: int, limit: int) -> None:
        if size > limit:
            raise InputError(
                f"{self.path} {verb} {size / MEGABYTE:,.0f} MB, and the limit is {limit // MEGABYTE} MB. "
                "Save it without its results, or with fewer scenarios."
            )
