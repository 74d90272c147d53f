#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Finding networks, dropping a node and silencing a radio, on TAP interfaces.
#
#   server: "lab", 40 MHz at 5755 ~~~ node        spare: a server without a name, 20 MHz at 2437
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"

at_server=(inside server wiglan -j dev wgl0)
at_node=(inside node wiglan -j dev wgl0)

address_of() {
	inside "$1" cat /sys/class/net/wgl0/address
}

test_a_scan_lists_each_network() {
	start_air --scenario /dev/null
	start_tap_station server 1 role server chains 1 network lab freq 5755 rate 40
	start_tap_station spare 3 role server chains 1 freq 2437 rate 20
	start_tap_station node 2 chains 1 network lab
	holds ".[0] | map([.network, .address, .freq_mhz, .width_mhz]) ==
		[[\"\", null, 2437, 20], [\"lab\", \"$(address_of server)\", 5755, 40]] and
		all(.signal_dbm > -75 and .signal_dbm < -40)" "${at_node[@]}" scan
	holds '.[0] | map(.freq_mhz) == [2437]' "${at_node[@]}" scan 2.437GHz 5180
	reports node stats '.radio.bursts == 0'
	stop spare
}

test_a_bad_scan_is_refused() {
	refuses 2 "frequency" "${at_node[@]}" scan high
	refuses 1 "no Wi-Fi channel there" "${at_node[@]}" scan 900
	refuses 1 "CAP_NET_ADMIN" inside node setpriv --bounding-set=-net_admin --inh-caps=-net_admin wiglan dev wgl0 scan
}

test_a_node_finds_its_server_by_name() {
	reports node link '.state == "searching"'
	"${at_node[@]}" set find on
	wait_for_link node
	reports node info '.settings.freq == 5755 and .settings.rate == 40'
	pings node 1
}

test_a_station_has_its_times() {
	wait_until 60 holds '.[0][0] | .inactive_s > 0.3 and .connected_s > .inactive_s' "${at_server[@]}" station dump
	ip netns exec node ping -q -c 3000 -i 0.01 10.77.0.1 &
	pid[ping]=$!
	wait_until 30 holds '.[0][0] | .inactive_s < 0.2 and .connected_s > 0.3' "${at_server[@]}" station dump
	stop ping || true
}

test_a_deleted_station_joins_afresh() {
	watch_events server
	refuses 2 "is not an address" "${at_server[@]}" station del 02:00
	refuses 1 "there is no station" "${at_server[@]}" station del 02:00:00:00:00:99
	refuses 1 "only a server" "${at_node[@]}" station del "$(address_of server)"
	"${at_server[@]}" station del "$(address_of node)"
	hears '.event == "left" and (.reason | contains("deleted"))'
	hears '.event == "joined"'
	pings node 1
}

test_events_say_when() {
	holds 'length > 1 and all(now - (.time | sub("[.][0-9]{6}Z$"; "Z") | fromdate) | . >= 0 and . < 600)' cat "$work/events"
}

test_an_interface_that_is_down_is_silent() {
	local before

	ip -n server link set wgl0 down
	hears '.down'
	wait_until 30 reports server link '.state == "silent"'
	before=$("${at_server[@]}" stats)
	wait_until 30 reports server stats ".air_time_s > $(jq .air_time_s <<<"$before") + 0.1"
	reports server stats ".radio.bursts == $(jq .radio.bursts <<<"$before")"
	refuses 1 "the radio is silent" "${at_server[@]}" calibrate
	ip -n server link set wgl0 up
	wait_for_link server node
	pings node 1
}

test_wifi_mode_is_for_cards() {
	refuses 2 "--wifi needs a card" wigland wgl9 --wifi --air "$work/air"
	refuses 2 "not both" wigland wgl9 --wifi --monitor wiglan
}

run_tests
