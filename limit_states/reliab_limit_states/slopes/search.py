"""The search for the critical plane of every sample.

Every sample tries the same seeds: coarse planes through pairs of ends, along the bottom of each layer and in between.
It then walks downhill from each seed that comes near its best and has no better neighbour. A slope often has several
(a shallow slide in the dike, a deep one through peat), and which governs depends on the sample.

All x are the kernel's. The kernel is imported where it is used, so that listing the limit states does not load Numba.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reliab.extend import Array

from .kernel.arrays import Conditions, Effort, Ground, Rules, Scratch
from .seeds import Limits, outcrops, pairs_of_ends, spacing

BULGES = ((0.5, 0.8), (0.2, 0.2))  # of the active and the passive arc in the seeds of Uplift-Van
FLATTEST_ARC = 0.02
GAP = 0.8  # between the depths of seeds, as a share of the spacing of their ends
NEARBY = 1.3  # spacings, within which seeds are neighbours
DEEPEST_SEED = 0.36  # of its length
FIRST_STEP = (0.08, 0.08, 0.25, 0.12, 0.16)
MARGINS = (1.25, 1.06, 1.02, 1.01, 1.005)
WIDE_MARGINS = (1.45, 1.12, 1.05, 1.02, 1.01, 1.01, 1.01, 1.01)
THOROUGH = 32  # nodes. From here on, and always for Uplift-Van, walkers get wide margins and also step diagonally.


class Found(NamedTuple):
    """For each sample its critical plane."""

    factor_of_safety: Array
    plane: Array  # (samples, 7), as in `kernel.arrays.Plane`


@dataclass(frozen=True, eq=False)
class Search:
    """Where planes may enter and exit, and how finely they are tried. With a `given` plane, that alone is tried."""

    ground: Ground
    uplift_van: bool
    limit_exit_angle: bool
    entry: Limits
    exit: Limits
    minimum_depth: float
    minimum_length: float
    nodes: int
    slices: int
    given: Array | None = None
    slice_width: float = 0.0

    def critical(self, conditions: Conditions, samples: int) -> Found:
        """The least factor of safety of each sample; it does not depend on the other samples."""
        from .kernel.walks import find_critical

        factors, planes = np.empty(samples), np.full((samples, 7), np.nan)
        if self.given is not None:
            for i in range(samples):
                factors[i : i + 1], planes[i : i + 1] = self.factors(conditions.sample(i), self.given[None])
        else:
            shared = (self.rules, self.effort, self._scratch())
            memory = np.empty((self.nodes**2 // 4, 2)), np.empty((self.nodes // 2, 7)), np.empty((3, 7))
            for i in range(samples):
                factors[i] = find_critical((self.ground, conditions.sample(i), *shared), *memory, planes[i])
        return Found(factors, planes)

    def factors(self, conditions: Conditions, planes: Array) -> tuple[Array, Array]:
        """Of one sample on planes given by centres and tangent level: their factors, and the planes with their ends."""
        from .kernel.walks import solve_given

        factors, whole = np.empty(len(planes)), np.zeros((len(planes), 7))
        whole[:, :5] = planes[:, :5]
        solve_given(self.ground, conditions, self.rules, self._scratch(), self.slices, whole, factors)
        return factors, whole

    def is_admissible(self, plane: Array) -> bool:
        """Whether a plane, given by its centres and tangent level, keeps to the rules."""
        from .kernel.walks import is_admissible

        return is_admissible(self.ground, self.rules, self._scratch(), np.append(plane[:5], [0.0, 0.0]))

    def planes_at(self, positions: Array) -> tuple[Array, Array]:
        """The planes, NaN where there is none; and their depths as a share of their lengths."""
        from .kernel.walks import lay_out

        planes, depths = np.empty((len(positions), 7)), np.empty(len(positions))
        lay_out(self.ground, self.rules, self._scratch(), np.ascontiguousarray(positions), planes, depths)
        return planes, depths

    @cached_property
    def floors(self) -> int:
        """How many there are, the base included."""
        return int(self.ground.base[0, 4])

    @cached_property
    def rules(self) -> Rules:
        bounds = np.array([self.entry, self.exit, (0, self.floors), (FLATTEST_ARC, 1), (FLATTEST_ARC, 1)], dtype=float)
        return Rules(
            self.uplift_van, self.limit_exit_angle, self.minimum_depth, self.minimum_length, self.slice_width, bounds
        )

    @cached_property
    def effort(self) -> Effort:
        seeds, planes = self._seeds()
        thorough = self.nodes >= THOROUGH or self.uplift_van
        margins = WIDE_MARGINS[: None if self.nodes >= THOROUGH else len(MARGINS)] if thorough else MARGINS
        return Effort(
            seeds=seeds,
            planes=planes,
            moves=self._moves(thorough),
            stops=np.union1d(self.ground.breaks, outcrops(self.ground)),
            nearby=NEARBY * spacing(self.nodes),
            margins=np.array(margins),
            seed_slices=10 if thorough else 5,
            walk_slices=math.ceil(self.slices / (2 if thorough else 3)),
            slices=self.slices,
        )

    def _moves(self, diagonals: bool) -> Array:
        """Along each axis; and along two at once, which follows a crease or a barrier that lies askew."""
        axes = np.diag(FIRST_STEP)[: 5 if self.uplift_van else 3]
        both = [one + sign * other for one, other in combinations(axes, 2) for sign in (1, -1)] if diagonals else []
        return np.array([sign * move for move in (*axes, *both) for sign in (1, -1)])

    def _seeds(self) -> tuple[Array, Array]:
        """Through each pair of ends a plane on every floor, and more between floors that lie far apart."""
        pairs = pairs_of_ends(self.ground, self.entry, self.exit, self.nodes, self.minimum_depth)
        seeds = np.empty((len(pairs), self.floors + 1, 5))
        seeds[..., :2], seeds[..., 2], seeds[..., 3:] = pairs[:, None], np.arange(self.floors + 1), BULGES[0]
        depths = self.planes_at(seeds.reshape(-1, 5))[1].reshape(seeds.shape[:2])
        thickness, gap = np.nan_to_num(np.diff(depths, axis=1)), GAP * spacing(self.nodes)
        counts = np.ceil(thickness / gap - 1e-6).astype(int)
        chosen = [seeds[(counts.sum(axis=1) == 0) | (depths[:, 0] > gap / 4), 0]]
        for step in range(counts.max(initial=0)):
            share = step / np.maximum(counts, 1)
            useful = (counts > step) & (depths[:, 1:] - share * thickness < DEEPEST_SEED)
            chosen.append(seeds[:, 1:][useful] - np.outer(share[useful], [0, 0, 1, 0, 0]))
        every = np.concatenate(chosen)
        shapes = BULGES if self.uplift_van else BULGES[:1]
        every = np.concatenate([np.column_stack([every[:, :3], np.tile(each, (len(every), 1))]) for each in shapes])
        planes, _ = self.planes_at(every)
        exists = np.isfinite(planes[:, 0])
        return np.ascontiguousarray(every[exists]), planes[exists]

    def _scratch(self) -> Scratch:
        ground = self.ground
        most = (
            self.slices + 20 + len(ground.breaks) + 5 * sum(map(len, (ground.floors, ground.barriers, ground.surface)))
        )
        if self.slice_width:
            most += 2 * len(ground.knots) + math.ceil(np.ptp(ground.knots) / self.slice_width)
        per_slice = np.empty(most), np.empty((most, 5)), np.empty((most, 3))
        return Scratch(*per_slice, np.empty(self.floors + 1), np.full(2, np.nan))
