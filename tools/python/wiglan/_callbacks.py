# SPDX-License-Identifier: GPL-2.0
"""What stands between a receiver in C and the stages in Python.

Each link takes the place of one stage of one receiver, and keeps a copy of ours. C is never given a
size that the user chose, and the user is never given C's memory.
"""
from __future__ import annotations

from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, stages
from ._arrays import Complex, Real
from ._native import c_string, ffi, lib, names
from ._planes import Loading, subcarriers_of, to_llrs, to_steps

SLACK = 256  # bytes after a buffer, that vector code may touch


def _with_ours(name: str, ours: Callable[..., Any], method: Callable[..., Any], *arguments: object) -> Any:
    outer = stages._running.ours
    try:
        stages._running.ours = {name: ours}
        return method(*arguments)
    finally:
        stages._running.ours = outer


def _spread(name: str, values: ArrayLike, subcarriers: NDArray[np.intp], whole: Complex) -> Real:
    """The planes of `whole`, with the user's `values` on those subcarriers."""
    changed = whole.copy()
    changed[subcarriers] = _arrays.complexes(name, values, (len(subcarriers), *whole.shape[1:]))
    return _arrays.to_planes(changed)


def _padded(steps: NDArray[np.int8]) -> Any:
    return _arrays.pointer("int8_t", np.append(steps, np.zeros(SLACK, np.int8)))


def _unchanged(name: str, given: object, wanted: object) -> None:
    if not np.array_equal(np.asarray(given), np.asarray(wanted)):
        raise ValueError(f"{name} must be passed on unchanged")


class Link:
    kind: type
    callbacks: tuple[str, ...]

    def __init__(self, stage: Any, slot: Any) -> None:
        self.stage = stage
        self.ours = ffi.new(ffi.getctype(ffi.typeof(slot), "*"), slot)


class EstimatorLink(Link):
    kind, callbacks = stages.Estimator, ("refine",)

    def refine(self, matrix: Any, measured: Any, variances: Any) -> None:
        whole = _arrays.from_matrix(matrix)
        filled = whole.copy()  # ours also fills in the bins that were not measured
        used = subcarriers_of(_arrays.view(measured, np.uint8, matrix.bins))

        def ours(channel: ArrayLike, subcarriers: ArrayLike, variance: ArrayLike) -> Complex:
            _unchanged("subcarriers", subcarriers, used)
            planes = _spread("channel", channel, used, whole)
            error = _arrays.reals("variance", variance, (matrix.rows,))
            refined = _arrays.c_matrix(planes)
            self.ours.refine(self.ours.context, refined, measured, _arrays.pointer("float", error))
            filled[...] = _arrays.from_matrix(refined)
            result: Complex = filled[used]
            return result

        result = _with_ours("Estimator.refine", ours, self.stage.refine, whole[used], used.copy(),
                            _arrays.view(variances, np.float32, matrix.rows).copy())
        planes = _spread("the refined channel", result, used, filled)
        ffi.memmove(matrix.values, planes, planes.nbytes)


class DetectorLink(Link):
    kind, callbacks = stages.Detector, ("prepare", "detect")

    def prepare(self, channel_matrix: Any, noise_matrix: Any, c_bits: Any, c_modulo: bool) -> None:
        whole_channel, whole_noise = _arrays.from_matrix(channel_matrix), _arrays.from_matrix(noise_matrix)
        self.loading = Loading(_arrays.view(c_bits, np.uint8, channel_matrix.columns, channel_matrix.bins))
        used = self.loading.subcarriers

        def ours(channel: ArrayLike, noise: ArrayLike, bits: ArrayLike, modulo: bool) -> None:
            _unchanged("bits", bits, self.loading.bits)
            planes = _spread("channel", channel, used, whole_channel), _spread("noise", noise, used, whole_noise)
            matrices = [_arrays.c_matrix(values) for values in planes]
            self.kept = planes, matrices  # a detector may read them until it is prepared again
            self.ours.prepare(self.ours.context, *matrices, c_bits, bool(modulo))

        # The user's detect() may call ours though their prepare() has not.
        self.ours.prepare(self.ours.context, channel_matrix, noise_matrix, c_bits, c_modulo)
        _with_ours("Detector.prepare", ours, self.stage.prepare, whole_channel[used], whole_noise[used],
                   self.loading.bits.copy(), c_modulo)

    def detect(self, matrix: Any, c_llrs: Any, planes: int) -> None:
        whole, loading = _arrays.from_matrix(matrix), self.loading
        size = loading.streams * planes * loading.bins

        def ours(symbol: ArrayLike) -> Real:
            column = _arrays.complexes("symbol", symbol, (len(loading.subcarriers), matrix.rows))[..., np.newaxis]
            values, steps = _spread("symbol", column, loading.subcarriers, whole), np.zeros(size + SLACK, np.int8)
            self.ours.detect(self.ours.context, _arrays.c_matrix(values), _arrays.pointer("int8_t", steps), planes)
            return loading.gather(steps, planes)

        llrs = _with_ours("Detector.detect", ours, self.stage.detect, whole[loading.subcarriers, :, 0])
        loading.scatter(llrs, _arrays.view(c_llrs, np.int8, size), planes)


def _give_bits(bits: ArrayLike, shape: tuple[int, ...], data: Any) -> None:
    packed = np.packbits(_arrays.bits("the decoded bits", bits, shape), axis=-1, bitorder="little")
    ffi.memmove(data, packed, packed.size)


def _take_bits(decode: Callable[[Any], Any], words: int, data_bits: int) -> NDArray[np.uint8]:
    size = words * ((data_bits + 7) // 8)
    data = np.zeros(size + SLACK, np.uint8)
    decode(_arrays.pointer("uint8_t", data))
    return np.unpackbits(data[:size].reshape(words, -1), axis=1, count=data_bits, bitorder="little")


class DecoderLink(Link):
    kind, callbacks = stages.Decoder, ("decode",)
    codes = names(lib.setting_words(c_string("code")))

    def decode(self, number: int, c_llrs: Any, data: Any, count: int) -> None:
        given = to_llrs(_arrays.view(c_llrs, np.int8, lib.stage_llr_count(number, count)))
        shape = given.shape

        def ours(llrs: ArrayLike, code: str, data_bits: int) -> NDArray[np.uint8]:
            _unchanged("code", code, self.codes[number])
            _unchanged("data_bits", data_bits, count)
            steps = _padded(to_steps("llrs", llrs, shape))
            rows = _take_bits(lambda out: self.ours.decode(self.ours.context, number, steps, out, count), 1, count)
            return rows.ravel()

        bits = _with_ours("Decoder.decode", ours, self.stage.decode, given, self.codes[number], count)
        _give_bits(bits, (count,), data)


class LdpcLink(Link):
    kind, callbacks = stages.LdpcDecoder, ("decode",)

    def decode(self, c_code: Any, c_llrs: Any, data: Any, words: int) -> None:
        shifts = _arrays.view(c_code.shifts, np.int8, c_code.rows, c_code.columns).copy()
        described = stages.LdpcCode(c_code.word_bits, c_code.data_bits, c_code.block_size, shifts)

        def ours(llrs: ArrayLike, code: stages.LdpcCode) -> NDArray[np.uint8]:
            _unchanged("code", code, described)
            rounded = to_steps("llrs", llrs, (None, c_code.word_bits))
            steps, count = _padded(rounded), len(rounded)
            return _take_bits(lambda out: self.ours.decode(self.ours.context, c_code, steps, out, count), count,
                              c_code.data_bits)

        given = to_llrs(_arrays.view(c_llrs, np.int8, words, c_code.word_bits))
        _give_bits(_with_ours("LdpcDecoder.decode", ours, self.stage.decode, given, described),
                   (words, c_code.data_bits), data)


# By the members of struct wiglan_stages.
LINKS: dict[str, type[Link]] = {"estimator": EstimatorLink, "detector": DetectorLink, "decoder": DecoderLink,
                                "ldpc_decoder": LdpcLink}


class Callbacks:
    """Puts the user's stages into each receiver that C makes. `shared` is its struct receiver_shared.

    An exception cannot pass through C. So it is kept for check(), and until then the stages do nothing.
    """

    def __init__(self, shared: Any, chosen: dict[str, object]) -> None:
        for member, stage in chosen.items():
            if not isinstance(stage, LINKS[member].kind):
                raise TypeError(f"{member} must be an instance of wiglan.stages.{LINKS[member].kind.__name__}, "
                                f"and not {stage!r}")
        self._shared = shared
        self._chosen = chosen
        self._failures: list[BaseException] = []
        self._kept: list[Any] = []
        if chosen:
            shared.adopt = self._callback(shared.adopt, self._adopt)

    def _callback(self, like: Any, function: Callable[..., None]) -> Any:
        def call(context: Any, *arguments: object) -> None:
            if not self._failures:
                function(*arguments)

        def fail(kind: type, failure: BaseException, traceback: Any) -> None:
            self._failures.append(failure.with_traceback(traceback))
            self._shared.stop = True

        self._kept.append(ffi.callback(ffi.typeof(like), call, onerror=fail))
        return self._kept[-1]

    def _adopt(self, slots: Any) -> None:
        for member, stage in self._chosen.items():
            slot = getattr(slots, member)
            link = LINKS[member](stage, slot)
            for name in link.callbacks:
                setattr(slot, name, self._callback(getattr(slot, name), getattr(link, name)))

    def check(self) -> None:
        if self._failures:
            raise self._failures[0]

    def release(self) -> None:
        """For when C will call no more."""
        self._kept.clear()
        self._failures.clear()
        self._chosen = {}
