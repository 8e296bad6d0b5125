"""Case studies: a problem file, and the published figures that it should reproduce."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

from reliab.base.errors import InputError, unknown
from reliab.base.values import frozen
from reliab.display.blocks import Block, Line, Table, without_empty_columns

__all__ = ["Case", "Check"]

TRAJECTORY_FILE = "trajectory.toml"


@dataclass(frozen=True)
class Check:
    """A published figure beside the computed one.

    Attributes:
        quantity: What the figure is, with its unit.
        published: As printed.
        computed: None if the solver gave no answer.
        tolerance: The absolute difference that is allowed.
        relative: The fraction of the published figure that is allowed on top of that.
        note: Why they are known to differ. A disagreement without one is a fault.
    """

    quantity: str
    published: float
    computed: float | None
    _: KW_ONLY
    tolerance: float = 0.0
    relative: float = 0.0
    note: str = ""

    @property
    def allowed(self) -> float:
        """The largest difference that counts as agreement: tolerance + relative × |published|."""
        return self.tolerance + self.relative * abs(self.published)

    @property
    def agrees(self) -> bool:
        """Whether there is a computed figure, within the allowed difference."""
        return self.computed is not None and bool(abs(self.computed - self.published) <= self.allowed)

    def to_dict(self) -> dict[str, Any]:
        """The check as JSON holds it; its "tolerance" is the allowed difference."""
        record = {"quantity": self.quantity, "published": self.published, "computed": self.computed}
        return dict(frozen(record | {"agrees": self.agrees, "tolerance": self.allowed, "note": self.note}))


@dataclass(frozen=True)
class Case:
    """A case, registered by an entry point in the group `reliab.cases`.

    Attributes:
        title: One line, for `reliab list`.
        source: The publication, by author and title.
        folder: Holds problem.toml, its data, and perhaps variants: NAME.toml is the problem `case/NAME`.
            A trajectory.toml is no variant, but a file for `reliab assess`.
        checks: Computes the figures.
        tables: Computes further tables to show, which are no reproductions.
    """

    title: str
    source: str
    folder: Path
    checks: Callable[[], Iterable[Check]]
    tables: Callable[[], Iterable[Table]] = tuple

    def variants(self) -> list[str]:
        """The names of the problem files beside problem.toml."""
        others = ("problem.toml", TRAJECTORY_FILE)
        return sorted(file.stem for file in self.folder.glob("*.toml") if file.name not in others)

    def problem_file(self, variant: str = "") -> Path:
        """The path of the case's problem file, or of a variant's."""
        if variant and variant not in self.variants():
            raise InputError(unknown("variant", variant, self.variants()))
        return self.folder / f"{variant or 'problem'}.toml"


def case_report(case: Case, checks: Sequence[Check]) -> list[Block]:
    notes = list(dict.fromkeys(check.note for check in checks if check.note))
    rows = [
        [
            c.quantity,
            float(c.published),
            c.computed,
            c.agrees,
            f"({notes.index(c.note) + 1})" if c.note else "",
        ]
        for c in checks
    ]
    blocks: list[Block] = [Line(case.title, "heading"), Line(case.source)]
    if checks:
        blocks.append(without_empty_columns(Table("", ["quantity", "published", "computed", "agrees", "note"], rows)))
        blocks += [Line(f"({number}) {note}") for number, note in enumerate(notes, 1)]
        blocks.append(Line(f"{sum(check.agrees for check in checks)} of {len(checks)} figures agree."))
    return blocks
