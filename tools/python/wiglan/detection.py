# SPDX-License-Identifier: GPL-2.0
"""The receiver's MIMO detectors, for `received = channel @ points + noise` with points of unit power."""
from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings, mapping
from ._arrays import Complex, Real
from ._native import c_string, call, ffi, lib, names
from ._settings import floats

__all__ = ["NAMES", "Detection", "detect"]

NAMES = names(lib.setting_words(c_string("detector")))

_MOST_SNR = 1e12  # beyond which single precision runs out of range
_LEAST_SINR = 1e-6  # under which it is only rounding
_LEAST_EIGENVALUE = 1e-5  # of a covariance, over its mean
_WORST_CONDITION = 1e6  # at which single precision gives an inverse to a few per cent
_ZERO_FORCING_PRIOR = 1e-4


@dataclass(frozen=True, eq=False)
class Detection:
    """What a detector makes of each vector."""

    points: Complex
    """Unbiased estimates, of the shape (..., streams)."""
    sinr: Real
    """Their SINRs, of the same shape and not in dB."""
    llrs: Real
    """Max-log LLRs, positive for a one, of the shape (..., bits): stream after stream."""


def _covariance(antennas: int, noise_power: ArrayLike | None, noise_covariance: ArrayLike | None) -> NDArray[Any]:
    if noise_power is not None and noise_covariance is None:
        power = _arrays.reals("noise_power", noise_power).astype(float)
        if not np.all(power > 0):
            raise ValueError("noise_power must be above 0")
        return np.multiply.outer(power, np.eye(antennas))
    if noise_power is not None or noise_covariance is None:
        raise TypeError("give either noise_power or noise_covariance")
    check = _arrays.complexes if np.iscomplexobj(noise_covariance) else _arrays.reals
    covariance = check("noise_covariance", noise_covariance).astype(complex)
    if covariance.shape[-2:] != (antennas, antennas):
        raise ValueError(f"noise_covariance must have the shape (..., {antennas}, {antennas}), and not "
                         f"{covariance.shape}")
    values = np.linalg.eigvalsh(covariance)
    mean = values.mean(axis=-1, keepdims=True)
    skew = np.abs(covariance - covariance.conj().swapaxes(-1, -2)).max(axis=-1, initial=0)
    if not np.all(values > _LEAST_EIGENVALUE * np.abs(mean)) or np.any(skew > 1e-4 * mean):
        raise ValueError("noise_covariance must be Hermitian and positive definite, within 50 dB")
    return covariance


def _is_singular(channel: NDArray[Any], noise: NDArray[Any], prior: float) -> NDArray[np.bool_]:
    """Where the matrix that the detector inverts is too nearly singular for single precision."""
    gram = channel.conj().swapaxes(-1, -2) @ (np.linalg.inv(noise) @ channel)
    diagonal = np.einsum("...ss->...s", gram).real + prior
    singular = np.array(diagonal.max(axis=-1) > _WORST_CONDITION * prior)
    size = np.sqrt(diagonal[singular])[..., np.newaxis]
    balanced = (gram[singular] + prior * np.eye(gram.shape[-1])) / size / size.swapaxes(-1, -2)
    singular[singular.copy()] = np.linalg.eigvalsh(balanced)[..., 0] < 1 / _WORST_CONDITION
    return singular


def _spread(array: NDArray[Any], shape: tuple[int, ...], dtype: type = np.complex64) -> NDArray[Any]:
    return np.broadcast_to(array, shape).astype(dtype, order="C")


def detect(received: ArrayLike, channel: ArrayLike, modulation: ArrayLike, *, detector: str = "mmse",
           noise_power: ArrayLike | None = None, noise_covariance: ArrayLike | None = None) -> Detection:
    """Separates the streams by "mmse", "zf" or "vblast". With one stream, each is maximal-ratio combining.

    `received` has the shape (..., antennas), and `channel` (..., antennas, streams), with up to four
    of each. Give the `noise_power` (...) at each antenna, or the `noise_covariance` (..., antennas,
    antennas). The leading axes are broadcast. `modulation` is as in wiglan.mapping, and a row has the
    bits of each stream.

    This is the receiver's own stage, in single precision: SINRs stop at 90 dB, and a stream under
    -60 dB gives zeros. So does a channel that is too nearly singular for its noise, with a warning.
    Zero forcing is MMSE that takes the noise to be 40 dB weaker.
    """
    kind = _settings.word_index("detector", detector)
    vectors, gains = _arrays.complexes("received", received), _arrays.complexes("channel", channel)
    most = lib.WIGLAN_MAX_ANTENNAS
    if gains.ndim < 2 or not all(1 <= side <= most for side in gains.shape[-2:]):
        raise ValueError(f"channel must have the shape (..., antennas, streams), with 1 to {most} of each, and "
                         f"not {gains.shape}")
    antennas, streams = gains.shape[-2:]
    if vectors.shape[-1:] != (antennas,):
        raise ValueError(f"received must have the shape (..., {antennas}), and not {vectors.shape}")
    if streams > antennas and NAMES[kind] == "zf":
        raise ValueError(f"zero forcing needs an antenna for each of the {streams} streams")
    pattern = mapping._Pattern(modulation)
    if len(pattern.sizes) not in (1, streams) or not pattern.sizes.all():
        raise ValueError(f"modulation must be one for all streams, or give some bits to each of the {streams}")
    noise = _covariance(antennas, noise_power, noise_covariance)
    outer = np.broadcast_shapes(vectors.shape[:-1], gains.shape[:-2], noise.shape[:-2])

    # With noise of unit power, the caller's units do not matter.
    rms = np.sqrt(np.trace(noise, axis1=-2, axis2=-1).real / antennas)[..., np.newaxis, np.newaxis]
    scaled_vectors, scaled_gains, noise = vectors / rms[..., 0], gains / rms, noise / rms**2
    if any(np.abs(array).max(initial=0) ** 2 > _MOST_SNR for array in (scaled_vectors, scaled_gains)):
        raise ValueError("the noise must be within 120 dB of the channel and of what is received")
    inputs = (_spread(scaled_vectors, (*outer, antennas)), _spread(scaled_gains, (*outer, antennas, streams)),
              _spread(noise, (*outer, antennas, antennas)))
    singular = _is_singular(scaled_gains, noise, _ZERO_FORCING_PRIOR if NAMES[kind] == "zf" else 1)
    if singular.any():
        warnings.warn(f"{singular.sum()} of {singular.size} channels are too nearly singular for single precision "
                      "at this noise, and give zeros", RuntimeWarning, stacklevel=2)
        inputs[1][np.broadcast_to(singular, outer)] = 0
    sizes = _spread(pattern.sizes, (*outer, streams), np.uint8)
    points, sinr = np.empty(sizes.shape, np.complex64), np.empty(sizes.shape, np.float32)
    job = ffi.new("struct py_detection *", [sizes.size // streams, antennas, streams, *map(floats, inputs),
                                            _arrays.pointer("uint8_t", sizes), floats(points), floats(sinr)])
    call(lib.py_detect, kind, job)
    lost = sinr < _LEAST_SINR
    points[lost] = sinr[lost] = 0
    return Detection(points, sinr, mapping._llrs(points, pattern, sinr))
