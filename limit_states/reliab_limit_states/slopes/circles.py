"""Slip circles through two points of the surface, and their slices.

A circle is given by the x of its exit (on the water side), the x of its entry (on the land side)
and its half angle: half the angle that the arc spans at the centre. Between the same two points a
larger half angle is a deeper arc. Every function takes whole arrays of circles.
"""

from typing import NamedTuple

import numpy as np

from reliab.extend import Array, Mask

from .section import TOUCHING, CrossSection, level

FLATTEST = np.radians(1.0)  # the least half angle: the arc is all but a plane
SHORTEST = 1e-2  # m between exit and entry


class Chords(NamedTuple):
    """The straight lines from exit to entry."""

    x: Array  # of the middle
    z: Array
    half_length: Array
    cos: Array  # of the inclination
    sin: Array

    @classmethod
    def between(cls, section: CrossSection, exit_x: Array, entry_x: Array) -> "Chords":
        exit_z, entry_z = level(section.surface, exit_x), level(section.surface, entry_x)
        run, rise = np.maximum(entry_x - exit_x, SHORTEST), entry_z - exit_z
        length = np.sqrt(run**2 + rise**2)
        return cls((exit_x + entry_x) / 2, (exit_z + entry_z) / 2, length / 2, run / length, rise / length)

    def circle(self, half_angle: Array) -> tuple[Array, Array, Array]:
        """Centre x, centre level and radius."""
        offset = self.half_length / np.tan(half_angle)
        radius = np.sqrt(offset**2 + self.half_length**2)
        return self.x - offset * self.sin, self.z + offset * self.cos, radius

    def half_angle_touching(self, points: Array) -> Array:
        """The half angle at which a deepening arc first touches a line; 0 if the chord cuts the line."""
        along, across = self._local(points)
        # On each segment P + t V, the point where an arc through both ends of the chord is tangent.
        p, q, vp, vq = along[:-1], across[:-1], np.diff(along, axis=0), np.diff(across, axis=0)
        slack = (2 * (p * vp + q * vq) * q - (p**2 + q**2 - self.half_length**2) * vq) / (vp**2 + vq**2)
        root = np.sqrt(np.maximum(q**2 - vq * slack, 0))
        top, divisor = np.where(q < 0, slack, q + root), np.where(q < 0, root - q, -vq)  # no cancellation
        t = np.clip(top / np.where(divisor == 0, 1e-12, divisor), 0, 1)
        along, across = np.concatenate([along, p + t * vp]), np.concatenate([across, q + t * vq])
        cut = ((across >= 0) & self._spans(points[:, 0], t)).any(axis=0)
        for end in (-self.half_length, self.half_length):
            cut |= level(points, self.x + end * self.cos) >= self.z + end * self.sin
        return np.where(cut, 0.0, self._half_angle_through(along, across, otherwise=np.pi).min(axis=0))

    def half_angle_clearing(self, points: Array) -> Array:
        """The least half angle at which the arc stays under every bend of a line."""
        between = np.abs(points[:, :1] - self.x) < self.half_length * self.cos - TOUCHING
        return (between * self._half_angle_through(*self._local(points), otherwise=0.0)).max(axis=0)

    def _spans(self, x: Array, t: Array) -> Mask:
        """Which of a line's bends, and of the points at t along its segments, lie between the ends."""
        bends = np.broadcast_to(x[:, None], (len(x), len(self.x)))
        every = np.concatenate([bends, bends[:-1] + t * np.diff(x)[:, None]])
        return np.abs(every - self.x) < self.half_length * self.cos

    def _local(self, points: Array) -> tuple[Array, Array]:
        """Coordinates along and across each chord, shaped (points, chords)."""
        x, z = points[:, :1] - self.x, points[:, 1:] - self.z
        return x * self.cos + z * self.sin, z * self.cos - x * self.sin

    def _half_angle_through(self, along: Array, across: Array, otherwise: float) -> Array:
        """Of the arc through a point under the chord."""
        angle = np.arctan2(-2 * across * self.half_length, self.half_length**2 - along**2 - across**2)
        return np.where(across < 0, angle, otherwise)


def touching(section: CrossSection, chords: Chords, points: Array, lowered: float = 0.0) -> Array:
    """The half angles at which arcs touch a line of the section, or that line lowered."""
    x = section.breakpoints(points)
    return chords.half_angle_touching(np.column_stack([x, level(points, x) - lowered - TOUCHING]))


def layer_limits(section: CrossSection, chords: Chords, minimum_depth: float) -> Array:
    """The half angles between which an arc bottoms out in each layer, shaped (layers + 1, chords).

    An arc stays under the surface, reaches the minimum depth, does not overhang, and stays above the
    bottom of the lowest layer. Where no arc can, the limits are NaN.
    """
    deep_enough = touching(section, chords, section.surface, minimum_depth)
    least = np.maximum(np.maximum(chords.half_angle_clearing(section.surface), deep_enough), FLATTEST)
    bottoms = [touching(section, chords, bottom) for bottom in section.bottoms]
    most = np.minimum(bottoms[-1], np.arcsin(chords.cos))
    most[(most < least) | (chords.half_length * chords.cos < SHORTEST)] = np.nan
    return np.clip([least, *bottoms], least, most)


class Slices(NamedTuple):
    """The geometry of the slices of many circles. The first axis counts the slices."""

    x: Array  # of the middle of the base
    base: Array  # its level
    width: Array
    rise: Array  # of the base, towards the land
    length: Array  # of the base
    depths: tuple[Array, ...]  # mean height above the base of the surface, and of each bottom but the last
    shares: tuple[Array | float, ...]  # of the base in each layer
    traffic_share: Array | None  # of the width
    daily_level: Array | None  # of the phreatic line, and its response, where the section has them
    response: Array | None
    centre_level: Array
    radius: Array
    entry_x: Array
    entry_level: Array


def cut_slices(section: CrossSection, chords: Chords, half_angle: Array, count: int) -> Slices:
    """Slices of nearly equal angle, so narrow ones where the arc is steep.

    A base that passes from one layer into the next shares itself out between them. The factor of
    safety then varies continuously with the circle, and a search finds no false minima.
    """
    centre_x, centre_z, radius = chords.circle(half_angle)
    inclination = np.arctan2(chords.sin, chords.cos)
    first, last = np.tan((inclination - half_angle) / 2), np.tan((inclination + half_angle) / 2)
    tangent = first + np.multiply.outer(np.linspace(0, 1, count + 1), last - first)  # of half of alpha
    scale = 2 * radius / (1 + tangent**2)
    x, z = centre_x + scale * tangent, centre_z + radius - scale

    width, rise, base = np.diff(x, axis=0), np.diff(z, axis=0), _middle(z)
    ground = level(section.surface, x)
    depths = [np.maximum(np.diff(section.surface_integral(x, ground), axis=0) / width - base, 0)]
    below: Array | float = 1.0  # the share of the base under the previous bottom
    shares: list[Array | float] = []
    for bottom in section.bottoms[:-1]:
        depth = (bottom[0, 1] if len(bottom) == 1 else level(bottom, x)) - z
        under, distance = _middle(np.maximum(depth, 0)), _middle(np.abs(depth))
        share = under / (distance + 1e-12)
        depths.append(np.minimum(under * share, depths[0]))
        shares.append(below - share)
        below = share

    traffic, middle = section.traffic_zone, _middle(x)
    daily_level, response = section.phreatic_shape(middle)
    return Slices(
        x=middle,
        base=base,
        width=width,
        rise=rise,
        length=np.sqrt(width**2 + rise**2),
        depths=tuple(depths),
        shares=(*shares, below),
        traffic_share=None if traffic is None else np.diff(np.clip(x, *traffic), axis=0) / width,
        daily_level=daily_level,
        response=response,
        centre_level=centre_z,
        radius=radius,
        entry_x=x[-1],
        entry_level=z[-1],
    )


def _middle(edges: Array) -> Array:
    return (edges[:-1] + edges[1:]) * 0.5
