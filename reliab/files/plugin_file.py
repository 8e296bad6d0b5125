"""Plug-ins given as a Python file."""

import sys
import traceback
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from types import ModuleType

from reliab.base.errors import InputError
from reliab.tables.text import read_text


@dataclass(frozen=True)
class Plugin:
    """A Python file whose decorators register limit states and solvers. Its source travels to workers."""

    path: str
    source: str

    @classmethod
    def read(cls, path: str | PathLike[str]) -> "Plugin":
        file = Path(path)
        if not file.is_file() or file.suffix.lower() != ".py":
            raise InputError(f"the plug-in {file} is not a Python file. Give the path of a .py file.")
        return cls(str(file.resolve()), read_text(file))

    def load(self) -> None:
        name = f"reliab_plugin_{Path(self.path).stem}"
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = self.path
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except Exception as error:
            del sys.modules[name]
            lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == self.path]
            where = f", line {lines[-1]}" if lines else ""
            raise InputError(f"the plug-in {self.path}{where} does not run: {type(error).__name__}: {error}") from error


def load_plugin(path: str | PathLike[str]) -> None:
    """Run a Python file, so that its decorators register their limit states and solvers."""
    Plugin.read(path).load()
