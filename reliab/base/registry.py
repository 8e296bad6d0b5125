"""What is known by name. Built-ins and plug-ins arrive by the same entry points, and load when asked for."""

from functools import cache, cached_property
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from reliab.base.errors import InputError, unknown

_BUILT_IN = ("reliab", "reliab_limit_states", "reliab_solvers", "reliab_case_studies")


@cache
def _entry_points() -> Any:
    """Of all groups at once: each search reads a file of every installed package."""
    return entry_points()


def _package(module: str) -> str:
    return module.partition(".")[0]


class Registry:
    """The things of one kind, by name in any letter case.

    Args:
        group: The entry points that name them.
        reserved: The built-in names of the first release, which nobody can take. Any later built-in yields its
            name to a user's own, so that a new release never breaks or changes a plug-in.
        hint: Ends the message about an unknown name.
    """

    def __init__(self, kind: str, group: str, reserved: str = "", hint: str = "") -> None:
        self._reserved = reserved.split()
        self._hint = hint
        self.kind = kind
        self.group = group
        self._loaded: dict[str, Any] = {}

    @cached_property
    def _installed(self) -> dict[str, EntryPoint]:
        points = sorted(_entry_points().select(group=self.group), key=self._yields, reverse=True)
        return {point.name.lower(): point for point in points}

    def _yields(self, point: EntryPoint) -> bool:
        return _package(point.module) in _BUILT_IN and point.name.lower() not in self._reserved

    def names(self) -> list[str]:
        return sorted({*self._installed, *self._loaded})

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._loaded or name.lower() in self._installed

    def add(self, name: str, thing: Any) -> None:
        """Register a thing. Defining a name again replaces it, as a notebook cell that runs twice must."""
        key = name.lower()
        point = self._installed.get(key)
        package = _package(getattr(thing, "__module__", ""))
        if package in _BUILT_IN and point:  # its entry point finds it, unless a user's own has the name
            return
        if point and package != _package(point.module) and not self._yields(point):
            raise InputError(f"the {self.kind} '{name}' exists already, in {point.module}. Choose another name.")
        self._loaded[key] = thing

    def get(self, name: str) -> Any:
        key = name.strip().lower()
        if key not in self._loaded:
            if key not in self._installed:
                raise InputError(f"{unknown(self.kind, name, self.names())} {self._hint}".strip())
            point = self._installed[key]
            try:
                self._loaded[key] = point.load()
            except Exception as error:
                raise InputError(
                    f"the {self.kind} '{name}' does not load from {point.value}: "
                    f"{type(error).__name__}: {error}. Mend or reinstall its package."
                ) from error
        return self._loaded[key]


_OWN = "For one of your own, add --plugin FILE.py; in Python, import its module first."
LIMIT_STATES = Registry(
    "limit state",
    "reliab.limit_states",
    reserved="lock-door outer-slope overflow overtopping run-up",
    hint=_OWN,
)
SOLVERS = Registry(
    "solver",
    "reliab.solvers",
    reserved="auto de-haan directional form importance integration markov monte-carlo openturns-form openturns-subset "
    "sorm subset",
    hint=_OWN,
)
CASES = Registry(
    "case",
    "reliab.cases",
    reserved="ijssel-delta noordersluis outer-slope storm-surge vecht-delta waal waddenzee westerschelde",
)
MODELS = Registry("stochastic model", "reliab.models", reserved="coast discharge-waves loads-in-time")
SITES = Registry("site part", "reliab.sites", reserved="bretschneider dam database foreshore land-wind table triangle")
FIGURES = Registry(
    "figure",
    "reliab.figures",
    reserved="alpha breakdown convergence curve fragility iterations kappa limit-state members peaks pressure "
    "slip-circle solvers standard-space storms tails trapezia wind-rose",
)
