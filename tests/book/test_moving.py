"""The moving figures, in a browser, against the package."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

import hopping

pytestmark = pytest.mark.slow
PLOTTED = "document.querySelector('.moving .stage div').chart.data"


def data_of(quick_book, key):
    return json.loads((quick_book / "html" / "results" / key / "widget.json").read_text())


def press(page, control, key):
    page.locator(f".moving input[name={control}]").press(key)
    page.wait_for_selector(".moving .stage canvas")


@pytest.mark.parametrize(
    "name", ["localization", "bricks", "one-law", "chains", "theory", "hop-rates", "other-vectors"]
)
def test_each_starts_still_moves_by_keyboard_and_goes_back(page, site, name):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(f"{site}{name}.html")
    slider, still = page.locator(".moving input").first, page.locator("figure:has(.moving) img.only-light")
    slider.scroll_into_view_if_needed()
    still.wait_for()
    assert not [url for url in fetched if "widget.json" in url or "uPlot" in url]
    caption = page.locator("figure:has(.moving) figcaption")
    slider.press("Space" if name == "bricks" else "ArrowRight")
    canvas = page.wait_for_selector(".moving .stage canvas")
    assert not still.is_visible() and page.evaluate("document.documentElement.scrollWidth") <= 375
    assert not caption.is_visible() and page.inner_text(".moving .hint")
    last = page.locator(".moving .stage canvas").last
    light = last.evaluate("canvas => canvas.toDataURL()")
    page.evaluate("document.documentElement.dataset.theme = 'dark'")
    page.wait_for_function("([c, old]) => c.toDataURL() !== old", arg=[last.element_handle(), light])
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    page.get_by_role("button", name="Back to the still figure").press("Enter")
    assert still.is_visible() and caption.is_visible() and not canvas.is_visible()


def test_without_scripts_the_still_figure_stays(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        (page := context.new_page()).goto(site + "bricks.html")
        assert page.locator("#opening img:visible").count() == 1 and not page.locator(".moving *").count()


def test_the_controls_start_at_the_stills_values(page, site):
    for name, texts in {"hop-rates": ["N = 50", "d = 1,000"], "theory": ["ΔK = 2", "N = 75"]}.items():
        page.goto(f"{site}{name}.html")
        expect(page.locator(".moving label")).to_contain_text(texts)


def test_an_animation_plays_only_when_asked(page, site):
    page.goto(site + "jumps.html")
    still, film = page.locator("#q9 img.only-light"), page.locator("#q9 .film img")
    assert still.is_visible() and not film.is_visible()
    page.locator("#q9").get_by_role("switch").press("Space")
    assert film.is_visible() and not still.is_visible()


def test_the_theory_is_the_packages(page, site, quick_book):
    page.goto(site + "theory.html")
    grid = data_of(quick_book, "grid")
    for key, delta_k, size in (("Home", 0.1, 0), ("End", 20, -1)):
        press(page, "deltaK", key)
        press(page, "n", key)
        _, measured, curve = page.evaluate(PLOTTED)
        assert measured == grid["curves"][size][3]["rates"]
        expected = hopping.psi(grid["sizes"][size], measured[4], 5, delta_k)
        assert curve[1:] == pytest.approx(expected[2:].tolist(), rel=1e-9)


def test_the_grid_holds_real_runs(page, site):
    page.goto(site + "hop-rates.html")
    press(page, "n", "Home")
    press(page, "d", "End")
    run = hopping.simulate_disks(hopping.Channel(10, 1e5), 10**5, replicas=8)
    assert page.evaluate(PLOTTED)[2] == pytest.approx(run.hops.rates().value[1:].tolist(), rel=1e-3)


def test_the_vectors_are_the_packages(page, site):
    page.goto(site + "other-vectors.html")
    press(page, "index", "End")
    _, vectors = hopping.vector_history(hopping.Channel(16, 3.0), 80, 8, count=29, warmup=32_000)
    sideways = vectors[:, -1, 1::4] / abs(vectors[:, -1, 1::4]).max()
    red_minus_blue = page.locator(".moving canvas").evaluate(
        """(canvas) => Array.from({length: 80}, (_, t) => Array.from({length: 16}, (_, j) => {
          const [x, y] = [22 + (t + 0.5) * (canvas.width - 22) / 80, (canvas.height - 22) * (15.5 - j) / 16];
          const [red, , blue] = canvas.getContext("2d").getImageData(x, y, 1, 1).data;
          return red - blue;
        }))"""
    )
    np.testing.assert_allclose(np.divide(red_minus_blue, 137), sideways, atol=0.05)
