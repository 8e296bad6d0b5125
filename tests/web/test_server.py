"""What the page's server answers, and what it refuses."""

import json
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reliab
from reliab.base.registry import CASES
from reliab.web.controls import controls_of
from reliab.web.state import Offer, State, problem_text

ONE_VARIABLE = 'variables.R = { distribution = "normal", mean = 1, std = 1 }\n'


def post(address, job, state, **headers):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=120)
    connection.request("POST", f"/api/{job}", state if isinstance(state, str) else json.dumps(state), headers)
    return connection.getresponse()


def first(address, job, **state):
    with post(address, job, state) as response:
        return next(message for message in map(json.loads, response) if message["kind"] != "progress")


def test_it_listens_on_this_machine_alone_and_refuses_other_sites(address):
    assert urlsplit(address).hostname == "127.0.0.1"
    state = {"problem": "margin.toml"}
    assert post(address, "controls", state, Origin=address.rstrip("/")).status == 200
    for header in ({"Host": "example.org"}, {"Origin": "http://example.org"}, {"Origin": "null"}):
        assert post(address, "controls", state, **header).status == 403


@pytest.mark.parametrize(
    ("body", "status"),
    [(" " * 300_001, 413), ("[" * 100_000, 400), ("[]", 400), ('{"problem": "a", "numbers": {"k": "b.csv"}}', 400)],
    ids=["large", "deep", "list", "text"],
)
def test_a_request_that_is_too_large_or_unreadable_is_refused(address, body, status):
    assert post(address, "controls", body).status == status


def test_a_request_cannot_name_a_file(address, folder):
    assert "unknown problem" in first(address, "controls", problem=str(folder / "margin.toml"))["message"]
    numbers = {"observations.file": 1}
    assert "unknown number" in first(address, "controls", problem="storm-surge", numbers=numbers)["message"]
    for table in ('observations.file = "../storms.csv"', 'model.files.title = "a/b"', 'program.command = ["true"]'):
        text = f'limit_state.expression = "R / 2"\n{ONE_VARIABLE}{table}'
        assert "reliab explore FILE" in first(address, "controls", problem="own.toml", text=text)["message"]
    (folder / "storms").write_text("R\n1\n2\n")
    text = f'limit_state.expression = "R"\n{ONE_VARIABLE}observations.file = "storms"'
    assert "does not exist" in first(address, "controls", problem="own.toml", text=text)["message"]


def test_hanging_up_cancels_the_work(address, folder):
    log, text = folder / "plugin.log", f'limit_state.name = "endless"\n{ONE_VARIABLE}'
    with post(address, "answers", {"problem": "own.toml", "text": text}, Connection="close"):
        while not log.exists() or len(log.read_text()) < 2:
            time.sleep(0.01)
    time.sleep(0.7)
    calls = log.read_text()
    time.sleep(0.5)
    assert log.read_text() == calls


def test_every_case_has_sliders_around_its_values_and_saves_as_the_same_problem(tmp_path):
    offer = Offer.of("storm-surge")
    assert set(CASES.names()) <= set(offer.files)
    for name in offer.files:
        problem = offer.problem(State(problem=name))
        controls = controls_of(problem)["controls"]
        assert all(each["min"] <= each["value"] <= each["max"] for each in controls if not each["folded"])
        (tmp_path / "saved.toml").write_text(problem_text(problem), encoding="utf-8")
        assert reliab.load(tmp_path / "saved.toml").to_records() == reliab.load(name).to_records()


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(1, 30), st.floats(0.5, 5), st.floats(-0.9, 0.9))
def test_numbers_and_added_correlations_reach_the_problem(mean, std, rho):
    text = f'limit_state.expression = "R"\n{ONE_VARIABLE}{ONE_VARIABLE.replace(".R", ".S")}'
    numbers = {"variables.R.mean": mean, "variables.S.std": std, "correlations.1.rho": rho}
    state = State(problem="own", text=text, numbers=numbers, correlations=[("R", "S")], expression="R - S")
    beta = reliab.solve(Offer({}).problem(state), "form").beta
    assert beta == pytest.approx((mean - 1) / (1 + std**2 - 2 * rho * std) ** 0.5, abs=1e-3)
