"""The law β = 1 + χ, measured in the same way for every system, and split in two by Rice's formula."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...measure.estimates import Estimate, linear, read_only
from ...measure.fits import fit_exponent, power_of
from ...measure.rates import ShortRunError
from ...measure.replicas import allowance
from ...measure.results import replicas_of
from ...measure.table import Table
from ...parameters import ListOf, Number, ParameterError
from .jumps import BEYOND_A_QUARTER, SurfaceRun, far_rates, jumps_of
from .watcher import GAP_EDGES, HARMONICS

_NEARLY_TIED = 0.3  # the share of the smallest system's gaps that count as near ties, at every size
_SIZES_NEEDED = 4  # two overlapping slopes, each through three
_SMALLEST = 16  # sites or particles; a size that is made up from below stays above this
_WIDE_GAP = 1.4  # steps in size; a gap that is wider has room for a size in its middle


class _NearTies(NamedTuple):
    """Of the gap between the peak and its rival."""

    density: float  # the probability density of a gap near 0
    closing: float  # how far such a gap closes in a beat
    crossings: float  # how often the gap changes sign in a beat


def _slope_weights(x: np.ndarray) -> np.ndarray:
    """The least-squares slope against x is the sum of these times y."""
    centred = x - x.mean()
    return centred / np.sum(centred**2)


def _one_more_size(sizes: list[int], dim: int) -> int:
    """In the widest gap between the sizes, if that is wide or nothing fits below them; otherwise below."""
    step = 2**0.5 if dim == 3 else 2  # in the side
    below = round(sizes[0] ** (1 / dim) / step) ** dim
    if len(sizes) == 1:
        return below
    ratios = np.divide(sizes[1:], sizes[:-1]) ** (1 / dim)
    widest = int(np.argmax(ratios))
    middle = round(float(sizes[widest] * sizes[widest + 1]) ** (0.5 / dim)) ** dim
    prefers_middle = ratios[widest] > step**_WIDE_GAP or below < _SMALLEST
    return middle if prefers_middle and middle not in sizes else below


class Law:
    """The exponents β and χ of one system, each with an error that has its drift with size in.

    An exponent is a slope against ln L through the three largest sizes. Its drift is how far it has yet to
    move, judged from the slope through the three sizes before the last, if corrections fall as 1/L. The error
    is the drift and the statistical error in quadrature.

    Parameters
    ----------
    runs : sequence of BoxRun, PeakRun, LatticeRun, ClockRun or GaussianRun
        Of one chaotic system, at four or more sizes L. If made with ``rivals=True``, they also give the two
        factors of the law.

    Examples
    --------
    >>> law = hopping.Law([hopping.simulate_surface(n, 10**5) for n in hopping.Law.sizes([128])])
    >>> print(f"{law.beta.value:.1f} {law.chi.value:.1f}")
    1.5 0.5
    """

    def __init__(self, runs: Sequence[SurfaceRun]) -> None:
        for run in runs:
            if not getattr(run, "chaotic", True):
                size = run.parameters["n"]
                raise ParameterError(f"the run of {size} sites shows no chaos; it is too short, or periodic")
        jumps = jumps_of(runs)
        sides = np.array([each.side for each in jumps])
        if len(set(sides)) < max(len(runs), _SIZES_NEEDED):
            raise ParameterError("runs must be of one chaotic system, at four or more different sizes")
        order = np.argsort(sides)
        self._runs = [replicas_of(runs[k]) for k in order]
        #: The systems' longest sides, in increasing order.
        self.sides = read_only(sides[order])
        #: The rate of jumps longer than L/4, at each size.
        self.rates = far_rates(jumps)[order]
        #: The longest wave's mean squared amplitude, at each size.
        self.waves = Estimate.stack([run.longest_wave for run in runs])[order]

    @staticmethod
    def sizes(given: Sequence[int], dim: int = 1) -> list[int]:
        """Make some sizes up to four: by filling wide gaps, and then from below.

        Parameters
        ----------
        given : sequence of int
            Numbers of sites or particles, each from 8 to 10⁹.
        dim : int
            The system's dimension: 1, 2 or 3.

        Returns
        -------
        list of int
            At least four, in increasing order.
        """
        found = sorted(set(ListOf(Number(int, 8, 1e9), distinct=False)("sizes", given)))
        dim = Number(int, 1, 3)("dim", dim)
        while len(found) < _SIZES_NEEDED:
            found = sorted([*found, _one_more_size(found, dim)])
        return found

    def slopes(self, quantity: Estimate) -> tuple[Estimate, Estimate]:
        """The exponent of any quantity, by the same method.

        Parameters
        ----------
        quantity : Estimate
            A positive value at each of the ``sides``.

        Returns
        -------
        slope : Estimate
            Of its logarithm against ln L.
        drift : Estimate
            How far that has yet to move. Both errors are statistical.
        """
        x = np.log(self.sides[-_SIZES_NEEDED:])
        y: Any = np.log(quantity[-_SIZES_NEEDED:])
        early = np.append(_slope_weights(x[:-1]), 0)
        late = np.append(0, _slope_weights(x[1:]))
        # A correction in 1/L adds so much to each slope. What is left of it follows from their difference.
        early_bias, late_bias = np.array([early, late]) @ np.exp(-x)
        weights = np.array([late, (late - early) * late_bias / (early_bias - late_bias)])
        slope, drift = linear(weights, y)
        return slope, drift

    def _exponent(self, quantity: Any) -> Estimate:
        slope, drift = self.slopes(quantity)
        return slope + allowance(drift.value, quantity.value)

    def _each(self, statistic: Callable[..., Any], *names: str, sizes: slice = slice(None)) -> Estimate:
        if any(name not in arrays for _, arrays in self._runs for name in names):
            raise ParameterError("rivals must be True in every run, for the factors of the law")
        runs = self._runs[sizes]
        return Estimate.stack(
            [each.jackknife(statistic, *(arrays[x] for x in names)) for each, arrays in runs]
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

    def _near_ties(self, statistic: Callable[..., float], *names: str) -> Estimate:
        """At each size, a statistic of the near ties, and of any other arrays that are named."""
        looks_within = self._each(lambda gaps: np.cumsum(gaps[0]), "gaps").value[0]  # of the smallest system
        last = int(np.searchsorted(looks_within, _NEARLY_TIED * looks_within[-1]))
        last = min(last, len(GAP_EDGES) - 2)  # the last bin has no upper edge
        near = slice(last + 1)
        for _, arrays in self._runs:
            tied_and_closed = arrays["gaps"][:, :2, near].sum(axis=2)
            if np.count_nonzero(tied_and_closed, axis=0).min() < 2:  # replicas; the jackknife leaves one out
                raise ShortRunError("the run is too short: it has too few near ties")

        def of_sums(gaps: np.ndarray, *others: np.ndarray) -> float:
            tied, closed, _ = gaps[:, near].sum(axis=1)
            looks, _, crossed = gaps.sum(axis=1)
            ties = _NearTies(tied / looks / GAP_EDGES[last], closed / tied, crossed / looks)
            return statistic(ties, *others)

        return self._each(of_sums, "gaps", *names)

    @property
    def ties(self) -> Estimate:
        """The part of the excess from near ties, whose density goes as L^(−χ − this)."""
        return -self._exponent(self._near_ties(lambda ties, wave: ties.density * np.sqrt(wave), "wave"))

    @property
    def closing(self) -> Estimate:
        """The part from the speed at which a near tie's gap closes, which goes as L^(−this)."""
        return -self._exponent(self._near_ties(lambda ties: ties.closing))

    @property
    def rice(self) -> Estimate:
        """At each size, the gap's changes of sign over the number that Rice's formula predicts."""
        return self._near_ties(lambda ties: ties.crossings / (ties.density * ties.closing))

    @property
    def local_chi(self) -> Estimate:
        """χ within the largest ring, from its harmonics 1 to 8, whose power falls as k^(−1 − 2χ)."""

        def chi(power: np.ndarray) -> float:
            _, exponent = fit_exponent(power_of(np.array(HARMONICS)), power)
            return (exponent - 1) / 2

        return self._each(chi, "harmonics", sizes=slice(-1, None))[0]

    def __repr__(self) -> str:
        rows = [("β", self.beta), ("χ", self.chi), ("β − 1 − χ", self.excess)]
        return repr(Table(["quantity", "value"], rows))
