"""What every solver must do, as tests that a plug-in can import. Needs pytest.

```python
from reliab.testing import SolverContract

class TestMySolver(SolverContract):
    solver = "my-solver"
```
"""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import openturns as ot
import pytest
from scipy.special import ndtr, ndtri

import reliab
from reliab.core.solver import as_solver

__all__ = ["SolverContract"]

_STORMS = 400


class SolverContract:
    """Subclass this and set `solver`. A solver that needs a model of its own also overrides `problem`."""

    solver: str | reliab.Solver
    relative_error = 0.25
    """Allowed on a flat failure boundary, beside the solver's own interval."""

    def problem(self, function: Callable[..., Any], unused: bool = False) -> reliab.Problem:
        """A problem in which `function` takes one load, x. With `unused` it has a variable that nothing takes."""
        variables = {"spare": ot.Gumbel(1, 0)} if unused else {}
        observations = reliab.Observations({"x": ndtri((np.arange(_STORMS) + 0.5) / _STORMS)})
        return reliab.Problem(function, reliab.Variables(variables | {"x": ot.Normal()}, observations=observations))

    def level(self, probability: float) -> float:
        """The value that x exceeds with this probability."""
        return -float(ndtri(probability))

    def solve(self, function: Callable[..., Any], unused: bool = False) -> reliab.Result:
        """The solver's result for Z = function(x), with a fixed seed and budget. It must fit in strict JSON."""
        method = as_solver(self.solver).within(300_000)
        result = reliab.solve(self.problem(function, unused), method, seed=1)
        json.dumps(result.to_dict(), allow_nan=False)
        return result

    def assert_near(self, result: reliab.Result, probability: float) -> None:
        """Require a converged result within `relative_error` of the probability."""
        assert result.converged, result.message
        assert result.probability == pytest.approx(probability, rel=self.relative_error)

    @pytest.mark.parametrize("scale", [1e-12, 1.0, 1e12])
    def test_the_scale_of_z_is_immaterial(self, scale: float) -> None:
        """The unit of Z does not change the answer."""
        level = self.level(0.02)
        self.assert_near(self.solve(lambda x: scale * (level - x)), 0.02)

    def test_a_function_for_scalars_works(self) -> None:
        """A limit state need not take arrays."""
        level = self.level(0.1)
        self.assert_near(self.solve(lambda x: math.fsum([level, -x])), 0.1)

    def test_a_failing_mean_gives_a_negative_beta(self) -> None:
        """A probability above ½ is found too, with β < 0."""
        level = self.level(0.8)
        result = self.solve(lambda x: level - x)
        self.assert_near(result, 0.8)
        assert result.beta is not None and result.beta < 0
        assert result.probability == pytest.approx(ndtr(-result.beta))

    def test_a_seed_repeats_and_an_unused_variable_changes_nothing(self) -> None:
        """The same seed gives the same answer, to the last digit."""
        level = self.level(0.05)
        assert self.solve(lambda x: level - x, unused=True).probability == self.solve(lambda x: level - x).probability

    def test_every_evaluation_is_counted(self) -> None:
        """`evaluations` equals the number of rows that the limit state saw."""
        level, sizes = self.level(0.05), []

        def counted(x: Any) -> Any:
            sizes.append(np.size(x))
            return level - x

        assert self.solve(counted).evaluations == sum(sizes)

    @pytest.mark.parametrize("safe", [lambda x: 1 + x**2, lambda x: 1 + 0 * x, lambda x: np.abs(x - 1)])
    def test_what_cannot_fail_gets_no_answer_and_no_design_point(self, safe: Callable[..., Any]) -> None:
        """Where Z is never negative, the solver says that it has not converged."""
        result = self.solve(safe)
        assert result.status == "not_converged", result.message
        assert result.design_point is None
        assert not result.probability

    def test_certain_failure_is_not_called_safe(self) -> None:
        """Where Z is always negative, a converged probability is near 1."""
        result = self.solve(lambda x: -1 - x**2)
        assert result.status != "failed", result.message
        assert not result.converged or result.probability == pytest.approx(1, rel=self.relative_error)

    @pytest.mark.parametrize("undefined", [math.nan, math.inf, -math.inf, None])
    def test_undefined_z_never_passes_as_safe(self, undefined: float | None) -> None:
        """NaN, infinity or an exception in a region that matters gives a warning and no converged answer."""
        level, edge = self.level(0.01), self.level(0.2)

        def partly_defined(x: Any) -> Any:
            if undefined is None and np.any(x > edge):
                raise ValueError("out of range")
            return np.where(x > edge, undefined or 0, level - x)

        result = self.solve(partly_defined)
        assert not result.converged
        assert any("evaluations, with " in warning for warning in result.warnings)

    def test_z_that_is_never_defined_fails_with_its_cause(self) -> None:
        """The limit state's own exception reaches the result's message."""

        def broken(x: Any) -> Any:
            raise KeyError("no such soil")

        result = self.solve(broken)
        assert result.status == "failed"
        assert "no such soil" in result.message

    def test_an_unknown_option_is_refused(self) -> None:
        """A misspelt option raises `InputError`."""
        with pytest.raises(reliab.InputError, match="unknown option"):
            reliab.solve(self.problem(lambda x: -x), self.solver, no_such_option=1)
