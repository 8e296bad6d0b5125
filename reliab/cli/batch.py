"""The command that runs one analysis per row of a table."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reliab.base.errors import InputError
from reliab.cli.many_rows import Fresh, Scheduler, WorkerCount, chosen_workers, resumable_run, tell
from reliab.cli.options import (
    Decimal,
    Json,
    Options,
    Plugins,
    ProblemName,
    RunPrograms,
    Seed,
    Sheet,
    SolverName,
    Values,
    assignments,
    values_for,
)
from reliab.cli.output import answer
from reliab.display.blocks import Block, Line, Table

if TYPE_CHECKING:
    from reliab.batch.run import Summary


def batch(
    name: ProblemName,
    output: Annotated[Path, typer.Option(metavar="FILE.csv", help="The table with a result for each row.")],
    table: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A row per analysis; columns such as R.mean set values. "
            "Without it: every location of the problem's load database.",
        ),
    ] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    vary: Annotated[str | None, typer.Option(metavar="NAME", help="Find the value that meets a target.")] = None,
    return_period: Annotated[float | None, typer.Option(metavar="T", help="The target of --vary.")] = None,
    annual_beta: Annotated[float | None, typer.Option(metavar="B", help="The target of --vary, per year.")] = None,
    annual_probability: Annotated[float | None, typer.Option(metavar="P", help="Likewise.")] = None,
    beta: Annotated[float | None, typer.Option(metavar="B", help="The target of --vary, per event.")] = None,
    probability: Annotated[float | None, typer.Option(metavar="P", help="Likewise.")] = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Only carry this column along; may repeat.")
    ] = None,
    fresh: Fresh = False,
    solver: SolverName = None,
    options: Options = None,
    values: Values = None,
    seed: Seed = None,
    plugins: Plugins = None,
    run_programs: RunPrograms = False,
    decimal: Decimal = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Solve a problem for each row of a table. After an interruption, the same command resumes."""
    from reliab.analysis.designs import TARGETS
    from reliab.analysis.solving import DEFAULT_SOLVER, checked_seed
    from reliab.batch.job import Job
    from reliab.batch.run import Batch
    from reliab.files.plugin_file import Plugin
    from reliab.files.problem_file import find_problem, read_problem
    from reliab.files.toml import parse_toml
    from reliab.tables import check_table_output, read_table
    from reliab.water.hydra.locations import COLUMNS, database_of, location_table
    from reliab.water.hydra.sqlite import is_sqlite

    flags = return_period, beta, probability, annual_beta, annual_probability
    targets = [pair for pair in zip(TARGETS, flags, strict=True) if pair[1] is not None]
    if len(targets) > (vary is not None):
        raise InputError("give --vary with one target, such as --return-period, --annual-beta or --probability.")
    path = find_problem(name)
    text, given = read_problem(path), values_for(name, values)
    by_location = table is None or is_sqlite(table)
    if table is None:
        table = database_of(parse_toml(text, str(path)), path.parent, given)
    elif by_location:
        given["path"] = str(table.resolve())
    check_table_output(output, table, path, *(plugins or []))
    job = Job(
        path=str(path.resolve()),
        text=text,
        plugins=[(each.path, each.source) for each in map(Plugin.read, plugins or [])],
        values=given,
        solver=solver or DEFAULT_SOLVER,
        options={key.replace("-", "_"): value for key, value in assignments(options, "--option").items()},
        seed=checked_seed(seed),
        vary=vary,
        run_programs=run_programs,
    )
    if by_location:
        rows, keep = location_table(table), [*(keep or []), *COLUMNS[1:]]
    else:
        # An id may start with #, and a row that does not fit fails by itself.
        expect = ["id", *TARGETS, *job.likely_columns()]
        rows = read_table(table, decimal=decimal, sheet=sheet, comments="", expect=expect, strict=False, flags=True)
    checked = Batch(job, rows, next(((kind, x) for kind, x in targets if x is not None), None), keep or [])

    chosen = chosen_workers(workers, scheduler)
    for note in checked.notes():
        tell(note)
    with resumable_run() as progress:
        summary = checked.run(output, chosen, fresh=fresh, tell=tell, progress=progress)
    record = {key: value for key, value in asdict(summary).items() if key != "examples"}
    answer(as_json, {"output": str(output), **record}, _report(summary, output))
    raise typer.Exit(0 if set(summary.statuses) == {"converged"} else 1)


def _report(summary: "Summary", output: Path) -> list[Block]:
    counts = ", ".join(f"{count:,} {status.replace('_', ' ')}" for status, count in summary.statuses.items())
    report: list[Block] = [Line(f"Wrote {output}: {counts}.", "heading")]
    if summary.examples:
        report.append(Table("The first rows without an answer", ["row", "status", "message"], summary.examples))
    return report
