# SPDX-License-Identifier: GPL-2.0
"""Sample files of every format that wiglan-iq knows."""
from __future__ import annotations

import os
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Any, Iterator, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _settings
from ._arrays import Complex
from ._native import Handle, c_string, call, ffi, flag, lib, take_bytes, warn, whole

Path = Union[str, "os.PathLike[str]"]
Paths = Union[Path, Sequence[Path]]

BLOCK_SAMPLES = 1 << 20
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


@dataclass(eq=False)
class Recording:
    """Samples, and what their file says of them. What it does not say is None."""

    samples: Complex
    """Of the shape (samples,), or (samples, antennas) if there are several. Full scale is 1."""
    rate: float | None = None
    """In samples a second."""
    freq_mhz: float | None = None
    """At the centre."""
    time: datetime | None = None
    """Of the first sample."""

    def _freq_hz(self) -> float:
        return 0 if self.freq_mhz is None else _settings.number("freq_mhz", self.freq_mhz, 1e-6, 1e6) * 1e6


Recording.__module__ = "wiglan"


def paths_in(source: object) -> list[Any]:
    """The C strings of a path or a list of paths. It is empty for anything else."""
    given: Sequence[Any] = source if isinstance(source, (list, tuple)) else [source]
    if not all(isinstance(path, (str, os.PathLike)) for path in given):
        return []
    if len(given) > lib.WIGLAN_MAX_ANTENNAS:
        raise ValueError(f"there are {len(given)} files; give one for each of up to {lib.WIGLAN_MAX_ANTENNAS} antennas")
    return [c_string(path) for path in given]


def _blocks(file: Any, count: int) -> Iterator[Complex]:
    while count:
        block = np.empty((min(count, BLOCK_SAMPLES), file.channels), np.complex64)
        got = call(lib.recording_read, file, _arrays.pointer("float", block), len(block))
        yield block[:got]
        count = count - got if got == len(block) else 0


def _take(file: Any, count: int) -> Complex:
    """The samples that are sure to be there go straight into the result, which saves half of the memory."""
    samples, filled = np.empty((min(count, lib.recording_left(file)), file.channels), np.complex64), 0
    for block in _blocks(file, len(samples)):
        samples[filled:filled + len(block)] = block
        filled += len(block)
    rest = [block for block in _blocks(file, count - filled if filled == len(samples) else 0) if len(block)]
    return np.concatenate([samples, *rest]) if rest else samples[:filled]


def read(path: Paths, *, start: int = 0, count: int | None = None, format: str | None = None,
         channels: int | None = None, select: str | None = None, columns: str | None = None) -> Recording:
    """Reads a sample file, or a list of one for each antenna: `count` samples from `start` on, or all.

    It may be raw, SigMF, WAV, NumPy, text, MATLAB or TDMS, and may be compressed or in an archive.
    `format` is for a name that does not tell it, and `channels` for a raw file of several antennas.
    `select` chooses a member, an array or a channel of a file that has several, and `columns` those of
    text, as the options of wiglan-iq decode do.
    """
    paths, texts = paths_in(path), [c_string(word) for word in (format, select, columns)]
    if not paths:
        raise TypeError(f"path must be a path or a list of them, and not {type(path).__name__}")
    start = whole("start", start, 0, 2**62)
    count = 2**62 if count is None else whole("count", count, 0, 2**62)
    channels = 0 if channels is None else whole("channels", channels, 1, lib.WIGLAN_MAX_ANTENNAS)
    request = ffi.new("struct recording_request *", [paths, len(paths), *texts, channels])
    facts = ffi.new("struct recording_facts *")

    with closing(Handle(call(lib.recording_open, request), lib.recording_close)) as handle, handle.use() as file:
        unskipped = start - lib.recording_skip(file, start)
        at_end = sum(map(len, _blocks(file, unskipped))) < unskipped
        samples = _take(file, 0 if at_end else count)
        if not lib.recording_describe(file, start, start + len(samples), facts):
            warn("the carrier changes within these samples; decode() follows that if it is given the path")
        warn(os.fsdecode(take_bytes(file.warnings)))
    time = EPOCH + timedelta(seconds=facts.seconds, microseconds=facts.nanoseconds / 1e3) if facts.seconds else None
    return Recording(samples[:, 0] if samples.shape[1] == 1 else samples, facts.rate_hz or None,
                     facts.freq_hz / 1e6 or None, time)


def write(path: Path, samples: ArrayLike | Recording, rate: float | None = None, *, freq_mhz: float | None = None,
          time: datetime | None = None, format: str | None = None, overwrite: bool = False) -> None:
    """Writes samples of the shape (samples,) or (samples, antennas). The file appears whole or not at all.

    The extension tells the format, unless that is given. SigMF, WAV and MATLAB keep the `rate` and need
    it; SigMF and MATLAB keep `freq_mhz`, and SigMF the `time`, which must have a time zone. A Recording
    brings its own of each. Samples that a format of integers would clip are refused.
    """
    own = samples if isinstance(samples, Recording) else Recording(_arrays.columns("samples", samples))
    told = Recording(own.samples, own.rate if rate is None else rate, own.freq_mhz if freq_mhz is None else freq_mhz,
                     own.time if time is None else time)
    array = _arrays.samples("samples", told.samples)
    if told.time is not None and (not isinstance(told.time, datetime) or told.time.utcoffset() is None):
        raise TypeError(f"time must be a datetime with a time zone, and not {told.time!r}")
    seconds, rest = divmod((told.time or EPOCH) - EPOCH, timedelta(seconds=1))
    rate_hz = 0 if told.rate is None else _settings.number("rate, in Hz,", told.rate, 1e3, 1e11)
    facts = ffi.new("struct recording_facts *", [rate_hz, told._freq_hz(), seconds, 1000 * rest.microseconds])
    call(lib.recording_write, c_string(os.fspath(path)), c_string(format), _arrays.c_samples(array), facts,
         flag("overwrite", overwrite))
