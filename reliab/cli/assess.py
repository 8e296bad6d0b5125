"""The command `reliab assess`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from reliab.cli.many_rows import Fresh, Scheduler, WorkerCount, chosen_workers, resumable_run, tell
from reliab.cli.options import Json, Options, Plugins, RunPrograms, Seed, SolverName, assignments
from reliab.cli.output import answer


def assess(
    name: Annotated[str, typer.Argument(metavar="TRAJECTORY", help="A trajectory file, or the case `trajectory`.")],
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE.html", help="Write a report.")] = None,
    csv: Annotated[Path | None, typer.Option("--csv", metavar="FILE", help="Write the sections as a table.")] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
    solver: SolverName = None,
    options: Options = None,
    seed: Seed = None,
    plugins: Plugins = None,
    run_programs: RunPrograms = False,
    as_json: Json = False,
) -> None:
    """Assess a dike trajectory, from its sections to its safety category. The same command resumes a run."""
    from reliab.analysis.solving import checked_seed
    from reliab.assessment import computing
    from reliab.assessment.assembly import FAILED
    from reliab.assessment.assessing import IN_MEMORY
    from reliab.assessment.page import check_page, write_page
    from reliab.assessment.trajectory import Trajectory
    from reliab.assessment.trajectory_file import find_trajectory
    from reliab.batch.journal import journal_path, open_journal
    from reliab.files.plugin_file import Plugin
    from reliab.tables import check_table_output

    path, is_own = find_trajectory(name)
    chosen = chosen_workers(workers, scheduler)
    sources = [Plugin.read(each) for each in plugins or []]
    solving = computing.Options(solver, assignments(options, "--option"), checked_seed(seed), sources, run_programs)
    trajectory = Trajectory(path, solving)
    if output is not None:
        check_page(output, trajectory)
    if csv is not None:
        check_table_output(csv, *trajectory.files())
    for label, each in trajectory.mechanisms.items():
        for remark in each.table.remarks:
            tell(f"{label}: {remark}.")
        if each.sets and each.unused:
            tell(f"{label}: carried along, setting nothing: {', '.join(each.unused)}.")
    resumable = is_own and any(each.needs_solving for each in trajectory.mechanisms.values())
    if resumable and not os.access(path.parent, os.W_OK):
        tell(f"{path.parent} cannot be written to, so this run cannot be resumed.")
        resumable = False

    with open_journal(journal_path(path) if resumable else IN_MEMORY) as journal, resumable_run() as progress:
        if fresh:
            journal.clear()
        assessment = trajectory.assess(computing.Run(chosen, journal, tell, progress))
    answer(as_json, assessment.to_dict(), assessment.blocks())
    if csv is not None:
        assessment.to_csv(csv)
        tell(f"Wrote {csv}.")
    if output is not None:
        flags = [
            *(("--plugin", each) for each in plugins or []),
            ("--solver", solver),
            *(("--option", each) for each in options or []),
            ("--seed", seed),
            ("--output", output.name),
        ]
        words = [str(word) for flag in flags if flag[1] is not None for word in flag]
        words += ["--run-programs"] * run_programs
        write_page(output, trajectory, assessment, shlex.join(["reliab", "assess", name, *words]))
        tell(f"Wrote {output}.")
    raise typer.Exit(int(any(record["status"] == FAILED for record in assessment.to_records())))
