"""Dropping bricks on a ring, and counting the hops of its top."""

from typing import NamedTuple

import numpy as np

from ..machine.draws import new_counter, pick_sites, uniform
from ..machine.jit import Record, Rows, at, inline, kernel, seldom, zeros
from ..measure.hops import OTHER, PAIR, TWO_PAIRS, Tally, new_tally, tally
from ..measure.listing import Move, note_move

_BLOCK = 512  # drops whose sites are drawn at once; they stay in the first-level cache
MAX_STEP = 128  # height differences are counted up to ±MAX_STEP; the end bins take the tails


class Top(Record):
    """The highest bricks cannot touch each other's sites, so the localized region is a list of pairs."""

    height: float
    bricks: int
    kind: int
    first: int
    second: int


class State(NamedTuple):
    heights: np.ndarray
    top: Rows[Top]
    counts: Tally
    steps: np.ndarray  # counts of the height difference under each brick
    under: np.ndarray  # for each drop of a block: that difference,
    bins: np.ndarray  # its place among the counts,
    landed: np.ndarray  # and the height reached
    listed: np.ndarray  # the drops of a block that reach the top


class Supply(NamedTuple):
    """The random drops to come."""

    counter: np.ndarray
    noise_counter: np.ndarray  # apart, so that noise leaves the sites as they are
    sites: np.ndarray
    thickness: np.ndarray  # empty without noise
    used: np.ndarray  # one entry: how many of them have been made
    noise: float


def flat_state(n: int) -> State:
    top = zeros(1, Top)
    top[0] = 0.0, n, OTHER, 0, 0
    return State(
        heights=zeros(n, float),
        top=top,
        counts=new_tally(n),
        steps=zeros(2 * MAX_STEP + 1),
        under=zeros(_BLOCK, float),
        bins=zeros(_BLOCK, np.int32),
        landed=zeros(_BLOCK, float),
        listed=zeros(_BLOCK, np.int32),
    )


def new_supply(rng: np.random.Generator, noise: float) -> Supply:
    used = zeros(1)
    used[0] = _BLOCK  # so that the first drop draws the sites
    return Supply(
        counter=new_counter(rng),
        noise_counter=new_counter(rng) if noise else zeros(1, np.uint64),
        sites=zeros(_BLOCK, np.int32),
        thickness=zeros(_BLOCK if noise else 0, float),
        used=used,
        noise=noise,
    )


@inline
def _pair(heights: np.ndarray, site: int) -> tuple[np.uint64, np.uint64]:
    return np.uint64(site), np.uint64(site + 1 if site + 1 < len(heights) else 0)


@inline
def _reach_top(state: State, site: int, height: float) -> int:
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
def _stack(state: State, sites: np.ndarray, thickness: np.ndarray) -> int:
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
def _drop_block(state: State, sites: np.ndarray, thickness: np.ndarray, moves: np.ndarray) -> None:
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
def drop(state: State, sites: np.ndarray, thickness: np.ndarray, moves: np.ndarray) -> None:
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
def rain(state: State, supply: Supply, count: int, counted: bool) -> None:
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


@kernel
def list_moves(state: State, supply: Supply, counts: Tally, moves: Rows[Move]) -> None:
    """Make a random drop for each of `moves`, and write there how the top moved."""
    top = state.top[0]
    counted = len(moves) > 0  # a literal True would make numba compile `rain` a second time
    for step in range(len(moves)):
        old = top.kind, top.first, top.second
        rain(state, supply, min(len(moves), 1), counted)
        note_move(moves[step], old, (top.kind, top.first, top.second), counts)
