# SPDX-License-Identifier: GPL-2.0
"""Gray-coded constellations of unit mean power, from BPSK to 1024-QAM, with 802.11's bit values.

A `modulation` is a name from NAMES, or the number of bits on a point, or a row of such numbers as
wiglan.loading gives it. A row repeats along the last axis, and a 0 in it is a point of 0 with no
bits. Of a point's bits the first half, rounded up, makes its real part, sign first.
"""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings
from ._arrays import Complex, Real
from ._native import c_string, lib, names
from ._settings import floats

__all__ = ["NAMES", "constellation", "decide", "demap", "modulate", "wrap"]

NAMES = names(lib.setting_words(c_string("modulation")))[1:]


def _sizes(modulation: ArrayLike) -> NDArray[np.uint8]:
    """The bits on each point, in an array of our own."""
    if isinstance(modulation, str):
        return np.array(_settings.word_index("modulation", modulation), np.uint8)
    if np.asarray(modulation).dtype == bool:
        raise TypeError("modulation must be a name or numbers of bits, and not bool")
    return _arrays.integers("modulation, in bits a point,", modulation, np.uint8, 0, lib.WIGLAN_MAX_BITS).copy()


class _Pattern:
    """The sizes of the points along the last axis."""

    def __init__(self, modulation: ArrayLike) -> None:
        self.sizes = np.atleast_1d(_sizes(modulation))
        self.bits = int(self.sizes.sum())
        if self.sizes.ndim > 1 or not self.bits:
            raise ValueError("modulation must be a name, a number or a single row, and must have some bits")

    def arguments(self, points: NDArray[Any]) -> tuple[Any, int, int]:
        return _arrays.pointer("uint8_t", self.sizes), len(self.sizes), points.size

    def shape_of_bits(self, points: Complex) -> tuple[int, ...]:
        count = points.shape[-1] if points.ndim else 1
        if count % len(self.sizes):
            raise ValueError(f"the last axis has {count} points, which is no multiple of the modulation's "
                             f"{len(self.sizes)}")
        return (*points.shape[:-1], count // len(self.sizes) * self.bits)


def modulate(bits: ArrayLike, modulation: ArrayLike) -> Complex:
    """Turns the bits along the last axis into points."""
    pattern, given = _Pattern(modulation), np.atleast_1d(_arrays.bits("bits", bits, None))
    if given.shape[-1] % pattern.bits:
        raise ValueError(f"the last axis has {given.shape[-1]} bits, which is no multiple of {pattern.bits}")
    points = np.empty((*given.shape[:-1], given.shape[-1] // pattern.bits * len(pattern.sizes)), np.complex64)
    lib.py_map(*pattern.arguments(points), _arrays.pointer("uint8_t", given), floats(points))
    return points


def constellation(modulation: str | int) -> Complex:
    """All the points, in the order of their bits read as a number, the first bit highest."""
    size = _sizes(modulation)
    if size.ndim:
        raise ValueError("modulation must be one name or number")
    return modulate((np.arange(1 << int(size))[:, np.newaxis] >> np.arange(int(size))[::-1] & 1).ravel(), size)


def decide(points: ArrayLike, modulation: ArrayLike) -> NDArray[np.uint8]:
    """The bits of the nearest points, along the last axis."""
    pattern, given = _Pattern(modulation), _settings.signal("points", points)
    bits = np.empty(pattern.shape_of_bits(given), np.uint8)
    lib.py_slice(*pattern.arguments(given), floats(given), _arrays.pointer("uint8_t", bits))
    return bits


def _llrs(points: Complex, pattern: _Pattern, sinr: Real) -> Real:
    llrs = np.empty(pattern.shape_of_bits(points), np.float32)
    lib.py_demap(*pattern.arguments(points), floats(points), floats(sinr), floats(llrs))
    return llrs


def demap(points: ArrayLike, modulation: ArrayLike, noise_power: ArrayLike) -> Real:
    """Max-log LLRs along the last axis: ln(P(1) / P(0)), and so positive for a one.

    `noise_power` is that of the complex noise on a point, and is broadcast to the points' shape.
    """
    pattern, given = _Pattern(modulation), _settings.signal("points", points)
    noise = _arrays.reals("noise_power", noise_power)
    if not np.all(noise >= 1e-20):
        raise ValueError("noise_power must be at least 1e-20")
    return _llrs(given, pattern, np.broadcast_to(1 / noise, given.shape).astype(np.float32, order="C"))


def wrap(points: ArrayLike, modulation: ArrayLike) -> Complex:
    """Takes each axis modulo the constellation's width, as a receiver of precoded points does."""
    pattern, wrapped = _Pattern(modulation), _settings.signal("points", points).copy()
    pattern.shape_of_bits(wrapped)
    lib.py_wrap(*pattern.arguments(wrapped), floats(wrapped))
    return wrapped
