#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What an administrator does with a card in Ethernet mode, on a kernel that has not loaded mac80211.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

bursts_sent() {
	inside server wiglan -j dev wgl0 stats | jq .radio.bursts
}

set_rfkill() {
	echo "$1" | tee "/sys/bus/pci/devices/${bus[server]}"/rfkill/rfkill*/soft
}

test_a_link_needs_no_mac80211() {
	start_link rate 20 freq 5180 chains 1 network lab
	pings node 1 -c 1
	refuses 1 "" grep 80211 /proc/modules
}

# One antenna at 20 MS/s carries under 167 Mb/s: 10 bits at rate 5/6.
test_ethtool_shows_the_speed() {
	wait_until 60 reports server link '.tx.air_rate_mbps > 5'
	inside server ethtool wgl0 | awk '$1 == "Speed:" { print; speed = $2 + 0 } END { exit !(speed > 5 && speed < 167) }'
	ethtool wgl2 | grep "Speed: Unknown"
}

test_a_scan_retunes_the_card_and_comes_back() {
	inside node wiglan dev wgl0 set freq 2412
	holds '.[0] | length == 1 and (.[0] | .network == "lab" and .freq_mhz == 5180 and .width_mhz == 20)' \
		inside node wiglan -j dev wgl0 scan 5180
	reports node link '.state == "searching"'
	inside node wiglan dev wgl0 set freq 5180
	wait_for_link node
}

# 256-QAM without a code cannot cross at this power, and a frame has no second try.
test_ip_shows_the_losses_of_the_radio() {
	inside server wiglan dev wgl0 set modulation 256qam code none retries 0 txpower -5
	ip netns exec server ping -q -c 1000 -i 0.1 -s 1400 10.77.0.2 >/dev/null &
	pid[traffic]=$!
	wait_until 60 holds '.[0][0].stats64.tx.errors >= 5' ip -n server -s -j link show wgl0
	wait_until 60 holds '.[0][0].stats64.rx.errors >= 5' ip -n node -s -j link show wgl0
	stop traffic || true
	inside server wiglan dev wgl0 set modulation auto code auto retries 32 txpower 20
}

test_an_interface_that_is_down_is_silent_even_with_a_new_daemon() {
	watch_events server
	ip -n server link set wgl0 down
	hears '.down'
	wait_until 60 reports node link '.state == "searching"'
	stop server
	start_daemon server
	wait_until 60 reports server link '.state == "silent" and .air_time_s > 0.1'
	test "$(bursts_sent)" = 0
	ip -n server link set wgl0 up
	link_works
}

test_rfkill_shows_in_link_and_in_events() {
	reports server link '.rfkill == false'
	set_rfkill 1
	hears '.rfkill'
	reports server link '.rfkill and .state == "blocked"'
	refuses 1 "blocked by rfkill" inside server wiglan dev wgl0 scan
	set_rfkill 0
	link_works
}

test_the_module_reloads() {
	reload
}

run_tests
