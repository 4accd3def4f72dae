"""The queue of events: a binary tree in an array, with the earliest at its root.

Eight nodes share a cache line and are compared at once, so only every third level from the leaves is kept up.
"""

import numpy as np

from ._jit import from_bits, inline
from ._simd import if_less, least, load

# The event tree holds keys: a fixed-point time above the leaf's index, read as a double so that a
# tournament is one branch-free minimum. A tick is at most 2**-41 of an epoch.
KEY_BITS = 61
KEY_BASE = 1 << 52  # keeps keys out of the subnormal range
BEYOND_EPOCH = float(np.int64(KEY_BASE + (1 << KEY_BITS)).view(np.float64))
_MASKS = np.where(np.eye(8), np.inf, 0.0)


@inline
def event_key(ticks: float, leaf: int, index_bits: int) -> float:
    return from_bits((int(ticks) << index_bits) + leaf + KEY_BASE)


@inline
def _rival(tree: np.ndarray, node: int) -> float:
    """The earliest of a node's seven siblings."""
    first, own = 2 * (node >> 3), 2 * (node & 7)
    a, b = load(tree, first) + load(_MASKS, own), load(tree, first + 1) + load(_MASKS, own + 1)
    return least(if_less(a, b, a, b))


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
