# SPDX-License-Identifier: GPL-2.0
"""The emulator's channels: fading, the offsets of oscillators, and noise.

Samples have the shape (samples, antennas), or (samples,) for one antenna.
"""
from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings
from ._arrays import Complex
from ._native import Handle, call, ffi, lib, names, whole
from ._settings import Keywords, Seed, Value, floats, number

__all__ = ["NAMES", "Channel", "add_noise", "path_loss_db", "thermal_noise_dbm"]

NAMES = names(lib.py_channel_names())


def _mean_power(samples: Complex) -> float:
    """Over all antennas together, and from the first sample that is not zero to the last."""
    power = (np.square(samples.real, dtype=float) + np.square(samples.imag, dtype=float)).sum(axis=1)
    sounding = np.flatnonzero(power)
    if not sounding.size:
        raise ValueError("the samples are silent, so snr_db means nothing; give noise_power")
    return float(power[sounding[0]:sounding[-1] + 1].mean())


def _noise_rms(samples: Complex, snr_db: float | None, noise_power: float | None) -> float:
    if snr_db is None:
        return math.sqrt(number("noise_power", 0 if noise_power is None else noise_power, 0, 1e24))
    if noise_power is not None:
        raise TypeError("give snr_db or noise_power, not both")
    return math.sqrt(_mean_power(samples) * 10 ** (-number("snr_db", snr_db, -100, 300) / 10))


def _doubles(name: str, value: ArrayLike, least: float, most: float) -> NDArray[np.float64]:
    _arrays.reals(name, value)
    array: NDArray[np.float64] = np.array(value, np.float64, order="C")
    if array.size and not least <= array.min() <= array.max() <= most:
        raise ValueError(f"{name} must be from {least:g} to {most:g}")
    return array


def add_noise(samples: ArrayLike, *, snr_db: float | None = None, noise_power: float | None = None,
              seed: Seed = None) -> Complex:
    """Gives complex values of any shape with white Gaussian noise added.

    `noise_power` is that of each value. `snr_db` sets it from the mean power of the values, without
    any zeros at their start and their end. With no `seed`, each call draws new noise.
    """
    noisy = _settings.signal("samples", samples).copy()
    if snr_db is None and noise_power is None:
        raise TypeError("give snr_db or noise_power")
    rms = _noise_rms(noisy.reshape(-1, 1), snr_db, noise_power)
    lib.py_noise_add(floats(noisy), noisy.size, rms, _settings.seed_or_random(seed))
    return noisy


class Channel:
    """One draw of a channel between `tx` and `rx` antennas, for samples at `rate` Hz.

    `name` is one of NAMES. The `keys` are those of a scenario's paths, with or without their units:
    `delay_spread_ns`, `doppler_hz`, `k_factor` and `correlation` for office and walking;
    `doppler_hz`, `distance_m` and `mains_hz` for TGn; `file`, `spacing_khz` and `dwell_ms` for
    measured; and `xpd_db` for dual-polar. A key that would have no effect is refused.

    There is no path loss: on average each receive antenna gets the power of all transmit antennas
    together. The fading depends only on the seed and the time. With no `seed` one is drawn.
    """

    def __init__(self, name: str = "office", *, rate: float, tx: int = 1, rx: int = 1, seed: Seed = None,
                 **keys: Value) -> None:
        self._rate = _settings.sample_rate(rate)
        self._tx = whole("tx", tx, 1, lib.WIGLAN_MAX_ANTENNAS)
        self._rx = whole("rx", rx, 1, lib.WIGLAN_MAX_ANTENNAS)
        self._seed = _settings.seed_or_random(seed)
        self._noise_seeds = np.random.PCG64(self._seed)
        keywords = Keywords({"channel": name}, keys)
        pointer = call(lib.py_channel_create, keywords.pointer, self._tx, self._rx, self._rate, self._seed)
        self._handle = Handle(pointer, lib.py_channel_destroy)
        self._span = int(lib.py_channel_length(pointer))
        self._delays = np.empty(lib.py_channel_tap_count(pointer))
        lib.py_channel_delays(pointer, _arrays.pointer("double", self._delays))

    @property
    def seed(self) -> int:
        """The seed that gives this channel again."""
        return self._seed

    @property
    def delays_s(self) -> NDArray[np.float64]:
        """The delay of each tap."""
        return self._delays / self._rate

    def taps(self, time_s: ArrayLike = 0.0) -> Complex:
        """The taps' gains, of the shape (rx, tx, taps). An array of times adds its axes in front."""
        times = _doubles("time_s", time_s, 0, _settings.LATEST_TIME_S)
        taps = np.empty((*times.shape, self._rx, self._tx, len(self._delays)), np.complex64)
        with self._handle.use() as channel:
            call(lib.py_channel_taps, channel, _arrays.pointer("double", times), times.size, floats(taps))
        return taps

    def response(self, freq_hz: ArrayLike, time_s: ArrayLike = 0.0) -> Complex:
        """The taps' response at offsets from the carrier, of the shape (times..., frequencies..., rx, tx)."""
        frequencies = _doubles("freq_hz", freq_hz, -self._rate / 2, self._rate / 2)
        turns = np.exp(-2j * np.pi * np.multiply.outer(frequencies.ravel(), self.delays_s)).astype(np.complex64)
        taps = self.taps(time_s)
        response: Complex = np.moveaxis(taps @ turns.T, -1, -3)
        return response.reshape(*taps.shape[:-3], *frequencies.shape, self._rx, self._tx)

    def __call__(self, samples: ArrayLike, *, snr_db: float | None = None, noise_power: float | None = None,
                 cfo_hz: float = 0, clock_ppm: float = 0, delay_samples: float = 0, time_s: float = 0) -> Complex:
        """Gives what is received of a burst, from `time_s` on until its last echo.

        As in the lab, `snr_db` is the power sent from all antennas together over the noise at one,
        so fading moves the SNR that is received. Zeros before and after the burst do not count.
        `noise_power` gives the noise itself. Each call draws new noise, in an order that the seed
        fixes.

        The sender's carrier is `cfo_hz` higher than the receiver's, and its sample clock is
        `clock_ppm` faster. `delay_samples` need not be whole. The converters' filters are part of
        the channel: they are flat to 0.46 times the rate on each side, and shut at 0.5. The fading
        holds still for blocks of about 800 samples, or more if the taps span over 384.
        """
        sent = _settings.signals("samples", samples, self._tx)
        rms = _noise_rms(sent, snr_db, noise_power)
        passage = ffi.new("struct py_passage *", {
            "time_s": number("time_s", time_s, 0, _settings.LATEST_TIME_S),
            "delay_samples": number("delay_samples", delay_samples, 0, 1e9),
            "cfo_hz": number("cfo_hz", cfo_hz, -self._rate / 2, self._rate / 2),
            "ratio": 1 + number("clock_ppm", clock_ppm, -100, 100) * 1e-6,
        })
        count = math.ceil(passage.delay_samples + (len(sent) + self._span - 1) / passage.ratio)
        rows = np.zeros((self._rx, count), np.complex64)
        with self._handle.use() as channel:
            lib.py_channel_apply(channel, _arrays.c_samples(sent), passage, floats(rows), count)
            if rms:
                lib.py_noise_add(floats(rows), rows.size, rms, self._noise_seeds.random_raw())
        return _settings.shaped_like(samples, np.ascontiguousarray(rows.T))


def path_loss_db(distance_m: float, *, freq_hz: float = 5.25e9, exponent: float | None = None) -> float:
    """The emulator's mean path loss: free space for one metre, and then `exponent`, by default 3."""
    keywords = Keywords({"distance": _settings.as_text("distance_m", distance_m), "exponent": exponent})
    loss_db = ffi.new("double *")
    call(lib.py_path_loss, keywords.pointer, number("freq_hz", freq_hz, 1e6, 1e12), loss_db)
    return float(loss_db[0])


def thermal_noise_dbm(bandwidth_hz: float) -> float:
    """The noise of a receiver that adds none of its own."""
    return float(lib.py_thermal_noise_dbm(number("bandwidth_hz", bandwidth_hz, 1, 1e12)))
