// SPDX-License-Identifier: GPL-2.0
/* Points have unit power, and so has the channel. Each SNR is measured from what was sent. */
#include <string.h>

#include "base/error.h"
#include "base/pool.h"
#include "base/util.h"
#include "dsp/least_squares.h"
#include "lab/theory/equalisers.h"
#include "lab/theory/flat.h"

#define POINTS	      200000
#define FEWEST_BLOCKS 200
#define LINE	      ((size_t)2 * WIGLAN_MAX_BINS) /* holds the DFE's points, and a block */

struct bench {
	const struct multitone *m;
	size_t guard;
	uint64_t random;
	struct pool pool;
	cf64 line[LINE]; /* what was sent, the latest first */

	/* For each mode: its vector of a block, and the row that takes it from the last bins. */
	cf64 *sending, *taking;
	struct tones modes;
};

/* Sums over the points of one mode. */
struct tally {
	cf64 overlap;
	double sent, taken;
};

static void tally_add(struct tally *t, cf64 sent, cf64 taken)
{
	t->overlap += taken * conj(sent);
	t->sent += power_of(sent);
	t->taken += power_of(taken);
}

static double tally_snr(const struct tally *t)
{
	double signal = power_of(t->overlap) / t->sent;

	return signal / (t->taken - signal);
}

static cf64 draw_point(struct bench *b)
{
	uint64_t bits = random_next(&b->random);

	return ((bits & 1 ? 1 : -1) + (bits & 2 ? I : -I)) * M_SQRT1_2;
}

static void shift_in(cf64 *line, size_t length, cf64 sample)
{
	memmove(line + 1, line, (length - 1) * sizeof(*line));
	line[0] = sample;
}

static cf64 dot(const cf64 *a, const cf64 *b, size_t count)
{
	cf64 sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += a[i] * b[i];
	return sum;
}

/* One sample through the channel. The line keeps the last @kept. */
static cf64 send(struct bench *b, cf64 sample, size_t kept)
{
	shift_in(b->line, kept, sample);
	return dot(b->m->taps, b->line, b->m->tap_count) +
	       flat_gaussian(&b->random) / sqrt(b->m->snr);
}

static void send_block(struct bench *b, struct tally *tallies)
{
	const size_t bins = b->m->bins, length = bins + b->guard;
	cf64 points[WIGLAN_MAX_BINS], block[LINE] = { 0 };

	for (size_t mode = 0; mode < bins; mode++) {
		points[mode] = draw_point(b) * sqrtf(b->modes.tone[mode].energy);
		for (size_t n = 0; n < length; n++)
			block[n] += points[mode] * b->sending[mode * length + n];
	}
	for (size_t n = 0; n < length; n++)
		block[n] = send(b, block[n], b->m->tap_count);
	for (size_t mode = 0; mode < bins; mode++)
		tally_add(&tallies[mode], points[mode],
			  dot(b->taking + mode * bins, block + b->guard, bins));
}

/* Returns how many modes have energy. */
static size_t run_blocks(struct bench *b, struct equaliser_result *result)
{
	struct tally tallies[WIGLAN_MAX_BINS] = { 0 };
	double nats = 0;
	size_t used = 0;

	for (size_t block = 0; block < MAX(POINTS / b->m->bins, FEWEST_BLOCKS); block++)
		send_block(b, tallies);
	for (size_t mode = 0; mode < b->m->bins; mode++) {
		if (tallies[mode].sent > 0) {
			nats += log1p(tally_snr(&tallies[mode]));
			used++;
		}
	}
	result->snr = multitone_snr(b->m, &b->modes);
	result->measured_snr = expm1(nats / (double)(b->m->bins + b->guard));
	return used;
}

/* The rows are the convolution's left singular vectors, and its adjoint gives the right ones. */
static int run_vector_coding(struct bench *b, struct equaliser_result *result,
			     struct wiglan_error *err)
{
	const struct multitone *m = b->m;
	const size_t length = m->bins + b->guard;
	int status = multitone_fill_vectors(m, &b->modes, b->taking, err);

	if (status)
		return status;
	for (size_t mode = 0; mode < m->bins; mode++) {
		double size = sqrt(b->modes.tone[mode].gain / m->snr);

		for (size_t n = 0; b->modes.tone[mode].energy > 0 && n < m->bins; n++)
			for (size_t tap = 0; tap < m->tap_count; tap++)
				b->sending[mode * length + b->guard + n - tap] +=
					conj(m->taps[tap] * b->taking[mode * m->bins + n]) / size;
	}
	result->products = (double)(run_blocks(b, result) * m->bins) / (double)length;
	return 0;
}

static void run_dmt(struct bench *b, struct equaliser_result *result)
{
	const size_t bins = b->m->bins, length = bins + b->guard;

	multitone_fill_bins(b->m, &b->modes, 1);
	for (size_t bin = 0; bin < bins; bin++) {
		for (size_t n = 0; n < length; n++) {
			double turns = (double)bin * ((double)n - (double)b->guard) / (double)bins;
			cf64 tone = cexp(I * TAU * turns) / sqrt((double)bins);

			b->sending[bin * length + n] = tone;
			if (n >= b->guard)
				b->taking[bin * bins + n - b->guard] = conj(tone);
		}
	}
	run_blocks(b, result);
	result->products = (double)bins * log2((double)bins) / (double)length;
}

/* How a point that was sent @age samples ago shows in what was received @tap samples ago. */
static cf64 response(const struct multitone *m, size_t tap, size_t age)
{
	return age >= tap && age - tap < m->tap_count ? m->taps[age - tap] : 0;
}

/* The least-error forward filter for the point of @delay, with those before it fed back. */
static double design_dfe(const struct bench *b, size_t taps, size_t delay, cf64 *filter)
{
	cf64 covariance[DFE_MAX_TAPS * DFE_MAX_TAPS] = { 0 };
	double snr = 0;

	for (size_t r = 0; r < taps; r++) {
		filter[r] = response(b->m, r, delay);
		covariance[r * taps + r] = 1 / b->m->snr;
		for (size_t age = 0; age < taps + b->guard; age++)
			for (size_t c = 0; (age < delay || age > delay + b->guard) && c <= r; c++)
				covariance[r * taps + c] +=
					response(b->m, r, age) * conj(response(b->m, c, age));
	}
	if (least_squares_solve(covariance, taps, filter, 1, NULL))
		return 0;
	for (size_t r = 0; r < taps; r++) {
		filter[r] = conj(filter[r]);
		snr += creal(filter[r] * response(b->m, r, delay));
	}
	return snr;
}

static void run_dfe(struct bench *b, size_t taps, struct equaliser_result *result)
{
	cf64 forward[DFE_MAX_TAPS], received[DFE_MAX_TAPS] = { 0 },
				    feedback[WIGLAN_MAX_BINS] = { 0 };
	struct tally tally = { 0 };
	size_t best = 0;

	for (size_t delay = 0; delay < MIN(taps + b->guard, LINE - b->guard); delay++) {
		double snr = design_dfe(b, taps, delay, forward);

		best = snr > result->snr ? delay : best;
		result->snr = fmax(result->snr, snr);
	}
	design_dfe(b, taps, best, forward);
	for (size_t i = 0; i < b->guard; i++)
		for (size_t tap = 0; tap < taps; tap++)
			feedback[i] += forward[tap] * response(b->m, tap, best + 1 + i);

	memset(b->line, 0, sizeof(b->line));
	for (size_t n = 0; n < POINTS; n++) {
		shift_in(received, taps, send(b, draw_point(b), best + 1 + b->guard));
		tally_add(&tally, b->line[best],
			  dot(forward, received, taps) -
				  dot(feedback, b->line + best + 1, b->guard));
	}
	result->measured_snr = tally_snr(&tally);
	result->products = (double)(taps + b->guard);
}

int equalisers_compare(const struct multitone *m, size_t forward_taps, uint64_t seed,
		       struct equaliser_result *results, struct wiglan_error *err)
{
	struct bench b = { m, m->tap_count - 1, seed };
	int status;

	memset(results, 0, EQUALISERS * sizeof(*results));
	b.sending = pool_alloc(&b.pool, m->bins * (m->bins + b.guard), sizeof(cf64));
	b.taking = pool_alloc(&b.pool, m->bins * m->bins, sizeof(cf64));
	status = b.pool.failed ? fail(err, ENOMEM, "no memory for vector coding") :
				 run_vector_coding(&b, &results[EQUALISER_VECTOR_CODING], err);
	if (!status) {
		run_dmt(&b, &results[EQUALISER_DMT]);
		run_dfe(&b, forward_taps, &results[EQUALISER_DFE]);
	}
	pool_release(&b.pool);
	return status;
}
