# SPDX-License-Identifier: GPL-2.0
"""What cffi is told about the library, against what the compiler makes of the same headers."""
import re
import subprocess

import pytest

import wiglan
from wiglan._native import call, ffi, lib


def test_cffi_lays_out_each_structure_as_the_compiler_does(top):
    headers = [*top.glob("include/wiglan/*.h"), *top.glob("tools/python/native/*.h")]
    source = ["#include <stddef.h>", *(f'#include "{header}"' for header in headers)]
    for name in ffi.list_types()[1]:
        structure = ffi.typeof(f"struct {name}")
        if structure.fields:
            source.append(f'_Static_assert(sizeof(struct {name}) == {ffi.sizeof(structure)}, "");')
            source += [f'_Static_assert(offsetof(struct {name}, {member}) == {field.offset}, "");'
                       for member, field in structure.fields if not member.startswith("align_")]
    assert len(source) > 100
    subprocess.run(["cc", "-D_GNU_SOURCE", "-Iinclude", "-Ilib", "-Itools", "-fsyntax-only", "-x", "c", "-"],
                   input="\n".join(source), text=True, cwd=top, check=True)


def test_the_library_has_every_call_that_is_declared():
    for name in dir(lib):
        getattr(lib, name)


def test_the_version_is_the_makefiles(top):
    assert wiglan.__version__ == re.search(r"^VERSION := (.*)", (top / "Makefile").read_text(), re.M)[1]


def test_an_error_has_the_librarys_text():
    with pytest.raises(wiglan.Error, match="nonesuch") as caught:
        call(lib.wiglan_find_waveform, b"nonesuch")
    assert caught.value.errno == 22
