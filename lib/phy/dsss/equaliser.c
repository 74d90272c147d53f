// SPDX-License-Identifier: GPL-2.0
/* The channel by least squares, and the filters by linear prediction. */
#include <string.h>

#include "base/util.h"
#include "dsp/cholesky.h"
#include "dsp/fir.h"
#include "dsp/prediction.h"
#include "phy/dsss/equaliser.h"

#define FEWEST_CHIPS 500   /* to learn from */
#define MOST_SNR     1000  /* that the filters are designed for, since the channel moves */
#define LEAST_NOISE  1e-6f /* which rounding leaves */

/* What the channel so far is worth. A scrambler can stick, and its chips then show only a part. */
#define PRIOR_CHIPS 0.25

static cf32 *block_chips(struct equaliser *e)
{
	return e->decided + CHANNEL_CHIPS;
}

static void read_block(struct equaliser *e, size_t chips)
{
	size_t count = roundup(chips, FIR_STEP) + FORWARD_CHIPS + CHANNEL_CHIPS;
	cf32 rows[WIGLAN_MAX_ANTENNAS][2 * BLOCK_ROOM], carrier[2 * BLOCK_ROOM];
	int64_t first = e->next - 2L * EARLY_CHIPS;
	const struct dsss_sync *sync = e->sync;

	e->chips = chips;
	interpolator_read(e->to_ticks, rows[0], ARRAY_SIZE(rows[0]), e->in, sync->origin, first,
			  2 * count);
	dsp.phasors(carrier, 1 / sqrtf(sync->power), wrap_angle(-sync->cfo * (double)first),
		    -sync->cfo, 2 * count);
	for (size_t a = 0; a < e->in->channels; a++) {
		dsp.mix(rows[a], rows[a], sync->dc[a], carrier, 2 * count);
		for (size_t n = 0; n < count; n++) {
			e->branches[2 * a].samples[n] = rows[a][2 * n];
			e->branches[2 * a + 1].samples[n] = rows[a][2 * n + 1];
		}
	}
}

/* sums[delay * stride] is the sum of samples[n] conj(chip[n - delay]). */
static void correlate(struct equaliser *e, double complex *sums, size_t stride, const cf32 *samples)
{
	cf32 taps[BLOCK_CHIPS], reversed[CHANNEL_CHIPS] = { 0 };

	for (size_t n = 0; n < e->chips; n++)
		taps[n] = conjf(samples[n]);
	fir.add(reversed, CHANNEL_CHIPS, block_chips(e) - (CHANNEL_CHIPS - 1), taps, e->chips);
	for (size_t delay = 0; delay < CHANNEL_CHIPS; delay++)
		sums[delay * stride] = conjf(reversed[CHANNEL_CHIPS - 1 - delay]);
}

/* Along a diagonal, each sum has one chip more at its start, and one fewer at its end. */
static void factor_chips(struct equaliser *e, double complex gram[][CHANNEL_CHIPS])
{
	const cf32 *start = block_chips(e), *end = start + e->chips;

	correlate(e, gram[0], CHANNEL_CHIPS, start);
	gram[0][0] += PRIOR_CHIPS;
	for (long row = 1; row < CHANNEL_CHIPS; row++)
		for (long column = 1; column <= row; column++)
			gram[row][column] = gram[row - 1][column - 1] +
					    conjf(start[-row]) * start[-column] -
					    conjf(end[-row]) * end[-column];
	cholesky_factor(gram[0], CHANNEL_CHIPS);
}

/* Moves a branch by the @share of the way to what this block shows, and returns just that. */
static struct powers fit_branch(struct equaliser *e, struct branch *branch,
				const double complex *gram, float share)
{
	double complex sums[CHANNEL_CHIPS], fit[CHANNEL_CHIPS];
	const float *values = (float *)branch->samples;
	double explained = 0, left;

	correlate(e, sums, 1, branch->samples);
	for (size_t delay = 0; delay < CHANNEL_CHIPS; delay++)
		fit[delay] = sums[delay] + PRIOR_CHIPS * branch->channel[delay];
	cholesky_solve(gram, CHANNEL_CHIPS, fit);
	for (size_t delay = 0; delay < CHANNEL_CHIPS; delay++) {
		double complex change = fit[delay] - branch->channel[delay];

		explained += creal(conj(fit[delay]) * (sums[delay] + PRIOR_CHIPS * change));
		branch->channel[delay] += share * change;
	}
	left = dsp.dot(values, values, 2 * e->chips) - explained;
	left = fmax(left / (double)(e->chips - CHANNEL_CHIPS), LEAST_NOISE);
	branch->noise += share * ((float)left - branch->noise);
	return (struct powers){ (float)(explained / (double)e->chips), (float)left };
}

static void learn(struct equaliser *e, float share)
{
	double complex gram[CHANNEL_CHIPS][CHANNEL_CHIPS];

	factor_chips(e, gram);
	for (size_t b = 0; b < e->count; b += 2) {
		struct powers even = fit_branch(e, &e->branches[b], gram[0], share);
		struct powers odd = fit_branch(e, &e->branches[b + 1], gram[0], share);
		struct powers mean = { (even.signal + odd.signal) / 2,
				       (even.noise + odd.noise) / 2 };

		if (!b || mean.signal / mean.noise > e->heard.signal / e->heard.noise)
			e->heard = mean;
	}
}

static float branch_weight(const struct branch *branch)
{
	const float *values = (const float *)branch->channel;

	return 1 / (branch->noise + dsp.dot(values, values, 2L * CHANNEL_CHIPS) / MOST_SNR);
}

static float path_strength(const struct equaliser *e, size_t delay)
{
	float sum = 0;

	for (const struct branch *b = e->branches; b < e->branches + e->count; b++)
		sum += norm(b->channel[delay]) / b->noise;
	return sum;
}

/* The sender's clock carries the paths along, and the window follows them a chip at a time. */
static void follow_clock(struct equaliser *e)
{
	for (long step = -1; step <= 1; step += 2) {
		if (!(path_strength(e, EARLY_CHIPS + step) > 2 * path_strength(e, EARLY_CHIPS)))
			continue;
		e->next += 2 * step;
		for (struct branch *b = e->branches; b < e->branches + e->count; b++) {
			memmove(b->channel + (step < 0), b->channel + (step > 0),
				(CHANNEL_CHIPS - 1) * sizeof(cf32));
			b->channel[step < 0 ? 0 : CHANNEL_CHIPS - 1] = 0;
		}
		return;
	}
}

/*
 * The matched filters leave each chip spread by the channel's autocorrelation. With the noise added
 * at lag 0, the filter that predicts that backwards takes away what later chips have put in.
 */
static void design_filters(struct equaliser *e)
{
	cf32 spread[CHANNEL_CHIPS + FEEDBACK_CHIPS] = { 1 };
	float power;

	_Static_assert(FORWARD_CHIPS <= CHANNEL_CHIPS, "each tap needs a lag");
	for (const struct branch *b = e->branches; b < e->branches + e->count; b++) {
		cf32 padded[2 * CHANNEL_CHIPS] = { 0 }, taps[CHANNEL_CHIPS];
		float weight = branch_weight(b);

		for (size_t delay = 0; delay < CHANNEL_CHIPS; delay++) {
			padded[delay] = b->channel[delay];
			taps[delay] = weight * conjf(b->channel[delay]);
		}
		fir.add(spread, CHANNEL_CHIPS, padded, taps, CHANNEL_CHIPS);
	}
	power = prediction_filter(e->forward, spread, FORWARD_CHIPS);
	for (size_t t = 0; t < FORWARD_CHIPS; t++)
		e->forward[t] = conjf(e->forward[t]) / power;
	memset(e->feedback, 0, sizeof(e->feedback));
	e->feedback[0] = 1;
	fir.add(e->feedback + 1, FEEDBACK_CHIPS, spread + 1, e->forward, FORWARD_CHIPS);
}

static void move_on(struct equaliser *e)
{
	memmove(e->decided, e->decided + e->chips, CHANNEL_CHIPS * sizeof(cf32));
	e->next += 2 * (int64_t)e->chips;
}

/* The training's first chips are only the past of the others. */
void equaliser_start(struct equaliser *e, const struct wiglan_samples *in,
		     const struct dsss_sync *sync)
{
	size_t chips = (size_t)TRAINING_US * BARKER_CHIPS - CHANNEL_CHIPS;

	e->in = in;
	e->sync = sync;
	e->count = 2 * (size_t)in->channels;
	e->next = sync->end - 2 * (int64_t)chips;
	for (struct branch *b = e->branches; b < e->branches + e->count; b++) {
		memset(b->channel, 0, sizeof(b->channel));
		b->noise = 0;
	}
	for (size_t i = 0; i < TRAINING_US; i++)
		dsss_spread(e->decided + i * BARKER_CHIPS, 1, 0, sync->signs[i]);
	read_block(e, chips);
	learn(e, 1);
	move_on(e);
}

cf32 *equaliser_filter(struct equaliser *e, size_t chips)
{
	size_t count = roundup(chips, FIR_STEP);
	cf32 matched[BLOCK_ROOM] = { 0 }, taps[CHANNEL_CHIPS];

	follow_clock(e);
	design_filters(e);
	read_block(e, chips);
	for (const struct branch *b = e->branches; b < e->branches + e->count; b++) {
		float weight = branch_weight(b);

		for (size_t delay = 0; delay < CHANNEL_CHIPS; delay++)
			taps[delay] = weight * conjf(b->channel[delay]);
		fir.add(matched, count + FORWARD_CHIPS, b->samples, taps, CHANNEL_CHIPS);
	}
	memset(e->filtered, 0, sizeof(e->filtered));
	fir.add(e->filtered, count, matched, e->forward, FORWARD_CHIPS);
	return memset(block_chips(e), 0, BLOCK_ROOM * sizeof(cf32));
}

/* A weak signal is averaged over several blocks. A strong one gains more by being up to date. */
void equaliser_finish_block(struct equaliser *e)
{
	if (e->chips >= FEWEST_CHIPS)
		learn(e, fminf(0.3f + e->heard.signal / e->heard.noise / 20, 1));
	move_on(e);
}
