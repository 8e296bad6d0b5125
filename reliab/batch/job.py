"""What a worker is sent, and how it answers one row."""

import hashlib
import inspect
import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from reliab.analysis.designs import designs
from reliab.analysis.solving import solve
from reliab.base.errors import InputError
from reliab.base.version import installed_version
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver, as_solver
from reliab.files.plugin_file import Plugin
from reliab.files.problem_file import problem_from
from reliab.files.toml import leaves, parse_toml

Answer = dict[str, Any]
"""The cells of one row of the output, by column."""

_SETTABLE = ("parameters", "variables", "model", "site")
# OpenTURNS has one random generator per process, so rows on the threads of one Dask worker take turns.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Task:
    """One row: the values that it sets, the design target if there is one, and the digests of files that it names."""

    digest: str
    values: dict[str, Any]
    target: tuple[str, float] | None = None
    files: dict[str, str] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True)
class Job:
    """What all rows share, as plain data, so that it reaches a worker that has only reliab.

    Attributes:
        path, text: Of the problem file.
        plugins: The path and the source of each.
        offered: Names that the table may supply, where the problem file leaves a parameter out.
        files: The digest of each file that the problem reads, by its path.
    """

    path: str
    text: str
    plugins: list[tuple[str, str]]
    values: dict[str, Any]
    solver: str
    options: dict[str, Any]
    seed: int
    vary: str | None
    offered: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)
    run_programs: bool = False
    version: str = field(default_factory=installed_version)

    def likely_columns(self) -> list[str]:
        """Names from the problem file, by which to tell a table's header from its title."""
        paths = [keys for keys, _ in leaves(parse_toml(self.text, self.path))]
        return [".".join(keys[1:]) if keys[0] == "variables" else keys[-1] for keys in paths if keys[0] in _SETTABLE]

    def prepare(self) -> tuple[Problem, Solver]:
        for path, source in self.plugins:
            Plugin(path, source).load()
        offered = dict.fromkeys(self.offered, 1.0)
        problem = problem_from(self.text, Path(self.path), self.values, offered, run_programs=self.run_programs)
        return problem, as_solver(self.solver, **self.options)

    def files_named(self, values: Any) -> dict[str, str]:
        """The digest of every file that some text among the values names, from the problem's folder."""
        folder = Path(self.path).parent
        paths = (str(folder / value) for _, value in leaves(values) if isinstance(value, str))
        return {path: digest for path in paths if (digest := digest_of_file(path))}

    def data_files(self) -> dict[str, str]:
        return self.files_named([parse_toml(self.text, self.path), self.values])

    def inputs(self, problem: Problem, solver: Solver) -> dict[str, str]:
        """A digest of everything but the row that an answer depends on, by a name that a message can use."""
        modules = (inspect.getmodule(thing) for thing in (problem.limit_state.function, solver))
        code = [getattr(module, "__file__", None) or "" for module in modules]
        plugins = dict(self.plugins)
        return {
            "the problem file": digest_of(self.text),
            "the options": digest_of([self.values, self.solver.lower(), self.options, self.seed, self.vary]),
            "a plug-in": digest_of(list(plugins.values())),
            "the installed code": digest_of([self.version, [digest_of_file(f) for f in code if f not in plugins]]),
            "a file that the problem reads": digest_of(list(self.files.values())),
        }

    def __call__(self, task: Task) -> Answer:
        with _ONE_AT_A_TIME:
            try:
                problem, solver = _prepared(self)
                _require_files(task.files)
                return self.answer(problem.with_values(task.values), solver, task)
            except InputError as error:
                return failure(str(error))
            except (Exception, SystemExit) as error:  # one row must not stop the others
                return failure(f"{type(error).__name__}: {error}")

    def answer(self, problem: Problem, solver: Solver, task: Task) -> Answer:
        """The answer for a problem that has the row's values. A subclass may ask another question of it."""
        if self.vary is None or task.target is None:
            return _cells(solve(problem, solver, seed=self.seed))
        (found,) = designs(problem, self.vary, [task.target], solver, seed=self.seed)
        own = {key: value for key, value in found.to_dict().items() if key not in ("result", "warnings")}
        return (_cells(found.result) if found.result else {}) | own


_latest: list[tuple[Job, tuple[Problem, Solver]]] = []


def _prepared(job: Job) -> tuple[Problem, Solver]:
    """The job's problem and solver, built once for as long as a worker gets rows of the same job."""
    if not _latest or _latest[0][0] != job:
        if job.version != installed_version():
            raise InputError(f"a worker has reliab {installed_version()}. Install {job.version} there, as here.")
        _require_files(job.files)
        _latest[:] = [(job, job.prepare())]
    return _latest[0][1]


def _require_files(digests: dict[str, str]) -> None:
    for path, digest in digests.items():
        if digest_of_file(path) != digest:
            raise InputError(f"a worker finds {path} missing or different. Keep it on a drive that all share.")


def failure(message: str) -> Answer:
    return {"status": "failed", "message": message}


def _cells(result: Result) -> Answer:
    record = result.to_dict()
    cells = {key: value for key, value in record.items() if not isinstance(value, dict | list)}
    cells["interval_lower"], cells["interval_upper"] = result.interval or (None, None)
    cells["warnings"] = " ".join(result.warnings)
    for group in ("extras", "design_point", "alpha"):
        cells |= {f"{group}.{name}": value for name, value in (record[group] or {}).items()}
    if (annual := record["annual"]) is not None:
        cells |= {key: value for key, value in result.to_records()[0].items() if key.startswith("annual_")}
        for group in ("design_point", "alpha") if annual["design_point"] != record["design_point"] else ():
            cells |= {f"annual_{group}.{name}": value for name, value in (annual[group] or {}).items()}
    return cells


def digest_of(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, default=repr).encode()).hexdigest()[:32]


def digest_of_file(path: str) -> str | None:
    """None where the text is not the path of a file."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            status, log = Path(path).stat(), Path(f"{path}-wal")  # SQLite keeps its latest changes in that log
            digest = _digest_of_content(path, status.st_mtime_ns, status.st_size)
            return digest_of([digest, digest_of_file(str(log))]) if log.is_file() and log.stat().st_size else digest
    return None


@lru_cache(maxsize=1024)
def _digest_of_content(path: str, *_version: int) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
