"""Numbers with standard errors. They know their sources of noise, so any function of them has its error."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike, DTypeLike

from ..parameters import ParameterError
from . import shifts as noise
from .derivatives import DERIVATIVES
from .rounding import with_error
from .shifts import Shifts

_TESTS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal, np.isfinite, np.isnan)
_OF_THE_VALUE = (np.shape, np.ndim, np.size, np.argmax, np.argmin, np.argsort, np.isclose, np.allclose)
_REARRANGING = (np.reshape, np.ravel, np.transpose, np.roll, np.repeat, np.tile, np.flip, np.take, np.squeeze)
_JOINING = (np.concatenate, np.stack, np.vstack, np.hstack, np.column_stack)
_MOST_ONE_AT_A_TIME = 10**4  # entries; each may come to depend on all the others
_MOST_SHOWN = 50  # entries of an array


class ShortRunError(ValueError):
    """The run has too few hops for the estimate that was asked for."""


def read_only(numbers: ArrayLike) -> Any:
    """A copy that nobody can change."""
    array = np.array(numbers)
    array.flags.writeable = False
    return array if array.ndim else array[()]


class Estimate(NDArrayOperatorsMixin):
    """A value and its standard error: both numbers, or both arrays of one shape.

    Arithmetic, indexing and NumPy's functions carry the errors to first order, with their correlations. Two
    numbers from the same replicas are correlated, also if they come from two runs under one seed. What cannot
    carry an error is refused. Comparisons and ``float`` look at the value alone.

    Parameters
    ----------
    value : float or array_like
        The value.
    error : float or array_like
        Its standard error, from 0; one for all, or with the value's shape. Each entry is independent.

    Examples
    --------
    >>> x = hopping.Estimate([1.0, 2.0], 0.1)
    >>> np.log(x)
    [0.00 ± 0.10, 0.69 ± 0.05]
    >>> (x[0] + x[1]) - x[1]
    1.00 ± 0.10
    """

    _value: Any
    _shifts: Shifts

    def __init__(self, value: ArrayLike, error: ArrayLike) -> None:
        given = as_estimate(value)
        errors = as_estimate(error).value
        if len(given._shifts.sizes):  # noqa: SLF001
            raise ParameterError("value has errors already; join estimates by Estimate.stack, or use .value")
        if np.any(errors < 0):
            raise ParameterError(f"error must not be negative; got {error!r}")
        try:
            errors = np.broadcast_to(errors, given.shape)
        except ValueError:
            raise ParameterError("value and error must be numbers, or arrays of one shape") from None
        self._value = given.value
        self._shifts = noise.of_each_entry(errors, noise.new_sources(errors.size))

    @property
    def value(self) -> Any:
        """A float, or a read-only array of floats."""
        return self._value

    @cached_property
    def _error(self) -> Any:
        return read_only(noise.errors_of(self._shifts, np.size(self._value)).reshape(self.shape))

    @property
    def error(self) -> Any:
        """The standard error, with the shape of ``value``."""
        return self._error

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
        return as_estimate(list(estimates))

    @classmethod
    def of_mean(cls, samples: ArrayLike) -> "Estimate":
        """The mean of independent samples, which run along the first axis.

        The error comes from their scatter. If they are estimates, it comes from their errors.

        Parameters
        ----------
        samples : array_like
            Two or more along the first axis. Columns that are averaged in one call stay correlated.

        Returns
        -------
        Estimate
            With one axis less.
        """
        given = as_estimate(samples)
        if not given.ndim or len(given) < 2:
            raise ParameterError("samples must hold two or more along the first axis, to have a scatter")
        if np.any(given.error):
            return _mean(given, axis=0)
        count, mean = len(given), given.value.mean(axis=0)
        sizes = (given.value - mean) / math.sqrt(count * (count - 1))
        return shifted(mean, noise.of_all_entries(sizes, noise.new_sources(count)))

    def largest(self) -> "Estimate":
        """The entry of greatest size, with its sign. One that is NaN does not count.

        Its error is that entry's. If another is nearly as large, the next run may choose that one.

        Returns
        -------
        Estimate
            A single one.
        """
        sizes = np.where(np.isnan(self.value), -1, np.abs(self.value))
        return self[np.unravel_index(np.argmax(sizes), self.shape)]

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the value."""
        return np.shape(self.value)

    @property
    def ndim(self) -> int:
        """The number of axes of the value."""
        return len(self.shape)

    @cached_property
    def _entries(self) -> np.ndarray:
        return np.arange(np.size(self.value)).reshape(self.shape)

    def _take(self, entries: np.ndarray) -> "Estimate":
        old = np.ravel(entries)
        shifts = noise.moved(self._shifts, old, np.arange(len(old)), np.ones(len(old)))
        return shifted(np.ravel(self.value)[entries], shifts)

    def _times(self, slopes: ArrayLike, shape: tuple[int, ...]) -> Shifts:
        """The shifts of a function of this estimate."""
        old = np.broadcast_to(self._entries, shape).ravel()
        return noise.moved(self._shifts, old, np.arange(len(old)), np.broadcast_to(slopes, shape).ravel())

    def __getitem__(self, index: Any) -> "Estimate":
        return self._take(self._entries[index])

    def __iter__(self) -> Iterator["Estimate"]:
        return map(self._take, self._entries)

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
        """Round the value. The error stays as it is.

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
        return shifted(np.round(self.value, decimals), self._shifts)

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
        return np.fromiter(map(self._take, self._entries.flat), object).reshape(self.shape)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if options.get("out", (None,))[0] is self:  # `e += 1` makes a new estimate
            del options["out"]
        if "out" in options:
            raise TypeError("an array in place cannot carry an Estimate's error; use its .value")
        if ufunc in (np.equal, np.not_equal) and any(x is None or isinstance(x, str) for x in inputs):
            return ufunc is np.not_equal
        if not (ufunc.__name__ in DERIVATIVES or ufunc in _TESTS or ufunc is np.matmul):
            raise TypeError(f"np.{ufunc.__name__} cannot carry an Estimate's error; use its .value")
        if method != "__call__" or ufunc is np.matmul:
            return as_estimate(getattr(ufunc, method)(*map(_as_objects, inputs), **options))

        arguments = [as_estimate(x) for x in inputs]
        values = [argument.value for argument in arguments]
        result = ufunc(*values, **options)
        if ufunc in _TESTS:
            return result
        with np.errstate(all="ignore"):  # an exact argument's slope may be undefined, and is not used
            slopes = DERIVATIVES[ufunc.__name__](result, *values)
            parts = map(partial(Estimate._times, shape=np.shape(result)), arguments, slopes)
            return shifted(result, noise.added(parts))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        first, *others = arguments or [None]
        if function in _OF_THE_VALUE:
            return function(*(x.value if isinstance(x, Estimate) else x for x in arguments), **options)
        if function in _JOINING and arguments:
            pool, entries = _pooled(first)
            return Estimate._take(pool, function(entries, *others, **options))
        if first is self and function in _REARRANGING:
            return self._take(function(self._entries, *others, **options))
        if first is self and function in (np.round, np.around):
            return self.round(*others, **options)
        if first is self and function in (np.sum, np.mean) and options.keys() <= {"axis", "keepdims"}:
            return (_sum if function is np.sum else _mean)(self, *others, **options)
        return _one_at_a_time(function, arguments, options)

    def __getattr__(self, name: str) -> Callable[..., "Estimate"]:
        # NumPy applies np.log to a list or an array of objects by calling each one's .log().
        ufunc = vars(np).get(name)
        if not isinstance(ufunc, np.ufunc) or ufunc.__name__ not in DERIVATIVES:
            raise AttributeError(f"an Estimate has .value and .error, and no .{name}")
        return partial(ufunc, self)

    __hash__ = object.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return shifted, (self._value, self._shifts)

    def __repr__(self) -> str:
        if not self.ndim:
            return with_error(float(self.value), float(self.error))
        shown = [repr(item) for item in self[:_MOST_SHOWN]]
        if len(self) > _MOST_SHOWN:
            shown.append("…")
        return "[" + ", ".join(shown) + "]"


def shifted(value: ArrayLike, shifts: Shifts) -> Estimate:
    estimate = Estimate.__new__(Estimate)
    vars(estimate).update(_value=read_only(np.asarray(value, float)), _shifts=shifts)
    return estimate


def shifts_of(estimate: Estimate) -> Shifts:
    return estimate._shifts  # noqa: SLF001


def _pooled(items: Any) -> tuple[Estimate, list[np.ndarray]]:
    """All the entries of some estimates in a row, and for each estimate the places of its own."""
    values, parts, places, start = [np.empty(0)], [], [], 0
    for item in map(as_estimate, items):
        values.append(np.ravel(item.value))
        parts.append(shifts_of(item)._replace(entries=start + shifts_of(item).entries))
        places.append(start + np.arange(len(values[-1])).reshape(item.shape))
        start += len(values[-1])
    return shifted(np.concatenate(values), noise.added(parts)), places


def _holds_estimates(numbers: object) -> bool:
    if isinstance(numbers, np.ndarray) and numbers.dtype == object:
        return _holds_estimates(numbers.tolist())
    if isinstance(numbers, list | tuple):
        return any(map(_holds_estimates, numbers))
    return isinstance(numbers, Estimate)


def as_estimate(numbers: Any) -> Estimate:
    """Any nesting of estimates and exact numbers, as one estimate."""
    if isinstance(numbers, Estimate):
        return numbers
    if np.ma.is_masked(numbers):
        raise ParameterError("an Estimate cannot leave out masked entries; use the array's .compressed()")
    try:
        if not isinstance(numbers, list | tuple):
            numbers = np.asarray(numbers)  # such as a column of pandas
        if not _holds_estimates(numbers):
            return shifted(numbers, noise.NO_SHIFTS)
        if isinstance(numbers, np.ndarray):
            return as_estimate(numbers.tolist())
        pool, places = _pooled(numbers)
        return shifted(pool.value[np.stack(places)], shifts_of(pool))
    except ParameterError:
        raise
    except (TypeError, ValueError):
        raise ParameterError("an Estimate is made of numbers, or of arrays of one shape") from None


def _sum(estimate: Estimate, axis: Any = None, *, keepdims: bool = False) -> Estimate:
    kept = np.shape(np.sum(estimate.value, axis, keepdims=True))
    totals = np.broadcast_to(np.arange(math.prod(kept)).reshape(kept), estimate.shape).ravel()
    shifts = shifts_of(estimate)
    summed = noise.added([shifts._replace(entries=totals[shifts.entries])])
    return shifted(np.sum(estimate.value, axis, keepdims=keepdims), summed)


def _mean(estimate: Estimate, axis: Any = None, *, keepdims: bool = False) -> Estimate:
    total = _sum(estimate, axis, keepdims=keepdims)
    return total / (np.size(estimate.value) / np.size(total.value))


def linear(weights: np.ndarray, estimate: Estimate) -> Estimate:
    """The exact matrix `weights` times a vector."""
    return _sum(weights * estimate, axis=-1)


def _as_objects(numbers: Any) -> Any:
    """An estimate as an array of single ones, which NumPy works through one at a time."""
    if not isinstance(numbers, Estimate):
        return numbers
    if np.size(numbers.value) > _MOST_ONE_AT_A_TIME:
        raise ParameterError(f"that function takes an Estimate of up to {_MOST_ONE_AT_A_TIME:,} entries")
    return np.asarray(numbers, object)


def _one_at_a_time(function: Any, arguments: Any, options: dict[str, Any]) -> Any:
    """Any other of NumPy's functions. If it answers with plain floats, it has dropped the errors."""
    refusal = TypeError(f"np.{function.__name__} cannot carry an Estimate's error; use its .value")
    options = {name: _as_objects(option) for name, option in options.items()}
    try:
        result = function.__wrapped__(*map(_as_objects, arguments), **options)
    except (TypeError, AttributeError) as error:
        raise refusal from error
    for part in result if isinstance(result, tuple | list) else [result]:
        if isinstance(part, float | complex | np.ndarray) and np.asarray(part).dtype.kind in "fc":
            raise refusal
    return as_estimate(result) if isinstance(result, np.ndarray) and _holds_estimates(result) else result
