"""The commands that derive one answer from others: a fragility curve under its loads, and the length effect."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.cli.groups import with_groups
from reliab.cli.options import assignments, chosen_problem
from reliab.cli.output import answer
from reliab.cli.questions import Method, Shared

if TYPE_CHECKING:
    from reliab.analysis.curves import Curve
    from reliab.core.problem import Problem
    from reliab.core.result import Result

_LEVELS, _LOADS = 48, 24  # points of a level curve and of a fragility curve that are computed here


def saved(name: str, kind: type, command: str) -> Any:
    """The answer in a JSON file that `command` wrote; None if the name is not that of a JSON file."""
    from reliab.files.saved import load_result

    if Path(name).suffix.lower() != ".json":
        return None
    if not isinstance(found := load_result(name), kind):
        raise InputError(f"{name} holds no {kind.__name__.lower()}. Write one with `reliab {command} --json`.")
    return found


@with_groups
def fragility(
    *,
    name: Annotated[str, typer.Argument(metavar="PROBLEM", help="The mechanism, or its saved curve (FILE.json).")],
    load: Annotated[str, typer.Option(metavar="PROBLEM", help="An overflow problem, or its saved level curve.")],
    vary: Annotated[str, typer.Option(metavar="NAME", help="The mechanism's load.")] = "water_level",
    level: Annotated[str, typer.Option(metavar="NAME", help="The overflow problem's level.")] = "crest_level",
    method: Method,
    shared: Shared,
) -> None:
    """Integrate a fragility curve over a level curve: per year, where that has events."""
    from reliab.analysis.curves import Curve
    from reliab.analysis.fragility import integrate_fragility
    from reliab.cli.exports import Exports

    exports = Exports.checked(None, shared.plot, shared.figures, shared.csv)
    if (levels := saved(load, Curve, "curve")) is None:
        overflow = chosen_problem(load, None, shared.plugins, shared.run_programs)
        levels = _wide_curve(overflow, level, _LEVELS, seed=shared.seed)
    if (points := saved(name, Curve, "curve")) is None:
        problem, exports = shared.prepared(name)
        with shared.running(problem) as run:
            points = _wide_curve(problem, vary, _LOADS, solver=method.chosen(), **run)
    result = integrate_fragility(points, levels)
    answer(shared.as_json, result.to_dict(), result.blocks())
    exports.write(points, result.to_records())
    raise typer.Exit(0 if result.converged else 1)


def _wide_curve(problem: "Problem", vary: str, count: int, **run: Any) -> "Curve":
    """Wider and denser than the usual curve, since a weak dike fails at common levels and a strong one at rare ones."""
    import numpy as np

    from reliab.analysis.curves import Curve, curve

    usual = curve(problem, vary, **run)
    lowest, highest = usual.values[0], usual.values[-1]
    wide = curve(problem, vary, (lowest + (highest - lowest) * np.linspace(-0.3, 1.4, count)).round(6), **run)
    points = [(x, r) for x, r in zip(wide.values, wide.results, strict=True) if r.converged or lowest < x < highest]
    return Curve(vary, wide.unit, tuple(x for x, _ in points), tuple(result for _, result in points))


@with_groups
def length(
    *,
    name: Annotated[str, typer.Argument(metavar="PROBLEM", help="A cross-section, or its saved result (FILE.json).")],
    length: Annotated[float, typer.Option(metavar="L", help="Of the section, in m.")],
    correlation_length: Annotated[
        list[str], typer.Option(metavar="NAME=D", help="Of a variable that varies along the dike; may repeat.")
    ],
    residual_correlation: Annotated[
        list[str] | None, typer.Option(metavar="NAME=RHO", help="What is left of its correlation far apart.")
    ] = None,
    method: Method,
    shared: Shared,
) -> None:
    """The length effect: the probability that a section fails anywhere along its length."""
    from reliab.analysis.length import over_length
    from reliab.analysis.solving import solve
    from reliab.cli.exports import Exports
    from reliab.core.result import Result

    lengths = _numbers(correlation_length, "--correlation-length")
    residuals = _numbers(residual_correlation, "--residual-correlation")
    exports = Exports.checked(None, shared.plot, shared.figures, shared.csv)
    if (cross_section := saved(name, Result, "solve")) is None:
        problem, exports = shared.prepared(name)
        with shared.running(problem) as run:
            cross_section = solve(problem, method.chosen(), **run)
    section = over_length(cross_section, length, lengths, residuals) if _solved(cross_section) else cross_section
    answer(shared.as_json, section.to_dict(), section.blocks())
    exports.write(cross_section, section.to_records())
    raise typer.Exit(0 if _solved(section) else 1)


def _solved(result: "Result") -> bool:
    return result.per_year().converged


def _numbers(texts: list[str] | None, flag: str) -> dict[str, float]:
    values = assignments(texts, flag)
    for name, value in values.items():
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(f"{flag} {name}: give a number, not {value!r:.40}.")
    return values
