"""The brick accumulation model: bricks two sites wide fall on a ring and never overlap."""

from typing import Any, Self

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import zeros
from ..measure.hops import OTHER, new_tally
from ..measure.listing import Move, list_hops, pieces
from ..measure.snapshot import snapshot
from ..parameters import COUNT, SIZE, Number, ParameterError, generator
from . import drops

NOISE = Number(float, 0, 0.1)
_REBASE_AT = 1e4  # layers; a higher pile is lowered, to keep the noise's digits


class Heap:
    """A pile with its counts, and no checks."""

    chunk = 1 << 22

    def __init__(self, n: int, rng: np.random.Generator, noise: float = 0.0) -> None:
        self.n, self.noise, self._rng = n, noise, rng
        self._floor = 0  # whole layers taken out of the heights
        self.state, self._supply = drops.flat_state(n), drops.new_supply(rng, noise)

    def _rebase(self) -> None:
        if self.noise and self.state.top["height"][0] > _REBASE_AT:
            layers = int(self.state.top["height"][0])
            self.state.heights[:] -= layers
            self.state.top["height"] -= layers
            self._floor += layers

    def drop(self, sites: np.ndarray, skip: np.ndarray | None = None, hops: bool = True) -> np.ndarray:
        thickness, moves = np.empty(0), np.zeros(len(sites) if hops else 0, np.int64)
        if self.noise or skip is not None:
            thickness = 1 + self.noise * self._rng.uniform(-1, 1, len(sites))
            if skip is not None:
                thickness[skip] = 0
        drops.drop(self.state, np.ascontiguousarray(sites, np.int32), thickness, moves)
        self._rebase()
        return moves

    def _rain(self, count: int, counted: bool) -> None:
        chunk = min(self.chunk, int(_REBASE_AT * self.n)) if self.noise else self.chunk
        for start in range(0, count, chunk):
            drops.rain(self.state, self._supply, min(chunk, count - start), counted)
            self._rebase()

    def advance(self, count: int) -> None:
        self._rain(count, counted=True)

    def moves(self, count: int) -> np.ndarray:
        """Make random drops, and return the move of the top at each."""
        moves = zeros(count, Move)
        drops.list_moves(self.state, self._supply, new_tally(self.n), moves)
        self._rebase()
        return moves

    def grow(self, count: int) -> None:
        """The same drops as `advance`, but uncounted. The top's shape is unknown until the top next rises."""
        self._rain(count, counted=self.noise > 0)
        if not self.noise:
            self.state.top[0] = self.state.heights.max(), self.n, OTHER, 0, 0

    def pairs(self, count: int) -> np.ndarray:
        """The sites of some further random drops, which are not made."""
        return (self._rng.integers(self.n, size=(count, 1)) + [0, 1]) % self.n

    def heights(self) -> np.ndarray:
        return self.state.heights + self._floor


@shared_arguments
class Pile:
    """A single pile of bricks, starting flat. For averages use :func:`simulate_bricks`.

    Parameters
    ----------
    {sites} {generator} {noise}

    Examples
    --------
    >>> pile = hopping.Pile(n=5)
    >>> hops = pile.drop([0, 1])
    >>> pile.heights.tolist()
    [1.0, 2.0, 2.0, 0.0, 0.0]
    """

    def __init__(self, n: int, seed: int | np.random.Generator = 1, *, noise: float = 0.0) -> None:
        self._heap = Heap(SIZE("n", n), generator(seed), NOISE("noise", noise))

    @snapshot
    def n(self) -> int:
        """The number of sites."""
        return self._heap.n

    @snapshot
    def noise(self) -> float:
        """The spread of the bricks' thickness."""
        return self._heap.noise

    def advance(self, count: int) -> Self:
        """Drop bricks at random.

        Parameters
        ----------
        count : int
            The number of bricks, from 0 to 10¹⁵.

        Returns
        -------
        Self
            The same pile, so that calls can be chained.
        """
        self._heap.advance(COUNT("count", count))
        return self

    def drop(self, sites: Any, skip: Any = None) -> np.ndarray:
        """Drop bricks on the given sites.

        Parameters
        ----------
        sites : int or array_like
            For each brick in turn, the left of its two sites; from 0 to n − 1.
        skip : array_like of bool, optional
            For each, whether it counts as a step but adds no brick.

        Returns
        -------
        ndarray
            The hop of the top at each drop, in sites.
        """
        sites = np.atleast_1d(sites)
        stray = sites.size and (sites.dtype.kind not in "iu" or sites.min() < 0 or sites.max() >= self.n)
        if stray or sites.ndim != 1:
            raise ParameterError(f"sites must be a list of whole numbers from 0 to {self.n - 1}")
        if skip is not None:
            skip = np.asarray(skip, bool)
            if skip.shape != sites.shape:
                raise ParameterError(f"skip must have one entry for each of the {len(sites)} sites")
        return self._heap.drop(np.array(sites, np.int64), skip)

    def hops(self, count: int) -> np.ndarray:
        """Drop bricks at random, and list the hops of the top.

        Parameters
        ----------
        count : int
            The number of bricks, from 0 to 10⁸.

        Returns
        -------
        ndarray
            The same table as :meth:`Gas.hops` gives, without ``time``.
        """
        return list_hops(self.n, ((self._heap.moves(steps), None) for steps in pieces(count)))

    @snapshot
    def heights(self) -> np.ndarray:
        """The height K_j at each site."""
        return self._heap.heights()

    @snapshot
    def top_sites(self) -> np.ndarray:
        """The sites of greatest height, which are the model's localized region."""
        return np.flatnonzero(self._heap.state.heights == self._heap.state.heights.max())
