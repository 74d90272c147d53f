// SPDX-License-Identifier: GPL-2.0
/*
 * Every tap is a sum of rays with Gaussian gains, so it is exactly Rayleigh at any instant. The
 * rays arrive from evenly spaced directions, which gives Clarke's correlation in time, J0(2 pi fd
 * t).
 */
#include <string.h>

#include "base/random.h"
#include "model/fading.h"

#define SIDE	     ((size_t)WIGLAN_MAX_ANTENNAS)
#define SPREADS_KEPT 10 /* the profile has fallen 43 dB by then */

static void draw_rayleigh(struct fading *f, double spread_samples, uint64_t *random)
{
	double decay = spread_samples > 0 ? exp(-1 / spread_samples) : 0;
	double first = (1 - decay) / (1 - pow(decay, (double)f->taps)) / (double)f->rays;
	double direction = random_uniform(random);
	cf32 *gain = f->gains;

	for (size_t ray = 0; ray < f->rays; ray++)
		f->shift_hz[ray] =
			f->doppler_hz * cos(M_PI * ((double)ray + direction) / FADING_RAYS);
	for (size_t row = 0; row < f->rays * FADING_PATHS; row++)
		for (size_t tap = 0; tap < f->taps; tap++)
			*gain++ = (cf32)(random_gaussian(random) *
					 sqrt(first * pow(decay, (double)tap)));
}

/* Twice a random unitary matrix, by Gram and Schmidt, so that its entries have unit mean power. */
static void draw_unitary(cf32 *m, uint64_t *random)
{
	for (size_t r = 0; r < SIDE; r++) {
		cf32 *row = m + r * SIDE;
		float power = 0;

		for (size_t c = 0; c < SIDE; c++)
			row[c] = (cf32)random_gaussian(random);
		for (const cf32 *earlier = m; earlier < row; earlier += SIDE) {
			cf32 overlap = 0;

			for (size_t c = 0; c < SIDE; c++)
				overlap += row[c] * conjf(earlier[c]) / SIDE;
			for (size_t c = 0; c < SIDE; c++)
				row[c] -= overlap * earlier[c];
		}
		for (size_t c = 0; c < SIDE; c++)
			power += norm(row[c]) / SIDE;
		for (size_t c = 0; c < SIDE; c++)
			row[c] /= sqrtf(power);
	}
}

void fading_init(struct fading *f, struct pool *pool, const struct path_config *config,
		 unsigned int antennas, double rate_hz, uint64_t seed)
{
	bool scattered = config->channel == CHANNEL_OFFICE || config->channel == CHANNEL_WALKING;
	double spread_ns = isnan(config->delay_spread_ns) ? 50 : config->delay_spread_ns;
	double spread_samples = spread_ns * 1e-9 * rate_hz;

	*f = (struct fading){ .taps = 1, .rays = 1 };
	if (scattered) {
		f->taps += (size_t)lrint(SPREADS_KEPT * spread_samples);
		f->rays = FADING_RAYS;
		f->doppler_hz = config->channel == CHANNEL_OFFICE ? 0.5 : 17.5;
		if (!isnan(config->doppler_hz))
			f->doppler_hz = config->doppler_hz;
	}
	f->gains = pool_alloc(pool, f->rays * FADING_PATHS * f->taps, sizeof(cf32));
	if (pool->failed)
		return;

	if (scattered)
		draw_rayleigh(f, spread_samples, &seed);
	else if (config->channel == CHANNEL_FLAT)
		draw_unitary(f->gains, &seed);
	else
		for (size_t a = 0; a < antennas; a++)
			f->gains[a * SIDE + a] = sqrtf((float)antennas);
}

void fading_taps(const struct fading *f, double time_s, cf32 *rows, size_t stride)
{
	const cf32 *gain = f->gains;

	for (size_t path = 0; path < FADING_PATHS; path++)
		memset(rows + path * stride, 0, f->taps * sizeof(*rows));
	for (size_t ray = 0; ray < f->rays; ray++) {
		cf32 turn = phasor(TAU * f->shift_hz[ray] * time_s);

		for (size_t path = 0; path < FADING_PATHS; path++, gain += f->taps)
			for (size_t tap = 0; tap < f->taps; tap++)
				rows[path * stride + tap] += gain[tap] * turn;
	}
}
