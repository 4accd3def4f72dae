"""The motion of the disks: predicting collisions, ordering them and carrying them out.

No absolute position or time is kept, since a double cannot hold both a long run and the channel's
clearance. Disk j stores the separation of pair j, that is of disks (j, j + 1), as of the later of
their last collisions. Times count from the start of the current epoch.
"""

import math

import numpy as np

from ..machine.jit import Record, Rows, at, inline, kernel
from ..machine.queue import Clock, key_at, replay, replay_all


class Disk(Record):
    vx: float
    vy: float
    last: float  # time of this disk's last collision
    wait: float  # from the pair's reference time to its collision; apart, as at low density t + 1 == t
    gap: float  # x separation of the pair
    offset: float  # y separation of the pair, in widths, within ±1/2
    sx: float  # the unit vector σ at that collision
    sy: float


class ChannelClock(Clock):
    """The queue's clock, with the constants of the channel."""

    width: float
    per_width: float
    closest: float  # the least x separation that two disks can have


# After this many turns round the channel, a double keeps only 16 bits of the transverse phase.
TURNS_RESOLVED = 2.0**36


@inline
def _wrap(turns: float) -> float:
    return turns - np.rint(turns)


@inline
def _entry_time(x: float, y: float, u: float, w: float, speed2: float, per_speed2: float) -> float:
    """When (x, y) + t (u, w) enters the circle of radius 2 about the origin; infinity if it never does."""
    along, across = x * u + y * w, x * w - y * u
    discriminant = 4 * speed2 - across * across
    time = (-along - math.sqrt(abs(discriminant))) * per_speed2
    return time if (along < 0) & (discriminant > 0) else math.inf


@inline
def reach_wall(
    gap: float, offset: float, u: float, w: float, clock: ChannelClock
) -> tuple[float, float, float]:
    """The wait until a pair with relative velocity (u, w) is within 2 along x, and its separation then."""
    x = max(gap, clock.closest)
    closing = u < 0
    approach = max(x - 2, 0.0) / (-u if closing else math.inf)
    turns = approach * (w * clock.per_width)
    # On a long enough flight the phase depends on digits of w that no double holds. Its last digits
    # stand in for them, which amounts to changing w by less than 2**-36 of itself.
    phase = _wrap(w * 2.0**26) if abs(turns) > TURNS_RESOLVED else offset + turns
    return approach, min(x, 2.0 if closing else math.inf), _wrap(phase) * clock.width


@inline
def meet_wall(
    approach: float, x: float, near: float, u: float, w: float, clock: ChannelClock
) -> tuple[float, float, float]:
    """From there, the whole wait until the pair collides, and σ at that moment.

    The periodic images of the left disk form a scalloped wall within x < 2. Once there, the pair
    cannot cross the crest of a scallop, so only the two images on either side can be hit, and the
    earlier hit is on an exposed arc.
    """
    speed2, far = u * u + w * w, near - math.copysign(clock.width, near)
    to_near = _entry_time(x, near, u, w, speed2, 1 / speed2)
    to_far = _entry_time(x, far, u, w, speed2, 1 / speed2)
    time = min(to_near, to_far)
    y = near if to_near <= to_far else far
    return approach + max(time, 0.0), 0.5 * (x + u * time), 0.5 * (y + w * time)


@inline
def relative_velocity(left: Disk, right: Disk) -> tuple[float, float]:
    return right.vx - left.vx, right.vy - left.vy


@inline
def impact_of(left: Disk, right: Disk) -> float:
    """The size of σ·Δp in a pair's coming collision."""
    u, w = relative_velocity(left, right)
    return abs(left.sx * u + left.sy * w)


@inline
def predict(left: Disk, right: Disk, clock: ChannelClock) -> None:
    u, w = relative_velocity(left, right)
    approach, x, y = reach_wall(left.gap, left.offset, u, w, clock)
    left.wait, left.sx, left.sy = meet_wall(approach, x, y, u, w, clock)


@inline
def left_of(j: int, n: int) -> int:
    return (j if j > 0 else n) - 1


@inline
def right_of(j: int, n: int) -> int:
    return j + 1 if j + 1 < n else 0


@inline
def fill_tree(disks: Rows[Disk], tree: np.ndarray, clock: ChannelClock) -> None:
    n, leaves = len(disks), len(tree) // 2
    for j in range(n):
        tree[leaves + j] = key_at(max(disks[j].last, disks[right_of(j, n)].last) + disks[j].wait, j, clock)
    replay_all(tree)


@kernel
def predict_all(disks: Rows[Disk], tree: np.ndarray, clocks: Rows[ChannelClock]) -> None:
    for j in range(len(disks)):
        predict(disks[j], disks[right_of(j, len(disks))], clocks[0])
    fill_tree(disks, tree, clocks[0])


@inline
def start_epoch(disks: Rows[Disk], tree: np.ndarray, clock: ChannelClock) -> None:
    for j in range(len(disks)):
        disks[j].last -= clock.horizon
    clock.now -= clock.horizon
    clock.epoch += 1
    fill_tree(disks, tree, clock)


@inline
def flights(left: Disk, right: Disk) -> tuple[float, float]:
    """How long each disk of a pair will have flown when they collide."""
    since = max(left.last, right.last)
    return (since - left.last) + left.wait, (since - right.last) + left.wait


@inline
def reschedule(tree: np.ndarray, i: int, j: int, k: int, keys: tuple[float, float, float]) -> None:
    """Give three consecutive pairs their new keys."""
    leaves = len(tree) // 2
    tree[np.uint64(leaves + i)], tree[np.uint64(leaves + j)], tree[np.uint64(leaves + k)] = keys
    # Leaf j is a sibling of i or of k, except at the end of the ring.
    if k == 0:
        replay(tree, j, keys[1])
    if (i ^ k) >> 3 or leaves < 8:
        replay(tree, i, keys[0])
    replay(tree, k, keys[2])


@inline
def drift_to_now(left: Disk, right: Disk, clock: ChannelClock) -> None:
    u, w = relative_velocity(left, right)
    time = clock.now - max(left.last, right.last)
    left.gap += u * time
    left.offset = _wrap(left.offset + w * clock.per_width * time)


@inline
def bounce(outer_left: Disk, left: Disk, right: Disk, outer_right: Disk, clock: ChannelClock) -> None:
    """The middle two of four disks touch at ``clock.now``, and the left one gains the momentum σ (σ·Δp)."""
    drift_to_now(outer_left, left, clock)
    drift_to_now(right, outer_right, clock)
    # The normal is given a length away from 1, where doubles round unevenly and the energy would creep.
    nx, ny = left.sx * left.sx, left.sx * left.sy
    u, w = relative_velocity(left, right)
    size = (nx * u + ny * w) / (nx * nx + ny * ny)
    left.vx, left.vy = left.vx + size * nx, left.vy + size * ny
    right.vx, right.vy = right.vx - size * nx, right.vy - size * ny
    left.last = right.last = clock.now
    left.gap, left.offset = 2 * left.sx, 2 * left.sy * clock.per_width


@inline
def collide(disks: Rows[Disk], tree: np.ndarray, clock: ChannelClock, j: int) -> None:
    """Bounce pair j, and reschedule it and the pairs on either side."""
    n, now = len(disks), clock.now
    i, k = left_of(j, n), right_of(j, n)
    outer_left, left, right, outer_right = at(disks, i), at(disks, j), at(disks, k), at(disks, right_of(k, n))
    bounce(outer_left, left, right, outer_right, clock)
    predict(outer_left, left, clock)
    predict(right, outer_right, clock)
    # The pair that has just parted can only meet the next image along its way, and seldom does.
    u, w = relative_velocity(left, right)
    y = 2 * left.sy - math.copysign(clock.width, w)
    left.wait = math.inf
    if (left.gap * u + y * w < 0) & ((left.gap * w - y * u) ** 2 < 4 * (u * u + w * w)):
        predict(left, right, clock)
    first, second = key_at(now + outer_left.wait, i, clock), key_at(now + left.wait, j, clock)
    reschedule(tree, i, j, k, (first, second, key_at(now + right.wait, k, clock)))
