"""A system beside its members."""

from dataclasses import replace
from typing import TYPE_CHECKING

from reliab.core.result import Result
from reliab.drawing.answers import has_answer, side_by_side
from reliab.drawing.catalogue import figure
from reliab.drawing.style import SKY, legend_below

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MEMBERS = 14


def _members(result: Result) -> list[Result]:
    named = [replace(member, solver=label) for label, member in result.members.items() if has_answer(member)]
    return sorted(named, key=lambda member: -(member.probability or 0))


@figure("members", applies=lambda result: has_answer(result.per_year()) and _members(result.per_year()))
def members(result: Result, ax: "Axes") -> str:
    """The system and its members."""
    result = result.per_year()
    shown = _members(result)[:_MOST_MEMBERS]
    bounds = [result.extras.get("lower_bound", 0.0), result.extras.get("upper_bound", 1.0)]
    side_by_side(ax, [*shown, replace(result, solver="the system")], bounds)
    ax.axvspan(max(bounds[0], ax.get_xlim()[0]), bounds[1], color=SKY, alpha=0.25, lw=0, label="bounds on the system")
    legend_below(ax, 2)
    rest = len(result.members) - len(shown)
    left_out = f" {rest} members with a smaller probability, or none, are left out." if rest else ""
    return f"Each member by itself, by {result.solver}. The bounds hold whatever their dependence.{left_out}"
