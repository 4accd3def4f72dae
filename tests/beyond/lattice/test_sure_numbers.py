"""Numbers that would look sure, and be wrong."""

import numpy as np
import pytest
from conftest import agrees

from hopping import Flow, Map, ParameterError, ShortRunError, lyapunov_spectrum

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]


def chua(x, y, z):
    return 9 * (y - 2 / 7 * x + 1.5 / 7 * (abs(x + 1) - abs(x - 1))), x - y + z, -100 / 7 * y


def double_pendulum(a, b, p, q, g=9.81 / 0.25):
    d, below = a - b, 3 - np.cos(2 * (a - b))
    upper = -3 * g * np.sin(a) - g * np.sin(a - 2 * b) - 2 * np.sin(d) * (q * q + p * p * np.cos(d))
    lower = 2 * np.sin(d) * (2 * p * p + 2 * g * np.cos(a) + q * q * np.cos(d))
    return p, q, upper / below, lower / below


def jerk(x, y, z):
    return y, z, -0.8 * (z + y + x - np.tanh(10 * x))


@pytest.mark.parametrize(
    ("rule", "options", "steps"),
    [
        (chua, {"start": [1, 1, 1], "spread": 0.1}, 10**4),
        (jerk, {"start": [30, 0, 0]}, 10**4),
        (jerk, {"start": [30, 0, 0]}, 10**6),
    ],
)
def test_an_orbit_that_flies_to_infinity_is_refused(rule, options, steps):
    with pytest.raises(ParameterError, match="escapes"):
        lyapunov_spectrum(Flow(rule, **options), steps)


@pytest.mark.parametrize(
    ("rule", "exact"), [(lambda x: -100 * x, -100), (lambda x, v: (v, -2500 * x - 0.2 * v), -0.1)]
)
def test_a_flow_finds_its_step_and_the_rest_is_in_the_error(rule, exact):
    found = lyapunov_spectrum(Flow(rule), 10**6)
    assert found.parameters["dt"] < 0.01
    assert agrees(found.exponents, exact, sigmas=2)
    assert np.mean(found.exponents.value) == pytest.approx(exact, rel=0.01)


def test_a_given_step_that_is_nearly_too_long_shows_in_the_error():
    (exponent,) = lyapunov_spectrum(Flow(lambda x: -100 * x, dt=0.01), 10**5).exponents
    assert 1 < abs(exponent.value + 100) < exponent.error < 3


def test_a_step_that_drains_the_energy_is_shortened():
    found = lyapunov_spectrum(Flow(double_pendulum, start=[3, 3, 0, 0]), 10**6, count=1)
    assert agrees(found.exponents, 2.03) and found.exponents.error < 0.1
    with pytest.raises(ParameterError, match="drains"):
        lyapunov_spectrum(Flow(double_pendulum, dt=0.01, start=[3, 3, 0, 0]), 10**5)


def test_a_random_start_that_escapes_slowly_is_drawn_again():
    exponents = lyapunov_spectrum(Flow(chua), 4 * 10**6).exponents.value
    np.testing.assert_allclose(exponents, [0.327, 0, -2.52], atol=0.015)


def test_a_fixed_point_has_no_dimension_however_slowly_it_attracts():
    assert lyapunov_spectrum(Flow(lambda x, v: (v, -0.01 * x - 5 * v)), 10**6).kaplan_yorke.value == 0


def test_a_limit_cycles_dimension_is_one_or_is_not_given():
    assert agrees(lyapunov_spectrum(Flow(lambda x, v: (v, (1 - x * x) * v - x)), 10**5).kaplan_yorke, 1)
    doubling = lyapunov_spectrum(Flow(lambda x, y, z: (-y - z, x + 0.2 * y, 0.2 + z * (x - 3.8))), 10**6)
    with pytest.raises(ShortRunError, match="dimension"):
        _ = doubling.kaplan_yorke
    assert "dimension" not in str(doubling)


def test_a_rule_that_would_compile_for_minutes_or_has_no_number_of_arguments_is_refused():
    def nested(x):
        for _ in range(3000):
            x = np.sin(x)
        return x

    with pytest.raises(ParameterError, match="5,000"):
        lyapunov_spectrum(Map(nested), 100)
    with pytest.raises(ParameterError, match="lambda"):
        Map(lambda *angles: angles)
