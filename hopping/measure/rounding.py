"""The one rule by which a value is rounded with its error. The site's scripts have a twin of it."""

import math

_PLAIN_DECADES = range(-4, 6)  # other sizes are written with a power of ten
_TWO_DIGITS_BELOW = 2.95  # an error that would round to 1 or 2 keeps a second digit


def decade(number: float) -> int:
    return math.floor(math.log10(abs(number))) if number else 0


def last_place(error: float) -> int:
    """The decimals that give an error one digit, or two if it starts with 1 or 2. It may be negative."""
    return -decade(error / _TWO_DIGITS_BELOW)


def power_of_ten(value: float, error: float) -> int:
    size = decade(max(abs(value), error))
    return 0 if size in _PLAIN_DECADES else size


def rounded(value: float, error: float, decimals: int, power: int, separator: str = "") -> str:
    """In units of 10**power, with the error unless that rounds to nothing. `separator` is for thousands."""
    places = max(0, decimals + power)
    value, error = (round(number, decimals) / 10.0**power for number in (value, error))
    text = f"{value:z{separator}.{places}f}"
    if error:
        text += f" ± {error:{separator}.{places}f}"
    if not power:
        return text
    return f"({text})e{power}" if error else f"{text}e{power}"


def with_error(value: float, error: float) -> str:
    if error == 0 or math.isnan(value):
        return f"{value:.6g}"
    if not math.isfinite(value + error):
        return f"{value:.6g} ± {error:.2g}"
    return rounded(value, error, last_place(error), power_of_ten(value, error))
