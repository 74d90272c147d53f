# SPDX-License-Identifier: GPL-2.0
"""What pyproject.toml cannot say of the Python package: that make builds its library.

WIGLAN_BUILD may name a build folder whose objects are to be used again.
"""
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import setup  # type: ignore
from setuptools.command.build_py import build_py  # type: ignore

BUILD = os.environ.get("WIGLAN_BUILD", "build")


class BuildWithLibrary(build_py):  # type: ignore
    def run(self) -> None:
        if sys.platform != "linux" or not shutil.which("make"):
            sys.exit("wiglan needs Linux, GNU make and a C compiler. On Debian or Ubuntu: apt install make gcc")
        folder = os.path.relpath(BUILD)
        if subprocess.call(["make", "python-for-wheel", f"BUILD={folder}", f"PYTHON={sys.executable}"],
                           env={"CFLAGS": "-O3", **os.environ}):
            sys.exit("wiglan's library could not be built; the reason is above")

        built, package = Path(folder, "python", "wiglan"), Path(self.build_lib, "wiglan")
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        shutil.copy(built / "declarations.h", package)
        subprocess.check_call(["strip", "--strip-debug", "-o", package / "libwiglan.so", built / "libwiglan.so"])


setup(
    version=re.findall(r"^VERSION := (.*)", Path("Makefile").read_text(), re.MULTILINE)[0],
    cmdclass={"build_py": BuildWithLibrary},
    # The library suits any Python 3, but only this processor and systems like this one.
    options={"bdist_wheel": {"plat_name": sysconfig.get_platform()}, "build": {"build_base": f"{BUILD}/wheel"}},
)
