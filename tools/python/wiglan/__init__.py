# SPDX-License-Identifier: GPL-2.0
"""Software radio for NumPy: 802.11 a, b, g, n, ac and ax, and the wiglan waveforms."""
from ._native import Error, lib as _lib, text as _text

__version__ = _text(_lib.wiglan_version())
__all__ = ["Error"]
