# SPDX-License-Identifier: GPL-2.0
"""wiglan.loading, against the conditions for the best loading."""
import numpy as np
import pytest
from signals import db, gaussian

from wiglan import Error, codes, loading

GAINS = np.abs(gaussian(1, 2, 64)) ** 2 * 60
GAP = 10**0.6


def costs(most_bits=10):
    """Of every bit that could be sent, cheapest first."""
    return np.sort(np.outer(GAP / GAINS.ravel(), 2.0 ** np.arange(most_bits)), axis=None)


def needed(bits):
    return GAP * (2.0**bits - 1) / GAINS


@pytest.mark.parametrize("budget", [1, 128, 5000])
def test_water_filling(budget):
    floors = np.sort(GAP / GAINS.ravel())
    level = np.min((budget + np.cumsum(floors)) / np.arange(1, 129))
    wanted = np.maximum(level - GAP / GAINS, 0)
    found = loading.water_fill(db(GAINS), gap_db=6, budget=budget)
    assert np.allclose(found.energy, wanted, atol=1e-4 * level)
    assert np.allclose(found.bits, np.log2(1 + wanted * GAINS / GAP), atol=1e-3)


@pytest.mark.parametrize("most_bits", [4, 10])
def test_levin_campello_takes_the_cheapest_bits(most_bits):
    found = loading.levin_campello(db(GAINS), gap_db=6, most_bits=most_bits)
    assert found.bits.sum() == np.sum(np.cumsum(costs(most_bits)) <= 128) and found.bits.max() <= most_bits
    assert np.allclose(found.energy, needed(found.bits) * 10 ** (found.margin_db / 10), rtol=1e-4)
    assert found.energy.sum() == pytest.approx(128, rel=1e-4)


@pytest.mark.parametrize("total", [100, 700])
def test_a_fixed_rate_gets_the_most_margin(total):
    found = loading.levin_campello(db(GAINS), gap_db=6, total_bits=total)
    assert found.bits.sum() == total
    assert found.margin_db == pytest.approx(db(128 / costs()[:total].sum()), abs=0.01)


def test_chow_comes_close_and_keeps_to_the_budget():
    found = loading.chow(db(GAINS), gap_db=6)
    assert needed(found.bits).sum() <= 128
    assert found.bits.sum() >= 0.98 * np.sum(np.cumsum(costs()) <= 128)


def test_a_threshold_takes_as_many_tones_as_it_can():
    found, ranked = loading.threshold(db(GAINS), "16qam", gap_db=6), np.sort(GAINS, axis=None)[::-1]
    best = np.sum(ranked * 128 / np.arange(1, 129) >= 15 * GAP)
    assert set(found.bits.ravel()) == {0, 4} and best - 1 <= np.count_nonzero(found.bits) <= best
    assert found.margin_db >= 0


@pytest.mark.parametrize("code", codes.NAMES)
def test_every_code_has_its_thresholds(code):
    found, rounded = loading.levin_campello(db(GAINS) + 10, code=code), loading.chow(db(GAINS) + 10, code=code)
    assert min(found.margin_db, rounded.margin_db) >= 0
    assert found.bits.sum() >= rounded.bits.sum() > 0.9 * found.bits.sum()
    assert (found.bits.sum() > loading.levin_campello(db(GAINS) + 10, code="none").bits.sum()) == (code != "none")


def test_unused_tones_and_refusals():
    assert loading.water_fill([10, -np.inf]).energy.tolist() == pytest.approx([2, 0])
    assert np.isnan(loading.chow([-np.inf] * 4, gap_db=0).margin_db)
    with pytest.raises(Error, match="1 to 2048"):
        loading.water_fill(np.zeros(2049))
    with pytest.raises(ValueError, match="total_bits must be from 0 to 10"):
        loading.levin_campello([10, -np.inf], gap_db=0, total_bits=11)
    with pytest.raises(ValueError, match="too weak"):
        loading.water_fill([-80, -81])
    with pytest.raises(TypeError, match="either gap_db or code"):
        loading.chow([10])
