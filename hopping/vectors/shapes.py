"""How wide each vector is, and how its peak jumps, summed over the films of one trajectory."""

import numpy as np

from ..measure.jumps import BINS, jump_bins
from ..runs.replica import Arrays
from .carrier import Carrier, Film

_LEAST_SHARE = 1e-300  # keeps the logarithm of an empty site finite


class Shapes:
    def __init__(self, carrier: Carrier, count: int) -> None:
        self._carrier = carrier
        self._samples = 0
        self._entropy = np.zeros(count)
        self._jumps = np.zeros((count, BINS), int)
        self._latest_peaks: np.ndarray | None = None

    def see(self, film: Film) -> None:
        squares = np.square(film.vectors)[:, self._carrier.sites]  # [sample, part, site, vector]
        gamma = np.maximum(squares.sum(axis=1), _LEAST_SHARE)
        self._entropy -= np.einsum("ijk,ijk->k", gamma, np.log(gamma))
        self._samples += len(squares)
        self._count_jumps(film, peaks=self._carrier.levels(squares).argmax(axis=1))

    def _count_jumps(self, film: Film, peaks: np.ndarray) -> None:
        first = peaks[0] if self._latest_peaks is None else self._latest_peaks
        earlier = np.vstack([first, peaks[:-1]])
        self._latest_peaks = peaks[-1]
        sample, vector = np.nonzero(peaks != earlier)
        lengths = self._carrier.distances(film, sample, earlier[sample, vector], peaks[sample, vector])
        is_jump = lengths > 0
        bins = jump_bins(lengths[is_jump], self._carrier.side, seen=self._jumps.sum())
        np.add.at(self._jumps, (vector[is_jump], bins), 1)

    def arrays(self) -> Arrays:
        return {"entropy": self._entropy / self._samples, "jumps": self._jumps, "side": self._carrier.side}
