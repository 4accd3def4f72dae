"""The controls of "Watch it hop"."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

PIXELS = "name => document.getElementById(`live-${name}`).toDataURL()"
PICTURES = ("channel", "map", "pile")


def test_controls_by_keyboard_with_reduced_motion(page, site):
    page.emulate_media(reduced_motion="reduce")
    page.goto(site + "live.html")
    count = page.locator("#live-count")
    expect(count).to_contain_text("Collisions: 0;")
    expect(page.locator("#live-play")).to_have_text("Play")
    expect(page.locator("#live-scale")).to_contain_text("by index")

    def pictures():
        return [page.evaluate(PIXELS, name) for name in PICTURES]

    first = pictures()
    page.press("#live-step", "Enter")
    expect(count).to_contain_text("Collisions: 1;")
    assert pictures()[1] != first[1]

    page.press("#live-n", "ArrowRight")
    page.press("#live-logd", "Home")
    page.press("#live-threshold", "ArrowLeft")
    page.fill("#live-seed", "7")
    expect(page.locator("#live-scale")).to_contain_text("to scale.")
    expect(page.locator("#live")).to_have_attribute("aria-busy", "false")
    changed = pictures()
    assert all(a != b for a, b in zip(first, changed, strict=True))

    page.click("#live-link")
    page.wait_for_url("**/live.html?n=26&logd=-1&threshold=0.19&seed=7*")
    expect(count).to_contain_text("Collisions: 0;")
    assert pictures()[1] == changed[1]

    page.select_option("#live-speed", "1000")
    page.press("#live-play", "Space")
    expect(page.locator("#live-latest")).to_contain_text("Latest hop: case (")
    page.press("#live-play", "Space")
    expect(page.locator("#live")).to_have_attribute("aria-busy", "false")
    paused = count.inner_text()
    page.wait_for_timeout(300)
    assert count.inner_text() == paused


def test_it_plays_and_survives_a_mangled_link(page, site):
    page.goto(site + "live.html?n=9999&logd=x&seed=-4&speed=<b>")
    expect(page.locator("#live-latest")).to_contain_text("Latest hop", timeout=30_000)
    assert [page.input_value(f"#live-{name}") for name in ("n", "logd", "seed", "speed")] == [
        "25",
        "3",
        "1",
        "20",
    ]
    expect(page.locator("#live-problem")).to_contain_text("no usable n or logd or seed")


def test_a_failed_download_is_named_and_play_tries_again(page, site):
    page.context.route("**/kernels.json", lambda route: route.abort())
    page.goto(site + "live.html")
    expect(page.locator("#live-problem")).to_contain_text("kernels.json could not be downloaded")
    page.context.unroute("**/kernels.json")
    page.click("#live-play")
    expect(page.locator("#live-latest")).to_contain_text("Latest hop", timeout=30_000)


def test_a_bad_seed_is_refused_aloud_and_the_rates_are_on_a_laptops_screen(page, site):
    page.set_viewport_size({"width": 1440, "height": 900})
    page.goto(site + "live.html")
    box = page.locator("#live-rates").bounding_box()
    assert box["y"] + box["height"] <= 900
    page.fill("#live-seed", "-3")
    expect(page.locator("#live-problem")).to_contain_text("seed must be")


def test_back_brings_the_gas_that_the_inputs_show_and_an_empty_seed_freezes_nothing(page, site):
    page.goto(site + "live.html")
    expect(page.locator("#live-count")).to_contain_text("Collisions")
    page.fill("#live-seed", "")
    page.press("#live-n", "End")
    expect(page.locator("#live-n-value")).to_have_text("100")
    page.goto(site + "play.html")
    page.go_back()
    expect(page.locator("#live-n-value")).to_have_text("100")
    assert page.input_value("#live-n") == "100"


def test_the_line_is_for_the_gas_that_is_shown(page, site):
    page.goto(site + "live.html?n=50&logd=1&speed=10000000")
    expect(page.locator("#live-count")).to_contain_text(
        re.compile(r"Collisions: \d+,\d{3},\d{3}"), timeout=120_000
    )
    _, line, circles = page.evaluate("document.getElementById('live-rates').scene.marks")
    assert circles["points"][4][1] == pytest.approx(line["points"][4][1], rel=0.15)
