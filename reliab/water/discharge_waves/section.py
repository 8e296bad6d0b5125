"""The table `[model]` with `kind = "discharge-waves"`."""

from pathlib import Path
from typing import Any

import numpy as np

from reliab.files.sections import Context, Section
from reliab.tables import read_table
from reliab.water.discharge_waves.model import DischargeWaves
from reliab.water.discharge_waves.run_up import DailyRunUp

_COLUMNS = ("level", "frequency")


class DischargeWavesSection(Section):
    """Discharge waves on a river, with a run-up that persists from day to day."""

    peaks: Any  # rows, or the name of a file
    decimal: str | None = None
    sheet: str | None = None
    daily_rise: float
    reference_level: float | None = None
    peak_step: float | None = None
    run_up: DailyRunUp

    def build(self, context: Context) -> DischargeWaves:
        return DischargeWaves(
            self._read(context.folder / self.peaks) if isinstance(self.peaks, str) else self.peaks,
            self.daily_rise,
            self.run_up,
            reference_level=self.reference_level,
            peak_step=self.peak_step,
            variables=context.variables,
        )

    def _read(self, path: Path) -> list[list[float]]:
        table = read_table(path, expect=_COLUMNS, decimal=self.decimal, sheet=self.sheet)
        return np.column_stack([table.numbers(name, unique=True) for name in _COLUMNS]).tolist()
