"""Several places in one problem: site parts whose outputs carry a prefix, so that they do not replace each other."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns
from reliab.core.nodes import Nodes
from reliab.core.site import LOAD_UNITS, Site, inputs_of


def prefixed(prefix: str, parts: Iterable[Site], known: Collection[str] = ()) -> list[Site]:
    """Site parts for one place, whose outputs are named `north_water_level` and so on.

    A part takes an input with the prefix where there is one, and else the plain one, which all places share.

    Args:
        prefix: The name of the place, such as "north".
        parts: In the order in which they apply.
        known: The names that are there before the first part: variables, parameters and earlier outputs.
    """
    if not (isinstance(prefix, str) and prefix.isidentifier()):
        raise InputError(f'a prefix is a word of letters, digits and _, such as "north", not {prefix!r:.40}.')
    available, wrapped = set(known), list[Site]()
    for part in parts:
        own = tuple(name for name in inputs_of([part]) if f"{prefix}_{name}" in available)
        wrapped.append(_Prefixed(part, prefix, own))
        available.update(wrapped[-1].outputs)
    return wrapped


@dataclass(frozen=True, eq=False)
class _Prefixed(Site):
    part: Site
    prefix: str
    own_inputs: tuple[str, ...]

    def _named(self, names: Iterable[str], marked: Collection[str]) -> tuple[str, ...]:
        return tuple(f"{self.prefix}_{name}" if name in marked else name for name in names)

    def _plain(self, loads: Columns) -> Columns:
        return {**loads, **{name: loads[f"{self.prefix}_{name}"] for name in self.own_inputs}}

    def _marked(self, loads: Mapping[str, Array]) -> dict[str, Array]:
        return {f"{self.prefix}_{name}": values for name, values in loads.items()}

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return self._named(self.part.inputs, self.own_inputs)

    @cached_property
    def optional_inputs(self) -> tuple[str, ...]:
        return self._named(self.part.optional_inputs, self.own_inputs)

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        return self._named(self.part.outputs, self.part.outputs)

    def __call__(self, loads: Columns) -> dict[str, Array]:
        return self._marked(self.part(self._plain(loads)))

    @property
    def interpolates_z(self) -> bool:
        return self.part.interpolates_z

    def nodes(self, loads: Columns) -> Nodes:
        """Only its own loads are taken at the nodes. The shared ones stay those of the row, for the other places."""
        nodes, own = self.part.nodes(self._plain(loads)), {*self.part.outputs, *self.own_inputs}
        return replace(nodes, loads=self._marked({name: each for name, each in nodes.loads.items() if name in own}))

    def warnings(self) -> list[str]:
        return [f"At {self.prefix}: {warning}" for warning in self.part.warnings()]

    def range_warnings(self, loads: Columns) -> list[str]:
        return [f"At {self.prefix}: {warning}" for warning in self.part.range_warnings(self._plain(loads))]


def units_of(part: Site) -> dict[str, str]:
    """Of the outputs that are known local loads."""
    plain = part.part.outputs if isinstance(part, _Prefixed) else part.outputs
    return {name: LOAD_UNITS[own] for name, own in zip(part.outputs, plain, strict=True) if own in LOAD_UNITS}


def refuse_replaced_parts(parts: Sequence[Site], used: Iterable[str]) -> None:
    """Refuse a part that has no effect, because a later one gives the same quantities without reading them."""
    wanted, replaced = set(used), dict[str, int]()
    for number, part in reversed(list(enumerate(parts, 1))):
        if not wanted.intersection(part.outputs) and (lost := [name for name in part.outputs if name in replaced]):
            raise InputError(
                f"site parts {number} and {replaced[lost[0]]} both give {lost[0]}, so the first has no effect. Remove "
                f'one, or name the places: prefix = "north" in a [[site]] makes its output north_{lost[0]}.'
            )
        replaced |= dict.fromkeys(wanted.intersection(part.outputs), number)
        wanted = wanted.difference(part.outputs).union(inputs_of([part]))
