"""The work behind each view. A job yields messages for the page, the quickest first."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import reliab
from reliab.analysis.comparison import Comparison, budgeted, default_solvers, disagreements
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import as_solver
from reliab.display.blocks import Line, Table, cell_text
from reliab.display.html import as_html
from reliab.drawing.catalogue import Answer, figure_names
from reliab.reports.pictures import pictures_of
from reliab.web import pictures
from reliab.web.controls import controls_of
from reliab.web.state import problem_text

MOST_EVALUATIONS = 2_000_000
MOST_SECONDS = 300
Message = dict[str, Any]

_AT_REST = 0.2  # seconds that a slider lies still before the slow work begins
_DRAWN_LIVE = ("alpha", "limit-state", "standard-space", "iterations", "tails", "storms", "solvers")
_SAMPLES = [100 * 2**doubling for doubling in range(15)]
_MATPLOTLIB = threading.Lock()  # its settings are global


class Stopped(BaseException):
    """Ends a job. It is no `Exception`, which a solver would take for a fault of its own and report."""


@dataclass
class Run:
    """One request's run: where its messages go, and whether it is still wanted."""

    send: Callable[[Message], None]
    seed: int
    cancelled: threading.Event = field(default_factory=threading.Event)
    started: float = field(default_factory=time.monotonic)

    def check(self, wait: float = 0.0) -> None:
        if self.cancelled.wait(wait):
            raise Stopped
        if time.monotonic() - self.started > MOST_SECONDS:
            raise Stopped(f"The page stops after {MOST_SECONDS} s. Download the problem, and use `reliab solve`.")

    def progress(self, task: str, fraction: float) -> None:
        self.check()
        self.send({"kind": "progress", "task": task, "fraction": fraction})

    def solve(self, problem: Problem, solver: Any) -> Result:
        self.check()
        (method,) = budgeted(problem, [solver], _budget(problem))
        return reliab.solve(problem, method, seed=self.seed, progress=self.progress)


def _budget(problem: Problem) -> int:
    return min(problem.limit_state.budget or MOST_EVALUATIONS, MOST_EVALUATIONS)


def controls(problem: Problem, run: Run) -> Iterator[Message]:
    yield {"kind": "controls", **controls_of(problem)}


def answers(problem: Problem, run: Run) -> Iterator[Message]:
    """FORM with its pictures, the mechanism's own figures, the other solvers one by one, and the other figures."""
    form = run.solve(problem, "form")
    yield {"kind": "form", **_headline(form), **_design_point(form)}
    of_form = _figures([name for name in figure_names() if name not in _DRAWN_LIVE], form, run)
    yield {"kind": "figures", "place": "mechanism", "figures": list(chain(*of_form.values()))}
    yield {"kind": "afda", "tails": pictures.tails(form), "steps": _steps(form)}
    run.check(_AT_REST)
    results = [form]
    for name in sorted(set(default_solvers(problem)) - {"form"}, key=lambda name: (name != "de-haan", name)):
        run.progress(name, 0.0)
        try:
            results.append(run.solve(problem, name))
        except reliab.InputError as error:
            results.append(Result(solver=name, status="failed", message=str(error)))
        comparison = Comparison("", tuple(results), tuple(disagreements(results)))
        yield {"kind": "solvers", "results": list(map(_headline, results)), "html": as_html(comparison.blocks())}
        if name == "de-haan":
            yield {"kind": "storms", "storms": pictures.storms(results[-1]), "message": results[-1].message}
    others = _figures([name for name, drawn in of_form.items() if not drawn], comparison, run)
    yield {"kind": "figures", "place": "other", "figures": list(chain(*others.values()))}


def _headline(result: Result) -> Message:
    period, shown = next(iter(result.by_period().items()))
    figures = {name: getattr(shown, name) for name in ("probability", "beta", "interval", "status", "message")}
    return {"solver": result.solver, "period": period, **figures}


def _design_point(result: Result) -> Message:
    shown = result.per_year()
    notes = [Line(warning, "warning") for warning in result.warnings]
    notes += [] if shown.converged else [Line(shown.message, "warning")]
    per_event = " The picture is of one event." if result.annual else ""
    return {
        "facts": [
            [f"{name}{period}", cell_text(format(value, pattern))]
            for period, each in result.by_period().items()
            for name, value, pattern in (("probability", each.probability, ".2e"), ("β", each.beta, ".3f"))
            if value is not None
        ],
        "alpha": shown.alpha,
        "planes": pictures.planes(result),
        "remark": per_event,
        "notes": as_html(notes),
        "table": as_html([shown.design_point_table()] if shown.design_point else []),
    }


def _steps(result: Result) -> list[Message]:
    tables: list[Table] = as_solver("form").explain(result)[1:]
    steps = result.trace.get("iterations", {})
    return [
        {"beta": beta, "z": z, "html": as_html([table])}
        for table, beta, z in zip(tables, steps.get("beta", ()), steps.get("z", ()), strict=False)
    ]


def _figures(names: list[str], answer: Answer, run: Run) -> dict[str, list[Message]]:
    """The panels of each registered figure; none where it does not apply."""
    panels = {}
    for name in names:
        with _MATPLOTLIB:
            run.check()
            panels[name] = [vars(picture) for picture in pictures_of(name, [answer])]
    return panels


def convergence(problem: Problem, run: Run) -> Iterator[Message]:
    """Crude Monte Carlo in runs of ever more samples."""
    for samples in [each for each in _SAMPLES if each <= _budget(problem)]:
        result = run.solve(problem, as_solver("monte-carlo", max_evaluations=samples, cov=0.01))
        yield {"kind": "samples", "evaluations": result.evaluations, **_headline(result)}
        if result.status != "not_converged":
            break
        run.check(0.15)  # so that the eye can follow


def problem_file(problem: Problem, run: Run) -> Iterator[Message]:
    yield {"kind": "file", "name": "problem.toml", "text": problem_text(problem)}


def report(problem: Problem, run: Run) -> Iterator[Message]:
    with tempfile.TemporaryDirectory() as folder:
        if "program" not in problem.file_table:  # a program stays beside its own files
            # The report quotes its problem's file, which should be the present state and not the original.
            (file := Path(folder, "problem.toml")).write_text(problem_text(problem), encoding="utf-8")
            problem = reliab.load(file)
        page = Path(folder, "report.html")
        with _MATPLOTLIB:
            reliab.report(problem, page, max_evaluations=_budget(problem), seed=run.seed, progress=run.progress)
        yield {"kind": "file", "name": page.name, "text": page.read_text(encoding="utf-8")}


Job = Callable[[Problem, Run], Iterator[Message]]
JOBS: dict[str, Job] = {job.__name__: job for job in (controls, answers, convergence, problem_file, report)}
