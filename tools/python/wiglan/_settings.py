# SPDX-License-Identifier: GPL-2.0
"""What the models share: keyword arguments as the library's keys, seeds, and checks of levels."""
from __future__ import annotations

import numbers
import os
import secrets
from typing import Any, Mapping, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._native import c_string, call, ffi, lib, whole

Value = Union[float, str, "os.PathLike[str]", None]
Seed = Optional[int]

LARGEST_SAMPLE = 1e12  # the library takes a larger one for zero
LATEST_TIME_S = 1e6


def as_text(name: str, value: object) -> str:
    """A value as it would be typed on a command line."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, np.floating) else repr(float(value))
    raise TypeError(f"{name} must be a number or text, and not {type(value).__name__}")


class Keywords:
    """`pointer` is the C array that keywords.h describes. Keep this for as long as C reads that.

    A keyword whose value is None is left out.
    """

    def __init__(self, *groups: Mapping[str, object]) -> None:
        self._strings = [c_string(word) for group in groups for name, value in group.items() if value is not None
                         for word in (name, as_text(name, value))]
        self.pointer = ffi.new("char *[]", [*self._strings, ffi.NULL])


def word_index(setting: str, word: object) -> int:
    """The place of a word among those of one of the link's settings."""
    if not isinstance(word, str):
        raise TypeError(f"{setting} must be a name, and not {word!r}")
    return int(call(lib.setting_word_index, c_string(setting), c_string(word)))


def number(name: str, value: object, least: float, most: float) -> float:
    """An argument that must be one real number in a range."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, and not {type(value).__name__}")
    if value != value or value < least or not value <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}, and not {value}")
    return float(value)


def sample_rate(rate: object) -> float:
    """A sample rate in Hz. The lower limit catches one that was given in MS/s."""
    return number("rate, in Hz,", rate, 1e3, 1e10)


def seed_or_random(seed: Seed) -> int:
    return secrets.randbits(64) if seed is None else whole("seed", seed, 0, 2**64 - 1)


def signal(name: str, value: ArrayLike) -> _arrays.Complex:
    """Complex numbers of any shape, which are small enough to square and add up."""
    array = _arrays.complexes(name, value)
    parts = array.reshape(-1).view(np.float32)
    if parts.size and max(parts.max(), -parts.min()) > LARGEST_SAMPLE:
        raise ValueError(f"{name} must lie within {LARGEST_SAMPLE:g}")
    return array


def signals(name: str, value: ArrayLike, antennas: int | None = None) -> _arrays.Complex:
    """The same with a column for each antenna. A single row is one antenna."""
    array = signal(name, _arrays.columns(name, value))
    if antennas not in (None, array.shape[1]):
        raise ValueError(f"{name} must have a column for each of {antennas} antennas, and not the shape "
                         f"{np.shape(value)}")
    return array


def shaped_like(given: ArrayLike, result: _arrays.Complex) -> _arrays.Complex:
    """One antenna's samples are a single row, if those that were given were."""
    return result[:, 0] if np.ndim(given) == 1 and result.shape[1] == 1 else result


def floats(array: np.ndarray[Any, Any]) -> Any:
    return _arrays.pointer("float", array)
