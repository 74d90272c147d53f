# SPDX-License-Identifier: GPL-2.0
"""wiglan.detection, against numpy.linalg and closed forms."""
import numpy as np
import pytest
from signals import error_db, gaussian, random_bits

from wiglan import mapping
from wiglan.detection import detect


def send(count, antennas, streams, size, noise_power):
    bits, channel = random_bits(1, count, streams * size), gaussian(2, count, antennas, streams)
    received = np.einsum("nrs,ns->nr", channel, mapping.modulate(bits, size))
    return bits, channel, received + np.sqrt(noise_power) * gaussian(3, count, antennas)


def adjoint(matrices):
    return matrices.conj().swapaxes(-1, -2)


@pytest.mark.parametrize("antennas, streams", [(1, 1), (4, 1), (2, 2), (3, 2), (4, 4), (2, 3)])
@pytest.mark.parametrize("unit", [1, 1e-9])
def test_mmse_in_coloured_noise(antennas, streams, unit):
    _, channel, received = send(700, antennas, streams, 4, 0.05)
    mixing = gaussian(4, 700, antennas, antennas)
    covariance = 0.05 * mixing @ adjoint(mixing) + 0.02 * np.eye(antennas)
    weights = adjoint(channel) @ np.linalg.inv(channel @ adjoint(channel) + covariance)
    gain = np.einsum("nsr,nrs->ns", weights, channel).real
    found = detect(unit * received, unit * channel, "16qam", noise_covariance=unit**2 * covariance)
    assert error_db(found.points, np.einsum("nsr,nr->ns", weights, received) / gain) < -70
    assert np.allclose(found.sinr, gain / (1 - gain), rtol=2e-3, atol=1e-4)
    assert np.allclose(found.llrs, mapping.demap(found.points, 4, 1 / found.sinr), rtol=1e-4)


def test_zero_forcing_is_the_pseudo_inverse():
    _, channel, received = send(700, 4, 3, 2, 0.1)
    found = detect(received, channel, "qpsk", noise_power=0.1, detector="zf")
    assert error_db(found.points, np.einsum("nsr,nr->ns", np.linalg.pinv(channel), received)) < -70
    noise = 0.1 * np.einsum("nss->ns", np.linalg.inv(adjoint(channel) @ channel)).real
    assert np.allclose(found.sinr, 1 / noise, rtol=5e-3)


@pytest.mark.filterwarnings("ignore:.*singular")
def test_error_rates_in_rayleigh_fading():
    bits, channel, received = send(60000, 2, 2, 2, 0.04)
    rates = {name: np.mean((detect(received, channel, 2, noise_power=0.04, detector=name).llrs > 0) != bits)
             for name in ("zf", "mmse", "vblast")}
    assert rates["zf"] == pytest.approx((1 - np.sqrt(12.5 / 13.5)) / 2, rel=0.06)
    assert rates["vblast"] < 0.5 * rates["mmse"] < 0.45 * rates["zf"]


def test_v_blast_cancels_the_stronger_stream():
    _, channel, received = send(300, 4, 2, 2, 1e-3)
    found, linear = (detect(received, channel, 2, noise_power=1e-3, detector=name) for name in ("vblast", "mmse"))
    at, first = np.arange(300), linear.sinr.argmax(axis=1)
    decided = mapping.modulate(mapping.decide(linear.points[at, first], 2), 2)
    rest, column = received - channel[at, :, first] * decided[:, None], channel[at, :, 1 - first]
    energy = np.sum(np.abs(column) ** 2, axis=1)
    assert error_db(found.points[at, 1 - first], np.sum(column.conj() * rest, axis=1) / energy) < -70
    assert np.allclose(found.sinr[at, 1 - first], energy / 1e-3, rtol=1e-3)


def test_shapes_are_broadcast_and_streams_have_their_own_sizes():
    bits, channel = random_bits(1, 5, 52, 7), gaussian(2, 52, 3, 2)
    received = np.einsum("brs,nbs->nbr", channel, mapping.modulate(bits, [6, 1]))
    found = detect(received, channel, [6, 1], noise_power=np.full((5, 1), 1e-9))
    assert found.points.shape == found.sinr.shape == (5, 52, 2)
    assert np.array_equal(found.llrs > 0, bits)
    assert detect(received[0, 0], channel[0], 2, noise_power=1).llrs.shape == (4,)
    assert detect(received[:0], channel, 2, noise_power=1).llrs.shape == (0, 52, 4)


@pytest.mark.parametrize("name", ["mmse", "zf", "vblast"])
def test_a_dead_stream_tells_nothing(name):
    found = detect([1 + 1j, 0], [[1 + 0j, 0], [0, 0]], "qpsk", noise_power=0.1, detector=name)
    assert np.all(found.llrs[:2] > 10) and np.abs(found.llrs[2:]).max() < 1e-3


@pytest.mark.parametrize("name", ["mmse", "zf", "vblast"])
def test_what_single_precision_cannot_invert_is_erased_with_a_warning(name):
    channel = np.array([[[1, 1j], [2, 2j]], [[1, 1j], [2, 0]]])
    with pytest.warns(RuntimeWarning, match="1 of 2 channels"):
        found = detect(channel @ mapping.modulate([1, 0, 0, 1], 2), channel, 2, noise_power=1e-8, detector=name)
    assert np.sign(found.llrs).tolist() == [[0, 0, 0, 0], [1, -1, -1, 1]] and not found.sinr[0].any()


@pytest.mark.parametrize("changes, message", [
    ({"received": gaussian(1, 2, 9)}, r"\(..., 2\)"),
    ({"channel": gaussian(1, 9, 5, 2)}, "1 to 4 of each"),
    ({"channel": gaussian(1, 8, 2, 2)}, "broadcast"),
    ({"channel": gaussian(1, 2, 3), "detector": "zf"}, "an antenna for each"),
    ({"modulation": [2, 2, 2]}, "each of the 2"),
    ({"noise_power": 0}, "above 0"),
    ({"noise_power": 1e-20}, "within 120 dB"),
    ({"noise_power": None, "noise_covariance": [[1, 2], [2, 1]]}, "positive definite"),
    ({"noise_power": None, "noise_covariance": [[1, 0.5], [0, 1]]}, "Hermitian"),
])
def test_refusals(changes, message):
    with pytest.raises(ValueError, match=message):
        detect(**{"received": gaussian(1, 9, 2), "channel": gaussian(2, 2, 2), "modulation": 2, "noise_power": 1,
                  **changes})
