"""What the members' own answers add to the answer for a system: bounds, shares, and a check."""

from collections.abc import Mapping
from dataclasses import replace

from reliab.core.breakdown import Share
from reliab.core.mechanism import LimitState
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.site import inputs_of
from reliab.core.solver import NEGLIGIBLE_SHARE
from reliab.core.systems import Kind

_SLACK = 1.1  # by which an answer may pass a bound before that is called a contradiction


def member_problem(problem: Problem, label: str, member: LimitState) -> Problem:
    """A member by itself, on the system's model and site."""
    wanted = {*member.inputs, *inputs_of(problem.site)}
    parameters = {name: value for name, value in problem.parameters.items() if name in wanted}
    return Problem(member, problem.model, parameters, site=problem.site, title=label, units=problem.units)


def with_members(result: Result, kind: Kind, members: Mapping[str, Result]) -> Result:
    lowest = [_range(each)[0] for each in members.values()]
    highest = [_range(each)[1] for each in members.values()]
    if kind == "series":
        bounds = max(lowest), min(sum(highest), 1.0)
    else:
        bounds = max(sum(lowest) - len(lowest) + 1, 0.0), min(highest)
    floor = NEGLIGIBLE_SHARE * (result.probability or 0)
    notable = {label: each for (label, each), most in zip(members.items(), highest, strict=True) if most >= floor}
    warnings = [f"In {label}: {text}" for label, each in notable.items() for text in each.warnings]
    known = {text.rpartition(": ")[2] for text in result.warnings}
    result = replace(
        result,
        members=members,
        extras={"lower_bound": bounds[0], "upper_bound": bounds[1], **result.extras},
        warnings=(*result.warnings, *(text for text in warnings if text.rpartition(": ")[2] not in known)),
    )
    total = sum(each.probability or 0 for each in members.values())
    if kind == "series" and result.probability and total:
        shares = tuple(
            Share(label, share * result.probability, share, each.design_point, each.alpha)
            for label, each in members.items()
            for share in [(each.probability or 0) / total]
        )
        result = replace(result, breakdowns={"mechanism": shares, **result.breakdowns})
    if kind == "parallel" and result.converged:
        least = min(members, key=lambda label: _range(members[label])[1])
        bound = f"All members must fail, so the least likely, {least}, gives an upper bound only."
        result = replace(result, message=f"{result.message} {bound}".strip())
    own = _range(result)
    if result.converged and (own[1] * _SLACK < bounds[0] or own[0] > bounds[1] * _SLACK):
        contradiction = f"The answer lies outside the bounds that its members set, {bounds[0]:.2e} to {bounds[1]:.2e}."
        if result.interval is None:  # an approximation, and so are the bounds
            return replace(result, warnings=(*result.warnings, f"{contradiction} Use the solver auto."))
        return replace(result, status="not_converged", message=f"{contradiction} Compare with other solvers.")
    return result


def _range(result: Result) -> tuple[float, float]:
    """Where the probability lies, as far as a result tells."""
    if result.converged and result.probability is not None:
        return result.interval or (result.probability, result.probability)
    if result.interval:
        return 0.0, result.interval[1]
    return 0.0, 1.0 if result.trace.get("failure_found", True) else 0.0
