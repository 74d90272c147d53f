# SPDX-License-Identifier: GPL-2.0
"""encode(), against the program and the standard's example."""
import zlib

import numpy as np
import pytest

import wiglan

PAYLOAD = bytes(range(200))
MODES = [
    dict(waveform="11a"),
    dict(waveform="11a", bitrate=54, width=40, scrambler=5, oversample=3),
    dict(waveform="11b", bitrate=5.5, preamble="short"),
    dict(waveform="11b", oversample=4, gap=10),
    dict(waveform="11n", mcs=15, guard="short", fec="ldpc", aggregate=2),
    dict(waveform="11n", mcs=3, streams=3, ppdu="greenfield"),
    dict(waveform="11n", mcs=9, mimo="stbc", antennas=3, width=40),
    dict(waveform="11ac", mcs=9, width=80, antennas=2, oversample=2),
    dict(waveform="11ac", mcs=4, mimo="stbc", antennas=4),
    dict(waveform="11ax", mcs=11, guard=1.6, ltf="2x", color=9),
    dict(waveform="11ax", mcs=1, width=40, dcm=True, guard="3.2"),
    dict(waveform="11ax", ppdu="extended-range-106"),
    dict(waveform="wiglan"),
    dict(waveform="wiglan", streams=3, modulation="256qam", code="ldpc-5/6", aggregate=3, window=8),
    dict(waveform="wiglan", mimo="stbc", bins=256, prefix=32, modulation="bpsk", code="rs-239"),
    dict(waveform="wiglan", antennas=2, papr="clip"),
    dict(waveform="jsps", modulation="16qam", selection="distortion"),
    dict(waveform="jsps", pilots="uniform", selection="none"),
]


@pytest.mark.parametrize("mode", MODES, ids=lambda mode: "-".join(map(str, mode.values())))
def test_the_samples_are_the_programs_and_decode(mode, run, tmp_path):
    (tmp_path / "payload").write_bytes(PAYLOAD)
    run("wiglan-iq", "encode", "--payload", tmp_path / "payload", "--count", 3, "-o", tmp_path / "out.sigmf-meta",
        *(f"--{name}" if value is True else f"--{name}={value}" for name, value in mode.items()))
    made = wiglan.read(tmp_path / "out.sigmf-meta")
    samples = wiglan.encode([PAYLOAD] * 3, **mode)
    assert samples.dtype == np.complex64 and np.array_equal(samples, made.samples)

    shared = {name: mode[name] for name in ("waveform", "bins", "prefix", "pilots") if name in mode}
    packets = wiglan.decode(samples, made.rate, **shared)
    assert [p.payload for p in packets] == [PAYLOAD + zlib.crc32(PAYLOAD).to_bytes(4, "little")] * 3
    assert all(p.fcs_ok and p.without_fcs == PAYLOAD and p.mode.waveform == mode["waveform"] for p in packets)


def test_the_standards_example(data):
    psdu = (data / "annex-l-2012/psdu.bin").read_bytes()
    printed = np.fromfile(data / "annex-l-2012/packet.cf32", np.complex64)
    ours = wiglan.encode(psdu[:-4], bitrate=36, scrambler=0b1011101)
    assert np.abs(ours * np.linalg.norm(printed) / np.linalg.norm(ours) - printed).max() < 2e-3


def test_bytes_of_every_kind_are_the_same_packet():
    row = np.frombuffer(PAYLOAD, np.uint8)
    for same in (bytearray(PAYLOAD), memoryview(PAYLOAD), row, np.repeat(row, 2)[::2], [PAYLOAD], (row,)):
        assert np.array_equal(wiglan.encode(same), wiglan.encode(PAYLOAD))


@pytest.mark.parametrize("payload", ["text", 5, None, [1, 2, 3], ["text"], np.arange(8), np.zeros((2, 8), np.uint8),
                                     np.ones(8, bool), np.ones(8, np.uint16), [[b"nested"]]], ids=repr)
def test_other_payloads_are_refused(payload):
    with pytest.raises(TypeError, match="payload must be bytes"):
        wiglan.encode(payload)


@pytest.mark.parametrize("error, text, payload, options", [
    (ValueError, "empty", [], {}),
    (wiglan.Error, "4091", bytes(5000), {}),
    (wiglan.Error, "7", PAYLOAD, dict(bitrate=7)),
    (wiglan.Error, "5.5", PAYLOAD, dict(bitrate=5.5)),
    (wiglan.Error, "1 to 54", PAYLOAD, dict(bitrate=54e6)),
    (wiglan.Error, "11ax", PAYLOAD, dict(waveform="11z")),
    (wiglan.Error, "mcs does not apply", PAYLOAD, dict(mcs=1)),
    (wiglan.Error, "dcm does not apply", PAYLOAD, dict(dcm=True)),
    (TypeError, "True or False", PAYLOAD, dict(waveform="11ax", dcm="off")),
    (wiglan.Error, "160", PAYLOAD, dict(width=30)),
    (wiglan.Error, "whole number", PAYLOAD, dict(waveform="11n", mcs=1.5)),
    (TypeError, "mcs must be a number", PAYLOAD, dict(waveform="11n", mcs=[1])),
    (wiglan.Error, "2 streams, not 3", PAYLOAD, dict(waveform="11n", mcs=9, streams=3)),
    (wiglan.Error, "", PAYLOAD, dict(waveform="11n", mcs=9, antennas=1)),
    (wiglan.Error, "gap", PAYLOAD, dict(gap=-1)),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_request_names_its_fault(error, text, payload, options):
    with pytest.raises(error, match=text or None):
        wiglan.encode(payload, **options)
