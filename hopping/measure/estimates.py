"""Numbers with standard errors, from independent replicas."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ..parameters import ParameterError

# The functions that carry errors, each with its derivatives by its arguments.
_SLOPES: dict[Any, Callable[..., tuple[Any, ...]]] = {
    np.add: lambda a, b: (1, 1),
    np.subtract: lambda a, b: (1, -1),
    np.multiply: lambda a, b: (b, a),
    np.divide: lambda a, b: (1 / b, -a / b / b),
    np.power: lambda a, b: (b * a ** (b - 1), a**b * np.log(a)),
    np.hypot: lambda a, b: (a / np.hypot(a, b), b / np.hypot(a, b)),
    np.maximum: lambda a, b: (a >= b, a < b),
    np.minimum: lambda a, b: (a <= b, a > b),
    **dict.fromkeys((np.negative, np.positive, np.absolute, np.conjugate), lambda a: (1,)),
    np.sqrt: lambda a: (0.5 / np.sqrt(a),),
    np.square: lambda a: (2 * a,),
    np.reciprocal: lambda a: (a**-2,),
    **dict.fromkeys((np.exp, np.expm1), lambda a: (np.exp(a),)),
    np.log: lambda a: (1 / a,),
    np.log1p: lambda a: (1 / (1 + a),),
    np.log2: lambda a: (1 / (a * math.log(2)),),
    np.log10: lambda a: (1 / (a * math.log(10)),),
    np.sin: lambda a: (np.cos(a),),
    np.cos: lambda a: (np.sin(a),),
    np.tan: lambda a: (np.cos(a) ** -2,),
    np.arctan: lambda a: (1 / (1 + a * a),),
    np.sinh: lambda a: (np.cosh(a),),
    np.cosh: lambda a: (np.sinh(a),),
    np.tanh: lambda a: (np.cosh(a) ** -2,),
}
_TESTS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal, np.isfinite, np.isnan)


@dataclass(frozen=True, eq=False)
class Estimate(NDArrayOperatorsMixin):
    """A value and its standard error: both numbers, or both arrays of one shape.

    Arithmetic and NumPy's functions propagate errors to first order. Two estimates count as independent
    unless they are the same object. Comparisons and ``float`` look at the value alone.

    >>> np.log(hopping.Estimate([1.0, 2.0], 0.1))
    [0.00 ± 0.10, 0.69 ± 0.05]
    """

    #: A float, or an array of floats.
    value: Any
    #: The standard error, with the shape of ``value``.
    error: Any

    def __post_init__(self) -> None:
        try:
            value = np.asarray(self.value, float)
            error = np.broadcast_to(np.asarray(self.error, float), value.shape).copy()
        except (TypeError, ValueError):
            raise ParameterError("value and error must be numbers, or arrays of one shape") from None
        if np.any(error < 0):
            raise ParameterError(f"error must not be negative; got {self.error}")
        vars(self).update(value=value[()], error=error[()])

    @classmethod
    def stack(cls, estimates: Sequence["Estimate"]) -> "Estimate":
        """Join estimates along a new first axis."""
        return _estimate(list(estimates))

    @classmethod
    def of_mean(cls, samples: Any) -> "Estimate":
        """The mean of independent samples, which run along the first axis."""
        return jackknife(lambda mean: mean, np.asarray(samples, float))

    def largest(self) -> "Estimate":
        """The entry of greatest size, with its sign."""
        return self[np.unravel_index(np.argmax(np.abs(self.value)), np.shape(self.value))]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the value."""
        return np.shape(self.value)

    @property
    def ndim(self) -> int:
        """The number of axes of the value."""
        return len(self.shape)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.error[index])

    def __iter__(self) -> Iterator["Estimate"]:
        return map(Estimate, self.value, self.error)

    def __len__(self) -> int:
        return len(self.value)

    def __bool__(self) -> bool:
        return True

    def __float__(self) -> float:
        return float(self.value)

    def __round__(self, digits: int | None = None) -> Any:
        if digits is None and not self.ndim:
            return round(self.value)
        return self.round(digits or 0)

    def round(self, decimals: int = 0, out: None = None) -> "Estimate":
        """Round the value and the error."""
        return Estimate(np.round(self.value, decimals), np.round(self.error, decimals))

    def __format__(self, spec: str) -> str:
        if not spec[-1:].isalpha() and not spec.endswith("%") and "." not in spec:
            return format(repr(self), spec)
        if self.ndim:
            return "[" + ", ".join(format(item, spec) for item in self) + "]"
        return f"{self.value:{spec}} ± {format(self.error, spec).lstrip('+ ')}"

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """An array of single estimates, so that no error is dropped unless numbers are asked for."""
        if dtype is not None and np.dtype(dtype) != object:
            return np.array(self.value, dtype)
        items = np.fromiter(map(Estimate, np.ravel(self.value), np.ravel(self.error)), object)
        return items.reshape(self.shape)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if options.get("out", (None,))[0] is self:  # `e += 1` makes a new estimate
            del options["out"]
        if ufunc in (np.equal, np.not_equal) and any(x is None or isinstance(x, str) for x in inputs):
            return ufunc is np.not_equal
        if "out" in options or not (ufunc in _SLOPES or ufunc in _TESTS or ufunc is np.matmul):
            name = "an array in place" if "out" in options else f"np.{ufunc.__name__}"
            raise TypeError(f"{name} cannot carry an Estimate's error; use its .value")
        if method != "__call__" or ufunc is np.matmul:
            return _estimate(getattr(ufunc, method)(*(np.asarray(x, object) for x in inputs), **options))
        parts = [_estimate(x) for x in inputs]
        result = ufunc(*(part.value for part in parts), **options)
        if ufunc in _TESTS:
            return result
        with np.errstate(all="ignore"):  # an exact argument's slope may be undefined, and is not used
            slopes = _SLOPES[ufunc](*(part.value for part in parts))
            shifts = [np.where(p.error == 0, 0, s * p.error) for s, p in zip(slopes, parts, strict=True)]
        error = np.abs(sum(shifts)) if inputs[0] is inputs[-1] else np.hypot(*shifts)
        return Estimate(result, error)

    def __getattr__(self, name: str) -> Any:
        # NumPy applies np.log to a list or an array of objects by calling each one's .log().
        if not isinstance(ufunc := vars(np).get(name), np.ufunc) or ufunc not in _SLOPES:
            raise AttributeError(f"an Estimate has .value and .error, and no .{name}")
        return partial(ufunc, self)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        if self.ndim:
            shown = [repr(item) for item in self[:50]]
            return "[" + ", ".join(shown + ["…"] * (len(self.value) > 50)) + "]"
        value, error = float(self.value), float(self.error)
        if not 0 < error < math.inf:
            return f"{value:.6g}"
        size = math.floor(math.log10(max(abs(value), error)))
        power = 0 if -4 <= size < 6 else size
        # Two digits of an error that starts with 1 or 2, otherwise one.
        decimals = max(0, power - math.floor(math.log10(error / 3)))
        text = f"{value / 10.0**power:z.{decimals}f} ± {error / 10.0**power:.{decimals}f}"
        return f"({text})e{power}" if power else text


def _estimate(numbers: Any) -> Estimate:
    """Any nesting of estimates and exact numbers, as one estimate."""
    if isinstance(numbers, Estimate):
        return numbers
    array = np.asarray(numbers)
    if array.dtype != object:
        return Estimate(array, 0.0)
    values = [x.value if isinstance(x, Estimate) else float(x) for x in array.flat]
    errors = [getattr(x, "error", 0.0) for x in array.flat]
    return Estimate(np.reshape(values, array.shape), np.reshape(errors, array.shape))


def jackknife(statistic: Callable[..., Any], *samples: np.ndarray) -> Estimate:
    """Apply ``statistic`` to the means of ``samples`` over replicas, their first axis.

    The error comes from leaving out one replica at a time, so it holds for ratios and fits too.
    """
    count, totals = len(samples[0]), [np.sum(sample, axis=0) for sample in samples]
    value = np.asarray(statistic(*(total / count for total in totals)), float)
    if np.isinf(value).all():  # as is the exponent of a vector that has died
        return Estimate(value, 0.0)

    def without(*rows: np.ndarray) -> Any:
        return statistic(*((total - row) / (count - 1) for total, row in zip(totals, rows, strict=True)))

    shifts = np.array(list(map(without, *samples))) - value
    return Estimate(value[()], np.sqrt((count - 1) * np.var(shifts, axis=0)))


def fit_line(x: Any, y: Estimate | Iterable[Estimate]) -> tuple[Estimate, Estimate]:
    """The intercept and slope of a least-squares line through independent estimates.

    >>> hopping.fit_line([0, 1], hopping.Estimate([1, 3], 0.1))
    (1.00 ± 0.10, 2.00 ± 0.14)
    """
    x, y = _estimate(x), _estimate(list(y))
    if np.any(x.error) or x.shape != y.shape[:1] or len(np.unique(x.value)) < 2:
        raise ParameterError("x must hold two or more different exact numbers, one for each entry of y")
    weights = np.linalg.pinv(np.vander(x.value, 2, increasing=True))
    intercept, slope = Estimate(weights @ y.value, np.sqrt(weights**2 @ y.error**2))
    return intercept, slope
