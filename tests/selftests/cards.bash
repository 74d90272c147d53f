# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# What the scripts here share. Each starts with the module freshly loaded, and leaves it so.
#
#   namespace server          namespace node            the first namespace
#   wgl0 10.77.0.1  ~~~~~~~~  wgl0 10.77.0.2            wgl2, a spare with two antennas

# shellcheck source=tests/support/checks.sh
. "$(dirname "${BASH_SOURCE[0]}")/../support/checks.sh"
# shellcheck disable=SC2034
driver=/sys/bus/pci/drivers/wiglan
declare -A bus

# constant NAME: its value in lib/sim/cards/faults.h.
constant() {
	sed -nE "s/^(#define )?\s*$1\s+(= )?(0x[0-9a-f]+).*/\3/p" "$top/lib/sim/cards/faults.h"
}

# read_config CARD NAME
read_config() {
	echo $(($(od -An -tu4 -j $(($(constant "$2"))) -N 4 "/sys/bus/pci/devices/${bus[$1]}/config")))
}

# inject CARD [FAULT]: with no fault, ends them all.
inject() {
	local faults=0

	[[ -z ${2-} ]] || faults=$(constant "FAULT_$2")
	printf '%b' "$(printf '\\x%02x' $((faults & 255)) $((faults >> 8 & 255)) $((faults >> 16)) 0)" |
		dd of="/sys/bus/pci/devices/${bus[$1]}/config" bs=4 seek=$(($(constant FAULTS_ACTIVE) / 4)) \
			conv=notrunc status=none
}

# expect_log [PATTERN]: until the next call, the kernel may warn of that.
expect_log() {
	echo "<4>expect: ${1:-^$}" >/dev/kmsg
}

skip_unless_emulated() {
	local name number=0

	for name in server node spare; do
		bus[$name]=$(basename "$(readlink "/sys/class/net/wgl$number/device")")
		number=$((number + 1))
	done
	if [[ -z ${WIGLAN_MODULE-} || -z ${bus[spare]} ]] ||
		(($(read_config spare FAULTS_HEADER) != $(constant FAULTS_HEADER_VALUE))); then
		ktap_skip_all "this needs three emulated cards"
		exit "$KSFT_SKIP"
	fi
}

skip_unless_m2sdr() {
	skip_unless_emulated
	[[ -e /dev/wiglan2-rf ]] || skip_all "this needs emulated M2SDR cards"
}

# An emulated card counts the writes to its registers in configuration space, so those show too.
# is_refused_untouched DEVICE REASON
is_refused_untouched() {
	local before devices=/sys/bus/pci/devices

	before=$(od -Ax -tx1 "$devices/$1/config")
	echo wiglan >"$devices/$1/driver_override"
	refuses 1 "No such device" tee $driver/bind <<<"$1" &&
		echo >"$devices/$1/driver_override" &&
		dmesg | grep "wiglan $1: .*$2" &&
		diff <(echo "$before") <(od -Ax -tx1 "$devices/$1/config")
}

# counted NAMESPACE COUNTER FILTER: whether the filter is true of one of the module's counters.
counted() {
	reports "$1" stats ".kernel.$2 $3"
}

has_no_carrier() {
	ip -n "$1" link show wgl0 | grep NO-CARRIER
}

# start_link [SETTINGS...]
start_link() {
	move_card wgl0 server 1 && move_card wgl1 node 2 &&
		start_daemon server role server "$@" && start_daemon node "$@" &&
		wait_for_link server node
}

start_traffic() {
	ip netns exec server ping -q -c 20000 -i 0.05 -w 900 10.77.0.2 >/dev/null &
	pid[traffic]=$!
}

link_works() {
	wait_for_link server node && pings node 1 -c 1
}

# bridge_to_lan INTERFACE: bridges that interface of the server to a host, 10.77.0.9, in the namespace lan.
bridge_to_lan() {
	ip netns add lan
	ip -n server -batch - <<-EOF
		link add br0 type bridge
		link add lan type veth peer name eth0 netns lan
		address flush dev $1
		link set $1 master br0
		link set lan master br0 up
		link set br0 up
	EOF
	ip -n lan address add 10.77.0.9/24 dev eth0
	ip -n lan link set eth0 up
}

# rejoin [ARGUMENTS...]: the node's card has come back as a new interface.
rejoin() {
	move_card "$(ls "/sys/bus/pci/devices/${bus[node]}/net")" node 2 && start_daemon node "$@" && link_works
}

daemon_reports_the_loss() {
	ends node 1 && tail -n 1 "$work/node.log" | grep "the card has gone"
}

# makes_no_dma CARD: while the air goes on, as it does for as long as the server's daemon runs.
makes_no_dma() {
	local accesses air_time_s

	accesses=$(read_config "$1" FAULTS_DMA_COUNT)
	air_time_s=$(inside server wiglan -j dev wgl0 stats | jq '.. | .air_time_s? // empty' | tail -n 1)
	wait_until 120 reports server stats "[.. | .air_time_s? // empty] | max > $air_time_s + 0.02" &&
		((accesses > 0 && accesses == $(read_config "$1" FAULTS_DMA_COUNT)))
}

reload() {
	local name

	for name in "${!pid[@]}"; do
		stop "$name" || true
	done
	rmmod wiglan && ip -all netns delete && insmod "$WIGLAN_MODULE" || return
	# A card that has been plugged in again is probed last, and would swap names with another.
	for name in server node spare; do
		echo "${bus[$name]}" >$driver/unbind
	done
	for name in server node spare; do
		echo "${bus[$name]}" >$driver/bind
	done
}
