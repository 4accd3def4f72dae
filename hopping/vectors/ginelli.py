"""Vectors sampled along a trajectory: Gram–Schmidt ones, or covariant ones by Ginelli's method.

A covariant vector is Q c, with c the column of an upper triangle C that R⁻¹ carries back from the future.
To keep no more than a stretch of the run, a scout goes ahead on a copy of the trajectory. It leaves one
product of R for each block of samples, from which the follower gets C at the end of its own block.
"""

import copy
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..machine import blas
from ..machine.jit import kernel
from .benettin import Carrier
from .frame import grade

_BLOCK_ENTRIES = 1 << 19  # a block of samples fits in the cache


class Block(NamedTuple):
    vectors: np.ndarray  # [sample, coordinate, vector]
    notes: list[Any]  # what was asked of each instant
    doubt: np.ndarray  # [vector]: how far apart two different guesses of the future leave it


@kernel
def _pull_back(
    words: np.ndarray, c: np.ndarray, products: np.ndarray, grown: np.ndarray, room: np.ndarray
) -> None:
    """Carry C back through each product, last first. Each product is replaced by C as of its end."""
    for k in range(len(products) - 1, -1, -1):
        for i in range(len(c)):
            for j in range(len(c)):
                room[i, j] = c[i, j]
        lengths = room[len(c)]
        grade(c, grown[k], lengths)
        blas.divide_left(words, products[k], c)
        lengths[:] = 0
        for i in range(len(c)):
            for j in range(len(c)):
                lengths[j] += c[i, j] ** 2
                products[k, i, j] = room[i, j]
        for j in range(len(c)):
            lengths[j] = 1 / math.sqrt(lengths[j])
        for i in range(len(c)):
            for j in range(len(c)):
                c[i, j] *= lengths[j]


def _back(carrier: Carrier, c: np.ndarray, products: np.ndarray, grown: np.ndarray) -> np.ndarray:
    _pull_back(carrier.frame.words, c, products, grown, np.empty((len(c) + 1, len(c))))
    return c


def _ends(
    scout: Carrier, sizes: Iterator[int], interval: int, ahead: int, pause: Callable[[int], None]
) -> Any:
    """C and its doubt at the end of each block in turn, each from at least `ahead` blocks further on."""
    count, queue = len(scout.frame.stretch), deque[tuple[np.ndarray, np.ndarray]]()
    guesses = np.triu(np.random.default_rng(0).normal(size=(2, count, count)) * 0.3 / count**0.5, 1) + np.eye(
        count
    )
    for size in sizes:
        if size:
            scout.frame.restart()
            for _ in range(size):
                scout.look(interval)
            queue.append((scout.frame.product.copy(), scout.frame.grown.copy()))
            pause(0)
        if len(queue) == 2 * ahead or (not size and len(queue) > ahead):
            ends = []
            for guess in guesses:
                products, grown = map(np.array, zip(*queue, strict=True))
                _back(scout, guess.copy(), products, grown)
                ends.append(products[:-ahead].copy())
            for c, other in zip(*ends, strict=True):
                queue.popleft()
                yield c, np.minimum(*(np.linalg.norm(c + sign * other, axis=0) for sign in (1, -1)))


def sample_vectors(
    carrier: Carrier,
    samples: int,
    interval: int,
    lookahead: int,
    note: Callable[[], Any],
    pause: Callable[[int], None],
    hold: bool = False,
) -> Iterator[Block]:
    """Blocks of samples; covariant if `lookahead`, in steps, is not 0. `pause` is told of the steps done.

    With `hold`, all blocks stay in memory, and the scout need only start at the last.
    """
    frame, later = carrier.frame, math.ceil(lookahead / interval)
    size = max(
        1, min(_BLOCK_ENTRIES // frame.vectors.size, 2**16 // interval, later or 4096), math.isqrt(later)
    )
    ahead, count = math.ceil(later / size), len(frame.stretch)

    def sizes() -> Iterator[int]:
        return (min(size, samples - start) for start in range(0, samples, size))

    def scouted(lengths: Iterable[int]) -> Any:
        route = (each for part in (lengths, [size] * ahead, [0]) for each in part)
        return _ends(copy.deepcopy(carrier), route, interval, ahead, pause)

    def follow(length: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[Any]]:
        vectors, notes = np.empty((length, *frame.vectors.shape)), []
        products, grown = np.empty((length, *frame.product.shape)), np.empty((length, count))
        for k in range(length):
            if lookahead:
                frame.restart()
            carrier.look(interval)
            vectors[k], products[k], grown[k] = frame.vectors, frame.product, frame.grown
            notes.append(note())
        pause(length * interval)
        return vectors, products, grown, notes

    if not lookahead:
        for vectors, _, _, notes in map(follow, sizes()):
            yield Block(vectors, notes, np.zeros(count))
    elif hold:
        *earlier, last = sizes()
        held = [follow(length) for length in earlier]
        c, doubt = next(scouted([last]))
        held.append(follow(last))
        for _, products, grown, _ in reversed(held):
            _back(carrier, c, products, grown)
        for vectors, products, _, notes in held:
            yield Block(vectors @ products, notes, doubt)
    else:
        ends = scouted(sizes())
        for vectors, products, grown, notes in map(follow, sizes()):
            c, doubt = next(ends)
            _back(carrier, c, products, grown)
            yield Block(vectors @ products, notes, doubt)
