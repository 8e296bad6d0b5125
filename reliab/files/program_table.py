"""The table `[program]` of a problem file. Nothing else makes a program of a file, so the permission is asked here."""

import re
import shlex
from collections.abc import Collection, Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, Literal

from pydantic import Field, field_validator

from reliab.base.errors import InputError, unknown
from reliab.base.settings import Settings
from reliab.core.mechanism import LimitState
from reliab.programs.limit_states import Runner, with_program
from reliab.programs.program import File, Program
from reliab.programs.text import Output, decoded, placeholders

MAX_PROGRAM_BYTES = 200_000_000
MAX_PROGRAM_FILES = 10_000


class OutputTable(Settings):
    file: str | None = None
    pattern: str
    match: Literal["only", "first", "last"] = "only"

    @field_validator("pattern")
    @classmethod
    def _one_group(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groups
        except re.error as error:
            raise ValueError(f"this is no regular expression: {error}.") from None
        if groups != 1:
            raise ValueError(r"put one pair of brackets around the number, as in 'F = (\S+)'.")
        return pattern

    @field_validator("file")
    @classmethod
    def _in_the_folder(cls, file: str | None) -> str | None:
        if file is not None and not _stays_inside(file):
            raise ValueError("give a path within the folder of the run, or runs would overwrite each other.")
        return file and PureWindowsPath(file).as_posix()


class ProgramTable(Settings):
    command: tuple[str, ...] = Field(min_length=1)
    files: tuple[str, ...] = ()
    templates: tuple[str, ...] = ()
    outputs: dict[str, OutputTable] = Field(min_length=1)
    time_limit: float = Field(3600, gt=0, le=1e6)
    journal: str | None = None

    @field_validator("command", "files", "templates", mode="before")
    @classmethod
    def _a_list(cls, value: Any) -> Any:
        if isinstance(value, str):
            words = ", ".join(f'"{word}"' for word in value.split())
            raise ValueError(f"give a list, as in [{words}]. No shell takes a line apart.")
        if isinstance(value, list) and any("\0" in str(word) for word in value):
            raise ValueError("remove the null character.")
        return [str(word) if type(word) in (int, float) else word for word in value] if type(value) is list else value

    def require_permission(self, given: bool) -> None:
        if not given:
            words = [word if word.isprintable() else ascii(word) for word in self.command]
            files = ", ".join(map(repr, (*self.files, *self.templates))) or "no files"
            raise InputError(
                f"it would run `{shlex.join(words)}` some hundreds of times, in fresh folders with {files}. If you "
                "trust that, add --run-programs, or in Python run_programs=True."
            )

    def feeding(self, limit_state: LimitState, problem_file: Path, known: Collection[str]) -> LimitState:
        """The limit state with the program in front of it. The placeholders may use the `known` names."""
        folder = problem_file.parent
        templates = _read(folder, self.templates)
        files = tuple(each for each in _read(folder, self.files) if each.name not in {t.name for t in templates})
        for where, text in [("command", " ".join(self.command)), *((t.name, decoded(t.content)) for t in templates)]:
            try:
                if missing := [name for name in placeholders(text) if name not in known]:
                    remedy = "Or add it under [variables] or [parameters]."
                    raise InputError(f"{unknown('name', missing[0], known)} {remedy}")
            except InputError as error:
                raise InputError(f"in {where}: {error}") from None
        outputs = {name: Output(each.file, each.pattern, each.match) for name, each in self.outputs.items()}
        program = Program(self.command, files, templates, outputs, self.time_limit)
        if not program.inputs:
            raise InputError("it gets no input. List its input file under `templates`, with each value as {{ NAME }}.")
        if not any(name in outputs for name in limit_state.inputs):
            raise InputError(f"the limit state uses none of its outputs: {', '.join(outputs)}. Mend the names.")
        return with_program(limit_state, Runner(program, folder / (self.journal or f"{problem_file.stem}.runs")))


def _stays_inside(name: str) -> bool:
    path = PureWindowsPath(name)  # which knows both kinds of slash
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def _read(folder: Path, names: Collection[str]) -> tuple[File, ...]:
    """A file within the problem's folder keeps its relative path; any other comes to the top of the run's folder."""
    found: dict[str, Path] = {}
    size = 0
    for name in names:
        source = folder / name.replace("\\", "/")
        if not source.exists():
            raise InputError(f"{source} does not exist. Paths are relative to the problem file.")
        place = PurePosixPath(PureWindowsPath(name).as_posix() if _stays_inside(name) else source.resolve().name)
        for path in _files_in(source):
            target = (place / path.relative_to(source).as_posix()).as_posix()
            if found.setdefault(target, path) != path:
                raise InputError(f"{found[target]} and {path} would both be {target} in a run. Rename one.")
            size += path.stat().st_size
            if size > MAX_PROGRAM_BYTES or len(found) > MAX_PROGRAM_FILES:
                raise InputError(
                    f"its files pass the limit of {MAX_PROGRAM_BYTES // 10**6} MB or {MAX_PROGRAM_FILES:,} files. "
                    "Let the program read the large ones where they are, by their whole path."
                )
    return tuple(_file(name, path, path.stat().st_mtime_ns, path.stat().st_size) for name, path in found.items())


def _files_in(source: Path) -> Iterator[Path]:
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        if path.is_file() and "__pycache__" not in path.parts and (path == source or path.suffix != ".runs"):
            yield path


@lru_cache(maxsize=64)
def _file(name: str, path: Path, *_version: int) -> File:
    return File(name, path.read_bytes(), bool(path.stat().st_mode & 0o100))
