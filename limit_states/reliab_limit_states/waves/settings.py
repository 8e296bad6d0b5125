"""What the limit states `run-up` and `overtopping` share: their settings, inputs and ranges of validity."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from reliab import InputError, LimitState, LimitStateSettings
from reliab.extend import Array, InputFile
from reliab.water.local import PEAK_PER_SPECTRAL_PERIOD, read_profile
from reliab_limit_states.waves.formulas import DESIGN, MEAN, PEAK_PERIOD_DESIGN, PEAK_PERIOD_MEAN, Coefficients
from reliab_limit_states.waves.profile import Dike, PlainSlope, Profile
from reliab_limit_states.waves.quantities import DESCRIPTIONS, UNITS, VALID, Loads, Situation, diagnosis

PC_RING_PEAK_PER_SPECTRAL_PERIOD = 1.08  # as PC-Ring fed the peak-period model; TNO 2003-CI-R0032, 2.4

_SUSPECT_DISCHARGE = 0.01  # l/s/m; the usual 0.1 to 10, if typed in m³/s/m, are at most this
_COEFFICIENT_SETS = {
    ("taw-2002", "design"): DESIGN,
    ("taw-2002", "mean"): MEAN,
    ("peak-period", "design"): PEAK_PERIOD_DESIGN,
    ("peak-period", "mean"): PEAK_PERIOD_MEAN,
}
_COEFFICIENT_OF_INPUT = {
    "breaking_coefficient": "breaking",
    "non_breaking_coefficient": "non_breaking",
    "shallow_coefficient": "shallow",
    "run_up_factor": "run_up",
}


class WaveAttackSettings(LimitStateSettings):
    """The keys under `[limit_state]`.

    A subclass sets `name` and writes `load_level`; with inputs of its own, also `own_defaults`.
    """

    name: ClassVar[str]

    profile: tuple[tuple[float, float], ...] | InputFile | None = Field(
        default=None,
        description="[x, level] points from the toe to the outer crest, or a .prfl file; else a plain slope",
    )
    roughness: float | tuple[float, ...] | None = Field(
        default=None, description="The factor of each segment of the profile, or one for all"
    )
    coefficients: Literal["design", "mean"] = Field(
        default="design", description='Or "mean", which is one standard deviation less safe'
    )
    formulas: Literal["taw-2002", "peak-period"] = Field(
        default="taw-2002", description='Or "peak-period", the older model of Van der Meer'
    )
    period: Literal["spectral_period", "peak_period"] | None = Field(
        default=None, description='"peak_period" or "spectral_period", if you have not the one that the formulas take'
    )

    @model_validator(mode="after")
    def _check_profile(self) -> Self:
        if self.profile is None and self.roughness is not None:
            raise InputError("roughness here goes with a profile. That of a plain slope goes under [parameters].")
        if isinstance(self.profile, Path) and self.roughness is not None:
            raise InputError("a .prfl file has the roughness of each segment. Change it there.")
        self.drawn_profile()
        return self

    @abstractmethod
    def load_level(self, situation: Situation, inputs: dict[str, Any]) -> Array:
        """The crest level at which Z is zero."""

    def own_defaults(self) -> dict[str, Any]:
        """The inputs that only this mechanism has."""
        return {}

    def coefficient_set(self) -> Coefficients:
        """The coefficients that `formulas` and `coefficients` select."""
        return _COEFFICIENT_SETS[self.formulas, self.coefficients]

    def drawn_profile(self) -> Profile | None:
        """The profile through the given points, or in the file; None where the dike is a plain slope."""
        if self.profile is None:
            return None
        if isinstance(self.profile, Path):
            return replace(Profile.read(self.profile), normal=0.0)  # the normal is an input of the limit state
        return Profile(self.profile, 1.0 if self.roughness is None else self.roughness)

    def build(self) -> LimitState:
        own_period = "peak_period" if self.formulas == "peak-period" else "spectral_period"
        period = self.period or own_period
        conversion = {
            ("peak_period", "spectral_period"): 1 / PEAK_PER_SPECTRAL_PERIOD,
            ("spectral_period", "peak_period"): PC_RING_PEAK_PER_SPECTRAL_PERIOD,
        }.get((period, own_period), 1.0)
        defaults: dict[str, Any] = {"wave_direction": None, "normal": None}
        if self.profile is None:
            defaults |= {"slope": 3.0, "roughness": 1.0, "toe_level": None}
        elif isinstance(self.profile, Path):
            file = read_profile(self.profile)
            defaults |= {"normal": file.normal, "crest_level": file.crest_level}
        defaults |= self.own_defaults() | {"run_up_factor": self.coefficient_set().run_up}
        margin = Margin(self, self.drawn_profile(), period, conversion, defaults)
        return LimitState(
            self.name,
            margin,
            inputs=tuple(dict.fromkeys(["water_level", "significant_wave_height", period, "crest_level", *defaults])),
            defaults=defaults,
            description=(type(self).__doc__ or "").partition("\n")[0],
            units=UNITS,
            descriptions=DESCRIPTIONS,
            valid=VALID,
            level="crest_level",
            vectorized=True,
            diagnose=margin.diagnose,
        )


@dataclass(frozen=True)
class Margin:
    """Z = crest level − load level."""

    settings: WaveAttackSettings
    profile: Profile | None
    period: str
    conversion: float  # to the period that the formulas take
    defaults: dict[str, Any]

    def __call__(self, **given: Any) -> tuple[Array, dict[str, Array]]:
        inputs = self.defaults | given
        for name, value in given.items():
            if isinstance(value, str | list | tuple | dict):
                raise InputError(f"the parameter '{name}' should be a number such as 1.5, not {value!r:.60}.")
        for name in ("significant_wave_height", self.period):  # a variable's tail below 0 counts as calm
            if np.ndim(given[name]) == 0 and given[name] < 0:
                raise InputError(f"the parameter '{name}' is {given[name]:g}. Give a positive number, or 0 for calm.")
        load_level = self.settings.load_level(self.situation(inputs), inputs)
        return inputs["crest_level"] - load_level, {"load_level": load_level}

    def diagnose(self, **given: Any) -> tuple[dict[str, float], list[str]]:
        inputs = self.defaults | given
        quantities, warnings = diagnosis(self.situation(inputs), inputs["crest_level"])
        if (discharge := inputs.get("critical_discharge", np.inf)) <= _SUSPECT_DISCHARGE:
            warnings.append(
                f"critical_discharge is {discharge:g} l/s/m, which is next to nothing. If you meant m³/s/m, "
                f"give {1000 * discharge:g}."
            )
        return quantities, warnings

    def situation(self, inputs: dict[str, Any]) -> Situation:
        period = inputs[self.period] if self.conversion == 1 else self.conversion * inputs[self.period]
        loads = Loads(inputs["water_level"], inputs["significant_wave_height"], period, _angle(inputs))
        return Situation(loads, self.profile or _plain_slope(inputs), self._coefficients(inputs))

    def _coefficients(self, inputs: dict[str, Any]) -> Coefficients:
        values = {field: inputs[name] for name, field in _COEFFICIENT_OF_INPUT.items() if name in inputs}
        return replace(self.settings.coefficient_set(), **values)


def _angle(inputs: dict[str, Any]) -> Any:
    """The wave direction, counted from the normal."""
    if inputs["wave_direction"] is None:
        return 0.0
    if inputs["normal"] is None:  # a default would turn most waves offshore without a word
        raise InputError(
            "the waves have a direction, so the dike needs one too. Add the parameter 'normal': "
            "the direction that head-on waves come from, in degrees from north."
        )
    return inputs["wave_direction"] - inputs["normal"]


def _plain_slope(inputs: dict[str, Any]) -> Dike:
    toe_level = -np.inf if inputs["toe_level"] is None else inputs["toe_level"]
    return PlainSlope(inputs["slope"], inputs["roughness"], toe_level)
