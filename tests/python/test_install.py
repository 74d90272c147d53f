# SPDX-License-Identifier: GPL-2.0
"""Installing with pip, into a new environment that has only the system's NumPy and cffi."""
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

import wiglan

OFFLINE = ["--no-index", "--find-links", "/usr/share/python-wheels", "--no-cache-dir"]
CHECK = """if True:
    import sys, wiglan
    maps = open("/proc/self/maps").read().splitlines()
    assert wiglan.__file__.startswith(sys.prefix) and all(sys.prefix in line for line in maps if "libwiglan" in line)
    assert wiglan.lab.run("ber", snr_db=30, packets=2)[0]["per"] == 0
    print(sum(packet.fcs_ok for packet in wiglan.decode(wiglan.read(sys.argv[1]).samples, rate=20e6)))"""


def command(*words, cwd=None, check=True, **variables):
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("PIP_", "PYTHON", "MAKE", "MFLAGS", "WIGLAN_"))}
    done = subprocess.run(words, cwd=cwd, env={**environment, "PIP_CONFIG_FILE": os.devnull, **variables}, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert (done.returncode == 0) == check, done.stdout
    return done.stdout


def install(folder, source):
    command(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder / "venv")
    pip = [folder / "venv/bin/python", "-m", "pip", "install", *OFFLINE]
    command(*pip, "--ignore-installed", "--no-deps", source)  # the system may have wiglan too
    command(*pip, "wiglan")  # which checks what it depends on


def assert_decodes(folder, data):
    recording = data / "iq-openofdm-real/conducted/dot11a_12mbps.cs16"
    assert int(command(folder / "venv/bin/python", "-I", "-c", CHECK, recording, cwd=folder)) >= 20


@pytest.fixture(scope="module")
def sdist(top, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    for name in ("Documentation", "include", "lib", "packaging", "tools"):
        shutil.copytree(top / name, folder / "source" / name)
    for name in ("COPYING", "MANIFEST.in", "Makefile", "pyproject.toml", "setup.py"):
        shutil.copy(top / name, folder / "source")
    command(sys.executable, "-c", "import setuptools.build_meta as m; m.build_sdist('..')", cwd=folder / "source")
    shutil.rmtree(folder / "source")
    return folder / f"wiglan-{wiglan.__version__}.tar.gz"


def test_the_wheel(top, build, data, tmp_path):
    command(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "--no-build-isolation", "-w", tmp_path, top,
            WIGLAN_BUILD=str(build))
    wheel = tmp_path / f"wiglan-{wiglan.__version__}-py3-none-{sysconfig.get_platform().replace('-', '_')}.whl"
    names = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    modules = [file.name for file in (top / "tools/python/wiglan").glob("*.py")]
    assert names == {f"wiglan/{name}" for name in (*modules, "py.typed", "declarations.h", "libwiglan.so")}
    install(tmp_path, wheel)
    assert_decodes(tmp_path, data)


def test_the_manual_names_each_library_that_the_package_loads(top, build):
    needed = re.findall(r"NEEDED.*\[(lib\w+)\.so", command("readelf", "-d", build / "python/wiglan/libwiglan.so"))
    manual = (top / "Documentation/python.md").read_text()
    assert needed and [name for name in needed if f"`{name}`" not in manual] == []


def test_the_source_archive_has_what_make_needs_and_says_what_the_system_lacks(sdist, tmp_path):
    command("tar", "xf", sdist, cwd=tmp_path)
    (source,) = tmp_path.iterdir()
    command("make", "CFLAGS=-O0", "build/python/wiglan/declarations.h", "build/obj/lib/compose/composer.o",
            cwd=source)
    assert "apt install gcc" in command(sys.executable, "setup.py", "build", cwd=source, check=False,
                                        PKG_CONFIG_LIBDIR=str(tmp_path))


@pytest.mark.long
def test_from_the_source_archive(sdist, data, tmp_path):
    install(tmp_path, sdist)
    assert_decodes(tmp_path, data)


@pytest.mark.long
def test_from_git(top, data, tmp_path):
    command("git", "clone", "-q", top, tmp_path / "clone")
    install(tmp_path, f"git+file://{tmp_path}/clone")
    shutil.rmtree(tmp_path / "clone")
    assert_decodes(tmp_path, data)
