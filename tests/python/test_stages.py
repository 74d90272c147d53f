# SPDX-License-Identifier: GPL-2.0
"""Receiver stages in Python. Those written out here share nothing with the library."""
import numpy as np
import pytest
from signals import gaussian

import wiglan
from wiglan import stages

PAYLOAD = bytes(range(100))
KINDS = dict(estimator=stages.Estimator, detector=stages.Detector, decoder=stages.Decoder,
             ldpc_decoder=stages.LdpcDecoder)


def noisy(snr_db, count=1, **mode):
    samples = wiglan.encode([PAYLOAD] * count, **mode)
    power = np.mean(np.abs(wiglan.encode(PAYLOAD, **mode)) ** 2)
    return samples + gaussian(1, *samples.shape) * np.sqrt(power / 10 ** (snr_db / 10))


def intact(packets):
    return sum(p.fcs_ok and p.without_fcs == PAYLOAD for p in packets)


@pytest.mark.parametrize("mode", [
    dict(waveform="11a", bitrate=54),
    dict(waveform="11n", mcs=11, mimo="stbc"),
    dict(waveform="11ac", mcs=4, streams=2, fec="ldpc"),
    dict(waveform="11ax", mcs=5),
    dict(waveform="wiglan", streams=2, modulation="32qam", code="ldpc-3/4"),
    dict(waveform="wiglan", modulation="16qam", code="rs-223", papr="precode"),
    dict(waveform="jsps", modulation="16qam", code="none"),
], ids=str)
def test_stages_that_call_ours_change_nothing(mode):
    samples = noisy(19, 3, **mode)
    ours, theirs = (wiglan.decode(samples, waveform=mode["waveform"], points=True, **chosen)
                    for chosen in ({}, {name: kind() for name, kind in KINDS.items()}))
    assert len(ours) == len(theirs) == 3
    for a, b in zip(ours, theirs):
        assert a.payload == b.payload and np.array_equal(a.llrs, b.llrs) and np.array_equal(a.channel, b.channel)

    unrefined = type("Unrefined", (stages.Estimator,), dict(refine=lambda self, channel, *_: channel))
    assert intact(wiglan.decode(noisy(30, **mode), waveform=mode["waveform"], estimator=unrefined())) == 1


class MaximumLikelihood(stages.Detector):
    """For BPSK and QPSK."""

    def prepare(self, channel, noise, bits, modulo):
        self.shape = (*bits.shape, int(bits.max()))
        width = self.shape[1] * self.shape[2]
        self.labels = np.arange(1 << width)[:, None] >> np.arange(width) & 1
        points = (2 * self.labels - 1).reshape(-1, *self.shape[1:]) @ [1, 1j][:self.shape[2]] / self.shape[2] ** 0.5
        self.whiten = np.linalg.inv(np.linalg.cholesky(noise))
        self.expected = self.whiten @ channel @ points.T

    def detect(self, symbol):
        cost = np.sum(np.abs(self.whiten @ symbol[..., None] - self.expected) ** 2, axis=1)[..., None]
        least = [np.where(self.labels == bit, cost, np.inf).min(axis=1) for bit in (0, 1)]
        return (least[0] - least[1]).reshape(self.shape)


def test_a_better_detector_receives_more():
    sent = wiglan.encode([PAYLOAD] * 30, "11n", mcs=10) @ np.array([[1, 0.8], [0.8, 1]])
    heard = sent + gaussian(2, *sent.shape) * np.sqrt(np.mean(np.abs(sent) ** 2)) * 10 ** (-15 / 20)
    assert intact(wiglan.decode(heard, 20e6, detector=MaximumLikelihood())) > intact(wiglan.decode(heard, 20e6)) + 5


def test_an_estimator_gets_least_squares_and_is_obeyed():
    class Flat(stages.Estimator):
        def refine(self, channel, subcarriers, variance):
            assert subcarriers.tolist() == [*range(-26, 0), *range(1, 27)] and channel.shape == (52, 1, 1)
            self.error = np.var(np.abs(channel)) * 2 / variance[0]
            return channel / np.abs(channel) * np.abs(channel).mean()

    stage = Flat()
    (packet,) = wiglan.decode(noisy(15), 20e6, estimator=stage)
    assert packet.fcs_ok and np.ptp(np.abs(packet.channel)) < 1e-4 and 0.5 < stage.error < 2


class Viterbi(stages.Decoder):
    def decode(self, llrs, code, data_bits):
        assert code == "conv-1/2" and llrs.shape == (2 * (data_bits + 6),)
        registers = np.arange(128)  # the newest bit is the highest
        signs = np.array([[bin(r & taps).count("1") % 2 * 2 - 1 for taps in (0o133, 0o171)] for r in registers])
        scores, choices, bits, state = np.where(registers[:64], -np.inf, 0), [], [], 0
        for pair in llrs.reshape(-1, 2):
            both = (scores[registers & 63] + signs @ pair).reshape(64, 2)
            scores = both.max(axis=1)
            choices.append(both.argmax(axis=1))
        for choice in reversed(choices):
            bits.append(state >> 5)
            state = (2 * state + choice[state]) & 63
        return bits[::-1][:data_bits]


def test_a_decoder_of_our_own():
    assert intact(wiglan.decode(noisy(7, 2, bitrate=12), 20e6, decoder=Viterbi())) == 2


@pytest.mark.parametrize("waveform, mode", [("11n", dict(fec="ldpc")), ("wiglan", dict(code="ldpc-2/3"))])
def test_an_ldpc_decoder_gets_words_of_its_code(waveform, mode):
    class Slicer(stages.LdpcDecoder):
        def decode(self, llrs, code):
            eye = np.eye(code.block_size, dtype=int)
            checks = np.block([[np.roll(eye, shift, axis=1) * (shift >= 0) for shift in row] for row in code.shifts])
            known = ~(checks @ (llrs == 0).T).astype(bool)
            assert known.sum() > 50 and not (checks @ (llrs > 0).T % 2)[known].any()
            self.called = True
            return llrs[:, :code.data_bits] > 0

    stage = Slicer()
    assert intact(wiglan.decode(noisy(30, waveform=waveform, **mode), waveform=waveform, ldpc_decoder=stage)) == 1
    assert stage.called


@pytest.mark.parametrize("name, method", [("estimator", "refine"), ("detector", "prepare"), ("detector", "detect"),
                                          ("decoder", "decode"), ("ldpc_decoder", "decode")])
@pytest.mark.parametrize("failure", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_reaches_the_caller_and_closes_the_receiver(name, method, failure, capfd):
    calls = []

    def fail(*arguments):
        calls.append(None)
        raise failure("mine")

    receiver = wiglan.Receiver(20e6, **{name: type("Failing", (KINDS[name],), {method: fail})()})
    with pytest.raises(failure, match="mine") as caught:
        receiver.feed(noisy(30, 100, waveform="11n", fec="ldpc"))
    assert caught.traceback[-1].name == "fail" and len(calls) == 1 and not capfd.readouterr().err
    with pytest.raises(ValueError, match="closed"):
        receiver.finish()


@pytest.mark.parametrize("name, method, function, error, text", [
    ("estimator", "refine", lambda s, channel, *_: None, TypeError, "NoneType"),
    ("estimator", "refine", lambda s, channel, *_: channel.T, ValueError, r"\(52, 1, 1\)"),
    ("estimator", "refine", lambda s, channel, *_: channel * np.nan, ValueError, "not finite"),
    ("detector", "detect", lambda s, symbol: symbol.real, ValueError, r"\(48, 1, 1\)"),
    ("detector", "detect", lambda s, symbol: symbol[..., None], TypeError, "real"),
    ("detector", "detect", lambda s, symbol: symbol[..., None].real > 0, TypeError, "bool"),
    ("detector", "detect", lambda s, symbol: stages.Detector.detect(s, symbol[1:]), ValueError, "shape"),
    ("detector", "detect", lambda s, symbol: stages.Decoder().decode(symbol, "none", 8), RuntimeError, "only while"),
    ("decoder", "decode", lambda s, llrs, code, bits: llrs[:bits], TypeError, "integers"),
    ("decoder", "decode", lambda s, llrs, code, bits: [2] * bits, ValueError, "0 to 1"),
    ("decoder", "decode", lambda s, llrs, code, bits: stages.Decoder.decode(s, llrs, code, 9**9), ValueError, "unch"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_a_wrong_result_is_refused(name, method, function, error, text):
    with pytest.raises(error, match=text):
        wiglan.decode(noisy(30), 20e6, **{name: type("Wrong", (KINDS[name],), {method: function})()})


def test_a_stage_may_decode_but_not_use_its_own_receiver():
    class Nested(stages.Decoder):
        def decode(self, *arguments):
            assert intact(wiglan.decode(samples, 20e6, decoder=stages.Decoder())) == 1
            for call in (receiver.close, lambda: receiver.feed(samples)):
                with pytest.raises(RuntimeError, match="within"):
                    call()
            return super().decode(*arguments)

    samples, receiver = noisy(30), wiglan.Receiver(20e6, decoder=Nested())
    assert intact(receiver.feed(samples) + receiver.finish()) == 1
    with pytest.raises(TypeError, match="instance of wiglan.stages.Decoder"):
        wiglan.decode(samples, decoder=Nested)
