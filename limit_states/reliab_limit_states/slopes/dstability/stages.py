"""A project's stages, put in the keys with which a problem file states them by hand."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from reliab import InputError

from ..tables import PHREATIC
from .archive import Archive, Node
from .parameters import Parameters

Keys = dict[str, Any]

_DRAINED = {"Cohesion": "cohesion", "FrictionAngle": "friction_angle"}
_UNDRAINED = {"ShearStrengthRatio": "strength_ratio", "StrengthIncreaseExponent": "strength_exponent"}
_STRENGTHS = {
    "Su": (_UNDRAINED, "ShearStrengthRatioAndShearStrengthExponentCorrelated"),
    "CPhi": (_DRAINED | {"Dilatancy": "dilatancy"}, "CohesionAndFrictionAngleCorrelated"),
    "MohrCoulombAdvanced": (_DRAINED | {"Dilatancy": "dilatancy"}, "CohesionAndFrictionAngleCorrelated"),
    "MohrCoulombClassic": (_DRAINED, "CohesionAndFrictionAngleCorrelated"),
}
_STATES = {"Pop": "pop", "Ocr": "ocr", "YieldStress": "yield_stress"}


class UnsupportedError(InputError):
    """A calculation needs something that reliab cannot compute."""

    def __init__(self, what: str, remedy: str = "Compute it in D-Stability, or take that out") -> None:
        super().__init__(f"reliab cannot compute {what}. {remedy}.")


@dataclass
class Translation:
    """Translates the stages of one calculation, and collects their parameters."""

    archive: Archive
    parameters: Parameters = field(default_factory=Parameters)
    _of_soils: dict[str, dict[str, str]] = field(default_factory=dict)  # by id: what a parameter is, and its name
    _of_states: dict[str, list[str]] = field(default_factory=dict)

    def stages(self, stages: list[Node]) -> list[Keys]:
        if found := list(
            dict.fromkeys(name for stage in stages for name in self._unsupported(stage, stage is stages[-1]))
        ):
            raise UnsupportedError(", ".join(found))
        keys = [self._stage(stage, stage is stages[-1]) for stage in stages]
        for each in self.archive.document("soilcorrelations.json")["SoilCorrelations"]:
            soils = [self._of_soils.get(soil.text, {}) for soil in each["CorrelatedSoilIds"]]
            for key in {key for soil in soils for key in soil}:
                self.parameters.correlate([soil[key] for soil in soils if key in soil])
        for link in (stage["StateCorrelationsId"] for stage in stages if stage["StateCorrelationsId"]):
            for each in self.archive.linked("statecorrelations", link)["StateCorrelations"]:
                states = each["CorrelatedStateIds"] if each["IsFullyCorrelated"] else ()
                self.parameters.correlate([name for state in states for name in self._of_states.get(state.text, ())])
        return keys

    def _unsupported(self, stage: Node, slides: bool) -> Iterator[str]:
        """Of an earlier stage, only what changes its stresses counts."""
        loads = self.archive.linked("loads", stage["LoadsId"])
        reinforcements = self.archive.linked("reinforcements", stage["ReinforcementsId"])
        degrees = [each["Degree"].optional for load in loads["LayerLoads"] for each in load["Consolidations"]]
        present = {
            "a water mesh": stage["WaterDefinitionType"].text not in ("", "WaterLines"),
            "line loads": any(each["Magnitude"] for each in loads["LineLoads"]),
            "a uniform load with a spread": any(each["Spread"] and each["Magnitude"] for each in loads["UniformLoads"]),
            "layers that have not consolidated under added soil": any(each not in (None, 100) for each in degrees),
            "an earthquake": slides and loads["Earthquake"]["IsEnabled"],
            "trees": slides and loads["Trees"],
            "geotextiles": slides and reinforcements["Geotextiles"],
            "nails": slides and reinforcements["Nails"],
        }
        return (name for name, there in present.items() if there)

    def _stage(self, stage: Node, slides: bool) -> Keys:
        layers = self._layers(stage, slides)
        names = {key: layer["name"] for key, layer in layers.items()}
        states = self.archive.linked("states", stage["StateId"])
        return {
            "name": stage["Label"].text,
            "layers": list(layers.values()),
            "excavations": [
                _line(each) for each in self.archive.linked("decorations", stage["DecorationsId"])["Excavations"]
            ],
            **_water(self.archive.linked("waternets", stage["WaternetId"])),
            "state_points": [
                {
                    "layer": names[each["LayerId"].text],
                    "point": each["Point"].point,
                    **self._state(each, each["Stress"]),
                }
                for each in states["StatePoints"]
                if each["LayerId"].text in names
            ],
            "state_lines": [
                {"points": _line(each), "values": [self._state_line_value(value) for value in each["Values"]]}
                for each in states["StateLines"]
                if each["Values"]
            ],
            "uniform_loads": [
                _uniform_load(each, names)
                for each in self.archive.linked("loads", stage["LoadsId"])["UniformLoads"]
                if each["Magnitude"]
            ],
        }

    def _layers(self, stage: Node, slides: bool) -> dict[str, Keys]:
        """By their ids. Each is named after its soil, with a number where a soil has several."""
        soils = {each["Id"].text: each for each in self.archive.document("soils.json")["Soils"]}
        links = self.archive.linked("soillayers", stage["SoilLayersId"])["SoilLayers"]
        soil_of = {each["LayerId"].text: soils.get(each["SoilId"].text) for each in links}
        layers, seen = {}, Counter[str]()
        for layer in self.archive.linked("geometries", stage["GeometryId"])["Layers"]:
            if (soil := soil_of.get(layer["Id"].text)) is None:
                raise layer.fault("has no soil")
            seen[name := soil["Name"].text or soil["Code"].text] += 1
            keys = {"name": name if seen[name] == 1 else f"{name} ({seen[name]})", "soil": name}
            layers[layer["Id"].text] = keys | {"polygon": layer.points} | self._soil(soil, name, slides)
        if not layers:
            raise InputError(f"the stage '{stage['Label'].text}' has no layers. Draw its geometry in D-Stability.")
        return layers

    def _soil(self, soil: Node, name: str, slides: bool) -> Keys:
        stem = self.parameters.stem(f"soil {soil['Id'].text}", name)
        own = self._of_soils.setdefault(soil["Id"].text, {})

        def taken(holder: Node, key: str, ours: str, prefix: str = "") -> str:
            description = f"{ours.replace('_', ' ').capitalize()} of {name}"
            own[prefix + ours] = self.parameters.add(f"{stem}_{prefix}{ours}", description, holder, key)
            return own[prefix + ours]

        def strength(model: str, prefix: str = "") -> Keys:
            if model not in _STRENGTHS:
                raise UnsupportedError(f"the strength model {model or 'None'} of the soil '{name}'")
            keys, correlated = _STRENGTHS[model]
            holder = soil[f"{model}ShearStrengthModel"] or soil
            names = {ours: taken(holder, key, ours, prefix) for key, ours in keys.items()}
            self.parameters.correlate(list(names.values())[:2] if holder[correlated] else [])
            return names

        weights = {
            "unit_weight": taken(soil, "VolumetricWeightAbovePhreaticLevel", "unit_weight"),
            "saturated_unit_weight": taken(soil, "VolumetricWeightBelowPhreaticLevel", "saturated_unit_weight"),
        }
        if not slides:  # only the weight of an earlier stage counts
            return weights | {"cohesion": 0.0}
        dry, wet = (soil[f"ShearStrengthModelType{side}PhreaticLevel"].text for side in ("Above", "Below"))
        return (
            weights
            | strength(wet)
            | ({} if dry == wet else {"dry": strength(dry, "" if "Su" in (dry, wet) else "dry_")})
        )

    def _state(self, owner: Node, stress: Node, side: str = "") -> Keys:
        if (kind := stress["StateType"].text) not in _STATES:
            raise stress["StateType"].fault("should be Pop, Ocr or YieldStress")
        label = owner["Label"].text or "state"
        stem = self.parameters.stem(f"state {owner.place}", label if label[0].isalpha() else f"state {label}")
        name = "_".join(filter(None, [stem, _STATES[kind], side]))
        self._of_states.setdefault(owner["Id"].text, []).append(name)
        description = f"{kind.upper() if len(kind) == 3 else 'Yield stress'} {side or 'at'} {label}"
        return {_STATES[kind]: self.parameters.add(name, description, stress, kind)}

    def _state_line_value(self, value: Node) -> Keys:
        sides = {side: self._state(value, value[side.title()], side) for side in ("above", "below")}
        if value["IsAboveAndBelowCorrelated"]:
            self.parameters.correlate([name for state in sides.values() for name in state.values()])
        return {"x": value["X"].number, **sides}


def _line(holder: Node) -> Any:
    """Its points from left to right; of one point, the level."""
    if not (points := holder.points):
        raise holder.fault("has no points")
    return points[0][1] if len(points) == 1 else points[:: -1 if points[0][0] > points[-1][0] else 1]


def _water(waternet: Node) -> Keys:
    lines = {each["Id"].text: each for each in waternet["HeadLines"]}
    if not (phreatic := waternet["PhreaticLineId"].text):
        return {}

    def name(link: Node) -> str:
        if link.text not in lines:
            raise link.fault("names a head line that is missing")
        return PHREATIC if link.text == phreatic else f"head {link.text}"

    references = []
    for each in waternet["ReferenceLines"]:
        if heads := [name(each[key]) for key in ("TopHeadLineId", "BottomHeadLineId") if each[key].text]:
            references.append({"points": _line(each), "head": heads[0], "head_below": heads[-1]})
    used = {name(waternet["PhreaticLineId"]), *(each[key] for each in references for key in ("head", "head_below"))}
    heads_by_name = {name(each["Id"]): _line(each) for each in lines.values() if name(each["Id"]) in used}
    return {"phreatic_line": heads_by_name.pop(PHREATIC), "head_lines": heads_by_name, "reference_lines": references}


def _uniform_load(load: Node, names: dict[str, str]) -> Keys:
    degrees = {each["LayerId"].text: each["Degree"].number / 100 for each in load["Consolidations"]}
    start, end = sorted((load["Start"].number, load["End"].number))
    consolidation = {names[layer]: degree for layer, degree in degrees.items() if layer in names}
    return {"load": load["Magnitude"].number, "start": start, "end": end, "consolidation": consolidation}
