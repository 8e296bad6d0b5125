"""The numbers of a project that may be uncertain: their names, values, distributions and correlations."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from itertools import combinations
from statistics import NormalDist
from typing import NamedTuple

from .archive import Node

DESIGN_QUANTILE = 0.05


class Parameter(NamedTuple):
    """Its plain value; and if it is stochastic, the mean and standard deviation of its lognormal distribution."""

    description: str
    plain: float
    mean: float | None = None
    std: float = 0.0

    def value(self, calculation_type: str) -> float:
        """In a deterministic, a design or a probabilistic calculation. The last takes the mean."""
        if self.mean is None or calculation_type == "Deterministic":
            return self.plain
        if calculation_type != "Design" or not self.std:
            return self.mean
        variance = math.log(1 + (self.std / self.mean) ** 2)
        return self.mean * math.exp(NormalDist().inv_cdf(DESIGN_QUANTILE) * math.sqrt(variance) - variance / 2)


@dataclass
class Parameters:
    """Those of one calculation, by the name under which each is an input of the limit state."""

    named: dict[str, Parameter] = field(default_factory=dict)
    _stems: dict[str, str] = field(default_factory=dict)
    _groups: list[set[str]] = field(default_factory=list)

    def stem(self, owner: str, label: str) -> str:
        """The start of the names of one soil's or one state's parameters: its label, made a unique identifier."""
        if owner not in self._stems:
            plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
            stem = first = re.sub(r"^(?=\d|$)", "soil_", "_".join(re.findall("[a-z0-9]+", plain)))[:40].rstrip("_")
            for number in range(2, len(self._stems) + 3):
                stem = f"{first}_{number}" if stem in self._stems.values() else stem
            self._stems[owner] = stem
        return self._stems[owner]

    def add(self, name: str, description: str, holder: Node, key: str) -> str:
        """Take in the number under a key, with the stochastic parameter that stands beside it."""
        stochastic = holder[f"{key}StochasticParameter"]
        if stochastic["IsProbabilistic"]:
            mean, plain = stochastic["Mean"], holder[key].optional
            return self.add_stochastic(
                name, description, mean.number if plain is None else plain, mean, stochastic["StandardDeviation"]
            )
        self.named[name] = Parameter(description, holder[key].number)
        return name

    def add_stochastic(self, name: str, description: str, plain: float, mean: Node, std: Node) -> str:
        if std.number < 0 or (std.number and mean.number <= 0):
            raise mean.fault("and its standard deviation should both be positive, for a lognormal distribution")
        self.named[name] = Parameter(description, plain, mean.number, std.number)
        return name

    def correlate(self, names: list[str]) -> None:
        """Make these fully correlated, and so all that are fully correlated with any of them."""
        group = {name for name in names if name in self.variables}
        touched = [each for each in self._groups if each & group]
        self._groups = [*(each for each in self._groups if each not in touched), group.union(*touched)]

    @property
    def variables(self) -> dict[str, Parameter]:
        return {name: each for name, each in self.named.items() if each.std}

    @property
    def fixed(self) -> dict[str, float]:
        """The values of those that are no variables."""
        return {name: each.value("Probabilistic") for name, each in self.named.items() if not each.std}

    @property
    def correlated(self) -> list[tuple[str, str]]:
        return sorted(pair for group in self._groups for pair in combinations(sorted(group), 2))

    def values(self, calculation_type: str) -> dict[str, float]:
        return {name: each.value(calculation_type) for name, each in self.named.items()}
