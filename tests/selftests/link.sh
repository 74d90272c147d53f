#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Real traffic through the module and three cards, and what happens when they are taken away.
#
#   namespace server          namespace node            the first namespace
#   wgl0 10.77.0.1  ~~~~~~~~  wgl0 10.77.0.2            wgl2, a spare with two antennas
# shellcheck source=tests/support/checks.sh
. "$(dirname "$(realpath "$0")")/../support/checks.sh"
isolate "$0" "$@"

driver=/sys/bus/pci/drivers/wiglan
at_server=(inside server wiglan dev wgl0)
if [[ ! -e /sys/class/net/wgl2 || -z ${WIGLAN_MODULE-} ]]; then
	ktap_skip_all "this needs three emulated cards"
	exit "$KSFT_SKIP"
fi

test_each_card_goes_to_its_own_namespace() {
	holds '.[0] | map(.interface) == ["wgl0", "wgl1", "wgl2"]' wiglan -j dev
	ip netns add node
	watch_events node
	move_card wgl0 server 1
	move_card wgl1 node 2
	hears '.event == "added"'
	holds '.[0] | map(.interface) == ["wgl2"]' wiglan -j dev
	inside node ip link show wgl0 | grep NO-CARRIER
}

test_settings_wait_for_a_daemon() {
	"${at_server[@]}" config dump | cmp - <(wiglan config check /dev/null)
	refuses 0 "pending" "${at_server[@]}" set role server txpower 17 frame 1000
	refuses 2 "on this card it must be a whole number from 1 to 2" wiglan dev wgl2 set chains 3
	refuses 1 "CAP_NET_ADMIN" setpriv --bounding-set=-net_admin --inh-caps=-net_admin wiglan dev wgl2 set freq 2412
	reports server info '.settings_state == "pending" and .settings.txpower == 17'
}

test_ping_and_tcp() {
	start_daemon server
	start_daemon node
	refuses 1 "another daemon has the card" inside node wigland wgl0 role server
	hears '.event == "connected"'
	holds 'all(.generation == null or .generation == 0)' cat "$work/events"
	pings node 1
	transfer node server 1 300000
	reports server link '.rx.streams > 1'
	reports server stats '.kernel.rx_frames == .rx.frames and .kernel.interrupts > 0 and .kernel.bad_descriptors == 0'
}

test_jumbo_frames() {
	ip -n server link set wgl0 mtu 9000
	ip -n node link set wgl0 mtu 9000
	pings server 2 -M "do" -s 8972
}

test_the_other_end_follows_a_new_sample_rate() {
	"${at_server[@]}" set rate 100
	wait_until 60 reports node info '.settings.rate == 100'
	pings node 1
	inside node wiglan dev wgl0 set rate 150
	wait_until 60 reports server info '.settings.rate == 150'
}

test_a_killed_daemon_drops_carrier_and_the_next_takes_over() {
	stop server KILL || true
	inside server ip link show wgl0 | grep NO-CARRIER
	hears '.event == "disconnected"'
	start_daemon server
	wait_for_link server node
	pings node 1
}

test_unbinding_under_traffic_ends_the_daemon_with_a_message() {
	bus=$(inside node wiglan -j dev wgl0 info | jq -r .bus)
	inside server ping -q -c 400 -i 0.02 -w 20 10.77.0.2 &
	pings node 1
	grep /dev/wiglan "/proc/${pid[node]}/maps"
	echo "$bus" >$driver/unbind
	ends node 1
	grep "the card has gone" "$work/node.log"
	hears '.event == "removed"'
	wait_until 60 reports server link '.state == "waiting"'
}

test_the_card_works_again_when_it_is_bound() {
	echo "$bus" >$driver/bind
	move_card wgl0 node 2
	start_daemon node
	wait_for_link server node
	pings node 1
}

test_a_move_revokes_the_rings() {
	ip -n node link set wgl0 netns 1
	ends node 1
}

test_the_module_unloads() {
	stop events || true
	refuses 1 "in use" rmmod wiglan
	stop server
	rmmod wiglan
	test ! -e /dev/wiglan0
	insmod "$WIGLAN_MODULE"
}

run_tests
