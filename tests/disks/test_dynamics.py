import brute_force
import numba
import numpy as np
import pytest
from conftest import agrees

from hopping import Channel, Estimate, Gas, ParameterError, extreme_exponents, simulate_disks
from hopping.machine.queue import replay

MOTION = "`bounce` or `predict` in hopping/disks/events.py differs from tests/brute_force.py"
TANGENT = "hopping/disks/tangent.py does not follow the motion of tests/brute_force.py"
CHANNELS = [
    Channel(3, 1),
    Channel(5, 1e-3),
    Channel(6, 0.3),
    Channel(7, 30),
    Channel(4, 0.01, 3.46),
    Channel(5, 2, 2.7),
]


def stepped(gas, count):
    """Each collision's pair, and a time between the last of them and the next."""
    pairs = gas.record(count)["pair"]
    return [{j, (j + 1) % gas.channel.n} for j in pairs], (gas.time + gas.copy().advance(1).time) / 2


@pytest.mark.parametrize("channel", CHANNELS, ids=str)
@pytest.mark.slow
def test_collisions_match_brute_force(channel):
    gas = Gas(channel)
    for _ in range(120):  # restarted from the fast state, before chaos can part the two
        q, p, start = gas.positions, gas.velocities, gas.time
        pairs, end = stepped(gas, 4)
        _, p, expected = brute_force.flow(q, p, brute_force.box_of(gas), end - start)
        assert pairs == expected, MOTION
        np.testing.assert_allclose(gas.velocities, p, atol=1e-4, err_msg=MOTION)


@pytest.mark.parametrize("channel", CHANNELS, ids=str)
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_tangent_map_matches_finite_differences(channel, seed):
    gas = Gas(channel, seed)
    q, p, start = gas.positions, gas.velocities, np.random.default_rng(seed).normal(size=(channel.n, 4))
    brute_force.set_vector(gas, start)
    _, end = stepped(gas, 4)
    exact = brute_force.vector_of(gas)
    exact[:, :2] += exact[:, 2:] * (end - gas.time)

    step = 1e-5 / np.abs(exact).max()  # the final displacement is 1e-5: linear, and well above rounding
    box = brute_force.box_of(gas)
    ends = [brute_force.flow(q + s * start[:, :2], p + s * start[:, 2:], box, end)[:2] for s in (step, -step)]
    difference = (np.hstack(ends[0]) - np.hstack(ends[1])) / (2 * step)
    np.testing.assert_allclose(difference, exact, atol=2e-3 * np.abs(exact).max(), err_msg=TANGENT)


@pytest.mark.parametrize("channel", CHANNELS, ids=str)
def test_tangent_map_is_symplectic(channel):
    n, start = channel.n, Gas(channel).advance(100)
    columns = []
    for unit in np.eye(4 * n):
        gas = start.copy()
        brute_force.set_vector(gas, unit.reshape(n, 4) + 1e-100)  # a pair of exact zeros has no scale
        columns.append(brute_force.vector_of(gas.advance(5)).ravel())
    matrix = np.column_stack(columns)
    form = np.kron(np.eye(n), np.kron([[0, 1], [-1, 0]], np.eye(2)))
    np.testing.assert_allclose(matrix.T @ form @ matrix, form, atol=1e-13 * np.abs(matrix).max() ** 2)


@pytest.mark.parametrize("channel", CHANNELS[:3] + CHANNELS[4:], ids=str)
def test_time_reversal(channel):
    gas = Gas(channel)
    velocities = gas.velocities
    pairs, _ = stepped(gas, 8)
    gas.reverse()
    assert stepped(gas, 8)[0] == pairs[::-1]
    np.testing.assert_allclose(gas.velocities, -velocities, atol=1e-5)


@pytest.mark.parametrize(
    "channel",
    [
        *CHANNELS,
        Channel(50, 1e5),
        Channel(50, 1e12),
        Channel(3, 1e100),
        Channel(51, 1e100),
        Channel(5000, 1e3),
    ],
    ids=str,
)
@pytest.mark.slow
def test_long_runs_conserve_and_never_overlap(channel):
    gas = Gas(channel)
    for _ in range(200):
        x, y = gas.advance(10_000)._gas.separations().T
        assert x.min() > 0  # the order is kept
        assert np.hypot(x, y).min() > 2 - 1e-9
    # Rounding errors of 1e-16 a collision add up at random, to about 1e-13.
    assert np.sum(gas.velocities**2) / 2 == pytest.approx(channel.n, rel=2e-12)
    np.testing.assert_allclose(gas.velocities.sum(axis=0), 0, atol=1e-11)
    assert x.sum() == pytest.approx(channel.length, rel=1e-10)
    assert np.isfinite(gas.log_amplitudes).all()


@pytest.mark.slow
def test_a_million_disks():
    run = simulate_disks(Channel(10**6, 1e100), 10**6, warmup=0, replicas=2)
    assert not run.stationary
    assert sum(run.hops.cases.values()) == 10**6
    assert run.energy_drift < 1e-12


@pytest.mark.parametrize("d", [1e9, 1e11, 1e15, 1e17, 1e100])
@pytest.mark.slow
def test_collision_statistics_do_not_change_where_doubles_lose_the_phase(d):
    def statistics(dilution, seeds):
        logs = (Gas(Channel(20, dilution), seed).advance(1000).record(100_000) for seed in seeds)
        return Estimate.of_mean(
            [(x["repeat"].mean(), np.abs(x["sy"]).mean(), x["impact"].mean()) for x in logs]
        )

    assert agrees(statistics(d, range(32)) - statistics(1e5, range(32, 64)), 0)


@pytest.mark.parametrize(
    "name", ["velocities", "positions", "separations", "gamma", "log_amplitudes", "tangent"]
)
def test_writing_to_the_state_is_refused(name):
    gas = Gas(Channel(5, 1))
    with pytest.raises(ValueError, match=r"gas.reverse\(\)"):
        getattr(gas, name)[:] *= -1
    with pytest.raises(AttributeError, match=r"gas.reverse\(\)"):
        setattr(gas, name, 0)
    mine, copied = getattr(gas, name), getattr(gas, name).copy()
    mine *= 2
    copied[:] *= 2
    np.testing.assert_array_equal([mine, copied], [2 * getattr(gas, name)] * 2)


@pytest.mark.parametrize("speed", [1, 1e-6, 1e6])
@pytest.mark.parametrize("sample", ["after", "before"])
def test_a_given_state_goes_on_as_the_original(sample, speed):
    gas = Gas(Channel(6, 2)).advance(50)
    twin, start = (
        Gas.from_state(gas.channel, gas.positions + 5, speed * gas.velocities, sample=sample),
        gas.time,
    )
    ours, theirs = gas.record(6), twin.record(6)
    assert list(ours["pair"]) == list(theirs["pair"]) and ours["time"][-1] == gas.time
    np.testing.assert_allclose(ours["time"] - start, theirs["time"] * speed, rtol=1e-6)


def test_impossible_states_are_refused():
    channel, moving = Channel(3, 1), [[1, 0], [0, 1], [-1, -1]]
    for xs, velocities, message in [
        ([0, 1.9, 8], moving, "overlap"),
        ([0, 4, 11], moving, "overlap"),
        ([0, 8, 4], moving, "in order"),
        ([0, 4], moving, "shape"),
        ([0, 4, np.nan], moving, "finite"),
        ([0, 4, 8], [[1, 0], [1, 2], [1, 3]], "velocities must differ"),
    ]:
        with pytest.raises(ParameterError, match=message):
            Gas.from_state(channel, [[x, 0] for x in xs], velocities)


def test_reversal_brings_the_tangent_vector_back():
    gas = Gas(Channel(5, 0.5)).advance(30)
    before = gas.tangent
    np.testing.assert_allclose(np.sum(before**2, axis=1), gas.gamma)
    # Four back undoes the three and the one that came before them; a second reversal redoes that one.
    np.testing.assert_allclose(
        gas.advance(3).reverse().advance(4).reverse().advance(1).tangent, before, atol=1e-6
    )


def test_sampling_moment_does_not_change_the_exponent():
    after, before = (simulate_disks(Channel(20, 1e3), 10**6, sample=s) for s in ("after", "before"))
    assert agrees(after.lyapunov, before.lyapunov.value, sigmas=1)


@pytest.mark.slow
def test_against_an_independent_implementation():
    """Its values, good to about three digits, for N = 50 and d = 1e3."""
    run = simulate_disks(Channel(50, 1e3), 10**7)
    assert run.lyapunov.value == pytest.approx(0.009020, rel=5e-3)
    assert run.mean_free_time.value == pytest.approx(68.29, rel=5e-3)
    np.testing.assert_allclose(run.hops.rates().value[:5], [26.65, 1, 0.217, 0.123, 0.077], rtol=0.025)


@numba.njit
def _earliest_after_each(tree, leaves, keys):
    roots = np.empty(len(keys))
    for k in range(len(keys)):
        replay(tree, leaves[k], keys[k])
        roots[k] = tree[1]
    return roots


@pytest.mark.parametrize("size", [2, 4, 8, 16, 32, 64, 1024])
def test_the_tree_has_the_earliest_key_at_its_root(size):
    rng = np.random.default_rng(size)
    leaves, keys, plain = rng.integers(size, size=5000), rng.random(5000), np.full(size, np.inf)
    roots = _earliest_after_each(np.full(2 * size, np.inf), leaves, keys)
    for leaf, key, root in zip(leaves, keys, roots, strict=True):
        plain[leaf] = key
        assert root == plain.min()


def test_extremes_pair_at_the_lowest_density():
    run = extreme_exponents(Channel(20, 1e100), 10**6)
    assert abs(run.pair_sums.value[0]) < 1e-3 * run.exponents.value[0]


def test_our_own_positions_rounded_are_a_state_and_a_real_overlap_is_measured():
    for seed in range(20):
        gas = Gas(Channel(6, 1), seed).advance(10)
        twin = Gas.from_state(gas.channel, gas.positions.round(8), gas.velocities)
        assert twin.record(1)["pair"] == gas.record(1)["pair"]
    with pytest.raises(ParameterError, match=r"overlap.* 0\.1"):
        Gas.from_state(Channel(3, 1), [[0, 0], [1.9, 0], [8, 0]], [[1, 0], [0, 1], [-1, -1]])
