"""Loading what coming events will need, in a box too large for the processor's caches. It changes no result.

The earliest event in each branch of the tree is some tens of events away. Its particle enters a ring, and
passes three stages a few events apart, each of which reads only what the stage before has asked for.
"""

from .._jit import at, inline, prefetch, to_bits
from .events import ALL_ROUND, CODE_BITS, State, gather, whole

FROM_SIZE = 20_000
_BRANCH_BITS, _DELAY = 6, 2  # more of either looks further ahead, and risks eviction before use
BRANCHES, RING = 1 << _BRANCH_BITS, 8
_CACHED_TREE_BITS = 13  # the tree's top stays in cache
_PARTNER = 1 << 40  # marks a particle that entered as another's partner


@inline
def _load_line(state: State, i: int, line: int) -> None:
    prefetch(at(state.bodies, i).q, 8 * line)


@inline
def _search(state: State, entry: int) -> tuple[int, int]:
    """The cell round which a particle will look for partners, and which way. The box's walls are ignored."""
    body, grid = at(state.bodies, entry % _PARTNER), state.grid
    if entry >= _PARTNER or body.hit <= body.exit:
        return body.cell + 0, ALL_ROUND  # "+ 0" widens it
    cell = body.cell + whole(grid.steps, whole(grid.searches, 32 * body.face + 31))
    return min(max(cell, 0), state.clock[0].cell_count - 1), body.face


@inline
def look_ahead(state: State, i: int) -> None:
    """Take in the earliest event in particle i's branch, if it is new."""
    clock, grid, ring, tree = state.clock[0], state.grid, state.ring, state.tree
    branch, leaves = i >> (clock.index_bits - _BRANCH_BITS), len(tree) // 2
    key = to_bits(at(tree, BRANCHES + branch))
    if key == state.seen[branch]:
        return
    state.seen[branch], entry = key, key & (leaves - 1)
    while True:
        clock.turn += 1
        ring[clock.turn % RING], i = entry, entry % _PARTNER
        _load_line(state, i, 0)
        _load_line(state, i, 1)
        for level in range(clock.index_bits - _CACHED_TREE_BITS):
            prefetch(tree, (leaves + i) >> level)

        cell, search = _search(state, whole(ring, (clock.turn - 2 * _DELAY) % RING))
        for k in range(gather(grid, clock.capacity, cell, search)):
            _load_line(state, whole(grid.candidates, k) >> CODE_BITS, 0)

        entry = whole(ring, (clock.turn - _DELAY) % RING)
        i, (cell, search) = entry % _PARTNER, _search(state, entry)
        prefetch(grid.cells, (at(state.bodies, i).cell + 1) * clock.capacity - 1)
        prefetch(grid.cells, (cell + 1) * clock.capacity - 1)
        for k in range(whole(grid.searches, 32 * search)):
            step = whole(grid.steps, whole(grid.searches, 32 * search + 1 + k))
            prefetch(grid.cells, (cell + step + 1) * clock.capacity - 1)
        if search == ALL_ROUND:
            _load_line(state, i, 2)
            prefetch(state.levels, i)
        if search != ALL_ROUND or entry >= _PARTNER:
            return
        entry = at(state.bodies, i).partner + _PARTNER
