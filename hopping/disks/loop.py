"""The event loop: disks, leading vector and hop counts together."""

from typing import NamedTuple

import numpy as np

from ..machine.jit import Record, Rows, at, inline, kernel, prefetch, seldom
from ..machine.queue import BEYOND_EPOCH, branch_of, leaf_of
from ..measure.hops import Shape, Tally, tally
from . import events, region, tangent


class Collision(Record):
    pair: int
    sx: float
    sy: float
    u: float
    w: float
    impact: float
    left_flight: float
    right_flight: float
    repeat: bool
    gain: float
    case: int
    hop: int
    time: float


IMPACT_BINS, IMPACT_BIN_WIDTH = 100, 0.1  # the last bin also takes everything above it
_PREFETCH_FROM = 1 << 12  # below this many disks, all the state sits in the second-level cache


class ImpactBin(Record):
    count: int
    total: float
    hopping_count: int
    hopping_total: float


class State(NamedTuple):
    disks: Rows[events.Disk]
    tree: np.ndarray
    box: Rows[events.Box]  # one row
    vector: Rows[tangent.Component]
    region: region.Region
    partners: np.ndarray  # the side on which each disk was last hit


class Counts(NamedTuple):
    tally: Tally
    impacts: Rows[ImpactBin]


@inline
def _prefetch_coming(state: State, j: int) -> None:
    """Start loading the next collision in j's part of the ring: it is 8 to 32 events away."""
    disks, tree, box, vector = state.disks, state.tree, state.box[0], state.vector
    coming = leaf_of(at(tree, branch_of(tree, j, box.index_bits, 3)), box)
    for shift in range(-1, 4):
        prefetch(disks, coming + shift)
    for shift in range(3):
        prefetch(vector, coming + shift)
    for level in range(0, 7, 3):
        prefetch(tree, (len(tree) // 2 + coming) >> level)


@seldom
def _start_epoch(
    disks: Rows[events.Disk], tree: np.ndarray, box: events.Box, vector: Rows[tangent.Component]
) -> None:
    events.start_epoch(disks, tree, box)
    for j in range(len(vector)):
        vector[j].time -= box.horizon


@inline
def due_pair(state: State) -> int:
    """The pair that collides next, in this epoch or a later one."""
    while state.tree[1] >= BEYOND_EPOCH:
        _start_epoch(state.disks, state.tree, state.box[0], state.vector)
        region.forget(state.region.watch[0])
    return leaf_of(state.tree[1], state.box[0])


@inline
def fly_to_contact(
    left: events.Disk,
    right: events.Disk,
    first: tangent.Component,
    second: tangent.Component,
    box: events.Box,
) -> None:
    """Move the clock, and the components of a pair's disks, to their collision."""
    now = max(box.now, max(left.last, right.last) + left.wait)
    left_flight, right_flight = events.flights(left, right)
    tangent.fly(first, left_flight)
    tangent.fly(second, right_flight)
    first.time = second.time = box.now = now


@inline
def arrive(state: State) -> tuple[int, int]:
    """Go on to the next collision, and return its disks."""
    disks, vector, j = state.disks, state.vector, due_pair(state)
    k = events.right_of(j, len(disks))
    fly_to_contact(at(disks, j), at(disks, k), at(vector, j), at(vector, k), state.box[0])
    return j, k


@inline
def impact_bin(impact: float) -> int:
    return int(min(impact * (1 / IMPACT_BIN_WIDTH), IMPACT_BINS - 1))


@inline
def count_step(
    counts: Counts, watch: region.Watch, old: Shape, reviewed: bool, impact: float, number: int
) -> tuple[int, int]:
    """Count the region's transition and the collision's impact. Returns the case and the hop."""
    bin_ = at(counts.impacts, number)
    bin_.count += 1
    bin_.total += impact
    if not reviewed:
        counts.tally.cases[np.uint64(watch.kind)] += 1
        return watch.kind, 0
    case, hop = tally(old, (watch.kind, watch.first, watch.second), counts.tally)
    bin_.hopping_count += hop != 0
    bin_.hopping_total += impact * (hop != 0)
    return case, hop


@inline
def sample(state: State, counts: Counts, impact: float) -> tuple[int, int]:
    box, watch = state.box[0], state.region.watch[0]
    old, due = (watch.kind, watch.first, watch.second), box.now >= watch.until
    if due:
        region.review(state.vector, state.region, box)
    return count_step(counts, watch, old, due, impact, impact_bin(impact))


@kernel
def approach(state: State) -> None:
    arrive(state)


@kernel
def advance(
    state: State, counts: Counts, log: Rows[Collision], count: int, before: bool, observe: bool
) -> None:
    """Carry out `count` collisions, filling `log` unless it is empty.

    A step ends at the sampling moment: just after its collision, or just before the next one.
    """
    disks, tree, box, vector, partners = state.disks, state.tree, state.box[0], state.vector, state.partners
    watch, n, logging = state.region.watch[0], len(disks), len(log) > 0
    if not observe:
        region.forget(watch)
    elif watch.size == 0:
        region.review(vector, state.region, box)

    for step in range(count):
        if not before:
            arrive(state)
        j = leaf_of(tree[1], box)
        k = events.right_of(j, n)
        left, right = at(disks, j), at(disks, k)
        sx, sy, u, w = left.sx, left.sy, right.vx - left.vx, right.vy - left.vy
        impact = abs(sx * u + sy * w)
        if logging:
            row = log[step]
            row.pair, row.sx, row.sy, row.u, row.w, row.impact = j, sx, sy, u, w, impact
            row.left_flight, row.right_flight = events.flights(left, right)
            row.time = box.epoch * box.horizon + box.now
            row.repeat = partners[j] == 1 and partners[k] == -1
            row.gain = -tangent.log_pair_amplitude(vector[j], vector[k]) if observe else 0.0
        partners[np.uint64(j)], partners[np.uint64(k)] = 1, -1
        events.collide(disks, tree, box, j)
        if n >= _PREFETCH_FROM:
            _prefetch_coming(state, j)
        tangent.scatter(at(vector, j), at(vector, k), sx, sy, tangent.kick_matrix(sx, sy, u, w))
        if observe:
            if logging:
                log[step].gain += tangent.log_pair_amplitude(vector[j], vector[k])
            region.note_collision(vector, state.region, box, j, k)
        if before:
            arrive(state)
        if not observe:
            continue

        case, hop = sample(state, counts, impact)
        if logging:
            log[step].case, log[step].hop = case, hop
