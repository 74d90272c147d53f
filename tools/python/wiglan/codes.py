# SPDX-License-Identifier: GPL-2.0
"""The error-correcting codes. The last axis of an array is one word, and other axes hold many.

Bits are 0 and 1, in the order in which they are sent. An LLR is ln(P(1) / P(0)): positive for a one.

| Code | A word's data bits | Is followed by |
|---|---|---|
| conv-1/2 to conv-5/6 | Up to 33024 | Six zero tail bits, which are coded too |
| ldpc-1/2 to ldpc-5/6 | Up to the rate times `word_bits`: 648, 1296 or 1944 | Its parity |
| rs-251 to rs-187 | Whole bytes, up to that number, with the lowest bit first | Its parity |

A word with less data is shortened. The convolutional and LDPC codes are those of 802.11.
"""
from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings
from ._native import c_string, call, ffi, lib, names, whole

__all__ = ["NAMES", "coded_bits", "decode", "encode", "most_data_bits"]

NAMES = names(lib.setting_words(c_string("code")))

_LDPC_LENGTHS = (648, 1296, 1944)


def _code(name: str, word_bits: int | None) -> Any:
    index = _settings.word_index("code", name)
    if word_bits is None:
        word_bits = _LDPC_LENGTHS[-1]
    elif not NAMES[index].startswith("ldpc"):
        raise ValueError(f"word_bits is for LDPC, and not for {name}")
    if whole("word_bits", word_bits) not in _LDPC_LENGTHS:
        raise ValueError(f"word_bits must be 648, 1296 or 1944, and not {word_bits}")
    return ffi.new("struct py_code *", [index, _LDPC_LENGTHS.index(word_bits)])


def _data_sizes(code: Any) -> range:
    unit = lib.py_code_unit_bits(code)
    return range(unit, lib.py_code_most_bits(code) + 1, unit)


def _coded_bits(code: Any, data_bits: int) -> int:
    sizes = _data_sizes(code)
    if data_bits not in sizes:
        raise ValueError(f"a word of {NAMES[code.code]} has {sizes[0]} to {sizes[-1]} data bits"
                         f"{' in whole bytes' if sizes.step > 1 else ''}, and not {data_bits}"
                         f"{'; give each word a row' if data_bits > sizes[-1] else ''}")
    return int(lib.py_code_coded_bits(code, data_bits))


def _data_bits(code: Any, length: int) -> int:
    sizes, fitting = _data_sizes(code), int(lib.py_code_data_bits(code, length))
    nearest = {_coded_bits(code, size): size for size in (fitting, fitting + sizes.step) if size in sizes}
    if length not in nearest:
        raise ValueError(f"no word of {NAMES[code.code]} has {length} bits; the nearest has "
                         + " or ".join(map(str, nearest)))
    return nearest[length]


def most_data_bits(code: str, *, word_bits: int | None = None) -> int:
    """The data bits in a word that is not shortened."""
    return _data_sizes(_code(code, word_bits))[-1]


def coded_bits(code: str, data_bits: int, *, word_bits: int | None = None) -> int:
    """The length of the word that has this many data bits."""
    return _coded_bits(_code(code, word_bits), whole("data_bits", data_bits))


def encode(bits: ArrayLike, code: str, *, word_bits: int | None = None) -> NDArray[np.uint8]:
    """Turns data bits of the shape (..., k) into words of the shape (..., n). Nothing is scrambled."""
    chosen, data = _code(code, word_bits), _arrays.bits("bits", bits, None)
    if not data.ndim:
        raise ValueError("bits must be an array")
    count = data.shape[-1]
    signs = np.empty((*data.shape[:-1], _coded_bits(chosen, count)), np.int8)
    packed = np.packbits(data, axis=-1, bitorder="little")
    call(lib.py_code_encode, chosen, _arrays.pointer("uint8_t", packed), data.size // count, count,
         _arrays.pointer("int8_t", signs))
    return (signs > 0).view(np.uint8)


def decode(llrs: ArrayLike, code: str, *, word_bits: int | None = None) -> NDArray[np.uint8]:
    """Turns LLRs of the shape (..., n) into data bits of the shape (..., k).

    An LLR is positive for a one, and 0 for a bit of which nothing is known. For hard decisions give
    `2.0 * bits - 1`. The decoders have eight bits for each: int8 goes to them as it is, and other
    types are scaled word by word. Reed-Solomon takes only the signs. A word that cannot be mended
    gives the decoder's last guess.
    """
    chosen, values = _code(code, word_bits), _arrays.reals("llrs", llrs)
    given = np.asarray(llrs).dtype
    if given.kind == "u":
        raise TypeError("llrs must be signed; for hard decisions give 2.0 * bits - 1")
    if not values.ndim:
        raise ValueError("llrs must be an array")
    count, words = _data_bits(chosen, values.shape[-1]), values.size // values.shape[-1]
    soft = values.astype(np.int8, order="C") if given == np.int8 else np.empty(values.shape, np.int8)
    if given != np.int8:
        lib.py_quantise_llrs(_settings.floats(values), words, values.shape[-1], _arrays.pointer("int8_t", soft))
    packed = np.empty((*values.shape[:-1], -(-count // 8)), np.uint8)
    call(lib.py_code_decode, chosen, _arrays.pointer("int8_t", soft), words, count, _arrays.pointer("uint8_t", packed))
    return np.unpackbits(packed, axis=-1, count=count, bitorder="little")
