"""The keys under `[limit_state]` of a slope: a description by hand, or the name of a project of D-Stability."""

from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from reliab import InputError, LimitState, LimitStateSettings
from reliab.extend import InputFile

from .dstability.project import calculations, chosen
from .layout import Face, Layout
from .slope import SlipCircle, Slope

_BESIDE_A_PROJECT = {"project", "calculation", "method", "search", "water_side", "model_factor", "phreatic_offset"}


class SlopeSettings(Layout, LimitStateSettings):
    """What the outer and the inner slope share: all but the side to which the soil slides."""

    face: ClassVar[Face]

    project: InputFile | None = Field(default=None, description="A .stix file, in place of the description.")
    calculation: int | None = Field(default=None, description="Of the project, as `reliab stability` numbers them.")

    def build(self) -> LimitState:
        return self._slope().limit_state(self.face)

    def critical_circle(self, /, **inputs: float) -> SlipCircle:
        """The slip plane with the least factor of safety, at one value of each named input."""
        return self._slope().critical_circle(**inputs)

    def _slope(self) -> Slope:
        given = {key for key in self.model_fields_set if getattr(self, key) not in (None, ())}
        if self.project is None:
            if self.calculation is not None:
                raise InputError('a calculation is one of a project. Add project = "FILE.stix", or remove the key.')
            return self.slope(self.face)
        if spare := sorted(given - _BESIDE_A_PROJECT):
            raise InputError(f"'{spare[0]}' cannot stand beside a project, which describes the slope. Remove it.")
        calculation = chosen(calculations(self.project), self.calculation)
        method = self.method if "method" in given else None
        layout = calculation.layout(method, self.search.model_dump(exclude_unset=True))
        own = {key: getattr(self, key) for key in given & {"water_side", "model_factor", "phreatic_offset"}}
        return replace(layout.model_copy(update=own).slope(self.face), defaults=calculation.parameters.fixed)
