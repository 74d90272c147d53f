#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# How soon an M2SDR stops sending when nothing serves it, on the free-running clock. The server sends
# a beacon in each frame. The node's interface is down, and its card only keeps the air's time going.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
isolate "$0" "$@"
skip_unless_m2sdr

# has_passed NAME MICROSECONDS: that time of the server's card is later.
has_passed() {
	(($(read_config server "$1") > $2))
}

# falls_silent_after COMMAND...
falls_silent_after() {
	local start_us sent_us

	wait_until 120 has_passed FAULTS_SENT_UNTIL_US $(($(read_config server FAULTS_AIR_TIME_US) + 10000))
	start_us=$(read_config server FAULTS_AIR_TIME_US)
	"$@"
	wait_until 120 has_passed FAULTS_AIR_TIME_US $((start_us + 90000))
	sent_us=$(($(read_config server FAULTS_SENT_UNTIL_US) - start_us))
	echo "# the last sample left after $sent_us us of air time" >>"$work/notes"
	((sent_us < 50000))
}

kill_server() {
	stop server KILL || true
}

test_the_air_falls_silent_when_the_daemon_is_killed() {
	move_card wgl0 server 1
	move_card wgl1 node 2
	ip -n node link set wgl0 down
	start_daemon node "${m2sdr_options[@]}"
	start_daemon server "${m2sdr_options[@]}" role server
	falls_silent_after kill_server
}

test_the_air_falls_silent_when_the_interrupt_is_lost() {
	start_daemon server "${m2sdr_options[@]}"
	expect_log "no progress; resetting it|callbacks suppressed"
	falls_silent_after inject server LOST_INTERRUPTS
	counted server resets '> 0'
}

test_the_beacons_return_with_the_interrupt() {
	inject server
	wait_until 120 has_passed FAULTS_SENT_UNTIL_US "$(read_config server FAULTS_AIR_TIME_US)"
	reload
	expect_log
}

run_tests
