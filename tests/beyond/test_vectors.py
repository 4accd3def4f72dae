"""The laws that Lyapunov vectors obey."""

import itertools
import pickle
from functools import partial

import numpy as np
import pytest
import yaml
from conftest import ROOT, agrees, command_json

import hopping
from hopping import Box, Channel, Flow, Map, ParameterError, RunWarning, lyapunov_vectors, vector_history

pytestmark = pytest.mark.slow
some_exponents_are_equal = pytest.mark.filterwarnings("ignore:covariant vectors")


def lorenz(x, y, z):
    return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z


def cosines(a, b):
    return abs(np.sum(a * b, axis=-1)) / np.linalg.norm(a, axis=-1) / np.linalg.norm(b, axis=-1)


def test_a_covariant_vector_is_carried_onto_itself_and_grows_at_its_exponent():
    henon = Map(lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x), start=0.1)
    states, vectors = found = vector_history(henon, 20_000, 1, covariant=True)
    dx, dy = vectors[:-1].transpose(2, 0, 1)
    pushed = np.stack([-2.8 * states[:-1, :1] * dx + dy, 0.3 * dx], axis=-1)
    np.testing.assert_allclose(cosines(pushed, vectors[1:]), 1, atol=1e-9)
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=-1), 1)
    np.testing.assert_allclose(found.growth, np.log(np.linalg.norm(pushed, axis=-1)), atol=1e-8)
    np.testing.assert_array_equal(found.times, 1001 + np.arange(20_000))
    growth = np.log(np.linalg.norm(pushed, axis=-1)).mean(axis=0)
    np.testing.assert_allclose(growth, hopping.lyapunov_spectrum(henon, 10**6).exponents.value, atol=0.01)


def test_the_flows_direction_is_the_vector_of_the_zero_exponent():
    states, vectors = vector_history(Flow(lorenz), 200, 10, covariant=True)
    assert cosines(np.transpose(lorenz(*states.T)), vectors[:, 1]).min() > 1 - 1e-5


@some_exponents_are_equal
@pytest.mark.parametrize("gas", [Channel(4, 1), Box(9, packing=0.3)], ids=["channel", "box"])
def test_symmetries_and_conserved_quantities_span_the_zero_vectors(gas):
    states, vectors = vector_history(gas, 5, 7, covariant=True, warmup=20_000)
    middle = slice(gas.dimension // 2 - 3, gas.dimension // 2 + 3)
    for state, frame in zip(states.reshape(5, -1, 2, 2), vectors, strict=True):
        known = np.zeros((6, *state.shape))
        for k, (part, axis) in enumerate(np.ndindex(2, 2)):
            known[k, :, part, axis] = 1
        known[4, :, 0] = known[5, :, 1] = state[:, 1]
        basis = np.linalg.qr(known.reshape(6, -1).T)[0]
        np.testing.assert_allclose(np.linalg.norm(frame[middle] @ basis, axis=1), 1, atol=1e-6)


def test_a_linear_rule_gives_its_eigenvectors():
    matrix = np.array([[2, 1, 0], [0, -1, 1], [0.1, 0, 0.3]])
    rule = Map(lambda x, y, z: tuple(a * x + b * y + c * z for a, b, c in matrix), start=0)
    values, columns = np.linalg.eig(matrix)
    order = np.argsort(-abs(values))
    np.testing.assert_allclose(cosines(vector_history(rule, 3, covariant=True)[1], columns.T[order]), 1)
    frames = vector_history(rule, 3)[1]
    np.testing.assert_allclose(cosines(frames, np.linalg.qr(columns[:, order])[0].T), 1)


def test_the_first_vector_is_the_leading_one():
    ring = hopping.lattice_example("logistic", n=16)
    found, leading = lyapunov_vectors(ring, 200_000, count=3), hopping.simulate_lattice(ring, 200_000, 2)
    assert agrees(found.exponents[0] - leading.lyapunov, 0)
    assert agrees(found.jumps[0].rate() - leading.jumps.rate(), 0)
    channel = Channel(12, 100)
    found = lyapunov_vectors(channel, 200_000, count=2)
    assert agrees(found.exponents[0] - hopping.simulate_disks(channel, 10**6).lyapunov, 0)
    plain, covariant = (vector_history(channel, 20, count=3, covariant=kind)[1] for kind in (False, True))
    np.testing.assert_allclose(cosines(plain[:, 0], covariant[:, 0]), 1)
    assert cosines(plain[:, 2], covariant[:, 2]).min() < 0.99


def test_equal_exponents_are_said_not_to_converge():
    turning = Map(lambda x, y, z: (2 * x + y, 0.6 * y - 0.8 * z, 0.8 * y + 0.6 * z), start=0)
    with pytest.warns(RunWarning, match="vectors [23] did not converge"):
        found = lyapunov_vectors(turning, 2000, covariant=True, replicas=2)
    assert found.converged.tolist() == [True, False, False]


@some_exponents_are_equal
def test_the_published_widths():
    """They are good to 3%, and in diameters, where δq is half what it is in radii."""
    published = yaml.safe_load((ROOT / "book" / "paper.yml").read_text())["literature"]["widths"]
    vectors = vector_history(Box(100, packing=0.7), 150, 200, count=190, covariant=True)[1]
    vectors *= np.tile([0.5, 0.5, 1, 1], 100)
    kinds = np.array([np.linalg.qr(vectors.mT)[0].mT, vectors])[:, :, np.subtract([*published], 1)]
    gamma = np.sum(kinds.reshape(2, 150, 4, 100, 4) ** 2, axis=-1)
    gamma /= gamma.sum(axis=-1, keepdims=True)
    widths = np.exp(-np.sum(gamma * np.log(gamma), axis=-1).mean(axis=1)) / 100
    np.testing.assert_allclose(widths.T, [*published.values()], rtol=0.06)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"count": 65}, "count"), ({"lookahead": 9}, "covariant=True"), ({"interval": 10**4}, "steps must")],
)
def test_refusals(options, message):
    with pytest.raises(ParameterError, match=message):
        lyapunov_vectors(Box(16), 1000, **options)


@pytest.mark.parametrize("system", ["disks --n 8", "box --n 16", "lattice logistic --n 16"])
def test_the_command(system):
    found = command_json(f"vectors {system} --count 2 --steps 4000 --replicas 2 --covariant")
    assert [len(found[name]) for name in ("exponents", "widths_error", "jumps", "converged")] == [2] * 4


def hindmarsh_rose(x, y, z):
    return y - x**3 + 3 * x * x - z + 3.25, 1 - 5 * x * x - y, 0.006 * (4 * (x + 1.6) - z)


@some_exponents_are_equal
def test_a_vector_that_passes_as_converged_is_right():
    passed = 0
    for seed, lookahead in itertools.product(range(6), (None, 10**5, 3 * 10**5)):
        found = vector_history(Flow(hindmarsh_rose), 1000, seed=seed, covariant=True, lookahead=lookahead)
        if found.converged[1]:
            passed += 1
            assert cosines(np.transpose(hindmarsh_rose(*found.states.T)), found.vectors[:, 1]).min() > 0.9999
    assert passed >= 6


@pytest.mark.parametrize("options", [{}, {"count": 1}, {"covariant": True, "lookahead": 10**5}])
def test_the_forward_pass_is_checked(options):
    close = Map(lambda x, y: (0.9 * x, 0.8995 * y))
    with pytest.warns(RunWarning, match="vectors 1.* in a warmup of 1000 steps"):
        assert not vector_history(close, 10, **options).converged[0]
    with pytest.warns(RunWarning, match="vectors 1.* in a warmup of 1000 steps"):
        assert not lyapunov_vectors(close, 100, **options).converged[0]
    found = vector_history(close, 10, warmup=10**5, **options)
    assert found.converged.all() and np.allclose(abs(found.vectors[:, 0]), [1, 0])


@pytest.mark.parametrize("frequency", [1, 10, 100])
def test_a_complex_pair_has_only_a_plane(frequency):
    spiral = Flow(lambda x, v: (v, -(frequency**2) * x - 0.2 * v), dt=0.1 / frequency)
    with pytest.warns(RunWarning, match="space that their vectors span"):
        assert not vector_history(spiral, 100, covariant=True).converged.any()


def test_every_entry_point_checks_the_step():
    for run in (partial(vector_history, samples=1000), partial(lyapunov_vectors, steps=10**4)):
        with pytest.raises(ParameterError, match="dt = 0.1 is too long"):
            run(Flow(lorenz, dt=0.1))


def test_a_spare_vector_that_rounding_loses_is_no_obstacle():
    flattening = Map(lambda x, y: (3.9 * x * (1 - x), x))
    assert vector_history(flattening, 10, count=1, covariant=True).converged.all()


@pytest.mark.parametrize("system", [Flow(lorenz), Box(4)], ids=["flow", "gas"])
def test_the_vectors_do_not_depend_on_the_length_of_a_film(system, monkeypatch):
    options = {"samples": 200, "count": 3, "covariant": True, "lookahead": 5000}
    at_once = vector_history(system, **options)
    monkeypatch.setattr("hopping.beyond.vectors.sampling._NUMBERS_HELD", 1)
    in_parts = vector_history(system, **options)
    np.testing.assert_allclose(in_parts.vectors, at_once.vectors, atol=1e-6)
    np.testing.assert_allclose(in_parts.growth, at_once.growth, atol=1e-6)
    assert pickle.loads(pickle.dumps(in_parts)).times.tolist() == at_once.times.tolist()
