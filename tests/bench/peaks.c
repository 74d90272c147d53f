// SPDX-License-Identifier: GPL-2.0
/* Whole transmitters that lower their peaks, beside the one with the full greedy search. */
#include <stdio.h>

#include "base/random.h"
#include "bench/bench.h"
#include "config/peaks.h"

#define ROUNDS	     5
#define BYTES	     20000
#define ROOM_SAMPLES 100000
#define METHODS	     (WIGLAN_PAPR_SYNTHESIS + 1)

struct sender {
	struct wiglan_tx *tx;
	struct wiglan_mode mode;
	struct wiglan_packet packet;
	struct wiglan_samples out;
};

static bool send_burst(void *context)
{
	struct sender *s = context;

	return wiglan_tx_burst(s->tx, &s->mode, &s->packet, 1, &s->out, NULL) > 0;
}

static void check(const struct sender *s, const struct wiglan_phy_config *phy)
{
	struct wiglan_rx *rx = wiglan_rx_create(phy, NULL);
	struct wiglan_burst burst;

	if (wiglan_rx_next(rx, &s->out, false, &(size_t){ 0 }, &burst) <= 0 || !burst.count ||
	    !burst.packets->fcs_ok)
		bench_fail(papr_names[s->mode.papr], "what was sent does not decode");
	wiglan_rx_destroy(rx);
}

static void precode_two_streams(const uint8_t *data)
{
	const struct wiglan_phy_config phy = { WIGLAN_WAVEFORM_WIGLAN, 2, 20e6,
					       .prefix_samples = 16 };
	struct sender s = {
		wiglan_tx_create(&phy, NULL),
		{ 2, 6, WIGLAN_LDPC_5_6, .scrambler = 1, .papr = WIGLAN_PAPR_PRECODE },
		{ data, BYTES },
		{ bench_alloc(ROOM_SAMPLES, 4 * sizeof(int16_t)), ROOM_SAMPLES, 2, WIGLAN_CS16 },
	};
	struct contender c = { "`precode` on 2 x 64-QAM at 20 MS/s", send_burst, &s };

	race(&c, 1, 10 * ROUNDS);
	check(&s, &phy);
	print_heading("Lowering the peaks", "CPU seconds for a second of air time");
	print_times(&c, c.name,
		    phy.rate_hz / (double)wiglan_tx_samples(s.tx, &s.mode, &s.packet, 1, NULL), 2);
	wiglan_tx_destroy(s.tx);
}

void bench_peaks(void)
{
	const struct wiglan_phy_config phy = { WIGLAN_WAVEFORM_WIGLAN };
	struct wiglan_tx *tx = wiglan_tx_create(&phy, NULL);
	uint8_t *data = bench_alloc(BYTES, 1);
	struct contender all[METHODS];
	struct sender senders[METHODS];
	uint64_t seed = 5;

	for (size_t i = 0; i < BYTES; i++)
		data[i] = (uint8_t)random_next(&seed);
	for (enum wiglan_papr papr = 0; papr < METHODS; papr++) {
		senders[papr] = (struct sender){
			tx,
			{ 1, 6, WIGLAN_UNCODED, .scrambler = 1, .papr = papr },
			{ data, BYTES },
			{ bench_alloc(ROOM_SAMPLES, 2 * sizeof(int16_t)), ROOM_SAMPLES, 1,
			  WIGLAN_CS16 },
		};
		all[papr] = (struct contender){ papr_names[papr], send_burst, &senders[papr],
						8 * BYTES };
	}
	race(all, METHODS, ROUNDS);

	print_heading("Lowering the peaks of 1 x 64-QAM", "Mb/s, and times greedy");
	for (enum wiglan_papr papr = 0; papr < METHODS; papr++) {
		check(&senders[papr], &phy);
		printf("| %s |", papr_names[papr]);
		for (int level = cpu_level(); level >= (int)first_level; level--)
			printf(" %.1f (%.0f×) |", rate_of(&all[papr], level) / 1e6,
			       rate_of(&all[papr], level) /
				       rate_of(&all[WIGLAN_PAPR_GREEDY], level));
		printf("\n");
	}
	wiglan_tx_destroy(tx);
	precode_two_streams(data);
}
