"""Every input of a problem, as tables and as records."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np
from pydantic import BaseModel

from reliab.core.mechanism import LimitState
from reliab.core.model import StochasticModel
from reliab.core.site import Site
from reliab.core.variables import Variables
from reliab.display.blocks import Block, Line, Table, without_empty_columns
from reliab.display.presenting import Record
from reliab.probability.families import ABOUT_THE_VARIABLE, table_of
from reliab.probability.marginals import Marginal

_LONGEST_LIST = 200  # numbers; a longer list or record of storms is described, not printed
_DEEPEST = 6


class Described(Protocol):
    """What these tables read of a problem."""

    @property
    def limit_state(self) -> LimitState: ...

    @property
    def model(self) -> StochasticModel: ...

    @property
    def site(self) -> tuple[Site, ...]: ...

    @property
    def parameters(self) -> Mapping[str, Any]: ...

    @property
    def units(self) -> Mapping[str, str]: ...

    @property
    def file_table(self) -> Mapping[str, Any]: ...


def problem_report(problem: Described) -> list[Block]:
    known = problem.limit_state
    described = f"{known.name}. {known.description}" if known.description else known.name
    blocks: list[Block] = [Line(f"Limit state: {described}")]
    if events := problem.model.events_per_year:
        blocks.append(Line(f"Events per year: {events:.6g}"))
    variables, parameters = _variables(problem), _parameters(problem)
    tables = [
        _table("Variables", [{**each, "parameters": _pairs(each["parameters"])} for each in variables]),
        _table("Parameters", [{**each, "value": _text(each["value"])} for each in parameters]),
        _table("Correlations", _correlations(problem)),
        *(Table(title, ["key", "value"], list(_settings(thing))) for title, thing in _parts(problem) if thing),
    ]
    return blocks + [without_empty_columns(table) for table in tables if table.rows] + _observations(problem)


def input_records(problem: Described) -> list[Record]:
    """A record for each variable and each parameter."""
    of_variables = [
        {"name": each["name"], "kind": "variable", **each, "parameters": _pairs(each["parameters"])}
        for each in _variables(problem)
    ]
    return of_variables + [{"name": each["name"], "kind": "parameter", **each} for each in _parameters(problem)]


def _table(title: str, records: list[Record]) -> Table:
    columns = list(dict.fromkeys(key for record in records for key in record))
    return Table(title, columns, [[record.get(key, "") for key in columns] for record in records])


def _plain_variables(problem: Described) -> Variables | None:
    """The variables that have a distribution of their own, also beside a model of the loads."""
    found = problem.model if isinstance(problem.model, Variables) else getattr(problem.model, "variables", None)
    return found if isinstance(found, Variables) else None


def _variables(problem: Described) -> list[Record]:
    plain = _plain_variables(problem)
    written = problem.file_table.get("variables", {})
    records = []
    for name in problem.model.names:
        record: Record = {"name": name, "distribution": "from the model", "parameters": {}, "mean": None, "std": None}
        if plain and name in plain.marginals:
            keys = dict(written.get(name) or _family(plain.marginals[name]))
            record["distribution"] = keys.pop("distribution")
            record["parameters"] = {k: v for k, v in keys.items() if k not in ABOUT_THE_VARIABLE}
            with np.errstate(all="ignore"):
                mean, record["std"] = plain.marginals[name].moments()
            record["mean"] = 0.0 if abs(mean) < 1e-12 * record["std"] else mean
            if problem.model.events_per_year:
                record["drawn"] = plain.drawn.get(name, "per-event")
        description = written.get(name, {}).get("description") or problem.limit_state.descriptions.get(name, "")
        records.append(record | {"unit": problem.units.get(name, ""), "description": description})
    return records


def _family(marginal: Marginal) -> dict[str, Any]:
    return table_of(marginal) or {"distribution": type(marginal).__name__, **_members(marginal)}


def _parameters(problem: Described) -> list[Record]:
    known = problem.limit_state
    supplied = {*problem.model.names, *problem.parameters, *(name for part in problem.site for name in part.outputs)}
    defaults = {name: value for name, value in known.defaults.items() if name not in supplied and value is not None}
    return [
        {
            "name": name,
            "value": value,
            "unit": problem.units.get(name, ""),
            "origin": "default" if name in defaults else "",
            "description": known.descriptions.get(name, ""),
        }
        for name, value in {**problem.parameters, **defaults}.items()
    ]


def _correlations(problem: Described) -> list[Record]:
    plain = _plain_variables(problem)
    return [
        {key: value for key, value in vars(each).items() if value is not None}
        for each in (plain.correlations if plain else ())
    ]


def _parts(problem: Described) -> Iterator[tuple[str, Any]]:
    """What else describes the problem: the other tables of its file, or else the objects themselves."""
    if table := problem.file_table:
        yield "Limit state", {k: v for k, v in table["limit_state"].items() if k not in ("name", "expression")}
        yield "Stochastic model", table.get("model", {})
        yield "Site", table.get("site", [])
        shown = ("format", "title", "description", "events_per_year", "limit_state", "model", "site", "units")
        shown_too = ("parameters", "variables", "correlations")
        yield "Other keys", {key: value for key, value in table.items() if key not in shown + shown_too}
        return
    yield "Limit state", getattr(problem.limit_state.function, "settings", {})
    if not isinstance(problem.model, Variables):
        members = {k: v for k, v in _members(problem.model).items() if k not in ("variables", "observations")}
        yield f"Stochastic model: {type(problem.model).__name__}", members
    for number, part in enumerate(problem.site, 1):
        yield f"Site, part {number}: {type(part).__name__}", _members(part)


def _members(thing: Any) -> dict[str, Any]:
    if dataclasses.is_dataclass(thing):
        members = {field.name: getattr(thing, field.name) for field in dataclasses.fields(thing)}
    else:
        members = dict(thing) if isinstance(thing, BaseModel) else getattr(thing, "__dict__", {})
    return {name: value for name, value in members.items() if not name.startswith("_") and not callable(value)}


def _is_nested(thing: Any) -> bool:
    if isinstance(thing, list | tuple):
        return any(map(_is_nested, thing))
    is_record = dataclasses.is_dataclass(thing) and not isinstance(thing, Marginal)
    return is_record or isinstance(thing, Mapping | BaseModel)


def _settings(thing: Any, path: tuple[str, ...] = ()) -> Iterator[list[str]]:
    """Each value, or each table of plain values, under its dotted key. Lists count from 1."""
    if not _is_nested(thing) or len(path) == _DEEPEST:
        yield [".".join(path), _text(thing)]
        return
    if isinstance(thing, list | tuple):
        thing = dict(enumerate(thing, 1))
    items = thing if isinstance(thing, Mapping) else _members(thing)
    given = {key: item for key, item in items.items() if item is not None}
    if path and not any(map(_is_nested, given.values())):
        yield [".".join(path), _pairs(given, "; ")]
        return
    for key, item in given.items():
        yield from _settings(item, (*path, str(key)))


def _pairs(table: Mapping[str, Any], separator: str = ", ") -> str:
    return separator.join(f"{key} = {_text(value)}" for key, value in table.items())


def _text(value: Any) -> str:
    """An input with all the digits that a person would have typed."""
    if isinstance(value, Marginal):
        keys = _family(value)
        return f"{keys.pop('distribution')} ({_pairs(keys)})"
    if isinstance(value, np.ndarray) and value.size > _LONGEST_LIST:
        return f"{' × '.join(map(str, value.shape))} values"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return ", ".join(f"({_text(each)})" if isinstance(each, list | tuple) else _text(each) for each in value)
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _observations(problem: Described) -> list[Block]:
    storms = getattr(problem.model, "observations", None)
    if storms is None:
        return []
    title = f"Observations: {len(storms)} storms" + (f" in {storms.years:g} years" if storms.years else "")
    if len(storms) > _LONGEST_LIST:
        return [Line(f"{title}, of {', '.join(storms.columns)}.")]
    rows = [list(map(_text, row)) for row in zip(*storms.columns.values(), strict=True)]
    return [Table(title, list(storms.columns), rows)]
