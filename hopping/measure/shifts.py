"""The noise in an array of numbers: how far each independent source of it shifts each entry.

To first order an estimate is its value plus a sum over sources, each of which has variance 1. The shifts are
a sparse matrix [entry, source], so a large array of independent entries takes little room.
"""

import hashlib
import itertools
import os
import uuid
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..parameters import ParameterError

MOST_SHIFTS = 3 * 10**7  # in one estimate; adding them up then takes about 2 GB
_NAMES = 2**61  # sources are numbered at random below this, so two never meet by chance
_BLOCK = 2**25  # of numbers, for the sources of one new array
_THIS_PROCESS, _blocks_used = uuid.uuid4(), itertools.count()


class Shifts(NamedTuple):
    """Source sources[k] shifts entry entries[k] by sizes[k]. They are in order of entry, and then source."""

    entries: np.ndarray
    sources: np.ndarray
    sizes: np.ndarray


NO_SHIFTS = Shifts(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def named_sources(name: object, count: int) -> np.ndarray:
    """The same for the same name, in any process."""
    text = name if isinstance(name, bytes) else repr(name).encode()
    first = int.from_bytes(hashlib.sha256(text).digest()) % _NAMES
    return first + np.arange(count)


def new_sources(count: int) -> np.ndarray:
    """Unlike any others. They come after the named ones, in order, so that sums always round alike."""
    (first,) = named_sources((_THIS_PROCESS, os.getpid()), 1)  # a forked process differs only in the second
    return _NAMES + first + next(_blocks_used) * _BLOCK + np.arange(count)


def refuse_too_many(count: float) -> None:
    if count > MOST_SHIFTS:
        raise ParameterError(
            f"that result would hold {count:.1e} correlations between its entries and their sources of "
            f"noise, and the limit is {MOST_SHIFTS:.0e}; use fewer entries, or the .value of one operand"
        )


def of_each_entry(errors: np.ndarray, sources: np.ndarray) -> Shifts:
    """Each entry has one source."""
    entries = np.flatnonzero(errors)
    return Shifts(entries, sources[entries], errors.ravel()[entries])


def of_all_entries(sizes: np.ndarray, sources: np.ndarray) -> Shifts:
    """From sizes[source, …]: every source shifts every entry."""
    by_entry = sizes.reshape(len(sources), sizes[0].size).T
    entries, columns = np.nonzero(by_entry)
    return Shifts(entries, sources[columns], by_entry[entries, columns])


def moved(shifts: Shifts, old: np.ndarray, new: np.ndarray, weights: np.ndarray) -> Shifts:
    """Entry new[k] gets weights[k] times the shifts of entry old[k]. If `new` repeats, use `added` next."""
    starts = np.searchsorted(shifts.entries, old)
    counts = np.searchsorted(shifts.entries, old, "right") - starts
    total = counts.sum()
    refuse_too_many(total)
    places = np.cumsum(counts) - counts
    picked = np.repeat(starts - places, counts) + np.arange(total)
    sizes = shifts.sizes[picked] * np.repeat(weights, counts)
    return Shifts(np.repeat(new, counts), shifts.sources[picked], sizes)


def added(parts: Iterable[Shifts]) -> Shifts:
    """Shifts of one entry by one source add up with their signs, which is all there is to correlation."""
    entries, sources, sizes = map(np.concatenate, zip(NO_SHIFTS, *parts, strict=True))
    order = np.lexsort((sources, entries))
    entries, sources = entries[order], sources[order]
    is_first = np.ones(len(order), bool)
    is_first[1:] = (entries[1:] != entries[:-1]) | (sources[1:] != sources[:-1])
    firsts = np.flatnonzero(is_first)
    return Shifts(entries[firsts], sources[firsts], np.add.reduceat(sizes[order], firsts))


def errors_of(shifts: Shifts, count: int) -> np.ndarray:
    """Different sources add in quadrature."""
    errors = np.zeros(count)
    firsts = np.flatnonzero(np.diff(shifts.entries, prepend=-1))
    errors[shifts.entries[firsts]] = np.hypot.reduceat(np.abs(shifts.sizes), firsts)
    return errors
