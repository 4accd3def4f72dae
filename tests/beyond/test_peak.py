"""The channel's peak, and stirring."""

import numpy as np
import pytest
from conftest import agrees

import hopping
from hopping.beyond.peak import stirring
from hopping.beyond.peak.simulate import _Peaks
from hopping.disks.lanes import LANES, Lanes
from hopping.disks.trajectory import Trajectory
from hopping.machine.draws import new_counter
from hopping.runs.replica import Schedule


def test_its_hops_are_those_of_simulate_disks_in_the_same_collisions():
    channel, options = hopping.Channel(12), {"warmup": 10_000, "replicas": 4}
    both = hopping.simulate_peak(channel, 40_000, hops=True, **options)
    alone = hopping.simulate_peak(channel, 40_000, **options)
    assert both.hops.counts == hopping.simulate_disks(channel, 40_000, **options).hops.counts
    assert both.jumps.counts.tolist() == alone.jumps.counts.tolist()
    with pytest.raises(hopping.ParameterError, match="hops must be True"):
        _ = alone.hops


@pytest.mark.parametrize("what", ["density", "momentum", "energy"])
def test_stirring_shuffles_one_quantity_and_keeps_the_others(what):
    rng = np.random.default_rng(1)
    gas = Trajectory(hopping.Channel(30, 5.0), rng)
    gas.advance(1000)

    def quantities():
        speeds = np.hypot(*gas.velocities().T)
        directions = gas.velocities() / speeds[:, None]
        return {"density": gas.separations(), "momentum": directions, "energy": speeds}

    before, amplitudes = quantities(), gas.log_amplitudes()
    stirring.stir(gas.state, stirring.STIRS.index(what), new_counter(rng))
    for name, after in quantities().items():
        assert np.allclose(after, before[name]) == (name != what)
        np.testing.assert_allclose(np.sort(abs(after), axis=0), np.sort(abs(before[name]), axis=0))
    np.testing.assert_allclose(gas.log_amplitudes(), amplitudes)


@pytest.mark.parametrize("n", [12, 70])
@pytest.mark.filterwarnings("ignore:the run has not settled")
def test_they_are_the_same_in_vector_lanes(n):
    """With odd collisions too. Only the sign of a symmetric hop depends on the order of counting."""
    arguments, options = (hopping.Channel(n), 800_021), {"warmup": 10_000, "replicas": 4}
    both = hopping.simulate_peak(*arguments, hops=True, **options)
    disks = hopping.simulate_disks(*arguments, **options)
    assert both.hops.cases == disks.hops.cases
    assert both.hops.rates().value.tolist() == disks.hops.rates().value.tolist()
    assert both.jumps.counts.tolist() == hopping.simulate_peak(*arguments, **options).jumps.counts.tolist()


def test_a_trail_is_that_of_a_single_gas():
    singles, lanes = (
        [Trajectory(hopping.Channel(9, 1e6), np.random.default_rng(seed)) for seed in range(LANES)]
        for _ in range(2)
    )
    for single, trail in zip(singles, Lanes(lanes).trails(3000, False), strict=True):
        log = single.advance(3000, logged=True)
        assert trail[["pair", "repeat"]].tolist() == log[["pair", "repeat"]].tolist()
        assert trail["repeat"].any()
        last, (parts, scales) = trail[-1], single.parts()
        exact = 1023 + 2 * scales + np.log2(np.sum(parts[:, 2:] ** 2, axis=1))
        levels = [last["left_level"], last["right_level"]]
        # A straight line between powers of two misses log₂ by under 0.087.
        np.testing.assert_allclose(levels, exact[[last["pair"], (last["pair"] + 1) % 9]], rtol=0, atol=0.087)


def test_vector_lanes_measure_what_one_gas_does(monkeypatch):
    def measure():
        peak = hopping.simulate_peak(hopping.Channel(20), 4 * 10**6, rivals=True, store=False)
        pile = hopping.simulate_driven_bricks(hopping.Channel(20), 4 * 10**6, repeats=False, store=False)
        found = [peak.jumps.rate(), peak.squared_width, peak.longest_wave, pile.growth, pile.top_growth]
        return hopping.Estimate.stack([*found, pile.hops.rates()[0], pile.delta_k])

    in_lanes = measure()
    monkeypatch.setattr("hopping.disks.gases._MOST_DISKS", 0)
    difference = measure() - in_lanes
    assert difference.value.all() and agrees(difference, 0)


def test_the_surface_is_the_logarithm_of_the_momenta():
    channel = hopping.Channel(15, 1e30)
    experiment = _Peaks(channel, "nothing", period=1, rivals=False, hops=False)
    width = experiment.measure(np.random.default_rng(1), Schedule(warmup=1000, steps=500))["width"]
    gas = Trajectory(channel, np.random.default_rng(1))
    gas.advance(1500)
    parts, scales = gas.parts()
    assert width == pytest.approx(np.var(np.log(np.hypot(*parts[:, 2:].T)) + scales * np.log(2)), rel=1e-9)


def test_a_stirring_that_would_never_come_is_refused():
    with pytest.raises(hopping.ParameterError, match="period"):
        hopping.simulate_peak(hopping.Channel(64), 2e6, stir="density", period=10**6)
