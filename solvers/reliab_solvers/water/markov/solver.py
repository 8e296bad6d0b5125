"""The Markov solver.

A discharge wave fails if the water level plus the run-up is too high on any of its days. The run-up resembles that of
the day before, so the days are not independent. A Markov chain over classes of run-up carries the probability of
having survived from one day to the next. The sum over all peaks, weighted by their frequency, is the failure
frequency. The classes are halved until that holds still.

Source: Keuning and Kooyman, *Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en gekorreleerde
golfoplopen*, chapter 4.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

import reliab
from reliab import DischargeWaves
from reliab.extend import Table
from reliab.extend.solvers import Share
from reliab.water.discharge_waves import LOADS, NEGLIGIBLE, ROUNDING, Trend
from reliab_solvers.water.markov.chain import (
    Chain,
    Peaks,
    failing_shares,
    overflow_levels,
    run_up_edges,
    season,
)
from reliab_solvers.water.markov.waves import WaveFailures, by_peak

_MOST_CLASSES = 3000  # of run-up; their matrix then takes 72 MB
_MOST_CELLS = 5_000_000  # of water level by run-up
_FIRST_PEAK_CLASSES = 32
_FEWEST_ROUNDS = 3
_NOTABLE = 0.1  # a share of the answer, or an error, that is worth a warning


@reliab.solver("markov")
class Markov(reliab.Solver):
    """Discharge waves with persistent run-up: a Markov chain over classes of run-up, day by day.

    Args:
        step: A fixed width for the classes of peak and run-up, in m. By default they are halved until precise.
        reference_level: The water level below which there is no run-up; by default the model's.
        trend: The seasonal trend of the run-up, in m; by default the model's.
        persistence: False takes the days as independent.
        tolerance: Half the width of the interval, as a fraction of the answer.
        max_evaluations: Stop at this many evaluations of Z, even if the answer is not yet precise.
    """

    step: float | None = Field(
        None, gt=0, description="Fixed classes of peak and run-up, in m. By default they are halved until precise."
    )
    reference_level: float | None = Field(None, description="No run-up below this water level; else the model's.")
    trend: Trend | None = Field(None, description="The seasonal trend of the run-up in m; else the model's.")
    persistence: bool = Field(True, description="False takes the days as independent, each with the same run-up.")
    tolerance: float = Field(0.01, gt=0, lt=1, description="Half the interval, as a fraction of the answer.")
    max_evaluations: int = Field(10_000_000, ge=1000, description="Stop before this many evaluations of Z.")

    def why_not(self, problem: reliab.Problem) -> str | None:
        model = problem.used_model
        if not isinstance(model, DischargeWaves):
            return (
                'It needs discharge waves with a daily run-up ([model] kind = "discharge-waves"), '
                "and this problem has none."
            )
        if further := model.variables.names:
            return (
                f"It follows {' and '.join(LOADS)} alone, and Z also depends on {', '.join(further)}. "
                "Use monte-carlo, or make these parameters."
            )
        return None

    def made_for(self, problem: reliab.Problem) -> str | None:
        return None if self.why_not(problem) else "the loads are discharge waves with a daily run-up"

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        assert isinstance(evaluator.model, DischargeWaves) and evaluator.model.events_per_year
        model, events = self._with_options(evaluator.model), evaluator.model.events_per_year
        jumps = overflow_levels(evaluator, model)
        fixed = None if self.step is None else self._in_fixed_classes(evaluator, model, self.step)
        refined, error, history = self._refined(evaluator, model, jumps)
        trace: dict[str, Any] = {"convergence": history}
        if refined is None:
            message = "Even the coarsest classes are too many. Raise max_evaluations, or use monte-carlo."
            return reliab.Result(status="not_converged", message=message, trace=trace)

        left_out = NEGLIGIBLE * 2 * len(refined.peaks.levels) * float(refined.peaks.frequency.sum())
        if not refined.frequency:
            return reliab.Result(
                status="not_converged",
                message=f"No wave fails, with peaks up to {model.highest:.4g} and any run-up. Check Z and its units.",
                trace=trace | {"failure_found": False},
            )
        answer = fixed if fixed and fixed.frequency else refined
        lowest = max(min(answer.frequency, refined.frequency - error), 0)
        highest = max(answer.frequency, refined.frequency + error + left_out)
        trace["waves"] = waves = by_peak(answer)
        return reliab.Result(
            probability=min(answer.frequency / events, 1.0),
            frequency=answer.frequency,
            interval=(min(lowest / events, 1.0), min(highest / events, 1.0)),
            warnings=(*model.warnings(), *_doubts(model, refined)),
            breakdowns={
                "peak": tuple(
                    Share(row["peak"], row["failures"] / max(events, answer.frequency), row["share"]) for row in waves
                )
            },
            trace=trace,
            **self._verdict(answer, refined, error / refined.frequency, left_out / refined.frequency),
        )

    def _with_options(self, model: DischargeWaves) -> DischargeWaves:
        if self.reference_level is not None:
            model = replace(model, reference_level=self.reference_level)
        if self.trend is not None:
            model = replace(model, run_up=model.run_up.model_copy(update={"trend": self.trend}))
        return model

    def _in_fixed_classes(self, evaluator: reliab.Evaluator, model: DischargeWaves, step: float) -> WaveFailures:
        model.require_whole_steps("step", step)
        answer = self._in_classes(evaluator, replace(model, peak_step=step), step, step, nodes=4)
        if answer is None:
            raise reliab.InputError(
                f"step = {step:g} m gives too many classes. Take a larger step, or none; or raise max_evaluations."
            )
        return answer

    def _refined(
        self, evaluator: reliab.Evaluator, model: DischargeWaves, jumps: Sequence[float]
    ) -> tuple[WaveFailures | None, float, list[dict[str, Any]]]:
        """The answer in ever finer classes, and its error per year."""
        process, rise = model.run_up, model.daily_rise
        first_peak_step = rise / math.ceil(_FIRST_PEAK_CLASSES * rise / (model.highest - model.lowest))
        first_run_up_step = process.moments()[1] * math.sqrt(1 - process.rho**2) / 3
        answer, error = None, math.inf
        history: list[dict[str, Any]] = []
        for halvings in itertools.count():
            peak_step, run_up_step = model.peak_step or first_peak_step / 2**halvings, first_run_up_step / 2**halvings
            if (finer := self._in_classes(evaluator, model, peak_step, run_up_step, 2 + halvings, jumps)) is None:
                break
            answer = finer
            history.append({"peak_step": peak_step, "run_up_step": run_up_step, "frequency": answer.frequency})
            if len(history) >= _FEWEST_ROUNDS:
                # The error falls about fourfold with each halving. Two rounds may agree by chance; three seldom do.
                before, last = np.abs(np.diff([each["frequency"] for each in history[-3:]]))
                error = float(max(last, before / 4))
                if error <= self.tolerance * answer.frequency:
                    break
        return answer, error, history

    def _in_classes(
        self,
        evaluator: reliab.Evaluator,
        model: DischargeWaves,
        peak_step: float,
        run_up_step: float,
        nodes: int,
        jumps: Sequence[float] = (),
    ) -> WaveFailures | None:
        """None if the classes are too many for the budget or the memory."""
        classes, trends = len(run_up_edges(model.run_up, run_up_step)), season(model.run_up.trend, nodes)
        if classes > _MOST_CLASSES or classes * (model.highest - model.lowest) / peak_step > _MOST_CELLS:
            return None
        peaks = Peaks.of(model, peak_step, jumps)
        if evaluator.count + len(trends) * classes * peaks.levels.size >= self.max_evaluations:
            return None
        chain = Chain.of(model.run_up, run_up_step, self.persistence)
        failure = np.zeros_like(peaks.levels)
        for trend, share in trends:
            failure += share * chain.failure_by_peak(
                failing_shares(evaluator, model, peaks.levels, trend + chain.edges)
            )
        return WaveFailures(peaks, failure)

    def _verdict(self, answer: WaveFailures, refined: WaveFailures, error: float, left_out: float) -> dict[str, Any]:
        if left_out > self.tolerance:
            message = "Failure is so rare that peaks and run-ups beyond the range that is integrated may matter."
        elif error > self.tolerance:
            reached = f"{error:.2g}, not yet {self.tolerance:g}" if math.isfinite(error) else "unknown"
            message = f"The relative error is {reached}. Raise max_evaluations or tolerance, or use monte-carlo."
        elif answer is refined:
            return {"message": f"The relative error is {error:.1g}."}
        else:
            ratio = answer.frequency / refined.frequency
            message = f"Classes of {self.step:g} m give {ratio:.3f} times the precise answer; the interval holds both."
            if abs(ratio - 1) <= _NOTABLE:
                return {"message": message}
            message += " Take a smaller step, or none."
        return {"status": "not_converged", "message": message}

    def explain(self, result: reliab.Result) -> list[Table]:
        waves = [list(row.values())[:-1] for row in result.trace.get("waves", ())]
        rounds = [list(row.values()) for row in result.trace.get("convergence", ())]
        tables = [
            Table("Waves", ["peak", "waves per year", "probability of failure", "failures per year"], waves),
            Table("Refinements", ["peak step (m)", "run-up step (m)", "per year"], rounds),
        ]
        return [table for table in tables if table.rows]


def _doubts(model: DischargeWaves, answer: WaveFailures) -> list[str]:
    failures, last = answer.peaks.frequency * answer.failure, model.peaks[-1][0]
    doubts = []
    if (share := failures[answer.peaks.lower > last - ROUNDING].sum() / failures.sum()) > _NOTABLE:
        doubts.append(f"{share:.0%} of the answer comes from peaks above {last:g}, whose frequency is extrapolated.")
    if answer.failure[answer.peaks.frequency > 0][0] > 1 - 1e-9:
        doubts.append(f"Every wave that just passes {model.lowest:g} fails, and lower waves are not counted.")
    return doubts
