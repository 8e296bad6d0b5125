"""What every stochastic model offers to solvers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from reliab.base.values import Array, Columns, FrozenDict, Mask

Margin = Callable[[Columns], Array]
"""Z for rows of a model's variables."""


class StochasticModel(ABC):
    """The joint behaviour of named variables during one event. Immutable and picklable.

    A model either has `scenarios` in standard normal space, which every general solver handles, or is a
    process in time, which `monte-carlo` simulates and a specialised solver integrates.

    A subclass sets `names`, and writes either `scenarios` or `simulate`. It may write `restricted` and
    `warnings`. Where there is one scenario only, subclass `StandardModel` instead.

    Examples:
        >>> class WorstOfTheWeek(StochasticModel):
        ...     names = ("load",)
        ...     def simulate(self, margin, rng, size):
        ...         return margin({"load": rng.random(size * 7)}).reshape(size, 7).min(axis=1)
        >>> WorstOfTheWeek().simulate(lambda x: 1 - x["load"], np.random.default_rng(0), 3).shape
        (3,)
    """

    names: tuple[str, ...]
    """The variables it gives to the site and the limit state."""

    units: Mapping[str, str] = FrozenDict()
    """Of the loads that the model itself defines."""

    events_per_year: float | None = None
    """Turns the probability per event into a frequency. None where there are no events."""

    events_per_block: int = 16_384
    """How many events to simulate at once: enough to hide Python's overhead, few enough for the cache."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        """A model may also give its scenarios as `branches` and `branch_kind`, the names of version 0.1."""
        super().__init_subclass__(**keywords)
        if "branches" in vars(cls):
            cls.scenarios = cls.branches  # type: ignore[method-assign]
            cls.scenario_kind = property(lambda self: self.branch_kind) if "branch_kind" in vars(cls) else "branch"  # type: ignore[assignment]

    def branches(self) -> tuple["WeightedScenario", ...]:
        """Another name for `scenarios`."""
        return self.scenarios()

    @property
    def branch_kind(self) -> str:
        """Another name for `scenario_kind`."""
        return self.scenario_kind

    def scenarios(self) -> tuple["WeightedScenario", ...]:
        """Mutually exclusive situations, such as wind sectors. Weights sum to 1 at most; the rest is safe."""
        return ()

    scenario_kind: str = "scenario"
    """What tells the scenarios apart, such as "sector": the name of the result's breakdown."""

    def simulate(self, margin: Margin, rng: np.random.Generator, size: int) -> Array:
        """The least Z during each of `size` independent events. A model without scenarios overrides this.

        Args:
            margin: Gives Z for columns of the variables, by name.
            rng: The only source of randomness, so that a run repeats.
            size: The number of events.
        """
        scenarios = self.scenarios()
        weights = [scenario.weight for scenario in scenarios]
        chosen = rng.choice(len(scenarios) + 1, size, p=[*weights, max(0.0, 1 - sum(weights))])
        least = np.full(size, np.inf)
        for index, scenario in enumerate(scenarios):
            if count := np.count_nonzero(chosen == index):
                least[chosen == index] = margin(scenario.model.sample(rng, int(count)).values)
        return least

    def restricted(self, names: Collection[str]) -> Self:
        """The model without the variables outside `names`, as far as they can be left out."""
        return self

    def warnings(self) -> list[str]:
        """Doubts about the model itself, which every result repeats."""
        return []


@dataclass(frozen=True)
class Sample:
    """Random rows of variables, and the way back to standard normal space for some of them."""

    values: Columns
    standard: Callable[[Mask], Array]


class StandardModel(StochasticModel):
    """Variables that are a function of independent standard normal ones.

    A subclass sets `names` and writes `to_physical`. It also writes `axes` if the standard normal variables
    are not one for each name.

    Examples:
        >>> class LevelAndDepth(StandardModel):
        ...     names, axes = ("level", "depth"), ("level",)
        ...     def to_physical(self, u):
        ...         return {"level": 2 + 0.5 * u[:, 0], "depth": 6 + 0.5 * u[:, 0]}
        >>> LevelAndDepth().to_physical(np.array([[2.0]]))
        {'level': array([3.]), 'depth': array([7.])}
    """

    @property
    def axes(self) -> tuple[str, ...]:
        """A name for each standard normal variable: the keys of α."""
        return self.names

    @abstractmethod
    def to_physical(self, u: Array) -> dict[str, Array]:
        """The variables at points `u` of shape (points, axes)."""

    def sample(self, rng: np.random.Generator, size: int) -> Sample:
        """`size` independent rows of the variables, drawn with `rng`."""
        u = rng.standard_normal((len(self.axes), size)).T
        return Sample(self.to_physical(u), u.__getitem__)

    def scenarios(self) -> tuple["WeightedScenario", ...]:
        return (WeightedScenario("", 1.0, self),)


@dataclass(frozen=True)
class WeightedScenario:
    """A situation, its probability per event, and the variables given that situation.

    Attributes:
        label: Its name in breakdowns and warnings, such as "270°" for a wind sector.
        weight: Its probability per event.
        model: The variables, given that it occurs.
    """

    label: str
    weight: float
    model: StandardModel
