"""The page in Chromium. Any console error or request fails the test that caused it."""

import os
import shutil

import pytest

from tests.report.made_up import AWKWARD, made_up

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
NAMES = ("chromium", "chromium-browser", "google-chrome")
BROWSER = os.environ.get("STOCKFLOW_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
pytestmark = pytest.mark.skipif(
    not BROWSER, reason="Chromium is not on the path, and STOCKFLOW_BROWSER names no browser"
)
SCREEN = {"width": 1280, "height": 800}


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def report(written):
    return written(made_up(undetermined=True, warnings=40), title=f"Stock {AWKWARD}")


def opened(browser, file):
    """A tab with the file, and the list that its faults join."""
    tab, faults = browser.new_page(viewport=SCREEN, offline=True), []

    def check(request):
        if request.url != file.as_uri() and not request.url.startswith("data:"):
            faults.append(f"request for {request.url}")

    tab.set_default_timeout(60_000)
    tab.on("request", check)
    tab.on("pageerror", lambda error: faults.append(error.message))
    tab.on("console", lambda said: said.type == "error" and faults.append(said.text))
    tab.goto(file.as_uri())
    tab.wait_for_selector("[aria-busy]", state="detached")
    return tab, faults


@pytest.fixture
def tab(browser, report):
    tab, faults = opened(browser, report)
    yield tab
    tab.close()
    assert faults == []


def column(tab, number):
    return tab.locator(f"#explorer-table td:nth-child({number})").all_inner_texts()


def test_the_watch_sees_an_error_and_a_request(browser, tmp_path):
    file = tmp_path / "faulty.html"
    file.write_text('<img src="other.png"><script>console.error("said"); unknown()</script>')
    faults = opened(browser, file)[1]
    assert {"said", "unknown is not defined"} <= set(faults)
    assert f"request for {(tmp_path / 'other.png').as_uri()}" in faults


def test_the_explorer_filters_sorts_and_opens_a_scenario_by_keyboard(tab):
    count, lines = tab.locator("#explorer-count"), tab.locator("#explorer-charts .line")
    assert "6 of 6 scenarios selected. 1 of them cannot be used." in count.inner_text()
    assert "below the limit: 1; at or above the target: 2" in count.inner_text()
    assert lines.count() == 5

    msy = tab.get_by_role("button", name="MSY (t)")
    msy.press("Enter")
    assert column(tab, 7) == ["300", "700", "900", "1,300", "1,500", ""]
    msy.press("Enter")
    assert column(tab, 7) == ["1,500", "1,300", "900", "700", "300", ""]

    tab.get_by_label("south", exact=True).press("Space")
    tab.get_by_label("high", exact=True).press("Space")
    assert "2 of 6 scenarios selected" in count.inner_text()
    assert "median 0.150 to 0.450" in count.inner_text()
    assert column(tab, 2) == ["0.450", "0.150"]
    assert lines.count() == tab.locator("#explorer-charts circle").count() == 2
    tab.select_option("#explorer-quantity", label="Harvest rate")
    assert tab.get_by_role("img", name="Harvest rate, by year").count() == 1

    name, detail = tab.get_by_role("button", name="north + low"), tab.locator("#explorer-detail")
    name.press("Enter")
    assert "Use with care: it is biased." in detail.inner_text()
    assert "Mohn's rho\tssb\t0.500\tFAILS" in detail.inner_text()
    # One of the survey's three values is blank.
    assert detail.get_by_role("img", name="survey").locator("circle").count() == 2
    tab.keyboard.press("Escape")
    assert detail.is_hidden()
    assert name.evaluate("button => button === document.activeElement")

    tab.get_by_role("button", name="None of Stock").click()
    assert (count.inner_text(), lines.count()) == ("0 of 6 scenarios selected.", 0)
    tab.get_by_role("button", name="Select all").click()
    tab.get_by_role("button", name=f"south + {AWKWARD}").click()
    assert "Do not use: R-hat is 1.3." in detail.inner_text()
    assert detail.locator("svg").count() == 0


def test_the_answers_fit_the_first_screen_and_a_phone_and_the_page_prints(tab):
    assert tab.inner_text("h1") == f"Stock {AWKWARD}"
    answers = tab.locator(".alarm, [data-answer], header img, #warnings > strong").all()
    assert len(answers) == 6
    assert max(box["y"] + box["height"] for box in (a.bounding_box() for a in answers)) <= 800
    assert tab.locator("#warnings li:visible").count() == 3

    tab.set_viewport_size({"width": 360, "height": 700})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360

    tab.evaluate("addEventListener('beforeprint', () => printed = warnings.innerText)")
    assert tab.pdf().startswith(b"%PDF")
    assert "Warning 39 of a stage" in tab.evaluate("printed")
    assert tab.locator("#warnings li:visible").count() == 3


def test_a_long_table_is_shown_a_page_at_a_time(browser, written):
    depletions = {(f"stock {i}", "low"): (i + 1) / 100 for i in range(20)}
    tab, faults = opened(browser, written(made_up(depletions=depletions)))
    for _ in range(2):
        tab.get_by_role("button", name="Next").press("Enter")
    assert tab.inner_text("#explorer-rows") == "Rows 16 to 20 of 20"
    assert column(tab, 2) == ["0.160", "0.170", "0.180", "0.190", "0.200"]
    assert faults == []
