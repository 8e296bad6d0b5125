"""Model uncertainty (Dutch: modelonzekerheid) of the local water level and waves."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns
from reliab.core.site import Site
from reliab.probability.marginals import Marginal

#: The standard normal variable behind the error of each load. Both periods share one.
ERROR_VARIABLE = {
    "water_level": "water_level_error",
    "significant_wave_height": "wave_height_error",
    "spectral_period": "wave_period_error",
    "peak_period": "wave_period_error",
}
_CLASSES_REACH = 3.0  # standard deviations


@dataclass(frozen=True)
class NormalInClasses(Marginal):
    """A standard normal variable as Hydra-NL takes it: rounded to the middle of one of equal classes from −3 to 3.

    The outer two classes take the tails as well. What depends on it changes smoothly from class to class, so a solver
    may interpolate between them, as it may not between the values of a discrete variable.

    Attributes:
        count: The number of classes.

    Examples:
        >>> NormalInClasses(3).from_standard(np.array([-0.9, 1.1, 5.0]))
        array([0., 2., 2.])
    """

    count: int

    def from_standard(self, u: Array) -> Array:
        width = 2 * _CLASSES_REACH / self.count
        number = np.clip(np.floor((u + _CLASSES_REACH) / width), 0, self.count - 1)
        return np.asarray((number + 0.5 - self.count / 2) * width)

    def to_standard(self, x: Array) -> Array:
        """A value is a score within its own class."""
        return x


@dataclass(frozen=True)
class ModelError:
    """Mean and standard deviation of a term on the water level (m), or of a factor on a wave quantity."""

    mean: float
    std: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.mean) and 0 <= self.std < math.inf):
            raise InputError(f"A model error needs a finite mean and std ≥ 0, not {self.mean}, {self.std}.")


@dataclass(frozen=True, eq=False)
class ModelUncertainty(Site):
    """Site part: h + (μ + σ ε) for the water level, and H · max(μ + σ ε, 0) for wave heights and periods.

    Each ε is a standard normal input, named in :attr:`variables`, which the stochastic model supplies.
    ``errors`` gives the errors per load for each barrier state, or under the one key ``None`` for all.
    ``correlation`` is that between the errors in wave height and period.

    Examples:
        >>> part = ModelUncertainty({None: {"water_level": ModelError(0.0, 0.25)}})
        >>> part({"water_level": [3.0], "water_level_error": [2.0]})["water_level"].tolist()
        [3.5]
    """

    errors: Mapping[float | None, Mapping[str, ModelError]]
    correlation: float = 0.0

    def __post_init__(self) -> None:
        if unknown := {load for errors in self.errors.values() for load in errors} - set(ERROR_VARIABLE):
            raise InputError(f"Model uncertainty applies to {', '.join(ERROR_VARIABLE)}, not {min(unknown)}.")
        if not -1 <= self.correlation <= 1:
            raise InputError(f"The correlation of model errors lies in [-1, 1], not {self.correlation}.")

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """The loads that the part replaces."""
        return tuple(load for load in ERROR_VARIABLE if any(load in each for each in self.errors.values()))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        """The independent standard normal variables that the part needs."""
        return tuple(dict.fromkeys(ERROR_VARIABLE[load] for load in self.outputs))

    @property
    def inputs(self) -> tuple[str, ...]:
        """All that the part needs."""
        return (*self.outputs, *self.variables, *(() if None in self.errors else ("barrier_state",)))

    def warnings(self) -> list[str]:
        absent = "The database has no model uncertainty for the loads used at this location, so none is applied."
        return [] if self.outputs else [absent]

    def __call__(self, loads: Columns) -> dict[str, Array]:
        normal = {name: np.asarray(loads[name], float) for name in self.variables}
        if self.correlation and {"wave_height_error", "wave_period_error"} <= normal.keys():
            own = math.sqrt(1 - self.correlation**2) * normal["wave_period_error"]
            normal["wave_period_error"] = self.correlation * normal["wave_height_error"] + own
        results = {}
        for load in self.outputs:
            error = self._error(load, normal[ERROR_VARIABLE[load]], loads)
            value = np.asarray(loads[load], float)
            results[load] = value + error if load == "water_level" else value * np.maximum(error, 0.0)
        return results

    def _error(self, load: str, normal: Array, loads: Columns) -> Array:
        error = np.asarray(0.0 if load == "water_level" else 1.0)
        for state, errors in self.errors.items():
            if load in errors:
                drawn = errors[load].mean + errors[load].std * normal
                error = drawn if state is None else np.where(np.equal(loads["barrier_state"], state), drawn, error)
        return error
