"""The registered figures, and which of them apply to an answer."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from reliab.analysis.comparison import Comparison
from reliab.analysis.curves import Curve
from reliab.analysis.designs import Design, Designs
from reliab.base.errors import InputError
from reliab.base.registry import FIGURES
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.probability.fitting import Fit

Answer = Result | Comparison | Curve | Designs | Fit
Drawable = Answer | Design | Sequence[Design]
F = TypeVar("F", bound=Callable[..., str | None])

_FIRST = ("solvers", "design", "curve")
_LAST = ("breakdown", "alpha", "limit-state", "standard-space", "convergence")


@dataclass(frozen=True)
class Figure:
    """A way to draw an answer. The decorator `figure` makes one, and describes its fields."""

    name: str
    draw: Callable[..., str | None]
    of: tuple[type, ...]
    limit_state: str | None
    on_boundary: bool
    applies: Callable[[Any], object] | None
    panels: Callable[[Any], Iterable[Mapping[str, Any]]] | None

    @property
    def title(self) -> str:
        return (inspect.getdoc(self.draw) or self.name).partition("\n")[0].removesuffix(".")

    @property
    def options(self) -> list[str]:
        return list(inspect.signature(self.draw).parameters)[2:]

    def subject(self, answer: Answer) -> Answer | None:
        """What the figure shows of an answer: itself, the best of its results that will do, or nothing."""
        candidates: list[Answer] = [answer]
        if isinstance(answer, Comparison):
            candidates += by_design_point(answer) if self.on_boundary else answer.ranked()
        if isinstance(answer, Designs) and (behind := answer.behind) is not None:
            candidates.append(behind)
        if self.on_boundary:  # a mechanism has its figures within a system too
            candidates += [
                member for each in candidates if isinstance(each, Result) for member in each.members.values()
            ]
        return next((each for each in candidates if isinstance(each, self.of) and self._fits(each)), None)

    def _fits(self, answer: Any) -> bool:
        if self.limit_state and not (answer.problem and answer.problem.limit_state.name == self.limit_state):
            return False
        return self.applies is None or bool(self.applies(answer))


def figure(
    name: str,
    *,
    limit_state: str | None = None,
    on_boundary: bool = False,
    applies: Callable[[Any], object] | None = None,
    panels: Callable[[Any], Iterable[Mapping[str, Any]]] | None = None,
    of: type | tuple[type, ...] = Result,
) -> Callable[[F], F]:
    """Register `function(result, ax, **options)` as a figure. Its docstring is its title; it may return a caption.

    Args:
        limit_state: It is for problems with the limit state of this name.
        on_boundary: It shows the design point, so of a comparison it takes the result that searched for one.
            True by itself with `limit_state`.
        applies: Whether it has something to show of a result. `result.problem` may be None.
        panels: For a figure in several parts, the options of each.
        of: What the function takes: `Result`, `Comparison`, `Curve`, or several of these.
    """
    if not isinstance(name, str):
        raise InputError('a figure needs a name: write @reliab.figure("name").')

    def register(function: F) -> F:
        kinds = of if isinstance(of, tuple) else (of,)
        searched = on_boundary or bool(limit_state)
        function.__dict__["figure"] = Figure(name.lower(), function, kinds, limit_state, searched, applies, panels)
        FIGURES.add(name, function)
        return function

    return register


def named(name: str) -> Figure:
    found = getattr(FIGURES.get(name), "figure", None)
    if not isinstance(found, Figure):
        raise InputError(f'the figure "{name}" lacks its decorator: write @reliab.figure("{name}") above it.')
    return found


def figure_names() -> list[str]:
    """Every figure, with those of a mechanism, a model or a solver before the general ones."""
    return [*_FIRST, *(name for name in FIGURES.names() if name not in _FIRST + _LAST), *_LAST]


def figures(answer: Drawable, *, problem: Problem | None = None) -> dict[str, str]:
    """The figures that `plot` can draw of a result, a comparison, a design or a curve: their titles by name.

    Examples:
        >>> import reliab
        >>> "alpha" in figures(reliab.solve(reliab.load("storm-surge"), "form"))
        True
    """
    answer = with_problem(answer, problem)
    return {each.name: each.title for each in map(named, figure_names()) if each.subject(answer) is not None}


def with_problem(answer: Drawable, problem: Problem | None) -> Answer:
    """The answer, joined again to the problem that a saved one has lost."""
    several = answer if isinstance(answer, list | tuple) else [answer]
    if found := tuple(each for each in several if isinstance(each, Design)):
        answer = Designs(found)
    if not isinstance(answer, Answer):
        raise InputError(
            f"a figure shows a result, a comparison, a design, a curve or a fit, not a {type(answer).__name__}."
        )
    if problem is None or isinstance(answer, Fit):
        return answer
    if isinstance(answer, Result):
        return replace(answer, problem=problem)
    if isinstance(answer, Designs):
        return Designs(tuple(replace(d, result=d.result and replace(d.result, problem=problem)) for d in answer.found))
    return replace(answer, results=tuple(replace(result, problem=problem) for result in answer.results))


def by_design_point(answer: Result | Comparison) -> list[Result]:
    """The results, with first those that searched for their design point: theirs lies on Z = 0."""
    results = answer.ranked() if isinstance(answer, Comparison) else [answer]
    return sorted(results, key=lambda r: (r.design_point is None, not r.converged, "iterations" not in r.trace))
