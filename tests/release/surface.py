"""Describes the installed reliab as plain data, and says what a later description has lost."""

import dataclasses
import inspect
import json
import pkgutil
import re
from importlib.metadata import distribution
from types import FunctionType, MethodType

import typer.main
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

import reliab
from reliab.cli import app

# Modules whose whole `__all__` is public.
MODULES = (
    "reliab",
    "reliab.testing",
    "reliab_limit_states.diffraction",
    "reliab_limit_states.door",
    "reliab_limit_states.outer_slope",
    "reliab_limit_states.waves",
)
# Further objects that the manual uses, held with their signatures and members.
OBJECTS = (
    "reliab.cases:Case",
    "reliab.cases:Check",
    "reliab.files.sections:Context",
    "reliab.files.sections:Section",
    "reliab.sites.base:Site",
    "reliab.sites.dam:Dam",
    "reliab.sites.foreshore:Foreshore",
    "reliab.sites.wave_growth:Bretschneider",
    "reliab_limit_states.overtopping:Overtopping",
)
# What the manual only names, or a script beside it imports. These need only be there.
NAMES = (
    "reliab:__version__",
    "reliab.analysis.solving:solve",
    "reliab.evaluator:Evaluator",
    "reliab.mechanism:LimitState",
    "reliab.models.base:StandardModel",
    "reliab.models.base:StochasticModel",
    "reliab.models.base:StochasticModel.branches",
    "reliab.models.base:StochasticModel.simulate",
    "reliab.problem:Problem",
    "reliab.registry:CASES",
    "reliab.reports.document:Line",
    "reliab.reports.document:Table",
    "reliab.reports.document:cell_text",
    "reliab.result:Result",
    "reliab.solver_base:Solver",
    "reliab.solver_base:StandardSolver",
    "reliab.at_nodes",
    "reliab.batch",
    "reliab.cli",
    "reliab.drawing",
    "reliab.hydra",
    "reliab.reports.html",
    "reliab.reports.terminal",
    "reliab.storms",
    "reliab.tables",
    "reliab_case_studies",
    "reliab_solvers.shared",
)
GROUPS = ("cases", "figures", "limit_states", "models", "sites", "solvers")

REQUIRED = "<required>"
OPAQUE = "<a default that JSON cannot hold>"
_PROTOCOLS = ("__call__", "__getitem__", "__iter__", "__len__")
_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def plain(value):
    return json.loads(json.dumps(to_jsonable_python(value, fallback=lambda _: OPAQUE)), parse_constant=str)


def parameters(function):
    """The name, kind and default of each."""
    return [
        [each.name, each.kind.name, REQUIRED if each.default is each.empty else plain(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def fields(model):
    """The default of each field of a Pydantic model, as the keyword parameters that they are."""
    return [
        [
            field.alias or name,
            "KEYWORD_ONLY",
            REQUIRED if field.is_required() else plain(field.get_default(call_default_factory=True)),
        ]
        for name, field in model.model_fields.items()
    ]


def members(cls):
    """The public methods, properties, fields and attributes that a class has from reliab."""
    own = [base for base in cls.__mro__ if base.__module__.startswith("reliab")]
    names = set()
    for base in own:
        names |= {*vars(base), *inspect.get_annotations(base)}
        names |= set(re.findall(r"\bself\.(\w+)(?=(?:, self\.\w+)*(?:: [^=\n]+)? = )", inspect.getsource(base)))
    names -= set(dir(BaseModel)) - set(_PROTOCOLS)
    return {
        name: parameters(member) if isinstance(member := getattr(cls, name, None), FunctionType | MethodType) else None
        for name in sorted(names)
        if name in _PROTOCOLS or not name.startswith("_")
    }


def describe(thing):
    if not isinstance(thing, type):
        return {"parameters": parameters(thing)} if callable(thing) else {}
    described = {"abstract": sorted(getattr(thing, "__abstractmethods__", ())), "members": members(thing)}
    if issubclass(thing, BaseModel):
        described["parameters"] = fields(thing)
    elif dataclasses.is_dataclass(thing) or inspect.isfunction(thing.__init__):
        described["parameters"] = parameters(thing)
    return described


def python():
    exported = [f"{module}:{name}" for module in MODULES for name in pkgutil.resolve_name(module).__all__]
    return (
        {path: {"exported": True, **describe(pkgutil.resolve_name(path))} for path in exported}
        | {path: describe(pkgutil.resolve_name(path)) for path in OBJECTS}
        | {path: {} for path in NAMES if pkgutil.resolve_name(path)}
    )


def built_ins():
    """The entry points, as "group:name"."""
    groups = [f"reliab.{group}" for group in GROUPS]
    return {
        f"{point.group}:{point.name}": point for point in distribution("reliab").entry_points if point.group in groups
    }


def describe_built_in(point):
    """Its options or keys, a limit state's inputs, and a case's variants."""
    thing, described = point.load(), {}
    if isinstance(thing, type) and issubclass(thing, BaseModel):
        described["parameters"] = fields(thing)
    if point.group == "reliab.cases":
        described["members"] = dict.fromkeys(thing.variants())
    if point.group == "reliab.limit_states" and REQUIRED not in [each[2] for each in described.get("parameters", ())]:
        state = thing().build() if isinstance(thing, type) else thing.limit_state
        described["inputs"] = [
            [name, "KEYWORD_ONLY", plain(state.defaults.get(name, REQUIRED))] for name in state.inputs
        ]
    return described


def commands():
    """For each command, its arguments by position and its flags by spelling."""
    root = typer.main.get_command(app)
    return {name: _command(command) for name, command in {"reliab": root, **root.commands}.items()}


def _command(command):
    described, position = {}, 0
    for each in command.params:
        facts = {
            "required": each.required,
            "takes_value": not getattr(each, "is_flag", False),
            "repeats": each.multiple or each.nargs == -1,
            "default": None if each.required else plain(each.default),
        }
        if each.param_type_name == "argument":
            position += 1
            described[f"argument {position}"] = facts
        else:
            described |= dict.fromkeys([*each.opts, *each.secondary_opts], facts)
    return described


def json_keys(value, path=""):
    """Every path into a JSON document, followed by the type of what it holds unless that is null."""
    kinds = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}
    found = {path} if value is None else {path, f"{path}: {kinds[type(value)]}"}
    if isinstance(value, dict) and not path.endswith(".trace"):
        found.update(*(json_keys(each, f"{path}.{key}") for key, each in value.items()))
    if isinstance(value, list):
        found.update(*(json_keys(each, f"{path}[]") for each in value))
    return found


def problem_facts(problem):
    return {
        "title": problem.title,
        "limit_state": problem.limit_state.name,
        "parameters": plain(dict(problem.parameters)),
        "variables": dict.fromkeys(problem.model.names),
        "events_per_year": problem.model.events_per_year,
    }


def quick_answer(problem):
    """The first of a few solvers that converges, and its β."""
    for solver in ("form", "integration", "auto"):
        if (result := reliab.solve(problem, solver)).converged:
            return {"solver": solver, "beta": result.beta}
    raise RuntimeError(f"no solver converges on {problem.title}")


def lost_parameters(old, new):
    """A sentence for each way in which a call that worked would now fail, or mean something else."""
    now = {name: (kind, default, position) for position, (name, kind, default) in enumerate(new)}
    kinds = {kind for _, kind, _ in new}
    for position, (name, kind, default) in enumerate(old):
        if kind in _VARIADIC:
            if kind not in kinds and name != "run":  # the keywords behind **run have a test of their own
                yield f"no longer takes any number of {name}"
        elif name not in now:
            yield f"{name} is gone"
        elif now[name][0] not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} was {kind} and is {now[name][0]}"
        elif kind in _POSITIONAL and now[name][2] != position:
            yield f"{name} has moved"
        elif default != REQUIRED and now[name][1] != default:
            yield f"the default of {name} was {default!r} and is {now[name][1]!r}"
    known = {name for name, _, _ in old}
    for name, kind, default in new:
        if name not in known and default == REQUIRED and kind not in _VARIADIC:
            yield f"{name} is new and required"


def losses(old, new):
    """What the description `new` of an object lacks of `old`."""
    for key in ("parameters", "inputs"):
        if key in old:
            yield from lost_parameters(old[key], new[key]) if key in new else [f"its {key} are gone"]
    for name in sorted({*new.get("abstract", ())} - {*old.get("abstract", ())}):
        yield f"a subclass must now write {name}"
    for name, signature in old.get("members", {}).items():
        if name not in new.get("members", {}):
            yield f"{name} is gone"
        elif (signature is None) != (new["members"][name] is None):
            yield f"{name} has changed between a method and an attribute"
        elif signature is not None:
            yield from (f"{name}: {loss}" for loss in lost_parameters(signature, new["members"][name]))


def lost_flags(old, new):
    """What a command lacks of its arguments and flags. A default of None means "not given"."""
    for name, was in old.items():
        if (now := new.get(name)) is None:
            yield f"{name} is gone"
        elif was["takes_value"] != now["takes_value"] or was["repeats"] > now["repeats"]:
            yield f"{name} takes another number of values"
        elif None not in (was["default"], now["default"]) and was["default"] != now["default"]:
            yield f"the default of {name} was {was['default']!r} and is {now['default']!r}"
    for name, now in new.items():
        if now["required"] and not old.get(name, {}).get("required"):
            yield f"{name} is now required"


def lost_values(stored, loaded, path=""):
    """The paths at which `loaded` differs from `stored`. It may have more keys."""
    if isinstance(stored, dict) and isinstance(loaded, dict):
        for key, value in stored.items():
            yield from lost_values(value, loaded[key], f"{path}.{key}") if key in loaded else [f"{path}.{key}"]
    elif isinstance(stored, list) and isinstance(loaded, list) and len(stored) == len(loaded):
        for index, pair in enumerate(zip(stored, loaded, strict=True)):
            yield from lost_values(*pair, f"{path}[{index}]")
    elif stored != loaded:
        yield path
