"""The problem file for one location of a load database."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from reliab.base.errors import InputError
from reliab.water.coast.model import BLOCKS_PER_YEAR
from reliab.water.hydra import coastal, inland
from reliab.water.hydra.database import Database

_COASTAL_START = 5.0  # m+NAP: a water level of the order of the design level all along the coast
_WAVE_ALLOWANCE = 2.0  # m


class WaterSystem(Protocol):
    """What differs between water systems."""

    @property
    def name(self) -> str: ...

    @property
    def repair(self) -> tuple[str, ...]:
        """The inputs of the load table along which no load may fall."""

    def sections(self, find: Callable[[str], str]) -> str:
        """The `[model]` of a problem file. `find` gives the quoted path of a statistics file."""


SYSTEMS: dict[int, WaterSystem] = {**coastal.SYSTEMS, **inland.SYSTEMS}


@dataclass(frozen=True)
class Dike:
    """A plain slope, its normal in nautical degrees, and the critical discharge in l/s/m if it matters."""

    normal: float
    slope: float
    critical_discharge: float | None


def water_system(database: Database) -> WaterSystem:
    if database.system_id not in SYSTEMS:
        raise InputError(
            f"{database.path} is of the water system '{database.system_name}' (number {database.system_id}), "
            f"which reliab does not cover. It covers: {', '.join(each.name for each in SYSTEMS.values())}."
        )
    return SYSTEMS[database.system_id]


def problem_text(
    database: Database,
    location: str,
    statistics: Path,
    mechanism: str,
    dike: Dike | None,
    model_uncertainty: bool,
    folder: Path,
) -> str:
    """The commented TOML of a file that will stand in `folder`. Overflow has no `dike`."""
    system = water_system(database)
    database.location(location)

    def find(name: str) -> str:
        if not (statistics / name).is_file():
            raise InputError(
                f"{statistics} has no {name}, which the {system.name} needs. --statistics is the folder "
                "of Hydra-NL that holds Windrichting, Windsnelheid and the others."
            )
        return _path(statistics / name, folder)

    on_coast = isinstance(system, coastal.CoastalSystem)
    lines = [
        "# Next: reliab design FILE --vary crest_level --return-period 10000",
        "format = 1",
        f"title = {_quoted(f'{location}, {system.name}: {mechanism}')}",
        *([f"events_per_year = {BLOCKS_PER_YEAR}  # blocks of 12 hours in the winter"] * on_coast),
        "",
        "[limit_state]",
        f"name = {_quoted(mechanism)}",
        *(['coefficients = "design"  # of TAW 2002, as in Hydra-NL'] if dike else ()),
        "",
        "[parameters]",
        f"crest_level = {_starting_level(database, location, on_coast, dike)}  # m+NAP; a start, not the real crest",
        *(_dike_lines(dike) if dike else ()),
        "",
        system.sections(find).rstrip(),
        "",
        "[[site]]",
        'kind = "database"',
        f"path = {_path(database.path, folder)}",
        f"location = {_quoted(location)}  # choose another with --set location=NAME",
        f"water_system = {database.system_id}  # the statistics above hold for this system only",
    ]
    if isinstance(system, coastal.CoastalSystem):
        lines += [
            f"region = {_quoted(system.region)}  # the triangles that give the local water level",
            "correction = 0.0  # m, on the local water level, beside the database's own",
        ]
    lines += [
        f"waves = {json.dumps(dike is not None)}",
        f"model_uncertainty = {json.dumps(model_uncertainty)}  # as the database gives it for the location",
        f"repair = {json.dumps(list(system.repair))}  # along these, no water level, wave height or period falls",
        "at_nodes = true  # compute the load level at the database's nodes and interpolate it, as Hydra-NL does",
        'repair_load = "wind_speed"  # more wind never lowers the load level, even if the waves turn away',
    ]
    return _with_checksum("\n".join(lines) + "\n")


def is_unedited(text: str) -> bool:
    """Whether a problem file is as `problem_text` gave it, so that replacing it loses nobody's work."""
    return text == _with_checksum(text.partition("\n")[2])


def _with_checksum(body: str) -> str:
    checksum = hashlib.sha256(body.encode()).hexdigest()[:8]
    return f"# Written by `reliab hydra`. The checksum {checksum} keeps it from replacing a file that you edit.\n{body}"


def _dike_lines(dike: Dike) -> list[str]:
    discharge = [] if dike.critical_discharge is None else [f"critical_discharge = {dike.critical_discharge}  # l/s/m"]
    return [
        *discharge,
        f"normal = {dike.normal}  # degrees from north, pointing to the water",
        f"slope = {dike.slope}  # 1 in so many",
        "toe_level = -10.0  # m+NAP",
        "roughness = 1.0  # smooth",
    ]


def _starting_level(database: Database, location: str, on_coast: bool, dike: Dike | None) -> float:
    level = _COASTAL_START if on_coast else database.mean_level(location)
    return round(level + (_WAVE_ALLOWANCE if dike else 0.0), 1)


def _path(path: Path, folder: Path) -> str:
    """Relative where the file lies under the problem's folder, so that the two can move together."""
    path, folder = path.resolve(), folder.resolve()
    return _quoted((path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix())


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")  # JSON's escapes are TOML's
