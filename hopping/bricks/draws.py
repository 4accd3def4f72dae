"""Random numbers inside a kernel, from the SplitMix64 generator. NumPy's would cost as much as a drop."""

import numpy as np

from ..machine.jit import inline, kernel, zeros

_STEP = np.uint64(0x9E3779B97F4A7C15)


def new_counter(rng: np.random.Generator) -> np.ndarray:
    counter = zeros(1, np.uint64)
    counter[:] = rng.integers(2**64, size=1, dtype=np.uint64)
    return counter


@inline
def _word(state: np.uint64) -> np.uint64:
    word = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@kernel
def pick_sites(counter: np.ndarray, n: int, sites: np.ndarray) -> None:
    """Fill `sites` with whole numbers below n. The bias is under 1e-5."""
    state = counter[0]
    spare = np.uint64(20 if n < 2**20 else 23)  # bits left for the product with n
    for i in range(len(sites)):
        state += _STEP
        sites[i] = ((_word(state) >> spare) * np.uint64(n)) >> (np.uint64(64) - spare)
    counter[0] = state


@inline
def uniform(counter: np.ndarray) -> float:
    """A number in [0, 1)."""
    counter[0] += _STEP
    return np.int64(_word(counter[0]) >> np.uint64(11)) * 2.0**-53
