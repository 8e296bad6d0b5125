"""What the columns of a batch table mean, and the values that each row sets."""

import tomllib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any

from reliab.analysis.designs import TARGETS
from reliab.base.errors import InputError, nearest
from reliab.core.problem import Problem
from reliab.tables import Table
from reliab.tables.cells import is_missing, is_number, quote
from reliab.tables.layout import fold

_TRUTH = {"true": True, "waar": True, "yes": True, "ja": True, "1": True}
_TRUTH |= {"false": False, "onwaar": False, "no": False, "nee": False, "0": False}
_IN_THE_VARIABLES_UNIT = ("", "mean", "std", "location", "scale", "lower", "upper", "threshold")
_MISSPELT = 0.8  # the likeness at which a column is taken for a slip of the pen rather than a remark


@dataclass(frozen=True)
class Setting:
    """A column that sets `name`. Its cells are read as the kind of value that the name has now."""

    position: int
    name: str
    present: Any = 0.0

    def read(self, table: Table, row: int) -> Any:
        cell = table.cell(row, self.position)
        as_text = isinstance(self.present, str) or (self.present is None and not is_number(cell))
        if not cell or (is_missing(cell) and not isinstance(self.present, str)):
            return table.number(row, self.position)  # which says that it is missing
        if isinstance(self.present, bool):
            if cell.lower() not in _TRUTH:
                raise InputError(f"{table.place(row, self.position)}: write true or false, not {quote(cell)}.")
            return _TRUTH[cell.lower()]
        if cell.startswith(("[", "{")) and not isinstance(self.present, str | Real):
            with suppress(ValueError, RecursionError):
                return tomllib.loads(f"value = {cell}")["value"]
            raise InputError(f"{table.place(row, self.position)}: write a list as in a problem file: [1.5, 2].")
        return cell if as_text else table.number(row, self.position)


@dataclass(frozen=True)
class Columns:
    """The columns that set a value, the one that holds a design target, and those that are only carried along."""

    settings: tuple[Setting, ...]
    target: Setting | None
    carried: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def interpret(
    table: Table, problem: Problem, keep: Collection[str], wants_target: bool, must_set: bool = True
) -> Columns:
    """Match the columns to the problem's names. A near miss is refused: ignoring it would give wrong answers."""
    kept = {table.position(name) for name in keep}
    settings: dict[str, Setting] = {}
    others = []
    known = known_names(problem)
    heads = defaultdict(list)
    for name in known:
        heads[fold(name)].append(name)
    for position, column in enumerate(table.columns):
        setting = None if position in kept else _setting(column, _spellings(column, heads), position, problem)
        if setting is None:
            others.append(position)
        elif settings.setdefault(setting.name, setting) is not setting:
            raise InputError(f"{table.source}: two columns set {setting.name}. Remove one.")
        elif setting.name.partition(".")[2] in _IN_THE_VARIABLES_UNIT:
            table.require_unit(position, problem.units.get(setting.name.partition(".")[0], ""))

    free = [position for position in others if position not in kept]
    unset = [name for name in known if name not in settings]
    for column in (table.columns[position] for position in free):
        if meant := nearest(fold(column), unset, _MISSPELT):
            keeping = f"--keep {quote(column)}" if table.flags else f"keep = [{quote(column)}]"
            raise InputError(
                f"{table.source}: the column {quote(column)} sets nothing. Did you mean '{meant}'? "
                f"Rename it, or carry it along with {keeping}."
            )
    targets = [Setting(p, fold(table.columns[p])) for p in free if fold(table.columns[p]) in TARGETS]
    if wants_target and len(targets) != 1:
        raise InputError(f"--vary needs one target: a flag such as --beta, or one column of {', '.join(TARGETS)}.")
    target = targets[0] if wants_target else None
    if not settings and target is None and must_set:
        raise InputError(
            f"no column of {table.source} sets a value: it has {', '.join(map(quote, table.columns[:20]))}. "
            f"Name columns after what they set, such as {', '.join(unset[:8])}."
        )
    carried = tuple(table.columns[p] for p in others if target is None or p != target.position)
    warnings = _named_like_a_key([table.columns[p] for p in free], problem, settings)
    return Columns(tuple(settings.values()), target, carried, tuple(warnings))


def _named_like_a_key(columns: Iterable[str], problem: Problem, set_names: Collection[str]) -> Iterator[str]:
    """A column `file` or `method` may be a remark, or be meant for the key of that name under [limit_state]."""
    keys = getattr(problem.source, "table", {}).get("limit_state", {}).keys() - {"name"}
    for column in columns:
        if fold(column) in keys and (path := f"limit_state.{fold(column)}") not in set_names:
            yield f"The column {quote(column)} sets nothing. To set that key of the limit state, call it '{path}'."


def known_names(problem: Problem) -> list[str]:
    """The usual names that a column can set. Any dotted path into the problem file works as well."""
    outputs = {name for part in problem.site for name in part.outputs}
    names = [name for name in (*problem.parameters, *problem.inputs, *problem.model.names) if name not in outputs]
    contents = getattr(problem.source, "table", {})
    names += [f"{name}.{key}" for name, keys in contents.get("variables", {}).items() for key in keys]
    names += [key for part in (contents.get("model", {}), *contents.get("site", [])) for key in part if key != "kind"]
    return list(dict.fromkeys(names))


def _setting(column: str, spellings: Iterable[str], position: int, problem: Problem) -> Setting | None:
    for name in spellings:
        try:
            present = problem.value_of(name)
        except InputError:
            if "." in name and name.partition(".")[0] in problem.model.names:
                raise
            continue
        if present is None and "." in name:  # a key that the file leaves out, or one that does not exist
            try:
                problem.with_values({name: 1.0})
            except InputError as error:
                if "unknown" in str(error):
                    raise InputError(f"the column {quote(column)} sets nothing: {error}") from None
        return Setting(position, name, present)
    return None


def _spellings(column: str, by_folded_name: Mapping[str, list[str]]) -> Iterator[str]:
    """The names that a header may stand for, the likeliest first."""
    written = column.partition(".")[0].strip()
    head, dot, rest = (part.strip("_") for part in fold(column).partition("."))
    heads = by_folded_name.get(head, [])
    if len(heads) > 1 and written not in heads:
        raise InputError(f"the column {quote(column)} may be {' or '.join(heads)}. Write it as in the problem file.")
    if heads:
        yield f"{written if written in heads else heads[0]}{dot}{rest}"
    yield column
    yield fold(column)
