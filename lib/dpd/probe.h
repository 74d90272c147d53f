/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Test signals for a transmitter, and what its loopback tells of them. A probe is four segments.
 * Each is tones of equal size and random phase, which add up to something as peaky as OFDM, and is
 * sent for more than a period, so that one period comes back free of edges.
 */
#ifndef DPD_PROBE_H
#define DPD_PROBE_H

#include <stdint.h>

#include "dpd/limiter.h"
#include "dpd/shape.h"

#define PROBE_SEGMENTS	    ((size_t)WIGLAN_MAX_ANTENNAS)
#define PROBE_LEAD	    288 /* ticks before the period that is used, for filters and echoes */
#define PROBE_TAIL	    96
#define PROBE_SEGMENT_TICKS (PROBE_LEAD + OVERSAMPLE_TICKS + PROBE_TAIL)
#define PROBE_TICKS	    (PROBE_SEGMENTS * PROBE_SEGMENT_TICKS)
#define PROBE_EDGE	    464 /* the highest tone, of OVERSAMPLE_TICKS: that of the widest waveform */

enum probe_kind {
	/* Weak. Segment n has chain n alone, on half of the tones, so that images fall between. */
	PROBE_LINEAR,
	PROBE_ONE_CHAIN,
	PROBE_ALL_CHAINS,
	PROBE_SYMBOLS, /* is made and heard by the mask meter */
};

/* The worst chain's, or pair's. */
struct transmitter_figures {
	double evm_db;		 /* the error in the band, with all chains sending */
	double equalised_evm_db; /* what is left of it with a gain for each part of the band */
	/* In the worse neighbouring channel, as the mask is measured; NAN if it cannot be seen. */
	double out_of_band_db;
	double output_db; /* with the EVM: the power in the loopback over that at the DACs' input */
	double crosstalk_db, image_db, dc_dbc;
	double mask_margin_db; /* a little above the power of a burst; NAN if it cannot be seen */
};

struct probe_level {
	const struct limiter *limiter; /* at OVERSAMPLE_MOST */
	float mean_db;		       /* of each chain that sends, over the nominal power */
	float peak;		       /* in units of full scale; it may be INFINITY */
};

struct probe {
	unsigned int chains, oversampling;
	struct wiglan_samples signal; /* cf32, at one sample a tick */
	cf32 *tones;		      /* [segment][chain][bin] */
	cf32 *heard;		      /* the same, with the loopback's bins */
	cf32 *rows;
	struct oversampler oversampler;
	double delay; /* of the loopback, in ticks; it is taken out of what is heard */
};

void probe_init(struct probe *p, struct pool *pool, unsigned int chains, unsigned int oversampling);

/* Sets @p->signal. */
void probe_make(struct probe *p, enum probe_kind kind, size_t chain, struct probe_level level,
		uint64_t seed);

/* Whether samples from the loopback stay below its full scale. */
bool probe_fits(const cf32 *samples, size_t count);

/* Takes the loopback's samples. Returns false if they reach full scale. */
bool probe_hear(struct probe *p, const struct wiglan_samples *loopback);

/* What a chain was to send and what was heard of it: a period of each segment, oversampled. */
void probe_periods(struct probe *p, size_t chain, cf32 *sent, cf32 *heard);

/* After a probe of all chains. */
void probe_rate_distortion(const struct probe *p, struct transmitter_figures *figures);

/* All the rest are for a linear probe. */

static inline bool probe_has_tone(long frequency)
{
	return frequency > 0 ? frequency % 2 : frequency && !(frequency % 2);
}

/* Measures the delay, and takes it out from here on. */
void probe_find_delay(struct probe *p);

cf32 probe_response(const struct probe *p, size_t to, size_t from, long frequency);
cf32 probe_mean_gain(const struct probe *p, size_t chain);

/* The factor of conj(x) in a chain's output, over that of x. */
cf32 probe_image(const struct probe *p, size_t chain);
cf32 probe_dc(const struct probe *p, size_t chain);

/* A chain's tones over the noise between them. */
double probe_snr_db(const struct probe *p, size_t chain);

void probe_rate_linear(const struct probe *p, struct transmitter_figures *figures);

#endif
