"""The kernels and the statistics in a real browser, against the package."""

import numpy as np
import pytest
from conftest import agrees

import hopping
from hopping import Channel, Estimate
from hopping.bricks import Heap
from hopping.disks.trajectory import Trajectory
from hopping.machine import distributions
from hopping.measure.rounding import with_error
from tools.browser.start import leaves
from tools.running.catalogue import notebooks

pytestmark = pytest.mark.slow

FROM_ONE_STATE = """async ([kind, settings, arrays, count]) => {
  const machine = await (await live("machine.js")).Machine.load();
  const system = new (await live("systems.js"))[kind](machine, settings);
  for (const [name, bytes] of Object.entries(arrays)) system.arrays[name].as(Uint8Array).set(bytes);
  system.advance(count, true);
  const own = kind === "Gas" ? { stretch: system.logNorm, time: system.time } : { heights: system.heights };
  return { ...system.counts, ...own };
}"""
WORK = """async (run) => {
  let latest;
  await (await live("pool.js")).work([run], { show: ([result]) => (latest = result) });
  const { fit, jackknife, ratesOf } = await live("statistics.js");
  const { replicas } = latest;
  if (!replicas[0].hops) return { replicas };
  return { rates: jackknife(replicas, ratesOf), fit: fit(replicas) };
}"""


@pytest.fixture
def evaluate(page, site):
    page.goto(site + "play.html")
    return page.evaluate


def bytes_of(state):
    return {name: list(array.tobytes()) for name, array in leaves("", state) if isinstance(array, np.ndarray)}


def estimates(found):
    return Estimate([each["value"] for each in found], [each["error"] for each in found])


@pytest.mark.parametrize(
    ("n", "d", "sample"), [(50, 1e3, "after"), (7, 0.1, "before"), (150, 1e100, "after")]
)
def test_from_one_state_a_gas_has_the_same_hops_and_exponent(evaluate, n, d, sample):
    gas, count = Trajectory(Channel(n, d), np.random.default_rng(1), sample=sample), 10**6
    theirs = evaluate(FROM_ONE_STATE, ["Gas", {"n": n, "sample": sample}, bytes_of(gas.state), count])
    gas.advance(count, observe=True)
    assert (theirs["hops"], theirs["cases"]) == (
        gas.counts.tally.hops.tolist(),
        gas.counts.tally.cases.tolist(),
    )
    assert sum(theirs["hops"]) > 1000
    assert theirs["stretch"] / theirs["time"] == pytest.approx(gas.log_norm() / gas.time(), rel=1e-14)


def test_from_one_state_a_pile_is_the_same(evaluate):
    pile = Heap(50, np.random.default_rng(1))
    arrays = bytes_of(pile.state) | bytes_of(pile._supply)
    theirs = evaluate(FROM_ONE_STATE, ["Pile", {"n": 50}, arrays, 10**6])
    pile.advance(10**6)
    assert (theirs["heights"], theirs["hops"]) == (
        pile.state.heights.tolist(),
        pile.state.counts.hops.tolist(),
    )


@pytest.mark.parametrize("task", ["disks", "bricks"])
def test_its_own_starts_and_workers_give_the_packages_rates_and_errors(evaluate, task):
    found = evaluate(WORK, {"task": task, "n": 16, "d": 10, "seed": 1, "length": 4 * 10**6})
    simulate, system = (
        (hopping.simulate_disks, Channel(16, 10)) if task == "disks" else (hopping.simulate_bricks, 16)
    )
    hops = simulate(system, 4 * 10**6).hops
    ours, theirs = (
        Estimate.stack([*hops.rates(), hops.fit().beta]),
        estimates([*found["rates"], found["fit"][1]]),
    )
    assert agrees(ours - theirs, 0)
    assert 0.6 < np.median(np.delete(theirs.error, 1) / np.delete(ours.error, 1)) < 1.6


def test_the_first_and_last_exponents(evaluate):
    replicas = evaluate(WORK, {"task": "extremes", "n": 10, "d": 100, "seed": 1, "length": 10**6})["replicas"]
    theirs = Estimate.of_mean(
        [[each["first"] / each["time"], each["last"] / each["time"]] for each in replicas]
    )
    assert agrees(theirs - hopping.extreme_exponents(Channel(10, 100), 10**6).exponents, 0)


def test_the_same_counts_give_the_same_fit(evaluate):
    run = hopping.simulate_disks(Channel(40), 10**5)
    hops = run.hops
    replicas = [{name: run._arrays[name][k].tolist() for name in ("hops", "cases")} for k in range(16)]
    script = "async (replicas) => (await live('statistics.js')).fit(replicas)"
    theirs, ours = estimates(evaluate(script, replicas)), Estimate.stack([hops.fit().alpha, hops.fit().beta])
    np.testing.assert_allclose([theirs.value, theirs.error], [ours.value, ours.error], rtol=1e-3)


@pytest.mark.parametrize(("n", "delta_k"), [(10, 0.1), (51, 2), (150, 100)])
def test_the_theory_is_the_packages(evaluate, n, delta_k):
    script = "async ([n, deltaK]) => (await live('statistics.js')).psi(n, 0.3, 5, deltaK)"
    np.testing.assert_allclose(
        evaluate(script, [n, delta_k])[2:], hopping.psi(n, 0.3, 5, delta_k)[2:], rtol=1e-8
    )


def test_the_same_counts_give_the_same_ratio_of_two_runs(evaluate):
    runs = [hopping.simulate_disks(Channel(10, d), 10**5) for d in (1e3, 1e4)]
    replicas = [
        [{x: run._arrays[x][k].tolist() for x in ("hops", "cases")} for k in range(16)] for run in runs
    ]
    script = """async (replicas) => {
      const { paired, ratesOf } = await live("statistics.js");
      return paired(...replicas, (first, second) => [ratesOf(first)[3] / ratesOf(second)[3]]);
    }"""
    (theirs,), ours = estimates(evaluate(script, replicas)), runs[0].hops.rates()[3] / runs[1].hops.rates()[3]
    np.testing.assert_allclose([theirs.value, theirs.error], [ours.value, ours.error], rtol=0.01)


def test_an_error_is_rounded_and_a_logarithm_is_taken_as_in_the_package(evaluate):
    rng = np.random.default_rng(1)
    pairs = (10 ** rng.uniform([-1, -4], [2.5, 0], (200, 2))).tolist()
    script = """async (pairs) => {
      const { written } = await live("statistics.js");
      return pairs.map(([value, error]) => written({ value, error }).replaceAll("\\u00a0", " "));
    }"""
    assert evaluate(script, pairs) == [with_error(*pair) for pair in pairs]
    script = "async (all) => all.map((await live('random.js')).logarithm)"
    assert (
        evaluate(script, (shares := rng.random(200) ** 9).tolist())
        == distributions.logarithm(shares).tolist()
    )


@pytest.mark.parametrize("seed", [1, 4, 12])
def test_from_one_state_figure_11_finds_its_notebooks_window(evaluate, seed):
    notebook, names = notebooks()["fig11"], {}
    for source in notebook.sources():
        exec(source, names)
        if source in notebook.sources("parameters"):
            names["seed"] = seed
        if "found" in names:
            break
    gas = Trajectory(names["channel"], np.random.default_rng(seed).spawn(8)[0])
    gas.advance(hopping.default_warmup(names["n"]))
    script = """async ([settings, arrays]) => {
      const machine = await (await live("machine.js")).Machine.load();
      const [{ Gas }, { gradualHop }] = [await live("systems.js"), await live("scenes.js")];
      let found = machine.briefly(() => {
        const gas = new Gas(machine, settings);
        for (const [name, bytes] of Object.entries(arrays)) gas.arrays[name].as(Uint8Array).set(bytes);
        return { saved: gas.save() };
      });
      while (!found.isFinished) found = machine.briefly(() => gradualHop(machine, { ...settings, ...found }));
      return [found.start, found.events.map(([moment]) => moment), found.hops, found.gamma.length];
    }"""
    theirs = evaluate(script, [notebook.defaults, bytes_of(gas.state)])
    assert theirs == [
        names["start"],
        names["moments"].tolist(),
        names["rows"]["hop"].tolist(),
        len(names["gamma"]),
    ]
