"""The tidal rivers' sea level at Maasmond and their Europoort barrier, as in WBI2017."""

from dataclasses import dataclass

from reliab.base.errors import InputError
from reliab.water.hydra.place import Place
from reliab.water.hydra.sqlite import connect, table_names
from reliab.water.hydra.statistics import CLOSING_TABLE
from reliab.water.local.load_table import LoadTable

_OPEN, _CLOSED = 1, 2  # the closing situations of a database
# The failure probability per order, and the mean and standard deviation (m) of the forecast's error.
_BEHIND = 0.01, -0.09, 0.18
_SEA_SIDE = 0.0, 0.5, 0.001  # a closed barrier raises the water there, so it is taken to close early and surely
_STORM = {"wind_direction": 315.0, "sea_level": 5.0, "wind_speed": 30.0}  # one that closes the barrier at any discharge


def is_on_sea_side(table: LoadTable) -> bool:
    """Whether a location lies outside the barrier: a surge reaches it in full, and closing does not lower that."""
    if absent := {*_STORM, "discharge", "barrier_state"} - set(table.inputs):
        raise InputError(f"the database does not vary {min(absent)} at this location, as that of a tidal river must.")
    lowest = min(grid.axes["discharge"][0] for grid in table.grids.values())
    when_open, when_closed = table({**_STORM, "discharge": lowest, "barrier_state": [_OPEN, _CLOSED]})["water_level"]
    return bool(when_open > _STORM["sea_level"] - 0.5 and when_closed > when_open - 0.1)


@dataclass(frozen=True)
class Europoort:
    """The Maeslant and Hartel barriers as one. `river` is its name in the file of closing levels."""

    river: str

    def sections(self, place: Place) -> str:
        """The sea level and the barrier, as commented TOML."""
        failure, mean, std = _SEA_SIDE if is_on_sea_side(place.water_levels) else _BEHIND
        return f"""
[model.sea_level]  # at Maasmond
levels = {place.find("Zeewaterstand/Maasmond/CondPovMaasmond_12u_zichtjaar2017_metOnzHeid.txt")}
surges = {place.find("Restant/pwind_west.txt")}  # how the wind goes with it, from 225° to 360°
offset = 0.02  # m, to Hoek van Holland, for which those were fitted
truncation = 0.02  # the share of the wind speeds at a sea level that is cut off at the top
without_surge = 1.36  # m+NAP, under the other directions
rise = 0.0  # m, since 2017

[model.barrier]  # Europoort
failure_probability = {failure}  # per order to close
closing_levels = {self._closing_levels(place)}
forecast_mean = {mean}  # m: the forecast minus the true sea level
forecast_std = {std}
open_state = {_OPEN}  # the database's closing situations
closed_state = {_CLOSED}
"""

    def site_lines(self, place: Place) -> list[str]:
        """The side of the barrier, and the classes of the model error, which show where the barrier caps the level."""
        return [
            f"sea_side = {str(is_on_sea_side(place.water_levels)).lower()}  # the barrier above is for this side",
            "water_level_classes = 7  # of its model error, as in Hydra-NL; 0 integrates the normal error in full",
        ]

    def _closing_levels(self, place: Place) -> str:
        with connect(place.database.path) as connection:
            if CLOSING_TABLE.lower() in table_names(connection):
                return place.path(place.database.path)
        return place.find(f"Sluitpeilen/{CLOSING_TABLE} {self.river} 2017.csv")
