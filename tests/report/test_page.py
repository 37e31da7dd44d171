"""The page in Chromium, with no network."""

import shutil

import pytest
from support.results import NAMES, result

pytest.importorskip("plotly")
playwright = pytest.importorskip("playwright.sync_api")

PATIENCE_MS = 180_000


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """A page with a result of each kind, and the errors and requests that it caused."""
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    path = tmp_path_factory.mktemp("report") / "page.html"
    result("ssd").write_report(
        path, *map(result, ("tsd", "projects", "elicited projects", "polygon", "surface", "check"))
    )
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])
        page, faults = browser.new_page(offline=True, viewport={"width": 1200, "height": 900}), []
        page.set_default_timeout(PATIENCE_MS)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        yield page, faults
        browser.close()


def test_every_figure_is_drawn_without_an_error_or_a_request(opened):
    page, faults = opened
    assert faults == []
    assert page.locator(".figure").count() == page.locator(".figure .svg-container").count() == 15
    assert page.locator(".figure canvas").count() >= 1
    assert page.locator(".no-webgl").count() == 0


def test_the_page_says_what_is_complete(opened):
    assert opened[0].locator(".status b").all_inner_texts()[:2] == ["SSD: complete.", "TSD: incomplete."]


def test_names_stay_text(opened):
    page, _ = opened
    assert page.title() == "Efficient portfolios"
    assert page.locator("table").nth(1).locator("td:first-child").all_inner_texts() == NAMES
    assert set(NAMES[1:]) < set(page.locator(".figure").first.locator(".ytick").all_text_contents())


def deviation_plane(page):
    page.locator("select").first.select_option("Standard deviation")
    plane = page.locator("[data-kind=deviation]").first
    playwright.expect(plane.locator(".xtitle")).to_contain_text("Standard deviation")
    return plane


def test_pointing_at_a_portfolio_shows_its_weights(opened):
    plane = deviation_plane(opened[0])
    plane.scroll_into_view_if_needed()
    plane.locator(".point").nth(result("ssd").n_vertices // 2).hover(force=True)
    plane.locator(".hovertext").wait_for()
    heading, *lines = plane.locator(".hovertext .line").all_text_contents()
    kind, _, number = heading.lower().split()
    weights = sorted(result(kind).weights[int(number)], reverse=True)
    assert [line.rpartition(": ")[2] for line in lines] == [f"{100 * w:.2f} %" for w in weights if w > 1e-6]


def test_the_button_zooms_to_the_frontier(opened):
    plane = deviation_plane(opened[0])
    lowest = "figure => figure.layout.yaxis.range[0]"
    before = plane.evaluate(lowest)
    plane.locator(".updatemenu-button").click()
    assert before < plane.evaluate(lowest) < result("ssd").mean().min()


def test_a_narrow_window_needs_no_scrolling_sideways(opened):
    page, _ = opened
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("[...document.querySelectorAll('.main-svg')].every(svg => svg.clientWidth <= 360)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
