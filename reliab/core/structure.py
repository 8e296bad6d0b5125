"""What a limit state can tell of its own shape. A formula knows where it jumps; a plain function is a black box."""

from collections.abc import Callable
from dataclasses import dataclass

from reliab.core.mechanism import LimitState


@dataclass(frozen=True)
class Side:
    """One side of a switch.

    Attributes:
        where: Negative on this side, and 0 at the switch.
        z: The limit state of this side, continued to the other.
    """

    where: LimitState
    z: LimitState


@dataclass(frozen=True)
class Structure:
    """The `structure` of a limit state's function.

    Attributes:
        switches: The two sides of each comparison, at which Z may jump.
        system: The same Z as a series or parallel system, if it is the least or the largest of several margins.
    """

    switches: tuple[tuple[Side, Side], ...] = ()
    system: LimitState | None = None

    def mapped(self, change: Callable[[LimitState], LimitState]) -> "Structure":
        def side(each: Side) -> Side:
            return Side(change(each.where), change(each.z))

        return Structure(tuple((side(a), side(b)) for a, b in self.switches), self.system and change(self.system))


def structure_of(limit_state: LimitState) -> Structure:
    """The switches that a limit state knows of, and the system that it amounts to; for a black box, none."""
    structure = getattr(limit_state.function, "structure", None)
    return structure if isinstance(structure, Structure) else Structure()
