#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Monitor mode and the measurements, with a real recording played into the air.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/recordings.sh
. "$(dirname "$0")/../support/recordings.sh"
need_recordings
isolate "$0" "$@"

# The recording has 18 frames in 0.9 ms. At 20 MS/s the tone is in the middle of a bin.
cat >"$work/recording.scenario" <<-EOF
	patience = 60 s
	antennas = 2
	[recording access-point]
	file = $real
	rate = 20 MS/s
	gap = 4 ms
	level = -55 dBm
EOF
cat >"$work/quiet.scenario" <<-EOF
	patience = 60 s
	channel = cable
	loss = 70 dB
	[interferer tone]
	freq = 5252.5 MHz
	level = -95 dBm
	bandwidth = 0
	channel = flat
EOF

start_monitor() {
	local namespace=$1

	shift
	[[ -e /run/netns/$namespace ]] || ip netns add "$namespace"
	start_daemon "$namespace" --air "$work/air" --radio "$namespace" --monitor "$@" &&
		ip -n "$namespace" link set wgl0 up
}

# A monitor answers before its first window has begun, and a busy machine may leave it there a while.
wait_until_listening() {
	local windows

	windows=$(inside "$1" wiglan -j dev wgl0 stats | jq .radio.windows)
	wait_until 60 reports "$1" stats ".radio.windows > $windows + 8"
}

test_tcpdump_shows_the_frames_of_a_recording() {
	start_air --scenario "$work/recording.scenario"
	start_monitor a 802.11 freq 5180
	start_sniffer a 36
	finish_sniffer
	same_frames_as_the_recording
	tshark -n -r "$work/sniffed" -o wlan.check_checksum:TRUE -T fields -e wlan.fcs.status \
		-e radiotap.channel.freq -e radiotap.dbm_antsignal -e _ws.malformed |
		awk '{ print } $1 != 1 || $2 != 5180 || $3 < -57 || $3 > -52 || NF != 3 { exit 1 }'
}

test_a_capture_holds_what_the_monitor_hears() {
	holds '.[0] == {samples: 300000, segments: 1, windows_dropped: 0}' \
		inside a wiglan -j dev wgl0 capture "$work/air" samples 300000
	jq -e '.global["core:num_channels"] == 2 and .captures[0]["core:frequency"] == 5180e6 and
		.captures[0]["wiglan:full_scale_dbm"] == -36' "$work/air.sigmf-meta"
	holds '.[0] | .packets_ok >= 50 and .packets_bad == 0' wiglan-iq decode "$work/air.sigmf-meta" --summary
}

test_the_channel_of_each_frame_streams() {
	holds 'map(.packet) == [1, 2, 3] and .[0].start < .[1].start and
		all((.subcarrier | length) == 52 and (.re | length) == 2 and (.im[0][0] | length) == 52)' \
		inside a wiglan -j dev wgl0 csi count 3
	inside a wiglan dev wgl0 csi count 2 | awk -F , 'END { exit NR != 1 + 2 * 52 * 2 || $1 != 2 }'
	holds 'all(.fcs_ok and .level_dbfs < 0 and .window_offset_ns < 0 and (.receiver | length) == 17) and
		any(has("transmitter"))' inside a wiglan -j dev wgl0 csi count 4 estimate raw
	refuses 2 "the nearest name is 'count'" inside a wiglan dev wgl0 csi cont 2
}

# The mean of |H|^2 over 18 frames at the louder antenna, in dB.
channel_level() {
	inside a wiglan -j dev wgl0 csi count 18 |
		jq -s '[.[] | .re, .im] | transpose | map(flatten | map(. * .) | 2 * add / length) | max | 10 * log10'
}

test_the_channels_level_does_not_follow_the_gain() {
	local gain levels=()

	for gain in 36 20; do
		inside a wiglan dev wgl0 set gain $gain
		wait_until 30 holds ".[0].full_scale_dbm == -$gain" inside a wiglan -j dev wgl0 csi count 1
		levels+=("$(channel_level)")
	done
	# Encode's 802.11a has -19 dBFS, so -55 dBm is a channel of -36 dB.
	holds '(.[0] - .[1] | fabs) < 0.5 and (.[0] + 36 | fabs) < 2' echo "${levels[@]}"
}

# 20 dBm less 70 dB, and 6 dB more for the cable's having all of the power at one antenna of four.
test_an_injected_frame_arrives_at_its_rate() {
	stop a
	stop air
	start_air --scenario "$work/quiet.scenario"
	start_monitor a 802.11
	start_monitor b 802.11
	wait_until_listening b
	start_sniffer b 3
	inject_frame a "$(radiotap_at 7)$beacon"
	inject_frame a "\x07$beacon"
	inject_frame a "$(radiotap_at 48)$beacon"
	inject_frame a "\0\0\x08\0\0\0\0\0$beacon"
	finish_sniffer
	tshark -n -r "$work/sniffed" -o wlan.check_checksum:TRUE -T fields -E separator=, -e radiotap.datarate \
		-e wlan.fcs.status -e wlan.sa -e radiotap.dbm_antsignal | tee "$work/fields"
	[[ $(<"$work/fields") == $'6,1,02:00:00:00:00:01,-44\n48,1,02:00:00:00:00:01,-44\n6,1,02:00:00:00:00:01,-44' ]]
	reports a stats '.monitor | .injected == 3 and .fell_back == 1 and .refused == 1'
}

# Each header's bitmap is followed by the power, the MCS field, the VHT field or the HE field.
test_injection_takes_each_format_the_power_and_either_half() {
	local name

	for name in a b; do
		inside $name wiglan dev wgl0 set freq 5190 rate 40
	done
	wait_until_listening b
	start_sniffer b 6
	inject_frame a "\0\0\x0c\0\0\x04\x08\0\x0a\x23\x01\x05$beacon"
	inject_frame a "\0\0\x0b\0\0\0\x08\0\x23\x22\x02$beacon"
	inject_frame a "\0\0\x0b\0\0\0\x08\0\x23\x03\x0b$beacon"
	inject_frame a "\0\0\x14\0\0\0\x20\0\x44\0\x04\x01\x82\0\0\0\x01\0\0\0$beacon"
	inject_frame a "\0\0\x14\0\0\0\x80\0\x20\x40\0\0\0\x07\0\0\x01\0\x01\0$beacon"
	inject_frame a "$(radiotap_at 11)$beacon"
	finish_sniffer
	tshark -n -r "$work/sniffed" -o wlan.check_checksum:TRUE -T fields -E separator=, -e wlan_radio.phy \
		-e radiotap.channel.freq -e wlan_radio.data_rate -e radiotap.mcs.stbc -e wlan.fcs.status \
		-e radiotap.dbm_antsignal | tee "$work/fields"
	[[ $(cut -d , -f 1-5 "$work/fields" | xargs) == '7,5190,108,0,1 7,5180,19.5,1,1 7,5200,52,0,1 8,5190,360,,1 11,5190,172.1,,1 4,5190,11,,1' ]]
	[[ $(head -n 1 "$work/fields") == *,-54 ]]
	for name in a b; do
		inside $name wiglan dev wgl0 set freq 5250 rate 20
	done
}

test_11b_is_injected_and_heard() {
	start_sniffer b 2
	inject_frame a "$(radiotap_at 1)$beacon"
	inject_frame a "\0\0\x0a\0\x06\0\0\0\x02\x16$beacon"
	finish_sniffer
	tshark -n -r "$work/sniffed" -o wlan.check_checksum:TRUE -T fields -E separator=, -e wlan_radio.phy \
		-e radiotap.datarate -e radiotap.flags.preamble -e wlan.fcs.status | sed 's/True/1/; s/False/0/' | tee "$work/fields"
	[[ $(<"$work/fields") == $'4,1,0,1\n4,11,1,1' ]]
}

# Thermal noise is -174 dBm in each hertz. Hann's window leaves 2/3 of a tone in its own bin.
survey_is_true() {
	holds ".[0] | (.freq_mhz | index(5252.5)) as \$tone | (.noise_dbm | length) == 4 and
		(10 * ([.noise_dbm[][\$tone] / 10 | exp10] | add / 4 | log10) + 96.8 | fabs) < 1 and
		(.noise_dbm[1][8:24] | add / 16 - (-174 + 10 * (156250 | log10)) | fabs) < 1.5" \
		inside "$1" wiglan -j dev wgl0 survey
}

test_a_survey_gives_the_noise_and_a_tone() {
	inside a wiglan dev wgl0 set gain 50
	survey_is_true a
	inside a wiglan dev wgl0 survey | grep -E '^ 5252.500 MHz +-[0-9]{2,3}\.'
}

run_tests
