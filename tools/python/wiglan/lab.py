# SPDX-License-Identifier: GPL-2.0
"""The experiments of wiglan-lab, as rows.

Each sweep runs in a process of its own, on this package's copy of the library. So an interrupt stops
it at once, it reads its files and its plug-in afresh, and a plug-in that crashes is an exception.
"""
from __future__ import annotations

import contextlib
import itertools
import json
import numbers
import os
import signal
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any, Generator, Iterator, Mapping

import numpy as np

from . import _settings
from ._native import Error, c_string, call, lib, text

__all__ = ["EXPERIMENTS", "describe", "rows", "run"]

Row = dict[str, Any]

EXPERIMENTS: Mapping[str, str] = {
    text(name): text(lib.py_experiment_summary(index))
    for index, name in enumerate(itertools.takewhile(bool, map(lib.py_experiment_name, itertools.count())))
}
"""What each is for, by its name."""

_FOLDER = Path(__file__).absolute().parent


def describe(experiment: str) -> str:
    """An experiment's help, with every keyword that it takes."""
    pointer = call(lib.py_experiment_describe, c_string(_settings.as_text("experiment", experiment)))
    try:
        return text(pointer)
    finally:
        lib.py_text_free(pointer)


def _item(name: str, value: object) -> str:
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return f"{float(value.real)!r}{float(value.imag):+}j"
    return _settings.as_text(name, value)


def _listed(name: str, value: object) -> str:
    """One value, or several with commas between them."""
    if not isinstance(value, (list, tuple, range, np.ndarray)) or getattr(value, "ndim", 1) == 0:
        return _item(name, value)
    if not len(value):
        raise ValueError(f"{name} has no values")
    return ",".join(_item(name, item) for item in value)


def _words(experiment: str, options: Mapping[str, object]) -> bytes:
    words = [_settings.as_text("experiment", experiment)]
    for name, value in options.items():
        if name == "plugin_args" and isinstance(value, Mapping):
            for argument, values in value.items():
                words += [name, f"{argument}={_listed(argument, values)}"]
        elif value is not None:
            words += [name, _listed(name, value)]
    if any("\0" in word for word in words):
        raise ValueError("a name or a value has a null character")
    return b"\0".join(map(os.fsencode, words))


def _messages(pipe: int) -> Iterator[str]:
    rest = b""
    while block := os.read(pipe, 1 << 16):
        *whole, rest = (rest + block).split(b"\0")
        yield from map(os.fsdecode, whole)


def _start(words: bytes, cleanup: contextlib.ExitStack) -> tuple[subprocess.Popen[bytes], int]:
    """Gives the worker, and the pipe that it writes to."""
    pipe, far_end = os.pipe()
    cleanup.callback(os.close, pipe)
    try:
        worker = subprocess.Popen([sys.executable, "-I", "-S", _FOLDER / "_lab_worker.py", _FOLDER / "libwiglan.so",
                                   str(far_end)], stdin=subprocess.PIPE, pass_fds=[far_end])
    finally:
        os.close(far_end)
    cleanup.callback(worker.wait)
    cleanup.callback(worker.kill)
    assert worker.stdin
    with contextlib.suppress(BrokenPipeError), worker.stdin:
        worker.stdin.write(words)
    return worker, pipe


def _sweep(words: bytes, stacklevel: int) -> Generator[Row, None, None]:
    with contextlib.ExitStack() as cleanup:
        worker, pipe = _start(words, cleanup)
        for message in _messages(pipe):
            kind, body = message[0], message[1:]
            if kind == "R":
                yield json.loads(body)
            elif kind == "W":
                warnings.warn(body, stacklevel=stacklevel)
            elif kind == "D":
                worker.wait()
                return
            else:
                code, reason = body.split(" ", 1)
                raise Error(reason, int(code))
        status = worker.wait()
        cause = signal.strsignal(-status) if status < 0 else f"status {status}"
        raise Error(f"the sweep's process ended early: {cause}")


def rows(experiment: str, /, **options: object) -> Generator[Row, None, None]:
    """As run(), but gives each row when it is ready. Closing the generator stops the sweep."""
    return _sweep(_words(experiment, options), 2)


def run(experiment: str, /, **options: object) -> list[Row]:
    """Gives the rows that `wiglan-lab EXPERIMENT --json` prints, each as a dict.

    A keyword is an option, a setting or a key of the scenario, with `_` for `-`. It may end in its
    unit, as the columns do, and the units are the program's. A list, a range or an array is swept,
    and so is text such as "0:2:20" or "all". True and False are on and off, and None is left out.

        run("ber", snr_db=[0, 5, 10], modulation="16qam", detector=["mmse", "zf"], seed=3)

    `plugin` is the path of a shared object, and `plugin_args` a dict of its arguments, which may be
    swept too. The column "stages" then tells its rows from ours, unless `plugin_only` leaves ours out.
    """
    return list(_sweep(_words(experiment, options), 3))
