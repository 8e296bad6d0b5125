"""A slice of tests/benchmarks/trust.py: one random problem of each kind, and the promises that a result makes."""

import pytest

import reliab
from random_problems import KINDS, random_problem, verdicts


@pytest.fixture(scope="module")
def problems():
    return [random_problem(seed) for seed in range(1000, 1000 + len(KINDS))]


@pytest.mark.parametrize("solver", ["auto", "form", "sorm", "integration", "importance"])
def test_no_answer_is_far_off_without_a_warning(problems, solver):
    results = [reliab.compare(known.problem, [solver], max_evaluations=100_000)[0] for known in problems]
    found = [(k.name, verdict) for k, result in zip(problems, results, strict=True) for verdict in verdicts(k, result)]
    assert not [name for name, verdict in found if verdict.trusted and verdict.factor > 2]
    assert sum(verdict.trusted for _, verdict in found) > len(found) / 2
    assert sum(verdict.covered is False for _, verdict in found) <= 2
