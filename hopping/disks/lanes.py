"""Eight independent gases stepped together, one in each lane of the processor's vector registers.

A lone gas is slow because each collision waits on the one before. Here a step pulls the eight colliding
neighbourhoods into rows, computes on all at once, and pushes the results back. Each gas follows exactly the
trajectory that loop.py would give it.
"""

from typing import Any

import numpy as np

from ..machine.jit import Record, Rows, at, inline, kernel, zeros
from ..machine.queue import BEYOND_EPOCH, key_of_ticks, leaf_of, ticks_at
from ..machine.simd import for_rows, shifted
from ..runs.replica import Schedule
from . import events, loop, region, scan, tangent
from .loop import Counts, State
from .rows import COMPONENT, DISK, LANES, Row, colliding, counts_of, new_workspace, place, pull, push
from .scan import Scan
from .trajectory import Trajectory

# A replica is split over vector lanes if they fit in cache, and it is long enough to repay their warm-ups.
_MOST_DISKS, _FEWEST_WARMUPS = 2000, 20
_MOST_DISKS_IN_A_TEAM = 20_000  # of separate replicas, which need no further warm-ups


class Mark(Record):
    """What a gas's trail keeps of a collision."""

    pair: int
    repeat: bool
    left_level: float  # of each disk's δp afterwards
    right_level: float


_NO_TRAILS = np.empty((LANES, 0), Mark.dtype)


def gases_in_a_replica(n: int, schedule: Schedule) -> int:
    return LANES if n <= _MOST_DISKS and schedule.steps >= _FEWEST_WARMUPS * schedule.warmup else 1


def replicas_in_a_team(n: int) -> int:
    return LANES if n <= _MOST_DISKS_IN_A_TEAM else 1


@inline
def _gas(gases: Any, i: int) -> State:
    """One gas, from a state whose arrays have the gases along their first axis."""
    watching = region.Region(gases.region.watch[i], gases.region.entries[i], gases.region.members[i])
    return State(gases.disks[i], gases.tree[i], gases.box[i], gases.vector[i], watching, gases.partners[i])


@inline
def _locate(row: Row) -> None:
    (left, right), n = colliding(row, 0), row.n
    j = leaf_of(left.key, row)
    k = events.right_of(j, n)
    left.disk, right.disk = row.start + j, row.start + k
    row.disk, place(row, 3).disk = row.start + events.left_of(j, n), row.start + events.right_of(k, n)


@inline
def _fly(row: Row) -> None:
    left, right = colliding(row, 0)
    loop.fly_to_contact(left, right, left, right, left)


@inline
def _collide(row: Row) -> None:
    left, right = colliding(row, 0)
    sx, sy, u, w = left.sx, left.sy, right.vx - left.vx, right.vy - left.vy
    left.impact, row.now, right.now = abs(sx * u + sy * w), left.now, left.now
    events.bounce(row, left, right, place(row, 3), left)
    tangent.scatter(left, right, sx, sy, tangent.kick_matrix(sx, sy, u, w))


@inline
def _reach(row: Row) -> None:
    u, w = place(row, 1).vx - row.vx, place(row, 1).vy - row.vy
    row.wait, row.sx, row.sy = events.reach_wall(row.gap, row.offset, u, w, row)


@inline
def _meet(row: Row) -> None:
    u, w = place(row, 1).vx - row.vx, place(row, 1).vy - row.vy
    row.wait, row.sx, row.sy = events.meet_wall(row.wait, row.sx, row.sy, u, w, row)


@inline
def _ticks(row: Row) -> None:
    row.ticks = ticks_at(row.now + row.wait, row)


@inline
def _key(row: Row) -> float:
    return key_of_ticks(row.ticks, row.disk - row.start, row)


@inline
def _step(work: Row, gases: Any, table: Scan | None, arrived: bool) -> None:
    """Carry out the collisions whose keys are in the workspace."""
    for_rows(_locate, work, LANES)
    pull(work, gases.disks, DISK, 0, 3)
    pull(work, gases.vector, COMPONENT, 1, 2)
    if not arrived:
        for_rows(_fly, work, LANES)
    for_rows(_collide, work, LANES)
    # A prediction goes in three short loops, so that the processor can overlap the rows.
    for_rows(_reach, work, 3 * LANES)
    for_rows(_meet, work, 3 * LANES)
    for_rows(_ticks, work, 3 * LANES)
    push(work, gases.disks, DISK, 0, 2)
    push(work, gases.vector, COMPONENT, 1, 2)
    for lane in range(work.lanes):
        outer, (left, right) = shifted(work, lane), colliding(work, lane)
        i, j, k = outer.disk - left.start, left.disk - left.start, right.disk - left.start
        keys = _key(outer), _key(left), _key(right)
        if table is None:
            events.reschedule(gases.tree[lane], i, j, k, keys)
        else:
            for m in range(3):
                scan.queue(table, lane, (i, j, k)[m], keys[m])


@inline
def _watch(work: Row, gases: Any, counts: Counts, before: bool, observe: bool) -> None:
    for lane in range(LANES):
        gas, (left, right) = _gas(gases, lane), colliding(work, lane)
        box, j, k = gas.box[0], left.disk - left.start, right.disk - left.start
        box.now = left.now
        if observe:
            region.note_collision(gas.vector, gas.region, box, j, k)
        if before:
            loop.arrive(gas)
        if observe:
            loop.sample(gas, counts_of(counts, lane), left.impact)
        left.now, left.key = box.now, gas.tree[1]


@inline
def _mark(work: Row, partners: np.ndarray, trails: Any, step: int) -> None:
    for lane in range(work.lanes):
        (left, right), mark, sides = colliding(work, lane), at(trails[lane], step), partners[lane]
        j, k = np.uint64(left.disk - left.start), np.uint64(right.disk - left.start)
        mark.pair, mark.repeat = j, (sides[j] == 1) & (sides[k] == -1)
        mark.left_level, mark.right_level = tangent.level(left), tangent.level(right)
        sides[j], sides[k] = 1, -1


@inline
def _refill(work: Row, gases: Any, table: Scan | None, lane: int) -> None:
    """Read a lane from its gas, which first starts a new epoch if that is due."""
    gas, left = _gas(gases, lane), colliding(work, lane)[0]
    loop.due_pair(gas)
    left.now, left.key, left.old_region = gas.box[0].now, gas.tree[1], -1
    if table is not None:
        left.unit = scan.renew(table, lane, gas.vector)
        for j in range(left.n):
            scan.queue(table, lane, j, at(gas.tree, len(gas.tree) // 2 + j))


@kernel
def _advance(
    gases: State,
    counts: Counts,
    room: Rows[Row],
    table: Scan | None,
    trails: np.ndarray,
    count: int,
    before: bool,
    observe: bool,
) -> None:
    """loop.advance for every gas. A `table` replaces trees and watch lists."""
    work = room[0]
    for lane in range(LANES):
        left = colliding(work, lane)[0]
        left.now, left.key = _gas(gases, lane).box[0].now, np.inf  # so that the first step refills it
    for step in range(count):
        for lane in range(LANES):
            left = colliding(work, lane)[0]
            if left.key >= BEYOND_EPOCH:
                _gas(gases, lane).box[0].now = left.now
                if step:  # with a table, the tree has not kept up
                    gases.tree[lane][1] = left.key
                _refill(work, gases, table, lane)
        _step(work, gases, table, before)
        if trails.size:
            _mark(work, gases.partners, trails, step)
        if table is None:
            _watch(work, gases, counts, before, observe)
        elif observe:
            scan.sample(table, work, gases, counts)
        else:
            scan.sweep(table, work, 0.0, observe)
    for lane in range(LANES):
        gas = _gas(gases, lane)
        gas.box[0].now = colliding(work, lane)[0].now
        events.fill_tree(gas.disks, gas.tree, gas.box[0])


def _stacked(parts: list[Any]) -> Any:
    if isinstance(parts[0], tuple):
        return type(parts[0])(*(_stacked(list(field)) for field in zip(*parts, strict=True)))
    rows = zeros(len(parts) * len(parts[0]), parts[0].dtype).reshape(len(parts), -1)
    rows[:] = parts
    return rows


class Ensemble:
    """Eight like gases. It takes over their memory and, if `pooled`, they all count into the same counts."""

    def __init__(self, gases: list[Trajectory], pooled: bool = True) -> None:
        self.gases, n = gases, gases[0].channel.n
        self._state = _stacked([gas.state for gas in gases])
        self.counts = _stacked([gas.counts for gas in (gases[:1] if pooled else gases)])
        self._observing: bool | None = None
        self._work = new_workspace(self._state.box[:, 0], n)
        self._table = scan.new_scan(n) if n <= scan.MOST_DISKS and not gases[0].before else None
        for i, gas in enumerate(gases):
            gas.state = _gas.py_func(self._state, i)  # type: ignore[attr-defined]
            gas.counts = counts_of.py_func(self.counts, i)  # type: ignore[attr-defined]

    def advance(self, count: int, observe: bool = False) -> None:
        """Carry out `count` collisions in all. The first gas takes the odd ones."""
        self.gases[0].advance(count % LANES, observe)
        self.advance_each(count // LANES, observe)

    def trails(self, each: int, observe: bool = False) -> np.ndarray:
        """Carry out so many collisions in each gas, and return their marks[gas, collision]."""
        trails = np.empty((LANES, each), Mark.dtype)
        self.advance_each(each, observe, trails)
        return trails

    def advance_each(self, each: int, observe: bool = False, trails: np.ndarray = _NO_TRAILS) -> None:
        if observe != self._observing:
            self._observing = observe
            for gas in self.gases:
                gas.advance(0, observe)  # which starts or stops its watch
        before = self.gases[0].before
        _advance(self._state, self.counts, self._work, self._table, trails, each, before, observe)
        if self._table:  # the watch lists have not kept up
            self._state.region.watch["size"], self._state.region.watch["until"] = 0, -np.inf
