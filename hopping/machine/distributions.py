"""Random numbers for a first state, with the same bits on every machine.

NumPy's own call the C library's logarithm, whose last bit differs between systems. Chaos would turn that bit
into another trajectory. Here there are only sums, products, quotients and roots, which all round alike.
"""

import numpy as np

_LN_2 = 0.6931471805599453
_TERMS = 17  # of the series below; the next is under 1e-17


def logarithm(x: np.ndarray) -> np.ndarray:
    """From ln m = 2 (z + z³/3 + z⁵/5 + …), where z = (m − 1) / (m + 1) and m is from 1/2 to 1."""
    mantissa, exponent = np.frexp(x)
    z = (mantissa - 1) / (mantissa + 1)
    series = np.zeros_like(z)
    for k in reversed(range(_TERMS)):
        series = series * z * z + 1 / (2 * k + 1)
    return 2 * z * series + exponent * _LN_2


def exponentials(rng: np.random.Generator, count: int) -> np.ndarray:
    return -logarithm(1 - rng.random(count))


def normals(rng: np.random.Generator, count: int) -> np.ndarray:
    """By Marsaglia's polar method: from the points of a square that fall inside its circle."""
    found = np.empty(0)
    while len(found) < count:
        x, y = 2 * rng.random((2, count)) - 1
        squares = x * x + y * y
        inside = (squares > 0) & (squares < 1)
        x, squares = x[inside], squares[inside]
        found = np.append(found, x * np.sqrt(-2 * logarithm(squares) / squares))
    return found[:count]
