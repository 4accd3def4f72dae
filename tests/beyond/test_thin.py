"""A channel that is too thin for doubles, and the chains that give its exponents."""

import math

import gmpy2
import numpy as np
import pytest
from conftest import agrees

import hopping
from hopping import Box, Channel, Spectrum, lyapunov_spectrum, plain
from hopping.beyond.channel.spectrum import Exponents
from hopping.beyond.thin import digits
from hopping.beyond.thin.exponents import ThinExponents
from hopping.beyond.vectors.benettin import LostToRounding
from hopping.disks.trajectory import Trajectory

pytestmark = pytest.mark.slow


def test_the_frame_follows_the_plain_simulators():
    gas, start = Trajectory(Channel(5, 1e10), np.random.default_rng(1)), np.eye(20)[:, [2, 7, 11]]
    with digits.precision(1500):
        path, vectors = digits.Path(gas), digits.LongFrame(start, 1e10)
        own = path._disks
        dq, dp = digits._exact(start.T.reshape(3, 5, 2, 2)).transpose(2, 0, 1, 3)
        disks = plain.Disks(own.Lx, own.Ly, own.q.copy(), own.p.copy(), dq, dp)
        for _ in range(40):
            hit = path.collide()
            vectors.scatter(hit)
            assert plain.step(disks) == hit.left
        vectors.bring_to_present(path.flights())
        vectors.factorise()
        expected = [float(gmpy2.log(length)) for length in plain.orthonormalise(disks)]
    np.testing.assert_allclose(vectors.frame.stretch, expected, rtol=1e-12)


def test_digits_agree_with_doubles_where_those_will_do():
    channel = Channel(6, 1e3)
    found = Exponents(channel, 5).in_more_digits().run(Spectrum, 8000, 1, None, 8, {})
    assert agrees(found.exponents - lyapunov_spectrum(channel, 10**5, count=5).exponents, 0)


@pytest.mark.parametrize("d", [1e5, 1e100])
def test_the_whole_spectrum_is_paired_and_has_six_zeros(d):
    found = lyapunov_spectrum(Channel(4, d), 1200, replicas=4)
    assert agrees(found.pair_sums, 0) and agrees(found.exponents[5:11], 0)
    assert abs(found.pair_sums.value).max() < 0.02 * found.exponents.value[0]
    assert agrees(found.growth[0] - hopping.simulate_disks(Channel(4, d), 10**5).stretch / 4, 0)
    assert d < 1e6 or f"in {found.parameters['digits']} digits" in str(found)


def test_doubles_that_would_spoil_the_last_exponent_are_not_used_in_silence():
    found = lyapunov_spectrum(Channel(8, 1e5), 1200, replicas=2)
    assert "digits" in found.parameters and abs(found.pair_sums.value).max() < 0.02 * found.exponents.value[0]
    with pytest.raises(hopping.ParameterError, match="minus the others"):
        lyapunov_spectrum(Channel(33, 1e3), 10**6)


def test_too_few_digits_are_noticed_and_doubled():
    def run(experiment):
        return experiment.run_replicas(Spectrum, [300, 300], 1, 100, {})

    starved = ThinExponents(Channel(8, 1e50), 5, digits=120)
    with pytest.raises(LostToRounding):
        run(starved)
    assert starved.refining(run).parameters["digits"] > 120


def test_vectors_of_a_very_thin_gas_are_orthonormal_and_sit_on_pairs():
    found = hopping.vector_history(Channel(8, 1e60), 20, count=2)
    np.testing.assert_allclose(found.vectors @ found.vectors.mT, np.tile(np.eye(2), (20, 1, 1)), atol=1e-12)
    widths = hopping.lyapunov_vectors(Channel(8, 1e60), 200, count=2, replicas=2).widths
    assert found.digits > 200 and 1 < widths.value[0] < 2.5


def test_the_chains_miss_falls_as_one_over_ln_d():
    misses = [hopping.compare_chains(Channel(8, d), 1600, replicas=4).misses for d in (1e25, 1e100)]
    assert abs(misses[1].value).max() < 0.05
    assert agrees(misses[0] * math.log(1e25) - misses[1] * math.log(1e100), 0)


@pytest.mark.parametrize("dim", [2, 3])
def test_in_a_box_a_repeat_counts_and_spheres_have_two_exponents_to_a_chain(dim):
    count = 4 * (dim - 1)
    denser, thinner = (lyapunov_spectrum(Box(8, dim, x), 50_000, count=count).growth for x in (1e-3, 1e-5))
    slopes = 8 * (thinner - denser).value / math.log(100)
    gains = hopping.simulate_chains(Box(8, dim, 1e-4), 20_000).gains.value
    assert gains.sum() == pytest.approx(8, abs=0.01)
    np.testing.assert_allclose(slopes, np.repeat(gains[:4], dim - 1), atol=0.15)
