import numpy as np
import pytest
from conftest import agrees

from hopping import (
    Box,
    Channel,
    ParameterError,
    Spectrum,
    extreme_exponents,
    lyapunov_spectrum,
    lyapunov_vectors,
    plain,
)
from hopping.beyond.channel.spectrum import Exponents


@pytest.mark.parametrize("channel", [Channel(5, 1), Channel(4, 0.01, 3.0), Channel(4, 1e3)], ids=str)
def test_pairing_and_six_zero_exponents(channel):
    spectrum = lyapunov_spectrum(channel, 400_000)
    exponents = spectrum.exponents.value
    # Each replica has 25,000 collisions, so end effects are a few parts in 25,000 of λ(1).
    small = 1e-3 * exponents[0]
    assert len(exponents) == 4 * channel.n
    assert np.all(np.diff(exponents) <= 0)
    assert np.abs(spectrum.pair_sums.value).max() < small
    assert np.count_nonzero(np.abs(exponents) < small) == 6


def test_extremes_are_the_ends_of_the_full_spectrum():
    channel = Channel(6, 2)
    full, ends = lyapunov_spectrum(channel, 200_000), extreme_exponents(channel, 200_000)
    assert agrees(ends.exponents, full.exponents.value[[0, -1]], sigmas=0.5)  # the same trajectories


@pytest.mark.parametrize("d", [1e7, 1e20, 1e100])
def test_noise_is_refused(d):
    with pytest.raises(ParameterError, match="rounding.*hours"):
        lyapunov_spectrum(Channel(200, d), 1000)
    with pytest.raises(ParameterError, match="rounding"):
        lyapunov_vectors(Channel(5, d), 1000, covariant=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("system", "count", "steps"),
    [(Box(16, 2, 1e-6), None, 10**4), (Channel(50), None, 10**5), (Channel(64, 1e6), 4, 10**7)],
    ids=str,
)
def test_exponents_that_rounding_spoils_are_refused(system, count, steps):
    with pytest.raises(ParameterError, match="rounding"):
        lyapunov_spectrum(system, steps, count=count, replicas=4)


@pytest.mark.slow
def test_a_run_measures_its_own_rounding():
    def bias(channel):
        run = Exponents(channel, 4).run(Spectrum, 10**5, 1, None, 4, {})
        return run._arrays["bias"] / run.exponents.value[0]

    assert np.abs(bias(Channel(16, 1))).max() < 1e-6
    thin = bias(Channel(16, 1e6))
    assert abs(thin[0]) < 1e-6 and 1e-3 < thin.max() < 1e-2


def test_doubles_notice_noise_in_the_shortest_run_too():
    with pytest.raises(ParameterError, match="rounding"):
        Exponents(Channel(5, 1e20), 20).run_replicas(Spectrum, [1, 1], 1, 0, {})


def test_a_count_gives_the_first_exponents():
    full, first = (lyapunov_spectrum(Channel(5, 1), 200_000, count=count) for count in (None, 3))
    assert agrees(first.exponents, full.exponents.value[:3], sigmas=0.5)
    with pytest.raises(ParameterError, match="count"):
        _ = first.pair_sums


@pytest.mark.slow
def test_several_vectors_give_the_spectrum():
    disks, stretch = plain.start(4, 1, vectors=5), np.zeros(5)
    for _ in range(8000):
        plain.step(disks)
        stretch += np.log(plain.orthonormalise(disks))
    fast = lyapunov_spectrum(Channel(4, 1), 10**6, count=5).exponents.value
    np.testing.assert_allclose(stretch / disks.t, fast, rtol=0.04)
