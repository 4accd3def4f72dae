"""Numbers as a journal sets them."""

import re
from collections.abc import Sequence
from decimal import Decimal

from hopping.measure.rounding import decade, last_place, power_of_ten, rounded

from ..running.outcome import Value

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_DECADES = range(-3, 5)  # of a parameter; other sizes are written with a power of ten
_DIGITS_OF_A_PARAMETER, _MOST_DIGITS_TYPED = 3, 8
_ERROR_THAT_SHOWS = 1.5  # in prose, in units of the last digit
_COUNTS = "none one two three four five six seven eight nine ten eleven twelve"


def typeset(text: str) -> str:
    """Write 1e5 as a power of ten, with a real minus sign, and keep a value with its error."""
    text = re.sub(r"(?<=[\d)])e([-+]?\d+)", lambda m: "×10" + str(int(m[1])).translate(_RAISED), text)
    text = re.sub(r"(?<![\d.])1×10", "10", text)
    return re.sub(r"(?<![\w)])-(?=\d)", "−", text).replace(" ± ", "\u00a0±\u00a0")


def _set(value: float, error: float, decimals: int, power: int | None = None) -> str:
    return rounded(value, error, decimals, power_of_ten(value, error) if power is None else power, ",")


def exact(value: object, digits: int = 4) -> str:
    """A parameter, a count, or a number that has no error."""
    if isinstance(value, list):
        *others, last = [exact(item, digits) for item in value] or ["none"]
        return f"{', '.join(others)} and {last}" if others else last
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    is_round = float(mantissa) == 1 and abs(value) >= 999
    is_a_short_count = value == int(value) and abs(value) < 1e6
    if value and (is_round or not (is_a_short_count or int(power) in _PLAIN_DECADES)):
        return typeset(f"{float(mantissa):g}e{power}")
    return typeset(f"{int(value):,}" if value == int(value) else f"{value:.{digits}g}")


def in_words(count: object) -> str:
    """A small count as a word; anything else as it is."""
    return _COUNTS.split()[count] if isinstance(count, int) and 0 <= count <= 12 else exact(count)


def in_prose(found: Value, percent: bool = False) -> str:
    """Two digits, or two decimals for a number like an exponent. The error is shown if it blurs the last."""
    value, error = found.value, found.error
    if not percent and (not isinstance(value, float) or not error and float(f"{value:.3g}") == value):
        return exact(value, _DIGITS_OF_A_PARAMETER)
    if percent:
        value, error = 100 * value, 100 * error
    has_three = abs(value) > 99 if percent else 1 <= abs(value) < 10
    decimals = (2 if has_three else 1) - decade(value)
    if error >= min(abs(value) / 3, _ERROR_THAT_SHOWS * 10.0**-decimals) and error:
        decimals = last_place(error)
    else:
        error = 0
    text = typeset(_set(value, error, decimals))
    return f"{text}%" if percent else text


def _in_full(value: object) -> str:
    """A cell with no error. A count or a seed keeps all its digits, as does a number that was typed."""
    if type(value) not in (int, float):
        return exact(value)
    digits = len(Decimal(repr(value)).normalize().as_tuple().digits)
    if isinstance(value, int) and digits > 4:
        return typeset(f"{value:,}")
    return exact(value, max(4, digits if digits <= _MOST_DIGITS_TYPED else 0))


def column(cells: Sequence[Value]) -> list[str]:
    """A table's column in full. Each estimate ends where its error does."""
    has_plain_estimate = any(cell.error and cell.value and not power_of_ten(cell.value, 0) for cell in cells)
    power = 0 if has_plain_estimate else None

    def written(value: float, error: float) -> str:
        return typeset(_set(value, error, last_place(error), power)) if error else _in_full(value)

    return [written(cell.value, cell.error) for cell in cells]


def like(ours: Value, printed: str) -> str:
    """Our number in full, with the power of ten that the paper's has."""
    value, error = ours.value, ours.error
    if not error:
        return exact(value)
    power = int(printed.partition("e")[2]) if "e" in printed else None
    return typeset(_set(value, error, last_place(error), power))
