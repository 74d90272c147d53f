#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wiglan-iq measure as a command. Its accuracy is tested in tests/python/test_transmitter.py.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/samples.sh
. "$(dirname "$0")/../support/samples.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
data=$(realpath -m "${WIGLAN_TEST_DATA:-$top/../shared/data}")
manual=$(realpath "$top/Documentation/measuring.md")
make_recording

# block LANGUAGE NUMBER: that block of the manual.
block() {
	awk -v start="\`\`\`$1" -v wanted="$2" '/^```$/ { on = 0 } on; $0 == start { on = ++seen == wanted }' "$manual"
}

# alike FILE FILE: they have the same words, and their numbers differ by no more than a last digit.
alike() {
	with_numpy "
for a, b in zip(open('$1').read().split(), open('$2').read().split(), strict=True):
    assert a == b or abs(float(a) - float(b)) < 1.5 * 0.1 ** len(a.partition('.')[2]), (a, b)"
}

has_data() {
	[[ -d $data/iq-instruments ]] && return
	skip "there are no recordings in $data"
	[[ ${CI-} != true ]] || echo "CI needs the recordings" >>"$work/failures"
	return 1
}

# any_verdict ARGUMENTS...: measures as JSON, whether the bursts pass or fail.
any_verdict() {
	wiglan-iq measure --json "$@" || (($? == 3))
}

test_the_worked_example() {
	local status=0

	block sh 1 | bash -e
	block python 1 | /usr/bin/python3
	block sh 2 | bash -e >printed || status=$?
	((status == 3))
	block text 1 >shown
	alike shown printed
	[[ $(head -c 4 device.png) == $'\x89PNG' ]]
	block sh 3 | bash -e | tr '{:,}' ' ' >printed
	block text 2 | tr '{:,}' ' ' >shown
	alike shown printed
}

test_each_burst_has_the_promised_keys() {
	holds 'length == 2 and all(.pass and .failed == [] and .mask_margin_db == null and .limits.evm_db == -16 and
		(.evm_by_symbol_db | length) == 6 and (.evm_by_subcarrier_db | length) == 48 and
		(["evm_db", "cfo_hz", "clock_ppm", "iq_gain_db", "iq_phase_deg", "leakage_db", "flatness_db",
		  "mask_margin_db", "papr_db"] - keys) == [])' wiglan-iq measure x.cf32 --json
	holds 'map(.burst) == [2]' wiglan-iq measure x.cf32 --json --burst 2
}

test_a_pipe_swapped_samples_and_separate_antennas_give_the_same() {
	wiglan-iq measure x.cf32 --json >expected
	wiglan-iq measure - --format cf32 --json <x.cf32 | cmp - expected
	wiglan-iq measure <(cat x.cf32) --format cf32 --json | cmp - expected
	with_numpy "(1j * x.conj()).astype('c8').tofile('swapped.cf32')"
	holds 'length == 2 and all(.evm_db < -100)' wiglan-iq measure swapped.cf32 --swap-iq --json
	wiglan-iq encode --payload payload --waveform 11n --mcs 11 -o pair.cf32
	with_numpy "
for name, row in zip('ab', np.fromfile('pair.cf32', 'c8').reshape(-1, 2).T):
    row.tofile(name + '.cf32')"
	wiglan-iq measure pair.cf32 --channels 2 --json >expected
	wiglan-iq measure a.cf32 b.cf32 --json | cmp - expected
	refuses 1 "more streams than the recording has antennas" wiglan-iq measure a.cf32
}

test_nothing_to_measure_is_a_failure() {
	head -c 80000 /dev/zero >silence.cf32
	refuses 1 "no burst was found" wiglan-iq measure silence.cf32 --plot none.png
	[[ ! -e none.png ]]
	head -c 7000 x.cf32 >cut.cf32
	refuses 1 "no burst was found" wiglan-iq measure cut.cf32
	refuses 1 "the recording has only 2" wiglan-iq measure x.cf32 --burst 3
	refuses 1 "No such file" wiglan-iq measure missing.cf32
	refuses 2 "takes a file" wiglan-iq measure
	wiglan-iq encode --payload payload --waveform jsps -o jsps.cf32
	refuses 1 "no test for that waveform" wiglan-iq measure jsps.cf32 --waveform jsps
}

test_the_page_shows_the_worst_burst_and_replaces_nothing() {
	local title

	with_numpy "
x[-200] += 1
x.tofile('spoilt.cf32')"
	any_verdict spoilt.cf32 --plot page.svg >/dev/null
	for title in 'Burst 2 at' Constellation 'EVM by subcarrier' 'EVM by symbol' 'Spectral flatness' 'too narrow for the mask'; do
		grep -q "$title" page.svg
	done
	refuses 2 --overwrite wiglan-iq measure x.cf32 --plot page.svg
	refuses 2 "must end in .png or .svg" wiglan-iq measure x.cf32 --plot page.pdf
	wiglan-iq encode --payload payload --waveform 11b --oversample 4 -o dsss.sigmf-meta
	wiglan-iq measure dsss.sigmf-meta --plot page.svg --overwrite
	grep -q 'limit of one chip' page.svg
}

# The pulses of 802.11b overlap, and one burst of 802.11a is wider than its mask.
test_the_instruments_waveforms_pass() {
	local file format expected count=0

	has_data || return 0
	while IFS=$'\t' read -r file _ _ _ format _; do
		format=${format##*=}
		case $file in
		wave*) expected='.pass and .evm_db < -26 and .evm_refined_db < -60' ;;
		sbb_str*) expected='.failed == ["mask"] and .evm_db < -70' ;;
		*) expected='.pass and .evm_db < -70 and .mask_margin_db > 5' ;;
		esac
		holds "length == 1 and all($expected)" any_verdict "$data/iq-instruments/$file" --rate "${format%MS/s}e6"
		count=$((count + 1))
	done < <(tail -n +2 "$data/iq-instruments/files.tsv")
	((count >= 14))
}

# The two are measured apart, and a device takes both from one crystal.
test_a_real_access_points_clock_and_carrier_agree() {
	has_data || return 0
	holds 'all(.evm_db < -25) and (map(select(.clock_ppm) | .cfo_hz / .clock_ppm) |
		length > 5 and (add / length | . > 5000 and . < 5400))' \
		any_verdict "$data/iq-openofdm-real/conducted/dot11n_7.2mbps.cs16"
}

run_tests
