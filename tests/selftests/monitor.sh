#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Monitor mode through the module, with a real recording played into the air at 2412 MHz.
# shellcheck source=tests/selftests/cards.bash
. "$(dirname "$(realpath "$0")")/cards.bash"
# shellcheck source=tests/support/recordings.sh
. "$top/tests/support/recordings.sh"
need_recordings
isolate "$0" "$@"
skip_unless_emulated

# start_monitor INTERFACE NAMESPACE SETTINGS...
start_monitor() {
	ip netns add "$2" && ip link set "$1" netns "$2" name wgl0 &&
		start_daemon "$2" --monitor 802.11 chains 1 "${@:3}" && ip -n "$2" link set wgl0 up
}

test_tcpdump_shows_the_frames_of_a_recording() {
	start_monitor wgl1 node freq 2412
	start_sniffer node 36
	finish_sniffer
	same_frames_as_the_recording
}

test_an_injected_frame_arrives_at_a_second_card() {
	inside node wiglan dev wgl0 set freq 5180
	start_monitor wgl2 spare freq 5180
	start_sniffer node 1
	inject_frame spare "$(radiotap_at 24)$beacon"
	finish_sniffer
	tcpdump -Z root -n -r - <"$work/sniffed" | grep "24.0 Mb/s 5180 MHz .* Beacon (test)"
}

test_the_module_reloads() {
	reload
}

run_tests
