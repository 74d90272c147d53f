#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Suspend and hot-unplug under traffic. The guest that runs this has its files in memory, and sends
# all DMA through the default pool of bounce buffers.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

test_two_cards_link_through_the_default_pool_of_bounce_buffers() {
	start_link frame 1000 chains 1
	start_traffic
	link_works
	# These count slots of 2 KiB.
	test "$(</sys/kernel/debug/swiotlb/io_tlb_nslabs)" = $((64 * 512))
	test "$(</sys/kernel/debug/swiotlb/io_tlb_used)" -ge $((48 * 512))
}

test_the_link_works_after_suspend_and_resume() {
	echo 1 >/sys/kernel/tracing/events/wiglan/wiglan_stream/enable
	echo 1 >/sys/module/suspend/parameters/pm_test_delay
	echo devices >/sys/power/pm_test
	# When another line gets between, the end of "Restarting tasks ... done." becomes a warning.
	expect_log ' done[.]$'
	echo mem >/sys/power/state
	expect_log
	test "$(grep -c 'stop holds=0x1' /sys/kernel/tracing/trace)" = 2
	link_works
	counted node resets '== 0'
}

test_ejecting_the_card_ends_the_daemon_with_a_message() {
	local address

	if [[ $WIGLAN_TRANSPORT == vfio-user ]]; then
		skip "QEMU 11.1 aborts when a vfio-user card is ejected"
		return
	fi
	address=$(grep -l "${bus[node]%.*}" /sys/bus/pci/slots/*/address)
	echo 0 >"${address%/*}/power"
	daemon_reports_the_loss
	echo 1 >/sys/bus/pci/rescan
	test ! -e "/sys/bus/pci/devices/${bus[node]}"
	counted server interrupts '> 0'
}

run_tests
