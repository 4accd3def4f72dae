"""The source of a rule's kernel. It does not grow with the number of sites, nor depend on it."""

from typing import NamedTuple

from .slopes import slopes
from .tape import CONDITIONS, LOGIC, MOST_OPERATIONS, Node, too_many_operations
from .trace import Traced

_SIGNATURE = "def stage(source, base, target, extra, steps, first, end, size, row, count):"
_CODE = {
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": "{} * {}",
    "divide": "{} / {}",
    "negative": "-{}",
    "where": "{1} if {0} != 0 else {2}",
    "chain": "0.0 if ({0} == 0) | ({1} == 0) else {0} * {1}",
    "erf": "math.erf({})",
    "erfc": "math.erfc({})",
    "cbrt": "math.copysign(abs({0}) ** (1 / 3), {0})",
    **{name: f"1.0 if {{}} {sign} {{}} else 0.0" for name, sign in CONDITIONS.items()},
    "floor_divide": "{0} // {1} if {1} != 0 else {0} / {1}",  # numba's np.floor_divide rounds a / b first
    **{name: f"1.0 if ({{}} != 0) {sign} ({{}} != 0) else 0.0" for name, sign in LOGIC.items()},
}


class Program(NamedTuple):
    """Two versions of one stage, ``target = base + step × rule(source)`` or, for a map, ``rule(source)``.

    A buffer holds each field over ``size`` places, and then each field's tangent with ``count`` vectors to a
    place. `leading` has one vector, whose neighbours are on other scales. `extra` holds the noises, the
    arrays of constants, and those neighbours' weights. `steps` holds each field's step, and then the time.
    """

    leading: str
    frame: str
    offsets: tuple[tuple[int, ...], ...]  # of the weights
    fields: int
    noises: int
    reach: int
    dim: int
    linear: bool  # whether the slopes are the same in every state
    nodes: tuple[Node, ...]  # the rule alone, for NumPy to run
    values: tuple[int, ...]  # the place of each field's result among those


def _place(row: int, offset: tuple[int, ...] = ()) -> str:
    """Where a row of a buffer has its value for the site at that offset from place i."""
    shifts = [f" + {k}{unit}" for k, unit in zip(reversed(offset), ("", " * row"), strict=False)]
    return f"{row} * size + i" + "".join(shifts)


def _indented(lines: list[str]) -> list[str]:
    return [f"    {line}" for line in lines]


class _Writer:
    """Each node that is needed becomes a variable v0, v1, …, first those of the rule and then its slopes'."""

    def __init__(self, traced: Traced, is_map: bool) -> None:
        self.tape, self.values, self.noises = traced.tape, traced.values, traced.noises
        self.is_map = is_map
        self.jacobian = [slopes(self.tape, value) for value in self.values]
        self.entries = [place for row in self.jacobian for place in row.values()]
        self.offsets = tuple(sorted({read.offset for row in self.jacobian for read in row} - {()}))
        self.numbers = {place: k for k, place in enumerate(self.tape.needed(*self.values, *self.entries))}

    def expression(self, node: Node) -> str:
        match node.name:
            case "number":
                return node.arguments[0].replace("inf", "np.inf").replace("nan", "np.nan")
            case "time":
                return "time"
            case "field":
                return f"source[{_place(node.number, node.offset)}]"
            case "noise":
                return f"extra[{_place(node.number, node.offset)}]"
            case "array":
                return f"extra[{_place(self.noises + node.number)}]"
        inputs = [f"v{self.numbers[k]}" for k in node.inputs]
        if node.name == "remainder" and self.tape.value(node.inputs[1]) == 1:  # exact, and ten times as fast
            return f"{inputs[0]} - np.floor({inputs[0]})"
        if node.name in _CODE:
            return _CODE[node.name].format(*inputs)
        return f"np.{node.name}({', '.join(inputs)})"

    def assignment(self, field: int, place: str, value: str) -> str:
        if self.is_map:
            return f"target[{place}] = {value}"
        return f"target[{place}] = base[{place}] + step{field} * ({value})"

    def tangent_place(self, field: int, offset: tuple[int, ...], leading: bool) -> str:
        within = _place(field, offset) if leading else f"({_place(field, offset)}) * count + m"
        return f"{len(self.values)} * size + {within}"

    def tangent_term(self, read: Node, slope: int, leading: bool) -> str:
        product = f"v{self.numbers[slope]} * source[{self.tangent_place(read.number, read.offset, leading)}]"
        if not (leading and read.offset):
            return product
        weights = self.noises + len(self.tape.arrays) + self.offsets.index(read.offset)
        return f"{product} * extra[{_place(weights)}]"

    def stage(self, leading: bool) -> str:
        site = [f"v{k} = {self.expression(self.tape.nodes[place])}" for place, k in self.numbers.items()]
        tangent = []
        for field, (value, row) in enumerate(zip(self.values, self.jacobian, strict=True)):
            site.append(self.assignment(field, _place(field), f"v{self.numbers[value]}"))
            total = " + ".join(self.tangent_term(read, row[read], leading) for read in sorted(row))
            tangent.append(self.assignment(field, self.tangent_place(field, (), leading), total or "0.0"))
        if not leading:
            tangent = ["for m in range(count):", *_indented(tangent)]
        body = [f"step{field} = steps[{field}]" for field in range(len(self.values))]
        body.append(f"time = steps[{len(self.values)}]")
        body += ["for i in range(first, end):", *_indented(site + tangent)]
        return "\n".join([_SIGNATURE, *_indented(body)])

    def renumbered(self, node: Node) -> Node:
        return Node(node.name, tuple(self.numbers[k] for k in node.inputs)) if node.inputs else node


def write_program(traced: Traced, is_map: bool, dim: int) -> Program:
    writer, tape = _Writer(traced, is_map), traced.tape
    if len(writer.numbers) > MOST_OPERATIONS:
        raise too_many_operations(f"{len(writer.numbers):,}")
    nodes = [tape.nodes[place] for place in tape.needed(*traced.values)]
    reaches = [abs(k) for node in nodes if node.name in ("field", "noise") for k in node.offset]
    return Program(
        leading=writer.stage(leading=True),
        frame=writer.stage(leading=False),
        offsets=writer.offsets,
        fields=len(traced.values),
        noises=traced.noises,
        reach=max(reaches, default=0),
        dim=dim,
        linear=not tape.reads(*writer.entries),
        nodes=tuple(map(writer.renumbered, nodes)),
        values=tuple(writer.numbers[value] for value in traced.values),
    )
