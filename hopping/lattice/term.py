"""What x[k] is while a rule is traced: a stand-in that records on a tape all that is done to it."""

import numbers
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..parameters import ParameterError
from .tape import CONDITIONS, LOGIC, SLOPES, Tape

MAX_REACH = 64
ADVICE = "Write it with arithmetic, abs, %, and elementary functions such as np.sin, np.maximum and np.where."
_MOST_TERMS = 4096  # in an array that is taken as so many terms, and not as a value for each site


def refuse(problem: str) -> Any:
    raise ParameterError(f"rule {problem}")


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, limit in ((a_min, np.maximum), (min, np.maximum), (a_max, np.minimum), (max, np.minimum)):
        a = a if bound is None else limit(a, bound)
    return a


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in zip(condlist[::-1], choicelist[::-1], strict=True):
        default = np.where(condition, choice, default)
    return default


# Functions that NumPy defines by others.
_COMPOSED: dict[str, Callable[..., Any]] = {
    "positive": lambda a: a,
    "square": lambda a: a * a,
    "reciprocal": lambda a: 1 / a,
    "fabs": np.absolute,
    "float_power": np.power,
    "logical_not": lambda a: a == 0,
    "heaviside": lambda a, half: np.where(a == 0, half, 1.0 * (a > 0)),
    "divmod": lambda a, b: (a // b, a % b),
    "expit": lambda a: 1 / (1 + np.exp(-a)),
    **dict.fromkeys(("deg2rad", "radians"), lambda a: a * (np.pi / 180)),
    **dict.fromkeys(("round", "around"), lambda a, decimals=0: np.rint(a * 10.0**decimals) / 10.0**decimals),
    "zeros_like": lambda a: 0,
    "ones_like": lambda a: 1,
    "clip": _clip,
    "select": _select,
}
_ON_CONDITIONS = {"bitwise_and": "logical_and", "bitwise_or": "logical_or", "bitwise_xor": "logical_xor"}
_ON_CONDITIONS["invert"] = "logical_not"


class Recorder(Tape):
    """With `per_site`, an array has a value for each site. Without, it is so many terms of one site."""

    def __init__(self, per_site: bool) -> None:
        super().__init__()
        self.per_site, self.arrays, self.dims = per_site, list[np.ndarray](), set[int]()
        self.symbols: dict[Any, Term] = {}

    def term(self, value: Any) -> "Term":
        if isinstance(value, Field) and not self.per_site:
            refuse("needs an index")
        if isinstance(value, Term):
            return value
        if isinstance(value, sympy.Basic):
            return self.term(self._from_sympy(value))
        if isinstance(value, np.ndarray) and not value.ndim:
            return self.term(value[()])
        if isinstance(value, numbers.Real | np.bool_):
            return Term(self, self.number(value), isinstance(value, bool | np.bool_))
        if self.per_site and np.ndim(value) and (array := np.asarray(value)).dtype.kind in "biuf":
            known = [k for k, other in enumerate(self.arrays) if np.array_equal(array, other)]
            self.arrays += [] if known else [array.astype(float)]
            index = known[0] if known else len(self.arrays) - 1
            return Term(self, self.put("array", index, ()), array.dtype == bool)
        hint = " Write a complex field as two real ones." * isinstance(value, complex)
        return refuse(f"must work on real numbers such as x[0]; it met {value!r}.{hint}")

    def _from_sympy(self, expression: Any) -> Any:
        if stray := expression.free_symbols - self.symbols.keys():
            refuse(f"must give {min(map(str, stray))} a number")
        # Printing would round the numbers. Their names are fixed, since sympy orders terms by name.
        exact = {x: sympy.Symbol(f"number_{k}") for k, x in enumerate(sorted(expression.atoms(sympy.Float)))}
        given: dict[Any, Any] = self.symbols | {symbol: float(number) for number, symbol in exact.items()}
        return sympy.lambdify(list(given), expression.xreplace(exact), ["scipy", "numpy"])(*given.values())

    def apply(self, name: str, *values: Any) -> Any:
        terms = [self.term(value) for value in values]
        if name in _COMPOSED:
            return _COMPOSED[name](*terms)
        boolean = all(term.boolean for term in (terms[1:] if name == "where" else terms))
        if name in _ON_CONDITIONS:
            if not boolean:
                refuse("can use &, |, ^ and ~ only on conditions, each in brackets: (x > 0) & (x < 1)")
            return self.apply(_ON_CONDITIONS[name], *terms)
        if name not in SLOPES:
            refuse(f"cannot use np.{name}. {ADVICE}")
        if name == "power" and (exponent := self.value(terms[1].place)) in (0.5, *range(1, 9)):
            return np.sqrt(terms[0]) if exponent == 0.5 else _whole_power(terms[0], int(exponent))
        name = "logical_or" if name == "add" and boolean else name  # as in NumPy
        stays = boolean and name in ("multiply", "maximum", "minimum", "absolute", "where")
        return Term(self, self.put(name, *(t.place for t in terms)), stays or name in CONDITIONS | LOGIC)


def _whole_power(base: Any, exponent: int) -> Any:
    return base if exponent == 1 else _whole_power(base, exponent - 1) * base


class Term(NDArrayOperatorsMixin):
    def __init__(self, tape: Recorder, place: int, boolean: bool = False) -> None:
        self.tape, self.place, self.boolean = tape, place, boolean

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> Any:
        arrays = [np.asarray(x) for x in inputs if isinstance(x, np.ndarray | list | tuple) and np.ndim(x)]
        if arrays and (not self.tape.per_site or any(array.dtype == object for array in arrays)):
            if max(array.size for array in arrays) > _MOST_TERMS:
                refuse("has too long an array")
            each = np.frompyfunc(lambda *terms: self.tape.apply(ufunc.__name__, *terms), ufunc.nin, 1)
            return each(*(_boxed(x) if isinstance(x, Term) else x for x in inputs))
        if method != "__call__" or ufunc is np.matmul:
            self._whole()
        return self.tape.apply(ufunc.__name__, *inputs)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.where:
            return self.tape.apply("where", *args)
        if function.__name__ in _COMPOSED:
            return _COMPOSED[function.__name__](*args, **options)
        if function in (np.roll, np.mean, np.sum, np.diff, np.dot, np.gradient, np.average, np.convolve):
            self._whole()
        return refuse(f"cannot use np.{function.__name__}. {ADVICE}")

    def _whole(self, *_: Any, **__: Any) -> Any:
        refuse(
            "is for one site: x or x[0] is its own value, and x[1] the next one's. "
            "Sums and means over all sites are not offered."
        )

    __iter__ = mean = sum = dot = _whole

    def __add__(self, other: Any) -> Any:
        # np.sum counts conditions, where + joins them. It reaches a list of terms through this method.
        counted = self.boolean and sys._getframe(1).f_globals["__name__"].startswith("numpy")  # noqa: SLF001
        return np.add(Term(self.tape, self.place) if counted else self, other)

    def __bool__(self) -> bool:
        return refuse(
            "cannot use `if`, `and`, max or min on x. Write np.where(x > 0.5, a, b), & or np.maximum."
        )

    def __float__(self) -> float:
        return refuse("cannot turn x into a number, as the math module does. Write np.sin for math.sin.")

    def __getattr__(self, name: str) -> Any:
        # NumPy applies np.sin to an array of objects by calling each one's .sin().
        if name not in SLOPES and name not in _COMPOSED:
            raise AttributeError(f"x[k] has no .{name}")
        return lambda *others: getattr(np, name)(self, *others)

    def _sympy_(self) -> Any:
        symbol = sympy.Symbol(f"term{self.place}_", real=True)
        self.tape.symbols[symbol] = self.tape.term(self)
        return symbol


def _boxed(term: Term) -> np.ndarray:
    box = np.empty((), object)
    box[()] = term
    return box


class Field(Term):
    """An argument of the rule. By itself it is the site's own value."""

    def __init__(self, tape: Recorder, kind: str, index: int) -> None:
        super().__init__(tape, tape.put(kind, index, ()))

    def __getitem__(self, index: Any) -> Term:
        offset = index if isinstance(index, tuple) else (index,)
        whole = all(isinstance(k, int | np.integer) and abs(int(k)) <= MAX_REACH for k in offset)
        if len(offset) > 2 or not whole:
            refuse(f"must read x[k] or x[j, k], with whole numbers within ±{MAX_REACH}")
        self.tape.dims.add(len(offset))
        kind, (number, _) = self.tape.nodes[self.place]
        return Term(self.tape, self.tape.put(kind, number, tuple(map(int, offset)) if any(offset) else ()))
