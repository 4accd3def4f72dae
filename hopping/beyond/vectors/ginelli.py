"""Covariant vectors, by Ginelli's method.

The forward pass gives an orthonormal frame Q at each sample, and the R that leads from one to the next. The
covariant vectors are the columns of Q C, where C is upper triangular. The backward pass finds C: it starts
from any guess far enough in the future, and carries that back by R⁻¹, which makes it forget the guess.

A whole run would not fit in memory, so it is taken one batch of samples, or *film*, at a time. A copy of the
trajectory, the *scout*, runs ahead of the film. It keeps only the product of R over each stretch, or *leg*,
of its way, and the backward pass comes through those legs to the end of the film.
"""

import copy
import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...machine.jit import inline, kernel
from . import blas
from .carrier import Carrier, Film, restart
from .frame import Frame, rescale_triangle
from .gaps import backward_doubts, gap_doubts

_FEWEST_LEGS = 16  # in a lookahead, so that the gaps can be seen to grow steadily


@inline
def _step_back(frame: Frame, c: np.ndarray, product: np.ndarray, grown: np.ndarray) -> None:
    """C becomes R⁻¹ C with unit columns, and `grown` the growth of the covariant vectors over this step."""
    count, lengths = len(c), frame.scratch_row
    rescale_triangle(c, grown, frame.scratch_row)
    blas.divide_left(frame.blas_arguments, product, c)
    lengths[:] = 0
    for i in range(count):
        for j in range(count):
            lengths[j] += c[i, j] ** 2
    for j in range(count):
        lengths[j] = 1 / math.sqrt(lengths[j])
        grown[j] += math.log(lengths[j])
    for i in range(count):
        for j in range(count):
            c[i, j] *= lengths[j]


@kernel
def _backward_pass(frame: Frame, c: np.ndarray, products: np.ndarray, grown: np.ndarray) -> None:
    """Carry C back through the products, last first. Each is replaced by C as it was at its end."""
    count, at_end = len(c), frame.scratch_matrix
    for k in range(len(products) - 1, -1, -1):
        for i in range(count):
            for j in range(count):
                at_end[i, j] = c[i, j]
        _step_back(frame, c, products[k], grown[k])
        for i in range(count):
            for j in range(count):
                products[k, i, j] = at_end[i, j]


class _Leg(NamedTuple):
    end: int  # in steps since the warm-up
    product: np.ndarray
    grown: np.ndarray


class Scout:
    """Sees the future for the films of one carrier, which end after every `film_steps` and at `last_step`.

    `walk(carrier, steps)` takes some steps, and leaves the frame orthonormal.
    """

    def __init__(
        self, lookahead: int, film_steps: int, last_step: int, walk: Callable[[Carrier, int], None]
    ) -> None:
        self._lookahead, self._film_steps, self._last_step = lookahead, film_steps, last_step
        self._walk = walk
        self._legs: deque[_Leg] = deque()
        self._ahead: Carrier

    def _end_of_leg(self, start: int) -> int:
        """A leg never passes the end of a film, so that it can serve the later films too."""
        end = start + math.ceil(self._lookahead / _FEWEST_LEGS)
        if start >= self._last_step:
            return end
        end_of_film = (start // self._film_steps + 1) * self._film_steps
        return min(end, end_of_film, self._last_step)

    def _forward_pass(self, carrier: Carrier, now: int) -> None:
        """Have the legs reach from `now`, which is where the carrier is, to a lookahead beyond."""
        while self._legs and self._legs[0].end <= now:
            self._legs.popleft()
        if not self._legs:
            self._ahead = copy.deepcopy(carrier)
        reached = self._legs[-1].end if self._legs else now
        frame = self._ahead.frame
        while reached < now + self._lookahead:
            end = self._end_of_leg(reached)
            restart(frame)
            self._walk(self._ahead, end - reached)
            self._legs.append(_Leg(end, frame.product.copy(), frame.grown.copy()))
            reached = end

    def make_covariant(self, film: Film, carrier: Carrier, now: int) -> np.ndarray:
        """Turn the film that has just been shot into C and covariant growths. Returns each vector's doubt."""
        self._forward_pass(carrier, now)
        ends, products, grown = map(np.array, zip(*self._legs, strict=True))
        doubts = backward_doubts(gap_doubts(ends - now, np.cumsum(grown, axis=0)))
        c = np.eye(len(doubts))
        _backward_pass(carrier.frame, c, products, grown)
        _backward_pass(carrier.frame, c, film.products, film.grown)
        return doubts
