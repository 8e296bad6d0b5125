"""Chapter 4 and appendix E of TNO report 2003-CI-R0032, for one of its two regions."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import reliab
from reliab import designs
from reliab.cases import Case, Check
from reliab.extend import Array, Table, read_table

RETURN_PERIODS = (10, 30, 100, 300, 1000, 2000, 4000, 10_000)
CRITERIA = (0.1, 1.0, 10.0, None)  # critical discharges in l/s/m, then overflow
KAPPA = 20  # the report takes 50 to 150 of some 500 storms; here 19 storms stand for each of six sectors
_TARGETS = [("return_period", period) for period in RETURN_PERIODS]
_KAPPAS = (5, 10, 15, 20, 30, 40, 50)
_KAPPA_RETURN_PERIOD = 4000
# The report rounds levels and corrections to 0.01 m each, and extrapolating to Bath multiplies that by 2.2.
_TOLERANCE = 0.03


@dataclass(frozen=True)
class CoastalStudy:
    """The files in `folder`. The stations were fitted to the locations in `fitted`; the others test the triangles."""

    folder: Path
    fitted: tuple[str, ...]
    shown: str

    def case(self, title: str) -> Case:
        return Case(title, "TNO report 2003-CI-R0032, chapter 4", self.folder, self.checks, self.tables)

    def locations(self) -> dict[str, dict[str, float]]:
        table = read_table(self.folder / "locations.csv")
        columns = {key: table.numbers(key).tolist() for key in ("x", "y", "normal", "correction")}
        return {name: {key: each[row] for key, each in columns.items()} for row, name in enumerate(table.text("name"))}

    def published(self, location: str) -> Array:
        """PC-Ring's overflow levels by FORM, for each return period."""
        table = read_table(self.folder / "published.csv")
        return table.numbers("form")[np.array(table.text("name")) == location]

    def problem(self, location: str, discharge: float | None) -> reliab.Problem:
        values = self.locations()[location]
        if discharge is None:
            del values["normal"]
            return reliab.load(self.folder / "overflow.toml", values)
        return reliab.load(self.folder / "problem.toml", values | {"critical_discharge": discharge})

    def checks(self) -> Iterator[Check]:
        for location in self.locations():
            if location not in self.fitted:
                computed = levels(self.problem(location, None), "integration")
                for period, printed, level in zip(RETURN_PERIODS, self.published(location), computed, strict=True):
                    yield Check(f"{location}, overflow level at {period:,} years", printed, level, tolerance=_TOLERANCE)

    def tables(self) -> Iterator[Table]:
        yield self.fit_table()
        for location in self.locations():
            yield self.crest_table(location)
        yield self.kappa_table(self.shown)

    def fit_table(self) -> Table:
        rows = [
            [name, f"{np.abs(levels(self.problem(name, None), 'integration') - self.published(name)).max():.3f}"]
            for name in self.fitted
        ]
        title = "Fitted, so no reproduction: the overflow levels to which the stations were fitted"
        return Table(title, ["location", "largest residual (m)"], rows)

    def crest_table(self, location: str) -> Table:
        rows = []
        for discharge in CRITERIA:
            problem = self.problem(location, discharge)
            integrated = levels(problem, "integration")
            by_storms = designs(problem, "crest_level", _TARGETS, "de-haan", kappa=KAPPA, resamples=100)
            found = zip(RETURN_PERIODS, by_storms, integrated, _by_form(problem, integrated), strict=True)
            for period, de_haan, integration, form in found:
                figures = integration, form, (de_haan.value or np.nan) - form
                rows.append([_criterion(discharge), period, _marked(de_haan), *(f"{x:z.2f}" for x in figures)])
        title = f"{location}: crest level in m+NAP (fitted sea levels, illustrative waves{_legend(rows)})"
        columns = ["criterion", "return period", f"De Haan, κ = {KAPPA}", "integration", "FORM", "difference"]
        return Table(title, columns, rows)

    def kappa_table(self, location: str) -> Table:
        problems = [self.problem(location, discharge) for discharge in CRITERIA]
        target = [("return_period", _KAPPA_RETURN_PERIOD)]
        rows = [
            [k, *(_marked(*designs(p, "crest_level", target, "de-haan", kappa=k, resamples=100)) for p in problems)]
            for k in _KAPPAS
        ]
        title = f"{location}: De Haan's level at {_KAPPA_RETURN_PERIOD:,} years (illustrative{_legend(rows)})"
        return Table(title, ["κ", *map(_criterion, CRITERIA)], rows)


def levels(problem: reliab.Problem, solver: str) -> Array:
    """The crest level at each return period."""
    return np.array([each.value for each in designs(problem, "crest_level", _TARGETS, solver)], float)


def _marked(design: reliab.Design) -> str:
    exhausted = design.result is not None and design.result.trace["exhausted"]
    return "-" if design.value is None else f"{design.value:.2f}{'*' if exhausted else ''}"


def _legend(rows: list[list[Any]]) -> str:
    return "; * too low: a sector ran out of storms" if any("*" in str(row) for row in rows) else ""


def _by_form(problem: reliab.Problem, near: Array) -> Array:
    """FORM's levels, from its frequencies at levels within centimetres of them."""
    results = reliab.curve(problem, "crest_level", near, "form").results
    rarity = -np.log(np.array([result.frequency if result.converged else None for result in results], float))
    return near + (np.log(RETURN_PERIODS) - rarity) * np.gradient(near, rarity)


def _criterion(discharge: float | None) -> str:
    return "overflow" if discharge is None else f"overtopping, {discharge:g} l/s/m"
