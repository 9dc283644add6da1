"""Compiled code on disk, named by a digest of everything that it was compiled from.

Numba's own cache notices changes only in a function's own file, and fails where no folder is writable.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from filelock import BaseFileLock, FileLock
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numba.core.types.containers import BaseTuple
from numba.extending import is_jitted

from gridrisk.base.home import machine_code_folder, machine_code_folders

_UNUSED_SECONDS = 30 * 24 * 3600
_LONGEST_WAIT_SECONDS = 180


class MachineCodeCache(NullCache):  # type: ignore[misc]
    """One file for each function and signature. Whatever goes wrong with it only costs a compilation.

    A process holds the file's lock from a miss until it has saved, so others wait instead of compiling too.
    """

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._lock: BaseFileLock | None = None

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context)
        if (found := _load(name, target_context)) is None and (folder := machine_code_folder()):
            self._lock = FileLock(folder / f"{name}.lock", timeout=_LONGEST_WAIT_SECONDS)
            with contextlib.suppress(OSError, NotImplementedError):  # A timeout, or a disk without locks.
                self._lock.acquire()
            if (found := _load(name, target_context)) is not None:
                self._lock.release()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        if not data.library.has_dynamic_globals and (folder := machine_code_folder()):
            with contextlib.suppress(OSError):
                _save(folder / self._file_name(sig, data.target_context), data)
        if self._lock is not None:
            self._lock.release()

    def _file_name(self, sig: Any, target_context: Any) -> str:
        platform = (sys.version, numba.__version__, np.__version__, target_context.codegen().magic_tuple())
        arguments = [_describe_type(kind) for kind in normalize_signature(sig)[0]]
        described = repr((platform, arguments, list(_describe(self._dispatcher, set()))))
        return f"{self._dispatcher.__name__}-{hashlib.sha256(described.encode()).hexdigest()[:32]}.nbc"


def _load(name: str, target_context: Any) -> Any:
    for folder in machine_code_folders():
        with contextlib.suppress(Exception):  # Unpickling can raise anything; zlib checks for damage.
            parts = pickle.loads(zlib.decompress((folder / name).read_bytes()))
            with contextlib.suppress(OSError):
                os.utime(folder / name)
            return CompileResult._rebuild(target_context, *parts)
    return None


def _save(path: Path, compiled: Any) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    draft.write_bytes(zlib.compress(dumps(compiled._reduce()), 1))
    draft.replace(path)
    for other in path.parent.glob("*.nbc*"):
        if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
            other.unlink()


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    """A constant's value; or a function's code and options, and in turn every global that it names."""
    if isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, tuple):
        yield f"{getattr(value, '_fields', len(value))}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames, value.co_argcount))
        yield from _describe(value.co_consts, seen)
    elif is_jitted(value):
        function: Any = value.py_func
        yield f"{function.__module__}.{function.__name__}"
        if id(value) not in seen:
            seen.add(id(value))
            yield repr(sorted(value.targetoptions.items()))
            yield from _describe((function.__code__, function.__defaults__, *_globals_of(function)), seen)
    elif callable(value) or isinstance(value, ModuleType):
        yield f"{getattr(value, '__name__', type(value).__name__)}{getattr(value, '_fields', '')}"
    else:
        yield repr(value)


def _globals_of(function: Any) -> list[Any]:
    """What the function's names stand for in its module, and in the package's modules that it names."""
    names = sorted(_names(function.__code__))
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    package = function.__module__.partition(".")[0]
    modules = [m for m in found if isinstance(m, ModuleType) and m.__name__.partition(".")[0] == package]
    return found + [vars(module)[name] for module in modules for name in names if name in vars(module)]


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(item) for item in code.co_consts if isinstance(item, CodeType)))


def _describe_type(kind: Any) -> str:
    """Numba's name for a named tuple leaves out the names and the order of its fields."""
    if isinstance(kind, BaseTuple):
        return f"{kind}{getattr(kind, 'fields', '')}{[_describe_type(part) for part in kind.types]}"
    return str(kind)
