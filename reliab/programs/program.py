"""An outside program: what one run of it needs, and what it gives."""

import hashlib
import json
import os
import shlex
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from reliab.base.errors import InputError
from reliab.programs.text import Output, decoded, encoding_of, filled, placeholders

_LAST_LINES, _LAST_CHARACTERS = 10, 1000
_SCRIPTS = (".py", ".sh", ".bat", ".cmd", ".ps1", ".r", ".m", ".jl", ".jar", ".pl", ".js")


@dataclass(frozen=True)
class File:
    """A file for the folder of a run, by its path there. It is held in memory, so that it travels to any worker."""

    name: str
    content: bytes = field(repr=False)
    executable: bool = False


@dataclass(frozen=True)
class Run:
    """The outputs of one run or, if it failed, an account of that.

    Attributes:
        ended_at: The time limit (s) that ended it, if one did.
    """

    outputs: Mapping[str, float] = field(default_factory=dict)
    failure: str = ""
    ended_at: float | None = None


@dataclass(frozen=True)
class Program:
    """A command that runs in a fresh folder. `templates` and the command have placeholders for the inputs.

    Attributes:
        time_limit: For one run, in seconds.
    """

    command: tuple[str, ...]
    files: tuple[File, ...]
    templates: tuple[File, ...]
    outputs: Mapping[str, Output]
    time_limit: float

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        texts = [*self.command, *(decoded(each.content) for each in self.templates)]
        return tuple(dict.fromkeys(name for text in texts for name in placeholders(text)))

    @cached_property
    def digest(self) -> str:
        """Of everything but the inputs that decides a run's outputs, as far as can be known."""
        files = [(each.name, hashlib.sha256(each.content).hexdigest()) for each in (*self.files, *self.templates)]
        outputs = [(name, each.file, each.pattern, each.match) for name, each in sorted(self.outputs.items())]
        # An executable or a script that the command names by its whole path counts like one of `files`.
        paths = [Path(word) for n, word in enumerate(self.command) if n == 0 or word.lower().endswith(_SCRIPTS)]
        code = [
            hashlib.sha256(path.read_bytes()).hexdigest() for path in paths if path.is_absolute() and path.is_file()
        ]
        return hashlib.sha256(json.dumps([self.command, sorted(files), outputs, code]).encode()).hexdigest()

    def run(self, values: Mapping[str, Any], group: str = "") -> Run:
        """Run it once. `group` is that of `process.end_group`."""
        from reliab.programs.process import run_process  # which loads psutil

        command = [filled(word, values) for word in self.command]
        with (
            tempfile.TemporaryDirectory(prefix="reliab-run-", ignore_cleanup_errors=True) as name,
            tempfile.TemporaryFile() as printed,
            tempfile.TemporaryFile() as errors,
        ):
            folder = Path(name)
            self._lay_out(folder, values)
            try:
                status = run_process(_resolved(command, folder), folder, printed, errors, self.time_limit, group)
            except OSError as error:
                raise InputError(
                    f"the program '{command[0]}' cannot be started: {error.strerror}. Give its whole path, or list "
                    "it under `files`; a script needs its interpreter in front of it."
                ) from None
            fault = f"it passed its time_limit of {self.time_limit:g} s" if status is None else f"exit status {status}"
            if status == 0:
                try:
                    return Run({name: self._read(each, folder, printed) for name, each in self.outputs.items()})
                except ValueError as error:
                    fault += f", but {error}"
            lines = [
                f"A run failed: {fault}.",
                f"  command: {shlex.join(command)}",
                f"  inputs: {', '.join(f'{name} = {values[name]}' for name in self.inputs)}",
                "  last output:",
                *(f"    {line}" for line in [*_tail(printed), *_tail(errors)] or ["(none)"]),
            ]
            return Run(failure="\n".join(lines), ended_at=self.time_limit if status is None else None)

    def _lay_out(self, folder: Path, values: Mapping[str, Any]) -> None:
        for each in (*self.files, *self.templates):
            path, content = folder / each.name, each.content
            if each in self.templates:
                content = filled(decoded(content), values).encode(encoding_of(content))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
            os.utime(path, (0, 0) if any(o.file == each.name for o in self.outputs.values()) else None)
            if each.executable:
                path.chmod(0o700)

    def _read(self, output: Output, folder: Path, printed: IO[bytes]) -> float:
        if output.file is None:
            printed.seek(0)
            content = printed.read()
        elif not (path := folder / output.file).is_file() or path.stat().st_mtime == 0:  # or only our copy of it
            raise ValueError(f"it did not write {output.file}")
        else:
            content = path.read_bytes()
        try:
            return output.read(content)
        except ValueError as error:
            raise ValueError(f"{output.file or 'its output'} {error}") from None


def _resolved(command: list[str], folder: Path) -> list[str]:
    """A program among the run's own files comes before one on the PATH, on every system."""
    own = folder / command[0]
    return [str(own) if own.is_file() else shutil.which(command[0]) or command[0], *command[1:]]


def _tail(stream: IO[bytes]) -> list[str]:
    stream.seek(max(stream.seek(0, os.SEEK_END) - _LAST_CHARACTERS, 0))
    lines = stream.read().decode(errors="replace").splitlines()
    return ["".join(c if c.isprintable() else " " for c in line) for line in lines if line.strip()][-_LAST_LINES:]
