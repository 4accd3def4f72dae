"""Turning a Python function into sympy expressions, by calling it with symbols."""

import inspect
import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import sympy
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..parameters import ParameterError

MAX_REACH = 64
_ADVICE = "Write it with arithmetic, abs, %, and NumPy's functions such as np.sin, np.maximum and np.where."


class Floor(sympy.Function):  # type: ignore[misc]
    is_real = True

    def _eval_derivative(self, symbol: Any) -> Any:
        return sympy.S.Zero


class Where(sympy.Function):  # type: ignore[misc]
    """Where(c, a, b) is a if c > 0, and otherwise b. Its derivative is that of the branch taken."""

    is_real = True

    def _eval_derivative(self, symbol: Any) -> Any:
        yes, no = (branch.diff(symbol) for branch in self.args[1:])
        return yes if yes == no else Where(self.args[0], yes, no)


_SAME_NAME = "sin cos tan sinh cosh tanh exp log sqrt arcsin arccos arctan arcsinh arctanh arctan2"
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(sympy, name.replace("arc", "a")) for name in _SAME_NAME.split()},
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "power": lambda a, b: a**b,
    "negative": lambda a: -a,
    "positive": lambda a: a,
    "square": lambda a: a**2,
    "hypot": lambda a, b: sympy.sqrt(a**2 + b**2),
    "expm1": lambda a: sympy.exp(a) - 1,
    "log1p": lambda a: sympy.log(1 + a),
    "log2": lambda a: sympy.log(a, 2),
    "log10": lambda a: sympy.log(a, 10),
    "floor": Floor,
    "ceil": lambda a: -Floor(-a),
    "floor_divide": lambda a, b: Floor(a / b),
    "remainder": lambda a, b: a - b * Floor(a / b),
    **dict.fromkeys(("absolute", "fabs"), lambda a: Where(-a, -a, a)),
    "sign": lambda a: Where(a, 1, Where(-a, -1, 0)),
    "maximum": lambda a, b: Where(a - b, a, b),
    "minimum": lambda a, b: Where(a - b, b, a),
    # A condition is 1 or 0.
    "greater": lambda a, b: Where(a - b, 1, 0),
    "less": lambda a, b: Where(b - a, 1, 0),
    "greater_equal": lambda a, b: Where(b - a, 0, 1),
    "less_equal": lambda a, b: Where(a - b, 0, 1),
    **dict.fromkeys(("bitwise_and", "logical_and"), lambda a, b: a * b),
    **dict.fromkeys(("bitwise_or", "logical_or"), lambda a, b: Where(a + b, 1, 0)),
    **dict.fromkeys(("invert", "logical_not"), lambda a: 1 - a),
}
# The same, for a rule that calls sympy itself.
_FROM_SYMPY = {sympy.Abs: "absolute", sympy.Mod: "remainder", sympy.floor: "floor", sympy.sign: "sign"}
_FROM_SYMPY |= {sympy.Max: "maximum", sympy.Min: "minimum"}


def _refuse(problem: str) -> Any:
    raise ParameterError(f"rule {problem}")


def _expression(value: Any) -> Any:
    value = value[()] if isinstance(value, np.ndarray) and not value.ndim else value
    if isinstance(value, Term):
        return value.expression
    if isinstance(value, sympy.Expr | numbers.Rational):
        return sympy.sympify(value)
    if isinstance(value, numbers.Real) and np.isfinite(float(value)):
        number = float(value)
        return sympy.Integer(int(number)) if number.is_integer() else sympy.Float(number, 17)
    return _refuse(f"must work on single real numbers such as x[0], the same at every site; it met {value!r}")


class Term(NDArrayOperatorsMixin):
    """What x[k] is while a rule is traced. It records all that is done to it."""

    def __init__(self, expression: Any) -> None:
        self.expression = expression

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> Any:
        if any(isinstance(x, np.ndarray) and x.ndim for x in inputs):
            return getattr(ufunc, method)(*(np.asarray(x, object) for x in inputs))
        if ufunc.__name__ not in _FUNCTIONS or method != "__call__":
            _refuse(f"cannot use np.{ufunc.__name__}. {_ADVICE}")
        return Term(_FUNCTIONS[ufunc.__name__](*map(_expression, inputs)))

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.clip and len(args) == 3:
            return np.minimum(np.maximum(args[0], args[1]), args[2])
        if function is not np.where:
            _refuse(f"cannot use np.{function.__name__}. {_ADVICE}")
        return Term(Where(*map(_expression, args)))

    def __bool__(self) -> bool:
        return _refuse(
            "cannot use `if`, `and`, max or min on x. Write np.where(x[0] > 0.5, a, b), & or np.maximum."
        )

    def __float__(self) -> float:
        return _refuse("cannot turn x into a number, as the math module does. Write np.sin for math.sin.")

    def __getattr__(self, name: str) -> Any:
        # NumPy applies np.sin to an array of objects by calling each one's .sin().
        if name not in _FUNCTIONS:
            raise AttributeError(f"x[k] has no .{name}")
        return lambda *others: getattr(np, name)(self, *others)

    def _sympy_(self) -> Any:
        return self.expression


class Read(NamedTuple):
    """One value that a rule reads."""

    argument: int
    offset: tuple[int, ...]


class _Field:
    def __init__(self, name: str, argument: int, reads: dict[Any, Read]) -> None:
        self._name, self._argument, self._reads = name, argument, reads

    def __getitem__(self, index: Any) -> Term:
        offset = index if isinstance(index, tuple) else (index,)
        name, whole = self._name, all(isinstance(k, int | np.integer) for k in offset)
        if len(offset) > 2 or not whole or any(abs(int(k)) > MAX_REACH for k in offset):
            _refuse(f"must read {name}[k] or {name}[j, k], with whole numbers within ±{MAX_REACH}")
        symbol = sympy.Symbol(f"{self._name}[{', '.join(map(str, offset))}]", real=True)
        self._reads[symbol] = Read(self._argument, tuple(map(int, offset)))
        return Term(symbol)

    def _whole(self, *_: Any, **__: Any) -> Any:
        _refuse(f"is for one site: write {self._name}[0] for its own value, and {self._name}[1] for the next")

    __iter__ = __len__ = __array_ufunc__ = __array_function__ = __abs__ = __neg__ = __pow__ = _whole
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __mod__ = _whole


class Traced(NamedTuple):
    expressions: list[Any]  # one for each field
    reads: dict[Any, Read]  # by symbol; the fields are the first arguments, and the noises follow
    noises: int


def trace(rule: Callable[..., Any]) -> Traced:
    """Arguments are fields, or noises if their names start with "noise". One with a default is neither."""
    if not callable(rule):
        _refuse(f"must be a function, such as lambda x: 4 * x[0] * (1 - x[0]); got {rule!r}")
    names = [name for name, p in inspect.signature(rule).parameters.items() if p.default is p.empty]
    fields, reads = [name for name in names if not name.startswith("noise")], dict[Any, Read]()
    order = fields + [name for name in names if name not in fields]
    # The names are ours, so that the expression does not depend on what the user called its arguments.
    labels = [*"xyzuvw"[: len(fields)], *(f"x{i}" for i in range(6, len(fields)))]
    labels += [f"noise{i or ''}" for i in range(len(order) - len(fields))]
    try:
        result = rule(*(_Field(labels[order.index(name)], order.index(name), reads) for name in names))
    except (TypeError, AttributeError, ArithmeticError) as error:
        _refuse(f"could not be followed ({error}). {_ADVICE}")
    several = isinstance(result, tuple | list) or (isinstance(result, np.ndarray) and result.ndim)
    results = list(result) if several else [result]
    if len(results) != len(fields) or not fields:
        _refuse(f"must return one value for each of its fields ({', '.join(fields)}); got {len(results)}")
    expressions = [_expression(value) for value in results]
    for kind, name in _FROM_SYMPY.items():
        expressions = [e.replace(kind, _FUNCTIONS[name]) for e in expressions]
    used = set().union(*(e.free_symbols for e in expressions))
    if stray := used - reads.keys():
        _refuse(f"must give {min(map(str, stray))} a number")
    if len({len(read.offset) for read in reads.values()}) > 1:
        _refuse("must give every site one index, for a ring, or two, for a square")
    kept = {symbol: reads[symbol] for symbol in sorted(used or reads, key=str)}
    return Traced(expressions, kept, len(order) - len(fields))
