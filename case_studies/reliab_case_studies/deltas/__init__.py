"""The IJssel and Vecht deltas. The report specifies the model and prints no results; the data are illustrative."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import reliab
from reliab.cases import Case, Check
from reliab.extend import Table, formatted

_SOURCE = "RIZA, the specification of the probabilistic model for the IJssel and Vecht deltas"
_LOCATIONS = ("upstream", "middle", "mouth")
_STORM = 20.0  # m/s
_COARSE: dict[str, Any] = {"resolution": 0.5, "tolerance": 0.25}  # the tables show whole centimetres
_RUNS: dict[str, dict[str, Any]] = {
    "narrower trapezia (kink_width 0.5)": {"discharge.kink_width": 0.5, "lake_level.kink_width": 0.5},
    "wider trapezia (kink_width 1.5)": {"discharge.kink_width": 1.5, "lake_level.kink_width": 1.5},
    "independent peaks": {"s": "independent"},
    "direction independent of lake level": {"wind.lake_levels": False},
    "lake level raised by 0.3 m": {"lake_level.rise": 0.3},
}


def _problem(folder: Path, location: str, values: dict[str, Any] | None = None) -> reliab.Problem:
    return reliab.load(folder / "problem.toml", {"location": location, **(values or {})})


def _level(problem: reliab.Problem, return_period: float) -> float:
    found = reliab.design(problem, "crest_level", "integration", return_period=return_period, **_COARSE)
    return found.value if found.value is not None and found.status == "converged" else float("nan")


def _solved(problem: reliab.Problem, level: float) -> reliab.Result:
    return reliab.solve(problem.with_values({"crest_level": level}), "integration", **_COARSE)


def _checks(folder: Path) -> Iterator[Check]:
    problem = _problem(folder, "middle")
    result = _solved(problem, _level(problem, 10))
    yield Check(
        "annual probability at 0.1 a year (7.7)",
        0.096,
        result.extras["annual_probability"],
        tolerance=5e-4,
        note="The report prints no levels. These two figures of its section 7.3 hold for any data.",
    )
    yield Check("frequency of a level that is always exceeded", 6, _solved(problem, -0.5).frequency, tolerance=1e-6)


def _share(result: reliab.Result, breakdown: str, least: float) -> str:
    parts = result.breakdowns[breakdown]
    return f"{sum(part.share for part in parts if float(part.label.split()[0]) >= least):.0%}"


def _tables(folder: Path, return_period: float, high_discharge: float) -> Iterator[Table]:
    problems = [_problem(folder, location) for location in _LOCATIONS]
    levels = [_level(problem, return_period) for problem in problems]
    results = list(map(_solved, problems, levels))
    failed = [
        sum(part.share for part in each.breakdowns["barrier_state"] if "failed" in part.label) for each in results
    ]
    yield Table(
        f"Illustrative water levels for {return_period:g} years, and the circumstances when they are exceeded",
        ["", *_LOCATIONS],
        [
            ["water level (m+NAP)", *(f"{level:.2f}" for level in levels)],
            [f"discharge above {high_discharge:g} m³/s", *(_share(r, "discharge", high_discharge) for r in results)],
            [f"wind above {_STORM:g} m/s", *(_share(r, "wind_speed", _STORM) for r in results)],
            ["barrier failed", *(f"{share:.1%}" for share in failed)],
            ["demands on the barrier a year", *(formatted(r.extras["closing_frequency"], ".1f") for r in results)],
        ],
    )
    rows = [
        [
            name,
            *(
                f"{_level(_problem(folder, location, values), return_period) - level:+z.2f}"
                for location, level in zip(_LOCATIONS, levels, strict=True)
            ),
        ]
        for name, values in _RUNS.items()
    ]
    yield Table("Sensitivity: change of the illustrative water level (m)", ["", *_LOCATIONS], rows)


def _case(river: str, return_period: float, high_discharge: float) -> Case:
    folder = Path(__file__).parent / river.lower()
    title = f"The {river} delta: discharge, lake level, wind and the Ramspol barrier (illustrative data)"
    return Case(
        title, _SOURCE, folder, partial(_checks, folder), partial(_tables, folder, return_period, high_discharge)
    )


IJSSEL = _case("IJssel", 2000, 2000)
VECHT = _case("Vecht", 1250, 400)
