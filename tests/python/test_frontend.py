# SPDX-License-Identifier: GPL-2.0
"""wiglan.frontend and wiglan.predistortion, against formulas and recorded amplifiers."""
import numpy as np
import pytest
from signals import band_limited, db, error_db, evm_db, gaussian, power, rapp, tone

from wiglan import Error
from wiglan.frontend import Amplifier, FrontEnd
from wiglan.predistortion import Calibration, GainCurve, MemoryPolynomial

RATE = 20e6
LEVEL = 10 ** (-15 / 20)
WAYS = [("tx", FrontEnd.transmit), ("rx", FrontEnd.receive)]


def fine(**keys):
    return FrontEnd(rate=RATE, converter_bits=16, seed=1, **keys)


@pytest.mark.parametrize("smoothness, am_pm_deg", [(1, 0), (2, 10), (5, -20)])
def test_rapps_formula(smoothness, am_pm_deg):
    amplifier, drive = Amplifier(saturation_dbm=20, smoothness=smoothness, am_pm_deg=am_pm_deg), 8 * gaussian(1, 999, 2)
    assert error_db(amplifier(drive), rapp(drive, 20, smoothness, am_pm_deg)) < -70
    assert amplifier.saturation_dbm == pytest.approx(20)


def test_an_amplifier_from_a_table(tmp_path):
    levels = np.arange(-20, 35.0, 0.5)
    outputs = rapp(10 ** (levels / 20), 24, 3, 5)
    np.savetxt(tmp_path / "pa.txt", np.c_[levels, db(np.abs(outputs) ** 2), np.angle(outputs, deg=True)])
    drive = 10 * gaussian(1, 1000)
    assert error_db(Amplifier("table", amplifier_table=tmp_path / "pa.txt")(drive), rapp(drive, 24, 3, 5)) < -45


def test_the_transmit_power_drives_the_amplifiers():
    sent = LEVEL * band_limited(1, 8192, 2, edge=0.05)
    scale = 10 ** (22 / 20) / LEVEL
    found = fine(antennas=2, txpower_dbm=25.0103, amplifier="rapp", saturation="400 mW").transmit(sent)
    assert error_db(found[200:-200], rapp(sent * scale, db(400), 2)[200:-200] / scale) < -50 < error_db(found, sent)


@pytest.mark.parametrize("side, way", WAYS)
def test_mixers(side, way):
    sent, lean = LEVEL * band_limited(1, 4000), 10 ** (1 / 20) * np.exp(1j * np.radians(5))
    found = way(fine(**{f"{side}_iq_gain_db": 1, f"{side}_iq_phase_deg": 5}), sent)
    assert error_db(found, (sent.real + 1j * lean * sent.imag) * 2 / (1 + lean)) < -70
    assert db(power(way(fine(**{f"{side}_dc_dbfs": -30}), sent) - sent)) == pytest.approx(-30, abs=0.05)


@pytest.mark.parametrize("side, way", WAYS)
def test_crosstalk(side, way):
    sent = LEVEL * np.outer(tone(0.1, 3000), [1, 0])
    keys = {f"{side}_isolation_db": 20, f"{side}_crosstalk_phase_deg": 90, f"{side}_crosstalk_delay_ns": 75}
    found = way(fine(antennas=2, **keys), sent)[100:-100]
    assert error_db(found[:, 1], found[:, 0] * 0.1j * np.exp(-2j * np.pi * 0.1 * 1.5)) < -45


@pytest.mark.parametrize("side, way", WAYS)
@pytest.mark.parametrize("bits", [6, 12])
def test_converters_round_and_clip(side, way, bits):
    sent = LEVEL * gaussian(1, 50000)
    found = way(FrontEnd(rate=RATE, converter_bits=bits), sent)
    assert power(found - sent) == pytest.approx(2 * (2 / 2**bits) ** 2 / 12, rel=0.03)
    assert way(fine(converter_clip_dbfs=-20), sent).real.max() == pytest.approx(0.1, abs=1e-4)
    assert way(fine(), np.full(10, 1e9 - 1e9j))[5] == pytest.approx(1 - 1j, abs=1e-3)


@pytest.mark.parametrize("side, way", WAYS)
def test_phase_noise_has_its_size_and_goes_on_in_time(side, way):
    radio, sent = fine(phase_noise_deg=3, phase_noise_width_khz=200), np.full(100000, 0.5 + 0j)
    found = way(radio, sent)
    assert np.std(np.angle(found, deg=True)) == pytest.approx(3, rel=0.05)
    assert error_db(way(radio, sent[:999], time_s=5000 / RATE), found[5000:5999]) < -70


def test_receivers_noise_is_new_each_time():
    radio = fine(antennas=2)
    first, second = (radio.receive(np.zeros((30000, 2), complex), noise_dbfs=-30) for _ in range(2))
    assert db(power(first)) == pytest.approx(-30, abs=0.1)
    assert db(power(first - second)) == pytest.approx(-27, abs=0.1)


def test_oversampled_samples_leave_at_the_rate():
    sent = LEVEL * band_limited(1, 8000, edge=0.1)
    assert error_db(fine().transmit(sent, oversampling=4)[100:-100], sent[::4][100:-100]) < -60


def test_bad_front_ends():
    for keys, message in [({"offset_ppm": 3}, "offset has no effect"), ({"combiner": True}, "needs two chains"),
                          ({"amplifier": "table"}, "needs amplifier-table"), ({"tx_iq_gain": 7}, "-6 to 6 dB"),
                          ({"saturation_dbm": 20}, "since the amplifier is 'ideal'")]:
        with pytest.raises(Error, match=message):
            fine(**keys)
    with pytest.raises(Error, match="phase-noise has no effect"):
        Amplifier(phase_noise=1)
    with pytest.raises(Error, match="delay can be up to 150 ns"):
        FrontEnd(rate=1e9, rx_crosstalk_delay=151)
    with pytest.raises(ValueError, match="no multiple of the oversampling"):
        fine().transmit(gaussian(1, 7), oversampling=2)
    with pytest.warns(UserWarning, match="may oscillate"):
        fine(antennas=2, feedback_isolation_db=15)


def test_a_gain_curve_finds_rapps_and_undoes_it():
    def amplify(samples):
        return 3j * rapp(samples, 0, 2, 10)

    sent = 0.6 * gaussian(1, 20000)
    curve = GainCurve(sent, amplify(sent))
    assert np.abs(curve.gains[1:] - amplify(curve.amplitudes[1:]) / curve.amplitudes[1:]).max() < 0.03
    assert curve.small_signal_gain == pytest.approx(3j, abs=0.06)
    other = 0.25 * gaussian(2, 5000)
    assert error_db(curve(other), amplify(other)) < -60
    assert error_db(amplify(curve.inverse()(other)), curve.small_signal_gain * other) < -55
    assert evm_db(amplify(other), other) > -35


def test_indirect_learning_undoes_an_amplifier_with_memory():
    def amplify(samples):
        return rapp(np.convolve(samples, [1, 0.2j, -0.1])[:len(samples)], 0, 2, 5)

    sent, other = (0.25 * band_limited(seed, 8000, edge=0.12) for seed in (1, 2))
    predistort = MemoryPolynomial(amplify(sent), sent, most_terms=130)
    assert predistort.terms <= 130
    assert error_db(amplify(predistort(other))[50:-50], other[50:-50]) < evm_db(amplify(other), other) - 20


def test_models_of_a_recorded_amplifier_reach_its_baselines(data):
    def load(part):
        return [np.fromfile(data / f"pa-opendpd/DPA_200MHz/{part}_{end}.cf32", np.complex64)
                for end in ("input", "output")]

    sent, heard = load("test")
    assert error_db(GainCurve(*load("train"))(sent), heard) == pytest.approx(-20.7, abs=0.3)
    assert error_db(MemoryPolynomial(*load("train"))(sent)[48:-48], heard[48:-48]) < -31.8


def test_fits_refuse_what_they_cannot_use():
    sent = gaussian(1, 2000)
    for model in (GainCurve, MemoryPolynomial):
        with pytest.raises(Error, match="a fit needs 1000"):
            model(sent[:999], sent[:999])
        with pytest.raises(Error, match="silent"):
            model(0 * sent, sent)
        with pytest.raises(ValueError, match="shape"):
            model(sent, sent[1:])
    with pytest.raises(Error, match="has no inverse"):
        GainCurve(sent, 0 * sent).inverse()


def test_calibration_mends_what_numpy_measures():
    radio = FrontEnd(rate=RATE, antennas=2, txpower_dbm=19, seed=1, amplifier="rapp", am_pm_deg=8, tx_iq_gain_db=0.6,
                     tx_isolation_db=22)
    calibration, sent = Calibration(radio), LEVEL * band_limited(1, 8192, 2)
    before = evm_db(radio.transmit(sent)[200:-200], sent[200:-200])
    after = evm_db(radio.transmit(calibration(sent), oversampling=calibration.oversampling)[200:-200], sent[200:-200])
    assert set(calibration.parts) >= {"iq", "amplifier", "crosstalk"}
    assert before == pytest.approx(calibration.before.evm_db, abs=1.5)
    assert after < before - 12
    assert after < calibration.after.evm_db < -45  # its own figure has the loopback's noise in it
    assert calibration.before.image_db == pytest.approx(2 * db(np.tanh(0.6 / 40 * np.log(10))), abs=0.5)


def test_a_calibration_that_fails_says_why():
    with pytest.raises(Error, match="nearly cancels"):
        Calibration(fine(antennas=2, tx_isolation_db=0), parts="crosstalk", oversampling=1)
