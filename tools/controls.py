"""The controls of a notebook, from its parameters' types. The explorer and the site share them."""

import math
from dataclasses import dataclass
from typing import Any

from hopping.kinds import Kind, decades
from hopping.parameters import Choice, ParameterError

from .running.notebook import Notebook

_MOST_SLIDERS = 4  # for one list; a longer list has only its box


@dataclass(frozen=True)
class Control:
    name: str
    label: str
    meaning: str
    default: Any
    stops: list[Any]  # of its slider, or of one for each entry of a list; none if it has only a box
    is_choice: bool  # whether the stops are all the values that there are
    is_length: bool  # of a run that is long enough to have a preview


def _around(value: float) -> list[float]:
    """A decade to either side, for a value that is off its type's slider."""
    if value <= 0:
        return [(abs(value) or 10) * step / 10 for step in range(-20 if value else 0, 21 if value else 11)]
    power = math.floor(math.log10(value))
    return [stop for stop in decades(power - 1, power + 2, range(1, 10)) if value / 10 <= stop <= 10 * value]


def is_allowed(notebook: Notebook, values: dict[str, Any]) -> bool:
    try:
        notebook.settled({name: notebook.parameters[name].read(name, x) for name, x in values.items()})
    except ParameterError:
        return False
    return True


def _stops(notebook: Notebook, name: str, default: Any, kind: Kind) -> list[Any]:
    is_list = isinstance(default, list)
    usual = default if is_list else [default]
    if not (0 < len(usual) <= _MOST_SLIDERS and {*map(type, usual)} <= {int, float}):
        return []
    stops = kind.stops
    if not (stops and stops[0] <= min(usual) and max(usual) <= stops[-1]):
        stops = [*_around(min(usual)), *_around(max(usual))]
    tried = {stop: [stop, *usual[1:]] if is_list else stop for stop in map(type(usual[0]), stops)}
    return sorted({*usual, *(stop for stop, value in tried.items() if is_allowed(notebook, {name: value}))})


def controls_of(notebook: Notebook) -> list[Control]:
    found = []
    for name, parameter in notebook.parameters.items():
        if kind := parameter.kind:
            default = parameter.default
            options = list(kind.rule.options) if isinstance(kind.rule, Choice) else []
            stops = options or _stops(notebook, name, default, kind)
            is_length = bool(kind.preview) and default > kind.preview
            found.append(
                Control(name, kind.label or name, parameter.meaning, default, stops, bool(options), is_length)
            )
    return found
