"""The exponent of the moves on a ring, measured in several ways. Hops and jumps are treated alike.

Both are put in bins of x = h/N. A whole distance h is spread from h − 1/2 to h + 1/2.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import quad

from ...measure.estimates import Estimate
from ...measure.fits import fit_exponent, fit_line
from ...measure.rates import HopCounts, ShortRunError
from ..surfaces.jumps import Jumps

# How the two ways round a ring may combine.
FORMS: dict[str, Callable[[float, float], float]] = {
    "product": lambda x, beta: (x * (1 - x)) ** -beta,
    "sum": lambda x, beta: x**-beta + (1 - x) ** -beta,
}
_HALF_OCTAVES = 2.0 ** (-np.arange(60, 1, -1) / 2)  # up to 1/2
_ROUNDING = 1e-9
_SHORTEST = 4  # sites; below that, spreading a whole distance bends the slope


def binned(form: str, beta: float, edges: np.ndarray) -> np.ndarray:
    """A form's weight in each bin."""
    return np.array([quad(FORMS[form], low, high, args=beta)[0] for low, high in pairwise(edges)])


class Moves:
    """The hops or the jumps of one ring."""

    def __init__(self, counted: HopCounts | Jumps) -> None:
        self.counted = counted
        if isinstance(counted, HopCounts):
            self.n, self.far_rate = counted.n, counted.long_rate()
            self._limits = np.append(counted.distances - 0.5, counted.n // 2 + 0.5)
        else:
            self.n, self.far_rate = round(counted.side), counted.rate(counted.side / 4)
            self._limits = counted.edges

    def edges(self, shortest: float = _SHORTEST, longest: float = 0.5) -> np.ndarray:
        """Half an octave apart, as shares of the ring: from a number of sites, up to a share."""
        is_long_enough = shortest - _ROUNDING <= _HALF_OCTAVES * self.n
        return _HALF_OCTAVES[is_long_enough & (longest + _ROUNDING >= _HALF_OCTAVES)]

    def _statistic(self, edges: np.ndarray, function: Callable[[np.ndarray], Any]) -> Estimate:
        """A function of the rates in the bins, each over the rate of far moves."""
        cuts = np.where(edges < 0.5, edges * self.n, np.inf)

        def of_rates(rates: np.ndarray) -> Any:
            if isinstance(self.counted, HopCounts) and self.n % 2 == 0:
                rates = np.append(rates[:-1], rates[-1] / 2)  # the two ways to the far side are one
            below = np.append(0, np.cumsum(rates))
            far = below[-1] - np.interp(self.n / 4, self._limits, below)
            in_bins = np.diff(np.interp(cuts, self._limits, below))
            if not (far and in_bins.all()):
                raise ShortRunError(f"the run is too short: the ring of {self.n} has too few long moves")
            return function(in_bins / far)

        return self.counted.statistic(of_rates)

    def rates(self, edges: np.ndarray) -> Estimate:
        """The moves in each bin, for every N steps."""
        return self._statistic(edges, np.asarray) * self.far_rate

    def exponent(self, form: str, edges: np.ndarray | None = None) -> Estimate:
        """That with which a form fits the bins; by default those from a sixteenth to a quarter."""
        bins = self.edges(self.n / 16, 0.25) if edges is None else edges
        return self._statistic(bins, lambda rates: fit_exponent(lambda b: binned(form, b, bins), rates)[1])

    def local_slopes(self) -> tuple[np.ndarray, Estimate]:
        """Distances an octave apart, and the exponent of the sum from the octave below each to that above."""
        octaves = self.edges()[::-2][::-1]
        slopes = [self.exponent("sum", octaves[k : k + 3]) for k in range(len(octaves) - 2)]
        return octaves[1:-1] * self.n, Estimate.stack(slopes)


def exponent_between(rings: Sequence[Moves]) -> Estimate:
    """From the far rates, which go as N^(1 − β). The error is statistical."""
    rates = Estimate.stack([ring.far_rate for ring in rings])
    return 1 - fit_line(np.log([ring.n for ring in rings]), np.log(rates))[1]


def over_form(
    rings: Sequence[Moves], form: str, within: float, between: float
) -> tuple[list[np.ndarray], list[Estimate]]:
    """Ring by ring: the bins' middles, and the rates over a form. Their geometric mean is 1."""
    middles, ratios = [], []
    for ring in rings:
        edges = ring.edges()
        middles.append(np.sqrt(edges[1:] * edges[:-1]))
        ratios.append(ring.rates(edges) * ring.n ** (between - 1) / binned(form, within, edges))
    level = np.exp(np.mean(np.log(np.concatenate([ratio.value for ratio in ratios]))))
    return middles, [ratio / level for ratio in ratios]
