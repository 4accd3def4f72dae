"""The four systems that the paper names, and Lorenz-96."""

import inspect
from collections.abc import Callable
from typing import Any

from ..parameters import Number, unknown
from .systems import Flow, Map


def logistic(n: int = 256, r: float = 4.0) -> Map:
    return Map(lambda x: sum(r * x[k] * (1 - x[k]) for k in (-1, 0, 1)) / 3, n)


def matrices(n: int = 256) -> Map:
    """A product of tridiagonal matrices with entries uniform in (−2, 2). The state stays at 0."""

    def rule(x: Any, noise_left: Any, noise: Any, noise_right: Any) -> Any:
        return sum((4 * entry[0] - 2) * x[k] for k, entry in enumerate((noise_left, noise, noise_right), -1))

    return Map(rule, n, start=0)


def oscillators(n: int = 256, dt: float = 0.05, energy: float = 10.0) -> Flow:
    """The Fermi–Pasta–Ulam chain, with potential r²/2 + r⁴/4 and about this energy for each site."""

    def rule(q: Any, p: Any) -> Any:
        right, left = q[1] - q[0], q[0] - q[-1]
        return p[0], right + right**3 - left - left**3

    # Uniform q and p within ±s have the energy s²/2 + 4s⁴/15.
    spread = (((0.25 + 16 * energy / 15) ** 0.5 - 0.5) * 15 / 8) ** 0.5
    return Flow(rule, n, dt, start=0, spread=spread, symplectic=True)


def kuramoto_sivashinsky(n: int = 256, dt: float | None = None, length: float | None = None) -> Flow:
    """u_t = −(u²/2)_x − u_xx − u_xxxx, by differences of fourth order. By default the spacing is 22/32."""
    h = 22 / 32 if length is None else length / Number(int, 1, 1e6)("n", n)

    def rule(u: Any) -> Any:
        first = (8 * (u[1] ** 2 - u[-1] ** 2) - (u[2] ** 2 - u[-2] ** 2)) / (24 * h)
        second = (16 * (u[1] + u[-1]) - (u[2] + u[-2]) - 30 * u[0]) / (12 * h**2)
        fourth = (56 * u[0] - 39 * (u[1] + u[-1]) + 12 * (u[2] + u[-2]) - (u[3] + u[-3])) / (6 * h**4)
        return -first - second - fourth

    # Runge–Kutta is stable up to dt = 0.104 h⁴. The mean of u is conserved, so it starts near 0.
    return Flow(rule, n, min(h**4 / 10, 0.1) if dt is None else dt, start=0, spread=0.01)


def lorenz96(n: int = 40, dt: float = 0.01, forcing: float = 8.0) -> Flow:
    return Flow(lambda x: (x[1] - x[-2]) * x[-1] - x[0] + forcing, n, dt)


EXAMPLES: dict[str, Callable[..., Map | Flow]] = {
    make.__name__.replace("_", "-"): make
    for make in (logistic, matrices, oscillators, kuramoto_sivashinsky, lorenz96)
}


def lattice_example(name: str, **settings: float) -> Map | Flow:
    """One of the systems that ship with the package. Each takes ``n``, and the flows take ``dt``.

    The names are ``"logistic"`` (with ``r``), ``"matrices"``, ``"oscillators"`` (``energy``),
    ``"kuramoto-sivashinsky"`` (``length``) and ``"lorenz96"`` (``forcing``).

    >>> hopping.lattice_example("oscillators", n=32).dimension
    64
    """
    if name not in EXAMPLES:
        raise unknown("system", str(name), EXAMPLES)
    for setting in settings.keys() - (known := inspect.signature(EXAMPLES[name]).parameters).keys():
        raise unknown(f"{name} setting", setting, known)
    size = Number(float, 1e-12, 1e12)
    return EXAMPLES[name](**{key: x if key == "n" else size(key, x) for key, x in settings.items()})
