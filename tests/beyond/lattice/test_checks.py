"""A run gives the right exponent, or says why it cannot."""

import math
import re

import numpy as np
import pytest
from conftest import agrees

from hopping import (
    Flow,
    Map,
    ParameterError,
    RunWarning,
    lyapunov_spectrum,
    lyapunov_vectors,
    roughness,
    simulate_lattice,
    vector_history,
)

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error")]


def van_der_pol(dt):
    return Flow(lambda x, v: (v, 80 * (1 - x * x) * v - x), dt=dt)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (lambda x, y, z: (10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z), [0.906, 0, -14.57]),
        (lambda x, y, z: (-y - z, x + 0.1 * y, 0.1 + z * (x - 14)), [0.073, 0, -13.88]),
    ],
    ids=["Lorenz", "Rössler"],
)
def test_contracting_flows_get_their_whole_spectrum(rule, expected):
    found = lyapunov_spectrum(Flow(rule), 4 * 10**6)
    np.testing.assert_allclose(found.exponents.value, expected, atol=0.006, rtol=0.005)
    assert found.kaplan_yorke.value == pytest.approx(2 - expected[0] / expected[2], abs=0.002)


def test_a_driven_flow_has_no_exponent_for_its_time():
    duffing = Flow(lambda x, v, t: (v, x - x**3 - 0.3 * v + 0.5 * np.cos(1.2 * t)))
    first, second = lyapunov_spectrum(duffing, 10**6).exponents.value
    assert first > 0.05 and first + second == pytest.approx(-0.3, abs=1e-6)


def test_a_jump_in_a_flow_is_refused_and_a_kink_is_not():
    jerk = Flow(lambda x, v, a: (v, a, np.sign(x) - x - v - 0.5 * a), start=[0, 1, 0])
    with pytest.raises(ParameterError, match="jump of 2 in the rate of field 3"):
        lyapunov_spectrum(jerk, 10**6)
    for look in (lambda: jerk.history(3), lambda: roughness(jerk, [10])):
        with pytest.raises(ParameterError, match="jump of 2"):
            look()
    kinked = Flow(lambda x, v, a: (v, a, np.where(x > 0, x, -x) - 1 - v - 0.6 * a), start=[0, 0, 0])
    assert lyapunov_spectrum(kinked, 10**6).exponents.value.sum() == pytest.approx(-0.6, abs=1e-4)


def test_a_start_at_zero_is_shifted_and_one_meant_exactly_gets_no_error_bar():
    def rule(x):
        return (x[1] - x[-2]) * x[-1] - x + 8

    assert simulate_lattice(Flow(rule, 40, start=0), 10**6).lyapunov.value == pytest.approx(1.68, abs=0.05)
    with pytest.warns(RunWarning, match="replicas all follow one"):
        pinned = simulate_lattice(Flow(rule, 40, start=0, spread=0), 10**5)
    assert np.isnan(pinned.lyapunov.error) and not pinned.chaotic


def test_a_map_that_runs_out_of_bits():
    run = simulate_lattice(Map(lambda x: np.where(x < 0.5, 2 * x, 4 * x % 1)), 10**6)
    assert run.lyapunov.value == pytest.approx(1.5 * math.log(2), abs=0.003)


def test_too_long_a_step_is_refused_with_one_that_would_do_also_from_the_store():
    for _ in range(2):
        with pytest.raises(ParameterError, match="dt = 0.01 is too long") as refusal:
            simulate_lattice(van_der_pol(0.01), 10**6)
    better = float(re.search(r"dt = (\S+) would do", str(refusal.value))[1])
    assert simulate_lattice(van_der_pol(better), 10**6).parameters["dt"] == better
    assert abs(simulate_lattice(van_der_pol(0.001), 10**7).lyapunov.value) < 0.01


def test_a_constant_for_each_site():
    r = np.array([2.5, 2.8, 2.9])
    found = lyapunov_spectrum(Map(lambda x: r * x * (1 - x)), 10**5).exponents.value
    np.testing.assert_allclose(found, np.log(r - 2)[::-1], atol=1e-6)


@pytest.mark.parametrize(
    ("rule", "top"),
    [
        (lambda x, y: (-x + y, -2 * y), -1),
        (lambda x, y: (1 + x * x * y - 4 * x, 3 * x - x * x * y), 0),
        (lambda v, w: (v - v**3 / 3 - w + 0.5, 0.08 * (v + 0.7 - 0.8 * w)), 0),
    ],
    ids=["fixed point", "Brusselator", "FitzHugh–Nagumo"],
)
def test_no_false_alarm(rule, top):
    found = lyapunov_spectrum(Flow(rule), 10**6)
    assert found.cautions == [] and found.exponents.value[0] == pytest.approx(top, abs=0.005)


def test_a_start_that_escapes_is_drawn_again_and_counted():
    henon = Map(lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x))
    for run in (lyapunov_spectrum(henon, 10**5), simulate_lattice(henon, 10**5)):
        assert agrees(run.history.running[-1, 0], 0.4192)
        assert run.escaped > 0 and f"{run.escaped} random starts escaped" in str(run)
    assert sum(vector_history(henon, 5, seed=seed).escaped for seed in range(20)) > 0
    assert all(np.isfinite(henon.history(5, seed=seed)[0]).all() for seed in range(20))
    with pytest.raises(ParameterError, match="escapes"):
        lyapunov_spectrum(Map(lambda x: 5 * x * (1 - x)), 1000)


def test_a_lost_vector_is_explained():
    unlike = Flow(lambda x, y, z: (10 * (y - x), x * (28 - z / 1e13) - y, x * y * 1e13 - 8 / 3 * z))
    with pytest.raises(ParameterError, match="rescale"):
        lyapunov_spectrum(unlike, 10**5)
    with pytest.raises(ParameterError, match="largest exponent of −∞"):
        lyapunov_vectors(Map(lambda x: 2 * x * (1 - x)), 10**4)
