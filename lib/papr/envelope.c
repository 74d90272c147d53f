// SPDX-License-Identifier: GPL-2.0
/* Between the bins of a symbol and its oversampled envelope, by zero padding. */
#include <string.h>

#include "base/util.h"
#include "dsp/planar.h"
#include "papr/envelope.h"
#include "papr/kernels.h"

void envelope_init(struct envelope *e, struct pool *pool, unsigned int bins,
		   unsigned int oversampling)
{
	e->bins = bins;
	e->samples = (size_t)bins * oversampling;
	e->planes.bins = (unsigned int)e->samples;
	e->planes.values = pool_alloc(pool, (WIGLAN_MAX_ANTENNAS + 1) * e->samples, sizeof(cf32));
	e->rows = pool_alloc(pool, (WIGLAN_MAX_ANTENNAS + 1) * e->samples, sizeof(cf32));
	matrix_init(&e->spectra, pool, bins);
	matrix_init(&e->unmapping, pool, bins);
	matrix_init(&e->pull, pool, bins);
	matrix_init(&e->saved, pool, bins);
}

/* Copies the positive and the negative frequencies of @bins to a plane of another size. */
static void copy_band(float *to, size_t to_size, const float *from, size_t from_size, size_t bins)
{
	memcpy(to, from, bins / 2 * sizeof(*to));
	memcpy(to + to_size - bins / 2, from + from_size - bins / 2, bins / 2 * sizeof(*to));
}

static void oversample(struct envelope *e, const struct wiglan_matrix *spectra)
{
	e->antennas = spectra->rows;
	matrix_clear(&e->planes, spectra->rows, 1);
	for (size_t plane = 0; plane < 2 * e->antennas; plane++)
		copy_band(e->planes.values + plane * e->samples, e->samples,
			  spectra->values + plane * e->bins, e->bins, e->bins);
	planar.transform(e->planes.values, &e->planes, FFT_INVERSE);
}

static void measure(struct envelope *e)
{
	struct levels levels;

	for (size_t a = 0; a < e->antennas; a++)
		matrix_take(&e->planes, a, 0, envelope_samples(e, a));
	levels = peaks.measure(e->rows, e->antennas * e->samples);
	e->power = levels.energy / (float)(e->antennas * e->samples);
	e->peak = levels.peak;
}

void envelope_of_spectra(struct envelope *e, const struct wiglan_matrix *spectra)
{
	oversample(e, spectra);
	measure(e);
}

void envelope_planes_of_parts(struct envelope *e, const struct symbol_parts *parts)
{
	dsp.matrix_multiply(&e->spectra, parts->mapping, parts->points);
	dsp.scale_add(e->spectra.values, parts->pilots->values, 1, matrix_floats(&e->spectra));
	oversample(e, &e->spectra);
}

void envelope_of_parts(struct envelope *e, const struct symbol_parts *parts)
{
	envelope_planes_of_parts(e, parts);
	measure(e);
}

static void take_band(struct envelope *e, size_t antenna, const struct wiglan_matrix *row)
{
	planar.transform(row->values, row, FFT_FORWARD);
	for (size_t part = 0; part < 2; part++)
		copy_band(wiglan_real(&e->spectra, antenna, 0) + part * e->bins, e->bins,
			  row->values + part * e->samples, e->samples, e->bins);
}

struct wiglan_matrix envelope_analyse(struct envelope *e, size_t antenna)
{
	struct wiglan_matrix spare = matrix_element(&e->planes, WIGLAN_MAX_ANTENNAS, 0);

	matrix_put(&spare, 0, 0, envelope_input(e));
	take_band(e, antenna, &spare);
	return spare;
}

void envelope_analyse_peaks(struct envelope *e, size_t antenna)
{
	struct wiglan_matrix spare = matrix_element(&e->planes, WIGLAN_MAX_ANTENNAS, 0);
	struct wiglan_matrix row = matrix_element(&e->planes, antenna, 0);

	peaks.steepen(&spare, &row, e->peak);
	take_band(e, antenna, &spare);
}

/* The columns are orthogonal, so the pseudo-inverse is the adjoint over their powers. */
void envelope_set_mapping(struct envelope *e, const struct wiglan_matrix *mapping)
{
	size_t bins = e->bins;

	matrix_adjoint(&e->unmapping, mapping);
	for (size_t s = 0; s < mapping->columns; s++) {
		float power[WIGLAN_MAX_BINS], *row = wiglan_real(&e->unmapping, s, 0);
		size_t planes = 2 * (size_t)mapping->rows;

		memset(power, 0, bins * sizeof(*power));
		for (float *plane = row; plane < row + planes * bins; plane += bins)
			dsp.product_add(power, plane, plane, bins);
		for (size_t bin = 0; bin < bins; bin++)
			power[bin] = 1 / (power[bin] * (float)e->samples + 1e-9f);
		for (float *plane = row; plane < row + planes * bins; plane += bins)
			dsp.product(plane, plane, power, bins);
	}
}

void envelope_pull(struct envelope *e)
{
	dsp.matrix_multiply(&e->pull, &e->unmapping, &e->spectra);
}
