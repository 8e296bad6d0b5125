"""A batch from table to output: which rows are still to do, and the file with all answers."""

from collections import Counter
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from reliab.analysis.designs import target_probability
from reliab.base.errors import InputError
from reliab.batch.job import Answer, Job, Task, digest_of, failure
from reliab.batch.journal import Journal, journal_path, open_journal
from reliab.batch.processes import Lost
from reliab.batch.released import released_code
from reliab.batch.rows import Columns, interpret
from reliab.tables import Table, write_table
from reliab.tables.cells import is_number
from reliab.tables.layout import fold
from reliab.tables.text import refuse_overwriting

Workers = Callable[[Job, Iterable[Task]], Generator[tuple[Task, Answer | Lost], None, None]]

_RESULT = ("probability", "frequency", "beta", "interval_lower", "interval_upper")
_ANNUAL = ("annual_probability", "annual_beta", "annual_interval_lower", "annual_interval_upper", "annual_status")
_DESIGN = ("value", "decimation_height", "return_period")
_ACCOUNT = ("solver", "evaluations", "seed", "warnings")
_EXAMPLES = 5
_CODE = "the installed code"


@dataclass(frozen=True)
class Summary:
    """How a batch went. `examples` are the first rows without a converged answer: row number, status, message."""

    rows: int
    computed: int
    reused: int
    statuses: dict[str, int]
    examples: list[tuple[int, str, str]]


class Batch:
    """A table checked against a problem, ready to run. With `must_set`, a table that sets no value is refused."""

    def __init__(
        self, job: Job, table: Table, target: tuple[str, float] | None, keep: Collection[str], must_set: bool = True
    ) -> None:
        offered = [name for column in table.columns for name in (column, fold(column)) if column not in keep]
        self.job = replace(job, offered=[*offered, *filter(None, [job.vary])], files=job.data_files())
        problem, solver = self.job.prepare()
        self.problem = problem
        if job.vary is not None:
            problem.value_of(job.vary)  # refuses a name that is unknown
        if target is not None:
            target_probability(*target, problem.model.events_per_year or 1.0)
        self.table, self.target = table, target
        self.columns: Columns = interpret(table, problem, keep, job.vary is not None and target is None, must_set)
        for setting in self.columns.settings:
            if setting.name in job.values:
                raise InputError(f"both --set and a column of {table.source} set {setting.name}. Keep one.")
        self.inputs = self.job.inputs(problem, solver)
        self._shared = digest_of(self.inputs)
        self._released_code = released_code(self.job, problem, solver)

    def notes(self) -> list[str]:
        """How the table is understood, and ids that are missing or stand twice."""
        notes = [f"Each row sets: {', '.join(s.name for s in self.columns.settings) or 'only its target'}."]
        notes += [f"{remark}." for remark in self.table.remarks]
        if self.columns.carried:
            notes.append(f"Carried along, setting nothing: {', '.join(self.columns.carried)}.")
        notes += [f"Warning: {text}" for text in self.columns.warnings]
        if "id" in map(fold, self.columns.carried):
            try:
                if "" in (ids := self.table.text("id")):
                    notes.append(f"Warning: {self.table.place(ids.index(''), 'id')}: the id is missing.")
                self.table.require_unique("id", (each or row for row, each in enumerate(ids)))
            except InputError as error:
                notes.append(f"Warning: {error}")
        return notes

    def run(
        self,
        output: Path,
        workers: Workers,
        *,
        fresh: bool,
        tell: Callable[[str], None],
        progress: Callable[[int, int], None],
    ) -> Summary:
        """Compute the rows that the journal has no answer to, and write the output."""
        texts = {cell for setting in self.columns.settings for cell in self.table.cells[setting.position]}
        refuse_overwriting(output, *self.job.files, *self.job.files_named([t for t in texts if not is_number(t)]))
        with open_journal(journal_path(output)) as journal:
            if fresh:
                journal.clear()
            self._take_over(journal, tell)
            if changed := journal.replace_inputs(self.inputs | {"the table": digest_of(self.table.cells)}):
                tell(f"Changed since the last run: {', '.join(changed)}. The rows that this affects are computed anew.")
            # Digests are fixed now, so that a file that changes during the run cannot lose a row its answer.
            digests = [task.digest if isinstance(task, Task) else "" for task in map(self.task, self._rows)]
            waiting = [row for row in self._rows if digests[row] and not is_finished(journal.get(digests[row]))]
            reused = sum(map(bool, digests)) - len(waiting)
            if reused:
                tell(f"Resuming: {reused:,} of {len(digests):,} rows were finished before.")
            if waiting:
                tasks = (replace(t, digest=digests[r]) for r in waiting if isinstance(t := self.task(r), Task))
                before = len(digests) - len(waiting)
                progress(before, len(digests))
                compute(self.job, tasks, workers, journal, lambda done: progress(before + done, len(digests)))
            statuses, examples = self._write(output, lambda: self._answers(journal, digests))
            if self.problem.model.events_per_year and (count := sum(map(_lacks_year, self._answers(journal, digests)))):
                tell(
                    f"Warning: {count:,} of {len(digests):,} rows have a probability per event, but no converged one "
                    "per year. See their warnings. Rows from reliab 0.1.0 get one with --fresh."
                )
        return Summary(len(digests), len(waiting), reused, statuses, examples)

    @property
    def _rows(self) -> range:
        return range(len(self.table))

    def _take_over(self, journal: Journal, tell: Callable[[str], None]) -> None:
        """File the answers that reliab 0.1.0 left under this version's digests, once."""
        before = journal.inputs()
        if before.get(_CODE) not in self._released_code:
            return
        shared = digest_of(self.inputs | {_CODE: before[_CODE]})
        for row in self._rows:
            old, new = self.task(row, shared), self.task(row)
            if isinstance(old, Task) and isinstance(new, Task) and (answer := journal.get(old.digest)):
                journal.record(new.digest, answer)
        journal.replace_inputs(before | {_CODE: self.inputs[_CODE]})
        tell("reliab 0.1.0 began this journal, and its answers are kept. Give --fresh to compute them anew.")

    def task(self, row: int, shared: str = "") -> Task | Answer:
        """What a row asks for or, if it cannot be read, its failure."""
        if row in self.table.faults:
            return failure(f"{self.table.place(row)}: {self.table.faults[row]}")
        try:
            values = {setting.name: setting.read(self.table, row) for setting in self.columns.settings}
            column = self.columns.target
            target = (column.name, column.read(self.table, row)) if column else self.target
        except InputError as error:
            return failure(str(error))
        files = self.job.files_named(values)
        digest = digest_of([shared or self._shared, sorted(values.items()), target, list(files.values())])
        return Task(digest, values, target, files=files)

    def _answers(self, journal: Journal, digests: list[str]) -> Iterator[Answer]:
        for row, digest in enumerate(digests):
            answer = journal.get(digest) if digest else self.task(row)
            assert isinstance(answer, dict)
            yield answer

    def _write(
        self, output: Path, answers: Callable[[], Iterator[Answer]]
    ) -> tuple[dict[str, int], list[tuple[int, str, str]]]:
        annual = _ANNUAL if self.problem.model.events_per_year else ()
        keys = dict.fromkeys(["status", "message", *(_DESIGN if self.job.vary else ()), *_RESULT, *_ACCOUNT, *annual])
        statuses: Counter[str] = Counter()
        examples: list[tuple[int, str, str]] = []
        for line, answer in zip(self.table.lines, answers(), strict=True):
            keys |= dict.fromkeys(key for key in answer if "." in key)
            statuses[answer["status"]] += 1
            if answer["status"] != "converged" and len(examples) < _EXAMPLES:
                examples.append((line, answer["status"], answer["message"]))
        header = [f"input_{name}" if name.lower() in keys else name for name in self.table.columns]
        rows = ([*self._given(row), *map(answer.get, keys)] for row, answer in enumerate(answers()))
        write_table(output, [*header, *keys], rows)
        return dict(statuses), examples

    def _given(self, row: int) -> list[Any]:
        """A row's own cells, with the numbers that were used written with a decimal point."""
        cells: list[Any] = [self.table.cell(row, position) for position in range(len(self.table.columns))]
        for setting in filter(None, (*self.columns.settings, self.columns.target)):
            with suppress(InputError):
                if isinstance(value := setting.read(self.table, row), float):
                    cells[setting.position] = value
        return cells


def compute(job: Job, tasks: Iterable[Task], workers: Workers, journal: Journal, done: Callable[[int], None]) -> None:
    """Record each answer as it comes, and tell how many have come."""
    with closing(workers(job, tasks)) as answers:
        for count, (task, answer) in enumerate(answers, start=1):
            journal.record(task.digest, failure(answer.reason) if isinstance(answer, Lost) else answer)
            done(count)


def _lacks_year(answer: Answer) -> bool:
    return answer["status"] == "converged" and answer.get("annual_status") != "converged"


def is_finished(answer: Answer | None) -> bool:
    """A row that failed is tried again: a full disk or a dead worker may have been the cause."""
    return answer is not None and answer["status"] != "failed"
