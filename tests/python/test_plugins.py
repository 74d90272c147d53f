# SPDX-License-Identifier: GPL-2.0
"""Stages in C, given to decode() and Receiver."""
import json

import numpy as np
import pytest

import wiglan


@pytest.fixture(scope="module")
def plugin(top, build_plugin, tmp_path_factory):
    return build_plugin(top / "examples/library/detector.c", tmp_path_factory.mktemp("plugin") / "ml.so")


@pytest.fixture(scope="module")
def heard():
    sent = wiglan.encode([bytes(range(200))] * 6, "11n", mcs=12)
    return wiglan.channel.add_noise(sent @ [[1, 0.3j], [0.2, 1]], noise_power=4e-4, seed=1)


def intact(packets):
    return [p.payload for p in packets if p.fcs_ok]


@pytest.mark.parametrize("scale", [64, 1])
def test_a_plugin_and_its_argument_act_as_in_the_program(scale, plugin, heard, run, tmp_path):
    """At a scale of 1 its LLRs are too coarse for this noise."""
    wiglan.write(tmp_path / "heard.sigmf-meta", heard, rate=20e6)
    listed = map(json.loads, run("wiglan-iq", "decode", tmp_path / "heard.sigmf-meta", "--json", "--plugin", plugin,
                                 "--plugin-arg", f"scale={scale}").splitlines())
    wanted = [bytes.fromhex(row["payload"]) for row in listed if row["fcs_ok"]]
    options = dict(plugin=plugin, plugin_args={"scale": scale})
    assert (len(wanted) == 6) == (scale == 64)
    assert intact(wiglan.decode(heard, 20e6, **options)) == wanted
    assert intact(wiglan.decode(heard, 20e6, threads=2, **options)) == wanted
    assert intact(wiglan.decode(heard, 20e6, detector=wiglan.stages.Detector(), points=True, **options)) == wanted
    with wiglan.Receiver(20e6, antennas=2, **options) as receiver:
        assert intact(receiver.feed(heard) + receiver.finish()) == wanted


@pytest.mark.parametrize("error, text, options", [
    (wiglan.Error, "1 to 127", dict(plugin_args={"scale": 500})),
    (wiglan.Error, "no parameter 'size'", dict(plugin_args={"size": 1})),
    (TypeError, "scale must be a number", dict(plugin_args={"scale": [1, 2]})),
    (TypeError, "a dict", dict(plugin_args="scale=1")),
    (TypeError, "plugin must be", dict(plugin=None, plugin_args={"scale": 1})),
    (wiglan.Error, "No such file", dict(plugin="missing.so")),
    (wiglan.Error, "not a plug-in", dict(plugin=__file__)),
    (ValueError, "no stages", dict(waveform="11b")),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_bad_request_names_its_fault(error, text, options, plugin):
    with pytest.raises(error, match=text):
        wiglan.decode(np.zeros(100, np.complex64), 20e6, **{"plugin": plugin, **options})


def test_old_code_never_stands_in_for_a_plugin_that_was_built_again(top, build_plugin, heard, tmp_path):
    source, path = top / "examples/library/detector.c", tmp_path / "ml.so"
    path.write_text("never loaded")
    with pytest.raises(wiglan.Error, match="not a plug-in"):
        wiglan.decode(heard, 20e6, plugin=path)
    for _ in range(2):
        assert intact(wiglan.decode(heard, 20e6, plugin=build_plugin(source, path)))
    with pytest.raises(wiglan.Error, match="has changed since it was loaded"):
        wiglan.decode(heard, 20e6, plugin=build_plugin(source, path, "-O0"))
