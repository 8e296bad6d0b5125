"""Waves that cross a sloping foreshore: shoaling, refraction, breaking and bottom friction.

The energy flux F = Hrms² cg / 8 falls along the foreshore as dF/dx = −D, with two parts to D:

- breaking, after Janssen and Battjes, *A note on wave energy dissipation over steep beaches* (2007), with the
  breaker height of Ruessink, Walstra and Southgate, *Calibration and verification of a parametric wave model on
  barred beaches* (2003);
- friction, fw (ω Hrms / sinh kd)³ / (6π g).

The formulas and their constants are those that the results of Hydra-NL's dam and foreshore module follow.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import erfc

from reliab.base.values import Array
from reliab.water.local.wave_growth import GRAVITY

BREAKING = 3 * np.sqrt(np.pi) / 16  # D = this · f Hrms³ / d when every wave breaks
FRICTION = 0.0105  # fw
DRY = 0.05  # m; no waves cross water this shallow

_STEP = 0.08  # the largest relative change of the wave height or the depth in a step


class _Wave(NamedTuple):
    """A linear wave in water of some depth."""

    kd: Array
    speed: Array
    group_speed: Array

    @classmethod
    def of(cls, omega: Array, depth: Array) -> "_Wave":
        deep = omega**2 * depth / GRAVITY
        kd = deep / np.sqrt(np.tanh(deep))  # Eckart's approximation, then Newton on kd tanh kd = deep
        for _ in range(2):
            tanh = np.tanh(kd)
            kd = kd - (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
        speed = omega * depth / kd
        return cls(kd, speed, speed * (0.5 + kd / np.sinh(np.minimum(2 * kd, 100))))


def across_foreshore(
    points: Sequence[Sequence[float]], water_level: Array, height: Array, peak_period: Array, angle: Array
) -> tuple[Array, Array]:
    """The significant wave height (m) and the angle to the normal (degrees) at the last of the (x, level) points.

    The arrays are equally long. The height is that of head-on waves, whatever their angle, which follows Snell's law.
    """
    levels = [level for _, level in points]
    wet = np.flatnonzero((water_level - max(levels) > DRY) & (height > 0) & (peak_period > 0))
    level, omega = water_level[wet], 2 * np.pi / peak_period[wet]
    first, last = (_Wave.of(omega, level - bed) for bed in (levels[0], levels[-1]))

    # 1 / (Hrms √cg) is constant without losses, and grows about linearly where all waves break.
    inverse = np.sqrt(2 / first.group_speed) / height[wet]
    for (x0, bed0), (x1, bed1) in pairwise(points):
        inverse = _along(inverse, omega, level - bed0, (bed1 - bed0) / (x1 - x0), x1 - x0)

    at_toe, turned = np.where(np.isnan(water_level + height + peak_period + angle), np.nan, 0.0), angle.copy()
    at_toe[wet] = np.sqrt(2 / last.group_speed) / inverse
    turned[wet] = np.degrees(np.arcsin(np.clip(np.sin(np.radians(angle[wet])) * last.speed / first.speed, -1, 1)))
    return at_toe, turned


def _along(inverse: Array, omega: Array, first_depth: Array, gradient: float, length: float) -> Array:
    """The midpoint method over one straight stretch, each element with steps of its own."""
    inverse, x = inverse.copy(), np.zeros_like(inverse)
    active = np.arange(inverse.size)
    while active.size:
        now, depth = inverse[active], first_depth[active] - gradient * x[active]
        growth = _growth(now, omega[active], depth)
        left = length - x[active]
        step = np.minimum(left, _STEP / (growth / now + abs(gradient) / depth + 1e-12))
        inverse[active] = now + step * _growth(now + growth * step / 2, omega[active], depth - gradient * step / 2)
        x[active] += step
        active = active[step < left]
    return inverse


def _growth(inverse: Array, omega: Array, depth: Array) -> Array:
    """The derivative of 1 / (Hrms √cg) along the foreshore."""
    kd, _, group_speed = _Wave.of(omega, depth)
    ratio = np.minimum((0.29 + 0.76 * kd) * depth * inverse * np.sqrt(group_speed), 30)  # breaker height / Hrms
    broken = erfc(ratio) + 4 / (3 * np.sqrt(np.pi)) * (ratio**3 + 1.5 * ratio) * np.exp(-(ratio**2))
    breaking = BREAKING * omega / (2 * np.pi) * broken / depth
    friction = FRICTION / (6 * np.pi * GRAVITY) * (omega / np.sinh(np.minimum(kd, 50))) ** 3
    return 4 * (breaking + friction) / group_speed**1.5
