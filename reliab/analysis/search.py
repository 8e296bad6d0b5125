"""The search along a sweep for the value that meets a target."""

import itertools
import math

from scipy.special import ndtri

from reliab.analysis.sweep import SPENT, Sweep
from reliab.base.errors import InputError
from reliab.core.result import Result

_MOST_STEPS, _NEWTON_STEPS = 40, 3
_BETA_TOLERANCE, _ROUGH_TOLERANCE = 1e-4, 0.05
_FAR = 40.0  # stands for β where no failure, or nothing else, was found


def beta_of(result: Result) -> float:
    """β, or NaN where the result tells nothing about it."""
    if result.beta is not None:
        return result.beta
    if result.probability is not None:
        return -_FAR if result.probability else _FAR
    bounded = result.interval is not None and result.interval[1] < 0.5
    return _FAR if bounded or not result.trace.get("failure_found", True) else math.nan


def _noise(result: Result) -> float:
    """Half the result's interval, in β."""
    if not result.interval or not 0 < result.interval[0] <= result.interval[1] < 1:
        return 0.0
    return float(ndtri(result.interval[1]) - ndtri(result.interval[0])) / 2


def find_value(sweep: Sweep, target: float, tolerance: float = _BETA_TOLERANCE) -> tuple[float | None, str]:
    """The value at which β is the target, or None and the reason. β is taken to be monotonic in the value.

    Rough steps lead to about the right value. Newton's method, with their slope, then needs few precise ones.
    """
    if sweep.rough is not None:
        value, reason = _search(sweep.rough, target, max(tolerance, _ROUGH_TOLERANCE))
        if value is None or tolerance >= _ROUGH_TOLERANCE:
            return value, reason
        value = _newton(sweep.rough, sweep.rough, value, target) or value
        for step in range(1, _NEWTON_STEPS + 1):  # closer than its own scatter, a sampler comes only by luck
            if abs(beta_of(sweep(value)) - target) <= max(tolerance, _noise(sweep(value)) * (step + 1) / 4):
                return value, ""
            if (value := _newton(sweep, sweep.rough, value, target)) is None:
                break
    return _search(sweep, target, tolerance)


def distance_to(sweep: Sweep, value: float, met: float, target: float) -> float | None:
    """From the value that `find_value` gave for the β `met`, to that for `target`. None without a converged answer.

    No result is wanted at the second value, so one precise step and Newton's correction will do.
    """
    if (rough := sweep.rough) is not None:
        other = find_value(sweep, target, _ROUGH_TOLERANCE)[0]
        if other is None or not sweep(other).converged:
            return None
        if (better := _newton(sweep, rough, other, target)) is not None:
            return abs(better - (_newton(sweep, rough, value, met) or value))
    other = _search(sweep, target, _BETA_TOLERANCE)[0]
    return abs(other - value) if other is not None and sweep(other).converged else None


def _newton(sweep: Sweep, rough: Sweep, value: float, target: float) -> float | None:
    """One step from a value near the target, with the slope to the nearest rough result that differs enough."""
    beta = beta_of(sweep(value))
    rises = {other: beta_of(result) - beta for other, result in rough.results.items() if other != value}
    others = [other for other, rise in rises.items() if 0.2 < abs(rise) < 2]
    if not (others and abs(beta - target) < 0.2):
        return None
    nearest = min(others, key=lambda other: abs(other - value))
    better = value + (target - beta) * (nearest - value) / rises[nearest]
    try:
        sweep.problem.with_values({sweep.vary: better})
    except InputError:  # such as a negative deviation
        return None
    return better


def _search(sweep: Sweep, target: float, tolerance: float) -> tuple[float | None, str]:
    """The secant method, kept within a bracket once there is one."""
    first = sweep(sweep.start)
    if first.status in ("not_applicable", "failed"):
        return None, first.message
    refused: set[float] = set()
    for step in range(_MOST_STEPS):
        gaps = {value: beta_of(result) - target for value, result in sweep.results.items()}
        known = sorted((value, gap) for value, gap in gaps.items() if not math.isnan(gap))
        best = min(known, key=lambda pair: abs(pair[1]), default=None)
        noise = _noise(sweep(best[0])) if best and not sweep.in_one_pass else 0.0
        brackets = [(a, b) for a, b in itertools.pairwise(known) if a[1] * b[1] < 0]
        if best and (abs(best[1]) <= max(tolerance, noise / 4) or any(abs(a[1] - b[1]) <= noise for a, b in brackets)):
            return best[0], ""
        if sweep.is_spent:
            return None, SPENT
        if brackets:
            (a, gap_a), (b, gap_b) = brackets[0]
            near = [a, b, *(value for value, gap in known if abs(gap) < 2)]
            if b - a <= 1e-5 * (max(near) - min(near)):
                return _at_jump(sweep, a, b, target, tolerance)
            trial = _inside(a, b, _secant(known), bisect=step % 3 == 2 or max(abs(gap_a), abs(gap_b)) > _FAR / 2)
        elif _levelled_off(known):
            break
        else:
            trial = _outside(sweep.start, known, step)
        if best:  # step back from values that gave no answer
            for dead in refused | {value for value, gap in gaps.items() if math.isnan(gap)}:
                if min(best[0], trial) <= dead <= max(best[0], trial):
                    trial = (best[0] + dead) / 2
        try:
            sweep(trial)
        except InputError:  # such as a negative deviation
            refused.add(trial)
    return None, _not_met(sweep, first)


def _not_met(sweep: Sweep, first: Result) -> str:
    tried = f"No value of {sweep.vary} from {min(sweep.results):.4g} to {max(sweep.results):.4g} meets the target."
    betas = [result.beta for result in sweep.results.values() if result.beta is not None]
    if not betas:  # which does not show that no value meets the target
        return f"The solver gave no probability for any value of {sweep.vary} that was tried. {first.message}"
    return f"{tried} β runs from {min(betas):.2f} to {max(betas):.2f} there."


def _at_jump(sweep: Sweep, a: float, b: float, target: float, tolerance: float) -> tuple[float | None, str]:
    """β steps over the target between two values that can hardly be told apart."""
    safe = max(a, b, key=lambda value: beta_of(sweep(value)))
    if beta_of(sweep(safe)) - target <= max(2 * _noise(sweep(safe)), 100 * tolerance):
        return safe, ""
    return (
        None,
        f"The probability jumps over the target at {sweep.vary} = {safe:.6g}. {sweep(safe).message}".strip(),
    )


def _secant(known: list[tuple[float, float]]) -> float:
    (a, gap_a), (b, gap_b) = sorted(known, key=lambda pair: abs(pair[1]))[:2]
    return a - gap_a * (b - a) / (gap_b - gap_a) if gap_a != gap_b else math.nan


def _inside(a: float, b: float, guess: float, bisect: bool) -> float:
    return guess if a < guess < b and not bisect else (a + b) / 2


def _levelled_off(known: list[tuple[float, float]]) -> bool:
    """Whether β has stopped nearing the target, as when another way to fail takes over.

    That is so if it hardly changes over four or more outermost values that span ten times the range of the others.
    """
    if len(known) < 5:
        return False
    values, gaps = zip(*(known if abs(known[-1][1]) < abs(known[0][1]) else known[::-1]), strict=True)
    little = 0.05 * min(abs(gaps[-1]), max(gaps) - min(gaps))
    return any(
        max(gaps[i:]) - min(gaps[i:]) < little and abs(values[-1] - values[i]) > 10 * abs(values[i] - values[0])
        for i in range(1, len(known) - 3)
    )


def _outside(start: float, known: list[tuple[float, float]], step: int) -> float:
    """The next value to try while all known ones lie on one side of the target."""
    scale = 0.1 * abs(start) or 1.0
    if len(known) < 2 or abs(known[0][1] - known[-1][1]) < 1e-9:
        return start + scale * (-2.0) ** step  # no slope yet: look ever further, on alternate sides
    width = known[-1][0] - known[0][0]
    end, sign = (known[-1][0], 1) if abs(known[-1][1]) < abs(known[0][1]) else (known[0][0], -1)
    ahead = sign * (_secant(known) - end)
    return end + sign * (min(ahead, 4 * width) if ahead > 0 else width)
