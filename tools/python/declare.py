# SPDX-License-Identifier: GPL-2.0
"""Turns the output of `cc -E -dD` into declarations for cffi. usage: declare.py HEADER... <IN >OUT

It keeps what those headers declare, without their inline functions and attributes. Of their macros
it keeps the ones that are whole numbers.
"""
import os
import re
import sys
from typing import Iterable, Iterator


def lines_from(headers: set[str], preprocessed: Iterable[str]) -> Iterator[str]:
    wanted = False
    for line in preprocessed:
        if marker := re.match(r'# \d+ "(.*)"', line):
            wanted = os.path.normpath(marker[1]) in headers
        elif wanted:
            yield line


def constants(lines: list[str]) -> Iterator[str]:
    for line in lines:
        if macro := re.fullmatch(r"#define (\w+) (\(?[1-9]\d*|\(?0)(?: << (\d+))?\)?\s*", line):
            yield f"#define {macro[1]} {int(macro[2].lstrip('(')) << int(macro[3] or 0)}\n"


def declarations(lines: list[str]) -> str:
    text = "".join(line for line in lines if not line.startswith("#"))
    text = re.sub(r"^static inline\b.*?^}", "", text, flags=re.MULTILINE | re.DOTALL)
    # cffi knows no attributes, but an empty array before a member aligns it just as well.
    text = re.sub(r"([^;{]*?(\w+)) __attribute__\(\(aligned\(8\)\)\)", r" uint64_t align_\2[0];\1", text)
    text = re.sub(r"__attribute__\(\((?:[^()]|\([^()]*\))*\)\)", "", text)
    return re.sub(r"\s+", " ", text).replace("; ", ";\n")


if __name__ == "__main__":
    kept = list(lines_from({os.path.normpath(path) for path in sys.argv[1:]}, sys.stdin))
    sys.stdout.writelines([*constants(kept), declarations(kept)])
