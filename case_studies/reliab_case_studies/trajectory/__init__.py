"""An invented dike trajectory, to try `reliab assess` on and to copy."""

from pathlib import Path

import reliab
from reliab.cases import Case
from reliab.extend import Table

_FOLDER = Path(__file__).parent


def tables() -> list[Table]:
    return [reliab.assess(_FOLDER / "trajectory.toml").mechanisms_table()]


CASE = Case(
    "A river dike from its sections to its safety category (illustrative): reliab assess trajectory",
    "Invented for reliab, so there are no published figures",
    _FOLDER,
    tuple,
    tables,
)
