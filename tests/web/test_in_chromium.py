"""The page as its users meet it."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import reliab

expect.set_options(timeout=60_000)


@pytest.fixture
def new_tab(browser, address):
    """Opens the page, and afterwards checks that it gave no errors and asked no other host for anything."""
    context, faults = browser.new_context(viewport={"width": 1400, "height": 900}), []

    def opened():
        page = context.new_page()
        page.on("request", lambda request: request.url.startswith((address, "blob:")) or faults.append(request.url))
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(str(fault)))
        page.goto(address)
        shows_beta(page, "2.000")
        return page

    yield opened
    context.close()
    assert faults == []


def shows_beta(page, text):
    expect(page.locator("#facts[aria-busy=false] dd").last).to_have_text(text)


def number(page, name, kind="text"):
    return page.locator(f'input[type={kind}][data-number="{name}"]')


def downloaded(page, button, file):
    with page.expect_download(timeout=120_000) as download:
        page.get_by_role("button", name=button).click()
    download.value.save_as(file)
    return Path(file)


def test_inputs_move_the_answer_in_their_own_tab_and_downloads_hold_them(new_tab, tmp_path):
    page, other = new_tab(), new_tab()
    assert page.locator("h1").inner_text() == "<img src=x onerror=alert(1)> margin"
    assert page.locator("#physical .xtitle").text_content() == "R (<b>kN</b>)"
    expect(page.get_by_role("img", name="A figure from a plug-in")).to_be_visible()

    number(page, "variables.R.mean", "range").press("End")  # 10 + 3 · 4
    shows_beta(page, "4.400")
    number(page, "variables.R.mean").fill("12,5")
    shows_beta(page, "2.500")
    page.locator("#expression").fill("R - k * (S")
    expect(page.locator("#expression-error")).not_to_be_empty()
    expect(page.locator("#facts")).to_have_attribute("aria-busy", "true")
    page.locator("#expression").fill("R - k * S + 2.5")
    shows_beta(page, "3.000")

    number(other, "variables.S.mean").fill("5")
    shows_beta(other, "1.000")
    saved = downloaded(page, "Download the problem", tmp_path / "saved.toml")
    assert reliab.solve(reliab.load(saved), "form").beta == pytest.approx(3, abs=1e-4)
    report = downloaded(page, "Download the report", tmp_path / "report.html").read_text(encoding="utf-8")
    assert "R - k * S + 2.5" in report
    assert "3.000" in report

    saved.write_text(saved.read_text(), encoding="utf-16")
    other.locator("#file").set_input_files(saved)
    shows_beta(other, "3.000")


def test_every_view_of_the_storm_surge_by_keyboard(new_tab):
    page = new_tab()
    page.locator("#problems").select_option("storm-surge")
    expect(page.locator("#facts")).to_contain_text("per year")
    page.get_by_role("tab", name="Design point").press("ArrowRight")
    expect(page.locator("#afda[aria-busy=false] #step-text")).to_contain_text("Iteration 1 of")
    page.get_by_role("button", name="Next").press("Enter")
    expect(page.locator("#step-text")).to_contain_text("Iteration 2 of")
    expect(page.locator("#tails")).to_contain_text("true distribution")

    page.get_by_role("tab", name="AFDA").press("ArrowRight")
    expect(page.locator("#solver-table")).to_contain_text("monte-carlo")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#samples-text")).to_contain_text(re.compile(r"After \d+,\d+ evaluations: \d\.\d\de-3"))

    page.keyboard.press("ArrowRight")
    page.locator("#shift").press("Home")
    expect(page.locator("#shift-text")).to_have_text("λ = 0.00: 0 of 20 storms fail.")
    box = page.locator("#storms").bounding_box()
    page.mouse.move(box["x"] + 60, box["y"] + 300)
    page.mouse.down()
    page.mouse.move(box["x"] + 350, box["y"] + 10)
    page.mouse.up()
    expect(page.locator("#shift-text")).to_contain_text("20 of 20 storms fail")
