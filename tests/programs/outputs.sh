#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What wiglan-iq decode writes, as tshark and NumPy read it.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/recordings.sh
. "$(dirname "$0")/../support/recordings.sh"
need_recordings
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

printf 123456789 >"$work/digits"

test_tshark_agrees_on_every_frame() {
	# Noise over the end of the first frame spoils its FCS.
	numpy "
x[700:900] += np.random.default_rng(1).normal(size=200) * x.std()
x.astype('c8').tofile('hit.sigmf-data')
json.dump({'global': {'core:datatype': 'cf32_le', 'core:sample_rate': 2e7},
           'captures': [{'core:frequency': 5.18e9, 'core:datetime': '2020-01-01T00:00:00.25Z'}]},
          open('hit.sigmf-meta', 'w'))"
	wiglan-iq decode "$work/hit.sigmf-meta" --json --pcap "$work/a.pcap" >"$work/packets"
	tshark -n -r "$work/a.pcap" -o wlan.check_checksum:TRUE -T fields -E separator=, -e frame.number \
		-e wlan.fcs.status -e radiotap.flags.badfcs -e radiotap.datarate -e radiotap.channel.freq \
		-e radiotap.dbm_antsignal -e frame.time_epoch -e _ws.malformed >"$work/seen"
	numpy "
ours = [json.loads(line) for line in open('packets')]
theirs = [line.strip().split(',') for line in open('seen')]
assert len(ours) == len(theirs) == 18 and sum(p['fcs_ok'] for p in ours) == 17
for p, (number, good, bad, rate, freq, signal, time, malformed) in zip(ours, theirs):
    assert (int(number), int(good), bad in ('1', 'True')) == (p['packet'], p['fcs_ok'], not p['fcs_ok'])
    assert (float(rate), freq) == (p['bitrate'], '5180')
    assert not malformed or not p['fcs_ok']  # which tshark counts as malformed
    assert abs(int(signal) - p['level_dbfs']) < 0.6
    assert abs(float(time) - 1577836800.25 - p['start'] / 20e6) < 1e-6"
	wiglan-iq decode "$work/hit.sigmf-meta" --pcap - | cmp - "$work/a.pcap"
}

test_sigmf_gets_the_packets_as_annotations() {
	wiglan-iq decode "$real" --freq 2412 --json -o "$work/n.sigmf-meta" >"$work/packets"
	jq -e --slurpfile packets "$work/packets" '.global["core:sample_rate"] == 20e6 and
		.captures[0]["core:frequency"] == 2412e6 and .annotations[0]["core:label"] == "11a 36 Mb/s" and
		(.annotations | map(.["core:sample_start"])) == ($packets | map(.start))' "$work/n.sigmf-meta"
}

test_channel_estimates_are_those_of_the_channel() {
	wiglan-iq encode --payload "$work/digits" --count 3 -o "$work/a.npy"
	wiglan-iq encode --payload "$work/digits" --waveform wiglan --antennas 2 --aggregate 2 --count 4 -o "$work/w.npy"
	numpy "
np.save('echo', np.convolve(np.load('a.npy'), [1, 0, 0, 0.5j]))
np.save('mixed', np.load('w.npy') @ np.array([[1, 0.5j], [0.25, -1], [0, 0.7]]).T)"
	wiglan-iq decode "$work/echo.npy" --json --csi "$work/echo-csi.npy" >"$work/packets"
	wiglan-iq decode "$work/echo.npy" --csi - >"$work/echo.csv"
	wiglan-iq decode "$work/mixed.npy" --waveform wiglan --csi "$work/mixed-csi.npy"
	numpy "
csi, packets = np.load('echo-csi.npy'), [json.loads(line) for line in open('packets')]
for key in 'packet', 'start', 'time_s':
    assert np.allclose(csi[key], [p[key] for p in packets]) and len(packets) == 3
k = np.arange(-32, 32)
used = (abs(k) <= 26) & (k != 0)
size = abs(csi['channel'][2, 0, 0])
assert np.allclose(size, used * abs(1 + 0.5j * np.exp(-2j * np.pi * 3 * k / 64)), atol=0.02), size
rows = np.genfromtxt('echo.csv', delimiter=',', names=True)
rows = rows[rows['packet'] == 3]
assert (rows['subcarrier'] == k[used]).all() and (rows['start'] == packets[2]['start']).all()
assert np.allclose(rows['re'] + 1j * rows['im'], csi['channel'][2, 0, 0, used], atol=1e-4)

csi = np.load('mixed-csi.npy')
h = csi['channel'][3, :, :2, 70]
assert list(csi['packet']) == [1, 2, 3, 4] and (csi['tx'] == 2).all()
assert np.allclose(abs(h / h[0, 0]), [[1, 0.5], [0.25, 1], [0, 0.7]], atol=0.02), h"
}

test_channel_estimates_keep_their_level() {
	local form

	for form in 11a 11n jsps wiglan "wiglan --antennas 2"; do
		read -ra form <<<"$form"
		wiglan-iq encode --payload "$work/digits" --waveform "${form[@]}" -o "$work/level.npy" --overwrite
		numpy "
x = np.load('level.npy')
np.save('levels', np.concatenate([x, 0 * x, x * 10 ** -1.5, 0 * x]))"
		wiglan-iq decode "$work/levels.npy" --waveform "${form[0]}" --csi "$work/levels-csi.npy" --overwrite
		numpy "
level = [10 * np.log10(np.mean(abs(h[h != 0]) ** 2)) for h in np.load('levels-csi.npy')['channel'][:, 0, 0]]
assert np.allclose(level, [0, -30], atol=0.5) and abs(level[0] - level[1] - 30) < 0.05, level"
	done
}

# The second window was taken with 12 dB more gain, which the capture's metadata tells.
test_a_captures_gain_is_taken_out_of_the_channel() {
	wiglan-iq encode --payload "$work/digits" -o "$work/window.npy"
	numpy "
x = np.r_[np.load('window.npy'), np.zeros(400)]
np.r_[x, x * 10 ** 0.6].astype('c8').tofile('gains.sigmf-data')
json.dump({'global': {'core:datatype': 'cf32_le'}, 'captures': [
    {'core:sample_start': 0, 'wiglan:full_scale_dbm': -20},
    {'core:sample_start': len(x), 'wiglan:full_scale_dbm': -32}]}, open('gains.sigmf-meta', 'w'))"
	wiglan-iq decode "$work/gains.sigmf-meta" --csi "$work/gains.npy"
	numpy "assert np.allclose(abs(np.load('gains.npy')['channel'][:, 0, 0, 40]), [0.1, 0.1], rtol=0.02)"
}

# The data field starts 20 us into 802.11a, and 32 us into 802.11n with 4 more for each HT-LTF.
test_tsft_is_the_time_of_the_mpdus_first_bit() {
	local form

	for form in "20 --bitrate 6" "40 --rate 10e6" "36 --waveform 11n" "40 --waveform 11n --mimo stbc" \
		"48 --waveform 11n --mcs 16"; do
		read -ra form <<<"$form"
		wiglan-iq encode --payload "$work/digits" "${form[@]:1}" -o "$work/timed.wav" --overwrite
		wiglan-iq decode "$work/timed.wav" --pcap "$work/timed.pcap" --overwrite
		tcpdump -Z root -ttner "$work/timed.pcap" | grep -E "^0\.000000 ${form[0]}us tsft"
	done
}

test_sigmf_with_any_number_of_annotations_is_read() {
	cp "$real" "$work/many.sigmf-data"
	numpy "
note = {'core:sample_start': 0, 'core:comment': 'a [ and a \\x22 ] } \\x5c'}
meta = {'annotations': [note] * 250000, 'global': {'core:datatype': 'ci16_le', 'annotations': [1]}}
text = json.dumps(meta, indent=1)
assert len(text) > 16 << 20
open('many.sigmf-meta', 'w').write(text)
open('broken.sigmf-meta', 'w').write(text.replace('ci16_le\\x22', 'ci16_le'))"
	holds '.[0].packets_ok == 18' wiglan-iq decode "$work/many.sigmf-meta" --summary
	refuses 1 "line 1000005 of its metadata" wiglan-iq decode "$work/broken.sigmf-meta"
}

test_the_stages_are_those_of_the_standards_example() {
	cp -r "$recordings/annex-l-2012" "$work/annex"
	chmod -R u+w "$work/annex"
	wiglan-iq decode "$work/annex/packet_time.txt" --stages "$work/stages"
	numpy "
stage = lambda name: np.load('stages/000001-%s.npy' % name)
bits = lambda name: np.array([int(c) for c in open('annex/' + name).read().strip()])
data = [k + 32 for k in range(-26, 27) if k not in (-21, -7, 0, 7, 21)]
points = np.fft.fftshift(np.loadtxt('annex/symbol1_freq.txt') @ [1, 1j])
assert stage('samples').shape == (881, 1) and stage('symbols').shape == (7, 1, 64)
assert stage('estimate').shape == stage('channel').shape == stage('noise').shape == (1, 1, 64)
assert np.allclose(stage('points')[1, 0, data], points[data], atol=0.03)
assert np.allclose(stage('symbols')[1, 0, data] / stage('channel')[0, 0, data], points[data], atol=0.03)
assert ((stage('soft')[1, 0][[0, 1, 4, 5]][:, data].T.ravel() > 0) == bits('interleaved_symbol1.bits')).all()
assert (stage('bits')[18:] == bits('scrambled.bits')[:816]).all()"
}

test_the_soft_bits_of_1024_qam_have_ten_planes() {
	seeded_bytes 1500 >"$work/dense"
	wiglan-iq encode --waveform wiglan --antennas 1 --modulation 1024qam --payload "$work/dense" -o "$work/dense.cf32"
	wiglan-iq decode "$work/dense.cf32" --waveform wiglan --channels 1 --stages "$work/dense-stages"
	numpy "
soft, points = (np.load('dense-stages/000001-%s.npy' % name) for name in ('soft', 'points'))
used = points[:, 0] != 0
assert soft.shape == (len(points), 1, 10, 128)
assert ((soft[:, 0, 0] > 0) == (points[:, 0].real > 0))[used].all()
assert ((soft[:, 0, 5] > 0) == (points[:, 0].imag > 0))[used].all()
assert (soft[:, 0, 4] != 0)[used].all() and (soft[:, 0, 9] != 0)[used].all()"
}

test_the_stages_of_an_earlier_run_do_not_stay() {
	wiglan-iq decode "$real" --count 3 --stages "$work/runs"
	touch "$work/runs/notes.txt" "$work/runs/000002-mine.npy"
	refuses 2 "give --overwrite" wiglan-iq decode "$real" --count 1 --stages "$work/runs"
	refuses 1 "is the input" wiglan-iq decode "$work/runs/000003-samples.npy" --stages "$work/runs" --overwrite
	[[ $(find "$work/runs" -type f | wc -l) == 26 ]]
	wiglan-iq decode "$real" --count 1 --stages "$work/runs" --overwrite
	[[ $(cd "$work/runs" && echo 000001-* | wc -w) == 8 && $(cd "$work/runs" && echo 00000[23]* n*) == "000002-mine.npy notes.txt" ]]
}

test_a_network_name_stays_text() {
	{ printf '\x80\0\0\0' && head -c 32 /dev/zero && printf '\0\x0b=1,"\33[2J\n\\\xff'; } >"$work/beacon"
	wiglan-iq encode --payload "$work/beacon" -o "$work/b.cs16"
	wiglan-iq decode "$work/b.cs16" -o "$work/b.sigmf-meta" | grep -F '"=1,\x22\x1b[2J\x0a\x5c\xff"'
	jq -e '.annotations[0]["core:comment"] | contains("\\x1b[2J")' "$work/b.sigmf-meta"
	holds '.[0] | .frame == "beacon" and .ssid == "=1,\\x22\\x1b[2J\\x0a\\x5c\\xff"' wiglan-iq decode "$work/b.cs16" --json
}

test_progress_and_count() {
	refuses 0 "100%, 0.001 s of air time, 18 packets" wiglan-iq decode "$real" --progress
	holds 'length == 5' wiglan-iq decode "$real" --count 5 --json
}

test_no_output_replaces_an_input() {
	wiglan-iq decode "$real" -o "$work/in.sigmf-meta" --summary
	ln -s in.sigmf-data "$work/link.cs16"
	sha256sum "$work"/in.* >"$work/sums"
	for option in --pcap --csi -o; do
		for file in in.sigmf-meta in.sigmf-data link.cs16; do
			refuses 1 "is the input" wiglan-iq decode "$work/in.sigmf-meta" $option "$work/$file" --overwrite
		done
	done
	refuses 1 "is the input" wiglan-iq decode - --format cs16 -o "$work/in.sigmf" <"$work/link.cs16"
	refuses 1 "is the input" wiglan-iq encode --payload "$work/in.sigmf-meta" -o "$work/in.sigmf-data"
	sha256sum -c "$work/sums"
}

test_a_failure_leaves_no_file() {
	mkdir "$work/out"
	{ seq 1000 | awk '{ print $1 % 7 - 3 }' && echo oops; } >"$work/bad.txt"
	refuses 1 "line 1001" wiglan-iq decode "$work/bad.txt" --pcap "$work/out/p" --csi "$work/out/c" -o "$work/out/s.sigmf"
	refuses 1 "No space left" wiglan-iq decode "$real" --pcap /dev/full
	rmdir "$work/out"
}

run_tests
