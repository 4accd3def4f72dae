"""The brick accumulation model: bricks two sites wide fall on a ring and never overlap."""

from typing import Any, NamedTuple, Self

import numpy as np

from ..docstrings import shared_arguments
from ..machine.draws import new_counter, pick_sites, uniform
from ..machine.jit import Record, Rows, at, inline, kernel, seldom, zeros
from ..measure.hops import OTHER, PAIR, TWO_PAIRS, Tally, new_tally, tally
from ..measure.snapshot import snapshot
from ..parameters import COUNT, SIZE, Number, ParameterError, generator

NOISE = Number(float, 0, 0.1)
_BLOCK = 512  # drops whose sites are drawn at once; they stay in the first-level cache
_REBASE_AT = 1e4  # layers; a higher pile is lowered, to keep the noise's digits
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
    bins: np.ndarray  # its place among the counts,
    landed: np.ndarray  # and the height reached
    listed: np.ndarray  # the drops of a block that reach the top


class _Supply(NamedTuple):
    """The random drops to come."""

    counter: np.ndarray
    noise_counter: np.ndarray  # apart, so that noise leaves the sites as they are
    sites: np.ndarray
    thickness: np.ndarray  # empty without noise
    used: np.ndarray  # one entry: how many of them have been made
    noise: float


@inline
def _pair(heights: np.ndarray, site: int) -> tuple[np.uint64, np.uint64]:
    return np.uint64(site), np.uint64(site + 1 if site + 1 < len(heights) else 0)


@inline
def _reach_top(state: _State, site: int, height: float) -> int:
    """Count the transition as a brick lands at the top or above it. Returns the hop."""
    top = state.top[0]
    old = top.kind, top.first, top.second
    if height > top.height:
        top.height, top.bricks = height, 1
        top.kind, top.first, top.second = PAIR, site, 0
    else:
        top.bricks += 1
        top.kind = TWO_PAIRS if top.bricks == 2 and len(state.heights) > 4 else OTHER
        top.first, top.second = min(top.first, site), max(top.first, site)
    return tally(old, (top.kind, top.first, top.second), state.counts)[1]


@inline
def _stack(state: _State, sites: np.ndarray, thickness: np.ndarray) -> int:
    """Raise the heights, and list the drops that reach the top. Returns how many do.

    Three short loops without a branch are nearly twice as fast as one with.
    """
    heights, _, _, steps, under, bins, landed, listed = state
    for i in range(len(sites)):
        j, k = _pair(heights, sites[i])
        left, right = heights[j], heights[k]
        added = thickness[i] if len(thickness) else 1.0
        under[i], landed[i] = right - left, -np.inf
        if added != 0:
            heights[j] = heights[k] = landed[i] = max(left, right) + added
    # The site is random, so the step under each new brick is a fair sample of Λ(k).
    for i in range(len(sites)):
        bins[i] = np.int32(min(max(under[i] + (MAX_STEP + 0.5), 0.0), 2.0 * MAX_STEP))
    level, count = state.top[0].height, 0
    for i in range(len(sites)):
        height = landed[i]
        steps[np.uint32(bins[i])] += 1
        listed[np.uint64(count)] = i
        count += height >= level
        level = level if level > height else height
    return count


@seldom
def _drop_block(state: _State, sites: np.ndarray, thickness: np.ndarray, moves: np.ndarray) -> None:
    top, cases, counted = state.top[0], state.counts.cases, 0
    for k in range(_stack(state, sites, thickness)):
        i: int = at(state.listed, k)
        cases[np.uint64(top.kind)] += i - counted  # until now the top stayed as it was
        site: int = at(sites, i)
        hop = _reach_top(state, site, at(state.landed, i))
        counted = i + 1
        if len(moves):
            moves[i] = hop
    cases[top.kind] += len(sites) - counted


@kernel
def _drop(state: _State, sites: np.ndarray, thickness: np.ndarray, moves: np.ndarray) -> None:
    """Drop a brick on each of `sites`. `thickness` and the output `moves` are used unless empty."""
    for start in range(0, len(sites), _BLOCK):
        end = start + _BLOCK
        _drop_block(state, sites[start:end], thickness[start:end], moves[start:end])


@inline
def _raise_only(heights: np.ndarray, sites: np.ndarray) -> None:
    """Drop plain bricks without counting anything, which is twice as fast."""
    for i in range(len(sites)):
        j, k = _pair(heights, sites[i])
        heights[j] = heights[k] = max(heights[j], heights[k]) + 1


@kernel
def _rain(state: _State, supply: _Supply, count: int, counted: bool) -> None:
    """Drop bricks at random."""
    while count:
        if supply.used[0] == _BLOCK:
            supply.used[0] = 0
            pick_sites(supply.counter, len(state.heights), supply.sites)
        start = supply.used[0]
        end = min(start + count, _BLOCK)
        thickness = supply.thickness[start:end]
        for i in range(len(thickness)):
            thickness[i] = 1 + supply.noise * (2 * uniform(supply.noise_counter) - 1)
        if counted:
            _drop_block(state, supply.sites[start:end], thickness, state.steps[:0])
        else:
            _raise_only(state.heights, supply.sites[start:end])
        supply.used[0] = end
        count -= end - start


class Heap:
    """A pile with its counts, and no checks."""

    chunk = 1 << 22

    def __init__(self, n: int, rng: np.random.Generator, noise: float = 0.0) -> None:
        self.n, self.noise, self._rng = n, noise, rng
        self._floor = 0  # whole layers taken out of the heights
        self._supply = _Supply(
            counter=new_counter(rng),
            noise_counter=new_counter(rng) if noise else zeros(1, np.uint64),
            sites=zeros(_BLOCK, np.int32),
            thickness=zeros(_BLOCK if noise else 0, float),
            used=zeros(1),
            noise=noise,
        )
        self._supply.used[0] = _BLOCK
        self.state = _State(
            heights=zeros(n, float),
            top=zeros(1, _Top),
            counts=new_tally(n),
            steps=zeros(2 * MAX_STEP + 1),
            under=zeros(_BLOCK, float),
            bins=zeros(_BLOCK, np.int32),
            landed=zeros(_BLOCK, float),
            listed=zeros(_BLOCK, np.int32),
        )
        self.state.top[0] = 0.0, n, OTHER, 0, 0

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
        _drop(self.state, np.ascontiguousarray(sites, np.int32), thickness, moves)
        self._rebase()
        return moves

    def _rain(self, count: int, counted: bool) -> None:
        chunk = min(self.chunk, int(_REBASE_AT * self.n)) if self.noise else self.chunk
        for start in range(0, count, chunk):
            _rain(self.state, self._supply, min(chunk, count - start), counted)
            self._rebase()

    def advance(self, count: int) -> None:
        self._rain(count, counted=True)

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

    @snapshot
    def heights(self) -> np.ndarray:
        """The height K_j at each site."""
        return self._heap.heights()

    @snapshot
    def top_sites(self) -> np.ndarray:
        """The sites of greatest height: the model's localized region."""
        return np.flatnonzero(self._heap.state.heights == self._heap.state.heights.max())
