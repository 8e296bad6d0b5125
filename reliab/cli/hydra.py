"""The command that turns official data into a problem file."""

import math
import sys
import tomllib
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from reliab.base.errors import InputError
from reliab.cli.options import Json
from reliab.cli.output import answer
from reliab.display.blocks import Block, Line, Table

if TYPE_CHECKING:
    from reliab.water.hydra.database import Database
    from reliab.water.hydra.writing import Dike


class Mechanism(StrEnum):
    OVERFLOW = "overflow"
    RUN_UP = "run-up"
    OVERTOPPING = "overtopping"
    PIPING = "piping"


def hydra(
    path: Annotated[Path, typer.Argument(metavar="DATABASE", help="A WBI load database (.sqlite).")],
    statistics: Annotated[Path | None, typer.Option(metavar="DIR", help="Hydra-NL's statistics folder.")] = None,
    location: Annotated[str | None, typer.Option(metavar="NAME", help="Leave it out to list them.")] = None,
    mechanism: Annotated[Mechanism | None, typer.Option(help="The limit state.")] = None,
    normal: Annotated[
        float | None, typer.Option(metavar="DEG", min=0, max=360, help="The dike's normal, towards the water.")
    ] = None,
    slope: Annotated[float | None, typer.Option(metavar="COT", help="The outer slope; by default 3, for 1:3.")] = None,
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE.prfl", help="The dike in place of --slope, with its normal and crest.")
    ] = None,
    discharge: Annotated[float, typer.Option(metavar="L_S_M", help="The critical overtopping discharge.")] = 1.0,
    model_uncertainty: Annotated[
        bool, typer.Option("--model-uncertainty", help="Include the database's model uncertainty.")
    ] = False,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The problem file; or without --location, a .csv of them all.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite that file even if it was edited.")] = False,
    as_json: Json = False,
) -> None:
    """Write the problem file for a location of an official load database, or list its locations."""
    from reliab.files.problem_file import ProblemFile
    from reliab.files.toml import leaves
    from reliab.tables.text import refuse_overwriting, write_atomically
    from reliab.water.hydra.database import read_database
    from reliab.water.hydra.systems import untried, water_system
    from reliab.water.hydra.writing import next_step, problem_text

    database = read_database(path)
    if location is None:
        if output is not None and output.suffix.lower() == ".csv":
            _write_locations(database, output, force)
        _list_locations(database, as_json)
        return
    system = water_system(database)
    database.location(location)
    if statistics is None or mechanism is None or output is None:
        flags = {"--statistics DIR": statistics, "--mechanism NAME": mechanism, "--output FILE": output}
        raise InputError(f"also give {' and '.join(flag for flag, value in flags.items() if value is None)}.")
    _check_output(output, path, force)
    if profile is not None:
        refuse_overwriting(output, profile)
    dike = _dike(mechanism, normal, slope, discharge, profile)
    text = problem_text(
        database, location, statistics, mechanism.value, dike, model_uncertainty, output.parent, profile
    )
    table = tomllib.loads(text)
    refuse_overwriting(output, *(output.parent / value for _, value in leaves(table) if isinstance(value, str)))
    warnings = untried(system) + ProblemFile(output.resolve(), table).build(table.get("parameters", {}), {}).warnings()
    write_atomically(output, text)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    step = f"Wrote {output}. Next: {next_step(mechanism.value, str(output))}"
    answer(as_json, {"file": str(output), "warnings": warnings}, [Line(step)])


def _list_locations(database: "Database", as_json: bool) -> None:
    from reliab.water.hydra.locations import location_rows
    from reliab.water.hydra.systems import untried, water_system

    try:
        known = water_system(database)
        system, warnings = known.name, untried(known)
    except InputError as error:
        system, warnings = database.system_name, [str(error)]
    report: list[Block] = [Table(f"Locations in the {system}", ["location", "x (m)", "y (m)"], location_rows(database))]
    report += [Line(warning, "warning") for warning in warnings] or [Line("Choose one with --location NAME.")]
    locations = [{"name": each.name, "x": each.x, "y": each.y} for each in database.locations]
    answer(as_json, {"water_system": system, "locations": locations, "warnings": warnings}, report)


def _write_locations(database: "Database", output: Path, force: bool) -> None:
    from reliab.tables import check_table_output, write_table
    from reliab.water.hydra.locations import COLUMNS, location_rows

    check_table_output(output, database.path)
    if output.exists() and not force:
        raise InputError(f"{output} exists. Choose another --output, or give --force.")
    write_table(output, COLUMNS, location_rows(database))
    print(f"Wrote {output}. Add columns such as normal, and give it to `reliab batch` as --table.", file=sys.stderr)


def _dike(
    mechanism: Mechanism, normal: float | None, slope: float | None, discharge: float, profile: Path | None
) -> "Dike | None":
    from reliab.water.hydra.writing import Dike

    if profile is not None and (slope is not None or mechanism is Mechanism.PIPING):
        raise InputError("--profile gives the crest and the outer slope. It goes with neither --slope nor piping.")
    if mechanism in (Mechanism.OVERFLOW, Mechanism.PIPING):
        return None
    if (normal is None and profile is None) or math.isnan(normal or 0):
        raise InputError(
            f"{mechanism.value} needs --normal: the direction that the dike faces, in degrees. Or give --profile."
        )
    slope = 3.0 if slope is None else slope
    for flag, value in (("--slope", slope), ("--discharge", discharge)):
        if not 0 < value < math.inf:
            raise InputError(f"{flag} must be above 0, not {value:g}.")
    return Dike(normal, slope, discharge if mechanism is Mechanism.OVERTOPPING else None)


def _check_output(output: Path, database: Path, force: bool) -> None:
    from reliab.files.problem_file import read_problem
    from reliab.tables.text import check_writable, refuse_overwriting
    from reliab.water.hydra.writing import is_unedited

    refuse_overwriting(output, database)
    check_writable(output)
    if force or not output.exists() or not output.stat().st_size:
        return
    with suppress(InputError):
        if is_unedited(read_problem(output)):
            return
    raise InputError(
        f"{output} exists, and is not as `reliab hydra` wrote it. Choose another --output, or give --force."
    )
