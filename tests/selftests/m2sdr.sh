#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Three emulated M2SDR cards, of which the node's has the later layout of the registers: binding them,
# setting them up, traffic, and what may go wrong meanwhile.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_m2sdr

spare=/sys/bus/pci/devices/${bus[spare]}

test_both_layouts_are_recognised() {
	dmesg | grep "${bus[server]}: LiteX-M2SDR SoC.*SPI at 0xc010"
	dmesg | grep "${bus[node]}: LiteX-M2SDR SoC.*SPI at 0xc01c"
}

test_a_card_is_bound_only_on_request() {
	echo "${bus[spare]}" >$driver/unbind
	echo >"$spare/driver_override"
	echo "${bus[spare]}" >/sys/bus/pci/drivers_probe
	test ! -e "$spare/driver"
}

test_another_card_with_the_same_ids_is_left_untouched() {
	local fault

	expect_log "does not answer as a wiglan card"
	for fault in STRANGER UNKNOWN_VERSION UNKNOWN_LAYOUT; do
		inject spare $fault
		is_refused_untouched "${bus[spare]}" "does not answer as a wiglan card"
	done
	expect_log
	inject spare
	bind_card "${bus[spare]}"
}

# Prints the path of a program that sets the chip up with these options in place of those asked for.
wrong_program() {
	printf '#!/bin/sh\nexec %s "$@" %s\n' "$build/tests/m2sdr-stand-in" "$*" >"$work/wrong"
	chmod +x "$work/wrong"
	echo "$work/wrong"
}

test_a_chip_that_is_tuned_otherwise_does_not_start() {
	local daemon=(timeout 60 wigland wgl2 role server freq 2412 rate 20 --rf-program) wrong

	expect_log "the AD9361"
	refuses 1 "is not tuned as the settings ask" "${daemon[@]}" true
	for wrong in "--tx-freq 2412002000" "--rx-freq 2437000000" "--sample-rate 20000100" "--channel-layout 1t1r"; do
		refuses 1 "is not tuned as the settings ask" "${daemon[@]}" "$(wrong_program "$wrong")"
	done
	dmesg | grep -E "TX at 241200(199|200)[0-9] Hz and 20000000 S/s, not 2412000000 Hz"
	expect_log
	refuses 1 "false has failed, with status 1" "${daemon[@]}" false
	refuses 1 "cannot run /nowhere" "${daemon[@]}" /nowhere
	refuses 2 "cannot change channel" wigland wgl2 --wifi
	test "$(read_config spare FAULTS_SENT_SAMPLES)" = 0
}

test_ping_and_tcp() {
	start_link "${m2sdr_options[@]}"
	pings node 1
	transfer node server 1 200000
	reports server link '.rx.streams == 2'
	counted server tx_slips '== 0 and .kernel.rx_slips == 0 and .kernel.resets == 0 and .radio.bursts_late == 0'
}

test_the_power_can_change_but_not_the_carrier_or_the_rate() {
	test "$(read_config server FAULTS_ATTENUATION)" = 0
	inside server wiglan dev wgl0 set txpower -8.1
	test "$(read_config server FAULTS_ATTENUATION)" = 13
	refuses 1 "only while its daemon is stopped" inside server wiglan dev wgl0 set freq 2437
	refuses 1 "only while its daemon is stopped" inside server wiglan dev wgl0 set rate 10
}

test_a_slip_each_way_is_counted_and_the_link_recovers() {
	inject server TX_SLIP
	wait_until 60 counted server tx_slips '== 1'
	link_works
	inject node RX_SLIP
	wait_until 60 counted node rx_slips '== 1'
	link_works
	counted server rx_slips '== 0 and .kernel.tx_slips == 1'
	counted node tx_slips '== 0 and .kernel.rx_slips == 1'
}

test_a_killed_daemon_drops_carrier_and_the_next_takes_over() {
	stop server KILL || true
	has_no_carrier server
	test "$(read_config server FAULTS_ATTENUATION)" = 359
	start_daemon server "${m2sdr_options[@]}"
	link_works
}

test_unbinding_under_traffic() {
	start_traffic
	echo "${bus[node]}" >$driver/unbind
	daemon_reports_the_loss
	makes_no_dma node
	echo "${bus[node]}" >$driver/bind
	rejoin "${m2sdr_options[@]}"
}

# The daemon has given up its capability, so it cannot set the chip up again. Its service restarts it.
test_a_card_that_has_lost_its_tuning_ends_its_daemon() {
	[[ ${WIGLAN_LONG-} ]] || { skip "make test-long runs this" && return; }
	expect_log "no progress; resetting it|the AD9361 has"
	inject node POWER_LOSS
	daemon_reports_the_loss
	expect_log
	start_daemon node "${m2sdr_options[@]}"
	link_works
}

test_the_module_reloads() {
	reload
}

run_tests
