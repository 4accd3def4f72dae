"""The channel's peak, and stirring."""

import numpy as np
import pytest

import hopping
from hopping.disks import stirring
from hopping.disks.trajectory import Trajectory
from hopping.machine.draws import new_counter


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
