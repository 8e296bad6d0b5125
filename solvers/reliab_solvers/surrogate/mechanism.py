"""What is known of one mechanism: its Z at the points so far, and the Gaussian process through them.

The process takes the mechanism's own arguments, not the standard normal variables. So it serves every scenario, every
system that the mechanism is a member of, and every step of a design, and a site costs it no evaluations.
"""

import itertools
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np

from reliab import Evaluator, LimitState
from reliab.extend import Array, Mask
from reliab_solvers.surrogate.process import Kernel, Process, matern, squared_distances, squared_exponential

Arguments = Mapping[str, Any]
Warp = Literal["none", "both", "ceiling", "floor"]
"""Z itself; asinh(Z/c), where Z grows exponentially to both sides; −ln(1 − Z/c), where Z levels off at c, as an
allowed discharge less the real one does; ln(1 + Z/c), where it levels off at −c, as a factor of safety less 1 does."""

_RECENT = 12  # predictions by which the uncertainty is calibrated
_MOST_INFLATION = 5.0
_NEAR_UNDEFINED = 0.8  # of the distance to the nearest point at which Z is defined
_ASINH_FROM = 0.3  # of the median |Z|
_BEYOND = 1.03  # a ceiling or a floor lies this far out, against the extreme Z so far
_FEW_POINTS = 60  # up to here a fit is so cheap that every form is tried in each round


@dataclass(frozen=True)
class Form:
    """One way to look at the points. The likelihood chooses among them.

    Attributes:
        logarithmic: Whether positive arguments enter by their logarithm, which suits products and powers.
        warp: What it learns in place of Z.
    """

    kernel: Kernel = matern
    logarithmic: bool = False
    warp: Warp = "none"

    def neighbours(self) -> list["Form"]:
        other = squared_exponential if self.kernel is matern else matern
        return [
            replace(self, kernel=other),
            replace(self, logarithmic=not self.logarithmic),
            *(replace(self, warp=warp) for warp in get_args(Warp) if warp != self.warp),
        ]


class Fit:
    """A Gaussian process in one form. It predicts a scaled Z, which has the sign of Z."""

    def __init__(self, table: Array, z: Array, form: Form, positive: Mask, start: Array | None) -> None:
        self.form, self._logged = form, positive & form.logarithmic
        self._varying = np.ptp(table, axis=0) > 0
        x = self._mapped(table)
        self._centre, self._spread = x.mean(axis=0), x.std(axis=0)
        typical = float(np.median(np.abs(z)) or np.abs(z).max() or 1)
        self._unit = {
            "none": typical,
            "both": _ASINH_FROM * typical,
            "ceiling": -_BEYOND * (z.max() if z.max() > 0 else typical),
            "floor": _BEYOND * (-z.min() if z.min() < 0 else typical),
        }[form.warp]
        y = self.scaled(z)
        self._offset = float(np.median(y))
        start = start if start is not None and len(start) == x.shape[1] + 2 else None
        self.process = Process.fitted(self.inputs(table), y - self._offset, form.kernel, start)
        stretch = {"none": self._unit + 0 * z, "both": np.hypot(z, self._unit)}.get(form.warp, np.abs(self._unit + z))
        self.cost = self.process.cost + float(np.log(stretch).sum())  # of Z itself, so that forms can be compared

    def _mapped(self, table: Array) -> Array:
        if self._logged.any():
            table = np.where(self._logged, np.log(np.maximum(table, 1e-300)), table)
        return table[:, self._varying]

    def inputs(self, table: Array) -> Array:
        return np.clip((self._mapped(table) - self._centre) / self._spread, -1e3, 1e3)

    def scaled(self, z: Array) -> Array:
        ratio = z / self._unit
        if self.form.warp in ("none", "both"):
            return ratio if self.form.warp == "none" else np.arcsinh(ratio)
        return np.sign(self._unit) * np.log1p(np.maximum(ratio, -1 / _BEYOND))

    def mean(self, table: Array) -> Array:
        return self._offset + self.process.mean(self.inputs(table))

    def mean_and_std(self, table: Array) -> tuple[Array, Array]:
        mean, std = self.process.mean_and_std(self.inputs(table))
        return self._offset + mean, std

    def covariance(self, table: Array) -> Array:
        return self.process.covariance(self.inputs(table))


@dataclass
class Mechanism:
    """The points of one limit state that is no system.

    Attributes:
        names: Its numerical arguments, which are the columns of `table`.
        table, z: A row for each point at which Z is defined, and that Z.
        undefined: A row for each other point.
        positive: Which arguments are never 0 or less.
        probed: The β up to which probes have looked for failure in all directions.
    """

    limit_state: LimitState
    names: tuple[str, ...]
    table: Array
    undefined: Array
    positive: Mask
    z: Array = field(default_factory=lambda: np.empty(0))
    probed: float = 0.0
    _fit: Fit | None = None
    _stale: bool = True
    _settings: dict[Form, Array] = field(default_factory=dict)
    _surprises: list[float] = field(default_factory=list)
    _turns: "itertools.count[int]" = field(default_factory=itertools.count)

    @classmethod
    def of(cls, limit_state: LimitState, evaluator: Evaluator, wide: Arguments) -> "Mechanism":
        """With the points of earlier runs for the same question. `wide` holds the arguments of a wide sample."""
        names = tuple(n for n in limit_state.inputs if n in wide and isinstance(wide[n], np.ndarray | Real))
        names = tuple(n for n in names if n not in evaluator.problem.parameters or np.ndim(wide[n]) == 0)
        known: list[Mechanism] = evaluator.memory.setdefault(cls, [])
        found = next((each for each in known if each.names == names and each._is(limit_state)), None)
        if found is None:
            empty = np.empty((0, len(names)))
            known.append(found := cls(limit_state, names, empty, empty, np.ones(len(names), dtype=bool)))
        found.limit_state = limit_state
        positive = found.positive & np.all(found.rows(wide) > 0, axis=0)
        found._stale |= bool(np.any(positive != found.positive))
        found.positive = positive
        return found

    def _is(self, limit_state: LimitState) -> bool:
        own, other = self.limit_state.function, limit_state.function
        with suppress(ValueError):  # functions that hold arrays cannot be compared
            return own is other or bool(own == other)
        return False

    def rows(self, arguments: Arguments) -> Array:
        size = max(np.size(value) for value in arguments.values() if isinstance(value, np.ndarray))
        table = np.empty((size, len(self.names)))
        for column, name in enumerate(self.names):
            table[:, column] = arguments[name]
        return table if np.isfinite(table).all() else np.nan_to_num(table, posinf=1e100, neginf=-1e100)

    def has_seen(self, wide: Arguments) -> bool:
        """Whether it has points with the values that are fixed in this sample, such as a design's parameter."""
        rows = self.rows(wide)
        fixed = np.ptp(rows, axis=0) == 0
        return bool(np.all(self.table[:, fixed] == rows[0, fixed], axis=1).any())

    def add(self, table: Array, z: Array, *, as_test: bool = False) -> None:
        """Take in points. With `as_test`, note how far off their predictions were, in standard deviations."""
        defined = np.abs(z) < Evaluator.UNDEFINED
        if as_test and defined.any():
            mean, std = self.fit.mean_and_std(table[defined])
            self._surprises += ((self.fit.scaled(z[defined]) - mean) / np.hypot(std, self.fit.process.noise)).tolist()
        self.undefined = np.vstack([self.undefined, table[~defined]])
        self.table, self.z = np.vstack([self.table, table[defined]]), np.concatenate([self.z, z[defined]])
        self.positive = self.positive & np.all(table > 0, axis=0)
        self._stale |= bool(defined.any())

    @property
    def inflation(self) -> float:
        """The factor by which recent predictions were worse than the process thought; at least 1."""
        recent = np.clip(self._surprises[-_RECENT:] or [1.0], -2 * _MOST_INFLATION, 2 * _MOST_INFLATION)
        return float(np.clip(np.sqrt(np.mean(recent**2)), 1, _MOST_INFLATION))

    @property
    def fit(self) -> Fit:
        """The most likely process: the last one refitted, or one that differs from it in one respect."""
        if self._fit is None or self._stale:
            form, turn = self._fit.form if self._fit else Form(), next(self._turns)
            rivals = [each for each in form.neighbours() if self.positive.any() or not each.logarithmic]
            if len(self.z) > _FEW_POINTS:
                rivals = [rivals[(2 * turn + each) % len(rivals)] for each in range(2)]
            # A start from scratch now and then gets out of a poor local optimum.
            afresh = turn % 4 == 3
            starts = [(each, self._settings.get(each)) for each in (form, *rivals)] + [(form, None)] * afresh
            fits = [Fit(self.table, self.z, each, self.positive, start) for each, start in starts]
            fits.sort(key=lambda fit: -fit.cost)
            self._settings |= {fit.form: fit.process.settings for fit in fits}
            self._fit, self._stale = fits[-1], False
        return self._fit

    def near_undefined(self, table: Array) -> Mask:
        """The rows that lie clearly nearer to a point at which Z was undefined than to any other."""
        if not len(self.undefined):
            return np.zeros(len(table), dtype=bool)
        x = self.fit.inputs(table)
        bad, good = (squared_distances(x, self.fit.inputs(t)).min(axis=1) for t in (self.undefined, self.table))
        return bad < _NEAR_UNDEFINED**2 * good
