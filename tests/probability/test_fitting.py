import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import reliab
from reliab import InputError
from reliab.probability.families import marginal_from

MAXIMA = stats.genextreme(0.1, 3, 0.3).rvs(40, np.random.default_rng(4)).round(2)
SCIPY = {
    "gumbel": (stats.gumbel_r, {}),
    "gev": (stats.genextreme, {}),
    "normal": (stats.norm, {}),
    "lognormal": (stats.lognorm, {"floc": 0}),
    "weibull": (stats.weibull_min, {"floc": 0}),
}


def check_against_scipy(found, name, values):
    family, fixed = SCIPY[name]
    best = family(*family.fit(values, **fixed))
    assert found["log_likelihood"] == pytest.approx(best.logpdf(values).sum(), abs=1e-4)
    assert found["levels"][0]["value"] == pytest.approx(best.isf(0.01), rel=1e-4)
    assert marginal_from(found["distribution"]).median() == pytest.approx(best.median(), rel=1e-4)


@pytest.mark.parametrize("name", SCIPY)
def test_the_fit_is_scipys(name):
    check_against_scipy(reliab.fit(MAXIMA, name, [100]).to_dict(), name, MAXIMA)


@pytest.mark.parametrize("name", ["gumbel", "gev", "lognormal", "weibull"])
def test_fremantle(name, cli, reference_data):
    file = reference_data / "observations" / "more" / "fremantle.csv"
    found = json.loads(cli("fit", file, "--distribution", name, "--return-period", 100, "--json").out)
    assert (found["column"], found["count"], found["warnings"]) == ("SeaLevel", 86, [])
    check_against_scipy(found, name, np.loadtxt(file, delimiter=",", skiprows=1)[:, 1])


def test_the_likelihood_has_dropped_by_half_of_chi_square_at_each_end_of_the_interval():
    found = reliab.fit(MAXIMA, "gev", [200])
    for level in found.levels[0].interval:

        def unlikelihood(parameters, level=level):
            c, scale = parameters
            return stats.genextreme.nnlf((c, level - stats.genextreme.isf(1 / 200, c, 0, scale), scale), MAXIMA)

        best = optimize.minimize(unlikelihood, [0.05, 0.35], method="Nelder-Mead", options={"fatol": 1e-4})
        assert found.log_likelihood + best.fun == pytest.approx(stats.chi2(1).ppf(0.95) / 2, abs=0.005)


def test_another_unit_and_datum_give_the_same_fit():
    metres, centimetres = (reliab.fit(each, "gumbel", [1000]).levels[0] for each in (MAXIMA, 100 * MAXIMA - 5000))
    assert [centimetres.value, *centimetres.interval] == pytest.approx(
        100 * np.array([metres.value, *metres.interval]) - 5000
    )


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        (MAXIMA[:10], "only 10 maxima"),
        (np.append(MAXIMA, 12), "highest maximum, 12, is too far out"),
        (np.sort(MAXIMA), "rise over the years"),
        (MAXIMA + 3 * (np.arange(40) % 2), "does not follow the maxima"),
    ],
)
def test_doubts(values, warning):
    assert warning in " ".join(reliab.fit(values, return_periods=[], years=np.arange(len(values))).warnings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((MAXIMA[:4],), "takes 5 to"),
        (([2.0] * 9,), "three different values"),
        (([*MAXIMA, np.nan],), "finite numbers"),
        ((MAXIMA - 3, "weibull"), "Give a location below that"),
        ((MAXIMA, "beta"), "not fitted by 'beta'"),
        ((MAXIMA, "gev", [1]), "above 1 year"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        reliab.fit(*arguments)


def write(header, row):
    rows = (
        row.format(year=1980 + n, next=(81 + n) % 100, n=n + 1, x=x, comma=str(x).replace(".", ","))
        for n, x in enumerate(MAXIMA)
    )
    Path("maxima.csv").write_text(header + "".join(f"{each}\n" for each in rows))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("h,year\n", "{x},{year}"),
        ("Jaarmaxima\n\nnr;winter;H [m+NAP]\n", "{n};{year}/{next:02d};{comma}"),
        ("station,date,h\n", "12,15-01-{year},{x}"),
        ("year,storms,max_level\n", "{year},{next},{x}"),
        ("", "{year} {x}"),
        ("", "{x}"),
    ],
)
def test_it_finds_the_maxima_as_people_save_them(cli, header, row):
    write(header, row)
    found = json.loads(cli("fit", "maxima.csv", "--return-period", 100, "--json").out)
    assert (found["count"], found["warnings"]) == (40, [])
    assert found["distribution"]["location"] == pytest.approx(stats.gumbel_r.fit(MAXIMA)[0])


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("date,h\n", "1980-01-01 00:{next:02d},{x}", "Give one maximum for each year"),
        ("year,h\n1980,3.1\n", "{year},{x}", "duplicate of row 2"),
        ("year,h\n1979,-999\n", "{year},{x}", "code for a missing value"),
        ("a,b\n", "{x},{next}.5", "Choose one with --column"),
    ],
)
def test_tables_that_are_refused(cli, header, row, message):
    write(header, row)
    outcome = cli("fit", "maxima.csv")
    assert outcome.status == 2
    assert message in outcome.err


def test_the_command_tells_of_gaps_and_writes_a_figure_and_a_table(cli):
    write("year,h\n1979,\n", "{year},{x}")
    outcome = cli("fit", "maxima.csv", "--return-period", 50, 500, "--plot", "fit.svg", "--csv", "levels.csv")
    assert "Left out 1 of the 41 rows" in outcome.out
    assert "return period (years)" in Path("fit.svg").read_text(encoding="utf-8")
    assert [line.split(",")[0] for line in Path("levels.csv").read_text().splitlines()[1:]] == ["50.0", "500.0"]
