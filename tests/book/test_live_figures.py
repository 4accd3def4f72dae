"""The paper's 15 results in the reader's browser, on the short site."""

import json
import re

import pytest
from playwright.sync_api import expect

from tools.running.catalogue import of_the_paper

pytestmark = pytest.mark.slow
PATIENCE = 60_000  # ms
HAS_A_RESULT = re.compile("Running|Done")
COLOURED_PIXELS = """(canvases) => canvases.map((canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let k = 0; k < data.length; k += 4) count += data[k + 3] > 128 && Math.abs(data[k] - data[k + 2]) > 60;
  return count;
})"""


@pytest.fixture
def visit(page, site, html):
    """Opens a result's page, and returns its box."""

    def visit(key, query=""):
        name = json.loads((html / "places.json").read_text())[key][0].partition("#")[0]
        page.goto(f"{site}{name}{query}#{key}")
        page.locator(f"#{key} input[type=range]").first.wait_for()
        return page.locator(f"#{key}")

    return visit


def wait_for(box, status):
    expect(box.get_by_role("status")).to_contain_text(status, timeout=PATIENCE)


@pytest.mark.parametrize("key", of_the_paper())
def test_each_starts_still_runs_by_keyboard_goes_back_and_has_both_ends(page, visit, key):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    box = visit(key)
    assert not [url for url in fetched if re.search("kernels|book.json|uPlot", url)]
    slider = box.locator("input[type=range]").first
    slider.scroll_into_view_if_needed()
    first, place = slider.input_value(), slider.bounding_box()
    slider.press("ArrowRight")
    wait_for(box, HAS_A_RESULT)
    assert slider.bounding_box() == place and page.evaluate("document.documentElement.scrollWidth") <= 375
    if key.startswith("table"):
        expect(box.locator(".stage td").last).to_contain_text("±", timeout=PATIENCE)
    else:
        page.wait_for_function(
            f"(all) => ({COLOURED_PIXELS})(all)[0] > 100", arg=box.locator("canvas").element_handles()
        )
    expect(box.locator(".command")).to_contain_text(f'make figure FIG={key} PARAMS="')
    box.get_by_role("button", name="Back to the still figure").press("Enter")
    assert slider.input_value() == first and not box.locator(".stage").is_visible()
    require_an_answer_at_both_ends_of_every_slider(box)


def require_an_answer_at_both_ends_of_every_slider(box):
    box.get_by_text("More parameters").evaluate_all("all => all.forEach((each) => each.click())")
    for end in ("Home", "End"):
        for slider in box.locator("input[type=range]").all():
            slider.press(end)
        box.locator(".controls").scroll_into_view_if_needed()
        box.page.wait_for_timeout(100)  # for the status of the last setting
        wait_for(box, re.compile("Running|Done|must be"))
        assert not re.search("NaN|undefined|Infinity|stopped", box.locator(".moving").inner_text())


def test_a_setting_survives_reload_and_back_and_gives_the_same_numbers(page, site, visit):
    box = visit("fig09")
    box.locator("input[name=n]").press("Home")
    page.wait_for_url("**fig09.n=3#fig09")
    wait_for(box, "Done")
    found = box.get_by_role("status").inner_text()
    assert "mean of |k| = 1" in found  # exactly so on three sites
    for step in (page.reload, lambda: (page.goto(site + "play.html"), page.go_back())):
        step()
        wait_for(box, found)
        expect(box.locator(".command")).to_contain_text('PARAMS="n=3"')


def test_a_mangled_link_is_named_and_the_books_value_stands_in(visit):
    box = visit("fig10", "?fig10.n=9999&fig10.d=10")
    wait_for(box, "no usable n")
    expect(box.locator(".command")).to_contain_text('PARAMS="d=10"')
    box.locator("input[name=n]").press("ArrowRight")
    expect(box.get_by_role("status")).not_to_contain_text("no usable")


def test_a_shortened_list_keeps_its_sliders_and_goes_back_whole(page, visit):
    box = visit("fig03", "?fig03.sizes=10")
    wait_for(box, HAS_A_RESULT)
    box.get_by_role("button", name="Back to the still figure").click()
    page.wait_for_url(lambda address: "sizes" not in address)
    assert box.locator("label:has([name^=sizes])").all_inner_texts() == ["N = 25", "N = 50", "N = 75"]


@pytest.mark.parametrize(("key", "height"), [("fig02", 800), ("fig07", 640), ("fig11", 640), ("fig12", 640)])
def test_on_a_laptop_picture_controls_and_number_are_in_view_and_it_prints_its_still(
    page, visit, key, height
):
    page.set_viewport_size({"width": 1366, "height": height})
    box = visit(key, f"?{key}.n=10")
    wait_for(box, HAS_A_RESULT)
    picture, number = box.locator(".stage").bounding_box(), box.get_by_role("status").bounding_box()
    assert number["y"] + number["height"] - picture["y"] <= height - 48  # below the theme's header
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.emulate_media(media="print")
    assert box.locator("img.only-light").is_visible() and box.locator("figcaption").is_visible()
    assert not box.locator("img.only-dark").is_visible()


def test_the_slope_on_three_sites_is_exact(visit):
    wait_for(visit("fig06", "?fig06.n=3"), "slope = 3. ")


def test_errors_shrink_and_the_work_stops_out_of_sight(page, visit):
    def error():
        return float(box.locator(".stage td").last.inner_text().split("±")[1])

    box = visit("table1", "?table1.sizes=150")
    expect(box.locator(".stage td").last).to_contain_text("±", timeout=PATIENCE)
    first = error()
    wait_for(box, re.compile("×10⁷"))
    assert error() < first / 2
    page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")
    statuses = [""]
    while statuses[-3:] != statuses[-1:] * 3:  # the round that was under way ends
        page.wait_for_timeout(1500)
        statuses.append(box.get_by_role("status").inner_text())
    assert "Running" in statuses[-1]


def test_the_ticks_of_a_short_axis_differ(visit):
    box = visit("fig06", "?fig06.n=65")
    wait_for(box, "Done")
    ticks = box.locator(".stage > div").last.evaluate(
        "x => x.chart.axes[1].values(x.chart, [3.995, 4, 4.005])"
    )
    assert ticks == ["3.995", "4", "4.005"]


def test_it_follows_the_theme_and_stays_within_its_weight(page, visit):
    sizes = {}
    box = visit("fig03")
    page.context.on(
        "response",
        lambda response: sizes.update({response.url: int(response.headers.get("content-length", 0))}),
    )
    box.get_by_role("button", name="Run it").click()
    wait_for(box, HAS_A_RESULT)
    assert any(url.endswith(".wasm") for url in sizes) and sum(sizes.values()) < 400_000
    box = visit("fig04")
    box.get_by_role("button", name="Run it").click()
    wait_for(box, "Done")
    canvas = box.locator("canvas")
    light = canvas.evaluate("canvas => canvas.toDataURL()")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.wait_for_function(
        "([canvas, old]) => canvas.toDataURL() !== old", arg=[canvas.element_handle(), light]
    )


def test_check_the_paper_fills_in_both_tables(page, site):
    page.goto(site + "index.html")
    page.locator("article").get_by_role("link", name="check the paper yourself").click()
    expect(page.locator(".gallery > div")).to_have_count(15)
    assert page.locator(".gallery a[href*='arxiv']").count() == 15
    page.get_by_role("button", name="Rerun both tables").click()
    expect(page.locator("#check [role=status]")).to_contain_text("Done", timeout=3 * PATIENCE)
    cells = page.locator("[class*=yours-]").all_inner_texts()
    assert re.search(r"\?seed=\d+", page.url)  # test_firefox.py follows such an address
    assert len(cells) == 14 and all("±" in cell for cell in cells)
    assert float(page.inner_text(".yours-table2-bricks-50").split()[0]) == pytest.approx(37.87, abs=0.3)
    hidden = page.locator("article table").evaluate_all(
        "all => all.map((x) => x.getBoundingClientRect().right)"
    )
    assert max(hidden) <= page.locator("article").evaluate("x => x.getBoundingClientRect().right") + 1
