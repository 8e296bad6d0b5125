"""Problem files: from TOML to a problem, also with some values changed."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic.fields import FieldInfo

from reliab.base.errors import InputError, unknown
from reliab.base.registry import CASES, MODELS, SITES, Registry
from reliab.base.values import thawed
from reliab.core.mechanism import LimitState
from reliab.core.model import StochasticModel
from reliab.core.prefixes import prefixed
from reliab.core.problem import Problem
from reliab.core.site import Site
from reliab.core.variables import Variables
from reliab.files.formulas import limit_state_from
from reliab.files.sections import Context, Document, Section, located
from reliab.files.toml import MAX_PROBLEM_BYTES, leaves, parse_toml
from reliab.probability.families import marginal_from, table_with_key
from reliab.probability.marginals import Marginal
from reliab.probability.restating import table_with_values
from reliab.tables.text import read_text


def load(
    problem: str | PathLike[str], values: Mapping[str, Any] | None = None, *, run_programs: bool = False
) -> Problem:
    """The problem in a file, or of a case. `values` are set as by `Problem.with_values`.

    Args:
        problem: The path of a TOML file, the name of a case, or `case/variant`.
        values: Other values by name, such as `{"crest_level": 5.2}`.
        run_programs: Allows the outside program that the file names. Without it such a file is refused.

    Examples:
        >>> load("storm-surge").model.names
        ('h', 'v')
    """
    path = find_problem(problem)
    return problem_from(read_problem(path), path, values, run_programs=run_programs)


def read_problem(path: Path) -> str:
    return read_text(path, limit=MAX_PROBLEM_BYTES)


def problem_from(
    text: str,
    path: Path,
    values: Mapping[str, Any] | None = None,
    offered: Mapping[str, Any] | None = None,
    *,
    run_programs: bool = False,
) -> Problem:
    """The problem in the text of the file at `path`. `offered` values count only for inputs that the file lacks."""
    table = parse_toml(text, str(path))
    source = ProblemFile(path.resolve(), table, run_programs)
    try:
        # A file may leave out a parameter that comes with the call.
        given = {name: value for name, value in (values or {}).items() if not source.has(name)}
        loaded = source.build(table.get("parameters", {}), {}, {**(offered or {}), **given})
    except InputError as error:
        raise InputError(f"{path}{_line_of(str(error), text)}: {error}") from None
    return loaded.with_values(values) if values else loaded


def find_problem(problem: str | PathLike[str]) -> Path:
    """The file meant by a path, a case's name, or `case/variant`."""
    path = Path(problem)
    case, _, variant = str(problem).partition("/")
    if not path.is_file() and case in CASES:
        return CASES.get(case).problem_file(variant)
    if not path.exists():
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"the problem file {path} does not exist. Check the path; `reliab new` writes one.")
        raise InputError(f"no such file, and {unknown('case', str(problem), CASES.names())}")
    return path


def _line_of(message: str, text: str) -> str:
    """The line that a message such as "variables.R: unknown key 'maen'" is about, if it can be found."""
    where = re.match(r"(?:([\w.-]+): )?(?:unknown [\w -]+ '([^']+)')?", message)
    assert where is not None
    steps = [step for step in [*(where[1] or "").split("."), where[2]] if step]
    if any(step.isdigit() for step in steps):
        return ""
    code, position = re.sub(r"(?m)(^|\s)#.*", r"\1", text), 0
    for step in steps:
        if not (found := re.compile(rf"(?<!\w){re.escape(step)}(?!\w)").search(code, position)):
            return ""
        position = found.end()
    return f", line {len(code[:position].splitlines())}" if steps else ""


@dataclass(frozen=True)
class ProblemFile:
    """The contents of a problem file."""

    path: Path
    table: dict[str, Any]
    run_programs: bool = False

    def has(self, name: str) -> bool:
        return _path_to(self.table, name) is not None

    def takes_text(self, name: str) -> bool:
        """Whether a name is a key of the model or a site part that holds text and nothing else, as a location does."""
        match _path_to(self.table, name):
            case ["model" as place, key] | ["site" as place, _, key]:
                field = _fields(place, _holder(self.table, name)[0]).get(key)
                return field is not None and field.annotation in (str, str | None)
        return False

    def value_of(self, name: str) -> Any:
        # `_holder` may restate one variable by other keys; a copy of the whole file for that would be slow.
        holder, key = _holder(self.table | {"variables": dict(self.table.get("variables", {}))}, name)
        if name in self.table.get("variables", {}):
            return marginal_from(holder[key], self.path.parent).median()
        if isinstance(holder, list) or key in holder:
            return thawed(holder[key])
        return _defaults("model" if holder == self.table.get("model") else "site", holder).get(key)

    def build(
        self,
        parameters: Mapping[str, Any],
        changes: Mapping[str, Any],
        offered: Mapping[str, Any] | None = None,
    ) -> Problem:
        """The problem with other parameters and changed keys; `offered` parameters count if they are inputs."""
        table = thawed(self.table) | {"parameters": thawed(parameters)}
        keys: dict[str, dict[str, Any]] = {}
        for name, value in changes.items():
            if len(path := _path_to(table, name) or []) == 3 and path[0] == "variables":
                keys.setdefault(str(_key(table["variables"], path[1], name, must_exist=True)), {})[path[2]] = value
                continue
            holder, key = _holder(table, name)
            if name not in table.get("variables", {}):
                if self.takes_text(name) and isinstance(holder.get(key), str) and isinstance(table.get("title"), str):
                    table["title"] = _renamed(table["title"], holder[key], str(value))
                holder[key] = value
            elif any(name in each["between"] for each in table.get("correlations", [])):
                raise InputError(f"'{name}' is correlated, and cannot be fixed by itself. Remove its correlations.")
            else:
                if "unit" in holder[key]:
                    table.setdefault("units", {})[name] = holder[key]["unit"]
                del holder[key]
                table["parameters"][name] = value
        for variable, own in keys.items():
            table["variables"][variable] = table_with_values(table["variables"][variable], own)
        return replace(self, table=table)._problem(offered or {})

    def _limit_state(self, document: Document, known: list[str], offered: Mapping[str, Any]) -> LimitState:
        if document.program is None:
            return limit_state_from(document.limit_state, [*known, *offered], self.path.parent)
        from reliab.files.program_table import ProgramTable  # which few files need

        program = ProgramTable.checked(document.program, "program")
        with located("program"):
            program.require_permission(self.run_programs)
            if taken := [name for name in program.outputs if name in known]:
                raise InputError(f"the output '{taken[0]}' is a variable or parameter already. Rename one.")
        inner = limit_state_from(document.limit_state, [*known, *offered, *program.outputs], self.path.parent)
        with located("program"):
            return program.feeding(inner, self.path, [*known, *offered])

    def _problem(self, offered: Mapping[str, Any]) -> Problem:
        document = Document.read(self.table)
        model, site = _model_and_site(document, self.path.parent)
        local = [name for part in site for name in part.outputs]  # first, as a message lists only so many names
        known = list(dict.fromkeys([*local, *model.names, *document.parameters]))
        limit_state = self._limit_state(document, known, offered)
        if "expression" in document.limit_state:
            for name, value in document.parameters.items():
                if name == "pi" or not isinstance(value, int | float):
                    raise InputError(f"parameters.{name}: give a number without quotes, under a name other than pi.")
        missing = set(limit_state.inputs) - {*known, *limit_state.defaults}
        parameters = document.parameters | {name: offered[name] for name in offered if name in missing}
        units = {name: str(table["unit"]) for name, table in document.variables.items() if "unit" in table}
        title = document.title or self.path.stem
        return Problem(
            limit_state, model, parameters, site=site, title=title, units=document.units | units, source=self
        )


def _model_and_site(document: Document, folder: Path) -> tuple[StochasticModel, list[Site]]:
    tables = {f"site.{number}": dict(table) for number, table in enumerate(document.site, 1)}
    # A plug-in that has a key of that name keeps it.
    prefixes = {where: table.pop("prefix") for where, table in tables.items() if "prefix" in _common_keys(table)}
    sections = {where: _section(SITES, table, where) for where, table in tables.items()}
    context = Context(folder, Variables({}), document.observations)
    added: dict[str, Marginal] = {}
    for where, section in sections.items():
        with located(where):
            added |= section.variables(context)
    context = replace(context, variables=_variables(document, folder, added))
    model: StochasticModel = context.variables
    if document.model is not None:
        with located("model"):
            model = _section(MODELS, document.model, "model").build(context)
        if document.observations is not None and getattr(model, "observations", None) is None:
            raise InputError("observations: this kind of model has no use for them. Remove the table.")
    site: list[Site] = []
    for where, section in sections.items():
        with located(where):
            built = section.build(replace(context, model=model))
            parts = built if isinstance(built, list) else [built]
            known = {*model.names, *document.parameters, *(name for part in site for name in part.outputs)}
            site += prefixed(prefixes[where], parts, known) if where in prefixes else parts
    return model, site


def _common_keys(table: Mapping[str, Any]) -> set[str]:
    """The keys of a `[[site]]` that are not those of its kind."""
    kind = str(table.get("kind"))
    return table.keys() - (SITES.get(kind).model_fields if kind in SITES else {})


def _variables(document: Document, folder: Path, added: Mapping[str, Marginal]) -> Variables:
    """The file's variables, and those `added` by its site unless the file gives them itself."""
    marginals = {name: each for name, each in added.items() if name not in document.parameters}
    correlations, observations = [], None
    for name, table in document.variables.items():
        with located(f"variables.{name}"):
            if name == "pi":
                raise InputError("pi is the constant. Rename the variable.")
            marginals[name] = marginal_from(table, folder)
    for number, correlation in enumerate(document.correlations, 1):
        with located(f"correlations.{number}"):
            correlations.append(correlation.build())
    if document.observations is not None and document.model is None:
        with located("observations"):
            units = {name: str(document.variables.get(name, {}).get("unit", "")) for name in marginals}
            observations = document.observations.build(folder, units)
    # A site's model errors are drawn per event, as in Hydra-NL, also where the file gives their distribution.
    drawn = {name: "per-event" for name in added if name in marginals}
    drawn |= {name: table["drawn"] for name, table in document.variables.items() if "drawn" in table}
    variables = Variables(
        marginals, correlations, observations=observations, events_per_year=document.events_per_year, drawn=drawn
    )
    return variables if document.model is None else variables.beside_loads()


def _section(registry: Registry, table: Mapping[str, Any], where: str) -> Section:
    with located(where):
        if "kind" not in table:
            raise InputError(f"the key 'kind' is missing. Choose from: {', '.join(registry.names())}.")
        keys = {key: value for key, value in table.items() if key != "kind"}
        return registry.get(str(table["kind"])).checked(keys, where)


def _path_to(table: Mapping[str, Any], name: str) -> list[str] | None:
    """The keys that lead to a name: a variable or its key, a dotted path, or a key of the model or a site part."""
    steps = name.split(".")
    variables, site = table.get("variables"), table.get("site")
    if isinstance(variables, dict) and steps[0] in variables:
        return ["variables", *steps]
    if name == "events_per_year" or (len(steps) > 1 and steps[0] in table):
        return steps
    sections = [(["model"], table.get("model"))]
    sections += [(["site", str(number)], part) for number, part in enumerate(site if isinstance(site, list) else [], 1)]
    tables = [(path, keys) for path, keys in sections if isinstance(keys, dict)]
    written = (path for path, keys in tables if steps[0] in keys)
    at_default = (path for path, keys in tables if steps[0] in _defaults(path[0], keys))
    return next(([*path, *steps] for path in chain(written, at_default)), None)


def _fields(place: str, keys: Any) -> dict[str, FieldInfo]:
    """The keys that a `[model]` or a `[[site]]` of this kind can have."""
    registry, kind = MODELS if place == "model" else SITES, str(keys.get("kind") if isinstance(keys, dict) else "")
    return registry.get(kind).model_fields if kind in registry else {}


def _defaults(place: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Those that it may leave out, with the values they then have."""
    fields = _fields(place, dict(keys))
    return {
        key: field.get_default(call_default_factory=True) for key, field in fields.items() if not field.is_required()
    }


def _renamed(title: str, old: str, new: str) -> str:
    """A title that names what is solved: a whole name in it is replaced, not part of a longer one."""
    return re.sub(rf"(?<![\w.-]){re.escape(old)}(?![\w-]|\.\w)", lambda _: new, title) if old else title


def _holder(table: dict[str, Any], name: str) -> tuple[Any, Any]:
    """The table or list in which a name stands, and its key there. Lists count from 1."""
    path = _path_to(table, name) or []
    if len(path) == 3 and path[0] == "variables" and path[1] in table["variables"]:
        table["variables"][path[1]] = table_with_key(table["variables"][path[1]], path[2])
    holder: Any = table
    for step in path[:-1]:
        holder = holder[_key(holder, step, name, must_exist=True)]
    return holder, _key(holder, path[-1], name, must_exist=False)


def _key(holder: Any, step: str, name: str, must_exist: bool) -> str | int:
    if isinstance(holder, list):
        if step not in map(str, range(1, len(holder) + 1)):
            raise InputError(f"{name}: put a number from 1 to {len(holder)} in place of '{step}'.")
        return int(step) - 1
    if not isinstance(holder, dict) or (must_exist and step not in holder):
        raise InputError(f"{name}: {unknown('key', step, holder if isinstance(holder, dict) else [])}")
    return step


def input_files(problem: Problem) -> dict[str, Path]:
    """The problem's file and the files that it names, by those names."""
    if not isinstance(source := problem.source, ProblemFile):
        return {}
    files = {}
    for name in (source.path.name, *(value for _, value in leaves(source.table) if isinstance(value, str))):
        with suppress(OSError, ValueError):  # text that can be no file's name
            if (source.path.parent / name).is_file():
                files[name] = source.path.parent / name
    return files
