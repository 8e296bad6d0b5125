"""What import-linter's layers leave open: no circle within a layer, and plug-ins on the public API alone."""

import ast
import inspect
import pkgutil
from functools import cached_property
from graphlib import TopologicalSorter
from importlib import import_module
from importlib.metadata import distribution
from pathlib import Path

import grimp
import pytest

PLUG_INS = ["reliab_limit_states", "reliab_solvers", "reliab_case_studies"]
ROOT = Path(__file__).parents[1]


def test_no_modules_import_each_other_in_a_circle():
    graph = grimp.build_graph("reliab", *PLUG_INS, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def taken_from_reliab(package):
    for file in Path(import_module(package).__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and not node.level and node.module.partition(".")[0] == "reliab":
                yield from ((node.module, alias.name) for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((alias.name, "*") for alias in node.names if alias.name.startswith("reliab."))
            elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id == "reliab":
                yield "reliab", node.attr


@pytest.mark.parametrize("package", PLUG_INS)
def test_built_in_plug_ins_take_only_documented_public_names(package):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").rglob("*.md"))
    taken = set(taken_from_reliab(package))
    assert {(m, name) for m, name in taken if name not in getattr(import_module(m), "__all__", ())} == set()
    assert {module for module, _ in taken if f"`{module}`" not in manual} == set()


def public_things():
    """The classes and functions in any `__all__`, and the registered limit states and site parts."""
    for package in ("reliab", "reliab_limit_states"):
        below = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        for module in map(import_module, [package, *(each.name for each in below if "__main__" not in each.name)]):
            yield from (getattr(module, name) for name in getattr(module, "__all__", ()))
    for point in distribution("reliab").entry_points:
        if point.group in ("reliab.limit_states", "reliab.sites"):
            yield point.load()


def is_ours(thing):
    return (inspect.isclass(thing) or inspect.isfunction(thing)) and thing.__module__.startswith("reliab")


def undocumented(thing):
    """A method may leave its docstring to the one that it overrides; a class may not."""
    if not thing.__doc__ or thing.__doc__.startswith(f"{thing.__name__}("):  # a dataclass makes up the latter
        yield f"{thing.__module__}.{thing.__name__}"
    bases = getattr(thing, "__mro__", ())
    for base in filter(is_ours, bases):
        for name, member in vars(base).items():
            is_method = inspect.isroutine(member) or isinstance(member, property | cached_property)
            if is_method and not name.startswith(("_", "model_")):  # Pydantic adds model_post_init
                versions = [vars(each)[name] for each in bases if name in vars(each)]
                if not any(version.__doc__ for version in versions):
                    yield f"{base.__module__}.{base.__name__}.{name}"


def test_all_that_is_public_has_a_docstring():
    things = list(filter(is_ours, public_things()))
    assert len(things) > 50
    assert sorted({name for thing in things for name in undocumented(thing)}) == []
