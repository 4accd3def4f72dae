"""Stepping any rule, with its leading vector or with a frame. Only the stage is compiled for each rule.

The lattice is padded with a halo of copies, so that a stage is one straight loop. Each site's part of the
leading vector has its own binary scale, and only local operations touch it: nothing puts a floor of
rounding under the small amplitudes.
"""

import math
import threading
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np

from ..machine.jit import call_at, exponent_of, inline, kernel, power_of_two, to_bits
from ..measure.jumps import count_lattice_jump
from ..vectors.benettin import Frame, orthonormalise

MAP, RUNGE_KUTTA, LEAPFROG = range(3)
_LARGEST = 1e150  # beyond this a trajectory has blown up
_WIDEST_STEP = 400  # in binary orders, from a site up to one that it reads; only a severed link gets there
_COMPILING = threading.Lock()


class Layout(NamedTuple):
    stage: int  # the address of the compiled stage
    method: int
    fields: int
    vectors: int  # how many tangent vectors
    side: int
    dim: int
    row: int  # places in a padded row
    size: int  # places in all
    first: int  # the place of the first site; the last is as far from the other end


class State(NamedTuple):
    buffers: np.ndarray  # [5, values]: the state with its tangents, and room for the stages
    extra: np.ndarray  # [noise or weight, place]
    steps: np.ndarray  # [stage, field]
    sites: np.ndarray  # the place of each site
    halo: np.ndarray  # [copy, its place or its original's]
    offsets: np.ndarray  # in places, for each weight
    scales: np.ndarray  # [place]
    levels: np.ndarray  # [place]: 2**20 log₂ of the squared amplitude, linear between powers of 2
    marks: np.ndarray  # steps done; the peak's site; steps between a frame's factorisations
    jumps: np.ndarray


@cache
def _compile(source: str) -> Any:
    namespace: dict[str, Any] = {"math": math, "floor": np.floor}
    exec(source, namespace)
    signature = numba.void(*[numba.types.CPointer(numba.float64)] * 5, *[numba.int64] * 5)
    return numba.cfunc(signature, error_model="numpy")(namespace["stage"])


def stage_address(source: str) -> int:
    with _COMPILING:  # or each thread would compile it, and all but one copy be freed
        return _compile(source).address


@inline
def _stage(state: State, shape: Layout, source: int, base: int, target: int, step: int) -> None:
    buffers, size, count = state.buffers, shape.size, shape.vectors
    out = buffers[target]
    arrays = buffers[source], buffers[base], out, state.extra, state.steps[step]
    call_at(shape.stage, arrays + (shape.first, size - shape.first, size, shape.row, count))
    for field in range(shape.fields):
        for k in range(len(state.halo)):
            copy, original = field * size + state.halo[k, 0], field * size + state.halo[k, 1]
            out[copy] = out[original]
            for m in range(shape.fields * size, shape.fields * size + count):
                out[np.uint64(copy * count + m)] = out[np.uint64(original * count + m)]


@kernel
def _step(state: State, shape: Layout, noise: np.ndarray) -> None:
    for k in range(len(noise)):
        for site in range(len(state.sites)):
            state.extra[k, np.uint64(state.sites[site])] = noise[k, site]
        for copy in range(len(state.halo)):
            state.extra[k, state.halo[copy, 0]] = state.extra[k, state.halo[copy, 1]]
    y, a, b, c = state.buffers[0], state.buffers[1], state.buffers[2], state.buffers[3]
    for stage in range(len(state.steps)):
        base, target = stage if shape.method == LEAPFROG else 0, (stage + 1) % len(state.steps)
        if shape.method == MAP:
            target = 1
        elif stage == 3:  # the first three slopes, recovered from the points that they led to
            base = 4
            for k in range(len(y)):
                state.buffers[4, k] = y[k] + ((a[k] - y[k]) + 2 * (b[k] - y[k]) + (c[k] - y[k])) * (1 / 3)
        _stage(state, shape, stage, base, target, stage)
    if shape.method == MAP:
        for k in range(len(y)):
            y[k] = a[k]


@inline
def _is_finite(values: np.ndarray) -> bool:
    wild = 0
    for k in range(len(values)):
        wild += not abs(values[k]) < _LARGEST
    return wild == 0


@inline
def _rescale(state: State, shape: Layout) -> None:
    size, scales, levels, squares = shape.size, state.scales, state.levels, state.buffers[1]
    vector = state.buffers[0][shape.fields * size :]
    for i in range(size):
        squares[i] = 0
    for field in range(shape.fields):
        part = vector[field * size :]
        for i in range(size):
            squares[i] += part[i] * part[i]
    for i in range(size):
        growth = exponent_of(squares[i]) >> 1
        levels[i] = (scales[i] << 21) + (to_bits(squares[i]) >> 32)
        scales[i] += growth
        squares[i] = power_of_two(-growth)
    for field in range(shape.fields):
        part = vector[field * size :]
        for i in range(size):
            part[i] *= squares[i]
    for k in range(len(state.offsets)):
        weights = state.extra[len(state.extra) - len(state.offsets) + k][shape.first :]
        here, there = scales[shape.first : size - shape.first], scales[shape.first + state.offsets[k] :]
        for i in range(len(here)):
            weights[i] = power_of_two(min(there[i] - here[i], _WIDEST_STEP))


@inline
def _follow_peak(state: State, shape: Layout) -> None:
    levels, old = state.levels, state.marks[1]
    top = levels[state.sites[old]]
    for i in range(len(levels)):
        top = max(top, levels[i])
    if top > levels[state.sites[old]]:
        new = 0
        while levels[np.uint64(state.sites[new])] != top:
            new += 1
        count_lattice_jump(state.jumps, old, new, shape.side, shape.dim)
        state.marks[1] = new


@kernel
def advance(state: State, shape: Layout, noise: np.ndarray, interval: int) -> bool:
    """Take a step for each row of `noise`, finding the peak after every `interval`. False if it blows up."""
    for step in range(len(noise)):
        _step(state, shape, noise[step])
        state.marks[0] += 1
        sampled = state.marks[0] % interval == 0
        if sampled or shape.method == MAP or state.marks[0] % 20 == 0 or step == len(noise) - 1:
            if not _is_finite(state.buffers[0]):
                return False
            _rescale(state, shape)
        if sampled:
            _follow_peak(state, shape)
    return True


@kernel
def advance_frame(state: State, shape: Layout, noise: np.ndarray, frame: Frame) -> bool:
    """Benettin's method. Factorisations are spaced so that the vectors part by about e**6 between them."""
    y, n, count, since = state.buffers[0], len(state.sites), shape.vectors, 0
    tangent, before = y[shape.fields * shape.size :], state.buffers[1]
    for step in range(len(noise)):
        _step(state, shape, noise[step])
        state.marks[0], since = state.marks[0] + 1, since + 1
        if since < state.marks[2] and step < len(noise) - 1:
            continue
        if not _is_finite(y):
            return False
        for row in range(shape.fields * n):
            for m in range(count):
                frame.vectors[row, m] = tangent[(row // n * shape.size + state.sites[row % n]) * count + m]
        for m in range(count):
            before[m] = frame.stretch[m]
        orthonormalise(frame)
        low = high = 0.0
        for m in range(count):
            low, high = min(low, frame.stretch[m] - before[m]), max(high, frame.stretch[m] - before[m])
        state.marks[2], since = int(min(max(6 * since / (high - low + 1e-9), 1), 2 * state.marks[2], 500)), 0
        for row in range(shape.fields * n):
            for m in range(count):
                tangent[(row // n * shape.size + state.sites[row % n]) * count + m] = frame.vectors[row, m]
        for start in range(0, shape.fields * shape.size, shape.size):
            for k in range(len(state.halo)):
                copy, original = (start + state.halo[k, 0]) * count, (start + state.halo[k, 1]) * count
                for m in range(count):
                    tangent[copy + m] = tangent[original + m]
    return True
