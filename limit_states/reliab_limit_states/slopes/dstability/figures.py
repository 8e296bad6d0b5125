"""The slip planes of a project's calculations, ours beside the stored ones."""

from pathlib import Path
from typing import Any

from reliab.extend.figures import GREY, INK, VERMILION, drawing_on, legend_below, plain

from ..drawing import draw_section
from ..slope import SlipCircle
from .analysis import LOWER, Outcome

MOST_PANELS = 24
PANEL = (8.0, 4.8)  # inches


def draw(outcomes: list[Outcome], file: Path) -> None:
    """A panel for each calculation that has an answer."""
    computed = [each for each in outcomes if each.found][:MOST_PANELS]
    columns = 1 if len(computed) < 3 else 2
    rows = -(-len(computed) // columns)
    with drawing_on(file) as sheet:
        sheet.set_size_inches(columns * PANEL[0], rows * PANEL[1])
        for place, outcome in enumerate(computed, 1):
            assert outcome.trial is not None
            ax = sheet.add_subplot(rows, columns, place)
            draw_section(ax, outcome.trial.slope, outcome.trial.conditions, _planes(outcome))
            ax.set_title(plain(f"C{outcome.calculation.title[1:]}", 90))
            legend_below(ax, columns=4)


def _planes(outcome: Outcome) -> list[tuple[SlipCircle, dict[str, Any]]]:
    found, least = outcome.found, outcome.least
    assert found is not None and least is not None
    planes = [(found, {"color": VERMILION, "lw": 2.5, "label": f"reliab, F = {found.factor_of_safety:.3f}"})]
    if (stored := outcome.on_stored_plane) is not None:
        label = f"stored, F = {outcome.stored_factor:.3f}" if outcome.stored_factor else "stored"
        planes.append((stored, {"color": INK, "lw": 1.2, "ls": "--", "label": label}))
    if least.factor_of_safety < (1 - LOWER) * found.factor_of_safety:
        planes.append((least, {"color": GREY, "lw": 2, "label": f"least anywhere, F = {least.factor_of_safety:.3f}"}))
    return planes
