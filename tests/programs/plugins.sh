#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Plug-ins: each stage in the lab, sweeps of their arguments, monitor mode, and the manual's page.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
# shellcheck source=tests/support/recordings.sh
. "$(dirname "$0")/../support/recordings.sh"
isolate "$0" "$@"
BASH_ARGV0=$(realpath "$0")
cd "$work" || exit

for name in receiver mac; do
	cc -O2 -Wall -Werror -shared -fPIC -I"$top/include" "$top/tests/programs/plugins/$name.c" -o "test-$name.so"
done

# What a row has measured, without the columns that say whose stages it had.
measured='def measured: with_entries(select(.key | test("^(stages|plugin|arg_.*|wall_time_s)$") | not));'

# each_stage_counts STAGES ARGUMENTS...: in `ber`, at an SNR that loses some packets. A plug-in that
# repeats a stage gives our numbers, and a poor one loses more.
# shellcheck disable=SC2016
each_stage_counts() {
	holds "$measured"' .[0] as $ours | $ours.stages == "ours" and $ours.per < 0.9 and $ours.per > 0 and
		length >= 3 and all(.[1:][]; if .arg_harm == 0 then measured == ($ours | measured) else .per > $ours.per end)' \
		wiglan-lab ber --json --packets 20 --bytes 300 --plugin test-receiver.so \
		--plugin-arg "stage=$1" --plugin-arg harm=0,1 "${@:2}"
}

test_each_waveform_goes_through_the_estimator_the_detector_and_the_decoder() {
	local stages=estimator,detector,decoder

	each_stage_counts $stages --modulation 16qam --code conv-1/2 --snr 13
	each_stage_counts $stages --modulation 16qam --antennas 2 --mimo stbc --snr 6
	each_stage_counts $stages --waveform jsps --modulation 16qam --code conv-1/2 --offset 0 --snr 14
	each_stage_counts $stages --waveform 11a --bitrate 24 --snr 14
	each_stage_counts $stages --waveform 11n --mcs 11 --antennas 2 --snr 13
	each_stage_counts $stages --waveform 11ac --mcs 4 --width 80 --snr 17
	each_stage_counts $stages --waveform 11ax --mcs 4 --snr 18
}

test_each_waveforms_ldpc_goes_through_its_stage() {
	each_stage_counts ldpc --modulation 16qam --snr 11
	each_stage_counts ldpc --waveform jsps --modulation 16qam --offset 0 --snr 12
	each_stage_counts ldpc --waveform 11n --mcs 3 --code ldpc-1/2 --snr 12
	each_stage_counts ldpc --waveform 11ac --mcs 7 --code ldpc-5/6 --snr 23
	each_stage_counts ldpc --waveform 11ax --mcs 5 --code ldpc-2/3 --width 40 --snr 20
	# So long that the decoder tires.
	each_stage_counts ldpc --waveform 11ac --mcs 7 --code ldpc-5/6 --snr 23 --bytes 8000
}

# These lengths have all three sizes of word, with shortening, puncturing and repetition. Hard
# decisions alone lose nearly every packet.
test_a_decoder_written_from_the_header_alone_decodes_80211s_ldpc() {
	holds 'all(if .arg_harm == 1 then .per >= 0.8 else .per <= 0.1 end)' \
		wiglan-lab ber --json --waveform 11n --mcs 4 --code ldpc-3/4 --channel cable --snr 13.5 --packets 10 \
		--bytes 40,50,90,140,200,700 --plugin test-receiver.so \
		--plugin-arg stage=own-ldpc --plugin-arg harm=0,1 --plugin-arg log=lengths
	jq -se 'map(.lengths) | unique == [2, 4, 8]' lengths
}

test_phase_synthesis_goes_through_the_ring_detector() {
	each_stage_counts rings --papr synthesis --modulation 64qam --snr 17
}

# goodput_counts STAGE EXPERIMENT ARGUMENTS...: the same for a link's goodput.
goodput_counts() {
	holds "$measured"' map(measured) | .[0].goodput_mbps > 10 and .[1] == .[0] and
		.[2].goodput_mbps < 0.8 * .[0].goodput_mbps' \
		wiglan-lab "$2" --json --plugin test-receiver.so --plugin-arg "stage=$1" --plugin-arg harm=0,1 "${@:3}"
}

brief=(--draws 1 --warm-up 30 --duration 30 rate 20)

test_an_mu_mimo_uplink_goes_through_its_detector() {
	goodput_counts uplink network --nodes 2 --antennas 2 --traffic uplink "${brief[@]}"
}

test_the_other_experiments_with_a_receiver_take_one() {
	local poor=(--json --plugin test-receiver.so --plugin-arg stage=detector --plugin-arg harm=1)

	goodput_counts detector link --antennas 1 "${brief[@]}"
	holds '.[0].loss == 0 and .[1].loss == 1' wiglan-lab papr --show bursts --bursts 1 --backoff 20 "${poor[@]}"
	printf '[radio server]\n[radio node]\n[flow down]\nfrom = server\nto = node\n' >flow.scenario
	holds '.[1].goodput_mbps < 0.8 * .[0].goodput_mbps' \
		wiglan-lab network --scenario flow.scenario --warm-up 30 --duration 80 "${poor[@]}" rate 20 chains 1
	if [[ ${WIGLAN_LONG-} ]]; then
		holds '.[1].goodput_mbps < 0.8 * .[0].goodput_mbps' wiglan-lab transmitter "${poor[@]}"
		holds '.[1].goodput_mbps < 0.8 * .[0].goodput_mbps' wiglan-lab grid --case 3 --draws 1 "${poor[@]}"
	fi
}

# mac_counts STAGE FILTER ARGUMENTS...: the rows are ours, and then those of each answer. An
# impossible answer changes nothing but the count, and random ones leave the link whole.
mac_counts() {
	holds "$measured map(measured) as [\$ours, \$same, \$poor, \$impossible, \$random] |
		\$same == \$ours and \$ours.plugin_refusals == 0 and
		(\$poor | $2) < 0.8 * (\$ours | $2) and \$poor.plugin_refusals == 0 and
		(\$impossible | .plugin_refusals > 0 and (.first_refusal | contains(\"$1()\")) and
			. + {plugin_refusals: 0, first_refusal: null} == \$ours) and
		(\$random | .goodput_mbps > 0 and .frames_reordered == 0 and .nodes_unjoined == 0)" \
		wiglan-lab network --json --plugin test-mac.so --plugin-arg "stage=$1" \
		--plugin-arg answer=same,poor,impossible,random "${brief[@]}" "${@:3}"
}

test_link_adaptation_can_be_replaced_at_either_end() {
	mac_counts recommend .goodput_mbps --nodes 1 --antennas 2 --node-antennas 2
	mac_counts choose .goodput_mbps --nodes 1 --antennas 2 --node-antennas 2
}

test_random_answers_leave_a_jsps_link_whole() {
	holds '.[1] | .goodput_mbps > 0 and .frames_reordered == 0' wiglan-lab link --json --antennas 1 --draws 1 \
		--plugin test-mac.so --plugin-arg stage=choose --plugin-arg answer=random waveform jsps rate 1
}

test_the_scheduler_can_be_replaced() {
	mac_counts rank '.node_goodput_mbps | min' --nodes 12 --antennas 1 --duration 150
	mac_counts divide .goodput_mbps --nodes 2 --antennas 2
}

sweep=(wiglan-lab ber --modulation 16qam --packets 2 --bytes 100 --plugin test-receiver.so)

test_arguments_are_swept_and_our_stages_are_run_once() {
	holds 'map([.stages, .arg_stage, .arg_harm, .snr_db]) == [["ours", null, null, 20], ["ours", null, null, 30],
		["plugin", "ldpc", 0, 20], ["plugin", "ldpc", 0, 30], ["plugin", "decoder", 0, 20], ["plugin", "decoder", 0, 30]]' \
		"${sweep[@]}" --plugin-arg stage=ldpc,decoder --snr 20,30 --json
	holds 'map([.stages, .arg_harm]) == [["ours", null], ["plugin", 0], ["plugin", 1]]' \
		"${sweep[@]}" --plugin-arg stage=ldpc --plugin-arg harm=0:1 --json --snr 8 --plot level.svg
	grep -F 'our stages: packets' level.svg
	holds 'map(.arg_log) == ["a,b c", "d"]' \
		"${sweep[@]}" --plugin-arg stage=ldpc --plugin-arg 'log=a\,b c,d' --plugin-only --json
	[[ -s 'a,b c' ]]
}

test_a_sweep_resumes_unless_the_plugin_has_changed() {
	local file='my "own", 2.so' saved=(--snr 0:4:8 --plugin-arg 'stage=ldpc,detector' -o saved.csv)

	cp test-receiver.so "$file"
	wiglan-lab ber --packets 2 --plugin "$file" "${saved[@]}" --plot first.svg
	grep -F 'our stages: packets' first.svg
	grep -F '2.so, stage detector: packets' first.svg
	[[ $(wc -l <saved.csv) == 10 ]]
	cp saved.csv whole.csv
	head -n 6 whole.csv >saved.csv
	wiglan-lab ber --packets 2 --plugin "$file" "${saved[@]}" --resume --plot second.svg
	cmp saved.csv whole.csv
	cmp first.svg second.svg
	refuses 2 "other options" wiglan-lab ber --packets 2 --plugin "$file" "${saved[@]}" --resume --plugin-arg harm=1
	echo >>"$file"
	refuses 2 "other options" wiglan-lab ber --packets 2 --plugin "$file" "${saved[@]}" --resume
	refuses 2 "is an input" wiglan-lab ber --plugin "$file" --plugin-arg stage=ldpc -o "$file" --overwrite
}

test_every_program_refuses_bad_arguments_alike() {
	local program words

	head -c 4000 /dev/zero >silence.cf32
	for program in 'wiglan-lab ber' 'wiglan-iq decode silence.cf32' 'wigland wgl0 --air no-air --monitor 802.11'; do
		read -ra words <<<"$program"
		refuses 2 "--plugin-arg needs --plugin" "${words[@]}" --plugin-arg harm=1
		refuses 2 "only stages for a MAC" "${words[@]}" --plugin test-mac.so
		refuses 1 "cannot open the plugin none.so" "${words[@]}" --plugin none.so
		words+=(--plugin test-receiver.so)
		refuses 2 "--plugin is given twice" "${words[@]}" --plugin test-mac.so
		refuses 2 "it needs --plugin-arg stage=VALUE" "${words[@]}"
		refuses 2 "there is no stage 'mixer'" "${words[@]}" --plugin-arg stage=mixer
		words+=(--plugin-arg stage=ldpc)
		refuses 2 "no parameter 'hurt'; it takes stage (" "${words[@]}" --plugin-arg hurt=1
		refuses 2 "as harm=VALUE" "${words[@]}" --plugin-arg harm
		refuses 2 "harm is '2'; it must be 0 to 1" "${words[@]}" --plugin-arg harm=2
		refuses 2 "a whole number" "${words[@]}" --plugin-arg harm=0.5
		refuses 2 "stage is given twice" "${words[@]}" --plugin-arg stage=decoder
	done
}

test_an_experiment_without_a_receiver_refuses_one() {
	local plugin=(--plugin test-receiver.so --plugin-arg stage=ldpc)

	refuses 2 "capacity runs no receiver and no MAC" wiglan-lab capacity "${plugin[@]}"
	refuses 2 "needs --receiver real" wiglan-lab ber --receiver textbook "${plugin[@]}"
	refuses 2 "needs --show bursts" wiglan-lab papr "${plugin[@]}"
	refuses 2 "--plugin-only needs --plugin" wiglan-lab ber --plugin-only
}

printf 'patience = 60 s\nchannel = cable\nloss = 70 dB\nantennas = 2\n' >cable.scenario

start_monitor() {
	[[ -e /run/netns/$1 ]] || ip netns add "$1"
	start_daemon "$1" --air "$work/air" --radio "$1" --monitor "${@:2}" && ip -n "$1" link set wgl0 up
}

# The frames are 802.11n over 40 MHz and on each half, 802.11ac, 802.11ax, 802.11a and 802.11b. The
# poor decoder spoils all but the last.
test_a_monitor_has_it_on_every_channel_and_for_every_format() {
	local header

	start_air --scenario cable.scenario
	start_monitor a 802.11 freq 5190 rate 40
	start_monitor b 802.11 freq 5190 rate 40 --plugin test-receiver.so --plugin-arg stage=decoder --plugin-arg harm=1
	for header in '\0\0\x0b\0\0\0\x08\0\x03\x01\x05' '\0\0\x0b\0\0\0\x08\0\x03\x02\x02' '\0\0\x0b\0\0\0\x08\0\x03\x03\x03' \
		'\0\0\x14\0\0\0\x20\0\x44\0\0\x01\x41\0\0\0\0\0\0\0' '\0\0\x14\0\0\0\x80\0\x20\x40\0\0\0\x03\0\0\0\0\x01\0' \
		"$(radiotap_at 12)" "$(radiotap_at 11)"; do
		inject_frame a "$header${beacon}0123456789"
	done
	wait_until 60 reports b stats '.phy.packets_ok == 1'
	holds '.[0].phy.packets_bad == 6' inside b wiglan -j dev wgl0 stats
	stop a
	stop b
	stop air
}

test_a_monitor_of_the_wiglan_waveform_has_it() {
	start_air --scenario cable.scenario
	start_tap_station server 1 role server rate 20
	start_monitor b wiglan rate 20 --plugin test-receiver.so --plugin-arg stage=detector --plugin-arg log=monitored
	wait_until 60 reports b stats '.phy.packets_ok > 0'
	stop b
	stop server
	[[ -s monitored ]]
}

test_a_live_server_has_it_in_its_quarters() {
	start_tap_station server 1 role server rate 20 quarters on \
		--plugin test-receiver.so --plugin-arg stage=detector --plugin-arg log=quarters
	start_tap_station node 2 chains 1 freq 5252.4 rate 5
	wait_for_link node
	stop node
	stop server
	jq -se 'any(.rate_msps == 5)' quarters
}

test_a_live_link_outlasts_impossible_answers_and_tells_of_them() {
	start_tap_station server 1 role server rate 20 --plugin test-mac.so --plugin-arg stage=divide --plugin-arg answer=impossible
	start_tap_station node 2 rate 20 --plugin test-mac.so --plugin-arg stage=choose --plugin-arg answer=impossible
	wait_for_link node
	pings node 1
	reports server stats '.mac.plugin_refusals > 0'
	reports node stats '.mac.plugin_refusals > 0'
	[[ $(grep -c "warning: the plug-in's divide() was refused" server.log) == 1 ]]
	grep "warning: the plug-in's choose() was refused: streams is 0" node.log
	stop node
	stop server
}

# The daemon that the page starts becomes a node on the air.
test_the_manuals_commands_take_a_detector_from_idea_to_live_link() {
	cp "$top"/examples/library/{detector,mac}.c .
	printf 'Name: wiglan\nDescription:\nVersion: 0\nCflags: -I%s/include\n' "$top" >wiglan.pc
	awk '/^```$/ { on = 0 } on { print } /^```sh/ { on = 1 }' "$top/Documentation/plugins.md" |
		sed 's/^wigland wgl0/start_tap_station node 2/; s/^wiglan-lab network/& -o network.json/' >commands
	start_tap_station server 1 role server mimo multiplex streams 2
	# shellcheck source=/dev/null
	PKG_CONFIG_PATH=$work . ./commands >printed
	cat printed

	[[ -s ml.png ]]
	awk -F , 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
		{ per[+$at["arg_scale"], +$at["snr_db"]] = $at["per"] }
		END { exit !(per[0, 18] > 0.4 && per[64, 18] < 0.15 && per[0, 20] > 0.02) }' ml.csv
	grep -E '11ac MCS 4x2 .* ok' printed
	jq -se '.[0].fairness > .[1].fairness and .[1].goodput_mbps > .[0].goodput_mbps and .[1].plugin_refusals == 0' network.json
	wait_for_link node
	pings node 1
	reports node link '.rx.streams == 2'
	stop node
	stop server
	stop air
}

run_tests
