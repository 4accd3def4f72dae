"""The law β = 1 + χ, measured in the same way for every system, and split in two by Rice's formula."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..parameters import ListOf, Number, ParameterError
from .estimates import Estimate, jackknife
from .jumps import BEYOND_A_QUARTER, SurfaceRun
from .rates import ShortRunError
from .rivals import GAP_EDGES, HARMONICS
from .table import Table

_NEARLY_TIED = 0.3  # the share of the smallest system's gaps that count as near ties, at every size


class Law:
    """β and χ from ``runs`` of one system at four or more sizes L, each with an error that has its drift in.

    An exponent is a slope against ln L through the three largest sizes. Its drift is how far it has yet to
    move, judged from the slope through the three sizes before the last, if corrections fall as 1/L. The
    error is the drift and the statistical error in quadrature. Runs made with ``rivals=True`` also give the
    two factors of the law.

    >>> law = hopping.Law([hopping.simulate_surface(n, 10**5) for n in hopping.Law.sizes([128])])
    >>> print(f"{law.beta.value:.1f} {law.chi.value:.1f}")
    1.5 0.5
    """

    def __init__(self, runs: Sequence[SurfaceRun]) -> None:
        jumps = [getattr(run, "jumps", None) for run in runs]
        sides = [found.side for found in jumps if found is not None]
        if len(set(sides)) < max(len(runs), 4):
            raise ParameterError("runs must be of one chaotic system, at four or more different sizes")
        order = np.argsort(sides)
        #: The systems' longest sides, in increasing order.
        self.sides, self._arrays = np.array(sides)[order], [vars(runs[k])["_arrays"] for k in order]
        #: The rate of jumps longer than L/4, at each size.
        self.rates = Estimate.stack([found.rate(found.side / 4) for found in jumps if found])[order]
        #: The longest wave's mean squared amplitude, at each size.
        self.waves = Estimate.stack([run.longest_wave for run in runs])[order]
        if not self.rates.value.all():
            raise ShortRunError("the run is too short: it has no jump longer than a quarter of the system")

    @staticmethod
    def sizes(given: Sequence[int], dim: int = 1) -> list[int]:
        """These numbers of sites or particles, made up to four: by filling wide gaps, and then from below."""
        found = sorted(set(ListOf(Number(int, 8, 1e9), distinct=False)("sizes", given)))
        step = 2**0.5 if Number(int, 1, 3)("dim", dim) == 3 else 2
        while len(found) < 4:
            ratios = [*np.divide(found[1:], found[:-1]) ** (1 / dim), 0]
            k, smaller = int(np.argmax(ratios)), round(found[0] ** (1 / dim) / step) ** dim
            middle = round(np.prod(found[k : k + 2], dtype=float) ** (0.5 / dim)) ** dim
            fill = (ratios[k] > step**1.4 or smaller < 16) and ratios[k] and middle not in found
            found = sorted([*found, middle if fill else smaller])
        return found

    def slopes(self, quantity: Estimate) -> tuple[Estimate, Estimate]:
        """The exponent of a quantity with a value at each size, and its drift; errors are statistical."""
        x, weights = np.log(self.sides[-4:]), np.zeros((2, 4))
        y: Any = np.log(quantity[-4:])
        for row, window in zip(weights, (slice(0, 3), slice(1, 4)), strict=True):
            row[window] = (centred := x[window] - x[window].mean()) / np.sum(centred**2)
        early, late = weights @ np.exp(-x)
        both = np.array([weights[1], (weights[1] - weights[0]) * late / (early - late)])
        slope, drift = Estimate(both @ y.value, np.sqrt(both**2 @ y.error**2))
        return slope, drift

    def _exponent(self, quantity: Any) -> Estimate:
        slope, drift = self.slopes(quantity)
        return Estimate(slope.value, np.hypot(slope.error, drift.value))

    def _each(self, statistic: Callable[..., Any], *names: str) -> Estimate:
        if any(name not in arrays for arrays in self._arrays for name in names):
            raise ParameterError("rivals must be True in every run, for the factors of the law")
        return Estimate.stack(
            [jackknife(statistic, *(arrays[name] for name in names)) for arrays in self._arrays]
        )

    @property
    def beta(self) -> Estimate:
        """β, from the rate of far jumps, which goes as L^(1 − β)."""
        return 1 - self._exponent(self.rates)

    @property
    def chi(self) -> Estimate:
        """χ, from the longest wave, whose amplitude goes as L^χ."""
        return self._exponent(np.sqrt(self.waves))

    @property
    def products(self) -> Estimate:
        """The rate times the wave's amplitude, at each size. The law says that it is constant."""

        def product(jumps: np.ndarray, steps: float, step_length: float, wave: float) -> float:
            return jumps[BEYOND_A_QUARTER].sum() / (steps * step_length) * np.sqrt(wave)

        return self._each(product, "jumps", "steps", "step_length", "wave")

    @property
    def excess(self) -> Estimate:
        """β − 1 − χ."""
        return -self._exponent(self.products)

    def _near_ties(self, statistic: Callable[..., Any], *names: str) -> Estimate:
        """Apply a statistic to the near ties' density, closing, and changes of sign for each look."""
        counts = self._each(lambda gaps: np.cumsum(gaps[0]), "gaps").value[0]
        last = min(int(np.searchsorted(counts, _NEARLY_TIED * counts[-1])), len(GAP_EDGES) - 2)
        if any(np.count_nonzero(arrays["gaps"][:, 0, : last + 1].sum(axis=1)) < 2 for arrays in self._arrays):
            raise ShortRunError("the run is too short: it has too few near ties")

        def of_sums(gaps: np.ndarray, *others: Any) -> Any:
            (tied, closed, _), (looks, _, crossed) = gaps[:, : last + 1].sum(axis=1), gaps.sum(axis=1)
            return statistic(tied / looks / GAP_EDGES[last], closed / tied, crossed / looks, *others)

        return self._each(of_sums, "gaps", *names)

    @property
    def ties(self) -> Estimate:
        """The part of the excess from near ties: their density goes as L^(−χ − this)."""
        return -self._exponent(self._near_ties(lambda density, _, __, wave: density * np.sqrt(wave), "wave"))

    @property
    def closing(self) -> Estimate:
        """The part from the speed at which a near tie's gap closes: that goes as L^(−this)."""
        return -self._exponent(self._near_ties(lambda _, speed, __: speed))

    @property
    def rice(self) -> Estimate:
        """At each size, the gap's changes of sign over the number that Rice's formula predicts."""
        return self._near_ties(lambda density, speed, crossed: crossed / (density * speed))

    @property
    def local_chi(self) -> Estimate:
        """χ within the largest ring, from its harmonics 1 to 8, whose power falls as k^(−1 − 2χ)."""
        return (
            -0.5
            - self._each(lambda power: np.polyfit(np.log(HARMONICS), np.log(power), 1)[0] / 2, "harmonics")[
                -1
            ]
        )

    def __repr__(self) -> str:
        return repr(
            Table(["quantity", "value"], [("β", self.beta), ("χ", self.chi), ("β − 1 − χ", self.excess)])
        )
