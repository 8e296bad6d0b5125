"""What the last step of a design or a curve has left for this one."""

from typing import Any

from reliab import StandardSpace


def recall(space: StandardSpace, kind: type) -> Any:
    """What `keep` was given for this space at another value; None in a first step, and in a question of one step."""
    problem, kept = space.evaluator.memory.get(_key(space, kind), (None, None))
    return None if problem is space.evaluator.problem else kept


def keep(space: StandardSpace, kind: type, kept: Any) -> None:
    space.evaluator.memory[_key(space, kind)] = space.evaluator.problem, kept


def _key(space: StandardSpace, kind: type) -> tuple[Any, ...]:
    """Tells apart the members of a system, the scenarios, and the year from one event."""
    evaluator = space.evaluator
    scenario = next((each.label for each in evaluator.model.scenarios() if each.model is space.model), None)
    problem = (evaluator.problem.title, evaluator.model.events_per_year, scenario, space.model.axes)
    return kind, type(space), space.limit_state.name, *problem
