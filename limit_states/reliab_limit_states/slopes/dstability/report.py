"""What `reliab stability` prints."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliab.cli.extend import Block, Line, Table
from reliab.extend import formatted

from ..slope import SlipCircle
from .analysis import Outcome
from .project import Calculation

if TYPE_CHECKING:
    from .fragility import Fragility

FORMAT = 1
_VALUES = {"Design": "design", "Probabilistic": "mean"}
_COLUMNS = ["", "scenario", "stage", "calculation", "method", "values", "F", "stored", "least anywhere"]


@dataclass
class Report:
    project: Path
    outcomes: list[Outcome] = field(default_factory=list)
    curve: "Fragility | None" = None
    written: dict[str, Path] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def has_answer(self) -> bool:
        return any(each.found for each in self.outcomes)

    def wrote_problem(self, file: Path, calculation: Calculation) -> None:
        self.written["problem_file"] = file
        self.notes.append(f"Wrote {file}, for {calculation.title}. Next: reliab solve {file} --solver form")
        self.doubts += calculation.doubts_about_variables()

    def warnings(self) -> list[str]:
        own = [f"C{each.calculation.title[1:]}: {text}" for each in self.outcomes for text in each.warnings()]
        return list(dict.fromkeys([*own, *self.doubts, *(self.curve.warnings if self.curve else ())]))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "results": [_record(each) for each in self.outcomes],
            **({"fragility": self.curve.records()} if self.curve else {}),
            **{key: str(file) for key, file in self.written.items()},
            "warnings": self.warnings(),
        }

    def blocks(self) -> list[Block]:
        rows = [_row(_record(each)) for each in self.outcomes]
        kept = [i for i, name in enumerate(_COLUMNS) if name == "F" or any(row[i] for row in rows)]
        table = Table(
            f"Factors of safety of {self.project.name}",
            [_COLUMNS[i] for i in kept],
            [[row[i] for i in kept] for row in rows],
        )
        curve = [self.curve.table(self.written["fragility_file"])] if self.curve else []
        return [table, *curve, *map(Line, self.notes), *(Line(text, "warning") for text in self.warnings())]


def _record(outcome: Outcome) -> dict[str, Any]:
    calculation, found, least = outcome.calculation, outcome.found, outcome.least
    return {
        "calculation": calculation.number,
        "name": calculation.name,
        "scenario": calculation.scenario,
        "stage": calculation.stage,
        "method": outcome.method,
        "values": _VALUES.get(calculation.kind, "plain"),
        "factor_of_safety": found and found.factor_of_safety,
        "slip_plane": found and _plane(found),
        "stored_factor_of_safety": outcome.stored_factor,
        "stored_beta": calculation.result["ReliabilityIndex"].optional,
        "least_factor_of_safety": least and least.factor_of_safety,
        "least_slip_plane": least and _plane(least),
        "refusal": outcome.refusal,
    }


def _plane(plane: SlipCircle) -> dict[str, Any]:
    keys = ("entry", "exit", "centre", "radius", "passive_centre", "tangent_level")
    return {key: getattr(plane, key) for key in keys}


def _row(record: dict[str, Any]) -> list[Any]:
    factor, stored, least = (formatted(record[f"{key}factor_of_safety"], ".3f") for key in ("", "stored_", "least_"))
    if record["stored_beta"] is not None:
        stored = f"β {record['stored_beta']:.2f}"
    labels = [record[key] for key in ("calculation", "scenario", "stage", "name", "method", "values")]
    return [*labels, factor or "refused", stored, least]
