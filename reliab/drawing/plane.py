"""A plane through standard normal space and its design point, with Z on a grid."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError, unknown
from reliab.base.values import Array, Mask
from reliab.core.evaluator import Evaluator
from reliab.core.model import WeightedScenario
from reliab.core.result import Result
from reliab.core.solver import StandardSpace

_SLOW = 5e-4  # seconds for one evaluation, from which the grid is coarse
_TOO_SLOW = 0.1  # and from which even that takes more than half a minute
_TIMED = 16  # points


def leading_scenario(result: Result) -> tuple[WeightedScenario, float] | None:
    """The scenario to which the result's design point belongs, and β given that scenario."""
    model = result.problem.used_model if result.problem else None
    scenarios = model.scenarios() if model else ()
    if model is None or not scenarios:
        return None
    if len(scenarios) == 1 and scenarios[0].weight == 1:
        return scenarios[0], result.beta or 0.0
    by_label = {scenario.label: scenario for scenario in scenarios}
    shares = [share for share in result.breakdowns.get(model.scenario_kind, ()) if share.label in by_label]
    if not shares:
        return None
    largest = max(shares, key=lambda share: share.share)
    scenario = by_label[largest.label]
    return scenario, -float(ndtri(min(largest.probability / scenario.weight, 1 - 1e-12)))


def has_plane(result: Result) -> bool:
    """Whether there are two variables, or more and a design point to choose a plane by."""
    if result.seconds > max(_TOO_SLOW * result.evaluations, 10) or (
        result.problem and result.problem.limit_state.costly
    ):
        return False
    found = leading_scenario(result) if result.probability else None
    count = len(found[0].model.axes) if found else 0
    return count == 2 or (count > 2 and any((result.alpha or {}).values()))


@dataclass(frozen=True, eq=False)
class Plane:
    """The points `offset` + (a, b) @ `basis`, with the two rows of `basis` orthonormal.

    Attributes:
        names: The variable along each row; None for a row that mixes several.
        design: The design point in standard normal space, if the result has one.
        place: The scenario, in words; empty for a model without scenarios.
    """

    result: Result
    space: StandardSpace
    names: tuple[str, str | None]
    basis: Array
    offset: Array
    beta: float
    design: Array | None
    place: str

    @classmethod
    def of(cls, result: Result, x: str | None, y: str | None, *, mixed: bool = False) -> "Plane":
        """Along `x` and `y`, by default the variables of most influence.

        With `mixed` and no `y`, the second row is what remains of α, so that the plane holds the origin too.
        """
        found = leading_scenario(result)
        assert found is not None and result.problem is not None
        scenario, beta = found
        axes = scenario.model.axes
        for name in {x, y} - {None, *axes}:
            raise InputError(unknown("variable", str(name), axes))
        if x is not None and x == y:
            raise InputError(f"x and y are both '{x}'. Give two different variables.")
        influence: Mapping[str, float] = result.alpha or {}
        alpha = np.array([influence.get(name, 0.0) for name in axes])
        ranked = axes if len(axes) == 2 else sorted(axes, key=lambda name: -abs(influence.get(name, 0.0)))
        first = x or next(name for name in ranked if name != y)
        second: str | None = y or next(name for name in ranked if name != first)
        basis = np.array([[name == first for name in axes], [name == second for name in axes]], dtype=float)
        rest = -alpha * (1 - basis[0])
        if mixed and y is None and np.count_nonzero(rest) > 1:
            second, basis[1] = None, rest / np.linalg.norm(rest)
        design = -beta * alpha
        space = StandardSpace(Evaluator(result.problem, result.seed or 0), scenario.model)
        place = f"{result.problem.model.scenario_kind} {scenario.label}" if scenario.label else ""
        offset = design - basis @ design @ basis
        return cls(result, space, (first, second), basis, offset, beta, design if alpha.any() else None, place)

    @cached_property
    def is_slow(self) -> bool:
        if self.space.limit_state.budget:
            return True
        seconds = []
        for _ in range(2):  # the first call may load and compile
            start = time.perf_counter()
            self.space(self.points(np.linspace([-1, -1], [1, 1], _TIMED)))
            seconds.append(time.perf_counter() - start)
        return min(seconds) > _TIMED * _SLOW

    def coordinates(self, u: Array) -> Array:
        """The projection of points, of shape (points, 2)."""
        return u @ self.basis.T

    def points(self, coordinates: Array) -> Array:
        return self.offset + coordinates @ self.basis

    def window(self, margin: float) -> Array:
        """The lowest and highest coordinates of a square around the origin and the design point."""
        far = np.zeros(2) if self.design is None else self.coordinates(self.design)
        reach = margin + (max(abs(self.beta) - 1, 0) if self.design is None else np.abs(far).max() / 2)
        return np.array([far / 2 - reach, far / 2 + reach])

    def margins(self, coordinates: Array, wanted: Mask | None = None) -> Array:
        """Z on a grid, scaled so that contours can be drawn of it; NaN where it is not wanted."""
        wanted = np.ones(coordinates.shape[:-1], dtype=bool) if wanted is None else wanted
        z = np.full(wanted.shape, np.nan)
        z[wanted] = self.space(self.points(coordinates[wanted]))
        defined = np.abs(z[np.abs(z) < Evaluator.UNDEFINED / 10])
        scale = float(np.quantile(defined, 0.9)) if defined.size else 0.0
        return np.where(z == 0, 1e-9, np.clip(z / (scale or 1), -5, 5))  # Z = 0 is safe


def grid(window: Array, nodes: int) -> Array:
    """Coordinates of shape (nodes, nodes, 2)."""
    return np.stack(np.meshgrid(*np.linspace(window[0], window[1], nodes).T), axis=-1)
