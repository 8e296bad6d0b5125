"""The force of a wave spectrum on a vertical door, by linear wave theory.

Van Beurden and Robben (1987), sections 4.3.4 and 4.3.6 and appendices C and D.2. Heights and depths are in
metres above the bottom, forces in kN per metre of door.

A wave of unit height and frequency f pushes with ρg (a A(f) + b). Here a = (1 + Kr)/2 is its amplitude at
the door, A the height integral of its pressure profile below the still water level, and b the part above.
The variance of the force is the sum over 40 frequencies of that force squared times the spectrum. Only the
sums of A⁰, A¹ and A² are costly, and for one door they depend on nothing but the depth and the place of
the peak among the frequencies. So they are tabulated once per door.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from reliab.extend import Array

GRAVITY = 9.81  # m/s²
WATER_WEIGHT = 1.025 * GRAVITY  # kN/m³, sea water on both sides of the door (section 4.1)

RISING_POWER = 3.95  # the spectrum goes with this power of the frequency below its peak (appendix C)
FALLING_POWER = -2.5  # and with this power above it
BANDS = 40
FREQUENCIES = np.arange(1, BANDS + 1) / BANDS  # Hz
BAND_WIDTHS = np.append(np.ones(BANDS - 1), 0.5) / BANDS  # Hz, the trapezium rule from 0 to 1 Hz

_CELL = 0.2  # m of depth under one cubic; the force is then right to 1e-7 at peak periods over 5 s
_SHALLOWEST = 5.0  # m, where the table ends: cubics fit badly towards zero depth
_CELLS_BELOW_TOP, _CELLS_ABOVE_TOP = 75, 50
_BLOCK = 2048  # points at a time, so that the work arrays stay in the processor's cache


def wave_number(frequency: Array, depth: Array) -> Array:
    """Solve the dispersion relation (2πf)² = g k tanh(k d) for k, in rad/m."""
    deep = (2 * np.pi * frequency) ** 2 / GRAVITY * depth
    kd = deep / np.sqrt(np.tanh(deep))  # Eckart's estimate, within 5%
    for _ in range(3):  # Newton's method takes that to rounding error
        tanh = np.tanh(kd)
        kd = kd - (kd * tanh - deep) / (tanh + kd * (1 - tanh**2))
    return kd / depth


def pressure_profile(k: Array, depth: Array, height: Array) -> Array:
    """cosh(k z)/cosh(k d), in a form that cannot overflow below the water level."""
    return (np.exp(k * (height - depth)) + np.exp(-k * (height + depth))) / (1 + np.exp(-2 * k * depth))


def profile_integral(k: Array, depth: Array, door_height: Array) -> Array:
    """A = sinh(k z)/(k cosh(k d)): the pressure profile integrated up to the top z of the wetted door."""
    wetted = np.minimum(depth, door_height)
    return -np.exp(k * (wetted - depth)) * np.expm1(-2 * k * wetted) / (k * (1 + np.exp(-2 * k * depth)))


def significant_wave_force(
    wave_height: Array, peak_period: Array, depth: Array, door_height: Array, reflection: Array
) -> Array:
    """Four times the standard deviation of the wave force, in kN/m. The peak period is at least 1 s."""
    peak = 1 / peak_period
    amplitude = (1 + reflection) / 2
    dry = np.clip(door_height - depth, 0.0, 1.0)  # m of door that the unit wave reaches above the water
    above_water = dry * (amplitude - dry / 2)

    # The spectrum is taken as 1 at its peak, and scaled at the end so that its area is (Hs/4)².
    rising, falling = _band_sums(depth, door_height, peak)
    falling_scale = peak**-FALLING_POWER
    sum_0, sum_1, sum_2 = rising * peak**-RISING_POWER + falling * falling_scale
    variance = amplitude**2 * sum_2 + 2 * amplitude * above_water * sum_1 + above_water**2 * sum_0
    area = peak / (RISING_POWER + 1) + (falling_scale - peak) / (FALLING_POWER + 1)
    return WATER_WEIGHT * wave_height * np.sqrt(np.maximum(variance, 0.0) / area)


def _band_sums(depth: Array, door_height: Array, peak: Array) -> Array:
    """Σ Δf fⁿ Aᵖ, indexed by flank of the spectrum, by p = 0, 1, 2, and then like the arguments."""
    one_door = np.size(door_height) == 1 or (np.size(door_height) > 1 and np.ptp(door_height) == 0)
    shape = np.broadcast_shapes(np.shape(depth), np.shape(door_height), np.shape(peak))
    depth, door_height, peak = (np.broadcast_to(x, shape).ravel() for x in (depth, door_height, peak))
    bands_below_peak = np.fmin(peak * BANDS, BANDS).astype(np.intp)

    sums = np.empty((2, 3, depth.size))
    for start in range(0, depth.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        method = _interpolated_sums if one_door else _direct_sums
        sums[..., block] = method(depth[block], door_height[block], bands_below_peak[block])
    return sums.reshape(2, 3, *shape)


def _terms(depth: Array, door_height: Array) -> tuple[Array, Array]:
    """Δf fⁿ Aᵖ for the rising and for the falling flank, indexed by p, point and frequency."""
    depth, door_height = depth[:, None], door_height[:, None]
    integral = profile_integral(wave_number(FREQUENCIES, depth), depth, door_height)
    powers = BAND_WIDTHS * np.stack([np.ones_like(integral), integral, integral**2])
    return powers * FREQUENCIES**RISING_POWER, powers * FREQUENCIES**FALLING_POWER


def _direct_sums(depth: Array, door_height: Array, bands_below_peak: NDArray[np.intp]) -> Array:
    rising, falling = _terms(depth, door_height)
    below = np.arange(BANDS) < bands_below_peak[:, None]
    return np.stack([(rising * below).sum(axis=-1), (falling * ~below).sum(axis=-1)])


def _interpolated_sums(depth: Array, door_height: Array, bands_below_peak: NDArray[np.intp]) -> Array:
    """The same from the door's table, and directly at the depths that it does not cover."""
    position = (depth - door_height) / _CELL + _CELLS_BELOW_TOP
    covered = (depth >= _SHALLOWEST) & (position >= 0) & (position < _CELLS_BELOW_TOP + _CELLS_ABOVE_TOP)
    if not covered.any():
        return _direct_sums(depth, door_height, bands_below_peak)

    fraction, cell = np.modf(np.where(covered, position, 0.0))
    row = cell.astype(np.intp) * (BANDS + 1) + bands_below_peak
    c0, c1, c2, c3 = _table(float(door_height[0])).take(row, axis=-1)
    sums = c0 + fraction * (c1 + fraction * (c2 + fraction * c3))
    if not covered.all():
        rest = ~covered
        sums[..., rest] = _direct_sums(depth[rest], door_height[rest], bands_below_peak[rest])
    return sums


@lru_cache(maxsize=8)
def _table(door_height: float) -> Array:
    """Coefficients of the cubics, indexed by degree, flank, p, and cell × number of bands below the peak.

    A has a kink where the water reaches the top of the door, so a cell ends there.
    """
    nodes = np.linspace(0.0, 1.0, 4)
    cells = np.arange(-_CELLS_BELOW_TOP, _CELLS_ABOVE_TOP)
    depth = np.maximum(door_height + _CELL * (nodes[:, None] + cells), _SHALLOWEST - 2 * _CELL).ravel()
    rising, falling = _terms(depth, np.full_like(depth, door_height))

    sums = np.zeros((2, 3, depth.size, BANDS + 1))
    sums[0, ..., 1:] = rising.cumsum(axis=-1)
    sums[1, ..., :-1] = falling[..., ::-1].cumsum(axis=-1)[..., ::-1]
    to_coefficients = np.linalg.inv(np.vander(nodes, increasing=True))
    return np.einsum("dn,fpnr->dfpr", to_coefficients, sums.reshape(2, 3, nodes.size, -1), order="C")
