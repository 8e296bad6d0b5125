from dataclasses import replace

import numpy as np
import pytest

import reliab
from reliab.water.coast.model import CoastalClimate, Sector
from reliab.water.hydra.statistics import read_directions, read_exceedance
from reliab_case_studies import waddenzee, westerschelde
from reliab_case_studies.coastal_study import levels

STUDIES = {"WS": westerschelde.STUDY, "WZ": waddenzee.STUDY}
FOLDERS = {"west_terschelling": "West-Terschelling"}


@pytest.mark.parametrize(("study", "count"), [(westerschelde.STUDY, 32), (waddenzee.STUDY, 8)])
def test_the_triangles_give_the_locations_that_were_not_fitted(study, count):
    checks = list(study.checks())
    assert len(checks) == count
    assert all(check.agrees for check in checks)
    assert not any(name in check.quantity for name in study.fitted for check in checks)


def test_the_three_methods_agree_as_in_the_report():
    """There FORM and integration differ by up to 0.09 m, and De Haan by up to 0.26 m."""
    rows = waddenzee.STUDY.crest_table("Harlingen").rows
    assert len(rows) == 8 * 4
    de_haan, integration, form = np.array([row[2:5] for row in rows], float).T
    assert np.abs(form - integration).max() <= 0.09
    assert np.abs(de_haan - form).max() <= 0.26


def test_a_kappa_that_uses_up_a_sector_is_marked():
    table = westerschelde.STUDY.kappa_table("Vlissingen")
    assert ["*" in row[1] for row in table.rows if row[0] in (10, 50)] == [False, True]
    assert "too low" in table.title


@pytest.mark.parametrize("region", STUDIES)
def test_the_statistics_of_hydra_k_give_the_reports_overflow_levels_but_for_an_offset(reference_data, region):
    folder, study = reference_data / "hydra/statistics", STUDIES[region]
    directions = read_directions(*folder.glob(f"Windrichting/*/KansenWindrichting_{region}.txt"))
    example = reliab.load(study.folder / "overflow.toml").model
    stations = {
        name: read_exceedance(
            *(folder / "Zeewaterstand" / FOLDERS.get(name, name.replace("_", " ").title())).glob("OvkansZee_*"), 12
        )
        for name in example.stations
    }
    sectors = [
        Sector(
            direction, probability, {name: each[i] for name, each in stations.items()}, example.sectors[i].wind_speed
        )
        for i, (direction, probability) in enumerate(zip(*directions, strict=True))
    ]
    for location in study.locations():
        problem = replace(study.problem(location, None), model=CoastalClimate(sectors, 352), source=None)
        offset = levels(problem, "integration") - study.published(location)
        lowest, highest = (0.15, 0.29) if location in ("Delfzijl", "Breebaart") else (0.03, 0.09)
        assert lowest <= offset.min().round(2) and offset.max().round(2) <= highest, (location, offset)
