"""Discrete variables as scenarios: every combination of their values, with its exact probability.

P(failure) = Σ P(combination) × P(failure | combination). Given a combination only continuous variables are left,
which every solver can handle, and no combination is too rare to be seen.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from reliab.base.values import Array, Columns
from reliab.core.model import Sample, StandardModel, WeightedScenario
from reliab.probability.discrete import Discrete

MOST_SCENARIOS = 1024
MOST_GROUPS = 256  # into which more combinations than that are divided
_LITTLE_LEFT, _FEW_GROUPS = 1e-3, 8  # where groups keep more weight than that, so many cost much and settle nothing
_MOST_NAMED = 4  # with more variables, a label leaves out those at their likeliest value


@dataclass(frozen=True, eq=False)
class InScenario(StandardModel):
    """The variables, given the values of discrete ones.

    Attributes:
        fixed: The discrete variables that have one value here. They have no axis.
        open: Those that can still take several, in a group of combinations.
        others: All remaining variables.
    """

    names: tuple[str, ...]
    fixed: Mapping[str, float]
    open: Mapping[str, Discrete]
    others: StandardModel

    @property
    def axes(self) -> tuple[str, ...]:
        return (*self.open, *self.others.axes)

    @property
    def stepped(self) -> tuple[str, ...]:
        return (*self.open, *self.others.stepped)

    def to_physical(self, u: Array) -> dict[str, Array]:
        values = self.others.to_physical(u[:, len(self.open) :])
        values |= {name: each.from_standard(score) for (name, each), score in zip(self.open.items(), u.T, strict=False)}
        return self._completed(values, len(u))

    def sample(self, rng: np.random.Generator, size: int) -> Sample:
        if self.open or not self.others.axes:
            return super().sample(rng, size)
        drawn = self.others.sample(rng, size)  # which may be quicker than a detour through normal variables
        return Sample(self._completed(drawn.values, size), drawn.standard)

    def _completed(self, values: Columns, size: int) -> dict[str, Array]:
        return {name: np.full(size, self.fixed[name]) if name in self.fixed else values[name] for name in self.names}


def combinations(discrete: Mapping[str, Discrete]) -> int:
    return math.prod(len(each.values) for each in discrete.values())


def label_of(values: Mapping[str, float], discrete: Mapping[str, Discrete]) -> str:
    """A combination in words, such as "gate = 1; subsoil = 3"."""
    brief = len(discrete) > _MOST_NAMED
    shown = [f"{name} = {value:.12g}" for name, value in values.items() if not brief or value != discrete[name].mode]
    return "; ".join(shown) or "the likeliest values"


def scenarios_of(
    names: Sequence[str], discrete: Mapping[str, Discrete], others: StandardModel
) -> tuple[WeightedScenario, ...]:
    """A scenario for each combination of the independent `discrete` variables; for groups of them if they are many."""
    if combinations(discrete) > MOST_SCENARIOS:
        # A variable that seldom leaves its likeliest value goes first: sampling would miss its other values.
        whole = InScenario(
            tuple(names), {}, dict(sorted(discrete.items(), key=lambda d: -d[1].probabilities.max())), others
        )
        divided = tuple(_grouped(whole, discrete, MOST_GROUPS))
        if sum(each.weight for each in divided if each.model.stepped != others.stepped) < _LITTLE_LEFT:
            return divided
        return tuple(_grouped(whole, discrete, _FEW_GROUPS))
    scenarios = []
    for pairs in itertools.product(*(zip(d.values, d.probabilities, strict=True) for d in discrete.values())):
        fixed = {name: float(value) for name, (value, _) in zip(discrete, pairs, strict=True)}
        weight = float(math.prod(probability for _, probability in pairs))
        scenarios.append(
            WeightedScenario(label_of(fixed, discrete), weight, InScenario(tuple(names), fixed, {}, others))
        )
    return tuple(scenarios)


def _grouped(whole: InScenario, discrete: Mapping[str, Discrete], count: int) -> Iterator[WeightedScenario]:
    """The likeliest combinations by themselves, and the others in groups that have exact weights too.

    It starts with one group of all, and keeps splitting the heaviest: its first open variable has its likeliest
    remaining value, or it has not.
    """
    groups, single, serial = [(-1.0, 0, whole)], 0, itertools.count(1)
    while single + len(groups) < count:
        negative_weight, _, group = heapq.heappop(groups)
        for probability, part in _halves(group):
            if part.open:
                heapq.heappush(groups, (negative_weight * probability, next(serial), part))
            else:
                single += 1
                yield WeightedScenario(label_of(part.fixed, discrete), -negative_weight * probability, part)
    for negative_weight, _, group in sorted(groups):
        first, *later = group.open
        label = f"{label_of(group.fixed, discrete)}; " * bool(group.fixed)
        label += f"{'any' if group.open[first] is discrete[first] else 'other'} {first}{' ...' * bool(later)}"
        yield WeightedScenario(label, -negative_weight, group)


def _halves(group: InScenario) -> Iterator[tuple[float, InScenario]]:
    """The two parts of a group, each with its probability given the group."""
    (name, marginal), *later = group.open.items()
    likeliest = marginal.values == marginal.mode
    for kept in (likeliest, ~likeliest):
        if kept.sum() == 1:
            part = InScenario(
                group.names, {**group.fixed, name: float(marginal.values[kept][0])}, dict(later), group.others
            )
        elif kept.any():
            part = InScenario(group.names, group.fixed, {name: marginal.given(kept), **dict(later)}, group.others)
        else:
            continue
        yield float(marginal.probabilities[kept].sum()), part
