"""The numbers of a slope that differ between samples, as arrays for the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliab.extend import Array

from .kernel.arrays import Conditions
from .loads import Situation
from .quantities import Inputs, Value, value
from .section import OUTER_WATER, CrossSection


@dataclass(frozen=True, eq=False)
class Sampler:
    """Fills a cross-section with values.

    Args:
        ponds: Whether water stands on the ground where a stage's phreatic line lies above it.
    """

    section: CrossSection
    phreatic_offset: float | str
    ponds: bool

    def conditions(self, inputs: Inputs, situation: Situation) -> Conditions:
        """Of as many samples as the inputs have."""
        from .kernel.walks import probe

        section, (stages, layers) = self.section, (len(self.section.ground.counts), len(self.section.layers))
        outer = -np.inf if situation.water_level is None else situation.water_level
        known = {**inputs, OUTER_WATER: outer, **{each.key: 0.0 for each in section.states}}
        soils = [each for layer in section.layers for wet in (False, True) for each in layer.properties(inputs, wet)]
        at_rest = [-np.inf, -np.inf, 0.0, float(self.ponds)]
        rise = situation.rise + value(self.phreatic_offset, inputs)
        at_slide = [outer, situation.remembered_level, rise, float(self.ponds)] if section.slide else at_rest
        conditions = Conditions(
            lines=self._lines(known),
            soils=_stacked(soils, (layers, 2, 5)),
            pop=np.zeros((1, stages, layers)),
            loads=_stacked([value(each.load, inputs) for each in section.loads], (len(section.loads),)),
            water=_stacked(at_rest * (stages - 1) + at_slide, (stages, 4)),
        )
        weighs = np.ptp(conditions.soils[..., 0], axis=0).any()
        samples = max(
            len(each) for each in (conditions.soils[: None if weighs else 1], conditions.lines, *conditions[3:])
        )
        for key, state, stage, point in section.states:
            assert point is not None
            x, z = section.direction * point[0], point[1]
            stress = [probe(section.ground, conditions.sample(i), stage, x, z)[0] for i in range(samples)]
            known[key] = state.pop_at(np.array(stress), inputs)
        pops = [value(section.pops.get((stage, i), np.nan), known) for stage in range(stages) for i in range(layers)]
        lines = self._lines(known) if section.states else conditions.lines
        return conditions._replace(lines=lines, pop=_stacked(pops, (stages, layers)))

    def _lines(self, known: Inputs) -> Array:
        table, shares = self._tables
        for name, share in shares.items():
            table = table + np.reshape(known[name], (-1, 1, 1)) * share
        return table

    @cached_property
    def _tables(self) -> tuple[Array, dict[str, Array]]:
        """The levels of all lines at the knots are linear in the names: a constant, and a share of each name."""
        knots, lines = self.section.ground.knots, self.section.lines
        names = dict.fromkeys(z for _, levels in lines for z in levels if isinstance(z, str))
        constant, *shares = tables = np.zeros((len(names) + 1, 1, len(knots), len(lines)))
        for i, (x, levels) in enumerate(lines):
            constant[0, :, i] = np.interp(knots, x, [0.0 if isinstance(z, str) else z for z in levels])
            for share, name in zip(tables[1:], names, strict=True):
                share[0, :, i] = np.interp(knots, x, [float(z == name) for z in levels])
        return constant, dict(zip(names, shares, strict=True))


def _stacked(values: Sequence[Value], shape: tuple[int, ...]) -> Array:
    """Numbers and arrays of samples in one array, whose first axis has length 1 if no sample differs."""
    table = np.empty((max((getattr(each, "size", 1) for each in values), default=1), len(values)))
    for i, each in enumerate(values):
        table[:, i] = each
    return table.reshape(len(table), *shape)
