"""A fragility curve from the stages of a project that differ in their outer water level."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import openturns as ot

import reliab
from reliab import InputError, Result
from reliab.cli.extend import Table
from reliab.extend import formatted

from ..layout import Method
from .problem import FULLY_CORRELATED
from .project import Calculation


@dataclass(frozen=True)
class Fragility:
    """The result at each water level, from low to high."""

    points: list[tuple[float, Calculation, Result]]
    warnings: list[str]

    @property
    def is_whole(self) -> bool:
        return all(result.converged for *_, result in self.points)

    def records(self) -> list[dict[str, Any]]:
        return [
            {"water_level": level, "scenario": each.scenario, "stage": each.stage}
            | {key: getattr(result, key) if result.converged else None for key in ("beta", "probability")}
            for level, each, result in self.points
        ]

    def table(self, file: Path) -> Table:
        rows = [
            [
                formatted(each["water_level"], ".2f"),
                each["stage"],
                formatted(each["beta"], ".2f"),
                formatted(each["probability"], ".2e"),
            ]
            for each in self.records()
        ]
        return Table(f"Fragility curve, written to {file}", ["water level", "stage", "β", "probability"], rows)

    def text(self) -> str:
        """As the limit state `fragility` reads it."""
        rows = [
            f"{each['water_level']:.6g},{each['beta']:.6g}\n" for each in self.records() if each["beta"] is not None
        ]
        return "water_level,beta\n" + "".join(rows)


def fragility_curve(
    every: list[Calculation],
    model: Calculation,
    method: Method | None,
    solver: str,
    progress: Callable[[str, float], None],
) -> Fragility:
    """Each stage with the layers of the `model` is solved by that one's method, constraints and model factor."""
    stages, warnings = _by_water_level(every, model)
    if len(stages) < 2:
        raise InputError(
            f"a fragility curve needs stages at two water levels or more, with the same layers as {model.title}. "
            "Add scenarios at other water levels in D-Stability, or choose another --calculation."
        )
    points = []
    for done, (level, each) in enumerate(sorted(stages.items())):
        progress("water levels", done / len(stages))
        points.append(
            (level, each, result := reliab.solve(_problem(each, method, model.face(model.direction)), solver))
        )
        left_out = [] if result.converged else [f"It is left out: {result.message}"]
        warnings += [f"At water level {level:g}: {text}" for text in (*left_out, *result.warnings)]
    return Fragility(points, [*model.doubts_about_variables(), *warnings, *_shape_warnings(points)])


def _by_water_level(every: list[Calculation], model: Calculation) -> tuple[dict[float, Calculation], list[str]]:
    """Of stages at one level the model counts, or else the first."""
    stages: dict[float, Calculation] = {}
    warnings = []
    for each in (model, *(replace(each, links=model.links) for each in every)):
        try:
            if each.outer_water_level is not None and each.soil == model.soil:
                stages.setdefault(round(each.outer_water_level, 3), each)
        except InputError as error:
            if each is model:
                raise
            warnings.append(f"The curve leaves out {each.title}: {error}")
    return stages, warnings


def _problem(calculation: Calculation, method: Method | None, face: Any) -> reliab.Problem:
    slope, parameters = calculation.layout(method, {}).slope(face), calculation.parameters
    if not parameters.variables:
        raise InputError(f"{calculation.title} has no stochastic parameter. Give the soils theirs in D-Stability.")
    marginals = {
        name: ot.LogNormalMuSigma(each.mean, each.std).getDistribution() for name, each in parameters.variables.items()
    }
    correlations = [reliab.Correlation(*pair, FULLY_CORRELATED) for pair in parameters.correlated]
    return reliab.Problem(
        replace(slope, defaults=parameters.fixed).limit_state(face), reliab.Variables(marginals, correlations)
    )


def _shape_warnings(points: list[tuple[float, Calculation, Result]]) -> Iterator[str]:
    betas = [result.beta for *_, result in points if result.converged and result.beta is not None]
    if betas != sorted(betas, reverse=True):
        yield "β does not fall as the water rises. Check that the stages differ in their water alone."
