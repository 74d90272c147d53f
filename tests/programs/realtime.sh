#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The daemons' threads on an air that does not wait. It runs at a fiftieth of the wall clock, so that
# any machine keeps up. The rates that hold at full speed are for tests/bench/realtime to measure.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"
export SOAPY_SDR_PLUGIN_PATH=$build/lib/SoapySDR SOAPY_SDR_ROOT=$work

stop_all() {
	local name

	for name in server node monitor air; do
		[[ -z ${pid[$name]-} ]] || stop $name
	done
	rm -f "$work"/*.log
}

restart_air() {
	stop_all
	printf '%s\n' 'clock = free' 'speed = 0.02' 'antennas = 2' "$@" >"$work/scenario"
	start_air --scenario "$work/scenario"
}

# start_soapy_station NAMESPACE HOST_NUMBER [ARGUMENTS...]
start_soapy_station() {
	[[ -e /run/netns/$1 ]] || ip netns add "$1"
	start_daemon "$1" --soapy "driver=wiglan,air=$work/air,radio=$1" --full-power 30 freq 5250 txpower 20 \
		rate 20 "${@:3}" && bring_up "$1" "$2"
}

threads() {
	cat "/proc/${pid[$1]}"/task/*/comm | grep -cx "$2"
}

stall() {
	kill -STOP "${pid[$1]}"
	sleep "$2"
	kill -CONT "${pid[$1]}"
}

test_a_link_carries_traffic_and_shows_its_headroom() {
	restart_air
	start_tap_station server 1 role server rate 20
	start_tap_station node 2 rate 20 threads 3
	wait_for_link server node
	transfer server node 2 200000
	[[ $(threads node windows) == 3 && $(threads node bursts) == 2 ]]
	reports node stats '.host | .clock == "free" and .margin_us > 0 and .cpu_s_per_air_s > 0 and
		.headroom_least_us != null and .headroom_least_us <= .headroom_p1_us'
	reports server link '.limit | IN("channel", "host", "peer")'
}

test_settings_change_under_traffic() {
	transfer node server 1 200000 &
	inside node wiglan dev wgl0 set threads 1 detector zf
	inside server wiglan dev wgl0 set threads 2 margin 2ms
	inside node wiglan dev wgl0 csi count 3 >/dev/null
	wait $!
	[[ $(threads node windows) == 1 ]]
	reports server stats '.host.margin_us == 2000'
}

test_the_air_does_not_wait_for_a_stalled_daemon() {
	stall server 1
	wait_until 30 reports server stats '.mac.slots_passed > 0'
	pings node 1
}

test_the_air_says_when_it_has_fallen_behind() {
	stall air 1.5
	wait_until 30 grep -q 'the air has itself fallen behind' "$work/air.log"
	pings node 1
}

# One window may be long and have no burst in it, so the capture is longer than a whole frame.
test_a_capture_decodes_without_being_told_the_prefix() {
	inside node wiglan dev wgl0 capture "$work/heard.cs16" samples 100000
	holds '.[0].packets_ok > 0' wiglan-iq decode "$work/heard.cs16" --waveform wiglan --channels 2 --summary
}

test_a_daemon_without_the_rights_says_so_once() {
	stop node
	rm "$work/node.log"
	prlimit --rtprio=0 --memlock=65536 setpriv --bounding-set=-sys_nice,-ipc_lock,-sys_resource \
		ip netns exec node wigland wgl0 --air "$work/air" --radio node rate 20 2>"$work/node.log" &
	pid[node]=$!
	wait_for_link node
	reports node stats '.host.realtime == false'
	[[ $(grep -c 'real-time priority is not allowed' "$work/node.log") == 1 ]]
}

# The emulated radio buffers 51 ms of air time, which is 2.6 s here.
test_a_soapysdr_link_takes_up_again_after_an_overflow() {
	restart_air
	start_soapy_station server 1 role server
	start_soapy_station node 2
	wait_for_link server node
	transfer server node 2 100000
	stall node 3
	transfer node server 1 100000
	reports node stats '.mac.slots_passed + .radio.overflows > 0'
}

test_a_monitor_hears_every_packet() {
	seeded_bytes 1500 >"$work/payload"
	wiglan-iq encode --payload "$work/payload" --bitrate 54 --count 100 -o "$work/busy.sigmf-meta"
	restart_air '[recording busy]' "file = $work/busy.sigmf-meta" 'start = 30 ms' 'plays = 1'
	ip netns add monitor
	start_daemon monitor --air "$work/air" --monitor 802.11
	wait_until 60 reports monitor stats '.phy.packets_ok == 100'
	stop_all
}

run_tests
