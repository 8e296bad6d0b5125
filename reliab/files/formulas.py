"""The limit state of a problem file: a registered name, formulas, or a system of those."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, get_args

from pydantic import Field

from reliab.base.errors import InputError, unknown
from reliab.base.registry import LIMIT_STATES
from reliab.base.settings import Settings
from reliab.core.mechanism import LimitState, as_limit_state
from reliab.core.structure import Side, Structure
from reliab.core.systems import Kind, apart, renamed, system
from reliab.files.expression import Expression
from reliab.files.sections import located

MAX_SYSTEM_DEPTH = 10
_MOST_SWITCHES, _MOST_TERMS = 64, 20  # of which the solvers are told


class _FormulaTable(Settings):
    expression: str
    intermediates: dict[str, str] = Field(default_factory=dict)
    name: None = None  # so that a misspelling of these is recognised
    series: None = None
    parallel: None = None


@dataclass(frozen=True)
class _Formulas:
    intermediates: Mapping[str, Expression]
    z: Expression

    def __call__(self, /, **values: Any) -> tuple[Any, dict[str, Any]]:
        for name, formula in self.intermediates.items():
            values[name] = formula(values)
        return self.z(values), {name: values[name] for name in self.intermediates}

    def named(self, name: str) -> LimitState:
        formulas = (*self.intermediates.values(), self.z)
        inputs = dict.fromkeys(n for formula in formulas for n in formula.names if n not in self.intermediates)
        return LimitState(name, self, tuple(inputs), vectorized=True)

    @cached_property
    def structure(self) -> Structure:
        whole = None
        extremes = self.z.extremes()
        if extremes and len(extremes[1]) <= _MOST_TERMS:
            terms = {f"term {n}": replace(self, z=z).named(f"term {n}") for n, z in enumerate(extremes[1], 1)}
            whole = system("series" if extremes[0] == "min" else "parallel", terms)
        return Structure(tuple(islice(self._switches(), _MOST_SWITCHES)), whole)

    def _switches(self) -> Iterator[tuple[Side, Side]]:
        for name, formula in (*self.intermediates.items(), (None, self.z)):
            for sides in formula.switches():
                below, above = (
                    Side(replace(self, z=where).named("switch"), self._with(name, fixed).named("one side"))
                    for where, fixed in sides
                )
                yield below, above

    def _with(self, name: str | None, formula: Expression) -> "_Formulas":
        return replace(self, z=formula) if name is None else _Formulas({**self.intermediates, name: formula}, self.z)


def limit_state_from(
    table: Mapping[str, Any], known: Collection[str], folder: Path = Path(), where: str = "limit_state"
) -> LimitState:
    """The limit state that a table describes. Its formulas may use the `known` names; its files are in `folder`."""
    if "inputs" in table and where == "limit_state" and _has_setting(table, "inputs"):
        return _plain(table, known, folder, where)
    names = table.get("inputs", {})
    if not (isinstance(names, dict) and all(isinstance(name, str) for name in names.values())):
        raise InputError(f'{where}.inputs: name a variable or parameter for each, as in {{ crest_level = "north" }}.')
    for name in names.values():
        if name not in known:
            raise InputError(f"{where}.inputs: {unknown('name', name, known)}")
    plain = _plain({key: value for key, value in table.items() if key != "inputs"}, [*known, *names], folder, where)
    with located(f"{where}.inputs"):
        return renamed(plain, names) if names else plain


def _has_setting(table: Mapping[str, Any], key: str) -> bool:
    name = str(table.get("name"))
    return name in LIMIT_STATES and key in getattr(LIMIT_STATES.get(name), "model_fields", ())


def _plain(table: Mapping[str, Any], known: Collection[str], folder: Path, where: str) -> LimitState:
    """The limit state before any of its inputs are renamed."""
    for kind in get_args(Kind):
        if kind in table:
            return _system(kind, table, known, folder, where)
    if "name" in table:
        if "expression" in table:
            raise InputError(f"{where}: give a name or an expression, not both.")
        with located(where):
            return as_limit_state(str(table["name"]), {k: v for k, v in table.items() if k != "name"}, where, folder)
    checked = _FormulaTable.checked(table, where)
    intermediates: dict[str, Expression] = {}
    usable = dict.fromkeys(known)
    for name, text in checked.intermediates.items():
        if name in usable:
            raise InputError(f"{where}.intermediates: '{name}' is a variable or parameter already. Rename it.")
        intermediates[name] = _formula(text, usable, f"{where}.intermediates.{name}")
        usable[name] = None
    z = _formula(checked.expression, usable, f"{where}.expression")
    if z.is_comparison:
        raise InputError(f"{where}.expression: give a margin that is negative at failure: R - S, not R < S.")
    return _Formulas(intermediates, z).named(f"Z = {' '.join(z.text.split())}")


def _system(kind: Kind, table: Mapping[str, Any], known: Collection[str], folder: Path, where: str) -> LimitState:
    if other := next((key for key in table if key != kind), None):
        raise InputError(
            f"{where}: '{other}' cannot stand beside '{kind}'. Move it into a member: [{where}.{kind}.LABEL]."
        )
    tables, where = table[kind], f"{where}.{kind}"
    if not (tables and isinstance(tables, dict) and all(isinstance(each, dict) for each in tables.values())):
        raise InputError(f"{where}: give each member a table [{where}.LABEL], with a name or an expression.")
    if where.count(".") > 2 * MAX_SYSTEM_DEPTH:
        raise InputError(f"limit_state: systems are nested more than {MAX_SYSTEM_DEPTH} deep. Flatten them.")
    members = {label: limit_state_from(each, known, folder, f"{where}.{label}") for label, each in tables.items()}
    return system(kind, apart(members, known))


def _formula(text: str, known: Collection[str], where: str) -> Expression:
    with located(where):
        formula = Expression(text)
        if missing := sorted(name for name in formula.names if name not in known):
            raise InputError(f"{unknown('name', missing[0], known)} Or add it under [variables] or [parameters].")
    return formula
