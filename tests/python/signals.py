# SPDX-License-Identifier: GPL-2.0
"""Signals and measures for the tests of the models, in NumPy alone."""
import math

import numpy as np


def gaussian(seed, *shape):
    """Circular, of unit power."""
    rng = np.random.default_rng(seed)
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def random_bits(seed, *shape):
    return np.random.default_rng(seed).integers(0, 2, shape)


def band_limited(seed, count, antennas=None, edge=0.4):
    """Of unit power, up to `edge` times the rate on each side."""
    spectrum = gaussian(seed, antennas or 1, count) * (np.abs(np.fft.fftfreq(count)) < edge)
    samples = np.fft.ifft(spectrum).T
    return (samples if antennas else samples[:, 0]) / np.sqrt(power(samples))


def tone(frequency, count):
    return np.exp(2j * np.pi * frequency * np.arange(count))


def power(values):
    return np.mean(np.abs(values) ** 2)


def db(ratio):
    return 10 * np.log10(ratio)


def error_db(found, wanted):
    return db(power(found - wanted) / power(wanted) + 1e-30)


def evm_db(found, sent):
    """What one complex gain does not explain."""
    return error_db(found, sent * np.vdot(sent, found) / np.vdot(sent, sent))


def gaussian_tail(x):
    return math.erfc(x / math.sqrt(2)) / 2


def rapp(samples, saturation_dbm, smoothness, am_pm_deg=0):
    drive = np.abs(samples) ** 2 / 10 ** (saturation_dbm / 10)
    return (samples * (1 + drive**smoothness) ** (-0.5 / smoothness)
            * np.exp(2j * np.radians(am_pm_deg) * drive / (1 + drive)))
