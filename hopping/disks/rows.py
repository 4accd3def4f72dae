"""The workspace of eight gases that are stepped together, and copying to and from it.

It has a row for each lane and place. Places 0 to 3 are consecutive disks, of which 1 and 2 collide. A row
serves as a Disk, a Component and a Box at once, but its fields lie far apart, so that one field of all rows
is contiguous. The formulas for one gas then vectorise as they stand.
"""

from typing import Any

import numpy as np

from ..machine.jit import at, inline, zeros
from ..machine.simd import columns, load, shifted, store
from ..measure.hops import Tally
from .events import Box, Disk
from .loop import Counts
from .tangent import Component

LANES = 8
_ROWS = 4 * LANES


class Row(Box, Component, Disk):
    disk: int  # its number among the disks of all gases
    start: int  # that of its gas's first disk
    n: int
    lanes: int  # LANES; loops of constant length are unrolled, and overflow the cache of decoded instructions
    key: float  # the earliest in its gas
    ticks: float
    impact: float
    a: float  # these and the rest are for scan.py
    b: float
    c: float
    unit: int
    bin: int
    total: float
    region: int
    old_region: int


_FIELDS = {field[0]: field[1] for field in Row.dtype.descr}
_SPACED = [part for name, kind in _FIELDS.items() for part in ((name, kind), (f"_{name}", int, _ROWS - 1))]
_ROW = np.dtype(_SPACED, align=True)
DISK, COMPONENT = map([*_FIELDS].index, ("vx", "qx"))  # their first fields


def vector_of(field: str) -> int:
    """The index with which `load` and `store` reach a field of a row and the next three."""
    return [*_FIELDS].index(field) * _ROWS // 4


def new_workspace(boxes: np.ndarray, n: int) -> Any:
    work, given = zeros(1, _ROW), {name: boxes[name] for name in boxes.dtype.names or ()}
    for name, values in dict(given, n=n, lanes=LANES, start=n * np.arange(LANES)).items():
        work.view(_ROW[name]).reshape(-1, 4, LANES)[vector_of(name) * 4 // _ROWS] = values
    return work


@inline
def place(row: Row, number: int) -> Row:
    """From a lane's row at place 0, that at another."""
    return shifted(row, number * LANES)


@inline
def colliding(work: Row, lane: int) -> tuple[Row, Row]:
    return shifted(work, LANES + lane), shifted(work, 2 * LANES + lane)


@inline
def counts_of(counts: Any, lane: int) -> Counts:
    """A lane's counts, from arrays that have a row for each lane or one for all."""
    row = lane if len(counts.impacts) > 1 else 0
    return Counts(Tally(counts.tally.cases[row], counts.tally.hops[row]), counts.impacts[row])


@inline
def _records(rows: Row, table: Any) -> tuple[Any, Any, Any, Any]:
    """What a row and the next three stand for, in a table of each gas's disks or components."""
    flat, b, c, d = table[0], shifted(rows, 1), shifted(rows, 2), shifted(rows, 3)
    return at(flat, rows.disk), at(flat, b.disk), at(flat, c.disk), at(flat, d.disk)


@inline
def pull(work: Row, table: Any, field: int, first_place: int, last_place: int) -> None:
    """Copy eight fields, from number `field` on, into the rows of some places."""
    for row in range(first_place * LANES, (last_place + 1) * work.lanes, 4):
        a, b, c, d = _records(shifted(work, row), table)
        for half in range(2):
            fields = columns(load(a, half), load(b, half), load(c, half), load(d, half))
            for k in range(4):
                store(shifted(work, row + (field + 4 * half + k) * _ROWS), 0, fields[k])


@inline
def push(work: Row, table: Any, field: int, first_place: int, last_place: int) -> None:
    for row in range(first_place * LANES, (last_place + 1) * work.lanes, 4):
        records, step = _records(shifted(work, row), table), _ROWS // 4
        for half in range(2):
            rows = shifted(work, row + (field + 4 * half) * _ROWS)
            parts = columns(load(rows, 0), load(rows, step), load(rows, 2 * step), load(rows, 3 * step))
            for k in range(4):
                store(records[k], half, parts[k])
