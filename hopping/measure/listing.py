"""The hops one by one, from a history of the localized region however that was defined."""

from collections.abc import Iterable

import numpy as np

from ..machine.jit import Record, Rows, inline, kernel, zeros
from ..parameters import Number
from .hops import CASES, Shape, Tally, origin_of, shape_of, tally

_ENTRIES_AT_ONCE = 1 << 17  # of a history; they stay in the second-level cache
_LARGEST_SHAPE = 4  # sites
_LISTED = Number(int, 0, 1e8)  # steps; their table may then take 2 GB


class Move(Record):
    origin: int
    hop: int
    case: int


def steps_at_once(n: int) -> int:
    return max(1, _ENTRIES_AT_ONCE // n)


@inline
def _shape(inside: np.ndarray, sites: np.ndarray) -> Shape:
    size = 0
    for site in range(len(inside)):
        sites[min(size, _LARGEST_SHAPE)] = site
        size += inside[site]
    return shape_of(sites, size, len(inside))


@inline
def note_move(move: Move, old: Shape, new: Shape, counts: Tally) -> None:
    move.case, move.hop = tally(old, new, counts)
    move.origin = origin_of(old[1], new[1], move.case, move.hop, len(counts.hops))


@kernel
def _classify_all(inside: np.ndarray, sites: np.ndarray, counts: Tally, moves: Rows[Move]) -> None:
    old = _shape(inside[0], sites)
    for step in range(len(moves)):
        new = _shape(inside[step + 1], sites)
        note_move(moves[step], old, new, counts)
        old = new


def count_moves(inside: np.ndarray, counts: Tally) -> np.ndarray:
    """Classify and count the transitions between the rows of inside[step, site]. Returns a row for each."""
    moves = zeros(len(inside) - 1, Move)
    _classify_all(np.ascontiguousarray(inside), zeros(_LARGEST_SHAPE + 1), counts, moves)
    return moves


def list_hops(n: int, stretches: Iterable[tuple[np.ndarray, np.ndarray | None]]) -> np.ndarray:
    """The table of hops. Each stretch has a move for each of its steps, and their times or None."""
    done, parts = 0, []
    for moves, times in stretches:
        steps = np.flatnonzero(moves["hop"])
        origins, hops = moves["origin"][steps], moves["hop"][steps]
        columns = {"step": done + steps + 1} | ({} if times is None else {"time": times[steps]})
        columns |= {"origin": origins, "target": (origins + hops) % n, "hop": hops}
        parts.append(columns | {"case": np.array(CASES, "U2")[moves["case"][steps]]})
        done += len(moves)
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    table["wait"] = np.diff(table["step"], prepend=0)
    rows = np.empty(len(table["step"]), [(name, column.dtype) for name, column in table.items()])
    for name, column in table.items():
        rows[name] = column
    return rows


def pieces(count: int, entries_in_a_step: int = 1) -> list[int]:
    """A number of steps, cut into stretches. There is always one."""
    count, size = _LISTED("count", count), steps_at_once(entries_in_a_step)
    return [size] * (count // size) + [count % size]
