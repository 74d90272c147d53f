// SPDX-License-Identifier: GPL-2.0
/* The link's own loading, by the gap approximation: b bits need an SNR of gap (2^b - 1). */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "lab/theory/multitone.h"

static double bin_snr(const struct multitone *m, size_t bin)
{
	cf64 response = 0;

	for (size_t tap = 0; tap < m->tap_count; tap++)
		response += m->taps[tap] * cexp(-I * TAU * (double)(bin * tap) / (double)m->bins);
	return m->snr * power_of(response);
}

/* How many of the FFT's bins a listed tone stands for. */
static unsigned int width(const struct multitone *m, size_t tone)
{
	return m->real && tone && 2 * tone != m->bins ? 2 : 1;
}

/* Such a tone has one dimension, and so half of the bits for its SNR. */
static bool is_pam(const struct multitone *m, size_t tone)
{
	return m->real && width(m, tone) == 1;
}

void multitone_fill_bins(const struct multitone *m, struct tones *t, double gap)
{
	t->count = m->bins;
	t->budget = (float)m->bins;
	for (size_t bin = 0; bin < m->bins; bin++)
		t->tone[bin] = (struct tone){ (float)bin_snr(m, bin) };
	load_water_fill(t, (float)gap);
}

static void water_fill(const struct multitone *m, struct tones *t, struct multitone_result *r)
{
	struct multitone_load *load = &r->loads[WATER_FILLING];

	multitone_fill_bins(m, t, m->gap);
	for (size_t n = 0; n < r->tones; n++) {
		r->snr[n] = t->tone[n].gain;
		load->energy[n] = (double)t->tone[n].energy * width(m, n);
		load->bits[n] =
			log2(1 + r->snr[n] * t->tone[n].energy / m->gap) / (1 + is_pam(m, n));
	}
}

/* Chow's rounding knows only QAM, so there a PAM tone counts in half bits, and is rounded down. */
static void load_whole_bits(const struct multitone *m, struct tones *t, struct multitone_result *r,
			    enum multitone_method method)
{
	unsigned int pam_step = method == CHOW ? 2 : 1;
	float qam[WIGLAN_MAX_BITS + 1], pam[WIGLAN_MAX_BITS + 1];

	for (unsigned int bits = 0; bits <= WIGLAN_MAX_BITS; bits++) {
		unsigned int pam_bits = bits / pam_step;

		qam[bits] = (float)(m->gap * (exp2(bits) - 1));
		pam[bits] = (float)(m->gap * (exp2(2 * pam_bits) - 1) / 2);
		if (bits > PAPERS_MOST_BITS)
			qam[bits] = pam[bits] = INFINITY;
	}
	t->count = r->tones;
	for (size_t n = 0; n < r->tones; n++)
		t->tone[n] = (struct tone){ (float)r->snr[n] / (m->real ? 2 : 1),
					    is_pam(m, n) ? pam : qam };
	if (method == CHOW)
		load_chow(t);
	else
		load_rate_adaptive(t);

	for (size_t n = 0; n < r->tones; n++) {
		const struct tone *tone = &t->tone[n];
		unsigned int bits = tone->bits / (is_pam(m, n) ? pam_step : 1);

		r->loads[method].bits[n] = bits;
		r->loads[method].energy[n] = bits ? tone->needs[tone->bits] / tone->gain : 0;
	}
}

static size_t block_samples(const struct multitone *m)
{
	return m->bins + m->tap_count - 1;
}

double multitone_snr(const struct multitone *m, const struct tones *t)
{
	double sum = 0;

	for (size_t n = 0; n < t->count; n++)
		sum += log1p((double)t->tone[n].gain * t->tone[n].energy);
	return expm1(sum / (double)block_samples(m));
}

/* Vector coding uses the singular values of the convolution, and wastes no energy on its guard. */
int multitone_fill_vectors(const struct multitone *m, struct tones *t, cf64 *rows,
			   struct wiglan_error *err)
{
	cf64 *correlation = calloc(m->bins * m->bins, sizeof(cf64));
	double values[WIGLAN_MAX_BINS];
	int status;

	if (!correlation)
		return fail(err, ENOMEM, "no memory for vector coding");
	for (size_t r = 0; r < m->bins; r++)
		for (size_t c = 0; c <= r; c++)
			for (size_t tap = r - c; tap < m->tap_count; tap++)
				correlation[r * m->bins + c] +=
					m->taps[tap] * conj(m->taps[tap - (r - c)]);
	status = dense_eigenvalues(correlation, m->bins, values, rows);
	if (rows)
		memcpy(rows, correlation, m->bins * m->bins * sizeof(cf64));
	free(correlation);
	if (status)
		return fail(err, EIO, "LAPACK found no eigenvalues for vector coding");

	t->count = m->bins;
	t->budget = (float)block_samples(m);
	for (size_t n = 0; n < m->bins; n++)
		t->tone[n] = (struct tone){ (float)(m->snr * fmax(values[n], 0)) };
	load_water_fill(t, 1);
	return 0;
}

int multitone_compare(const struct multitone *m, struct multitone_result *r,
		      struct wiglan_error *err)
{
	struct tones t;
	int status;

	*r = (struct multitone_result){ m->real ? m->bins / 2 + 1 : m->bins };
	water_fill(m, &t, r);
	load_whole_bits(m, &t, r, CHOW);
	load_whole_bits(m, &t, r, LEVIN_CAMPELLO);
	for (struct multitone_load *load = r->loads; load < r->loads + MULTITONE_METHODS; load++) {
		for (size_t n = 0; n < r->tones; n++) {
			load->total_bits += load->bits[n];
			load->total_energy += load->energy[n];
		}
	}

	multitone_fill_bins(m, &t, 1);
	r->dmt_snr = multitone_snr(m, &t);
	status = multitone_fill_vectors(m, &t, NULL, err);
	r->vector_coding_snr = multitone_snr(m, &t);
	return status;
}
