"""The commands that solve a problem."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError, unknown
from reliab.cli.exports import Csv, Exports, Figures, Plot, check_table_beside, write_frequency_line
from reliab.cli.groups import with_groups
from reliab.cli.many_rows import Scheduler, tell
from reliab.cli.options import (
    Budget,
    EverySolver,
    Json,
    Options,
    Plugins,
    ProblemName,
    RunPrograms,
    Seed,
    SolverName,
    SolverNames,
    Values,
    Vary,
    chosen_problem,
    chosen_solver,
    chosen_solvers,
)
from reliab.cli.output import answer, progress_bar

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from reliab.core.problem import Problem
    from reliab.core.solver import Solver


@dataclass(frozen=True)
class Shared:
    """The options of every question."""

    values: Values = None
    seed: Seed = None
    plugins: Plugins = None
    run_programs: RunPrograms = False
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, max=1024, help="Evaluate a slow Z this many times side by side.")
    ] = None
    scheduler: Scheduler = None
    plot: Plot = None
    figures: Figures = None
    csv: Csv = None
    as_json: Json = False

    def prepared(self, name: str) -> tuple["Problem", Exports]:
        problem = chosen_problem(name, self.values, self.plugins, self.run_programs)
        return problem, Exports.checked(problem, self.plot, self.figures, self.csv)

    @contextmanager
    def running(self, problem: "Problem") -> Iterator[dict[str, Any]]:
        """The keywords of `solve` that say how to run."""
        with self._executor(problem) as executor, progress_bar() as progress:
            yield {"seed": self.seed, "executor": executor, "progress": progress}

    def _executor(self, problem: "Problem") -> AbstractContextManager["Executor | None"]:
        if self.scheduler is None and (self.workers or 1) == 1:
            return nullcontext()
        from reliab.batch.executors import cluster_workers, local_workers
        from reliab.files.plugin_file import Plugin

        plugins = [Plugin.read(each) for each in self.plugins or []]
        if self.scheduler is None:
            return local_workers(self.workers or 1, problem.limit_state, plugins)
        if self.workers is not None:
            raise InputError("give --workers or --scheduler, not both: a cluster has its own workers.")
        return cluster_workers(self.scheduler, plugins, tell)


@dataclass(frozen=True)
class Method:
    """The options that choose one solver."""

    solver: SolverName = None
    options: Options = None

    def chosen(self) -> "Solver":
        return chosen_solver(self.solver, self.options)


@with_groups
def compare(
    *,
    name: ProblemName,
    solvers: SolverNames = None,
    every: EverySolver = False,
    max_evaluations: Budget = None,
    shared: Shared,
) -> None:
    """Solve a problem by several solvers, side by side."""
    from reliab.analysis import comparison

    problem, exports = shared.prepared(name)
    chosen = chosen_solvers(problem, solvers, every)
    with shared.running(problem) as run:
        compared = comparison.compare(problem, chosen, max_evaluations=max_evaluations, **run)
    answer(shared.as_json, compared.to_dict(), compared.blocks())
    exports.write(compared, compared.to_records())
    raise typer.Exit(0 if any(result.converged for result in compared) else 1)


@with_groups
def solve(
    *,
    name: ProblemName,
    method: Method,
    explain: Annotated[bool, typer.Option("--explain", help="Show the solver's steps and the intermediates.")] = False,
    breakdowns: Annotated[
        list[str] | None,
        typer.Option("--breakdown", metavar="NAME[,NAME]", help="Split the answer by a load, or several; may repeat."),
    ] = None,
    factors: Annotated[bool, typer.Option("--partial-factors", help="Derive them from the design point.")] = False,
    shared: Shared,
) -> None:
    """Solve a problem by one solver."""
    from reliab.analysis import solving
    from reliab.analysis.factors import partial_factors, partial_factors_table, period_of_factors
    from reliab.display.blocks import Line

    problem, exports = shared.prepared(name)
    wanted = [",".join(dict.fromkeys(each.replace("-", "_").replace(",", " ").split())) for each in breakdowns or []]
    combined = [each for each in wanted if "," in each]
    solver = chosen_solver(
        "integration" if combined and method.solver in (None, "auto") else method.solver, method.options
    )
    if combined and "breakdown" in type(solver).model_fields:
        solver = solver.with_options(breakdown=combined)
    with shared.running(problem) as run:
        result = solving.solve(problem, solver, **run)
    for each in wanted if result.probability is not None else []:
        if not result.breakdowns:
            raise InputError(
                f"{result.solver} gives no breakdown of this problem. Try integration, or drop --breakdown."
            )
        if each not in result.breakdowns:
            raise InputError(unknown("breakdown", each, result.breakdowns))
    report = result.blocks(wanted)
    if explain:
        report += solver.explain(result) if result.trace else []
        report += [result.intermediates_table()] if result.intermediates else []
        if method.solver in (None, "auto") and not chosen_solver("form", None).why_not(problem):
            report.append(Line("To follow the search for the design point, iteration by iteration, add --solver form."))
    record = result.to_dict()
    if factors and result.converged:
        derived = partial_factors(problem, result)
        record["partial_factors"] = {variable: asdict(each) for variable, each in derived.items()}
        report.append(partial_factors_table(derived, period_of_factors(problem)))
    answer(shared.as_json, record, report)
    split = [row for each in wanted if each in result.breakdowns for row in result.to_records(each)]
    exports.write(result, split or result.to_records())
    raise typer.Exit(0 if result.converged else 1)


@with_groups
def design(
    *,
    name: ProblemName,
    vary: Vary,
    return_period: Annotated[list[float] | None, typer.Option(metavar="T", help="A target; may repeat.")] = None,
    annual_beta: Annotated[list[float] | None, typer.Option(metavar="B", help="A target per year; may repeat.")] = None,
    annual_probability: Annotated[list[float] | None, typer.Option(metavar="P", help="Likewise.")] = None,
    beta: Annotated[list[float] | None, typer.Option(metavar="B", help="A target per event; may repeat.")] = None,
    probability: Annotated[list[float] | None, typer.Option(metavar="P", help="Likewise.")] = None,
    method: Method,
    shared: Shared,
) -> None:
    """Find the value that meets a target, and its decimation height."""
    from reliab.analysis.designs import TARGETS, design_report, designs

    kinds = zip(TARGETS, (return_period, beta, probability, annual_beta, annual_probability), strict=True)
    targets = [(kind, target) for kind, given in kinds for target in given or []]
    if not targets:
        raise InputError(
            "give a target: --return-period, --annual-beta, --annual-probability, --beta or --probability."
        )
    problem, exports = shared.prepared(name)
    with shared.running(problem) as run:
        found = designs(problem, vary, targets, method.chosen(), **run)
    answer(shared.as_json, {"designs": [each.to_dict() for each in found]}, design_report(found))
    exports.write(found, [each.to_records()[0] for each in found])
    raise typer.Exit(0 if all(each.status == "converged" for each in found) else 1)


@with_groups
def curve(
    *,
    name: ProblemName,
    vary: Vary,
    start: Annotated[float | None, typer.Option("--from", metavar="X", help="The first value.")] = None,
    end: Annotated[float | None, typer.Option("--to", metavar="X", help="The last value.")] = None,
    points: Annotated[int, typer.Option(metavar="N", min=2, max=10_000, help="Values from first to last.")] = 11,
    frequency_line: Annotated[
        Path | None, typer.Option(metavar="FILE.txt", help="Write the curve as Hydra-NL writes its hfreq.txt.")
    ] = None,
    method: Method,
    shared: Shared,
) -> None:
    """Compute an exceedance or fragility curve; without --from and --to, to a return period of a million."""
    import numpy as np

    from reliab.analysis import curves

    if (start is None) != (end is None):
        raise InputError("give both --from and --to, or neither.")
    problem, exports = shared.prepared(name)
    if frequency_line is not None:
        check_table_beside(problem, frequency_line)
    along = None if start is None or end is None else [float(f"{x:.12g}") for x in np.linspace(start, end, points)]
    with shared.running(problem) as run:
        computed = curves.curve(problem, vary, along, method.chosen(), **run)
    answer(shared.as_json, computed.to_dict(), computed.blocks())
    exports.write(computed, computed.to_records())
    if frequency_line is not None:
        write_frequency_line(computed, frequency_line)
    raise typer.Exit(0 if any(result.converged for result in computed.results) else 1)
