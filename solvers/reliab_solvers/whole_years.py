"""Crude Monte Carlo of whole years: the independent check on the annual probability of the other solvers."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

import reliab
from reliab.extend import Array, Columns
from reliab.extend.solvers import Held
from reliab_solvers.shared.sampling import FEWEST_FOR_CENTRE, SamplingSolver, clopper_pearson, out_of_budget


@dataclass
class _Years:
    """The years simulated so far."""

    evaluator: reliab.Evaluator
    held: Held
    count: int = 0
    failures: int = 0
    sum_of_u: Array = field(default_factory=lambda: np.zeros(1))
    nearest: tuple[float, dict[str, float]] = (-math.inf, {})
    """Z and the loads of the event that came nearest to not failing."""

    def simulate(self, years: int) -> None:
        """Draw the held variables once for each year, and then all its events."""
        rng = self.evaluator.rng(self.count, 1)
        u = rng.standard_normal((years, len(self.held.variables.axes)))
        values = self.held.variables.to_physical(u)

        def margin(rows: Columns, year_of: Any) -> Array:
            rows = self.held.put(rows, {name: column[year_of] for name, column in values.items()})
            z = self.evaluator(rows)
            if z[row := np.where(z < 0, z, -np.inf).argmax()] < 0 and z[row] > self.nearest[0]:
                self.nearest = z[row], {name: float(column[row]) for name, column in rows.items()}
            return z

        failed = self.evaluator.model.simulate_years(margin, rng, years) < 0
        self.count, self.failures = self.count + years, self.failures + int(failed.sum())
        self.sum_of_u = self.sum_of_u + u[failed].sum(axis=0)

    @property
    def cov(self) -> float:
        return math.sqrt((1 - self.failures / self.count) / self.failures) if self.failures else math.inf

    def design(self) -> dict[str, Any]:
        """α from the mean of the held variables in failing years, which is −α φ(β)/P beyond a flat boundary."""
        if not FEWEST_FOR_CENTRE <= self.failures <= self.count - FEWEST_FOR_CENTRE:
            return {}
        beta = -float(ndtri(self.failures / self.count))
        alpha = -self.sum_of_u / self.count / (math.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi))
        alpha /= max(float(np.linalg.norm(alpha)), 1.0)
        point = {name: float(x[0]) for name, x in self.held.variables.to_physical(-beta * alpha[None]).items()}
        influences = dict(zip(self.held.variables.axes, alpha.tolist(), strict=True))
        loads = {"loads": -math.sqrt(max(1 - float(alpha @ alpha), 0.0))}
        return {"alpha": influences | loads, "design_point": self.nearest[1] | point}


class WholeYears(SamplingSolver):
    """Counts the years in which any event fails. It needs about 1/(cov² P) years."""

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        model, years = evaluator.model, _Years(evaluator, Held(evaluator.model))
        events = model.events_per_year or 1.0
        block = max(int(model.events_per_block / max(events, 0.1)), 1)
        cost = events * max((kind.blocks for kind in model.event_kinds()), default=1)  # of a year, until measured
        while years.cov > self.cov:
            affordable = (self.max_evaluations - evaluator.count - 3) / cost
            if (size := int(min(block, max(years.count // 2, 50), affordable / 2))) < 1:
                break
            years.simulate(size)
            cost = max(evaluator.count / years.count, events)
            evaluator.progress(
                "years", max(evaluator.count / self.max_evaluations, (self.cov / max(years.cov, 1e-9)) ** 2)
            )
        evaluator.progress("years", 1)
        if not years.count:
            return out_of_budget()
        interval = clopper_pearson(years.failures, years.count)
        if not years.failures:
            message = f"No failure in {years.count:,} years. Raise max_evaluations, or use a solver for rare events."
            return reliab.Result(status="not_converged", message=message, interval=interval)
        figures = {"probability": years.failures / years.count, "interval": interval, **years.design()}
        return reliab.Result(**figures, **self.verdict(years.cov))
