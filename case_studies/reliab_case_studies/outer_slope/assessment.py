"""An illustrative river dike, from soil to verdict."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

import reliab
from reliab import Requirement, Scenario, flooding_given_slide, length_effect, requirement
from reliab.extend import Table

NORM = 1 / 10_000  # per year
TRAJECTORY_LENGTH = 10_000.0  # m
LOWERED_CREST = Scenario(probability=0.8, repair_days=7, critical_level=13.0)
EROSION = Scenario(probability=0.2, repair_days=28, critical_level=12.0)
SCENARIOS = {
    "sharpened": (LOWERED_CREST, EROSION),
    "quick repair": (LOWERED_CREST, replace(EROSION, repair_days=7)),
}
CHARACTERISTIC = 0.05  # the probability that a value is worse than its characteristic one


def tables() -> Iterator[Table]:
    problem = reliab.load(Path(__file__).parent / "problem.toml")
    factor = length_effect(TRAJECTORY_LENGTH)
    curve = _exceedance_curve(problem)
    needs = {"default": requirement(NORM, factor)}
    for name, scenarios in SCENARIOS.items():
        needs[name] = requirement(NORM, factor, conditional=flooding_given_slide(scenarios, curve))
    results = [reliab.solve(problem, solver) for solver in ("form", "importance")]

    yield Table(
        "Illustrative river dike: the probability of a slide per year",
        ["solver", "probability", "β", "evaluations", "status", "warnings"],
        [[r.solver, r.probability, r.beta, r.evaluations, r.status, " ".join(r.warnings) or None] for r in results],
    )
    yield Table(
        f"Probabilistic verdict, for a norm of 1/{1 / NORM:,.0f} and N = {factor:g}",
        ["requirement", "solver", "flooding given a slide", "flooding per year", "allowed", "β needed", "met"],
        [_verdict(name, needed, result) for name, needed in needs.items() for result in results],
    )

    values = _characteristic_values(problem)
    safety = float(problem.limit_state.evaluate(values)[1]["factor_of_safety"][0])
    design = safety / values["model_factor"]
    yield Table(
        "Semi-probabilistic verdict: characteristic strengths, and the discharge at the norm",
        ["requirement", "F", "model factor γd", "F / γd", "damage factor γn (CSSM)", "met"],
        [
            [name, safety, values["model_factor"], design, n.damage_factor_cssm, design >= n.damage_factor_cssm]
            for name, n in needs.items()
        ],
    )


def _verdict(name: str, needed: Requirement, result: reliab.Result) -> list[Any]:
    slide = result.probability if result.converged else None
    flooding, met = (slide * needed.conditional, needed.is_met_by(slide)) if slide else (None, None)
    return [name, result.solver, needed.conditional, flooding, needed.flooding_probability, needed.beta, met]


def _value_at(problem: reliab.Problem, name: str, u: float) -> float:
    assert isinstance(problem.model, reliab.Variables)
    return float(problem.model.marginals[name].from_standard(np.array([u]))[0])


def _exceedance_curve(problem: reliab.Problem) -> dict[float, float]:
    """The year's highest water level, from the problem's own discharge and stage-discharge table."""
    assert problem.source is not None
    discharges, levels = np.transpose(problem.source.value_of("limit_state.loads.1.stage_discharge"))
    return {
        float(np.interp(_value_at(problem, "peak_discharge", u), discharges, levels)): float(ndtr(-u))
        for u in np.linspace(0, 4, 81)
    }


def _characteristic_values(problem: reliab.Problem) -> dict[str, float]:
    """Every strength at its lower characteristic value, the model factor at its upper one."""
    low = float(ndtri(CHARACTERISTIC))
    others = {"model_factor": -low, "peak_discharge": -float(ndtri(NORM))}
    return {name: _value_at(problem, name, others.get(name, low)) for name in problem.model.names}
