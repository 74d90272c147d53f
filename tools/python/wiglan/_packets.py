# SPDX-License-Identifier: GPL-2.0
"""A received packet. All but its payload is worked out when it is asked for."""
from __future__ import annotations

from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._arrays import Complex, Real
from ._native import ffi, lib, text
from ._planes import Loading


@dataclass(frozen=True)
class Mode:
    """How a packet was sent. str() gives what wiglan-iq decode prints."""

    waveform: str
    modulation: str
    code: str
    streams: int
    stbc: bool
    bitrate_mbps: float | None  # 802.11
    width_mhz: int | None  # 802.11
    mcs: int | None  # 802.11n, ac and ax
    ppdu: str
    short_guard: bool
    aggregated: bool
    guard_ns: int  # this and the next four are 802.11ax's, and otherwise 0
    ltf_size: int
    dcm: bool
    bss_color: int
    unit_tones: int
    short_preamble: bool  # 802.11b
    papr: str  # the wiglan waveform
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


class Batch:
    """A copy of a struct batch, which its packets share."""

    def __init__(self, records: bytes, heap: bytes, has_symbols: bool) -> None:
        self.heap = heap
        self.has_symbols = has_symbols
        self._bytes = records
        self.records = ffi.from_buffer("struct packet_record[]", records)

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._bytes, self.heap, self.has_symbols)

    def _column(self, member: str, dtype: type) -> Any:
        offset, stride = ffi.offsetof("struct packet_record", member), ffi.sizeof("struct packet_record")
        return np.ndarray(len(self.records), dtype, self._bytes, offset, (stride,)).tolist()

    def packets(self) -> list[Packet]:
        heap, starts, ends = self.heap, self._column("payload_at", np.uintp), self._column("payload_end", np.uintp)
        payloads = [heap[start:end] for start, end in zip(starts, ends)]
        return list(map(Packet, payloads, self._column("fcs_ok", np.bool_), repeat(self), range(len(payloads))))


class Packet:
    """One packet of a burst, as decode() and Receiver give it.

    `payload` is its bytes, which end with the four of the FCS. `fcs_ok` tells whether they are intact.
    The packets of one burst have the same time, levels and arrays. Each array is a new copy.
    """

    __slots__ = ("payload", "fcs_ok", "_batch", "_index")

    def __init__(self, payload: bytes, fcs_ok: bool, batch: Batch, index: int) -> None:
        self.payload = payload
        self.fcs_ok = fcs_ok
        self._batch = batch
        self._index = index

    def __reduce__(self) -> tuple[Any, ...]:
        return Packet, (self.payload, self.fcs_ok, self._batch, self._index)

    def __repr__(self) -> str:
        return (f"<Packet {self.number} at sample {self.start}: {self.mode}, {len(self.payload)} bytes, "
                f"FCS {'ok' if self.fcs_ok else 'bad'}, SNR {self.snr_db:.1f} dB>")

    @property
    def _record(self) -> Any:
        return self._batch.records + self._index

    @property
    def without_fcs(self) -> bytes:
        """The payload as encode() takes it."""
        return self.payload[:-lib.WIGLAN_FCS_BYTES]

    @property
    def number(self) -> int:
        """From 1, as Wireshark counts."""
        return int(self._record.number)

    @property
    def start(self) -> int:
        """The burst's first sample in the recording."""
        return int(self._record.start)

    @property
    def stop(self) -> int:
        """The sample after its last."""
        return self.start + int(self._record.samples)

    @property
    def time_s(self) -> float:
        """Air time since the first sample."""
        return float(self._record.time_s)

    @property
    def snr_db(self) -> float:
        """Over the band of its channel, at one antenna."""
        return float(self._record.snr_db)

    @property
    def cfo_hz(self) -> float:
        """How far its carrier lies above its channel's."""
        return float(self._record.cfo_hz)

    @property
    def level_dbfs(self) -> float:
        """Of the preamble, at the loudest antenna."""
        return float(self._record.level_dbfs)

    @property
    def offset_hz(self) -> float:
        """How far its channel lies above the centre of the recording."""
        return float(self._record.offset_hz)

    @property
    def freq_mhz(self) -> float | None:
        """Of its channel, if the recording's is known."""
        return float(self._record.freq_hz) / 1e6 or None

    @property
    def station(self) -> int | None:
        """With OFDMA, the number of the station that it is for."""
        return int(self._record.station) if self._record.station >= 0 else None

    @property
    def scrambler(self) -> int:
        """The scrambler's initial state."""
        return int(self._record.mode.scrambler)

    @property
    def mode(self) -> Mode:
        """How it was sent."""
        mode, words = self._record.mode, ffi.new("struct mode_words *")
        lib.record_mode(self._record, words)
        named: dict[str, Any] = {name: text(getattr(words, name))
                                 for name in ("waveform", "modulation", "code", "ppdu", "papr", "text")}
        return Mode(
            **named,
            **{name: getattr(mode, name) for name in ("streams", "short_guard", "aggregated", "guard_ns", "ltf_size",
                                                      "dcm", "bss_color", "unit_tones", "short_preamble")},
            stbc=mode.mimo == lib.WIGLAN_MIMO_STBC,
            bitrate_mbps=words.bitrate_mbps or None,
            width_mhz=max(mode.width_mhz, 20) if words.bitrate_mbps else None,
            mcs=words.mcs if words.mcs >= 0 else None)

    def _frame_word(self, name: str) -> str | None:
        words = ffi.new("struct frame_words *")
        lib.record_frame(self._record, self._batch.heap, words)
        return text(getattr(words, name)) or None

    @property
    def frame(self) -> str | None:
        """The kind of an intact 802.11 frame, such as "beacon"."""
        return self._frame_word("type")

    @property
    def transmitter(self) -> str | None:
        """Its address, as "02:00:00:00:00:01", if an intact 802.11 frame tells it."""
        return self._frame_word("transmitter")

    @property
    def receiver(self) -> str | None:
        """Likewise."""
        return self._frame_word("receiver")

    def _read_channel(self, subcarriers: Any = ffi.NULL, channel: Any = ffi.NULL) -> Any:
        shape = ffi.new("struct channel_shape *")
        if self._record.has_channel:
            lib.record_channel(self._record, self._batch.heap, shape, subcarriers, channel)
        return shape

    @property
    def channel(self) -> Complex:
        """The estimate, of the shape (subcarriers, antennas, sender's antennas), as --csi writes it.

        It is 1 for samples that are as encode() makes them.
        """
        shape = self._read_channel()
        channel = np.empty((shape.subcarriers, shape.antennas, shape.senders), np.complex64)
        self._read_channel(channel=_arrays.pointer("float", channel))
        return channel

    @property
    def subcarriers(self) -> NDArray[np.intc]:
        """The number of each that `channel` has, from the lowest frequency up. The carrier is 0."""
        numbers = np.empty(self._read_channel().subcarriers, np.intc)
        self._read_channel(subcarriers=_arrays.pointer("int", numbers))
        return numbers

    @property
    def spacing_hz(self) -> float:
        """From one subcarrier's number to the next."""
        return float(self._read_channel().spacing_hz)

    @property
    def window_offset_ns(self) -> float:
        """How far the FFT window lay after the mean delay of the paths. `channel` is rid of that slope."""
        return float(self._read_channel().window_offset_ns)

    def _read_symbols(self) -> tuple[Loading, NDArray[np.uint8]]:
        """Gives the bytes of each symbol as a row."""
        run, heap = self._record.symbols, self._batch.heap
        if not self._batch.has_symbols:
            raise ValueError("points and LLRs are kept only if decode() or Receiver is given points=True")
        if not run.symbols:
            raise ValueError(f"a burst of {self.mode} has no equalised points")
        return (Loading(np.ndarray((run.streams, run.bins), np.uint8, heap, run.bits_at)),
                np.ndarray((run.symbols, run.streams * run.bins * (8 + run.planes)), np.uint8, heap, run.symbols_at))

    def _split_pairs(self, values: NDArray[Any]) -> NDArray[Any]:
        """A space-time code of several streams is detected two symbols at once."""
        streams = self._record.mode.streams
        if values.shape[2] == streams:
            return np.ascontiguousarray(values)
        pairs: NDArray[Any] = np.stack(np.split(values, 2, axis=2), axis=1)
        return pairs.reshape(-1, values.shape[1], streams, *values.shape[3:])

    @property
    def data_subcarriers(self) -> NDArray[np.intp]:
        """The number of each subcarrier that `points` and `llrs` have."""
        return self._read_symbols()[0].subcarriers

    @property
    def points(self) -> Complex:
        """The payload's points after unbiased MMSE, of the shape (symbols, subcarriers, streams).

        The constellation has unit mean power. It needs points=True.
        """
        loading, rows = self._read_symbols()
        planes = rows[:, :8 * loading.streams * loading.bins].copy().view(np.float32)
        planes = planes.reshape(-1, loading.streams, 2, loading.bins)
        real, imag = planes[..., loading.subcarriers].transpose(2, 0, 3, 1)
        imag[:, :, self._record.mode.streams:] *= -1
        return self._split_pairs((real + 1j * imag).astype(np.complex64))

    @property
    def llrs(self) -> Real:
        """The detector's LLRs, of the shape (symbols, subcarriers, streams, bits). It needs points=True.

        They are positive for a one, and only in proportion to the true ones. The bits of a point's
        real part come first, from its sign on.
        """
        loading, rows = self._read_symbols()
        llrs = loading.gather(rows[:, 8 * loading.streams * loading.bins:].view(np.int8), self._record.symbols.planes)
        real_bits = (llrs.shape[3] + 1) // 2
        llrs[:, :, self._record.mode.streams:, real_bits:real_bits + 1] *= -1
        return self._split_pairs(llrs)


Mode.__module__ = Packet.__module__ = "wiglan"
