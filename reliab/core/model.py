"""What every stochastic model offers to solvers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns, FrozenDict, Mask
from reliab.core.nodes import Indices

Margin = Callable[[Columns], Array]
"""Z for rows of a model's variables."""

MarginInYears = Callable[[Columns, Indices], Array]
"""Z for rows of a model's variables, given the number of the year in which each row falls."""


class StochasticModel(ABC):
    """The joint behaviour of named variables during one event. Immutable and picklable.

    A model either has `scenarios` in standard normal space, which every general solver handles, or is a
    process in time, which `monte-carlo` simulates. A process that gives its `event_kinds` is open to every
    general solver too.

    A subclass sets `names`, and writes either `scenarios` or `simulate`. It may write `restricted` and
    `warnings`. Where there is one scenario only, subclass `StandardModel` instead. A model that takes in
    further `Variables` keeps them as an attribute; those that are `held` then stay the same all year.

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

    def event_kinds(self) -> tuple["EventKind", ...]:
        """Of a process in time: its events as functions of standard normal variables, which reach the rare ones."""
        return ()

    @property
    def events_come_at_random(self) -> bool:
        """Whether the number of events in a year has a Poisson distribution. A whole number is taken as fixed."""
        return bool((self.events_per_year or 0) % 1)

    def frequency_of(self, probability: float) -> float | None:
        """How often a year something happens that has this probability in the model; None if the model has no time."""
        return probability * self.events_per_year if self.events_per_year else None

    def probability_at(self, return_period: float) -> float:
        """The model's probability of something that happens once in so many years."""
        return 1 / (return_period * (self.events_per_year or 1.0))

    def years_of_events(self, rng: np.random.Generator, years: int) -> Indices:
        """For all events of so many years, in order, the number of the year in which each falls."""
        events = self.events_per_year or 1
        return np.arange(years).repeat(rng.poisson(events, years) if self.events_come_at_random else int(events))

    def simulate_years(self, margin: MarginInYears, rng: np.random.Generator, years: int) -> Array:
        """The least Z during each of so many years; infinite in one without events.

        A process in time is simulated year by year, unless it overrides this with something quicker.
        """
        least, year_of = np.full(years, np.inf), self.years_of_events(rng, years)
        if scenarios := self.scenarios():
            weights = [scenario.weight for scenario in scenarios]
            chosen = rng.choice(len(scenarios) + 1, len(year_of), p=[*weights, max(0.0, 1 - sum(weights))])
            for index, scenario in enumerate(scenarios):
                if len(own := year_of[chosen == index]):
                    np.minimum.at(least, own, margin(scenario.model.sample(rng, len(own)).values, own))
            return least
        for year, count in zip(*np.unique(year_of, return_counts=True), strict=True):
            least[year] = self.simulate(partial(_in_year, margin, year), rng, int(count)).min()
        return least

    def restricted(self, names: Collection[str]) -> Self:
        """The model without the variables outside `names`, as far as they can be left out."""
        return self

    def with_held(self, marginals: Mapping[str, Any]) -> Self:
        """The model with further independent variables that are held all year, such as a limit state brings."""
        raise InputError(
            f"the limit state has a random variable of its own, {', '.join(marginals)}, which this kind of model "
            "cannot take in. Make it one of the model's variables, or give it a value."
        )

    def warnings(self) -> list[str]:
        """Doubts about the model itself, which every result repeats."""
        return []


def _in_year(margin: MarginInYears, year: int, rows: Columns) -> Array:
    return margin(rows, np.full(len(next(iter(rows.values()))), year))


@dataclass(frozen=True)
class EventKind:
    """Events that have the same statistics, such as the months of a winter. An event fails if any of its blocks does.

    Attributes:
        count: How many a year has.
        loads: The loads in each block of each event, one event after the other. It takes the events' standard normal
            scores by [event, axis], the case of each block by [event, block], and the blocks' own scores by
            [event, block, axis]. All are independent.
        axes: The number of scores that an event has, such as one for the peak of a wave.
        cases: The probabilities, all above 0, of a block's discrete cases, such as wind directions.
        blocks: The number of blocks in an event.
        block_axes: The number of scores that each block has, such as one for the wind speed.
        variables: Further variables, which are the same in all blocks of an event.
    """

    count: float
    loads: Callable[[Array, Indices, Array], Columns]
    axes: int
    cases: Array = field(default_factory=lambda: np.ones(1))
    blocks: int = 1
    block_axes: int = 0
    variables: "StandardModel | None" = None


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

    @property
    def stepped(self) -> tuple[str, ...]:
        """The discrete variables that have an axis, along which they are staircases."""
        return ()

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
