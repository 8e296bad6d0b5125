"""A system by combining design points: each mechanism becomes a plane, and the planes are combined exactly.

Source of the idea: Hohenbichler and Rackwitz, *First-order concepts in system reliability*.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr

import reliab
from reliab.extend.solvers import NEGLIGIBLE_SHARE
from reliab_solvers.shared.cut_sets import MOST_CUT_SETS, cut_sets, joint_design_point
from reliab_solvers.shared.planes import Wedge, ditlevsen_bounds, in_common_span, union, widened
from reliab_solvers.shared.regions import no_failure_found
from reliab_solvers.shared.survival import Survival

_PROBES, _COSTLY_PROBES = 400, 40
_WIDENING = 5.0
_POOR = 1.5
_LIKELY = 0.9


def combine(
    space: reliab.StandardSpace, solve_one: Callable[[reliab.StandardSpace], reliab.Result], step: float, check: bool
) -> reliab.Result:
    if (sets := cut_sets(space.limit_state)) is None:
        message = f"The system has more than {MOST_CUT_SETS} ways to fail, too many to combine. Use the solver auto."
        return reliab.Result(status="not_converged", message=message)
    members = {label: member for each in sets for label, member in each.items()}
    alone = {label: solve_one(space.of(member)) for label, member in members.items()}
    wedges, warnings, left_out = [], [], {}
    for each in sets:
        if not all(alone[label].trace.get("failure_found", True) for label in each):
            continue
        wedge = _wedge(space, [alone[label] for label in each], list(each.values()), step)
        if wedge is None:
            left_out[" and ".join(each)] = min(alone[label].trace.get("probability_at_most", 1.0) for label in each)
            continue
        wedges.append(wedge)
        warnings += [f"In {label}: {warning}" for label in each for warning in alone[label].warnings]
    if sum(left_out.values()) > NEGLIGIBLE_SHARE * max((wedge.probability() for wedge in wedges), default=0):
        message = f"It found no design point for {max(left_out, key=left_out.__getitem__)}. Use the solver auto."
        return reliab.Result(status="not_converged", message=message)
    if not wedges:
        return no_failure_found("in the members of the system")
    spanned, axes = in_common_span(wedges)
    points, weights = union(spanned)
    bounds = ditlevsen_bounds(spanned)
    probability = float(np.clip(weights.sum(), *bounds))
    if not weights.sum():
        return no_failure_found("where the members' planes meet")
    # A series system that is likely to fail survives in a corner, and its planes should touch the members there.
    if probability > _LIKELY and len(members) == len(sets) > 1:
        corner = joint_design_point(Survival(space), list(members.values()), step)
        if corner and corner[0].any() and (survival := corner[1].probability()):
            probability, bounds = 1 - survival, (min(bounds[0], 1 - survival), max(bounds[1], 1 - survival))
    for wedge in wedges:
        if check and len(wedge.betas) > 1 and wedge.probability() > NEGLIGIBLE_SHARE * probability:
            warnings += _doubts(space, wedge, wedges)
    return reliab.Result(
        message=f"Combined the design points of {len(members)} mechanisms.",
        probability=probability,
        warnings=tuple(warnings),
        extras={"lower_bound": bounds[0], "upper_bound": bounds[1]} if len(wedges) > 1 else {},
        **space.design_from_centre(weights @ points @ axes / weights.sum(), probability),
    )


def _wedge(
    space: reliab.StandardSpace, results: Sequence[reliab.Result], members: Sequence[reliab.LimitState], step: float
) -> Wedge | None:
    if len(members) > 1:
        joint = joint_design_point(space, members, step)
        if joint is None or joint[0].any() or not all(result.converged for result in results):
            return joint and joint[1]
    # Where all members fail at the origin, their own design points are the better places to linearise.
    if not all(result.converged and result.alpha for result in results):
        return None
    alphas = [list((result.alpha or {}).values()) for result in results]
    return Wedge(np.array([result.beta for result in results]), np.array(alphas))


def _doubts(space: reliab.StandardSpace, wedge: Wedge, wedges: Sequence[Wedge]) -> list[str]:
    """Planes that are good for each member may yet miss the corner where they meet. Probe in and around it."""
    u, weights = widened(wedge, _WIDENING).sample(_COSTLY_PROBES if space.limit_state.costly else _PROBES)
    true, flat = weights @ (space(u) < 0), weights @ np.any([each.holds(u) for each in wedges], axis=0)
    if flat / _POOR < true < flat * _POOR or ndtr(-wedge.betas).min() > 0.999:
        return []
    return ["The members' boundaries are far from flat where they meet. Use the solver auto."]
