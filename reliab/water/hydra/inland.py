"""The lakes, rivers and deltas, with the statistics and settings of WBI2017."""

from dataclasses import dataclass, replace
from typing import Protocol

from reliab.water.hydra.europoort import Europoort
from reliab.water.hydra.place import Place

_WINTER = 4320  # hours: six months of thirty days
_RAMSPOL_FAILURE = 0.01  # per demand, in WBI2017


@dataclass(frozen=True)
class _Wave:
    load: str
    station: str
    shift: float = 0.0

    def section(self, place: Place) -> str:
        folder, quantity = ("Afvoer", "piekafvoer") if self.load == "discharge" else ("Meerpeil", "piekmeerpeil")
        return f"""
[model.{self.load}]
peak = {place.find(f"{folder}/{self.station}/Ovkans_{self.station}_{quantity}_2017_metOnzHeid.txt")}
top_duration = {place.find(f"Topduur/{self.station}/Topduur_{self.station}_2017.txt")}
kink_height = 0.5
kink_width = 1.0  # a plain trapezium; below 1 it is narrower
shift = {self.shift}  # hours by which the wave is late
rise = 0.0  # added to the whole wave
"""


class _Barrier(Protocol):
    """A barrier, and what else its water system needs."""

    def sections(self, place: Place) -> str: ...

    def site_lines(self, place: Place) -> list[str]: ...


class _Ramspol:
    def sections(self, place: Place) -> str:
        return f"""
[model.barrier]  # Ramspol
failure_probability = {_RAMSPOL_FAILURE}  # per demand
open_state = 1  # the database's closing situation in which it fails
closed_state = 2  # and that in which it works
"""

    def site_lines(self, place: Place) -> list[str]:
        return []


@dataclass(frozen=True)
class InlandSystem:
    """A water system whose loads are waves of discharge or lake level under blocks of wind."""

    name: str
    waves: tuple[_Wave, ...]
    directions: str
    speeds: str
    duration: int = 720
    s: float | None = None
    barrier: _Barrier | None = None
    tried: bool = True

    @property
    def stations(self) -> dict[str, str]:
        return {wave.load: wave.station for wave in self.waves}

    def site_lines(self, place: Place) -> list[str]:
        axes = ", ".join(f'"{name}"' for name in place.water_levels.inputs if name not in place.water_levels.keys)
        repair = f"repair = [{axes}]  # along these, the water level never falls"
        return [repair, *(self.barrier.site_lines(place) if self.barrier else ())]

    def sections(self, place: Place) -> str:
        text = f"""[model]
kind = "loads-in-time"
duration = {self.duration}  # hours: the base of a trapezium
count = {_WINTER // self.duration}  # trapezia in the winter half-year
block_duration = 12  # hours with one wind
"""
        if self.s is not None:
            text += f"s = {self.s}  # dependence of the two peaks; lower is stronger\n"
        text += "".join(wave.section(place) for wave in self.waves)
        text += f"""
[model.wind]
directions = {place.find(f"Windrichting/{self.directions}")}
speeds = {place.find(f"Windsnelheid/{self.speeds}")}
"""
        return text + (self.barrier.sections(place) if self.barrier else "")


_SCHIPHOL = "Schiphol/Richtingskansen_Schiphol_2017.txt"


def _upper_river(name: str, station: str) -> InlandSystem:
    wind = "Deelen/Richtingskansen_Deelen_2017.txt", "Deelen/Ovkanswind_Deelen_2017_metOnzHeid.txt"
    return InlandSystem(name, (_Wave("discharge", station),), *wind)


def _tidal_river(name: str, station: str, river: str, tried: bool = True) -> InlandSystem:
    speeds = "Schiphol/Ovkanswind_Schiphol_met_Volkerfactor_2017_metOnzHeid.txt"
    return InlandSystem(name, (_Wave("discharge", station),), _SCHIPHOL, speeds, barrier=Europoort(river), tried=tried)


def _delta(name: str, station: str) -> InlandSystem:
    waves = _Wave("discharge", station), _Wave("lake_level", "IJsselmeer", shift=84.0)
    speeds = "Schiphol/Ovkanswind_Schiphol_2017_metOnzHeid.txt"
    return InlandSystem(name, waves, _SCHIPHOL, speeds, s=1.2, barrier=_Ramspol(), tried=False)


def _lake(name: str, station: str, days: int) -> InlandSystem:
    speeds = "Schiphol/Ovkanswind_Schiphol_16sectoren_2017_metWindDrag_metOnzHeid.txt"
    return InlandSystem(name, (_Wave("lake_level", station),), _SCHIPHOL, speeds, duration=24 * days)


SYSTEMS = {
    1: _upper_river("upper Rhine", "Lobith"),
    2: _upper_river("upper Meuse", "Borgharen"),
    3: _tidal_river("tidal Rhine", "Lobith", "Rijn"),
    4: _tidal_river("tidal Meuse", "Lith", "Maas", tried=False),
    5: _delta("IJssel delta", "Olst"),
    6: _delta("Vecht delta", "Dalfsen"),
    7: _lake("IJsselmeer", "IJsselmeer", days=30),
    8: replace(
        _lake("Markermeer", "Markermeer", days=60),
        directions="Schiphol/Richtingskansen_Schiphol_12sectoren_2017.txt",
        speeds="Schiphol/Ovkanswind_Schiphol_12sectoren_2017_metWindDrag_metOnzHeid.txt",
    ),
    18: _upper_river("Meuse valley", "Borgharen"),
    19: _lake("Grevelingen", "Grevelingenmeer", days=10),
    20: _lake("Veluwerandmeren", "Veluwerandmeer", days=60),
}
"""By the number that a database gives its water system."""
