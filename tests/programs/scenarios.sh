#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A scenario's keys mean the same to wiglan-lab in a file and as arguments.
# WIGLAN_LONG=1 gives every key to every experiment; otherwise a seeded sample is tried.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
BASH_ARGV0=$(realpath "$0")
cd "$work" || exit

brief=(--draws 1 --duration 4 --warm-up 4)
# The shortest run of each experiment that takes a scenario. The others need no options to refuse one.
declare -A options=(
	[link]="${brief[*]} --node-antennas 1 rate 40"
	[network]="${brief[*]} --nodes 1 rate 40"
	[ber]="--packets 4 --bytes 200 --code none --modulation 64qam"
	[dpd]="--oversampling 2"
	[crosstalk]="--oversampling 1"
	[transmitter]="--oversampling 2 --frames 2 rate 40"
)

# For each key, a value other than its default, and any keys that it needs beside it.
declare -A values=(
	[seed]=7 [clock]=free [speed]=0.5 [turnaround]=900 [patience]=60 [wait-for]=2
	[antennas]=2 [offset]=5 [noise-figure]=25 [converter-bits]=6 [converter-clip]=-15
	[phase-noise]=8 [phase-noise-width]="900 phase-noise 8"
	[amplifier]=rapp [saturation]="18 amplifier rapp" [smoothness]="0.6 amplifier rapp"
	[am-pm]="40 amplifier rapp" [amplifier-table]="table.txt amplifier table"
	[amplifier-input]="in.cs16 amplifier polynomial amplifier-output in.cs16"
	[amplifier-output]="missing.cs16 amplifier polynomial amplifier-input in.cs16"
	[amplifier-class]=class-a [amplifier-gain]="30 feedback-isolation 45" [feedback-isolation]=35
	[feedback-phase]="90 feedback-isolation 35" [mismatch-gain]=3 [mismatch-phase]=40 [combiner]=on
	[tx-iq-gain]=2 [tx-iq-phase]=10 [tx-dc]=-20 [tx-isolation]=15 [tx-crosstalk-angle]=20
	[tx-crosstalk-phase]="90 tx-isolation 15" [tx-crosstalk-delay]="50 tx-isolation 15"
	[rx-iq-gain]=2 [rx-iq-phase]=10 [rx-dc]=-20 [rx-isolation]=15 [rx-crosstalk-angle]=20
	[rx-crosstalk-phase]="90 rx-isolation 15" [rx-crosstalk-delay]="50 rx-isolation 15"
	[rx-noise]="after rx-isolation 15" [tx-iq-gain-spread]=2 [tx-iq-phase-spread]=10
	[rx-iq-gain-spread]=2 [rx-iq-phase-spread]=10 [xpd]="3 channel dual-polar" [mains]="60 channel tgn-d"
	[channel]=cable [delay-spread]=200 [doppler]=200 [distance]=40 [exponent]=4.5 [loss]=100
	[k-factor]=10 [correlation]=0.9 [file]=csi.csv [spacing]="5000 file csi.csv" [dwell]="1 file csi.csv"
)

printf '%s\n' '-20 0' '0 18' '10 20' >table.txt
seeded_bytes 16384 >in.cs16
{
	echo packet,subcarrier,rx,tx,re,im
	printf '0,%s,0,0,1,0\n' {-20..20}
	printf '1,%s,0,0,0,1\n' {-20..20}
} >csi.csv

all_keys() {
	wiglan-air --scenario /dev/null --check | sed -n 's/ = .*//p'
}

all_experiments() {
	wiglan-lab --help | sed -n '/^Experiments/,/^$/s/^  \([a-z]*\) .*/\1/p'
}

# outcome EXPERIMENT ARGUMENTS...: prints its rows, or as a JSON string why it refused.
outcome() {
	local words

	read -ra words <<<"${options[$1]-}"
	wiglan-lab "$1" --json "${words[@]}" "${@:2}" 2>errors && return
	(($? <= 2)) && jq -Rs . errors
}

# Only arguments add columns of their own, and only the file has a name.
# shellcheck disable=SC2016
same='.[0] as $file | .[1] as $words | length == 2 and if $file | type == "string" then
	$file == $words or ($takes | not) and ($words | type == "string")
else
	$file | del(.scenario, .wall_time_s) | to_entries | all(.value == $words[.key])
end'

# compare EXPERIMENT KEY
compare() {
	local pairs takes=false

	[[ ! -v options[$1] ]] || takes=true
	read -ra pairs <<<"$2 ${values[$2]}"
	printf '%s = %s\n' "${pairs[@]}" >keys.scenario
	outcome "$1" --scenario keys.scenario >both && outcome "$1" "${pairs[@]}" >>both &&
		jq -se --argjson takes $takes "$same" both >/dev/null && return
	echo "$1 differs on ${pairs[*]}: $(cut -c 1-300 both)"
	return 1
}

test_every_key_has_a_value_to_try() {
	diff <(all_keys | sort) <(printf '%s\n' "${!values[@]}" | sort)
	diff <(for name in $(all_experiments); do
		[[ $(wiglan-lab "$name" --help) != *--scenario* ]] || echo "$name"
	done | sort) <(printf '%s\n' "${!options[@]}" | sort)
}

test_a_key_means_the_same_in_a_file_and_as_an_argument() {
	local state=1 tried=0 keys experiment key

	keys=$(all_keys)
	for experiment in $(all_experiments); do
		for key in $keys; do
			state=$((state * 48271 % 2147483647))
			[[ ${WIGLAN_LONG-} == 1 ]] || ((state % 16 == 0)) || continue
			compare "$experiment" "$key"
			tried=$((tried + 1))
		done
	done
	echo "# $tried pairs of a key and an experiment" >>"$work/notes"
	((tried > 20))
}

# 300 m lose 44.3 dB more than the 10 m that give 35.4 dB.
test_a_files_keys_are_obeyed() {
	printf '%s\n' 'distance = 300 m' 'antennas = 2' >far.scenario
	holds '.[0] | (.snr_db + 8.9 | fabs) < 0.1 and .antennas == 2 and .node_antennas == 2' \
		wiglan-lab link "${brief[@]}" --scenario far.scenario --json
	echo 'amplifier = ideal' >ideal.scenario
	holds '.[0].before_evm_db < -45' wiglan-lab dpd --scenario ideal.scenario --json
	holds '.[0].antennas == 1' wiglan-lab link "${brief[@]}" --scenario far.scenario --antennas 1 --json
}

test_arguments_reach_the_radios_that_a_file_lists() {
	local network=(wiglan-lab network --draws 1 --duration 20 --warm-up 20 --json --scenario two.scenario)

	printf '%s\n' 'antennas = 1' '[radio server]' '[radio node]' >two.scenario
	holds '.[0].goodput_mbps > 2 * .[1].goodput_mbps' "${network[@]}" noise-figure 0,28
}

test_a_key_that_cannot_be_obeyed_is_refused() {
	echo 'loss = 80 dB' >loss.scenario
	refuses 2 "leaves nothing to loss" wiglan-lab link "${brief[@]}" --snr 10 --scenario loss.scenario
	refuses 2 "leaves nothing to loss" wiglan-lab network "${brief[@]}" --snr 10 exponent 2
	refuses 2 "loss has no effect" wiglan-lab ber --packets 1 --scenario loss.scenario
	refuses 2 "no wall clock" wiglan-lab link "${brief[@]}" clock free
	refuses 2 "simulate no radio" wiglan-lab dpd --input in.cs16 --output in.cs16 saturation 20
}

test_the_loopback_refuses_what_it_does_not_pass_through() {
	printf '%s\n' '[radio server]' 'amplifier = rapp' >radio.scenario
	refuses 1 "only a scenario's keys under [air]" wiglan-lab dpd --scenario radio.scenario
	refuses 2 "distance has no effect" wiglan-lab crosstalk distance 300
	refuses 2 "there is one chain" wiglan-lab dpd tx-isolation 10
}

test_a_file_that_spells_out_every_default_is_taken() {
	wiglan-air --scenario /dev/null --check >defaults.scenario
	for experiment in "${!options[@]}"; do
		holds '.[0] | type == "object"' outcome "$experiment" --scenario defaults.scenario
	done
}

run_tests
