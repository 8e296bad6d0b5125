"""What import-linter's layers leave open: no circle within a layer, and plug-ins on the public API alone."""

import ast
from graphlib import TopologicalSorter
from importlib import import_module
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
