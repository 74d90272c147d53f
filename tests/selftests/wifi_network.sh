#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# An access point in a bridge and two stations with one antenna each; then channels and their rules.
#
#   lan 10.77.0.9 --veth-- br0 (server) ~~~ node, and spare: both by DHCP
# shellcheck source=tests/selftests/wifi.bash
. "$(dirname "$(realpath "$0")")/wifi.bash"
isolate "$0" "$@"
skip_unless_emulated

test_two_stations_reach_each_other_and_a_bridged_host() {
	modprobe -a bridge veth
	load_wifi
	make_wifi_device wgl0 server 1 chains 2
	make_wifi_device wgl1 node 2 chains 1
	make_wifi_device wgl2 spare 3 chains 1
	start_ap wpa3
	bridge_to_lan wlan0
	connect node wpa3
	connect spare wpa3
	serve_dhcp lan eth0
	lease node 2
	lease spare 3
	pings node 9
	pings spare 9
	transfer node spare 3 100000
	reports server stats '.tx.relayed == 0'
}

shares_slots() {
	holds '.[0] | length == 2 and all(.tx.shared_grants > 10 and .rx.shared_grants > 10)' \
		inside server wiglan -j dev wgl0 station dump
}

test_they_share_slots_by_mu_mimo() {
	local host

	for host in 2 3; do
		ip netns exec lan ping -q -f -l 100 -s 1400 -c 100000 -w 120 10.77.0.$host >/dev/null &
		pid[flood$host]=$!
	done
	wait_until 60 shares_slots
	transfer lan node 2 100000
	stop flood2 || true
	stop flood3 || true
	never_disconnected node
	never_disconnected spare
}

test_a_station_that_leaves_says_so() {
	stop spare-supplicant
	wait_until 10 grep "AP-STA-DISCONNECTED $(wlan_address spare)" "$work/hostapd.log"
	stop spare
}

test_a_lost_link_reconnects_by_itself() {
	stop server KILL || true
	supplicant_says node CTRL-EVENT-DISCONNECTED
	start_wifi_daemon server
	supplicant_says node CTRL-EVENT-CONNECTED 2
	pings node 9
}

test_a_scan_of_every_channel_finds_an_80_mhz_network() {
	stop node-supplicant
	stop hostapd
	start_ap open channel=153 'ht_capab=[HT40-]' ieee80211ac=1 vht_oper_chwidth=1 vht_oper_centr_freq_seg0_idx=155
	ip -n node link set wlan0 up
	inside node iw dev wlan0 scan flush >"$work/scan"
	test "$(grep -c '^BSS' "$work/scan")" = 1
	grep "freq: 5765" "$work/scan"
	inside node iw dev wlan0 connect -w lab
	inside node iw dev wlan0 info | grep "width: 80 MHz, center1: 5775 MHz"
	pings node 9
}

# The station measures what the access point really sends.
test_power_follows_iw_and_the_regulatory_domain() {
	local full_dbm

	full_dbm=$(inside node wiglan -j dev wgl0 link | jq '.signal_dbm | round')
	inside server iw dev wlan0 set txpower fixed 1000
	wait_until 30 reports node link "(.signal_dbm - $full_dbm + 10 | fabs) < 2"
	stop hostapd
	inside server iw dev wlan0 set txpower auto

	# Germany allows 13 dBm there, in whole numbers.
	start_ap open country_code=DE channel=153 'ht_capab=[HT40-]' ieee80211ac=1 vht_oper_chwidth=1 \
		vht_oper_centr_freq_seg0_idx=155
	shows server info txpower 13 13
	inside node iw dev wlan0 disconnect || true
	inside node iw dev wlan0 connect -w lab 5765
	wait_until 30 reports node link "(.signal_dbm - $full_dbm + 7 | fabs) < 2"
	stop hostapd
}

# hostapd's exit status depends on whether it had to wait for the country to be set.
ap_gives_up() {
	configure_ap open "$@"
	inside server timeout 30 hostapd "$work/hostapd.conf" >"$work/hostapd.log" || true
	grep AP-DISABLED "$work/hostapd.log" && ! grep AP-ENABLED "$work/hostapd.log"
}

test_an_access_point_does_not_start_where_it_may_not() {
	local bursts

	wait_until 30 reports server link '.state == "silent"'
	bursts=$(inside server wiglan -j dev wgl0 stats | jq .radio.bursts)
	# Channel 52 needs radar detection, and the United States has no channel 13.
	ap_gives_up channel=52
	ap_gives_up hw_mode=g channel=13
	reports server stats ".radio.bursts == $bursts"
}

test_an_ethernet_daemon_takes_the_card_back() {
	stop server
	test -n "$(inside server iw dev)"
	start_daemon server
	test -z "$(inside server iw dev)"
}

run_tests
