# SPDX-License-Identifier: GPL-2.0
"""A C plug-in in this process."""
from __future__ import annotations

import ctypes
import os
from pathlib import Path
from typing import Any, Mapping

from . import _settings
from ._native import Error, c_string, call, lib

_loaded: dict[Path, bytes] = {}


def _is_loaded(path: Path) -> bool:
    try:
        ctypes.CDLL(str(path), os.RTLD_NOLOAD)
    except OSError:
        return False
    return True


def _refuse_if_rebuilt(path: Path) -> None:
    """The system loads a path once, and would silently give the old code."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return  # the library tells why
    contents = path.read_bytes()
    if _loaded.get(path, contents) != contents and _is_loaded(path):
        raise Error(f"{path} has changed since it was loaded; give the new one another name, or restart Python")
    _loaded[path] = contents


def load(receiver: Any, plugin: object, arguments: object) -> None:
    """Gives a struct receiver the keywords `plugin` and `plugin_args`."""
    if not isinstance(plugin, (str, os.PathLike)):
        raise TypeError(f"plugin must be the path of a shared object, and not {plugin!r}")
    if not isinstance(arguments, Mapping):
        raise TypeError(f"plugin_args must be a dict, and not {arguments!r}")
    path = c_string(plugin)
    pairs = [c_string(f"{name}={_settings.as_text(name, value)}") for name, value in arguments.items()]
    _refuse_if_rebuilt(Path(os.path.realpath(plugin)))
    call(lib.receiver_load_plugin, receiver, path, pairs, len(pairs))
