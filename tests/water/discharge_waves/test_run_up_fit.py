"""Known parameters come back, from series that are generated here in the report's own terms (cm)."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

import reliab

SEASON = (np.arange(181) + 0.5) / 181


def winters(count, memory=(0.44,), power=1.45, seed=0):
    eta = np.random.default_rng(seed).normal(-3, 17, (count, 50 + 181))
    y = lfilter([1], [1, *-np.array(memory)], 10 + np.sign(eta) * np.abs(eta) ** power)[:, 50:]
    return (y - 5 + 50 * SEASON) / 100


def write(values, header="date,run_up", row="{},{}"):
    rows = []
    for year, winter in enumerate(values, 1961):
        days = np.arange(f"{year}-11-01", f"{year + 1}-05-01", dtype="datetime64[D]").astype(str)
        days = [day for day in days if not day.endswith("02-29")]
        rows += [row.format(day, f"{value:.4f}") for day, value in zip(days, winter, strict=True)]
    Path("series.csv").write_text("\n".join([header, *rows]))


@pytest.mark.parametrize(("rho", "power"), [(0.44, 1.45), (0.8, 1.0), (-0.3, 1.8)])
@pytest.mark.parametrize("gaps", [0, 0.2])
def test_known_parameters_come_back(rho, power, gaps):
    values = winters(400, (rho,), power)
    mean = values.mean()
    values[np.random.default_rng(1).random(values.shape) < gaps] = np.nan
    fit = reliab.fit_run_up(values)
    found, spread = fit.run_up, np.nanstd(values)
    assert found.rho == pytest.approx(rho, abs=3 * fit.rho_error)
    if power > 1:  # else the offset and the location are one thing
        assert found.offset == pytest.approx(-3 / 17, abs=0.05)
    assert found.power == pytest.approx(power, abs=0.04)
    assert found.scale == pytest.approx(17**power / 100, rel=0.03)
    assert found.trend.end - found.trend.start == pytest.approx(0.5, abs=0.1 * spread)
    assert (found.trend.start + found.trend.end) / 2 + found.moments()[0] == pytest.approx(mean, abs=0.02 * spread)
    assert fit.correlogram == pytest.approx(rho ** np.arange(1, 11), abs=0.03)
    assert np.abs(fit.residual_correlogram).max() < 2 * fit.noise
    assert fit.warnings == ()


def test_a_fit_gives_the_frequency_of_the_true_process():
    truth = reliab.load("waal/continuous", {"run_up.trend": {"start": -0.05, "end": 0.45}})
    model = reliab.DischargeWaves(truth.model.peaks, 0.4, reliab.fit_run_up(winters(1000)).run_up)
    fitted = reliab.Problem(truth.limit_state, model, truth.parameters)
    assert reliab.solve(fitted, "markov").frequency == pytest.approx(reliab.solve(truth, "markov").frequency, rel=0.05)


def test_a_curved_trend_comes_back_in_twelve_parts():
    fit = reliab.fit_run_up(winters(400) + 4 * SEASON * (1 - SEASON), degree=2)
    middles = (np.arange(12) + 0.5) / 12
    expected = 0.5 * middles + 4 * middles * (1 - middles)
    assert fit.run_up.trend - np.mean(fit.run_up.trend) == pytest.approx(expected - expected.mean(), abs=0.04)


@pytest.mark.parametrize(
    ("values", "doubt"),
    [
        (winters(20, (0.3, 0.4)), "still correlated"),
        (np.maximum(winters(20), 0), "never negative"),
        (winters(20) + 4 * SEASON * (1 - SEASON), "degree 2"),
        (winters(20) * (0.5 + SEASON), "spread changes"),
        (winters(2), "longer series"),
        (winters(20) + 14 * (np.arange(20 * 181) == 900).reshape(20, -1), "wrong value"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_series_that_the_model_does_not_suit_gets_a_warning(values, doubt):
    assert any(doubt in warning for warning in reliab.fit_run_up(values).warnings)


@pytest.mark.parametrize(
    ("values", "message"),
    [(np.ones((3, 181)), "does not vary"), ([1, 2, 3], "needs 100"), ([[1], [1, 2]], "as numbers"), ([], "needs 100")],
)
def test_what_cannot_be_fitted_is_refused(values, message):
    with pytest.raises(reliab.InputError, match=message):
        reliab.fit_run_up(values)


def test_the_command_fits_dated_rows_and_prints_a_table_for_the_problem_file(cli):
    values = winters(10)
    expected = reliab.fit_run_up(values)
    write(100 * values, "Datum;Golfoploop [cm];station", "{};{};275")
    record = cli("fit-run-up", "series.csv", "--json").json
    assert (record["seasons"], record["days"]) == (10, 1810)
    assert record["correlogram"] == pytest.approx(expected.correlogram, abs=1e-5)
    printed = cli("fit-run-up", "series.csv").out
    process = reliab.DailyRunUp(**tomllib.loads(printed[printed.index("[model.run_up]") :])["model"]["run_up"])
    assert (process.power, process.trend.end) == pytest.approx((expected.run_up.power, expected.run_up.trend.end), 1e-3)


def test_the_highest_value_of_a_day_counts_and_gaps_are_reported(cli):
    values = winters(3)
    write(values, row="{0} 03:00,-9\n{0} 09:00,{1}\n{0} 15:00,-8")
    text = Path("series.csv").read_text()
    Path("series.csv").write_text(text.replace("1961-11-02 15:00,-8", "1961-11-02 15:00,-999"))
    values[0, 1] = np.nan
    record = cli("fit-run-up", "series.csv", "--json").json
    assert record["run_up"]["rho"] == pytest.approx(reliab.fit_run_up(values).run_up.rho, abs=1e-4)
    assert "rows: 7" in record["warnings"][0] and "count as gaps: 1" in record["warnings"][1]
    assert cli("fit-run-up", "series.csv", "--months", "1-3", "--json").json["days"] == 3 * 90


@pytest.mark.parametrize(
    ("header", "row", "flags", "message"),
    [
        ("date,a,b", "{0},{1},{1}", [], "--column"),
        ("date,run_up", "{0},{1}\n1961-11-01,0", [], "duplicate"),
        ("date,run_up", "{0},n/a", [], "has no values"),
        ("date,run_up", "{0},{1}e2", [], "--unit cm"),
        ("date,run_up", "{0},{1}", ["--months", "winter"], "such as 11-4"),
        ("date,run_up", "{0},{1}", ["--months", "6-8"], "another season"),
    ],
)
def test_the_command_refuses_what_it_cannot_read(cli, header, row, flags, message):
    write(winters(2), header, row)
    outcome = cli("fit-run-up", "series.csv", *flags)
    assert outcome.status == 2 and message in outcome.err
