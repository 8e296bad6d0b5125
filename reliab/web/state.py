"""What a request may ask for: one of the problems on offer, with other numbers and perhaps another expression.

A request can change numbers and the expression, and nothing else. So it cannot name a file, a plug-in or a program.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import Field

from reliab.base.errors import InputError, unknown
from reliab.base.registry import CASES
from reliab.base.settings import Settings
from reliab.base.values import thawed
from reliab.core.problem import Problem
from reliab.files.problem_file import find_problem, input_files, problem_from, read_problem
from reliab.files.toml import leaves, parse_toml

_WORD = re.compile(r"[\w +-]*")
_PROSE = re.compile(  # the paths of the texts that are never taken for a file
    r"title|description|units\.[^.]+|variables\.[^.]+\.(unit|description)"
    r"|limit_state(\.(series|parallel)\.[^.]+)*\.(expression|intermediates\.[^.]+)"
)
_NOWHERE = Path(__file__).with_name("no such folder")
_NOT_NUMBERS_OF_THE_PROBLEM = ("format", "program")


class State(Settings):
    """The state of one page.

    Attributes:
        problem: The name of a problem on offer, or of the file whose `text` follows.
        numbers: Other values, by the dotted path of a number in the file.
        correlations: Pairs of variables that the user has given a correlation, at first 0.
    """

    problem: str = Field(max_length=300)
    text: str | None = None
    numbers: dict[str, float] = Field(default_factory=dict)
    correlations: list[tuple[str, str]] = Field(default_factory=list, max_length=50)
    expression: str | None = Field(None, max_length=5000)
    seed: int = Field(0, ge=0, le=10**9)


@dataclass(frozen=True)
class Offer:
    """The problem files that a page may open, by name: the one on the command line, then the cases.

    With `run_programs` the first may run the outside program that it names. No other ever may.
    """

    files: Mapping[str, Path]
    run_programs: bool = False

    @classmethod
    def of(cls, first: str, run_programs: bool = False) -> "Offer":
        files = {first: find_problem(first)}
        for name in CASES.names():
            case = CASES.get(name)
            files.setdefault(name, case.problem_file())
            for variant in case.variants():
                files.setdefault(f"{name}/{variant}", case.problem_file(variant))
        return cls(files, run_programs)

    def table(self, state: State) -> tuple[dict[str, Any], Path]:
        """The tables of the problem's file with the added correlations, and where the file lies."""
        if state.text is not None:
            path, table = _NOWHERE / "problem.toml", _self_contained(parse_toml(state.text, state.problem))
            table.setdefault("title", state.problem)
        elif state.problem in self.files:
            path = self.files[state.problem]
            table = parse_toml(read_problem(path), str(path))
        else:
            raise InputError(unknown("problem", state.problem, self.files))
        if state.correlations and isinstance(table.setdefault("correlations", []), list):
            table["correlations"] += [{"between": list(pair), "rho": 0.0} for pair in state.correlations]
        return table, path

    def problem(self, state: State) -> Problem:
        table, path = self.table(state)
        if state.numbers:
            _set_numbers(table, self._built(table, path), state.numbers)
        if state.expression is not None:
            if "expression" not in table.get("limit_state", {}):
                raise InputError("this limit state is no expression, so it cannot be edited here.")
            table["limit_state"]["expression"] = state.expression
        return self._built(table, path)

    def _built(self, table: Mapping[str, Any], path: Path) -> Problem:
        allowed = self.run_programs and path == next(iter(self.files.values()))
        try:
            return problem_from(tomli_w.dumps(table), path, run_programs=allowed)
        except InputError as error:  # the line is one of a text that the user never sees
            raise InputError(re.sub(rf"^{re.escape(str(path))}(, line \d+)?: ", "", str(error))) from None


def numbers_of(problem: Problem) -> dict[tuple[str, ...], float]:
    """Every number that the page may change, by its path: those in the file, and the limit state's defaults."""
    given = {*problem.model.names, *problem.parameters, *(name for part in problem.site for name in part.outputs)}
    defaults = {name: value for name, value in problem.limit_state.defaults.items() if name not in given}
    return {
        path: value
        for path, value in [*leaves(thawed(problem.file_table)), *leaves({"parameters": defaults})]
        if isinstance(value, int | float) and not isinstance(value, bool) and path[0] not in _NOT_NUMBERS_OF_THE_PROBLEM
    }


def _set_numbers(table: dict[str, Any], original: Problem, numbers: Mapping[str, float]) -> None:
    paths = {".".join(path): (path, value) for path, value in numbers_of(original).items()}
    for name, value in numbers.items():
        if name not in paths:
            raise InputError(unknown("number", name, paths))
        (*steps, key), before = paths[name]
        holder: Any = table
        for step in steps:
            holder = holder[int(step) - 1] if isinstance(holder, list) else holder.setdefault(step, {})
        whole = isinstance(before, int) and value.is_integer() and abs(value) < 2**53
        holder[int(key) - 1 if isinstance(holder, list) else key] = int(value) if whole else value


def _self_contained(table: dict[str, Any]) -> dict[str, Any]:
    """A table that came from the browser, if none of its texts can be a path. A bare word finds no file either,
    since the table is built in a folder that does not exist."""
    for path, value in leaves(table):
        texts = [*path, value] if isinstance(value, str) and not _PROSE.fullmatch(".".join(path)) else path
        if path[0] == "program" or not all(map(_WORD.fullmatch, texts)):
            raise InputError(
                f"{'.'.join(path):.80} may name another file or a program, which a file that is opened in the page "
                "cannot do. Start `reliab explore FILE` with this file instead."
            )
    return table


def problem_text(problem: Problem) -> str:
    """The problem as a file that works in any folder: the files that it names are given by their full paths."""
    files = input_files(problem)

    def anchored(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {
                key: item if key in ("title", "description", "program") else anchored(item)
                for key, item in value.items()
            }
        if isinstance(value, list):
            return [anchored(item) for item in value]
        return files[value].as_posix() if isinstance(value, str) and value in files else value

    return tomli_w.dumps(anchored(problem.file_table))
