# SPDX-License-Identifier: GPL-2.0
"""What holds for every call of the models: bad arguments, layouts, threads, leaks, and the manual."""
import ctypes
import dataclasses
import gc
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from signals import band_limited, gaussian, random_bits

from wiglan import Error, codes, detection, loading, mapping, peaks
from wiglan.channel import Channel, add_noise, path_loss_db
from wiglan.frontend import Amplifier, FrontEnd
from wiglan.predistortion import Calibration, GainCurve, MemoryPolynomial

SAMPLES = 0.15 * band_limited(1, 1200, 2, edge=0.12)
ROW = SAMPLES[:, 0]
POINTS = mapping.modulate(random_bits(1, 2, 256), "16qam")
SNR_DB = np.linspace(0, 30, 24).reshape(2, 12)

LINK = Channel("tgn-d", rate=20e6, tx=2, rx=3, seed=1)
RADIO = FrontEnd(rate=20e6, antennas=2, seed=1, amplifier="rapp", phase_noise=1, rx_isolation=20, tx_isolation=20,
                 rx_crosstalk_delay=100)
CURVE = GainCurve(ROW, np.tanh(ROW))

CALLS = {
    "Channel": (lambda **keys: Channel(**keys)(SAMPLES, snr_db=9),
                dict(name="office", rate=20e6, tx=2, rx=2, seed=1, delay_spread_ns=80)),
    "Channel()": (LINK, dict(samples=SAMPLES, noise_power=0, cfo_hz=1e4, clock_ppm=5, delay_samples=1.5, time_s=2)),
    "response": (LINK.response, dict(freq_hz=SNR_DB, time_s=np.array([0, 0.5]))),
    "add_noise": (add_noise, dict(samples=SAMPLES, snr_db=3, seed=1)),
    "path_loss_db": (path_loss_db, dict(distance_m=5, freq_hz=1e9, exponent=2)),
    "Amplifier": (lambda samples, **keys: Amplifier(**keys)(samples), dict(samples=SAMPLES, model="rapp", am_pm=3)),
    "FrontEnd": (lambda **keys: FrontEnd(**keys).receive(SAMPLES, noise_dbfs=-40),
                 dict(rate=20e6, antennas=2, txpower_dbm=10, seed=1, rx_dc=-40)),
    "transmit": (RADIO.transmit, dict(samples=SAMPLES, oversampling=2, time_s=1)),
    "receive": (RADIO.receive, dict(samples=SAMPLES, time_s=1)),
    "encode": (codes.encode, dict(bits=random_bits(1, 3, 300), code="ldpc-1/2", word_bits=648)),
    "decode": (codes.decode, dict(llrs=gaussian(1, 3, 100).real, code="conv-1/2")),
    "modulate": (mapping.modulate, dict(bits=random_bits(1, 3, 12), modulation=np.array([2, 4]))),
    "constellation": (mapping.constellation, dict(modulation=3)),
    "decide": (mapping.decide, dict(points=POINTS, modulation=4)),
    "demap": (mapping.demap, dict(points=POINTS, modulation=4, noise_power=np.ones((2, 64)))),
    "wrap": (mapping.wrap, dict(points=3 * POINTS, modulation=4)),
    "detect": (detection.detect, dict(received=gaussian(1, 5, 2), channel=gaussian(2, 5, 2, 2), modulation=2,
                                      detector="vblast", noise_covariance=np.eye(2))),
    "water_fill": (loading.water_fill, dict(snr_db=SNR_DB, gap_db=3, budget=9)),
    "chow": (loading.chow, dict(snr_db=SNR_DB, code="ldpc-1/2", budget=9, most_bits=8)),
    "levin_campello": (loading.levin_campello, dict(snr_db=SNR_DB, gap_db=3, total_bits=30, most_bits=8)),
    "threshold": (loading.threshold, dict(snr_db=SNR_DB, modulation=4, gap_db=3, budget=9)),
    "reduce": (peaks.reduce, dict(points=POINTS, modulation=4, method="synthesis", search=2, rounds=3, seed=1)),
    "efficiency": (peaks.efficiency, dict(samples=SAMPLES, amplifier_class="class-b", saturation=1)),
    "outphase": (peaks.outphase, dict(samples=SAMPLES, amplitude=1)),
    "GainCurve": (lambda **keys: GainCurve(**keys).inverse().gains, dict(sent=ROW, heard=np.tanh(ROW))),
    "GainCurve()": (CURVE, dict(samples=SAMPLES)),
    "MemoryPolynomial": (lambda samples, **keys: MemoryPolynomial(**keys)(samples),
                         dict(samples=ROW, sent=ROW, heard=np.tanh(ROW), most_terms=30)),
}
each_call = pytest.mark.parametrize("name", CALLS)


def flattened(result):
    parts = dataclasses.astuple(result) if dataclasses.is_dataclass(result) else [result]
    return np.concatenate([np.ravel(part) for part in parts])


def outcome(name, **changes):
    function, arguments = CALLS[name]
    return flattened(function(**{**arguments, **changes}))


def arrays_of(name):
    return [(key, value) for key, value in CALLS[name][1].items() if isinstance(value, np.ndarray)]


@each_call
def test_nonsense_is_refused_in_silence(name, capfd):
    for key, usual in CALLS[name][1].items():
        nonsense = [np.nan, "nonsense", "a\0b", b"1", object(), {}, [None], 10**400]
        if isinstance(usual, np.ndarray):
            holed = usual.astype(np.result_type(usual, float))
            holed.flat[-1] = np.nan
            nonsense += [holed, np.ma.masked_array(usual), usual.astype(str),
                         usual.real if np.iscomplexobj(usual) else usual + 1j]
        for value in nonsense:
            with pytest.raises((TypeError, ValueError, Error)):
                outcome(name, **{key: value})
                print(f"{key}={value!r} was taken")
    assert capfd.readouterr() == ("", "")


@each_call
@pytest.mark.filterwarnings("error")
def test_odd_sizes_and_extremes_are_refused_or_give_numbers(name):
    for key, usual in CALLS[name][1].items():
        odd = [None, 0, -1, 1, 3, 1e-30, 1e30, 2**63, np.inf, [], True]
        if isinstance(usual, np.ndarray):
            odd += [usual[:0], usual[..., :0], usual[:1], usual[..., :1], usual.T, usual[None], usual.flat[0],
                    usual.ravel(), 0 * usual, 1e-30 * usual, 1e11 * usual, 1e30 * usual]
        for value in odd:
            try:
                found = outcome(name, **{key: value})
            except (TypeError, ValueError, Error):
                continue
            assert np.isfinite(found[:-1] if hasattr(loading, name) else found).all(), (key, value)


@each_call
def test_the_layout_of_an_array_does_not_matter_and_it_is_left_alone(name):
    wanted = outcome(name)
    for key, usual in arrays_of(name):
        narrow = usual.astype({"c": np.complex64, "f": np.float32, "i": np.uint8}[usual.dtype.kind], order="C")
        kept = narrow.copy()
        for value in (np.asfortranarray(usual), np.repeat(usual, 2, -1)[..., ::2], usual.tolist(),
                      usual.astype(usual.dtype.newbyteorder()), narrow):
            assert np.allclose(outcome(name, **{key: value}), wanted, rtol=1e-5, atol=0), key
        assert np.array_equal(narrow, kept)


def test_threads_may_share_objects():
    wanted = {name: outcome(name) for name in CALLS}
    names = [name for name in CALLS for _ in range(8)]
    with ThreadPoolExecutor(8) as pool:
        assert all(np.array_equal(found, wanted[name]) for name, found in zip(names, pool.map(outcome, names)))


def heap_bytes():
    class Usage(ctypes.Structure):
        _fields_ = [("sizes", ctypes.c_size_t * 10)]

    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Usage
    sizes = mallinfo().sizes
    return sizes[4] + sizes[7]


def test_nothing_leaks():
    def use_everything():
        for name in CALLS:
            outcome(name)
        Calibration(RADIO, parts="iq", oversampling=1)(SAMPLES)
        for fail in (lambda: Channel("measured", rate=1e6), lambda: FrontEnd(rate=1e6, amplifier="table"),
                     lambda: Amplifier("table"), lambda: MemoryPolynomial(0 * ROW, ROW)):
            pytest.raises(Error, fail)

    growth = []
    for _ in range(12):
        before = heap_bytes()
        use_everything()
        growth.append(heap_bytes() - before)
    assert np.median(growth) < 1000


def test_the_manuals_examples_print_what_they_say(top, capsys):
    scope = {}
    examples = re.findall(r"```python\n(.*?)```", (top / "Documentation/python-models.md").read_text(), re.DOTALL)
    assert len(examples) > 5
    for example in examples:
        exec(example, scope)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", example)
