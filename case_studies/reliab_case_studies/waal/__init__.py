"""The Waal dike of Keuning and Kooyman: discharge waves, and run-up that persists from day to day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import reliab
from reliab.cases import Case, Check
from reliab.extend import Table

_FOLDER = Path(__file__).parent
_CRESTS = (14.2, 14.6, 15.0, 15.4, 15.8, 16.2)
_AGREES = 0.03

_TABLE_2 = (0.0037, 0.0188, 0.0617, 0.1275, 0.2484, 0.4444, 0.7095)  # its column for a crest at 15.0
# Failures per 100,000 years, for as many of the highest crests as there are figures.
_TABLE_3 = (2080, 1059, 504, 227, 98, 40)
_TABLE_4 = (1989, 1012, 480, 216, 93, 38)
_TABLE_5 = {11.8: (2663, 1320, 613, 270, 114, 43), 12.6: (666, 324, 150, 66, 28), 13.0: (174, 85, 38, 16)}
_FINER = {"step": 0.2, "trend": (0.1, 0.3)}  # as in Keuning and Kooyman's formula 4.30

_SHORT_WAVES = (
    "The report's table departs from its own model in two ways. Its first day has the residual alone, where section "
    "4.3 asks for the stationary run-up; and waves of five days or more count their last day but one twice. With "
    "both, the table reproduces. Simulation agrees with the figures computed here."
)
_INHERITED = (
    "The report leaves out the waves that pass the crest, and its two departures in table 2 carry over. With all "
    "three, these figures reproduce within 3% plus their rounding."
)
_EXTRAPOLATED = (
    "The report does not give its frequency of peaks below 12.2; here table 1 is continued. At 16.2 its classes of "
    "run-up, which end at 4 m, no longer reach the crest from the lowest waves."
)


def _solved(problem: reliab.Problem, crest: float, **options: Any) -> reliab.Result:
    return reliab.solve(problem.with_values({"crest_level": crest}), "markov", **options)


def _check(quantity: str, published: float, computed: float | None, note: str) -> Check:
    check = Check(quantity, published, computed, relative=_AGREES)
    return check if check.agrees else replace(check, note=note)


def checks() -> Iterator[Check]:
    problem = reliab.load(_FOLDER / "problem.toml")

    def row(table: str, figures: Sequence[int], note: str, **options: Any) -> Iterator[Check]:
        for crest, figure in zip(_CRESTS[-len(figures) :], figures, strict=True):
            computed = _solved(problem, crest, **options).frequency
            yield _check(f"{table}, crest {crest:.1f}, per year", figure / 1e5, computed, note)

    yield from row("table 3", _TABLE_3, "", step=0.4)
    waves = _solved(problem, 15.0, step=0.4).trace["waves"]
    for number, (figure, wave) in enumerate(zip(_TABLE_2, waves, strict=False)):
        yield _check(f"table 2, crest 15.0, {2 * number + 1}-day wave", figure, wave["probability"], _SHORT_WAVES)
    yield from row("table 4", _TABLE_4, _INHERITED, **_FINER)
    for level, figures in _TABLE_5.items():
        note = _EXTRAPOLATED if level < 12.2 else _INHERITED
        yield from row(f"table 5, reference {level:.1f}", figures, note, reference_level=level, **_FINER)


def tables() -> Iterator[Table]:
    classed, continuous = (reliab.load(_FOLDER / name) for name in ("problem.toml", "continuous.toml"))
    forgetful = continuous.with_values({"run_up.rho": 0})
    precision, persistence = [], []
    for crest in _CRESTS:
        exact = _solved(continuous, crest, tolerance=0.002).frequency
        simulated = reliab.solve(continuous.with_values({"crest_level": crest}), "monte-carlo", cov=0.03)
        assert exact and simulated.interval and continuous.model.events_per_year
        lowest, highest = (end * continuous.model.events_per_year for end in simulated.interval)
        in_classes = _solved(classed, crest, tolerance=0.002).frequency
        precision.append([f"{crest:.1f}", f"{in_classes:.2e}", f"{exact:.2e}", f"{lowest:.2e} to {highest:.2e}"])
        without = (
            _solved(continuous, crest, tolerance=0.002, persistence=False),
            _solved(forgetful, crest, tolerance=0.002),
        )
        persistence.append([f"{crest:.1f}", *(f"{(each.frequency or 0) / exact - 1:+.1%}" for each in without)])
    yield Table(
        "Failures per year with a continuous run-up",
        ["crest", "peaks in classes", "peaks at any level", "the same by monte-carlo, 95%"],
        precision,
    )
    yield Table(
        "The error made by ignoring persistence",
        ["crest", "independent days, same daily run-up", "ρ = 0, same residual"],
        persistence,
    )


CASE = Case(
    "The Waal dike: discharge waves, and run-up that persists from day to day",
    "Keuning and Kooyman, Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en gekorreleerde "
    "golfoplopen",
    _FOLDER,
    checks,
    tables,
)
