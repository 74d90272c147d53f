/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A radio's analogue front end. It keeps no signal between calls, so any stretch of time can be
 * worked out alone.
 *
 *   DAC -> mixer -> feedback -> amplifier -> mismatch -> crosstalk -+-> combiner -> phase noise
 *                                                                   +-> loopback
 *   noise and crosstalk -> phase noise -> mixer -> clipping -> ADC
 */
#ifndef SIM_CHANNEL_FRONTEND_H
#define SIM_CHANNEL_FRONTEND_H

#include "config/scenario.h"
#include "dsp/oversample.h"
#include "sim/channel/amplifier.h"
#include "sim/channel/crosstalk.h"

/* What is radiated starts this many ticks before its burst. */
#define FRONTEND_LEAD 64

#define PHASE_NOISE_PERIOD 32768 /* samples, after which it repeats */
#define PHASE_NOISE_RATE   32	 /* of those samples, over its bandwidth */

/* A chain's mixer gives x + image * conj(x) + dc. The DC is turned differently in each chain. */
struct mixer {
	cf32 images[WIGLAN_MAX_ANTENNAS];
	float dc;
};

static inline bool mixer_is_flawed(const struct mixer *m)
{
	return m->images[0] != 0 || m->dc != 0;
}

struct frontend {
	struct pool pool;
	unsigned int antennas;
	bool shapes_bursts; /* if not, a burst of one sample a tick leaves as it is */
	struct amplifier amplifier;
	struct mixer tx_mixer, rx_mixer;
	struct crosstalk feedback, tx_crosstalk, rx_crosstalk;
	cf32 mismatch;
	bool combiner, noise_after_crosstalk;
	float clip;
	cf32 *phase_noise; /* one period of it, or NULL */
	double phase_noise_rate_hz;

	struct oversampler oversampler;
	cf32 *rows;   /* a block for each antenna, and one more */
	cf32 *branch; /* two blocks, if amplifiers without memory feed a combiner; else NULL */
};

/* A burst at the DACs. */
struct emission {
	struct wiglan_samples samples;
	unsigned int oversampling; /* 1, 2 or 4 */
	float amplitude;	   /* of full scale, in square roots of milliwatts */
	double rate_hz;		   /* of the ticks */
	double start_s;
};

/* Rows that reach a receiver, in units of the ADCs' full scale. */
struct reception {
	cf32 *rows;
	size_t stride, count;
	unsigned int chains; /* all the antennas, if there is crosstalk */
	double rate_hz, start_s;

	/* The noise at a sample depends only on these, and not on where the rows start. */
	float noise_rms;
	uint64_t seed, first;
};

struct frontend *frontend_create(const struct radio_config *config, uint64_t seed,
				 struct wiglan_error *err);
void frontend_destroy(struct frontend *f);

/* Checks the keys that go together, and reads the files that they name. */
int frontend_check(const struct radio_config *config, struct wiglan_error *err);

/* Returns true, with the reason in @warning, if the amplifiers would feed back on each other. */
bool frontend_warn(const struct radio_config *config, struct wiglan_error *warning);

/* A DAC keeps the top @bits of each of @count values. @out may be @in. */
void dac_convert(int16_t *out, const int16_t *in, size_t count, int bits);

/* The shape of what frontend_radiate() writes: cf32 at one sample a tick. It has no data yet. */
struct wiglan_samples frontend_radiated(const struct frontend *f, const struct emission *e);

/* What leaves the antennas, in units of the DACs' full scale. */
void frontend_radiate(struct frontend *f, const struct emission *e,
		      const struct wiglan_samples *out);

/* Adds @gain times the amplifiers' output to each row, from tick @first of the burst on. */
void frontend_loop_back(struct frontend *f, const struct emission *e, int64_t first,
			unsigned int oversampling, float gain, const struct reception *into);

void reception_add_noise(const struct reception *r);

/*
 * Adds the noise, and leaves the rows ready for the ADCs. It spoils frontend_rx_margin() samples at
 * each end, unless there is silence beyond.
 */
void frontend_receive(const struct frontend *f, const struct reception *r);
size_t frontend_rx_margin(const struct frontend *f, double rate_hz);

#endif
