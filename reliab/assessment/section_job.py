"""What a worker does for one row of a table of sections."""

from dataclasses import asdict, dataclass, field

from reliab.analysis.solving import solve
from reliab.assessment.shared_load import Plane, Points, fragility
from reliab.batch.job import Answer, Job, Task
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.solver import NEGLIGIBLE_SHARE, Solver
from reliab.core.systems import system_of


@dataclass(frozen=True, kw_only=True)
class FragilityTask(Task):
    """Asks for a row's probability given the shared variables. Each row has its own `stream` of random numbers."""

    points: Points
    planes: list[Plane] = field(repr=False)
    stream: int


@dataclass(frozen=True)
class SectionJob(Job):
    """Answers a row with its probability per year, or a `FragilityTask` with its fragility."""

    def answer(self, problem: Problem, solver: Solver, task: Task) -> Answer:
        if isinstance(task, FragilityTask):
            found = fragility(problem, task.points, task.planes, self.seed, task.stream)
            return {"status": "converged", **asdict(found)}
        result = solve(problem, solver, seed=self.seed).per_year()
        return {
            "status": result.status,
            "message": result.message,
            "probability": result.probability,
            "at_most": result.interval and result.interval[1],
            "warnings": result.warnings,
            "planes": _planes(problem, result),
        }


def _planes(problem: Problem, result: Result) -> list[Plane]:
    """One for each way to fail: the members of a series system lie in different directions."""
    system = system_of(problem.limit_state)
    ways = list(result.members.values()) if system and system.kind == "series" else [result]
    floor = NEGLIGIBLE_SHARE * (result.probability or 0)
    notable = [way for way in ways if (way.probability or 0) >= floor]
    return [(way.beta, dict(way.alpha or {})) for way in notable if way.beta is not None]
