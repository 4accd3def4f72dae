"""The event loop: disks, leading vector and hop counts together."""

from typing import NamedTuple

import numpy as np

from ..machine.jit import Record, Rows, at, inline, kernel, prefetch, seldom
from ..machine.queue import BEYOND_EPOCH, branch_of, leaf_of
from ..measure.hops import Shape, Tally, origin_of, tally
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
    origin: int
    time: float


class Mark(Record):
    """What a *trail* keeps of a collision. It is a shorter log, which the lanes can write too."""

    pair: int
    repeat: bool
    left_level: float  # of each disk's δp afterwards
    right_level: float


NO_LOG, NO_TRAIL, NO_SHARES = np.empty(0, Collision.dtype), np.empty(0, Mark.dtype), np.empty(0)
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
    clock: Rows[events.ChannelClock]  # one row
    vector: Rows[tangent.Component]
    region: region.Region
    partners: np.ndarray  # the side on which each disk was last hit


class Counts(NamedTuple):
    tally: Tally
    impacts: Rows[ImpactBin]


@inline
def _prefetch_coming(state: State, j: int) -> None:
    """Start loading the next collision in j's part of the ring: it is 8 to 32 events away."""
    disks, tree, clock, vector = state.disks, state.tree, state.clock[0], state.vector
    coming = leaf_of(at(tree, branch_of(tree, j, clock.index_bits, 3)), clock)
    for shift in range(-1, 4):
        prefetch(disks, coming + shift)
    for shift in range(3):
        prefetch(vector, coming + shift)
    for level in range(0, 7, 3):
        prefetch(tree, (len(tree) // 2 + coming) >> level)


@seldom
def _start_epoch(
    disks: Rows[events.Disk], tree: np.ndarray, clock: events.ChannelClock, vector: Rows[tangent.Component]
) -> None:
    events.start_epoch(disks, tree, clock)
    for j in range(len(vector)):
        vector[j].time -= clock.horizon


@inline
def due_pair(state: State) -> int:
    """The pair that collides next, in this epoch or a later one."""
    while state.tree[1] >= BEYOND_EPOCH:
        _start_epoch(state.disks, state.tree, state.clock[0], state.vector)
        region.forget(state.region.watch[0])
    return leaf_of(state.tree[1], state.clock[0])


@inline
def fly_to_contact(
    left: events.Disk,
    right: events.Disk,
    first: tangent.Component,
    second: tangent.Component,
    clock: events.ChannelClock,
) -> None:
    """Move the clock, and the components of a pair's disks, to their collision."""
    now = max(clock.now, max(left.last, right.last) + left.wait)
    left_flight, right_flight = events.flights(left, right)
    tangent.fly(first, left_flight)
    tangent.fly(second, right_flight)
    first.time = second.time = clock.now = now


@inline
def arrive(state: State) -> tuple[int, int]:
    """Go on to the next collision, and return its disks."""
    disks, vector, j = state.disks, state.vector, due_pair(state)
    k = events.right_of(j, len(disks))
    fly_to_contact(at(disks, j), at(disks, k), at(vector, j), at(vector, k), state.clock[0])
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
    clock, watch = state.clock[0], state.region.watch[0]
    old = watch.kind, watch.first, watch.second
    due = clock.now >= watch.until
    if due:
        region.review(state.vector, state.region, clock)
    return count_step(counts, watch, old, due, impact, impact_bin(impact))


@inline
def meet(partners: np.ndarray, j: int, k: int) -> bool:
    """Note that disks j and k collide. Returns whether each last collided with the other."""
    left, right = np.uint64(j), np.uint64(k)
    is_repeat = (partners[left] == 1) & (partners[right] == -1)
    partners[left], partners[right] = 1, -1
    return is_repeat


@inline
def leave_mark(
    mark: Mark, pair: int, is_repeat: bool, first: tangent.Component, second: tangent.Component
) -> None:
    mark.pair, mark.repeat = pair, is_repeat
    mark.left_level, mark.right_level = tangent.level(first), tangent.level(second)


@inline
def _log_contact(row: Collision, left: events.Disk, right: events.Disk, clock: events.ChannelClock) -> None:
    row.time = clock.epoch * clock.horizon + clock.now
    row.sx, row.sy = left.sx, left.sy
    row.u, row.w = events.relative_velocity(left, right)
    row.impact = events.impact_of(left, right)
    row.left_flight, row.right_flight = events.flights(left, right)


@kernel
def approach(state: State) -> None:
    arrive(state)


@kernel
def advance(
    state: State,
    counts: Counts,
    log: Rows[Collision],
    trail: Rows[Mark],
    shares: np.ndarray,
    count: int,
    before: bool,
    observe: bool,
) -> None:
    """Carry out `count` collisions, and count their hops if `observe`.

    A step ends at the sampling moment: just after its collision, or just before the next one. Unless they are
    empty, `log` and `trail` get a row for each step, and `shares` every disk's γ at its end.
    """
    disks, vector, clock, watch = state.disks, state.vector, state.clock[0], state.region.watch[0]
    if not observe:
        region.forget(watch)
    elif watch.size == 0:
        region.review(vector, state.region, clock)

    for step in range(count):
        if not before:
            arrive(state)
        j = leaf_of(state.tree[1], clock)
        k = events.right_of(j, len(disks))
        left, right = at(disks, j), at(disks, k)
        first, second = at(vector, j), at(vector, k)
        impact = events.impact_of(left, right)
        is_repeat = meet(state.partners, j, k)
        if len(log):
            _log_contact(log[step], left, right, clock)
            log[step].pair, log[step].repeat = j, is_repeat
            log[step].gain = -tangent.log_pair_amplitude(first, second) if observe else 0.0

        tangent.collide(left, right, first, second)
        events.collide(disks, state.tree, clock, j)

        if len(disks) >= _PREFETCH_FROM:
            _prefetch_coming(state, j)
        if len(trail):
            leave_mark(at(trail, step), j, is_repeat, first, second)
        if observe:
            region.note_collision(vector, state.region, clock, j, k)
            if len(log):
                log[step].gain += tangent.log_pair_amplitude(first, second)
        if before:
            arrive(state)
        if len(shares):
            tangent.fill_shares(vector, clock.now, shares[step * len(disks) :])
        if observe:
            old_first = watch.first
            case, hop = sample(state, counts, impact)
            if len(log):
                log[step].case, log[step].hop = case, hop
                log[step].origin = origin_of(old_first, watch.first, case, hop, len(disks))
