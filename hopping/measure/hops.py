"""The hop classifier of Appendix A, shared by disks and bricks.

Kernels pass a localized region as a shape ``(kind, first, second)``. Each pair or triple is named
by its leftmost site on the ring.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..docstrings import shared_arguments
from ..machine.jit import inline, kernel, zeros
from ..parameters import SIZE, ParameterError

CASES = ("a", "b1", "b2", "b3", "c1", "c2", "c3", "unclassified")
A, B1, B2, B3, C1, C2, C3, UNCLASSIFIED = range(8)
# A kind is numbered as the case in which that shape stays put, so an unchanged region needs no classifying.
PAIR, TRIPLE, TWO_PAIRS, OTHER = A, B3, C3, UNCLASSIFIED

Shape = tuple[int, int, int]


class Tally(NamedTuple):
    cases: np.ndarray  # transitions in each of CASES
    hops: np.ndarray  # indexed by h mod n


def new_tally(n: int) -> Tally:
    return Tally(zeros(len(CASES)), zeros(n))


@inline
def ring_distance(start: int, end: int, n: int) -> int:
    """The shortest signed way round the ring, in (-n/2, n/2]."""
    h = end - start + (n if end < start else 0)
    return h - n if 2 * h > n else h


@inline
def shape_of(sites: np.ndarray, size: int, n: int) -> Shape:
    """The shape of a region of ``size`` sites. Only regions of at most four are read, in any order."""
    if size < 2 or size > 4 or size == n:  # a whole ring has no leftmost site
        return OTHER, 0, 0
    if size == 2:  # by far the commonest
        h = ring_distance(sites[0], sites[1], n)
        kind = PAIR if abs(h) == 1 else OTHER
        leftmost = sites[0] if h > 0 else sites[1]
        return kind, leftmost, 0
    runs, first, second = 0, 0, 0
    for i in range(size):
        left = sites[i] - 1 if sites[i] > 0 else n - 1
        right = sites[i] + 1 if sites[i] < n - 1 else 0
        has_left = has_right = False
        for k in range(size):
            has_left |= sites[k] == left
            has_right |= sites[k] == right
        if not (has_left or has_right):
            return OTHER, 0, 0
        if not has_left:
            runs += 1
            first, second = sites[i], first
    if size == 3:
        return TRIPLE, first, 0
    if runs == 1:
        second = (first + 2) % n
    return TWO_PAIRS, min(first, second), max(first, second)


@inline
def classify_shapes(old: Shape, new: Shape, n: int, tie: int) -> tuple[int, int]:
    """The case and hop distance of a transition. ``tie`` (±1) is the hop when (c2) is symmetric."""
    h = ring_distance(old[1], new[1], n)
    if old[0] == PAIR:
        if new[0] == PAIR:
            return A, h
        if new[0] == TRIPLE and -1 <= h <= 0:
            return B1, 2 * h + 1
        if new[0] == TWO_PAIRS and old[1] in (new[1], new[2]):
            return C1, h + ring_distance(old[1], new[2], n)  # one of the two terms is zero
    elif old[0] == TRIPLE:
        if new[0] == PAIR and 0 <= h <= 1:
            return B2, 0
        if new[0] == TRIPLE and abs(h) <= 1:
            return B3, h
    elif old[0] == TWO_PAIRS:
        if new[0] == PAIR:
            other = ring_distance(old[2], new[1], n)
            if abs(h) == 1 and abs(other) == 1:
                return C2, tie
            if min(abs(h), abs(other)) <= 1:
                return C2, h if abs(h) < abs(other) else other
        if new[0] == TWO_PAIRS and h == 0 and old[2] == new[2]:
            return C3, 0
    return UNCLASSIFIED, 0


@inline
def tally(old: Shape, new: Shape, counts: Tally) -> tuple[int, int]:
    """Classify a transition and count it."""
    cases, hops = counts
    # Alternating the sign of symmetric (c2) transitions keeps P(h) = P(-h).
    tie = -1 if cases[C2] & 1 else 1
    case, h = classify_shapes(old, new, len(hops), tie)
    cases[case] += 1
    if h != 0:
        hops[h] += 1
    return case, h


@inline
def origin_of(old_first: int, new_first: int, case: int, hop: int, n: int) -> int:
    """The site that a hop starts from. Of two old pairs, the one that counts is that beside the new one."""
    return (new_first - hop) % n if case == C2 else old_first


@kernel
def _classify(old: np.ndarray, new: np.ndarray, n: int) -> tuple[int, int]:
    return classify_shapes(shape_of(old, len(old), n), shape_of(new, len(new), n), n, 1)


@shared_arguments
def classify(before: Iterable[int], after: Iterable[int], n: int) -> tuple[str, int | None]:
    """Name the Appendix A case that takes one localized region to the next, and its hop distance.

    When four adjacent sites shrink to their middle two, the hop is +1 here; runs count +1 and −1 alike.

    Parameters
    ----------
    before, after : iterable of int
        The sites of each region, numbered from 0.
    {sites}

    Returns
    -------
    case : str
        One of ``CASES``.
    hop : int or None
        The distance in sites, or None if the transition is unclassified.

    Examples
    --------
    >>> hopping.classify([3, 4], [7, 8], n=20)
    ('a', 4)
    """
    n = SIZE("n", n)
    regions = []
    for name, region in (("before", before), ("after", after)):
        sites = sorted(set(region))
        if any(site not in range(n) for site in sites):
            raise ParameterError(f"{name} must hold sites from 0 to {n - 1}; got {sites}")
        regions.append(np.array(sites, dtype=np.int64))
    case, h = _classify(regions[0], regions[1], n)
    return CASES[case], None if case == UNCLASSIFIED else h
