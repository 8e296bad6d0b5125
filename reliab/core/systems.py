"""Series and parallel systems of limit states on shared variables."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any, Literal

import numpy as np

from reliab.base.errors import InputError, unknown
from reliab.base.values import Array, FrozenDict
from reliab.core.mechanism import LimitState, as_limit_state
from reliab.core.structure import Structure, structure_of

Kind = Literal["series", "parallel"]


@dataclass(frozen=True)
class System:
    """The function of a system's limit state: the least Z of its members in series, the largest in parallel."""

    kind: Kind
    members: Mapping[str, LimitState]

    def __call__(self, /, **inputs: Any) -> tuple[Array, dict[str, Any]]:
        margins = []
        quantities: dict[str, Any] = {}
        for label, member in self.members.items():
            z, intermediates = member.evaluate(own_inputs(member, inputs))
            margins.append(z)
            quantities |= {f"{label}.{name}": value for name, value in {"Z": z, **intermediates}.items()}
        return self.combined(margins), quantities

    @cached_property
    def structure(self) -> Structure:
        return Structure(tuple(each for member in self.members.values() for each in structure_of(member).switches))

    def combined(self, margins: Sequence[Array]) -> Array:
        """NaN where any member is undefined, so that the others cannot hide that."""
        defined = (np.where(np.isfinite(z), z, np.nan) for z in margins)
        return reduce(np.minimum if self.kind == "series" else np.maximum, defined)


def system_of(limit_state: LimitState) -> System | None:
    """The kind and the members of a series or parallel system; None for any other limit state."""
    return limit_state.function if isinstance(limit_state.function, System) else None


def mechanisms_of(limit_state: LimitState) -> list[LimitState]:
    """The members of a system that are no systems themselves, at any depth; of any other limit state, itself."""
    system = system_of(limit_state)
    return [each for member in system.members.values() for each in mechanisms_of(member)] if system else [limit_state]


def own_inputs(member: LimitState, inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {name: inputs[name] for name in member.inputs if name in inputs}


def series(*members: Any, **labelled: Any) -> LimitState:
    """The limit state that fails if any member does. Inputs of the same name are one and the same.

    A member is a function, a registered name or another system; a keyword gives it a label.

    Examples:
        >>> series(piping=lambda h, length: length / 18 - h, height=lambda h, crest: crest - h).inputs
        ('h', 'length', 'crest')
    """
    return system("series", _labelled(members, labelled))


def parallel(*members: Any, **labelled: Any) -> LimitState:
    """The limit state that fails only if all members do. See `series`.

    Z is the largest Z of the members.
    """
    return system("parallel", _labelled(members, labelled))


def _labelled(members: Sequence[Any], labelled: Mapping[str, Any]) -> dict[str, LimitState]:
    found = {label: as_limit_state(member) for label, member in labelled.items()}
    unlabelled = {}
    for number, member in enumerate(map(as_limit_state, members), 1):
        taken = member.name in found or member.name in unlabelled or member.name == "<lambda>"
        unlabelled[f"member {number}" if taken else member.name] = member
    return apart(unlabelled | found)


def apart(members: Mapping[str, LimitState], given: Collection[str] = ()) -> dict[str, LimitState]:
    """The members, with the label before any variable of their own that several bring, so that it is independent.

    A variable that the problem has `given` is shared, like any other.
    """
    counts = Counter(name for member in members.values() for name in member.variables if name not in given)
    labelled = {}
    for label, member in members.items():
        names = {name: f"{label}_{name}" for name in member.variables if counts[name] > 1}
        labelled[label] = renamed(member, names) if names else member
    return labelled


def system(kind: Kind, members: Mapping[str, LimitState]) -> LimitState:
    if not members:
        raise InputError(f"a {kind} system needs members. Give it two limit states or more.")
    parts = list(members.values())
    required = {name for part in parts for name in part.inputs if name not in part.defaults}
    levels = {part.level for part in parts}
    units: dict[str, str] = {}
    descriptions: dict[str, str] = {}
    for label, part in members.items():
        for ours, theirs in ((units, part.units), (descriptions, part.descriptions)):
            ours |= {name if name in part.inputs else f"{label}.{name}": text for name, text in theirs.items()}
    return LimitState(
        (" or " if kind == "series" else " and ").join(members),
        System(kind, FrozenDict(members)),
        inputs=tuple(dict.fromkeys(name for part in parts for name in part.inputs)),
        defaults={name: value for part in parts for name, value in part.defaults.items() if name not in required},
        units=units,
        variables={name: each for part in parts for name, each in part.variables.items()},
        descriptions=descriptions,
        level=levels.pop() if len(levels) == 1 else None,
        budget=min((part.budget for part in parts if part.budget), default=None),
        costly=any(part.costly for part in parts),
    )


@dataclass(frozen=True)
class _Renamed:
    function: Any
    own_names: Mapping[str, str]

    def __call__(self, /, **inputs: Any) -> Any:
        return self.function(**{own: inputs[name] for own, name in self.own_names.items() if name in inputs})

    @cached_property
    def structure(self) -> Structure:
        inner = getattr(self.function, "structure", None)
        if not isinstance(inner, Structure):
            return Structure()
        return inner.mapped(lambda part: renamed(part, own_inputs(part, self.own_names)))


def renamed(member: LimitState, names: Mapping[str, str]) -> LimitState:
    """The limit state with other names for some inputs, so that a system can hold one mechanism twice."""
    for own in names:
        if own not in member.inputs:
            raise InputError(unknown("input", own, member.inputs))
    if inner := system_of(member):
        parts = inner.members.items()
        return system(inner.kind, {label: renamed(part, own_inputs(part, names)) for label, part in parts})
    outer = {own: names.get(own, own) for own in member.inputs}
    tables: dict[str, Any] = {
        table: {names.get(name, name): value for name, value in getattr(member, table).items()}
        for table in ("defaults", "units", "descriptions", "valid", "variables")
    }
    return replace(
        member,
        function=_Renamed(member.function, outer),
        inputs=tuple(dict.fromkeys(outer.values())),
        level=member.level and outer[member.level],
        diagnose=member.diagnose and _Renamed(member.diagnose, outer),
        **tables,
    )
