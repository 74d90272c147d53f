# SPDX-License-Identifier: GPL-2.0
"""wiglan-iq measure, against flaws of known size that NumPy adds."""
import json
import subprocess
from collections import namedtuple

import numpy as np
import pytest
from scipy import ndimage, signal

# The tones in use, the bins, the pilots, and the noise of the channel's estimate over a tone's.
Format = namedtuple("Format", "tones bins pilots training")
Signal = namedtuple("Signal", "x rate clock form options")
LEGACY = Format(52, 64, 4, 1 / 2)
TOLERANCES = {"evm_db": 0.5, "evm_refined_db": 0.5, "iq_gain_db": 0.05, "iq_phase_deg": 0.3, "leakage_db": 1,
              "clock_ppm": 1, "cfo_hz": 100}
SEEDS = [0] + [pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 8)]

# The options of encode; the signal's own rate, and the bytes of a packet.
OWN = {
    "--bitrate 54": (20e6, 4000, LEGACY),
    "--bitrate 6": (20e6, 600, LEGACY),
    "--waveform 11n --mcs 4 --ppdu greenfield": (20e6, 4000, Format(56, 64, 4, 1 / 2)),
    "--waveform 11n --mcs 15 --width 40": (40e6, 30000, Format(114, 128, 6, 1)),
    "--waveform 11ac --mcs 4 --width 80 --streams 3 --fec ldpc --aggregate 2 --count 2":
        (80e6, 11000, Format(242, 256, 8, 3 / 4)),
    "--waveform 11ac --mcs 7 --width 160 --aggregate 2 --count 2": (160e6, 11000, Format(484, 512, 16, 1)),
    "--waveform 11ax --mcs 7 --guard 3.2": (20e6, 8000, Format(242, 256, 8, 1)),
    "--waveform 11ax --mcs 4 --width 80 --streams 2 --aggregate 4 --count 4":
        (80e6, 11000, Format(996, 1024, 16, 3 / 4)),
    "--waveform wiglan --antennas 2 --modulation 64qam": (150e6, 20000, Format(116, 128, 4, 1 / 2)),
    "--waveform 11b --bitrate 11": (11e6, 2000, None),
}
# The recording's rate, and the signal's own.
INSTRUMENTS = {
    "WLAN_Single_Burst_1.0": (80e6, 20e6, LEGACY),
    "80211a_20M_48Mbps": (80e6, 20e6, LEGACY),
    "MMC_MCS7HT20_v3": (250e6, 20e6, Format(56, 64, 4, 1)),
    "11N_MCS0_20M": (40e6, 20e6, Format(56, 64, 4, 1 / 2)),
    "5GHz_802.11ac_80MHz": (100e6, 80e6, Format(242, 256, 8, 1)),
    "5GHz_802.11ax_20MHz": (25e6, 20e6, Format(242, 256, 8, 1)),
    "80211ax_80M_MCS11": (250e6, 80e6, Format(996, 1024, 16, 1)),
    "wave11gr_1000": (80e6, 11e6, None),
}


def within_burst(x):
    level = ndimage.uniform_filter1d((abs(x) ** 2).sum(1), 200)
    return x[level > level.max() / 4]


def burst_power(x):
    return np.mean(abs(within_burst(x)) ** 2, 0)


def chip_share(x, rate):
    """The mean power of 802.11b over that in the middles of its chips."""
    power = abs(within_burst(x)[:, 0]) ** 2
    ripple = np.mean(power * np.exp(2j * np.pi * 11e6 / rate * np.arange(len(power))))
    return power.mean() / (power.mean() + 2 * abs(ripple))


def unbalance(x, gain_db, phase_deg):
    """I is the stronger, and the axes are more than 90 degrees apart."""
    gain, half = 10 ** (gain_db / 40), np.radians(phase_deg) / 2
    return x.real * gain * np.exp(-1j * half) + 1j * x.imag / gain * np.exp(1j * half)


def image_db(gain_db, phase_deg):
    i, q = unbalance(1 + 0j, gain_db, phase_deg), unbalance(1j, gain_db, phase_deg)
    return 20 * np.log10(abs(i + 1j * q) / abs(i - 1j * q))


def speed_up(x, ppm):
    x = np.pad(x, ((256, 768 + -len(x) % 1024), (0, 0)))
    times = 4 * np.arange(len(x)) * (1 + ppm * 1e-6)
    return np.stack([ndimage.map_coordinates(row, [times], order=5) for row in signal.resample(x, 4 * len(x)).T], 1)


def mean_db(values):
    return 10 * np.log10(np.mean(10 ** (np.array(values) / 10)))


class Bench:
    def __init__(self, build, folder, seed):
        self.program, self.folder, self.rng = build / "bin" / "wiglan-iq", folder, np.random.default_rng(seed)

    def encode(self, options, length=1500, clock=20e6, factor=1, form=LEGACY):
        payload, clean = self.folder / "payload", self.folder / "clean.npy"
        payload.write_bytes(self.rng.bytes(length))
        subprocess.run([self.program, "encode", "--payload", payload, "-o", clean, "--overwrite", "--oversample",
                        str(factor), *options.split()], check=True)
        x = np.load(clean).astype(complex)
        return Signal(x.reshape(len(x), -1), clock * factor, clock, form, ["--waveform=wiglan"] * ("wiglan" in options))

    def measure(self, s, *options, snr_db=None, gain_db=0, phase_deg=0, leakage_db=None, ppm=0, cfo_hz=0):
        """Adds the flaws in a transmitter's order. The SNR is over all of the recorded band."""
        x, path = unbalance(s.x, gain_db, phase_deg), self.folder / "flawed.cf32"
        power = burst_power(x)
        if leakage_db is not None:
            x = x + np.sqrt(power / (10 ** (-leakage_db / 10) - 1)) * np.exp(1j * self.rng.uniform(0, 7))
        if ppm:
            x = speed_up(x, ppm)
        if cfo_hz:
            x = x * np.exp(2j * np.pi * (cfo_hz / s.rate * np.arange(len(x)) + self.rng.random()))[:, None]
        if snr_db is not None:
            x = x + np.sqrt(power / 2 * 10 ** (-snr_db / 10)) * (self.rng.normal(size=(*x.shape, 2)) @ [1, 1j])
        x.astype(np.complex64).tofile(path)
        done = subprocess.run([self.program, "measure", path, "--json", f"--rate={s.rate}", f"--channels={x.shape[1]}",
                               *s.options, *options], capture_output=True)
        bursts = [json.loads(line) for line in done.stdout.splitlines()]
        assert bursts and done.returncode == (0 if all(b["pass"] for b in bursts) else 3), done.stderr
        return bursts

    def sized(self, low, high):
        return self.rng.uniform(low, high) * self.rng.choice([-1, 1])


@pytest.fixture
def bench(build, tmp_path):
    return Bench(build, tmp_path, 1)


def expect(bursts, **figures):
    """With -s it prints each error."""
    for key, wanted in figures.items():
        found = mean_db([b[key] for b in bursts]) if "evm" in key else bursts[0][key]
        print(f"\nerror {key} {abs(found - wanted):.4f}")
        assert found == pytest.approx(wanted, abs=TOLERANCES[key]), key


def theory_db(s, tone_snr_db):
    return 10 * np.log10((1 + s.form.training) * (1 + 1 / (2 * s.form.pilots * s.x.shape[1]))) - tone_snr_db


def check_noise(bench, s, tone_snr_db):
    """A training is few draws of the noise, so the standard takes a mean over bursts."""
    share = s.form.tones / s.form.bins * s.clock / s.rate if s.form else chip_share(s.x, s.rate)
    copies = -(-500 // (s.form.tones * s.x.shape[1])) if s.form else 1
    bursts = bench.measure(s._replace(x=np.tile(np.pad(s.x, ((0, 400), (0, 0))), (copies, 1))),
                           snr_db=tone_snr_db + 10 * np.log10(share), cfo_hz=bench.sized(0, 4e4))
    assert len(bursts) == copies
    expect(bursts, evm_refined_db=-tone_snr_db)
    if s.form:
        expect(bursts, evm_db=theory_db(s, tone_snr_db))


def check_flaws(bench, s, knows_axes=True):
    imbalance = {"gain_db": bench.sized(0.2, 1), "phase_deg": bench.sized(1, 4)}
    found = {"iq_" + key: value for key, value in imbalance.items()}
    leakage_db, ppm = bench.rng.uniform(-45, -20), bench.sized(5, 20)

    bursts = bench.measure(s, **imbalance, leakage_db=leakage_db)
    expect(bursts, **found, leakage_db=leakage_db, cfo_hz=0, clock_ppm=0)
    if s.form:
        expect(bursts, evm_refined_db=image_db(**imbalance))
    expect(bench.measure(s, ppm=-2 * ppm, snr_db=45), clock_ppm=-2 * ppm, cfo_hz=0)
    bursts = bench.measure(s, **imbalance, leakage_db=leakage_db, ppm=ppm, cfo_hz=2412 * ppm, snr_db=40)
    expect(bursts, **found if knows_axes else {}, leakage_db=leakage_db, clock_ppm=ppm, cfo_hz=2412 * ppm)
    assert bursts[0]["image_db"] == pytest.approx(image_db(**imbalance), abs=0.5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("mode", OWN)
def test_flaws_in_our_waveforms(build, tmp_path, mode, seed):
    clock, length, form = OWN[mode]
    bench = Bench(build, tmp_path, [seed, length])
    s = bench.encode(mode, length, clock, 1 + (list(OWN).index(mode) + seed) % 2 if form else 4, form)
    check_noise(bench, s, bench.rng.uniform(25, 33) if form else bench.rng.uniform(15, 20))
    # Our 802.11b has its chips on the axes, and the standard's test has them on the diagonals.
    check_flaws(bench, s, knows_axes=form is not None)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", INSTRUMENTS)
def test_flaws_in_the_instruments_waveforms(build, tmp_path, data, name, seed):
    bench = Bench(build, tmp_path, [seed, len(name)])
    x = np.fromfile(data / "iq-instruments" / f"{name}.cs16", "<i2").astype(float).view(complex) / 65536
    s = Signal(x[:, None], *INSTRUMENTS[name], [])
    check_noise(bench, s, bench.rng.uniform(33, 38) if s.form else bench.rng.uniform(15, 20))
    check_flaws(bench, s)


@pytest.mark.parametrize("options, clock", [
    ("--bitrate 6 --width 80", 80e6),
    ("--waveform 11n --mcs 31 --width 40 --guard short", 40e6),
    ("--waveform 11n --mcs 32 --width 40", 40e6),
    ("--waveform 11n --mcs 20 --ppdu greenfield --fec ldpc", 20e6),
    ("--waveform 11n --mcs 12 --mimo stbc --antennas 3", 20e6),
    ("--waveform 11ac --mcs 9 --width 160 --streams 4", 160e6),
    ("--waveform 11ax --mcs 11 --width 160 --streams 2", 160e6),
    ("--waveform 11ax --mcs 5 --width 80 --streams 4 --ltf 1x", 80e6),
    ("--waveform 11ax --mcs 1 --dcm --guard 1.6", 20e6),
    ("--waveform 11ax --mcs 0 --ppdu extended-range-106", 20e6),
    ("--waveform 11ax --mcs 4 --mimo stbc", 20e6),
    ("--waveform 11b --bitrate 2 --preamble short", 11e6),
    ("--waveform wiglan --antennas 3 --streams 1", 150e6),
    ("--waveform wiglan --antennas 4 --mimo stbc", 150e6),
    ("--waveform wiglan --modulation 16qam --papr precode", 150e6),
])
def test_a_flawless_burst_of_any_kind(bench, options, clock):
    burst, = bench.measure(bench.encode(options, clock=clock))
    assert burst["pass"] and burst["evm_db"] < -100 and burst["evm_refined_db"] < -100
    assert burst["mask_margin_db"] is None


def test_evm_is_right_where_the_nearest_points_are_wrong(bench):
    s = bench.encode("--bitrate 54 --count 20")
    bursts = bench.measure(s, snr_db=17.5)
    expect(bursts, evm_db=theory_db(s, 17.5 + 10 * np.log10(64 / 52)))
    assert all(b["failed"] == ["evm"] for b in bursts)


def test_a_generator_that_sends_no_fcs_is_measured_by_its_bits(bench, data):
    x = np.fromfile(data / "iq-instruments/11AC_MCS8_40M.cs16", "<i2").astype(float).view(complex) / 65536
    s = Signal(np.tile(x, 10)[:, None], 80e6, 40e6, Format(114, 128, 6, 1), [])
    bursts = bench.measure(s, snr_db=22)
    assert not any(b["fcs_ok"] for b in bursts)
    expect(bursts, evm_db=theory_db(s, 22 + 10 * np.log10(256 / 114)))


def test_an_image_counts_in_the_data_and_in_the_training(bench):
    s = bench.encode("--bitrate 54", 4000)
    expect(bench.measure(s, gain_db=1, phase_deg=2), evm_db=image_db(1, 2) + 3)
    expect(bench.measure(s, "--equaliser=burst", gain_db=1, phase_deg=2), evm_db=image_db(1, 2))


def test_the_clocks_drift_counts_before_802_11ax(bench):
    s = bench.encode("--bitrate 54", 4000)
    # From the training on, a tone k turns by 2 pi k / 64 for each sample of drift.
    tones = np.setdiff1d(np.arange(1, 27), [7, 21])
    turns = np.outer(tones / 64, 5e-6 * (184 + 80 * np.arange(149)))
    expect(bench.measure(s, ppm=5), evm_db=10 * np.log10(np.mean((2 * np.pi * turns) ** 2)))
    assert bench.measure(s, "--track-clock", ppm=5)[0]["evm_db"] < -50
    assert bench.measure(bench.encode("--waveform 11ax --mcs 7 --guard 3.2", 8000), ppm=20)[0]["evm_db"] < -50


def test_a_droop_in_gain_a_spike_and_a_tone_count_where_they_lie(bench):
    s = bench.encode("--bitrate 12", 1000)
    n, rms = np.arange(len(s.x))[:, None], np.sqrt(burst_power(s.x))

    burst, = bench.measure(s._replace(x=s.x * np.where(n >= 400 + 80 * 100, 0.9, 1)))
    assert max(burst["evm_by_symbol_db"][:100]) < -60
    assert burst["evm_by_symbol_db"][100:] == pytest.approx([-20] * 68, abs=0.1)
    burst, = bench.measure(s._replace(x=s.x + 4 * rms * (n == 400 + 80 * 30 + 40)))
    assert np.argmax(burst["evm_by_symbol_db"]) == 30
    burst, = bench.measure(s._replace(x=s.x + 0.02 * rms * np.exp(2j * np.pi * -11 / 64 * n) * (n >= 400)))
    by_tone = dict(zip(burst["subcarriers"], burst["evm_by_subcarrier_db"]))
    assert by_tone.pop(-11) == pytest.approx(10 * np.log10(52 * 0.02 ** 2), abs=0.1)
    assert max(by_tone.values()) < -60


def test_each_chain_has_figures_of_its_own(bench):
    s = bench.encode("--waveform 11ac --mcs 4 --width 40 --streams 2", 8000, 40e6)
    gains, phases = np.array([0.2, -0.6]), np.array([-1, 3])
    burst, = bench.measure(s._replace(x=unbalance(s.x, gains, phases) @ [[1, 0.4j], [0.3, -1]]), "--equaliser=burst")
    assert burst["iq_gain_by_chain_db"] == pytest.approx(gains, abs=0.05)
    assert burst["iq_phase_by_chain_deg"] == pytest.approx(phases, abs=0.3)
    assert burst["evm_by_stream_db"] == pytest.approx(image_db(gains, phases), abs=0.5)
    expect([burst], iq_gain_db=-0.6, iq_phase_deg=3)


@pytest.mark.parametrize("echo, failed", [(0.3, []), (0.6, ["flatness"])])
def test_flatness_is_the_response_of_a_filter(bench, echo, failed):
    s = bench.encode("--bitrate 24")
    burst, = bench.measure(s._replace(x=signal.lfilter([1, echo], 1, s.x, axis=0)))
    tones = np.array(burst["subcarriers"])
    power = abs(1 + echo * np.exp(-2j * np.pi * tones / 64)) ** 2
    response_db = 10 * np.log10(power / power[abs(tones) <= 16].mean())
    assert burst["flatness_by_subcarrier_db"] == pytest.approx(response_db, abs=0.05)
    assert burst["flatness_db"] == pytest.approx(max(abs(response_db)), abs=0.05)
    assert burst["failed"] == failed


@pytest.mark.parametrize("backoff_db, fails", [(6, False), (-6, True)])
def test_the_mask_and_the_peaks_after_an_amplifier(bench, backoff_db, fails):
    s = bench.encode("--bitrate 6", 4000, factor=4)
    x = s.x / (1 + (abs(s.x) ** 2 / burst_power(s.x) / 10 ** (backoff_db / 10)) ** 2) ** 0.25
    hz, density = signal.welch(x[:, 0], s.rate, "hann", 1200, detrend=False, return_onesided=False)
    margins_db = np.interp(abs(hz), [9e6, 11e6, 20e6, 30e6], [0, -20, -28, -40]) - 10 * np.log10(density / max(density))
    burst, = bench.measure(s._replace(x=x))
    assert burst["mask_margin_db"] == pytest.approx(min(margins_db[abs(hz) > 10e6]), abs=0.5)
    assert ("mask" in burst["failed"]) == fails
    assert burst["papr_db"] == pytest.approx(10 * np.log10(np.max(abs(x) ** 2) / burst_power(x)[0]), abs=0.1)


@pytest.mark.parametrize("options, flaws, failed", [
    ([], {"leakage_db": -16}, []),
    ([], {"leakage_db": -14}, ["leakage"]),
    (["--freq=2412"], {"cfo_hz": 59e3}, []),
    (["--freq=2412"], {"cfo_hz": -62e3}, ["cfo"]),
    ([], {"cfo_hz": 110e3}, []),
    ([], {"cfo_hz": 125e3}, ["cfo"]),
    (["--freq=2412", "--track-clock"], {"ppm": 23}, []),
    (["--freq=5180", "--track-clock"], {"ppm": -23}, ["clock"]),
])
def test_each_limit_from_both_sides(bench, options, flaws, failed):
    assert bench.measure(bench.encode("--bitrate 24"), *options, **flaws)[0]["failed"] == failed


def test_802_11b_fails_by_its_peak_error(bench):
    s = bench.encode("--waveform 11b --bitrate 5.5", 200, 11e6)
    for size, failed in (0.33, []), (0.37, ["evm"]):
        x = s.x.copy()
        x[2500] *= 1 + size
        burst, = bench.measure(s._replace(x=x))
        assert burst["evm_peak_db"] == pytest.approx(20 * np.log10(size), abs=0.1)
        assert burst["failed"] == failed


def test_a_channel_off_the_centre_at_an_odd_rate(bench):
    s = bench.encode("--bitrate 36", 3000, factor=4)
    s = s._replace(x=signal.resample_poly(s.x, 96, 125, window=("kaiser", 10)), rate=61.44e6)
    expect(bench.measure(s, gain_db=0.5, phase_deg=-2, leakage_db=-30, ppm=8, cfo_hz=15.02e6),
           iq_gain_db=0.5, iq_phase_deg=-2, leakage_db=-30, clock_ppm=8, cfo_hz=20e3)


def test_a_bursts_skirts_are_not_taken_for_bursts_on_other_channels(bench):
    s = bench.encode("--bitrate 6", 1000, factor=4)
    x, n = np.pad(s.x, ((0, 900), (0, 0))), np.arange(len(s.x) + 900)[:, None]
    bursts = bench.measure(s._replace(x=np.concatenate([x * np.exp(2j * np.pi * mhz / 80 * n)
                                                        for mhz in [-25, 25, 0] * 4])))
    assert [b["pass"] for b in bursts] == [True] * 12


def test_hundreds_of_short_bursts_without_gaps(bench):
    bursts = bench.measure(bench.encode("--bitrate 24 --count 400 --gap 0", 10), snr_db=25)
    assert [b["burst"] for b in bursts] == list(range(1, 401))
    assert all(b["pass"] and b["clock_ppm"] is None for b in bursts)
