"""Import paths that a released manual names, and where their contents live.

Programs that use these paths keep working. Each such module is made when it is first imported, so that the
package's folders show the layers and nothing else.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_CONTENTS_IN = {
    "reliab.at_nodes": ("core.at_nodes",),
    "reliab.errors": ("base.errors",),
    "reliab.evaluator": ("core.evaluator",),
    "reliab.hydra": ("water.hydra",),
    "reliab.mechanism": ("core.mechanism",),
    "reliab.models": (),
    "reliab.models.base": ("core.model",),
    "reliab.problem": ("core.problem",),
    "reliab.registry": ("base.registry", "files.plugin_file"),
    "reliab.reports.document": ("display.blocks",),
    "reliab.reports.html": ("display.html",),
    "reliab.reports.terminal": ("display.terminal",),
    "reliab.result": ("core.result",),
    "reliab.sites": (),
    "reliab.sites.base": ("core.site",),
    "reliab.sites.dam": ("water.local.dam",),
    "reliab.sites.foreshore": ("water.local.foreshore",),
    "reliab.sites.wave_growth": ("water.local.wave_growth",),
    "reliab.solver_base": ("core.solver",),
    "reliab.storms": ("water.measured",),
}
_FORMER_NAMES = {"reliab.models.base": {"Branch": "WeightedScenario"}}


class _FormerPaths:
    """The finder and loader of those modules, in the sense of `importlib`."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in _CONTENTS_IN:
            return None
        return ModuleSpec(name, self, is_package=not _CONTENTS_IN[name])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        names = vars(module)
        for present in _CONTENTS_IN[module.__name__]:
            contents = vars(import_module(f"reliab.{present}"))
            names |= {name: thing for name, thing in contents.items() if not name.startswith("_")}
        names |= {former: names[name] for former, name in _FORMER_NAMES.get(module.__name__, {}).items()}


def keep_former_paths() -> None:
    sys.meta_path.append(_FormerPaths())
