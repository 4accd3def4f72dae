"""The ways of measuring a ring's exponent, on surfaces whose answer is known."""

import numpy as np
import pytest

import hopping
from hopping import Estimate, HopCounts
from hopping.beyond.peak.rings import FORMS, Moves, exponent_between, over_form
from hopping.beyond.peak.view import power_of_profile, view_from_peak
from hopping.beyond.surfaces.verdicts import misses, weighted_mean
from hopping.measure.replicas import Replicas


def ring(n, form, beta):
    """Two replicas whose hops follow a form exactly, with far rates that go as N^(1 − β)."""
    hops = np.append(0, np.round(1e12 * FORMS[form](np.arange(1, n) / n, beta) / n ** (beta + 1))).astype(int)
    cases = np.zeros(len(hopping.CASES), int)
    cases[0] = 10**14
    return Moves(HopCounts(np.array([hops, hops]), np.array([cases, cases]), Replicas(1, len(hops))))


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_back_its_exponent_within_and_between_rings(form):
    rings = [ring(n, form, 1.6) for n in (256, 512, 1024)]
    assert rings[-1].exponent(form).value == pytest.approx(1.6, abs=1e-3)
    assert exponent_between(rings).value == pytest.approx(1.6, abs=1e-3)
    _, ratios = over_form(rings, form, 1.6, 1.6)
    # The first bin is under two sites wide, and its whole distances make it 2% high.
    np.testing.assert_allclose(np.concatenate([ratio.value[1:] for ratio in ratios]), 1, atol=0.01)


def test_the_local_slope_is_level_for_a_sum_and_sinks_for_a_product():
    h, slopes = ring(1024, "sum", 1.7).local_slopes()
    assert h.tolist() == pytest.approx([8, 16, 32, 64, 128, 256])
    np.testing.assert_allclose(slopes.value[1:], 1.7, atol=0.005)
    assert 0 < slopes.value[0] - 1.7 < 0.02  # from the whole distances, as the book's caption says
    assert np.all(np.diff(ring(1024, "product", 1.7).local_slopes()[1].value) < 0)


def test_a_large_pile_falls_from_its_peak_about_as_a_walk_does():
    distances = np.array([8, 16, 32])
    views = np.array(
        [view_from_peak(hopping.Pile(128, seed, noise=0.1), distances, 300) for seed in range(8)]
    )
    assert power_of_profile(views[:, 0], distances, 128).value == pytest.approx(0.5, abs=0.1)
    exact = np.tile((distances * (1 - distances / 128)) ** 0.7, (2, 1))
    assert power_of_profile(exact, distances, 128).value == pytest.approx(0.7)


def test_misses_and_their_mean():
    excesses = {"a": Estimate(0.4, 0.1), "b": Estimate(-0.1, 0.1), "c": Estimate(0.5, 0.2)}
    assert misses(excesses) == ["a"]
    assert weighted_mean(excesses, but="a").value == pytest.approx(0.02)
