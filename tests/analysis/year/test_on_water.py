"""The year on the models of the loads: against closed forms, and against whole simulated years."""

import numpy as np
import openturns as ot
import pytest

import reliab
from reliab.files.problem_file import find_problem

U = np.linspace(-8, 8, 1601)
WEIGHTS = np.exp(-(U**2) / 2) / np.exp(-(U**2) / 2).sum()


def river(scale, count):
    return reliab.Period(discharge=reliab.Trapezium(ot.Exponential(1 / scale), 24), count=count, duration=240)


def soil(count, mean, std):
    """Many held variables that sum to one normal strength."""
    return {f"x{i}": ot.Normal(mean / count, std / count**0.5) for i in range(count)}


def strength_less(load, inputs, variables):
    def z(**values):
        return sum(values[name] for name in variables) - load(*(values[name] for name in inputs))

    return reliab.LimitState("sum", z, (*inputs, *variables), vectorized=True)


def test_fourteen_held_variables_on_two_kinds_of_period():
    variables = soil(14, 1500, 200)
    model = reliab.LoadsInTime([river(100, 1), river(70, 5)], variables=variables)
    problem = reliab.Problem(strength_less(lambda q: q, ["discharge"], variables), model)
    first, others = (np.minimum(np.exp(-(1500 + 200 * U) / scale), 1) for scale in (100, 70))
    for solver, tolerance in (("auto", 0.1), ("form", 0.2)):
        result = reliab.solve(problem, solver)
        assert result.annual.probability == pytest.approx(
            WEIGHTS @ (1 - (1 - first) * (1 - others) ** 5), rel=tolerance
        )
        assert result.probability == pytest.approx(WEIGHTS @ (first + 5 * others) / 6, rel=tolerance)
        assert result.annual.alpha.keys() == {*variables, "discharge"}


def test_with_nothing_held_kinds_of_period_are_told_apart():
    problem = reliab.Problem(lambda discharge: 100 - discharge, reliab.LoadsInTime([river(400, 1), river(10, 5)]))
    expected = 1 - (1 - np.exp(-1 / 4)) * (1 - np.exp(-10)) ** 5
    for solver in ("integration", "form", "monte-carlo"):
        assert reliab.solve(problem, solver).annual.probability == pytest.approx(expected, rel=0.06)


def test_wind_that_fails_only_at_a_low_discharge():
    """Neither load ranks the blocks: the worst has strong wind and little water."""
    wind = reliab.Wind([270], [1], [ot.Exponential(0.5)])
    period = reliab.Period(discharge=reliab.Trapezium(ot.Exponential(1 / 300), 24), wind=wind, count=6, duration=240)
    model = reliab.LoadsInTime(period, variables={"R": ot.Normal(30, 3)})
    problem = reliab.Problem(lambda R, wind_speed, discharge: R + discharge / 50 - wind_speed, model)
    peaks = -300 * np.log((np.arange(2000) + 0.5) / 2000)
    in_blocks = period.discharge.in_blocks(peaks, 240, 20)
    given = [1 - (1 - np.exp(-(R + in_blocks / 50) / 2)).prod(axis=1).mean() for R in 30 + 3 * U[::20]]
    expected = np.average(1 - (1 - np.array(given)) ** 6, weights=WEIGHTS[::20])
    assert reliab.solve(problem, "importance").annual.probability == pytest.approx(expected, rel=0.15)


def test_a_band_of_discharges_that_a_wave_passes_on_its_way():
    """Which block is the worst depends on the held level of the band."""
    period = river(100, 6)
    model = reliab.LoadsInTime(period, variables={"middle": ot.Normal(600, 80)})
    result = reliab.solve(
        reliab.Problem(lambda middle, discharge: abs(discharge - middle) - 15, model), "importance", cov=0.07
    )
    peaks = np.arange(1, 2500, 2.0)
    in_blocks, density = period.discharge.in_blocks(peaks, 240, 20), np.exp(-peaks / 100) / 50
    given = np.array([density @ (np.abs(in_blocks - middle) < 15).any(axis=1) for middle in 600 + 80 * U[::10]])
    assert result.annual.probability == pytest.approx(np.average(1 - (1 - given) ** 6, weights=WEIGHTS[::10]), rel=0.2)


@pytest.mark.parametrize(
    ("case", "z", "mean", "std"),
    [
        ("waal", lambda R, water_level, run_up: R - water_level - run_up, 14, 0.8),
        (
            "westerschelde",
            lambda R, water_level, significant_wave_height: R - water_level - significant_wave_height,
            6,
            1.2,
        ),
        ("ijssel-delta", lambda R, water_level: R - water_level, 2, 0.7),
    ],
)
def test_the_bundled_loads_against_simulated_years(case, z, mean, std):
    loads = reliab.load(case)
    problem = reliab.Problem(z, loads.model.with_held({"R": ot.Normal(mean, std)}), site=loads.site)
    simulated = reliab.solve(problem, "monte-carlo", cov=0.04).annual
    assert simulated.status == "converged"
    assert reliab.solve(problem, "importance", cov=0.03).annual.probability == pytest.approx(
        simulated.probability, rel=0.15
    )


@pytest.mark.parametrize(("drawn", "held"), [("", True), ('drawn = "once"', True), ('drawn = "per-event"', False)])
def test_beside_a_model_a_variable_is_held_unless_it_says_otherwise(tmp_path, drawn, held):
    text = find_problem("waal").read_text(encoding="utf-8").replace("crest_level = 15.0", "")
    file = tmp_path / "waal.toml"
    file.write_text(f'{text}\n[variables.crest_level]\ndistribution = "normal"\nmean = 15\nstd = 1\n{drawn}', "utf-8")
    assert reliab.load(file).model.variables.held == ("crest_level",) * held
    assert reliab.load(file, {"crest_level.mean": 16}).model.variables.held == ("crest_level",) * held
    with pytest.raises(reliab.InputError, match=r'"once" .* or "per-event"'):
        reliab.load(file, {"crest_level.drawn": "yearly"})
