# SPDX-License-Identifier: GPL-2.0
"""The emulator's analogue front end: converters, mixers, amplifiers, crosstalk and phase noise.

The keys are those of a scenario's radios, with or without their units. `tx_iq_gain_db=0.5` and
`tx_iq_gain="0.5 dB"` both stand for `tx-iq-gain = 0.5 dB`.
"""
from __future__ import annotations

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from . import _settings
from ._arrays import Complex
from ._native import Handle, call, ffi, lib, text, whole
from ._settings import Keywords, Seed, Value, floats, number

__all__ = ["Amplifier", "FrontEnd"]


def _oversampling(value: int) -> int:
    factor = whole("oversampling", value, 1, 4)
    if factor == 3:
        raise ValueError("oversampling must be 1, 2 or 4, and not 3")
    return factor


class Amplifier:
    """A power amplifier by itself, with a gain of 1 for small signals.

    `model` is "rapp", with the keys `saturation_dbm`, `smoothness` and `am_pm_deg`; "table", with
    `amplifier_table`; "polynomial", with `amplifier_input`, `amplifier_output` and `saturation_dbm`;
    or "ideal".
    """

    def __init__(self, model: str = "rapp", **keys: Value) -> None:
        keywords = Keywords({"amplifier": model}, keys)
        self._handle = Handle(call(lib.py_amplifier_create, keywords.pointer), lib.py_amplifier_destroy)

    @property
    def saturation_dbm(self) -> float:
        """The highest output."""
        with self._handle.use() as amplifier:
            return 20 * math.log10(lib.py_amplifier_saturation(amplifier))

    def __call__(self, samples: ArrayLike) -> Complex:
        """Amplifies samples in square roots of milliwatts, so that a power of 1 is 0 dBm.

        Each column has an amplifier of its own. Nothing is oversampled: do that first, or the
        distortion folds back into the band.
        """
        rows = _settings.signals("samples", samples).T.copy()
        scratch = np.empty(rows.shape[1], np.complex64)
        with self._handle.use() as amplifier:
            for row in rows:
                lib.py_amplifier_apply(amplifier, floats(row), floats(scratch), len(row))
        return _settings.shaped_like(samples, np.ascontiguousarray(rows.T))


class FrontEnd:
    """A radio's transmitters and receivers, for samples at `rate` Hz. Full scale is 1 on I and on Q.

    Without keys its only flaw is converters of 12 bits. The keys are `converter_bits`,
    `converter_clip_dbfs`, `phase_noise_deg`, `amplifier`, `saturation_dbm`, `tx_iq_gain_db`,
    `rx_iq_phase_deg`, `tx_dc_dbfs`, `tx_isolation_db` and the others of a scenario's radios. Offsets
    of the oscillator belong to wiglan.channel.

    `txpower_dbm` is what linear amplifiers would send together, if each antenna's samples had the
    link's level of -15 dBFS. Weaker samples, such as 802.11 from encode(), send that much less.

    The seed draws the phase noise, the spread of the mixers and the receivers' noise. With no `seed`
    one is drawn.
    """

    def __init__(self, *, rate: float, antennas: int = 1, txpower_dbm: float = 20, seed: Seed = None,
                 **keys: Value) -> None:
        self._antennas = whole("antennas", antennas, 1, lib.WIGLAN_MAX_ANTENNAS)
        self._seed = _settings.seed_or_random(seed)
        self._noise_seeds = np.random.PCG64(self._seed)
        keywords = Keywords({"antennas": self._antennas}, keys)
        pointer = call(lib.py_frontend_create, keywords.pointer, _settings.sample_rate(rate),
                       number("txpower_dbm", txpower_dbm, -30, 50), self._seed)
        self._handle = Handle(pointer, lib.py_frontend_destroy)
        warning = ffi.new("struct wiglan_error *")
        if lib.py_frontend_warn(pointer, warning):
            warnings.warn(text(warning.text), stacklevel=2)

    @property
    def seed(self) -> int:
        """The seed that gives this front end again."""
        return self._seed

    def transmit(self, samples: ArrayLike, *, oversampling: int = 1, time_s: float = 0) -> Complex:
        """Gives what leaves the antennas within the band, at the rate and on the scale of the DACs.

        The way is DAC, mixer, feedback, amplifier, mismatch, crosstalk, combiner and phase noise. The
        `samples` may have an `oversampling` of 2 or 4, and the result then has so many times fewer.
        The phase noise depends only on the seed and on `time_s`, the time of the first sample.
        """
        rows = np.ascontiguousarray(_settings.signals("samples", samples, self._antennas).T)
        count, factor = rows.shape[1], _oversampling(oversampling)
        if count % factor:
            raise ValueError(f"there are {count} samples, which is no multiple of the oversampling")
        sent = np.empty((count // factor, self._antennas), np.complex64)
        with self._handle.use() as front_end:
            call(lib.py_frontend_transmit, front_end, floats(rows), count, factor,
                 number("time_s", time_s, 0, _settings.LATEST_TIME_S), floats(sent))
        return _settings.shaped_like(samples, sent)

    def receive(self, samples: ArrayLike, *, noise_dbfs: float | None = None, time_s: float = 0) -> Complex:
        """Gives what the ADCs make of samples that are already on their scale. There is no AGC.

        The way is noise and crosstalk, phase noise, mixer, clipping and ADC. Each call draws new
        noise of the power `noise_dbfs`, in an order that the seed fixes.
        """
        rows = _settings.signals("samples", samples, self._antennas).T.copy()
        rms = 0 if noise_dbfs is None else 10 ** (number("noise_dbfs", noise_dbfs, -300, 60) / 20)
        heard = np.empty(rows.shape[::-1], np.complex64)
        with self._handle.use() as front_end:
            call(lib.py_frontend_receive, front_end, floats(rows), len(heard),
                 number("time_s", time_s, 0, _settings.LATEST_TIME_S), rms, self._noise_seeds.random_raw(),
                 floats(heard))
        return _settings.shaped_like(samples, heard)
