"""Every use of numba's private interfaces, with its reason. Look here first when numba is upgraded."""

import contextlib
import hashlib
import pickle
import sys
import tempfile
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import cgutils
from numba.core.caching import FunctionCache, IndexDataCacheFile, _cache_log
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import AbstractTemplate, infer_global

from .lock import hold

# Undocumented options. Kernels allocate nothing, so reference counting (_nrt) would be pure overhead, and
# the wrappers that nobody calls take a third of the compilation.
LEAN = {"_nrt": False, "no_cfunc_wrapper": True}
NOT_FROM_PYTHON = {"no_cpython_wrapper": True}
_CHECKSUM_BYTES = hashlib.sha256().digest_size

# The public interface for intrinsics gives a bare LLVM builder, with no loops and no declarations.
counted_loop, declared = cgutils.for_range, cgutils.get_or_insert_function


class _CheckedFiles(IndexDataCacheFile):
    """numba's files have no checksum, and damaged machine code would run, and give wrong numbers."""

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(content).digest() + content)
        _cache_log("[cache] data saved to %r", self._data_path(name))  # for NUMBA_DEBUG_CACHE

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return pickle.loads(content) if hashlib.sha256(content).digest() == checksum else None


class _ForgivingCache(FunctionCache):
    """A damaged entry or a full disk costs a compilation, not the run."""

    def __init__(self, function: Any, folder: Path, name: str) -> None:
        super().__init__(function)
        # numba would file it by its line and its file's date, which a reworded comment changes.
        self._cache_file = _CheckedFiles(str(folder), name, source_stamp=None)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # The public method first imports all of numba's compiler, which takes half a second.
            compiled = self._load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None
        # numba writes the index before the code. If the second write fails, the index names older code.
        arguments = tuple(getattr(sig, "args", sig))
        return compiled if compiled is not None and compiled.signature.args == arguments else None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def _in_turn(compile_: Callable[[Any], Any], lock: Path, signature: Any) -> Any:
    """Of the processes that want a kernel, one compiles it, and the others wait and load it.

    numba's lock comes first, or two threads could each hold one lock and wait for the other.
    """
    with global_compiler_lock, hold(lock, rival=None):
        return compile_(signature)


def keep_compiled(compiled: Any, folder: Path) -> None:
    """Cache a kernel in a folder of our choice. The public setting is one for the user's functions too."""
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        function = compiled.py_func
        name = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
        in_turn = partial(_in_turn, compiled.compile, folder / f"{name}.lock")
        vars(compiled).update(_cache=_ForgivingCache(function, folder, name), compile=in_turn)
    config.CACHE_DIR = users_folder


class _Helper(CPUDispatcher):
    """It has no wrapper for Python, so a call from there would crash. That call gets a copy which has one."""

    @cached_property
    def _with_wrapper(self) -> Any:
        options: Any = {**self.targetoptions, **dict.fromkeys(NOT_FROM_PYTHON, False)}
        return numba.jit(**options)(self.py_func)

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._with_wrapper(*arguments, **options)


def as_helper(compiled: Any) -> Any:
    compiled.__class__ = _Helper
    return compiled


def data_of(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """An array's pointer, which the public `.ctypes` gives only with reference counting. Else the value."""
    is_array = isinstance(kind, numba.types.Array)
    return context.make_array(kind)(context, builder, value).data if is_array else value


def caller(typing: Any, function: Any, kind: Any) -> Callable[..., Any]:
    """Emits a call of a compiled function inside an intrinsic, whose loop can then carry hints for LLVM."""
    signature = function.get_call_type(typing, (kind,), {})
    return lambda context, builder, value: context.get_function(function, signature)(builder, [value])


def type_calls(function: Any, signature_for: Callable[[Any], Any]) -> None:
    """Type a function of any number of arguments, with casts. The public `type_callable` can do neither."""
    members = {"key": function, "generic": lambda self, args, options: signature_for(args)}
    infer_global(function, numba.types.Function(type("Typing", (AbstractTemplate,), members)))
