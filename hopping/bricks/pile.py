"""The brick accumulation model: bricks two sites wide fall on a ring and never overlap."""

from typing import Any, NamedTuple, Self

import numpy as np

from ..docstrings import shared_arguments
from ..machine.draws import new_counter, pick_sites
from ..machine.jit import Record, Rows, inline, kernel, zeros
from ..measure.hops import OTHER, PAIR, TWO_PAIRS, Tally, new_tally, tally
from ..measure.snapshot import snapshot
from ..parameters import COUNT, SIZE, Number, ParameterError, generator

NOISE = Number(float, 0, 0.1)
_CHUNK = 1 << 15  # drops per kernel call: the random numbers stay in cache
_BLOCK = 512  # drops per pass: their heights stay in the first-level cache
MAX_STEP = 128  # height differences are counted up to ±MAX_STEP; the end bins take the tails


class _Top(Record):
    """The highest bricks cannot touch each other's sites, so the localized region is a list of pairs."""

    height: float
    bricks: int
    kind: int
    first: int
    second: int


class _State(NamedTuple):
    heights: np.ndarray
    top: Rows[_Top]
    counts: Tally
    steps: np.ndarray  # counts of the height difference under each brick
    under: np.ndarray  # for each drop of a block: that difference,
    landed: np.ndarray  # and the height reached
    listed: np.ndarray


@inline
def _stack(state: _State, sites: np.ndarray, thickness: np.ndarray) -> int:
    """Raise the heights, and list the drops that reach the top. Returns how many do.

    Four short loops without a branch are nearly twice as fast as one with.
    """
    heights, _, _, steps, under, landed, listed = state
    for i in range(len(sites)):
        j, k = np.uint64(sites[i]), np.uint64(sites[i] + 1 if sites[i] + 1 < len(heights) else 0)
        left, right, added = heights[j], heights[k], thickness[i] if len(thickness) else 1.0
        under[i], landed[i] = right - left, -np.inf
        if added != 0:
            heights[j] = heights[k] = landed[i] = max(left, right) + added
    # The site is random, so the step under each new brick is a fair sample of Λ(k).
    for i in range(len(sites)):
        listed[i] = np.int32(min(max(under[i] + (MAX_STEP + 0.5), 0.0), 2.0 * MAX_STEP))
    for i in range(len(sites)):
        steps[np.uint32(listed[i])] += 1
    level, count = state.top[0].height, 0
    for i in range(len(sites)):
        listed[np.uint64(count)] = i
        count, level = count + (landed[i] >= level), level if level > landed[i] else landed[i]
    return count


@kernel
def _drop(state: _State, sites: np.ndarray, thickness: np.ndarray, moves: np.ndarray) -> None:
    """Drop a brick on each of `sites`. `thickness` and the output `moves` are used unless empty."""
    top, cases, n, counted = state.top[0], state.counts.cases, len(state.heights), 0
    for start in range(0, len(sites), _BLOCK):
        for k in range(_stack(state, sites[start : start + _BLOCK], thickness[start : start + _BLOCK])):
            i, height = start + state.listed[k], state.landed[np.uint32(state.listed[k])]
            old, j = (top.kind, top.first, top.second), sites[np.uint64(i)]
            cases[np.uint64(top.kind)] += i - counted
            if height > top.height:
                top.height, top.bricks, top.kind, top.first, top.second = height, 1, PAIR, j, 0
            else:
                top.bricks += 1
                top.kind = TWO_PAIRS if top.bricks == 2 and n > 4 else OTHER
                top.first, top.second = min(top.first, j), max(top.first, j)
            (_, hop), counted = tally(old, (top.kind, top.first, top.second), state.counts), i + 1
            if len(moves):
                moves[i] = hop
    cases[top.kind] += len(sites) - counted


@kernel
def _raise_only(heights: np.ndarray, sites: np.ndarray) -> None:
    """Drop plain bricks without counting anything, which is three times as fast."""
    for i in range(len(sites)):
        j, k = np.uint64(sites[i]), np.uint64(sites[i] + 1 if sites[i] + 1 < len(heights) else 0)
        heights[j] = heights[k] = max(heights[j], heights[k]) + 1


class Heap:
    """A pile with its counts, and no checks."""

    chunk = 1 << 18

    def __init__(self, n: int, rng: np.random.Generator, noise: float = 0.0) -> None:
        self.n, self.noise, self._rng = n, noise, rng
        self._counter = new_counter(rng)
        self._floor = 0  # whole layers taken out of the heights, to keep the noise's digits
        room = zeros(_BLOCK, float), zeros(_BLOCK, float), zeros(_BLOCK, np.int32)
        self.state = _State(zeros(n, float), zeros(1, _Top), new_tally(n), zeros(2 * MAX_STEP + 1), *room)
        self.state.top[0] = 0.0, n, OTHER, 0, 0

    def drop(self, sites: np.ndarray, skip: np.ndarray | None = None, hops: bool = True) -> np.ndarray:
        thickness, moves = np.empty(0), np.zeros(len(sites) * hops, np.int64)
        if self.noise or skip is not None:
            thickness = 1 + self.noise * self._rng.uniform(-1, 1, len(sites))
            if skip is not None:
                thickness[skip] = 0
        _drop(self.state, np.ascontiguousarray(sites, np.int64), thickness, moves)
        if self.noise and self.state.top["height"][0] > 1e4:
            layers = int(self.state.top["height"][0])
            self.state.heights[:] -= layers
            self.state.top["height"] -= layers
            self._floor += layers
        return moves

    def advance(self, count: int) -> None:
        for start in range(0, count, _CHUNK):
            sites = np.empty(min(_CHUNK, count - start), np.int64)
            pick_sites(self._counter, self.n, sites)
            self.drop(sites, hops=False)

    def grow(self, count: int) -> None:
        """The same drops as `advance`, but uncounted. The top's shape is unknown until the top next rises."""
        if self.noise:
            self.advance(count)
            return
        sites = np.empty(min(_CHUNK, count), np.int64)
        for start in range(0, count, _CHUNK):
            pick_sites(self._counter, self.n, sites[: count - start])
            _raise_only(self.state.heights, sites[: count - start])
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

    @snapshot
    def heights(self) -> np.ndarray:
        """The height K_j at each site."""
        return self._heap.heights()

    @snapshot
    def top_sites(self) -> np.ndarray:
        """The sites of greatest height: the model's localized region."""
        return np.flatnonzero(self._heap.state.heights == self._heap.state.heights.max())
