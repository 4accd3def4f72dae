"""The flow of chains that earns most, by successive shortest paths.

The first chain along an edge takes its earning, and any later one nothing. Each further chain is the best
path through what the others leave, where it may also run backwards along one of them and so reroute it.
"""

from typing import NamedTuple

import numpy as np


class Edges(NamedTuple):
    """No two join the same nodes. Node 0 is the source, and the last one the sink."""

    tails: np.ndarray
    heads: np.ndarray
    capacities: np.ndarray
    earnings: np.ndarray


class Network:
    def __init__(self, edges: Edges, heights: np.ndarray) -> None:
        """Along each edge, the nodes' `heights` must rise by at least its earning."""
        from scipy.sparse import csr_array

        self._edges, self._flow = edges, np.zeros(len(edges.tails), int)
        # Each edge has a twin, backwards.
        self._tails = np.concatenate([edges.tails, edges.heads]).astype(np.int32)
        self._heads = np.concatenate([edges.heads, edges.tails]).astype(np.int32)
        self._edge_numbers = csr_array((np.arange(len(self._tails)), (self._tails, self._heads)))
        self._edge_numbers.sort_indices()  # or older SciPy sorts the copy's alone
        self._graph = self._edge_numbers.astype(float)
        # Dijkstra's method takes no negative cost. Measured from each node's least cost so far, none is.
        self._potential = -heights.astype(float)

    def _costs(self) -> np.ndarray:
        flow, edges = self._flow, self._edges
        forwards = np.where(flow < edges.capacities, -edges.earnings * (flow == 0), np.inf)
        backwards = np.where(flow > 0, edges.earnings * (flow == 1), np.inf)
        return np.concatenate([forwards, backwards])

    def add_chain(self) -> int:
        """Send one more chain through, and return its gain."""
        from scipy.sparse.csgraph import dijkstra

        costs = self._costs() + self._potential[self._tails] - self._potential[self._heads]
        self._graph.data = costs[self._edge_numbers.data]
        distances, previous = dijkstra(self._graph, indices=0, return_predecessors=True)
        self._potential += np.minimum(distances, distances[-1])  # a full edge may cut a node off

        path = [len(distances) - 1]
        while path[-1] != 0:
            path.append(previous[path[-1]])
        used = self._edge_numbers[np.array(path[1:]), np.array(path[:-1])]
        is_backwards, edges = np.divmod(used, len(self._flow))
        self._flow[edges] += np.where(is_backwards, -1, 1)
        return round(-self._potential[-1])
