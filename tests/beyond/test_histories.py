"""Every exponent has a history, a run that has not settled says so, and an error bar covers the truth."""

import numpy as np
import pytest
from conftest import agrees, command_json

import hopping
from benchmarks import settling as cases
from hopping import Box, Channel, Flow, Map, RunWarning, lyapunov_spectrum, plotting
from hopping.measure.history import BLOCKS

pytestmark = pytest.mark.filterwarnings("error")


RUNS = {
    "disks": lambda: hopping.simulate_disks(Channel(8), 10**5 + 3, warmup=200),
    "box": lambda: hopping.simulate_box(Box(9), 10**4),
    "map": lambda: hopping.simulate_lattice(hopping.lattice_example("logistic", n=64), 10**4),
    "flow": lambda: lyapunov_spectrum(Flow(cases.lorenz), 10**5),
    "extremes": lambda: hopping.extreme_exponents(Channel(8), 10**4),
    "spectrum": lambda: lyapunov_spectrum(Channel(4, 1), 10**4, count=3),
    "vectors": lambda: hopping.lyapunov_vectors(Box(9), 10**4, count=2, warmup=2000),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_the_history_adds_up_to_the_result(name):
    run = RUNS[name]()
    past = run.history
    exponents = run.exponents if hasattr(run, "exponents") else hopping.Estimate.stack([run.lyapunov])
    assert past.blocks.shape == (16, BLOCKS, len(exponents))
    np.testing.assert_allclose(past.running.value[-1], exponents.value, atol=1e-12)
    np.testing.assert_allclose(past.running.error[-1], exponents.error, rtol=1e-6)
    shares = past.durations / past.durations.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(np.sum(past.blocks * shares[..., None], axis=1), past.replicas, atol=1e-12)
    early, late = past.halves()
    assert agrees(late - early, 0)
    _, (above, _) = plotting.history(run)
    np.testing.assert_array_equal(above.lines[-1].get_ydata(), past.running.value[:, 0])
    plotting.plt.close("all")


@pytest.mark.slow
def test_the_command_gives_the_history():
    found = command_json("box --n 9 --collisions 1e4 --exponents 2")
    assert np.shape(found["history"]["blocks"]) == (16, BLOCKS, 1)
    assert found["exponents_history"]["running"][-1] == pytest.approx(found["exponents"])


def dying_chaos(x, y, z):
    return 10 * (y - x), x * (23 - z) - y, x * y - 8 / 3 * z


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "steps", "message"),
    [
        (lambda: Flow(lambda x: -x * (x - 0.5) * (x - 3)), 10**5, "groups.* -7.5 to -1.5"),
        (lambda: Map(lambda x, t: cases.skew_tent(x, 0.3 - 0.2 * np.exp(-t / 3000))), 10**5, "warmup"),
        (lambda: Flow(dying_chaos, start=[1, 1, 20], spread=10), 10**6, "has not settled"),
    ],
    ids=["two attractors", "transient", "chaos that dies"],
)
def test_an_unsettled_run_says_so(system, steps, message):
    with pytest.warns(RunWarning, match=message):
        assert lyapunov_spectrum(system(), steps).cautions


@pytest.mark.slow
@pytest.mark.parametrize(
    "system",
    [
        lambda: Flow(lambda angle: 1.5 + np.sin(angle)),
        lambda: Map(lambda q, p: (q + p + 20 * np.sin(q), p + 20 * np.sin(q))),
        lambda: Flow(lambda q, p: (p, -np.sin(q) - 0.05 * p)),
    ],
    ids=["an angle grows", "a momentum diffuses", "it comes to rest"],
)
def test_a_state_may_drift_where_the_exponents_do_not(system):
    assert lyapunov_spectrum(system(), 10**6).cautions == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["skew tent map", "four of them, uncoupled", "van der Pol, in step", "box of 4, all exponents"]
)
def test_error_bars_cover_exact_exponents(name):
    run, exact = cases.sound_runs()[name]
    found = hopping.Estimate.stack([run(seed).exponents[list(exact)] for seed in range(12)])
    misses = np.abs(found.value - list(exact.values())) / found.error
    assert np.mean(misses < 2) > 0.8 and misses.max() < 4.5
    assert np.mean(misses) > 0.1  # and are not so wide as to say nothing


@pytest.mark.slow
def test_an_exact_exponent_keeps_its_digits():
    assert lyapunov_spectrum(Map(lambda x: 3 * x % 1), 1000).exponents.error[0] < 1e-9
