"""The hops as a table, a region of one's own, and fits with empty bins."""

from collections import Counter

import numpy as np
import pandas
import pytest

import hopping
from hopping import Channel, Gas, ParameterError, Pile, ShortRunError


def test_the_table_of_a_gas_is_its_log_with_places():
    gas = Gas(Channel(12, 1e3)).advance(2000)
    twin = gas.copy()
    table, log = pandas.DataFrame(gas.hops(30_000)), twin.copy().record(30_000)
    steps = np.flatnonzero(log["hop"])
    assert list(table) == ["step", "time", "origin", "target", "hop", "case", "wait"]
    assert table["step"].tolist() == (steps + 1).tolist() == table["wait"].cumsum().tolist()
    assert abs(table["hop"]).tolist() == abs(log["hop"][steps]).tolist()
    assert table["case"].tolist() == [hopping.CASES[case] for case in log["case"][steps]]
    np.testing.assert_allclose(table["time"], log["time"][steps])

    inside = np.array([twin.gamma, *(twin.advance(1).gamma for _ in range(2000))]) > 0.2
    for hop in table[(table["step"] <= 2000) & (table["case"] == "a")].itertuples():
        assert (
            inside[hop.step - 1, hop.origin] and inside[hop.step, [hop.target, (hop.target + 1) % 12]].all()
        )


def test_the_table_of_a_pile_ends_at_its_top():
    pile, found = Pile(10).advance(1000), Counter()
    for _ in range(3000):
        for hop in pile.hops(1):
            found[hop["case"]] += 1
            assert hop["target"] in pile.top_sites and (hop["origin"] + hop["hop"]) % 10 == hop["target"]
    assert found["a"] > 50 and found["c1"] > 50


@pytest.mark.parametrize("sample", ["after", "before"])
def test_the_watched_region_gives_the_table_that_every_disks_share_does(sample):
    gas = Gas(Channel(70, 1e3), sample=sample).advance(20_000)
    scanned, watched = gas.copy().hops(50_000, lambda gamma: gamma > 0.2), gas.hops(50_000)
    assert len(watched) > 500 and scanned.tolist() == watched.tolist()


@pytest.mark.parametrize(("n", "noise"), [(3, 0), (4, 0), (5, 0), (12, 0), (12, 0.05)])
def test_the_table_of_a_pile_is_that_of_its_highest_sites(n, noise):
    pile, twin, expected = Pile(n, noise=noise), Pile(n, noise=noise), []
    for step in range(1, 2001):
        case, hop = hopping.classify(twin.top_sites, twin.advance(1).top_sites, n)
        if hop:
            expected.append((step, abs(hop), case))
    assert [(row["step"], abs(row["hop"]), row["case"]) for row in pile.hops(2000)] == expected


def test_the_papers_region_written_by_hand_gives_the_papers_rates():
    options = {"warmup": 20_000, "replicas": 4}
    own = hopping.count_hops(Channel(12), lambda gamma: gamma > 0.2, 200_000, **options)
    usual = hopping.simulate_disks(Channel(12), 200_000, **options).hops
    assert own.cases == usual.cases and str(own.fit().beta) == str(usual.fit().beta)


@pytest.mark.parametrize("region", [lambda gamma: gamma, lambda gamma: gamma.argmax(), 0.2])
def test_a_region_that_is_none_is_refused_at_once(region):
    with pytest.raises(ParameterError, match="region"):
        hopping.count_hops(Channel(12), region, 10**12)


def test_two_points_give_no_exponent_and_empty_bins_are_left_out():
    with pytest.raises((ParameterError, ShortRunError), match="three"):
        hopping.simulate_disks(Channel(6), 10**5).hops.fit()
    hops = hopping.simulate_disks(Channel(75), 10**4).hops
    fit = hops.fit()
    assert fit.left_out and 0.5 < fit.beta.value < 2.5


def test_where_nothing_is_classified_the_run_is_not_called_short():
    with pytest.warns(hopping.RunWarning, match="in no bin"):
        run = hopping.simulate_disks(Channel(50, 0.01), 10**4, threshold=0.49)
    for ask in (run.hops.rates, lambda: run.mean_impact(hopping=True)):
        with pytest.raises(ShortRunError, match="fit none of the paper's cases"):
            ask()
