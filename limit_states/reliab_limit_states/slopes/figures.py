"""The cross-section with its critical plane at the design point."""

from typing import TYPE_CHECKING

from reliab import Result, figure
from reliab.extend.figures import VERMILION, legend_below

from .drawing import draw_section
from .slope import Slope

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _has_slope(result: Result) -> bool:
    return bool(result.design_point and result.problem and isinstance(result.problem.limit_state.function, Slope))


@figure("slip-circle", applies=_has_slope, on_boundary=True)
def slip_circle(result: Result, ax: "Axes") -> str:
    """The slope and its slip circle."""
    assert result.problem is not None
    slope = result.problem.limit_state.function
    assert isinstance(slope, Slope)
    known = {**result.problem.parameters, **result.intermediates, **(result.design_point or {})}
    plane, conditions = slope.critical_with_conditions({name: known[name] for name in slope.ranges if name in known})
    label = "slip plane" if plane.passive_centre else "slip circle"
    draw_section(ax, slope, conditions, [(plane, {"color": VERMILION, "lw": 2, "label": label})])
    legend_below(ax)
    return (
        f"At the design point of {result.solver} (glijcirkel), in the situation '{plane.situation}'. The factor of "
        f"safety is {plane.factor_of_safety:.3f} before the model factor, on a radius of {plane.radius:.1f} m."
    )
