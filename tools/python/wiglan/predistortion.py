# SPDX-License-Identifier: GPL-2.0
"""Models of an amplifier from its input and output, and the daemon's calibration of a front end."""
from __future__ import annotations

import copy
from dataclasses import dataclass, fields
from typing import Any, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings
from ._arrays import Complex
from ._native import Handle, call, choice, ffi, lib, text, whole
from ._settings import floats, number
from .frontend import FrontEnd, _oversampling

__all__ = ["PARTS", "Calibration", "Figures", "GainCurve", "MemoryPolynomial"]

PARTS = tuple(text(name) for name in map(lib.py_correction_part_name, range(32)) if name)


def _row(name: str, value: ArrayLike, length: int | None = None) -> Complex:
    return _settings.signal(name, _arrays.complexes(name, value, (length,)))


def _recording(sent: ArrayLike, heard: ArrayLike) -> tuple[Complex, Complex]:
    first = _row("sent", sent)
    pair = first, _row("heard", heard, len(first))
    if any(0 < np.abs(row).max(initial=0) < 1e-6 or np.abs(row).max(initial=0) > 1e6 for row in pair):
        raise ValueError("the peaks of sent and heard must be from 1e-6 to 1e6; scale them")
    return pair


class GainCurve:
    """An amplifier without memory: a complex gain that is piecewise linear in the amplitude.

    It is the least-squares fit from `sent` to `heard`, which are rows of at least 1000 samples and
    are aligned in time. Beyond the largest amplitude that was sent, the output stays as it is.
    """

    def __init__(self, sent: ArrayLike, heard: ArrayLike) -> None:
        given, found = _recording(sent, heard)
        self._curve = ffi.new("struct py_curve *")
        call(lib.py_curve_fit, self._curve, floats(given), floats(found), len(given))

    @property
    def amplitudes(self) -> NDArray[np.float64]:
        """The input amplitudes at the curve's corners."""
        amplitudes: NDArray[np.float64] = np.linspace(0, self._curve.top, self._curve.points)
        return amplitudes

    @property
    def gains(self) -> Complex:
        """The gain at each of those: AM/AM in its magnitude, and AM/PM in its angle."""
        return _arrays.view(self._curve.gain, np.complex64, self._curve.points).copy()

    @property
    def small_signal_gain(self) -> complex:
        """The mean gain up to a fifth of the curve."""
        parts = ffi.new("float[2]")
        lib.py_curve_small_gain(self._curve, parts)
        return complex(*parts)

    def __call__(self, samples: ArrayLike) -> Complex:
        """Sends samples of any shape through the curve."""
        given = _settings.signal("samples", samples)
        result = np.empty_like(given)
        lib.py_curve_apply(self._curve, floats(given), floats(result), given.size)
        return result

    def inverse(self) -> GainCurve:
        """The predistortion after which this amplifier keeps its small-signal gain, until it saturates."""
        inverse = copy.copy(self)
        inverse._curve = ffi.new("struct py_curve *")
        call(lib.py_curve_invert, inverse._curve, self._curve)
        return inverse


class MemoryPolynomial:
    """An amplifier with memory: a generalised memory polynomial, fitted from `sent` to `heard`.

    Those are aligned rows of at least 1000 samples, of a signal like noise that fills about a quarter
    of the band. The first 131072 are used. It takes the richest of three sets of terms that has at
    most `most_terms`, and 25 samples for each. `MemoryPolynomial(heard / gain, sent)` is a
    predistortion, by indirect learning.
    """

    def __init__(self, sent: ArrayLike, heard: ArrayLike, *, most_terms: int = 512) -> None:
        given, found = _recording(sent, heard)
        pointer = call(lib.py_polynomial_fit, floats(given), floats(found), len(given),
                       whole("most_terms", most_terms, 26))
        self._handle = Handle(pointer, lib.py_polynomial_destroy)

    @property
    def terms(self) -> int:
        """How many weights were fitted."""
        with self._handle.use() as polynomial:
            return int(lib.py_polynomial_terms(polynomial))

    def __call__(self, samples: ArrayLike) -> Complex:
        """Sends a row of samples through the polynomial, with silence around them."""
        given = _row("samples", samples)
        result = np.zeros_like(given)
        with self._handle.use() as polynomial:
            lib.py_polynomial_add(polynomial, floats(given), floats(result), len(given))
        return result


@dataclass(frozen=True)
class Figures:
    """The worst chain's, as the calibration's own probes show them. NaN is one that they do not."""

    evm_db: float
    adjacent_dbc: float
    mask_margin_db: float
    crosstalk_db: float
    image_db: float
    dc_dbc: float


def _figures(found: Any) -> Figures:
    return Figures(*(getattr(found, field.name) for field in fields(Figures)))


class Calibration:
    """The daemon's calibration of a front end's transmitters, learnt through its loopback.

    It corrects those of the `parts` in which it finds a flaw; "memory" brings "amplifier" with it.
    The DACs and the loopback run at `oversampling` times the rate, and the drive may be lowered by up
    to `most_backoff_db`. A correction that would do harm is refused, with wiglan.Error.

        calibration = Calibration(front_end)
        sent = front_end.transmit(calibration(samples), oversampling=calibration.oversampling)
    """

    parts: tuple[str, ...]
    """What it corrects."""
    backoff_db: float
    """By how much it lowers the drive."""
    before: Figures
    after: Figures

    def __init__(self, front_end: FrontEnd, *, parts: Iterable[str] = PARTS, oversampling: int = 4,
                 most_backoff_db: float = 6) -> None:
        if not isinstance(front_end, FrontEnd):
            raise TypeError(f"front_end must be a FrontEnd, and not {type(front_end).__name__}")
        asked = {choice("a part", part, PARTS) for part in ([parts] if isinstance(parts, str) else parts)}
        if not asked:
            raise ValueError("give at least one part")
        report = ffi.new("struct py_calibration_report *")
        with front_end._handle.use() as bench:
            pointer = call(lib.py_calibrate, bench, sum(1 << part for part in asked), _oversampling(oversampling),
                           number("most_backoff_db", most_backoff_db, 0, 20), report)
        self._handle = Handle(pointer, lib.py_calibration_destroy)
        self._antennas, self._oversampling = front_end._antennas, int(report.oversampling)
        self.parts = tuple(name for part, name in enumerate(PARTS) if report.parts >> part & 1)
        self.backoff_db = float(report.backoff_db)
        self.before, self.after = _figures(report.before), _figures(report.after)

    @property
    def oversampling(self) -> int:
        """The samples that it gives for each. Linear corrections need only 1."""
        return self._oversampling

    def __call__(self, samples: ArrayLike) -> Complex:
        """Gives what the DACs are to send, for samples at the link's level of -15 dBFS."""
        given = _settings.signals("samples", samples, self._antennas)
        corrected = np.empty((len(given) * self._oversampling, self._antennas), np.complex64)
        with self._handle.use() as calibration:
            lib.py_calibration_apply(calibration, _arrays.c_samples(given), _arrays.c_samples(corrected))
        return _settings.shaped_like(samples, corrected)
