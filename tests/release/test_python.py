"""Scripts and plug-ins that were written for a release keep working."""

import pkgutil
from concurrent.futures import ThreadPoolExecutor

import openturns as ot
import pytest

import reliab
from release import surface
from release.recorded import each_entry


@each_entry("python")
def test_a_public_name_keeps_its_path_and_signature(files, key, released):
    thing = pkgutil.resolve_name(key)
    module, _, name = key.partition(":")
    if released.get("exported"):
        assert name in pkgutil.resolve_name(module).__all__
    if released:
        assert list(surface.losses(released, surface.describe(thing))) == []


@each_entry("registered")
def test_a_built_in_keeps_its_entry_point_options_and_inputs(files, key, released):
    assert list(surface.losses(released, surface.describe_built_in(surface.built_ins()[key]))) == []


QUESTIONS = {
    "solve": lambda problem, **run: reliab.solve(problem, "monte-carlo", **run),
    "compare": lambda problem, **run: reliab.compare(problem, ["monte-carlo"], **run).results[0],
    "report": lambda problem, **run: reliab.report(problem, "report.html", ["monte-carlo"], **run).results[0],
    "design": lambda problem, **run: reliab.design(problem, "R", "monte-carlo", beta=1, **run).result,
    "curve": lambda problem, **run: reliab.curve(problem, "R", [1.0], "monte-carlo", **run).results[0],
}


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("options", [{}, {"cov": 0.2}], ids=["run", "solver's option"])
def test_a_question_takes_the_keywords_that_its_signature_did_not_name(question, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = reliab.Problem(lambda R, S: R - S, {"S": ot.Normal()}, {"R": 1.0})
    with ThreadPoolExecutor(1) as executor:
        result = QUESTIONS[question](problem, seed=7, executor=executor, progress=lambda *_: None, **options)
    assert (result.status, result.seed) == ("converged", 7)
