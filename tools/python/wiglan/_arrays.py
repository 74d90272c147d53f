# SPDX-License-Identifier: GPL-2.0
"""Checks of what users give us. Each returns an array that C can read, or raises.

A wrong kind of number is a TypeError, and a wrong shape or value is a ValueError. The result may
be the user's own array, so copy it before C writes to it.
"""
from __future__ import annotations

from typing import Any, Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._native import ffi, lib

Complex = NDArray[np.complex64]
Real = NDArray[np.float32]
Shape = Sequence[Optional[int]]  # None stands for any length

LARGEST_FLOAT = float(np.finfo(np.float32).max)


def _as_kind(name: str, value: ArrayLike, kinds: str, wanted: str) -> NDArray[Any]:
    if isinstance(value, np.ma.MaskedArray):
        raise TypeError(f"{name} must not be a masked array; use its filled()")
    array = np.asarray(value)
    empty_list = array.size == 0 and not isinstance(value, np.ndarray)
    if array.dtype.kind not in kinds and not empty_list:
        given = type(value).__name__ if array.dtype.kind in "OSU" else array.dtype
        raise TypeError(f"{name} must be {wanted}, and not {given}")
    return array


def _check_shape(name: str, array: NDArray[Any], shape: Shape | None) -> None:
    if shape is None:
        return
    if array.ndim != len(shape) or any(want not in (None, have) for want, have in zip(shape, array.shape)):
        wanted = str(tuple(shape)).replace("None", "any")
        raise ValueError(f"{name} must have the shape {wanted}, and not {array.shape}")


def _packed(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    with np.errstate(over="ignore", invalid="ignore"):
        packed: NDArray[Any] = np.require(array, dtype, ["C", "A", "E"])
    return packed


def _finite(name: str, array: NDArray[Any], limit: float = LARGEST_FLOAT) -> NDArray[Any]:
    floats = array.nbytes // 4
    bad = lib.first_beyond(pointer("float", array), floats, limit)
    if bad < floats:
        place = [int(index) for index in np.unravel_index(bad * 4 // array.itemsize, array.shape)]
        raise ValueError(f"{name}{place} is not finite, or is beyond {limit:.3g}")
    return array


def complexes(name: str, value: ArrayLike, shape: Shape | None = None) -> Complex:
    """Finite complex numbers. Real ones are refused, since they may be I and Q in turn."""
    array = _as_kind(name, value, "c", "complex")
    _check_shape(name, array, shape)
    return _finite(name, _packed(array, np.complex64))


def reals(name: str, value: ArrayLike, shape: Shape | None = None) -> Real:
    """Finite real numbers."""
    array = _as_kind(name, value, "fiu", "real")
    _check_shape(name, array, shape)
    return _finite(name, _packed(array, np.float32))


def integers(name: str, value: ArrayLike, dtype: DTypeLike, least: int, most: int,
             shape: Shape | None = None) -> NDArray[Any]:
    """Integers in a range that `dtype` can hold."""
    array = _as_kind(name, value, "biu", "integers")
    _check_shape(name, array, shape)
    if array.size and not least <= int(array.min()) <= int(array.max()) <= most:
        raise ValueError(f"{name} must be from {least} to {most}, and not {array.min()} to {array.max()}")
    return _packed(array, dtype)


def bits(name: str, value: ArrayLike, shape: Shape | None = (None,)) -> NDArray[np.uint8]:
    """Zeros and ones, one to an element."""
    return integers(name, value, np.uint8, 0, 1, shape)


def octets(name: str, value: object) -> bytes:
    """Bytes, from bytes, a bytearray, or a row of uint8."""
    if isinstance(value, (bytes, bytearray)):
        return bytes(value)
    if isinstance(value, (np.ndarray, memoryview)):
        array = _as_kind(name, value, "u", "bytes or a row of uint8")
        if array.dtype == np.uint8 and array.ndim == 1:
            return array.tobytes()
        raise TypeError(f"{name} must be bytes or a row of uint8, and not {array.dtype} of shape {array.shape}")
    hint = "; use its encode()" if isinstance(value, str) else ""
    raise TypeError(f"{name} must be bytes, and not {type(value).__name__}{hint}")


def columns(name: str, value: ArrayLike) -> NDArray[Any]:
    """Complex samples with a column for each antenna, not yet converted or checked for their values."""
    array = _as_kind(name, value, "c", "complex (I + 1j * Q)")
    if array.ndim == 1:
        return array[:, np.newaxis]
    if array.ndim != 2 or not 1 <= array.shape[1] <= lib.WIGLAN_MAX_ANTENNAS:
        transposed = array.ndim == 2 and 1 <= array.shape[0] <= lib.WIGLAN_MAX_ANTENNAS
        raise ValueError(f"{name} must have the shape (samples,) or (samples, antennas), with 1 to "
                         f"{lib.WIGLAN_MAX_ANTENNAS} antennas, and not {array.shape}"
                         + ("; transpose it" if transposed else ""))
    return array


def unchecked_samples(name: str, value: ArrayLike) -> Complex:
    """As samples(), for a caller that looks at the values itself."""
    return _packed(columns(name, value), np.complex64)


def samples(name: str, value: ArrayLike) -> Complex:
    """Finite samples of the shape (samples, antennas). A single row of them is one antenna."""
    return _finite(name, unchecked_samples(name, value), lib.sample_limit())


def pointer(c_type: str, array: NDArray[Any]) -> Any:
    """A C array of `c_type` over the memory of an array, which it keeps alive."""
    return ffi.from_buffer(f"{c_type}[]", array)


def c_samples(array: Complex) -> Any:
    """A struct wiglan_samples over the result of samples(). Keep the array for as long as this."""
    return ffi.new("struct wiglan_samples *", [pointer("float", array), *array.shape, lib.WIGLAN_CF32])


def view(address: Any, dtype: DTypeLike, *shape: int) -> NDArray[Any]:
    """An array over the library's memory. Never let a user have it: give them a copy."""
    size = np.dtype(dtype).itemsize
    for length in shape:
        size *= length
    return np.ndarray(shape, dtype, ffi.buffer(address, size))


def from_matrix(matrix: Any) -> Complex:
    """A copy of a struct wiglan_matrix, of the shape (bins, rows, columns)."""
    planes = view(matrix.values, np.float32, matrix.rows, matrix.columns, 2, matrix.bins)
    pairs = planes.transpose(3, 0, 1, 2).copy()
    array: Complex = pairs.view(np.complex64)[..., 0]
    return array


def to_planes(array: Complex) -> Real:
    """The values of a struct wiglan_matrix, from an array of the shape (bins, rows, columns)."""
    planes: Real = np.stack([array.real, array.imag]).transpose(2, 3, 0, 1).copy()
    return planes


def c_matrix(planes: Real) -> Any:
    """A struct wiglan_matrix over the result of to_planes(). Keep that for as long as this."""
    rows, width, _, bins = planes.shape
    return ffi.new("struct wiglan_matrix *", [rows, width, bins, pointer("float", planes)])
