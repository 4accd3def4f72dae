import math

import ase.io
import brute_force
import numpy as np
import pytest
import yaml
from conftest import ROOT, agrees
from scipy.spatial import KDTree

import hopping
from hopping import Box, ParameterError, Particles, lyapunov_spectrum, simulate_box
from hopping.beyond.box import cells

# With boxes under four radii wide, where a pair meets through several images, and with several cells.
BOXES = [
    Box(2, 2, 0.3),
    Box(2, 3, 0.2),
    Box(5, 2, 0.2, 0.06),
    Box(4, 3, 0.1, 0.25),
    Box(12, 2, 0.6),
    Box(9, 3, 0.02),
]


def closest(gas):
    q = gas.positions % gas.box.sides
    return KDTree(q, boxsize=gas.box.sides).query(q, 2)[0][:, 1].min()


def stepped(gas, count):
    """Each collision's pair, and a time between the last of them and the next."""
    log = gas.record(count)
    return [{i, j} for i, j in zip(log["first"], log["second"], strict=True)], (
        gas.time + gas.copy().advance(1).time
    ) / 2


@pytest.mark.parametrize("box", [*BOXES, Box(40, 2, 0.5), Box(32, 3, 0.4)], ids=str)
@pytest.mark.slow
def test_collisions_match_brute_force(box):
    gas = Particles(box)
    for _ in range(40):  # restarted from the fast state, before chaos can part the two
        q, p, start = gas.positions, gas.velocities, gas.time
        pairs, end = stepped(gas, 3)
        _, p, expected = brute_force.flow(q, p, box.sides, end - start)
        assert pairs == expected
        np.testing.assert_allclose(gas.velocities, p, atol=1e-5)


@pytest.mark.parametrize(
    "box",
    [Box(2, 2, 1e-4), Box(20, 2, 1e-7), Box(8, 3, 1e-5), Box(6, 3, 1e-4, 0.1), Box(4, 2, 1e-3, 100)],
    ids=str,
)
def test_a_thin_box_has_the_same_collisions_without_cells(box, monkeypatch):
    assert not cells.has_cells(box)
    gas = Particles(box)
    for _ in range(150):  # a flight is so long that the second collision of a particle would already differ
        with monkeypatch.context() as patch:
            patch.setattr(cells, "has_cells", lambda box: True)
            (expected,) = Particles.from_state(box, gas.positions, gas.velocities).record(1)
        start, (found,) = gas.time, gas.record(1)
        assert {found["first"], found["second"]} == {expected["first"], expected["second"]}
        assert found["time"] - start == pytest.approx(expected["time"], rel=1e-8)


@pytest.mark.parametrize("box", BOXES, ids=str)
def test_tangent_map_matches_finite_differences(box):
    first, dim = Particles(box), box.dim
    q, p, start = first.positions, first.velocities, np.random.default_rng(1).normal(size=(box.n, 2 * dim))
    gas = Particles.from_state(box, q, p, tangent=start)
    _, end = stepped(gas, 4)
    exact = brute_force.vector_of(gas)
    exact[:, :dim] += exact[:, dim:] * (end - gas.time)
    step = 1e-5 / np.abs(exact).max()
    ends = [
        brute_force.flow(q + s * start[:, :dim], p + s * start[:, dim:], box.sides, end)[:2]
        for s in (step, -step)
    ]
    np.testing.assert_allclose(
        (np.hstack(ends[0]) - np.hstack(ends[1])) / (2 * step), exact, atol=1e-3 * np.abs(exact).max()
    )


@pytest.mark.parametrize("box", BOXES, ids=str)
def test_tangent_map_is_symplectic(box):
    start = Particles(box)
    gases = (
        Particles.from_state(box, start.positions, start.velocities, tangent=unit.reshape(box.n, -1))
        for unit in np.eye(box.dimension)
    )
    matrix = np.column_stack([brute_force.vector_of(gas.advance(5)).ravel() for gas in gases])
    form = np.kron(np.eye(box.n), np.kron([[0, 1], [-1, 0]], np.eye(box.dim)))
    np.testing.assert_allclose(matrix.T @ form @ matrix, form, atol=1e-12 * np.abs(matrix).max() ** 2)


@pytest.mark.parametrize("box", BOXES, ids=str)
def test_reversal(box):
    gas = Particles(box).advance(20)
    velocities, tangent = gas.velocities, gas.tangent
    pairs, _ = stepped(gas, 3)
    assert stepped(gas.reverse(), 3)[0] == pairs[::-1]
    gas.advance(1).reverse().advance(1)
    np.testing.assert_allclose(gas.velocities, velocities, atol=1e-6)
    np.testing.assert_allclose(gas.tangent, tangent, atol=1e-3)


@pytest.mark.parametrize("box", [Box(4, 2, 0.3), Box(3, 3, 0.15)], ids=str)
@pytest.mark.slow
def test_pairing_and_zero_exponents(box):
    spectrum = lyapunov_spectrum(box, 400_000)
    small = 1e-3 * spectrum.exponents.value[0]  # end effects are a few parts in a replica's 25,000 collisions
    assert np.abs(spectrum.pair_sums.value).max() < small
    assert np.count_nonzero(np.abs(spectrum.exponents.value) < small) == 2 * box.dim + 2
    assert agrees(simulate_box(box, 400_000).lyapunov, spectrum.exponents.value[0], sigmas=0.5)


@pytest.mark.parametrize("miss", [1e-15, 1e-13, 1e-8])
def test_a_grazing_collision_is_neither_lost_nor_invented(miss):
    def first_collision(offset):
        return Particles.from_state(
            Box(2, 2, 0.01),
            [[1, 1], [6, 1 + offset]],
            [[1, 1e-300], [0, 0]] if offset < 2 else [[1, 0], [0, 1e-3]],
        )

    gas = first_collision(2 - miss)
    assert gas.record(1)["time"][0] == pytest.approx(5, abs=1e-3) and np.isfinite(gas.tangent).all()
    assert first_collision(2 + miss).record(1)["time"][0] > 6


@pytest.mark.parametrize("lag", [0, 1e-15, 1e-12])
def test_simultaneous_collisions_lose_no_event(lag):
    positions = [[5, 9], [9, 9], [13 + lag, 9], [5, 15], [9, 15]]
    gas = Particles.from_state(Box(5, 2, 0.03), positions, [[1, 0], [0, 0], [-1, 0], [1, 0], [0, 0]])
    np.testing.assert_allclose(gas.record(4)["time"], 2, atol=1e-9)
    np.testing.assert_allclose(gas.velocities[:, 0], [-1, 0, 1, 0, 1], atol=1e-12)


@pytest.mark.parametrize("box", [Box(30, 2, 0.3), Box(20, 3, 0.01)], ids=str)
def test_the_peak_and_its_jumps_follow_the_definition(box):
    gas, jumps = Particles(box), 0
    for _ in range(1500):
        old, (row,) = gas.peak, gas.record(1)
        sizes = np.linalg.norm(gas.tangent[:, box.dim :], axis=1)
        assert sizes[gas.peak] == pytest.approx(sizes.max(), rel=1e-9) and gas.peak == row["peak"]
        apart = brute_force.nearest(gas.positions[gas.peak] - gas.positions[old], box.sides)
        stays = {old, gas.peak} == {row["first"], row["second"]}
        assert row["jump"] == pytest.approx(0 if stays else np.linalg.norm(apart))
        jumps += row["jump"] > 0
    assert gas._gas.state.jumps.sum() == jumps > 50


@pytest.mark.parametrize(
    ("box", "collisions"),
    [
        (Box(1024, 2, 0.8), 10**5),
        (Box(100, 2, 0.8), 10**5),
        (Box(64, 3, 0.6), 10**5),
        (Box(1000, 3, 0.6), 10**5),
        (Box(50, 2, 0.0785, 0.0020001), 10**5),
        (Box(50, 2, 0.01, 1000), 10**4),
        (Box(50, 3, 0.05, 15), 10**4),
        (Box(50, 2, 1e-8), 500),
        (Box(2, 3, 1e-8), 40),
        (Box(20_000, 2, 0.1, 1e-5), 10**5),  # these two load their events ahead
        (Box(20_000, 3, 0.05, 300), 10**5),
        pytest.param(Box(10**6, 3, 0.3), 10**6, marks=pytest.mark.slow),
        pytest.param(Box(36, 2, 0.6), 2 * 10**7, marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_runs_conserve_and_never_overlap(box, collisions):
    gas, looks = Particles(box), 1 if box.n > 10**5 else 20
    for _ in range(looks):
        assert closest(gas.advance(collisions // looks)) > 2 - 1e-9
    assert np.sum(gas.velocities**2) == pytest.approx(box.dim * box.n, rel=1e-10)
    np.testing.assert_allclose(gas.velocities.sum(axis=0), 0, atol=1e-9)
    assert np.isfinite(gas.log_amplitudes).all()


@pytest.mark.slow
def test_published_values():
    published = yaml.safe_load((ROOT / "book" / "paper.yml").read_text())["literature"]
    exponents = 2 * lyapunov_spectrum(Box(16, 2, math.pi / 8, 3**0.5 / 2), 400_000).exponents.value
    assert [exponents[0], exponents[:29].sum() / 16, exponents[28]] == pytest.approx(
        published["disks"][16], rel=0.015
    )
    disks = simulate_box(Box(256, 2, math.pi / 8, 3**0.5 / 2), 2 * 10**6)
    assert 2 * disks.lyapunov.value == pytest.approx(published["disks"][256][0], rel=0.01)
    spheres = simulate_box(Box(1372, 3, math.pi / 12), 3 * 10**6, replicas=4)
    assert spheres.mean_free_time.value * 1372 / 4 == pytest.approx(published["spheres"][1372][0], rel=0.004)
    packing = math.pi / 12
    assert spheres.pressure.value == pytest.approx(
        (1 + packing + packing**2 - packing**3) / (1 - packing) ** 3, rel=0.005
    )


@pytest.mark.slow
def test_a_narrow_box_is_the_channel():
    channel = hopping.Channel(20, 3, 2.5)
    box, run = (
        Box(20, 2, channel.density, channel.width / channel.length),
        hopping.simulate_disks(channel, 10**6, 2),
    )
    ours = simulate_box(box, 500_000)
    assert agrees(ours.lyapunov - run.lyapunov, 0) and agrees(ours.mean_free_time - run.mean_free_time, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1,), "n must"),
        ((10, 2, 1e-9), "packing must"),
        ((3, 2, 0.8), "cannot be packed"),
        ((10, 2, 0.1, 1e-3), "aspect = 0.001 make a box"),
        ((2, 2, 1e-8, 1e-8), "cannot be resolved"),
    ],
)
def test_impossible_boxes_are_refused(arguments, message):
    with pytest.raises(ParameterError, match=message):
        Box(*arguments)


def test_overlap_across_the_boundary_is_refused():
    box = Box(2, 2, 0.01)
    with pytest.raises(ParameterError, match="particles 0 and 1"):
        Particles.from_state(box, [[0.5, 1], [box.sides[0] - 0.5, 1]], [[1, 0], [0, 1]])


def test_extended_xyz(tmp_path):
    gas = Particles(Box(7, 2, 0.1)).advance(99)
    for append in (False, True):
        gas.save_xyz(tmp_path / "gas.xyz", append=append)
    lines = (tmp_path / "gas.xyz").read_text().splitlines()
    assert len(lines) == 18 and lines[9] == "7" and "log_amplitude:R:1" in lines[1]
    np.testing.assert_array_equal(
        np.loadtxt(lines[2:9], usecols=(1, 2, 7)), np.column_stack([gas.positions, gas.log_amplitudes])
    )
    np.testing.assert_array_equal(ase.io.read(tmp_path / "gas.xyz").get_velocities()[:, :2], gas.velocities)


def test_a_billiard_rack_does_not_stop_the_time():
    rack = [[20 + 3**0.5 * row, 20 + 2 * k - row] for row in range(5) for k in range(row + 1)]
    gas = Particles.from_state(Box(n=16, packing=0.03), [[5, 20.2], *rack], [[1, 0]] + [[0, 0]] * 15)
    assert 0.8e7 < gas.advance(10**6).time < 1.3e7 and np.isfinite(gas.log_amplitudes).all()


def test_our_own_positions_rounded_are_a_state():
    for seed in range(20):
        gas = hopping.Particles(hopping.Box(16), seed).advance(50)
        twin = hopping.Particles.from_state(gas.box, gas.positions.round(8), gas.velocities)
        np.testing.assert_allclose(twin.advance(1).velocities, gas.advance(1).velocities, atol=1e-5)
