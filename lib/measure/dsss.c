// SPDX-License-Identifier: GPL-2.0
/*
 * Clause 16.3.7.9 of 802.11-2020. It takes out the mean of I and of Q, scales each by its mean
 * magnitude, and limits the peak error over 1000 chips. The pulse's overlap counts as error.
 */
#include <string.h>

#include "dsp/least_squares.h"
#include "measure/chips.h"
#include "measure/dsss.h"
#include "phy/dsss/format.h"

#define TEST_CHIPS    ((size_t)1000)
#define STILL_CARRIER 0.15 /* radians over a burst */

/* The terms of a chip's model: the chips round it, its own conjugate, and a constant. */
#define REACH	     ((size_t)6)
#define TERM_OWN     REACH
#define TERM_IMAGE   (2 * REACH + 1)
#define TERM_CARRIER (TERM_IMAGE + 1)
#define TERMS	     (TERM_CARRIER + 1)

static void list_terms(const struct chips *c, size_t chip, double complex *terms)
{
	for (size_t i = 0; i < TERM_IMAGE; i++)
		terms[i] = chip + i >= REACH && chip + i - REACH < c->count ?
				   c->ideal[chip + i - REACH] :
				   0;
	terms[TERM_IMAGE] = conjf(c->ideal[chip]);
	terms[TERM_CARRIER] = 1;
}

/* From the chip @first on. BPSK cannot tell an image from a gain, so it is then held at zero. */
static void fit_model(const struct chips *c, size_t first, bool with_image, double complex *model)
{
	double complex normal[TERMS * TERMS] = { 0 }, terms[TERMS];

	memset(model, 0, TERMS * sizeof(*model));
	for (size_t chip = MAX(first, REACH); chip + REACH < c->count; chip++) {
		list_terms(c, chip, terms);
		terms[TERM_IMAGE] *= with_image;
		for (size_t i = 0; i < TERMS; i++) {
			for (size_t j = 0; j <= i; j++)
				normal[i * TERMS + j] += conj(terms[i]) * terms[j];
			model[i] += conj(terms[i]) * c->seen[chip];
		}
	}
	for (size_t i = 0; i < TERMS; i++)
		normal[i * TERMS + i] += 1e-6;
	least_squares_solve(normal, TERMS, model, 1, NULL);
}

/* Following the phase has taken up a part of the image. This gives it back, from @first on. */
static void follow_model(struct chips *c, size_t first, const double complex *model)
{
	for (size_t at = roundup(first, PHASE_CHIPS); at < c->count; at += PHASE_CHIPS) {
		double complex terms[TERMS], match = 0;

		for (size_t chip = at; chip < at + PHASE_CHIPS; chip++) {
			list_terms(c, chip, terms);
			for (size_t i = 0; i < TERMS; i++)
				match += c->seen[chip] * conj(model[i] * terms[i]);
		}
		for (size_t chip = at; chip < at + PHASE_CHIPS; chip++)
			c->seen[chip] *= (cf32)(conj(match) / (cabs(match) ?: 1));
	}
}

/* Takes the overlap of the pulses out of the chips, as an instrument's equaliser would. */
static void cancel_overlap(const struct chips *c, const double complex *model, cf32 *out)
{
	double complex terms[TERMS];

	for (size_t chip = 0; chip < c->count; chip++) {
		list_terms(c, chip, terms);
		out[chip] = c->seen[chip];
		for (size_t i = 0; i < TERM_IMAGE; i++)
			out[chip] -= i == TERM_OWN ? 0 : (cf32)(model[i] * terms[i]);
	}
}

/* The standard's steps, in place. Returns the rms EVM. The chips at each end lack neighbours. */
static double normalise(const struct chips *c, cf32 *seen, cf32 carrier)
{
	double i_size = 0, q_size = 0, error = 0;

	for (size_t chip = 0; chip < c->count; chip++) {
		seen[chip] -= carrier;
		i_size += M_SQRT2 * fabsf(crealf(seen[chip])) / (double)c->count;
		q_size += M_SQRT2 * fabsf(cimagf(seen[chip])) / (double)c->count;
	}
	for (size_t chip = REACH; chip + REACH < c->count; chip++) {
		seen[chip] = CMPLXF(crealf(seen[chip]) / i_size, cimagf(seen[chip]) / q_size);
		error += norm(seen[chip] - c->ideal[chip]);
	}
	return power_to_db(error / (double)(c->count - 2 * REACH));
}

/* The peak is that of the first chips of the PSDU, or of the burst's last if it has too few. */
static void trace_errors(struct measurement *m, const struct chips *c, const cf32 *seen,
			 size_t data)
{
	size_t end = c->count - REACH, each = dsss_symbol_chips(m->mode.bits);
	size_t stride = end / MOST_SHOWN_POINTS + 1, test_end = MIN(data + TEST_CHIPS, end);
	double peak = 0;

	trace_init(&m->by_symbol, &m->pool, end / each);
	trace_init(m->points, &m->pool, end / stride);
	if (!trace_init(&m->ideal, &m->pool, end / stride))
		return;
	for (size_t chip = test_end - MIN(TEST_CHIPS, test_end - REACH); chip < test_end; chip++)
		peak = fmax(peak, norm(seen[chip] - c->ideal[chip]));
	m->evm_peak_db = power_to_db(peak);
	for (size_t first = data; first + each <= end; first += each) {
		double sum = 0;

		for (size_t chip = first; chip < first + each; chip++)
			sum += norm(seen[chip] - c->ideal[chip]);
		trace_add(&m->by_symbol, (double)m->by_symbol.count,
			  power_to_db(sum / (double)each));
	}
	for (size_t chip = REACH; chip < end; chip += stride) {
		trace_add(m->points, crealf(seen[chip]), cimagf(seen[chip]));
		trace_add(&m->ideal, crealf(c->ideal[chip]), cimagf(c->ideal[chip]));
	}
}

/*
 * The chips do not tell where the modulator's axes are. They are taken to be those of the
 * standard's test, unless the carrier stands still, as it does in a generator's file: then they are
 * the file's.
 */
static double complex image_on_axes(const struct chips *c, const double complex *model)
{
	double eighths = rint(c->first_phase / M_PI_4);
	bool still = fabs(c->last_phase - c->first_phase) < STILL_CARRIER &&
		     fabs(c->first_phase - eighths * M_PI_4) < STILL_CARRIER;

	return model[TERM_IMAGE] / model[TERM_OWN] * cexp(I * M_PI_2 * eighths * still);
}

bool measure_dsss(struct measurement *m, const struct reception *r, const struct excerpt *e,
		  struct measure_method method, struct pool *pool)
{
	double complex model[TERMS];
	double refined_db;
	struct chips c;
	cf32 *refined;
	size_t data;

	if (!chips_recover(&c, e, r->burst->cfo_hz, pool))
		return false;
	refined = pool_alloc(pool, c.count, sizeof(*refined));
	if (!refined)
		return false;
	data = dsss_data_start(&dsss_preambles[m->mode.short_preamble]) - c.skipped;

	m->cfo_hz = c.cfo_hz;
	if (c.clock_doubt < CLOCK_DOUBT)
		m->clock_ppm = 1e6 * c.clock;
	if (m->mode.bits > 1 && data + 4 * TERMS < c.count) {
		fit_model(&c, data, true, model);
		for (int round = 0; round < 2; round++) {
			follow_model(&c, data, model);
			fit_model(&c, data, true, model);
		}
		m->images[0] = image_on_axes(&c, model);
		m->chains = 1;
	}

	fit_model(&c, 0, false, model);
	m->leakage_db = power_to_db(norm((cf32)model[TERM_CARRIER])) - m->level_dbfs;
	cancel_overlap(&c, model, refined);
	refined_db = m->evm_refined_db = normalise(&c, refined, (cf32)model[TERM_CARRIER]);
	if (m->chains && sqrt(db_to_power(refined_db) / (double)(c.count - data)) > IMAGE_DOUBT)
		m->chains = 0;
	m->evm_db = m->stream_evm_db[0] =
		method.whole_burst ? refined_db : normalise(&c, c.seen, (cf32)model[TERM_CARRIER]);
	trace_errors(m, &c, method.whole_burst ? refined : c.seen, data);
	return !m->pool.failed;
}
