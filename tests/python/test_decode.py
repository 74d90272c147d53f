# SPDX-License-Identifier: GPL-2.0
"""decode() and its packets, against the program, other people's recordings, and flaws made in NumPy."""
import csv
import json
import pickle
import subprocess
import warnings

import numpy as np
import pytest
from signals import gaussian, tone

import wiglan

PAYLOAD = bytes(range(200))
RECORDINGS = [
    ("iq-openofdm-real/conducted/dot11a_24mbps.cs16", 20e6, 1),
    ("iq-instruments/wave11gr_1000.cs16", 80e6, 1),
    ("iq-instruments/5GHz_802.11ax_40MHz.cs16", 50e6, 1),
    ("iq-dsss-sora/2short44.cs8", 44e6, 1),
    ("iq-mimo-peer-generated/ht20_mcs27_ampdu.cf32", 20e6, 4),
]


def summary(packets):
    return [(p.number, p.start, p.fcs_ok, p.payload, p.snr_db, p.cfo_hz) for p in packets]


def fitted(estimate, wanted, subcarriers):
    """The estimate in the common phase and with the slope of the wanted one."""
    turn = np.sum(wanted * estimate.conj(), axis=(1, 2))
    line = np.polyval(np.polyfit(subcarriers, np.unwrap(np.angle(turn)), 1), subcarriers)
    return estimate * np.exp(1j * line)[:, None, None]


@pytest.mark.parametrize("name, rate, antennas", RECORDINGS)
def test_a_recording_gives_what_the_program_lists(name, rate, antennas, data, run, tmp_path):
    listed = [json.loads(line) for line in run("wiglan-iq", "decode", data / name, "--rate", rate, "--channels",
                                               antennas, "--json", "--csi", tmp_path / "csi.npy").splitlines()]
    estimates = np.load(tmp_path / "csi.npy")
    assert listed
    for packets in (wiglan.decode(data / name, rate, channels=antennas),
                    wiglan.decode(wiglan.read(data / name, channels=antennas).samples, rate=rate)):
        assert len(packets) == len(listed) == len(estimates)
        for p, row, csi in zip(packets, listed, estimates):
            ours = dict(packet=p.number, start=p.start, fcs_ok=p.fcs_ok, payload=p.payload.hex(), frame=p.frame,
                        transmitter=p.transmitter, receiver=p.receiver, waveform=p.mode.waveform, mcs=p.mode.mcs,
                        streams=p.mode.streams, modulation=p.mode.modulation, code=p.mode.code,
                        width_mhz=p.mode.width_mhz, offset_hz=p.offset_hz, freq_mhz=p.freq_mhz, station=p.station)
            assert ours == {key: row.get(key) for key in ours}
            assert [p.snr_db, p.level_dbfs, p.mode.bitrate_mbps, p.cfo_hz / 100, p.time_s * 1e6] == pytest.approx(
                [row["snr_db"], row["level_dbfs"], row["bitrate"], row["cfo_hz"] / 100, row["time_s"] * 1e6], abs=0.06)
            assert p.window_offset_ns == pytest.approx(csi["window_offset_ns"], abs=0.01)

            place = p.subcarriers * p.spacing_hz / 312.5e3
            saved = csi["channel"][:, :csi["tx"], place[place % 1 == 0].astype(int) + csi["channel"].shape[2] // 2]
            assert np.allclose(p.channel[place % 1 == 0], saved.transpose(2, 0, 1), rtol=1e-3, atol=0)


def test_every_frame_of_a_real_access_point_is_found(data):
    folder = data / "iq-openofdm-real"
    with open(folder / "expected.tsv") as table:
        wanted = {(row["file"], row["fcs"]) for row in csv.DictReader(table, delimiter="\t") if row["status"] == "ok"}
    found = set()
    for name in {name for name, _ in wanted}:
        pairs = np.fromfile(folder / name, "<i2").reshape(-1, 2)
        found |= {(name, p.payload[-4:].hex()) for p in wiglan.decode(pairs[:, 0] + 1j * pairs[:, 1], rate=20e6)
                  if p.fcs_ok}
    assert len(wanted) > 100 and wanted <= found


def test_the_points_and_llrs_of_the_standards_example(data):
    folder = data / "annex-l-2012"
    (packet,) = wiglan.decode(folder / "packet.cf32", points=True)
    spectrum = np.loadtxt(folder / "symbol1_freq.txt") @ [1, 1j]
    bits = [int(bit) for bit in (folder / "interleaved_symbol1.bits").read_text() if bit in "01"]
    assert packet.points.shape == (6, 48, 1) and packet.llrs.shape == (6, 48, 1, 4)
    assert np.abs(packet.points[0, :, 0] - spectrum[packet.data_subcarriers]).max() < 0.03
    assert (packet.llrs[0].ravel() > 0).tolist() == bits
    assert (str(packet.mode), packet.scrambler, packet.stop) == ("11a 36 Mb/s", 0b1011101, pytest.approx(880, abs=2))


@pytest.mark.parametrize("mode, symbols", [
    (dict(waveform="11a"), 69),  # (16 + 8 * 204 + 6) / 24
    (dict(waveform="11n", mcs=32, width=40), 69),
    (dict(waveform="11n", mcs=15), 4),
    (dict(waveform="11n", mcs=4, mimo="stbc"), 12),
    (dict(waveform="11n", mcs=11, mimo="stbc"), 8),
    (dict(waveform="11ax", mcs=11), 1),
    (dict(waveform="wiglan", modulation="bpsk", code="none"), 15),
    (dict(waveform="wiglan", modulation="32qam", streams=2, code="none"), 2),
    (dict(waveform="jsps", code="none"), 5),
], ids=str)
def test_the_points_are_the_payloads_and_agree_with_the_llrs(mode, symbols):
    rate = 40e6 if "width" in mode else None
    (packet,) = wiglan.decode(wiglan.encode(PAYLOAD, **mode), rate, waveform=mode["waveform"], points=True)
    assert packet.points.shape == (symbols, len(packet.data_subcarriers), packet.mode.streams)
    sent = wiglan.mapping.modulate(packet.llrs > 0, packet.mode.modulation)[..., 0]
    assert np.abs(packet.points - sent).max() < 0.02


def test_a_space_time_code_gives_the_points_that_were_sent_without_it():
    plain, coded = (wiglan.decode(wiglan.encode(PAYLOAD, "11n", mcs=11, mimo=mimo), 20e6, points=True)[0]
                    for mimo in ("multiplex", "stbc"))
    assert np.abs(plain.points - coded.points).max() < 0.02


def test_each_user_of_ofdma_has_its_own_points(build):
    samples = np.frombuffer(subprocess.check_output(build / "tests/ofdma-burst"), np.complex64)
    packets = wiglan.decode(samples, 20e6, points=True)
    assert [(p.station, p.without_fcs, p.mode.mcs) for p in packets] == [(5, b"\5" * 40, 1), (6, b"\6" * 40, 3)]
    for p, tones, bits in zip(packets, [(-122, -17), (17, 122)], [2, 4]):
        assert (p.data_subcarriers[0], p.data_subcarriers[-1], p.llrs.shape[1:]) == (*tones, (102, 1, bits))
        assert np.abs(p.points - wiglan.mapping.modulate(p.llrs > 0, bits)[..., 0]).max() < 0.05


def test_points_that_were_not_kept_say_so():
    with pytest.raises(ValueError, match="points=True"):
        wiglan.decode(wiglan.encode(PAYLOAD), 20e6)[0].points
    with pytest.raises(ValueError, match="11b"):
        wiglan.decode(wiglan.encode(PAYLOAD, "11b"), 11e6, points=True)[0].llrs
    with pytest.raises(ValueError, match="synthesis"):
        wiglan.decode(wiglan.encode(PAYLOAD, "wiglan", papr="synthesis"), waveform="wiglan", points=True)[0].points


def test_the_channel_level_offset_and_snr_are_those_that_were_applied():
    sent, taps = wiglan.encode(PAYLOAD * 5, bitrate=12), np.array([[0.2, 0.05j], [0.08j, 0.1], [-0.03, 0.02]])
    clean = np.stack([np.convolve(sent, column) for column in taps.T], axis=1)
    heard = np.pad(clean, ((1000, 1000), (0, 0)))
    heard = heard * tone(40e3 / 20e6, len(heard))[:, None] + gaussian(1, *heard.shape) * 6e-4
    errors = {}
    for estimate in ("smoothed", "raw"):
        (p,) = wiglan.decode(heard, 20e6, estimate=estimate)
        wanted = np.fft.fft(taps, 64, axis=0)[p.subcarriers, :, None]
        errors[estimate] = np.linalg.norm(fitted(p.channel, wanted, p.subcarriers) - wanted) / np.linalg.norm(wanted)
    assert errors["smoothed"] < 0.8 * errors["raw"] < 0.03
    assert (p.start, p.cfo_hz, p.spacing_hz) == (pytest.approx(1000, abs=3), pytest.approx(40e3, abs=100), 312.5e3)
    assert p.level_dbfs == pytest.approx(10 * np.log10(np.mean(np.abs(clean[:, 0]) ** 2)), abs=0.5)
    assert p.snr_db == pytest.approx(10 * np.log10(np.mean(np.abs(clean) ** 2) / 6e-4 ** 2), abs=1.5)


def test_every_channel_of_a_wide_array_is_searched():
    a, b = (wiglan.encode(text * 50, "11n", oversample=4) for text in (b"a", b"b"))
    both = np.pad(a * tone(-0.25, len(a)) + b * tone(0.25, len(b)), 20000)
    packets = wiglan.decode(wiglan.Recording(both, rate=80e6, freq_mhz=5200))
    assert sorted((p.freq_mhz, p.offset_hz, p.payload[:1], p.fcs_ok) for p in packets) == [
        (5180, -20e6, b"a", True), (5220, 20e6, b"b", True)]
    assert [p.payload[:1] for p in wiglan.decode(both, 80e6, offset=20e6, width=20)] == [b"b"]


def test_what_is_guessed_or_skipped_is_a_warning_from_the_callers_line():
    with pytest.warns(wiglan.RecordingWarning, match="40e6") as caught:
        assert wiglan.decode(wiglan.encode(PAYLOAD, "11n", width=40))[0].fcs_ok
    assert caught[0].filename == __file__
    with pytest.warns(wiglan.RecordingWarning, match="skipped 11n MCS 8 .*streams"):
        assert wiglan.decode(wiglan.encode(PAYLOAD, "11n", mcs=8).sum(axis=1), 20e6) == []


def test_a_damaged_packet_is_given_without_addresses():
    samples = wiglan.encode(b"\x08" + PAYLOAD, bitrate=54)
    samples[700:780] *= np.exp(1j * np.arange(80) ** 2)
    (p,) = wiglan.decode(samples, 20e6)
    assert (p.fcs_ok, len(p.payload), p.transmitter, p.frame) == (False, 205, None, None)


def test_options_that_change_no_result():
    samples = wiglan.encode([bytes([n]) * 900 for n in range(250)], bitrate=54)
    packets = wiglan.decode(samples, 20e6)
    assert [p.payload[0] for p in packets] == list(range(250))
    assert summary(wiglan.decode(samples, np.float32(20e6), threads=2)) == summary(packets)
    assert summary(wiglan.decode(samples, 20_000_000, count=3)) == summary(packets[:3])
    assert summary(wiglan.decode(samples.imag + 1j * samples.real, 20e6, swap_iq=True)) == summary(packets)
    copies = pickle.loads(pickle.dumps(packets))
    assert summary(copies) == summary(packets) and np.array_equal(copies[-1].channel, packets[-1].channel)


def test_any_layout_of_complex_numbers_is_read_exactly():
    samples = wiglan.encode(PAYLOAD, "11n", mcs=9)
    unaligned = np.frombuffer(b"\0" + samples.tobytes(), np.complex64, offset=1).reshape(samples.shape)
    wanted = summary(wiglan.decode(samples, 20e6))
    assert len(wanted) == 1
    for same in (samples.astype(complex), samples.astype(">c8"), samples.astype(np.clongdouble), unaligned,
                 np.asfortranarray(samples), np.repeat(samples, 2, axis=0)[::2], samples[::-1].copy()[::-1],
                 samples.tolist()):
        assert summary(wiglan.decode(same, 20e6)) == wanted
    for empty in ([], samples[:0], samples[:1, 0]):
        assert wiglan.decode(empty, 20e6) == []


GOOD = np.ones(300_000, np.complex64)


def spoilt(value):
    return np.where(np.arange(len(GOOD)) == 299_999, value, GOOD.astype(complex))


@pytest.mark.parametrize("error, text, samples, options", [
    (TypeError, "complex", GOOD.real, {}),
    (TypeError, "int16", np.ones((100, 2), np.int16), {}),
    (TypeError, "bytes", GOOD.tobytes(), {}),
    (TypeError, "NoneType", None, {}),
    (TypeError, "masked", np.ma.array(GOOD), {}),
    (ValueError, "transpose", GOOD.reshape(2, -1), {}),
    (ValueError, "shape", GOOD.reshape(-1, 5), {}),
    (ValueError, "shape", GOOD.reshape(-1, 2, 2), {}),
    (ValueError, "shape", 1j, {}),
    (ValueError, "sample 299999 is not finite", spoilt(np.nan), {}),
    (ValueError, "sample 299999", spoilt(1e300), dict(rate=25e6, width=20)),
    (ValueError, "sample 299999", spoilt(1e13j), {}),
    (wiglan.Error, "rate is '20'", GOOD, dict(rate=20)),
    (wiglan.Error, "rate is 'nan'", GOOD, dict(rate=np.nan)),
    (wiglan.Error, "too slow", GOOD, dict(rate=1e6)),
    (wiglan.Error, "MHz", GOOD, dict(freq_mhz=5.2e9)),
    (wiglan.Error, "11ax", GOOD, dict(waveform="11z")),
    (wiglan.Error, "160", GOOD, dict(width=30)),
    (TypeError, "rate", GOOD, dict(rate=[20e6])),
    (TypeError, "True or False", GOOD, dict(swap_iq="no")),
    (TypeError, "only for files", GOOD, dict(channels=2)),
    (ValueError, "threads=1", GOOD, dict(points=True, threads=2)),
    (wiglan.Error, "nowhere.cf32: No such file", "nowhere.cf32", {}),
    (ValueError, "5 files", ["a.cf32"] * 5, {}),
], ids=lambda value: value if isinstance(value, str) else "")
def test_bad_input_names_its_fault(error, text, samples, options):
    with pytest.raises(error, match=text):
        wiglan.decode(samples, **{"rate": 20e6, **options})


def test_clipping_is_told_once_however_the_samples_come(tmp_path):
    clean = wiglan.channel.add_noise(wiglan.encode([PAYLOAD] * 20), noise_power=1e-5, seed=1)
    limit = 1.5 * clean.real.std()
    clipped = np.clip(clean.view(np.float32), -limit, limit).view(np.complex64)

    def from_file(samples):
        samples.tofile(tmp_path / "a.cf32")
        return wiglan.decode(tmp_path / "a.cf32", 20e6)

    def from_stream(samples):
        with wiglan.Receiver(20e6) as receiver:
            return receiver.feed(samples[:999]) + receiver.feed(samples[999:]) + receiver.finish()

    places = np.sum(abs(clipped.view(np.float32)) >= np.float32(0.99) * limit)
    for decode in (from_file, from_stream, lambda samples: wiglan.decode(samples, 20e6)):
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always")
            assert len(decode(clean)) == 20 and not told
            assert len(decode(clipped)) == 20
        (warning,) = told
        assert warning.category is wiglan.RecordingWarning and f"{limit:.3g} in {places} places" in str(warning.message)


@pytest.mark.parametrize("options", [dict(waveform="11n", mcs=7, fec="ldpc"), dict(waveform="wiglan", code="ldpc-1/2")],
                         ids=["11n", "wiglan"])
def test_the_programs_stages_have_the_bits_of_ldpc_once(options, run, tmp_path):
    wiglan.encode(PAYLOAD, scrambler=127, **options).tofile(tmp_path / "a.cf32")
    run("wiglan-iq", "decode", tmp_path / "a.cf32", "--waveform", options["waveform"], "--channels", 1, "--stages",
        tmp_path / "stages")
    bits = np.load(tmp_path / "stages/000001-bits.npy")
    # The scrambler's x^7 + x^4 + 1 cancels its own sequence, whatever its state.
    found, sent = (b[7:] ^ b[3:-4] ^ b[:-7] for b in
                   (bits, np.unpackbits(np.frombuffer(PAYLOAD, np.uint8), bitorder="little")))
    assert [found.tobytes().count(part.tobytes()) for part in (sent[:200], sent[-200:])] == [1, 1]
