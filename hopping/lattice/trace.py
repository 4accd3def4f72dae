"""Turning a Python function into a tape, by calling it with stand-ins; and the tape's derivatives."""

import contextlib
import inspect
import operator
import pickle
import random
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy

from ..parameters import ParameterError
from .tape import SLOPES, Node
from .term import ADVICE, Field, Recorder, Term, refuse

_RETRACED_NODES = 2000  # a rule is traced again up to 20 times, to see whether it changes


class Traced(NamedTuple):
    tape: Recorder
    values: list[int]  # the place of each field's result
    noises: int


def _call(rule: Callable[..., Any], names: list[str], per_site: bool, timed: bool) -> Traced:
    tape, noises = Recorder(per_site), [name for name in names if name.startswith("noise")]
    fields = [name for name in names if name not in noises]
    given: dict[str, Term] = {fields.pop(): Term(tape, tape.put("time", 0, ()))} if timed else {}
    for kind, group in (("field", fields), ("noise", noises)):
        given |= {name: Field(tape, kind, index) for index, name in enumerate(group)}
    try:
        result = rule(*(given[name] for name in names))
        several = isinstance(result, tuple | list) or (isinstance(result, np.ndarray) and result.ndim)
        results = list(result) if several else [result]
        if len(results) != len(fields) or not fields:
            refuse(
                f"must return one value for each of its fields ({', '.join(fields)}); got {len(results)}. "
                "Each variable is an argument, as in lambda x, v, t: (v, -x); t or time comes last."
            )
        return Traced(tape, [tape.term(value).place for value in results], len(noises))
    except ParameterError:
        raise
    except (TypeError, AttributeError, ArithmeticError, ValueError, NameError, NotImplementedError) as error:
        return refuse(f"could not be followed ({error}). {ADVICE}")


def _generators(rule: Callable[..., Any]) -> bytes:
    """The state of every random generator that the rule is seen to have."""
    near: list[Any] = list(getattr(rule, "__defaults__", None) or ())
    with contextlib.suppress(TypeError, ValueError):
        near += [x for scope in inspect.getclosurevars(rule)[:2] for x in scope.values()]
    own = [x for x in near if isinstance(x, np.random.Generator | np.random.RandomState)]
    return pickle.dumps([np.random.get_state(), random.getstate(), own])


def trace(rule: Callable[..., Any]) -> Traced:
    """Arguments are fields, or noises if their names start with "noise". One with a default is neither."""
    if not callable(rule):
        refuse(f"must be a function, such as lambda x: 4 * x * (1 - x); got {rule!r}")
    names = [name for name, p in inspect.signature(rule).parameters.items() if p.default is p.empty]
    fields, before = [name for name in names if not name.startswith("noise")], _generators(rule)
    clocks = (False, True) if len(fields) > 1 and fields[-1] in ("t", "time") else (False,)
    # np.sum(weights * x[0]) has terms, and r * x[0] a value for each site: take the reading that fits.
    *trials, last = [(per_site, timed) for per_site in (False, True) for timed in clocks]
    for reading in trials:
        with contextlib.suppress(ParameterError):
            traced = _call(rule, names, *reading)
            break
    else:
        traced = _call(rule, names, *(reading := last))

    def record(found: Traced) -> Any:
        return found.tape.nodes, found.values, [array.tobytes() for array in found.tape.arrays]

    size = len(traced.tape.nodes) + sum(array.size for array in traced.tape.arrays) // 100
    again = (_call(rule, names, *reading) for _ in range(max(1, min(20, _RETRACED_NODES // size))))
    if _generators(rule) != before or any(record(other) != record(traced) for other in again):
        refuse(
            "changes from call to call, and would be frozen at one draw. For noise, give a Map an argument "
            "named noise, which is uniform in (0, 1): lambda x, noise: (3.6 + 0.4 * noise) * x * (1 - x)"
        )
    if len(traced.tape.dims) > 1:
        refuse("must give every site one index, for a ring, or two, for a square")
    return traced


def slopes(tape: Recorder, result: int) -> dict[Node, int]:
    """The place of a result's derivative by each field that it reads, by the chain rule run backwards."""
    order, varies, tame = tape.needed(result), set[int](), dict[int, bool]()
    for place in order:
        if tape.nodes[place].name == "field" or varies.intersection(tape.nodes[place].inputs):
            varies.add(place)

    def is_tame(place: int) -> bool:  # finite wherever the state is, so that a plain product will do
        for k in tape.needed(place) if place not in tame else ():
            node = tape.nodes[k]
            safe = node.name in ("add", "subtract", "multiply", "negative", "sin", "cos") or not node.inputs
            tame[k] = safe and all(tame[i] for i in node.inputs) and np.isfinite(tape.value(k) or 0)
        return tame[place]

    def times(a: int, b: int) -> int:
        if tape.value(a) == 1 or tape.value(b) == 1:
            return b if tape.value(a) == 1 else a
        plain = (is_tame(a) and is_tame(b)) or any(0 < abs(tape.value(k) or 0) < np.inf for k in (a, b))
        return tape.put("multiply" if plain else "chain", a, b)

    found = {result: tape.number(1)}
    for place in order[::-1]:
        name, inputs = tape.nodes[place].name, tape.nodes[place].inputs
        if inputs and place in found and place in varies:
            partials = SLOPES[name](*(Term(tape, k) for k in (place, *inputs)))
            for k, partial in zip(inputs, partials, strict=True):
                if k in varies and tape.value(factor := tape.term(partial).place) != 0:
                    part = times(found[place], factor)
                    found[k] = tape.put("add", found[k], part) if k in found else part
    return {
        tape.nodes[k]: d for k, d in found.items() if tape.nodes[k].name == "field" and tape.value(d) != 0
    }


_ARITHMETIC: dict[str, Any] = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul}
_ARITHMETIC |= {"divide": operator.truediv, "power": operator.pow, "negative": operator.neg}


def formula(traced: Traced, dim: int, places: list[int]) -> str:
    """Some results as text. The names are ours, so that it does not depend on those of the arguments."""
    shown, lengths = dict[int, Any](), dict[int, int]()
    for place in traced.tape.needed(*places):
        (name, arguments), inputs = traced.tape.nodes[place], traced.tape.nodes[place].inputs
        lengths[place] = 1 + sum(lengths[k] for k in inputs)
        if lengths[place] > 2000:
            return "a long formula"
        if (number := traced.tape.value(place)) is not None:
            small = abs(number) < 1000 and number.is_integer()
            shown[place] = sympy.Integer(int(number)) if small else sympy.Float(number, 17)
        elif inputs:
            shown[place] = (_ARITHMETIC.get(name) or sympy.Function(name))(*(shown[k] for k in inputs))
        else:
            index, offset = arguments
            label = "xyzuvw"[index] if name == "field" and index < 6 else f"{name}{index or ''}"
            label += f"[{', '.join(map(str, offset or (0,) * dim))}]" * (name in ("field", "noise"))
            shown[place] = sympy.Symbol(label)
    text = "; ".join(str(shown[place]) for place in places)
    return re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda number: repr(float(number[0])), text)
