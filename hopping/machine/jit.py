"""The numba decorators. There is no fastmath, so a seed gives the same trajectory on every processor."""

import os
from collections.abc import Callable
from typing import Any, ClassVar, Protocol, TypeVar, cast, get_type_hints, overload

import numba
import numpy as np
from llvmlite import binding, ir

from ..parameters import ParameterError
from .cache import cache_folder, kernel_folder
from .internals import LEAN, NOT_FROM_PYTHON, as_helper, data_of, keep_compiled
from .version import code_version

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
intrinsic: Callable[[Callable[..., Any]], Any] = numba.extending.intrinsic  # it drops an argument
if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise ParameterError("NUMBA_DISABLE_JIT must be unset: the kernels use machine instructions directly")

# If fastmath is left unsaid, a helper takes that of its first caller, and is cached so.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "fastmath": False, **LEAN}
_HELPER: dict[str, Any] = _OPTIONS | NOT_FROM_PYTHON
# Machines that share a home folder must not share machine code.
_PROCESSOR = binding.get_host_cpu_name(), binding.get_host_cpu_features(), os.getenv("NUMBA_CPU_NAME")
_COMPILER = repr((numba.__version__, *_PROCESSOR))


class Record:
    """A subclass's annotations are the fields of a structured array's rows. Its last base's come first."""

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        fields = [(name, kind) for name, kind in get_type_hints(cls).items() if name != "dtype"]
        cls.dtype = np.dtype(fields, align=True)


class Rows(Protocol[T_co]):
    """A structured array: an index gives a row, and a field's name its column."""

    @overload
    def __getitem__(self, index: int) -> T_co: ...
    @overload
    def __getitem__(self, index: str) -> np.ndarray: ...
    def __setitem__(self, index: int | str | slice, value: Any) -> None: ...
    def __len__(self) -> int: ...


def inline(function: F) -> F:
    """Compile a helper into the kernels that call it."""
    return cast(F, as_helper(numba.njit(forceinline=True, **_HELPER)(function)))


def seldom(function: F) -> F:
    """A helper that is rarely reached, and so is kept out of its callers' loops."""
    return cast(F, as_helper(numba.njit(**_HELPER)(function)))


def kernel(function: F) -> F:
    """Compile a function, and cache it in a folder named after its sources and the processor.

    numba's own cache watches only the file that defines the function, not those it calls into.
    """
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if root := cache_folder():
        keep_compiled(compiled, kernel_folder(root, code_version(function.__module__), _COMPILER))
    return cast(F, compiled)


@inline
def at(array: Rows[T] | np.ndarray, index: int) -> T:
    """``array[index]`` without the test for a negative index."""
    return array[np.uint64(index)]  # type: ignore[call-overload]


@inline
def to_bits(x: float) -> int:
    return np.float64(x).view(np.int64)  # type: ignore[return-value]


@inline
def from_bits(bits: int) -> float:
    return np.int64(bits).view(np.float64)


@inline
def exponent_of(x: float) -> int:
    """⌊log₂ x⌋, for a positive x."""
    return (to_bits(x) >> 52) - 1023


@inline
def level_of(squared: float, scale: int) -> float:
    """1023 + log₂ of squared × 4**scale, with straight lines between the powers of two."""
    return 2.0 * scale + to_bits(squared) * 2.0**-52


@inline
def power_of_two(exponent: int) -> float:
    """2**exponent, as zero below the range of doubles and saturated above it."""
    return from_bits(min(max(exponent + 1023, 0), 2046) << 52)


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading an element into the second-level cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = data_of(context, builder, array, args[0])
        pointer, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        address = builder.bitcast(builder.gep(data, [args[1]]), pointer)
        builder.call(hint, [address, flag(0), flag(2), flag(1)])

    return numba.void(array, numba.int64), generate


def zeros(count: int, dtype: Any = np.int64) -> Any:
    """A zeroed array on cache lines of its own. Threads that write to a shared line stall each other."""
    line, size = 128, count * np.dtype(dtype).itemsize
    memory = np.zeros(size + 2 * line, np.uint8)
    start = -memory.ctypes.data % line
    return memory[start : start + size].view(dtype)
