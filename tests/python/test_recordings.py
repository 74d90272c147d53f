# SPDX-License-Identifier: GPL-2.0
"""read() and write(), against NumPy, SciPy and the standard library."""
import gzip
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta, timezone

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.io.wavfile
from signals import gaussian

import wiglan

SAMPLES = (0.2 * gaussian(1, 5000, 2)).astype(np.complex64)
NOON = datetime(2024, 5, 6, 12, 0, 0, 250000, timezone.utc)


def paired(values):
    return np.asarray(values, float).reshape(len(SAMPLES), 2, 2) @ [1, 1j]


def mat73(path):
    with h5py.File(path) as file:
        return (file["samples"]["real"] + 1j * file["samples"]["imag"]).T


@pytest.mark.parametrize("name, format, load, error, rate", [
    ("a.cf32", None, lambda path: paired(np.fromfile(path, "<f4")), 0, None),
    ("a.cf64", None, lambda path: paired(np.fromfile(path, "<f8")), 0, None),
    ("a.cs16", None, lambda path: paired(np.fromfile(path, "<i2")) / 32768, 2**-15, None),
    ("a.cs8", None, lambda path: paired(np.fromfile(path, "i1")) / 128, 2**-7, None),
    ("a.bin", "cu8", lambda path: paired(np.fromfile(path, "u1") - 127.5) / 128, 2**-7, None),
    ("a.npy", None, np.load, 0, None),
    ("a.csv", None, lambda path: paired(np.loadtxt(path, delimiter=",")), 1e-9, None),
    ("a.sigmf-data", None, lambda path: paired(np.fromfile(path, "<f4")), 0, 25e6),
    ("a.wav", None, lambda path: paired(scipy.io.wavfile.read(path)[1]), 0, 25e6),
    ("a.mat", None, lambda path: scipy.io.loadmat(path)["samples"], 0, 25e6),
    ("b.mat", "mat73", mat73, 0, 25e6),
], ids=lambda value: value if isinstance(value, str) else "")
@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
def test_each_format_as_others_read_it(name, format, load, error, rate, tmp_path):
    wiglan.write(tmp_path / name, SAMPLES, 25e6, format=format)
    theirs = load(tmp_path / name)
    assert np.abs(theirs - SAMPLES).max() <= error
    options = dict(format=format, channels=2, columns="all" if name == "a.csv" else None)
    ours = wiglan.read(tmp_path / name, **options)
    assert np.array_equal(ours.samples, theirs.astype(np.complex64)) and ours.rate == rate
    assert np.array_equal(wiglan.read(tmp_path / name, start=4100, count=9, **options).samples, ours.samples[4100:4109])


def test_sigmf_keeps_the_rate_the_carrier_and_the_time(tmp_path):
    path = tmp_path / "a.sigmf-meta"
    wiglan.write(path, SAMPLES[:, 0], 1e6, freq_mhz=2412, time=NOON.astimezone(timezone(timedelta(hours=2))))
    meta = json.loads(path.read_text())
    assert meta["global"]["core:sample_rate"] == 1e6 and meta["captures"] == [
        {"core:sample_start": 0, "core:frequency": 2412e6, "core:datetime": "2024-05-06T12:00:00.250000Z"}]
    part = wiglan.read(path, start=4200, count=100)
    assert np.array_equal(part.samples, SAMPLES[4200:4300, 0])
    assert (part.rate, part.freq_mhz, part.time) == (1e6, 2412, NOON + timedelta(microseconds=4200))
    wiglan.write(path, part, freq_mhz=5180, overwrite=True)
    again = wiglan.read(path)
    assert (len(again.samples), again.rate, again.freq_mhz, again.time) == (100, 1e6, 5180, part.time)
    assert [len(wiglan.read(path, start=start).samples) for start in (90, 100, 10**9)] == [10, 0, 0]

    meta["captures"].append({"core:sample_start": 50, "core:frequency": 2437e6})
    path.write_text(json.dumps(meta))
    assert wiglan.read(path, start=50).freq_mhz == 2437
    with pytest.warns(wiglan.RecordingWarning, match="carrier changes"):
        wiglan.read(path)


def test_other_peoples_files(tmp_path):
    long = np.tile(SAMPLES[:, 0], 300)
    long[7] = np.nan
    (tmp_path / "a.cf32.gz").write_bytes(gzip.compress(long.tobytes(), 0))
    assert wiglan.read(tmp_path / "a.cf32.gz").samples.tobytes() == long.tobytes()
    np.save(tmp_path / "planes.npy", np.asfortranarray(SAMPLES))
    assert np.array_equal(wiglan.read(tmp_path / "planes.npy", start=4500).samples, SAMPLES[4500:])
    np.savez(tmp_path / "a.npz", first=SAMPLES[:, 0].astype(">c16"), second=SAMPLES[:, 1])
    assert np.array_equal(wiglan.read(tmp_path / "a.npz", select="second").samples, SAMPLES[:, 1])
    assert np.array_equal(wiglan.read([f"{tmp_path}/a.npz:first", f"{tmp_path}/a.npz:second"]).samples, SAMPLES)

    (tmp_path / "cut.cf32").write_bytes(SAMPLES.tobytes()[:-3])
    for function in (wiglan.read, wiglan.decode):
        with pytest.warns(wiglan.RecordingWarning, match="5 bytes into a sample"):
            function(tmp_path / "cut.cf32")


def test_an_instruments_file_decodes(data):
    recording = wiglan.read(data / "iq-instruments/11AC_MCS8_40M.tdms")
    assert recording.rate == 80e6
    assert {(p.mode.waveform, p.mode.mcs, p.mode.width_mhz) for p in wiglan.decode(recording)} == {("11ac", 8, 40)}


def test_what_cannot_be_written_leaves_no_file(tmp_path):
    for error, text, name, samples, options in [
        (wiglan.Error, "clipped", "a.cs16", SAMPLES * 100, {}),
        (wiglan.Error, "rate", "a.wav", SAMPLES, {}),
        (ValueError, "rate", "a.wav", SAMPLES, dict(rate=20)),
        (ValueError, "freq_mhz", "a.mat", SAMPLES, dict(rate=20e6, freq_mhz=2.4e9)),
        (TypeError, "time zone", "a.sigmf-meta", SAMPLES, dict(rate=20e6, time=datetime(2024, 1, 1))),
        (wiglan.Error, "format", "a.what", SAMPLES, {}),
        (wiglan.Error, "not written", "a.tdms", SAMPLES, {}),
        (wiglan.Error, "No such", "nowhere/a.npy", SAMPLES, {}),
        (ValueError, "null", "a.npy\0.cf32", SAMPLES, {}),
        (ValueError, "transpose", "a.npy", SAMPLES.T, {}),
        (TypeError, "complex", "a.npy", SAMPLES.real, {}),
    ]:
        with pytest.raises(error, match=text):
            wiglan.write(f"{tmp_path}/{name}", samples, **options)
    assert not list(tmp_path.iterdir())


def test_a_file_is_replaced_only_if_that_is_allowed_whatever_other_threads_do(tmp_path):
    def write(number):
        try:
            wiglan.write(tmp_path / "a.npy", SAMPLES, overwrite=number % 2)
        except wiglan.Error as error:
            return "exists" in str(error)

    wiglan.write(tmp_path / "a.npy", SAMPLES[:1])
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(write, range(20))) == [True, None] * 10
    assert np.array_equal(np.load(tmp_path / "a.npy"), SAMPLES)
