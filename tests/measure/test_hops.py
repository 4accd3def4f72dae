import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import least_squares

from hopping import HopCounts, ParameterError, ShortRunError, classify
from hopping.measure.rates import fit_power_law, periodic_power_law
from hopping.measure.replicas import Replicas

EXAMPLES = [
    ({0, 1}, {0, 1}, "a", 0),
    ({0, 1}, {5, 6}, "a", 5),
    ({0, 1}, {-1, 0}, "a", -1),
    ({0, 1}, {0, 1, 2}, "b1", 1),
    ({0, 1}, {-1, 0, 1}, "b1", -1),
    ({0, 1, 2}, {0, 1}, "b2", 0),
    ({0, 1, 2}, {1, 2}, "b2", 0),
    ({0, 1, 2}, {0, 1, 2}, "b3", 0),
    ({0, 1, 2}, {1, 2, 3}, "b3", 1),
    ({0, 1}, {0, 1, 4, 5}, "c1", 4),
    ({0, 1}, {-2, -1, 0, 1}, "c1", -2),
    ({0, 1, 4, 5}, {4, 5}, "c2", 0),
    ({0, 1, 4, 5}, {5, 6}, "c2", 1),
    ({0, 1, 3, 4}, {2, 3}, "c2", -1),
    ({0, 1, 4, 5}, {0, 1, 4, 5}, "c3", 0),
    ({0, 1}, {1, 2, 3}, "unclassified", None),
    ({0, 1}, {-1, 0, 1, 2}, "unclassified", None),
    ({0, 1, 2}, {2, 3}, "unclassified", None),
    ({0, 1, 2}, {2, 3, 4}, "unclassified", None),
    ({0, 1, 4, 5}, {2, 3}, "unclassified", None),
    ({0, 1, 4, 5}, {0, 1, 5, 6}, "unclassified", None),
    ({0, 2}, {0, 2}, "unclassified", None),
    ({0, 1}, {0, 1, 2, 4}, "unclassified", None),
    ({0}, {0, 1}, "unclassified", None),
    (set(), set(), "unclassified", None),
]


@pytest.mark.parametrize(("before", "after", "case", "hop"), EXAMPLES)
def test_each_case_at_every_place_on_the_ring(before, after, case, hop):
    for n in (12, 13):
        for shift in range(n):
            assert classify({(j + shift) % n for j in before}, {(j + shift) % n for j in after}, n) == (
                case,
                hop,
            )


@st.composite
def transitions(draw):
    n = draw(st.integers(3, 11))
    runs = st.lists(
        st.tuples(st.integers(0, n - 1), st.sampled_from([2, 2, 2, 3, 1])), min_size=1, max_size=2
    )
    return n, *({(start + i) % n for start, size in draw(runs) for i in range(size)} for _ in range(2))


@given(transitions(), st.integers(0, 10))
def test_rotation_changes_nothing(transition, shift):
    n, *regions = transition
    assert classify(*({(j + shift) % n for j in region} for region in regions), n) == classify(*regions, n)


@given(transitions())
def test_reflection_reverses_the_hop(transition):
    n, before, after = transition
    case, hop = classify(before, after, n)
    mirrored = classify({-j % n for j in before}, {-j % n for j in after}, n)
    own_mirror_image = hop and (
        2 * hop == n or (case == "c2" and before == {(j + s) % n for j in after for s in (-1, 1)})
    )
    assert mirrored == (case, hop if own_mirror_image or hop is None else -hop)


def test_sites_off_the_ring_are_refused():
    with pytest.raises(ParameterError, match="after"):
        classify({0, 1}, {9, 10}, 10)


def test_half_ring_bin_is_not_halved_and_unclassified_is_not_staying():
    hops = np.array([[0, 10, 4, 3, 2, 10]] * 2)
    counts = HopCounts(hops, np.array([[129, 0, 0, 0, 0, 0, 0, 50]] * 2), Replicas(1, 6))
    np.testing.assert_allclose(counts.rates().value, [10, 1, 0.3, 0.3])
    assert counts.counts == {-2: 4, -1: 20, 0: 200, 1: 20, 2: 8, 3: 6}
    assert counts.unclassified == 100


def test_no_unit_hop_is_said_and_not_divided_by():
    with pytest.raises(ShortRunError, match="length 1"):
        HopCounts(np.zeros((2, 6), int), np.ones((2, 8), int), Replicas(1, 6)).rates()


def test_fit_recovers_a_periodic_power_law():
    h = np.arange(2, 26)
    rates = 0.8 * sum(np.abs(h + 50.0 * j) ** -1.6 for j in range(-2, 3))
    np.testing.assert_allclose(periodic_power_law(h, 50, 0.8, 1.6), rates)
    np.testing.assert_allclose(fit_power_law(h, rates, 50), (0.8, 1.6))


@pytest.mark.parametrize("noise", [0.01, 0.3])
@pytest.mark.parametrize(("n", "first"), [(7, 1), (12, 2), (50, 2), (1000, 5)])
def test_the_fit_is_the_least_squares_one(n, first, noise):
    h, rng = np.arange(first, n // 2 + 1), np.random.default_rng(n)
    for beta in (0.5, 1.0, 1.7, 4.0):
        rates = periodic_power_law(h, n, 0.8, beta) * np.exp(rng.normal(0, noise, len(h)))

        def residuals(guess, rates=rates):
            return np.log(periodic_power_law(h, n, abs(guess[0]), guess[1]) / rates)

        best = least_squares(residuals, [0.8, beta], xtol=1e-14, ftol=1e-14, gtol=1e-14)
        np.testing.assert_allclose(fit_power_law(h, rates, n), [abs(best.x[0]), best.x[1]], rtol=1e-5)
