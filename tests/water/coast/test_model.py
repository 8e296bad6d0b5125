"""The coastal climate, from its problem file through every solver."""

import math
import pickle

import numpy as np
import openturns as ot
import pytest
from scipy.integrate import quad
from scipy.special import ndtr
from scipy.stats import kstest

import reliab
from reliab.water.coast.model import CoastalClimate, Sector

# With x and y the reduced loads: sea level 2 + 0.4 x in the west and 2 + 0.2 x in the east; wind 10 + 2 y.
FILE = """
events_per_year = 352
[limit_state]
name = "sum"
[parameters]
crest = 7.0
wind_factor = 0.1
[model]
kind = "coast"
directions = [90, 270]
probabilities = [0.7, 0.3]
s = { 270 = 0.9 }
exact_marginal = false
sea_level_rise = 0.0
wind_speed = { distribution = "exponential", location = 10, scale = 2 }
[model.sea_level]
a = { distribution = "exponential", location = 2, scale = [0.2, 0.4] }
b = { distribution = "conditional-weibull", threshold = 3, scale = 1, shape = 2, frequency = [0.1, 0.4] }
[[site]]
kind = "triangle"
stations = [["a", 0, 0], ["b", 10, 0], ["a", 0, 10]]
x = 0
y = 5
"""


@reliab.limit_state("sum", level="crest", vectorized=True)
def weighted_sum(water_level, wind_speed, *, crest, wind_factor, error=0.0):
    return crest - water_level - wind_factor * wind_speed - error


@pytest.fixture
def load(tmp_path):
    def loaded(text=FILE, **values):
        (tmp_path / "coast.toml").write_text(text, encoding="utf-8")
        return reliab.load(tmp_path / "coast.toml", values)

    return loaded


def exact(crest, s=0.9):
    """Per sector: 0.2 (x + y) is a gamma variable in the east, and 0.6 x + 0.2 (s u − s²/2) holds in the west."""
    room = crest - 3
    east = (1 + room / 0.2) * math.exp(-room / 0.2)
    west = quad(lambda x: math.exp(-x) * ndtr((0.6 * x - 0.1 * s**2 - room) / (0.2 * s)), 0, 60, points=[room / 0.6])
    return 0.7 * east, 0.3 * west[0]


@pytest.mark.parametrize(
    ("solver", "crest", "options", "within"),
    [
        ("integration", 5.0, {}, 0.01),
        ("integration", 12.0, {}, 0.01),
        ("integration", 7.0, {"tolerance": 1e-3}, 1e-3),
        ("integration", 7.0, {"max_evaluations": 3400}, None),
        ("form", 9.0, {}, 0.02),
        ("importance", 9.0, {"cov": 0.01}, 0.03),
        ("auto", 9.0, {}, 0.01),
        ("monte-carlo", 5.0, {"cov": 0.01}, 0.03),
    ],
)
def test_solvers_give_the_total_and_each_sector(load, solver, crest, options, within):
    result = reliab.solve(load(crest=crest), solver, **options)
    if within is None:
        assert result.evaluations <= options["max_evaluations"]
        return
    assert result.converged
    assert result.probability == pytest.approx(sum(exact(crest)), rel=within)
    assert result.frequency == pytest.approx(352 * result.probability)
    east, west = result.breakdowns["sector"]
    assert (east.label, east.share + west.share) == ("90°", pytest.approx(1))
    assert west.probability == pytest.approx(exact(crest)[1], rel=within)
    point = west.design_point
    assert point["wind_direction"] == 270
    assert point["sea_level"] + 0.1 * point["wind_speed"] == pytest.approx(crest, abs=0.05)


def test_one_pass_gives_the_whole_curve(load):
    curve = reliab.curve(load(), "crest", np.arange(6.5, 14), "integration")
    for crest, result in zip(curve.values, curve.results, strict=True):
        assert result.probability == pytest.approx(sum(exact(crest)), rel=0.01)  # the solver's default tolerance
    assert curve.results[-1].evaluations == curve.results[0].evaluations < 10_000


def test_further_variables_join_every_sector(load):
    problem = load(FILE + '[variables.error]\ndistribution = "normal"\nmean = 0\nstd = 0.3', crest=9.0)
    nodes, weights = np.polynomial.hermite_e.hermegauss(12)
    expected = weights @ [sum(exact(9 - 0.3 * node)) for node in nodes] / weights.sum()
    result = reliab.solve(pickle.loads(pickle.dumps(problem)), "integration")
    assert result.probability == pytest.approx(expected, rel=0.01)
    assert result.alpha["error"] < 0


def test_one_pass_finds_two_ways_of_failing_and_loads_that_fall_again():
    @reliab.limit_state("either", level="crest", vectorized=True)
    def either(sea_level, wind_speed, crest):
        return crest - np.maximum(np.minimum(sea_level, 8.5 - sea_level), -wind_speed + 24.1)

    sectors = [Sector(direction, 0.5, {"a": ot.Normal()}, ot.Normal(24, 1)) for direction in (90, 270)]
    result = reliab.solve(reliab.Problem(either, CoastalClimate(sectors), {"crest": 4.0}), "integration")
    band, calm = ndtr(-4) - ndtr(-4.5), ndtr(-3.9)
    assert result.probability == pytest.approx(band + calm - band * calm, rel=0.015)


def test_sea_level_rise_lifts_the_design_level(load):
    now, later = (
        reliab.design(load(sea_level_rise=rise), "crest", "integration", return_period=1000).value for rise in (0, 0.5)
    )
    assert later - now == pytest.approx(0.5, abs=1e-3)


def test_a_key_that_the_file_leaves_out_can_be_set_and_varied(load):
    problem = load(FILE.replace("sea_level_rise = 0.0", ""))
    assert (problem.value_of("sea_level_rise"), problem.value_of("correction")) == (0, 0)
    found = reliab.design(problem, "sea_level_rise", "integration", probability=sum(exact(6.6)))
    assert found.value == pytest.approx(0.4, abs=0.01)


def test_a_frequency_per_year_becomes_a_probability_per_tide(load):
    result = reliab.solve(load(x=10, y=0, wind_factor=0, crest=4.0), "integration")
    assert result.frequency == pytest.approx(0.5 * math.exp(3**2 - 4**2), rel=0.005)


def test_the_correction_makes_the_assessment_level_hold(load):
    problem = load(FILE + "assessment_level = 6.25\nassessment_return_period = 4000", x=6, wind_factor=0)
    assert reliab.design(problem, "crest", "integration", return_period=4000).value == pytest.approx(6.25, abs=3e-3)


@pytest.mark.parametrize("s", [0, 0.5, 2.5, None])
def test_the_exact_marginal_is_kept(s):
    sector = Sector(270, 1.0, {"a": ot.Exponential()}, ot.WeibullMin(9, 2), s)
    (scenario,) = CoastalClimate([sector]).scenarios()
    wind = scenario.model.sample(np.random.default_rng(1), 20_000).values["wind_speed"]
    assert kstest(wind, "weibull_min", (2, 0, 9)).pvalue > 0.01


@pytest.fixture
def behind_a_table(tmp_path):
    """The file with a table that gives water level = sea level + wind speed / 10."""
    rows = [f"{r},{m},{u},{m + 0.1 * u}" for r in (90, 270) for m in (2, 5) for u in (0, 30)]
    (tmp_path / "loads.csv").write_text("\n".join(["wind_direction,sea_level,wind_speed,water_level", *rows]))
    site = 'kind = "table"\nfile = "loads.csv"\ninputs = ["wind_direction", "sea_level", "wind_speed"]\n'
    return FILE.partition('kind = "triangle"')[0] + site


def test_a_table_in_a_file_gives_the_local_loads(load, behind_a_table):
    problem = load(behind_a_table, wind_factor=0)
    assert reliab.solve(problem, "integration").probability == pytest.approx(sum(exact(7)), rel=0.01)


def test_variables_that_act_at_the_nodes_of_a_table_are_crossed_with_the_weather(load, behind_a_table):
    error = '[variables.error]\ndistribution = "normal"\nmean = 0\nstd = 0.9'
    problem = load(f"{behind_a_table}at_nodes = true\n{error}", wind_factor=0, crest=10.0)
    nodes, weights = np.polynomial.hermite_e.hermegauss(16)
    expected = weights @ [sum(exact(10 - 0.9 * node)) for node in nodes] / weights.sum()
    result = reliab.solve(problem, "integration")
    assert result.probability == pytest.approx(expected, rel=0.01)
    assert result.alpha == pytest.approx(reliab.solve(problem, "form").alpha, abs=0.03)


def test_a_second_sector_that_fails_outside_the_table_is_named(load, behind_a_table):
    text = behind_a_table.replace("[0.2, 0.4]", "[0.001, 0.4]").replace("scale = 2 }", "scale = [6.1, 2] }")
    result = reliab.solve(load(text, wind_factor=0, crest=8.5).with_values({"probabilities": [0.2, 0.8]}))
    assert result.design_point["wind_direction"] == 270
    assert [warning[:25] for warning in result.warnings] == ["In sector 90°: wind_speed"]


@pytest.mark.parametrize(("step_at", "converges"), [(7.0, True), (3.0, False)])
def test_form_may_fail_in_a_sector_that_does_not_count(step_at, converges):
    def with_a_step(sea_level, wind_direction):
        return np.where(wind_direction == 90, np.sign(step_at - sea_level), 3 - sea_level)

    sectors = [Sector(direction, 0.5, {"a": ot.Normal()}, ot.Normal(24, 1)) for direction in (90, 270)]
    result = reliab.solve(reliab.Problem(with_a_step, CoastalClimate(sectors)), "form")
    assert result.converged == converges
    assert result.probability == pytest.approx(ndtr(-3) / 2, rel=1e-3)


def test_form_warns_of_a_near_failure_in_a_sector_where_it_found_a_far_one():
    def hidden(sea_level, wind_speed, wind_direction):
        return np.where(wind_direction == 90, np.minimum(9 - sea_level, 5 * (27 - wind_speed)), 3 - sea_level)

    sectors = [Sector(direction, 0.5, {"a": ot.Normal()}, ot.Normal(24, 1)) for direction in (90, 270)]
    (warning,) = reliab.solve(reliab.Problem(hidden, CoastalClimate(sectors)), "form").warnings[-1:]
    assert warning.startswith("In sector 90°: There is another design point, at β = 3.00")


@pytest.mark.parametrize("solver", ["importance", "auto"])
def test_sampling_passes_over_sectors_without_a_share_only(solver):
    betas = {90: 11.0, 180: 6.0, 270: 4.0, 360: 4.5}
    sectors = [Sector(direction, 0.25, {"a": ot.Normal(-beta, 1)}, ot.Normal()) for direction, beta in betas.items()]
    result = reliab.solve(reliab.Problem(lambda sea_level: -sea_level, CoastalClimate(sectors)), solver, cov=0.02)
    assert result.converged
    parts = [share.probability for share in result.breakdowns["sector"]]
    assert parts == pytest.approx([0, *(ndtr(-beta) / 4 for beta in (6.0, 4.0, 4.5))], rel=0.07, abs=0)


def test_compare_checks_the_integration_by_importance_sampling(load):
    results = {each.solver: each for each in reliab.compare(load(crest=12.0), max_evaluations=100_000).results}
    assert results["importance"].probability == pytest.approx(sum(exact(12)), rel=0.15)


def test_a_curve_shows_once_the_warning_that_holds_everywhere(load):
    shown = str(reliab.curve(load(x=25), "crest", [7, 8]))
    assert shown.count("far outside its triangle") == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("events_per_year = 352", "", "events_per_year = 352 for tides"),
        ("[0.7, 0.3]", "[0.7, 0.4]", "sum to 1.1"),
        ("[0.7, 0.3]", "[1.0]", "one for each of the 2 directions"),
        ("[90, 270]", "[270, 270]", "has two sectors"),
        ("270 = 0.9", "280 = 0.9", "no sector '280'"),
        ("270 = 0.9", "270 = -1", "s lies between"),
        ("[0.2, 0.4]", "[0.2, 0.4, 0.1]", "model.sea_level.a: scale has 3 values"),
        ("[0.1, 0.4]", "[0.1, 400]", "at most at the 105.6 events"),
        ('["b", 10, 0]', '["c", 10, 0]', "needs the station 'c'"),
        ("y = 5", "y = 5\nassessment_level = 5", "together"),
    ],
)
def test_bad_files_are_refused(load, old, new, cause):
    with pytest.raises(reliab.InputError, match=cause):
        load(FILE.replace(old, new))
