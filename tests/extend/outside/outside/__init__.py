"""A package with one plug-in of each kind, on the public API alone. Its figures are illustrative."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

import reliab
from reliab.cases import Case, Check
from reliab.extend.figures import BLUE
from reliab.extend.models import Section, Site, StandardModel, StochasticModel, WeightedScenario

FOLDER = Path(__file__).parent


@reliab.limit_state("outside-wall")
class Wall(reliab.LimitStateSettings):
    """Water runs over the lowest part of a wall."""

    levels: tuple[float, ...]

    def build(self):
        return reliab.LimitState("outside-wall", self.freeboard, inputs=("water_level",))

    def freeboard(self, water_level):
        return min(self.levels) - water_level


@reliab.solver("outside-line")
class Line(reliab.StandardSolver):
    """The root of Z along the one axis."""

    def solve_standard(self, space):
        return reliab.Result(beta=brentq(lambda u: space(np.array([[u]]))[0], -10, 10))


@dataclass(frozen=True)
class SeaLevel(StandardModel):
    mean: float
    names = ("sea_level",)

    def to_physical(self, u):
        return {"sea_level": self.mean + 0.5 * u[:, 0]}


@dataclass(frozen=True)
class Seasons(StochasticModel):
    winter: float
    summer: float
    names = ("sea_level",)
    scenario_kind = "season"

    def scenarios(self):
        return (
            WeightedScenario("winter", 0.4, SeaLevel(self.winter)),
            WeightedScenario("summer", 0.6, SeaLevel(self.summer)),
        )


class SeasonsTable(Section):
    winter: float
    summer: float

    def build(self, context):
        return Seasons(self.winter, self.summer)


class SetUp(Section, Site):
    set_up: float

    def build(self, context):
        return self

    @property
    def inputs(self):
        return ("sea_level",)

    @property
    def outputs(self):
        return ("water_level",)

    def __call__(self, loads):
        return {"water_level": loads["sea_level"] + self.set_up}


@reliab.figure("outside-freeboard", applies=lambda result: "season" in result.breakdowns)
def freeboard(result, ax):
    """Shares of the seasons"""
    shares = result.breakdowns["season"]
    ax.bar([each.label for each in shares], [each.share for each in shares], color=BLUE)


def checks():
    computed = reliab.solve(reliab.load(FOLDER / "problem.toml"), "outside-line").probability
    yield Check("0.4 Φ(−2.5) + 0.6 Φ(−4.5)", 2.4859e-3, computed, relative=1e-4)


QUAY = Case("A quay wall (illustrative)", "A closed form", FOLDER, checks)
