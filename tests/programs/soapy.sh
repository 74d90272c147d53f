#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The programs on a SoapySDR radio, which is the air behind our own module. No other is loaded.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"
export SOAPY_SDR_PLUGIN_PATH=$build/lib/SoapySDR SOAPY_SDR_ROOT=$work

radio() {
	echo "driver=wiglan,air=$work/air,radio=$1"
}

restart_air() {
	[[ -z ${pid[air]-} ]] || stop air
	printf '%s\n' "$@" 'patience = 60 s' 'antennas = 2' >"$work/scenario"
	start_air --scenario "$work/scenario"
}

start_soapy_station() {
	local namespace=$1 host=$2

	shift 2
	[[ -e /run/netns/$namespace ]] || ip netns add "$namespace"
	start_daemon "$namespace" --soapy "$(radio "$namespace")" --full-power 30 \
		freq 2412 txpower 10 rate 10 bins 64 prefix 16 "$@" && bring_up "$namespace" "$host"
}

test_nothing_is_sent_without_a_frequency_and_a_power() {
	restart_air
	refuses 2 "until you set freq and txpower" wigland wgl0 --soapy "$(radio a)" freq 2412
	refuses 2 "until you set freq and txpower" wigland wgl0 --soapy "$(radio a)" txpower 0
	refuses 2 "until you give --freq and --txpower" wiglan-iq encode --payload "$0" --soapy "$(radio a)" --freq 2412
}

test_what_the_radio_cannot_do_is_refused() {
	refuses 1 "has no timestamps" wigland wgl0 --soapy "$(radio a),timestamps=off" freq 2412 txpower 0
	refuses 2 "must name the radio's driver" wiglan-iq decode --soapy "air=$work/air" --freq 2412
	refuses 2 "has 2 channels that can receive, and 3" wiglan-iq decode --soapy "$(radio b)" --freq 2412 --channels 3
	refuses 2 "on this radio it must be 70 to 6000" wiglan-iq decode --soapy "$(radio c)" --freq 7000
	refuses 2 "it must be -40 to 20 dBm" wigland wgl0 --soapy "$(radio d)" --full-power 20 freq 2412 txpower 25
	refuses 1 "cannot reach the air" wiglan-iq decode --soapy "driver=wiglan,air=$work/none" --freq 2412
}

# 0 dBm, less 50 dB of loss and with 30 dB of gain, is -20 dBFS.
test_packets_cross_between_radios_without_timestamps() {
	local listener

	restart_air 'channel = cable' 'loss = 50 dB' 'wait-for = 2'
	seeded_bytes 500 >"$work/payload"
	wiglan-iq decode --soapy "$(radio b),timestamps=off" --freq 2412 --gain 30 --channels 2 \
		--waveform wiglan --rate 10e6 --duration 40ms --json -o "$work/heard.sigmf" >"$work/packets" &
	listener=$!
	wiglan-iq encode --soapy "$(radio a),timestamps=off" --freq 2412 --txpower 0 --full-power 30 \
		--waveform wiglan --antennas 2 --rate 10e6 --payload "$work/payload" --count 20
	wait $listener
	holds 'length == 20 and all(.fcs_ok and .streams == 2 and (.level_dbfs + 20 | fabs) < 1.5)' cat "$work/packets"
	holds '.[0] | .samples == 400000 and .packets_ok == 20' \
		wiglan-iq decode "$work/heard.sigmf-meta" --waveform wiglan --summary
}

test_ping_between_two_daemons() {
	restart_air 'channel = office'
	start_soapy_station server 1 role server
	start_soapy_station node 2
	wait_for_link server node
	pings node 1 -s 1400
	reports node link '.snr_db > 20'
	reports node stats '.radio | .bursts > 0 and .bursts_late == 0 and .overflows == 0 and .faults == 0'
}

test_the_link_survives_a_change_of_rate() {
	inside server wiglan dev wgl0 set rate 5
	wait_until 60 reports node info '.settings.rate == 5'
	pings node 1
}

test_the_daemons_end_when_their_radio_does() {
	stop air
	ends server 1
	ends node 1
	grep "the radio has stopped" "$work/node.log"
}

test_a_turnaround_that_is_too_short_shows_as_late_bursts() {
	restart_air 'turnaround = 5 ms'
	start_soapy_station server 1 role server
	wait_until 60 reports server stats '.radio.bursts_late > 0'
	stop server
}

test_a_stalled_daemon_sees_an_overflow_and_recovers() {
	[[ -z ${pid[air]-} ]] || stop air
	printf '%s\n' 'antennas = 1' 'patience = 0.3 s' >"$work/scenario"
	: >"$work/air.log"
	start_air --scenario "$work/scenario"
	start_soapy_station server 1 role server
	start_soapy_station node 2
	wait_for_link server node
	kill -STOP "${pid[node]}"
	wait_until 60 grep -q "node.* is left behind" "$work/air.log"
	sleep 0.5
	kill -CONT "${pid[node]}"
	wait_until 60 reports node stats '.radio.overflows > 0'
	wait_for_link server node
	pings node 1
}

test_the_build_follows_when_soapysdr_comes_and_goes() {
	local object=$work/build/obj/tools/wiglan-iq/radio.o choice

	for choice in no yes no; do
		make -s -C "$top" BUILD="$work/build" SOAPYSDR=$choice "$object"
		[[ $choice == $(grep -q "has no SoapySDR" "$object" && echo no || echo yes) ]]
	done
}

run_tests
