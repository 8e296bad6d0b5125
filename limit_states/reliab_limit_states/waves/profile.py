"""The outer face of a dike: slopes, berms and their roughness."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliab import InputError
from reliab.extend import Array
from reliab.water.local import Approach, read_profile
from reliab_limit_states.waves.formulas import Values

STEEPEST_BERM = 1 / 15  # tangent; TAW 2002
GENTLEST_SLOPE = 1 / 8
_ROUNDING = 0.0025  # in a tangent, as in DikesOvertopping: a berm drawn at 1:15 in rounded coordinates is still one


class Berm(NamedTuple):
    """A stretch no steeper than 1:15, from its seaward to its landward edge, in metres."""

    bottom: float
    top: float
    width: float
    roughness: float

    @property
    def level(self) -> float:
        """The level of its middle, at which the formulas take it to be horizontal."""
        return (self.bottom + self.top) / 2


@dataclass(frozen=True, eq=False)
class PlainSlope:
    """One slope without end, on which everything has a closed form. Each value may be an array.

    Args:
        slope: Its cotangent: 3 for 1:3.
        roughness: The factor γf: 1 for grass and asphalt.
        toe_level: In m+NAP. Waves are no higher than the water at the toe is deep.
        normal: The nautical direction in degrees that head-on waves come from.
    """

    slope: Values = 3.0
    roughness: Values = 1.0
    toe_level: Values = -np.inf
    normal: Values = 0.0

    berms: ClassVar[tuple[Berm, ...]] = ()
    gentle_stretches: ClassVar[tuple[tuple[float, float, Profile], ...]] = ()
    approach: ClassVar[None] = None

    def __post_init__(self) -> None:
        # Only fixed values are refused: the tail of a distribution may go anywhere.
        if np.ndim(self.slope) == 0 and not 0 < self.slope < np.inf:
            raise InputError(f"the slope is {self.slope}. Give its cotangent, such as 3 for a slope of 1:3.")
        if np.ndim(self.roughness) == 0:
            _checked_roughness(float(self.roughness), 1)


@dataclass(frozen=True)
class Profile:
    """The outer face from the toe upwards. Its last slope continues as high as a crest is sought.

    Args:
        points: (x, level) pairs in m and m+NAP, with x increasing landward.
        roughness: The factor γf of each segment, or one for all: 1 for grass and asphalt.
        normal: The nautical direction in degrees that head-on waves come from.
        approach: A dam or a foreshore in front of the dike. The waves that you give are then those seaward of it.

    Examples:
        >>> Profile([(0, -2), (24, 4), (28, 4), (34, 6)]).berms[0].width
        4.0
    """

    points: Sequence[Sequence[float]]
    roughness: float | Sequence[float] = 1.0
    normal: float = 0.0
    approach: Approach | None = None

    def __post_init__(self) -> None:
        points = _checked_points(self.points)
        roughness = _checked_roughness(self.roughness, len(points) - 1)
        object.__setattr__(self, "points", tuple(map(tuple, points.tolist())))
        object.__setattr__(self, "roughness", tuple(roughness.tolist()))

    @classmethod
    def read(cls, path: str | PathLike[str]) -> Profile:
        """The profile in a .prfl file of Hydra-NL, with its roughness, normal, dam and foreshore."""
        file = read_profile(path)
        if file.sheet_pile:
            raise InputError(
                f"{path} is a sheet pile wall (DAMWAND). The formulas for run-up and overtopping need a slope."
            )
        try:
            return cls(file.points, file.roughness, file.normal, file.approach)
        except InputError as error:
            raise InputError(f"{path}: {error} Hydra-NL asks the same.") from None

    @property
    def toe_level(self) -> float:
        """The level of the first point, in m+NAP."""
        return self.points[0][1]

    @cached_property
    def tangents(self) -> Array:
        """The gradient of each segment."""
        run, rise = np.diff(self.points, axis=0).T
        return rise / run

    @cached_property
    def is_berm(self) -> NDArray[np.bool_]:
        """Which segments are berms."""
        flat = self.tangents <= STEEPEST_BERM + _ROUNDING
        flat[[0, -1]] = False
        return flat

    @cached_property
    def berms(self) -> tuple[Berm, ...]:
        """The berms from the toe upwards; adjoining flat segments form one, of their mean gradient and roughness."""
        x, level = np.transpose(self.points)
        edges = np.flatnonzero(np.diff(self.is_berm)).reshape(-1, 2) + 1
        rough_x = np.append(0, np.cumsum(np.diff(x) * self.roughness))
        bottom, top = level[edges].T
        width = np.diff(x[edges]).ravel()
        roughness = np.diff(rough_x[edges]).ravel() / width
        return tuple(Berm(*row) for row in np.column_stack([bottom, top, width, roughness]).tolist())

    @cached_property
    def gentle_stretches(self) -> tuple[tuple[float, float, Profile], ...]:
        """The bottom and top of each inner segment between 1:8 and 1:15, with the profile up to the slope below it."""
        is_slope = self.tangents >= GENTLEST_SLOPE / 1.001
        stretches = []
        for segment in np.flatnonzero(~is_slope[:-1] & ~self.is_berm[:-1]).tolist():
            for slope in np.flatnonzero(is_slope[:segment])[-1:]:
                below = Profile(self.points[: slope + 2], np.asarray(self.roughness)[: slope + 1].tolist())
                stretches.append((self.points[segment][1], self.points[segment + 1][1], below))
        return tuple(stretches)


Dike = PlainSlope | Profile


def _checked_points(given: Sequence[Sequence[float]]) -> Array:
    expected = "a profile is a list of two or more [x, level] points, such as [[0, -2], [24, 6]]."
    try:
        points = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(expected) from None
    if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
        raise InputError(expected)
    run, rise = np.diff(points, axis=0).T
    if (wrong := np.flatnonzero((run <= 0) | (rise < 0))).size:
        x, level = points[wrong[0] + 1]
        raise InputError(
            f"profile point {wrong[0] + 2} (x = {x:g}, level = {level:g}) does not lie landward of the one "
            "before it and at least as high. List the points from the toe up to the outer crest line."
        )
    flattest = STEEPEST_BERM * 1.001 if len(run) > 1 else 0
    if rise[0] / run[0] <= flattest:
        raise InputError(
            "the profile begins with a flat stretch. Begin it at the toe of the slope, "
            "and describe the ground in front of it as a foreshore."
        )
    if rise[-1] / run[-1] <= flattest:
        raise InputError("the profile ends with a flat stretch. End it at the outer crest line.")
    return points


def _checked_roughness(given: float | Sequence[float], segments: int) -> Array:
    try:
        roughness = np.broadcast_to(np.array(given, dtype=float), segments)
    except (TypeError, ValueError):
        raise InputError(f"give one roughness factor, or one for each of the profile's {segments} segments.") from None
    if not ((roughness > 0) & (roughness <= 1)).all():
        raise InputError(f"the roughness is {given}. Give factors above 0 and at most 1 (smooth).")
    return roughness
