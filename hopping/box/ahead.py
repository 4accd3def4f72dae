"""Loading what coming events will need, in a box too large for the processor's caches.

The earliest event in each branch of the tree is some tens of events away. Its particle enters a ring, and
passes three stages a few events apart, each of which reads only what the stage before has asked for.
"""

import numpy as np

from .._jit import at, inline, prefetch, to_bits
from .events import ALL_ROUND, CODE_BITS, State, beyond, gather, whole

FROM_SIZE = 20_000
RING, _DELAY = 8, 3
_BRANCH_BITS = 6
_PARTNER = 1 << 40  # marks a particle that entered as another's partner


@inline
def _load(state: State, k: int, line: int) -> None:
    prefetch(at(state.bodies, k).q, 8 * line)


@inline
def look_ahead(state: State, i: int) -> None:
    clock, grid, ring, tree = state.clock[0], state.grid, state.ring, state.tree
    leaves, capacity = len(tree) // 2, clock.capacity
    entry = to_bits(at(tree, (leaves + i) >> (clock.index_bits - _BRANCH_BITS))) & (leaves - 1)
    for _ in range(2):
        clock.turn += 1
        ring[clock.turn & (RING - 1)] = entry
        k = entry & (_PARTNER - 1)
        _load(state, k, 0)
        _load(state, k, 1)
        for level in range(clock.index_bits - 13):
            prefetch(tree, (leaves + k) >> level)

        entry = whole(ring, (clock.turn - 2 * _DELAY) & (RING - 1))
        body = at(state.bodies, entry & (_PARTNER - 1))
        crosses = entry < _PARTNER and body.exit < body.hit
        cell, search = (beyond(grid, capacity, body), body.face) if crosses else (body.cell + 0, ALL_ROUND)
        for k in range(gather(grid, capacity, cell, search)):
            _load(state, whole(grid.candidates, k) >> CODE_BITS, 0)

        entry = whole(ring, (clock.turn - _DELAY) & (RING - 1))
        k = entry & (_PARTNER - 1)
        body = at(state.bodies, k)
        crosses = entry < _PARTNER and body.exit < body.hit
        cell, search = body.cell + 0, ALL_ROUND
        if crosses:
            prefetch(grid.cells, cell * capacity)
            cell, search = cell + whole(grid.steps, whole(grid.searches, 32 * body.face + 31)), body.face
            prefetch(grid.cells, cell * capacity)
        for m in range(whole(grid.searches, 32 * search)):
            prefetch(grid.cells, (cell + whole(grid.steps, whole(grid.searches, 32 * search + 1 + m))) * capacity)
        if crosses:
            break
        _load(state, k, 2)
        prefetch(state.levels, k)
        if entry >= _PARTNER:
            break
        entry = body.partner + _PARTNER
