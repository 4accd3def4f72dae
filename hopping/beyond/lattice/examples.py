"""The four systems that the paper names, and Lorenz-96."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ...parameters import Number, unknown
from .systems import Flow, Map


def logistic(n: int = 256, r: float = 4.0) -> Map:
    return Map(lambda x: sum(r * x[k] * (1 - x[k]) for k in (-1, 0, 1)) / 3, n)


def matrices(n: int = 256) -> Map:
    """A product of tridiagonal matrices with entries uniform in (−2, 2). The state stays at 0."""

    def rule(x: Any, noise_left: Any, noise: Any, noise_right: Any) -> Any:
        entries = {-1: noise_left, 0: noise, 1: noise_right}
        return sum((4 * entry[0] - 2) * x[k] for k, entry in entries.items())

    return Map(rule, n, start=0)


def _chain(q: Any, p: Any) -> Any:
    right, left = q[1] - q[0], q[0] - q[-1]
    return p[0], right + right**3 - left - left**3


class _Oscillators(Flow):
    """Every replica starts with the same energy and no momentum. The exponents depend on the first."""

    def __init__(self, n: int, dt: float, energy: float) -> None:
        super().__init__(_chain, n, dt, start=0, spread=energy**0.5, symplectic=True)

    def first_state(self, rng: np.random.Generator) -> np.ndarray:
        q, p = super().first_state(rng)
        if self.n == 1:  # it has no spring
            return np.array([q, p])
        p -= p.mean()
        stretches = q - np.roll(q, 1)
        # Scaling the state by s makes a site's energy a s² + b s⁴.
        a, b = np.mean(p**2 + stretches**2) / 2, np.mean(stretches**4) / 4
        energy = (self.spread or 0) ** 2
        return np.array([q, p]) * np.sqrt(2 * energy / (a + np.sqrt(a * a + 4 * b * energy)))


def oscillators(n: int = 256, dt: float = 0.05, energy: float = 10.0) -> Flow:
    """The Fermi–Pasta–Ulam chain, with potential r²/2 + r⁴/4 and this energy for each site."""
    return _Oscillators(n, dt, energy)


def kuramoto_sivashinsky(n: int = 256, dt: float | None = None, length: float | None = None) -> Flow:
    """u_t = −(u²/2)_x − u_xx − u_xxxx, by differences of fourth order. By default the spacing is 22/32."""
    h = 22 / 32 if length is None else length / Number(int, 1, 1e6)("n", n)

    # The weights of the sites at a distance of 0, 1, 2 and 3, in −u_xx − u_xxxx.
    second, fourth = np.array([-30, 16, -1, 0]) / (12 * h**2), np.array([56, -39, 12, -1]) / (6 * h**4)
    weights = (-second - fourth).tolist()

    def rule(u: Any) -> Any:
        linear = sum((weights[k] * (u[k] + u[-k]) for k in (1, 2, 3)), start=weights[0] * u[0])
        return linear - (8 * (u[1] ** 2 - u[-1] ** 2) - (u[2] ** 2 - u[-2] ** 2)) * (1 / (24 * h))

    # Runge–Kutta is stable up to dt = 0.104 h⁴. The mean of u is conserved, so it starts near 0.
    return Flow(rule, n, min(h**4 / 10, 0.1) if dt is None else dt, start=0, spread=0.01)


def lorenz96(n: int = 40, dt: float | None = None, forcing: float = 8.0) -> Flow:
    return Flow(lambda x: (x[1] - x[-2]) * x[-1] - x[0] + forcing, n, dt)


EXAMPLES: dict[str, Callable[..., Map | Flow]] = {
    "logistic": logistic,
    "matrices": matrices,
    "oscillators": oscillators,
    "kuramoto-sivashinsky": kuramoto_sivashinsky,
    "lorenz96": lorenz96,
}


def lattice_example(name: str, **settings: float) -> Map | Flow:
    """One of the systems that ship with the package.

    Parameters
    ----------
    name : {"logistic", "matrices", "oscillators", "kuramoto-sivashinsky", "lorenz96"}
        Which system.
    **settings : float
        Each takes ``n``, and the flows take ``dt``. The logistic maps also take ``r``, the oscillators the
        ``energy`` of a site, Kuramoto–Sivashinsky its ring's ``length``, and Lorenz-96 its ``forcing``. All
        are above 0.

    Returns
    -------
    Map or Flow
        The system.

    Examples
    --------
    >>> hopping.lattice_example("oscillators", n=32).dimension
    64
    """
    if name not in EXAMPLES:
        raise unknown("system", str(name), EXAMPLES)
    known = inspect.signature(EXAMPLES[name]).parameters
    checked = {}
    for setting, value in settings.items():
        if setting not in known:
            raise unknown(f"{name} setting", setting, known)
        checked[setting] = value if setting == "n" else Number(float, 1e-12, 1e12)(setting, value)
    return EXAMPLES[name](**checked)
