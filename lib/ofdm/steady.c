// SPDX-License-Identifier: GPL-2.0
/* Steps and slips are rare, so each must stand far out of the noise to be believed. */
#include <string.h>

#include "base/util.h"
#include "dsp/matrix.h"
#include "dsp/planar.h"
#include "ofdm/steady.h"

#define CLEAR_PILOTS 30	   /* the SNR of all of them together, to judge by one symbol */
#define ALIKE	     0.85f /* the share of the pilots' power that one gain must explain */
#define MOST_DOUBTS  8	   /* after which the burst has gone */
#define SLIP_STEP    0.25f /* samples; the recording may have had another rate */

#define STEP_CHANCE 12	  /* the square of a step, over the variance of its measurement */
#define LEAST_STEP  0.02f /* of the amplitude */
#define GUARD_BINS  3	  /* of 64, at each edge */
#define MOST_KNOWN  (OFDM_MAX_PILOTS + 64)

#define DRIFT	      1e-3f /* radians a sample, between two antennas */
#define MOST_MISFIT   100
#define MISFIT_MEMORY 8 /* symbols */

/* One antenna's pilots beside those foreseen, in units of its noise. */
struct comparison {
	cf32 cross;
	float seen, foreseen;
};

static void scale_row(struct wiglan_matrix *spectra, size_t row, cf32 gain)
{
	float *real = wiglan_real(spectra, row, 0), *imag = wiglan_imag(spectra, row, 0);

	for (size_t bin = 0; bin < spectra->bins; bin++) {
		cf32 value = CMPLXF(real[bin], imag[bin]) * gain;

		real[bin] = crealf(value);
		imag[bin] = cimagf(value);
	}
}

void steadier_start(struct steadier *s, const struct tracker *t)
{
	*s = (struct steadier){ .misfit = 1 };
	for (size_t a = 0; a < t->antennas; a++) {
		s->corrections[a] = 1;
		s->phases[a].walk = t->layout->phase_walk;
		s->phases[a].rate_variance = DRIFT * DRIFT * 64 / (float)t->layout->bins;
	}
}

void steadier_predict(struct steadier *s, const struct tracker *t, float samples)
{
	for (size_t a = 0; a < t->antennas; a++)
		kalman_predict(&s->phases[a], samples);
}

void steadier_apply(const struct steadier *s, struct wiglan_matrix *spectra)
{
	for (size_t a = 0; a < spectra->rows; a++)
		scale_row(spectra, a, s->corrections[a] * phasor(-s->phases[a].value));
}

static struct comparison compare(const struct tracker *t, const struct wiglan_matrix *spectra,
				 const struct foreseen_pilots *pilots, size_t antenna)
{
	float weight = 1 / wiglan_real(t->noise, antenna, antenna)[t->layout->pilot_bins[0]];
	struct comparison c = { 0, 1e-9f, 1e-9f };

	for (size_t p = 0; p < t->layout->pilot_count; p++) {
		cf32 seen = matrix_get(spectra, antenna, 0, t->layout->pilot_bins[p]);

		c.cross += weight * seen * conjf(pilots->values[p][antenna]);
		c.seen += weight * norm(seen);
		c.foreseen += weight * norm(pilots->values[p][antenna]);
	}
	return c;
}

/* The same over all antennas. @explained is the power that a gain for each would account for. */
static struct comparison compare_all(const struct tracker *t, const struct wiglan_matrix *spectra,
				     const struct foreseen_pilots *pilots, float *explained)
{
	struct comparison sum = { 0 };

	*explained = 0;
	for (size_t a = 0; a < t->antennas; a++) {
		struct comparison c = compare(t, spectra, pilots, a);

		*explained += norm(c.cross) / c.foreseen;
		sum.cross += c.cross;
		sum.seen += c.seen;
		sum.foreseen += c.foreseen;
	}
	return sum;
}

static bool are_alike(const struct tracker *t, struct comparison all, float explained)
{
	return explained > ALIKE * (all.seen - 2 * (float)(t->antennas * t->layout->pilot_count));
}

/*
 * Lost samples make the rest come early. Evenly spaced pilots fit several delays but for a turn in
 * phase, so the one that needs least of that is favoured.
 */
static bool find_slip(struct tracker *t, const struct wiglan_matrix *spectra, float shift,
		      float phase)
{
	long steps = lrintf(fminf((float)spectra->bins / 8, 32) / SLIP_STEP);
	float most = 0, best = 0;

	for (long step = 1; step <= steps; step++) {
		float slip = (float)step * SLIP_STEP, explained, score;
		struct foreseen_pilots pilots;
		struct comparison all;

		tracker_foresee(t, shift + slip, phase, &pilots);
		all = compare_all(t, spectra, &pilots, &explained);
		score = explained + 0.05f * crealf(all.cross);
		if (score > most && are_alike(t, all, explained * ALIKE / 0.95f) &&
		    4 * explained > all.foreseen) {
			most = score;
			best = slip;
		}
	}
	t->delay.value -= best;
	t->delay.value_variance += best > 0 ? SLIP_STEP * SLIP_STEP : 0;
	t->phase.value_variance += best > 0;
	return best > 0;
}

/* The bins whose values are known: the pilots, and the guard bands. Gives how far each is off. */
static size_t list_known(const struct tracker *t, const struct wiglan_matrix *row,
			 const struct foreseen_pilots *pilots, size_t antenna, size_t *bins,
			 cf32 *errors)
{
	size_t guard = MIN(GUARD_BINS * row->bins / 64, 12), count;

	for (count = 0; count < t->layout->pilot_count; count++) {
		bins[count] = t->layout->pilot_bins[count];
		errors[count] = pilots->values[count][antenna] - matrix_get(row, 0, 0, bins[count]);
	}
	for (size_t bin = row->bins / 2 - guard; bin <= row->bins / 2 + guard; bin++) {
		bins[count] = bin;
		errors[count] = -matrix_get(row, 0, 0, bin);
		count += !t->layout->is_used[bin];
	}
	return count;
}

/*
 * A step within a symbol spreads each bin over the others. This finds the sample from which one
 * gain best restores the known bins, applies it, and returns it. Returns 0 if none does.
 */
static cf32 undo_step(const struct tracker *t, struct wiglan_matrix *spectra,
		      const struct foreseen_pilots *pilots, size_t antenna)
{
	struct wiglan_matrix row = matrix_element(spectra, antenna, 0), times = row;
	cf32 errors[MOST_KNOWN], tails[MOST_KNOWN] = { 0 }, circle[WIGLAN_MAX_FFT], change = 0;
	size_t bins[MOST_KNOWN] = { 0 }, size = row.bins, best = size;
	size_t count = list_known(t, &row, pilots, antenna, bins, errors);
	float most = dsp.dot((float *)errors, (float *)errors, 2 * count) / 2;
	float values[2 * WIGLAN_MAX_FFT];

	times.values = values;
	planar.transform(values, &row, FFT_INVERSE);
	dsp.phasors(circle, 1 / (float)size, 0, (float)-TAU / (float)size, size);
	for (size_t n = size; n--;) {
		float energy = 1e-9f;
		cf32 cross = 0;

		for (size_t i = 0; i < count; i++) {
			tails[i] += matrix_get(&times, 0, 0, n) * circle[bins[i] * n % size];
			cross += errors[i] * conjf(tails[i]);
			energy += norm(tails[i]);
		}
		if (norm(cross) / energy > most && n < size - size / 16) {
			most = norm(cross) / energy;
			change = cross / energy;
			best = n;
		}
	}
	if (best == size)
		return 0;
	for (size_t n = 0; n < size; n++)
		matrix_set(&times, 0, 0, n,
			   matrix_get(&times, 0, 0, n) * (n < best ? 1 : 1 + change) / (float)size);
	planar.transform(row.values, &times, FFT_FORWARD);
	return 1 + change;
}

/* Returns whether the antenna's level has stepped. The next symbol refines the correction. */
static bool follow_level(struct steadier *s, const struct tracker *t, struct wiglan_matrix *spectra,
			 const struct foreseen_pilots *pilots, size_t antenna)
{
	struct comparison c = compare(t, spectra, pilots, antenna);
	float level = cabsf(c.cross) / c.foreseen;
	float chance =
		STEP_CHANCE * fmaxf(s->misfit, 1) / (2 * c.foreseen) + LEAST_STEP * LEAST_STEP;
	cf32 gain;

	if (c.foreseen < CLEAR_PILOTS || !((level - 1) * (level - 1) > chance) || level < 0.05f)
		return false;
	gain = undo_step(t, spectra, pilots, antenna);
	if (!isnormal(norm(gain))) {
		gain = 1 / level;
		scale_row(spectra, antenna, gain);
	}
	s->corrections[antenna] *= gain;
	return true;
}

/* After a step, each symbol's pilots count as much as those of all since then. */
static void refine_level(struct steadier *s, struct wiglan_matrix *spectra, struct comparison c,
			 size_t antenna)
{
	float gain = 1 + (c.foreseen / cabsf(c.cross) - 1) / (float)s->since_step[antenna]++;

	if (!(gain > 0.5f && gain < 2))
		return;
	scale_row(spectra, antenna, gain);
	s->corrections[antenna] *= gain;
}

static void note_misfit(struct steadier *s, const struct tracker *t, float unexplained)
{
	float freedom = (float)t->antennas * fmaxf((float)t->layout->pilot_count - 1, 1);

	s->misfit += (fminf(unexplained / freedom, MOST_MISFIT) - s->misfit) / MISFIT_MEMORY;
	s->worst_misfit = fmaxf(s->worst_misfit, s->misfit);
}

enum steadiness steadier_update(struct steadier *s, struct tracker *t,
				struct wiglan_matrix *spectra, float shift, float phase)
{
	struct foreseen_pilots pilots;
	struct comparison all;
	float explained;

	if (s->doubts > MOST_DOUBTS)
		return STEADY;
	tracker_foresee(t, shift, phase, &pilots);
	all = compare_all(t, spectra, &pilots, &explained);
	if (all.foreseen > CLEAR_PILOTS && !are_alike(t, all, explained)) {
		s->doubts++;
		note_misfit(s, t, all.seen - explained);
		return find_slip(t, spectra, shift, phase) ? SLIPPED : DOUBTFUL;
	}
	s->doubts = 0;

	for (size_t a = 0; a < t->antennas; a++) {
		if (follow_level(s, t, spectra, &pilots, a))
			s->since_step[a] = 1;
		else if (s->since_step[a])
			refine_level(s, spectra, compare(t, spectra, &pilots, a), a);
	}
	all = compare_all(t, spectra, &pilots, &explained);
	note_misfit(s, t, all.seen - explained);
	for (size_t a = 0; t->antennas > 1 && a < t->antennas; a++) {
		struct comparison c = compare(t, spectra, &pilots, a);
		float error = cargf(c.cross * conjf(all.cross));

		if (isfinite(error))
			scale_row(spectra, a,
				  phasor(-kalman_update(&s->phases[a], error, 0.5f / c.foreseen)));
	}
	return STEADY;
}
