# SPDX-License-Identifier: GPL-2.0
"""wiglan.codes and wiglan.mapping, against the standard's vectors, other people's words and theory."""
import numpy as np
import pytest
from signals import gaussian, gaussian_tail, power, random_bits

from wiglan import Error, codes, mapping

LDPC = [(f"ldpc-{rate}", length) for rate in ("1/2", "2/3", "3/4", "5/6") for length in (648, 1296, 1944)]


def read_bits(path):
    return np.array([list(map(int, line)) for line in path.read_text().split()])


def through_noise(words, ebn0_db, rate, seed=1):
    """The LLRs of BPSK."""
    noise = 10 ** (-ebn0_db / 10) / rate
    return 4 * (2.0 * words - 1 + np.sqrt(noise) * gaussian(seed, *words.shape).real) / noise


@pytest.mark.parametrize("name, kept", [("1/2", [1, 1]), ("2/3", [1, 1, 1, 0]), ("3/4", [1, 1, 1, 0, 0, 1]),
                                        ("5/6", [1, 1, 1, 0, 0, 1, 1, 0, 0, 1])])
@pytest.mark.parametrize("count", [1, 13, 2001, 33024])
def test_convolutional_codes_are_their_generators(name, kept, count):
    bits = random_bits(count, count)
    pairs = np.stack([np.convolve(bits, list(map(int, f"{taps:07b}"))) % 2 for taps in (0o133, 0o171)], 1).ravel()
    wanted = pairs[np.resize(kept, len(pairs)) == 1]
    assert np.array_equal(codes.encode(bits, f"conv-{name}"), wanted)
    assert np.array_equal(codes.decode(2.0 * wanted - 1, f"conv-{name}"), bits)


def test_the_standards_example_of_802_11a(data):
    folder = data / "annex-l-2012"
    coded, = read_bits(folder / "coded.bits")
    assert np.array_equal(codes.encode(read_bits(folder / "scrambled.bits")[0], "conv-3/4")[:len(coded)], coded)
    bins = np.loadtxt(folder / "symbol1_freq.txt") @ [1, 1j]
    wanted = bins[[k for k in range(-26, 27) if abs(k) not in (0, 7, 21)]]
    assert np.abs(mapping.modulate(read_bits(folder / "interleaved_symbol1.bits")[0], "16-QAM") - wanted).max() < 1e-3


def test_the_standards_example_of_ldpc(data):
    bits, word, sent = (read_bits(data / f"ldpc-11n/example1/{name}.bits")[0]
                        for name in ("2_scrambled", "4_codeword", "5_punctured"))
    shortened = np.r_[word[:816], word[1458:]]
    assert np.array_equal(codes.encode(bits, "ldpc-3/4"), shortened)
    assert np.array_equal(codes.decode(np.pad(2.0 * sent - 1, (0, len(shortened) - len(sent))), "ldpc-3/4"), bits)


@pytest.mark.parametrize("name, length", LDPC)
def test_ldpc_words_satisfy_the_standards_matrices(data, name, length):
    base = np.loadtxt(data / f"ldpc-11n/base/n{length}_r{name[5]}{name[7]}.txt", int)
    bits = random_bits(1, 5, codes.most_data_bits(name, word_bits=length))
    words = codes.encode(bits, name, word_bits=length)
    assert words.shape == (5, length) and np.array_equal(words[:, :bits.shape[1]], bits)
    for row in base:
        blocks = [np.roll(block, -shift, 1) for block, shift in zip(np.split(words, 24, 1), row) if shift >= 0]
        assert not np.any(np.sum(blocks, axis=0) % 2)


@pytest.mark.parametrize("name, length", [("1/2", 648), ("5/6", 648), ("2/3", 1296), ("3/4", 1944)])
def test_other_peoples_ldpc_words_are_mended(data, name, length):
    words = read_bits(data / f"ldpc-11n/codewords/n{length}_r{name[0]}{name[2]}.bits")
    count = codes.most_data_bits(f"ldpc-{name}", word_bits=length)
    llrs = through_noise(words, 5, count / length)
    assert np.mean((llrs > 0) != words) > 0.005
    assert np.array_equal(codes.decode(llrs, f"ldpc-{name}", word_bits=length), words[:, :count])


@pytest.mark.parametrize("name", [name for name in codes.NAMES if name.startswith("rs")])
def test_reed_solomon_words_have_their_roots_and_mend_half_their_parity(name):
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ (0x11d if powers[-1] & 0x80 else 0))
    parity, bits = 255 - int(name[3:]), random_bits(1, 8 * int(name[3:]))
    word = codes.encode(bits, name)
    symbols = np.packbits(word, bitorder="little").tolist()
    logs = {254 - at: powers.index(symbol) for at, symbol in enumerate(symbols) if symbol}
    for root in range(1, parity + 1):
        assert np.bitwise_xor.reduce([powers[(log + root * degree) % 255] for degree, log in logs.items()]) == 0
    for spoilt, mended in ((parity // 2, True), (parity // 2 + 1, False)):
        llrs = (2.0 * word - 1) * np.where(np.arange(len(word)) < 8 * spoilt, -1, 1)
        assert np.array_equal(codes.decode(llrs, name), bits) == mended


@pytest.mark.parametrize("name", codes.NAMES)
def test_every_code_takes_any_shape_and_short_words(name):
    for count in (8, 200, codes.most_data_bits(name)):
        bits = random_bits(count, 2, 4, count)
        words = codes.encode(np.asfortranarray(bits, bool), name)
        assert words.shape == (2, 4, codes.coded_bits(name, count))
        for llrs in (1e-9 * (2.0 * words - 1), (60 * words.astype(int) - 30).astype(np.int8)):
            assert np.array_equal(codes.decode(llrs, name), bits)
    assert codes.decode(codes.encode(np.zeros((0, 8), int), name).astype(float), name).shape == (0, 8)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_viterbi_is_just_under_the_union_bound(scale):
    weights = {10: 36, 12: 211, 14: 1404, 16: 11633, 18: 77433, 20: 502690}
    bound = sum(errors * gaussian_tail(np.sqrt(distance * 10**0.3)) for distance, errors in weights.items())
    bits = random_bits(1, 60, 10000)
    llrs = scale * through_noise(codes.encode(bits, "conv-1/2"), 3, 0.5)
    assert bound / 2.5 < np.mean(codes.decode(llrs, "conv-1/2") != bits) < 1.1 * bound


def test_known_bits_and_dense_constellations_leave_the_other_llrs_their_precision():
    bits = random_bits(1, 100, 972)
    words = codes.encode(bits, "ldpc-1/2")
    llrs = through_noise(words, 2, 0.5)
    llrs[:, :50] = 1e30 * (2.0 * words[:, :50] - 1)
    assert np.mean(np.any(codes.decode(llrs, "ldpc-1/2") != bits, axis=1)) < 0.03
    points = mapping.modulate(words, "256qam") + 10 ** (-17 / 20) * gaussian(1, 100, 243)
    assert np.mean(np.any(codes.decode(mapping.demap(points, 8, 10**-1.7), "ldpc-1/2") != bits, axis=1)) < 0.1


@pytest.mark.parametrize("call, kind, message", [
    (lambda: codes.encode([0, 1], "turbo"), Error, "code is 'turbo'; it must be conv-1/2"),
    (lambda: codes.encode([0, 2], "conv-1/2"), ValueError, "from 0 to 1"),
    (lambda: codes.encode([0, 1], "rs-223"), ValueError, "in whole bytes"),
    (lambda: codes.encode([0] * 973, "ldpc-1/2"), ValueError, "1 to 972 data bits, and not 973; give each word a row"),
    (lambda: codes.encode([0], "conv-1/2", word_bits=648), ValueError, "for LDPC"),
    (lambda: codes.decode(np.ones(101), "conv-1/2"), ValueError, "the nearest has 100 or 102"),
    (lambda: codes.decode(np.ones(100, np.uint8), "conv-1/2"), TypeError, "must be signed"),
    (lambda: mapping.modulate([0, 1, 1], "qpsk"), ValueError, "no multiple of 2"),
    (lambda: mapping.modulate([0] * 16, 16), ValueError, "in bits a point, must be from 0 to 10"),
    (lambda: mapping.decide([1j] * 3, [2, 4]), ValueError, "no multiple of the modulation's 2"),
    (lambda: mapping.demap([1j], 2, 0), ValueError, "noise_power"),
])
def test_refusals(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


@pytest.mark.parametrize("size, name", list(enumerate(mapping.NAMES, 1)))
def test_constellations_are_gray_and_llrs_are_max_log(size, name):
    points, labels = mapping.constellation(name), np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1
    apart = np.abs(points[:, None] - points)
    first, second = np.nonzero(np.isclose(apart, apart[apart > 0].min(), rtol=1e-3))
    assert power(points) == pytest.approx(1) and np.all(np.sum(labels[first] != labels[second], axis=1) == 1)
    assert np.array_equal(points.real > 0, labels[:, 0])

    heard, noise = gaussian(size, 200), np.linspace(0.01, 1, 200)
    cost = np.abs(heard[:, None] - points) ** 2 / noise[:, None]
    wanted = np.stack([cost[:, bit == 0].min(axis=1) - cost[:, bit == 1].min(axis=1) for bit in labels.T], axis=1)
    assert np.allclose(mapping.demap(heard, name, noise), wanted.ravel(), rtol=1e-4, atol=1e-4)
    assert np.array_equal(mapping.decide(heard, size), labels[cost.argmin(axis=1)].ravel())


def test_error_rate_of_16qam():
    bits, reach = random_bits(1, 400000), np.sqrt(10**1.2 / 5)
    heard = mapping.modulate(bits, "16qam") + 10 ** (-12 / 20) * gaussian(2, 100000)
    wanted = (3 * gaussian_tail(reach) + 2 * gaussian_tail(3 * reach) - gaussian_tail(5 * reach)) / 4
    assert np.mean(mapping.decide(heard, "16qam") != bits) == pytest.approx(wanted, rel=0.04)


def test_each_point_may_have_its_own_size():
    bits = random_bits(1, 5, 18)
    points = mapping.modulate(bits, [6, 0, 3])
    assert np.array_equal(points[:, 3:], np.c_[mapping.modulate(bits[:, 9:15], 6), [0] * 5,
                                               mapping.modulate(bits[:, 15:], 3)])
    assert np.array_equal(mapping.demap(points, [6, 0, 3], 0.1) > 0, bits)
