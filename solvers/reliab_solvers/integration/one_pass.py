"""A whole exceedance curve from one set of evaluations, for a limit state with Z = level − load.

The load does not depend on the level, so the same evaluations serve all levels. Each scenario, such as a wind sector,
has a bundle of lines (see `level_lines`), and their probabilities add up by weight. Adaptive refinement then doubles
whatever removes the most error for its cost.
"""

from functools import partial

import numpy as np

from reliab import Evaluator, Problem, Result, StandardSpace
from reliab.extend import Array
from reliab.extend.models import StandardModel
from reliab.extend.solvers import AtNodes, Share
from reliab.water.coast import CoastalClimate, InSector
from reliab_solvers.integration.lattice import MOST_DIMENSIONS
from reliab_solvers.integration.level_lines import (
    FIRST_CROSSED_EVALUATIONS,
    FIRST_EVALUATIONS,
    Bundle,
    Estimate,
    Refinement,
)

_DESIGN_RANGE = np.geomspace(1e-3, 1e-9, 7)  # per tide or block: return periods of 3 to 3 million years
_MOST_IN_ADVANCE = 400_000  # evaluations; a level that needs more gets them when it is asked for
_SMALLEST = 1e-14  # the lines end at a probability of 1e-17
_LEAST_ERROR = 1e-4  # of the answer: a smaller estimate is luck
_ERRORS_IN_INTERVAL = 2.0


def suits_one_pass(problem: Problem, max_evaluations: float) -> bool:
    """Whether the problem has a fixed level against the load in several scenarios, of few variables each."""
    scenarios, level = problem.used_model.scenarios(), problem.limit_state.level
    return (
        level in problem.parameters
        and 1 < len(scenarios) < max_evaluations / FIRST_EVALUATIONS
        and all(
            1 < len(scenario.model.axes) <= MOST_DIMENSIONS and not scenario.model.stepped for scenario in scenarios
        )
    )


def crossed_variables(problem: Problem, max_evaluations: float = np.inf) -> int:
    """How many variables to cross with the weather: all others, if they act at a table's nodes only.

    That takes more points than lines through all variables would, but the limit state runs at the nodes alone.
    """
    model, table = problem.used_model, AtNodes.of(problem)
    if not (isinstance(model, CoastalClimate) and model.variables and table and table.ignores(model.variables.names)):
        return 0
    scenarios = model.scenarios()
    return len(scenarios[0].model.axes) - 2 if 20 * len(scenarios) * FIRST_CROSSED_EVALUATIONS < max_evaluations else 0


class OnePass:
    """The result at any level. It refines the scenarios that carry the error until that is within `tolerance`."""

    def __init__(self, evaluator: Evaluator, tolerance: float, max_evaluations: float) -> None:
        self._evaluator, self._tolerance, self._max_evaluations = evaluator, tolerance, max_evaluations
        self._scenarios = evaluator.model.scenarios()
        self._weights = np.array([scenario.weight for scenario in self._scenarios])[:, None]
        crossed = crossed_variables(evaluator.problem, max_evaluations)
        self._bundles = [
            Bundle(partial(self._load, each.model), len(each.model.axes) - crossed, crossed, number)
            for number, each in enumerate(self._scenarios)
        ]
        self._prepare(min(max_evaluations, _MOST_IN_ADVANCE * (1 + crossed)))

    def _load(self, model: StandardModel, u: Array, cases: Array) -> Array:
        if isinstance(model, InSector) and cases.size:
            return self._evaluator.loads(model.weather(u), model.others(cases)).reshape(len(u), -1)
        return self._evaluator.loads(model.to_physical(u))[:, None]

    def _prepare(self, budget: float) -> None:
        """Refine for all usual design levels at once, so that no answer there depends on what was asked before."""
        loads, masses = np.array([bundle.rough() for bundle in self._bundles]).transpose(1, 0, 2)
        order = np.argsort(-loads, axis=None)
        reached = np.searchsorted((self._weights * masses).take(order).cumsum(), _DESIGN_RANGE)
        levels = np.clip(loads.take(order.take(reached, mode="clip")), -Evaluator.UNDEFINED, Evaluator.UNDEFINED)
        self._refine(np.unique(levels), 0.8 * self._tolerance, budget)

    def __call__(self, level: float) -> Result:
        estimates, error = self._refine(np.array([float(level)]), self._tolerance, self._max_evaluations)
        parts = self._weights * [each.probability for each in estimates]
        total, margin = min(float(parts.sum()), 1.0), float(error[0])
        if total < _SMALLEST:
            message = f"The probability is below {_SMALLEST:g}, beyond the reach of the integration."
            return Result(status="not_converged", message=message, interval=(0.0, _SMALLEST))
        shares = []
        for index, (scenario, part) in enumerate(zip(self._scenarios, parts[:, 0].tolist(), strict=True)):
            design = {}
            if part and (crossings := estimates[index].crossings):
                centre = self._bundles[index].centre(crossings)
                space = StandardSpace(self._evaluator, scenario.model)
                design = space.design_from_centre(centre, min(part / scenario.weight, 1.0))
            shares.append(Share(scenario.label, part, part / float(parts.sum()), **design))
        leading = max(shares, key=lambda share: share.probability)
        converged = margin <= self._tolerance * total
        return Result(
            status="converged" if converged else "not_converged",
            message=f"Integrated in one pass to within {margin / total:.2%}."
            + ("" if converged else " Raise max_evaluations or tolerance."),
            probability=total,
            interval=(max(total - margin, 0.0), min(total + margin, 1.0)),
            design_point=leading.design_point,
            alpha=leading.alpha,
            breakdowns={self._evaluator.model.scenario_kind: tuple(shares)},
        )

    def _refine(self, levels: Array, tolerance: float, budget: float) -> tuple[list[Estimate], Array]:
        """The estimate in each scenario, and the error of their sum at each level."""
        estimates = [bundle.estimate(levels) for bundle in self._bundles]
        while True:
            total = (self._weights * [each.probability for each in estimates]).sum(axis=0)
            # By [refinement, scenario, level]. The lines and the cases, which come first, are lattices.
            errors = np.array([each.errors for each in estimates]).transpose(1, 0, 2) * self._weights
            # Errors of the lattices are as good as independent between scenarios; those along tend to share their sign.
            across = np.sqrt((errors[: Refinement.NODES] ** 2).sum(axis=(0, 1)))
            error = _ERRORS_IN_INTERVAL * across + errors[Refinement.NODES].sum(axis=0)
            error = np.maximum(error, min(_LEAST_ERROR, tolerance / 2) * total)
            excess = np.where(total > _SMALLEST, error / np.maximum(total, _SMALLEST), 0.0)
            worst = int(excess.argmax())
            if excess[worst] <= tolerance or (index := self._improve(errors[:, :, worst], budget)) is None:
                return estimates, error
            estimates[index] = self._bundles[index].estimate(levels)

    def _improve(self, errors: Array, budget: float) -> int | None:
        """Take the step that removes most error for its cost, and tell in which scenario. None if there is none."""
        costs = np.array([bundle.size for bundle in self._bundles])
        across, along = errors[: Refinement.NODES], errors[Refinement.NODES]
        of_lattices = _ERRORS_IN_INTERVAL * across**2 / max(float(np.linalg.norm(across)), 1e-300)
        possible = np.array([bundle.can_refine() for bundle in self._bundles]).T
        gains = possible * np.vstack([of_lattices, along]) / np.sqrt(costs)
        refinement, index = np.unravel_index(gains.argmax(), gains.shape)
        if not gains.max() or self._evaluator.count + costs[index] >= budget:
            return None
        self._bundles[index].refine(Refinement(int(refinement)))
        return int(index)
