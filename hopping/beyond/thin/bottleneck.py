"""The chains of disks, when no more may pass a place than it has room for.

A disk's perturbation has four components, so it carries at most four chains. A collision changes each one
by a matrix of rank three, so at most three chains cross it. Those are capacities on the edges of a network.
"""

import numpy as np

from .network import Edges, Network

MOST_COLLISIONS = 10**5  # their network then takes about 0.3 GB
_ON_A_DISK, _ACROSS = 4, 3
_SOURCE, _NODES = 0, 6  # for each collision


def narrow_network(pairs: np.ndarray, heights: np.ndarray) -> Network:
    """A collision's nodes are an entry for each disk, the ends of the edge that pays, and an exit for each.

    heights[k] is the longest chain that ends in collision k, counted from 1.
    """
    edges, latest = [], dict.fromkeys(range(pairs.max() + 1), _SOURCE)  # tail, head, capacity and earning
    for number, pair in enumerate(pairs.tolist()):
        first = 1 + _NODES * number
        entries, till, exits = (first, first + 1), (first + 2, first + 3), (first + 4, first + 5)
        edges.append((*till, 1, 1))
        for side, disk in enumerate(pair):
            edges += [
                (latest[disk], entries[side], _ON_A_DISK, 0),
                (entries[side], exits[side], _ON_A_DISK, 0),
                (entries[side], exits[1 - side], _ACROSS - 1, 0),  # one more may cross by the edge that pays
                (entries[side], till[0], 1, 0),
                (till[1], exits[side], 1, 0),
            ]
            latest[disk] = exits[side]
    sink = 1 + _NODES * len(pairs)
    edges += [(node, sink, _ON_A_DISK, 0) for node in latest.values()]
    before_and_after = np.column_stack([heights[1:] - 1, heights[1:]]).repeat(_NODES // 2)
    return Network(Edges(*np.transpose(edges)), np.concatenate([[0], before_and_after, [heights.max()]]))
