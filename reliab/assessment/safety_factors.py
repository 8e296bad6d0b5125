"""The semi-probabilistic rule for piping: from safety factors to the reliability index, and back.

The factors follow from characteristic values. The Dutch WBI 2017 calibrated, for each sub-mechanism,

    factor = A exp(B β − C β_norm),      β_norm = −Φ⁻¹(norm)
"""

import math

from scipy.special import ndtri

from reliab.base.errors import InputError

_CALIBRATION = {"uplift": (0.48, 0.46, 0.27), "heave": (0.37, 0.48, 0.30), "sellmeijer": (1.04, 0.37, 0.43)}  # A, B, C
SUB_MECHANISMS = tuple(_CALIBRATION)


def piping_beta(
    norm: float, *, uplift: float | None = None, heave: float | None = None, sellmeijer: float | None = None
) -> float:
    """The reliability index per year of a cross-section: β = (ln(factor / A) + C β_norm) / B.

    Piping needs all three sub-mechanisms, so the largest β of those given counts.

    Args:
        norm: The trajectory's probability per year, at which the water level was taken.
        uplift: The safety factor. A negative or infinite one means that there is no load, and gives an infinite β.
        heave: Likewise.
        sellmeijer: Likewise, for backward erosion.

    Examples:
        >>> round(piping_beta(1 / 10_000, uplift=0.7, heave=0.5, sellmeijer=1.04), 2)
        4.32
    """
    given = dict(zip(SUB_MECHANISMS, (uplift, heave, sellmeijer), strict=True))
    betas = [_beta(name, factor, _beta_of(norm)) for name, factor in given.items() if factor is not None]
    if not betas:
        raise InputError(f"give the safety factor of at least one of {', '.join(SUB_MECHANISMS)}.")
    return max(betas)


def piping_factors(norm: float, beta: float) -> dict[str, float]:
    """The safety factors A exp(B β − C β_norm) that stand for a reliability index. Reaching one of them is enough.

    Args:
        norm: The trajectory's probability per year.
        beta: The reliability index per year that the cross-section needs; see `requirement`.

    Examples:
        >>> {name: round(factor, 2) for name, factor in piping_factors(1 / 10_000, 4.32).items()}
        {'uplift': 1.28, 'heave': 0.96, 'sellmeijer': 1.04}
    """
    return {name: a * math.exp(b * beta - c * _beta_of(norm)) for name, (a, b, c) in _CALIBRATION.items()}


def _beta(name: str, factor: float, beta_of_norm: float) -> float:
    a, b, c = _CALIBRATION[name]
    if math.isnan(factor):
        raise InputError(f"the safety factor for {name} should be a number, not nan.")
    if factor <= 0:
        return math.inf if factor else -math.inf
    return (math.log(factor / a) + c * beta_of_norm) / b


def _beta_of(norm: float) -> float:
    if not 0 < norm < 1:
        raise InputError(f"the norm should be a probability per year between 0 and 1, such as 1/10000, not {norm:g}.")
    return -float(ndtri(norm))
