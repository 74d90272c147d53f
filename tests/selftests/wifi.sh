#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A card as a Wi-Fi device: WPA3 between hostapd and wpa_supplicant, and all that can end under it.
# shellcheck source=tests/selftests/wifi.bash
. "$(dirname "$(realpath "$0")")/wifi.bash"
isolate "$0" "$@"
skip_unless_emulated

test_wifi_mode_needs_its_module() {
	refuses 1 "needs the module wiglan_wifi" wigland wgl0 --wifi
	load_wifi
	test -z "$(iw dev)"
}

test_wpa3_carries_dhcp_ping_and_tcp() {
	make_wifi_device wgl0 server 1 chains 1
	make_wifi_device wgl1 node 2 chains 1
	start_ap wpa3
	connect node wpa3
	carries_traffic
	inside server iw dev wlan0 station dump | grep -E 'MFP:\s+yes'
}

# One antenna at 20 MS/s carries under 167 Mb/s: 10 bits at rate 5/6. The path takes about 77 dB off 20 dBm.
test_iw_shows_what_the_radio_measures() {
	inside server iw dev wlan0 info | grep "channel 36 (5180 MHz), width: 20 MHz"
	shows node "scan dump" "signal:" -75 -45
	shows node link "signal:" -75 -45
	shows node link "rx bitrate:" 20 167
	shows server "station dump" "tx bitrate:" 20 167
	shows server "station dump" "tx bytes:" 100000 200000
	shows server "survey dump" "noise:" -104 -94
	shows server "survey dump" "channel transmit time:" 8 100000
	refuses 1 "that is for iw to do" inside node wiglan dev wgl0 scan
}

test_a_transfer_outlives_each_daemon() {
	local name

	start_stream server node 2
	for name in node server; do
		stream_flows
		stop $name KILL || true
		start_wifi_daemon $name
	done
	stream_flows
	finish_stream
	never_disconnected node
}

test_unbinding_and_unloading_under_traffic_leave_nothing() {
	start_stream server node 2
	stream_flows
	echo "${bus[node]}" >$driver/unbind
	daemon_reports_the_loss
	test -z "$(inside node iw dev)"
	rmmod wiglan_wifi
	ends server 1
	touch "$work/enough"
	test -z "$(inside server iw dev)"
	echo "${bus[node]}" >$driver/bind
	reload
}

run_tests
