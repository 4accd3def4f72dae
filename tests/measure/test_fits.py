import pickle

import numpy as np
import pytest
from scipy.optimize import curve_fit

from hopping import Estimate, ParameterError, fit, fit_line, simulate_bricks

X = np.arange(1.0, 9)


def decay(x, size, rate):
    return size * np.exp(-rate * x)


def noisy(seed, errors=0.01 * X):
    return Estimate(np.random.default_rng(seed).normal(decay(X, 3, 0.2), errors), errors)


def test_independent_points_give_what_scipy_does():
    y = noisy(1)
    found = fit(decay, X, y)
    best, covariance = curve_fit(decay, X, y.value, sigma=y.error, absolute_sigma=True)
    np.testing.assert_allclose(found.parameters.value, best, rtol=1e-6)
    np.testing.assert_allclose(found.parameters.error, np.sqrt(np.diag(covariance)), rtol=1e-5)
    assert found.chi2 == pytest.approx(np.sum(((decay(X, *best) - y.value) / y.error) ** 2))
    assert (found.dof, found.misses) == (6, False) and "rate" in str(found) and "misses" not in str(found)
    assert found.curve(4).error == pytest.approx(decay(4, *found.parameters).error)
    assert (pickle.loads(pickle.dumps(found))(X) - found(X)).error.max() == 0


def test_points_that_move_together_keep_chi2_and_the_errors_true():
    def fitted(seed):
        together = Estimate(np.random.default_rng([seed, 1]).normal(1, 0.05), 0.05)
        return fit(decay, X, noisy(seed) * together)

    fits = [fitted(seed) for seed in range(200)]
    parameters = Estimate.stack([each.parameters for each in fits])
    np.testing.assert_allclose(parameters.error.mean(axis=0), parameters.value.std(axis=0), rtol=0.15)
    assert np.mean([each.chi2 for each in fits]) == pytest.approx(6, rel=0.15)


def test_a_miss_is_said_and_widens_the_errors():
    y = Estimate([0, 1.6, 2], 0.05)
    line, found = fit_line([0, 1, 2], y), fit(lambda x, a, b: a + b * x, [0, 1, 2], y)
    for each, slope in ((line, line[1]), (found, found.parameters[1])):
        assert (each.chi2, each.dof, each.misses) == (pytest.approx(96), 1, True) and "misses" in str(each)
        assert slope.error == pytest.approx(0.05 * (96 / 2) ** 0.5)


def test_the_papers_fit_says_how_far_it_misses():
    hops = simulate_bricks(50, 10**7).hops
    law = hops.fit()
    assert law.dof == 22 and law.chi2 > 100 and "misses" in str(law)
    assert law(3).error < law.alpha.error / 3


@pytest.mark.parametrize(("first", "step"), [(1e8, 1), (0, 1e-20)])
def test_a_line_does_not_depend_on_the_size_of_x(first, step):
    _, slope = fit_line(first + step * np.arange(3), Estimate([0, 1, 2], 0.1))
    assert (slope.value * step, slope.error * step) == pytest.approx((1, 0.1 / 2**0.5))


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        (decay, Estimate(X, [0, *X[1:]]), r"leave out y\[0\]"),
        (decay, noisy(1)[1:], "one for each"),
        (lambda x, a, b: a * b * x, noisy(1), "do not fix every parameter"),
        (lambda x, a: np.log(a - x), noisy(1), "not finite at the start"),
        (lambda x, *a: a[0] * x, noisy(1), "start"),
    ],
)
def test_what_cannot_be_fitted_is_refused(model, y, message):
    with pytest.raises(ParameterError, match=message):
        fit(model, X, y)
