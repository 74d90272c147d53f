// SPDX-License-Identifier: GPL-2.0
/*
 * Whole receivers, from noisy samples to checked packets, beside liquid-dsp's. Packets have 1500
 * bytes, and all see the same gap, noise and carrier offset.
 */
#include <complex.h>
#include <stdio.h>
#include <string.h>

#include <liquid/liquid.h>

#include <wiglan/phy.h>

#include "base/random.h"
#include "bench/bench.h"
#include "dsp/samples.h"

#define PACKET_BYTES 1500
#define GAP	     200
#define SAMPLES	     2000000
#define SNR_DB	     35
#define CFO	     0.003 /* radians a sample */

static uint8_t payload[PACKET_BYTES];

struct recording {
	struct wiglan_samples samples;
	size_t sent, received;
	void *receiver;
};

static void impair(struct recording *r, double power, enum wiglan_format format)
{
	size_t values = r->samples.count * r->samples.channels;
	cf32 *x = r->samples.data;

	for (size_t i = 0, n = 0; i < values; i++, n = i / r->samples.channels)
		x[i] *= phasor(CFO * (double)n);
	dsp.noise_add(x, (float)sqrt(power / db_to_power(SNR_DB)), 1, 0, values);
	if (format == WIGLAN_CS16) {
		r->samples.data = bench_alloc(values, 2 * sizeof(int16_t));
		dsp.pack_cs16(r->samples.data, x, 0, 1, values, 16);
	}
	r->samples.format = format;
}

static int on_liquid_frame(unsigned char *header, int header_valid, unsigned char *data,
			   unsigned int length, int valid, framesyncstats_s stats, void *context)
{
	((struct recording *)context)->received +=
		valid && length == PACKET_BYTES && !memcmp(data, payload, length);
	return 0;
}

static bool run_liquid(void *context)
{
	struct recording *r = context;

	r->received = 0;
	ofdmflexframesync_execute(r->receiver, r->samples.data, r->samples.count);
	return r->received >= r->sent * 9 / 10;
}

static struct contender liquid_contender(struct recording *r)
{
	ofdmflexframegenprops_s properties = { LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
					       LIQUID_MODEM_QAM64 };
	ofdmflexframegen generator = ofdmflexframegen_create(64, 16, 0, NULL, &properties);
	cf32 *x = bench_alloc(SAMPLES + 100000, sizeof(cf32));
	size_t count = GAP;

	for (; count < SAMPLES; count += GAP, r->sent++) {
		ofdmflexframegen_assemble(generator, (unsigned char[8]){ 0 }, payload,
					  PACKET_BYTES);
		for (int done = 0; !done; count += 80)
			done = ofdmflexframegen_write(generator, x + count, 80);
	}
	ofdmflexframegen_destroy(generator);
	r->samples = (struct wiglan_samples){ x, count, 1 };
	r->receiver = ofdmflexframesync_create(64, 16, 0, NULL, on_liquid_frame, r);
	impair(r, 1, WIGLAN_CF32);
	return (struct contender){ run_liquid, r, (double)count };
}

static bool run_ours(void *context)
{
	struct recording *r = context;
	struct wiglan_burst burst;
	size_t position = 0;

	r->received = 0;
	while (wiglan_rx_next(r->receiver, &r->samples, false, &position, &burst) > 0)
		for (size_t i = 0; i < burst.count; i++)
			r->received += burst.packets[i].fcs_ok &&
				       !memcmp(burst.packets[i].data, payload, PACKET_BYTES);
	return r->received == r->sent;
}

static struct contender our_contender(struct recording *r, struct wiglan_phy_config config,
				      struct wiglan_mode mode, size_t burst_packets, double power)
{
	struct wiglan_tx *tx = wiglan_tx_create(&config, NULL);
	struct wiglan_packet *packets = bench_alloc(burst_packets, sizeof(*packets));
	cf32 *x = bench_alloc((size_t)2 * SAMPLES * config.antennas, sizeof(cf32));
	size_t count = GAP;

	for (size_t i = 0; i < burst_packets; i++)
		packets[i] = (struct wiglan_packet){ payload, PACKET_BYTES };
	for (; count < SAMPLES; count += GAP, r->sent += burst_packets) {
		struct wiglan_samples place = { x + count * config.antennas, SAMPLES,
						config.antennas, WIGLAN_CF32 };

		count += wiglan_tx_burst(tx, &mode, packets, burst_packets, &place, NULL);
	}
	wiglan_tx_destroy(tx);
	r->samples = (struct wiglan_samples){ x, count, config.antennas };
	r->receiver = wiglan_rx_create(&config, NULL);
	impair(r, power, WIGLAN_CS16);
	return (struct contender){ run_ours, r, (double)count };
}

void bench_receivers(void)
{
	static const char *const names[] = { "liquid-dsp ofdmflexframe, 64 bins, uncoded 64-QAM",
					     "802.11a, 54 Mb/s",
					     "wiglan, 4 x 64-QAM, conv-3/4, 32 packets a burst",
					     "wiglan, 4 x 256-QAM, ldpc-5/6, 32 packets a burst" };
	static struct recording recordings[ARRAY_SIZE(names)];
	struct contender all[ARRAY_SIZE(names)];
	uint64_t seed = 2;

	for (size_t i = 0; i < PACKET_BYTES; i++)
		payload[i] = (uint8_t)random_next(&seed);
	all[0] = liquid_contender(&recordings[0]);
	all[1] = our_contender(&recordings[1], (struct wiglan_phy_config){ WIGLAN_WAVEFORM_11A, 1 },
			       (struct wiglan_mode){ 1, 6, WIGLAN_CONV_3_4 }, 1, 52.0 / 4096);
	all[2] = our_contender(&recordings[2],
			       (struct wiglan_phy_config){ WIGLAN_WAVEFORM_WIGLAN, 4 },
			       (struct wiglan_mode){ 4, 6, WIGLAN_CONV_3_4 }, 32, db_to_power(-15));
	all[3] = our_contender(&recordings[3],
			       (struct wiglan_phy_config){ WIGLAN_WAVEFORM_WIGLAN, 4 },
			       (struct wiglan_mode){ 4, 8, WIGLAN_LDPC_5_6 }, 32, db_to_power(-15));
	race(all, ARRAY_SIZE(all));

	printf("\nWhole receivers, sample rate\n");
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		print_result(names[i], &all[i], "MS/s", all);
	printf("\nWhole receivers, payload rate\n");
	for (size_t i = 0; i < ARRAY_SIZE(all); i++) {
		all[i].per_second *= 8.0 * PACKET_BYTES * (double)recordings[i].sent / all[i].units;
		print_result(names[i], &all[i], "Mb/s", all);
	}
}
