"""A system as a union of cut sets: groups of mechanisms that bring it down if all of them fail."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from reliab import LimitState, StandardSpace
from reliab.extend import Array
from reliab.extend.solvers import system_of
from reliab_solvers.shared.design_point import Searcher, length
from reliab_solvers.shared.planes import Wedge

MOST_CUT_SETS = 100
_MOST_STEPS = 40
_LONGEST_STEP = 3.0
_SETTLED = 2e-3

CutSet = dict[str, LimitState]


def cut_sets(limit_state: LimitState, label: str = "") -> list[CutSet] | None:
    """None if there are too many."""
    if (system := system_of(limit_state)) is None:
        return [{label: limit_state}]
    parts = [cut_sets(member, f"{label}.{name}" if label else name) or [] for name, member in system.members.items()]
    if not all(parts) or (sum if system.kind == "series" else math.prod)(map(len, parts)) > MOST_CUT_SETS:
        return None
    if system.kind == "series":
        return list(itertools.chain(*parts))
    return [{name: member for each in chosen for name, member in each.items()} for chosen in itertools.product(*parts)]


def joint_design_point(space: StandardSpace, members: Sequence[LimitState], step: float) -> tuple[Array, Wedge] | None:
    """The nearest point at which all members fail, and their tangent planes there. None if the search fails."""
    searchers = [Searcher(space.of(member), step=step) for member in members]
    for searcher in searchers:
        searcher.prepare(np.zeros(space.dimension))
    found = _meet(space, searchers)
    looked_at = np.zeros(space.dimension) if found is None else found[0]
    noisy = [each.finds_noise(each.tangent(looked_at), found is None) for each in searchers if not each.noise]
    return _meet(space, searchers) if any(noisy) else found


def _meet(space: StandardSpace, searchers: Sequence[Searcher]) -> tuple[Array, Wedge] | None:
    u, damping, last = np.zeros(space.dimension), 1.0, np.zeros(space.dimension)
    for _ in range(_MOST_STEPS):
        if space.remaining < 2 * len(searchers) * (space.dimension + 1):
            break
        tangents = [searcher.tangent(u) for searcher in searchers]
        sloping = [each for each in tangents if each.slope]
        if not sloping or any(each.z >= 0 and not each.slope for each in tangents):
            break
        wedge = Wedge(np.array([each.beta for each in sloping]), np.array([each.alpha for each in sloping]))
        if (aim := wedge.nearest()) is None:
            break
        move = aim - u
        blur = max(s.noise / t.slope / s.wide_step for s, t in zip(searchers, tangents, strict=True) if t.slope)
        if length(move) < _SETTLED + 3 * blur * length(aim):
            return aim, wedge
        damping *= 0.7 if move @ last < -0.5 * length(move) * length(last) else 1
        u, last = u + move * min(damping, _LONGEST_STEP / length(move)), move
    return None
