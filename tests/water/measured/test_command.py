from pathlib import Path

import numpy as np
import pytest

import reliab
from reliab.tables import read_table
from reliab.water.measured.selection import Selection, find_storms
from reliab.water.measured.series import LEVEL, WIND_DIRECTION, WIND_SPEED, YEAR, Series

DAY = 86400


@pytest.fixture
def storms(cli):
    """Run the command. Gives its JSON, or its message if it refuses."""

    def run(*arguments, as_json=True):
        outcome = cli("storms", *arguments, *["--json"] * as_json)
        assert outcome.status == (2 if outcome.err else 0)
        return outcome.err or (outcome.json if as_json else outcome.out)

    return run


def invented(count, s=0.8):
    """Daily values with a storm every tenth day, in the parametrised correlation of standard exponential x and y."""
    rng = np.random.default_rng(1)
    x = rng.exponential(size=count)
    y = x + s * rng.normal(size=count) - s**2 / 2
    level, speed = np.zeros(10 * count), np.ones(10 * count)
    level[5::10], speed[5::10] = 2 + 0.3 * x, np.maximum(15 + 2 * y, 2)
    direction = np.repeat(rng.choice([265.0, 350.0], count, p=[0.75, 0.25]), 10)
    return DAY * np.arange(10 * count), level, speed, direction


def write_invented(count=365, wind_from=0):
    times, level, speed, direction = invented(count)
    days = times.astype("datetime64[s]").astype("datetime64[D]")
    Path("level.csv").write_text("date,level\n" + "".join(f"{d},{h:.4f}\n" for d, h in zip(days, level, strict=True)))
    rows = list(zip(days, speed, direction, strict=True))[wind_from:]
    Path("wind.csv").write_text("datum;windsnelheid;windrichting\n" + "".join(f"{d};{v:.2f};{r}\n" for d, v, r in rows))
    return level, speed


def test_the_fits_find_the_model_behind_an_invented_record():
    times, *columns = invented(20_000)
    series = [
        Series(q, "invented", times, c) for q, c in zip((LEVEL, WIND_SPEED, WIND_DIRECTION), columns, strict=True)
    ]
    found = find_storms(series, Selection(window_days=4, per_year=2.5, shape=1), by_sector=True)
    per_year = YEAR / (10 * DAY)
    level, wind = found.statistics.load, found.statistics.wind
    assert level.return_level(100) == pytest.approx(2 + 0.3 * np.log(100 * per_year), abs=0.08)
    assert wind.return_level(100) == pytest.approx(15 + 2 * np.log(100 * per_year), abs=0.8)
    # The root mean square of x − y holds the drift s²/2 as well.
    assert found.statistics.s == pytest.approx(np.hypot(0.8, 0.8**2 / 2), abs=0.08)
    west, north = (sector for sector in found.sectors if sector.load)
    assert (west.direction, north.direction) == (270, 360)
    assert north.probability == pytest.approx(0.25, abs=0.01)
    assert north.load.return_level(100) == pytest.approx(2 + 0.3 * np.log(25 * per_year), abs=0.08)


def test_rounding_in_two_ways_moves_a_rare_speed_by_less_than_one_step():
    times, _, speed, _ = invented(20_000, s=0)
    knot = 1852 / 3600
    rounded = np.where(times < times[-1] / 2, ((speed / knot).round() * knot).round(1), speed.round())
    for per_year in (1.5, 2.5, 4):
        fit = find_storms([Series(WIND_SPEED, "invented", times, rounded)], Selection(4, per_year)).statistics.load
        exact = find_storms([Series(WIND_SPEED, "invented", times, speed)], Selection(4, 1, fit.threshold))
        assert fit.return_level(100) == pytest.approx(exact.statistics.load.return_level(100), abs=1)


def test_the_output_feeds_a_problem_file(storms):
    level, speed = write_invented()
    record = storms("wind.csv", "level.csv", "--output", "storms.csv", "--problem", "p.toml", "--name", "h")
    assert record["years"] == pytest.approx(3650 / 365.25)
    highest = np.argsort(-level)[:25]
    table = read_table("storms.csv")
    assert table.numbers("h") == pytest.approx(level[highest], abs=1e-4)
    assert table.numbers("wind_speed") == pytest.approx(speed[highest], abs=0.01)

    fit, problem = record["fits"]["h"], reliab.load("p.toml", {"crest_level": 4.5})
    exponent = (fit["threshold"] / fit["scale"]) ** fit["shape"] - (4.5 / fit["scale"]) ** fit["shape"]
    assert reliab.solve(problem, "form").frequency == pytest.approx(fit["frequency"] * np.exp(exponent), rel=1e-3)
    # The core's own estimate of s, from the two files, is the one that was written.
    again = problem.with_values({"correlations.1.s": "observations"})
    assert again.model.correlations[0].s == pytest.approx(record["s"], rel=1e-3)


def test_the_sectors_feed_the_coastal_climate(storms):
    write_invented()
    record = storms("level.csv", "wind.csv", "--sectors", "--output", "storms.csv", "--problem", "p.toml")
    fits = [sector["fits"]["sea_level"] for sector in record["sectors"] if sector["fits"]]
    expected = sum(
        f["frequency"] * np.exp((f["threshold"] / f["scale"]) ** f["shape"] - (4.5 / f["scale"]) ** f["shape"])
        for f in fits
    )
    result = reliab.solve(reliab.load("p.toml", {"crest_level": 4.5}), "form")
    assert len(fits) == 2 and result.frequency == pytest.approx(expected, rel=1e-2)
    assert "Sectors" in storms("level.csv", "wind.csv", "--sectors", as_json=False)


def test_peaks_without_wind_are_named_and_their_time_is_no_record(storms):
    level, _ = write_invented(wind_from=1830)
    record = storms("level.csv", "wind.csv", "--threshold", 2.5)
    assert record["years"] == pytest.approx(1820 / 365.25)
    assert len(record["storms"]) == np.sum(level[1830:] >= 2.5)
    assert any(f"{np.sum(level[:1830] >= 2.5)} peaks above the threshold are left out" in w for w in record["warnings"])


def test_a_problem_file_is_overwritten_only_when_asked(storms):
    write_invented()
    Path("p.toml").write_text("mine")
    assert "exists already" in storms("level.csv", "--output", "s.csv", "--problem", "p.toml")
    assert "ends in .csv" in storms("level.csv", "--output", "p.toml")
    assert "would overwrite" in storms("level.csv", "--output", "level.csv")
    assert Path("p.toml").read_text() == "mine"
    storms("level.csv", "--output", "s.csv", "--problem", "p.toml", "--force")
    assert reliab.load("p.toml").model.names == ("sea_level",)


def test_other_observations_are_overwritten_only_when_asked(storms):
    write_invented()
    Path("s.csv").write_text("sea_level\n3.1\n")
    assert "give --force" in storms("level.csv", "--output", "s.csv")
    assert Path("s.csv").read_text() == "sea_level\n3.1\n"
    assert storms("level.csv", "--output", "s.csv", "--force") == storms("level.csv", "--output", "s.csv")


def test_a_problem_file_below_the_datum_is_the_same_one_moved(storms):
    level, _ = write_invented()
    days = np.arange(len(level)).astype("datetime64[D]")
    Path("low.csv").write_text("date,level\n" + "".join(f"{d},{h - 7:.4f}\n" for d, h in zip(days, level, strict=True)))
    frequencies = []
    for name, crest in (("level", 4.5), ("low", -2.5)):
        options = "--output", f"{name}-storms.csv", "--problem", f"{name}.toml", "--plot", f"{name}.svg"
        storms(f"{name}.csv", "wind.csv", "--sectors", *options)
        frequencies.append(reliab.solve(reliab.load(f"{name}.toml", {"crest_level": crest}), "form").frequency)
    assert frequencies[0] == pytest.approx(frequencies[1], rel=1e-3)
    assert "25 storms" in Path("low.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--threshold", 9], "no peak reaches the threshold of 9 m"),
        (["--window", 0], "--window should lie"),
        (["--sectors"], "--sectors needs"),
        (["--time-zone", "Zeeland"], "unknown time zone"),
        (["--unit", "fathom"], "unit 'fathom'"),
        (["--station", "Urk"], "no file has series of that station"),
        (["--plot", "record.doc"], "ends in .png"),
        (["--column", "stand"], "no column 'stand'"),
        (["--problem", "p.toml"], "needs --output"),
        (["--threshold", 3.5, "--output", "s.csv", "--problem", "p.toml"], "needs a fit"),
    ],
)
def test_refusals(storms, arguments, message):
    write_invented()
    assert message in storms("level.csv", *arguments)


def test_the_highest_storms_at_vlissingen(storms, reference_data):
    level, wind = (reference_data / "observations" / name for name in ("VLISSGN_obs19.txt", "etmgeg_348.txt"))
    record = storms(level)
    assert [storm["sea_level"] for storm in record["storms"][:5]] == [3.89, 3.85, 3.83, 3.74, 3.72]
    assert record["years"] == pytest.approx(19, abs=0.01)
    row = next(line.split(",") for line in wind.read_text().splitlines() if ",19940128," in line)
    highest = storms(level, wind)["storms"][0]
    assert highest["time"].startswith("1994-01-28")
    assert (highest["wind_direction"], highest["wind_speed"]) == (int(row[2]), int(row[5]) / 10)
    assert "no peak has a simultaneous wind" in storms(level, wind.with_name("uurgeg_260_1991-2000.txt"))
