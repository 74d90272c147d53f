// SPDX-License-Identifier: GPL-2.0
/* The searches for the copies that give a low peak. */
#include "papr/tone_injection.h"
#include "base/random.h"
#include "papr/kernels.h"

/* Both counts are for each stream. */
#define MAX_ROUNDS 25
#define PATIENCE   4	/* moves that the fast search makes without finding a lower peak */
#define GOOD_PAPR  3.7f /* 5.7 dB. Going lower would cost power, and not lower the rare peaks */
#define FAIR_PAPR  4.2f /* 6.2 dB. Several antennas need twice the moves for the last half dB */

struct move {
	size_t stream, bin;
	cf32 step;
	float cost;
};

/* From a point to its copy across the origin, along one axis. */
static float step_across(const struct symbol_parts *parts, size_t stream, size_t axis, size_t bin)
{
	float level = wiglan_real(parts->points, stream, 0)[axis * parts->points->bins + bin];

	return copysignf(4 * parts->half[stream][axis][bin] * parts->unit[stream][bin], -level);
}

static void make_move(const struct symbol_parts *parts, const struct move *move)
{
	matrix_add_at(parts->points, move->stream, 0, move->bin, move->step);
}

/* The peak after a move, whose bin is the unit @tone. */
static float peak_after(const struct envelope *e, const struct symbol_parts *parts,
			const struct move *move, const cf32 *tone)
{
	float peak = 0;

	for (size_t a = 0; a < e->antennas; a++) {
		cf32 gain = move->step * matrix_get(parts->mapping, a, move->stream, move->bin);
		float own = peaks.peak_with(envelope_samples(e, a), tone, gain, e->samples);

		peak = MAX(peak, own);
	}
	return peak;
}

static void try_copies(const struct envelope *e, const struct symbol_parts *parts, size_t stream,
		       size_t bin, struct move *best)
{
	float real = step_across(parts, stream, 0, bin), imag = step_across(parts, stream, 1, bin);
	const cf32 steps[] = { CMPLXF(real, 0), CMPLXF(0, imag), CMPLXF(real, imag) };
	cf32 *tone = envelope_input(e);

	dsp.phasors(tone, 1, 0, (float)TAU * (float)fft_frequency(bin, e->bins) / (float)e->samples,
		    e->samples);
	/* BPSK has no width on the imaginary axis. */
	for (size_t i = 0; i < (imag != 0 ? ARRAY_SIZE(steps) : 1); i++) {
		struct move move = { stream, bin, steps[i] };

		move.cost = peak_after(e, parts, &move, tone);
		if (move.cost < best->cost)
			*best = move;
	}
}

unsigned int tone_injection_greedy(struct envelope *e, const struct symbol_parts *parts,
				   float share, uint64_t *random)
{
	bool active[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_BINS] = { 0 };
	size_t streams = parts->points->rows;
	unsigned int rounds = 0;

	for (size_t s = 0; s < streams; s++)
		for (size_t bin = 0; bin < e->bins; bin++)
			active[s][bin] = parts->unit[s][bin] > 0 && random_uniform(random) <= share;

	while (rounds < MAX_ROUNDS * streams) {
		struct move best = { 0 };

		rounds++;
		envelope_of_parts(e, parts);
		best.cost = e->peak;
		for (size_t s = 0; s < streams; s++)
			for (size_t bin = 0; bin < e->bins; bin++)
				if (active[s][bin])
					try_copies(e, parts, s, bin, &best);
		if (best.step == 0)
			break;
		make_move(parts, &best);
		active[best.stream][best.bin] = false;
	}
	return rounds;
}

/* Adds what a @move does to the samples, and measures them anew. */
static void follow_move(struct envelope *e, const struct symbol_parts *parts,
			const struct move *move)
{
	float turns = (float)fft_frequency(move->bin, e->bins) / (float)e->samples;

	e->power = e->peak = 0;
	for (size_t a = 0; a < e->antennas; a++) {
		struct wiglan_matrix row = matrix_element(&e->planes, a, 0);
		cf32 gain = move->step * matrix_get(parts->mapping, a, move->stream, move->bin);
		struct levels levels = peaks.add_tone(&row, gain, turns);

		e->power += levels.energy / (float)(e->samples * e->antennas);
		e->peak = MAX(e->peak, levels.peak);
	}
}

/* Leaves in @e->pull the slope of the envelope's 18-norm. */
static void find_slope(struct envelope *e)
{
	for (size_t a = 0; a < e->antennas; a++)
		envelope_analyse_peaks(e, a);
	envelope_pull(e);
}

/* The move along one axis that goes furthest down that slope. @e->saved has every step. */
static struct move steepest_move(struct envelope *e)
{
	size_t count = matrix_floats(&e->saved);
	size_t at = peaks.least_product(e->saved.values, e->pull.values, count),
	       plane = at / e->bins;
	float step;

	if (at == count)
		return (struct move){ 0 };
	step = e->saved.values[at];
	e->saved.values[at] = -step;
	return (struct move){ plane / 2, at % e->bins, plane % 2 ? step * I : step };
}

static void list_steps(struct wiglan_matrix *steps, const struct symbol_parts *parts)
{
	size_t bins = steps->bins;

	steps->rows = parts->points->rows;
	steps->columns = 1;
	for (size_t plane = 0; plane < 2 * (size_t)steps->rows; plane++)
		for (size_t bin = 0; bin < bins; bin++)
			steps->values[plane * bins + bin] =
				step_across(parts, plane / 2, plane % 2, bin);
}

/* A move may raise the peak, or undo an earlier one. Those after the lowest peak are not made. */
unsigned int tone_injection_fast(struct envelope *e, const struct symbol_parts *parts)
{
	struct move moves[MAX_ROUNDS * WIGLAN_MAX_ANTENNAS];
	unsigned int streams = parts->points->rows, count = 0, kept = 0;
	float lowest;

	envelope_set_mapping(e, parts->mapping);
	envelope_planes_of_parts(e, parts);
	follow_move(e, parts, &(struct move){ 0 });
	list_steps(&e->saved, parts);
	lowest = e->peak;
	while (envelope_papr(e) > (e->antennas > 1 ? FAIR_PAPR : GOOD_PAPR) &&
	       count < MIN(kept + PATIENCE * streams, MAX_ROUNDS * streams)) {
		find_slope(e);
		moves[count] = steepest_move(e);
		follow_move(e, parts, &moves[count++]);
		if (e->peak < lowest) {
			lowest = e->peak;
			kept = count;
		}
	}
	for (unsigned int i = 0; i < kept; i++)
		make_move(parts, &moves[i]);
	return count;
}
