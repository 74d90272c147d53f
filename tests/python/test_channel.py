# SPDX-License-Identifier: GPL-2.0
"""wiglan.channel, against theory and NumPy."""
import numpy as np
import pytest
from signals import band_limited, db, error_db, gaussian, power, tone

from wiglan import Error, channel
from wiglan.channel import Channel

RATE = 20e6
DRAWN = [name for name in channel.NAMES if name != "measured"]


def by_numpy(link, sent):
    """The circular convolution with the taps."""
    response = link.response(np.fft.fftfreq(len(sent), 1 / RATE))
    return np.fft.ifft(np.einsum("frt,ft->fr", response, np.fft.fft(sent, axis=0)), axis=0)


@pytest.mark.parametrize("name", DRAWN)
@pytest.mark.parametrize("tx, rx", [(1, 1), (2, 3), (4, 2)])
def test_what_is_received_is_the_convolution_with_the_taps(name, tx, rx):
    still = {"doppler_hz": 0} if name in ("office", "walking") or "tgn" in name else {}
    link = Channel(name, rate=RATE, tx=tx, rx=rx, seed=3, **still, **({"mains": 0} if "tgn" in name else {}))
    sent = band_limited(1, 4096, tx)
    heard = link(sent)
    assert heard.dtype == np.complex64 and heard.shape[1] == rx
    assert len(heard) >= len(sent) + link.delays_s.max() * RATE - 1e-3
    assert error_db(heard[200:3900], by_numpy(link, sent)[200:3900]) < -60


def test_taps_that_are_a_sample_apart_convolve_as_numpy_does():
    link, sent = Channel(rate=RATE, seed=5, delay_spread_ns=100, doppler=0), band_limited(2, 3000) * np.hanning(3000)
    wanted = np.convolve(sent, link.taps()[0, 0])
    assert link(sent).shape == wanted.shape
    assert error_db(link(sent), wanted) < -60


def test_a_measured_channel_is_replayed(data):
    link = Channel("measured", rate=RATE, tx=2, rx=2, seed=0, file=data / "csi-4x4-ubilocate/trace_a.csv")
    sent = band_limited(1, 4096, 2)
    assert error_db(link(sent)[200:3900], by_numpy(link, sent)[200:3900]) < -60


@pytest.mark.parametrize("name, keys, spread_ns", [("office", {}, 50), ("office", {"delay_spread": "0.1 us"}, 100),
                                                   ("tgn-b", {}, 15), ("tgn-d", {"distance_m": 30}, 50),
                                                   ("tgn-e", {"distance_m": 30}, 100)])
def test_power_and_delay_spread(name, keys, spread_ns):
    links = [Channel(name, rate=200e6, tx=4, rx=4, seed=seed, **keys) for seed in range(60)]
    profile, delays = np.mean([np.abs(link.taps()) ** 2 for link in links], axis=(0, 1, 2)), links[0].delays_s
    assert profile.sum() == pytest.approx(1, rel=0.1)
    assert np.sqrt(np.cov(delays, aweights=profile, bias=True)) == pytest.approx(spread_ns * 1e-9, rel=0.1)


def test_fading_is_rayleigh_with_clarkes_correlation():
    times = np.linspace(0, 0.02, 11)
    gains = np.array([Channel(rate=RATE, tx=4, rx=4, seed=seed, delay_spread=0, doppler_hz=50).taps(times)
                      for seed in range(250)]).swapaxes(0, 1).reshape(len(times), -1)
    bessel = np.cos(np.outer(2 * np.pi * 50 * times, np.cos((np.arange(100) + 0.5) * np.pi / 100))).mean(axis=1)
    assert np.abs((gains * gains[0].conj()).mean(axis=1) - bessel).max() < 0.06
    assert np.mean(np.abs(gains[0]) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), abs=0.015)


def test_a_burst_meets_the_fading_of_its_time():
    link = Channel("walking", rate=RATE, seed=2, delay_spread=0)
    for time_s in (0, 0.03, 500):
        assert link(np.ones(600, complex), time_s=time_s)[300] == pytest.approx(link.taps(time_s).item(), abs=0.02)
    assert abs(link.taps(0.03) - link.taps(0)) > 0.1


def test_offsets_and_delay():
    heard = Channel("cable", rate=RATE)(tone(0.2, 50000), cfo_hz=123e3, clock_ppm=40, delay_samples=10.25, time_s=1e-3)
    n = np.arange(len(heard))
    wanted = np.exp(2j * np.pi * (0.2 * (n - 10.25) * (1 + 40e-6) + 123e3 * (n / RATE + 1e-3)))
    assert len(heard) == 50009
    assert error_db(heard[200:-200], wanted[200:-200]) < -55


def test_snr_is_the_power_of_all_senders_over_the_noise_at_one_antenna():
    link = Channel("flat", rate=RATE, tx=2, rx=3, seed=1)
    sent = np.pad(0.1 * band_limited(1, 20000, 2), ((9000, 9000), (0, 0)))
    noise = link(sent, snr_db=13) - link(sent)
    assert db(0.02 / power(noise)) == pytest.approx(13, abs=0.1)
    assert np.abs(noise.conj().T @ noise / len(noise) / power(noise) - np.eye(3)).max() < 0.03


def test_noise_is_white_circular_and_gaussian():
    noise = channel.add_noise(np.zeros((3, 700000), complex), noise_power=2, seed=1).ravel()
    assert power(noise) == pytest.approx(2, rel=0.005)
    assert np.mean(np.abs(noise) ** 2 > 10) == pytest.approx(np.exp(-5), rel=0.05)
    assert max(abs(np.mean(noise**2)), *(abs(np.mean(noise[lag:] * noise[:-lag].conj())) for lag in (1, 2**20))) < 0.01
    assert power(channel.add_noise(tone(0.1, 50000), snr_db=20, seed=1) - tone(0.1, 50000)) == pytest.approx(0.01, 0.02)


def test_a_seed_gives_the_same_again_and_none_does_not():
    sent, first = gaussian(1, 500), Channel(rate=RATE)
    again = Channel(rate=RATE, seed=first.seed)
    draws = [first(sent, snr_db=10) for _ in range(2)]
    assert not np.array_equal(*draws)
    assert all(np.array_equal(draw, again(sent, snr_db=10)) for draw in draws)
    assert not np.array_equal(first.taps(), Channel(rate=RATE).taps())
    assert not np.array_equal(channel.add_noise(sent, snr_db=0), channel.add_noise(sent, snr_db=0))


def test_link_budget():
    free_space_db = 20 * np.log10(4 * np.pi * 100 * 2.4e9 / 299792458)
    assert channel.path_loss_db(100, freq_hz=2.4e9, exponent=2) == pytest.approx(free_space_db)
    assert 20 - channel.path_loss_db(10) - channel.thermal_noise_dbm(150e6) == pytest.approx(35.4, abs=0.05)


@pytest.mark.parametrize("name, keys, message", [
    ("ofice", {}, "channel is 'ofice'; it must be office, walking"),
    ("office", {"dopler": 1}, "the nearest name is 'doppler'"),
    ("office", {"doppler_hz": 501}, "doppler is '501'; it must be 0 to 500 Hz"),
    ("office", {"doppler_hz": np.nan}, "doppler is 'nan'"),
    ("office", {"doppler": 1, "doppler_hz": 2}, "doppler is given twice"),
    ("office", {"delay_spread_us": 1}, "is unknown"),
    ("office", {"loss_db": 80}, "loss has no effect"),
    ("flat", {"k_factor": 3}, "the channel is 'flat': k-factor has no effect"),
    ("measured", {}, "needs a file"),
    ("measured", {"file": "/no/such.csv"}, "No such file"),
    ("office", {"rate": 1e9, "delay_spread": 1000}, "the taps span 10001 samples"),
])
def test_bad_keys_get_the_librarys_message(name, keys, message):
    with pytest.raises(Error, match=message):
        Channel(name, **{"rate": RATE, **keys})


def test_bad_samples_are_refused():
    link = Channel(rate=RATE, tx=2)
    for samples, message in [(gaussian(1, 100), "each of 2 antennas"), (gaussian(1, 2, 100), "transpose"),
                             (gaussian(1, 100, 2) * 1e13, "within"), (np.zeros((9, 2), complex), "silent")]:
        with pytest.raises(ValueError, match=message):
            link(samples, snr_db=10)
    with pytest.raises(ValueError, match="in Hz"):
        Channel(rate=20)
