// SPDX-License-Identifier: GPL-2.0
/*
 * Every tap is a sum of rays with Gaussian gains, so it is exactly Rayleigh at any instant. The
 * rays arrive from evenly spaced directions, which gives Clarke's correlation in time,
 * J0(2 pi fd t). In a TGn model, each ray stands for an equal part of the Doppler spectrum.
 */
#include <string.h>

#include "base/random.h"
#include "sim/channel/fading.h"
#include "sim/channel/kernels.h"
#include "sim/channel/measured.h"

#define SIDE	     ((size_t)WIGLAN_MAX_ANTENNAS)
#define SPREADS_KEPT 10 /* the profile has fallen 43 dB by then */

/* Fluorescent lights change a channel about as fast as this much Doppler does. */
#define LAMPS_AS_DOPPLER_HZ 5

static void random_skip(uint64_t *random, size_t draws)
{
	uint64_t step = 0;

	random_next(&step);
	*random += step * draws;
}

/* random_gaussian() in single precision, which takes a fifth of the time. */
static cf32 draw_gain(double power, uint64_t *random)
{
	float magnitude = sqrtf(-(float)power * logf((float)random_uniform(random)));
	float angle = (float)(TAU * random_uniform(random));

	return magnitude * CMPLXF(cosf(angle), sinf(angle));
}

static void spread_headings(struct fading *f, double offset)
{
	f->scattered = true;
	for (size_t ray = 0; ray < FADING_RAYS; ray++)
		f->heading[ray] = (float)cos(M_PI * ((double)ray + offset) / FADING_RAYS);
}

/* The draws for antennas that are not there are skipped, so the others' gains stay the same. */
static void draw_rayleigh(struct fading *f, double spread_samples, uint64_t *random)
{
	double decay = spread_samples > 0 ? exp(-1 / spread_samples) : 0;
	double first = (1 - decay) / (1 - pow(decay, (double)f->taps)) / (double)f->rays;
	double direction = random_uniform(random);
	cf32 *gain = f->gains;

	spread_headings(f, direction);
	for (size_t ray = 0; ray < f->rays; ray++)
		f->shift_hz[ray] =
			f->doppler_hz * cos(M_PI * ((double)ray + direction) / FADING_RAYS);
	for (size_t row = 0; row < f->rays * FADING_PATHS; row++) {
		bool wanted = row / SIDE % SIDE < f->rows && row % SIDE < f->columns;
		double power = first;

		for (size_t tap = 0; wanted && tap < f->taps; tap++) {
			*gain++ = draw_gain(power, random);
			power *= decay;
		}
		if (!wanted)
			random_skip(random, 2 * f->taps);
	}
}

/*
 * Antennas @apart rows apart, of which there are @count, come to be correlated as @correlation^n.
 */
static void correlate_antennas(struct fading *f, size_t apart, size_t count, float correlation)
{
	float own = sqrtf(1 - correlation * correlation);

	for (size_t row = 0; correlation > 0 && row < f->rays * f->rows * f->columns; row++) {
		cf32 *taps = f->gains + row * f->taps;

		for (size_t tap = 0; row / apart % count && tap < f->taps; tap++)
			taps[tap] = own * taps[tap] + correlation * (taps - apart * f->taps)[tap];
	}
}

/*
 * Adds a ray on the first tap. It turns by @arrival and @departure from one antenna to the next,
 * and has @shift times the path's Doppler.
 */
static void add_plane_wave(struct fading *f, double power, double arrival, double departure,
			   double shift)
{
	cf32 *direct = f->gains + f->rays * fading_values(f);

	for (size_t to = 0; to < f->rows; to++)
		for (size_t from = 0; from < f->columns; from++)
			direct[(to * f->columns + from) * f->taps] =
				(float)sqrt(power) *
				phasor(arrival * (double)to + departure * (double)from);
	f->shift_hz[f->rays++] = f->doppler_hz * shift;
}

/* From any direction, between two rows of antennas half a wavelength apart. */
static void add_direct_ray(struct fading *f, double k_factor, uint64_t *random)
{
	double arrival = M_PI * sin(TAU * random_uniform(random));
	double departure = M_PI * sin(TAU * random_uniform(random));

	for (size_t i = 0; i < f->rays * fading_values(f); i++)
		f->gains[i] /= (float)sqrt(1 + k_factor);
	add_plane_wave(f, k_factor / (1 + k_factor), arrival, departure,
		       cos(TAU * random_uniform(random)));
}

/* The gains of all the antennas are drawn, so that those of a part are the same. */
static void draw_tgn_tap(struct fading *f, size_t index, const struct tgn_tap *tap,
			 uint64_t *random)
{
	for (size_t ray = 0; ray < FADING_RAYS; ray++) {
		cf32 *gains = f->gains + ray * fading_values(f) + index, m[FADING_PATHS];

		for (size_t path = 0; path < FADING_PATHS; path++)
			m[path] = draw_gain(tap->power / FADING_RAYS, random);
		tgn_correlate(tap, m);
		for (size_t to = 0; to < f->rows; to++)
			for (size_t from = 0; from < f->columns; from++)
				gains[(to * f->columns + from) * f->taps] = m[to * SIDE + from];
	}
}

static void draw_tgn(struct fading *f, struct pool *pool, const struct path_config *config,
		     double rate_hz, uint64_t seed)
{
	double offset = random_uniform(&seed), turn = M_PI * sin(TGN_DIRECT_RADIANS);
	struct tgn_profile profile;

	tgn_profile(&profile, config);
	spread_headings(f, offset);
	f->taps = profile.count;
	f->rays = FADING_RAYS;
	f->doppler_hz = isnan(config->doppler_hz) ? TGN_DOPPLER_HZ : config->doppler_hz;
	f->gains = pool_alloc(pool, (f->rays + 1) * fading_values(f), sizeof(cf32));
	f->delays = pool_alloc(pool, f->taps, sizeof(float));
	if (pool->failed)
		return;
	for (size_t ray = 0; ray < f->rays; ray++)
		f->shift_hz[ray] =
			f->doppler_hz * tgn_doppler_quantile(((double)ray + offset) / FADING_RAYS);
	for (size_t tap = 0; tap < f->taps; tap++) {
		f->delays[tap] = (float)(profile.taps[tap].delay_s * rate_hz);
		draw_tgn_tap(f, tap, &profile.taps[tap], &seed);
	}
	lamps_draw(&f->lamps, &profile, config->mains_hz, &seed);
	if (profile.direct_power > 0)
		add_plane_wave(f, profile.direct_power, turn, turn, cos(TGN_DIRECT_RADIANS));
}

static void replay(struct fading *f, struct pool *pool, const struct path_config *config,
		   double rate_hz, uint64_t seed)
{
	struct pool file = { 0 };
	struct measured measured;

	pool->failed |= measured_load(&measured, &file, config->file, NULL) != 0;
	if (!pool->failed) {
		f->rays = config->dwell_ms > 0 ? measured.packets : 1;
		f->dwell_s = config->dwell_ms / 1e3;
		f->gains = pool_alloc(pool, f->rays * fading_values(f), sizeof(cf32));
	}
	for (size_t i = 0; !pool->failed && i < f->rays; i++)
		measured_taps(&measured, (seed % measured.packets + i) % measured.packets,
			      config->spacing_khz * 1e3, rate_hz, f->gains + i * fading_values(f));
	pool_release(&file);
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

/*
 * Even chains have one polarisation and odd ones the other, two to a dish. A plane wave joins the
 * dishes, so four chains still carry only two streams. What leaks is lost to its own polarisation.
 */
static void draw_dual_polar(cf32 *m, double xpd_db, uint64_t *random)
{
	const float own = (float)sqrt(1 / (1 + db_to_power(-xpd_db)));
	const cf32 leak =
		own * (float)db_to_amplitude(-xpd_db) * phasor(TAU * random_uniform(random));
	const cf32 coupling[2][2] = { { own, leak }, { -conjf(leak), own } };
	cf32 phases[2][SIDE];

	for (size_t i = 0; i < 2 * SIDE; i++)
		phases[i / SIDE][i % SIDE] = phasor(TAU * random_uniform(random));
	for (size_t to = 0; to < SIDE; to++)
		for (size_t from = 0; from < SIDE; from++)
			m[to * SIDE + from] =
				phases[0][to] * coupling[to % 2][from % 2] * phases[1][from];
}

static bool is_scattered(const struct path_config *config)
{
	return config->channel == CHANNEL_OFFICE || config->channel == CHANNEL_WALKING;
}

static double spread_in_samples(const struct path_config *config, double rate_hz)
{
	return (isnan(config->delay_spread_ns) ? 50 : config->delay_spread_ns) * 1e-9 * rate_hz;
}

size_t fading_length(const struct path_config *config, double rate_hz)
{
	if (is_scattered(config))
		return 1 + (size_t)lrint(SPREADS_KEPT * spread_in_samples(config, rate_hz));
	if (channel_is_tgn(config->channel))
		return 1 + (size_t)ceil(tgn_longest_delay_s(config) * rate_hz);
	return config->channel == CHANNEL_MEASURED ? MEASURED_TAPS : 1;
}

static void scatter(struct fading *f, struct pool *pool, const struct path_config *config,
		    double rate_hz, uint64_t seed)
{
	f->rays = FADING_RAYS;
	f->doppler_hz = config->channel == CHANNEL_OFFICE ? 0.5 : 17.5;
	if (!isnan(config->doppler_hz))
		f->doppler_hz = config->doppler_hz;
	f->gains = pool_alloc(pool, (f->rays + 1) * fading_values(f), sizeof(cf32));
	if (pool->failed)
		return;
	draw_rayleigh(f, spread_in_samples(config, rate_hz), &seed);
	correlate_antennas(f, 1, f->columns, (float)config->correlation);
	correlate_antennas(f, f->columns, f->rows, (float)config->correlation);
	if (config->k_factor > 0)
		add_direct_ray(f, config->k_factor, &seed);
}

void fading_init_part(struct fading *f, struct pool *pool, const struct path_config *config,
		      const unsigned int ends[2], double rate_hz, uint64_t seed)
{
	size_t taps = fading_length(config, rate_hz), cabled = MIN(ends[0], ends[1]);

	*f = (struct fading){ SIDE, SIDE, taps, .length = taps, .rays = 1 };
	if (is_scattered(config) || channel_is_tgn(config->channel)) {
		f->columns = ends[0];
		f->rows = ends[1];
		if (is_scattered(config))
			scatter(f, pool, config, rate_hz, seed);
		else
			draw_tgn(f, pool, config, rate_hz, seed);
		return;
	}
	if (config->channel == CHANNEL_MEASURED) {
		replay(f, pool, config, rate_hz, seed);
		return;
	}
	f->gains = pool_alloc(pool, FADING_PATHS, sizeof(cf32));
	if (pool->failed)
		return;
	if (config->channel == CHANNEL_FLAT)
		draw_unitary(f->gains, &seed);
	if (config->channel == CHANNEL_DUAL_POLAR)
		draw_dual_polar(f->gains, config->xpd_db, &seed);
	for (size_t a = 0; config->channel == CHANNEL_CABLE && a < cabled; a++)
		f->gains[a * SIDE + a] = sqrtf((float)cabled);
}

void fading_init(struct fading *f, struct pool *pool, const struct path_config *config,
		 unsigned int antennas, double rate_hz, uint64_t seed)
{
	unsigned int side = config->channel == CHANNEL_CABLE ? antennas : WIGLAN_MAX_ANTENNAS;

	fading_init_part(f, pool, config, (unsigned int[]){ side, side }, rate_hz, seed);
}

void fading_resample(struct fading *f, struct pool *pool, double ratio)
{
	float *delays = pool_alloc(pool, f->taps, sizeof(*delays));

	for (size_t tap = 0; delays && tap < f->taps; tap++)
		delays[tap] = (float)(ratio * (f->delays ? f->delays[tap] : (double)tap));
	f->delays = delays;
	f->length = 1 + (size_t)ceil(ratio * (double)f->length);
}

double fading_steps_per_s(const struct fading *f)
{
	double doppler_hz = fmax(f->doppler_hz, f->lamps.taps ? LAMPS_AS_DOPPLER_HZ : 0);

	return f->dwell_s > 0 ? 1 / f->dwell_s : TAU * doppler_hz / FADING_STEP_RADIANS;
}

static void flicker(const struct fading *f, double time_s, cf32 *rows, size_t stride)
{
	cf32 gain = (cf32)lamps_gain(&f->lamps, time_s);

	for (size_t tap = 0; tap < f->taps; tap++)
		for (size_t path = 0; f->lamps.taps >> tap & 1 && path < f->rows * f->columns;
		     path++)
			rows[path * stride + tap] *= gain;
}

void fading_taps_moved(const struct fading *f, double time_s, struct displacement moved, cf32 *rows,
		       size_t stride)
{
	size_t first = f->dwell_s > 0 ? (size_t)llrint(time_s / f->dwell_s) % f->rays : 0;
	size_t paths = f->rows * f->columns;
	const cf32 *gain = f->gains + first * fading_values(f);

	for (size_t path = 0; path < paths; path++)
		memset(rows + path * stride, 0, f->taps * sizeof(*rows));
	for (size_t ray = 0; ray < (f->dwell_s > 0 ? 1 : f->rays); ray++) {
		double wavelengths =
			ray < FADING_RAYS ? f->heading[ray] * moved.travelled : -moved.receded;
		cf32 turn = phasor(TAU * f->shift_hz[ray] * time_s + TAU * wavelengths);

		if (stride == f->taps)
			model.scale_add(rows, gain, turn, fading_values(f));
		for (size_t path = 0; stride != f->taps && path < paths; path++)
			model.scale_add(rows + path * stride, gain + path * f->taps, turn, f->taps);
		gain += fading_values(f);
	}
	if (f->lamps.taps)
		flicker(f, time_s, rows, stride);
}
