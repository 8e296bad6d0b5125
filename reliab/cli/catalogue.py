"""The commands about what is registered."""

import inspect
import tomllib
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any

import typer

from reliab.base.errors import InputError
from reliab.base.registry import CASES, FIGURES, LIMIT_STATES, SOLVERS, Registry
from reliab.cli.exports import Csv
from reliab.cli.options import Json, Plugins, load_plugins
from reliab.cli.output import answer
from reliab.display.blocks import Block, Line, Table
from reliab.display.presenting import write_records


def case(
    name: Annotated[str, typer.Argument(help="A case; see `reliab list`.")], csv: Csv = None, as_json: Json = False
) -> None:
    """Set a case's published figures beside the computed ones."""
    from reliab.base.values import frozen
    from reliab.cases import case_report

    study = CASES.get(name)
    checks, tables = list(study.checks()), list(study.tables())
    record = {
        "checks": [check.to_dict() for check in checks],
        "tables": frozen([vars(table) for table in tables]),
    }
    answer(as_json, record, [*case_report(study, checks), *tables])
    if csv is not None:
        write_records(csv, [check.to_dict() for check in checks])
    raise typer.Exit(0 if all(check.agrees or check.note for check in checks) else 1)


def list_registered(
    name: Annotated[str | None, typer.Argument(help="A limit state or solver, to show its inputs or options.")] = None,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """Show the registered limit states, solvers, cases and figures."""
    load_plugins(plugins)
    if name is not None:
        shown = {name: _options(name)} if name in SOLVERS else _described(name)
        record = {key: [dict(zip(t.columns, row, strict=True)) for row in t.rows] for key, t in shown.items()}
        answer(as_json, record, shown.values())
        return
    listed = {"limit_states": _entries(LIMIT_STATES), "solvers": _entries(SOLVERS), "cases": _entries(CASES)}
    listed["figures"] = _entries(FIGURES)
    tables: list[Block] = [
        Table(kind.replace("_", " ").capitalize(), ["", ""], [list(entry.values()) for entry in entries])
        for kind, entries in listed.items()
    ]
    answer(
        as_json,
        listed,
        [*tables, Line("`reliab list NAME` shows a limit state's inputs or a solver's options.")],
    )


def _entries(registry: Registry) -> list[dict[str, str]]:
    entries = []
    for name in registry.names():
        try:
            thing = registry.get(name)
            text = getattr(thing, "title", None) or getattr(thing, "description", None) or inspect.getdoc(thing) or ""
        except InputError as error:
            thing, text = None, str(error)
        entries.append({"name": name, "description": text.partition("\n")[0]})
        if registry is CASES and thing is not None:
            for variant in thing.variants():
                title = tomllib.loads(thing.problem_file(variant).read_text(encoding="utf-8")).get("title", "")
                entries.append({"name": f"{name}/{variant}", "description": title})
    return entries


def _fields(title: str, kind: str, settings: Any) -> Table:
    from pydantic_core import to_jsonable_python

    defaults = {
        name: None if field.is_required() else to_jsonable_python(field.get_default(call_default_factory=True))
        for name, field in settings.model_fields.items()
    }
    rows = [[name, defaults[name], field.description or ""] for name, field in settings.model_fields.items()]
    return Table(title, [kind, "default", "description"], rows)


def _options(name: str) -> Table:
    return _fields(f"Options of {name}", "option", SOLVERS.get(name))


def _described(name: str) -> dict[str, Table]:
    """A limit state's inputs; or its settings, and the inputs too if it can do without any."""
    thing = LIMIT_STATES.get(name)
    if not isinstance(thing, type):
        return {name: _inputs(f"Inputs of {name}", thing)}
    tables = {name: _fields(f"Settings of {name}, under [limit_state]", "key", thing)}
    with suppress(InputError, ValueError):
        tables["inputs"] = _inputs("Its parameters or variables, with those defaults", thing())
    return tables


def _inputs(title: str, thing: Any) -> Table:
    from reliab.core.mechanism import as_limit_state

    known = as_limit_state(thing)
    rows = [
        [each, known.units.get(each, ""), known.defaults.get(each), known.descriptions.get(each, "")]
        for each in known.inputs
    ]
    return Table(title, ["input", "unit", "default", "description"], rows)


def new(
    name: Annotated[str, typer.Argument(help="The file to write, or a case to copy into a folder of its name.")],
    as_json: Json = False,
) -> None:
    """Write a commented problem file to start from, or a copy of a case."""
    from reliab.cases import TRAJECTORY_FILE
    from reliab.tables.text import copy_folder, write_atomically

    target = Path(name if name in CASES or name.lower().endswith(".toml") else f"{name}.toml")
    if target.exists():
        raise InputError(f"{target} exists already. Choose another name, or remove it first.")
    if name in CASES:
        copy_folder(CASES.get(name).folder, target, skip=("*.py", "__pycache__"))
        target /= TRAJECTORY_FILE if (target / TRAJECTORY_FILE).is_file() else "problem.toml"
    else:
        write_atomically(target, (files("reliab.cli") / "starter.toml").read_bytes())
    command = "assess" if name in CASES and target.name == TRAJECTORY_FILE else "compare"
    answer(as_json, {"file": str(target)}, [Line(f"Wrote {target}. Next: reliab {command} {target}")])
