"""Types for a notebook's parameters, as in ``n: Disks = 50``. Each carries its range, slider and label.

A plain ``int``, ``float``, ``bool`` or ``str`` will do too, as will a list of one, or one that may be None.
"""

import ast
import math
import types
import typing
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from .disks.geometry import DILUTION, PAPER_WIDTH, SAMPLE, THRESHOLD, WIDTH
from .parameters import SEED, SIZE, STEPS, SWITCH, ListOf, Number, ParameterError, Rule, Text


@dataclass(frozen=True)
class Kind:
    rule: Rule[Any]
    stops: Sequence[float] = ()  # of its slider: the values that a class would try
    label: str = ""  # its symbol, if that is not its name
    preview: int = 0  # if not 0 it is a run's length, and a first run is cut to at most this
    may_be_none: bool = False

    def read(self, name: str, value: Any) -> Any:
        is_none = value is None or (isinstance(value, str) and value == "None")
        return None if self.may_be_none and is_none else self.rule(name, value)


def decades(first: int, last: int, factors: Sequence[int] = (1, 3)) -> tuple[float, ...]:
    below = (float(f"{factor}e{power}") for power in range(first, last) for factor in factors)
    return (*below, float(f"1e{last}"))


_SIZES = range(3, 151)
_DILUTIONS = (*decades(-2, 12), 1e20, 1e50, 1e100)
_WIDTHS = (PAPER_WIDTH, *(k / 20 for k in range(41, 70)))
_THRESHOLDS = tuple(k / 100 for k in range(2, 49))

Disks = Annotated[int, Kind(SIZE, _SIZES, "N")]  # or sites
Sizes = Annotated[list[int], Kind(ListOf(SIZE), _SIZES, "N")]
Dilution = Annotated[float, Kind(DILUTION, _DILUTIONS, "d")]
Dilutions = Annotated[list[float], Kind(ListOf(DILUTION), _DILUTIONS, "d")]
Width = Annotated[float, Kind(WIDTH, _WIDTHS)]
Widths = Annotated[list[float], Kind(ListOf(WIDTH), _WIDTHS)]
Threshold = Annotated[float, Kind(THRESHOLD, _THRESHOLDS)]
Thresholds = Annotated[list[float], Kind(ListOf(THRESHOLD), _THRESHOLDS)]
Moment = Annotated[str, Kind(SAMPLE)]
Seed = Annotated[int, Kind(SEED, range(101))]
Steps = Annotated[int, Kind(STEPS, decades(4, 9), preview=300_000)]  # collisions, drops or steps of a run
Sweeps = Annotated[int, Kind(STEPS, preview=500)]  # a run's length in larger units
Window = Annotated[int, Kind(Number(int, 2, 1e5), decades(1, 3, (1, 2, 3, 5, 7)))]  # steps that are shown
HeightStep = Annotated[float, Kind(Number(float, 1e-3, 1e3), decades(-1, 2, (1, 2, 5)), "ΔK")]
Distance = Annotated[int, Kind(Number(int, 2, 5e5), range(2, 31))]
ShortestHop = Annotated[int, Kind(Number(int, 1, 7500), range(1, 11), "fit from h")]

_PLAIN: dict[object, Rule[Any]] = {
    int: Number(int, -math.inf, math.inf),
    float: Number(float, -math.inf, math.inf),
    bool: SWITCH,
    str: Text(),
}


def kind_of(annotation: Any) -> Kind | None:
    """None for a type that cannot be read from text."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return next((each for each in arguments if isinstance(each, Kind)), kind_of(arguments[0]))
    if origin is list and arguments and (item := kind_of(arguments[0])):
        return Kind(ListOf(item.rule, distinct=False), item.stops, item.label)
    if origin in (types.UnionType, typing.Union) and arguments[1:] == (type(None),):
        inner = kind_of(arguments[0])
        return Kind(inner.rule, may_be_none=True) if inner else None
    return Kind(_PLAIN[annotation]) if isinstance(annotation, type) and annotation in _PLAIN else None


def declared(statement: ast.AnnAssign, namespace: dict[str, Any]) -> Kind | None:
    """That of a statement such as ``n: Disks = 50``. Newer Pythons no longer keep a cell's annotations."""
    try:
        return kind_of(eval(ast.unparse(statement.annotation), namespace))
    except NameError as error:
        raise ParameterError(f"the type of {ast.unparse(statement.target)} is unknown: {error}") from None
