# SPDX-License-Identifier: GPL-2.0
"""Sharing bits and energy among up to 2048 tones, as the link does.

`snr_db` has any shape, and gives each tone's SNR with a unit of energy; -inf is a tone that is not
to be used. The `budget` of energy is one unit for each tone unless it is given.

Whole bits need an SNR. With `gap_db`, b bits need gap * (2^b - 1); 8.8 dB is uncoded QAM at an error
rate of 1e-6. With a `code` of wiglan.codes, they need what the link has measured for it: the SNR at
which 3% of 1500-byte packets are lost.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings, mapping
from ._arrays import Real
from ._native import call, ffi, lib, whole
from ._settings import floats, number

__all__ = ["Loading", "chow", "levin_campello", "threshold", "water_fill"]

_SNR_RANGE_DB = 100
_LEAST_BEST_SNR_DB = -30  # under which single precision cannot tell the water from its floor


@dataclass(frozen=True, eq=False)
class Loading:
    """The share of each tone, in the shape of `snr_db`."""

    bits: NDArray[Any]
    """Whole numbers, as wiglan.mapping takes them; from water_fill(), real ones."""
    energy: Real
    margin_db: float
    """By how much the weakest tone with bits passes what they need. NaN if none has any."""


def _gains(snr_db: ArrayLike) -> Real:
    given = np.asanyarray(snr_db)
    if given.dtype.kind == "f" and not isinstance(given, np.ma.MaskedArray):
        given = np.maximum(given, -2 * _SNR_RANGE_DB)
    levels = _arrays.reals("snr_db", given)
    if np.any(levels > _SNR_RANGE_DB):
        raise ValueError(f"snr_db must be at most {_SNR_RANGE_DB}")
    return np.where(levels < -_SNR_RANGE_DB, 0, 10 ** (levels / 10)).astype(np.float32, order="C")


def _needs(gap_db: float | None, code: str | None, most_bits: int) -> Real:
    needs = np.empty(lib.WIGLAN_MAX_BITS + 1, np.float32)
    if (gap_db is None) == (code is None):
        raise TypeError("give either gap_db or code")
    if code is None:
        needs[:] = 10 ** (number("gap_db", gap_db, 0, 20) / 10) * (2.0 ** np.arange(len(needs)) - 1)
    else:
        lib.py_code_needs(_settings.word_index("code", code), floats(needs))
    needs[whole("most_bits", most_bits, 1, lib.WIGLAN_MAX_BITS) + 1:] = np.inf
    return needs


def _budget(budget: float | None, gains: Real) -> float:
    return gains.size if budget is None else number("budget", budget, 1e-6, 1e9)


def _load(loader: int, gains: Real, needs: Real, budget: float | None, target: int = 0) -> Loading:
    bits, energy = np.empty(gains.shape, np.uint8), np.empty(gains.shape, np.float32)
    job = ffi.new("struct py_loading *", [gains.size, floats(gains), _budget(budget, gains), floats(needs), target,
                                          _arrays.pointer("uint8_t", bits), floats(energy)])
    call(lib.py_load, loader, job)
    used = bits > 0
    margins = (energy * gains)[used] / needs[bits[used]]
    return Loading(bits.astype(int), energy, float(10 * np.log10(margins.min())) if used.any() else np.nan)


def water_fill(snr_db: ArrayLike, *, gap_db: float = 0, budget: float | None = None) -> Loading:
    """The energies that give most capacity, and log2(1 + SNR / gap) as the bits. The margin is 0."""
    gains, needs = _gains(snr_db), _needs(gap_db, None, 1)
    energy = _load(lib.PY_WATER_FILL, gains, needs, budget).energy
    if 0 < gains.max() * _budget(budget, gains) / gains.size < needs[1] * 10 ** (_LEAST_BEST_SNR_DB / 10):
        raise ValueError(f"with even energy the best tone is over {-_LEAST_BEST_SNR_DB} dB short of the gap, "
                         "which is too weak to work out")
    return Loading(np.log2(1 + energy * gains / needs[1]), energy, 0.0)


def chow(snr_db: ArrayLike, *, gap_db: float | None = None, code: str | None = None, budget: float | None = None,
         most_bits: int = 10) -> Loading:
    """Chow's rounding of water-filling. The whole budget is shared, for an equal margin."""
    return _load(lib.PY_CHOW, _gains(snr_db), _needs(gap_db, code, most_bits), budget)


def levin_campello(snr_db: ArrayLike, *, gap_db: float | None = None, code: str | None = None,
                   budget: float | None = None, most_bits: int = 10, total_bits: int | None = None) -> Loading:
    """The most bits that the budget carries, or else `total_bits` with the most margin.

    The whole budget is shared, for an equal margin. With `total_bits` that may be negative.
    """
    gains, needs = _gains(snr_db), _needs(gap_db, code, most_bits)
    if total_bits is None:
        return _load(lib.PY_RATE_ADAPTIVE, gains, needs, budget)
    target = whole("total_bits", total_bits, 0, np.count_nonzero(gains) * int(most_bits))
    return _load(lib.PY_MARGIN_ADAPTIVE, gains, needs, budget, target)


def threshold(snr_db: ArrayLike, modulation: str | int, *, gap_db: float | None = None, code: str | None = None,
              budget: float | None = None) -> Loading:
    """One modulation at equal energy, on as many tones as can then carry it."""
    size = mapping._sizes(modulation)
    if size.ndim or not size:
        raise ValueError("modulation must be one name, or one number above 0")
    return _load(lib.PY_THRESHOLD, _gains(snr_db), _needs(gap_db, code, lib.WIGLAN_MAX_BITS), budget, int(size))
