#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What each kind of security keeps from a bystander. The spare card is a monitor, and the open
# network is the control: there it must read the transfer, and a replay must be delivered.
# shellcheck source=tests/selftests/wifi.bash
. "$(dirname "$(realpath "$0")")/wifi.bash"
isolate "$0" "$@"
skip_unless_emulated

# A bystander has no bit-loading tables.
readable=(chains 1 mimo multiplex loading uniform multiuser off)

# start_capture [TCPDUMP_ARGUMENTS...]
start_capture() {
	: >"$work/tcpdump.log"
	ip netns exec spare tcpdump -i wlan0 -Z root -s 2000 -B 4096 -U --immediate-mode -w "$work/air.pcap" "$@" 2>"$work/tcpdump.log" &
	pid[capture]=$!
	wait_until 60 grep -q listening "$work/tcpdump.log"
}

hex() {
	od -An -v -tx1 "$@" | tr -d ' \n'
}

# Prints how many of 20 pieces of the last transfer the capture holds. It must have heard much of that.
pieces_captured() {
	local at

	(($(stat -c %s "$work/air.pcap") > 50000)) || return
	for ((at = 0; at < 100000; at += 5000)); do
		hex -j $at -N 12 "$work/sent" && echo
	done >"$work/pieces"
	hex "$work/air.pcap" | { grep -oFf "$work/pieces" || true; } | sort -u | wc -l
}

# Records a datagram from the air, sends that frame again, and then a last datagram behind it.
replay() {
	local radiotap_bytes

	ip netns exec server socat -u UDP4-RECV:5002 "CREATE:$work/datagrams" &
	pid[listener]=$!
	wait_until 60 inside server grep -q :138A /proc/net/udp
	start_capture -c 1 "wlan addr2 $(wlan_address node) and greater 900"
	printf 'recorded %0900d\n' 0 | inside node socat -u - UDP4:10.77.0.1:5002
	ends capture 0
	radiotap_bytes=$(od -An -tu2 -j 42 -N 2 "$work/air.pcap")
	{ printf '\0\0\10\0\0\0\0\0' && tail -c +$((41 + radiotap_bytes)) "$work/air.pcap"; } >"$work/frame"
	inside node socat -u "OPEN:$work/frame" INTERFACE:mon0
	echo last | inside node socat -u - UDP4:10.77.0.1:5002
	wait_until 60 grep -q last "$work/datagrams"
	stop listener || true
}

# use SECURITY: afresh, with a capture of its traffic.
use() {
	local name

	for name in node-supplicant hostapd dhcp; do
		[[ -z ${pid[$name]-} ]] || stop $name || true
	done
	start_ap "$@"
	connect node "$1"
	start_capture
	carries_traffic
	stop capture
	echo "# the capture of $1 has $(stat -c %s "$work/air.pcap") bytes" >>"$work/notes"
}

frames_refused() {
	inside server iw dev wlan0 station dump | awk '/rx drop misc/ { print $NF }'
}

test_three_cards_become_wifi_devices() {
	load_wifi
	make_wifi_device wgl0 server 1 "${readable[@]}"
	make_wifi_device wgl1 node 2 "${readable[@]}"
	make_wifi_device wgl2 spare 3
	inside node iw dev wlan0 interface add mon0 type monitor
	ip -n node link set mon0 up
	inside spare iw dev wlan0 set type monitor
	ip -n spare link set wlan0 up
	inside spare iw dev wlan0 set freq 5180
}

test_an_open_network_can_be_read_and_replayed() {
	use open
	test "$(pieces_captured)" -ge 8
	replay
	test "$(grep -c recorded "$work/datagrams")" = 2
}

keeps_its_secrets() {
	local refused

	use "$1"
	test "$(pieces_captured)" = 0
	refused=$(frames_refused)
	replay
	test "$(grep -c recorded "$work/datagrams")" = 1
	test "$(frames_refused)" = $((refused + 1))
}

test_wpa2_can_be_neither() {
	keeps_its_secrets wpa2
}

test_wpa3_can_be_neither() {
	keeps_its_secrets wpa3
	inside server iw dev wlan0 station dump | grep -E 'MFP:\s+yes'
}

test_a_wrong_password_fails() {
	stop spare
	stop node-supplicant
	start_station node wpa3 'sae_password="another-password"'
	supplicant_says node CTRL-EVENT-AUTH-REJECT
	stop node-supplicant
	refuses 1 "" grep CTRL-EVENT-CONNECTED "$work/node-supplicant.log"

	stop hostapd
	start_ap wpa2
	start_station node wpa2 'psk="another-password"'
	wait_until 90 grep AP-STA-POSSIBLE-PSK-MISMATCH "$work/hostapd.log"
	supplicant_says node reason=WRONG_KEY
	stop node-supplicant
	refuses 1 "" grep CTRL-EVENT-CONNECTED "$work/node-supplicant.log"
}

test_rekeying_under_traffic_loses_no_connection() {
	stop hostapd
	start_ap wpa3 wpa_ptk_rekey=3 wpa_group_rekey=2
	connect node wpa3
	start_stream server node 2
	supplicant_says node "Key negotiation completed" 3
	supplicant_says node "Group rekeying completed" 2
	stream_flows
	finish_stream
	never_disconnected node
}

run_tests
