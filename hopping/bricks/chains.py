"""The most collisions that k chains can cover. A chain follows a particle, and may change to its partner.

One chain covers as many as the tallest pile has bricks. For more, it is a cheapest flow through the
collisions, each of which pays once, and each further chain is a shortest path in what the others leave.
"""

from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from ..machine.jit import kernel
from ..measure.estimates import Estimate
from ..measure.experiment import Experiment, Result
from ..measure.surface import HasSurface
from ..parameters import SWITCH, Number, ParameterError
from ..runs.execute import Execution
from ..runs.replica import Arrays, Schedule
from .ring import Ring

_MOST_COLLISIONS = 3 * 10**6  # of a replica, whose graph then takes about 1 GB


@kernel
def _link(pairs: np.ndarray, latest: np.ndarray, earlier: np.ndarray, heights: np.ndarray) -> None:
    """Collisions count from 1. Find each one's two predecessors, and the longest chain that ends in it."""
    for k in range(len(pairs)):
        for side in range(2):
            earlier[k, side], latest[pairs[k, side]] = latest[pairs[k, side]], k + 1
        heights[k + 1] = max(heights[earlier[k, 0]], heights[earlier[k, 1]]) + 1


def _links(pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    found = np.zeros(pairs.max() + 1, int), np.zeros_like(pairs), np.zeros(len(pairs) + 1, int)
    _link(pairs, *found)
    return found


def chain_cover(pairs: Any, count: int, *, repeats: bool = True) -> np.ndarray:
    """How many more collisions the first, second, … ``count``-th chain lets one cover.

    ``pairs`` has a row for each collision, in order, with the numbers of its two particles. Without
    ``repeats``, a pair that collides again before either has met another counts once.

    >>> hopping.chain_cover([[0, 1], [2, 3], [1, 2], [0, 1]], count=3).tolist()
    [3, 1, 0]
    """
    from scipy.sparse import csgraph, csr_array

    pairs, gains = np.asarray(pairs), np.zeros(Number(int, 1, 1e6)("count", count), int)
    if (
        pairs.shape[1:] != (2,)
        or pairs.dtype.kind not in "iu"
        or not len(pairs)
        or np.any(np.diff(pairs) == 0)
    ):
        raise ParameterError("pairs must have a row of two different whole numbers for each collision")
    pairs = np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)
    if not SWITCH("repeats", repeats):
        earlier = _links(pairs)[1]
        pairs = pairs[(earlier[:, 0] != earlier[:, 1]) | (earlier[:, 0] == 0)]
    (latest, earlier, heights), size = _links(pairs), len(pairs)
    # Collision k is entered at node 2k − 1 and left at 2k. Node 0 is the source, and the last one the sink.
    doors, sink = np.arange(1, 2 * size, 2), 2 * size + 1
    distinct, ends = earlier[:, 0] != earlier[:, 1], np.unique(latest)
    tails = np.concatenate([doors, 2 * earlier[:, 0], 2 * earlier[distinct, 1], 2 * ends])
    heads = np.concatenate([doors + 1, doors, doors[distinct], np.full(len(ends), sink)])
    edges, tails, heads = len(tails), np.r_[tails, heads], np.r_[heads, tails]  # and each one backwards
    labels = csr_array((np.arange(2 * edges), (tails.astype(np.int32), heads.astype(np.int32))))
    graph, flow = labels.astype(float), np.zeros(edges, int)
    potential = -np.r_[0, np.column_stack([heights[1:] - 1, heights[1:]]).ravel(), heights.max()].astype(
        float
    )
    for chain in range(len(gains)):
        costs = np.r_[np.zeros(edges), np.where(flow > 0, 0, np.inf)]
        costs[:size] -= flow[:size] == 0
        costs[edges : edges + size] += flow[:size] == 1
        graph.data = (costs + potential[tails] - potential[heads])[labels.data]  # none is negative
        distances, previous = csgraph.dijkstra(graph, indices=0, return_predecessors=True)
        potential += distances
        gains[chain], path = -potential[sink], [sink]
        if not gains[chain]:
            break
        while path[-1]:
            path.append(previous[path[-1]])
        used = labels[np.array(path[1:]), np.array(path[:-1])]
        flow[used % edges] += np.where(used < edges, 1, -1)
    return gains


@dataclass(frozen=True)
class _Chains(Experiment):
    model = "chains"
    system: Any
    repeats: bool

    def warmup(self) -> int:
        return 200 * self.system.n

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        if schedule.steps > _MOST_COLLISIONS:
            raise ParameterError(f"collisions must be at most {_MOST_COLLISIONS:g} a replica; add replicas")
        source, lead = self.system.surface(rng), schedule.steps // 4 + 1
        schedule.run(source.advance, source.chunk, schedule.warmup)
        pairs, count = source.pairs(lead + schedule.steps), self.system.n // 2 + 1
        # The chains gain a little from their free ends. The difference of two covers is without that.
        whole, early = (chain_cover(part, count, repeats=self.repeats) for part in (pairs, pairs[:lead]))
        schedule.tick(schedule.steps)
        return {"steps": schedule.steps, "gains": whole - early}


class ChainRun(Result):
    """The result of :func:`simulate_chains`."""

    _title = "Chains"

    @property
    def gains(self) -> Estimate:
        """The collisions that each further chain adds, for every N collisions; shape ``(n // 2 + 1,)``."""
        return self._ratio("gains", "steps") * self.parameters["n"]

    def _rows(self) -> list[tuple[str, Any]]:
        return [(f"chain {k}", gain) for k, gain in enumerate(self.gains, 1)]


def simulate_chains(
    system: HasSurface | int,
    collisions: int,
    seed: int = 1,
    *,
    repeats: bool | None = None,
    warmup: int | None = None,
    replicas: int | None = None,
    **execution: Unpack[Execution],
) -> ChainRun:
    """:func:`chain_cover` for the collisions of a channel or a box, or for random drops on so many sites.

    By default ``repeats`` count for random drops, as in the brick model, and not for a gas.

    >>> print(f"{hopping.simulate_chains(16, 10**4).gains.value.sum():.0f}")  # all are covered
    16
    """
    if hasattr(system, "program"):
        raise ParameterError(
            "system must be a Channel, a Box or a number of sites; a lattice has no collisions"
        )
    source = system if hasattr(system, "surface") else Ring(system)
    repeats = isinstance(source, Ring) if repeats is None else SWITCH("repeats", repeats)
    return _Chains(source, repeats).run(ChainRun, collisions, seed, warmup, replicas, execution)
