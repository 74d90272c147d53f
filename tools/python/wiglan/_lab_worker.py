# SPDX-License-Identifier: GPL-2.0
"""The process in which one sweep runs. usage: _lab_worker.py LIBRARY FD <WORDS

The words are the experiment and its keywords, with a NUL between each two. It imports neither NumPy
nor the package, and so starts at once.
"""
import ctypes
import os
import signal
import sys


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the caller decides what an interrupt ends
    experiment, *keywords = sys.stdin.buffer.read().split(b"\0")
    ctypes.CDLL(sys.argv[1]).py_lab_serve(experiment, (ctypes.c_char_p * (len(keywords) + 1))(*keywords),
                                          int(sys.argv[2]))
    os._exit(0)


if __name__ == "__main__":
    main()
