"""Writes validation.md from the registered cases: python docs/validation.py"""

from pathlib import Path

from reliab.base.registry import CASES
from reliab.cases import Case, Check
from reliab.display.blocks import cell_text

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
# Validation

Every published figure that a case checks, beside the one that reliab computes. `reliab case NAME` computes them on your
machine. A figure agrees if it lies within the tolerance; each that does not has a note that says why.

The [coastal cases](cases/coast.md) fit their statistics to some of the report's locations, so only the others count
here. That report's wave data are not available, so its run-up and overtopping heights are not checked.

The comparisons with other programs are among the [benchmarks](benchmarks.md).

`python docs/validation.py` writes this page, and a test fails when it is out of date.
"""


def table(*rows: list[str], align: str) -> str:
    """`align` has l or r for each column."""
    rule = ["---:" if side == "r" else "---" for side in align]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |\n" for row in (rows[0], rule, *rows[1:]))


def section(name: str, case: Case, checks: list[Check]) -> str:
    notes = list(dict.fromkeys(check.note for check in checks if check.note))
    rows = [
        [
            check.quantity,
            cell_text(float(check.published)),
            cell_text(check.computed),
            f"{float(format(check.allowed, '.2g')):g}",
            ("yes" if check.agrees else "**no**") + (f" ({notes.index(check.note) + 1})" if check.note else ""),
        ]
        for check in checks
    ]
    parts = [
        f"## {name}\n",
        f"{case.title}. Source: {case.source}.\n",
        table(["Quantity", "Published", "Computed", "Tolerance", "Agrees"], *rows, align="lrrrl"),
        "".join(f"{number}. {note}\n" for number, note in enumerate(notes, 1)),
    ]
    return "\n".join(part for part in parts if part)


def page() -> str:
    checked = {name: list(CASES.get(name).checks()) for name in CASES.names()}
    checked = {name: checks for name, checks in checked.items() if checks}  # an invented case has none
    counts = [
        [f"[{name}](#{name})", str(len(checks)), str(sum(check.agrees for check in checks))]
        for name, checks in checked.items()
    ]
    sections = [section(name, CASES.get(name), checks) for name, checks in checked.items()]
    return "\n".join([INTRODUCTION, table(["Case", "Figures", "Agree"], *counts, align="lrr"), *sections])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
