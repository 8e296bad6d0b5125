"""The figure of a design, against the Gumbel distribution's closed form."""

from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from matplotlib.figure import Figure
from scipy import stats

import reliab

SEA = stats.gumbel_r(3, 0.3)
DIKE = reliab.Problem(lambda crest, h: crest - h, {"h": ot.Gumbel(0.3, 3)}, {"crest": 5}, units={"crest": "m+NAP"})


@pytest.mark.parametrize(
    ("targets", "height"),
    [
        ([("probability", 1e-4)], SEA.sf),
        ([("annual_beta", 4)], lambda crest: stats.norm.isf(SEA.sf(crest))),
        ([("return_period", 100), ("beta", 4)], lambda crest: 1 / SEA.sf(crest)),
    ],
)
def test_each_value_is_marked_on_the_curve(targets, height):
    found = reliab.designs(DIKE, "crest", targets, "form")
    ax = reliab.plot(found, ax=Figure().add_subplot())
    curve = ax.lines[0].get_xydata()
    marks = np.vstack([line.get_xydata() for line in ax.lines if line.get_marker() == "D"])
    assert len(curve) > len(marks) and marks[:, 0].tolist() == [each.value for each in found]
    for points in (curve, marks):
        assert points[:, 1] == pytest.approx(height(points[:, 0]), rel=0.01)
    assert [text.get_text() for text in ax.texts] == [f"{each.value:.4g} m+NAP" for each in found]


def test_the_other_figures_stay_within_reach(tmp_path):
    one, two = reliab.designs(DIKE, "crest", [("beta", 3), ("beta", 4)], "form")
    assert {"design", "tails"} <= reliab.figures(one).keys() and "curve" in reliab.figures([one, two])
    one.save(tmp_path / "a.json")
    saved = reliab.load_result(tmp_path / "a.json")
    assert saved == one and "design" not in reliab.figures(saved)


def test_the_starter_is_designed_per_year(cli):
    cli("new", "dike")
    command = "design", "dike.toml", "--vary", "crest_level", "--annual-probability", 1e-4, "--solver", "form"
    (design,) = cli(*command, "--plot", "a.svg", "--json").json["designs"]
    assert design["return_period"] == pytest.approx(10_000)
    drawn = Path("a.svg").read_text(encoding="utf-8")
    assert f"{design['value']:.4g} m+NAP" in drawn and "probability of failure per year" in drawn
