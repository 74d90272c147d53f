#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Two networks on one channel, and a radio of a quarter of the rate, on TAP interfaces.
#
#   server: "lab" ~~~ node        spare: a server of "next door", on the same channel
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"

link=(chains 1 freq 5180 rate 20)

test_servers_take_turns_and_name_each_other() {
	start_air --scenario /dev/null
	start_tap_station server 1 role server network lab "${link[@]}"
	start_tap_station node 2 network lab "${link[@]}"
	wait_for_link node
	start_tap_station spare 3 role server network 'next door' "${link[@]}"
	wait_until 60 reports server link '.share < 1 and (.neighbours | map([.network, .state]) == [["next door", "takes turns"]])'
	wait_until 60 reports spare link '.neighbours[0].network == "lab"'
	inside server wiglan dev wgl0 link | grep 'next door' >/dev/null
	pings node 1
}

test_a_bad_list_of_channels_is_refused() {
	refuses 2 "parted by commas" inside server wiglan dev wgl0 set channels '5180 5240'
	refuses 2 "70 to 6000" inside server wiglan dev wgl0 set channels 36,48
}

test_a_server_moves_away_and_its_node_follows() {
	inside server wiglan dev wgl0 set channels 5180,5240
	wait_until 60 reports node info '.settings.freq == 5240'
	wait_until 60 reports server link '.state == "connected" and .neighbours == null'
	pings node 1
	stop spare
}

test_a_radio_of_a_quarter_of_the_rate_joins() {
	inside server wiglan dev wgl0 set channels '' quarters on
	start_tap_station spare 3 network lab chains 1 freq 5242.4 rate 5
	wait_for_link spare
	pings spare 1
	pings spare 2
	holds '.[0] | map(.freq_mhz) == [null, 5242.4]' inside server wiglan -j dev wgl0 station dump
}

run_tests
