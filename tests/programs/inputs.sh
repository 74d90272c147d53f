#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wiglan-lab reads each input file once, and knows which it has read.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
BASH_ARGV0=$(realpath "$0")
cd "$work" || exit

ber=(wiglan-lab ber --packets 4 --bytes 200 --code none --modulation 64qam --snr "20,30" --json)

table() {
	printf '%s\n' '-20 0' '0 18' "10 $1"
}

channel() {
	echo packet,subcarrier,rx,tx,re,im
	printf '0,%s,0,0,1,0\n' {-20..20}
}

# Leaves out the columns that hold the files' names.
numbers() {
	"$@" | jq -c 'del(.scenario, .amplifier_table, .file, .input, .output)'
}

test_a_pipe_serves_every_point() {
	echo 'converter-bits = 4' >coarse.scenario
	table 20 >table.txt
	channel >csi.csv
	seeded_bytes 16384 >in.cs16

	numbers "${ber[@]}" --scenario coarse.scenario >expected
	numbers "${ber[@]}" --scenario <(cat coarse.scenario) | cmp - expected
	numbers "${ber[@]}" --scenario - <coarse.scenario | cmp - expected
	numbers "${ber[@]}" amplifier table amplifier-table table.txt >expected
	numbers "${ber[@]}" amplifier table amplifier-table <(table 20) | cmp - expected
	numbers "${ber[@]}" file csi.csv >expected
	numbers "${ber[@]}" file <(channel) | cmp - expected
	numbers wiglan-lab dpd --json --input in.cs16 --output in.cs16 --format cs16 >expected
	numbers wiglan-lab dpd --json --input <(cat in.cs16) --output in.cs16 --format cs16 | cmp - expected
}

test_resuming_refuses_a_changed_input() {
	printf '%s\n' 'amplifier = table' 'amplifier-table = named.txt' >table.scenario
	table 20 >named.txt
	"${ber[@]}" --scenario table.scenario -o named.json
	"${ber[@]}" --scenario table.scenario -o named.json --resume
	table 21 >named.txt
	refuses 2 "other options, input files" "${ber[@]}" --scenario table.scenario -o named.json --resume

	echo 'tx-dc = -30' | "${ber[@]}" --scenario - -o piped.json
	echo 'tx-dc = -30' | "${ber[@]}" --scenario - -o piped.json --resume
	echo 'tx-dc = -20' | refuses 2 "other options, input files" "${ber[@]}" --scenario - -o piped.json --resume
}

test_a_file_that_a_scenario_names_is_no_output() {
	printf '%s\n' 'amplifier = table' 'amplifier-table = kept.txt' >kept.scenario
	table 20 >kept.txt
	refuses 2 "is an input" "${ber[@]}" --scenario kept.scenario -o ./kept.txt --overwrite
	table 20 | cmp - kept.txt
}

# Only rank 0 has the standard input.
test_ranks_must_read_the_same() {
	echo 'converter-bits = 4' | refuses 1 "other input files than rank 0" \
		two_ranks "${ber[@]}" --packets 400 --errors 0 --scenario -
}

run_tests
