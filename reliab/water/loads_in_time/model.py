"""A year of periods, each with its waves and wind, and how to simulate it.

Source: RIZA, the specification of the probabilistic model for the IJssel and Vecht deltas ("the delta report").
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Self

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns
from reliab.core.model import EventKind, Margin, MarginInYears, StochasticModel
from reliab.core.variables import Variables
from reliab.water.loads_in_time.barrier import Barrier
from reliab.water.loads_in_time.events import event_kind
from reliab.water.loads_in_time.period import Period

_UNITS = {
    "discharge": "m³/s",
    "lake_level": "m+NAP",
    "sea_level": "m+NAP",
    "wind_speed": "m/s",
    "wind_direction": "°",
    "storm_duration": "h",
}
_HOURS_PER_YEAR = 366 * 24
_BLOCKS_AT_ONCE = 65_536


class LoadsInTime(StochasticModel):
    """Independent periods that fill a year, or its winter. An event is one period; it fails if any block does.

    Source: RIZA, the specification of the probabilistic model for the IJssel and Vecht deltas, chapters 3 to 5.

    Args:
        periods: One `Period`, or several with their own statistics.
        barrier: Adds the load `barrier_state`.
        variables: Further variables, such as a strength. They are held all year, unless they are `drawn`
            "per-event": once for each period.

    Examples:
        >>> import openturns as ot
        >>> from reliab import Trapezium
        >>> river = Trapezium(ot.Exponential(1 / 300, 200), top_duration=24)
        >>> model = LoadsInTime(Period(discharge=river, count=6))
        >>> model.names, model.events_per_year
        (('discharge',), 6)
    """

    def __init__(
        self,
        periods: Period | Sequence[Period],
        barrier: Barrier | None = None,
        variables: Variables | Mapping[str, Any] | None = None,
    ) -> None:
        self.periods = (periods,) if isinstance(periods, Period) else tuple(periods)
        self.barrier = barrier
        self.variables = (variables if isinstance(variables, Variables) else Variables(variables or {})).beside_loads()
        if len({period.names for period in self.periods}) != 1:
            raise InputError("give at least one period, and the same loads in each.")
        if (hours := sum(period.count * period.duration for period in self.periods)) > _HOURS_PER_YEAR:
            raise InputError(f"the periods last {hours:g} hours, more than a year. Lower their count or duration.")
        if barrier and barrier.closing_levels:
            for name in sorted({"sea_level", *barrier.closing_levels.table.inputs} - set(self.periods[0].names)):
                raise InputError(f"the barrier's closing levels need the load {name}, which the periods lack.")
        loads = (*self.periods[0].names, *(["barrier_state"] if barrier else []))
        for name in set(loads) & set(self.variables.names):
            raise InputError(f"'{name}' is both a load in time and a variable. Keep one.")
        self.names = (*loads, *self.variables.names)
        self.units = {name: _UNITS[name] for name in loads if name in _UNITS}
        self.events_per_year = sum(period.count for period in self.periods)
        self.events_per_block = _BLOCKS_AT_ONCE // max(period.blocks for period in self.periods)

    @property
    def shares(self) -> Array:
        """The fraction of the events that each entry of `periods` stands for."""
        counts = np.array([period.count for period in self.periods])
        return counts / counts.sum()

    def simulate(self, margin: Margin, rng: np.random.Generator, size: int) -> Array:
        chosen = rng.choice(len(self.periods), size, p=self.shares)
        least = np.empty(size)
        for index, period in enumerate(self.periods):
            if count := int(np.count_nonzero(chosen == index)):
                least[chosen == index] = margin(self._sample(period, rng, count)).reshape(count, -1).min(axis=1)
        return least

    def simulate_years(self, margin: MarginInYears, rng: np.random.Generator, years: int) -> Array:
        least = np.full(years, np.inf)
        for period in self.periods:
            year_of = np.arange(years).repeat(int(period.count) * period.blocks)
            z = margin(self._sample(period, rng, years * int(period.count)), year_of)
            least = np.minimum(least, z.reshape(years, -1).min(axis=1))
        return least

    def _sample(self, period: Period, rng: np.random.Generator, count: int) -> Columns:
        loads = period.sample(rng, count)
        if self.barrier:
            loads["barrier_state"] = self.barrier.sample(rng, loads)
        further = self.variables.sample(rng, count).values
        return loads | {name: np.repeat(values, period.blocks) for name, values in further.items()}

    def event_kinds(self) -> tuple[EventKind, ...]:
        return tuple(event_kind(period, self.barrier, self.variables) for period in self.periods)

    def with_held(self, marginals: Mapping[str, Any]) -> Self:
        return type(self)(self.periods, self.barrier, self.variables.with_held(marginals))

    def restricted(self, names: Collection[str]) -> Self:
        return type(self)(self.periods, self.barrier, self.variables.restricted(names))
