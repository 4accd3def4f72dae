"""The watch list and the scan must give exactly the region of the full O(N) definition."""

import itertools

import numba
import numpy as np
import pytest

from hopping import CASES, Channel, Gas, classify
from hopping.disks.lanes.scan import shape_of_bits
from hopping.machine.jit import inline
from hopping.measure.hops import OTHER, shape_of

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("sample", ["after", "before"])
@pytest.mark.parametrize(
    ("n", "d", "threshold", "warmup"),
    [
        (3, 1e3, 0.2, 0),
        (5, 1.0, 0.3, 0),
        (50, 1e-3, 0.2, 0),
        (50, 0.1, 0.02, 10**4),
        (50, 1e3, 0.2, 10**4),
        (50, 1e15, 0.45, 10**4),
        (30, 1e100, 0.2, 0),
        (600, 10.0, 0.1, 10**6),
    ],
)
def test_region_collision_by_collision(n, d, threshold, warmup, sample):
    gas = Gas(Channel(n, d), threshold=threshold, sample=sample).advance(warmup)
    in_one_call = gas.copy().record(6000)
    before, changes = np.flatnonzero(gas.gamma > threshold), 0
    for row in in_one_call:
        assert gas.record(1)[0] == row
        region = np.flatnonzero(gas.gamma > threshold)
        assert gas._gas.state.region.watch["members"][0] == len(region)
        if len(region) <= 4:
            assert sorted(gas._gas.state.region.members[: len(region)]) == list(region)
        case, hop = classify(before, region, n)
        assert CASES[row["case"]] == case
        assert row["hop"] == (hop or 0) or (case == "c2" and row["hop"] == -hop)
        changes += not np.array_equal(before, region)
        before = region
    assert changes > 20


@numba.njit
def _both_shapes(sites, n):
    word = 0
    for site in sites:
        word |= 1 << site
    return shape_of_bits(word, n), shape_of(sites, len(sites), n)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 7, 12, 63])
def test_a_word_has_the_shape_of_its_sites(n):
    near_the_seam = sorted({*range(min(n, 7)), *range(max(n - 6, 0), n)})
    for size in range(7):
        for sites in itertools.combinations(near_the_seam, size):
            by_bits, by_sites = _both_shapes(np.array(sites, int), n)
            assert by_bits == by_sites or by_bits[0] == by_sites[0] == OTHER, sites


def test_a_caller_with_fastmath_leaves_a_helper_exact():
    helper = inline(lambda x: (x + 1e20) - 1e20)
    assert numba.njit(fastmath=True)(lambda x: helper(x))(1.0) == 0
