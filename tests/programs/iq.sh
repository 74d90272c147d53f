#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wiglan-iq, as a user runs it.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

printf 123456789 >"$work/digits"
seeded_bytes 1496 >"$work/payload"
encode=(wiglan-iq encode --overwrite --payload "$work/payload")

test_json_has_the_documented_keys_and_the_standard_crc() {
	wiglan-iq encode --waveform 11a --bitrate 54 --payload "$work/digits" --count 2 --gap 100 -o "$work/a.cf32"
	holds 'map(.start) == [0, 581] and all(.waveform == "11a" and .length == 13 and .fcs_ok and
		.payload == "3132333435363738392639f4cb" and .snr_db > 30 and (.cfo_hz | fabs) < 100)' \
		wiglan-iq decode "$work/a.cf32" --json
}

test_every_bitrate_in_both_formats() {
	for rate in 6 9 12 18 24 36 48 54; do
		for format in cs16 cf32; do
			"${encode[@]}" --bitrate $rate --count 3 --gap 0 -o "$work/a.$format"
			holds "length == 3 and all(.fcs_ok and .bitrate == $rate)" wiglan-iq decode "$work/a.$format" --json
		done
	done
}

test_the_header_tells_the_mode_at_every_cpu_level() {
	"${encode[@]}" --waveform wiglan --antennas 4 --mimo multiplex --modulation 256qam --code conv-5/6 \
		--aggregate 32 --count 100 -o "$work/w.cs16"
	for level in c 128 avx2 avx512; do
		holds 'length == 100 and (map(.start) | unique | length) == 4 and
			all(.fcs_ok and .streams == 4 and .modulation == "256qam" and .code == "conv-5/6")' \
			env WIGLAN_CPU=$level wiglan-iq decode "$work/w.cs16" --waveform wiglan --channels 4 --json
	done
}

test_space_time_codes_and_every_family_of_code() {
	for code in none rs-241 rs-187 ldpc-1/2 ldpc-5/6; do
		"${encode[@]}" --waveform wiglan --antennas 3 --mimo stbc --modulation 64qam --code $code --count 2 -o "$work/w.cf32"
		holds "length == 2 and all(.fcs_ok and .code == \"$code\")" \
			wiglan-iq decode "$work/w.cf32" --waveform wiglan --channels 3 --json
	done
}

test_every_form_of_11n() {
	local form

	for form in "7 1 --guard short" "12 2 --fec ldpc" "31 4 --aggregate 3" "4 2 --mimo stbc"; do
		read -ra form <<<"$form"
		"${encode[@]}" --waveform 11n --count 3 --mcs "${form[0]}" "${form[@]:2}" -o "$work/n.cf32"
		holds "length == 3 and all(.fcs_ok and .waveform == \"11n\" and .mcs == ${form[0]})" \
			wiglan-iq decode "$work/n.cf32" --channels "${form[1]}" --json
	done
}

test_threads_change_nothing() {
	local decode=(wiglan-iq decode "$work/w.cs16" --waveform wiglan --channels 2 --json)

	"${encode[@]}" --waveform wiglan --antennas 2 --modulation 64qam --code ldpc-3/4 --aggregate 7 --count 700 -o "$work/w.cs16"
	dd if=/dev/zero of="$work/w.cs16" bs=4096 seek=100 count=2 conv=notrunc status=none
	"${decode[@]}" >"$work/one"
	holds 'map(select(.fcs_ok)) | length | . > 680 and . < 700' cat "$work/one"
	"${decode[@]}" --threads 2 | cmp - "$work/one"
	"${decode[@]}" --threads 5 | cmp - "$work/one"
}

test_the_wrong_waveform_is_named() {
	"${encode[@]}" --waveform jsps --pilots uniform -o "$work/j.cf32"
	holds '.[0].fcs_ok' wiglan-iq decode "$work/j.cf32" --waveform jsps --pilots uniform --json
	refuses 0 "decode with --pilots uniform" wiglan-iq decode "$work/j.cf32" --waveform jsps
	"${encode[@]}" --waveform wiglan --papr precode --modulation 16qam -o "$work/w.wav"
	holds '.[0] | .fcs_ok and .papr == "precode"' wiglan-iq decode "$work/w.wav" --waveform wiglan --json
	refuses 0 "decode with --waveform wiglan" wiglan-iq decode "$work/w.wav"
}

test_long_bursts_through_a_pipe() {
	"${encode[@]}" --waveform wiglan --modulation bpsk --aggregate 40 --count 90 --format cf32 -o - |
		holds '.[0] | .packets_ok == 90 and .packets_bad == 0' \
			wiglan-iq decode - --format cf32 --waveform wiglan --summary
}

test_an_empty_or_cut_file_is_no_error() {
	: >"$work/empty.cs16"
	holds '.[0].packets_ok == 0' wiglan-iq decode "$work/empty.cs16" --summary
	"${encode[@]}" --bitrate 24 --count 3 -o "$work/a.cs16"
	truncate -s -4001 "$work/a.cs16"
	holds '.[0] | .packets_ok == 2 and .packets_bad == 0 and .cut_off == 1' wiglan-iq decode "$work/a.cs16" --summary
	refuses 0 "ends 3 bytes into a sample" wiglan-iq decode "$work/a.cs16"
}

test_a_bad_option_is_named_with_its_range() {
	refuses 2 "--channels is '5'; it must be a whole number from 1 to 4" wiglan-iq decode x.cs16 --channels 5
	refuses 2 "the nearest name is 'channels'" wiglan-iq decode x.cs16 --chanels 2
	refuses 2 "--rate needs a value" wiglan-iq decode x.cs16 --rate
	head -c 4096 /dev/zero >"$work/x.bin"
	refuses 2 "give --format cs16, cf32" wiglan-iq decode "$work/x.bin"
	refuses 2 "it must be c, 128, avx2 or avx512" env WIGLAN_CPU=sse wiglan-iq decode x.cs16
	refuses 1 "No such file" wiglan-iq decode "$work/missing.cs16"
	refuses 1 "Is a directory" wiglan-iq decode "$work" --format cs16
}

test_a_refused_encoding_changes_nothing() {
	echo kept >"$work/old.cs16"
	refuses 2 "it must be 6, 9, 12, 18, 24, 36, 48 or 54" "${encode[@]}" --bitrate 11 -o "$work/old.cs16"
	refuses 2 "--antennas does not apply to --waveform 11a" "${encode[@]}" --antennas 2 -o "$work/old.cs16"
	refuses 2 "the limit is" "${encode[@]}" --waveform wiglan --aggregate 4000 --count 4000 -o "$work/old.cs16"
	refuses 1 "is the input" wiglan-iq encode --payload "$work/old.cs16" -o "$work/old.cs16"
	refuses 1 "No space left" "${encode[@]}" --format cs16 -o /dev/full
	grep -qx kept "$work/old.cs16"
}

run_tests
