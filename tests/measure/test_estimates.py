import pickle

import numpy as np
import pytest

from hopping import Channel, Estimate, ParameterError, fit_line, simulate_bricks, simulate_disks


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.0090203, 2.1e-6, "0.0090203 ± 0.0000021"),
        (26.6543, 0.04, "26.65 ± 0.04"),
        (3.3181e-98, 1.1e-100, "(3.318 ± 0.011)e-98"),
        (-0.001, 0.5, "0.0 ± 0.5"),
        (3.0, 0.0, "3"),
        (-466, 3166, "0 ± 3000"),
    ],
)
def test_text(value, error, text):
    assert str(Estimate(value, error)) == text


def test_mean_has_the_usual_standard_error():
    samples = np.random.default_rng(1).normal(size=30)
    assert Estimate.of_mean(samples).error == pytest.approx(samples.std(ddof=1) / np.sqrt(30))


def test_arithmetic_and_line():
    assert (Estimate(1, 3) - Estimate(1, 4)).error == 5
    assert (Estimate(10, 0.3) / Estimate(5, 0.2)).error == pytest.approx(0.1)
    intercept, slope = fit_line([0, 2], Estimate(np.array([1.0, 5.0]), np.array([3.0, 4.0])))
    assert (intercept.value, intercept.error, slope.value, slope.error) == pytest.approx((1, 3, 2, 2.5))


def test_quoted_errors_match_the_scatter_between_seeds():
    rates = Estimate.stack(
        [simulate_bricks(10, 10**5, seed, store=False).hops.rates()[2] for seed in range(100)]
    )
    assert rates.value.std(ddof=1) == pytest.approx(rates.error.mean(), rel=0.25)  # 3.5 σ for 100 seeds


def test_lists_are_arrays_and_an_estimate_is_correlated_with_itself():
    e = Estimate([1.0, 2.0], [0.1, 0.1])
    assert list((e + e).value) == [2, 4] and list((e + e).error) == [0.2, 0.2] and not (e - e).error.any()
    assert len(e) == 2 and list(e < 1.5) == [True, False] and list((e * 2).value) == [2, 4]
    assert f"{e:.2f}" == "[1.00 ± 0.10, 2.00 ± 0.10]" and f"{e[0]:>14}" == "   1.00 ± 0.10"
    assert round(Estimate(2.64, 0.123)) == 3 and round(Estimate(2.64, 0.123), 1).value == 2.6


@pytest.mark.parametrize(
    "function",
    [
        np.log,
        np.log10,
        np.log2,
        np.log1p,
        np.exp,
        np.sqrt,
        np.sin,
        np.cos,
        np.tan,
        np.tanh,
        np.sinh,
        np.cosh,
        np.arctan,
        abs,
    ]
    + [
        lambda e: 1 / e,
        lambda e: e**3,
        lambda e: 2**e,
        lambda e: (-e) ** 2,
        lambda e: np.hypot(e, 2),
        lambda e: e * e,
    ],
)
def test_errors_follow_the_slope(function):
    found = function(Estimate(0.7, 1e-3))
    assert (found.value, found.error) == pytest.approx(
        (function(0.7), abs(function(0.7005) - function(0.6995))), rel=1e-5
    )


def test_numpy_and_pandas_keep_the_errors():
    import pandas

    e = Estimate([1.0, 3.0], [0.3, 0.4])
    assert [x.error for x in (np.sum(e), 2 * np.mean(e), np.diff(e)[0], e @ np.ones(2))] == pytest.approx(
        [0.5] * 4
    )
    assert np.round(e / 7, 2)[1].value == 0.43
    assert np.log(list(e))[1].error == pytest.approx(0.4 / 3)
    assert "3.0 ± 0.4" in str(pandas.DataFrame({"e": e})) and pandas.DataFrame({"e": e}).shape == (2, 1)
    assert "3.0 ± 0.4" in str(pandas.DataFrame([{"e": x} for x in e]))
    assert fit_line([0, 1], list(e))[1].error == pytest.approx(0.5)
    assert Channel(np.array(5), np.array(2.0)) == Channel(5, 2)


def test_what_would_drop_an_error_is_refused():
    e, plain = Estimate([1.0, 3.0], 0.1), np.ones(2)
    with pytest.raises(TypeError, match="value"):
        plain += e
    with pytest.raises(TypeError, match="np.floor"):
        np.floor(e)
    for attempt in (lambda: Estimate([1, 2], [1, 2, 3]), lambda: Estimate(1, -1), lambda: fit_line(e, e)):
        with pytest.raises(ParameterError):
            attempt()
    for attempt in (np.gradient, lambda e: np.interp(0.5, [0, 1], e)):
        with pytest.raises(TypeError, match="cannot carry"):
            attempt(e)
    with pytest.raises(ParameterError, match="has errors already"):
        Estimate(list(e), 0)
    with pytest.raises(ParameterError, match="masked"):
        Estimate.of_mean(np.ma.array([1, 2, 99], mask=[0, 0, 1]))


def test_an_estimate_keeps_its_sources():
    x = Estimate(1, 0.1)
    assert sum([x, x]).error == pytest.approx(0.2)
    assert (pickle.loads(pickle.dumps(x)) - x).error == 0 and (Estimate(1, 0.1) - x).error > 0
    assert Estimate.of_mean([Estimate(2, 0.3), Estimate(2.001, 0.3)]).error == pytest.approx(0.3 / 2**0.5)
    twice, once = Estimate.of_mean([[2, 1], [4, 2], [8, 4]])
    assert (twice - 2 * once).error == 0


@pytest.mark.parametrize(
    "function",
    [
        lambda e: np.cumsum(e) / np.sum(e),
        lambda e: e - np.mean(e, axis=0),
        lambda e: np.concatenate([e[::-1], np.roll(e, 1) * e]) @ np.ones(3),
        lambda e: np.sum(np.transpose(e)[[0, 0, 2]] ** 2, axis=1, keepdims=True),
        lambda e: np.std(e) + np.median(e[0]) * np.diff(e[1]) + np.max(e),
        lambda e: np.average(np.where([True, False, True], e[0], e[1]), weights=[1, 2, 3]),
    ],
)
def test_any_function_has_the_error_that_its_slopes_give(function):
    rng = np.random.default_rng(1)
    values, errors = rng.uniform(1, 2, (2, 2, 3))
    steps = 1e-6 * np.eye(6).reshape(6, 2, 3) * errors
    shifts = [(function(values + step) - function(values - step)) / 2e-6 for step in steps]
    found = function(Estimate(values, errors))
    np.testing.assert_allclose(found.value, function(values))
    np.testing.assert_allclose(found.error, np.linalg.norm(shifts, axis=0), rtol=1e-6, atol=1e-8)


def test_a_large_array_is_not_stored_as_a_square():
    many = Estimate(np.ones(10**5), 0.1)
    assert np.mean(many).error == pytest.approx(0.1 / 10**2.5) and len(pickle.dumps(2 * many)) < 4e6
    for square in (lambda: many - np.mean(many), lambda: np.cumsum(many)):
        with pytest.raises(ParameterError, match="entries"):
            square()


def test_nothing_shares_memory_that_can_be_changed():
    values = np.array([1.0, 2.0])
    e, run = Estimate(values, 0.1), simulate_disks(Channel(5), 10**4)
    values[0], run.parameters["n"] = 99, 6
    assert (e.value[0], run.parameters["n"]) == (1, 5)
    for array in (e.value, e.error, pickle.loads(pickle.dumps(e)).value, run.history.durations):
        with pytest.raises(ValueError, match="read-only"):
            array *= 2
    assert (run.lyapunov - run.lyapunov).error == 0


def test_what_is_not_a_number_shows_and_does_not_win():
    with np.errstate(invalid="ignore"):
        assert str(np.log(Estimate(-0.01, 0.1))) == "nan"
    assert str(Estimate(1, np.nan)) == "1 ± nan"
    assert Estimate([1, np.nan, -2], 0.1).largest().value == -2


@pytest.mark.slow
def test_derived_errors_match_the_scatter_between_seeds():
    def derived(seed):
        run, other = (simulate_disks(Channel(12), 10**5, seed, threshold=t, store=False) for t in (0.2, 0.21))
        law = run.hops.fit()
        return [
            run.lyapunov * run.mean_free_time,
            law.beta - run.hops.fit(3).beta,
            law.alpha * 4**-law.beta,
            law(4),
            run.hops.rates()[2] - other.hops.rates()[2],
            run.mean_impact(hopping=True) - run.mean_impact(),
        ]

    found = Estimate.stack([derived(seed) for seed in range(60)])
    ratios = np.sqrt(np.mean(found.error**2, axis=0)) / found.value.std(axis=0, ddof=1)
    assert np.all((ratios > 0.7) & (ratios < 1.4)), ratios
