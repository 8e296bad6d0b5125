"""The calculations that a project defines, each as a slope."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from reliab import InputError
from reliab.extend import Array

from ..geometry import Geometry
from ..layout import Face, Layout, Method
from ..lines import level
from ..tables import SearchOptions
from .archive import Archive, Node
from .parameters import Parameters
from .stages import Keys, Translation, UnsupportedError

NEWEST_LAYOUT = 2
SLICES = 60  # a real cross-section has more detail than one drawn by hand
METHODS: dict[str, Method] = {
    "Bishop": "bishop",
    "BishopBruteForce": "bishop",
    "UpliftVan": "uplift-van",
    "UpliftVanParticleSwarm": "uplift-van",
}


@dataclass(frozen=True, eq=False)
class Calculation:
    """A method with its settings, on the last of a sequence of stages."""

    archive: Archive
    number: int  # counts from 1 through the whole file, also those that are not set up
    scenario: str | None
    name: str | None
    stages: list[Node]
    links: Node  # to its settings and its result

    @property
    def stage(self) -> str:
        return self.stages[-1]["Label"].text

    @property
    def title(self) -> str:
        labels = dict.fromkeys(filter(None, (self.scenario, self.stage, self.name)))
        return f"calculation {self.number}" + (f" ({', '.join(labels)})" if labels else "")

    @cached_property
    def settings(self) -> Node:
        return self.archive.linked("calculationsettings", self.links["CalculationSettingsId"])

    @property
    def analysis(self) -> str:
        return self.settings["AnalysisType"].text

    @property
    def kind(self) -> str:
        """Deterministic, Design or Probabilistic."""
        return self.settings["CalculationType"].text or "Deterministic"

    @property
    def block(self) -> Node:
        """The settings of its own analysis. The other blocks hold leftovers."""
        return self.settings[self.analysis]

    @cached_property
    def places(self) -> list[float]:
        """The x of the centres of its plane, grid or search areas. None are known until it has been set up."""
        block, grid = self.block, self.block["SearchGrid"]
        spans = [
            (block["Circle"]["Center"], 0.0),
            *((block[key]["TopLeft"], block[key]["Width"].optional) for key in ("SearchAreaA", "SearchAreaB")),
            (grid["BottomLeft"], ((grid["NumberOfPointsInX"].optional or 1) - 1) * (grid["Space"].optional or 0)),
        ]
        if self.analysis == "UpliftVan":
            spans = [(block["SlipPlane"][key], 0.0) for key in ("FirstCircleCenter", "SecondCircleCenter")]
        elif self.analysis.startswith("Spencer"):
            spans = [(point, 0.0) for key in ("SlipPlane", "SlipPlaneA", "SlipPlaneB") for point in block[key]]
        return [x + (width or 0) / 2 for corner, width in spans if (x := corner["X"].optional) is not None]

    @property
    def is_set_up(self) -> bool:
        return bool(self.places) or not (self.analysis in METHODS or self.analysis.startswith("Spencer"))

    @property
    def own_method(self) -> Method | None:
        """None if reliab lacks it."""
        return METHODS.get(self.analysis)

    def method(self, chosen: Method | None = None) -> Method:
        if not chosen and self.analysis not in METHODS:
            name = "Spencer's method" if self.analysis.startswith("Spencer") else f"the method {self.analysis}"
            raise UnsupportedError(name, "Choose the method bishop or uplift-van in its place")
        return chosen or METHODS[self.analysis]

    @cached_property
    def _translated(self) -> tuple[list[Keys], Parameters]:
        translation = Translation(self.archive)
        stages, settings = translation.stages(self.stages), self.settings
        mean, std = settings["ModelFactorMean"], settings["ModelFactorStandardDeviation"]
        translation.parameters.add_stochastic("model_factor", "Model factor", mean.number, mean, std)
        return stages, translation.parameters

    @property
    def parameters(self) -> Parameters:
        return self._translated[1]

    @cached_property
    def _layout(self) -> Layout:
        """All but the search."""
        weight = self.archive.linked("waternets", self.stages[-1]["WaternetId"])["UnitWeightWater"].number
        keys = {"stages": self._translated[0], "water_unit_weight": weight, "model_factor": "model_factor"}
        return Layout.checked(keys | {"limit_exit_angle": True})

    @cached_property
    def surface(self) -> Array:
        last = self._layout.stages[-1]
        return Geometry.of(last.layers, None, last.excavations).alone.surface

    @cached_property
    def direction(self) -> int:
        """1 if its settings are those of a slide to the right, and −1 if to the left: the ground falls that way."""
        if not self.places:
            return -self.water_side
        middle, reach = np.mean(self.places), max(np.ptp(self.places), 3 * np.ptp(self.surface[:, 1]))
        left, right = (level(self.surface, middle + side * np.linspace(0, reach)).mean() for side in (-1, 1))
        return 1 if left >= right else -1

    @cached_property
    def water_levels(self) -> tuple[float, float] | None:
        """Of the phreatic line at the left and the right end of the section."""
        line: Any = self._layout.stages[-1].phreatic_line
        if line is None:
            return None
        left, right = level(np.array(line if isinstance(line, tuple) else [(0, line)]), self.surface[[0, -1], 0])
        return float(left), float(right)

    @property
    def water_side(self) -> int:
        """The outer water is the higher one; or else the left."""
        return 1 if self.water_levels and self.water_levels[1] > self.water_levels[0] else -1

    @property
    def outer_water_level(self) -> float | None:
        return self.water_levels and max(self.water_levels)

    @property
    def soil(self) -> Any:
        """Equal for calculations whose last stages have the same layers."""
        last = self._layout.stages[-1]
        return {(layer.soil, frozenset(layer.polygon or ())) for layer in last.layers}, last.excavations

    def doubts_about_variables(self) -> list[str]:
        if set(self.parameters.variables) - {"model_factor"}:
            return []
        return [
            f"No soil or state of {self.title} is stochastic, so its probability says little. Give them their "
            "distributions in D-Stability, or make variables of the parameters that the problem file lists."
        ]

    def face(self, direction: int) -> Face:
        return "outer" if direction == self.water_side else "inner"

    def layout(self, method: Method | None, search: Keys) -> Layout:
        """With the constraints of its settings, but for the keys in `search`."""
        side = "right" if self.water_side > 0 else "left"
        options = SearchOptions.checked(self._constraints() | search, "search")
        return self._layout.model_copy(update={"method": self.method(method), "water_side": side, "search": options})

    def _constraints(self) -> Keys:
        rules, (first, last) = self.block["SlipPlaneConstraints"], self.surface[[0, -1], 0].tolist()
        lines = self.archive.linked("reinforcements", self.stages[-1]["ReinforcementsId"])["ForbiddenLines"]
        search: Keys = {"forbidden_lines": [(each["Start"].point, each["End"].point) for each in lines]}
        search |= {"exit": (first, last), "strict_limits": True, "slices": SLICES}
        for key, zone in (("entry", "ZoneA"), ("exit", "ZoneB")):
            if rules[f"Is{zone}ConstraintsEnabled"]:
                start = rules[f"XLeft{zone}"].number
                search[key] = tuple(np.clip([start, start + rules[f"Width{zone}"].number], first, last).tolist())
        if rules["IsSizeConstraintsEnabled"]:
            search["minimum_depth"] = rules["MinimumSlipPlaneDepth"].optional or None
            search["minimum_length"] = rules["MinimumSlipPlaneLength"].optional or 0.0
        return search

    @cached_property
    def result(self) -> Node:
        """What D-Stability found; empty if the file holds nothing."""
        link = self.links["ResultId"]
        return self.archive.linked("results", link, optional=True) if link.text else Node(None, link.place)

    @property
    def stored_plane(self) -> Array | None:
        """Its left centre, right centre and tangent level, unless it is one of Spencer."""
        result = self.result
        if circle := result["Circle"]:
            (x, z), radius = (circle["Center"][key].optional for key in "XZ"), circle["Radius"].optional
            return None if x is None or z is None or radius is None else np.array([x, z, x, z, z - radius])
        if result["TangentLine"].optional is None:
            return None
        centres = sorted((result["LeftCenter"].point, result["RightCenter"].point))
        return np.array([*centres[0], *centres[1], result["TangentLine"].number])


def calculations(path: Path) -> list[Calculation]:
    """Every calculation of a project, in the order of the file."""
    archive = Archive(path)
    version = archive.document("soils.json")["ContentVersion"].text
    if version.isdecimal() and float(version) > NEWEST_LAYOUT:
        raise InputError(
            f"{path} has layout {version:.9}, and this reliab reads up to {NEWEST_LAYOUT}. Upgrade reliab."
        )
    if not (found := [Calculation(archive, number, *each) for number, each in enumerate(_defined(archive), 1)]):
        raise InputError(f"{path} has no stage with a calculation. Add one in D-Stability.")
    return found


def _defined(archive: Archive) -> Iterator[tuple[str | None, str | None, list[Node], Node]]:
    """Up to 2022 a file has one sequence of stages, each with a calculation. Later ones have scenarios."""
    stages = list(archive.folder("stages"))
    for count, stage in enumerate(stages, 1):
        yield None, None, stages[:count], stage
    for scenario in archive.folder("scenarios"):
        if stages := list(scenario["Stages"]):
            for each in scenario["Calculations"]:
                yield scenario["Label"].text, each["Label"].text, stages, each


def chosen(every: list[Calculation], number: int | None) -> Calculation:
    """By default the first probabilistic one that reliab has a method for; or else the last that is set up."""
    if number is not None:
        if not 1 <= number <= len(every):
            listed = "; ".join(each.title for each in every[:30])
            raise InputError(f"there is no calculation {number}. Choose from: {listed}.")
        return every[number - 1]
    set_up = [each for each in every if each.is_set_up] or every
    usable = [each for each in set_up if each.analysis in METHODS] or set_up
    return next((each for each in usable if each.kind == "Probabilistic"), usable[-1])
