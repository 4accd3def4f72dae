"""The analytical hopping rate: Ω(h) from the nested sums, the sum rules, P̃∞ and Ψ."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .docstrings import shared_arguments
from .parameters import SIZE, Number

if TYPE_CHECKING:
    import sympy

    from .commands import Args, Menu, Output

DISTANCE, LONGEST, DELTA_K = Number(int, 2, 500), Number(int, 2, 1e7), Number(float, 1e-3, 1e3)


def omega(h: int) -> "sympy.Expr":
    """The polynomial Ω(h) in Υ, derived by carrying out the paper's h − 1 nested sums.

    After l sums, the weight of the profiles that end m + 1 below the top has the form Σ_r b_r C(m, r) Υ^m (1
    − Υ)^(r + 1 − l). The next sum, a geometric one, sends each b_r to b_(r+1), and Υ^s b_r to b_(r−s) for s =
    0 … r. The last leaves Ω = Σ_r b_r Υ^r, which is b_0 once more.

    Parameters
    ----------
    h : int
        The hop distance, from 2 to 500.

    Returns
    -------
    sympy.Expr
        A polynomial of degree h − 2 in the symbol ``Upsilon``.

    Examples
    --------
    >>> hopping.omega(4)
    Upsilon**2 + 3*Upsilon + 1
    """
    import sympy  # half a second, which the other commands do without

    polynomials, upsilon = sympy.ring("Upsilon", sympy.ZZ)
    weights = [polynomials.one]
    for _ in range(DISTANCE("h", h) - 1):
        summed, tail = [polynomials.zero, *weights], polynomials.zero
        for r in reversed(range(len(weights))):
            tail = weights[r] + upsilon * tail
            summed[r] = summed[r] + tail
        weights = summed
    return weights[0].as_expr()


def omega_coefficients(h: int) -> list[int]:
    """The coefficients of Ω(h), lowest power first.

    Parameters
    ----------
    h : int
        The hop distance, from 2 to 500.

    Returns
    -------
    list of int
        The h − 1 coefficients.

    Examples
    --------
    >>> hopping.omega_coefficients(5)
    [1, 6, 6, 1]
    """
    polynomial = omega(h).as_poly()  # None for a constant
    return [int(c) for c in reversed(polynomial.all_coeffs())] if polynomial else [1]


class StepLaw(NamedTuple):
    """Λ(k) = w exp(−eta |k|), and upsilon = exp(−2 eta). Call it with k for Λ(k)."""

    eta: float
    w: float
    upsilon: float

    def __call__(self, k: Any) -> np.ndarray:
        return self.w * np.exp(-self.eta * np.abs(k))


@shared_arguments
def step_law(delta_k: float = 2.0) -> StepLaw:
    """The constants η, W and Υ from the two sum rules: Λ sums to 1, and the mean size of k is ΔK.

    Parameters
    ----------
    {delta_k}

    Returns
    -------
    StepLaw
        Its ``eta``, ``w`` and ``upsilon``. Call it with k for Λ(k).

    Examples
    --------
    >>> law = hopping.step_law(2.0)
    >>> print(f"{law.eta:.3f} {law(0):.3f}")
    0.481 0.236
    """
    eta = math.asinh(1 / DELTA_K("delta_k", delta_k))
    return StepLaw(eta, math.tanh(eta / 2), math.exp(-2 * eta))


@shared_arguments
def p_infinity(h_max: int, delta_k: float = 2.0) -> np.ndarray:
    """P̃∞(h), indexed by h up to ``h_max``. The theory starts at h = 2; the first two entries are 0.

    It uses the three-term recurrence of the Ω(h), scaled so that nothing overflows. The wanted solution is
    the dominant one, so the recurrence is stable.

    Parameters
    ----------
    h_max : int
        The longest distance, from 2 to 10⁷.
    {delta_k}

    Returns
    -------
    ndarray
        With shape ``(h_max + 1,)``.

    Examples
    --------
    >>> hopping.p_infinity(10).shape
    (11,)
    """
    eta, w, upsilon = step_law(delta_k)
    ratio = 1 / (1 + math.exp(-eta)) ** 2  # W / (1 − Υ)
    first, second = ratio * (1 + upsilon), w**2
    p = [0.0, 0.0, w * upsilon * ratio]
    for h in range(3, LONGEST("h_max", h_max) + 1):
        p.append(((2 * h - 3) * first * p[-1] - (h - 3) * second * p[-2]) / h)
    return np.array(p)


@shared_arguments
def tail_amplitude(delta_k: float = 2.0) -> float:
    """The limit of h^(3/2) P̃∞(h).

    Parameters
    ----------
    {delta_k}

    Returns
    -------
    float
        The amplitude.

    Examples
    --------
    >>> print(f"{hopping.tail_amplitude():.4f}")
    0.0847
    """
    r = math.exp(-step_law(delta_k).eta)
    return (1 - r) * math.sqrt(r / math.pi) / 2


@shared_arguments
def p_ring(n: int, delta_k: float = 2.0, *, all_windings: bool = False) -> np.ndarray:
    """P̃_N(h), indexed by h up to n // 2: the paper's two terms P̃∞(h) + P̃∞(n − h), or the full sum.

    The first two entries are 0. The full sum is exact to h = 1e6, and uses the h^(−3/2) tail beyond.

    Parameters
    ----------
    {sites} {delta_k} {all_windings}

    Returns
    -------
    ndarray
        With shape ``(n // 2 + 1,)``.

    Examples
    --------
    >>> hopping.p_ring(50).shape
    (26,)
    """
    n = SIZE("n", n)
    windings = max(1, 10**6 // n) if all_windings else 1
    wrapped = p_infinity(windings * n, delta_k)[:-1].reshape(windings, n).sum(axis=0)
    if all_windings:
        from scipy.special import zeta

        wrapped += tail_amplitude(delta_k) * n**-1.5 * zeta(1.5, windings + np.arange(n) / n)
    h = np.arange(n // 2 + 1)
    return np.where(h >= 2, wrapped[h] + wrapped[-h], 0.0)


@shared_arguments
def psi(n: int, rate: float, pin: int = 5, delta_k: float = 2.0, *, all_windings: bool = False) -> np.ndarray:
    """The theory's curve Ψ(h): :func:`p_ring`, scaled to equal a measured rate at one distance.

    Parameters
    ----------
    {sites}
    rate : float
        The measured P(pin)/P(1).
    pin : int
        The distance at which the theory is scaled, from 2 to n // 2.
    {delta_k} {all_windings}

    Returns
    -------
    ndarray
        Indexed by h, with shape ``(n // 2 + 1,)``.

    Examples
    --------
    >>> print(f"{hopping.psi(50, rate=0.05, pin=5)[5]:.2f}")
    0.05
    """
    p = p_ring(n, delta_k, all_windings=all_windings)
    return p * (rate / p[Number(int, 2, len(p) - 1, why=", which is n // 2")("pin", pin)])


def _omega(args: "Args") -> "Output":
    coefficients = omega_coefficients(args.h)
    h = len(coefficients) + 1
    terms = [f"{c} Υ^{power}" if power > 1 else f"{c}" + " Υ" * power for power, c in enumerate(coefficients)]
    return f"Ω({h}) = " + " + ".join(terms), {"h": h, "coefficients": coefficients}


def add_commands(menu: "Menu") -> None:
    menu.command("omega", _omega, "the polynomial Ω(h)", {}).add_argument(
        "h", help="hop distance, from 2 to 500"
    )
