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
from ..vectors.frame import Frame, factorise, record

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
    buffers: np.ndarray  # [6, values]: the state with its tangents, room for the stages, and a checkpoint
    extra: np.ndarray  # [noise, array or weight, place]
    steps: np.ndarray  # [stage]: each field's step; the time; its lead, in steps; the length of a step
    sites: np.ndarray  # the place of each site
    halo: np.ndarray  # [copy, its place or its original's]
    offsets: np.ndarray  # in places, for each weight
    scales: np.ndarray  # [place]
    levels: np.ndarray  # [place]: 2**20 log₂ of the squared amplitude, linear between powers of 2
    marks: (
        np.ndarray
    )  # steps done; the peak's site; steps between a frame's factorisations, and since the last
    jumps: np.ndarray


@cache
def _compile(source: str) -> Any:
    namespace: dict[str, Any] = {"math": math, "np": np}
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
        clock = state.steps[stage, shape.fields :]
        clock[0] = (state.marks[0] + clock[1]) * clock[2]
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
def read_heights(buffer: np.ndarray, scales: np.ndarray, sites: np.ndarray, heights: np.ndarray) -> None:
    for k in range(len(sites)):
        squared = 0.0
        for place in range(len(buffer) // 2 + sites[k], len(buffer), len(scales)):
            squared += buffer[place] ** 2
        heights[k] = 0.5 * math.log(squared) + scales[sites[k]] * math.log(2)


@kernel
def coast(state: State, shape: Layout, noise: np.ndarray, kept: np.ndarray) -> None:
    """Take steps without a thought for the tangent. `kept`, unless empty, gets the fields after each."""
    for step in range(len(noise)):
        _step(state, shape, noise[step])
        state.marks[0] += 1
        for place in range(kept.shape[1]):
            kept[step, place] = state.buffers[0, place]


@inline
def _spread(frame: Frame) -> float:
    """How far the vectors have parted since the last factorisation, as a logarithm."""
    low = high = 1.0
    for m in range(len(frame.stretch)):
        if not frame.factors[0, m, m] > 0:
            return math.inf
        low, high = min(low, frame.factors[0, m, m]), max(high, frame.work[0, m])
    return math.log(high / low)


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@kernel
def advance_frame(state: State, shape: Layout, noise: np.ndarray, frame: Frame, look: bool) -> bool:
    """Benettin's method. Factorisations are spaced so that the vectors part by about e**8 between them.

    If they part by over e**20, as when a flow suddenly contracts, the steps are taken again in smaller
    groups. With `look` or with noise, which cannot be had again later, the last step ends a group.
    """
    y, n, count, marks = state.buffers[0], len(state.sites), shape.vectors, state.marks
    tangent, step, closing = y[shape.fields * shape.size :], 0, look or noise.shape[1] > 0
    while step < len(noise) or closing:
        if step < len(noise):
            _step(state, shape, noise[max(step, 0)] if len(noise) else state.extra[:0])
            step, marks[0], marks[3] = step + 1, marks[0] + 1, marks[3] + 1
        last, since = step == len(noise), marks[3]
        if since < marks[2] and not (last and closing):
            continue
        if not _is_finite(y[: shape.fields * shape.size]):
            return False
        for field in range(shape.fields):
            for site in range(n):
                _copy(
                    tangent[(field * shape.size + state.sites[site]) * count :],
                    frame.vectors[field * n + site],
                )
        factorise(frame, look and last)
        spread, marks[3] = _spread(frame), 0
        if since > 1 and not spread < 20:
            _copy(state.buffers[5], y)
            step, marks[0], marks[2] = step - since, marks[0] - since, max(since // 4, 1)
            continue
        if not _is_finite(tangent):
            return False
        record(frame)
        if since >= marks[2]:
            marks[2] = int(min(max(8 * since / (spread + 1e-9), 1), 2 * since, 500))
        for field in range(shape.fields):
            part = tangent[field * shape.size * count :]
            for site in range(n):
                _copy(frame.vectors[field * n + site], part[state.sites[site] * count :][:count])
            for k in range(len(state.halo)):
                _copy(part[state.halo[k, 1] * count :], part[state.halo[k, 0] * count :][:count])
        _copy(y, state.buffers[5])
        if last:
            break
    return True
