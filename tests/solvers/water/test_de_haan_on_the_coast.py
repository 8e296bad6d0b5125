import math

import numpy as np
import openturns as ot
import pytest

import reliab
from reliab.water.coast.model import CoastalClimate, Sector

EVENTS, YEARS = 10, 200
SECTORS = [
    Sector(direction, 0.5, {"a": ot.Exponential(1 / scale, 2)}, ot.Exponential(0.5, 10), 0.7)
    for direction, scale in ((270, 0.35), (360, 0.4))
]


@reliab.limit_state("level-and-wind", level="crest", vectorized=True)
def level_and_wind(sea_level, wind_speed, crest):
    return crest - sea_level - 0.1 * wind_speed


def simulated():
    rng, climate = np.random.default_rng(3), CoastalClimate(SECTORS, EVENTS)
    samples = [each.model.sample(rng, EVENTS * YEARS // 2).values for each in climate.scenarios()]
    storms = {name: np.concatenate([each[name] for each in samples]) for name in climate.names[:3]}
    storms["wind_direction"] = (storms["wind_direction"] + rng.uniform(-40, 40, EVENTS * YEARS)) % 360
    return storms


def problem(storms, years=YEARS, crest=9.0):
    climate = CoastalClimate(SECTORS, EVENTS, observations=reliab.Observations(storms, years))
    return reliab.Problem(level_and_wind, climate, {"crest": crest})


def frequency(storms, years=YEARS, **options):
    return reliab.solve(problem(storms, years), "de-haan", kappa=150, resamples=100, **options).frequency


@pytest.mark.parametrize("ranks", [False, True])
def test_agrees_with_the_model_that_made_the_storms(ranks):
    expected = reliab.solve(problem(simulated()), "integration")
    result = reliab.solve(problem(simulated()), "de-haan", kappa=150, ranks=ranks, resamples=200)
    assert result.interval[0] < expected.probability < result.interval[1] < 1.6 * result.interval[0]
    for found, share in zip(result.breakdowns["sector"], expected.breakdowns["sector"], strict=True):
        assert (found.label, found.share) == (share.label, pytest.approx(share.share, abs=0.1))


def test_the_rank_form_ignores_the_record_length_and_an_added_constant():
    storms = simulated()
    raised = storms | {"sea_level": storms["sea_level"] + 10}
    assert frequency(storms, ranks=True) == frequency(storms, YEARS + 100, ranks=True) == frequency(raised, ranks=True)
    assert frequency(storms, 2 * YEARS) == pytest.approx(frequency(storms) / 2)
    assert frequency(raised) > 1000 * frequency(storms)


def test_the_rank_form_on_plain_variables_ignores_an_added_constant():
    def probability(added, ranks):
        storms = simulated()
        observations = reliab.Observations(
            {"sea_level": storms["sea_level"] + added, "wind_speed": storms["wind_speed"]}
        )
        marginals = {"sea_level": ot.Exponential(2.5, 2), "wind_speed": ot.Exponential(0.5, 10)}
        plain = reliab.Problem(level_and_wind, reliab.Variables(marginals, observations=observations), {"crest": 9})
        return reliab.solve(plain, "de-haan", kappa=100, ranks=ranks, resamples=100).probability

    assert probability(0, True) == probability(1, True)
    assert probability(1, False) > 2 * probability(0, False)


FOUR = {"sea_level": [3.0, 2.8, 2.6, 2.9], "wind_speed": [14.0, 16, 12, 11], "wind_direction": [270, 260, 280, 5]}


def test_appendix_h_step_by_step():
    """The storm of rank f takes the level of frequency f / (κ T) in its sector; the crest is the κ-th load."""
    kappa, period = 2, 1000

    def load(scale, level_rank, wind_rank):
        x, y = (math.log(EVENTS * 0.5 * kappa * period / rank) for rank in (level_rank, wind_rank))
        return 2 + scale * x + 0.1 * (10 + 2 * y)

    loads = sorted([load(0.35, 1, 2), load(0.35, 2, 1), load(0.35, 3, 3), load(0.4, 1, 1)])
    design = reliab.design(problem(FOUR), "crest", "de-haan", return_period=period, kappa=kappa, ranks=True)
    assert design.value == pytest.approx(loads[-kappa], abs=1e-3)


def test_the_level_against_kappa_is_what_design_gives():
    storms = simulated()
    result = reliab.solve(problem(storms), "de-haan", kappa=50, resamples=100)
    levels = dict(zip(*result.trace["levels"].values(), strict=True))
    assert levels[50] == pytest.approx(9.0, abs=1e-4)
    again = reliab.design(problem(storms), "crest", "de-haan", probability=result.probability, kappa=200, resamples=100)
    assert levels[200] == pytest.approx(again.value, abs=1e-3)


def test_says_what_the_storms_cannot_tell():
    undirected = {name: FOUR[name] for name in ("sea_level", "wind_speed")}
    assert reliab.solve(problem(undirected), "de-haan", ranks=False).status == "not_applicable"
    assert "no wind_direction" in " ".join(reliab.solve(problem(undirected), "de-haan").warnings)
    assert "Every storm of sector 270°" in " ".join(reliab.solve(problem(FOUR), "de-haan", kappa=4).warnings)
    westerly = FOUR | {"wind_direction": [270] * 4}
    assert "sectors 360°: they count as safe" in " ".join(reliab.solve(problem(westerly), "de-haan").warnings)
    with pytest.raises(reliab.InputError, match="wind_direction 990"):
        problem(FOUR | {"wind_direction": [270, 990, 270, 270]})
