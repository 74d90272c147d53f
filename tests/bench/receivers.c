// SPDX-License-Identifier: GPL-2.0
/* Whole receivers, from noisy 16-bit samples to checked packets, beside liquid-dsp's. */
#include <stdio.h>

#include "base/util.h"
#include "bench/bench.h"

#define ROUNDS 7

enum {
	AT_30_DB,
	AT_26_DB,
	WITH_HEADROOM,
	ADAPTIVE,
	AT_THE_EDGE,
	DOT11A,
	ONE_ANTENNA,
	EMPTY_11A,
	EMPTY_WIGLAN,
	CASES
};

static const char *const names[CASES] = {
	"4 x 256-QAM, ldpc-5/6, `flat`, 30 dB",
	"The same at 26 dB",
	"The adaptive link on `office` at 15.5 dB, `headroom 2`",
	"The same without headroom",
	"The same at 11.5 dB",
	"802.11a, 54 Mb/s",
	"1 x 64-QAM, uncoded, a packet to a burst",
	"An empty channel, 802.11a on one antenna",
	"An empty channel, wiglan on four antennas",
};

void bench_receivers(void)
{
	struct contender all[CASES + 1], *peer = &all[CASES];
	struct recording recordings[CASES];
	struct link_figures links[] = { { 15.5, 2 }, { 15.5, 0 }, { 11.5, 0 } };
	size_t peer_samples;

	record_fastest_mode(&recordings[AT_30_DB], 30, 32);
	record_fastest_mode(&recordings[AT_26_DB], 26, 32);
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		record_link(&recordings[WITH_HEADROOM + i], &links[i]);
	record_dot11a(&recordings[DOT11A]);
	record_one_antenna(&recordings[ONE_ANTENNA]);
	record_noise(&recordings[EMPTY_11A], WIGLAN_WAVEFORM_11A, 1);
	record_noise(&recordings[EMPTY_WIGLAN], WIGLAN_WAVEFORM_WIGLAN, 4);
	*peer = liquid_receiver(&peer_samples);
	for (size_t i = 0; i < CASES; i++)
		all[i] = (struct contender){ names[i], recording_receive, &recordings[i],
					     8.0 * (double)recordings[i].payload_bytes };
	race(all, ARRAY_SIZE(all), ROUNDS);

	print_heading("Receiving", "Mb/s of payload");
	print_rates(peer, peer);
	for (size_t i = 0; i <= ONE_ANTENNA; i++)
		print_rates(&all[i], peer);

	print_heading("Receiving", "MS/s on each antenna");
	peer->units = (double)peer_samples;
	print_rates(peer, peer);
	for (size_t i = 0; i < CASES; i++) {
		all[i].units = (double)recordings[i].samples.count;
		print_rates(&all[i], peer);
	}

	print_heading("Receiving", "CPU seconds for a second of air time");
	for (size_t i = 0; i <= DOT11A; i++)
		print_times(&all[i], names[i], recordings[i].phy.rate_hz / all[i].units, 2);
	printf("\n| Whole stations, with MAC and feedback | Mb/s of air time | Receiving, CPU seconds for a second | Sending |\n|---|---|---|---|\n");
	for (size_t i = 0; i < ARRAY_SIZE(links); i++)
		printf("| %s | %.0f | %.2f | %.2f |\n", names[WITH_HEADROOM + i],
		       links[i].goodput_mbps, links[i].receiving_s, links[i].sending_s);

	print_stages(
		recordings,
		(const char *[]){ "30 dB", "26 dB", "Headroom", "Adaptive", "11.5 dB", "802.11a" },
		DOT11A + 1);
	for (size_t i = 0; i < CASES; i++)
		wiglan_rx_destroy(recordings[i].rx);
}
