"""What the sampling solvers have in common."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import Field
from scipy.special import betaincinv

import reliab
from reliab.extend import Array, Table

NUMBERS_PER_CALL = 2**20
"""Bounds the memory of one batch of points."""

_NORMAL_95 = 1.96
FEWEST_FOR_CENTRE = 10
_SHOWN = 300  # failing points kept in the trace, of problems with at most three variables


@dataclass
class Mean:
    """The running mean of independent terms, each an estimate of the probability. Most terms are 0.

    The sums are kept relative to the largest term so far, because squares of tiny probabilities underflow.
    """

    count: int = 0
    log_largest: float = -math.inf
    history: list[dict[str, Any]] = field(default_factory=list)
    shown: Array = field(default_factory=lambda: np.empty((0, 0)))
    _sum: float = 0.0
    _squares: float = 0.0
    _moment: Array = field(default_factory=lambda: np.zeros(1))

    def add(self, space: reliab.StandardSpace, count: int, log_terms: Array, points: Array) -> None:
        """Take in `count` terms. Those that are not 0 come as logarithms, each with where it failed."""
        self.count += count
        if len(log_terms):
            largest = max(self.log_largest, float(log_terms.max()))
            shrink, terms = math.exp(self.log_largest - largest), np.exp(log_terms - largest)
            self._sum = shrink * self._sum + float(terms.sum())
            self._squares = shrink**2 * self._squares + float(terms @ terms)
            self._moment = shrink * self._moment + terms @ points
            self.log_largest = largest
            if space.dimension <= 3 and len(self.shown) < min(len(points), _SHOWN):
                self.shown = points[np.linspace(0, len(points) - 1, min(len(points), _SHOWN)).astype(int)]
        record(self.history, space.evaluator.count, self.probability, self.cov)

    @property
    def log_probability(self) -> float:
        return self.log_largest + math.log(self._sum / self.count) if self._sum else -math.inf

    @property
    def probability(self) -> float:
        return math.exp(min(self.log_probability, 0.0))

    @property
    def cov(self) -> float:
        if not self._sum:
            return math.inf
        # Equal terms show no scatter, though the next may differ: allow for one that does.
        return math.sqrt(max(self._squares / self._sum**2 - 1 / self.count, 1 / self.count**2))

    def still_needed(self, cov: float) -> float:
        """About how many more terms bring the coefficient of variation down to `cov`."""
        return self.count * ((self.cov / cov) ** 2 - 1) if self._sum else math.inf

    def figures(self, space: reliab.StandardSpace, **trace: Any) -> dict[str, Any]:
        """The probability, interval, design point and trace of a result."""
        probability, factor = self.probability, math.exp(_NORMAL_95 * self.cov)
        located = self._sum**2 >= FEWEST_FOR_CENTRE * self._squares
        return {
            "probability": probability,
            "interval": (probability / factor, min(probability * factor, 1.0)),
            "trace": {"convergence": self.history, "failing_points": self.shown, **trace},
            **(space.design_from_centre(self._moment / self._sum, probability) if located else {}),
        }


class SamplingSolver(reliab.Solver):
    """The base of the solvers that sample until the answer is precise enough.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
    """

    cov: float = Field(default=0.05, gt=0, le=1, description="Stop at this coefficient of variation of the answer.")
    max_evaluations: int = Field(default=10_000_000, ge=10, description="Stop at this many evaluations of Z.")

    def verdict(self, cov: float) -> dict[str, Any]:
        """The status and message of a result with this coefficient of variation."""
        if cov <= self.cov:
            return {"status": "converged", "message": f"The coefficient of variation is {cov:.2g}."}
        reached = f"The coefficient of variation is {cov:.3g}, not yet {self.cov:g}."
        return {"status": "not_converged", "message": f"{reached} Raise max_evaluations."}

    def explain(self, result: reliab.Result) -> list[Table]:
        history: Sequence[Mapping[str, Any]] = result.trace.get("convergence", ())
        rows = [[step["evaluations"], step["probability"], step["cov"]] for step in history]
        return [Table("Convergence", ["evaluations", "probability", "cov"], rows)] if rows else []


def record(history: list[dict[str, Any]], evaluations: int, probability: float, cov: float) -> None:
    """Add a step to a run's history, which stays short however long the run."""
    if len(history) > 1 and history[-1]["evaluations"] < 1.1 * history[-2]["evaluations"]:
        history.pop()
    history.append({"evaluations": evaluations, "probability": probability, "cov": cov if math.isfinite(cov) else None})


def clopper_pearson(failures: int, samples: int) -> tuple[float, float]:
    """The exact 95% interval of a binomial probability; one-sided where none or all fail."""
    safe = samples - failures
    tail = 0.025 if failures and safe else 0.05
    lowest = betaincinv(failures, safe + 1, tail) if failures else 0.0
    return float(lowest), float(betaincinv(failures + 1, safe, 1 - tail) if safe else 1.0)


def out_of_budget() -> reliab.Result:
    message = "Too few evaluations for an answer: the budget ran out. Raise max_evaluations."
    return reliab.Result(status="not_converged", message=message)
