"""The lakes, upper rivers and deltas, with the statistics and settings of WBI2017."""

from collections.abc import Callable
from dataclasses import dataclass

Find = Callable[[str], str]
"""From a path among the statistics to its quoted place in the problem file."""

_WINTER = 4320  # hours: six months of thirty days
_RAMSPOL_FAILURE = 0.01  # per demand, in WBI2017


@dataclass(frozen=True)
class _Wave:
    load: str
    peak: str
    top_duration: str
    shift: float = 0.0

    def section(self, find: Find) -> str:
        return f"""
[model.{self.load}]
peak = {find(self.peak)}
top_duration = {find(self.top_duration)}
kink_height = 0.5
kink_width = 1.0  # a plain trapezium; below 1 it is narrower
shift = {self.shift}  # hours by which the wave is late
rise = 0.0  # added to the whole wave
"""


def _river(station: str) -> _Wave:
    peak = f"Afvoer/{station}/Ovkans_{station}_piekafvoer_2017_metOnzHeid.txt"
    return _Wave("discharge", peak, f"Topduur/{station}/Topduur_{station}_2017.txt")


def _lake(name: str, shift: float = 0.0) -> _Wave:
    peak = f"Meerpeil/{name}/Ovkans_{name}_piekmeerpeil_2017_metOnzHeid.txt"
    return _Wave("lake_level", peak, f"Topduur/{name}/Topduur_{name}_2017.txt", shift)


@dataclass(frozen=True)
class InlandSystem:
    """A water system whose loads are waves of discharge or lake level under blocks of wind."""

    name: str
    waves: tuple[_Wave, ...]
    directions: str
    speeds: str
    duration: int = 720
    s: float | None = None
    barrier_failure: float | None = None

    @property
    def repair(self) -> tuple[str, ...]:
        """The axes along which the loads in the database may not fall."""
        return (*(wave.load for wave in self.waves), "wind_speed")

    def sections(self, find: Find) -> str:
        """The stochastic model, as commented TOML."""
        text = f"""[model]
kind = "loads-in-time"
duration = {self.duration}  # hours: the base of a trapezium
count = {_WINTER // self.duration}  # trapezia in the winter half-year
block_duration = 12  # hours with one wind
"""
        if self.s is not None:
            text += f"s = {self.s}  # dependence of the two peaks; lower is stronger\n"
        text += "".join(wave.section(find) for wave in self.waves)
        text += f"""
[model.wind]
directions = {find(f"Windrichting/{self.directions}")}
speeds = {find(f"Windsnelheid/{self.speeds}")}
"""
        if self.barrier_failure is not None:
            text += f"""
[model.barrier]  # Ramspol. Check the two states against the database's table ClosingSituations.
failure_probability = {self.barrier_failure}  # per demand
open_state = 1  # the closing situation in which it fails
closed_state = 2  # and that in which it works
"""
        return text


_DEELEN = "Deelen/Richtingskansen_Deelen_2017.txt", "Deelen/Ovkanswind_Deelen_2017_metOnzHeid.txt"
_SCHIPHOL = "Schiphol/Richtingskansen_Schiphol_2017.txt"


def _delta(name: str, station: str) -> InlandSystem:
    waves = _river(station), _lake("IJsselmeer", shift=84.0)
    speeds = "Schiphol/Ovkanswind_Schiphol_2017_metOnzHeid.txt"
    return InlandSystem(name, waves, _SCHIPHOL, speeds, s=1.2, barrier_failure=_RAMSPOL_FAILURE)


SYSTEMS = {
    1: InlandSystem("upper Rhine", (_river("Lobith"),), *_DEELEN),
    2: InlandSystem("upper Meuse", (_river("Borgharen"),), *_DEELEN),
    5: _delta("IJssel delta", "Olst"),
    6: _delta("Vecht delta", "Dalfsen"),
    7: InlandSystem(
        "IJsselmeer",
        (_lake("IJsselmeer"),),
        _SCHIPHOL,
        "Schiphol/Ovkanswind_Schiphol_16sectoren_2017_metWindDrag_metOnzHeid.txt",
    ),
    8: InlandSystem(
        "Markermeer",
        (_lake("Markermeer"),),
        "Schiphol/Richtingskansen_Schiphol_12sectoren_2017.txt",
        "Schiphol/Ovkanswind_Schiphol_12sectoren_2017_metWindDrag_metOnzHeid.txt",
        duration=1440,
    ),
}
"""By the number that a database gives its water system."""
