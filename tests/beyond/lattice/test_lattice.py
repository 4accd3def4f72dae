import math

import numpy as np
import pytest
import sympy
import yaml
from conftest import ROOT, agrees

from hopping import Flow, Map, ParameterError, lattice_example, lyapunov_spectrum, simulate_lattice
from hopping.beyond.lattice.trajectory import Trajectory
from hopping.beyond.vectors.frame import new_frame

STRENGTH = np.float64(0.3)
SYSTEMS = {
    "functions": lambda: Map(lambda x: (np.sin(3 * x[1]) + STRENGTH * abs(x[-2] - 0.5) + 2.7 * x[0]) % 1, 7),
    "branches": lambda: Map(
        lambda x: np.where((x[0] < 0.5) & (x[1] > 0.1), np.sqrt(x[0]), np.clip(x[-1] ** 2, 0.1, 0.8)), 6
    ),
    "sympy": lambda: Map(lambda x, a=0.4: sympy.Abs(sympy.cos(x[0] * 3) - a * sympy.exp(x[1])), 2),
    "arrays": lambda: Map(lambda x: np.sum(np.sin(np.array([x[0], 3 * x[1]]))), 4),
    "fields": lambda: Map(lambda q, p: ((q[0] + p[0]) % 1, p[0] + np.tanh(q[1] - q[-1])), 5),
    "square": lambda: Map(lambda x: np.cos(3 * x[0, 0] + x[1, 0] - 2 * x[-1, 2]), 16),
    "one site": lambda: Flow(
        lambda x, y, z: (10 * (y[0] - x[0]), x[0] * (28 - z[0]) - y[0], x[0] * y[0] - 8 / 3 * z[0]), 1
    ),
    **{
        name: lambda name=name: lattice_example(name, n=9)
        for name in ("logistic", "oscillators", "kuramoto-sivashinsky", "lorenz96")
    },
}


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("name", SYSTEMS)
def test_tangent_matches_finite_differences(name, count):
    system, rng = SYSTEMS[name](), np.random.default_rng(1)
    start, direction = system.first_state(rng), rng.normal(size=(system.dimension, count))

    def run(shift):
        path = Trajectory(system, rng, start, new_frame(direction.copy()) if count > 1 else None)
        path.place(start + shift * direction[:, 0].reshape(start.shape), direction)
        path.look(4)
        return path

    difference, path = (run(1e-7).values() - run(-1e-7).values()) / 2e-7, run(0)
    if count == 1:
        found = (
            path.state.buffers[0].reshape(-1, path.layout.size)[:, path.state.sites][len(start) :]
            * 2.0 ** path.state.scales[path.state.sites]
        )
    else:
        found = path.frame.vectors[:, 0].reshape(start.shape) * np.exp(path.frame.stretch[0])
    np.testing.assert_allclose(found, difference, atol=1e-6 * np.abs(difference).max())


def test_a_rule_does_what_numpy_would():
    start = np.random.default_rng(1).random((4, 4))
    values, _ = Map(lambda x: (x[0, 1] - 3 * x[-1, 0]) % 1, 16, start=start, spread=0).history(1, warmup=0)
    np.testing.assert_allclose(
        values.reshape(4, 4), (np.roll(start, -1, 1) - 3 * np.roll(start, 1, 0)) % 1, atol=1e-15
    )


def test_runge_kutta_is_of_fourth_order():
    ends = (
        Flow(lambda x: -(x[0] ** 2), 1, 1 / k, start=1, spread=0).history(1, k, warmup=0)[0].item()
        for k in (20, 40)
    )
    assert np.divide(*(end - 0.5 for end in ends)) == pytest.approx(16, rel=0.1)


def test_exact_spectra():
    modes = np.exp(2j * np.pi * np.arange(6) / 6)
    found = lyapunov_spectrum(Map(lambda x: (2 * x[0] + 0.7 * x[1]) % 1, 6), 10**5).exponents.value
    np.testing.assert_allclose(found, np.sort(np.log(abs(2 + 0.7 * modes)))[::-1], atol=1e-3)
    found = lyapunov_spectrum(Flow(lambda x: x[1] - 2 * x[0], 6), 10**6).exponents.value
    np.testing.assert_allclose(found, np.sort(modes.real - 2)[::-1], atol=2e-3)
    tents = Map(lambda x: 1 - abs(2 * x[0] - 1), 5)
    np.testing.assert_allclose(lyapunov_spectrum(tents, 1000).exponents.value, math.log(2))
    assert simulate_lattice(tents, 1000).lyapunov.value == pytest.approx(math.log(2))


@pytest.mark.slow
def test_lorenz96():
    exponents = lyapunov_spectrum(lattice_example("lorenz96"), 500_000, replicas=4).exponents.value
    assert exponents.sum() == pytest.approx(-40, abs=1e-3) and np.count_nonzero(exponents > 0.015) == 13
    assert [*exponents[[0, 1, 2, -1]], exponents[:13].sum()] == pytest.approx(
        [1.69, 1.49, 1.32, -4.89, 10.2], rel=0.025
    )


@pytest.mark.slow
def test_oscillators_pair_and_keep_their_energy():
    chain = lattice_example("oscillators", n=6)
    spectrum = lyapunov_spectrum(chain, 10**6)
    assert np.abs(spectrum.pair_sums.value).max() < 0.01 * spectrum.exponents.value[0]
    q, p = chain.history(200, 1000)[0].transpose(1, 0, 2)
    energy = np.sum(p**2 / 2 + (r := q - np.roll(q, 1, 1)) ** 2 / 2 + r**4 / 4, axis=1)
    assert energy.mean() == pytest.approx(60, rel=0.03)
    assert energy[100:].mean() == pytest.approx(energy[:100].mean(), rel=0.01)


@pytest.mark.slow
def test_reference_values():
    assert simulate_lattice(lattice_example("logistic", n=1024), 10**5).lyapunov.value == pytest.approx(
        0.381, abs=1e-3
    )
    assert simulate_lattice(lattice_example("lorenz96", n=256), 10**6).lyapunov.value == pytest.approx(
        1.80, abs=0.02
    )
    published = yaml.safe_load((ROOT / "book" / "paper.yml").read_text())["literature"][
        "kuramoto-sivashinsky"
    ]
    flame = lattice_example("kuramoto-sivashinsky", n=48, length=22)
    np.testing.assert_allclose(
        lyapunov_spectrum(flame, 6 * 10**6, count=8, replicas=4).exponents.value,
        np.ravel([*published.values()]),
        atol=0.012,
    )


def test_amplitudes_have_no_floor():
    """Uncoupled sites at two fixed points part steadily, and a one-way link carries a constant slope."""
    _, heights = Map(
        lambda x: x[0] * x[0] * 1.5 + 0.5 * x[0] - x[0] ** 3, 2, start=[0, 0.5], spread=0
    ).history(1, 10**4, warmup=0)
    assert heights.min() == pytest.approx(-(10**4) * math.log(1.25 / 0.5), rel=1e-3)
    start = np.arange(2000) == 0
    chain = Map(lambda x, on: (on[0] * x[0] + 1e-3 * x[-1], on[0]), 2000, start=[0 * start, start], spread=0)
    path = Trajectory(chain, rng := np.random.default_rng(1), first := chain.first_state(rng))
    path.place(first, np.r_[np.ones(2000), np.zeros(2000)])
    path.advance(5000)
    np.testing.assert_allclose(np.diff(path.heights()), math.log(1e-3))  # 6,000 decades in all


def test_noise_gives_the_exponent_of_a_random_product():
    assert agrees(
        simulate_lattice(Map(lambda x, noise: 4 * noise[1] * x[0], 1, start=0), 10**5).lyapunov,
        math.log(4) - 1,
    )


@pytest.mark.parametrize(
    ("system", "exponent"),
    [
        (lambda: lattice_example("logistic", n=8, r=2.5), math.log(0.5)),
        (lambda: Flow(lambda q, p: (p[0], 0), 4), 0),
        (lambda: Map(lambda x: 0.3, 4), -math.inf),
    ],
)
@pytest.mark.slow
def test_no_chaos_no_law(system, exponent):
    run = simulate_lattice(system(), 10**6)
    assert (
        run.lyapunov.value == pytest.approx(exponent, abs=5e-3)
        and run.jumps is None
        and "no chaos" in str(run)
    )


@pytest.mark.parametrize("simulate", [simulate_lattice, lyapunov_spectrum])
def test_blowing_up_names_a_step_that_would_do(simulate):
    with pytest.raises(ParameterError, match=r"dt = 0.5 is too long: .* would do"):
        simulate(lattice_example("lorenz96", dt=0.5), 1000)
    with pytest.raises(ParameterError, match=r"by step \d+"):
        simulate(Map(lambda x: np.log(x[0]), 4), 1000)


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        (lambda x: math.sin(x[0]), "np.sin"),
        (lambda x: x[0] if x[0] < 0.5 else 1 - x[0], "np.where"),
        (lambda x: max(x[0], x[1]), "np.maximum"),
        (lambda x: x - np.mean(x), "not offered"),
        (lambda x: np.roll(x, 1), r"x\[0\]"),
        (lambda x: x[0.5], "whole numbers"),
        (lambda x: x[0] + x[0, 1], "one index"),
        (lambda x, y: x[0], "one value for each"),
        (lambda x: x[0] + sympy.Symbol("a"), "give a a number"),
        (lambda x: sympy.besselj(0, x[0]), "elementary"),
        (lambda x: 1j * x[0], "real"),
        (lambda x: None, "real numbers"),
        ("x[0]", "must be a function"),
    ],
)
def test_a_rule_that_cannot_be_followed_says_what_to_write(rule, advice):
    with pytest.raises(ParameterError, match=advice):
        Map(rule, 9)


def test_the_store_knows_a_rule_by_its_expression(private_store):
    def runs_after(rule, **options):
        simulate_lattice(Map(rule, 4, **options), 100)
        return len(list(private_store.glob("*.lock")))

    for a, expected in ((2.5, 1), (2.5, 1), (2.5 + 1e-15, 2)):
        assert runs_after(lambda x: a * x[0] % 1) == runs_after(lambda u: np.mod(u[0] * a, 1)) == expected  # noqa: B023
    assert runs_after(lambda x: 2.5 * x[0] % 1, start=0.3) == 3


@pytest.mark.parametrize("start", [np.zeros((5, 2)), np.zeros(4), [0, np.nan], "random"])
def test_a_start_of_the_wrong_shape_is_refused(start):
    with pytest.raises(ParameterError, match=r"start must .* \(2, 5\)"):
        Map(lambda q, p: (p[0], q[1]), 5, start=start)


def test_the_sparse_jumps_are_those_of_a_run_that_looks_a_quarter_as_often():
    ring = lattice_example("logistic", n=64)
    dense, sparse = (simulate_lattice(ring, 10**5, interval=interval) for interval in (2, 8))
    assert dense.sparse_jumps.counts.sum() == sparse.jumps.counts.sum() < dense.jumps.counts.sum()
    assert dense.sparse_jumps.counts.tolist() == sparse.jumps.counts.tolist()
