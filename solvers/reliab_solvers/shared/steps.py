"""The steps of a solver that combines several methods, kept for `--explain`."""

from dataclasses import replace
from typing import Any

import reliab
from reliab.extend import Table


class Steps:
    """What each step found, and the evaluations of Z since the step before."""

    def __init__(self, evaluator: reliab.Evaluator) -> None:
        self._evaluator, self._count = evaluator, evaluator.count
        self._steps: list[dict[str, Any]] = []

    def add(self, step: str, found: str) -> None:
        self._steps.append({"step": step, "found": found, "evaluations": self._evaluator.count - self._count})
        self._count = self._evaluator.count

    def add_answer(self, step: str, result: reliab.Result) -> reliab.Result:
        """A step that ends in a result, which is passed on."""
        found = "No probability" if result.probability is None else f"P = {result.probability:.3e}"
        self.add(step, found if result.converged else f"{found}, not converged")
        return result

    def traced(self, result: reliab.Result) -> reliab.Result:
        return replace(result, trace={**result.trace, "auto_steps": self._steps})


def steps_tables(result: reliab.Result, title: str) -> list[Table]:
    """The steps in a result's trace, if it has any."""
    steps = enumerate(result.trace.get("auto_steps", ()), 1)
    rows = [[number, each["step"], each["found"], each["evaluations"]] for number, each in steps]
    return [Table(title, ["", "step", "found", "evaluations"], rows)] if rows else []
