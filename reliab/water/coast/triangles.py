"""The local water level from the sea level at three stations (Dutch: triangulaire interpolatie).

The stations and regions of the Western Scheldt and the Wadden Sea are those of TNO report
2003-CI-R0032, section 2.3. Those of the Holland coast are the ones that pydra-core uses.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliab.base.errors import InputError, unknown
from reliab.base.values import Array, Columns
from reliab.core.site import Site

# A location may lie outside its triangle, but its level must not rest on much larger weights than
# those of the report's farthest location (Bath: 1.6).
_USUAL_WEIGHT, _LARGEST_WEIGHT = 2.0, 3.0


@dataclass(frozen=True)
class Station:
    """A point (RD coordinates, m) with the sea level ``sea_level_<name>``.

    A virtual station bears the name of the real one whose level it repeats; it only tilts the plane.
    """

    name: str
    x: float
    y: float


@dataclass(frozen=True)
class Triangle(Site):
    """Site part: ``water_level`` at (x, y) on the plane through three stations, plus ``correction`` (m).

    Examples:
        >>> halfway = Triangle.in_region("western-scheldt", x=44765, y=385090)
        >>> {name: round(weight, 3) for name, weight in halfway.weights.items()}
        {'vlissingen': 0.5, 'hansweert': 0.5}
    """

    stations: tuple[Station, Station, Station]
    x: float
    y: float
    correction: float = 0.0

    def __post_init__(self) -> None:
        if not max(map(abs, self.weights.values())) <= _LARGEST_WEIGHT:
            raise InputError(
                f"The location ({self.x:g}, {self.y:g}) lies too far from the stations "
                f"{', '.join(self.weights)}. Check the region, and give RD coordinates in metres."
            )

    @classmethod
    def in_region(cls, region: str, x: float, y: float, correction: float = 0.0) -> "Triangle":
        """The triangle that holds at (x, y) in one of the :data:`REGIONS`."""
        if region not in REGIONS:
            raise InputError(unknown("region", region, REGIONS))
        return cls(REGIONS[region](x, y), x, y, correction)

    @cached_property
    def weights(self) -> dict[str, float]:
        """The barycentric coordinates of the location, by station."""
        a, b, c = self.stations
        area = _left_of(a, b, c.x, c.y)
        if area == 0:
            raise InputError("The three stations lie on one line. Add a virtual station beside that line.")
        weights: dict[str, float] = {}
        for station, opposite in ((a, (b, c)), (b, (c, a)), (c, (a, b))):
            weights[station.name] = weights.get(station.name, 0.0) + _left_of(*opposite, self.x, self.y) / area
        return weights

    @property
    def inputs(self) -> tuple[str, ...]:
        """The sea levels that the part needs."""
        return tuple(f"sea_level_{name}" for name in self.weights)

    @property
    def outputs(self) -> tuple[str, ...]:
        return ("water_level",)

    def warnings(self) -> list[str]:
        name, weight = max(self.weights.items(), key=lambda pair: abs(pair[1]))
        far = f"The location lies far outside its triangle: the level at {name} counts {weight:.1f} times."
        return [f"{far} Check the region."] if abs(weight) > _USUAL_WEIGHT else []

    def __call__(self, loads: Columns) -> dict[str, Array]:
        level = np.asarray(self.correction, float)
        for name, weight in zip(self.inputs, self.weights.values(), strict=True):
            level = level + weight * np.asarray(loads[name], float)
        return {"water_level": level}


def _left_of(start: Station, end: Station, x: float, y: float) -> float:
    """Twice the area of (start, end, point); positive if the point lies left of the line."""
    return (end.x - start.x) * (y - start.y) - (end.y - start.y) * (x - start.x)


# Tables 2.2 and 2.3 of the report; the last four as in the Hydra-NL statistics files.
VLISSINGEN = Station("vlissingen", 30480, 385220)
HANSWEERT = Station("hansweert", 59050, 384960)
VLISSINGEN_VIRTUAL = Station("vlissingen", 35480, 393880)
DEN_HELDER = Station("den_helder", 111850, 553230)
DEN_HELDER_VIRTUAL = Station("den_helder", 121850, 553230), Station("den_helder", 111850, 563230)
DEN_OEVER = Station("den_oever", 132030, 549440)
HARLINGEN = Station("harlingen", 156480, 576550)
LAUWERSOOG = Station("lauwersoog", 208850, 602790)
DELFZIJL = Station("delfzijl", 258000, 594430)
HUIBERTGAT = Station("huibertgat", 221990, 621330)
WEST_TERSCHELLING = Station("west_terschelling", 143870, 597420)
OS11 = Station("os11", 23013, 407778)
HOEK_VAN_HOLLAND = Station("hoek_van_holland", 67930, 445000)
IJMUIDEN = Station("ijmuiden", 98430, 497500)
IJMUIDEN_VIRTUAL = Station("ijmuiden", 108133, 495081)

Corners = tuple[Station, Station, Station]


def _western_scheldt(x: float, y: float) -> Corners:
    return VLISSINGEN, HANSWEERT, VLISSINGEN_VIRTUAL


def _wadden_sea(x: float, y: float) -> Corners:
    if _left_of(HUIBERTGAT, LAUWERSOOG, x, y) > 0:  # I: east of that line
        return LAUWERSOOG, DELFZIJL, HUIBERTGAT
    if _left_of(WEST_TERSCHELLING, LAUWERSOOG, x, y) > 0:  # II: north
        return HUIBERTGAT, LAUWERSOOG, WEST_TERSCHELLING
    if _left_of(WEST_TERSCHELLING, HARLINGEN, x, y) > 0:  # III: east
        return HARLINGEN, LAUWERSOOG, WEST_TERSCHELLING
    if _left_of(WEST_TERSCHELLING, DEN_OEVER, x, y) > 0:  # IV: east
        return HARLINGEN, DEN_OEVER, WEST_TERSCHELLING
    if x < DEN_HELDER.x:  # V
        return DEN_HELDER, *DEN_HELDER_VIRTUAL
    return DEN_HELDER, DEN_OEVER, WEST_TERSCHELLING  # VI


def _holland_coast(x: float, y: float) -> Corners:
    if y < HOEK_VAN_HOLLAND.y:
        return VLISSINGEN, OS11, HOEK_VAN_HOLLAND
    if y < IJMUIDEN.y:
        return HOEK_VAN_HOLLAND, IJMUIDEN, DEN_HELDER
    if _left_of(DEN_HELDER, DEN_OEVER, x, y) <= 0:  # south of that line
        return IJMUIDEN, DEN_HELDER, IJMUIDEN_VIRTUAL
    return DEN_OEVER, HARLINGEN, WEST_TERSCHELLING


#: For each region, the stations that hold at a point.
REGIONS: Mapping[str, Callable[[float, float], Corners]] = {
    "western-scheldt": _western_scheldt,
    "wadden-sea": _wadden_sea,
    "holland-coast": _holland_coast,
}
