#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What any network driver offers, and who may use it, on the spare card.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

# self_test RESULTS: each is an errno value.
self_test() {
	local results

	results=$(ethtool -t wgl2 offline | awk '/line\)/ { print $NF }' | xargs) || true
	echo "registers, interrupt and loopback: $results"
	[[ $results == "$1" ]]
}

statistic() {
	ethtool -S wgl2 | awk -v name="$1:" '$1 == name { print $2 }'
}

start_spare() {
	wigland wgl2 "$@" 2>>"$work/spare.log" &
	pid[spare]=$!
	wait_until 60 holds '.[0].daemon' wiglan -j dev wgl2 info
}

rebind() {
	echo "${bus[spare]}" >$driver/unbind
	inject spare "${1-}"
	echo "${bus[spare]}" >$driver/bind
}

without_net_admin() {
	setpriv --bounding-set=-net_admin --inh-caps=-net_admin "$@"
}

test_ethtool_names_the_driver_and_has_the_counters() {
	ethtool -i wgl2 | xargs | grep "^driver: wiglan .* firmware-version: 1.0 .* bus-info: ${bus[spare]}"
	diff <(ethtool -S wgl2 | sed '1d; s/[ :]\+/ /g; s/^ //') \
		<(wiglan -j dev wgl2 stats | jq -r '.kernel | to_entries[] | "\(.key) \(.value)"')
}

test_ring_sizes_and_coalescing_are_checked() {
	ethtool -G wgl2 rx 64 tx 4096
	ethtool -g wgl2 | xargs | grep "Current.* RX: 64 .* TX: 4096"
	refuses 81 "a power of two" ethtool -G wgl2 rx 100
	ethtool -C wgl2 rx-usecs 500 rx-frames 4
	ethtool -c wgl2 | xargs | grep "rx-usecs: 500 rx-frames: 4 "
	refuses 1 "frames need usecs" ethtool -C wgl2 rx-usecs 0
}

test_mtu_and_address_change_while_it_is_up() {
	ip link set wgl2 up
	ip link set wgl2 mtu 9000 address 02:00:00:00:00:07
	holds '.[0][0] | .mtu == 9000 and .address == "02:00:00:00:00:07"' ip -j link show wgl2
	refuses 2 "maximum" ip link set wgl2 mtu 9001
	refuses 2 "Cannot assign" ip link set wgl2 address 01:00:00:00:00:07
}

test_the_self_test_passes_and_is_traced() {
	local tracing=/sys/kernel/tracing

	echo 1 >$tracing/events/wiglan/enable
	self_test "0 0 0"
	echo 0 >$tracing/events/wiglan/enable
	grep "wiglan_submit: wiglan2 burst index=0 .* length=2048" $tracing/trace
	grep "wiglan_complete: wiglan2 window index=1 .* result=0" $tracing/trace
	grep "wiglan_stream: wiglan2 stop" $tracing/trace
}

test_the_self_test_finds_faults() {
	inject spare MUTE
	self_test "0 0 5"
	inject spare LOST_INTERRUPTS
	self_test "0 5 0"
	inject spare SILENT
	refuses 2 "" ethtool -t wgl2 online
	inject spare
}

test_probe_refuses_a_strange_card_and_a_silent_one() {
	expect_log "card version 2 is unknown|the card does not answer"
	refuses 1 "No such device" rebind UNKNOWN_VERSION
	dmesg | grep "wiglan ${bus[spare]}: .*card version 2 is unknown"
	inject spare SILENT
	refuses 1 "No such device" tee $driver/bind <<<"${bus[spare]}"
	dmesg | grep "wiglan ${bus[spare]}: .*the card does not answer"
	expect_log
	inject spare
	echo "${bus[spare]}" >$driver/bind
}

test_one_interrupt_vector_is_enough() {
	if [[ $WIGLAN_TRANSPORT == vfio-user ]]; then
		skip "QEMU counts a vfio-user card's vectors only when it starts"
		return
	fi
	rebind ONE_VECTOR
	test "$(find "/sys/bus/pci/devices/${bus[spare]}/msi_irqs" -type f | wc -l)" = 1
	self_test "0 0 0"
	rebind
}

test_the_rings_and_the_settings_need_net_admin_in_the_right_namespace() {
	chmod 666 /dev/wiglan2
	refuses 1 "Operation not permitted" without_net_admin wigland wgl2
	refuses 1 "Operation not permitted" unshare --user --map-root-user cat /dev/wiglan2
	refuses 1 "Operation not permitted" unshare --net cat /dev/wiglan2
	refuses 1 "this needs CAP_NET_ADMIN" without_net_admin wiglan dev wgl2 set freq 2412
	refuses 1 "this needs CAP_NET_ADMIN" unshare --user --map-root-user wiglan dev wgl2 set freq 2412
	without_net_admin wiglan dev wgl2 info
}

test_events_and_dumps_stay_in_their_namespace() {
	ip netns add node
	watch_events node
	wiglan dev wgl2 set freq 2412
	holds '.[0] == []' inside node wiglan -j dev
	move_card wgl1 node 2
	hears '.event == "added"'
	holds 'all(.interface != "wgl2")' cat "$work/events"
}

test_the_daemon_gives_up_its_privileges_and_keeps_the_card() {
	start_spare --user nobody
	wait_until 60 grep -E '^NoNewPrivs:\s+1' "/proc/${pid[spare]}/status"
	xargs <"/proc/${pid[spare]}/status" |
		grep -E "Uid:( $(id -u nobody)){4} .* CapInh: 0+ CapPrm: 0+ CapEff: 0+ "
	wiglan dev wgl2 set txpower 3
	refuses 81 "stop it first" ethtool -G wgl2 rx 128
	self_test "0 16 16"
}

test_the_module_reloads() {
	reload
}

run_tests
