"""Several Lyapunov exponents of one system, and what follows from them."""

import contextlib
from typing import Any

import numpy as np

from ..parameters import ParameterError
from ..runs.replica import Arrays
from .estimates import Estimate
from .history import block_stretch, in_step_error
from .rates import ShortRunError
from .results import Timed

_SIGMAS = 3  # an exponent, or a sum of them, is 0 unless it differs from that by so many of its errors
_ROUNDING = 1e-12  # per step; an exact 0 has no error to speak of


def _kaplan_yorke(exponents: Estimate, sums: Estimate) -> Estimate:
    """From exponents per step, in descending order, and the sums of the first one, two and so on."""
    margins = _SIGMAS * np.nan_to_num(sums.error) + _ROUNDING
    whole = int(np.logical_and.accumulate(sums.value >= -margins).sum())
    if whole in (0, len(sums)):
        return Estimate(whole, 0)
    left, following = sums[whole - 1], -exponents[whole]
    is_chaotic = sums.value[0] > margins[0]
    # With no chaos, one zero lies along the orbit. Any other may be a slow decay, which adds no dimension.
    if following.value < _SIGMAS * following.error or (whole > 1 and not is_chaotic):
        raise ShortRunError(
            "the run is too short for a dimension: it cannot tell a small exponent from 0, and so a cycle "
            "from a torus, or from weak chaos"
        )
    fraction = left / following
    return whole + (fraction if left.value > margins[whole - 1] else fraction - fraction.value)


class Spectrum(Timed):
    """The result of :func:`lyapunov_spectrum` or :func:`extreme_exponents`."""

    _title = "Lyapunov exponents"

    def __init__(self, parameters: dict[str, Any], arrays: Arrays, stationary: bool, last: int = 0) -> None:
        super().__init__(parameters, arrays, stationary)
        self._last = last  # the number of the system's last exponent, if that is among those computed

    def _order(self) -> np.ndarray | slice:
        return np.argsort(-block_stretch(self._arrays).sum(axis=(0, 1)), kind="stable")

    @property
    def exponents(self) -> Estimate:
        """The exponents in descending order, with shape ``(count,)``, per unit time or step of a map."""
        return self._exponents()

    @property
    def growth(self) -> Estimate:
        """The same per step or collision; for a gas, τλ. It is not the growth of a pile, ΣK per drop."""
        return self._exponents(per="steps")

    @property
    def entropy(self) -> Estimate:
        """The sum of the positive exponents found. Of all of them, it is the Kolmogorov–Sinai entropy."""
        stretch = self._stretch()
        is_positive = stretch.sum(axis=(0, 1)) > 0
        total = stretch[..., is_positive].sum(axis=2, keepdims=True)
        # A zero exponent that came out positive has been added in, and several may have.
        shared = self._shared_error(stretch)
        may_be_zero = is_positive & (stretch.sum(axis=1).mean(axis=0) < 2 * shared)
        unseen = np.maximum(self._shared_error(total), shared[may_be_zero].sum())
        return self._rates(total, unseen, np.sum(self._bias()[is_positive]))[0]

    @property
    def kaplan_yorke(self) -> Estimate:
        """The Kaplan–Yorke dimension, or how many exponents, with a fraction, have the sum 0.

        It raises ``ShortRunError`` if that hangs on an exponent which the run cannot tell from 0.
        """
        stretch = self._stretch()
        is_whole = stretch.shape[2] == self._last
        if not is_whole and (self._last or stretch.sum() >= 0):
            raise ParameterError("count must reach far enough for the exponents' sum to be negative")
        partial_sums = np.cumsum(stretch, axis=2)
        shared = self._shared_error(partial_sums)
        sums = self._rates(partial_sums, shared, np.cumsum(self._bias()), per="steps")
        return _kaplan_yorke(self.growth, sums)

    @property
    def pair_sums(self) -> Estimate:
        """The first exponent plus the last, the second plus the last but one, and so on; all ideally 0."""
        if not self._last:
            raise ParameterError("count must be left out for pair_sums, which need both ends of the spectrum")
        stretch = self._stretch()
        sums = (stretch + stretch[..., ::-1])[..., : stretch.shape[2] // 2]
        # What one vector of a pair gains by growing as a power of time, the other loses.
        return self._rates(sums, in_step_error(sums, self._arrays))

    def _rows(self) -> list[tuple[str, object]]:
        exponents = self.exponents
        numbers = [*range(1, len(exponents)), self._last or len(exponents)]
        rows: list[tuple[str, object]] = [(f"λ({k})", x) for k, x in zip(numbers, exponents, strict=True)]
        if self._last > 1:
            rows.append((f"λ(1) + λ({self._last})", self.pair_sums[0]))
        with contextlib.suppress(ParameterError, ShortRunError):
            rows.append(("Kaplan–Yorke dimension", self.kaplan_yorke))
        return rows
