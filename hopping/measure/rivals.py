"""The peak and its best rival beyond a quarter of the system: their gap, and how fast it closes."""

import math
from collections.abc import Callable

import numpy as np

from ..machine.jit import kernel
from ..runs.replica import Arrays, Step

GAP_EDGES = 2.0 ** (np.arange(-40, 41) / 4)  # the upper edge of each bin; the last takes all that are left
HARMONICS = (1, 2, 4, 8)
_LOOKS = 3  # in each chunk of steps
_FAR = (math.pi / 2) ** 2 + 1e-9  # a squared angle: just over a quarter turn, whatever the rounding
_MOST_WAITING = 4096  # gaps are binned so many at a time

Look = Callable[[], tuple[np.ndarray, np.ndarray]]  # heights[site], and exp(2πi x / side) for [axis, site]


@kernel
def _mark_far_from_peak(heights: np.ndarray, angles: np.ndarray, far: np.ndarray) -> None:
    peak = 0
    for i in range(len(heights)):
        peak = i if heights[i] > heights[peak] else peak
    for i in range(len(heights)):
        squared = 0.0
        for axis in range(len(angles)):
            apart = abs(angles[axis, i] - angles[axis, peak])
            squared += min(apart, 2 * math.pi - apart) ** 2
        far[i] = squared > _FAR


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

    def __init__(self, look: Look, advance: Step, beat: int) -> None:
        self._look, self._advance, self._beat = look, advance, beat
        self._phases: np.ndarray | None = None
        self._waiting: list[tuple[float, float]] = []  # gaps before and after a beat
        self._sums = np.zeros((3, len(GAP_EDGES)))
        self._power = np.zeros(len(HARMONICS))
        self._spectra = 0

    def _locate(self, phases: np.ndarray) -> None:
        if phases is self._phases:  # particles move, and sites do not
            return
        self._phases, self._angles = phases, np.angle(phases)
        self._waves = np.exp(1j * np.outer(HARMONICS, self._angles[0])) / phases.shape[1]

    def _add_spectrum(self, heights: np.ndarray) -> None:
        if np.isfinite(heights).all():
            amplitudes = np.einsum("ij,j", self._waves, heights - heights.mean())
            self._power += np.abs(amplitudes) ** 2
            self._spectra += 1

    def _watch_a_beat(self, heights: np.ndarray) -> None:
        far = np.empty(len(heights), bool)
        _mark_far_from_peak(heights, self._angles, far)
        before = _gap(heights, far)
        self._advance(self._beat)
        later_heights, _ = self._look()
        self._waiting.append((before, _gap(later_heights, far)))

    def advance(self, count: int) -> None:
        looks = min(_LOOKS, count // self._beat)
        share = count // max(looks, 1)
        self._advance(count - looks * share)
        for turn in range(looks):
            self._advance(share - self._beat)
            heights, phases = self._look()
            self._locate(phases)
            if turn == 0:
                self._add_spectrum(heights)
            self._watch_a_beat(heights)
        if len(self._waiting) > _MOST_WAITING:
            self._count()

    def _count(self) -> None:
        gaps = np.reshape(self._waiting, (-1, 2))
        self._waiting = []
        before, after = gaps[np.isfinite(gaps).all(axis=1)].T
        bins = np.searchsorted(GAP_EDGES[:-1], before)
        looks, closed, crossed = self._sums
        looks += np.bincount(bins, minlength=len(looks))
        closed += np.bincount(bins, np.maximum(before - after, 0), len(looks))
        crossed += np.bincount(bins, after < 0, len(looks))

    def arrays(self) -> Arrays:
        """By the gap's bin: the looks, how far it closed in all, and how often it changed sign."""
        self._count()
        return {"gaps": self._sums, "harmonics": self._power / max(self._spectra, 1)}
