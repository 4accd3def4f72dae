"""What a user does with a single trajectory, of the channel or of the box."""

import copy
from typing import Protocol, Self

import numpy as np

from ..parameters import COUNT
from .snapshot import snapshot

_BELOW_ALL_DOUBLES = -2000  # a binary exponent that gives 0, and still fits in 32 bits


class _Path(Protocol):
    def advance(self, count: int) -> object: ...
    def reverse(self) -> None: ...
    def time(self) -> float: ...
    def velocities(self) -> np.ndarray: ...
    def log_norm(self) -> float: ...
    def log_amplitudes(self) -> np.ndarray: ...
    def parts(self) -> tuple[np.ndarray, np.ndarray]: ...  # rows (δq, δp), and their units as powers of 2


class Single:
    _gas: _Path

    def advance(self, count: int) -> Self:
        """Carry out some collisions.

        Parameters
        ----------
        count : int
            The number of collisions, from 0 to 10¹⁵.

        Returns
        -------
        Self
            The same gas, so that calls can be chained.
        """
        self._gas.advance(COUNT("count", count))
        return self

    def reverse(self) -> Self:
        """Turn every velocity round, and δp with it. The collisions then recur in the opposite order.

        Returns
        -------
        Self
            The same gas.
        """
        self._gas.reverse()
        return self

    def copy(self) -> Self:
        """An independent gas in the same state.

        Returns
        -------
        Self
            The copy.
        """
        return copy.deepcopy(self)

    @snapshot
    def time(self) -> float:
        """The time since the start."""
        return self._gas.time()

    @snapshot
    def velocities(self) -> np.ndarray:
        """A row for each particle."""
        return self._gas.velocities()

    @snapshot
    def tangent(self) -> np.ndarray:
        """The tangent vector at unit length, with a row (δq, δp) for each particle."""
        parts, scales = self._gas.parts()
        relative_scales = np.maximum(scales - scales.max(), _BELOW_ALL_DOUBLES)
        vector = np.ldexp(parts, relative_scales[:, None])
        return vector / np.linalg.norm(vector)

    @snapshot
    def log_norm(self) -> float:
        """The logarithm of the tangent vector's length, never renormalised."""
        return self._gas.log_norm()

    @snapshot
    def log_amplitudes(self) -> np.ndarray:
        """The logarithm of each particle's amplitude, relative to the largest; shape ``(n,)``."""
        values = self._gas.log_amplitudes()
        return values - values.max()

    @snapshot
    def gamma(self) -> np.ndarray:
        """Each particle's share γ_j of the squared tangent vector; shape ``(n,)``."""
        weights = np.exp(2 * self.log_amplitudes)
        return weights / weights.sum()
