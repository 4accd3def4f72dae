"""The four drawn ideas, in a browser: what each computes against the package, and its controls."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

import hopping
from hopping import plain

pytestmark = pytest.mark.slow
PIXELS = "canvas => canvas.toDataURL()"


def data_of(html, key):
    return json.loads((html / "results" / key / "widget.json").read_text())


@pytest.mark.parametrize(("flight", "slant"), [(1, 0.0), (5, 0.35), (12, 1.0)])
def test_the_ghost_parts_as_the_tangent_dynamics_say(page, site, flight, slant):
    page.goto(site + "play.html")
    disk, ghost = page.evaluate(
        """async ([flight, slant]) => {
          const { bounce } = await live("figure-collision.js");
          return [0, 1e-7].map((error) => bounce(flight, slant, error));
        }""",
        [flight, slant],
    )
    moving, aimed_wrong = np.array([[1.0, 0], [0, 0]]), np.array([[[0, 1.0], [0, 0]]])
    disks = plain.Disks(0, 0, np.zeros((2, 2)), moving, dq=0 * aimed_wrong, dp=aimed_wrong)
    plain.fly(disks, flight)
    plain.collide(disks, 0, 1, np.array([np.cos(slant), -np.sin(slant)]))
    way = disks.p[0] - disks.p[1]
    assert [np.cos(disk["angle"]), np.sin(disk["angle"])] == pytest.approx(way.tolist(), abs=1e-7)
    parted = abs(np.sin(ghost["angle"] - disk["angle"])) / 1e-7
    assert parted == pytest.approx(np.linalg.norm(disks.dp[0, 0] - disks.dp[0, 1]), rel=1e-4)


def test_the_flight_can_be_dragged(page, site):
    page.goto(site + "localization.html")
    slider = page.locator("#idea1 input")
    slider.scroll_into_view_if_needed()
    box = page.locator("#idea1 img.only-light").bounding_box()  # the first touch is on the still
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 1, box["y"] + 50)
    expect(slider).to_have_attribute("aria-valuetext", "Flight: 12 radii")
    page.mouse.up()
    slider.press("Home")
    expect(slider).to_have_attribute("aria-valuetext", "Flight: 1 radius")
    expect(page.locator("#idea1 [role=status]")).to_contain_text("2.1 times")


def test_the_film_is_the_packages_gas_and_pile(page, site, html):
    data, steps = data_of(html, "opening"), 200
    page.goto(site + "play.html")
    frames = page.evaluate(
        """async ([data, steps]) => {
          const film = new (await live("figure-bricks.js")).Film(data);
          return Array.from({ length: steps }, () => {
            film.advance();
            return { heights: [...film.heights], shares: film.shares, logarithms: film.logarithms };
          });
        }""",
        [data, steps],
    )
    gas = hopping.Gas(hopping.Channel(16, 1e100), sample="before")
    log = gas.copy().record(20_000)
    kept = np.flatnonzero(~log["repeat"])
    stretches = np.lib.stride_tricks.sliding_window_view(log["pair"][kept], steps)
    (first,) = np.flatnonzero((stretches == data["pairs"][:steps]).all(axis=1))
    pile = hopping.Pile(16)
    pile.drop(log["pair"][kept[:first]])
    gas.advance(kept[first])
    for step, frame in enumerate(frames, start=first):
        pile.drop(log["pair"][kept[step]])
        gas.advance(kept[step + 1] - kept[step])
        assert frame["heights"] == pile.heights.tolist()
        np.testing.assert_allclose(frame["shares"], gas.gamma, atol=0.02)  # the data have two decimals
        np.testing.assert_allclose(frame["logarithms"], pile.heights, atol=0.5)


def test_the_first_page_plays_and_pauses(page, site):
    page.goto(site + "index.html")
    figure = page.locator(".result:has(.moving)")
    figure.scroll_into_view_if_needed()
    expect(figure.get_by_role("status")).to_contain_text("Collisions: 1.", timeout=15_000)
    figure.get_by_role("button", name="Pause").click()
    paused = figure.get_by_role("status").inner_text()
    page.wait_for_timeout(1500)
    assert figure.get_by_role("status").inner_text() == paused


def test_with_reduced_motion_it_waits_and_then_steps_at_once(page, site, html):
    page.emulate_media(reduced_motion="reduce")
    page.goto(site + "index.html")
    figure = page.locator(".result:has(.moving)")
    expect(figure.get_by_role("button", name="Play")).to_be_visible()
    assert figure.locator("img.only-light").is_visible() and not figure.locator("canvas").count()
    figure.get_by_role("button", name="Step").press("Enter")
    expect(figure.get_by_role("status")).to_contain_text("Collisions: 1.")
    figure.get_by_role("button", name="Next long hop").press("Enter")
    hop = next(hop for hop in data_of(html, "opening")["longHops"] if hop["step"] >= 1)
    expect(figure.get_by_role("status")).to_contain_text(
        f"Collisions: {hop['step'] + 1}. The perturbation has hopped by {hop['length']}"
    )
    canvas = figure.locator("canvas")
    canvas.scroll_into_view_if_needed()
    page.wait_for_timeout(200)
    pile = canvas.evaluate(PIXELS)
    figure.get_by_role("switch").press("Space")
    page.wait_for_function("([c, old]) => c.toDataURL() !== old", arg=[canvas.element_handle(), pile])
    expect(figure.get_by_role("status")).to_contain_text("linear")


@pytest.mark.parametrize("chi", [0.2, 0.8])
def test_the_rough_surface_jumps_as_the_packages_does(page, site, chi):
    page.goto(site + "play.html")
    rates, heights, peak, rival = page.evaluate(
        """async (chi) => {
          const { Surface, farJumps } = await live("figure-rough.js");
          const { generator } = await live("random.js");
          const rate = (_, seed) => farJumps(62, chi, 4000, seed).filter(Boolean).length / 4000;
          const rates = Array.from({ length: 16 }, rate);
          const { heights, peak, rival } = new Surface(62, chi, generator(1));
          return [rates, heights, peak, rival];
        }""",
        chi,
    )
    # A quarter of 62 lies between two whole distances, so that no jump counts in part.
    difference = hopping.Estimate.of_mean(rates) - hopping.simulate_surface(62, 400_000, chi=chi).jumps.rate(
        62 / 4
    )
    assert abs(difference.value) < 4.5 * difference.error < 0.4 * np.mean(rates)
    far = abs((np.arange(62) - peak + 31) % 62 - 31) > 62 / 4
    assert (peak, rival) == (np.argmax(heights), np.where(far, heights, -np.inf).argmax())


def test_far_jumps_thin_out_as_the_slider_rises(page, site):
    page.goto(site + "one-law.html")
    counts = []
    for key, roughness in (("Home", "0.10"), ("End", "0.90")):
        page.locator("#idea3 input").press(key)
        expect(page.locator("#idea3 label")).to_contain_text(roughness)
        counts.append(
            int(page.wait_for_selector("#idea3 [role=status]").inner_text().split(" of 2,000")[0].split()[-1])
        )
    assert counts[0] > 4 * counts[1] > 0


def test_the_chains_are_the_packages(page, site):
    page.goto(site + "play.html")
    histories = np.random.default_rng(1).integers(0, 7, (30, 20))
    found = page.evaluate(
        """async (histories) => {
          const { bestChains } = await live("figure-chains.js");
          return histories.map((lefts) => [1, 2, 3].map((k) => bestChains(lefts, 8, k).count));
        }""",
        histories.tolist(),
    )
    for lefts, counts in zip(histories, found, strict=True):
        assert counts == np.cumsum(hopping.chain_cover(np.column_stack([lefts, lefts + 1]), 3)).tolist()


def test_on_a_small_laptop_the_chains_answer_is_in_view_with_their_picture(page, site):
    page.set_viewport_size({"width": 1366, "height": 640})
    page.goto(site + "chains.html")
    page.get_by_role("switch", name="Let me try").click()
    place = page.locator(".moving:has(.spot)")
    picture, answer = place.locator(".stage").bounding_box(), place.get_by_role("status").bounding_box()
    assert answer["y"] + answer["height"] - picture["y"] <= 640 - 48  # below the theme's header


def test_the_reader_cannot_beat_the_best_chain(page, site, html):
    page.goto(site + "chains.html")
    page.locator("#idea4").get_by_role("switch").press("Space")
    spots, status = page.locator("#idea4 .spot"), page.locator("#idea4 [role=status]")
    expect(status).to_contain_text("You have 0.")
    refusals = 0
    page.keyboard.press("Tab")
    expect(spots.first).to_be_focused()
    for spot in spots.all():
        spot.press("Enter")
        refusals += "out of reach" in status.inner_text()
    picked = page.locator("#idea4 .spot[aria-pressed=true]").count()
    lefts = np.array(data_of(html, "idea4")["lefts"])
    (best,) = hopping.chain_cover(np.column_stack([lefts, lefts + 1]), 1)
    assert 0 < picked <= best and picked + refusals == len(lefts)
    expect(status).to_contain_text(f"You have {picked}.")


def test_a_finger_scrolls_over_the_collision_and_drags_across_it(browser, site):
    with browser.new_context(viewport={"width": 375, "height": 700}, has_touch=True) as context:
        (page := context.new_page()).goto(site + "localization.html#idea1")
        slider, screen = page.locator("#idea1 input"), context.new_cdp_session(page)
        first = slider.input_value()

        def swipe(across, up):
            page.locator("#idea1 figure").evaluate(
                "x => x.scrollIntoView({ block: 'center', behavior: 'instant' })"
            )
            box = page.locator("#idea1 figure").bounding_box()
            for k in range(10):
                point = {"x": box["x"] + 150 + across * k, "y": box["y"] + 80 - up * k}
                screen.send(
                    "Input.dispatchTouchEvent",
                    {"type": "touchMove" if k else "touchStart", "touchPoints": [point]},
                )
            screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            page.wait_for_timeout(700)  # for a scroll to come to rest

        swipe(0.5, 8)
        assert slider.input_value() == first and not page.locator("#idea1 canvas").count()
        swipe(-14, 0)
        expect(slider).not_to_have_value(first)
