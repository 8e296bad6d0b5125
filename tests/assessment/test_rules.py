import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reliab
from reliab.assessment import rules
from reliab.assessment.norms import Norms
from trajectories import in_a_row, write_trajectory


def given_sections(*probabilities):
    return in_a_row(*({"cross_section_probability": each} for each in probabilities))


def test_scenarios_length_effect_and_shares(tmp_path):
    table = "section,start,end,weight,cross_section_probability\na,0,600,0.25,4e-3\na,0,600,0.75,0\nb,600,900,1,1e-4\n"
    mechanisms = {
        "piping": {"sections": table, "length_effect": {"a": 0.5, "b": 300}},
        "height": {"sections": "start,end,cross_section_probability\n0,900,1e-4", "rule": "max-times-n", "n": 3},
    }
    found = reliab.assess(write_trajectory(tmp_path, mechanisms))
    piping = 1 - (1 - 2e-3) * (1 - 1.5e-4)
    assert found.probability == pytest.approx(1 - (1 - piping) * (1 - 3e-4))
    assert [(s.section_class, s.share) for s in found.mechanisms["piping"].sections] == [
        ("-II", pytest.approx(2 / 2.15)),
        ("0", pytest.approx(0.15 / 2.15)),
    ]
    assert found.mechanisms["height"].share == pytest.approx(3e-4 / (piping + 3e-4))
    assert found.strengthen["lower_limit"].sections == (("piping", "a"),)
    assert found.strengthen["signal_value"].sections == (("piping", "a"), ("height", "0 to 900"))
    assert found.warnings == ()


def test_a_certain_failure_and_a_tiny_probability_keep_their_digits(tmp_path):
    mechanisms = {"sure": {"sections": given_sections(1, 1)}, "safe": {"sections": given_sections(1e-30, 2e-30)}}
    found = reliab.assess(write_trajectory(tmp_path, mechanisms))
    assert (found.probability, found.category) == (1, "D")
    assert found.strengthen["lower_limit"].probability == pytest.approx(3e-30, rel=1e-12, abs=0)


def test_a_probability_on_a_bound_belongs_below_it():
    norms = Norms(1 / 3000, 1 / 1000)
    on_bounds = [float(rules.independent(np.array([bound]))[0]) for bound in (1 / 90_000, 1 / 3000, 1e-3, 0.03)]
    assert list(map(norms.category, on_bounds)) == ["A+", "A", "B", "C"]
    assert [norms.category(bound * 1.0001) for bound in on_bounds] == ["A", "B", "C", "D"]


MECHANISM = st.tuples(st.lists(st.floats(1e-5, 2e-3), max_size=4), st.sampled_from([None, 1, 2.5]), st.booleans())


@given(st.lists(MECHANISM, min_size=1, max_size=3))
def test_no_smaller_choice_of_sections_meets_the_norm(mechanisms):
    def probability(strengthened):
        parts = {False: [], True: [0]}
        for number, (sections, n, correlated) in enumerate(mechanisms):
            left = [p for rank, p in enumerate(sorted(sections, reverse=True)) if (number, rank) not in strengthened]
            parts[correlated].append(n * max(left, default=0) if n else 1 - math.prod(1 - p for p in left))
        return 1 - math.prod(1 - p for p in [*parts[False], max(parts[True])])

    norm, left = 1.00037e-3, {}
    for number, (sections, n, _) in enumerate(mechanisms):
        falling = np.sort(sections)[::-1]
        left[str(number)] = rules.max_times_n(falling, n) if n else rules.independent(falling)
    counts = rules.fewest_to_strengthen(left, [name for name in left if mechanisms[int(name)][2]], norm)
    chosen = {(int(name), rank) for name, count in counts.items() for rank in range(count)}
    every = [(number, rank) for number, each in enumerate(mechanisms) for rank in range(len(each[0]))]
    assert probability(chosen) <= norm
    assert not chosen or all(probability(set(fewer)) > norm for fewer in itertools.combinations(every, len(chosen) - 1))
