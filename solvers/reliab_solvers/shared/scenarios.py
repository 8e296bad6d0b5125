"""Passing over scenarios that cannot matter. Searching their far, ragged failure regions costs the most."""

import math
from collections.abc import Sequence

import numpy as np

from reliab import Evaluator, StandardSpace
from reliab.extend.models import WeightedScenario
from reliab_solvers.shared.regions import explore, pulled_in

_PROBES_PER_VARIABLE = 600
_REACH = 12.0
_FEWEST_SCENARIOS, _MOST_DIMENSIONS = 4, 10  # with more variables the probes lie too thin
_RATIO = 1e12  # of the densities at the nearest failing probes; their scatter takes up several of these decades
_RATIO_OF_DESIGN_POINTS = 1e7
_PILOT, _MOST_DESIGN_POINTS = 150, 8


def negligible_scenarios(evaluator: Evaluator, scenarios: Sequence[WeightedScenario], budget: float) -> set[int]:
    """The scenarios whose failing probes all lie so much farther out than another's that their share is about 0."""
    if len(scenarios) < _FEWEST_SCENARIOS or evaluator.problem.limit_state.budget:
        return set()
    dimension = max(len(each.model.axes) for each in scenarios)
    radii = np.linspace(0, _REACH, _PROBES_PER_VARIABLE * dimension)
    if 3 * len(radii) * len(scenarios) > budget:
        return set()
    if dimension > _MOST_DIMENSIONS:
        return _by_design_points(evaluator, scenarios)
    rarities, found = [], []
    for index, scenario in enumerate(scenarios):
        space = StandardSpace(evaluator, scenario.model, stream=index)
        directions = space.rng(9).standard_normal((len(radii), space.dimension))
        fails = space(directions * (radii / np.linalg.norm(directions, axis=1))[:, None]) < 0
        found.append(fails.any())
        rarities.append(radii[fails].min(initial=_REACH) ** 2 / 2 - math.log(max(scenario.weight, 1e-300)))
    least = min((rarity for rarity, seen in zip(rarities, found, strict=True) if seen), default=math.inf)
    return {index for index, rarity in enumerate(rarities) if rarity > least + math.log(_RATIO)}


def _by_design_points(evaluator: Evaluator, scenarios: Sequence[WeightedScenario]) -> set[int]:
    """The same from searches for every design point. A scenario in which a search lost its way is kept."""
    rarities = {}
    for index, scenario in enumerate(scenarios):
        space = StandardSpace(evaluator, scenario.model, stream=index)
        found = explore(space, _PILOT, _MOST_DESIGN_POINTS)
        if not (found.lost or found.crowded):
            points = np.vstack([*(search.end.u for search in found.searches), pulled_in(space, found.failing)])
            nearest = np.linalg.norm(points, axis=1).min() * all(search.end.beta > 0 for search in found.searches)
            rarities[index] = nearest**2 / 2 - math.log(max(scenario.weight, 1e-300))
    least = min(rarities.values(), default=math.inf)
    return {index for index, rarity in rarities.items() if rarity > least + math.log(_RATIO_OF_DESIGN_POINTS)}
