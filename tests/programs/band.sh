#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wiglan-iq with all of 802.11: 802.11b, wide recordings, captures and oversampling.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/samples.sh
. "$(dirname "$0")/../support/samples.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
recordings=$(realpath -m "${WIGLAN_TEST_DATA:-$top/../shared/data}")
make_recording

encode=(wiglan-iq encode --overwrite --payload payload)

test_every_rate_of_11b_needs_no_option() {
	local form

	for form in "1 long" "2 short" "5.5 long" "11 short"; do
		"${encode[@]}" --waveform 11b --bitrate "${form% *}" --preamble "${form#* }" --count 2 -o b.cf32
		holds "length == 2 and .[0].start == 0 and all(.fcs_ok and .waveform == \"11b\" and
			.bitrate == ${form% *} and (.modulation == \"cck\") == (.bitrate > 2) and .short_preamble == (\"${form#* }\" == \"short\"))" \
			wiglan-iq decode b.cf32 --json
	done
	refuses 0 "taking --rate 11e6" wiglan-iq decode b.cf32
	refuses 2 "no short preamble at 1 Mb/s" "${encode[@]}" --waveform 11b --preamble short -o b.cf32
}

test_11b_has_its_radiotap_fields_and_a_channel() {
	wiglan-iq decode b.cf32 --rate 11e6 --freq 2437 --pcap b.pcap --csi b.npy --stages stages
	tshark -r b.pcap -T fields -E separator=, -e wlan_radio.phy -e radiotap.datarate -e radiotap.flags.preamble \
		-e radiotap.channel.flags.cck -e radiotap.mactime | sed -n '1 { s/True/1/g; p }' | grep -x 4,11,1,1,96
	with_numpy "assert np.allclose(abs(np.load('b.npy')['channel'][:, 0, 0, 33:44]), 1, atol=0.05)"
	[[ $(ls stages) == $'000001-samples.npy\n000002-samples.npy' ]]
}

# The standard's masks, in dB below the middle: 802.11b's from 11 and 22 MHz, and OFDM's from 20.
test_oversampling_keeps_the_times_and_meets_the_masks() {
	"${encode[@]}" --waveform 11b --bitrate 11 --count 9 --oversample 8 -o b.sigmf-meta
	"${encode[@]}" --waveform 11ax --mcs 11 --count 9 -o plain.cf32
	"${encode[@]}" --waveform 11ax --mcs 11 --count 9 --oversample 4 -o ax.sigmf-meta
	holds 'length == 9 and all(.fcs_ok and .offset_hz == 0)' wiglan-iq decode b.sigmf-meta --json
	holds 'length == 9 and all(.fcs_ok and .mcs == 11)' wiglan-iq decode ax.sigmf-meta --json
	with_numpy "
def beyond(name, rate, mhz):
    y = np.fromfile(name, 'c8')
    power = (abs(np.fft.fft(y[:len(y) // 512 * 512].reshape(-1, 512) * np.hanning(512))) ** 2).mean(0)
    return 10 * np.log10(power[abs(np.fft.fftfreq(512, 1 / rate)) > mhz].max() / power.max())
assert beyond('b.sigmf-data', 88, 11) < -50 and beyond('ax.sigmf-data', 80, 11) < -50
assert np.allclose(np.fromfile('ax.sigmf-data', 'c8')[::4], np.fromfile('plain.cf32', 'c8'), atol=1e-6)"
}

# Three channels of a recording at 80 MS/s, and then one burst across them all.
make_wide() {
	"${encode[@]}" --waveform 11n --mcs 3 --oversample 4 -o n.cf32
	"${encode[@]}" --waveform 11ac --mcs 2 --width 40 --aggregate 3 --count 3 --oversample 2 -o ac.cf32
	"${encode[@]}" --waveform 11b --bitrate 5.5 --oversample 8 -o b.cf32
	"${encode[@]}" --waveform 11ax --mcs 7 --width 80 -o ax.cf32
	with_numpy "
wide = (1e-3 * np.random.default_rng(1).normal(size=120000)).astype('f4').view('c8')
b = np.fromfile('b.cf32', 'c8')
b = np.interp(np.arange(0, len(b) - 1, 1.1), np.arange(len(b)), b)
for y, start, mhz in ((np.fromfile('n.cf32', 'c8'), 400, -10), (np.fromfile('ac.cf32', 'c8'), 800, 20),
                      (b, 1200, -30), (np.fromfile('ax.cf32', 'c8'), 40000, 0)):
    wide[start:start + len(y)] += y * np.exp(2j * np.pi * mhz / 80 * np.arange(len(y)))
wide.tofile('wide.sigmf-data')
json.dump({'global': {'core:datatype': 'cf32_le', 'core:sample_rate': 8e7, 'core:version': '1.0.0'},
           'captures': [{'core:sample_start': 0, 'core:frequency': 2.442e9}]}, open('wide.sigmf-meta', 'w'))"
}

test_every_channel_of_a_wide_recording() {
	local all='[[2432, 20], [2462, 40], [2462, 40], [2462, 40], [2412, 20], [2442, 80]]'

	make_wide
	wiglan-iq decode wide.sigmf-meta --json --pcap wide.pcap --csi wide.npy >wide.json
	holds "map([.freq_mhz, .width_mhz]) == $all and all(.fcs_ok)" cat wide.json
	wiglan-iq decode - --format cf32 --rate 80e6 --freq 2442 --threads 2 --json < <(cat wide.sigmf-data) | cmp - wide.json
	holds 'map(.waveform) == ["11n", "11ax"]' wiglan-iq decode wide.sigmf-meta --freq 2432 --json
	refuses 0 "skipped 11ax MCS 7 80 MHz" wiglan-iq decode wide.sigmf-meta --freq 2432 --width 20
	with_numpy "assert list((np.load('wide.npy')['channel'][:, 0, 0] != 0).sum(1)) == [56, 114, 114, 114, 52, 250]"
}

modes_of() {
	wiglan-iq decode "$1" --json | jq -c '[.waveform, .bitrate, .width_mhz, .payload]'
}

test_a_capture_becomes_a_waveform() {
	jq -c '[.waveform, .bitrate, .width_mhz, .payload]' wide.json >modes
	wiglan-iq encode --pcap wide.pcap -o again.sigmf-meta
	modes_of again.sigmf-meta | cmp - modes
	editcap -F pcapng wide.pcap - | gzip | wiglan-iq encode --pcap - --timing capture --oversample 2 -o timed.sigmf-meta
	modes_of timed.sigmf-meta | cmp - modes
	holds '.[-1].time_s - 495e-6 | fabs < 1e-6' wiglan-iq decode timed.sigmf-meta --json
	wiglan-iq encode --pcap wide.pcap --waveform 11n --mcs 5 --aggregate 4 -o one.cf32
	holds 'length == 6 and all(.fcs_ok and .mcs == 5) and (map(.start) | unique | length) == 2' wiglan-iq decode one.cf32 --json
}

test_a_capture_that_cannot_be_sent_is_refused() {
	editcap -s 70 wide.pcap cut.pcap
	refuses 1 "no frame to send; 0 are damaged and 6 cut short" wiglan-iq encode --pcap cut.pcap -o no.cf32
	editcap -T ether wide.pcap ether.pcap
	refuses 1 "not 802.11" wiglan-iq encode --pcap ether.pcap -o no.cf32
	head -c -9 wide.pcap >short.pcap
	refuses 1 "after frame 5: truncated" wiglan-iq encode --pcap short.pcap -o no.cf32
	refuses 1 "cannot be read as pcap" wiglan-iq encode --pcap payload -o no.cf32
	refuses 1 "is the input" wiglan-iq encode --pcap wide.pcap --format cf32 -o wide.pcap --overwrite
	[[ ! -e no.cf32 ]]
}

test_clipping_is_named() {
	with_numpy "(x.view('f4') * 30000).clip(-2048, 2047).astype('<i2').tofile('clipped.cs16')"
	refuses 0 "the recording is clipped" wiglan-iq decode clipped.cs16
	"${encode[@]}" --count 50 --scrambler 1 -o clean.cs16
	for file in clean.cs16 b.sigmf-meta wide.sigmf-meta; do
		[[ $(wiglan-iq decode $file 2>&1) != *clipped* ]]
	done
}

test_the_waveforms_of_instruments() {
	local folder file rate fcs count=0

	[[ -d $recordings/iq-instruments || ${CI-} == true ]] || skip "no test data in $recordings; set WIGLAN_TEST_DATA"
	for folder in "$recordings"/{iq-instruments,iq-dsss-sora}; do
		while read -r file fcs; do
			rate=$(sed -nE "s/^$file\t.*rate=([0-9]+)MS.*/\1e6/p" "$folder/files.tsv")
			holds "length == 1 and all(.fcs_ok and (.payload | endswith(\"$fcs\")))" \
				wiglan-iq decode "$folder/$file" --rate "$rate" --json
			count=$((count + 1))
		done < <(awk -F '\t' '$7 == "ok" { print $1, $8 }' "$folder/expected.tsv")
	done
	((count == 14))
}

run_tests
