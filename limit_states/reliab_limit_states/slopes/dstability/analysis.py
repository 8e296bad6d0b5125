"""The factor of safety of a project's calculation: by its own settings, and by a search of the whole slope."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from reliab import InputError
from reliab.extend import Array

from ..kernel.arrays import Conditions
from ..layout import Method
from ..slope import SlipCircle, Slope
from .project import Calculation
from .searches import SEARCHES, best_in_areas

NODES, SLICES = 32, 40  # of the search of the whole slope
FINE_SLICES = 400
SLICE_WIDTH = 1.0  # m, as in D-Stability
LOWER = 0.03  # a factor is reported as lower than another if it is so by this share


@dataclass(frozen=True, eq=False)
class Trial:
    """A calculation's slope at the values of its kind, sliding in one direction."""

    calculation: Calculation
    method: Method | None
    direction: int

    @cached_property
    def slope(self) -> Slope:
        layout = self.calculation.layout(self.method, {"nodes": NODES, "slices": SLICES})
        return layout.slope(self.calculation.face(self.direction))

    @cached_property
    def values(self) -> dict[str, float]:
        values = self.calculation.parameters.values(self.calculation.kind)
        for name, allowed in self.slope.ranges.items():
            if not allowed.lowest <= values[name] <= allowed.highest:
                what = self.calculation.parameters.named[name].description
                raise InputError(f"{what} should be {allowed}, not {values[name]:g}. Mend it in D-Stability.")
        return {name: values[name] for name in self.slope.ranges}

    @cached_property
    def conditions(self) -> Conditions:
        return self.slope.sampler.conditions(self.values, self.slope.situations(self.values)[0])

    def on_planes(self, planes: Array, slices: int | None = None) -> tuple[Array, Array]:
        """The factors of rows (left centre, right centre, tangent level), and those planes as the kernel has them.

        Without a number of slices, they are those of D-Stability.
        """
        depth = self.slope.options.minimum_depth or 0.0  # the file's own, not the default of a search
        search = replace(
            self.slope.search, slices=slices or SLICES, slice_width=0.0 if slices else SLICE_WIDTH, minimum_depth=depth
        )
        mirrored = planes if self.direction > 0 else planes[:, [2, 3, 0, 1, 4]] * (-1, 1, -1, 1, 1)
        return search.factors(self.conditions.sample(0), mirrored)

    def on_plane(self, plane: Array, slices: int | None = None) -> SlipCircle | None:
        factors, rows = self.on_planes(plane[None], slices)
        return self._described(float(factors[0]), rows[0])

    def by_settings(self) -> SlipCircle | None:
        """Given planes are sliced as D-Stability does. A continuous search would exploit the error of such slices."""
        search = SEARCHES[self.calculation.analysis]
        trying, final = (SLICES, FINE_SLICES) if search is best_in_areas else (None, None)
        return self.on_plane(search(self.calculation.block, lambda planes: self.on_planes(planes, trying)[0]), final)

    def anywhere(self) -> SlipCircle | None:
        found = self.slope.search.critical(self.conditions, 1)
        doubts = tuple(self.slope.check.on_the_edges(found))
        return self._described(float(found.factor_of_safety[0]), found.plane[0], doubts)

    def _described(self, factor: float, row: Array, doubts: tuple[str, ...] = ()) -> SlipCircle | None:
        situation = self.slope.situations(self.values)[0]
        return self.slope.described(factor, row, self.conditions, situation, doubts) if np.isfinite(factor) else None


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of one calculation.

    Attributes:
        found: By the calculation's own settings; by a search of the whole slope if they are for another method.
        least: The lowest plane anywhere on the slope that keeps to the calculation's constraints.
        refusal: Why there is neither.
    """

    calculation: Calculation
    method: str
    trial: Trial | None = None
    found: SlipCircle | None = None
    least: SlipCircle | None = None
    refusal: str | None = None

    @property
    def stored_factor(self) -> float | None:
        return self.calculation.result["FactorOfSafety"].optional

    @cached_property
    def on_stored_plane(self) -> SlipCircle | None:
        """Our factor on the plane that D-Stability found, by its method."""
        plane = self.calculation.stored_plane
        if plane is None or self.trial is None or self.calculation.own_method is None:
            return None
        same = self.method == self.calculation.own_method
        return (self.trial if same else replace(self.trial, method=None)).on_plane(plane)

    def warnings(self) -> Iterator[str]:
        if self.found is None or self.least is None:
            yield f"Refused: {self.refusal}"
            return
        factor, least, stored = self.found.factor_of_safety, self.least.factor_of_safety, self.stored_factor
        yield from self.found.warnings
        if least < (1 - LOWER) * factor:
            yield (
                f"A plane that its settings do not try has F = {least:.3f}, not {factor:.3f}. It runs from x = "
                f"{self.least.entry[0]:.1f} to {self.least.exit[0]:.1f}, down to level {self.least.arc[:, 1].min():.2f}"
                ". Judge whether that slide matters; constraints on the slip plane keep it out."
            )
        if stored and self.method == self.calculation.own_method and abs(factor / stored - 1) > LOWER:
            yield f"F = {factor:.3f} differs from the stored {stored:.3f}. {self._difference(stored)}"
        if minimum := self.calculation.settings["MinimumEffectiveStress"].optional:
            yield f"Its minimum effective stress of {minimum:g} kPa is not applied."

    def _difference(self, stored: float) -> str:
        if (again := self.on_stored_plane) is None:
            return "The stored result may be older than the input."
        same = abs(again.factor_of_safety / stored - 1) <= LOWER
        cause = "searches found different planes" if same else "calculations themselves differ"
        return f"On the stored plane reliab gives {again.factor_of_safety:.3f}, so the {cause}."


def analyse(calculation: Calculation, method: Method | None = None) -> Outcome:
    """It does not look at the stored result. A calculation that cannot be computed gives a refusal, not an error."""
    name: str = method or calculation.own_method or calculation.analysis.lower().removesuffix("genetic")
    try:
        own = calculation.method(method) == calculation.own_method and calculation.is_set_up
        # Circles about a given centre may slide either way; a search keeps to the slope that its settings aim at.
        directions = [calculation.direction, *([-calculation.direction] if own and name == "bishop" else [])]
        trials = map(partial(Trial, calculation, method), directions)
        planes = [(each, plane) for each in trials if (plane := each.by_settings() if own else each.anywhere())]
        if not planes:
            raise InputError("no plane of its settings is admissible and driven. Check the plane and its constraints.")
        trial, found = min(planes, key=lambda each: each[1].factor_of_safety)
        free = trial.anywhere() if own else None
    except InputError as error:
        return Outcome(calculation, name, refusal=str(error))
    return Outcome(calculation, name, trial, found, min(found, free or found, key=lambda each: each.factor_of_safety))
