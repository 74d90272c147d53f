#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A link under traffic, while the node's card or its daemon fails in one way after another.
# shellcheck disable=SC2119
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_emulated

# Air time all but stands still for the link while a card hangs, so most faults do not break it.
# survives FAULT COUNTER GROWTH
survives() {
	local before

	before=$(inside node wiglan -j dev wgl0 stats | jq ".kernel.$2")
	inject node "$1"
	wait_until 120 counted node "$2" ">= $before + $3" && inject node && link_works
}

test_the_link_comes_up() {
	start_link frame 1000 chains 1
	start_traffic
	link_works
	counted node 'bad_completions + .kernel.resets + .kernel.bad_descriptors' '== 0'
}

test_the_watchdog_makes_up_for_lost_interrupts() {
	survives LOST_INTERRUPTS polled_completions 2
}

test_spurious_interrupts_do_no_harm() {
	survives SPURIOUS_INTERRUPTS interrupts '300 + .radio.windows + .radio.bursts'
	counted node 'bad_completions + .kernel.resets' '== 0'
}

test_nonsense_results_are_counted_and_not_believed() {
	survives BAD_RESULTS bad_completions 20
	counted node resets '== 0'
}

test_a_card_whose_dma_stalls_is_reset() {
	expect_log "no progress; resetting it"
	survives STALLED_DMA resets 1
}

test_a_card_with_a_nonsense_index_is_reset() {
	survives BAD_PROGRESS resets 1
}

test_a_card_that_forgets_the_time_is_started_again() {
	survives POWER_LOSS resets 1
	expect_log
	counted node resets '== 3'
}

# The card is out of reach for most of each reset, and the watchdog looks every second.
test_the_link_outlasts_resets_of_the_function() {
	local end=$((SECONDS + 4))

	while ((SECONDS < end)); do
		echo 1 >"/sys/bus/pci/devices/${bus[node]}/reset"
	done
	link_works
	counted node resets '== 3'
}

test_a_stalled_daemon_only_drops_carrier() {
	kill -STOP "${pid[node]}"
	wait_until 120 has_no_carrier node
	kill -CONT "${pid[node]}"
	link_works
	counted node resets '== 3 and .kernel.daemon_stalls > 0'
}

test_rfkill_silences_the_card_until_it_is_lifted() {
	local switch=("/sys/bus/pci/devices/${bus[node]}"/rfkill/rfkill*/soft)

	echo 1 >"${switch[0]}"
	has_no_carrier node
	makes_no_dma node
	echo 0 >"${switch[0]}"
	link_works
}

test_tcp_finishes_across_a_killed_daemon() {
	local transfer received

	inside node wiglan dev wgl0 set txpower 17
	received=$(inside server cat /sys/class/net/wgl0/statistics/rx_bytes)
	transfer node server 1 600000 &
	transfer=$!
	wait_until 120 eval "((\$(inside server cat /sys/class/net/wgl0/statistics/rx_bytes) > $received + 20000))"
	stop node KILL || true
	has_no_carrier node
	makes_no_dma node
	test "$(stat -c %s "$work/received")" -lt 600000
	start_daemon node
	reports node info '.settings.txpower == 17 and .settings_state == "applied"'
	wait "$transfer"
}

test_unbinding_ends_the_daemon_with_a_message() {
	grep /dev/wiglan "/proc/${pid[node]}/maps"
	echo "${bus[node]}" >$driver/unbind
	daemon_reports_the_loss
	makes_no_dma node
	echo "${bus[node]}" >$driver/bind
	rejoin
}

test_a_card_that_does_not_stop_is_cut_off() {
	expect_log "the card does not stop; giving it up"
	inject node WONT_STOP
	stop node
	makes_no_dma node
	refuses 1 "No such device" inside node wigland wgl0
	echo "${bus[node]}" >$driver/unbind
	expect_log
	inject node
	echo "${bus[node]}" >$driver/bind
	rejoin
}

test_a_card_that_dies_is_reported_and_works_when_it_is_plugged_in_again() {
	local port control

	port=$(realpath "/sys/bus/pci/devices/${bus[node]}/..")
	expect_log "the card does not answer; giving it up"
	inject node DEAD
	daemon_reports_the_loss
	echo 1 >"$port/${bus[node]}/remove"
	expect_log
	# A reset of the port's secondary bus is a new card's power coming on.
	for control in '\x42' '\x02'; do
		printf '%b' "$control" | dd of="$port/config" bs=1 seek=$((0x3e)) conv=notrunc status=none
	done
	echo 1 >"$port/rescan"
	rejoin
}

test_the_module_reloads() {
	reload
}

run_tests
