# SPDX-License-Identifier: GPL-2.0
"""wiglan.lab, against the program's own rows."""
import json
import os
from pathlib import Path

import numpy as np
import pytest

from wiglan import Error, lab

CASES = {
    "adaptive": ({"antennas": 2}, "--antennas 2"),
    "ber": ({"snr_db": np.arange(4, 9, 4), "packets": 20, "bytes": 50, "seed": 7, "phase_noise_deg": 1.5},
            "--snr 4,8 --packets 20 --bytes 50 --seed 7 phase-noise 1.5"),
    "budget": ({"distance": "0.1 km", "antennas": range(1, 3), "code": None}, "--distance 100 --antennas 1:2"),
    "capacity": ({"snr": "0:10:20", "draws": 500, "threads": 1}, "--snr 0:10:20 --draws 500"),
    "crosstalk": ({"antennas": 2, "oversampling": 1}, "--antennas 2 --oversampling 1"),
    "dpd": ({"method": "curve", "saturation_dbm": 27}, "--method curve saturation 27"),
    "figures": ({"name": "dmt-snr"}, "--name dmt-snr"),
    "grid": ({"case": 1, "draws": 1, "fixed": False}, "--case 1 --draws 1 --fixed off"),
    "isolation": ({"isolation_db": np.float32([10.1, 20])}, "--isolation 10.1,20"),
    "jsps": ({"symbols": 200}, "--symbols 200"),
    "link": ({"antennas": 1, "snr": 20, "draws": 1, "duration": 10, "rate": 20, "detector": ["mmse", "zf"]},
             "--antennas 1 --snr 20 --draws 1 --duration 10 rate 20 detector mmse,zf"),
    "loading": ({"taps": [1, 0.3 - 0.5j], "bins": 8}, "--taps 1,0.3-0.5i --bins 8"),
    "network": ({"nodes": 2, "antennas": 1, "draws": 1, "duration_ms": 10, "rate": 20},
                "--nodes 2 --antennas 1 --draws 1 --duration 10 rate 20"),
    "papr": ({"method": ("none", "clip"), "symbols": 100}, "--method none,clip --symbols 100"),
    "transmitter": ({"antennas": 1, "frames": 2}, "--antennas 1 --frames 2"),
}


def comparable(rows):
    return [[(name, value) for name, value in row.items() if "wall" not in name and name != "taps"] for row in rows]


def children():
    return [int(pid) for task in Path("/proc/self/task").iterdir() for pid in (task / "children").read_text().split()]


@pytest.mark.parametrize("experiment", [pytest.param(name, marks=[pytest.mark.long] * (name == "grid"))
                                        for name in lab.EXPERIMENTS])
def test_rows_are_the_programs(run, experiment):
    options, words = CASES[experiment]
    wanted = [json.loads(line) for line in run("wiglan-lab", experiment, "--json", *words.split()).splitlines()]
    assert wanted and comparable(lab.run(experiment, **options)) == comparable(wanted)
    assert lab.describe(experiment).startswith(lab.EXPERIMENTS[experiment])


def test_a_plugin_with_swept_arguments_runs_beside_our_stages(run, top, build_plugin, tmp_path):
    plugin = build_plugin(top / "examples/library/detector.c", tmp_path / "ml.so")
    options = {"antennas": 2, "modulation": "16qam", "snr": 17, "packets": 10, "bytes": 200, "plugin": plugin}
    rows = lab.run("ber", **options, plugin_args={"scale": [1, 64]})
    words = [word for name, value in options.items() for word in (f"--{name}", value)]
    printed = run("wiglan-lab", "ber", "--json", *words, "--plugin-arg", "scale=1,64")
    assert rows == list(map(json.loads, printed.splitlines()))
    assert {row["per"] for row in rows if row["stages"] == "ours"} == {0}
    assert {row["arg_scale"]: row["per"] for row in rows if row["stages"] == "plugin"} == {1: 1, 64: 0}
    assert [row["stages"] for row in lab.run("ber", **options, plugin_only=True)] == ["plugin"]
    with pytest.raises(Error, match="scale"):
        lab.run("ber", **options, plugin_args={"scale": 500})


def test_a_plugin_that_is_built_again_is_loaded_again_and_may_crash(build_plugin, tmp_path):
    source = tmp_path / "plugin.c"
    source.write_text("#include <signal.h>\n#include <wiglan/plugin.h>\n"
                      "void *wiglan_plugin_attach(struct wiglan_stages *s, const struct wiglan_phy_config *c)\n"
                      "{ raise(SIGNAL); return 0; }\n")
    assert lab.run("ber", packets=1, plugin=build_plugin(source, tmp_path / "a.so", "-DSIGNAL=0"))
    with pytest.raises(Error, match="ended early: Killed"):
        lab.run("ber", packets=1, plugin=build_plugin(source, tmp_path / "a.so", "-DSIGNAL=SIGKILL"))


def test_a_file_is_read_afresh_for_each_sweep(tmp_path):
    rates = []
    for clip_dbfs in (0, -30):
        (tmp_path / "a, b").write_text(f"converter-clip = {clip_dbfs}\n")
        rates.append(lab.run("ber", scenario=tmp_path / "a, b", channel="cable", modulation="64qam", snr=40, packets=5))
    assert [rows[0]["per"] for rows in rates] == [0, 1]


@pytest.mark.parametrize("experiment, options, message", [
    ("bre", {}, "'bre' is not an experiment"),
    ("ber", {"modulaton": "qpsk"}, "the nearest name is 'modulation'"),
    ("ber", {"snr": [0, np.nan]}, "snr is 'nan'"),
    ("ber", {"snr": 1, "snr_db": 2}, "snr is given twice"),
    ("ber", {"snr": np.linspace(0, 1, 20000)}, "more than 10000 values"),
    ("ber", {"distance": 30}, "distance has no effect"),
    ("ber", {"scenario": "/no/such"}, "No such file"),
    ("link", {"rate": 20e6}, "1 to 150 MS/s"),
    ("capacity", {"threads": 0}, "threads is '0'"),
])
def test_refusals_have_the_programs_message_and_print_nothing(capfd, experiment, options, message):
    with pytest.raises(Error, match=message):
        lab.run(experiment, **options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("value", [[], [[1, 2]], np.ones((2, 2)), {1, 2}, b"1", "1\0threads", [1, None]])
def test_values_that_are_no_list_are_refused(value):
    with pytest.raises((TypeError, ValueError)):
        lab.run("capacity", snr=value)


def test_a_warning_is_a_python_warning():
    with pytest.warns(UserWarning, match="may oscillate"):
        lab.run("ber", antennas=2, packets=1, feedback_isolation=10)


def test_closing_stops_the_sweep_and_leaves_nothing():
    before = children(), os.listdir("/proc/self/fd")
    rows = lab.rows("ber", snr=[-5, 60], packets=10**8, bytes=20, channel="cable", threads=1)
    assert next(rows)["per"] > 0.9 and len(children()) == len(before[0]) + 1
    rows.close()
    assert (children(), os.listdir("/proc/self/fd")) == before
