#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The programs on SoapySDR radios with the habits of real ones. Each is the air behind our own module.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
isolate "$0" "$@"
export SOAPY_SDR_PLUGIN_PATH=$build/lib/SoapySDR SOAPY_SDR_ROOT=$work

# A fiftieth of the wall clock, so that any machine keeps up.
free_clock=('antennas = 2' 'clock = free' 'speed = 0.02')
tuning=(--freq 2412 --full-power 30)
seeded_bytes 500 >"$work/payload"

# radio NAME MODEL
radio() {
	echo "driver=wiglan,air=$work/air,radio=$1,like=$2"
}

restart_air() {
	local name

	for name in server node air; do
		[[ -z ${pid[$name]-} ]] || stop $name
	done
	rm -f "$work"/*.log
	printf '%s\n' 'patience = 60 s' "$@" >"$work/scenario"
	start_air --scenario "$work/scenario"
}

# sends SENDER TXPOWER [LISTENER]: adds to $work/levels the dBm that one packet seems to have had.
sends() {
	local listener

	restart_air 'antennas = 1' 'channel = cable' 'loss = 70 dB' 'wait-for = 2'
	wiglan-iq decode --soapy "$(radio b "${3:-air}")" --freq 2412 --gain 40 --duration 10ms --json >"$work/packets" &
	listener=$!
	wiglan-iq encode --soapy "$(radio a "$1")" "${tuning[@]}" --txpower "$2" --payload "$work/payload"
	wait $listener
	jq -s 'map(select(.fcs_ok)) | if length == 1 then .[0].level_dbfs + 30 else null end' "$work/packets" >>"$work/levels"
}

# Steps of 1 dB may leave the power that much too low, but never too high.
test_each_radio_sends_its_txpower_or_less() {
	local model power

	for model in b210 bladerf limesdr m2sdr pluto hackrf; do
		rm -f "$work/levels"
		for power in 12.1 6.9 6 -9.9; do
			sends $model $power
		done
		holds '. == (sort | reverse) and ([., [12.1, 6.9, 6, -9.9]] | transpose | all(.[0] - .[1] | . < 0.3 and . > -1.3))' \
			cat "$work/levels"
	done
}

test_nothing_is_sent_through_a_gain_that_does_not_move() {
	restart_air
	refuses 1 "attenuates by 0 dB when asked for 60" \
		wiglan-iq encode --soapy "$(radio a m2sdr,power=stuck)" "${tuning[@]}" --txpower -30 --payload "$work/payload"
	refuses 1 "attenuates by 10 dB when asked for 60" \
		wiglan-iq encode --soapy "$(radio b pluto,power=stuck)" "${tuning[@]}" --txpower -30 --payload "$work/payload"
	refuses 1 "attenuates by 0 dB when asked for 60" \
		wigland wgl0 --soapy "$(radio c m2sdr,power=stuck)" --full-power 30 freq 2412 txpower -30
}

test_antennas_and_gain_elements_can_be_set() {
	rm "$work/levels"
	sends hackrf,tx-gain.AMP=14 0
	sends limesdr,tx-antenna=BAND1 0
	sends air 0 b210
	sends air 0 b210,rx-antenna=TX/RX
	sends air -10 hackrf,rx-gain=LNA,rx-gain.AMP=14,rx-gain.VGA=4
	holds 'map(if . then round else . end) == [11, null, null, 0, -10 + 11 + 4]' cat "$work/levels"
	restart_air
	refuses 2 "no antenna 'RX1' there; it has RX2, TX/RX" wiglan-iq probe --soapy "$(radio a b210,rx-antenna=RX1)"
	refuses 2 "no gain element 'IF' there; it has LNA, AMP, VGA" wiglan-iq probe --soapy "$(radio b hackrf,rx-gain=IF)"
	refuses 2 "it must be 0 to 14" wiglan-iq probe --soapy "$(radio c hackrf,rx-gain.AMP=on)"
	refuses 2 "VGA is the element that is varied" wiglan-iq probe --soapy "$(radio d hackrf,rx-gain.VGA=2)"
	refuses 2 "must go on with antenna" wiglan-iq probe --soapy "$(radio e hackrf,rx-port=A)"
}

# links MODEL LEAST_DELAY MOST_DELAY
links() {
	local name host=1 role=server

	restart_air "${free_clock[@]}"
	for name in server node; do
		[[ -e /run/netns/$name ]] || ip netns add $name
		start_daemon $name --soapy "$(radio $name "$1")" --full-power 30 freq 2412 txpower 15 rate 20 role $role
		bring_up $name $host
		host=2 role=node
	done
	wait_for_link server node
	transfer server node 2 300000
	transfer node server 1 300000
	for name in server node; do
		reports $name stats ".radio | .tx_delay_samples >= $2 and .tx_delay_samples <= $3 and .bursts_late < .bursts / 10"
		reports $name stats '.host.margin_us < 10000'
	done
}

test_a_b210_links() {
	links b210 134 136
}

test_a_bladerf_links() {
	links bladerf 26 28
}

test_a_limesdr_links() {
	links limesuiteng 79 81
	[[ -z ${WIGLAN_LONG-} ]] || links limesdr 79 81
}

# The daemon writes ahead by its margin, which grows on a busy machine. So the stall lasts 40 ms of air time.
test_an_m2sdr_links_and_finds_its_delay_again_after_running_dry() {
	local before

	links m2sdr 3000 4022
	before=$(inside server wiglan -j dev wgl0 stats | jq .radio.tx_delay_samples)
	kill -STOP "${pid[server]}"
	sleep 2
	kill -CONT "${pid[server]}"
	wait_until 60 reports server stats ".radio.tx_delay_samples != $before"
	pings node 1
}

test_a_radio_without_true_timestamps_says_why_it_cannot_link() {
	restart_air "${free_clock[@]}"
	refuses 1 "has no timestamps" wigland wgl0 --soapy "$(radio a pluto)" freq 2412 txpower 0 rate 20
	refuses 1 "has no timestamps" wigland wgl0 --soapy "$(radio b hackrf)" freq 2412 txpower 0 rate 20
	refuses 1 "timestamps do not follow its samples" \
		timeout 60 wigland wgl0 --soapy "$(radio c bladerf,timestamps=stuck)" freq 2412 txpower 0 rate 20
}

test_it_can_still_be_a_monitor() {
	local model

	wiglan-iq encode --payload "$work/payload" --bitrate 24 --count 10 -o "$work/busy.sigmf-meta"
	[[ -e /run/netns/node ]] || ip netns add node
	for model in pluto hackrf bladerf,timestamps=stuck; do
		restart_air 'clock = free' 'speed = 0.05' '[recording busy]' "file = $work/busy.sigmf-meta" 'freq = 2412'
		start_daemon node --soapy "$(radio node $model)" --monitor 802.11 freq 2412
		wait_until 60 reports node stats '.phy | .packets_ok > 100 and .packets_bad < 10'
	done
}

probe() {
	wiglan-iq probe --json --soapy "$(radio "${1%%,*}" "$1")" "${@:2}"
}

test_the_probe_times_a_radio_and_gives_a_command_that_works() {
	restart_air 'clock = free' 'speed = 0.05' 'turnaround = 1.5 ms'
	probe bladerf "${tuning[@]}" --txpower 0 >"$work/probe"
	holds '.[0] | .link and .timestamps == "good" and .gaps == 0 and .rates_msps == [2, 5, 10, 20, 40] and
		.tx_delay_samples == [27, 27] and .turnaround_us >= 2000' cat "$work/probe"
	ip netns exec node sh -c "exec $(jq -r .command "$work/probe") role server" 2>"$work/node.log" &
	pid[node]=$!
	wait_until 60 reports node stats '.radio.tx_delay_samples == 27'
}

test_the_probe_sends_nothing_unasked_and_names_what_a_radio_lacks() {
	restart_air 'clock = free' 'speed = 0.05'
	refuses 2 "until you give --freq and --txpower" probe b210 --txpower 0
	holds '.[0] | .link and .turnaround_us == null and .rx_antenna == "LNAH" and (.command | contains("txpower DBM"))' \
		probe limesdr
	probe pluto >"$work/probe" || true
	holds '.[0] | (.link | not) and .rx_filter_mhz == 20 and (.command | contains("--monitor"))' cat "$work/probe"
	refuses 1 "has no timestamps" probe hackrf "${tuning[@]}" --txpower 0
	refuses 1 "timestamps do not follow" probe bladerf,timestamps=stuck
}

run_tests
