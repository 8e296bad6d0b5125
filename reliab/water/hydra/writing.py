"""The problem file for one location of a load database."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reliab.water.coast.model import BLOCKS_PER_YEAR
from reliab.water.hydra.coastal import CoastalSystem
from reliab.water.hydra.database import Database
from reliab.water.hydra.piping import soil_lines
from reliab.water.hydra.place import Place, quoted
from reliab.water.hydra.systems import untried, water_system
from reliab.water.local.profile_file import read_profile

_COASTAL_START = 5.0  # m+NAP: a water level of the order of the design level all along the coast
_WAVE_ALLOWANCE = 2.0  # m


@dataclass(frozen=True)
class Dike:
    """A plain slope, its normal in nautical degrees, and the critical discharge in l/s/m if it matters.

    Beside a profile file the slope does not count, and the normal only if it is given.
    """

    normal: float | None
    slope: float
    critical_discharge: float | None


def problem_text(
    database: Database,
    location: str,
    statistics: Path,
    mechanism: str,
    dike: Dike | None,
    model_uncertainty: bool,
    folder: Path,
    profile: Path | None = None,
) -> str:
    """The commented TOML of a file that will stand in `folder`. Overflow and piping have no `dike`.

    `profile` is a .prfl file, of which overflow takes only the crest.
    """
    system = water_system(database)
    database.location(location)
    place = Place(database, location, statistics, folder)
    on_coast = isinstance(system, CoastalSystem)
    level = _starting_level(place, on_coast, dike)
    crest = ["[parameters]", f"crest_level = {level}  # m+NAP; a start, not the real crest"]
    if profile is not None:
        real = f"crest_level = {read_profile(profile).crest_level}  # m+NAP, as in {quoted(profile.name)}"
        crest[1] = f"# {real}; the profile gives it unless you do" if dike else real
    lines = [
        f"# Next: {next_step(mechanism, 'FILE')}",
        *(f"# {warning}" for warning in untried(system)),
        "format = 1",
        f"title = {quoted(f'{location}, {system.name}: {mechanism}')}",
        *([f"events_per_year = {BLOCKS_PER_YEAR}  # blocks of 12 hours in the winter"] * on_coast),
        "",
        "[limit_state]",
        f"name = {quoted(mechanism)}",
        *(['coefficients = "design"  # of TAW 2002, as in Hydra-NL'] if dike else ()),
        *([f"profile = {place.path(profile)}  # with its normal, dam and foreshore"] if dike and profile else ()),
        "",
        *(soil_lines(level) if mechanism == "piping" else crest),
        *(_dike_lines(dike, plain=profile is None) if dike else ()),
        "",
        system.sections(place).rstrip(),
        "",
        "[[site]]",
        'kind = "database"',
        f"path = {place.path(database.path)}",
        f"location = {quoted(location)}  # choose another with --set location=NAME",
        f"water_system = {database.system_id}  # the statistics above hold for this system only",
        *system.site_lines(place),
        f"waves = {json.dumps(dike is not None)}",
        f"model_uncertainty = {json.dumps(model_uncertainty)}  # as the database gives it for the location",
        "at_nodes = true  # compute the load level at the database's nodes and interpolate it, as Hydra-NL does",
        'repair_load = "wind_speed"  # more wind never lowers the load level, even if the waves turn away',
    ]
    return _with_checksum("\n".join(lines) + "\n")


def next_step(mechanism: str, file: str) -> str:
    """The command to run on a file that was just written."""
    if mechanism == "piping":
        return f"put in the dike's own soil, then: reliab solve {file}"
    return f"reliab design {file} --vary crest_level --return-period 10000"


def is_unedited(text: str) -> bool:
    """Whether a problem file is as `problem_text` gave it, so that replacing it loses nobody's work."""
    return text == _with_checksum(text.partition("\n")[2])


def _with_checksum(body: str) -> str:
    checksum = hashlib.sha256(body.encode()).hexdigest()[:8]
    return f"# Written by `reliab hydra`. The checksum {checksum} keeps it from replacing a file that you edit.\n{body}"


def _dike_lines(dike: Dike, plain: bool) -> list[str]:
    discharge = [] if dike.critical_discharge is None else [f"critical_discharge = {dike.critical_discharge}  # l/s/m"]
    normal = [] if dike.normal is None else [f"normal = {dike.normal}  # degrees from north, pointing to the water"]
    slope = [f"slope = {dike.slope}  # 1 in so many", "toe_level = -10.0  # m+NAP", "roughness = 1.0  # smooth"]
    return [*discharge, *normal, *(slope if plain else ())]


def _starting_level(place: Place, on_coast: bool, dike: Dike | None) -> float:
    level = _COASTAL_START
    if not on_coast:
        level = float(np.mean([grid.values["water_level"].mean() for grid in place.water_levels.grids.values()]))
    return round(level + (_WAVE_ALLOWANCE if dike else 0.0), 1)
