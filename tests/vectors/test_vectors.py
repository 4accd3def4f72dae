"""The laws that Lyapunov vectors obey."""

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
    states, vectors = vector_history(henon, 20_000, 1, covariant=True)
    dx, dy = vectors[:-1].transpose(2, 0, 1)
    pushed = np.stack([-2.8 * states[:-1, :1] * dx + dy, 0.3 * dx], axis=-1)
    np.testing.assert_allclose(cosines(pushed, vectors[1:]), 1, atol=1e-9)
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=-1), 1)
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
    with pytest.warns(RunWarning, match="vectors 3 did not converge"):
        found = lyapunov_vectors(turning, 2000, covariant=True, replicas=2)
    assert found.converged.tolist() == [True, True, False]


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
