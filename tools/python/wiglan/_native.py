# SPDX-License-Identifier: GPL-2.0
"""The package's own copy of the C library, its errors, and the life of its objects.

cffi releases the GIL during every call. It checks integers, but not the length of a buffer.
"""
from __future__ import annotations

import errno
import operator
import os
import sys
import threading
import warnings
import weakref
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable, Iterator, Literal, Sequence

import cffi  # type: ignore


class Error(Exception):
    """The library has refused or failed. The text is its own, and `errno` is its code, or 0."""

    def __init__(self, text: str, code: int = 0) -> None:
        super().__init__(text)
        self.errno = code


class RecordingWarning(UserWarning):
    """Something about a recording was guessed, or looks wrong."""


Error.__module__ = RecordingWarning.__module__ = "wiglan"


def _load(folder: Path) -> tuple[Any, Any]:
    interface = cffi.FFI()
    try:
        interface.cdef((folder / "declarations.h").read_text())
    except FileNotFoundError:
        raise ImportError(f"{folder} is wiglan's source; install it with pip, or run 'make python' and "
                          "import it from build/python") from None
    try:
        return interface, interface.dlopen(str(folder / "libwiglan.so"))
    except OSError as cause:
        raise ImportError(f"wiglan needs a system library; see Documentation/python.md: {cause}") from None


ffi, lib = _load(Path(__file__).absolute().parent)


def text(characters: Any) -> str:
    """The value of a C string."""
    return os.fsdecode(ffi.string(characters))


def c_string(value: str | os.PathLike[str] | None) -> Any:
    """A C string, or NULL for None. Keep the result for as long as C points to it."""
    if value is None:
        return ffi.NULL
    encoded = os.fsencode(value)
    if b"\0" in encoded:
        raise ValueError(f"{value!r} has a null character")
    return ffi.new("char[]", encoded)


def names(array: Any) -> tuple[str, ...]:
    """The strings of a C array that is ended by NULL."""
    found: list[str] = []
    while array[len(found)]:
        found.append(text(array[len(found)]))
    return tuple(found)


def choice(name: str, value: str, choices: Sequence[str]) -> int:
    """The place of `value` among the choices of the argument `name`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, and not {value!r}")
    return choices.index(value)


def whole(name: str, value: int, least: int = 0, most: int = 2**31 - 1) -> int:
    """An argument that must be an integer in a range."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, and not {value!r}") from None
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, and not {number}")
    return number


def flag(name: str, value: bool) -> bool:
    """An argument that must be true or false."""
    if value not in (False, True):
        raise TypeError(f"{name} must be True or False, and not {value!r}")
    return bool(value)


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls a function whose last parameter is a struct wiglan_error, which this adds.

    Returns its result, or raises Error if that is negative or NULL.
    """
    error = ffi.new("struct wiglan_error *")
    result = function(*arguments, error)
    if isinstance(result, int):
        if result >= 0:
            return result
        if result == -errno.ENOMEM:
            raise MemoryError(text(error.text))
        raise Error(text(error.text) or os.strerror(-result), -result)
    if result == ffi.NULL:
        raise Error(text(error.text))
    return result


def take_bytes(heap: Any) -> bytes:
    """Empties a struct heap."""
    taken: bytes = ffi.buffer(heap.data, heap.used)[:] if heap.used else b""
    heap.used = 0
    return taken


def warn(lines: str) -> None:
    """Gives each line as a warning, from the place where the user called the package."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    for line in lines.splitlines():
        warnings.warn(line, RecordingWarning, stacklevel=level)


class Handle:
    """Owns an object of the library, until close() or until it is collected.

    `with handle.use() as pointer` lets in one thread at a time, and none after close().
    """

    def __init__(self, pointer: Any, destroy: Callable[[Any], None]) -> None:
        self._pointer = pointer
        self._lock = threading.RLock()
        self._busy = False
        self._destroy = weakref.finalize(self, destroy, pointer)
        self._destroy.atexit = False  # a daemon thread may still be inside it

    def __reduce__(self) -> str:
        raise TypeError("an object of the library cannot be copied or pickled")

    def _refuse_callback(self) -> None:
        if self._busy:
            raise RuntimeError("it cannot be used from within one of its own calls")

    @contextmanager
    def use(self, closes: Literal["never", "on failure", "always"] = "never") -> Iterator[Any]:
        with self._lock:
            self._refuse_callback()
            if not self._destroy.alive:
                raise ValueError("it has been closed")
            spent = closes != "never"
            try:
                self._busy = True
                yield self._pointer
                spent = closes == "always"
            finally:
                if spent:
                    self._destroy()
                self._busy = False

    def close(self) -> None:
        with self._lock:
            self._refuse_callback()
            self._destroy()
