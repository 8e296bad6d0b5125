"""Crude Monte Carlo.

Draw n samples of the variables and count those with Z < 0. The failing fraction estimates P, with a coefficient of
variation of √((1 − P)/(n P)). It assumes nothing about Z, which makes it the judge of the other methods, but it is
slow for rare failures.

Source: Metropolis and Ulam, *The Monte Carlo method*.
"""

import math
import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

import reliab
from reliab import Evaluator
from reliab.extend import Array
from reliab.extend.models import WeightedScenario
from reliab.extend.solvers import Share
from reliab_solvers.shared.sampling import FEWEST_FOR_CENTRE, SamplingSolver, clopper_pearson, record
from reliab_solvers.whole_years import WholeYears

_FIRST_SAMPLES = 1000
_BLOCKS_PER_ROUND = 64
_ENOUGH_FOR_CENTRE = 5000  # failures; locating more costs time and moves the design point no further


@dataclass
class _Tally:
    """The failures in one scenario."""

    failures: int = 0
    located: int = 0
    sum_of_u: Array = field(default_factory=lambda: np.zeros(1))

    def __add__(self, other: "_Tally") -> "_Tally":
        return _Tally(self.failures + other.failures, self.located + other.located, self.sum_of_u + other.sum_of_u)


@reliab.solver("monte-carlo")
class MonteCarlo(SamplingSolver):
    """Crude Monte Carlo: assumes nothing, and needs about 1/(cov² P) samples.

    Each block of samples has its own stream of random numbers, and the rounds of blocks follow from the
    counts alone. So a seed gives the same answer on any number of threads.

    Args:
        cov: Stop at this coefficient of variation: the standard error as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
        threads: How many threads evaluate a vectorised Z; by default one per core.
    """

    threads: int | None = Field(None, ge=1, le=1024, description="For a vectorised Z; by default one per core.")

    def for_years(self) -> reliab.Solver:
        return WholeYears(cov=self.cov, max_evaluations=self.max_evaluations)

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        scenarios = evaluator.model.scenarios()
        tallies = [_Tally() for _ in scenarios or [None]]
        history: list[dict[str, Any]] = []
        samples = blocks = 0
        cov = math.inf
        threads = self.threads or _cores()
        with ThreadPoolExecutor(threads) as pool:
            while cov > self.cov and (sizes := self._next_round(evaluator, samples, cov)):
                locate = sum(tally.located for tally in tallies) < _ENOUGH_FOR_CENTRE
                spread = pool.map if evaluator.vectorized and threads > 1 and len(sizes) > 1 else map
                for block in spread(partial(_block, evaluator, scenarios, locate), enumerate(sizes, blocks)):
                    tallies = [tally + more for tally, more in zip(tallies, block, strict=True)]
                samples, blocks = samples + sum(sizes), blocks + len(sizes)
                failures = sum(tally.failures for tally in tallies)
                cov = math.sqrt((1 - failures / samples) / failures) if failures else math.inf
                record(history, evaluator.count, failures / samples, cov)
                done = max(evaluator.count / self.max_evaluations, (self.cov / cov) ** 2 if cov else 1)
                evaluator.progress("monte-carlo", done)
        evaluator.progress("monte-carlo", 1)
        return self._result(evaluator, scenarios, tallies, samples, cov, history)

    def _next_round(self, evaluator: reliab.Evaluator, samples: int, cov: float) -> list[int]:
        """The sizes of the next blocks: about what is still needed, and at most three times what is done."""
        block = evaluator.model.events_per_block
        left = self.max_evaluations - evaluator.count - 1  # one for the intermediates
        if not samples:
            return [min(_FIRST_SAMPLES, block, left - Evaluator.PROBES)]
        needed = max(min(3, (cov / self.cov) ** 2 - 1), 0.05) * samples
        total = int(min(needed, _BLOCKS_PER_ROUND * block, left // max(evaluator.count // samples, 1)))
        return [min(block, total - start) for start in range(0, total, block)]

    def _result(
        self,
        evaluator: reliab.Evaluator,
        scenarios: tuple[WeightedScenario, ...],
        tallies: list[_Tally],
        samples: int,
        cov: float,
        history: list[dict[str, Any]],
    ) -> reliab.Result:
        failures = sum(tally.failures for tally in tallies)
        trace = {"samples": samples, "failures": failures, "convergence": history}
        interval = clopper_pearson(failures, samples)
        if not failures:
            message = (
                f"No failure in {samples:,} samples: the probability is below {interval[1]:.1e}. "
                "Raise max_evaluations, or use a solver for rare events."
            )
            return reliab.Result(status="not_converged", message=message, interval=interval, trace=trace)
        designs = [
            reliab.StandardSpace(evaluator, scenario.model).design_from_centre(
                tally.sum_of_u / tally.located, min(tally.failures / samples / scenario.weight, 1)
            )
            if tally.located >= FEWEST_FOR_CENTRE
            else {}
            for scenario, tally in zip(scenarios, tallies, strict=False)
        ]
        shares = tuple(
            Share(scenario.label, tally.failures / samples, tally.failures / failures, **design)
            for scenario, tally, design in zip(scenarios, tallies, designs, strict=False)
        )
        return reliab.Result(
            probability=failures / samples,
            interval=interval,
            breakdowns={evaluator.model.scenario_kind: shares} if len(shares) > 1 else {},
            trace=trace,
            **self.verdict(cov),
            **(designs[int(np.argmax([share.share for share in shares]))] if shares else {}),
        )


def _block(
    evaluator: reliab.Evaluator, scenarios: tuple[WeightedScenario, ...], locate: bool, block: tuple[int, int]
) -> list[_Tally]:
    number, size = block
    rng = evaluator.rng(number)
    if not scenarios:
        return [_Tally(int(np.count_nonzero(evaluator.model.simulate(evaluator, rng, size) < 0)))]
    weights = np.array([scenario.weight for scenario in scenarios])
    counts = rng.multinomial(size, [*weights / max(weights.sum(), 1), 0])  # the last takes what is left
    tallies = []
    for scenario, count in zip(scenarios, counts.tolist(), strict=False):
        if not count:
            tallies.append(_Tally())
            continue
        sample = scenario.model.sample(rng, count)
        failed = evaluator(sample.values) < 0
        tallies.append(tally := _Tally(int(np.count_nonzero(failed))))
        if locate and tally.failures:
            tally.located, tally.sum_of_u = tally.failures, sample.standard(failed).sum(axis=0)
    return tallies


def _cores() -> int:
    if multiprocessing.parent_process() is not None:  # a worker of a batch: the other cores have their own rows
        return 1
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(available, 8)  # beyond that, the threads wait for the interpreter
