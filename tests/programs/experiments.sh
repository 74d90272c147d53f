#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# wiglan-lab's ber, capacity, budget, loading and figures, against theory and the papers.
# shellcheck source=tests/support/checks.sh
. "$(dirname "$0")/../support/checks.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

textbook=(wiglan-lab ber --receiver textbook --json)
# Within one and a half times the interval for 95%, which is three standard deviations.
agrees='length > 0 and all((.ber - .ber_theory | fabs) < 0.75 * (.ber_high - .ber_low) and .ber_high < 1.3 * .ber)'

test_every_figure() {
	holds 'length >= 65 and all(.ok and (.value - .expected | fabs) <= .tolerance) and
		all(.as_printed or (.against | startswith("printed") | not)) and
		(map(select(.against == "ourselves")) | length) == 7' wiglan-lab figures --json
}

test_the_help_names_every_figure() {
	[[ $(wiglan-lab figures --help) == *"table-b1-1x1, "*" or clipping-loss (default all)"* ]]
}

# The last rows of table B.5 are labelled 2x2 to 5x5, and table 4.2 shows that they are 1x2 to 1x5.
test_huangs_tables_stand_beside_the_closed_form() {
	holds 'map(.printed_margin_db) == [-10.6, -2.5, 0.9, 3.7] and all(.printed_snr_db - .needed_snr_db | . > 0 and . < 3.5)' \
		wiglan-lab adaptive --antennas 1 --rx-antennas 2:1:5 --json
	holds 'map(.printed_snr_db) == [23.02, null]' wiglan-lab adaptive --ber 0.01 --code rs-187 --target 733,700 --json
	refuses 2 "must be under 880" wiglan-lab adaptive --code rs-187
}

# ASK at the full rate has the levels of one axis of square QAM at half the rate, and as much energy.
test_real_codes_equal_complex_ones_of_half_the_rate() {
	local ber=(wiglan-lab ber --receiver textbook --rx-antennas 1 --snr 12 --errors 1000 --json)

	holds "$agrees" "${ber[@]}" --mimo stbc-real --antennas 2:1:8
	holds "$agrees" "${ber[@]}" --mimo stbc-real --antennas 3 --modulation 32qam
	holds "$agrees" "${ber[@]}" --mimo stbc --antennas 2 --modulation 1024qam
	holds '.[0].ber_theory == .[1].ber_theory' cat <("${ber[@]}" --mimo stbc-real --antennas 4 --packets 1) \
		<("${ber[@]}" --mimo stbc --antennas 4 --modulation 16qam --packets 1)
	refuses 2 "no fast fading" "${ber[@]}" --mimo stbc-real --fading fast
}

test_equalisers_reach_their_snr_on_samples() {
	holds 'all([.vector_coding_snr_db - .vector_coding_measured_db, .dmt_snr_db - .dmt_measured_db,
		.dfe_snr_db - .dfe_measured_db] | all(fabs < 0.1)) and all(.vector_coding_snr_db > .dmt_snr_db)' \
		wiglan-lab loading --taps '0.4, 1, 0.3-0.5i, -0.4j' --bins 16 --snr 5,25 --show samples --json
}

test_the_closed_forms_match_the_formulas() {
	# Q(sqrt(2 Eb/N0)) at 9.6 dB, and (1 - sqrt(g / (1 + g))) / 2 at g = 10.
	holds '.[0].ber_theory == 9.736e-6' "${textbook[@]}" --modulation bpsk --fading none --snr 9.6 --packets 1
	holds '.[0].ber_theory == 0.02327' "${textbook[@]}" --modulation bpsk --snr 10 --packets 1
	# Alamouti's code with BPSK: (1 + SNR / 2)^-2 / 2.
	holds '.[0].pairwise_bound == 0.01389' \
		"${textbook[@]}" --modulation bpsk --mimo stbc --antennas 2 --rx-antennas 1 --snr 10 --packets 1
}

test_the_simulations_match_the_closed_forms() {
	holds "$agrees" "${textbook[@]}" --errors 1000 --modulation all --snr 12
	holds "$agrees" "${textbook[@]}" --errors 1000 --modulation 16qam --snr 12 --fading fast,none --bytes 10
	holds "$agrees" "${textbook[@]}" --errors 1000 --detector zf --antennas 2,15 --rx-antennas 16 --snr -3
	holds "$agrees and all(.ber < .pairwise_bound)" "${textbook[@]}" --errors 1000 --mimo stbc --antennas 2,3,8 \
		--rx-antennas 2 --k-factor 0,3 --tx-crosstalk 20 --rx-crosstalk 30,45 --snr 0
}

test_the_bound_holds_where_there_is_no_closed_form() {
	holds 'all(.ber_theory == null) and all(.ber < .pairwise_bound) and .[0].ber > 4 * 0.004' \
		"${textbook[@]}" --mimo stbc --antennas 4 --rx-crosstalk 30 --whitening off --fading slow,fast --snr 0
}

# Huang's figures 3-3 and 3-6: 4 or 16 streams do about as well as one antenna, which has 1e-3 here.
test_vblast_and_precoding_do_as_well_as_one_antenna() {
	for scheme in --detector=vblast --mimo=precoding; do
		holds 'length == 2 and all(.ber > 0.7e-3 and .ber < 2e-3)' \
			"${textbook[@]}" "$scheme" --antennas 4,16 --modulation 64qam --snr 38.2
	done
}

# The known rate of the K = 7 code at an Eb/N0 of 3 dB is about 4e-4.
test_codes_in_the_textbook() {
	holds '.[0].ber > 2.5e-4 and .[0].ber < 6e-4' "${textbook[@]}" --fading none --code conv-1/2 --snr 3
	holds 'map(.per) == [1, 0]' "${textbook[@]}" --fading none --code ldpc-1/2 --snr 0,3 --packets 20
	holds 'map(.per) == [1, 0]' "${textbook[@]}" --fading none --code rs-239 --snr 7,11 --packets 20
}

test_the_intervals_cover_the_truth() {
	holds 'map(select(.ber_low < .ber_theory and .ber_theory < .ber_high)) | length | . >= 180 and . < 200' \
		"${textbook[@]}" --bytes 20 --packets 300 --errors 0 --snr 10 --seed 1:200
}

# Without a code most delimiters are damaged here, and those packets' bits must still be counted.
test_the_real_receiver_comes_close_to_theory() {
	holds '.[0] | .channel_knowledge == "estimated" and .missed < 20 and .ber / .ber_theory > 0.85 and .ber / .ber_theory < 1.4' \
		wiglan-lab ber --code none --snr 10 --bytes 200 --packets 200 --errors 0 --json
	holds 'map(.per) == [1, 0]' \
		wiglan-lab ber --waveform 11a --bitrate 54 --channel cable --snr 12,24 --packets 20 --json
	holds 'map(.per) == [1, 0]' wiglan-lab ber --waveform jsps --channel cable --snr -2,12 --packets 20 --bytes 100 --json
	holds 'map(.per) == [1, 0]' wiglan-lab ber --papr precode --channel cable --snr -2,12 --packets 20 --bytes 100 --json
}

# At 22 dBm the mean is 4 dB below the amplifier's saturation.
test_a_front_end_costs_the_real_receiver() {
	local trial=(wiglan-lab ber --channel cable --modulation 256qam --code ldpc-5/6 --snr 30 --packets 20 --json)

	holds 'map(.per) == [0, 1]' "${trial[@]}" --txpower 6,22 amplifier rapp
	holds 'map(.per) == [0, 1]' "${trial[@]}" rx-iq-gain 0,3
	holds 'map(.per) == [0, 1]' "${trial[@]}" converter-bits 12,5
	[[ $("${trial[@]}" --antennas 2 feedback-isolation 10,15 2>&1 | grep -c 'may oscillate') == 1 ]]
}

# One antenna in Rayleigh fading falls short of R with the chance 1 - exp(-(2^R - 1) / SNR).
test_outage_and_the_trade_off() {
	holds '.[0] | (.outage_probability - 0.1393 | fabs) < 0.005 and (.outage_capacity - 3.528 | fabs) < 0.05' \
		wiglan-lab capacity --antennas 1 --snr 20 --rate 4 --outage 0.1 --draws 50000 --json
	holds '.[0] | .diversity_limit == 0.5 and (.diversity - 0.5 | fabs) < 0.05' \
		wiglan-lab capacity --antennas 1 --snr 30 --multiplexing 0.5 --draws 200000 --json
	holds 'map(.diversity_limit) == [16, 12.5, 9, 4, 1, 0]' \
		wiglan-lab capacity --multiplexing 0,0.5,1:4 --draws 2 --json
}

test_what_the_margin_buys_uses_it_up() {
	local row=(wiglan-lab budget --antennas 3 --code ldpc-5/6 --json) first

	first=$("${row[@]}")
	for pair in txpower:least_txpower_dbm noise-figure:most_noise_figure_db distance:range_m; do
		holds '.[0].margin_db | fabs < 0.11' "${row[@]}" "--${pair%:*}" "$(jq ".${pair#*:}" <<<"$first")"
	done
	holds 'map(.lna) == ["inductor-free", "narrowband", "none"]' "${row[@]}" \
		--txpower "$(jq -r '.least_txpower_dbm | "\(. + 9),\(. + 7),\(. + 5)"' <<<"$first")"
	holds 'map(.margin_db) | .[0] == null and .[1] < .[2] and .[2] < .[3]' wiglan-lab budget --json
}

# Levin-Campello holds back 0.01% of the energy against rounding, which can cost it a bit.
test_the_loadings_keep_their_rank() {
	holds 'all(.chow_bits <= .levin_campello_bits + 1 and .levin_campello_bits <= .water_filling_bits and
		.chow_bits > 0.9 * .water_filling_bits and .levin_campello_energy <= 64 and .dmt_snr_db < .vector_coding_snr_db)' \
		wiglan-lab loading --taps '1, 0.3-0.5i, -0.4j' --bins 64 --snr 15:5:30 --show totals --json
	# 1 + i/D adds up a quarter of the rate above the centre, and cancels as far below it.
	holds 'map(.levin_campello) | .[1] == 0 and .[3] == max' wiglan-lab loading --taps 1,1i --bins 4 --json
}

test_contradictions_are_refused() {
	refuses 2 "needs as many antennas at each end" "${textbook[@]}" --antennas 4 --rx-antennas 2
	refuses 2 "needs --receiver real" "${textbook[@]}" --channel office
	refuses 2 "needs feedback" wiglan-lab ber --mimo svd
	refuses 2 "does not apply to 11a" wiglan-lab ber --waveform 11a --code none
	refuses 2 "these antennas allow 2" wiglan-lab capacity --antennas 2 --multiplexing 3
	refuses 2 "does not apply" wiglan-lab budget --gain 10
	refuses 2 "number 2 is not like" wiglan-lab loading --taps 1,nan
	refuses 2 "passes nothing" wiglan-lab loading --taps 0,0
}

run_tests
