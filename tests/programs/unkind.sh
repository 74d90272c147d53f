#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The link on unkind channels and front ends, in air time. WIGLAN_LONG=1 runs the whole grid.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

whole='.frames_lost == 0 and .frames_reordered == 0'

# carries MBPS ARGUMENTS...
carries() {
	holds ".[0] | .goodput_mbps > $1 and $whole" wiglan-lab link --json --draws 2 "${@:2}"
}

test_correlated_antennas() {
	carries 1100 --snr 20 correlation 0.8
}

test_a_direct_ray() {
	carries 1100 --snr 20 k-factor 10
}

# Its weak rays change wholly between bursts, though the channel's power hardly does.
test_a_direct_ray_while_things_move() {
	carries 900 --snr 29 k-factor 30 doppler 137
}

test_phase_noise() {
	carries 1350 --snr 30 phase-noise 8
	carries 95 --draws 6 --antennas 2 --snr 30 rate 20 phase-noise 4
}

test_a_channel_too_fast_for_feedback() {
	carries 30 --antennas 2 --snr 25 rate 20 doppler 300
}

# An image 25 dB down at each end would leave about 160 Mb/s, where flawless radios give 310.
test_iq_imbalance_at_either_end() {
	carries 270 --snr 30 rate 20 tx-iq-gain 1.1 tx-iq-phase 5.5
	carries 270 --snr 30 rate 20 rx-iq-gain 1.1 rx-iq-phase 5.5
}

# Two draws can be unlucky, so a case that falls short is settled with twenty.
test_adapting_keeps_up_with_the_best_fixed_mode() {
	local cases=3,8,15,26 short

	[[ ${WIGLAN_LONG-} != 1 ]] || cases=1:200
	wiglan-lab grid --json --case $cases >"$work/grid"
	holds "length >= 4 and all(.fixed_ratio >= 0.7 and $whole)" cat "$work/grid"
	short=$(jq -rs 'map(select(.fixed_ratio < 0.85).case) | join(",")' "$work/grid")
	[[ -z $short ]] || holds "all(.fixed_ratio >= 0.85 and $whole)" wiglan-lab grid --json --case "$short" --draws 20
}

run_tests
