"""The factsheet's requirement on the outer slope, and an illustrative river dike held against it."""

from collections.abc import Iterator
from pathlib import Path

from reliab import Requirement, Scenario, flooding_given_slide, requirement
from reliab.cases import Case, Check
from reliab_limit_states.slopes.loads import REMAINING_DISCHARGE

from .assessment import tables

_NORM = 1 / 10_000  # chapter 4 states 1/1,000, but computes with this too
_LENGTH_EFFECT = 8
_EXCEEDANCE = {9.0: 1 / 5, 10.0: 1 / 50, 11.0: 1 / 500}


def checks() -> Iterator[Check]:
    """Each tolerance is half a unit of the last digit printed."""
    default = requirement(_NORM, _LENGTH_EFFECT)
    yield Check("outer slope: one slide in ... years", 200_000, 1 / default.probability, tolerance=0.5)
    yield from _factors("outer slope", default, 4.42, 1.05, 1.07)

    inner = requirement(_NORM, _LENGTH_EFFECT, conditional=1)
    yield Check("inner slope: one slide in ... years", 2_000_000, 1 / inner.probability, tolerance=0.5)
    slip = "The factsheet's own formula gives 0.15 × 4.89 + 0.41 = 1.14."
    yield from _factors("inner slope", inner, 4.89, 1.12, 1.13, cssm_note=slip)

    erosion = flooding_given_slide([Scenario(1.0, repair_days=14, critical_level=10.0)], _EXCEEDANCE)
    yield Check("erosion: one flood in ... slides", 650, 1 / erosion, tolerance=0.5)
    yield Check(
        "erosion alone: one slide in ... years",
        3000,
        1 / requirement(_NORM, _LENGTH_EFFECT, conditional=erosion).probability,
        tolerance=500,
    )
    conditional = flooding_given_slide([Scenario(0.2, repair_days=14, critical_level=10.0)], _EXCEEDANCE)
    sharpened = requirement(_NORM, _LENGTH_EFFECT, conditional=conditional)
    yield Check("sharpened: one slide in ... years", 600, 1 / sharpened.probability, tolerance=50)
    yield from _factors("sharpened", sharpened, 2.94, 0.86, 0.85)
    yield Check("Rhine ten days after 16,750 m³/s", 3853, REMAINING_DISCHARGE["rhine"] * 16_750, tolerance=0.5)


def _factors(
    name: str, needed: Requirement, beta: float, mohr_coulomb: float, cssm: float, cssm_note: str = ""
) -> Iterator[Check]:
    yield Check(f"{name}: β", beta, needed.beta, tolerance=0.005)
    yield Check(f"{name}: γn, Mohr-Coulomb", mohr_coulomb, needed.damage_factor_mohr_coulomb, tolerance=0.005)
    yield Check(f"{name}: γn, CSSM", cssm, needed.damage_factor_cssm, tolerance=0.005, note=cssm_note)


CASE = Case(
    "Outer-slope stability: the requirement, and an illustrative river dike",
    'Kennisplatform Risicobenadering, "Omgang met buitenwaartse macrostabiliteit", 2018',
    Path(__file__).parent,
    checks,
    tables,
)
