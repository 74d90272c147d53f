// SPDX-License-Identifier: GPL-2.0
/* The transmitter's peak reduction, on symbols of the caller's for one antenna. */
#include "python/native/peaks.h"
#include "config/peaks.h"
#include "lab/experiments/catalogue.h"
#include "lab/experiments/frontend/papr.h"
#include "ofdm/constellation.h"
#include "papr/clip.h"
#include "papr/outphase.h"
#include "papr/tone_injection.h"
#include "python/native/keywords.h"

struct reducer {
	struct papr_options options;
	uint64_t random;
	struct envelope search, judge;
	struct wiglan_matrix points, mapping, pilots;
	struct constellation grid;
};

const char *const *py_papr_names(void)
{
	return papr_names;
}

const char *const *py_amplifier_class_names(void)
{
	return amplifier_class_names;
}

static int read_options(struct papr_options *o, const char *const *keywords,
			struct wiglan_error *err)
{
	static const char *const own_key[] = { [WIGLAN_PAPR_CLIP] = "clip",
					       [WIGLAN_PAPR_RANDOM_GREEDY] = "share",
					       [WIGLAN_PAPR_SYNTHESIS] = "rounds" };
	const struct key *keys = papr_experiment.keys;

	if (keywords_read(keys, (const char *[]){ "*", NULL }, o, keywords, err))
		return -EINVAL;
	o->method = MAX(o->method, WIGLAN_PAPR_NONE);
	if (keywords_read(keys,
			  (const char *[]){ "method", "bins", "search", own_key[o->method], NULL },
			  &(struct papr_options){ 0 }, keywords, err)) {
		error_prefix(err, "the method is '%s'", papr_names[o->method]);
		return -EINVAL;
	}
	if (!powerof2(o->bins) || !powerof2(o->search))
		return fail(err, EINVAL, "bins and search must be powers of two");
	return 0;
}

static void search(struct reducer *r, float mean_bits)
{
	const struct papr_options *o = &r->options;
	const struct symbol_parts parts = { &r->points,
					    &r->mapping,
					    &r->pilots,
					    { r->grid.unit },
					    { { r->grid.half[0], r->grid.half[1] } } };
	float level = isnan(o->clip_db) ? clip_level(mean_bits) : (float)db_to_power(o->clip_db);
	float share = o->method == WIGLAN_PAPR_GREEDY ? 1 : (float)o->share;

	if (o->method == WIGLAN_PAPR_CLIP)
		clip_and_filter(&r->search, &parts, level);
	else if (o->method == WIGLAN_PAPR_PRECODE)
		tone_injection_fast(&r->search, &parts);
	else if (o->method == WIGLAN_PAPR_SYNTHESIS)
		synthesise_phases(&r->search, &r->judge, &parts, o->rounds, &r->random);
	else if (o->method != WIGLAN_PAPR_NONE)
		tone_injection_greedy(&r->search, &parts, share, &r->random);
}

static void reduce_symbol(struct reducer *r, const uint8_t *sizes, cf32 *points)
{
	size_t bins = r->points.bins, used = 0, bits = 0;

	for (size_t bin = 0; bin < bins; bin++) {
		matrix_set(&r->points, 0, 0, bin, sizes[bin] ? points[bin] : 0);
		matrix_set(&r->pilots, 0, 0, bin, sizes[bin] ? 0 : points[bin]);
		used += sizes[bin] > 0;
		bits += sizes[bin];
	}
	if (!used)
		return;
	constellation_set(&r->grid, sizes, bins);
	search(r, (float)bits / (float)used);
	for (size_t bin = 0; bin < bins; bin++)
		if (sizes[bin])
			points[bin] = matrix_get(&r->points, 0, 0, bin);
}

static void set_up(struct reducer *r, struct pool *pool)
{
	struct wiglan_matrix *columns[] = { &r->points, &r->mapping, &r->pilots };

	envelope_init(&r->search, pool, r->options.bins, r->options.search);
	envelope_init(&r->judge, pool, r->options.bins, MAX_OVERSAMPLING);
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		matrix_init(columns[i], pool, r->options.bins);
		columns[i]->rows = columns[i]->columns = 1;
	}
	if (!pool->failed)
		matrix_fill(&r->mapping, 0, 0, 1);
}

int py_reduce_peaks(const char *const *keywords, size_t symbols, const uint8_t *sizes,
		    float *points, uint64_t seed, struct wiglan_error *err)
{
	struct reducer r = { .random = seed };
	struct pool pool = { 0 };
	int status = read_options(&r.options, keywords, err);

	if (status)
		return status;
	set_up(&r, &pool);
	if (pool.failed)
		status = fail(err, ENOMEM, "no memory for the symbols");
	for (size_t at = 0; !status && at < symbols * r.points.bins; at += r.points.bins)
		reduce_symbol(&r, sizes + at, (cf32 *)points + at);
	pool_release(&pool);
	return status;
}

double py_efficiency(int amplifier_class, const float *samples, size_t count, float saturation)
{
	return amplifier_efficiency(amplifier_class, (const cf32 *)samples, count, saturation)
		.energy;
}

void py_outphase(float *first, float *second, const float *in, size_t count, float amplitude)
{
	outphase_split((cf32 *)first, (cf32 *)second, (const cf32 *)in, amplitude, 0, count);
}
