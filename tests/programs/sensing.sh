#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Channel estimates as a user of sensing needs them, against channels that NumPy has made.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/recordings.sh
. "$(dirname "$0")/../support/recordings.sh"
need_recordings
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# frame NUMBER: a data frame from 02:00:00:00:00:0NUMBER.
frame() {
	printf '\x08\0\0\0\2\0\0\0\0\x09\2\0\0\0\0%b\2\0\0\0\0\x09\0\0 and a body' "\\x0$1"
}
frame 1 >"$work/first"
frame 2 >"$work/second"

# Copies of a burst pass the same paths, each with a phase and a fraction of a sample of its own.
through_paths="
rng = np.random.default_rng(1)
def response(f, rx, tx):
    return np.exp(1j * (rx + 2 * tx)) + 0.5 * np.exp(2j * rx - 2j * np.pi * f * (2.5 + tx))
def send(burst, noise, echo=lambda f: 0):
    burst = np.pad(burst.reshape(len(burst), -1), ((600, 600), (0, 0)))
    f, sent, chains = np.fft.fftfreq(len(burst)), np.fft.fft(burst, axis=0), range(burst.shape[1])
    turn = np.exp(2j * np.pi * (rng.random() - f * rng.random()))
    y = np.stack([np.fft.ifft(turn * sum((response(f, rx, tx) + echo(f)) * sent[:, tx] for tx in chains)) for rx in chains], 1)
    return (y + noise * rng.normal(size=(*y.shape, 2)).view(complex)[..., 0] / 2 ** 0.5).astype('c8')"

# estimates RATE NOISE ENCODE_OPTIONS...: of 12 such copies, as smoothed.csv and raw.csv.
estimates() {
	local rate=$1 noise=$2 estimate

	shift 2
	echo "$*"
	wiglan-iq encode --payload "$work/first" --waveform "$@" -o "$work/burst.npy" --overwrite
	numpy "$through_paths
np.save('heard', np.concatenate([send(np.load('burst.npy'), $noise) for _ in range(12)]))"
	for estimate in smoothed raw; do
		wiglan-iq decode "$work/heard.npy" --rate "$rate" --waveform "$1" --estimate $estimate --csi - >"$work/$estimate.csv"
	done
}

# The result is packets by subcarriers by paths.
load="
def load(name):
    rows = np.genfromtxt(name, delimiter=',', names=True, usecols=(0, 1, 4, 5, 11))
    k = np.unique(rows['subcarrier'])
    h = (rows['re'] + 1j * rows['im']).reshape(12, len(k), -1)
    h *= np.exp(-1j * np.angle((h * h[0].conj()).sum((1, 2))))[:, None, None]
    return k, h, rows['window_offset_ns'].reshape(12, -1)[:, 0]
def spread(h):
    return np.var(h, axis=0, ddof=1).mean()"

test_a_fixed_channel_holds_still_in_every_waveform() {
	local form

	for form in "20e6 11a" "40e6 11a --width 40" "20e6 11n --mcs 9" "40e6 11n --width 40 --mcs 1 --ppdu greenfield" \
		"80e6 11ac --width 80 --mcs 1 --streams 2" "20e6 11ax --mcs 1 --ltf 1x" "40e6 11ax --width 40 --mcs 1 --streams 2" \
		"150e6 wiglan" "150e6 wiglan --antennas 2" "1e6 jsps" "22e6 11b --oversample 2"; do
		read -ra form <<<"$form"
		estimates "${form[0]}" 0.001 "${form[@]:1}"
		numpy "$load
for name in 'smoothed.csv', 'raw.csv':
    k, h, offsets = load(name)
    assert spread(h) < 2e-3 * np.mean(abs(h) ** 2), (name, spread(h) / np.mean(abs(h) ** 2))
    assert ('${form[1]}' == '11b' or (offsets < 0).all()) and offsets.std() * ${form[0]} / 1e9 > 0.15, offsets"
	done
}

test_the_estimate_is_the_channel_about_its_mean_delay() {
	estimates 150e6 0.0003 wiglan --antennas 2
	numpy "$through_paths$load
k, h, offsets = load('raw.csv')
true = np.stack([response(k / 128, rx, tx) for rx in range(2) for tx in range(2)], 1)
pairs = np.diff(k) == 1
true *= np.exp(-1j * k * np.angle((true[1:] * true[:-1].conj())[pairs][:, ::2].sum()))[:, None]
true *= np.exp(1j * np.angle(np.vdot(true, h[5])))
assert np.allclose(h[5] / abs(h[5]).mean(), true / abs(true).mean(), atol=0.03)"
}

# The stages show what the FFT saw.
test_the_windows_offset_undoes_the_alignment() {
	estimates 20e6 0.001 11a
	wiglan-iq decode "$work/heard.npy" --csi "$work/raw.npy" --estimate raw --stages "$work/stages" --summary
	numpy "
import glob
for csi, name in zip(np.load('raw.npy'), sorted(glob.glob('stages/*-estimate.npy'), key=lambda n: int(n[7:].split('-')[0]))):
    h = csi['channel'][0, 0] * np.exp(2j * np.pi * np.arange(-32, 32) * 312.5e3 * csi['window_offset_ns'] * 1e-9)
    seen = np.load(name)[0, 0]
    assert np.allclose(h / np.linalg.norm(h), seen / np.linalg.norm(seen), atol=1e-4)
assert csi['packet'] == 12"
}

# Least squares over 802.11a's two long symbols leaves half of the noise in a bin.
test_a_raw_estimate_has_the_noise_that_theory_gives_it_and_a_smoothed_one_less() {
	estimates 20e6 0.02 11a
	numpy "$load
power = np.mean(abs(np.load('burst.npy')[192:320]) ** 2)
raw, smoothed = spread(load('raw.csv')[1]), spread(load('smoothed.csv')[1])
assert 0.85 < raw / (0.02 ** 2 / power * 52 / 64 / 2) < 1.15 and smoothed < 0.6 * raw, (raw, smoothed, power)"
	estimates 20e6 0.02 11ax --mcs 1 --ltf 1x
	numpy "$load
assert len(load('smoothed.csv')[0]) == 242 and (load('raw.csv')[0] % 4 == 0).all()"
}

test_one_senders_slope_holds_still_on_the_cable() {
	local file

	for file in "${real%/*}"/*.cs16; do
		wiglan-iq decode "$file" --csi "$work/cable-${file##*/}.npy" --summary
	done
	numpy "
import glob
csi = np.concatenate([np.load(name) for name in glob.glob('cable-*.npy')])
csi = csi[csi['transmitter'] != '']
assert len(csi) >= 246 and len(set(csi['transmitter'])) == 1
def slope(h):
    k = np.flatnonzero(h)
    return np.polyfit(k, np.unwrap(np.angle(h[k])), 1)[0] * 64 / (2 * np.pi)
assert np.std([slope(h) for h in csi['channel'][:, 0, 0]]) < 0.02
assert np.std(csi['window_offset_ns']) > 50"
}

test_the_addresses_are_those_that_tshark_reads_and_a_damaged_frame_has_none() {
	local ending

	numpy "
x[700:900] += np.random.default_rng(1).normal(size=200) * x.std()
np.save('hit', x.astype('c8'))"
	wiglan-iq decode "$work/hit.npy" --json --pcap "$work/hit.pcap" >"$work/packets"
	tshark -r "$work/hit.pcap" -T fields -e wlan.ta -e wlan.ra | sed '1s/.*/\t/' >"$work/addresses"
	jq -r '[.transmitter, .receiver] | @tsv' "$work/packets" | diff - "$work/addresses"
	for ending in npy mat v73.mat csv; do
		wiglan-iq decode "$work/hit.npy" --csi "$work/hit-csi.$ending" --summary
	done
	numpy "
import csv, h5py, scipy.io
packets, csi = [json.loads(line) for line in open('packets')], np.load('hit-csi.npy')
rows, mat, mat73 = list(csv.DictReader(open('hit-csi.csv')))[::52], scipy.io.loadmat('hit-csi.mat'), h5py.File('hit-csi.v73.mat')
assert len(packets) == 18 and list(csi['fcs_ok']) == [False] + 17 * [True]
for key in 'transmitter', 'receiver':
    told = [p.get(key, '') for p in packets]
    assert told == list(csi[key]) == [row[key] for row in rows] == [text.strip() for text in mat[key]]
    assert told == [''.join(map(chr, letters)).strip() for letters in mat73[key][()].T]
for key in 'snr_db', 'level_dbfs', 'fcs_ok':
    assert np.allclose([csi[key], [float(row[key]) for row in rows]], [p[key] for p in packets], atol=0.06)"
	holds 'length > 0' wiglan-lab loading --show totals --json --file "$work/hit-csi.csv"
}

# A weak path turns four times over the first sender's 80 frames. The second sender is still.
test_the_manuals_example_finds_a_moving_reflector() {
	wiglan-iq encode --payload "$work/first" -o "$work/first.npy"
	wiglan-iq encode --payload "$work/second" --waveform 11n --mcs 3 -o "$work/second.npy"
	numpy "$through_paths
first, second, heard = np.load('first.npy'), np.load('second.npy'), []
for n in range(80):
    heard.append(send(first, 0.001, lambda f: 0.1 * np.exp(2j * np.pi * (n / 20 - 6 * f))))
    heard += [send(second, 0.001)] * (n % 2)
np.concatenate(heard).tofile('recording.sigmf-data')
json.dump({'global': {'core:datatype': 'cf32_le', 'core:sample_rate': 2e7}}, open('recording.sigmf-meta', 'w'))"
	(cd "$work" && code_in sensing.md sh | bash -e)
	numpy "$(code_in sensing.md python)
change = np.loadtxt('change.csv', delimiter=',')[:, 1]
assert len(change) == 80 and change[::20].max() < 0.02 and change[10::20].min() > 0.15, change"
}

run_tests
