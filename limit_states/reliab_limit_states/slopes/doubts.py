"""Reasons to doubt that a search found the least factor of safety."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .kernel.arrays import LOADS, Conditions, Plane
from .lines import level
from .search import Found, Search
from .section import CrossSection
from .tables import MOST_NODES, MOST_SLICES, SearchOptions

FINER = 4  # times the nodes, and times the slices, with which the critical plane is checked
SEARCH_ERROR = 0.01  # a finer search that changes the factor of safety by more gets a warning
_EDGE = "The critical circle lies on the edge of the search:"


@dataclass(frozen=True, eq=False)
class SearchCheck:
    """Holds the critical plane of one sample against the edges of its search, and against other searches."""

    section: CrossSection
    search: Search
    options: SearchOptions

    def warnings(self, found: Found, conditions: Conditions) -> Iterator[str]:
        factor = float(found.factor_of_safety[0])
        if self.search.given is None:
            yield from self.on_the_edges(found)
        for other, remedy in self._others:
            fine = other.critical(conditions, 1).factor_of_safety[0]
            error = abs(fine - factor) if other.slices > self.search.slices else factor - fine
            if error > SEARCH_ERROR * factor + 1e-6:
                yield remedy.format(f"a factor of safety of {fine:.3f}, not {factor:.3f}")

    def on_the_edges(self, found: Found) -> Iterator[str]:
        if np.isfinite(found.factor_of_safety[0]):
            plane = Plane(*found.plane[0].tolist())
            yield from self._on_the_ends(plane)
            yield from self._at_the_depths(plane)

    @cached_property
    def _others(self) -> list[tuple[Search, str]]:
        """Searches that should give the same answer, each with what to say if it does not."""
        search, ground = self.search, self.section.ground
        slices, nodes = min(FINER * search.slices, MOST_SLICES), min(FINER * search.nodes, MOST_NODES)
        others = [(replace(search, slices=slices), f"A finer search gives {{}}. Set search.slices = {slices}.")]
        if search.given is not None:
            return others
        others.insert(0, (replace(search, nodes=nodes), f"A finer search gives {{}}. Set search.nodes = {nodes}."))
        starts = ground.load_zones[ground.stages[-2, LOADS] :, 0]
        if search.exit[0] == self.section.slope_top and (starts < search.exit[0]).any():
            exits = (max(starts.min(), ground.knots[0]), search.exit[0])
            first, last = self.section.in_kernel((exits[0], search.exit[1]))
            remedy = f"To count that, set search.exit = [{first:g}, {last:g}]."
            others.append((replace(search, exit=exits), "A load that sinks into the crest has {}. " + remedy))
        return others

    def _on_the_ends(self, plane: Plane) -> Iterator[str]:
        for key, x, limits in (("exit", plane.exit, self.search.exit), ("entry", plane.entry, self.search.entry)):
            if limits[0] < limits[1] and x in limits and (key, x) != ("exit", self.section.slope_top):
                at, on_the_end = self.section.direction * x + 0.0, x in self.section.ground.knots[[0, -1]]
                remedy = "Extend the surface" if on_the_end else f"Widen search.{key}"
                if on_the_end or not self.options.strict_limits:
                    yield f"{_EDGE} its {key} is at x = {at:g}. {remedy} to see whether a worse one lies beyond."

    def _at_the_depths(self, plane: Plane) -> Iterator[str]:
        search, (x, z) = self.search, plane.outline().T
        meant = self.options.strict_limits and self.options.minimum_depth
        if not meant and (level(search.ground.surface, x) - z).max() < 1.01 * search.minimum_depth:
            yield (
                f"{_EDGE} it is as shallow as search.minimum_depth allows ({search.minimum_depth:g} m), and a "
                "shallower one is worse. Set the depth from which a slide matters, or narrow search.entry."
            )
        clearance = z - level(search.ground.base[:, :4].reshape(-1, 2), x)
        if not self.options.rigid_base and clearance.min() < 1e-4 * (plane.exit - plane.entry):
            layer = self.section.lowest_layer(x[clearance.argmin()])
            yield (
                f"{_EDGE} it touches the bottom of the lowest layer, '{layer.name}'. Describe the "
                "soil beneath it, or set search.rigid_base = true if no slide can pass there."
            )
