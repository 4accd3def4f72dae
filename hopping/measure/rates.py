"""Hop histograms, the rates P(h)/P(1), and the periodic power law fitted to them."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..parameters import Number, ParameterError
from .estimates import Estimate, ShortRunError
from .fits import Misfit, curve_of, fit_exponent, misfit, slopes_of
from .hops import CASES
from .replicas import Replicas
from .results import Result

_WINDINGS = np.arange(-2, 3)  # of the ring, as in the paper's fit
_RATES_SHOWN = 7
_MOST_UNCLASSIFIED = 0.5  # share of the transitions
_FEWEST_POINTS = 3  # a law with two parameters passes through any two


def unclassified(cases: np.ndarray) -> list[str]:
    """A caution, if the hops describe only the lesser part of a run. It takes cases[replica, case]."""
    share = cases[:, -1].sum() / max(cases.sum(), 1)
    if share <= _MOST_UNCLASSIFIED:
        return []
    return [
        f"{share:.0%} of the transitions fit none of the paper's cases, and are in no bin of the hop rates; "
        "raise d or n, or change threshold"
    ]


def periodic_power_law(h: ArrayLike, n: int, alpha: float, beta: float) -> np.ndarray:
    """α h^(−β) summed over the five nearest windings of the ring, as fitted in Table I."""
    distances = np.abs(np.add.outer(np.asarray(h, float), n * _WINDINGS))
    return alpha * np.sum(distances**-beta, axis=-1)


def fit_power_law(h: np.ndarray, rates: np.ndarray, n: int) -> tuple[float, float]:
    """α and β of :func:`periodic_power_law`, by least squares in log P."""
    return fit_exponent(lambda beta: periodic_power_law(h, n, 1.0, beta), rates)


class HopCounts:
    """The classified transitions of a run on ``n`` sites."""

    def __init__(self, hops: np.ndarray, cases: np.ndarray, replicas: Replicas) -> None:
        self._jackknife = replicas.jackknife
        self.n: int = hops.shape[1]
        self._cases, self._hops = cases, hops.copy()  # _hops[replica, h mod n]
        self._hops[:, 0] = cases[:, :-1].sum(axis=1) - hops.sum(axis=1)

    @property
    def distances(self) -> np.ndarray:
        """The hop lengths 0 … n // 2, which are also the indices of :meth:`rates`."""
        return np.arange(self.n // 2 + 1)

    @property
    def counts(self) -> dict[int, int]:
        """The number of hops of each signed distance. For even n, ±n/2 is one bin, listed as +n/2."""
        total = self._hops.sum(axis=0)
        return {h: int(total[h]) for h in range(-((self.n - 1) // 2), self.n // 2 + 1)}

    @property
    def cases(self) -> dict[str, int]:
        """The number of transitions in each case of Appendix A, and in none."""
        return dict(zip(CASES, self._cases.sum(axis=0).tolist(), strict=True))

    @property
    def unclassified(self) -> int:
        """The number of transitions that fit no case. They are in no bin of the histogram."""
        return self.cases["unclassified"]

    def frequencies(self) -> dict[str, Estimate]:
        """The share of all transitions in each case.

        Returns
        -------
        dict of Estimate
            By the names in ``CASES``.
        """
        shares = self._jackknife(lambda cases: cases / cases.sum(), self._cases)
        return dict(zip(CASES, shares, strict=True))

    def asymmetry(self) -> Estimate:
        """Hops to the right minus hops to the left, over their sum; zero by reflection symmetry.

        Returns
        -------
        Estimate
            From −1 to 1.
        """
        h = np.arange(1, (self.n + 1) // 2)
        self._require_unit_hops()
        right, left = self._hops[:, h].sum(axis=1), self._hops[:, -h].sum(axis=1)
        return self._jackknife(lambda right, left: (right - left) / (right + left), right, left)

    def _folded(self) -> np.ndarray:
        """[replica, |h|]. Adding index h to index −h leaves the bins 0 and n/2 whole."""
        return self._hops[:, self.distances] + self._hops[:, -self.distances]

    @property
    def seen(self) -> np.ndarray:
        """For each of the :attr:`distances`, whether two replicas saw it, so that its rate has an error."""
        return np.count_nonzero(self._folded(), axis=0) >= 2

    def _require_unit_hops(self) -> None:
        if self.seen[1]:
            return
        for cause in unclassified(self._cases):
            raise ShortRunError(cause)
        raise ShortRunError("the run is too short for P(h)/P(1): it has too few hops of length 1")

    def statistic(self, function: Callable[[np.ndarray], Any]) -> Estimate:
        """Any function of the hop rates, with its standard error.

        Parameters
        ----------
        function : callable
            It takes the array P(h)/P(1) for h = 0 … n // 2, and returns a number or an array.

        Returns
        -------
        Estimate
            Its value, with a jackknife error.
        """
        self._require_unit_hops()
        return self._jackknife(lambda counts: function(counts / counts[1]), self._folded())

    def rates(self) -> Estimate:
        """P(h)/P(1) for h = 0 … n // 2, the two signs averaged.

        Returns
        -------
        Estimate
            With shape ``(n // 2 + 1,)``.
        """
        return self.statistic(lambda rates: rates)

    def long_rate(self) -> Estimate:
        """The number of hops longer than n/4, for every n transitions. It goes as n^(1 − β).

        Returns
        -------
        Estimate
            The rate.
        """
        size = np.minimum(np.arange(self.n), self.n - np.arange(self.n))
        longer = self._hops @ np.clip(size + 0.5 - self.n / 4, 0, 1)  # a bin that holds n/4 counts in part
        return self._jackknife(np.divide, longer, self._cases.sum(axis=1)) * self.n

    def fit(self, fit_from: int = 2, fit_to: int | None = None) -> "PowerLaw":
        """Fit the periodic power law of Table I, by least squares in log P.

        All distances count equally, as in the paper, and the errors are statistical alone. The result says
        how far the law misses. Distances that were not :attr:`seen` are left out, and three must remain.

        Parameters
        ----------
        fit_from : int
            The shortest hop in the fit, from 1.
        fit_to : int, optional
            The longest, up to n // 2, which is the default.

        Returns
        -------
        PowerLaw
            Its ``alpha`` and ``beta``.
        """
        last = self.n // 2 if fit_to is None else Number(int, 2, 5e5)("fit_to", fit_to)
        h = np.arange(Number(int, 1, 5e5)("fit_from", fit_from), last + 1)
        if len(h) < _FEWEST_POINTS or last > self.n // 2:
            raise ParameterError(
                f"fit_from and fit_to must span three or more distances from 1 to n // 2 = {self.n // 2}; "
                f"got {fit_from} and {last}"
            )
        self._require_unit_hops()
        fitted = h[self.seen[h]]
        if len(fitted) < _FEWEST_POINTS:
            raise ShortRunError("the run is too short to fit: it has hops of fewer than three lengths")
        alpha, beta = self.statistic(lambda rates: fit_power_law(fitted, rates[fitted], self.n))
        law, best = _law_on(self.n), np.array([alpha.value, beta.value])
        found = misfit(self.rates()[fitted], law(fitted, *best), slopes_of(law, fitted, best, np.abs(best)))
        return PowerLaw(self.n, alpha, beta, len(h) - len(fitted), chi2=found.chi2, dof=found.dof)


def _law_on(n: int) -> Callable[..., np.ndarray]:
    return lambda h, alpha, beta: periodic_power_law(h, n, alpha, beta)


@dataclass(frozen=True, repr=False)
class PowerLaw(Misfit):
    """A fit of P(h)/P(1) to α h^(−β), wrapped round the ring. Call it with h for the curve and its error."""

    n: int
    alpha: Estimate
    beta: Estimate
    #: How many distances had too few hops to be fitted.
    left_out: int = 0

    def __call__(self, h: ArrayLike) -> Estimate:
        return curve_of(_law_on(self.n), h, Estimate.stack([self.alpha, self.beta]))

    def __repr__(self) -> str:
        text = f"α = {self.alpha}, β = {self.beta} on a ring of {self.n}; {self.verdict()}"
        return f"{text}, so both depend on the range that is fitted" if self.misses else text


class HopRun(Result):
    @property
    def hops(self) -> HopCounts:
        """The hop histogram."""
        return HopCounts(self._arrays["hops"], self._arrays["cases"], self._replicas)

    @property
    def beta(self) -> Estimate:
        """The paper's exponent β, from ``hops.fit()``."""
        return self.hops.fit().beta

    def halves(self) -> tuple[HopCounts, HopCounts]:
        """The histograms of the first and second half of each replica, as a check of stationarity.

        Returns
        -------
        early : HopCounts
            Of the first halves.
        late : HopCounts
            Of the second. For an exponent's halves, see ``history.halves()``.
        """
        hops, cases = self._arrays["hops"], self._arrays["cases"]
        early_hops, early_cases = self._arrays["early_hops"], self._arrays["early_cases"]
        early = HopCounts(early_hops, early_cases, self._replicas)
        return early, HopCounts(hops - early_hops, cases - early_cases, self._replicas)

    def _rows(self) -> list[tuple[str, object]]:
        hops = self.hops
        rows: list[tuple[str, object]] = [("unclassified, %", 100 * hops.frequencies()["unclassified"])]
        try:
            shown = hops.statistic(lambda rates: rates[:_RATES_SHOWN])
        except ShortRunError as error:
            return [*rows, ("hop rates", str(error))]
        rows += [(f"P({h})/P(1)", rate) for h, rate in enumerate(shown) if h != 1]
        with contextlib.suppress(ParameterError, ShortRunError):  # a small ring or a short run has no fit
            rows.append(("exponent β", self.beta))
        return rows
