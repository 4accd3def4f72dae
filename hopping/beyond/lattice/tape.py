"""A rule as a list of NumPy operations, in the user's own order. Rearranging would change the doubles."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike

from ...measure.derivatives import DERIVATIVES
from ...parameters import ParameterError

MOST_OPERATIONS = 5000  # they compile in about half a minute, which nothing can interrupt
_LONGEST_TAPE = 4 * MOST_OPERATIONS  # some of a tape's operations are not needed, and are never compiled
LEAVES = {"number", "field", "noise", "array", "time"}
CONDITIONS = {
    "greater": ">",
    "greater_equal": ">=",
    "less": "<",
    "less_equal": "<=",
    "equal": "==",
    "not_equal": "!=",
}
LOGIC = {"logical_and": "&", "logical_or": "|", "logical_xor": "^"}
ROUNDINGS = ("floor", "ceil", "trunc", "rint", "sign", "floor_divide")

# Each operation's derivatives by its arguments, given its result y.
SLOPES: dict[str, Callable[..., tuple[Any, ...]]] = {
    **DERIVATIVES,
    "remainder": lambda y, a, b: (1, -(a // b)),
    "fmod": lambda y, a, b: (1, -np.rint((a - y) / b)),
    "where": lambda y, condition, a, b: (0, condition != 0, condition == 0),
    **dict.fromkeys((*CONDITIONS, *LOGIC, *ROUNDINGS), lambda y, *arguments: (0,) * len(arguments)),
}


class Node(NamedTuple):
    """An operation on earlier nodes, or a leaf: a number's text, or an index with an offset in sites."""

    name: str
    arguments: tuple[Any, ...]

    @property
    def inputs(self) -> tuple[int, ...]:
        return () if self.name in LEAVES else self.arguments

    @property
    def number(self) -> int:
        """Which field, noise or array a leaf reads."""
        return self.arguments[0]

    @property
    def offset(self) -> tuple[int, ...]:
        return self.arguments[1]


def _calculate(name: str, *values: ArrayLike) -> np.ndarray:
    with np.errstate(all="ignore"):
        if name == "chain":  # a product in the chain rule, where a branch not taken may be infinite
            a, b = map(np.asarray, values)
            return np.where((a == 0) | (b == 0), 0.0, a * b)
        if name in ("erf", "erfc"):
            from scipy import special  # slow to import

            return np.asarray(getattr(special, name)(*values))
        return np.asarray(getattr(np, name)(*values), float)


def evaluate(nodes: Iterable[Node], leaves: Mapping[Node, ArrayLike]) -> list[np.ndarray]:
    """The value of every node, in NumPy."""
    values: list[np.ndarray] = []
    for node in nodes:
        if node.name == "number":
            values.append(np.array(float(node.arguments[0])))
        elif node.name in LEAVES:
            values.append(np.asarray(leaves[node]))
        else:
            values.append(_calculate(node.name, *(values[k] for k in node.inputs)))
    return values


def too_many_operations(count: str) -> ParameterError:
    return ParameterError(
        f"rule takes {count} operations with its derivatives, and at most {MOST_OPERATIONS:,} are compiled; "
        "write a repeated step once, as the rule itself"
    )


class Tape:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._places: dict[Node, int] = {}

    def put(self, name: str, *arguments: Any) -> int:
        """Record a node, unless it is there already, and return its place. Numbers are worked out at once."""
        if name not in LEAVES:
            numbers = [self.value(k) for k in arguments]
            known = [number for number in numbers if number is not None]
            if len(known) == len(numbers):
                return self.number(_calculate(name, *known))
            if name == "where" and numbers[0] is not None:
                return arguments[1 if numbers[0] else 2]
            if name in ("add", "multiply") and numbers[1] is not None:  # exact, and names a rule one way
                arguments = arguments[::-1]
        node = Node(name, arguments)
        if node not in self._places:
            if len(self.nodes) > _LONGEST_TAPE:
                raise too_many_operations(f"over {_LONGEST_TAPE:,}")
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def number(self, value: SupportsFloat) -> int:
        return self.put("number", repr(float(value)))

    def value(self, place: int) -> np.float64 | None:
        """The number at a place, or None if it varies."""
        name, arguments = self.nodes[place]
        return np.float64(arguments[0]) if name == "number" else None

    def needed(self, *places: int) -> list[int]:
        """These places and all that they depend on, each after its inputs, in an order fixed by the rule."""
        order: dict[int, None] = {}
        stack = list(reversed(places))
        while stack:
            waiting = [k for k in self.nodes[stack[-1]].inputs if k not in order]
            if waiting:
                stack.append(waiting[0])
            else:
                order[stack.pop()] = None
        return list(order)

    def reads(self, *places: int) -> list[Node]:
        """The values of fields that these places depend on."""
        return [self.nodes[k] for k in self.needed(*places) if self.nodes[k].name == "field"]
