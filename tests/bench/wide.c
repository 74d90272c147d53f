// SPDX-License-Identifier: GPL-2.0
/* A busy 80 MHz channel of 802.11ac and ax, beside 802.11a, 802.11b and liquid-dsp. */
#include "base/util.h"
#include "bench/bench.h"

#define ROUNDS 5

static const struct {
	const char *name;
	enum wiglan_waveform waveform;
	unsigned int packets;
	bool whole_band;
} cases[] = {
	{ "802.11a, 54 Mb/s", WIGLAN_WAVEFORM_11A },
	{ "The same, cleaned and searched for every format", WIGLAN_WAVEFORM_11A,
	  .whole_band = true },
	{ "802.11b, 11 Mb/s, at 20 MS/s", WIGLAN_WAVEFORM_11B },
	{ "802.11ac, 80 MHz, MCS 7, LDPC, 16 packets to a burst", WIGLAN_WAVEFORM_11AC, 16 },
	{ "The same, cleaned and searched on every channel", WIGLAN_WAVEFORM_11AC,
	  .whole_band = true },
	{ "802.11ac, a packet to a burst", WIGLAN_WAVEFORM_11AC, 1 },
	{ "802.11ax, 80 MHz, MCS 7, LDPC, 16 packets to a burst", WIGLAN_WAVEFORM_11AX, 16 },
	{ "The same, a packet to a burst", WIGLAN_WAVEFORM_11AX, 1 },
};

void bench_wide(void)
{
	struct contender all[ARRAY_SIZE(cases) + 1], *peer = &all[ARRAY_SIZE(cases)];
	struct recording recordings[ARRAY_SIZE(cases)];
	size_t peer_samples;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		if (cases[i].whole_band)
			record_band(&recordings[i], &recordings[i - 1]);
		else if (cases[i].waveform == WIGLAN_WAVEFORM_11B)
			record_dot11b(&recordings[i]);
		else if (cases[i].packets)
			record_80_mhz(&recordings[i], cases[i].waveform, cases[i].packets);
		else
			record_dot11a(&recordings[i]);
		all[i] = (struct contender){ cases[i].name, recording_receive, &recordings[i],
					     (double)recordings[i].samples.count };
	}
	*peer = liquid_receiver(&peer_samples);
	peer->units = (double)peer_samples;
	race(all, ARRAY_SIZE(all), ROUNDS);

	print_heading("Receiving 80 MHz", "MS/s");
	print_rates(peer, peer);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		print_rates(&all[i], peer);
		wiglan_rx_destroy(recordings[i].rx);
		band_rx_destroy(recordings[i].band);
	}
}
