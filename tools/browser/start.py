"""The first state of a gas and of a pile, made inside a kernel, as the browser has no NumPy.

`differences` holds these to the package's own, on the same random numbers.
"""

import math
from collections.abc import Iterator
from typing import Any

import numba
import numpy as np

from hopping.bricks import drops
from hopping.disks import Channel, events, loop
from hopping.disks.trajectory import _EPOCH_IN_GAPS, Trajectory
from hopping.machine import distributions
from hopping.machine.internals import LEAN
from hopping.machine.jit import inline
from hopping.machine.queue import _KEY_BITS
from hopping.measure.hops import OTHER

_uncached: Any = numba.njit(error_model="numpy", **LEAN)  # type: ignore[call-overload]
_ROUNDING = 1e-9  # sums are taken in another order than NumPy's


@inline
def _velocities(disks: Any, normals: np.ndarray) -> None:
    """With no total momentum, and the energy N."""
    n = len(disks)
    mean_x = mean_y = squares = 0.0
    for j in range(n):
        mean_x += normals[j] / n
        mean_y += normals[n + j] / n
    for j in range(n):
        squares += (normals[j] - mean_x) ** 2 + (normals[n + j] - mean_y) ** 2
    for j in range(n):
        disks[j].vx = (normals[j] - mean_x) * math.sqrt(2 * n / squares)
        disks[j].vy = (normals[n + j] - mean_y) * math.sqrt(2 * n / squares)


@inline
def _gaps(disks: Any, heights: np.ndarray, shares: np.ndarray, length: float, width: float) -> float:
    """Returns the length that the disks leave free."""
    free_length, total = length, 0.0
    for j in range(len(disks)):
        offset = heights[events.right_of(j, len(disks))] - heights[j]
        disks[j].offset = offset - np.rint(offset)
        disks[j].gap = math.sqrt(4 - (disks[j].offset * width) ** 2)
        free_length -= disks[j].gap
        total += shares[j]
    for j in range(len(disks)):
        disks[j].gap += free_length * shares[j] / total
    return free_length


@_uncached
def start_gas(
    state: loop.State,
    normals: np.ndarray,
    uniforms: np.ndarray,
    exponentials: np.ndarray,
    d: float,
    width: float,
    threshold: float,
) -> None:
    """Fill a state of zeros, from 2N, 5N and 2N random numbers."""
    n, clock = len(state.disks), state.clock[0]
    _velocities(state.disks, normals)
    free_length = _gaps(state.disks, uniforms, exponentials, n * width * (1 + d), width)
    for j in range(n):
        part = state.vector[j]
        part.qx, part.qy = 2 * uniforms[n + j] - 1, 2 * uniforms[2 * n + j] - 1
        part.px, part.py = 2 * uniforms[3 * n + j] - 1, 2 * uniforms[4 * n + j] - 1
        part.scale = int(3 * exponentials[n + j])
    while 1 << clock.index_bits < n:
        clock.index_bits += 1
    clock.horizon = _EPOCH_IN_GAPS * free_length / n
    clock.ticks_per_time = (1 << (_KEY_BITS - clock.index_bits)) / clock.horizon
    clock.width, clock.per_width, clock.closest = width, 1 / width, math.sqrt(4 - width**2 / 4)
    state.region.watch[0].threshold = threshold
    for node in range(len(state.tree)):
        state.tree[node] = math.inf
    events.predict_all(state.disks, state.tree, state.clock)


@_uncached
def start_pile(state: drops.State, supply: drops.Supply, word: int) -> None:
    state.top[0].bricks, state.top[0].kind = len(state.heights), OTHER
    supply.used[0], supply.counter[0] = len(supply.sites), word


def leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays and numbers within nested tuples, in the order in which numba passes them."""
    if isinstance(value, tuple):
        for field, part in value._asdict().items():  # type: ignore[attr-defined]
            yield from leaves(field, part)
    else:
        yield name, value


def _columns(*states: Any) -> dict[str, np.ndarray]:
    columns: dict[str, np.ndarray] = {}
    for name, array in (leaf for state in states for leaf in leaves("", state)):
        if isinstance(array, np.ndarray):
            fields = array.dtype.names
            columns |= {f"{name}.{field}": array[field] for field in fields} if fields else {name: array}
    return columns


def differences() -> list[str]:
    """The parts of a first state in which the kernels above depart from the package."""
    channel, rng = Channel(5, 2.0, 2.5), np.random.default_rng(1)
    gas = Trajectory(channel, np.random.default_rng(1)).state
    pile = drops.flat_state(channel.n), drops.new_supply(np.random.default_rng(1), 0.0)
    columns = _columns(gas, *pile)
    expected = {name: column.copy() for name, column in columns.items()}
    for column in columns.values():
        column[:] = 0

    normals = distributions.normals(rng, 2 * channel.n)
    heights = rng.random(channel.n)
    shares = distributions.exponentials(rng, channel.n)
    uniforms = np.append(heights, rng.random(4 * channel.n))
    exponentials = np.append(shares, distributions.exponentials(rng, channel.n))
    start_gas(gas, normals, uniforms, exponentials, channel.d, channel.width, 0.2)
    start_pile(*pile, int(expected["counter"].view(np.int64)[0]))
    return [name for name in columns if not np.allclose(columns[name], expected[name], _ROUNDING, _ROUNDING)]
