#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The files that each release stored still open whole, and the JSON that it printed has lost no key.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"
stored=$top/tests/stored
releases=("$stored"/*/)

# The lines of a config or a scenario that mean something, each after the name of its section.
values() {
	awk '/^\[/ { section = $0 } / = / && !/^#/ { print section, $0 }' "$@" | sort
}

# none_is_lost OLD NEW
none_is_lost() {
	[[ -s $1 ]] && ! grep -vFxf "$2" "$1"
}

test_recordings_give_the_same_packets() {
	local release name options

	for release in "${releases[@]}"; do
		while read -r name options; do
			grep -q '"fcs_ok":true' "$release/${name%.*}.packets"
			# shellcheck disable=SC2086
			wiglan-iq decode "$release/$name" $options --json |
				jq -c '{fcs_ok, streams, modulation, code, papr, payload}' |
				diff "$release/${name%.*}.packets" -
		done <"$stored/recordings"
	done
}

test_configs_and_scenarios_keep_every_value() {
	local release

	for release in "${releases[@]}"; do
		values "$release/server.conf" >"$work/old"
		wiglan config check "$release/server.conf" | values >"$work/new"
		none_is_lost "$work/old" "$work/new"
		values "$release/air.scenario" >"$work/old"
		wiglan-air --scenario "$release/air.scenario" --check | values >"$work/new"
		none_is_lost "$work/old" "$work/new"
	done
}

test_a_calibration_is_put_in_force_as_it_was_saved() {
	local release

	for release in "${releases[@]}"; do
		start_air --scenario "$release/air.scenario"
		start_tap_station server 1 --config "$release/server.conf"
		inside server wiglan dev wgl0 calibrate load "$release/calibration.json"
		holds '.[0].state == "in force"' inside server wiglan -j dev wgl0 calibrate show
		inside server wiglan --overwrite dev wgl0 calibrate save "$work/saved.json"
		holds 'map({freq_khz, rate_hz, oversampling, corrects, chains}) | .[0] == .[1]' \
			cat "$release/calibration.json" "$work/saved.json"
		stop server
		stop air
	done
}

# The stored rows are altered first, so that running the points again could not pass for reading them.
test_the_labs_results_are_read_back() {
	local release format

	for release in "${releases[@]}"; do
		for format in json csv; do
			sed -E '0,/0\.0[0-9]+/s//0.4321/' "$release/ber.$format" >"$work/ber.$format"
			holds 'map(.snr_db) == [4, 8] and .[0].ber == 0.4321' \
				wiglan-lab ber --snr 4,8 --packets 10 --bytes 100 -o "$work/ber.$format" --resume --json
		done
	done
}

test_measured_channels_are_read_back() {
	local release

	for release in "${releases[@]}"; do
		# Without the sum, jq 1.7 would keep the ".0" of a whole number.
		wiglan-lab loading --file "$release/channel.csv" --json | jq '.tone_snr_db + 0' |
			diff "$release/channel.snr" -
	done
}

test_json_has_lost_no_key() {
	local release

	env -u WIGLAN_ISOLATED "$stored/json-keys" >"$work/keys"
	for release in "${releases[@]}"; do
		none_is_lost "$release/json-keys.txt" "$work/keys"
	done
}

run_tests
