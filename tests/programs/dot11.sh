#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# 802.11n, ac and ax from wiglan-iq encode to decode, and on to Wireshark.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# A QoS data frame that needs no acknowledgement, with an experimental EtherType.
{
	printf '\x88\0\0\0\2\0\0\0\0\2\2\0\0\0\0\1\2\0\0\0\0\1\0\0\x20\0\xaa\xaa\3\0\0\0\x88\xb6'
	seeded_bytes 300
} >"$work/frame"
encode=(wiglan-iq encode --overwrite --payload "$work/frame" -o "$work/a.sigmf-meta" --freq 5250)

# round_trip FILTER OPTIONS...: two packets come back, and the filter is true of both.
round_trip() {
	"${encode[@]}" --count 2 "${@:2}"
	holds "length == 2 and all(.fcs_ok and .length == 338 and $1)" wiglan-iq decode "$work/a.sigmf-meta" --json
}

test_decode_tells_each_mode_without_an_option() {
	round_trip '.waveform == "11a" and .width_mhz == 80 and .bitrate == 24' --bitrate 24 --width 80
	round_trip '.mcs == 32 and .bitrate == 6 and .width_mhz == 40' --waveform 11n --mcs 32 --width 40
	round_trip '.mcs == 15 and .bitrate == 300' --waveform 11n --mcs 7 --streams 2 --width 40 --guard short
	round_trip '.ppdu == "greenfield" and .stbc and .mcs == 9' --waveform 11n --mcs 9 --mimo stbc --antennas 3 --ppdu greenfield
	round_trip '.waveform == "11ac" and .bitrate == 3466.67 and .code == "conv-5/6"' \
		--waveform 11ac --mcs 9 --streams 4 --width 160 --guard short
	round_trip '.waveform == "11ax" and .bitrate == 600.44 and .code == "ldpc-5/6" and .ltf_size == 2' \
		--waveform 11ax --mcs 11 --width 80
	round_trip '.ppdu == "extended-range" and .unit_tones == 106 and .dcm and .guard_ns == 3200 and .bss_color == 5' \
		--waveform 11ax --ppdu extended-range-106 --dcm --guard 3.2 --color 5
}

# wireshark_reads EXPECTED 'FIELDS' OPTIONS...: of an A-MPDU of two, with no remark on it.
wireshark_reads() {
	local field fields=()

	for field in $2 radiotap.ampdu.flags.last wlan.fcs.status _ws.expert.message; do
		fields+=(-e "$field")
	done
	"${encode[@]}" --count 2 --aggregate 2 "${@:3}"
	wiglan-iq decode "$work/a.sigmf-meta" --overwrite --pcap "$work/a.pcap" >/dev/null
	tshark -n -r "$work/a.pcap" -o wlan.check_checksum:TRUE -T fields -E separator=, "${fields[@]}" |
		sed 's/True/1/g; s/False/0/g' | tee "$work/fields"
	[[ $(<"$work/fields") == "$1,0,1,"$'\n'"$1,1,1," ]]
}

test_wireshark_reads_the_format_the_mcs_the_width_and_the_guard() {
	wireshark_reads 7,12,1,1,1,180 'wlan_radio.phy wlan_radio.11n.mcs_index wlan_radio.11n.bandwidth
		wlan_radio.11n.short_gi wlan_radio.11n.fec wlan_radio.data_rate' \
		--waveform 11n --mcs 12 --width 40 --guard short --fec ldpc
	wireshark_reads 8,4,1,4,0,1,175.5 'wlan_radio.phy wlan_radio.11ac.mcs wlan_radio.11ac.nss wlan_radio.11ac.bandwidth
		wlan_radio.11ac.short_gi wlan_radio.11ac.stbc wlan_radio.data_rate' \
		--waveform 11ac --mcs 4 --width 80 --mimo stbc
	wireshark_reads 11,0x0000,0x000a,0x0001,0x0001,0x0002,487.5 'wlan_radio.phy radiotap.he.data_1.ppdu_format
		radiotap.he.data_3.data_mcs radiotap.he.data_5.data_bw_ru_allocation radiotap.he.data_5.gi
		radiotap.he.data_6.nsts wlan_radio.data_rate' --waveform 11ax --mcs 10 --width 40 --guard 1.6 --streams 2
}

test_the_channel_of_encodes_samples_is_1_on_every_tone() {
	local case

	for case in '114 11n --width 40' '242 11ac --width 80' '242 11ax --ltf 1x' '1992 11ax --width 160'; do
		# shellcheck disable=SC2086
		"${encode[@]}" --waveform ${case#* }
		wiglan-iq decode "$work/a.sigmf-meta" --csi - |
			awk -F , -v tones="${case%% *}" 'NR > 1 && ($5^2 + $6^2 - 1)^2 > 0.001 { print; exit 1 }
				END { exit NR != tones + 1 }'
	done
}

test_a_mode_that_the_standard_lacks_is_refused() {
	refuses 2 'MCS 9 only with three streams' "${encode[@]}" --waveform 11ac --mcs 9
	refuses 2 'MCS 0 to 9' "${encode[@]}" --waveform 11ac --mcs 10
	refuses 2 'needs LDPC' "${encode[@]}" --waveform 11ax --width 40 --fec bcc
	refuses 2 '20 or 40 MHz' "${encode[@]}" --waveform 11n --width 80
	refuses 2 'MCS 12 has 2 streams' "${encode[@]}" --waveform 11n --mcs 12 --streams 3
	refuses 2 'guard of 400 ns' "${encode[@]}" --waveform 11ax --guard short
	refuses 2 'pairs the LTF and the guard' "${encode[@]}" --waveform 11ax --ltf 1x --guard 3.2
	refuses 2 'that kind of PPDU' "${encode[@]}" --waveform 11ax --ppdu greenfield
	refuses 2 '--dcm does not apply' "${encode[@]}" --waveform 11ac --dcm
	refuses 2 '5.484 ms' "${encode[@]}" --waveform 11ax --count 30 --aggregate 30
}

run_tests
