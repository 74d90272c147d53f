#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wigland, wiglan and wiglan-air without the module, in namespaces of their own.
#
#   server 10.77.0.1 ~~~ node 10.77.0.2        and a third radio, spare, that comes and goes
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"

at_node=(inside node wiglan dev wgl0)

test_the_link_carries_ping_and_tcp() {
	echo "patience = 1.5 s" >"$work/scenario"
	start_air --scenario "$work/scenario"
	start_tap_station node 2
	reports node link '.state == "searching"'
	start_tap_station server 1 --config "$top/examples/server.conf"
	wait_for_link server node
	pings node 1
	transfer node server 1 8000000
	reports server stats '.rx.payload_bytes > 8000000 and .air_time_s <= .wall_time_s'
	reports node stats '.radio.bursts_late == 0 and .tx.given_up == 0'
	holds '.[0] | length == 1 and .[0].interface == "wgl0" and .[0].carrier' inside node wiglan -j dev
}

# A plan lapses on an idle link, so this keeps a little traffic going.
test_link_and_bins_show_each_stream() {
	ip netns exec node ping -q -c 3000 -i 0.02 -s 1400 10.77.0.1 &
	pid[ping]=$!
	wait_until 30 reports server link '.rx | .mimo == "svd" and .stream_snr_db[0] > .stream_snr_db[-1] and
		(.stream_snr_db[0] + .stream_evm_db[0] | fabs) < 3'
	wait_until 30 reports server bins '(.offset_mhz | length) == 112 and (.rx.bits[0] | add) > 800 and
		.rx.snr_db[0][0] > 15'
	inside server wiglan dev wgl0 bins | grep -E '^ +-67.97 +[0-9.]+ +([0-9]|10) '
	stop ping || true
}

test_the_other_end_follows_a_new_symbol_size() {
	"${at_node[@]}" set bins 512 prefix 120
	wait_until 30 reports server info '.settings.bins == 512 and .settings.prefix == 120'
	transfer node server 1 2000000
	reports server bins '(.rx.bits[0] | length) == 448'
	inside server wiglan dev wgl0 set bins 128 prefix 64
	wait_until 30 reports node info '.settings.bins == 128'
	pings node 1
}

test_a_setting_reaches_the_air() {
	"${at_node[@]}" set mimo multiplex streams 2 modulation 16qam code conv-2/3 txpower 10 dBm
	pings node 1
	reports server link '.rx | .streams == 2 and .modulation == "16qam" and .code == "conv-2/3" and .air_rate_mbps == 466.3'
	reports server link '.signal_dbm | . > -70 and . < -63'
}

test_a_bad_setting_changes_nothing() {
	"${at_node[@]}" config dump >"$work/before"
	refuses 2 "txpower is '-50'; it must be -30 to 30 dBm" "${at_node[@]}" set streams 1 txpower -50
	refuses 2 "the nearest name is 'freq'" "${at_node[@]}" set frequ 2412
	refuses 2 "freq needs a value" "${at_node[@]}" set freq
	printf 'streams = 1\nbins = 7\n' >"$work/bad.conf"
	refuses 1 "bad.conf: line 2: bins is '7'" "${at_node[@]}" config load "$work/bad.conf"
	refuses 1 "not a wiglan interface" inside node wiglan dev lo info
	"${at_node[@]}" config dump | cmp - "$work/before"
}

test_a_dump_loads_back() {
	wiglan config check /dev/null >"$work/defaults"
	"${at_node[@]}" config load "$work/defaults"
	"${at_node[@]}" config dump | cmp - "$work/defaults"
}

test_another_frequency_breaks_the_link_and_events_say_so() {
	watch_events node
	inside server wiglan dev wgl0 set freq 2412
	hears '.event == "disconnected"'
	inside node ip link show wgl0 | grep NO-CARRIER
	"${at_node[@]}" set freq 2.412GHz
	hears '.event == "connected" and .interface == "wgl0"'
	pings node 1
	stop events || true
}

test_a_third_radio_may_start_late() {
	start_tap_station spare 3 freq 2412
	wait_for_link spare
	pings spare 2
	holds '.[0] | length == 2 and all(.tx.grants > 0 and .rx.air_time_s > 0)' inside server wiglan -j dev wgl0 station dump
	refuses 1 "the radio 'spare' is in use" inside spare wigland wgl1 --air "$work/air" --radio spare
	pings node 1
}

test_it_may_be_stopped_and_sees_an_overflow() {
	kill -STOP "${pid[spare]}"
	pings node 1
	grep "spare is silent" "$work/air.log"
	kill -CONT "${pid[spare]}"
	wait_until 30 reports spare stats '.radio.overflows > 0'
	pings node 1
}

test_the_server_may_be_stopped_and_goes_on() {
	kill -STOP "${pid[server]}"
	wait_until 30 reports node link '.state == "searching"'
	wait_until 30 reports spare link '.state == "searching"'
	kill -STOP "${pid[spare]}"
	kill -CONT "${pid[server]}"
	wait_for_link node
	pings node 1
	kill -CONT "${pid[spare]}"
}

test_the_node_may_be_killed_and_the_third_goes_on() {
	stop node KILL || true
	wait_for_link spare
	pings spare 1
}

test_the_server_may_be_killed_and_started_again() {
	stop server KILL || true
	wait_until 30 reports spare link '.state == "searching"'
	start_tap_station server 1 role server freq 2412
	wait_for_link spare
	pings server 3
}

# Each change makes the PHY anew, whose buffers take ten times as much if they are all touched.
test_memory_does_not_grow_with_changes_of_settings() {
	local sizes_kb=() change

	start_tap_station changeable 9 role server freq 2412 rate 20
	for change in 1 2 3 4 5 6 7 8; do
		inside changeable wiglan dev wgl0 set freq $((2412 + change)) bins $((64 << change % 2)) prefix 32
		wait_until 60 reports changeable info ".settings.bins == $((64 << change % 2))"
		sizes_kb+=("$(awk '/^VmData/ { print $2 }' "/proc/${pid[changeable]}/status")")
	done
	stop changeable
	echo "${sizes_kb[*]}"
	((sizes_kb[7] < sizes_kb[0] * 6 / 5))
}

test_a_daemon_says_why_it_ends() {
	inside spare ip link delete wgl0
	ends spare 1
	grep "the interface has been deleted" "$work/spare.log"
	stop air
	ends server 1
	grep "the air has gone" "$work/server.log"
}

run_tests
