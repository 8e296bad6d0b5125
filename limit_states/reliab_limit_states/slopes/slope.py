"""The limit state of an outer slope, its critical circle, and doubts about that circle."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from reliab import InputError
from reliab.extend import Array, unknown

from .bishop import Conditions, phreatic_levels
from .circles import touching
from .loads import DRY, Load, Situation
from .quantities import Inputs, Range, value, within
from .search import MOST_NODES, MOST_SLICES, Found, Search
from .section import CrossSection, level
from .tables import Layer, SearchOptions, Traffic

LARGEST_FACTOR = 1e3  # stands for "nothing drives any circle", since Z must be finite
FINER = 4  # times the nodes, and times the slices, with which the critical circle is checked
SEARCH_ERROR = 0.01  # a finer search that changes the factor of safety by more gets a warning
UNITS = {
    "Z": "-",
    "factor_of_safety": "-",
    "circle_centre_x": "m",
    "circle_centre_level": "m+NAP",
    "circle_radius": "m",
    "circle_exit_x": "m",
    "circle_entry_x": "m",
    "outer_water_level": "m+NAP",
}


@dataclass(frozen=True, eq=False)
class SlipCircle:
    """The critical circle at one set of values. Points are (x, level) in m.

    Attributes:
        factor_of_safety: Before the model factor.
        situation: The load situation that governs; `water_level` is its outer water, or None if dry.
        arc, phreatic_line: Points to draw, shaped (n, 2). There is no phreatic line in a dry slope.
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


class Description(Protocol):
    """What a slope reads of its settings."""

    layers: tuple[Layer, ...]
    loads: tuple[Load, ...]
    traffic: Traffic | None
    search: SearchOptions
    phreatic_offset: float | str
    model_factor: float | str
    water_unit_weight: float


@dataclass(frozen=True, eq=False)
class Slope:
    """An outer slope as a function of its named inputs. `OuterSlope.build` makes one."""

    settings: Description
    search: Search
    ranges: Mapping[str, Range]

    @property
    def section(self) -> CrossSection:
        return self.search.section

    def __call__(self, /, **inputs: Any) -> tuple[Array, dict[str, Array]]:
        """Z, and the factor of safety with its circle, for arrays of samples."""
        values, samples = self._prepared(inputs)
        for name, given in inputs.items():  # a variable's tail is cut off; a parameter is simply wrong
            if np.ndim(given) == 0 and given != values[name]:
                raise InputError(f"'{name}' should be {self.ranges[name]}, not {given:g}.")
        situations, governing, found = self._critical(values, samples)
        chords, half_angle, _ = self.search.arcs(found.position)
        factor = np.minimum(found.factor_of_safety, LARGEST_FACTOR)
        for each in values.values():
            factor = np.where(np.isnan(each), np.nan, factor)
        names = ("circle_centre_x", "circle_centre_level", "circle_radius")
        details = {"factor_of_safety": factor, **dict(zip(names, chords.circle(half_angle), strict=True))}
        if self.settings.loads:
            levels = np.array([np.broadcast_to(np.asarray(s.water_level), samples) for s in situations])
            details["outer_water_level"] = levels[governing, np.arange(samples)]
        return factor / value(self.settings.model_factor, values) - 1, details

    def critical_circle(self, /, **inputs: float) -> SlipCircle:
        """The circle with the least factor of safety, at one value of each named input."""
        values, samples = self._prepared(inputs)
        if samples != 1 or not all(np.isfinite(each) for each in values.values()):
            raise InputError("critical_circle takes one finite number for each input.")
        values = {name: np.asarray(each).item() for name, each in values.items()}
        situations, governing, found = self._critical(values, 1)
        if not np.isfinite(found.factor_of_safety[0]):
            raise InputError("Nothing drives any circle towards the water. Check the unit weights and the surface.")
        situation = situations[governing[0]]
        conditions = self._conditions(situation, values)
        chords, half_angle, _ = self.search.arcs(found.position)
        centre_x, centre_z, radius = (each.item() for each in chords.circle(half_angle))
        alpha = np.arcsin(chords.sin) + half_angle * np.linspace(-1, 1, 101)
        arc = np.column_stack([centre_x + radius * np.sin(alpha), centre_z - radius * np.cos(alpha)])
        doubts = [*self._input_warnings(inputs, values), *self._search_warnings(found, conditions)]
        return SlipCircle(
            factor_of_safety=found.factor_of_safety.item(),
            centre=(centre_x, centre_z),
            radius=radius,
            exit=tuple(arc[0].tolist()),
            entry=tuple(arc[-1].tolist()),
            situation=situation.name,
            water_level=None if situation.water_level is None else float(situation.water_level),
            warnings=tuple(doubts),
            arc=arc,
            phreatic_line=self._phreatic_line(conditions),
        )

    def diagnose(self, /, **inputs: float) -> tuple[dict[str, float], list[str]]:
        """Where the critical circle meets the surface at the design point, and doubts about it."""
        circle = self.critical_circle(**inputs)
        return {"circle_exit_x": circle.exit[0], "circle_entry_x": circle.entry[0]}, list(circle.warnings)

    def _prepared(self, inputs: Mapping[str, Any]) -> tuple[Inputs, int]:
        """The inputs within their ranges, each one number or one for every sample; and how many samples."""
        if spare := [name for name in inputs if name not in self.ranges]:
            raise InputError(unknown("input", spare[0], self.ranges))
        if missing := [name for name in self.ranges if name not in inputs]:
            raise InputError(f"the slope needs a value for {', '.join(missing)}.")
        values = {name: np.squeeze(each) for name, each in within(inputs, self.ranges).items()}
        return values, max((each.size for each in values.values() if each.ndim), default=1)

    def _situations(self, values: Inputs) -> list[Situation]:
        return [each for load in self.settings.loads for each in load.situations(values)] or [DRY]

    def _conditions(self, situation: Situation, values: Inputs) -> Conditions:
        settings = self.settings
        return Conditions(
            soils=tuple(layer.soil(values) for layer in settings.layers),
            water_level=situation.water_level,
            remembered_level=situation.remembered_level,
            phreatic_rise=situation.rise + value(settings.phreatic_offset, values),
            traffic_load=value(settings.traffic.load, values) if settings.traffic else 0.0,
            water_unit_weight=settings.water_unit_weight,
        )

    def _critical(self, values: Inputs, samples: int) -> tuple[list[Situation], Any, Found]:
        """The situations, which of them governs each sample, and its circle."""
        situations = self._situations(values)
        searches = [self.search.critical(self._conditions(each, values), samples) for each in situations]
        factors, positions = (np.array(parts) for parts in zip(*searches, strict=True))
        governing, each = factors.argmin(axis=0), np.arange(samples)
        return situations, governing, Found(factors[governing, each], positions[governing, each])

    def _phreatic_line(self, conditions: Conditions) -> Array | None:
        if conditions.water_level is None:
            return None
        section = self.section
        x = np.union1d(np.linspace(*section.extent, 400), section.surface[:, 0])
        _, head = phreatic_levels(*section.phreatic_shape(x), conditions.water_level, conditions)
        return np.column_stack([x, np.minimum(head, level(section.surface, x))])

    def _input_warnings(self, given: Inputs, values: Inputs) -> Iterator[str]:
        for name, allowed in self.ranges.items():
            if (number := np.asarray(given[name]).item()) != values[name]:
                yield (
                    f"'{name}' is {number:.4g}, but can only be {allowed}; {values[name]:g} is used. "
                    "Give it a value or a distribution that stays in that range."
                )
        for load in self.settings.loads:
            yield from load.warnings(values)
        crest = self.section.crest[1]
        levels = [each.high_water_level for each in self._situations(values)]
        if (highest := max((float(each) for each in levels if each is not None), default=crest)) > crest:
            yield f"The water reaches {highest:.2f} m, above the crest at {crest:g} m. Check overflow as well."

    def _search_warnings(self, found: Found, conditions: Conditions) -> Iterator[str]:
        search, edge = self.search, "The critical circle lies on the edge of the search:"
        exit_node, entry_node, _ = found.position[0]
        for key, node, nodes in (("exit", exit_node, search.exits), ("entry", entry_node, search.entries)):
            x = nodes[int(node)]
            if len(nodes) > 1 and node in (0, len(nodes) - 1) and (key, x) != ("exit", self.section.crest[0]):
                remedy = "Extend the surface" if x in self.section.extent else f"Widen search.{key}"
                yield f"{edge} its {key} is at x = {x:g}. {remedy} to see whether a worse one lies beyond."
        chords, half_angle, _ = search.arcs(found.position)
        shallowest = touching(self.section, chords, self.section.surface, search.minimum_depth)
        if half_angle[0] <= shallowest[0] + 1e-6:
            yield (
                f"{edge} it is as shallow as search.minimum_depth allows ({search.minimum_depth:g} m), and a "
                "shallower one is worse. Set the depth from which a slide matters, or narrow search.entry."
            )
        deepest = touching(self.section, chords, self.section.bottoms[-1])
        if half_angle[0] >= deepest[0] - 1e-6 and not self.settings.search.rigid_base:
            yield (
                f"{edge} it touches the bottom of the lowest layer, '{self.section.names[-1]}'. Describe the "
                "soil beneath it, or set search.rigid_base = true if no slide can pass there."
            )
        coarse = found.factor_of_safety[0]
        finer = {
            "nodes": replace(search, nodes=min(FINER * search.nodes, MOST_NODES)),
            "slices": replace(search, slices=min(FINER * search.slices, MOST_SLICES)),
        }
        for key, other in finer.items():
            fine = other.critical(conditions, 1).factor_of_safety[0]
            if abs(fine - coarse) > SEARCH_ERROR * coarse + 1e-6:
                yield (
                    f"A finer search gives a factor of safety of {fine:.3f}, not {coarse:.3f}. "
                    f"Set search.{key} = {getattr(other, key)}."
                )
