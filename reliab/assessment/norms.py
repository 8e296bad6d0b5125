"""A trajectory's norms, and the categories and classes that follow from them."""

from dataclasses import dataclass

NO_VALUE = "D"
"""The class of a section that has no probability yet."""

CLASSES = ("NR", "ND", "+III", "+II", "+I", "0", "-I", "-II", "-III", NO_VALUE)
"""Of a section, from best to worst. NR is not relevant, ND not dominant."""

ROUND_OFF = 1 + 1e-12  # a probability on a bound belongs below it


@dataclass(frozen=True)
class Norms:
    """Probabilities of flooding per year.

    Attributes:
        signal_value: S (signaleringswaarde), above which strengthening is planned; 0 where there is none.
        lower_limit: G (ondergrens), which the trajectory must meet.
    """

    signal_value: float
    lower_limit: float

    @property
    def categories(self) -> dict[str, float]:
        """The upper bound of each safety category (veiligheidscategorie) of a trajectory."""
        s, g = self.signal_value, self.lower_limit
        return {"A+": s / 30, "A": s, "B": g, "C": min(30 * g, 1.0), "D": 1.0}

    @property
    def classes(self) -> dict[str, float]:
        """The upper bound of each class (duidingsklasse) of a section."""
        s, g = self.signal_value, self.lower_limit
        return {"+III": s / 1000, "+II": s / 100, "+I": s / 10, "0": s, "-I": g, "-II": min(10 * g, 1.0), "-III": 1.0}

    def category(self, probability: float) -> str:
        return _first_that_holds(self.categories, probability)

    def section_class(self, probability: float) -> str:
        return _first_that_holds(self.classes, probability)


def is_within(probability: float, bound: float) -> bool:
    return probability <= bound * ROUND_OFF


def _first_that_holds(bounds: dict[str, float], probability: float) -> str:
    return next(name for name, bound in bounds.items() if is_within(probability, bound))
