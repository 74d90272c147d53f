#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A server in a bridge and two nodes, used as any Ethernet would be.
#
#   lan 10.77.0.9 --veth-- br0 (server) ~~~ node, and spare: both by DHCP
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

link=(rate 20 bins 64 prefix 16 frame 4000 network lab)

address_of() {
	inside "$1" cat /sys/class/net/wgl0/address
}

test_two_nodes_join_a_server() {
	move_card wgl0 server 1
	move_card wgl1 node 2
	move_card wgl2 spare 3
	watch_events server
	start_daemon server role server chains 2 "${link[@]}"
	start_daemon node chains 1 "${link[@]}"
	start_daemon spare chains 1 "${link[@]}"
	wait_for_link node spare
	hears ".event == \"joined\" and .address == \"$(address_of spare)\""
	holds '.[0] | length == 2 and all(.antennas == 1 and .snr_db > 20)' inside server wiglan -j dev wgl0 station dump
}

test_dhcp_comes_through_a_bridge() {
	local name

	bridge_to_lan wgl0
	printf '%s\n' "interface eth0" "start 10.77.0.100" "end 10.77.0.110" "lease_file $work/leases" \
		"static_lease $(address_of node) 10.77.0.2" "static_lease $(address_of spare) 10.77.0.3" >"$work/udhcpd.conf"
	ip netns exec lan busybox udhcpd -f "$work/udhcpd.conf" 2>"$work/udhcpd.log" &
	pid[dhcp]=$!
	# shellcheck disable=SC2016
	printf '#!/bin/sh\n[ "$1" != bound ] || ip address add "$ip/24" dev "$interface"\n' >"$work/lease"
	chmod +x "$work/lease"
	for name in node spare; do
		ip -n $name -4 address flush dev wgl0
		inside $name busybox udhcpc -i wgl0 -f -q -n -t 10 -T 10 -s "$work/lease"
	done
	ip -n spare address show wgl0 | grep "inet 10.77.0.3/24"
	pings node 9 -c 1
}

test_tcp_goes_from_node_to_node() {
	transfer node spare 3 100000
	reports server stats '.tx.relayed > 20'
}

test_ipv6_finds_its_neighbours() {
	ip -n node address add fd77::2/64 dev wgl0 nodad
	ip -n spare address add fd77::3/64 dev wgl0 nodad
	ip -n node ntable change name ndisc_cache dev wgl0 retrans 10000
	inside node ping -6 -c 1 -w 60 fd77::3
	ip -n node -6 neighbour show fd77::3 | grep "lladdr $(address_of spare)"
}

test_a_tagged_jumbo_frame_is_relayed() {
	local name host=2

	for name in node spare; do
		ip -n $name -batch - <<-EOF
			link set wgl0 mtu 9000
			link add link wgl0 name tagged up type vlan id 7
			ntable change name arp_cache dev tagged retrans 10000
			address add 10.78.0.$host/24 dev tagged
		EOF
		host=3
	done
	inside node ping -c 1 -i 5 -w 60 -M "do" -s 8972 10.78.0.3
}

# protect NAMESPACE HOST_NUMBER KEY PEER PEER_KEY: the recipe of Documentation/network.md.
protect() {
	ip -n "$1" -batch - <<-EOF
		link add link wgl0 name sec0 type macsec encrypt on
		macsec add sec0 tx sa 0 pn 1 on key 01 $3
		macsec add sec0 rx port 1 address $(address_of "$4")
		macsec add sec0 rx port 1 address $(address_of "$4") sa 0 pn 1 on key 01 $5
		ntable change name arp_cache dev sec0 retrans 10000
		address add 10.79.0.$2/24 dev sec0
		link set sec0 up
	EOF
}

test_macsec_runs_on_top() {
	local keys

	mapfile -t keys < <(od -An -N 32 -tx1 /dev/urandom | tr -d ' ')
	protect node 2 "${keys[0]}" spare "${keys[1]}"
	protect spare 3 "${keys[1]}" node "${keys[0]}"
	inside node ping -c 1 -w 60 10.79.0.3
	holds '[.. | .InOctetsDecrypted? // empty] | max > 0' ip -n spare -s -j macsec show
}

test_the_module_reloads() {
	reload
}

run_tests
