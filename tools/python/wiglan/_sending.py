# SPDX-License-Identifier: GPL-2.0
"""From packets to samples, with the options of wiglan-iq encode."""
from __future__ import annotations

from contextlib import closing
from typing import Any, Sequence, Union

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _settings
from ._arrays import Complex
from ._native import Handle, call, choice, ffi, flag, lib, names, whole

Payload = Union[bytes, bytearray, memoryview, NDArray[np.uint8]]

WITH_MCS = ("11n", "11ac", "11ax")
OWN = ("wiglan", "jsps")
# The options that only some waveforms obey. The others refuse them.
OBEYED_BY = {
    ("11a", "11b"): ("bitrate",),
    ("11b",): ("preamble",),
    ("11a", *WITH_MCS): ("width",),
    WITH_MCS: ("mcs", "guard", "fec"),
    ("11n", "11ax"): ("ppdu",),
    ("11ax",): ("ltf", "dcm", "color"),
    ("wiglan", *WITH_MCS): ("antennas", "mimo", "streams"),
    (*OWN, *WITH_MCS): ("aggregate",),
    OWN: ("modulation", "code", "window"),
    ("wiglan",): ("bins", "prefix", "papr"),
    ("jsps",): ("pilots", "selection"),
}
GUARDS = ("long", "short", "0.8", "1.6", "3.2")
PPDUS = ("single-user", "greenfield", "extended-range", "extended-range-106")


class _Options:
    """The keywords of encode(). Each method checks one, and gives its default if it is None."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.given = {name: value for name, value in given.items() if value is not None}
        self.waveform_number = choice("waveform", given["waveform"], names(lib.mode_names().waveforms))
        self.waveform: str = given["waveform"]
        for waveforms, options in OBEYED_BY.items():
            for name in options:
                if name in self.given and self.waveform not in waveforms:
                    raise ValueError(f"{name} does not apply to waveform={self.waveform!r}")

    def whole(self, name: str, default: int, least: int, most: int) -> int:
        return whole(name, self.given[name], least, most) if name in self.given else default

    def word(self, name: str, words: Sequence[str], default: int = 0) -> int:
        return choice(name, _settings.as_text(name, self.given[name]), words) if name in self.given else default

    @property
    def width_mhz(self) -> int:
        return 20 << self.word("width", ("20", "40", "80", "160"))

    def count(self, name: str) -> int:
        """Of antennas or streams; 0 if it is left open."""
        return self.whole(name, 0, 1, lib.WIGLAN_MAX_ANTENNAS)


def _choose_bitrate(o: _Options, mode: Any) -> None:
    mbps = _settings.number("bitrate, in Mb/s,", o.given.get("bitrate", 6 if o.waveform == "11a" else 1), 1, 54)
    if o.waveform == "11b":
        call(lib.sending_11b_mode, mbps, mode)
        mode.short_preamble = o.word("preamble", ("long", "short"))
    elif mbps.is_integer():
        call(lib.wiglan_11a_mode_sized, int(mbps), mode, ffi.sizeof(mode[0]))
    else:
        raise ValueError(f"802.11a has no rate of {mbps:g} Mb/s")


def _choose_mcs(o: _Options, mode: Any, stbc: int) -> int:
    """Returns the number of antennas."""
    mcs, streams, size = o.whole("mcs", 0, 0, 32), o.count("streams"), ffi.sizeof(mode[0])
    ldpc = o.word("fec", ("bcc", "ldpc"), o.waveform == "11ax" and (o.width_mhz > 20 or mcs > 9))
    if o.waveform == "11n":
        call(lib.wiglan_11n_mode_sized, mcs + 8 * (streams - 1) if streams and mcs < 8 else mcs, ldpc, mode, size)
        if streams not in (0, mode.streams):
            raise ValueError(f"MCS {mcs} has {mode.streams} streams, not {streams}")
    else:
        call(lib.wiglan_mcs_mode_sized, mcs, streams or max(o.count("antennas") >> stbc, 1), ldpc, mode, size)
    antennas = o.count("antennas") or min(int(mode.streams) << stbc, int(lib.WIGLAN_MAX_ANTENNAS))

    guard, ppdu = GUARDS[o.word("guard", GUARDS)], o.word("ppdu", PPDUS)
    mode.space_time_streams = antennas if stbc and mode.streams > 1 else 0
    mode.short_guard = guard == "short"
    mode.guard_ns = {"1.6": 1600, "3.2": 3200}.get(guard, 0)
    mode.ltf_size = 1 << o.word("ltf", ("1x", "2x", "4x")) if "ltf" in o.given else 0
    mode.ppdu = min(ppdu, lib.WIGLAN_PPDU_EXTENDED_RANGE)
    mode.unit_tones = 106 if ppdu > lib.WIGLAN_PPDU_EXTENDED_RANGE else 0
    mode.dcm = flag("dcm", o.given.get("dcm", False))
    mode.bss_color = o.whole("color", 0, 0, 63)
    return antennas


def _choose_own(o: _Options, mode: Any, stbc: int) -> int:
    """Returns the number of antennas."""
    antennas = o.count("antennas") or (2 if stbc else o.count("streams") or 1)
    mode.streams = o.count("streams") or (1 if stbc else antennas)
    mode.bits = 1 + o.word("modulation", names(lib.mode_names().modulations)[1:], 1)
    mode.code = o.word("code", names(lib.mode_names().codes))
    mode.papr = o.word("papr", names(lib.mode_names().paprs))
    return antennas


def _choose(o: _Options) -> tuple[Any, Any]:
    """Returns a struct wiglan_phy_config and a struct wiglan_mode."""
    config, mode = ffi.new("struct wiglan_phy_config *"), ffi.new("struct wiglan_mode *")
    stbc = o.word("mimo", ("multiplex", "stbc"))
    if o.waveform in ("11a", "11b"):
        _choose_bitrate(o, mode)
        config.antennas = 1
    else:
        config.antennas = (_choose_mcs if o.waveform in WITH_MCS else _choose_own)(o, mode, stbc)
    mode.mimo = lib.WIGLAN_MIMO_STBC if stbc else lib.WIGLAN_MIMO_MULTIPLEX
    mode.scrambler = o.whole("scrambler", 0, 1, 127)
    config.waveform = o.waveform_number
    config.width_mhz = o.width_mhz
    config.bins = o.whole("bins", 0, 64, lib.WIGLAN_MAX_BINS)
    config.prefix_samples = o.whole("prefix", 0, 8, lib.WIGLAN_MAX_BINS)
    config.window_samples = o.whole("window", 0, 1, lib.WIGLAN_MAX_WINDOW)
    config.uniform_pilots = o.word("pilots", names(lib.mode_names().pilots))
    lib.sending_select_sequences(config, o.word("selection", names(lib.mode_names().selections)))
    return config, mode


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
           dcm: bool | None = None, color: int | None = None, antennas: int | None = None, mimo: str | None = None,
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
    o = _Options(dict(locals()))
    config, mode = _choose(o)
    given = payload if isinstance(payload, (list, tuple)) else [payload]
    if not given:
        raise ValueError("payload is an empty list")
    held = [ffi.from_buffer("uint8_t[]", _arrays.octets("a payload", one)) for one in given]
    packets = ffi.new("struct wiglan_packet[]", [(data, len(data)) for data in held])
    each = o.whole("aggregate", 1, 1, lib.WIGLAN_MAX_BURST_PACKETS)
    bursts = [(mode, ffi.sizeof(mode[0]), packets + at, min(each, len(held) - at)) for at in range(0, len(held), each)]
    gap, factor = whole("gap", gap, 0, 10**9), whole("oversample", oversample, 1, 32)

    handle = Handle(call(lib.wiglan_tx_create_sized, config, ffi.sizeof(config[0])), lib.wiglan_tx_destroy)
    with closing(handle), handle.use() as tx:
        spans: list[slice] = []
        for burst in bursts:
            start = spans[-1].stop + gap if spans else 0
            spans.append(slice(start, start + call(lib.wiglan_tx_samples_sized, tx, *burst)))
        samples = np.zeros((spans[-1].stop, config.antennas), np.complex64)
        for burst, span in zip(bursts, spans):
            call(lib.wiglan_tx_burst_sized, tx, *burst, _arrays.c_samples(samples[span]))
        if factor > 1:
            samples = _oversampled(tx, samples, spans, factor)
    return samples[:, 0] if config.antennas == 1 else samples
