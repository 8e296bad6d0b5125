"""What is drawn is read back from the axes, and held against closed forms."""

import numpy as np
import openturns as ot
import pytest
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from scipy import stats

import reliab
from reliab.base.registry import FIGURES
from reliab.core.breakdown import Share
from reliab.extend.figures import GREY


def drawn(answer, name, **options):
    ax = Figure().add_subplot()
    assert reliab.plot(answer, name, ax=ax, **options) is ax
    return ax


def line(ax, label):
    return next(each for each in ax.lines if each.get_label().startswith(label)).get_xydata()


def contours(ax, count):
    """The points of each contour, in the unfilled set with so many levels."""
    (found,) = [c for c in ax.collections if isinstance(c, ContourSet) and not c.filled and len(c.levels) == count]
    return [path.vertices for path in found.get_paths() if len(path.vertices)]


def density_lines(ax):
    found = [each.get_xydata() for each in ax.lines if each.get_color() == GREY]
    assert len(found) >= 4
    return found


def margin(correlations=()):
    """β = 10 / 5 without correlation, at R = S = 3.6."""
    variables = reliab.Variables({"R": ot.Normal(10, 4), "S": ot.Normal(0, 3)}, correlations)
    return reliab.Problem(lambda R, S: R - S, variables, units={"R": "kN", "S": "kN"})


def dike():
    return reliab.Problem(lambda crest, h: crest - h, {"h": ot.Gumbel(0.3, 3)}, {"crest": 5}, units={"crest": "m+NAP"})


def test_standard_space_has_the_boundary_the_tangent_and_the_steps():
    ax = drawn(reliab.solve(margin(), "form"), "standard-space")
    assert line(ax, "design point")[0] == pytest.approx([-1.6, 1.2], abs=1e-3)
    assert line(ax, "steps")[0] == pytest.approx([0, 0])
    for u in (contours(ax, 1)[0], line(ax, "tangent")):
        assert 10 + u @ [4, -3] == pytest.approx(0, abs=1e-2)
    assert (10 + line(ax, "failing sample") @ [4, -3] < 0).all()
    assert (10 + line(ax, "safe sample") @ [4, -3] > 0).all()


@pytest.mark.parametrize("rho", [0.0, 0.9])
def test_physical_space_has_the_density_and_the_whole_boundary(rho):
    ax = drawn(reliab.solve(margin([reliab.Correlation("R", "S", rho)]), "form"), "limit-state")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("R (kN)", "S (kN)")
    (boundary,) = contours(ax, 1)
    assert boundary[:, 0] == pytest.approx(boundary[:, 1], abs=1e-6)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    assert boundary.min() <= max(left, bottom) and boundary.max() >= min(right, top)
    density = stats.multivariate_normal([10, 0], [[16, 12 * rho], [12 * rho, 9]])
    assert all(np.ptp(density.logpdf(points)) < 0.02 for points in density_lines(ax))


def test_density_contours_allow_for_a_skewed_variable():
    problem = reliab.Problem(lambda R, S: R - S, {"R": ot.Normal(8, 1), "S": ot.Gumbel(0.5, 3)})
    for points in density_lines(drawn(reliab.solve(problem, "form"), "limit-state")):
        assert np.ptp(stats.norm(8, 1).logpdf(points[:, 0]) + stats.gumbel_r(3, 0.5).logpdf(points[:, 1])) < 0.05


def test_with_many_variables_the_plane_holds_the_origin_and_the_design_point():
    variables = dict.fromkeys("abcd", ot.Normal())
    result = reliab.solve(reliab.Problem(lambda a, b, c, d: 15 - 4 * a - 2 * b - 2 * c - d, variables), "form")
    assert line(drawn(result, "standard-space"), "design point")[0] == pytest.approx([2.4, 1.8], abs=1e-3)
    assert line(drawn(result, "limit-state", x="d", y="b"), "design point")[0] == pytest.approx([0.6, 1.2], abs=1e-3)


def test_a_samplers_own_failing_points_are_shown():
    result = reliab.solve(margin().with_values({"R.mean": 25}), "importance")
    failing = line(drawn(result, "standard-space"), "failing sample")
    assert len(failing) > 20 and (25 + failing @ [4, -3] < 0).all()


def test_the_equivalent_normal_touches_the_true_tail():
    ax = drawn(reliab.solve(dike(), "form"), "tails")
    true = stats.gumbel_r(3, 0.3)
    x, beyond = line(ax, "true").T
    assert beyond == pytest.approx(true.sf(x), rel=1e-6)
    score = stats.norm.isf(true.sf(5))
    std = stats.norm.pdf(score) / true.pdf(5)
    x, beyond = line(ax, "normal").T
    assert beyond == pytest.approx(stats.norm(5 - score * std, std).sf(x), rel=1e-2)


def test_alpha_squared_tells_strength_from_load_without_colour():
    ax = drawn(reliab.solve(margin(), "form"), "alpha")
    bars = {round(bar.get_width(), 3): bool(bar.get_hatch()) for bar in ax.patches}
    assert bars == {0.64: True, 0.36: False}


def test_each_kind_of_answer_has_a_marker_of_its_own():
    results = (
        reliab.Result(solver="a", probability=1e-4),
        reliab.Result(solver="b", probability=2e-4, interval=(1e-4, 3e-4)),
        reliab.Result(solver="c", status="not_converged", probability=5e-4),
        reliab.Result(solver="d", status="not_converged", interval=(0, 1e-3)),
        reliab.Result(solver="e", status="not_applicable"),
    )
    ax = drawn(reliab.Comparison("", results, ()), None)
    assert [label.get_text() for label in ax.get_yticklabels()] == list("abcd")
    assert len({each.get_marker() for each in ax.get_legend_handles_labels()[0]}) == 4
    assert [1e-4, 3e-4] in [list(each.get_xdata()) for each in ax.lines]
    assert line(ax, "upper bound").tolist() == [[1e-3, 3]]


def test_convergence_ends_at_the_answer():
    result = reliab.solve(margin(), "monte-carlo")
    assert line(drawn(result, "convergence"), "monte-carlo")[-1, 1] == pytest.approx(result.probability)


def test_the_return_period_counts_the_events():
    model = reliab.Variables({"h": ot.Exponential(2.0, 3.0)}, events_per_year=50)
    problem = reliab.Problem(lambda crest, h: crest - h, model, {"crest": 5}, units={"crest": "m+NAP"})
    ax = drawn(reliab.curve(problem, "crest", solver="form"), "curve")
    years, crest = line(ax, "form").T
    assert years == pytest.approx(np.exp(2 * (crest - 3)) / 50, rel=1e-2)
    assert years.min() < 30 and years.max() > 300_000
    assert (ax.get_xscale(), ax.get_xlabel(), ax.get_ylabel()) == ("log", "return period (years)", "crest (m+NAP)")


def test_a_fragility_curve():
    load, probability = line(drawn(reliab.curve(margin(), "S", [2, 10, 18], "form"), "fragility"), "form").T
    assert probability == pytest.approx(stats.norm(10, 4).cdf(load), rel=1e-3)


@pytest.mark.parametrize(("name", "labels"), [("sector", ["270°", "360°"]), ("wind_direction", ["270", "360"])])
def test_the_wind_rose_has_the_west_on_the_left(name, labels):
    shares = tuple(Share(label, share / 10, share) for label, share in zip(labels, [0.75, 0.25], strict=True))
    west, north = drawn(reliab.Result(probability=0.1, breakdowns={name: shares}), "wind-rose").patches
    assert west.get_xy()[:, 0].min() == pytest.approx(-75, rel=0.01)
    assert north.get_xy()[:, 1].max() == pytest.approx(25, rel=0.01)


def test_shifted_storms_and_kappa():
    result = reliab.solve(reliab.load("storm-surge"), "de-haan", kappa=5)
    ax = drawn(result, "storms")
    assert (len(line(ax, "observed")), len(line(ax, "shifted, fails"))) == (20, 5)
    x, y = line(ax, "where each").T
    assert 2.5 * (3 + 0.4 * x) + 0.5 * (25 + 2 * y) == pytest.approx(30, abs=1e-3)
    assert drawn(result, "kappa").lines[0].get_xydata()[4] == pytest.approx([5, result.probability])


def test_trapezia_and_breakdowns():
    result = reliab.solve(reliab.load("ijssel-delta"), "integration")
    ax = drawn(result, "trapezia", load="discharge")
    days, discharge = line(ax, "trapezium").T
    assert (days[0], days[-1], ax.get_ylabel()) == (0, 30, "discharge (m³/s)")
    day, value = line(ax, "design point")[0]
    assert np.interp(day, days, discharge) == pytest.approx(value, rel=0.02)
    assert sum(bar.get_height() for bar in drawn(result, "breakdown", by="lake_level").patches) == pytest.approx(100)
    assert sum(bar.get_width() for bar in drawn(result, "breakdown", by="barrier_state").patches) == pytest.approx(100)


def test_the_pressure_on_the_door_is_the_head_of_water_below_the_chamber():
    result = reliab.solve(reliab.load("noordersluis"), "form")
    head = result.intermediates["water_level"] - result.design_point["chamber_level"]
    assert line(drawn(result, "pressure"), "head of water")[:, 0].max() == pytest.approx(10 * head, rel=0.02)
    assert "slip-circle" not in reliab.figures(result)


def test_a_mechanism_keeps_its_figure_in_a_system():
    door = reliab.load("noordersluis")
    system = reliab.series(door=door.limit_state, height=lambda sea_level: 6 - sea_level)
    assert "pressure" in reliab.figures(reliab.solve(reliab.Problem(system, door.model, door.parameters), "form"))


def test_the_slip_circle_is_that_of_the_design_point():
    result = reliab.solve(reliab.load("outer-slope"), "form", check=False)
    centre = [result.intermediates[name] for name in ("circle_centre_x", "circle_centre_level")]
    radii = np.linalg.norm(line(drawn(result, "slip-circle"), "slip circle") - centre, axis=1)
    assert radii == pytest.approx(result.intermediates["circle_radius"])


def test_a_saved_result_draws_with_its_problem(tmp_path):
    reliab.solve(margin(), "form").save(tmp_path / "saved.json")
    saved = reliab.load_result(tmp_path / "saved.json")
    assert "alpha" in reliab.figures(saved)
    with pytest.raises(reliab.InputError, match="problem="):
        drawn(saved, "limit-state")
    assert line(drawn(saved, "limit-state", problem=margin()), "design point")[0] == pytest.approx(3.6, abs=1e-2)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("alfa", {}, "Did you mean 'alpha'"),
        ("kappa", {}, "does not apply.*These do: .*alpha"),
        ("tails", {"varable": "R"}, "Did you mean 'variable'"),
        ("limit-state", {"x": "Q"}, "unknown variable 'Q'"),
        ("alpha", {"file": "figure.docx"}, ".png, .svg or .pdf"),
    ],
)
def test_refusals(name, options, words):
    with pytest.raises(reliab.InputError, match=words):
        drawn(reliab.solve(margin(), "form"), name, **options)


def test_units_are_not_read_as_mathematics(tmp_path):
    problem = reliab.Problem(lambda h: 5 - h, {"h": ot.Gumbel(0.3, 3)}, units={"h": r"$\frac{$ <b>"})
    reliab.plot(reliab.solve(problem, "form"), "tails", file=tmp_path / "tails.svg")
    assert r"$\frac{$ &lt;b&gt;" in (tmp_path / "tails.svg").read_text(encoding="utf-8")


def test_a_plug_in_brings_its_own_figure(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(FIGURES, "_loaded", {})
    (tmp_path / "mine.py").write_text(
        "import reliab\n"
        '@reliab.figure("mine", applies=lambda result: result.solver == "form")\n'
        "def mine(result, ax):\n"
        '    """A figure of my own."""\n'
        "    ax.plot([0, result.beta])\n"
    )
    outcome = cli(
        "solve", "storm-surge", "--solver", "form", "--plugin", "mine.py", "--plot", "a.svg", "--figure", "mine"
    )
    assert outcome.status == 0
    assert "A figure of my own" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_system_stands_beside_its_members_and_between_its_bounds():
    system = reliab.series(first=lambda a: 2 - a, second=lambda b: 3 - b)
    ax = drawn(reliab.solve(reliab.Problem(system, dict.fromkeys("ab", ot.Normal())), "integration"), "members")
    first, second = stats.norm.sf([2, 3])
    assert [label.get_text() for label in ax.get_yticklabels()] == ["first", "second", "the system"]
    marked = [each.get_xdata()[0] for each in ax.lines if each.get_marker() == "o"]
    assert marked == pytest.approx([first, second, first + second - first * second], rel=0.02)
    assert ax.patches[0].get_bbox().intervalx == pytest.approx([first, first + second], rel=0.02)


def test_higher_discharge_waves_fail_more_often():
    ax = drawn(reliab.solve(reliab.load("waal"), "markov"), "peaks")
    assert (np.diff(line(ax, "chance")[:, 1]) > -1e-12).all()
    assert line(ax, "share")[:, 1].sum() == pytest.approx(1)
