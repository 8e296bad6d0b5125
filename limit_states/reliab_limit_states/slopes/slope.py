"""The limit state of a slope, and its critical plane."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reliab import InputError, LimitState
from reliab.extend import Array, Settings, unknown

from .conditions import Sampler
from .doubts import SearchCheck
from .kernel.arrays import Conditions, Plane
from .lines import level
from .loads import Load, Situation
from .quantities import Inputs, Range, value, within
from .search import Found, Search
from .section import CrossSection
from .tables import SearchOptions

BUDGET = 20_000  # evaluations for a solver, by default: each is a search
LARGEST_FACTOR = 1e3  # stands for "nothing drives any plane", since Z must be finite
SAMPLES_AT_ONCE = 128
UNITS = {
    "Z": "-",
    "factor_of_safety": "-",
    "circle_centre_x": "m",
    "circle_centre_level": "m+NAP",
    "circle_radius": "m",
    "circle_exit_x": "m",
    "circle_entry_x": "m",
    "passive_centre_x": "m",
    "passive_centre_level": "m+NAP",
    "tangent_level": "m+NAP",
    "outer_water_level": "m+NAP",
}


@dataclass(frozen=True, eq=False)
class SlipCircle:
    """The critical slip plane at one set of values. Points are (x, level) in m.

    Attributes:
        factor_of_safety: Before the model factor.
        centre: Of Bishop's circle, or of the active arc of Uplift-Van.
        radius: Of that circle or arc.
        exit: Where the plane comes out of the ground.
        entry: Where it goes in.
        situation: The load situation or the stage that governs.
        water_level: That situation's outer water, if any.
        warnings: Reasons to doubt the search.
        arc: Points along the plane, shaped (n, 2).
        phreatic_line: Likewise. A dry slope has none.
        passive_centre: Of the passive arc of Uplift-Van, which ends at the exit. None for a circle.
    """

    factor_of_safety: float
    centre: tuple[float, float]
    radius: float
    exit: tuple[float, float]
    entry: tuple[float, float]
    situation: str
    water_level: float | None
    warnings: tuple[str, ...]
    arc: Array = field(repr=False)
    phreatic_line: Array | None = field(repr=False)
    passive_centre: tuple[float, float] | None = None

    @property
    def tangent_level(self) -> float:
        """The level of the lowest point of the arcs."""
        return self.centre[1] - self.radius


@dataclass(frozen=True, eq=False)
class Slope:
    """A slope as a function of its named inputs. `OuterSlope.build` and `InnerSlope.build` make one."""

    sampler: Sampler
    search: Search
    loads: tuple[Load, ...]
    model_factor: float | str
    ranges: Mapping[str, Range]
    options: SearchOptions
    remarks: tuple[str, ...]  # doubts about the description, whatever the values
    defaults: Mapping[str, float] = field(default_factory=dict)
    settings: Settings | None = None  # the description as it was given, which a printed problem shows

    @property
    def section(self) -> CrossSection:
        return self.sampler.section

    def __call__(self, /, **inputs: Any) -> tuple[Array, dict[str, Array]]:
        """Z, and the factor of safety with its plane, for arrays of samples."""
        values, samples = self._prepared(inputs)
        for name, given in inputs.items():  # a variable's tail is cut off; a parameter is simply wrong
            if np.ndim(given) == 0 and given != values[name]:
                raise InputError(f"'{name}' should be {self.ranges[name]}, not {given:g}.")
        factor, planes, water = np.full(samples, np.nan), np.full((samples, 7), np.nan), np.full(samples, np.nan)
        defined = np.flatnonzero(np.isfinite(sum(values.values(), np.zeros(samples))))
        for start in range(0, len(defined), SAMPLES_AT_ONCE):
            rows = defined[start : start + SAMPLES_AT_ONCE]
            some = {
                name: each[rows] if isinstance(each, np.ndarray) and each.ndim else each
                for name, each in values.items()
            }
            situations, governing, found = self._critical(some, len(rows))
            factor[rows], planes[rows] = np.minimum(found.factor_of_safety, LARGEST_FACTOR), found.plane
            if self.loads:
                levels = np.array([np.broadcast_to(np.asarray(each.water_level), len(rows)) for each in situations])
                water[rows] = levels[governing, np.arange(len(rows))]
        active_x, active, passive_x, passive, tangent = planes[:, :5].T
        sign = self.section.direction
        details = {"factor_of_safety": factor, "circle_centre_x": sign * active_x, "circle_centre_level": active}
        details["circle_radius"] = active - tangent
        if self.search.uplift_van:
            details |= {"passive_centre_x": sign * passive_x, "passive_centre_level": passive, "tangent_level": tangent}
        if self.loads:
            details["outer_water_level"] = water
        return factor / value(self.model_factor, values) - 1, details

    def limit_state(self, face: str) -> LimitState:
        """`face` is "outer" or "inner"."""
        self.require_planes()
        method = "Uplift-Van" if self.search.uplift_van else "Bishop's simplified method"
        return LimitState(
            f"{face}-slope",
            self,
            inputs=tuple(self.ranges),
            defaults={name: each for name, each in self.defaults.items() if name in self.ranges},
            description=f"Sliding of the {face} slope, by {method}.",
            units={**UNITS, **{name: each.unit for name, each in self.ranges.items()}},
            vectorized=True,
            diagnose=self.diagnose,
            budget=BUDGET,
        )

    def critical_circle(self, /, **inputs: float) -> SlipCircle:
        """The plane with the least factor of safety, at one value of each named input."""
        return self.critical_with_conditions(inputs)[0]

    def critical_with_conditions(self, inputs: Mapping[str, float]) -> tuple[SlipCircle, Conditions]:
        """The same, with the conditions of the situation that governs."""
        values, samples = self._prepared(inputs)
        if samples != 1 or not all(np.isfinite(each) for each in values.values()):
            raise InputError("critical_circle takes one finite number for each input.")
        values = {name: np.asarray(each).item() for name, each in values.items()}
        self.require_planes()
        situations, governing, found = self._critical(values, 1)
        if not np.isfinite(found.factor_of_safety[0]):
            side = "right" if self.section.direction > 0 else "left"
            raise InputError(
                f"Nothing drives any admissible plane to the {side}. Check the unit weights and the surface."
            )
        situation = situations[governing[0]]
        conditions = self.sampler.conditions(values, situation)
        doubts = (
            *self.remarks,
            *self._input_warnings({**self.defaults, **inputs}, values),
            *self.check.warnings(found, conditions),
        )
        return self.described(found.factor_of_safety.item(), found.plane[0], conditions, situation, doubts), conditions

    def described(
        self, factor: float, row: Array, conditions: Conditions, situation: Situation, warnings: tuple[str, ...] = ()
    ) -> SlipCircle:
        """A plane of the kernel in the user's x."""
        plane, sign = Plane(*row.tolist()), self.section.direction
        arc = plane.outline()[::-1] * (sign, 1)
        return SlipCircle(
            factor_of_safety=factor,
            centre=(sign * plane.active_x, plane.active_level),
            radius=plane.active_level - plane.tangent_level,
            exit=tuple(arc[0].tolist()),
            entry=tuple(arc[-1].tolist()),
            situation=situation.name,
            water_level=None if situation.water_level is None else float(situation.water_level),
            warnings=warnings,
            arc=arc,
            phreatic_line=None if (water := self.water_lines(conditions)) is None else water[:, :2],
            passive_centre=(sign * plane.passive_x, plane.passive_level) if self.search.uplift_van else None,
        )

    def diagnose(self, /, **inputs: float) -> tuple[dict[str, float], list[str]]:
        """Where the critical plane meets the surface at the design point, and doubts about it."""
        circle = self.critical_circle(**inputs)
        return {"circle_exit_x": circle.exit[0], "circle_entry_x": circle.entry[0]}, list(circle.warnings)

    def require_planes(self) -> None:
        if self.search.given is None and not len(self.search.effort.seeds):
            raise InputError(
                "No circle fits the search. Let search.exit lie lower on the slope than search.entry, "
                f"and the lowest layer reach deeper than search.minimum_depth ({self.search.minimum_depth:g} m)."
            )
        if self.search.given is not None and not self.search.is_admissible(self.search.given):
            raise InputError(
                "search.plane is no slip plane: it must enter and leave the surface under its centres, stay within the "
                "soil and the limits of the search, and cross no forbidden line."
            )

    def situations(self, values: Inputs) -> list[Situation]:
        """Those of the loads; without any, the last stage as it is."""
        last = self.section.stages[-1]
        alone = Situation(last.name or ("dry" if last.phreatic_line is None else "the last stage"), None, None)
        return [each for load in self.loads for each in load.situations(values)] or [alone]

    def water_lines(self, conditions: Conditions) -> Array | None:
        """(n, 3): the user's x, the phreatic level within the soil, and the level of free water. None if dry."""
        from .kernel.walks import probe

        ground, sign = self.section.ground, self.section.direction
        if self.section.stages[-1].phreatic_line is None:
            return None
        x = np.union1d(np.linspace(ground.knots[0], ground.knots[-1], 400), ground.knots)
        sample, stage = conditions.sample(0), len(ground.counts) - 1
        rows = [
            (sign * at, *probe(ground, sample, stage, at, z)[1:])
            for at, z in zip(x, level(ground.surface, x), strict=True)
        ]
        return np.array(rows[::sign])

    @cached_property
    def check(self) -> SearchCheck:
        return SearchCheck(self.section, self.search, self.options)

    def _prepared(self, inputs: Mapping[str, Any]) -> tuple[Inputs, int]:
        """The inputs within their ranges, each one number or one for every sample; and how many samples."""
        if spare := [name for name in inputs if name not in self.ranges]:
            raise InputError(unknown("input", spare[0], self.ranges))
        inputs = {**self.defaults, **inputs}
        if missing := [name for name in self.ranges if name not in inputs]:
            raise InputError(f"the slope needs a value for {', '.join(missing)}.")
        values = {name: np.squeeze(each) for name, each in within(inputs, self.ranges).items()}
        return values, max((each.size for each in values.values() if each.ndim), default=1)

    def _critical(self, values: Inputs, samples: int) -> tuple[list[Situation], Any, Found]:
        """The situations, which of them governs each sample, and its plane."""
        situations = self.situations(values)
        searches = [self.search.critical(self.sampler.conditions(values, each), samples) for each in situations]
        parts = [np.array(each) for each in zip(*searches, strict=True)]
        governing = parts[0].argmin(axis=0)
        return situations, governing, Found(*(each[governing, np.arange(samples)] for each in parts))

    def _input_warnings(self, given: Inputs, values: Inputs) -> Iterator[str]:
        for name, allowed in self.ranges.items():
            if (number := np.asarray(given[name]).item()) != values[name]:
                yield (
                    f"'{name}' is {number:.4g}, but can only be {allowed}; {values[name]:g} is used. "
                    "Give it a value or a distribution that stays in that range."
                )
        for load in self.loads:
            yield from load.warnings(values)
        crest = self.section.ground.crest_level
        levels = [each.high_water_level for each in self.situations(values)]
        if (highest := max((float(each) for each in levels if each is not None), default=crest)) > crest:
            yield f"The water reaches {highest:.2f} m, above the crest at {crest:g} m. Check overflow as well."
