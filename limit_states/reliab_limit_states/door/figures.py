"""The door's pressure diagram."""

from typing import TYPE_CHECKING

from reliab import Result, figure
from reliab.extend.figures import BLUE, GREY, SKY, VERMILION, legend_below
from reliab_limit_states.door.pressure import pressure_diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@figure("pressure", limit_state="lock-door", applies=lambda result: result.design_point)
def pressure(result: Result, ax: "Axes") -> str:
    """Pressure on the door."""
    assert result.problem is not None and result.design_point is not None
    diagram = pressure_diagram(result.problem, result)
    ax.fill_betweenx(diagram.levels, 0, diagram.head, color=SKY, alpha=0.35, lw=0)
    ax.fill_betweenx(diagram.levels, diagram.head, diagram.total, color=VERMILION, alpha=0.13, lw=0)
    ax.plot(diagram.head, diagram.levels, "--", color=BLUE, label="head of water")
    ax.plot(diagram.total, diagram.levels, color=VERMILION, label="head and largest wave")
    ax.plot([0, 0], diagram.levels[[0, -1]], color=GREY, lw=4, solid_capstyle="butt")
    known = {**result.problem.parameters, **result.design_point, **result.intermediates}
    ax.margins(x=0.04)
    for name, text, offset in (("water_level", "outside", 3), ("chamber_level", "chamber", -9)):
        ax.axhline(known[name], color=GREY, lw=0.6, ls=":")
        label = f"{text} {known[name]:.2f}"
        ax.annotate(label, (0.07, known[name]), (0, offset), ax.get_yaxis_transform(), "offset points", fontsize=8)
    ax.margins(y=0.08)
    ax.set(xlabel="net pressure (kN/m²)", ylabel="level (m+NAP)")
    legend_below(ax)
    return f"At the design point of {result.solver} (drukdiagram). Dotted lines are the still water levels."
