"""The report on a problem: one HTML page that needs no other file and no network."""

import hashlib
import inspect
import platform
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

from reliab.analysis.comparison import Comparison, budgeted, compare, default_solvers
from reliab.analysis.curves import Curve, spanning_curve
from reliab.analysis.solving import DEFAULT_SOLVER, checked_seed
from reliab.analysis.sweep import Sweep
from reliab.base.errors import InputError
from reliab.core.breakdown import breakdown_table
from reliab.core.evaluator import Progress
from reliab.core.inputs import problem_report
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import Solver
from reliab.display.blocks import Block, Line, Table, cell_text
from reliab.display.html import rendered
from reliab.drawing.catalogue import Answer, by_design_point, figure_names
from reliab.files.problem_file import ProblemFile, input_files, read_problem
from reliab.reports.pictures import pictures_of
from reliab.tables.text import check_writable, refuse_overwriting, write_atomically

_LIBRARIES = ("reliab", "numpy", "scipy", "openturns", "matplotlib")


@dataclass(frozen=True)
class Origin:
    """How the report was asked for, if from the command line."""

    command: str = ""
    plugins: Sequence[Path] = ()


def report(
    problem: Problem,
    file: str | PathLike[str],
    solvers: Iterable[str | Solver] | None = None,
    *,
    vary: str | None = None,
    max_evaluations: int | None = None,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Comparison:
    """Compare solvers on a problem, write the report as an HTML page, and return the comparison.

    Args:
        problem: What to solve.
        file: The page to write.
        solvers: As for `compare`.
        vary: Adds the curve of this value. By default that of the limit state's level, if one pass gives it.
        max_evaluations: The budget of each solver.
        seed: Of the random numbers.
        executor: Spreads the evaluations of a slow Z.
        progress: Is called with a label and the fraction done.
        **options: As for `compare`.
    """
    if not isinstance(problem, Problem):
        raise InputError("give a reliab.Problem; the report solves it. reliab.load(...) reads one from a file.")
    solvers = default_solvers(problem) if solvers is None else solvers
    listed = [solvers] if isinstance(solvers, str | Solver) else list(solvers)
    return write_report(
        problem,
        Path(file),
        listed,
        vary,
        Origin(),
        max_evaluations,
        seed=seed,
        executor=executor,
        progress=progress,
        **options,
    )


def write_report(
    problem: Problem,
    file: Path,
    solvers: Sequence[str | Solver],
    vary: str | None,
    origin: Origin,
    max_evaluations: int | None,
    **run: Any,
) -> Comparison:
    files = input_files(problem) | {plugin.name: plugin for plugin in origin.plugins}
    if file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{file}: the report is a web page; give it a name that ends in .html.")
    if not solvers:
        raise InputError("give at least one solver.")
    check_writable(file)
    refuse_overwriting(file, *files.values())
    if vary is not None:
        problem.value_of(vary)  # refuses an unknown name before the work begins
    methods = budgeted(problem, solvers, max_evaluations)
    comparison = compare(problem, methods, max_evaluations=max_evaluations, **run)
    best = headline(comparison)
    curve = _curve(problem, vary, methods[comparison.results.index(best)], run) if best.probability else None

    untimed = replace(comparison, results=tuple(replace(result, seconds=0.0) for result in comparison))
    compared = replace(untimed, title="").blocks()
    drawn: list[Answer] = [comparison, curve] if curve else [comparison]
    page = rendered(
        "reliab.reports",
        "page.html",
        title=problem.title,
        description=problem.file_table.get("description", ""),
        best=best,
        facts=_facts(best),
        warnings=[block for block in compared if _is_warning(block)],
        comparison=[block for block in compared if not _is_warning(block)],
        pictures=[each for name in figure_names() for each in pictures_of(name, drawn, best)],
        design_point=_design_point(comparison, problem),
        breakdowns=_shares(best),
        curve=curve.blocks() if curve else [],
        inputs=problem_report(problem),
        command=origin.command,
        reproduction=_reproduction(methods, files, checked_seed(run.get("seed"))),
        function_text=_text_of_function(problem),
        problem_text=_text_of_file(problem),
    )
    write_atomically(file, page)
    return comparison


def headline(comparison: Comparison) -> Result:
    """The answer that `solve` gives by default, if that converged; else the one that states most."""
    default = (r for r in comparison if r.solver == DEFAULT_SOLVER and r.converged and r.per_year().converged)
    return next(default, comparison.ranked()[0])


def _is_warning(block: Block) -> bool:
    return isinstance(block, Line) and block.role == "warning"


def _facts(result: Result) -> list[tuple[str, str]]:
    """The figures of the answer itself."""
    facts = result.facts()
    return [(name, cell_text(facts[name])) for name in facts if name not in ("solver", "status", "evaluations", "seed")]


def _curve(problem: Problem, vary: str | None, method: Solver, run: dict[str, Any]) -> Curve | None:
    level = problem.limit_state.level
    name = vary or (level if level in problem.parameters else None)
    if name is None:
        return None
    sweep = Sweep(problem, name, method, run)
    return spanning_curve(sweep) if vary or sweep.in_one_pass else None


def _design_point(comparison: Comparison, problem: Problem) -> list[Block]:
    result = by_design_point(comparison)[0]
    if not result.design_point:
        return []
    signs = " A strength has a positive α, and a load a negative one." if result.alpha else ""
    return [
        Line(f"By {result.solver}{'' if result.converged else ', which did not converge'}.{signs}"),
        *(replace(t, title="" if t.title == "Design point" else t.title) for t in result.design_point_tables()),
        *([result.intermediates_table()] if result.intermediates else []),
    ]


def _shares(result: Result) -> list[Block]:
    names = [name for name, parts in result.breakdowns.items() if len(parts) > 1]
    members: list[Block] = [result.members_table()] if result.members else []
    return members + [
        breakdown_table(result.breakdowns, name, [*result.by_period()][-1])
        for name in names
        if not (members and name == "mechanism")
    ]


def _reproduction(methods: Sequence[Solver], files: dict[str, Path], seed: int) -> list[Block]:
    versions = [["seed", str(seed)], ["Python", platform.python_version()], *([n, version(n)] for n in _LIBRARIES)]
    options = [
        [each.name, ", ".join(f"{key} = {value}" for key, value in each if value not in (None, ()))] for each in methods
    ]
    digests = [[name, _digest(path)] for name, path in files.items()]
    return [
        Table("Seed and versions", ["", ""], versions),
        Table("Solvers", ["solver", "options"], options),
        *([Table("Files, as they were when this page was written", ["file", "SHA-256"], digests)] if digests else []),
    ]


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _text_of_function(problem: Problem) -> str:
    """The code of a limit state that is written in a script or a notebook, which no version or file pins down."""
    function = problem.limit_state.function
    if problem.source is None and inspect.isfunction(function) and function.__module__ == "__main__":
        with suppress(OSError):
            return inspect.getsource(function)
    return ""


def _text_of_file(problem: Problem) -> str:
    source = problem.source
    return read_problem(source.path) if isinstance(source, ProblemFile) and source.path.is_file() else ""
