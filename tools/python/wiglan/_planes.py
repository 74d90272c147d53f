# SPDX-License-Identifier: GPL-2.0
"""Between a detector's planes of LLRs, in the order of the FFT, and arrays by subcarrier."""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import Real

STEPS_PER_NAT = 8  # of the library's 8-bit LLRs


def to_llrs(steps: NDArray[np.int8]) -> Real:
    return steps.astype(np.float32) / np.float32(STEPS_PER_NAT)


def to_steps(name: str, llrs: ArrayLike, shape: _arrays.Shape) -> NDArray[np.int8]:
    """A weak LLR keeps its sign, and an infinite one is as sure as any can be."""
    if np.asarray(llrs).dtype.kind == "u":
        raise TypeError(f"{name} must be signed; for hard decisions give 2.0 * bits - 1")
    if np.asarray(llrs).dtype.kind == "f":
        llrs = np.clip(llrs, -1e3, 1e3)
    values = _arrays.reals(name, llrs, shape)
    steps = np.sign(values) * np.maximum(np.rint(np.abs(values) * STEPS_PER_NAT), 1)
    rounded: NDArray[np.int8] = steps.clip(-128, 127).astype(np.int8)
    return rounded


def subcarriers_of(used: NDArray[Any]) -> NDArray[np.intp]:
    """The numbers of the bins that are `used`, from the lowest frequency up. They index the bins too."""
    numbers = np.arange(len(used)) - len(used) // 2
    found: NDArray[np.intp] = numbers[used[numbers] != 0]
    return found


class Loading:
    """Which subcarriers carry bits, from the `bits` of each stream and bin."""

    def __init__(self, bits: NDArray[np.uint8]) -> None:
        self.streams, self.bins = bits.shape
        self.subcarriers = subcarriers_of(bits.any(axis=0))
        self.bits: NDArray[np.uint8] = bits.T[self.subcarriers]
        self.shape = (*self.bits.shape, int(bits.max()))

    def _places(self, planes: int) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
        """For each LLR of a symbol: where it lies among the planes, and whether there is one."""
        sizes, bit = self.bits[..., np.newaxis].astype(np.intp), np.arange(self.shape[2])
        real_bits, exists = (sizes + 1) // 2, bit < sizes
        plane = np.where(bit < real_bits, bit, planes // 2 + bit - real_bits) * exists
        rows = np.arange(self.streams)[:, np.newaxis] * planes + plane
        return rows * self.bins + self.subcarriers[:, np.newaxis, np.newaxis] % self.bins, exists

    def gather(self, steps: NDArray[np.int8], planes: int) -> Real:
        """From each symbol's planes along the last axis, to (..., subcarriers, streams, bits)."""
        places, exists = self._places(planes)
        return to_llrs(steps[..., places] * exists)

    def scatter(self, llrs: ArrayLike, steps: NDArray[np.int8], planes: int) -> None:
        """The reverse, for one symbol."""
        places, exists = self._places(planes)
        steps[places[exists]] = to_steps("the LLRs", llrs, self.shape)[exists]
