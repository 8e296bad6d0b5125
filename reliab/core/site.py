"""What every site part offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

from reliab.base.values import Array, Columns
from reliab.core.nodes import Nodes

LOAD_UNITS = {
    "water_level": "m+NAP",
    "significant_wave_height": "m",
    "peak_period": "s",
    "spectral_period": "s",
    "wave_direction": "°",
}
"""Of the local loads that site parts give under these names."""


class Site(ABC):
    """One step from regional to local loads. Immutable and picklable; a problem applies its parts in order.

    A subclass writes the properties `inputs` and `outputs`, and `__call__`. It may write `optional_inputs`,
    `warnings` and `range_warnings`. Levels are in m+NAP, heights in m, periods in s, directions in degrees.

    Examples:
        >>> class Shoaling(Site):
        ...     inputs = outputs = ("significant_wave_height",)
        ...     def __call__(self, loads):
        ...         return {"significant_wave_height": 1.25 * loads["significant_wave_height"]}
        >>> Shoaling()({"significant_wave_height": 2.0})
        {'significant_wave_height': 2.5}
    """

    @property
    @abstractmethod
    def inputs(self) -> tuple[str, ...]:
        """The names it needs: variables, parameters, or outputs of earlier parts."""

    @property
    def optional_inputs(self) -> tuple[str, ...]:
        """The names it uses if they are there."""
        return ()

    @property
    @abstractmethod
    def outputs(self) -> tuple[str, ...]:
        """The names it gives. An output may replace an input of the same name."""

    @abstractmethod
    def __call__(self, loads: Columns) -> dict[str, Array]:
        """The outputs, row by row."""

    @property
    def interpolates_z(self) -> bool:
        """Whether the rest of the site and the limit state are applied to its `nodes`, and Z is interpolated."""
        return False

    def nodes(self, loads: Columns) -> Nodes:
        """For a part that interpolates Z: the points between which it does so for these rows."""
        raise NotImplementedError

    def warnings(self) -> list[str]:
        """Doubts about the part itself, which every result repeats."""
        return []

    def range_warnings(self, loads: Columns) -> list[str]:
        """A sentence for each way in which the design point, a single row, lies outside what it covers."""
        return []


def inputs_of(parts: Iterable[Site]) -> list[str]:
    """Every name that these parts can take."""
    return [name for part in parts for name in (*part.inputs, *part.optional_inputs)]
