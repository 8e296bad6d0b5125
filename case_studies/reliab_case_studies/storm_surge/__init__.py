"""The stylised storm surge with which the TNO report sets method De Haan beside the correlation model."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import reliab
from reliab.cases import Case, Check
from reliab.water.coast import estimate_s

_FOLDER = Path(__file__).parent
_DRAWS = 10_000


def checks() -> Iterator[Check]:
    problem = reliab.load(_FOLDER / "problem.toml")
    model = problem.model
    assert isinstance(model, reliab.Variables) and model.observations and model.events_per_year
    x, y = (model.observations.reduced(name, model.marginals[name]) for name in ("h", "v"))
    yield Check("s", 0.99, estimate_s(x, y), tolerance=0.01)
    yield Check("FORM, per storm", 0.0059, reliab.solve(problem, "form").probability, tolerance=5e-5)
    yield Check("integration, per storm", 0.0060, reliab.solve(problem, "integration").probability, tolerance=5e-5)
    yield Check(
        f"Monte Carlo, per storm (published from {_DRAWS:,} draws)",
        0.0074,
        reliab.solve(problem, "monte-carlo", cov=0.01).probability,
        tolerance=1.96 * math.sqrt(0.0074 / _DRAWS),
    )
    shifted = reliab.solve(problem, "de-haan", shift=4.5)
    yield Check("De Haan, storms that fail after a shift of 4.5", 12, shifted.trace["kappa"])
    yield Check("De Haan, per storm", 0.0067, shifted.probability, tolerance=5e-5)
    yield Check("De Haan, per year", 0.0013, shifted.frequency, tolerance=5e-5)

    x_year, y_year = (-np.log(-np.expm1(-model.events_per_year * np.exp(-each))) for each in (x, y))
    yield Check("frequency domain, s", 0.89, estimate_s(x_year, y_year), tolerance=0.01)
    per_year = reliab.solve(reliab.load(_FOLDER / "frequency-domain.toml"), "integration")
    yield Check("frequency domain, per year", 0.0012, per_year.probability, tolerance=5e-5)


CASE = Case(
    "Water level and wind in one storm: method De Haan against a correlation model",
    "TNO report 2003-CI-R0032, chapter 3",
    _FOLDER,
    checks,
)
