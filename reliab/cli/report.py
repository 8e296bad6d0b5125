"""The command that writes a page."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from reliab.cli.options import (
    Budget,
    EverySolver,
    Json,
    Plugins,
    ProblemName,
    RunPrograms,
    Seed,
    SolverNames,
    Values,
    chosen_problem,
    chosen_solvers,
)
from reliab.cli.output import answer, progress_bar
from reliab.display.blocks import Line


def report(
    name: ProblemName,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    solvers: SolverNames = None,
    every: EverySolver = False,
    max_evaluations: Budget = None,
    vary: Annotated[str | None, typer.Option(metavar="NAME", help="Add the curve of this value.")] = None,
    values: Values = None,
    seed: Seed = None,
    plugins: Plugins = None,
    run_programs: RunPrograms = False,
    as_json: Json = False,
) -> None:
    """Write one self-contained HTML page: the answer, the comparison, figures and every input."""
    from reliab.reports.page import Origin, write_report

    problem = chosen_problem(name, values, plugins, run_programs)
    chosen = chosen_solvers(problem, solvers, every)
    flags = [
        *(("--plugin", plugin) for plugin in plugins or []),
        *(("--set", value) for value in values or []),
        *(("--solver", solver) for solver in chosen),
        ("--max-evaluations", max_evaluations),
        ("--vary", vary),
        ("--seed", seed or 0),
        ("--output", output.name),
    ]
    words = [str(word) for flag in flags if flag[1] is not None for word in flag]
    origin = Origin(shlex.join(["reliab", "report", name, *words, *["--run-programs"] * run_programs]), plugins or ())
    with progress_bar() as progress:
        compared = write_report(problem, output, chosen, vary, origin, max_evaluations, seed=seed, progress=progress)
    answer(as_json, {"file": str(output), **compared.to_dict()}, [*compared.blocks(), Line(f"Wrote {output}.")])
    raise typer.Exit(0 if any(result.converged for result in compared) else 1)
