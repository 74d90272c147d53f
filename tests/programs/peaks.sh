#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Peak reduction, outphasing and jsps, as a user runs them.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

seq 300 >"$work/payload"

test_the_fast_precoder_is_within_0_3_db_of_the_greedy_one() {
	holds '.[0].papr_db < .[1].papr_db + 0.3 and .[0].power_cost_db < .[1].power_cost_db' \
		wiglan-lab papr --method precode,greedy --json
}

test_lower_peaks_give_a_cleaner_spectrum() {
	holds '(.[0].rare_power_db - 9.64 | fabs) < 0.4 and .[1].rare_power_db < .[0].rare_power_db - 2.5 and
		.[1].adjacent_dbc < .[0].adjacent_dbc - 3 and .[1].mask_margin_db > .[0].mask_margin_db' \
		wiglan-lab papr --show bursts --method none,precode --backoff 6 --bursts 1 --json
	holds 'any(.density_db > .mask_db + 1) and (map(select(.offset == 1))[0].mask_db == -28)' \
		wiglan-lab papr --show spectrum --backoff 0 --bursts 1 --json
}

# What should cancel has 9 times the signal's power here, and 0.5 dB leaves 2.9% of its amplitude: -21.3 dB.
# Only a part of that is in the band and unlike the signal.
test_outphasing_needs_matched_and_wide_branches() {
	local command=(wiglan-lab papr --show bursts --amplifier outphasing --method precode --backoff 10 --bursts 1 --json)

	holds '.[0].evm_db < -60 and .[0].loss == 0 and (.[1].evm_db | . > -32 and . < -21.3)' "${command[@]}" --gain-mismatch 0,0.5
	holds '.[0].mask_margin_db < 0 and .[0].evm_db > .[1].evm_db' "${command[@]}" --branch-rate 1,2
}

test_jsps_with_predistortion_beats_plain_ofdm() {
	holds '.[0].adjacent_gain_db >= 10 and .[0].variance_gain_db >= 10 and .[1].adjacent_gain_db >= 15 and
		all(.pilot_gain_db >= 2)' wiglan-lab jsps --backoff 6,9 --symbols 600 --json
	holds '.[1].variance_db < .[0].variance_db' wiglan-lab jsps --selection peak,distortion --symbols 600 --json
}

test_files_carry_every_method() {
	local method

	for method in none clip precode greedy random-greedy synthesis; do
		wiglan-iq encode --waveform wiglan --antennas 2 --modulation 64qam --code none --papr "$method" \
			--payload "$work/payload" --count 2 -o "$work/$method.cs16"
		holds "length == 2 and all(.fcs_ok and .papr == \"$method\")" \
			wiglan-iq decode --waveform wiglan --channels 2 --json "$work/$method.cs16"
	done
}

test_a_window_is_the_senders_business_alone() {
	head -c 300 /dev/zero >"$work/zeros"
	wiglan-iq encode --waveform wiglan --window 32 --modulation 256qam --payload "$work/zeros" -o "$work/soft.cf32"
	holds '.[0].fcs_ok' wiglan-iq decode --waveform wiglan --json "$work/soft.cf32"
	refuses 2 "must be 1 to 7" wiglan-iq encode --waveform jsps --window 8 --payload "$work/zeros" -o "$work/no.cf32"
}

test_files_carry_jsps() {
	local pilots

	for pilots in optimised uniform; do
		wiglan-iq encode --waveform jsps --pilots "$pilots" --selection distortion --modulation 16qam \
			--payload "$work/payload" --count 4 --aggregate 2 -o "$work/$pilots.cf32"
		holds 'length == 4 and all(.fcs_ok and .waveform == "jsps") and .[0].start == 0' \
			wiglan-iq decode --waveform jsps --pilots "$pilots" --json "$work/$pilots.cf32"
	done
}

test_contradictions_are_refused() {
	refuses 2 "does not apply" wiglan-lab papr --backoff 3
	refuses 2 "does not apply" wiglan-lab papr --show bursts --gain-mismatch 1
	refuses 2 "powers of two" wiglan-lab papr --search 3
	refuses 2 "papr must be none" wiglan-lab papr --show bursts --waveform jsps --method clip
}

run_tests
