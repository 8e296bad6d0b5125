"""The water systems that reliab covers. Each is data for one of the models."""

from typing import Protocol

from reliab.base.errors import InputError
from reliab.water.hydra import coastal, inland
from reliab.water.hydra.database import Database
from reliab.water.hydra.place import Place


class WaterSystem(Protocol):
    """What differs between water systems."""

    @property
    def name(self) -> str: ...

    @property
    def tried(self) -> bool:
        """Whether reliab has been run on a real database of this system."""

    @property
    def stations(self) -> dict[str, str]:
        """For its discharge and its lake level: where the statistics hold."""

    def sections(self, place: Place) -> str:
        """The `[model]` of a problem file, as commented TOML."""

    def site_lines(self, place: Place) -> list[str]:
        """Its own keys of the site part `database`."""


SYSTEMS: dict[int, WaterSystem] = {**coastal.SYSTEMS, **inland.SYSTEMS}


def water_system(database: Database) -> WaterSystem:
    """The system of a database. It is refused if reliab lacks it, or if the statistics do not fit its inputs."""
    if database.system_id not in SYSTEMS:
        raise InputError(
            f"{database.path} is of the water system '{database.system_name}' (number {database.system_id}), "
            f"which reliab does not cover. It covers: {', '.join(each.name for each in SYSTEMS.values())}."
        )
    system = SYSTEMS[database.system_id]
    for load, station in system.stations.items():
        if (own := database.stations.get(load, station)) != station:
            raise InputError(
                f"{database.path} gives its loads by the {load.replace('_', ' ')} at {own}, but the statistics of the "
                f"{system.name} hold for {station}. Check the database's tables General and HRDInputVariables."
            )
    return system


def untried(system: WaterSystem) -> list[str]:
    """The warning for a system that has not met a real database, if this is one."""
    warning = f"The {system.name} is untried on a real database. Check a few levels against Hydra-NL."
    return [] if system.tried else [warning]
