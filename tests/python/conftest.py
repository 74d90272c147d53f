# SPDX-License-Identifier: GPL-2.0
"""What the Python tests share. They import the package that `make python` has built."""
import os
import subprocess
import sys
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("WIGLAN_BUILD", TOP / "build"))

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["PYTHONPATH"] = str(BUILD / "python")
sys.path.insert(0, str(BUILD / "python"))


def pytest_configure(config):
    config.addinivalue_line("markers", "long: runs only if WIGLAN_LONG is set")


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and os.environ.get("WIGLAN_LONG", "0") in ("", "0"):
        pytest.skip("WIGLAN_LONG is not set")


def pytest_terminal_summary(terminalreporter):
    """Gives tests/run the results as TAP."""
    if not os.environ.get("WIGLAN_TAP"):
        return
    forms = {"passed": "ok {} {}", "skipped": "ok {} {} # SKIP", "failed": "not ok {} {}", "error": "not ok {} {}"}
    results = [(form, report) for kind, form in forms.items() for report in terminalreporter.stats.get(kind, [])]
    terminalreporter.write_line(f"\n1..{len(results)}")
    for number, (form, report) in enumerate(results, 1):
        terminalreporter.write_line(form.format(number, report.nodeid))


@pytest.fixture(scope="session")
def top():
    """The top of the source."""
    return TOP


@pytest.fixture(scope="session")
def build():
    return BUILD


@pytest.fixture(scope="session")
def run():
    """run("wiglan-iq", "decode", path) gives what one of our programs prints. It must succeed."""
    def run_program(name, *arguments):
        return subprocess.run([BUILD / "bin" / name, *map(str, arguments)], stdout=subprocess.PIPE, text=True,
                              check=True, timeout=300).stdout
    return run_program


@pytest.fixture(scope="session")
def build_plugin():
    """build_plugin(source, path, *flags) compiles a plug-in, and gives its path."""
    def compile_source(source, path, *flags):
        subprocess.run(["cc", "-O1", "-shared", "-fPIC", f"-I{TOP}/include", *flags, source, "-o", path, "-lm"],
                       check=True)
        return path
    return compile_source


@pytest.fixture(scope="session")
def data():
    """The folder of other people's recordings. Without it a test is skipped, or fails in CI."""
    folder = Path(os.environ.get("WIGLAN_TEST_DATA") or TOP / ".." / "shared" / "data").resolve()
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{folder} is missing; set WIGLAN_TEST_DATA")
    return folder
