"""Jumps of the vector's peak, counted by length, in any system and any dimension."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...machine.jit import inline, kernel
from ...measure.estimates import Estimate, read_only
from ...measure.fits import fit_exponent, fit_line, power_of
from ...measure.rates import ShortRunError
from ...measure.replicas import Replicas
from ...measure.results import Result
from ...parameters import Number, ParameterError
from ...runs.replica import Arrays, Schedule, Step
from .watcher import Watcher, start_watching, stop_watching

BINS, _PER_OCTAVE = 128, 4  # the last bin ends at the system's longest side
BEYOND_A_QUARTER = slice(BINS - 2 * _PER_OCTAVE, BINS)
_GOLDEN = 0.6180339887498949  # its multiples fill the unit interval most evenly
_LENGTH = Number(float, 1e-300, 1e300)


@inline
def count_jump(counts: np.ndarray, length: float, side: float) -> None:
    place = BINS + _PER_OCTAVE * math.log2(length / side)
    counts[int(min(max(place, 0), BINS - 1))] += 1


@inline
def _spread(length: float, earlier_jumps: int) -> float:
    """A length on a lattice, moved within ±1/2, so that bins narrower than the spacing fill evenly."""
    return length + (earlier_jumps * _GOLDEN) % 1.0 - 0.5


@inline
def count_lattice_jump(counts: np.ndarray, start: int, end: int, side: int, dim: int) -> None:
    squared = 0
    for _ in range(dim):
        apart = abs(start % side - end % side)
        squared += min(apart, side - apart) ** 2
        start //= side
        end //= side
    count_jump(counts, _spread(math.sqrt(squared), counts[BINS]), side)
    counts[BINS] += 1  # an extra entry, with the total


@kernel
def count_jumps(counts: np.ndarray, rows: np.ndarray, lengths: np.ndarray, side: float, spread: bool) -> None:
    """Into counts[row, bin], for each length above 0. If `spread`, the lengths are taken as on a lattice."""
    seen = counts.sum()
    for k in range(len(lengths)):
        if lengths[k] > 0:
            count_jump(counts[rows[k]], _spread(lengths[k], seen) if spread else lengths[k], side)
            seen += 1


class Jumps:
    """The jumps of the peak. Lengths are in radii or sites, and ``side`` is the system's longest side.

    Rates are per N collisions or drops, per step of a map, or per unit time of a flow.
    """

    def __init__(self, counts: np.ndarray, duration: np.ndarray, side: float, replicas: Replicas) -> None:
        self.side, self._replicas = side, replicas
        self._counts, self._duration = counts[:, :BINS], duration
        self._edges = side * 2.0 ** (np.arange(-BINS, 1) / _PER_OCTAVE)
        seen = np.flatnonzero(self._counts.sum(axis=0))
        self._first = int(seen[0]) if len(seen) else BINS
        self._end = int(seen[-1]) + 1 if len(seen) else BINS

    @property
    def edges(self) -> np.ndarray:
        """The lengths between the bins, four to an octave."""
        return read_only(self._edges[self._first : self._end + 1])

    @property
    def counts(self) -> np.ndarray:
        """The number of jumps in each bin."""
        return self._counts.sum(axis=0)[self._first : self._end]

    def _statistic(self, function: Callable[[np.ndarray], Any]) -> Estimate:
        sums = self._counts, self._duration
        return self._replicas.jackknife(lambda counts, duration: function(counts / duration), *sums)

    def statistic(self, function: Callable[[np.ndarray], Any]) -> Estimate:
        """Any function of the rates of jumps, with its standard error.

        Parameters
        ----------
        function : callable
            It takes the rate in each bin between the :attr:`edges`, and returns a number or an array.

        Returns
        -------
        Estimate
            Its value, with a jackknife error.
        """
        return self._statistic(lambda rates: function(rates[self._first : self._end]))

    def _edge(self, name: str, length: float) -> int:
        """The number of the edge that is nearest to a length."""
        octaves_away = np.abs(np.log2(self._edges / _LENGTH(name, length)))
        return int(np.argmin(octaves_away))

    def rate(self, beyond: float | None = None) -> Estimate:
        """The rate of all jumps, or of those beyond a length.

        Parameters
        ----------
        beyond : float, optional
            A length in radii or sites. The nearest of the :attr:`edges` is used.

        Returns
        -------
        Estimate
            Jumps in a unit of time.
        """
        first = 0 if beyond is None else self._edge("beyond", beyond)
        return self._statistic(lambda rates: rates[first:].sum())

    def density(self) -> tuple[np.ndarray, Estimate]:
        """How the jumps are spread over lengths.

        Returns
        -------
        lengths : ndarray
            Up to half the side, half an octave apart.
        rates : Estimate
            The rate per unit length at each. It is not divided by the area of the shell.
        """
        bins = np.arange(self._first // 2 * 2, BINS - _PER_OCTAVE, 2)
        low, high = self._edges[bins], self._edges[bins + 2]
        density = self._statistic(lambda rates: (rates[bins] + rates[bins + 1]) / (high - low))
        return np.sqrt(low * high), density

    def exponent(self, shortest: float, longest: float) -> Estimate:
        """The exponent β of a rate ∝ length^(−β), by least squares in its logarithm.

        Parameters
        ----------
        shortest, longest : float
            The lengths between which to fit, in radii or sites; at least half an octave apart.

        Returns
        -------
        Estimate
            The exponent β.
        """
        bins = np.arange(self._edge("shortest", shortest), self._edge("longest", longest))
        if len(bins) < 2:
            raise ParameterError(f"shortest and longest must be half an octave apart, within {self.side:g}")
        if np.count_nonzero(self._counts[:, bins], axis=0).min() < 2:
            raise ShortRunError("the run is too short to fit: it has too few jumps of some lengths")

        def beta(rates: np.ndarray) -> float:
            _, exponent = fit_exponent(power_of(self._edges[bins]), rates[bins])
            return 1 + exponent  # a bin's width is in proportion to its length

        return self._statistic(beta)

    def __repr__(self) -> str:
        return f"{self.counts.sum():,} jumps, at a rate of {self.rate()}"


def measure_surfaces(
    jumps: np.ndarray, watchers: list[Watcher], advance: Step, chunk: int, schedule: Schedule
) -> Arrays:
    """Take the measured steps, with a kernel that counts into `jumps` and serves the watchers.

    Each watcher has a surface of its own, and those share the steps evenly.
    """
    for watcher in watchers:
        start_watching(watcher, max(1, schedule.steps // len(watchers)))
    arrays = schedule.halves(advance, chunk, jumps=jumps)
    return arrays | {"jumps": jumps.copy()} | stop_watching(watchers)


class SurfaceRun(Result):
    """A result that has jumps. Its arrays say how long the system's side is, and how long a step lasts."""

    def _jumps(self, counts: np.ndarray, steps: np.ndarray) -> Jumps:
        side = float(self._arrays["side"][0])
        return Jumps(counts, steps * self._arrays["step_length"], side, self._replicas)

    @property
    def jumps(self) -> Jumps | None:
        """The jumps of the peak."""
        return self._jumps(self._arrays["jumps"], self._arrays["steps"])

    def halves(self) -> tuple[Jumps, Jumps]:
        """The jumps of the first and second half of each replica, as a check of stationarity.

        Returns
        -------
        early : Jumps
            Of the first halves.
        late : Jumps
            Of the second. For an exponent's halves, see ``history.halves()``.
        """
        early, steps = self._arrays["early_jumps"], self._arrays["steps"]
        late = self._arrays["jumps"] - early
        return self._jumps(early, np.maximum(steps // 2, 1)), self._jumps(late, steps - steps // 2)

    @property
    def squared_width(self) -> Estimate:
        """W², the variance of the heights or log amplitudes across the system, averaged over time."""
        return self._jackknife(np.asarray, self._arrays["width"])

    @property
    def longest_wave(self) -> Estimate:
        """The mean squared amplitude of the heights' longest wave. Unlike W², it ignores local noise."""
        return self._jackknife(np.asarray, self._arrays["wave"])

    def _rows(self) -> list[tuple[str, object]]:
        return [("squared width W²", self.squared_width), ("peak", self.jumps)]


def jumps_of(runs: Sequence[SurfaceRun]) -> list[Jumps]:
    """Each run's jumps, or none at all if any run lacks them."""
    found = [run.jumps if isinstance(run, SurfaceRun) else None for run in runs]
    jumps = [each for each in found if each is not None]
    return jumps if len(jumps) == len(runs) else []


def far_rates(jumps: Sequence[Jumps]) -> Estimate:
    """For each run, the rate of jumps longer than a quarter of its side."""
    rates = Estimate.stack([each.rate(each.side / 4) for each in jumps])
    if not rates.value.all():
        raise ShortRunError("the run is too short: it has no jump longer than a quarter of the system")
    return rates


def scaling_exponents(runs: Sequence[SurfaceRun]) -> tuple[Estimate, Estimate]:
    """The exponents β and χ, from runs of one system at two or more sizes L.

    The rate of jumps longer than L/4 goes as L^(1 − β), and the longest wave's squared amplitude as L^(2χ).
    The errors are statistical only; :class:`Law` adds the drift with size.

    Parameters
    ----------
    runs : sequence of BoxRun, PeakRun, LatticeRun, ClockRun or GaussianRun
        Of one chaotic system, at two or more sizes.

    Returns
    -------
    beta : Estimate
        The exponent of the jumps.
    chi : Estimate
        The roughness exponent.

    Examples
    --------
    >>> runs = [hopping.simulate_clocks(n, 10**7, dim=1, noise=0.1) for n in (32, 128)]
    >>> print(f"{hopping.scaling_exponents(runs)[0].value:.1f}")
    1.5
    """
    jumps = jumps_of(runs)
    if len({each.side for each in jumps}) < 2:
        raise ParameterError("runs must be of a chaotic box, lattice or clock model, at two or more sizes")
    sizes = np.log([each.side for each in jumps])
    waves = Estimate.stack([run.longest_wave for run in runs])
    _, rate_slope = fit_line(sizes, np.log(far_rates(jumps)))
    _, wave_slope = fit_line(sizes, np.log(waves))
    return 1 - rate_slope, wave_slope / 2
