"""The library's ranges, by the names under which the book's notebooks pass them on.

With these a bad value is refused by file and line. Names that only a notebook knows are limited there.
"""

from typing import Any

from hopping.disks import DILUTION, SAMPLE, THRESHOLD, WIDTH
from hopping.parameters import SEED, SIZE, STEPS, ListOf, Rule

RANGES: dict[str, Rule[Any]] = {
    "n": SIZE,
    "d": DILUTION,
    "width": WIDTH,
    "threshold": THRESHOLD,
    "sample": SAMPLE,
    "seed": SEED,
    **dict.fromkeys(("collisions", "drops", "steps"), STEPS),
    **dict.fromkeys(("sizes", "brick_sizes", "disk_sizes"), ListOf(SIZE)),
    "dilutions": ListOf(DILUTION),
    "thresholds": ListOf(THRESHOLD),
    "widths": ListOf(WIDTH),
}
