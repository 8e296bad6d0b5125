"""Piping in one cross-section: the fragility curves that HKV publishes with its program probabilistic_piping."""

from collections.abc import Iterator
from pathlib import Path

from scipy.special import ndtri

import reliab
from reliab.cases import Case, Check
from reliab.extend import Table

_FOLDER = Path(__file__).parent
_PUBLISHED = {  # the probability by FORM, at a water level in m+NAP
    "uplift": {0: 2.156e-4, 1: 0.07687, 2: 0.5178, 3: 0.8785},
    "heave": {0: 0.03127, 1: 0.5346, 2: 0.9203},
    "erosion": {3: 4.757e-13, 4: 6.295e-9, 6: 5.917e-4, 8: 0.1033, 10: 0.6477},
}
_STOPS_EARLY = 0.02  # in β: HKV ends its FORM iterations at a coarser tolerance


def checks() -> Iterator[Check]:
    for name, curve in _PUBLISHED.items():
        problem = reliab.load(_FOLDER / "problem.toml", {"limit_state.name": f"piping-{name}"})
        for level, probability in curve.items():
            beta = reliab.solve(problem.with_values({"water_level": level}), "form").beta
            yield Check(f"β of {name} at {level} m+NAP", -ndtri(probability), beta, tolerance=_STOPS_EARLY)


def tables() -> list[Table]:
    return [reliab.solve(reliab.load(_FOLDER / "problem.toml")).members_table()]


CASE = Case(
    "Piping under a river dike: uplift, heave and backward erosion",
    "HKV, the test case of the program probabilistic_piping",
    _FOLDER,
    checks,
    tables,
)
