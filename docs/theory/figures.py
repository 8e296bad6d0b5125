"""Draws the figures of the theory pages: python docs/theory/figures.py [NAME ...]

They are sketches of each idea on invented problems, in a few lines each, and not the output of reliab's solvers.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image  # comes with Matplotlib
from scipy import stats

from reliab.drawing.style import BLUE, GREEN, GREY, INK, PALE, SETTINGS, VERMILION

FAILURE = "#FBE5D6"
BETA, BEND = 3.0, 0.1
NORMAL = stats.norm()
RESISTANCE, LOAD = stats.norm(6.0, 0.5), stats.gumbel_r(2.5, 0.4)
GRID = np.meshgrid(np.linspace(-6, 6, 241), np.linspace(-6, 6, 241))
FIGURES = {}


def figure(draw):
    FIGURES[draw.__name__.replace("_", "-")] = draw
    return draw


def curved(u1, u2):
    """The example of most pages: a parabola that bends towards the origin, with its design point at (0, 3)."""
    return BETA - u2 - BEND * u1**2


def standard_space(ax, title, z=curved, x=(-4.5, 4.5), y=(-2.5, 5)):
    """The failure region over circles of equal density."""
    values = z(*GRID)
    ax.contourf(*GRID, values, [-1e9, 0], colors=[FAILURE])
    ax.contour(*GRID, np.hypot(*GRID), [1, 2, 3, 4], colors=PALE, linewidths=0.8)
    ax.contour(*GRID, values, [0], colors=VERMILION)
    ax.plot(0, 0, "+", color=INK)
    ax.set(title=title, xlabel="u₁", ylabel="u₂", xlim=x, ylim=y, aspect="equal")


def samples(ax, u, size=4):
    fails = curved(*u.T) < 0
    ax.scatter(*u[~fails].T, s=size, color=GREY, linewidths=0)
    ax.scatter(*u[fails].T, s=4 * size, color=VERMILION, marker="x", linewidths=0.9)
    return int(fails.sum())


def arrow(ax, start, end, colour=INK):
    ax.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0})


def afda_steps():
    """The points (R, S) of the iteration for Z = R − S, and the equivalent normal load at the last one."""
    points = [(RESISTANCE.median(), LOAD.median())]
    for _ in range(6):
        u = NORMAL.isf(LOAD.sf(points[-1][1]))
        std = NORMAL.pdf(u) / LOAD.pdf(points[-1][1])
        mean = points[-1][1] - u * std
        level = mean + std**2 * (RESISTANCE.mean() - mean) / (std**2 + RESISTANCE.var())
        points.append((level, LOAD.isf(NORMAL.sf((level - mean) / std))))
    return np.array(points), stats.norm(mean, std)


def to_standard(r, s):
    return (r - RESISTANCE.mean()) / RESISTANCE.std(), NORMAL.isf(LOAD.sf(s))


def margin(u1, u2):
    return RESISTANCE.mean() + RESISTANCE.std() * u1 - LOAD.isf(NORMAL.sf(u2))


@figure
def limit_state(left, right, rng):
    r, s = np.meshgrid(np.linspace(3, 8.5, 200), np.linspace(1, 6.5, 200))
    left.contourf(r, s, r - s, [-9, 0], colors=[FAILURE])
    left.contour(r, s, RESISTANCE.pdf(r) * LOAD.pdf(s), 10.0 ** np.arange(-4, 0), colors=GREY, linewidths=0.6)
    left.contour(r, s, r - s, [0], colors=VERMILION)
    point = afda_steps()[0][-1]
    left.plot(*point, "o", color=INK)
    left.text(3.2, 5.7, "failure:\nZ = R − S < 0")
    left.set(title="Physical space", xlabel="strength R (m)", ylabel="load S (m)", aspect="equal")
    standard_space(right, "Standard normal space", margin, (-4.5, 2.5), (-2, 5))
    u = to_standard(*point)
    arrow(right, (0, 0), u)
    right.plot(*u, "o", color=INK)
    right.text(u[0] - 0.2, u[1] + 0.3, "design point", ha="right")
    right.text(u[0] / 2 + 0.2, u[1] / 2, f"β = {np.hypot(*u):.2f}")
    right.set(xlabel="u of R", ylabel="u of S")


@figure
def form(left, right, rng):
    points, equivalent = afda_steps()
    s = np.linspace(2.5, 7, 200)
    left.semilogy(s, LOAD.sf(s), color=INK, label="the load: Gumbel")
    left.semilogy(s, stats.norm(LOAD.mean(), LOAD.std()).sf(s), ":", color=GREY, label="plain normal")
    left.semilogy(s, equivalent.sf(s), "--", color=BLUE, label="equivalent normal")
    left.plot(points[-1, 1], LOAD.sf(points[-1, 1]), "o", color=INK)
    left.set(title="The tail at the design point", xlabel="load s (m)", ylabel="P(S > s)", ylim=(1e-8, 1))
    left.legend(loc="lower left")
    standard_space(right, "The iteration", margin, (-4.5, 2.5), (-2, 5))
    u = np.transpose(to_standard(*points.T))
    right.plot(*u.T, "o-", color=INK, markersize=4, linewidth=0.8)
    for number, offset in enumerate([(6, -8), (-4, 7), (-2, 8)]):
        right.annotate(str(number + 1), u[number], offset, textcoords="offset points")
    right.axline(u[-1], slope=-u[-1, 0] / u[-1, 1], color=BLUE, linestyle="--", label="FORM's plane")
    right.set(xlabel="u of R", ylabel="u of S")
    right.legend(loc="lower left")


@figure
def sorm(left, right, rng):
    t = np.linspace(-8, 8, 801)
    for ax, bend, title in ((left, BEND, "Bends towards the origin"), (right, -BEND, "Bends away")):
        standard_space(ax, title, lambda u1, u2, bend=bend: BETA - u2 - bend * u1**2)
        ax.axhline(BETA, color=BLUE, linestyle="--", label="FORM's plane")
        ax.plot(0, BETA, "o", color=INK)
        ratio = np.trapezoid(NORMAL.pdf(t) * NORMAL.sf(BETA - bend * t**2), t) / NORMAL.sf(BETA)
        ax.text(0, 4.3, f"P = {ratio:.2f} × FORM's", ha="center")
        ax.legend(loc="lower left")


@figure
def monte_carlo(left, right, rng):
    standard_space(left, "", y=(-3, 4.5))
    u = rng.standard_normal((1_000_000, 2))
    left.set_title(f"{samples(left, u[:3000])} of 3,000 samples fail")
    n = np.geomspace(300, len(u), 200).astype(int)
    count = np.cumsum(curved(*u.T) < 0)[n - 1]
    lower, upper = stats.beta.ppf(0.025, count, n - count + 1), stats.beta.ppf(0.975, count + 1, n - count)
    right.fill_between(n, np.nan_to_num(lower), upper, color=PALE, label="95% interval")
    right.semilogx(n, count / n, color=BLUE, label="estimate")
    right.set(title="Slow convergence", xlabel="samples", ylabel="probability", ylim=(0, 0.008))
    right.legend()


@figure
def importance_sampling(left, right, rng):
    u = rng.standard_normal((300, 2))
    for ax, shift, title in ((left, 0, "Around the origin"), (right, BETA, "Around the design point")):
        standard_space(ax, "", y=(-2.5, 6))
        ax.set_title(f"{title}: {samples(ax, u + np.array([0, shift]), 5)} of 300 fail")


@figure
def subset_simulation(left, right, rng):
    u = rng.standard_normal((400, 2))
    standard_space(left, "Each sample grows from the last")
    for step, (colour, marker) in enumerate(((GREY, "."), (BLUE, "^"), (GREEN, "s"))):
        z = curved(*u.T)
        level = max(np.quantile(z, 0.1), 0)
        left.scatter(*u.T, s=5, color=colour, marker=marker, linewidths=0)
        right.semilogy(np.sort(z), 0.1**step * np.arange(1, 401) / 400, color=colour, label=f"sample {step + 1}")
        if level:
            left.contour(*GRID, curved(*GRID), [level], colors=INK, linewidths=0.8, linestyles="--")
            right.axvline(level, color=INK, linewidth=0.8, linestyle="--")
        chains = [u[np.argsort(z)[:40]]]
        for _ in range(9):
            proposed = 0.8 * chains[-1] + 0.6 * rng.standard_normal((40, 2))
            chains.append(np.where((curved(*proposed.T) < level)[:, None], proposed, chains[-1]))
        u = np.concatenate(chains)
    right.axvline(0, color=VERMILION)
    right.set(title="A factor of ten a step", xlabel="z", ylabel="P(Z < z)", xlim=(-1, 4), ylim=(1e-4, 1))
    right.legend(loc="lower right")


def scan(ax, start, direction):
    """A line, drawn heavy where it fails."""
    points = np.asarray(start) + np.outer(np.linspace(-8, 8, 800), direction)
    ax.plot(*points.T, color=GREY, linewidth=0.6)
    ax.plot(*np.where((curved(*points.T) < 0)[:, None], points, np.nan).T, color=VERMILION, linewidth=2)


@figure
def directional_sampling(left, right, rng):
    standard_space(left, "Random lines through the origin")
    for angle in rng.uniform(0, np.pi, 9):
        scan(left, (0, 0), (np.cos(angle), np.sin(angle)))
    r = np.linspace(0, 8, 200)
    for n, style in ((2, "-"), (5, "--"), (20, ":")):
        right.semilogy(r, stats.chi2.sf(r**2, n), style, label=f"{n} variables")
    right.set(title="Exact along each line", xlabel="distance r", ylabel="probability beyond r", ylim=(1e-8, 2))
    right.legend(loc="lower left")


@figure
def integration(left, right, rng):
    standard_space(left, "Parallel lines, towards the design point")
    places, t = np.arange(-4.2, 4.5, 0.7), np.linspace(-4.5, 4.5, 200)
    for place in places:
        scan(left, (place, 0), (0, 1))
    right.plot(t, NORMAL.pdf(t) * NORMAL.sf(curved(t, 0)), color=BLUE)
    right.vlines(places, 0, NORMAL.pdf(places) * NORMAL.sf(curved(places, 0)), color=VERMILION)
    right.set(title="What is left is smooth", xlabel="place of the line, u₁", ylabel="φ(u₁) × P(failure on the line)")


@figure
def loads_in_time(left, right, rng):
    hours = np.arange(6, 720, 12)
    slow = np.interp(hours, [0, 324, 396, 720], [1, 3, 3, 1])
    left.bar(hours / 24, slow + 0.006 * (9 * rng.weibull(2, 60)) ** 1.8, 0.42, color=PALE, label="with wind, by block")
    left.plot(hours / 24, slow, color=BLUE, label="slow wave")
    left.axhline(4.2, color=VERMILION, linestyle="--", label="crest")
    left.set(title="One period", xlabel="days", ylabel="load level (m)", ylim=(0, 6.4))
    left.legend(ncols=2, loc="upper left")
    for discharge, colour in ((2, GREY), (4, GREY), (3, BLUE)):
        p = np.geomspace(1e-4, 0.999, 100)
        right.plot(discharge - 0.08 * np.log(p), p, color=colour)
        right.text(discharge + 0.1, 1.2, {2: "low discharge", 3: "between", 4: "high"}[discharge], ha="center")
    for p in (1e-3, 1e-2, 1e-1):
        right.plot(np.array([2, 3, 4]) - 0.08 * np.log(p), [p] * 3, "o:", color=INK, markersize=4, linewidth=0.8)
    right.set(title="Interpolate sideways", xlabel="load level (m)", ylabel="probability of exceeding it", yscale="log")
    right.set(xlim=(1.4, 5), ylim=(1e-4, 3))


@figure
def de_haan(left, right, rng):
    x = -np.log((np.arange(60) + 0.5) / 60)
    y = x + 0.7 * rng.standard_normal(60) - 0.7**2 / 2
    shifts, kappa = np.sort((14 - x - y) / 2), np.arange(1, 61)
    shift = shifts[11:13].mean()
    left.fill_between([0, 14], [14, 0], 15, color=FAILURE)
    left.plot([0, 14], [14, 0], color=VERMILION)
    left.scatter(x, y, s=9, color=GREY, label="observed")
    left.scatter(x + shift, y + shift, s=12, color=BLUE, marker="^", label="shifted")
    arrow(left, (3, 0), (3 + shift, shift))
    left.text(3.5 + shift / 2, shift / 2 - 0.6, f"λ = {shift:.1f}")
    left.set(title="12 of 60 storms fail", xlabel="reduced sea level x", ylabel="reduced wind speed y")
    left.set(xlim=(0, 12), ylim=(-1.5, 10.5), aspect="equal")
    left.legend(loc="lower right")
    right.semilogy(kappa, kappa / 60 * np.exp(-shifts), ".-", color=BLUE, label="κ/n · exp(−λ)")
    right.axhline(np.exp(-7 - 0.7**2 / 8), color=INK, linestyle="--", label="true")
    right.set(title="The answer against κ", xlabel="failing storms κ", ylabel="probability per storm")
    right.set_ylim(1e-4, 1e-2)
    right.legend()


@figure
def markov(left, right, rng):
    days = np.arange(1, 12)
    water = 8 - 0.2 * np.abs(days - 6)
    run_up = np.linspace(-2, 3, 251)
    step = stats.norm.pdf(run_up, 0.6 * run_up[:, None], 0.4) * 0.02
    surviving, lost = stats.norm.pdf(run_up, 0, 0.5) * 0.02, []
    for level in water:
        fails = level + run_up > 8.8
        lost.append(surviving[fails].sum())
        left.fill_betweenx(level + run_up, len(lost), len(lost) + 45 * surviving, ~fails, color=PALE, lw=0)
        left.fill_betweenx(level + run_up, len(lost), len(lost) + 45 * surviving, fails, color=VERMILION, lw=0)
        surviving = np.where(fails, 0, surviving) @ step
    left.step([*days, 12], [*water, water[-1]], color=BLUE, where="post", label="water level")
    left.axhline(8.8, color=VERMILION, linestyle="--", label="crest")
    left.set(title="Water plus run-up, day by day", xlabel="day", ylabel="level (m)", ylim=(5.5, 10))
    left.legend(ncols=2, loc="upper left")
    right.bar(days, lost, color=VERMILION)
    right.set(title=f"Together {sum(lost):.3f}", xlabel="day", ylabel="probability of first failing on this day")


@figure
def auto(left, right, rng):
    def two_ways(u1, u2):
        return np.minimum(3.4 - u2, 3 * (3 + u1))

    for ax, title in ((left, "The gradient finds one region"), (right, "Wide samples find the other")):
        standard_space(ax, title, two_ways, (-5.5, 3.5), (-3.5, 5.5))
    arrow(left, (0, 0), (0, 3.4))
    left.plot(0, 3.4, "o", color=INK)
    u = 2.2 * rng.standard_normal((200, 2))
    fails = two_ways(*u.T) < 0
    right.scatter(*u[~fails].T, s=5, color=GREY, linewidths=0)
    right.scatter(*u[fails].T, s=18, color=VERMILION, marker="x", linewidths=0.9)
    right.plot([0, -3], [3.4, 0], "o", color=INK)


@figure
def surrogate(left, right, rng):
    def true(u):
        return 2.6 - 0.8 * u + 0.5 * np.sin(1.6 * u)

    def kernel(a, b):
        return 4 * np.exp(-(np.subtract.outer(a, b) ** 2) / 4)

    u, known = np.linspace(-1, 5.5, 200), np.array([-0.5, 0.7, 1.6, 5.0])
    for ax, title in ((left, "Four evaluations"), (right, "Two more, where the sign was in doubt")):
        weights = np.linalg.solve(kernel(known, known), kernel(known, u))
        mean = true(known) @ weights
        std = np.sqrt(np.maximum(4 - (weights * kernel(known, u)).sum(axis=0), 0))
        ax.fill_between(u, mean - 1.96 * std, mean + 1.96 * std, color=PALE, label="95% band")
        ax.plot(u, true(u), ":", color=INK, label="the real Z")
        ax.plot(u, mean, color=BLUE, label="μ")
        ax.plot(known, true(known), "o", color=INK)
        ax.axhline(0, color=VERMILION)
        ax.set(title=title, xlabel="u", ylabel="Z", ylim=(-3.5, 4))
        known = np.append(known, [2.4, 3.2])
    left.legend(loc="lower left")


@figure
def year(left, right, rng):
    for number, strength in enumerate([4.6, 3.4, 1.7, 5.3]):
        events, loads = number + np.linspace(0.05, 0.95, 100), rng.standard_normal(100)
        left.hlines(strength, events[0], events[-1], color=BLUE, label=None if number else "strength")
        left.scatter(events, loads, s=5, color=GREY, linewidths=0, label=None if number else "loads")
        left.scatter(events[loads > strength], loads[loads > strength], color=VERMILION, marker="x")
    left.set(title="Several failing events, one failed year", xlabel="four possible years", xticks=[], ylim=(-3, 7))
    left.legend(ncols=2, loc="upper left")
    n, u = np.geomspace(1, 1e4, 60), np.linspace(-8, 8, 401)
    event = NORMAL.sf(5 / np.sqrt(2))
    held = np.trapezoid(NORMAL.pdf(u) * (1 - NORMAL.cdf(5 + u) ** n[:, None]), u)
    right.loglog(n, 1 - (1 - event) ** n, "--", color=GREY, label="new strength in each event")
    right.loglog(n, held, color=BLUE, label="strength held")
    right.set(title="The same probability per event", xlabel="events a year", ylabel="probability per year")
    right.legend()


@figure
def systems(left, right, rng):
    def members(u1, u2):
        return 2.6 - 0.95 * u2 - 0.31 * u1, 2.4 - 0.31 * u2 - 0.95 * u1

    for ax, combine, title in ((left, np.minimum, "Series: any fails"), (right, np.maximum, "Parallel: all fail")):
        standard_space(ax, title, lambda *u, combine=combine: combine(*members(*u)), (-2.5, 5), (-2.5, 5))
        for z in members(*GRID):
            ax.contour(*GRID, z, [0], colors=INK, linewidths=0.7, linestyles="--")
    left.plot([0.81, 2.28], [2.47, 0.74], "o", color=INK)
    right.plot(*np.linalg.solve([[0.31, 0.95], [0.95, 0.31]], [2.6, 2.4]), "o", color=INK)


if __name__ == "__main__":
    for name in sys.argv[1:] or FIGURES:
        file = Path(__file__).with_name(f"{name}.png")
        with plt.rc_context(SETTINGS):
            sheet, axes = plt.subplots(1, 2, figsize=(7.6, 3.3), layout="constrained")
            FIGURES[name](*axes, np.random.default_rng(1))
            sheet.savefig(file, dpi=130)
            plt.close(sheet)
        with Image.open(file) as image:
            image.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(file, optimize=True)
