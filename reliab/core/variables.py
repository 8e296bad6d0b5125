"""The usual stochastic model: named marginals, their dependence, and perhaps storm events."""

from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError, unknown
from reliab.base.values import Array, FrozenDict, Mask
from reliab.core.model import Sample, StandardModel, WeightedScenario
from reliab.core.scenarios import scenarios_of
from reliab.probability.correlations import Correlation, square_roots
from reliab.probability.discrete import Discrete
from reliab.probability.from_openturns import as_marginal
from reliab.probability.marginals import Marginal
from reliab.probability.storms import Observations, StormCorrelation, estimate_s
from reliab.probability.tabulated import is_frequency_line

_MOST_PAIRS_NAMED = 10
_DRAWN = ("once", "per-event")


class Variables(StandardModel):
    """Random variables by name.

    Args:
        marginals: An OpenTURNS distribution for each name.
        correlations: Pairs that depend on each other; all others are independent.
        observations: Simultaneous storm values, for `de-haan` and for estimating s.
        events_per_year: How often an event with these variables occurs. By default the number of
            observations divided by their years.
        drawn: By name, "once" for a variable that is held all year, such as the soil, or "per-event". The
            default is "per-event", and "once" for variables that are given to a model of the loads.
    """

    marginals: Mapping[str, Marginal]
    drawn: Mapping[str, str] = FrozenDict()

    def __init__(
        self,
        marginals: Mapping[str, Any],
        correlations: Iterable[Correlation | StormCorrelation] = (),
        *,
        observations: Observations | None = None,
        events_per_year: float | None = None,
        drawn: Mapping[str, str] | None = None,
    ) -> None:
        self.marginals = FrozenDict({name: _marginal(name, each) for name, each in marginals.items()})
        self.names = tuple(self.marginals)
        self.drawn = _checked_drawn(drawn or {}, self.names)
        self.observations = observations
        for name in observations.columns.keys() - self.marginals.keys() if observations else ():
            raise InputError(f"observations: {unknown('variable', name, self.names)}")
        if events_per_year is None and observations and observations.years:
            events_per_year = len(observations) / observations.years
        if events_per_year is not None and not 0 < events_per_year < np.inf:
            raise InputError(f"events_per_year must be above 0, not {events_per_year:g}.")
        self.events_per_year = events_per_year
        for name in self._frequency_lines if events_per_year else ():
            if self.drawn.get(name) != "once":
                raise InputError(
                    f"'{name}' has a frequency line, which is about a whole year and not about one event. "
                    "Remove events_per_year, or the years of the observations."
                )
        self.events_per_block = max(256, min(self.events_per_block, 2**20 // max(len(self.names), 1)))

        self._given = tuple(correlations)
        self._check_pairs()
        self.correlations = tuple(self._completed(each) for each in self._given)
        self._followers = {each.follower: each for each in self.correlations if isinstance(each, StormCorrelation)}
        gaussian = {(c.first, c.second): c.rho or 0.0 for c in self.correlations if isinstance(c, Correlation)}
        self._roots = square_roots(self.names, gaussian)

    def _check_pairs(self) -> None:
        seen: set[frozenset[str]] = set()
        for correlation in self._given:
            pair = _pair(correlation)
            for name in set(pair) - self.marginals.keys():
                raise InputError(f"correlations: {unknown('variable', name, self.names)}")
            if pair[0] == pair[1] or frozenset(pair) in seen:
                raise InputError(f"correlations: give two different variables, once; not {' and '.join(pair)} again.")
            seen.add(frozenset(pair))
        for each in self._given:
            if isinstance(each, StormCorrelation) and sum(each.follower in pair for pair in seen) > 1:
                raise InputError(
                    f"correlations: '{each.follower}' follows '{each.leader}' by s, and can be in no other "
                    f"correlation. Correlate the others with '{each.leader}'."
                )

    def _completed(self, correlation: Correlation | StormCorrelation) -> Correlation | StormCorrelation:
        """The correlation with its rho or s worked out."""
        pair = _pair(correlation)
        if isinstance(correlation, Correlation):
            return Correlation(*pair, correlation.of_copula(self.marginals))
        if not correlation.exact_marginal and not self.marginals[pair[1]].continues_below_threshold:
            raise InputError(
                f"correlations: y = x + s·u − s²/2 goes below the threshold of '{pair[1]}', and only an exponential "
                "or (conditional) Weibull tail continues there. Set exact_marginal = true."
            )
        if correlation.s is not None:
            return correlation
        if self.observations is None or not set(pair) <= self.observations.columns.keys():
            raise InputError(f"correlations: to estimate s, give observations of '{pair[0]}' and '{pair[1]}'.")
        x, y = (self.observations.reduced(name, self.marginals[name]) for name in pair)
        return replace(correlation, s=estimate_s(x, y, correlation.exact_marginal))

    def to_physical(self, u: Array) -> dict[str, Array]:
        scores = u.T
        if self._roots:
            scores = scores.copy()
            for group, root in self._roots:
                scores[group] = root @ scores[group]
        values = {}
        for (name, marginal), score in zip(self.marginals.items(), scores, strict=True):
            if link := self._followers.get(name):
                values[name] = link.follow(marginal, scores[self.names.index(link.leader)], score)
            else:
                values[name] = marginal.from_standard(score)
        return values

    def sample(self, rng: np.random.Generator, size: int) -> Sample:
        if self.correlations:
            return super().sample(rng, size)
        # Independent variables need no detour through normal ones, which costs more than the draws.
        values = {name: marginal.draw(rng, size) for name, marginal in self.marginals.items()}

        def standard(rows: Mask) -> Array:
            scores = [marginal.to_standard(values[name][rows]) for name, marginal in self.marginals.items()]
            return np.clip(np.column_stack(scores), -10, 10)

        return Sample(values, standard)

    @property
    def stepped(self) -> tuple[str, ...]:
        return tuple(name for name, marginal in self.marginals.items() if isinstance(marginal, Discrete))

    @cached_property
    def discrete(self) -> Mapping[str, Discrete]:
        """The discrete variables that are independent of all others. Their values make the scenarios."""
        found = ((name, each) for name, each in self.marginals.items() if isinstance(each, Discrete))
        return FrozenDict({name: each for name, each in found if self.is_independent(name)})

    def scenarios(self) -> tuple[WeightedScenario, ...]:
        return self._scenarios if self.discrete else super().scenarios()

    @cached_property
    def _scenarios(self) -> tuple[WeightedScenario, ...]:
        return scenarios_of(self.names, self.discrete, self.restricted(self.marginals.keys() - self.discrete.keys()))

    @property
    def held(self) -> tuple[str, ...]:
        """The variables that are drawn once, and then the same in all events of a year."""
        return tuple(name for name in self.names if self.drawn.get(name) == "once")

    def beside_loads(self) -> Self:
        """A copy for a model of the loads to take in: its variables are held, unless `drawn` says otherwise."""
        beside = copy(self)
        beside.drawn = FrozenDict({**dict.fromkeys(self.names, "once"), **self.drawn})
        return beside

    @property
    def _frequency_lines(self) -> list[str]:
        """The variables that are the highest value of a year, and know how often a year a value is exceeded."""
        return [name for name, marginal in self.marginals.items() if is_frequency_line(marginal)]

    def frequency_of(self, probability: float) -> float | None:
        if self.events_per_year or not self._frequency_lines:
            return super().frequency_of(probability)
        return float(-np.log1p(-probability)) if probability < 1 else None

    def probability_at(self, return_period: float) -> float:
        if self.events_per_year or not self._frequency_lines:
            return super().probability_at(return_period)
        return float(-np.expm1(-1 / return_period))

    def is_independent(self, name: str) -> bool:
        """Whether the variable is in no correlation."""
        return not any(name in _pair(each) for each in self.correlations)

    def restricted(self, names: Collection[str]) -> Self:
        kept = {*names, *(link.leader for name, link in self._followers.items() if name in names)}
        if kept >= self.marginals.keys():
            return self
        return self._like({name: each for name, each in self.marginals.items() if name in kept}, self.correlations)

    def with_marginal(self, name: str, marginal: Marginal) -> Self:
        """A copy in which the variable `name` has another distribution."""
        return self._like({**self.marginals, name: marginal}, self._given)

    def with_held(self, marginals: Mapping[str, Any]) -> Self:
        model = self._like({**self.marginals, **marginals}, self.correlations)
        model.drawn = FrozenDict({**self.drawn, **dict.fromkeys(marginals, "once")})
        return model

    def _like(self, marginals: Mapping[str, Marginal], correlations: Iterable[Correlation | StormCorrelation]) -> Self:
        observations = None
        if self.observations and (observed := [name for name in self.observations.columns if name in marginals]):
            columns = {name: self.observations.columns[name] for name in observed}
            observations = Observations(columns, self.observations.years)
        kept = [each for each in correlations if set(_pair(each)) <= marginals.keys()]
        drawn = {name: how for name, how in self.drawn.items() if name in marginals}
        return type(self)(marginals, kept, observations=observations, events_per_year=self.events_per_year, drawn=drawn)

    def warnings(self) -> list[str]:
        if self.observations is None or len(self.observations) < 10:
            return []
        columns = {name: column for name, column in self.observations.columns.items() if np.ptp(column) > 0}
        if len(columns) < 2:
            return []
        names = list(columns)
        rho = np.asarray(np.corrcoef([np.searchsorted(np.sort(column), column) for column in columns.values()]))
        linked = {name for each in self.correlations for name in _pair(each)}
        free = np.array([name not in linked for name in names])
        tested = np.triu(free | free[:, None], 1)
        # Independent columns give a false alarm once in a hundred records, however many pairs there are.
        critical = -ndtri(0.005 / max(tested.sum(), 1)) / np.sqrt(len(self.observations))
        return [
            f"The observations of {names[i]} and {names[j]} are correlated (rank correlation {rho[i, j]:.2f}), but the "
            "model takes them as independent; only de-haan sees their dependence. Add a correlation."
            for i, j in np.argwhere(tested & (np.abs(rho) > critical))[:_MOST_PAIRS_NAMED]
        ]


def _checked_drawn(drawn: Mapping[str, str], names: Collection[str]) -> Mapping[str, str]:
    for name, how in drawn.items():
        if name not in names:
            raise InputError(f"drawn: {unknown('variable', name, names)}")
        if how not in _DRAWN:
            raise InputError(
                f'variables.{name}: drawn is "once" (the same all year) or "per-event" (anew in each), not {how!r:.40}.'
            )
    return FrozenDict(drawn)


def _pair(correlation: Correlation | StormCorrelation) -> tuple[str, str]:
    if isinstance(correlation, Correlation):
        return correlation.first, correlation.second
    return correlation.leader, correlation.follower


def _marginal(name: str, distribution: Any) -> Marginal:
    try:
        return as_marginal(distribution)
    except InputError as error:
        raise InputError(f"variable '{name}': {error}") from None
