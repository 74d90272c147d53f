# SPDX-License-Identifier: GPL-2.0
"""Software radio for NumPy: 802.11 a, b, g, n, ac and ax, and the wiglan waveforms.

    samples = wiglan.encode(b"hello", "11n", mcs=7)
    for packet in wiglan.decode(samples, rate=20e6):
        print(packet.fcs_ok, packet.payload, packet.mode, packet.snr_db)

read() and write() handle sample files, and a Receiver decodes a stream. wiglan.stages puts your own
code into the receiver. The other modules are the models, the stages by themselves, and the lab.
"""
from . import channel, codes, detection, frontend, lab, loading, mapping, peaks, predistortion, stages
from ._native import Error, RecordingWarning, lib as _lib, text as _text
from ._packets import Mode, Packet
from ._receiving import Receiver, decode
from ._recordings import Recording, read, write
from ._sending import encode

__version__ = _text(_lib.wiglan_version())
__all__ = ["Error", "Mode", "Packet", "Receiver", "Recording", "RecordingWarning", "decode", "encode", "read",
           "write", "channel", "codes", "detection", "frontend", "lab", "loading", "mapping", "peaks", "predistortion",
           "stages"]
