"""A frame of tangent vectors, and its factorisation into Q R."""

import math
from typing import NamedTuple

import numpy as np

from ..machine import blas
from ..machine.jit import inline, seldom, zeros

# A vector that shrinks by more than this on being orthogonalised has under three good digits left.
_MAX_CANCELLATION = 1e13
_BLAS_FROM = 12  # vectors; for fewer, the calls cost more than they save
_NEGLIGIBLE = 1e-150  # products of smaller numbers are subnormal, and a hundred times as slow


class Frame(NamedTuple):
    """The product of all R since `restart` is diag(exp(grown)) × product, whose diagonal is 1."""

    vectors: np.ndarray  # [coordinate, vector]
    stretch: np.ndarray  # the sum of ln R_ii
    lost: np.ndarray  # how often R_ii was only rounding
    factors: np.ndarray  # [2, vector, vector]: the latest R, and room
    work: np.ndarray  # [3, vector]: the lengths before it, and room
    product: np.ndarray  # empty unless covariant vectors are wanted
    grown: np.ndarray
    words: np.ndarray

    def restart(self) -> None:
        self.grown[:], self.product[:] = 0, 0
        np.fill_diagonal(self.product, 1)


def new_frame(vectors: np.ndarray, covariant: bool = False) -> Frame:
    count = vectors.shape[1]
    room = zeros(2 * count**2, float).reshape(2, count, count), zeros(3 * count, float).reshape(3, count)
    words = blas.new_arguments() if count >= _BLAS_FROM or covariant else zeros(0)  # SciPy is slow to load
    sums = zeros(count, float), zeros(count)
    return Frame(vectors, *sums, *room, np.eye(count * covariant), zeros(count, float), words)


@inline
def _gram_schmidt(vectors: np.ndarray, r: np.ndarray) -> None:
    """The modified form, arranged so that every inner loop runs along a row."""
    size, count = vectors.shape
    for column in range(count):
        later = r[column, column:]
        later[:] = 0
        for row in range(size):
            entries = vectors[row, column:]
            first = entries[0]
            for m in range(len(later)):
                later[m] += first * entries[m]
        per_length = 1 / math.sqrt(later[0])
        for m in range(len(later)):
            later[m] *= per_length
        for row in range(size):
            entries = vectors[row, column:]
            first = entries[0] * per_length
            for m in range(len(later)):
                entries[m] -= first * later[m]
            entries[0] = first


@inline
def _cholesky_qr(frame: Frame, r: np.ndarray) -> float:
    """One pass, at the speed of a matrix product. Returns the least share of a vector that was new.

    Q is orthonormal only to 1e-16 over the square of that. If nothing would be left, the Gram matrix gets a
    shift, and the pass merely improves the frame for the next. That is known as shifted Cholesky QR.
    """
    vectors, squares, count = frame.vectors, frame.work[1], len(r)
    blas.gram(frame.words, vectors, r)
    for i in range(count):
        squares[i] = r[i, i]
        for j in range(i):
            r[i, j] = r[j, i]  # a copy that LAPACK leaves alone
    shifts = 0
    while not blas.cholesky(frame.words, r):
        shifts += 1
        if shifts > 8:  # a vector is zero
            r[0, 0] = math.nan
            return 1.0
        for i in range(count):
            r[i, i] = squares[i] * (1 + 1e-16 * 100.0**shifts)
            for j in range(i):
                r[j, i] = r[i, j]
    least = 0.0 if shifts else 1.0
    for i in range(count):
        least = min(least, r[i, i] / math.sqrt(squares[i]))
        r[i, :i] = 0
    blas.divide_right(frame.words, vectors, r)
    return least


@seldom
def factorise(frame: Frame, exactly: bool) -> None:
    """Make the vectors orthonormal, and leave R in `factors[0]`.

    Unless `exactly`, they may be some way off. The next factorisation makes up for that, since Q R is still
    the frame.
    """
    vectors, lengths, (size, count) = frame.vectors, frame.work[0], frame.vectors.shape
    lengths[:] = 0
    for row in range(size):
        entries = vectors[row]
        for m in range(count):
            entries[m] = 0.0 if abs(entries[m]) < _NEGLIGIBLE else entries[m]
            lengths[m] += entries[m] ** 2
    for m in range(count):
        lengths[m] = math.sqrt(lengths[m])
    for turn in range(6):
        r, least = frame.factors[min(turn, 1)], 1.0
        if count >= _BLAS_FROM:
            least = _cholesky_qr(frame, r)
        else:
            _gram_schmidt(vectors, r)
            for m in range(count * (turn == 0)):
                least = min(least, math.sqrt(r[m, m] / lengths[m]))  # its error goes as the first power
        if turn:
            _multiply(frame, r, frame.factors[0])
        if not least < (0.1 if exactly else 1e-6):
            break


@inline
def _multiply(frame: Frame, r: np.ndarray, other: np.ndarray) -> None:
    """`other` becomes R × other; both are upper triangular."""
    if len(r) >= _BLAS_FROM:
        blas.multiply_left(frame.words, r, other)
        return
    for i in range(len(r)):
        for j in range(i, len(r)):
            total = 0.0
            for k in range(i, j + 1):
                total += r[i, k] * other[k, j]
            other[i, j] = total


@inline
def grade(matrix: np.ndarray, logarithms: np.ndarray, ratios: np.ndarray) -> None:
    """Multiply the entry (i, j) of an upper triangle by exp(logarithms[j] − logarithms[i])."""
    for j in range(1, len(matrix)):
        ratios[j] = math.exp(min(logarithms[j] - logarithms[j - 1], 100.0))
    for i in range(len(matrix)):
        factor = 1.0
        for j in range(i + 1, len(matrix)):
            factor = min(factor * ratios[j], 1e100) if factor > _NEGLIGIBLE else 0.0
            matrix[i, j] = matrix[i, j] * factor if abs(matrix[i, j] * factor) > _NEGLIGIBLE else 0.0


@seldom
def record(frame: Frame) -> None:
    """Add the latest R to the sums."""
    r, keep = frame.factors[0], len(frame.product) > 0
    if keep:
        grade(r, frame.grown, frame.work[1])
    for i in range(len(r)):
        diagonal = r[i, i]
        logarithm = math.log(diagonal)
        frame.stretch[i] += logarithm
        frame.lost[i] += not frame.work[0, i] < diagonal * _MAX_CANCELLATION
        if keep:
            frame.grown[i] += logarithm
            for j in range(i, len(r)):
                r[i, j] /= diagonal
    if keep:
        _multiply(frame, r, frame.product)
