# SPDX-License-Identifier: GPL-2.0
"""wiglan.peaks, measured by NumPy's FFT and held against Huang's figures."""
import numpy as np
import pytest
from signals import db, gaussian, random_bits, tone

from wiglan import Error, mapping, peaks


def papr_db(points):
    half = points.shape[1] // 2
    envelope = np.abs(np.fft.ifft(np.insert(points, [half] * (14 * half), 0, axis=1))) ** 2
    return db(envelope.max(axis=1) / envelope.mean(axis=1))


def symbols(count, bins=128):
    return mapping.modulate(random_bits(1, count, 6 * bins), "64qam")


@pytest.mark.parametrize("method, most_db", [("precode", 6.5), ("greedy", 6.3), ("random-greedy", 7.3)])
def test_precoding_lowers_the_peaks_and_wraps_back(method, most_db):
    plain = symbols(100)
    reduced = peaks.reduce(plain, "64qam", method, seed=1)
    assert np.quantile(papr_db(reduced), 0.9) < most_db < np.median(papr_db(plain))
    assert np.abs(mapping.wrap(reduced, "64qam") - plain).max() < 1e-5


def test_clipping_keeps_half_of_the_margin():
    plain = symbols(300)
    reduced = peaks.reduce(plain, 6, "clip")
    assert papr_db(reduced).max() < papr_db(plain).max() - 2
    assert np.abs((reduced - plain).view(np.float32)).max() <= 0.5 / np.sqrt(42) + 1e-6
    assert np.array_equal(peaks.reduce(plain, 6, "clip", clip_db=15), plain)


def test_synthesis_keeps_the_magnitudes():
    plain = np.abs(gaussian(1, 50, 64)) + 0j
    reduced = peaks.reduce(plain, 2, "synthesis", rounds=50, seed=4)
    assert np.allclose(np.abs(reduced), plain.real, atol=1e-4) and papr_db(reduced).max() < 4.5
    assert np.array_equal(reduced, peaks.reduce(plain, 2, "synthesis", rounds=50, seed=4))


@pytest.mark.parametrize("method", peaks.METHODS)
def test_pilots_and_empty_bins_stay(method):
    plain, sizes = symbols(20, 64), np.full(64, 6)
    plain[:, 27:38], plain[:, 7], sizes[7], plain[0] = 0, 1, 0, 0
    reduced = peaks.reduce(plain, sizes, method, seed=1)
    assert np.all(reduced[plain == 0] == 0) and np.array_equal(reduced[:, 7], plain[:, 7])
    assert np.array_equal(reduced, plain) == (method == "none")


def test_efficiencies_of_ideal_amplifiers():
    found = [peaks.efficiency(tone(0.1, 100), name, saturation=2) for name in peaks.AMPLIFIER_CLASSES]
    assert found == pytest.approx([1 / 8, np.pi / 8, 1 / 4, 1 / 4])
    assert peaks.efficiency(3 * tone(0.1, 100), "class-b") == pytest.approx(np.pi / 4)


def test_outphasing():
    samples = gaussian(1, 10, 100)
    first, second = peaks.outphase(samples)
    assert np.allclose(np.abs([first, second]), np.abs(samples).max(), rtol=1e-5)
    assert np.allclose((first + second) / 2, samples, atol=1e-5)


@pytest.mark.parametrize("points, keys, kind, message", [
    (symbols(1, 32), {}, Error, "bins is '32'"),
    (symbols(1, 96), {}, Error, "powers of two"),
    (symbols(1), {"search": 3}, Error, "powers of two"),
    (symbols(1), {"rounds": 3}, Error, "the method is 'precode': rounds has no effect"),
    (symbols(1) * np.sqrt(42), {}, ValueError, "not those of 64qam"),
])
def test_refusals(points, keys, kind, message):
    with pytest.raises(kind, match=message):
        peaks.reduce(points, "64qam", "precode", **keys)
