"""The chains of disks, when no more may pass a place than it has room for.

A disk's perturbation has four components, so it carries at most four chains. A collision changes each one
by a matrix of rank three, so at most three chains cross it. The best that k such chains can cover is again
a cheapest flow, here left to SciPy's linear programming.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

MOST_COLLISIONS = 10_000  # a chain then takes many seconds, and the time grows faster than their number
_ON_A_DISK, _ACROSS = 4, 3
_SOURCE, _SINK = 0, 1


class _Edge(NamedTuple):
    tail: int
    head: int
    capacity: int
    earning: int = 0


def _edges(pairs: np.ndarray) -> list[_Edge]:
    """Each collision has six nodes: an entry and an exit for each disk, and the ends of the paying edge."""
    edges, latest = [], dict.fromkeys(range(pairs.max() + 1), _SOURCE)
    for number, pair in enumerate(pairs):
        first = 2 + 6 * number
        entries, exits, till = (first, first + 1), (first + 2, first + 3), (first + 4, first + 5)
        edges.append(_Edge(*till, capacity=1, earning=1))
        for side, disk in enumerate(pair):
            edges += [
                _Edge(latest[disk], entries[side], _ON_A_DISK),
                _Edge(entries[side], exits[side], _ON_A_DISK),
                _Edge(entries[side], exits[1 - side], _ACROSS - 1),  # one more may cross by the paying edge
                _Edge(entries[side], till[0], 1),
                _Edge(till[1], exits[side], 1),
            ]
            latest[disk] = exits[side]
    return edges + [_Edge(node, _SINK, _ON_A_DISK) for node in latest.values()]


class NarrowNetwork:
    def __init__(self, pairs: np.ndarray) -> None:
        tails, heads, capacities, earnings = np.transpose(_edges(pairs))
        ends, edges = np.concatenate([heads, tails]), np.tile(np.arange(len(tails)), 2)
        self._inflow = coo_array((np.repeat([1, -1], len(tails)), (ends, edges)))  # [node, edge]
        self._costs, self._bounds = -earnings, np.column_stack([0 * capacities, capacities])
        self._chains = self._covered = 0

    def add_chain(self) -> int:
        """Send one more chain through, and return its gain."""
        self._chains += 1
        demand = np.zeros(self._inflow.shape[0])
        demand[[_SOURCE, _SINK]] = -self._chains, self._chains
        best = linprog(self._costs, A_eq=self._inflow, b_eq=demand, bounds=self._bounds)
        gain = round(-best.fun) - self._covered
        self._covered += gain
        return gain
