import math

import numpy as np
import pytest
import sympy

import hopping

U = hopping.omega(3) - 1

PAPER = {
    2: 1,
    3: 1 + U,
    4: 1 + 3 * U + U**2,
    5: (1 + U) * (1 + 5 * U + U**2),
    6: 1 + 10 * U + 20 * U**2 + 10 * U**3 + U**4,
    7: (1 + U) * (1 + 14 * U + 36 * U**2 + 14 * U**3 + U**4),
}


@pytest.mark.parametrize("h", PAPER)
def test_omega_matches_the_paper(h):
    assert sympy.expand(hopping.omega(h) - PAPER[h]) == 0


@pytest.mark.parametrize("h", [12, 60])
def test_omega_is_narayana(h):
    assert hopping.omega_coefficients(h) == [
        math.comb(h - 1, k) * math.comb(h - 1, k + 1) // (h - 1) for k in range(h - 1)
    ]


@pytest.mark.parametrize("delta_k", [0.3, 2, 5])
def test_against_a_numerical_sum_over_profiles(delta_k):
    law, depth = hopping.step_law(delta_k), np.arange(1, 600)
    weights, p = law(depth), hopping.p_infinity(25, delta_k)
    for h in range(2, 26):
        total = weights @ law(depth)
        assert p[h] == pytest.approx(total, rel=1e-10)
        omega = float(hopping.omega(h).subs(U, law.upsilon))
        assert law.w**h * law.upsilon / (1 - law.upsilon) ** (h - 1) * omega == pytest.approx(
            total, rel=1e-10
        )
        weights = law(depth[:, None] - depth) @ weights


@pytest.mark.parametrize("delta_k", [0.01, 2, 30])
def test_sum_rules(delta_k):
    k, law = np.arange(-3000, 3001), hopping.step_law(delta_k)
    assert law(k).sum() == pytest.approx(1)
    assert np.abs(k) @ law(k) == pytest.approx(delta_k)


@pytest.mark.parametrize("delta_k", [0.5, 2, 8])
def test_tail_is_reached_stably(delta_k):
    assert hopping.p_infinity(10**6, delta_k)[-1] * 1e9 == pytest.approx(
        hopping.tail_amplitude(delta_k), rel=1e-5
    )


def test_ring_sums():
    p = hopping.p_infinity(100_000)
    assert hopping.p_ring(50)[7] == pytest.approx(p[7] + p[43])
    # The windings beyond the 2000th add the integral of the tail.
    rest = 2 * hopping.tail_amplitude() * 2 / 50 / math.sqrt(100_000)
    assert hopping.p_ring(50, all_windings=True)[7] == pytest.approx(
        p[7::50].sum() + p[43::50].sum() + rest, rel=1e-6
    )
    assert hopping.psi(50, 0.05)[5] == pytest.approx(0.05)
