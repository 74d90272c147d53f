# SPDX-License-Identifier: GPL-2.0
"""The streaming receiver, and how decoding lives with threads, interrupts and memory."""
import copy
import ctypes
import gc
import itertools
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from signals import gaussian, tone

import wiglan

PAYLOADS = [bytes([n]) * (20 + 90 * n) for n in range(24)]


def summary(packets):
    return [(p.number, p.start, p.fcs_ok, p.payload, p.snr_db, p.channel.tobytes()) for p in packets]


def stream(samples, sizes, **options):
    receiver, packets, at = wiglan.Receiver(**options), [], 0
    for size in itertools.cycle(sizes):
        if at >= len(samples):
            return packets + receiver.finish(), len(packets), receiver.stats
        chunk = samples[at:at + size].copy()
        packets += receiver.feed(chunk)
        chunk[...] = np.nan
        at += size


@pytest.mark.parametrize("sent, options", [
    (dict(bitrate=12), dict(rate=20e6)),
    (dict(waveform="11n", mcs=9, oversample=2), dict(rate=40e6, antennas=2)),
    (dict(bitrate=24, oversample=3), dict(rate=60e6, offset=15e6, width=20)),
    (dict(waveform="11b", bitrate=11), dict(rate=11e6)),
    (dict(waveform="wiglan", prefix=16), dict(waveform="wiglan", prefix=16)),
    (dict(waveform="jsps"), dict(waveform="jsps")),
], ids=str)
def test_the_packets_do_not_depend_on_the_chunks(sent, options):
    samples = wiglan.encode(PAYLOADS, **sent)
    samples = (samples.T * tone(options.get("offset", 0) / options.get("rate", 1), len(samples))).T
    samples = (samples + 0.004 * gaussian(1, *samples.shape)).astype(np.complex64)
    whole, early, stats = stream(samples, [len(samples)], **options)
    assert [p.without_fcs for p in whole] == PAYLOADS and early > 8 and stats["packets_ok"] == len(PAYLOADS)
    for sizes in ([1, 0, 2, 977], [32768], [32767, 70001]):
        assert summary(stream(samples, sizes, **options)[0]) == summary(whole)
    at_once = wiglan.decode(samples, **{name: value for name, value in options.items() if name != "antennas"})
    assert [(p.start, p.payload) for p in at_once] == [(p.start, p.payload) for p in whole]


def test_a_refused_chunk_costs_nothing_and_a_closed_receiver_says_so():
    samples = wiglan.encode(PAYLOADS[3])
    with wiglan.Receiver(20e6) as receiver:
        receiver.feed(samples[:500])
        for bad in (samples.real, samples * np.nan, np.stack([samples, samples], axis=1), "file.cf32"):
            with pytest.raises((TypeError, ValueError)):
                receiver.feed(bad)
        with pytest.raises(TypeError, match="cannot"):
            copy.deepcopy(receiver)
        receiver.feed(samples[500:])
        assert [p.without_fcs for p in receiver.finish()] == [PAYLOADS[3]]
    for call in (receiver.finish, lambda: receiver.feed(samples)):
        with pytest.raises(ValueError, match="closed"):
            call()
    receiver.close()
    assert wiglan.Receiver().finish() == []


def test_threads_take_turns_at_one_receiver_and_may_close_it():
    samples, receiver = np.pad(wiglan.encode(PAYLOADS[:6], bitrate=54), 500), wiglan.Receiver(20e6)
    with ThreadPoolExecutor(4) as pool:
        packets = sum(pool.map(receiver.feed, [samples] * 100), []) + receiver.finish()
        assert sorted(p.number for p in packets if p.fcs_ok) == list(range(1, 601))
        alone = summary(wiglan.decode(samples, 20e6))
        assert all(summary(found) == alone for found in pool.map(wiglan.decode, [samples] * 12))

        receiver = wiglan.Receiver(20e6)
        jobs = [pool.submit(receiver.close) if n == 20 else pool.submit(receiver.feed, samples) for n in range(200)]
        assert {str(job.exception()) for job in jobs} == {"None", "it has been closed"}


def test_other_threads_run_while_it_decodes():
    """With this interval a thread gets its turn only when another lets go of the GIL."""
    samples, ticks, stop = np.tile(wiglan.encode(PAYLOADS), 30), [], threading.Event()

    def tick():
        while not stop.wait(1e-4):
            ticks.append(None)

    interval, thread = sys.getswitchinterval(), threading.Thread(target=tick)
    sys.setswitchinterval(1000)
    try:
        thread.start()
        before = len(ticks)
        wiglan.decode(samples, 20e6)
        assert len(ticks) > before
    finally:
        stop.set()
        sys.setswitchinterval(interval)
        thread.join()


def test_ctrl_c_ends_a_decode_that_would_not_end():
    script = """if True:
        import signal, sys, threading, wiglan
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(0.2, print, ["started"], dict(flush=True)).start()
        try:
            wiglan.decode("/dev/zero", 20e6, format="cs16")
        except KeyboardInterrupt:
            sys.exit(7)"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == 7
        finally:
            child.kill()


def test_nothing_leaks(tmp_path):
    class Usage(ctypes.Structure):
        _fields_ = [(name, ctypes.c_size_t) for name in "arena a b c mapped d e used f g".split()]

    def in_use():
        gc.collect()
        usage = libc.mallinfo2()
        return np.array([usage.used + usage.mapped, len(os.listdir("/proc/self/fd")), len(gc.get_objects())])

    def work():
        samples = wiglan.encode(PAYLOADS[1], bitrate=54, oversample=2)
        wiglan.write(tmp_path / "a.sigmf-meta", samples, 40e6, overwrite=True)
        wiglan.read(tmp_path / "a.sigmf-meta")
        wiglan.decode(tmp_path / "a.sigmf-meta", width=20, points=True, decoder=wiglan.stages.Decoder())[0].points
        wiglan.Receiver(20e6, estimator=wiglan.stages.Estimator()).feed(samples)
        for bad in (lambda: wiglan.decode(samples * np.nan, 20e6), lambda: wiglan.decode(samples, 1e6),
                    lambda: wiglan.read(tmp_path / "a.sigmf-meta", channels=2), lambda: wiglan.encode(bytes(5000))):
            with pytest.raises((ValueError, wiglan.Error)):
                bad()

    libc = ctypes.CDLL(None)
    libc.mallinfo2.restype = Usage
    for _ in range(3):
        work()
    before = in_use()
    for _ in range(20):
        work()
    assert (in_use() - before < [40_000, 1, 20]).all()
