"""Numbers with standard errors, from independent replicas."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike, DTypeLike

from ..parameters import ParameterError
from .derivatives import DERIVATIVES

_TESTS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal, np.isfinite, np.isnan)
_MOST_SHOWN = 50  # entries of an array
_PLAIN_DECADES = range(-4, 6)  # other sizes are written with a power of ten


@dataclass(frozen=True, eq=False)
class Estimate(NDArrayOperatorsMixin):
    """A value and its standard error: both numbers, or both arrays of one shape.

    Arithmetic and NumPy's functions propagate errors to first order. Two estimates count as independent
    unless they are the same object. Comparisons and ``float`` look at the value alone.

    Parameters
    ----------
    value : float or array_like
        The value.
    error : float or array_like
        Its standard error, from 0; one for all, or with the value's shape.

    Examples
    --------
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
        """Join estimates along a new first axis.

        Parameters
        ----------
        estimates : sequence of Estimate
            All of one shape. Plain numbers count as exact.

        Returns
        -------
        Estimate
            With one axis more.
        """
        return _estimate(list(estimates))

    @classmethod
    def of_mean(cls, samples: ArrayLike) -> "Estimate":
        """The mean of independent samples, which run along the first axis.

        Parameters
        ----------
        samples : array_like
            Two or more along the first axis.

        Returns
        -------
        Estimate
            With one axis less.
        """
        return jackknife(lambda mean: mean, np.asarray(samples, float))

    def largest(self) -> "Estimate":
        """The entry of greatest size, with its sign.

        Returns
        -------
        Estimate
            A single one.
        """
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
        """Round the value and the error.

        Parameters
        ----------
        decimals : int
            How many to keep.
        out : None
            Only there since ``np.round`` passes it.

        Returns
        -------
        Estimate
            Of the same shape.
        """
        return Estimate(np.round(self.value, decimals), np.round(self.error, decimals))

    def __format__(self, spec: str) -> str:
        is_for_numbers = spec[-1:].isalpha() or spec.endswith("%") or "." in spec
        if not is_for_numbers:
            return format(repr(self), spec)
        if self.ndim:
            return "[" + ", ".join(format(item, spec) for item in self) + "]"
        return f"{self.value:{spec}} ± {format(self.error, spec).lstrip('+ ')}"

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        """An array of single estimates, so that no error is dropped unless numbers are asked for."""
        if dtype is not None and np.dtype(dtype) != object:
            return np.array(self.value, dtype)
        items = np.fromiter(map(Estimate, np.ravel(self.value), np.ravel(self.error)), object)
        return items.reshape(self.shape)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if options.get("out", (None,))[0] is self:  # `e += 1` makes a new estimate
            del options["out"]
        if "out" in options:
            raise TypeError("an array in place cannot carry an Estimate's error; use its .value")
        if ufunc in (np.equal, np.not_equal) and any(x is None or isinstance(x, str) for x in inputs):
            return ufunc is np.not_equal
        if not (ufunc.__name__ in DERIVATIVES or ufunc in _TESTS or ufunc is np.matmul):
            raise TypeError(f"np.{ufunc.__name__} cannot carry an Estimate's error; use its .value")
        if method != "__call__" or ufunc is np.matmul:  # NumPy then works through them one at a time
            return _estimate(getattr(ufunc, method)(*(np.asarray(x, object) for x in inputs), **options))

        arguments = [_estimate(x) for x in inputs]
        result = ufunc(*(argument.value for argument in arguments), **options)
        if ufunc in _TESTS:
            return result
        shifts = _shifts(ufunc.__name__, result, arguments)
        are_one_estimate = inputs[0] is inputs[-1]
        return Estimate(result, np.abs(sum(shifts)) if are_one_estimate else np.hypot(*shifts))

    def __getattr__(self, name: str) -> Callable[..., "Estimate"]:
        # NumPy applies np.log to a list or an array of objects by calling each one's .log().
        ufunc = vars(np).get(name)
        if not isinstance(ufunc, np.ufunc) or ufunc.__name__ not in DERIVATIVES:
            raise AttributeError(f"an Estimate has .value and .error, and no .{name}")
        return partial(ufunc, self)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        if self.ndim:
            shown = [repr(item) for item in self[:_MOST_SHOWN]]
            if len(self) > _MOST_SHOWN:
                shown.append("…")
            return "[" + ", ".join(shown) + "]"
        value, error = float(self.value), float(self.error)
        if not 0 < error < math.inf:
            return f"{value:.6g}"
        decade = math.floor(math.log10(max(abs(value), error)))
        power = 0 if decade in _PLAIN_DECADES else decade
        # Two digits of an error that starts with 1 or 2, otherwise one.
        decimals = max(0, power - math.floor(math.log10(error / 3)))
        text = f"{value / 10.0**power:z.{decimals}f} ± {error / 10.0**power:.{decimals}f}"
        return f"({text})e{power}" if power else text


@np.errstate(all="ignore")  # an exact argument's slope may be undefined, and is not used
def _shifts(name: str, result: np.ndarray, arguments: list[Estimate]) -> list[np.ndarray]:
    """How far each argument's error moves the result of a function."""
    slopes = DERIVATIVES[name](result, *(argument.value for argument in arguments))
    errors = [argument.error for argument in arguments]
    return [np.where(error == 0, 0, slope * error) for slope, error in zip(slopes, errors, strict=True)]


def _estimate(numbers: object) -> Estimate:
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
    count = len(samples[0])
    totals = [np.sum(sample, axis=0) for sample in samples]
    value = np.asarray(statistic(*(total / count for total in totals)), float)
    if np.isinf(value).all():  # as is the exponent of a vector that has died
        return Estimate(value, 0.0)

    def without(*rows: np.ndarray) -> Any:
        return statistic(*((total - row) / (count - 1) for total, row in zip(totals, rows, strict=True)))

    shifts = np.array(list(map(without, *samples))) - value
    return Estimate(value[()], np.sqrt((count - 1) * np.var(shifts, axis=0)))


def fit_line(x: ArrayLike, y: Estimate | Iterable[Estimate]) -> tuple[Estimate, Estimate]:
    """The intercept and slope of a least-squares line through independent estimates.

    Parameters
    ----------
    x : array_like
        Two or more different exact numbers.
    y : Estimate or iterable of Estimate
        One for each x. They are weighted equally.

    Returns
    -------
    intercept : Estimate
        The line's value at x = 0.
    slope : Estimate
        Its slope. Both errors come from those of y, and not from the misfit.

    Examples
    --------
    >>> hopping.fit_line([0, 1], hopping.Estimate([1, 3], 0.1))
    (1.00 ± 0.10, 2.00 ± 0.14)
    """
    places, heights = _estimate(x), _estimate(list(y))
    if np.any(places.error) or places.shape != heights.shape[:1] or len(np.unique(places.value)) < 2:
        raise ParameterError("x must hold two or more different exact numbers, one for each entry of y")
    weights = np.linalg.pinv(np.vander(places.value, 2, increasing=True))
    intercept, slope = Estimate(weights @ heights.value, np.sqrt(weights**2 @ heights.error**2))
    return intercept, slope
