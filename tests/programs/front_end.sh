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

test_crosstalk_is_calibrated_away_or_refused() {
	holds 'all(.before_crosstalk_db == -10 and .crosstalk_db < -35)' wiglan-lab crosstalk --phase 0,90 --json
	holds '.[0].verdict | contains("nearly cancels")' wiglan-lab crosstalk --phase 180 --json
}

# Two chains that leak a into each other in opposite phase leave (1 - a) / (1 + a) of the worst input.
test_the_worst_loss_follows_from_the_isolation() {
	holds '.[0].worst_loss_db + 20 * (0.9 / 1.1 | log10) | fabs < 0.01' wiglan-lab isolation --isolation 20 --json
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
