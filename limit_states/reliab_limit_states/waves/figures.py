"""The dike's profile, with the water and the waves at the design point."""

from typing import TYPE_CHECKING, Any

import numpy as np

from reliab import Result, figure
from reliab.extend import Array
from reliab.extend.figures import BLUE, GREY, INK, SKY, VERMILION, legend_below
from reliab_limit_states.waves.attack import at_toe
from reliab_limit_states.waves.profile import PlainSlope, Profile
from reliab_limit_states.waves.quantities import Situation
from reliab_limit_states.waves.settings import Margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _applies(result: Result) -> bool:
    return bool(result.design_point and result.problem and isinstance(result.problem.limit_state.function, Margin))


@figure("profile", on_boundary=True, applies=_applies)
def profile(result: Result, ax: "Axes") -> str:
    """Profile of the dike."""
    assert result.problem is not None and result.design_point is not None
    margin = result.problem.limit_state.function
    assert isinstance(margin, Margin)
    known = {**result.problem.parameters, **result.design_point, **result.intermediates}
    inputs = margin.defaults | {name: known[name] for name in result.problem.limit_state.inputs if name in known}
    situation, crest = margin.situation(inputs), float(inputs["crest_level"])
    loads = [np.array([load], dtype=float) for load in situation.loads]
    water, height = (float(load[0]) for load in at_toe(situation.profile, loads, situation.coefficients)[:2])
    load_level = float(margin(**inputs)[1]["load_level"])

    dike = _drawn(situation, min(water - 1.5 * height, crest) - 1)
    x, level = _up_to(dike, crest)
    bed = np.reshape(dike.approach.foreshore if dike.approach else (), (-1, 2))
    seaward = min([x[0] - 0.3 * np.ptp(x), *bed[:1, 0]])
    bottom = min(level[0], water - height, *bed[:, 1]) - 0.5
    shore = float(np.interp(water, level, x))
    surface = np.linspace(seaward, shore, 200)
    wave = water + height / 2 * np.sin(np.linspace(5 * np.pi, 0, 200))
    ax.fill_between(surface, bottom, wave, color=SKY, alpha=0.35, lw=0, label=f"waves of {height:.2f} m")
    ax.plot([seaward, shore], [water] * 2, color=BLUE, lw=1, label=f"water {water:.2f}")
    landward = x[-1] + 0.12 * np.ptp(x)
    for ground in ([*x, landward], [*level, crest]), bed.T:
        ax.fill_between(ground[0], bottom, ground[1], color="#E8E2D0", lw=0)
        ax.plot(*ground, color=INK, lw=1.2)
    _mark_segments(dike, x, level, ax)
    if dike.approach and dike.approach.dam:
        ax.plot([seaward] * 2, [bottom, dike.approach.dam.level], color=GREY, lw=5, solid_capstyle="butt", label="dam")
    ax.axhline(load_level, color=VERMILION, ls="--", lw=1, label=f"load level {load_level:.2f}")
    ax.plot(x[-1], crest, "o", color=INK, ms=4, label=f"crest {crest:.2f}")
    ax.set(xlabel="distance (m)", ylabel="level (m+NAP)", ylim=(bottom, None))
    legend_below(ax)
    return f"At the design point of {result.solver}, with the vertical scale stretched. The waves are those at the toe."


def _drawn(situation: Situation, lowest: float) -> Profile:
    dike = situation.profile
    if not isinstance(dike, PlainSlope):
        return dike
    toe = max(float(dike.toe_level), lowest)
    return Profile([(0, toe), (float(dike.slope), toe + 1)], float(np.clip(dike.roughness, 0.01, 1)))


def _up_to(dike: Profile, crest: float) -> tuple[Array, Array]:
    """The points, cut off at the crest or continued to it."""
    x, level = np.transpose(dike.points)
    below = max(int(np.sum(level < crest)), 1)
    tangent = dike.tangents[min(below, len(dike.tangents)) - 1]
    return np.append(x[:below], x[below - 1] + (crest - level[below - 1]) / tangent), np.append(level[:below], crest)


def _mark_segments(dike: Profile, x: Array, level: Array, ax: "Axes") -> None:
    """Say below a segment that it is a berm, and where a roughness begins. Rough segments are drawn thick."""
    before = 1.0
    style: dict[str, Any] = {"textcoords": "offset points", "ha": "left", "va": "top", "fontsize": 7}
    for segment, (is_berm, roughness) in enumerate(zip(dike.is_berm, np.asarray(dike.roughness), strict=True)):
        words = ["berm"] * bool(is_berm) + [f"γf {roughness:g}"] * bool(roughness not in (1, before))
        before = roughness
        if segment + 1 < len(x):
            ends = slice(segment, segment + 2)
            ax.plot(x[ends], level[ends], color=INK, lw=3 if roughness < 1 else 1.2, solid_capstyle="butt")
            ax.annotate("\n".join(words), (x[ends].mean(), level[ends].mean()), (0, -8), **style)
