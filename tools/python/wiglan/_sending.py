# SPDX-License-Identifier: GPL-2.0
"""From packets to samples, with the options of wiglan-iq encode."""
from __future__ import annotations

from contextlib import closing
from typing import Any, Sequence, Union

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _settings
from ._arrays import Complex
from ._native import Handle, call, ffi, flag, lib

Payload = Union[bytes, bytearray, memoryview, NDArray[np.uint8]]


def _oversampled(tx: Any, samples: Complex, spans: list[slice], factor: int) -> Complex:
    out = np.zeros((len(samples) * factor, samples.shape[1]), np.complex64)
    handle = Handle(call(lib.oversampler_create, tx, _arrays.c_samples(out), factor), lib.oversampler_destroy)
    with closing(handle), handle.use() as oversampler:
        for span in spans:
            call(lib.oversampler_add, oversampler, _arrays.c_samples(samples[span]), span.start * factor,
                 span is spans[-1])
    return out


def encode(payload: Payload | Sequence[Payload], waveform: str = "11a", *, bitrate: float | None = None,
           preamble: str | None = None, width: int | None = None, mcs: int | None = None,
           guard: str | float | None = None, fec: str | None = None, ppdu: str | None = None, ltf: str | None = None,
           dcm: bool = False, color: int | None = None, antennas: int | None = None, mimo: str | None = None,
           streams: int | None = None, modulation: str | None = None, code: str | None = None,
           aggregate: int | None = None, bins: int | None = None, prefix: int | None = None, window: int | None = None,
           papr: str | None = None, pilots: str | None = None, selection: str | None = None,
           scrambler: int | None = None, gap: int = 400, oversample: int = 1) -> Complex:
    """Makes the samples that wiglan-iq encode makes, of one packet or a list of them. Each gets an FCS.

    The result has the shape (samples,), or (samples, antennas) if there are several. Its rate is
    `oversample` times the waveform's: 11 MS/s for "11b", 150 for "wiglan", 1 for "jsps", and for "11a",
    "11n", "11ac" and "11ax" as many as the `width` has MHz. A burst has `aggregate` packets, and `gap`
    zeros lie between bursts.

    The keywords are the program's options, with its defaults. A waveform refuses those of the others:

    - 11a: `bitrate` in Mb/s, `width`.
    - 11b: `bitrate`, `preamble`.
    - 11n, 11ac, 11ax: `mcs`, `width`, `guard`, `fec`, `antennas`, `streams`, `mimo`.
      11n and 11ax: `ppdu`. 11ax: `ltf`, `dcm`, `color`.
    - wiglan: `modulation`, `code`, `antennas`, `streams`, `mimo`, `bins`, `prefix`, `window`, `papr`.
    - jsps: `modulation`, `code`, `window`, `pilots`, `selection`.
    """
    options = dict(locals(), payload=None, dcm=flag("dcm", dcm) or None)
    keywords, plan = _settings.Keywords(options), ffi.new("struct sending_plan *")
    call(lib.sending_choose, keywords.pointer, plan)
    config, mode, each = ffi.addressof(plan, "phy"), ffi.addressof(plan, "mode"), plan.aggregate

    given = payload if isinstance(payload, (list, tuple)) else [payload]
    if not given:
        raise ValueError("payload is an empty list")
    held = [ffi.from_buffer("uint8_t[]", _arrays.octets("a payload", one)) for one in given]
    packets = ffi.new("struct wiglan_packet[]", [(data, len(data)) for data in held])
    bursts = [(mode, ffi.sizeof(mode[0]), packets + at, min(each, len(held) - at)) for at in range(0, len(held), each)]

    handle = Handle(call(lib.wiglan_tx_create_sized, config, ffi.sizeof(config[0])), lib.wiglan_tx_destroy)
    with closing(handle), handle.use() as tx:
        spans: list[slice] = []
        for burst in bursts:
            start = spans[-1].stop + plan.gap_samples if spans else 0
            spans.append(slice(start, start + call(lib.wiglan_tx_samples_sized, tx, *burst)))
        samples = np.zeros((spans[-1].stop, config.antennas), np.complex64)
        for burst, span in zip(bursts, spans):
            call(lib.wiglan_tx_burst_sized, tx, *burst, _arrays.c_samples(samples[span]))
        if plan.oversample > 1:
            samples = _oversampled(tx, samples, spans, plan.oversample)
    return samples[:, 0] if config.antennas == 1 else samples
