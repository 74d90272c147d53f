# SPDX-License-Identifier: GPL-2.0
"""Your own receiver stages. Derive from a class here, and give an instance to decode() or Receiver.

Each method does what ours does, so super() reaches ours, with the same arguments or with others of
the same shapes. A stage sees every field, headers and false alarms too. It owns the arrays that it is
given. Their subcarriers are those in use, from the lowest frequency up.

An LLR is ln(P(1) / P(0)). The receiver keeps it in steps of 1/8, up to 16. Our detector's are only
in proportion to the true ones, which is all that our decoders need.
"""
from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complex, Real

__all__ = ["Decoder", "Detector", "Estimator", "LdpcCode", "LdpcDecoder"]


class _Running(threading.local):
    """Our methods by their names, while a receiver on this thread is inside the user's."""

    ours: dict[str, Callable[..., Any]] = {}


_running = _Running()


def _ours(method: str, *arguments: object) -> Any:
    if method not in _running.ours:
        raise RuntimeError(f"{method}() can reach wiglan's own only while a receiver is calling it")
    return _running.ours[method](*arguments)


class Estimator:
    """Improves a channel estimate. Ours smooths it across the subcarriers."""

    def refine(self, channel: Complex, subcarriers: NDArray[np.intp], variance: Real) -> ArrayLike:
        """Returns a better `channel` than this least-squares one.

        Its shape is (subcarriers, antennas, sender's antennas). `subcarriers` are their numbers, and
        `variance` is that of its error at each antenna.
        """
        refined: Complex = _ours("Estimator.refine", channel, subcarriers, variance)
        return refined


class Detector:
    """Separates the streams of a symbol, and gives their LLRs. Ours is MMSE."""

    def prepare(self, channel: Complex, noise: Complex, bits: NDArray[np.uint8], modulo: bool) -> None:
        """Is called before the symbols that share a channel.

        On each subcarrier a symbol will be `channel` times a column of points of unit mean power,
        plus noise of the covariance `noise`. Their shapes are (subcarriers, antennas, streams) and
        (subcarriers, antennas, antennas). `bits`, of the shape (subcarriers, streams), gives each
        constellation, or 0. With `modulo`, the sender may have moved a point by the constellation's width.
        """
        _ours("Detector.prepare", channel, noise, bits, modulo)

    def detect(self, symbol: Complex) -> ArrayLike:
        """Turns a `symbol` of the shape (subcarriers, antennas) into LLRs.

        Their shape is (subcarriers, streams, the most bits). A point's come first along the last
        axis, in the order that wiglan.mapping has them.
        """
        llrs: Real = _ours("Detector.detect", symbol)
        return llrs


class Decoder:
    """Decodes every code but 802.11's LDPC."""

    def decode(self, llrs: Real, code: str, data_bits: int) -> ArrayLike:
        """Returns so many zeros and ones, from `llrs` that are in the order sent and still punctured.

        They are one convolutional block with its six tail bits, or any number of blocks of another
        code, of which the last may be short. The `code` is named as in wiglan.codes.
        """
        bits: NDArray[np.uint8] = _ours("Decoder.decode", llrs, code, data_bits)
        return bits


@dataclass(frozen=True, eq=False)
class LdpcCode:
    """One of 802.11's twelve. A word starts with its data.

    The parity-check matrix is made of square blocks. Check i of a block takes its bit
    (i + shift) % block_size, and a block with a negative shift is all zeros.
    """

    word_bits: int
    data_bits: int
    block_size: int
    shifts: NDArray[np.int8]


class LdpcDecoder:
    """Decodes LDPC in every waveform, once the shortening and puncturing have been undone."""

    def decode(self, llrs: Real, code: LdpcCode) -> ArrayLike:
        """Turns `llrs` of the shape (words, word_bits) into zeros and ones of the shape (words, data_bits)."""
        bits: NDArray[np.uint8] = _ours("LdpcDecoder.decode", llrs, code)
        return bits
