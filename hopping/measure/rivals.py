"""The peak and its best rival beyond a quarter of the system: their gap, and how fast it closes."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..machine.jit import kernel
from ..runs.replica import Arrays, Step

GAP_EDGES = 2.0 ** (np.arange(-40, 41) / 4)  # the upper edge of each bin; the last takes all that are left
HARMONICS = (1, 2, 4, 8)
_LOOKS = 3  # in each chunk of steps


@kernel
def _mark(heights: np.ndarray, angles: np.ndarray, far: np.ndarray) -> None:
    peak = 0
    for i in range(len(heights)):
        peak = i if heights[i] > heights[peak] else peak
    for i in range(len(heights)):
        squared = 0.0
        for axis in range(len(angles)):
            apart = abs(angles[axis, i] - angles[axis, peak])
            squared += min(apart, 2 * math.pi - apart) ** 2
        far[i] = squared > (math.pi / 2) ** 2 + 1e-9


@kernel
def _gap(heights: np.ndarray, far: np.ndarray) -> float:
    near = beyond = -math.inf
    for i in range(len(heights)):
        if far[i]:
            beyond = max(beyond, heights[i])
        else:
            near = max(near, heights[i])
    return near - beyond


class Rivals:
    """Wraps `advance`, to look at the gap now and then, and again one `beat` of steps later."""

    def __init__(self, look: Callable[[], Any], advance: Step, beat: int) -> None:
        self._look, self._advance, self._beat, self._phases = look, advance, beat, None
        self._gaps, self._power, self._spectra = list[tuple[float, float]](), np.zeros(len(HARMONICS)), 0
        self._sums = np.zeros((3, len(GAP_EDGES)))

    def advance(self, count: int) -> None:
        looks = min(_LOOKS, count // self._beat)
        self._advance(count - looks * (share := count // max(looks, 1)))
        for turn in range(looks):
            self._advance(share - self._beat)
            heights, phases = self._look()
            if phases is not self._phases:  # particles move, and sites do not
                self._phases, self._angles, self._far = phases, np.angle(phases), np.empty(len(heights), bool)
                self._waves = np.exp(1j * np.outer(HARMONICS, self._angles[0])) / len(heights)
            if not turn and np.isfinite(heights).all():
                self._power += np.abs(np.einsum("ij,j", self._waves, heights - heights.mean())) ** 2
                self._spectra += 1
            _mark(heights, self._angles, self._far)
            before = _gap(heights, self._far)
            self._advance(self._beat)
            self._gaps.append((before, _gap(self._look()[0], self._far)))
        if len(self._gaps) > 4096:
            self._count()

    def _count(self) -> None:
        gaps, self._gaps = np.reshape(self._gaps, (-1, 2)), []
        before, after = gaps[np.isfinite(gaps).all(axis=1)].T
        bins = np.searchsorted(GAP_EDGES[:-1], before)
        for row, weights in zip(self._sums, (None, np.maximum(before - after, 0), after < 0), strict=True):
            row += np.bincount(bins, weights, len(row))

    def arrays(self) -> Arrays:
        """By the gap's bin: the looks, how far it closed in all, and how often it changed sign."""
        self._count()
        return {"gaps": self._sums, "harmonics": self._power / max(self._spectra, 1)}
