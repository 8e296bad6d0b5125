"""The design load on the outer door of the Noordersluis at IJmuiden, as AFDA computed it in 1987."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import reliab
from reliab.cases import Case, Check
from reliab.extend import Table
from reliab_case_studies.noordersluis import published
from reliab_case_studies.noordersluis.published import PRINTOUTS, Printout
from reliab_limit_states.diffraction import cornu_coefficient
from reliab_limit_states.door import pressure_diagram
from reliab_limit_states.door.loads import BOTTOM_LEVEL

_FOLDER = Path(__file__).parent
_STANDARD = 1e-4  # per year
_CHAMBER_LEVELS = (-0.4, 1.0, 2.0, 3.0, 3.5, 4.0)  # m+NAP, from the level of the canal upwards


def _problem(printout: Printout) -> reliab.Problem:
    values = {"door_level": printout.door_level, "strength": printout.strength}
    return reliab.load(_FOLDER / "problem.toml").with_values(values)


def _design_load(problem: reliab.Problem) -> float | None:
    return reliab.design(problem, "strength", "form", probability=_STANDARD).value


def _printout_checks(printout: Printout) -> Iterator[Check]:
    problem = _problem(printout)
    result = reliab.solve(problem, "form")
    door = f"door {printout.door_level:.2f}:"
    yield Check(f"{door} β", printout.beta, result.beta, tolerance=0.003)
    yield Check(f"{door} design load, kN/m", printout.strength, _design_load(problem), tolerance=1.0)
    if result.design_point is None or result.alpha is None:
        return

    for name, (value, _, _, std) in printout.variables.items():
        yield Check(f"{door} {name}", value, result.design_point[name], tolerance=min(0.005, std / 10))
    for name, (_, share, _, _) in printout.variables.items():
        yield Check(f"{door} α² of {name}", share, result.alpha[name] ** 2, tolerance=0.002)
    for name in ("sea_level", "extreme_wave_factor"):  # the others are normal already
        for key, value in zip(("mean", "std"), printout.variables[name][2:], strict=True):
            computed = result.trace["equivalent_normals"][name][key]
            yield Check(f"{door} normal {key} of {name}", value, computed, tolerance=0.005)
    for name, value in printout.intermediates.items():
        # Half the last printed digit, and what the tolerance on the design point carries over.
        yield Check(f"{door} {name}", value, result.intermediates[name], tolerance=0.005, relative=0.003)

    diagram = pressure_diagram(problem, result, np.array(list(printout.pressures)) + BOTTOM_LEVEL)
    for row, (height, (head, wave, total)) in enumerate(printout.pressures.items()):
        # The head is right to 0.005 m of water. The table's wave pressures fall 0.8% short of the printout's
        # own force, and belong to a wave that is 2% shorter than its peak period gives.
        where = f"pressure at {height:g} m"
        yield Check(f"{door} head {where}", head, float(diagram.head[row]), tolerance=0.05)
        yield Check(f"{door} wave {where}", wave, float(diagram.wave[row]), relative=0.015)
        allowed = 0.05 + 0.015 * (total - head)
        yield Check(f"{door} total {where}", total, float(diagram.total[row]), tolerance=allowed)


def checks() -> Iterator[Check]:
    for printout in PRINTOUTS:
        yield from _printout_checks(printout)

    still_water = reliab.load(_FOLDER / "still-water.toml")
    for level, probability in published.STILL_WATER.items():
        computed = reliab.solve(still_water.with_values({"level": level}), "form").probability
        half_digit = 0.05 * 10 ** math.floor(math.log10(probability))
        yield Check(f"table F.1: still water above {level:.2f} m+NAP", probability, computed, tolerance=half_digit)

    yield Check(
        "Cornu diffraction coefficient",
        published.DIFFRACTION_COEFFICIENT,
        float(cornu_coefficient(*published.DIFFRACTION_EDGES)),
        tolerance=0.005,
        note="The report measures a chord on a drawing of the spiral; this is the Fresnel integral. "
        "The load uses neither, but N(0.10, 0.05).",
    )


def tables() -> Iterator[Table]:
    problems = [_problem(printout) for printout in PRINTOUTS]
    yield Table(
        "The probability per year at the published design loads",
        ["door, m+NAP", "strength, kN/m", "FORM", "integration"],
        [
            [
                printout.door_level,
                printout.strength,
                *(reliab.solve(problem, solver).probability for solver in ("form", "integration")),
            ]
            for printout, problem in zip(PRINTOUTS, problems, strict=True)
        ],
    )
    yield Table(
        "The 1e-4 load in kN/m against the chamber level, by FORM (figure 8.1)",
        ["mean chamber level, m+NAP", *(f"door {printout.door_level:.2f}" for printout in PRINTOUTS)],
        [
            [level, *(_design_load(problem.with_values({"chamber_level.mean": level})) for problem in problems)]
            for level in _CHAMBER_LEVELS
        ],
    )


CASE = Case(
    "The load on the outer door of the Noordersluis at IJmuiden",
    "Van Beurden and Robben, Probabilistische randvoorwaarden Noordersluis IJmuiden, TU Delft, 1987",
    _FOLDER,
    checks,
    tables,
)
