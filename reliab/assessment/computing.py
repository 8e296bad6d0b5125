"""The probability of each subsoil scenario: as given, from characteristic values, or by solving a problem."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from reliab.analysis.solving import DEFAULT_SOLVER
from reliab.assessment.characteristic import from_characteristic_values, inputs_of, quantities_of
from reliab.assessment.coverage import in_order
from reliab.assessment.section_job import FragilityTask, SectionJob
from reliab.assessment.sections import ASSESSED, Section, SectionTable, SubsoilScenario
from reliab.assessment.shared_load import Fragility, Points, shared_axes
from reliab.assessment.trajectory_file import Mechanism
from reliab.base.errors import InputError
from reliab.batch.job import Answer, Task, digest_of
from reliab.batch.journal import Journal
from reliab.batch.run import Batch, Workers, compute, is_finished
from reliab.files.plugin_file import Plugin
from reliab.files.problem_file import find_problem, read_problem
from reliab.tables.cells import is_number


@dataclass(frozen=True)
class Options:
    """How to solve. `solver` and `options` take the place of those in the trajectory file."""

    solver: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    plugins: Sequence[Plugin] = ()
    run_programs: bool = False


@dataclass(frozen=True)
class Run:
    """Where rows are computed, where their answers are kept, and who is told."""

    workers: Workers
    journal: Journal
    tell: Callable[[str], None]
    progress: Callable[[int, int], None]

    def complete(self, what: str, batch: Batch, digests: Mapping[int, str], task: Callable[[int], Task]) -> None:
        """Compute the rows that the journal has no answer to; equal rows, once."""
        waiting = {digest: row for row, digest in digests.items() if not is_finished(self.journal.get(digest))}
        reused = sum(digest not in waiting for digest in digests.values())
        resumed = f"; {reused:,} were finished before" if reused else ""
        self.tell(f"{what}: {len(digests):,} rows{resumed}.")
        if waiting:
            total = reused + len(waiting)
            self.progress(reused, total)
            tasks = (replace(task(row), digest=digest) for digest, row in waiting.items())
            compute(batch.job, tasks, self.workers, self.journal, lambda done: self.progress(reused + done, total))


class MechanismTable:
    """A mechanism's table, checked against its problem if it has one.

    Attributes:
        sections: In order along the dike.
        open_rows: The rows that are to be computed.
        sets: The names that the columns set.
        unused: The columns that are only carried along.
    """

    def __init__(
        self, name: str, settings: Mechanism, folder: Path, known: Sequence[Section], options: Options
    ) -> None:
        self.name, self.settings = name, settings
        job = None if settings.problem is None else _job(settings, folder, options)
        rule = settings.characteristic_values
        inputs = job.likely_columns() if job else inputs_of(rule) if rule else ()
        self._reader = SectionTable(folder / settings.sections, settings.decimal, settings.sheet, inputs)
        self.table = self._reader.table
        kept = {self.table.columns[self.table.position(column)] for column in settings.keep} | {*self._reader.own}
        self.unused = [column for column in self.table.columns if column not in kept]
        self.sets: list[str] = []
        self._batch = None if job is None else Batch(job, self.table, None, kept, must_set=False)
        if self._batch:
            self.sets = [setting.name for setting in self._batch.columns.settings]
            self.unused = [column for column in self._batch.columns.carried if column not in kept]
        elif rule:
            self.sets = [each for each in inputs if each in self.table]
            self.unused = [c for c in self.unused if self.table.position(c) not in map(self.table.position, self.sets)]
            self._reader.refuse_misspelt([c for c in self.unused if c not in quantities_of(rule)], inputs)
        else:
            self._reader.require_probabilities()
        self._reader.refuse_misspelt(self.unused)

        chainage = {each.name: (each.start, each.end) for each in known} or None
        self.sections = in_order(self._reader.sections(chainage), self.table.source)
        self.open_rows = [each.row for _, each in self.scenarios() if not each.has_value] if job or rule else []
        self._answers = from_characteristic_values(self.table, self.open_rows, rule) if rule else {}
        self._digests: dict[int, str] = {}
        if self._batch:
            for row in self.open_rows:
                if isinstance(task := self._batch.task(row), Task):
                    self._digests[row] = digest_of(["per year", task.digest])
                else:
                    self._answers[row] = task
        self.axes = self._shared_axes() if settings.shared else ()

    @property
    def needs_solving(self) -> bool:
        return bool(self._digests)

    @property
    def solver(self) -> str | None:
        return self._batch.job.solver if self._batch else None

    @property
    def column_warnings(self) -> tuple[str, ...]:
        return self._batch.columns.warnings if self._batch else ()

    def files(self) -> list[Path]:
        """All that the mechanism reads."""
        found = [self.table.source]
        if self._batch:
            job = self._batch.job
            cells = {cell for setting in self._batch.columns.settings for cell in self.table.cells[setting.position]}
            found += [job.path, *job.files, *job.files_named([cell for cell in cells if not is_number(cell)])]
        return list(map(Path, found))

    def scenarios(self) -> Iterator[tuple[Section, SubsoilScenario]]:
        """Those of the sections that have, or should have, a probability."""
        return ((s, scenario) for s in self.sections if s.status == ASSESSED for scenario in s.scenarios)

    def length_effect(self, section: Section) -> float:
        """N = 1 + a L / b."""
        effect = self.settings.length_effect
        return 1 + effect.a * (section.end - section.start) / effect.b if effect else 1.0

    def solve(self, run: Run) -> None:
        if self._batch and self._digests:
            run.complete(self.name, self._batch, self._digests, self._task)

    def answer(self, row: int, run: Run) -> Answer | None:
        """None for a row that was not to be computed."""
        return run.journal.get(self._digests[row]) if row in self._digests else self._answers.get(row)

    def fragilities(self, rows: Sequence[int], run: Run) -> tuple[Points, Callable[[int], Fragility | None]]:
        """Computes the fragility of solved rows. Returns the points, and a function that reads one row's."""
        assert self._batch

        def planes(row: int) -> list[Any]:
            return (self.answer(row, run) or {})["planes"]

        def task(row: int) -> Task:
            return FragilityTask(**vars(self._task(row)), points=points, planes=planes(row), stream=streams[row])

        def read(row: int) -> Fragility | None:
            found = run.journal.get(digests[row]) or {}
            return Fragility(**found) if found.pop("status", "") == "converged" else None

        points = Points.around(self.axes, [plane for row in rows for plane in planes(row)] or [(0.0, {})])
        streams = {row: rank for rank, row in enumerate(rows)}
        digests = {row: digest_of([self._digests[row], points, streams[row]]) for row in rows}
        run.complete(f"{self.name}, given {' and '.join(self.axes)}", self._batch, digests, task)
        return points, read

    def _task(self, row: int) -> Task:
        assert self._batch
        if not isinstance(task := self._batch.task(row), Task):
            raise InputError(task["message"])
        return task

    def _shared_axes(self) -> tuple[str, ...]:
        """Checked on the first row that makes a problem, before the work begins."""
        assert self._batch
        for row in self._digests:
            try:
                problem = self._batch.problem.with_values(self._task(row).values)
            except InputError:  # that row fails by itself
                continue
            return shared_axes(problem, self.settings.shared)
        return self.settings.shared


def _job(settings: Mechanism, folder: Path, options: Options) -> SectionJob:
    assert settings.problem is not None
    beside = folder / settings.problem
    path = find_problem(beside if beside.is_file() or beside.suffix else settings.problem)
    own = {} if options.solver not in (None, settings.solver) else settings.options
    return SectionJob(
        path=str(path.resolve()),
        text=read_problem(path),
        plugins=[(each.path, each.source) for each in options.plugins],
        values={},
        solver=options.solver or settings.solver or DEFAULT_SOLVER,
        options={key.replace("-", "_"): value for key, value in {**own, **options.options}.items()},
        seed=options.seed,
        vary=None,
        run_programs=options.run_programs,
    )
