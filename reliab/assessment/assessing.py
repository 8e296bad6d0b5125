"""Assessing a trajectory from Python."""

from collections.abc import Generator, Iterable
from functools import partial
from os import PathLike
from pathlib import Path

from reliab.analysis.solving import checked_seed
from reliab.assessment.computing import Options, Run
from reliab.assessment.page import check_page, write_page
from reliab.assessment.results import Assessment
from reliab.assessment.trajectory import Trajectory
from reliab.assessment.trajectory_file import find_trajectory
from reliab.base.errors import InputError
from reliab.batch.job import Answer, Job, Task
from reliab.batch.journal import open_journal
from reliab.batch.processes import run_on_processes

IN_MEMORY = Path(":memory:")
"""SQLite's name for a journal that is not kept."""


def assess(
    trajectory: str | PathLike[str],
    *,
    output: str | PathLike[str] | None = None,
    solver: str | None = None,
    seed: int | None = None,
    workers: int = 1,
    run_programs: bool = False,
) -> Assessment:
    """The probability of flooding of a dike trajectory per year, and its safety category.

    Subsoil scenarios add up to cross-sections, those to sections by the length effect, sections to mechanisms, and
    mechanisms to the trajectory, by the Dutch assembly rules.

    Args:
        trajectory: A trajectory file, or the name of a case that has one.
        output: An HTML page to write.
        solver: For every problem, in place of what the file chooses.
        seed: Of the random numbers; 0 by default.
        workers: Processes. With more than one, call this under `if __name__ == "__main__":`.
        run_programs: Allows the outside programs that the problems name.
    """
    if not isinstance(workers, int) or workers < 1:
        raise InputError(f"workers should be a whole number, 1 or more, not {workers!r}.")
    options = Options(solver, seed=checked_seed(seed), run_programs=run_programs)
    checked = Trajectory(find_trajectory(Path(trajectory))[0], options)
    if output is not None:
        check_page(Path(output), checked)
    with open_journal(IN_MEMORY) as journal:
        where = _in_this_process if workers == 1 else partial(run_on_processes, workers=workers)
        assessment = checked.assess(Run(where, journal, lambda text: None, lambda done, total: None))
    if output is not None:
        write_page(Path(output), checked, assessment)
    return assessment


def _in_this_process(job: Job, tasks: Iterable[Task]) -> Generator[tuple[Task, Answer], None, None]:
    return ((task, job(task)) for task in tasks)
