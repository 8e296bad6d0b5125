"""The arguments that commands share, and what they stand for."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.base.registry import SOLVERS

if TYPE_CHECKING:
    from reliab.core.problem import Problem
    from reliab.core.solver import Solver

ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="A problem file, or the name of a case.")]
SolverName = Annotated[str | None, typer.Option("--solver", metavar="NAME", help="The solver; see `reliab list`.")]
SolverNames = Annotated[
    list[str] | None, typer.Option("--solver", metavar="NAME", help="A solver to run; repeat it for more.")
]
EverySolver = Annotated[bool, typer.Option("--all", help="Run every registered solver.")]
Budget = Annotated[
    int | None, typer.Option(metavar="N", min=100, help="The budget of each solver; five million by default.")
]
Options = Annotated[list[str] | None, typer.Option("--option", metavar="KEY=VALUE", help="A solver option.")]
Values = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A parameter, or a key such as R.mean."),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Of the random numbers; 0 by default.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Run this Python file, for its limit states and solvers."),
]
RunPrograms = Annotated[bool, typer.Option("--run-programs", help="Allow the outside program that the problem names.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
"""The option `--json`."""
Vary = Annotated[str, typer.Option(metavar="NAME", help="A parameter, a variable, or a key such as R.mean.")]
Decimal = Annotated[str | None, typer.Option(metavar="MARK", help='"," or ".", where the file leaves 1,250 open.')]
DateOrder = Annotated[str | None, typer.Option(metavar="dmy|mdy", help="Where the file leaves 03-04-1990 open.")]
Sheet = Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook; by default the first that fits.")]


def assignments(
    texts: list[str] | None, flag: str, takes_text: Callable[[str], bool] = lambda name: False
) -> dict[str, Any]:
    """NAME=VALUE pairs, with each value a number, true or false, a list, or else text."""
    pairs = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} {text}: write it as NAME=VALUE.")
        pairs[name] = _value(value)
        if takes_text(name):
            pairs[name] = pairs[name] if isinstance(pairs[name], str) else value
        elif re.fullmatch(r"[-+]?\d+,\d+", value):
            raise InputError(f"{flag} {text}: write a decimal point, as in {value.replace(',', '.')}.")
    return pairs


def values_for(name: str, texts: list[str] | None) -> dict[str, Any]:
    """The values of --set for a problem. A key that holds text keeps it as typed: location 1.10 is not 1.1."""
    from reliab.files.problem_file import ProblemFile, find_problem, read_problem
    from reliab.files.toml import parse_toml

    if not texts:
        return {}
    path = find_problem(name)
    return assignments(texts, "--set", ProblemFile(path, parse_toml(read_problem(path), str(path))).takes_text)


def _value(text: str) -> Any:
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        try:
            return float(text)  # TOML wants a digit before and after the point
        except ValueError:
            return text


def load_plugins(plugins: list[Path] | None) -> None:
    from reliab.files.plugin_file import load_plugin

    for plugin in plugins or []:
        load_plugin(plugin)


def chosen_problem(
    name: str, values: list[str] | None, plugins: list[Path] | None, run_programs: bool = False
) -> "Problem":
    from reliab.files.problem_file import load

    load_plugins(plugins)
    return load(name, values_for(name, values), run_programs=run_programs)


def chosen_solvers(problem: "Problem", names: list[str] | None, every: bool) -> list[str]:
    from reliab.analysis.comparison import default_solvers

    return list(dict.fromkeys([*(names or default_solvers(problem)), *(SOLVERS.names() if every else [])]))


def chosen_solver(name: str | None, options: list[str] | None) -> "Solver":
    from reliab.analysis.solving import DEFAULT_SOLVER
    from reliab.core.solver import as_solver

    given = {key.replace("-", "_"): value for key, value in assignments(options, "--option").items()}
    try:
        return as_solver(name or DEFAULT_SOLVER, **given)
    except InputError as error:
        if name is None and "unknown option" in str(error):
            raise InputError(f"{error} For an option of another solver, add --solver NAME.") from None
        raise
