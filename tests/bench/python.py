#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Decoding from Python, as a share of the speed of wiglan-iq decode on the same samples.

Both are in CPU time, as the least of several turns that alternate. Python has an array in memory, and
reads each packet's payload and FCS flag. The program maps a file, and is timed twice: listing the packets
to /dev/null, and only counting them. Its time on an empty file is taken off.
"""
import json
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import wiglan

PROGRAM = Path(os.environ.get("WIGLAN_BUILD", "build"), "bin", "wiglan-iq")
SAMPLES = 6_000_000
TURNS = 7
CASES: list[tuple[str, float, int, dict[str, Any]]] = [
    ("802.11a, 54 Mb/s, 1500 bytes", 20e6, 1500, dict(bitrate=54)),
    ("802.11a, 24 Mb/s, 14 bytes", 20e6, 10, dict(bitrate=24, gap=320)),
    ("802.11a, 6 Mb/s, 1% of the air", 20e6, 300, dict(gap=850_000)),
    ("802.11b, 11 Mb/s, 1500 bytes", 11e6, 1500, dict(waveform="11b", bitrate=11)),
    ("802.11ax, 80 MHz, MCS 9", 80e6, 4000, dict(waveform="11ax", width=80, mcs=9)),
    ("wiglan, 4x4, 100 bytes, 200 a burst", 150e6, 100,
     dict(waveform="wiglan", streams=4, modulation="64qam", code="ldpc-3/4", aggregate=200)),
]


def make_samples(length: int, mode: dict[str, Any]) -> Any:
    rng = np.random.default_rng(1)
    bursts = wiglan.encode([rng.bytes(length) for _ in range(2 * mode.get("aggregate", 1))], **mode)
    bursts = np.concatenate([bursts, np.zeros((mode.get("gap", 400), *bursts.shape[1:]), np.complex64)])
    samples = np.concatenate([bursts] * (SAMPLES // bursts.size))
    parts = samples.view(np.float32)
    parts += 1e-3 * rng.standard_normal(parts.shape, np.float32)
    return samples


def time_program(*arguments: object) -> float:
    def spent() -> float:
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))

    before = spent()
    subprocess.run([str(word) for word in (PROGRAM, "decode", *arguments)], stdout=subprocess.DEVNULL,
                   stderr=subprocess.DEVNULL, check=True)
    return spent() - before


def time_python(samples: Any, rate: float, waveform: str, wanted: int) -> float:
    before = time.process_time()
    intact = len([packet.payload for packet in wiglan.decode(samples, rate, waveform=waveform) if packet.fcs_ok])
    spent = time.process_time() - before
    if intact != wanted or not intact:
        raise SystemExit(f"Python found {intact} packets, and the program {wanted}")
    return spent


def compare(folder: Path, name: str, rate: float, length: int, mode: dict[str, Any]) -> None:
    samples, waveform, file, empty = make_samples(length, mode), mode.get("waveform", "11a"), folder / "a", folder / "b"
    samples.tofile(file)
    empty.touch()
    options = [f"--rate={rate}", f"--waveform={waveform}", f"--channels={samples[0].size}", "--format=cf32"]
    packets = json.loads(subprocess.check_output([PROGRAM, "decode", file, "--summary", *options]))["packets_ok"]
    python, listing, counting, start = np.min([
        [time_python(samples, rate, waveform, packets), time_program(file, *options),
         time_program(file, "--summary", *options), time_program(empty, *options)] for _ in range(TURNS)], axis=0)
    print(f"{name:38} {packets:8} {len(samples) / python / 1e6:8.1f} {(listing - start) / python:11.0%} "
          f"{(counting - start) / python:12.0%}", flush=True)


if __name__ == "__main__":
    print(f"\n{'Decoding from Python':38} {'packets':>8} {'MS/s':>8} {'of listing':>11} {'of counting':>12}")
    with tempfile.TemporaryDirectory() as temporary:
        for case in CASES:
            compare(Path(temporary), *case)
