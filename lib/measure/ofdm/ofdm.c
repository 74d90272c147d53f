// SPDX-License-Identifier: GPL-2.0
/*
 * The burst is first understood as well as it can be, which gives the ideal points, the offsets and
 * the images. It is then demodulated again with only what the standard's test allows, for the EVM.
 */
#include <string.h>

#include "measure/ofdm/figures.h"
#include "measure/ofdm/ofdm.h"
#include "phy/native/fields.h"

#define MOST_OVERSAMPLING 4
#define MOST_ROUNDS	  8
#define DENSE_BITS	  6   /* from which an image can upset the decisions */
#define UNSURE		  0.4 /* of the error that meaningless points have */

static void transforms_init(struct transforms *t, struct pool *pool, size_t size)
{
	fft_init(&t->forward, pool, size, 1, FFT_FORWARD);
	fft_init(&t->inverse, pool, size, 1, FFT_INVERSE);
}

/* Once it has its grid. @e has a whole number of samples for each of the signal's. */
static bool analysis_init(struct analysis *a, const struct excerpt *e, unsigned int oversampling,
			  struct pool *pool)
{
	const struct grid *g = &a->grid;
	size_t values = g->symbol_count * e->samples.channels;

	a->samples = e->samples;
	a->antennas = e->samples.channels;
	a->oversampling = oversampling;
	a->origin = rint(e->start);
	transforms_init(&a->for_data, pool, (size_t)g->bins * oversampling);
	transforms_init(&a->for_training, pool, (size_t)g->symbols->bins * oversampling);
	a->received = pool_alloc(pool, g->tone_count * values, sizeof(cf32));
	a->carrier = pool_alloc(pool, values, sizeof(cf32));
	a->phases = pool_alloc(pool, g->symbol_count, sizeof(*a->phases));
	a->channel = pool_alloc(pool, g->tone_count, sizeof(*a->channel));
	a->equalised = pool_alloc(pool, g->tone_count * g->blocks * g->code.points, sizeof(cf32));
	a->sums = pool_alloc(pool, g->symbol_count, sizeof(*a->sums));
	a->errors = pool_alloc(pool, 2 * g->blocks, sizeof(*a->errors));
	a->nearest_errors = pool_alloc(pool, g->blocks, sizeof(*a->nearest_errors));
	return !pool->failed;
}

/* The standard's steps: the channel from the training, and each symbol's phase from its pilots. */
static void follow_training(struct analysis *a, bool track_clock)
{
	const struct grid *g = &a->grid;

	memset(a->images, 0, sizeof(a->images));
	analysis_transform(a, track_clock);
	analysis_fit_channel(a, g->trainings);
	if (g->tracks_training && g->trainings > 1) {
		analysis_track_phase(a, 0, g->trainings, true);
		analysis_fit_channel(a, g->trainings);
	}
	analysis_track_phase(a, g->trainings, g->symbol_count, true);
}

/* After those, a step towards the best fit to every point. Returns what the images' fit does. */
static double follow_burst(struct analysis *a)
{
	double variance = analysis_fit_images(a);

	analysis_fit_channel(a, a->grid.symbol_count);
	analysis_track_phase(a, 0, a->grid.symbol_count, false);
	return variance;
}

static double settle_on_burst(struct analysis *a)
{
	follow_burst(a);
	follow_burst(a);
	return follow_burst(a);
}

/* The burst is sent again, and its points are read from those flawless samples. */
static bool reencode_wiglan(struct grid *g, const struct reception *r, struct pool *pool)
{
	const struct format *format = &((const struct native_rx *)r->rx->state)->format;
	struct wiglan_packet *packets = pool_alloc(pool, r->burst->count, sizeof(*packets));
	struct wiglan_phy_config config = *r->phy;
	struct wiglan_mode mode = format->mode;
	struct analysis ideal = { *g };
	struct excerpt e = { { NULL, 2 * r->burst->samples, format->antennas, WIGLAN_CF32 } };
	struct wiglan_tx *tx;
	ssize_t sent = 0;

	config.antennas = format->antennas;
	mode.sounding = format->training_rounds;
	e.samples.data = pool_alloc(pool, e.samples.count * format->antennas, sizeof(cf32));
	if (!analysis_init(&ideal, &e, 1, pool))
		return false;
	for (size_t i = 0; i < r->burst->count; i++)
		packets[i] =
			(struct wiglan_packet){ r->burst->packets[i].data,
						r->burst->packets[i].length - WIGLAN_FCS_BYTES };
	tx = wiglan_tx_create(&config, NULL);
	if (tx)
		sent = wiglan_tx_burst(tx, &mode, packets, r->burst->count, &e.samples, NULL);
	wiglan_tx_destroy(tx);
	if (sent <= 0)
		return true;
	follow_training(&ideal, false);
	analysis_equalise(&ideal, false);
	analysis_decide(&ideal);
	memset(g->known, true, g->blocks);
	return true;
}

static size_t count_known(const struct grid *g)
{
	size_t count = 0;

	for (size_t block = 0; block < g->blocks; block++)
		count += g->known[block];
	return count;
}

/* Wrong decisions hide a part of any flaw. */
static bool has_sure_points(struct analysis *a)
{
	analysis_equalise(a, true);
	return db_to_power(figures_evm_db(a)) < UNSURE * analysis_blind_error(a);
}

/* A better fit corrects some of the nearest points, which makes the next fit better still. */
static void settle_points(struct analysis *a, bool intact)
{
	follow_training(a, true);
	analysis_equalise(a, false);
	analysis_check_known(a, intact);
	if (a->grid.bits >= DENSE_BITS && !count_known(&a->grid) && analysis_guess_images(a)) {
		analysis_fit_channel(a, a->grid.trainings);
		analysis_track_phase(a, a->grid.trainings, a->grid.symbol_count, true);
		analysis_equalise(a, true);
	}
	analysis_decide(a);
	for (int round = 0; round < MOST_ROUNDS; round++) {
		follow_burst(a);
		analysis_equalise(a, true);
		if (!analysis_decide(a))
			break;
	}
}

/*
 * Some generators send no FCS, and a few wrong bits spoil little. So where the nearest points are
 * in doubt, the bits of a damaged 802.11 burst are tried too.
 */
static bool find_points(struct analysis *a, const struct reception *r, bool intact,
			struct pool *pool)
{
	bool dot11 = is_dot11(r->burst->waveform);

	if (!intact) {
		settle_points(a, false);
		if (!dot11 || has_sure_points(a))
			return true;
	}
	if (!(dot11 ? grid_reencode_dot11 : reencode_wiglan)(&a->grid, r, pool))
		return false;
	settle_points(a, intact);
	return true;
}

static void measure_flaws(struct measurement *m, struct analysis *a)
{
	double image_variance, clock_variance, noise;

	analysis_fit_offsets(a, false);
	follow_training(a, true);
	image_variance = settle_on_burst(a);
	noise = analysis_noise(a);
	clock_variance = analysis_fit_offsets(a, false);

	m->cfo_hz = a->cfo * m->width_hz / TAU;
	if (sqrt(noise * clock_variance) < CLOCK_DOUBT)
		m->clock_ppm = 1e6 * a->clock;
	if (sqrt(noise * image_variance) < IMAGE_DOUBT &&
	    ((m->intact && m->reencoded) || has_sure_points(a)))
		m->chains = a->grid.ports;
	for (size_t port = 0; port < m->chains; port++)
		m->images[port] = a->images[port];
	figures_set_leakage(m, a);
	figures_set_flatness(m, a);
	analysis_equalise(a, false);
	m->evm_refined_db = figures_evm_db(a);
}

bool measure_ofdm(struct measurement *m, const struct reception *r, const struct excerpt *e,
		  struct measure_method method, struct pool *pool)
{
	double oversampling = fmin(ceil(e->rate_hz / m->width_hz - 1e-9), MOST_OVERSAMPLING);
	struct analysis a = { .cfo = TAU * r->burst->cfo_hz / m->width_hz };
	struct excerpt own;

	if (!excerpt_resample(&own, e, oversampling * m->width_hz, pool) ||
	    !(is_dot11(m->waveform) ? grid_for_dot11 : grid_for_wiglan)(&a.grid, r, pool) ||
	    !analysis_init(&a, &own, (unsigned int)oversampling, pool))
		return false;
	analysis_place_windows(&a, pool);
	follow_training(&a, false);
	analysis_fit_offsets(&a, true);
	if (!find_points(&a, r, m->intact, pool))
		return false;
	m->reencoded = 2 * count_known(&a.grid) >= a.grid.blocks;
	measure_flaws(m, &a);
	m->counts_drift =
		!method.track_clock && is_dot11(m->waveform) && m->waveform != WIGLAN_WAVEFORM_11AX;
	follow_training(&a, !m->counts_drift);
	if (method.whole_burst)
		settle_on_burst(&a);
	analysis_equalise(&a, false);
	figures_set_evm(m, &a);
	return !pool->failed && !m->pool.failed;
}
