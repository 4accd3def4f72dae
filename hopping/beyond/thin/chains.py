"""The most collisions that k chains can cover. A chain follows a particle, and may change to its partner.

One chain covers as many as the tallest pile has bricks. For more, think of the chains as a flow through a
network whose nodes are the collisions. The first chain through a collision earns 1, and any later one
nothing.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, Unpack, cast

import numpy as np
from numpy.typing import ArrayLike

from ...machine.jit import kernel
from ...measure.estimates import Estimate
from ...measure.experiment import Described, Experiment
from ...measure.results import Result
from ...parameters import SWITCH, Number, ParameterError
from ...runs.execute import Execution
from ...runs.replica import Arrays, Schedule
from ..docstrings import shared_arguments
from ..surfaces.roughness import HasSurface, Ring, Surface
from .bottleneck import MOST_COLLISIONS, narrow_network
from .network import Edges, Network

_MOST_COLLISIONS = 3 * 10**6  # of a replica, whose graph then takes about 1 GB
_WARMUP_FOR_EACH = 200  # collisions of a particle; only the gas must settle, since there is no vector
_LEAD_IN = 4  # the chains start before the counted collisions, by one part in so many


class _Links(NamedTuple):
    """Collisions count from 1, and 0 stands for the start."""

    latest: np.ndarray  # [particle]: its last collision
    earlier: np.ndarray  # [collision − 1, side]: the one before it, of each of its two particles
    heights: np.ndarray  # [collision]: the longest chain that ends in it


@kernel
def _fill(links: _Links, pairs: np.ndarray) -> None:
    latest, earlier, heights = links
    for k in range(len(pairs)):
        for side in range(2):
            earlier[k, side] = latest[pairs[k, side]]
            latest[pairs[k, side]] = k + 1
        heights[k + 1] = max(heights[earlier[k, 0]], heights[earlier[k, 1]]) + 1


def _link(pairs: np.ndarray) -> _Links:
    links = _Links(np.zeros(pairs.max() + 1, int), np.zeros_like(pairs), np.zeros(len(pairs) + 1, int))
    _fill(links, pairs)
    return links


def _without_repeats(pairs: np.ndarray) -> np.ndarray:
    first, second = _link(pairs).earlier.T
    return pairs[(first != second) | (first == 0)]


def _network(pairs: np.ndarray) -> Network:
    """Collision k is entered at node 2k − 1 and left at 2k. The first edges lead through the collisions."""
    latest, earlier, heights = _link(pairs)
    sink = 2 * len(pairs) + 1
    entries = np.arange(1, sink, 2)
    is_new_pair = earlier[:, 0] != earlier[:, 1]
    ends = np.unique(latest)
    tails = np.concatenate([entries, 2 * earlier[:, 0], 2 * earlier[is_new_pair, 1], 2 * ends])
    heads = np.concatenate([entries + 1, entries, entries[is_new_pair], np.full(len(ends), sink)])
    earnings = (np.arange(len(tails)) < len(pairs)).astype(np.int8)
    edges = Edges(tails, heads, np.array(np.inf), earnings)
    on_entry_and_exit = np.column_stack([heights[1:] - 1, heights[1:]]).ravel()
    return Network(edges, np.concatenate([[0], on_entry_and_exit, [heights.max()]]))


def _checked_pairs(pairs: ArrayLike) -> np.ndarray:
    """With the particles numbered from 0."""
    array = np.asarray(pairs)
    is_table = array.shape[1:] == (2,) and array.dtype.kind in "iu" and len(array) > 0
    if not is_table or np.any(array[:, 0] == array[:, 1]):
        raise ParameterError("pairs must have a row of two different whole numbers for each collision")
    _, numbers = np.unique(array, return_inverse=True)
    return numbers.reshape(-1, 2)


def chain_cover(
    pairs: ArrayLike, count: int, *, repeats: bool = True, bottlenecks: bool = False
) -> np.ndarray:
    """How many more collisions the first, second, … ``count``-th chain lets one cover.

    Parameters
    ----------
    pairs : array_like
        A row for each collision, in order, with the numbers of its two particles.
    count : int
        The number of chains, from 1 to 10⁶.
    repeats : bool
        Whether a pair that collides again, before either has met another, counts again.
    bottlenecks : bool
        Whether at most four chains may share a disk, and three cross a collision. That is the sharper bound
        for disks, and takes up to 10⁵ collisions.

    Returns
    -------
    ndarray
        Each chain's gain, in collisions, with shape ``(count,)``.

    Examples
    --------
    >>> hopping.chain_cover([[0, 1], [2, 3], [1, 2], [0, 1]], count=3).tolist()
    [3, 1, 0]
    """
    gains = np.zeros(Number(int, 1, 1e6)("count", count), int)
    collisions = _checked_pairs(pairs)
    if not SWITCH("repeats", repeats):
        collisions = _without_repeats(collisions)
    is_narrow = SWITCH("bottlenecks", bottlenecks)
    if is_narrow and len(collisions) > MOST_COLLISIONS:
        raise ParameterError(f"pairs must have at most {MOST_COLLISIONS:,} rows with bottlenecks=True")
    network = narrow_network(collisions, _link(collisions).heights) if is_narrow else _network(collisions)
    for chain in range(len(gains)):
        gains[chain] = network.add_chain()
        if not gains[chain]:
            break
    return gains


class _Collisions(Surface, Protocol):
    def pairs(self, count: int) -> np.ndarray: ...


class _Colliding(Protocol):
    @property
    def n(self) -> int: ...
    @property
    def rattles(self) -> bool: ...  # whether a repeat is a bounce between two images, with no long flight
    def surface(self, rng: np.random.Generator) -> _Collisions: ...


@dataclass(frozen=True)
class _Chains(Experiment):
    model = "chains"
    system: _Colliding
    repeats: bool

    def warmup(self) -> int:
        return _WARMUP_FOR_EACH * self.system.n

    def measure(self, rng: np.random.Generator, schedule: Schedule) -> Arrays:
        if schedule.steps > _MOST_COLLISIONS:
            raise ParameterError(f"collisions must be at most {_MOST_COLLISIONS:g} a replica; add replicas")
        source = self.system.surface(rng)
        schedule.run(source.advance, source.chunk, schedule.warmup)
        lead = schedule.steps // _LEAD_IN + 1
        pairs = source.pairs(lead + schedule.steps)
        count = self.system.n // 2 + 1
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

    def _rows(self) -> list[tuple[str, object]]:
        return [(f"chain {k}", gain) for k, gain in enumerate(self.gains, 1)]


@shared_arguments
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
    """:func:`chain_cover` for the collisions of a channel or a box, or for random drops.

    Parameters
    ----------
    system : Channel, Box or int
        A gas, or a number of sites on which bricks fall at random.
    collisions : int
        The collisions counted, summed over the replicas; from 2, and at most 3×10⁶ for each replica.
    {seed}
    repeats : bool, optional
        As for :func:`chain_cover`. By default they count, except in single file, where they follow no long
        flight: in a channel, or in a box under four radii wide.
    {warmup} {replicas} {execution}

    Returns
    -------
    ChainRun
        The gain of each chain.

    Examples
    --------
    >>> print(f"{hopping.simulate_chains(16, 10**4).gains.value.sum():.0f}")  # all are covered
    16
    """
    if isinstance(system, Described):  # by its rule
        raise ParameterError(
            "system must be a Channel, a Box or a number of sites; a lattice has no collisions"
        )
    source = cast(_Colliding, system if isinstance(system, HasSurface) else Ring(system))
    repeats = not source.rattles if repeats is None else SWITCH("repeats", repeats)
    return _Chains(source, repeats).run(ChainRun, collisions, seed, warmup, replicas, execution)
