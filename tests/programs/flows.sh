#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Scenarios with positions, timetables and flows, in wiglan-lab network.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
BASH_ARGV0=$(realpath "$0")
cd "$work" || exit
ln -s "$top/examples" examples

# scenario LINE...: writes the file that `network` runs.
scenario() {
	printf '%s\n' "$@" >made.scenario
}

network() {
	wiglan-lab network --json --scenario made.scenario "$@"
}

pair=('antennas = 1' '[radio server]' '[radio node]')
down=('[flow down]' 'from = server' 'to = node')

test_the_manuals_example_plots_delay_against_load() {
	awk '/^## A worked example/ { here = 1 } here && /^```$/ && on { exit } on { print }
		here && /^```sh/ { on = 1 }' "$top/Documentation/scenarios.md" >commands
	sed -i 's/--plot/--json &/' commands
	holds 'map(select(.flow == "download")) | length == 6 and
		(.[:3] | all(.loss == 0 and (.goodput_mbps / .load_mbps - 1 | fabs) < 0.1)) and
		.[-1].goodput_mbps < 0.9 * .[-1].load_mbps and .[-1].delay_50_ms > 4 * .[0].delay_50_ms and
		all(.delay_50_ms <= .delay_95_ms and .delay_95_ms <= .delay_99_ms)' bash commands
	grep -q 'download: 99th percentile' delay.svg
	grep -q 'load (Mb/s)' delay.svg
}

test_a_seed_repeats_a_run() {
	local run=(wiglan-lab network --json --scenario examples/flows.scenario --load 30 --duration 150
		--show series --draws 2 rate 20)

	"${run[@]}" --threads 1 | jq -c 'del(.wall_time_s)' >first
	"${run[@]}" --threads 2 | jq -c 'del(.wall_time_s)' | cmp - first
	"${run[@]}" --seed 2 | jq -c '.goodput_mbps' >other
	! jq -c .goodput_mbps first | cmp -s - other
}

test_each_network_has_its_own_settings() {
	scenario 'antennas = 1' 'channel = cable' \
		'[radio a]' 'role = server' 'network = one' '[radio a1]' 'network = one' \
		'[radio b]' 'role = server' 'freq = 5.5 GHz' 'rate = 10' '[radio b1]' 'freq = 5500' 'rate = 10' \
		'[flow a]' 'from = a' 'to = a1' '[flow b]' 'from = b1' 'to = b' \
		'[flow across]' 'from = a1' 'to = b1' 'load = 100 kb/s' 'size = 100'
	holds '(.[0].goodput_mbps / .[1].goodput_mbps | . > 1.7 and . < 2.5) and
		map(.loss) == [0, 0, 1]' network --duration 400 rate 20
	wiglan-air --scenario made.scenario --check >dump
	wiglan-air --scenario dump --check | cmp - dump
	grep -qx 'freq = 5500 MHz' dump
}

test_flows_and_stations_start_and_stop() {
	scenario "${pair[@]}" 'start = 0.1 s' 'stop = 0.6 s' "${down[@]}" 'load = 6' 'start = 0.3' 'stop = 0.8'
	holds 'map(.offered_mbps | round) == [0, 0, 0, 6, 6, 6, 6, 6, 0, 0] and
		map(.goodput_mbps | round) == [0, 0, 0, 6, 6, 6, 0, 0, 0, 0] and
		map(.joined | floor) == [0, 0, 1, 1, 1, 1, 0, 0, 0, 0] and .[4].loss == 0 and .[7].loss == 1' \
		network --show series --duration 1s --interval 100 --plot series.svg rate 20
	grep -q 'air time (s)' series.svg
	holds '.[0] | .frames_offered == 250 and (.loss - 0.41 | fabs) < 0.02' network --warm-up 0 --duration 1s rate 20

	scenario "${pair[@]}" "${down[@]}" 'load = 6' 'start = 0.1' 'stop = 0.11' 'every = 40 ms'
	holds '.[0] | (.goodput_mbps - 1.5 | fabs) < 0.1 and .loss == 0' network --warm-up 0 --duration 500 rate 20
}

test_a_node_drives_out_of_range_and_back() {
	local run=(wiglan-lab network --json --show series --interval 500 rate 20) share

	grep -v '^route\|^speed\|^depart' examples/drive.scenario >parked.scenario
	share=$("${run[@]}" --scenario parked.scenario | jq -s 'map(select(.flow == "desk"))[1].goodput_mbps')
	holds "map(select(.flow == \"car\")) as \$car | \$car[1].goodput_mbps > 1 and \$car[7].joined == 0 and
		\$car[-1].joined == 1 and \$car[-1].goodput_mbps > 1 and
		([range(1; 13) as \$i | select(\$car[\$i].joined > 0.5) | .[\$i].goodput_mbps] | add / length) > 0.9 * $share" \
		"${run[@]}" --scenario examples/drive.scenario
}

# Each node offers one packet as it joins. WIGLAN_LONG=1 takes as many nodes as a server admits.
test_a_crowd_joins_and_each_node_passes_a_frame() {
	local nodes=32 duration=0.6s lines=('antennas = 1' '[radio server]') i

	[[ ${WIGLAN_LONG-} != 1 ]] || nodes=640 duration=6s
	for ((i = 1; i <= nodes; i++)); do
		lines+=("[radio n$i]" "[flow n$i]" "from = n$i" 'to = server' 'load = 1 kb/s')
	done
	scenario "${lines[@]}"
	holds "group_by(.flow) | length == $nodes and all(.[-1].joined == 1 and any(.goodput_mbps > 0))" \
		/usr/bin/time -f %M -o kilobytes wiglan-lab network --json --scenario made.scenario --show series \
		--duration $duration rate 20
	(($(<kilobytes) < 40000 + 8000 * nodes))
}

# is_refused TEXT LINE...
is_refused() {
	scenario "${@:2}"
	refuses 1 "$1" wiglan-air --scenario made.scenario --check
}

test_a_scenario_that_cannot_be_obeyed_is_refused() {
	local placed=('[radio a]' 'position = 0, 0')

	is_refused "[radio b]: it needs a position" "${placed[@]}" '[radio b]'
	is_refused "distance has no effect" 'distance = 30' "${placed[@]}"
	is_refused "a position is X, Y" '[radio a]' 'position = 3 4'
	is_refused "'to' stands between two" "${placed[@]}" 'speed = 1' 'route = 1, 2; 3, 4'
	is_refused "over 50 km" '[radio a]' 'position = 60 km, 0'
	is_refused "route needs a speed" "${placed[@]}" 'route = 1, 2'
	is_refused "speed needs a route" "${placed[@]}" 'speed = 15 m/s'
	is_refused "more than 64 legs" "${placed[@]}" 'speed = 1' "route = 0,0$(printf ' to 1,%s' {1..64})"
	is_refused "after start" '[radio a]' 'start = 2' 'stop = 1'
	is_refused "every needs a stop" '[interferer i]' 'every = 1'
	is_refused "give its power" "${placed[@]}" '[interferer i]' 'position = 1, 1' 'level = -60'
	is_refused "those of an obstruction" '[path a b]' 'start = 1'
	is_refused "[flow f]: the scenario has no [radio c]" "${placed[@]}" '[flow f]' 'from = a' 'to = c'
	is_refused "can go under [radio NAME]" 'rate = 20'

	scenario "${pair[@]}" "${down[@]}" 'load = 1'
	refuses 2 "--load has no effect" network --load 5
	refuses 2 "--traffic does not go" network --traffic uplink
	refuses 2 "over before its warm-up" network --duration 10
	refuses 2 "raise --interval" network --show series --duration 100s --interval 1
	refuses 2 "needs a scenario with flows" wiglan-lab network --load 5
	scenario "${pair[@]}" 'role = server'
	refuses 2 "has 2 servers" network
	scenario "${pair[@]}" 'chains = 3' "${down[@]}"
	refuses 1 "[radio node]" network
}

test_a_budget_takes_antennas_cables_and_a_fade_margin() {
	local budget=(wiglan-lab budget --json --antennas 2 --bandwidth 20 --target 100 --exponent 2 --distance 30km)

	# Free space takes 136.4 dB, and the noise is -101 dBm.
	holds '.[0].snr_db - (20 + 2 * (23 - 1.5) - 136.4 + 101) | fabs < 0.05' "${budget[@]}" --antenna-gain 23dBi --cable-loss 1.5
	holds '(.[0].margin_db - .[1].margin_db | round) == 6 and (.[0].range_m / .[1].range_m - 2 | fabs) < 0.02' \
		"${budget[@]}" --antenna-gain 23 --fade-margin 0,6
}

run_tests
