"""Numbers as a journal sets them."""

import math
import re
from collections.abc import Sequence
from typing import Any

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def typeset(text: str) -> str:
    """Write 1e5 as a power of ten, with a real minus sign, and keep a value with its error."""
    text = re.sub(r"(?<=[\d)])e([-+]?\d+)", lambda m: "×10" + str(int(m[1])).translate(_RAISED), text)
    text = re.sub(r"(?<![\d.])1×10", "10", text)
    return re.sub(r"(?<![\w)])-(?=\d)", "−", text).replace(" ± ", "\u00a0±\u00a0")


def _size(number: float) -> int:
    return math.floor(math.log10(abs(number))) if number else 0


def _last_place(error: float) -> int:
    """The decimals that give an error one digit, or two if it starts with 1."""
    return -_size(error / 1.95)


def _set(value: float, error: float, decimals: int, power: int | None = None) -> str:
    """A value rounded to `decimals`, with its error unless that rounds to nothing."""
    if power is None:
        size = _size(max(abs(value), error))
        power = 0 if -3 <= size < 5 else size
    places = max(0, decimals + power)
    value, error = (round(number, decimals) / 10.0**power for number in (value, error))
    text = f"{value:z,.{places}f}" + (f" ± {error:,.{places}f}" if error else "")
    return text if not power else f"({text})e{power}" if error else f"{text}e{power}"


def exact(value: Any, digits: int = 4) -> str:
    """A parameter, a count, or a number that has no error."""
    if isinstance(value, list):
        *others, last = [exact(item, digits) for item in value] or ["none"]
        return f"{', '.join(others)} and {last}" if others else last
    if isinstance(value, bool) or not isinstance(value, int | float):
        return typeset(str(value))
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    if value and (not -3 <= int(power) < 5 or (int(power) >= 3 and float(mantissa) == 1)):
        return typeset(f"{float(mantissa):g}e{power}")
    return typeset(f"{int(value):,}" if value == int(value) else f"{value:.{digits}g}")


def in_prose(found: dict[str, Any], percent: bool = False) -> str:
    """At most three digits. The error is shown if it reaches them."""
    value, error = found["value"], found["error"]
    if not error and not percent:
        return exact(value, 3)
    value, error = (100 * value, 100 * error) if percent else (value, error)
    decimals = min(2 - _size(value), _last_place(error) if error else 99)
    if error >= abs(value) / 3:
        decimals = _last_place(error)
    return typeset(_set(value, error, decimals)) + "%" * percent


def column(cells: Sequence[dict[str, Any]]) -> list[str]:
    """A table's column in full. Each estimate ends where its error does."""
    power = 0 if any(cell["error"] and 1e-3 <= abs(cell["value"]) < 1e5 for cell in cells) else None
    return [
        typeset(_set(cell["value"], cell["error"], _last_place(cell["error"]), power))
        if cell["error"]
        else exact(cell["value"])
        for cell in cells
    ]


def like(value: Any, error: float, printed: str) -> str:
    """Our number in full, with the power of ten that the paper's has."""
    if not error:
        return exact(value)
    power = int(printed.partition("e")[2]) if "e" in printed else None
    return typeset(_set(value, error, _last_place(error), power))
