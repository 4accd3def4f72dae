"""The source of a rule's kernel. It does not grow with the number of sites, nor depend on it."""

from typing import NamedTuple

from .tape import CONDITIONS, LOGIC, Node
from .trace import Traced, slopes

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


def _place(offset: tuple[int, ...]) -> str:
    return "i" + "".join(f" + {k}{unit}" for k, unit in zip(offset[::-1], ("", " * row"), strict=False))


def write_program(traced: Traced, is_map: bool, dim: int) -> Program:
    tape, values, noises = traced
    fields, weights = len(values), noises + len(tape.arrays)
    jacobian = [slopes(tape, value) for value in values]
    entries = [place for row in jacobian for place in row.values()]
    offsets = tuple(sorted({read.arguments[1] for row in jacobian for read in row} - {()}))
    numbers = {place: k for k, place in enumerate(tape.needed(*values, *entries))}

    def code(place: int) -> str:
        name, arguments = tape.nodes[place]
        if name == "number":
            return arguments[0].replace("inf", "np.inf").replace("nan", "np.nan")
        if name == "time":
            return "time"
        if name in ("field", "noise", "array"):
            row = arguments[0] + noises * (name == "array")
            return f"{'source' if name == 'field' else 'extra'}[{row} * size + {_place(arguments[1])}]"
        inputs = [f"v{numbers[k]}" for k in arguments]
        if name == "remainder" and tape.value(arguments[1]) == 1:  # exact, and ten times as fast
            return f"{inputs[0]} - np.floor({inputs[0]})"
        return _CODE[name].format(*inputs) if name in _CODE else f"np.{name}({', '.join(inputs)})"

    def assign(f: int, place: str, value: str) -> str:
        return f"target[{place}] = " + (value if is_map else f"base[{place}] + step{f} * ({value})")

    site = [f"v{k} = {code(place)}" for place, k in numbers.items()]
    site += [assign(f, f"{f} * size + i", f"v{numbers[value]}") for f, value in enumerate(values)]

    def stage(leading: bool) -> str:
        def index(f: int, offset: tuple[int, ...]) -> str:
            whole = f"{f} * size + {_place(offset)}"
            return f"{fields} * size + " + (whole if leading else f"({whole}) * count + m")

        def term(read: Node, slope: int) -> str:
            product, offset = f"v{numbers[slope]} * source[{index(*read.arguments)}]", read.arguments[1]
            if leading and offset:
                product += f" * extra[{weights + offsets.index(offset)} * size + i]"
            return product

        sums = [" + ".join(term(*entry) for entry in sorted(row.items())) or "0.0" for row in jacobian]
        tangent = [assign(f, index(f, ()), total) for f, total in enumerate(sums)]
        if not leading:
            tangent = ["for m in range(count):", *(f"    {line}" for line in tangent)]
        head = [f"step{f} = steps[{f}]" for f in range(fields)] + [f"time = steps[{fields}]"]
        lines = [*head, "for i in range(first, end):", *(f"    {line}" for line in site + tangent)]
        signature = "def stage(source, base, target, extra, steps, first, end, size, row, count):"
        return "\n    ".join([signature, *lines])

    own = [tape.nodes[place] for place in tape.needed(*values)]
    nodes = tuple(Node(n.name, tuple(numbers[k] for k in n.inputs)) if n.inputs else n for n in own)
    reach = max([abs(k) for n in own if n.name in ("field", "noise") for k in n.arguments[1]], default=0)
    shape = offsets, fields, noises, reach, dim, not tape.reads(*entries)
    return Program(stage(True), stage(False), *shape, nodes, tuple(numbers[value] for value in values))
