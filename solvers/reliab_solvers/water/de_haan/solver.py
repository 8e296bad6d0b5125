"""The solver for method De Haan.

For a standard exponential variable, adding λ makes an extreme event exp(λ) times rarer. So all storms are shifted by
λ until κ of them fail, and the failing fraction is multiplied by exp(−λ). The storms keep their observed dependence,
which therefore needs no model.

Sources: De Haan and De Ronde, *Sea and wind: multivariate extremes at work*; TNO report 2003-CI-R0032, which compares
Hydra-K with PC-Ring, section 2.5 and appendix E.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict
from itertools import compress
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

import reliab
from reliab.extend import Array, Mask, Table
from reliab.extend.solvers import Share
from reliab_solvers.shared.regions import no_failure_found
from reliab_solvers.water.de_haan.dependence import TailDependence, tail_dependence
from reliab_solvers.water.de_haan.shifts import FEWEST_ON_PLATEAU, SHIFTS, Margin, critical_shifts, plateau
from reliab_solvers.water.de_haan.storms import Rows, Storms, storms_of, why_no_storms

_FINE_SHIFTS = np.concatenate([np.arange(0, 20, 0.125), SHIFTS[20:]])  # between which one pass interpolates loads
_KAPPAS = (5, 10, 20, 30, 50, 100, 150, 200, 300, 400, 500)


@reliab.solver("de-haan")
class DeHaan(reliab.Solver):
    """Shifts observed storms into the extreme range, and so needs no model of their dependence.

    If κ of n storms fail after a shift λ, then P = κ/n · exp(−λ) per storm. This holds for variables that
    stay dependent in their extremes, and that are all loads. On the coast each storm is shifted within
    its own wind sector. The dependence is tested on the storms. Where it is weak, a warning says so and the answer is
    corrected, unless `shift` or `kappa` is given.

    Args:
        shift: The shift λ; the storms that then fail are counted. Give this or `kappa`, or neither.
        kappa: Shift until κ storms fail. By default κ lies where the answer varies least with it.
        ranks: Use the storms' ranks, as Hydra-K does, instead of their values.
        resamples: The size of the bootstrap that gives the interval.
    """

    shift: float | None = Field(None, ge=0, le=64, description="The shift λ; count the storms that then fail.")
    kappa: int | None = Field(None, ge=1, description="Shift until κ storms fail; by default κ lies on the plateau.")
    ranks: bool | None = Field(
        None,
        description="Use the storms' ranks, as Hydra-K does, not their values. "
        "By default only for a coast whose storms lack a direction or a record length.",
    )
    resamples: int = Field(1000, ge=100, le=100_000, description="Of the bootstrap that gives the interval.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.shift is not None and self.kappa is not None:
            raise ValueError("give shift or kappa, not both.")
        return self

    def why_not(self, problem: reliab.Problem) -> str | None:
        return why_no_storms(problem.used_model, self.ranks)

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        storms, problem = storms_of(evaluator.model, self.ranks), evaluator.problem
        name = problem.limit_state.level
        level = None if name is None or name in problem.model.names else problem.value_of(name)
        return self._result(evaluator, storms, lambda rows, shift: evaluator(storms.shifted(rows, shift)), level)

    def exceedance(self, evaluator: reliab.Evaluator) -> Callable[[float], reliab.Result]:
        storms = storms_of(evaluator.model, self.ranks)
        row, shift = (each.ravel() for each in np.meshgrid(np.arange(len(storms)), _FINE_SHIFTS, indexing="ij"))
        loads = evaluator.loads(storms.shifted(row, shift)).reshape(len(storms), -1)

        def at(level: float) -> reliab.Result:
            def margin(rows: Rows, shift: Array | float) -> Array:
                position = np.interp(shift, _FINE_SHIFTS, np.arange(len(_FINE_SHIFTS)))
                left = np.minimum(position.astype(int), len(_FINE_SHIFTS) - 2)
                return level - loads[rows, left] - (position - left) * (loads[rows, left + 1] - loads[rows, left])

            return self._result(evaluator, storms, margin, level)

        return at

    def _result(
        self, evaluator: reliab.Evaluator, storms: Storms, margin: Margin, level: float | None
    ) -> reliab.Result:
        if self.kappa is not None and self.kappa > len(storms):
            raise reliab.InputError(f"de-haan: kappa is at most the number of storms, {len(storms)}, not {self.kappa}.")
        critical = critical_shifts(margin, len(storms))
        if np.isinf(critical).all():
            return no_failure_found(f"among the storms at any shift up to {SHIFTS[-1]:g}")
        if self.shift is not None:  # Z need not fall steadily with the shift, so ask it
            fails = margin(np.arange(len(storms)), self.shift) < 0
            counted = np.where(
                fails, np.minimum(critical, self.shift), np.where(critical > self.shift, critical, np.inf)
            )
        else:
            counted = critical
        kappa, shift = self._choose(np.sort(counted))
        ordered = np.sort(critical)[np.isfinite(np.sort(critical))]
        kappas = np.arange(1, len(ordered) + 1)
        trace: dict[str, Any] = {
            "kappa": kappa,
            "shift": shift,
            "storms": len(storms),
            "reduced": storms.reduced,
            "critical_shifts": critical,
            "curve": {"kappa": kappas, "shift": ordered, "probability": kappas * storms.unit * np.exp(-ordered)},
        }
        if not kappa or np.isinf(shift):
            message = "Too few storms fail. Raise the shift, lower kappa, or give neither."
            return reliab.Result(status="not_converged", message=message, trace=trace)
        probability = min(kappa * storms.unit * np.exp(-shift), 1.0)
        if level is not None:
            trace["levels"] = _levels_against_kappa(storms, margin, level, kappa, shift)
        trace["exhausted"] = _exhausted(storms, counted <= shift)
        too_low = [
            f"Every storm of sector {label} fails, so its share is too low. Lower kappa, or add smaller storms."
            for label in trace["exhausted"]
        ]
        lowest, highest = self._bootstrap(storms, counted, evaluator.rng())
        message, weak = f"{kappa} of {len(storms)} storms fail after a shift of {shift:.3g}.", []
        if dependence := tail_dependence(storms, critical):
            trace["dependence"] = asdict(dependence) | {"uncorrected": probability}
            by_default = self.kappa is None and self.shift is None
            weak = [_weak_dependence(dependence, probability, by_default)] if dependence.weak else []
            if weak and by_default:
                probability, (lowest, highest) = dependence.probability, dependence.interval
                message = f"Extrapolated from the {dependence.storms} most severe of {len(storms)} storms."
            elif weak or by_default:
                lowest, highest = min(lowest, dependence.interval[0]), max(highest, dependence.interval[1])
                message += " The interval allows for weaker dependence beyond the record."
        return reliab.Result(
            message=message,
            probability=probability,
            interval=(min(lowest, probability), min(max(highest, probability), 1.0)),
            warnings=(*storms.warnings, *_doubts(kappa, critical), *too_low, *weak),
            breakdowns=_by_sector(storms, counted <= shift, probability),
            trace=trace,
        )

    def _choose(self, ordered: Array) -> tuple[int, float]:
        """κ and the shift, for sorted critical shifts."""
        shift = self.shift
        if shift is None:
            kappa = min(self.kappa or plateau(ordered), len(ordered))
            if (shift := float(ordered[kappa - 1])) > 0:
                return kappa, shift
        return int(np.searchsorted(ordered, shift, side="right")), shift

    def _bootstrap(self, storms: Storms, critical: Array, rng: np.random.Generator) -> tuple[float, float]:
        """Whole observations are drawn again, each with all the points that stand for it."""
        order = np.argsort(critical)
        observed, origin = np.unique(storms.origin[order], return_inverse=True)
        draws = rng.multinomial(len(observed), np.full(len(observed), 1 / len(observed)), self.resamples)
        kappas, shifts = np.array([self._choose(np.repeat(critical[order], times[origin])) for times in draws]).T
        lowest, highest = np.quantile(kappas * storms.unit * np.exp(-shifts), [0.025, 0.975])
        return float(lowest), float(highest)

    def explain(self, result: reliab.Result) -> list[Table]:
        if "curve" not in result.trace:
            return []
        chosen = {result.trace["kappa"]: "chosen"}
        rows = [
            [kappa, shift, f"{probability:.3e}", chosen.get(kappa, "")]
            for kappa, shift, probability in zip(*result.trace["curve"].values(), strict=True)
        ]
        tables = [Table("The probability against κ", ["κ", "shift", "probability", ""], rows)]
        if "levels" in result.trace:
            pairs = zip(*result.trace["levels"].values(), strict=True)
            rows = [[kappa, f"{level:.2f}", chosen.get(kappa, "")] for kappa, level in pairs]
            tables.append(Table("The level required for this probability, against κ", ["κ", "level", ""], rows))
        return tables


def _levels_against_kappa(storms: Storms, margin: Margin, level: float, kappa: int, shift: float) -> dict[str, Any]:
    """With the probability held, κ sets the shift, and the level is the κ-th highest load there."""
    shifts = {each: shift + np.log(each / kappa) for each in sorted({*_KAPPAS, kappa}) if each <= len(storms)}
    usable = {each: own for each, own in shifts.items() if 0 <= own <= SHIFTS[-1]}
    levels = [level - np.sort(margin(np.arange(len(storms)), own))[each - 1] for each, own in usable.items()]
    return {"kappa": list(usable), "level": levels}


def _by_sector(storms: Storms, fails: Mask, probability: float) -> dict[str, tuple[Share, ...]]:
    if not storms.labels:
        return {}
    counts = Counter(compress(storms.labels, fails))
    shares = {label: counts[label] / counts.total() for label in dict.fromkeys(storms.labels)}
    return {"sector": tuple(Share(label, share * probability, share) for label, share in shares.items())}


def _exhausted(storms: Storms, fails: Mask) -> list[str]:
    """The sectors that matter and in which every storm fails, so that smaller, unrecorded storms would fail too."""
    failing, present = Counter(compress(storms.labels, fails)), Counter(storms.labels)
    return [label for label, count in failing.items() if count == present[label] and count > failing.total() / 10]


def _weak_dependence(dependence: TailDependence, uncorrected: float, corrected: bool) -> str:
    outcome = (
        f"It would give {uncorrected:.1e}. This answer is corrected for that, but rough: mind its interval"
        if corrected
        else f"Its answer is too high; corrected for that, it is about {dependence.probability:.1e}"
    )
    return (
        f"The loads are only weakly dependent in the most severe storms (η = {dependence.eta:.2f}), and De Haan's "
        f"shift needs asymptotic dependence (η = 1). {outcome}. Compare it with a model of the dependence."
    )


def _doubts(kappa: int, critical: Array) -> list[str]:
    doubts = []
    if kappa < FEWEST_ON_PLATEAU:
        doubts.append(f"The answer rests on {kappa} of the storms. See how it varies with κ (--explain).")
    if (never := int(np.isinf(critical).sum())) > len(critical) / 10:
        doubts.append(f"{never} storms fail at no shift. The method holds only if every variable is a load.")
    return doubts
