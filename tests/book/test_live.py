"""The live chapter: its physics against the Python kernel, and its controls."""

import itertools

import brute_force
import numpy as np
import pytest
from playwright.sync_api import expect

import hopping

pytestmark = pytest.mark.slow

RUN = """async ([state, count]) => {
  const { Experiment } = await import("./live/experiment.js");
  const run = new Experiment(state, 0.2);
  return Array.from({ length: count }, () => ({ ...run.step(), gamma: [...run.gas.gamma] }));
}"""
AVERAGE = """async ([n, d, seed]) => {
  const { Experiment } = await import("./live/experiment.js");
  const { randomState } = await import("./live/gas.js");
  const run = new Experiment(randomState(n, d, seed), 0.2, 10000);
  const start = run.gas.time;
  let stretch = 0;
  for (let i = 0; i < 100000; i++) stretch += run.step().stretch;
  return [stretch / (run.gas.time - start), run.unclassified / 100000, ...run.rates()];
}"""
PIXELS = "name => document.getElementById(`live-${name}`).toDataURL()"
PICTURES = ("channel", "map", "pile", "rates")


@pytest.mark.parametrize(("n", "d"), [(50, 0.1), (50, 10), (100, 1e3)])
def test_same_trajectory_while_chaos_allows(page, site, n, d):
    gas = hopping.Gas(hopping.Channel(n, d)).advance(500)
    columns = (*gas.velocities.T, *gas.separations.T, brute_force.vector_of(gas).ravel())
    state = dict(zip(("vx", "vy", "dx", "dy", "vector"), map(np.ndarray.tolist, columns), strict=True))
    # A fresh vector shows how fast a rounding error can grow; stop when 1e-16 may have become 1e-6.
    probe, compared = gas.copy(), 0
    brute_force.set_vector(probe, np.random.default_rng(1).normal(size=(n, 4)))
    page.goto(site + "play.html")
    for step in page.evaluate(RUN, [state, 2000]):
        if probe.advance(1).log_norm > np.log(1e10):
            break
        row = gas.record(1)[0]
        assert (step["pair"], step["name"], step["hop"]) == (
            row["pair"],
            hopping.CASES[row["case"]],
            row["hop"],
        )
        np.testing.assert_allclose(step["gamma"], gas.gamma, atol=1e-4)
        compared += 1
    assert compared >= 15


@pytest.mark.parametrize("d", [1, 1e6])
def test_same_statistics_beyond(page, site, d):
    page.goto(site + "play.html")
    theirs = hopping.Estimate.of_mean([page.evaluate(AVERAGE, [16, d, seed]) for seed in range(16)])
    run = hopping.simulate_disks(hopping.Channel(16, d), 10**7)
    ours = hopping.Estimate.stack([run.lyapunov, run.hops.frequencies()["unclassified"], *run.hops.rates()])
    difference = theirs - ours
    assert np.all(abs(difference.value) <= 4.5 * difference.error)


def test_same_classifier(page, site):
    regions = [list(sites) for size in range(6) for sites in itertools.combinations(range(7), size)]
    page.goto(site + "play.html")
    theirs = page.evaluate(
        """async (regions) => {
          const { classify, shapeOf } = await import("./live/hops.js");
          const shapes = regions.map((sites) => shapeOf(sites, 7));
          return shapes.flatMap((a) => shapes.map((b) => classify(a, b, 7, 1).join()));
        }""",
        regions,
    )
    ours = (hopping.classify(a, b, 7) for a in regions for b in regions)
    assert theirs == [f"{case},{hop or 0}" for case, hop in ours]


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
    assert page.get_attribute("#live-map", "width") == "26"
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
        "100",
        "3",
        "1",
        "20",
    ]
    expect(page.locator("#live-problem")).to_contain_text("no usable logd or seed")


def test_a_bad_seed_is_refused_aloud_and_the_rates_are_on_a_laptops_screen(page, site):
    page.set_viewport_size({"width": 1440, "height": 900})
    page.goto(site + "live.html")
    box = page.locator("#live-rates").bounding_box()
    assert box["y"] + box["height"] <= 900
    page.fill("#live-seed", "-3")
    expect(page.locator("#live-problem")).to_contain_text("seed must be")
