// SPDX-License-Identifier: GPL-2.0
/* The peer for whole chains: liquid-dsp's ofdmflexframe, with 64 bins and uncoded 64-QAM. */
#include <complex.h>
#include <string.h>

#include <liquid/liquid.h>

#include "base/random.h"
#include "bench/bench.h"
#include "dsp/kernels.h"

#define PACKETS	       300
#define BINS	       64
#define PREFIX	       16
#define GAP	       200
#define PACKET_SAMPLES 5000 /* at most, with the gap */
#define SNR_DB	       35
#define CFO	       0.003 /* radians a sample */

static struct {
	uint8_t payload[PACKET_BYTES];
	ofdmflexframegen generator;
	ofdmflexframesync synchroniser;
	cf32 *samples;
	size_t count, received;
} ofdm;

static bool send_all(void *unused)
{
	ofdm.count = GAP;
	for (size_t i = 0; i < PACKETS; i++, ofdm.count += GAP) {
		ofdmflexframegen_assemble(ofdm.generator, (unsigned char[8]){ 0 }, ofdm.payload,
					  PACKET_BYTES);
		for (int done = 0; !done; ofdm.count += BINS + PREFIX)
			done = ofdmflexframegen_write(ofdm.generator, ofdm.samples + ofdm.count,
						      BINS + PREFIX);
	}
	return true;
}

static int on_frame(unsigned char *header, int header_valid, unsigned char *data,
		    unsigned int length, int valid, framesyncstats_s stats, void *context)
{
	ofdm.received += valid && length == PACKET_BYTES && !memcmp(data, ofdm.payload, length);
	return 0;
}

/* It loses a few packets, and is credited with them all the same. */
static bool receive_all(void *unused)
{
	ofdm.received = 0;
	ofdmflexframesync_execute(ofdm.synchroniser, ofdm.samples, ofdm.count);
	return ofdm.received >= PACKETS * 9 / 10;
}

struct contender liquid_transmitter(void)
{
	ofdmflexframegenprops_s properties = { LIQUID_CRC_32, LIQUID_FEC_NONE, LIQUID_FEC_NONE,
					       LIQUID_MODEM_QAM64 };
	uint64_t seed = 2;

	for (size_t i = 0; i < PACKET_BYTES; i++)
		ofdm.payload[i] = (uint8_t)random_next(&seed);
	if (!ofdm.generator) {
		ofdm.generator = ofdmflexframegen_create(BINS, PREFIX, 0, NULL, &properties);
		ofdm.synchroniser = ofdmflexframesync_create(BINS, PREFIX, 0, NULL, on_frame, NULL);
	}
	ofdm.samples = bench_alloc((size_t)PACKETS * PACKET_SAMPLES, sizeof(cf32));
	send_all(NULL);
	return (struct contender){ "liquid-dsp, uncoded 64-QAM", send_all, NULL,
				   8.0 * PACKET_BYTES * PACKETS, .peer = true };
}

struct contender liquid_receiver(size_t *samples)
{
	struct contender peer = liquid_transmitter();

	for (size_t n = 0; n < ofdm.count; n++)
		ofdm.samples[n] *= phasor(CFO * (double)n);
	dsp.noise_add(ofdm.samples, (float)db_to_amplitude(-SNR_DB), 1, 0, ofdm.count);
	*samples = ofdm.count;
	peer.run = receive_all;
	return peer;
}
