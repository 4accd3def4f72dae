"""From runs to a data frame, and more statistics for a run."""

import pytest

import hopping
from hopping import Channel, Estimate


def test_runs_and_estimates_make_frames():
    runs = [hopping.simulate_disks(Channel(n), 10**5) for n in (4, 12)]
    frame = hopping.to_frame(runs)
    beta = runs[1].hops.fit().beta
    assert frame["n"].tolist() == [4, 12] and frame["beta"].isna().tolist() == [True, False]
    assert (frame["beta"][1], frame["beta_error"][1]) == (beta.value, beta.error)
    assert frame["lyapunov_error"][0] == runs[0].lyapunov.error and str(beta) in str(runs[1])
    assert hopping.to_frame(Estimate([1, 2], 0.5)).to_dict("list") == {"value": [1, 2], "error": [0.5, 0.5]}


@pytest.mark.parametrize("total", [48_000, 47_500])
def test_an_extended_run_is_the_one_asked_for_at_once_and_computes_only_the_rest(private_store, total):
    run = hopping.simulate_bricks(9, 16_000, seed=3)
    first = {path: path.stat().st_mtime_ns for path in private_store.rglob("*.npz")}
    longer, at_once = run.extend(total), hopping.simulate_bricks(9, 48_000, 3, replicas=48, store=False)
    assert longer.parameters == at_once.parameters and str(longer) == str(at_once)
    assert len(first) == 16 and len(list(private_store.rglob("*.npz"))) == 48
    assert all(path.stat().st_mtime_ns == time for path, time in first.items())
    with pytest.raises(hopping.ParameterError, match="total"):
        run.extend(100)
