"""The queue of events: a binary tree in an array, with the earliest at its root.

Eight nodes share a cache line and are compared at once, so only every third level from the leaves is kept up.
"""

from typing import Any

import numpy as np

from .jit import Record, Rows, from_bits, inline, to_bits, zeros
from .simd import least, lesser, load

# The event tree holds keys: a fixed-point time above the leaf's index, read as a double so that a
# tournament is one branch-free minimum. A tick is at most 2**-41 of an epoch.
_KEY_BITS = 61
KEY_BASE = 1 << 52  # keeps keys out of the subnormal range
BEYOND_EPOCH = float(np.int64(KEY_BASE + (1 << _KEY_BITS)).view(np.float64))
_MASKS = np.where(np.eye(8), np.inf, 0.0)


class Clock(Record):
    now: float  # all times count from the start of the epoch
    horizon: float  # the length of an epoch
    ticks_per_time: float
    index_bits: int
    epoch: int


def new_queue(leaves: int, horizon: float, kind: type[Clock]) -> tuple[np.ndarray, Rows[Any]]:
    """An empty tree, and one row of `kind` for its clock."""
    bits, clock = (leaves - 1).bit_length(), zeros(1, kind)
    clock["horizon"], clock["index_bits"] = horizon, bits
    clock["ticks_per_time"] = 2.0 ** (_KEY_BITS - bits) / horizon
    tree = zeros(2 << bits, float)
    tree[:] = np.inf
    return tree, clock


@inline
def ticks_at(time: float, clock: Clock) -> float:
    return min(time, clock.horizon * 1.5) * clock.ticks_per_time


@inline
def key_of_ticks(ticks: float, leaf: int, clock: Clock) -> float:
    return from_bits((int(ticks) << clock.index_bits) + leaf + KEY_BASE)


@inline
def key_at(time: float, leaf: int, clock: Clock) -> float:
    return key_of_ticks(ticks_at(time, clock), leaf, clock)


@inline
def leaf_of(key: float, clock: Clock) -> int:
    return to_bits(key) & ((1 << clock.index_bits) - 1)


@inline
def _rival(tree: np.ndarray, node: int) -> float:
    """The earliest of a node's seven siblings."""
    first, own = 2 * (node >> 3), 2 * (node & 7)
    a, b = load(tree, first) + load(_MASKS, own), load(tree, first + 1) + load(_MASKS, own + 1)
    return least(lesser(a, b))


@inline
def replay(tree: np.ndarray, leaf: int, key: float) -> None:
    node, winner = len(tree) // 2 + leaf, key
    while node >= 8:
        rival = _rival(tree, node)
        tree[np.uint64(node)] = winner
        winner = winner if winner < rival else rival
        node >>= 3
    while node > 1:
        rival = tree[np.uint64(node ^ 1)]
        tree[np.uint64(node)] = winner
        winner = winner if winner < rival else rival
        node >>= 1
    tree[1] = winner


@inline
def branch_of(tree: np.ndarray, leaf: int, index_bits: int, depth: int) -> int:
    """The node above a leaf, `depth` levels from the root or up to two more."""
    return (len(tree) // 2 + leaf) >> ((index_bits - depth) // 3 * 3)


@inline
def replay_all(tree: np.ndarray) -> None:
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = min(tree[2 * node], tree[2 * node + 1])
