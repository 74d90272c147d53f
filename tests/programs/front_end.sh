#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wiglan-lab's dpd, crosstalk and isolation, and what a receiver's crosstalk costs.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

test_predistortion_cleans_an_amplifier() {
	holds '.[0] | .verdict == "taken" and .evm_db < .before_evm_db - 15 and .adjacent_dbc < .before_adjacent_dbc - 10' \
		wiglan-lab dpd --json
}

# keeps_the_mask OPTIONS...: no calibration that is taken costs the mask, and some back off.
keeps_the_mask() {
	wiglan-lab dpd --json "$@" >"$work/sweep" || return
	jq -c 'select(.verdict == "taken" and .mask_margin_db < ([.before_mask_margin_db, 0] | min))' \
		"$work/sweep" | { ! grep .; } || return
	holds 'any(.verdict == "taken" and .backed_off_db == 0) and any(.backed_off_db > 0)' cat "$work/sweep"
}

# at_each_drive SAMPLE OPTIONS...: at the powers in SAMPLE, or with WIGLAN_LONG=1 at all.
at_each_drive() {
	if [[ ${WIGLAN_LONG:-} != 1 ]]; then
		keeps_the_mask --method memory --power "$@"
		return
	fi
	for seed in 1 2 3; do
		keeps_the_mask --power -20:5:10,12:0.5:26 --method curve,memory --oversampling 1,2,4 \
			--seed "$seed" "${@:2}" || return
	done
}

test_no_calibration_costs_the_mask_on_modelled_amplifiers() {
	at_each_drive 17,23
	at_each_drive 17,23.5 smoothness 1.5 am-pm 20
	at_each_drive 17,22 smoothness 10 am-pm -10
	# This one expands before it compresses, and its output falls again past the peak.
	printf '%s\n' '-20 -20 0' '0 0.3 1' '10 11 4' '18 19.3 9' '23 23.5 3' '27 25.5 -12' '32 24.5 -25' >"$work/table"
	at_each_drive 12,21 amplifier table amplifier-table "$work/table"
}

test_no_calibration_costs_the_mask_on_measured_amplifiers() {
	local data=${WIGLAN_TEST_DATA:-../shared/data} name

	if [[ ! -d $data && ${CI:-} != true ]]; then
		skip "no test data in $data; set WIGLAN_TEST_DATA"
		return
	fi
	for name in "$data"/pa-opendpd/{APA,DPA}_200MHz/val; do
		at_each_drive 15,17,20 amplifier polynomial amplifier-input "${name}_input.cf32" \
			amplifier-output "${name}_output.cf32"
	done
}

test_a_running_link_is_measured_before_and_after() {
	local link=(wiglan-lab transmitter --frames 2 --json rate 20 bins 64 prefix 16)

	holds '.[0] | .verdict == "taken" and .adjacent_dbc < .before_adjacent_dbc - 10 and .bits >= 6' \
		"${link[@]}" outphasing on combiner on mismatch-gain 1 mismatch-phase 5
	refuses 2 "prefix must then be set to 20" "${link[@]}" window 10
}

test_crosstalk_is_calibrated_away_or_refused() {
	holds 'all(.before_crosstalk_db == -10 and .crosstalk_db < -35)' wiglan-lab crosstalk --phase 0,90 --json
	holds '.[0].verdict | contains("nearly cancels")' wiglan-lab crosstalk --phase 180 --json
}

# Two chains that leak a into each other in opposite phase leave (1 - a) / (1 + a) of the worst input.
test_the_worst_loss_follows_from_the_isolation() {
	holds '.[0].worst_loss_db + 20 * (0.9 / 1.1 | log10) | fabs < 0.01' wiglan-lab isolation --isolation 20 --json
}

# With no isolation the worst phase is singular. The delays turn it by 0, 50 and 360 degrees across the band.
test_a_phase_that_turns_across_the_band_eases_crosstalk() {
	for delay in 0 0.93 6.67; do
		wiglan-lab ber --antennas 2 --snr 16 --packets 100 --errors 0 --json rx-isolation 0 rx-noise after \
			rx-crosstalk-phase 180 rx-crosstalk-delay "$delay"
	done >"$work/losses"
	holds 'map(.per) | .[0] > 0.9 and .[1] > 0.5 and .[2] < 0.1' cat "$work/losses"
}

# within_half_a_db SNR OPTIONS...: with crosstalk and 0.5 dB more, no more packets are lost.
within_half_a_db() {
	local trial=(wiglan-lab ber --antennas 4 --packets 300 --errors 0 --json "${@:2}")

	"${trial[@]}" --snr "$1" >"$work/rates"
	"${trial[@]}" --snr "$(jq -n "$1 + 0.5")" rx-crosstalk-angle 30 >>"$work/rates"
	holds '.[0].per > 0.1 and .[0].per < 0.9 and .[1].per <= .[0].per' cat "$work/rates"
}

test_a_receivers_crosstalk_costs_under_half_a_db() {
	within_half_a_db 14 --modulation 16qam
	within_half_a_db -1 --modulation 16qam --mimo stbc
}

run_tests
