// SPDX-License-Identifier: GPL-2.0
/* Huang's symbols: one antenna, and a random point on every bin. */
#include "lab/experiments/frontend/papr.h"
#include "ofdm/constellation.h"
#include "papr/clip.h"
#include "papr/kernels.h"
#include "papr/tone_injection.h"

#define CCDF_STEP 10 /* levels */

struct bench {
	const struct papr_options *options;
	struct pool pool;
	/* Every method gets the same symbols, whatever it draws itself. */
	uint64_t data_random, method_random;
	struct envelope search, judge;
	struct wiglan_matrix points, mapping, pilots;
	struct constellation constellation;
	struct symbol_parts parts;
};

static void set_up(struct bench *b)
{
	const struct papr_options *o = b->options;
	struct constellation *c = &b->constellation;
	uint8_t bits[WIGLAN_MAX_BINS];

	envelope_init(&b->search, &b->pool, o->bins, o->show == SHOW_CLIPPING ? 1 : o->search);
	envelope_init(&b->judge, &b->pool, o->bins, MAX_OVERSAMPLING);
	matrix_init(&b->points, &b->pool, o->bins);
	matrix_init(&b->mapping, &b->pool, o->bins);
	matrix_init(&b->pilots, &b->pool, o->bins);
	if (b->pool.failed)
		return;
	matrix_clear(&b->points, 1, 1);
	matrix_clear(&b->mapping, 1, 1);
	matrix_clear(&b->pilots, 1, 1);
	for (int bin = 0; bin < o->bins; bin++) {
		bits[bin] = (uint8_t)o->bits;
		matrix_set(&b->mapping, 0, 0, bin, 1);
	}
	constellation_set(c, bits, o->bins);
	b->parts = (struct symbol_parts){
		&b->points, &b->mapping, &b->pilots, { c->unit }, { { c->half[0], c->half[1] } }
	};
	envelope_set_mapping(&b->search, &b->mapping);
}

static void draw_points(struct bench *b)
{
	for (unsigned int axis = 0; axis < 2; axis++) {
		int levels = 1 << axis_bits(b->options->bits, axis);
		float *points = wiglan_real(&b->points, 0, 0) + axis * b->points.bins;

		for (size_t bin = 0; bin < b->points.bins; bin++) {
			int index = (int)(random_next(&b->data_random) & (levels - 1));

			points[bin] = (float)(2 * index + 1 - levels) * b->constellation.unit[bin];
		}
	}
}

/* Returns the rounds of a search. */
static unsigned int reduce(struct bench *b)
{
	const struct papr_options *o = b->options;

	switch (o->method) {
	case WIGLAN_PAPR_CLIP:
		clip_and_filter(&b->search, &b->parts,
				isnan(o->clip_db) ? clip_level((float)o->bits) :
						    (float)db_to_power(o->clip_db));
		return 0;
	case WIGLAN_PAPR_PRECODE:
		return tone_injection_fast(&b->search, &b->parts);
	case WIGLAN_PAPR_GREEDY:
		return tone_injection_greedy(&b->search, &b->parts, 1, &b->method_random);
	case WIGLAN_PAPR_RANDOM_GREEDY:
		return tone_injection_greedy(&b->search, &b->parts, (float)o->share,
					     &b->method_random);
	case WIGLAN_PAPR_SYNTHESIS:
		synthesise_phases(&b->search, &b->judge, &b->parts, o->rounds, &b->method_random);
		return o->rounds;
	default:
		return 0;
	}
}

static double efficiency_at_peak(const struct envelope *e, enum amplifier_class kind)
{
	return amplifier_efficiency(kind, envelope_samples(e, 0), e->samples, sqrtf(e->peak)).mean;
}

static void measure_papr(struct bench *b, struct papr_tally *t)
{
	t->rounds += reduce(b);
	envelope_of_parts(&b->judge, &b->parts);
	levels_add(t, envelope_papr(&b->judge));
}

static void measure_method(struct bench *b, struct papr_tally *t)
{
	struct envelope *judge = &b->judge;
	float power;

	envelope_of_parts(judge, &b->parts);
	power = judge->power;
	t->plain_efficiency += efficiency_at_peak(judge, AMPLIFIER_CLASS_A);

	measure_papr(b, t);
	t->power_cost_db += power_to_db(judge->power / power);
	for (enum amplifier_class kind = 0; kind < AMPLIFIER_CLASSES; kind++)
		t->efficiency[kind] += efficiency_at_peak(judge, kind);
}

/* Huang's equation 6.26, for 1% of symbols. */
static double clipping_power(const struct papr_options *o)
{
	return isnan(o->clip_db) ? -log(1 - pow(0.99, 1.0 / o->bins)) : db_to_power(o->clip_db);
}

/* As in Huang's 6.4.2: a limiter on the samples, whose error shortens the way to a boundary. */
static void measure_clipping(struct bench *b, struct papr_tally *t)
{
	struct envelope *e = &b->search;
	float limit = (float)(clipping_power(b->options) * (double)e->bins);

	envelope_of_parts(e, &b->parts);
	t->count++;
	t->signal += e->power;
	if (e->peak <= limit)
		return;
	peaks.excess(envelope_input(e), envelope_samples(e, 0), sqrtf(limit), e->samples);
	envelope_analyse(e, 0);
	envelope_pull(e);
	t->clipped++;
	for (size_t bin = 0; bin < e->bins; bin++) {
		cf32 error = matrix_get(&e->pull, 0, 0, bin);
		float towards = fmaxf(fabsf(crealf(error)), fabsf(cimagf(error)));
		float left = fmaxf(1 - towards / b->constellation.unit[bin], 0);

		t->distance_left += left * left / (float)e->bins;
		t->error += norm(error);
	}
}

int symbols_run(const struct papr_options *o, size_t piece, uint64_t seed, struct papr_tally *t,
		struct wiglan_error *err)
{
	struct bench b = { o, .data_random = seed, .method_random = random_split(seed, 1) };
	size_t count = MIN(o->symbols - piece * PIECE_SYMBOLS, PIECE_SYMBOLS);
	int status;

	set_up(&b);
	status = b.pool.failed ? fail(err, ENOMEM, "no memory for the symbols") : 0;
	for (size_t i = 0; i < count && !status; i++) {
		draw_points(&b);
		if (o->show == SHOW_CLIPPING)
			measure_clipping(&b, t);
		else if (o->show == SHOW_CCDF)
			measure_papr(&b, t);
		else
			measure_method(&b, t);
	}
	pool_release(&b.pool);
	return status;
}

/*
 * The energy for a bit pays for the added power, and for the half of the rate that synthesis loses.
 */
static void report_method(const struct papr_options *o, const struct papr_tally *t, json_t *row)
{
	double cost = db_to_power(t->power_cost_db / t->count), energy[AMPLIFIER_CLASSES];

	if (o->method == WIGLAN_PAPR_SYNTHESIS)
		cost *= (double)o->bits / axis_bits(o->bits, 0);
	for (size_t kind = 0; kind < AMPLIFIER_CLASSES; kind++)
		energy[kind] = cost * t->plain_efficiency / t->efficiency[kind];
	row_real(row, "papr_db", levels_passed_db(t, 0.01), 2);
	row_real(row, "power_cost_db", t->power_cost_db / t->count, 3);
	row_real(row, "mean_rounds", t->rounds / t->count, 1);
	row_classes(row, "percent", t->efficiency, 100 / t->count);
	row_classes(row, "energy", energy, 100);
}

static void report_ccdf(const struct papr_tally *t, json_t *rows)
{
	double above = t->count;

	for (size_t level = 0; level < LEVELS; level++) {
		if (level % CCDF_STEP == 0 && above > 0 && above < t->count) {
			json_t *row = row_add(rows);

			row_real(row, "level_db", (double)level * LEVEL_STEP_DB, 1);
			row_small(row, "share_above", above / t->count);
		}
		above -= t->levels[level];
	}
}

static void report_clipping(const struct papr_options *o, const struct papr_tally *t, json_t *row)
{
	row_real(row, "clip_db", power_to_db(clipping_power(o)), 2);
	row_small(row, "share_clipped", t->clipped / t->count);
	row_real(row, "snr_loss_db", t->clipped ? -power_to_db(t->distance_left / t->clipped) : NAN,
		 2);
	row_real(row, "evm_db", t->clipped ? power_to_db(t->error / t->signal) : NAN, 1);
}

void symbols_report(const struct papr_options *o, const struct papr_tally *t, json_t *rows)
{
	if (o->show == SHOW_CCDF)
		report_ccdf(t, rows);
	else if (o->show == SHOW_CLIPPING)
		report_clipping(o, t, row_add(rows));
	else
		report_method(o, t, row_add(rows));
}
