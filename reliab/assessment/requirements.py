"""From the norm of a dike trajectory to the requirement on one cross-section.

After Kennisplatform Risicobenadering, "Omgang met buitenwaartse macrostabiliteit" (2018).
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError
from reliab.core.result import Result

OMEGA = 0.04  # the share of the norm for macro-instability in the standard budget
CONDITIONAL = 0.1  # the probability of flooding given a slide, where nothing better is known
SENSITIVE_SHARE = 0.033  # a, for macro-instability
INDEPENDENT_LENGTH = 50.0  # b in m, for macro-instability
SEASON_DAYS = 182.0  # the high-water season: 26 weeks
YEAR_DAYS = 365.25

USUAL = {
    "outer-slope": {"omega": OMEGA, "a": SENSITIVE_SHARE, "b": INDEPENDENT_LENGTH, "conditional": CONDITIONAL},
    "inner-slope": {"omega": OMEGA, "a": SENSITIVE_SHARE, "b": INDEPENDENT_LENGTH, "conditional": 1.0},
    "piping": {"omega": 0.24, "a": 0.4, "b": 300.0, "conditional": 1.0},  # a is 0.9 along the upper rivers
}
"""The standard values of each mechanism."""


@dataclass(frozen=True)
class Requirement:
    """What a cross-section has to meet. `requirement` makes one.

    Attributes:
        flooding_probability: The largest allowed probability per year of flooding by a slide here.
        conditional: The probability of flooding given a slide.
    """

    flooding_probability: float
    conditional: float

    @property
    def probability(self) -> float:
        """The largest allowed probability of a slide per year. At 1, any slope will do."""
        return min(self.flooding_probability / self.conditional, 1.0)

    @property
    def beta(self) -> float:
        """The least allowed reliability index, −Φ⁻¹(probability)."""
        return 0.0 - float(ndtri(self.probability))

    @property
    def damage_factor_mohr_coulomb(self) -> float:
        """γn = 1 + 0.13 (β − 4)."""
        return 1 + 0.13 * (self.beta - 4.0)

    @property
    def damage_factor_cssm(self) -> float:
        """γn = 0.15 β + 0.41."""
        return 0.15 * self.beta + 0.41

    def is_met_by(self, slide_probability: float | Result) -> bool:
        """Whether a cross-section with this probability per year is safe enough. Of a result, that per year counts."""
        if isinstance(slide_probability, Result):
            year = slide_probability.per_year()
            if not year.converged or year.probability is None:
                raise InputError(f"the result has no converged probability per year. {year.message}".strip())
            slide_probability = year.probability
        return _probability(slide_probability, "the probability of a slide") <= self.probability


@dataclass(frozen=True)
class Scenario:
    """One course that events may take after a slide.

    Attributes:
        probability: Of this scenario, given a slide.
        repair_days: The time until an emergency repair makes the dike safe again.
        critical_level: The water level, in m+NAP, that floods the land until then.
    """

    probability: float
    repair_days: float
    critical_level: float

    def __post_init__(self) -> None:
        _probability(self.probability, "the probability of a scenario")
        if not 0 < self.repair_days < math.inf:
            raise InputError(f"the repair time should be a number of days above 0, not {self.repair_days:g}.")


def requirement(
    max_probability: float, length_effect: float, *, omega: float = OMEGA, conditional: float = CONDITIONAL
) -> Requirement:
    """The requirement on a slide in one cross-section: P = max_probability · ω / (N · conditional).

    Args:
        max_probability: The trajectory's norm: its largest allowed probability of flooding per year.
        length_effect: N, 1 or more.
        omega: The share of the norm that this mechanism may use.
        conditional: The probability of flooding given a slide; 1 for the inner slope.

    Examples:
        >>> needed = requirement(1 / 10_000, 8)
        >>> round(1 / needed.probability), round(needed.beta, 2), round(needed.damage_factor_cssm, 2)
        (200000, 4.42, 1.07)
    """
    _probability(max_probability, "the maximum probability of flooding")
    _probability(omega, "omega, the mechanism's share of the norm,")
    _probability(conditional, "the probability of flooding given a slide")
    if not 1 <= length_effect < math.inf:
        raise InputError(
            f"the length effect should be 1 or more, not {length_effect:g}: "
            "a trajectory is no safer than one of its cross-sections."
        )
    return Requirement(max_probability * omega / length_effect, conditional)


def length_effect(length: float, a: float = SENSITIVE_SHARE, b: float = INDEPENDENT_LENGTH) -> float:
    """N = 1 + a L / b. The defaults are those for macro-instability.

    Args:
        length: L, of the trajectory, in m.
        a: The share of that length which is sensitive to the mechanism.
        b: The length of an independent stretch, in m.

    Examples:
        >>> round(length_effect(10_000), 1)
        7.6
    """
    _probability(a, "a, the sensitive share of the trajectory,")
    for name, metres in (("the length of the trajectory", length), ("b", b)):
        if not 0 < metres < math.inf:
            raise InputError(f"{name} should be a number of metres above 0, not {metres:g}.")
    return 1 + a * length / b


def flooding_given_slide(
    scenarios: Iterable[Scenario], exceedance: Mapping[float, float], *, season_days: float = SEASON_DAYS
) -> float:
    """The probability that a high water floods the land before a slide is repaired.

    The sum over the scenarios of probability × (repair time / season) × P(level > critical level).
    Whatever probability the scenarios leave over is taken to end without flooding.

    Args:
        exceedance: The probability per year that each water level is exceeded; log-linear between them.
        season_days: The part of the year in which high waters occur. The slide is taken to fall in it.

    Examples:
        >>> erosion = Scenario(probability=0.2, repair_days=14, critical_level=10.0)
        >>> round(1 / flooding_given_slide([erosion], {9: 1 / 5, 10: 1 / 50, 11: 1 / 500}))
        3250
    """
    scenarios = list(scenarios)
    if not scenarios:
        raise InputError("there is no scenario. Give at least one, or use the default probability of 0.1.")
    if (total := math.fsum(each.probability for each in scenarios)) > 1 + 1e-9:
        raise InputError(
            f"the probabilities of the scenarios sum to {total:.10g}. They exclude each other, "
            "so together they can be at most 1."
        )
    if not 0 < season_days <= 366:
        raise InputError(f"the high-water season should last over 0 and at most 366 days, not {season_days:g}.")
    flooding = 0.0
    for each in scenarios:
        years, rest = divmod(each.repair_days, YEAR_DAYS)
        seasons = years + min(rest / season_days, 1)
        flooding += each.probability * min(seasons * _exceeded(exceedance, each.critical_level), 1)
    return min(flooding, 1.0)


def _exceeded(curve: Mapping[float, float], level: float) -> float:
    """The probability per year that a level is exceeded."""
    rows = sorted(curve.items())
    if not rows or not np.isfinite(list(curve)).all():
        raise InputError("the exceedance curve needs finite water levels, each with its probability per year.")
    for at, probability in rows:
        _probability(probability, f"the probability of exceeding {at:g} m")
    for (lower, often), (higher, seldom) in pairwise(rows):
        if seldom > often:
            raise InputError(
                f"the exceedance curve rises from {often:g} at {lower:g} m to {seldom:g} at {higher:g} m. "
                "A higher level cannot be exceeded more often."
            )
    levels, probabilities = zip(*rows, strict=True)
    if not levels[0] <= level <= levels[-1]:
        raise InputError(
            f"the critical level {level:g} m lies outside the exceedance curve ({levels[0]:g} to "
            f"{levels[-1]:g} m). Extend the curve to that level."
        )
    return math.exp(np.interp(level, levels, np.log(probabilities)))


def number_from(text: str) -> float:
    """A number, or a fraction such as 1/10000."""
    top, slash, bottom = text.partition("/")
    if len(bottom.strip().partition(".")[2]) == 3 and bottom.strip().endswith("00"):
        raise InputError(f"in {text}, the point may be meant for thousands. Write it as in 1/10000.")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"'{text}' is no number. Write it as in 0.0001, 1e-4 or 1/10000.") from None


def _probability(value: float, what: str) -> float:
    if not 0 < value <= 1:
        hint = f" For one in {value:g}, write 1/{value:g}." if 2 <= value < math.inf else ""
        raise InputError(f"{what} should be above 0 and at most 1, not {value:g}.{hint}")
    return value
