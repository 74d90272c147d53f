# SPDX-License-Identifier: GPL-2.0
"""Lowering the peaks of OFDM symbols, and what peaks cost in an amplifier."""
from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _settings, mapping
from ._arrays import Complex
from ._native import call, choice, lib, names
from ._settings import Keywords, Seed, floats, number

__all__ = ["AMPLIFIER_CLASSES", "METHODS", "efficiency", "outphase", "reduce"]

METHODS = names(lib.py_papr_names())
AMPLIFIER_CLASSES = names(lib.py_amplifier_class_names())


def _check_points(points: Complex, sizes: NDArray[np.uint8]) -> None:
    for size in np.unique(sizes[sizes > 0]):
        given = points[sizes == size]
        if np.abs(given - mapping.modulate(mapping.decide(given, size), size)).max() > 1e-3:
            raise ValueError(f"some points are not those of {mapping.NAMES[size - 1]} with unit mean power; "
                             "give a pilot 0 bits in the modulation")


def reduce(points: ArrayLike, modulation: ArrayLike, method: str, *, search: int | None = None,
           clip_db: float | None = None, share: float | None = None, rounds: int | None = None,
           seed: Seed = None) -> Complex:
    """Gives points whose inverse FFT has a lower peak.

    `points` has the shape (..., bins), with 64, 128, 256 or 512 bins in FFT order, as
    wiglan.mapping makes them. `modulation` may be a row with the bits of each bin. A point of 0
    stays as it is, and so does one with no bits, such as a pilot.

    | `method` | Does | The receiver then |
    |---|---|---|
    | clip | Clips at `clip_db` over the mean, and filters | Has half of its margin or more |
    | precode | Moves points by the constellation's width | Calls mapping.wrap() |
    | greedy, random-greedy | The same by a full search, or on a `share` of them | Calls mapping.wrap() |
    | synthesis | Chooses the phases in `rounds` of clipping | Has only the magnitudes |

    `search` is the method's own oversampling. The defaults are those of `wiglan-lab papr`.
    """
    reduced = _settings.signal("points", points).copy()
    if not reduced.ndim:
        raise ValueError("points must have the shape (..., bins)")
    if not isinstance(method, str):
        raise TypeError(f"method must be a name, and not {method!r}")
    sizes = np.broadcast_to(mapping._sizes(modulation), reduced.shape).astype(np.uint8, order="C")
    sizes[reduced == 0] = 0
    if method != "synthesis":
        _check_points(reduced, sizes)
    bins = reduced.shape[-1]
    keywords = Keywords({"method": method, "bins": bins, "search": search, "clip": clip_db, "share": share,
                         "rounds": rounds})
    call(lib.py_reduce_peaks, keywords.pointer, reduced.size // max(bins, 1), _arrays.pointer("uint8_t", sizes),
         floats(reduced), _settings.seed_or_random(seed))
    return reduced


def _amplitude(name: str, given: float | None, samples: Complex) -> float:
    return number(name, np.abs(samples).max(initial=0) if given is None else given, 1e-12, 1e13)


def efficiency(samples: ArrayLike, amplifier_class: str, *, saturation: float | None = None) -> float:
    """The energy that an ideal amplifier sends over the energy that it draws.

    `amplifier_class` is one of AMPLIFIER_CLASSES. The `samples` are its output, which clips at the
    amplitude `saturation`; by default that is their peak.
    """
    output = _settings.signal("samples", samples)
    return float(lib.py_efficiency(choice("amplifier_class", amplifier_class, AMPLIFIER_CLASSES), floats(output),
                                   output.size, _amplitude("saturation", saturation, output)))


def outphase(samples: ArrayLike, *, amplitude: float | None = None) -> tuple[Complex, Complex]:
    """Two branches of constant `amplitude` whose mean is the samples, clipped to that amplitude.

    By default it is their peak.
    """
    given = _settings.signal("samples", samples)
    first, second = np.empty_like(given), np.empty_like(given)
    lib.py_outphase(floats(first), floats(second), floats(given), given.size, _amplitude("amplitude", amplitude, given))
    return first, second
