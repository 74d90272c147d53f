# SPDX-License-Identifier: GPL-2.0
"""From samples to packets: all at once, or as they come."""
from __future__ import annotations

import errno
import os
from contextlib import closing
from typing import Any, Mapping, Union

from numpy.typing import ArrayLike

from . import _arrays, _plugins, _settings
from ._callbacks import LINKS, Callbacks
from ._native import Error, Handle, c_string, call, ffi, flag, lib, take_bytes, warn, whole
from ._packets import Batch, Packet
from ._recordings import Paths, Recording, paths_in
from .stages import Decoder, Detector, Estimator, LdpcDecoder

Source = Union[ArrayLike, Recording, Paths]


class _Session:
    """A struct receiver, and all that it points to. The options are the keywords of decode()."""

    def __init__(self, options: dict[str, Any]) -> None:
        pointer = call(lib.receiver_create)
        self.handle = Handle(pointer, lib.receiver_destroy)
        self.kept: list[object] = []
        self._shared = lib.receiver_shared(pointer)
        self._shared.batch.keeps_symbols = flag("points", options.pop("points"))

        given = {name: value for name, value in options.items() if value is not None}
        chosen = {name: given.pop(name) for name in LINKS if name in given and not
                  (name == "detector" and isinstance(given[name], str))}
        self._callbacks = Callbacks(self._shared, chosen)
        if (chosen or self._shared.batch.keeps_symbols) and given["threads"] != 1:
            raise ValueError("points=True and stages in Python need threads=1")
        if (chosen or "plugin" in given) and given["waveform"] == "11b":
            raise ValueError("802.11b's receiver has no stages to replace")
        if given.keys() & {"plugin", "plugin_args"}:
            _plugins.load(pointer, given.pop("plugin", None), given.pop("plugin_args", {}))
        if not flag("swap_iq", given["swap_iq"]):
            del given["swap_iq"]
        for name, value in given.items():
            self.kept.append(c_string(_settings.as_text(name, value)))
            call(lib.receiver_set, pointer, c_string(name.removesuffix("_mhz")), self.kept[-1])

    def call(self, function: Any, *arguments: object) -> Any:
        """As _native.call(), and then passes on what the stages and the library have had to say."""
        try:
            return call(function, *arguments)
        except Error as error:
            raise ValueError(str(error)) if error.errno == errno.EILSEQ else error from None
        finally:
            self._callbacks.check()
            if self._shared.warnings.used:
                warn(os.fsdecode(take_bytes(self._shared.warnings)))

    def run(self, pointer: Any, count: int | None = None) -> list[Packet]:
        """Decodes all that it has been given, or at least so many packets."""
        packets: list[Packet] = []
        batch, more = self._shared.batch, True
        while more and (count is None or len(packets) < count):
            more = self.call(lib.receiver_run, pointer)
            if batch.records.used:
                packets += Batch(take_bytes(batch.records), take_bytes(batch.heap), batch.keeps_symbols).packets()
        return packets

    def close(self) -> None:
        self.handle.close()
        self._callbacks.release()


def _open(session: _Session, pointer: Any, source: Any, paths: list[Any]) -> None:
    if paths:
        session.kept.append(paths)
        session.call(lib.receiver_open_files, pointer, paths, len(paths))
        return
    recording = source if isinstance(source, Recording) else Recording(source)
    array = _arrays.unchecked_samples("samples", recording.samples)
    session.kept.append(array)
    session.call(lib.receiver_open_array, pointer, _arrays.c_samples(array), recording._freq_hz())


def decode(samples: Source, rate: float | None = None, *, waveform: str = "11a", points: bool = False,
           estimate: str = "smoothed", freq_mhz: float | None = None, offset: float | None = None,
           bandwidth: float | None = None, width: int | None = None, swap_iq: bool = False, bins: int | None = None,
           prefix: int | None = None, pilots: str | None = None, threads: int = 1,
           estimator: Estimator | None = None, detector: Detector | str | None = None, decoder: Decoder | None = None,
           ldpc_decoder: LdpcDecoder | None = None, plugin: str | os.PathLike[str] | None = None,
           plugin_args: Mapping[str, object] | None = None, count: int | None = None, format: str | None = None,
           channels: int | None = None, select: str | None = None, columns: str | None = None) -> list[Packet]:
    """Finds the packets that wiglan-iq decode finds, damaged ones too, in the order of time.

    `samples` is a complex array of the shape (samples,) or (samples, antennas), a Recording, the path
    of a sample file, or a list of one path for each antenna. `rate` is in samples a second; without it
    a file's own is taken, or else the waveform's.

    The keywords are the program's options. By default it finds 802.11a, b, g, n, ac and ax, on every
    channel that the samples hold. `freq_mhz` is the signal's carrier, `offset` and `bandwidth` are in
    Hz, and `width` is in MHz. `format`, `channels`, `select` and `columns` are for files, as in read().

    `points` keeps each packet's points and LLRs, which is slower. `estimate` is "smoothed" or "raw".
    `count` stops after so many packets. `estimator`, `detector`, `decoder` and `ldpc_decoder` take your
    own stages; see wiglan.stages. `detector` may also be "mmse", "zf" or "vblast". `plugin` is the path
    of a shared object with stages in C, and `plugin_args` a dict of its arguments.
    """
    options = dict(locals())
    del options["samples"], options["count"]
    paths = paths_in(samples)
    for name in ("format", "channels", "select", "columns"):
        if not paths and options[name] is not None:
            raise TypeError(f"{name} is only for files")
    if isinstance(samples, Recording) and rate is None:
        options["rate"] = samples.rate
    count = None if count is None else whole("count", count, 1)

    with closing(_Session(options)) as session, session.handle.use() as pointer:
        _open(session, pointer, samples, paths)
        return session.run(pointer, count)[:count]


class Receiver:
    """Decodes a stream as it comes. The packets are the same however the stream is cut.

        with wiglan.Receiver(rate=20e6) as receiver:
            for samples in radio:
                packets = receiver.feed(samples)
            packets = receiver.finish()

    The keywords are those of decode(), but neither the rate nor the offset is guessed. Threads that
    share a receiver take turns. An exception from within the decoding, such as a stage's or Ctrl-C,
    closes it, since samples have then been lost.
    """

    def __init__(self, rate: float | None = None, *, antennas: int = 1, waveform: str = "11a", points: bool = False,
                 estimate: str = "smoothed", freq_mhz: float | None = None, offset: float | None = None,
                 bandwidth: float | None = None, width: int | None = None, swap_iq: bool = False,
                 bins: int | None = None, prefix: int | None = None, pilots: str | None = None, threads: int = 1,
                 estimator: Estimator | None = None, detector: Detector | str | None = None,
                 decoder: Decoder | None = None, ldpc_decoder: LdpcDecoder | None = None,
                 plugin: str | os.PathLike[str] | None = None, plugin_args: Mapping[str, object] | None = None) -> None:
        options = dict(locals())
        del options["self"], options["antennas"]
        self._antennas = whole("antennas", antennas, 1, lib.WIGLAN_MAX_ANTENNAS)
        self._session = _Session(options)
        with self._session.handle.use() as pointer:
            self._session.call(lib.receiver_open_stream, pointer, self._antennas)
            self._stats = lib.receiver_stats(pointer)

    def _run(self, samples: Any, more: bool) -> list[Packet]:
        with self._session.handle.use(closes="on failure" if more else "always") as pointer:
            lib.receiver_feed(pointer, samples, more)
            packets = self._session.run(pointer)
            self._stats = lib.receiver_stats(pointer)
        return packets

    def feed(self, samples: ArrayLike) -> list[Packet]:
        """Takes the next samples, and returns the packets that have been found since the last call.

        A packet comes out some way after its last sample has gone in. The array may be used again at once.
        """
        array = _arrays.samples("samples", samples)
        if array.shape[1] != self._antennas and len(array):
            raise ValueError(f"samples must have a column for each of {self._antennas} antennas, and not "
                             f"{array.shape[1]}; Receiver takes antennas=")
        return self._run(_arrays.c_samples(array), True)

    def finish(self) -> list[Packet]:
        """Ends the stream, returns its last packets, and closes the receiver."""
        return self._run(ffi.new("struct wiglan_samples *"), False)

    @property
    def stats(self) -> dict[str, int]:
        """How far the candidates have come, as wiglan-iq decode --summary counts them."""
        stats = self._stats
        return {name: getattr(stats, name) for name, _ in ffi.typeof(stats).fields}

    def close(self) -> None:
        """Frees it, with any packets that finish() would have given."""
        self._session.close()

    def __enter__(self) -> Receiver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


Receiver.__module__ = "wiglan"
