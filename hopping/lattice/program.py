"""The source of a rule's kernel. It does not grow with the number of sites, nor depend on it."""

from typing import Any, NamedTuple

import sympy
from sympy.printing.pycode import PythonCodePrinter

from ..parameters import ParameterError
from .trace import Traced


class Program(NamedTuple):
    """Two versions of one stage, ``target = base + step × rule(source)`` or, for a map, ``rule(source)``.

    A buffer holds each field over ``size`` places, and then each field's tangent with ``count`` vectors to a
    place. `leading` has one vector, whose neighbours are on other scales: `extra` holds their weights,
    after the noises.
    """

    leading: str
    frame: str
    offsets: tuple[tuple[int, ...], ...]  # of the weights
    fields: int
    noises: int
    reach: int
    dim: int


class _Printer(PythonCodePrinter):  # type: ignore[misc]
    def _print_Floor(self, e: Any) -> str:
        return f"floor({self._print(e.args[0])})"

    def _print_Where(self, e: Any) -> str:
        return "({1} if {0} > 0 else {2})".format(*map(self._print, e.args))

    def _print_Rational(self, e: Any) -> str:
        return f"({float(e)!r})"

    _print_Float = _print_Integer = _print_Half = _print_Zero = _print_Rational

    def _print_Pow(self, e: Any, rational: bool = False) -> str:
        if e.exp.is_Integer and 1 < e.exp < 9:
            return "(" + "*".join([f"({self._print(e.base)})"] * int(e.exp)) + ")"
        return super()._print_Pow(e, rational)


def _place(offset: tuple[int, ...]) -> str:
    return f"i + {offset[-1]}" + (f" + {offset[0]} * row" if len(offset) == 2 else "")


def write_program(traced: Traced, is_map: bool) -> Program:
    given, fields = traced.expressions, len(traced.expressions)
    names = {symbol: sympy.Symbol(f"v{k}", real=True) for k, symbol in enumerate(traced.reads)}
    values = [e.xreplace(names) for e in traced.expressions]
    reads = {names[symbol]: read for symbol, read in traced.reads.items()}
    slopes = {(f, s): e.diff(s) for f, e in enumerate(values) for s in reads if reads[s].argument < fields}
    slopes = {key: slope for key, slope in slopes.items() if slope != 0}
    shared, results = sympy.cse([*values, *slopes.values()], sympy.numbered_symbols("c"))
    offsets = tuple(sorted({reads[s].offset for _, s in slopes if any(reads[s].offset)}))

    def assign(f: int, place: str, value: str) -> str:
        return f"target[{place}] = " + (value if is_map else f"base[{place}] + step{f} * ({value})")

    site = [
        f"{s} = source[{r.argument} * size + {_place(r.offset)}]"
        if r.argument < fields
        else f"{s} = extra[{r.argument - fields} * size + {_place(r.offset)}]"
        for s, r in reads.items()
    ]
    try:
        code = _Printer({"strict": True}).doprint
        site += [f"{name} = {code(value)}" for name, value in shared]
        site += [f"slope{k} = {code(value)}" for k, value in enumerate(results[fields:])]
        site += [assign(f, f"{f} * size + i", code(value)) for f, value in enumerate(results[:fields])]
    except (NotImplementedError, ValueError, KeyError):
        raise ParameterError(f"rule must use elementary functions and np.where; got {given}") from None
    if any(e.has(sympy.I, sympy.zoo, sympy.nan, sympy.oo) for e in values):
        raise ParameterError(f"rule must be real and finite; got {given}")

    def stage(leading: bool) -> str:
        def index(f: int, place: str) -> str:
            whole = f"{f} * size + {place}"
            return f"{fields} * size + " + (whole if leading else f"({whole}) * count + m")

        terms: list[list[str]] = [[] for _ in values]
        for k, (f, s) in enumerate(slopes):
            term = f"slope{k} * source[{index(reads[s].argument, _place(reads[s].offset))}]"
            if leading and any(reads[s].offset):
                term += f" * extra[{traced.noises + offsets.index(reads[s].offset)} * size + i]"
            terms[f].append(term)
        tangent = [assign(f, index(f, "i"), " + ".join(terms[f]) or "0.0") for f in range(fields)]
        if not leading:
            tangent = ["for m in range(count):", *(f"    {line}" for line in tangent)]
        head = [f"step{f} = steps[{f}]" for f in range(fields)] + ["for i in range(first, end):"]
        lines = [*head, *(f"    {line}" for line in site + tangent)]
        signature = "def stage(source, base, target, extra, steps, first, end, size, row, count):"
        return "\n    ".join([signature, *lines])

    every = [read.offset for read in reads.values()] or [(0,)]
    reach = max(abs(k) for offset in every for k in offset)
    return Program(stage(True), stage(False), offsets, fields, traced.noises, reach, len(every[0]))
