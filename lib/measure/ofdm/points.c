// SPDX-License-Identifier: GPL-2.0
/* From tones to points, and the ideal points that they stand for. */
#include <stdlib.h>
#include <string.h>

#include "dsp/least_squares.h"
#include "measure/ofdm/analysis.h"

#define MOST_AXES   (2 * STBC_MAX_SIZE)
#define MOST_INPUTS (2 * STBC_MAX_SIZE * WIGLAN_MAX_ANTENNAS)
#define RIDGE	    1e-9

#define STANDS_OUT     2 /* standard errors */
#define MISMATCH       4 /* times the error of the nearest points, and of the usual block */
#define FEWEST_TYPICAL 5 /* blocks, of which the median is usual */

/*
 * A space-time code takes conjugates, so I and Q of each point are unknowns of their own. Each is
 * the real part of a weighted sum of the block's inputs, which go by time and then by antenna.
 */
static bool find_weights(const struct analysis *a, size_t tone, double complex *weights)
{
	const struct grid *g = &a->grid;
	size_t axes = 2 * (size_t)g->code.points, inputs = (size_t)g->code.times * a->antennas;
	double complex normal[MOST_AXES * MOST_AXES] = { 0 };

	memset(weights, 0, inputs * axes * sizeof(*weights));
	for (size_t input = 0; input < inputs; input++) {
		double complex *row = weights + input * axes;

		for (size_t output = 0; output < g->code.antennas; output++) {
			struct stbc_entry e = g->code.entries[output][input / a->antennas];
			double complex gain = 0;

			for (size_t port = 0; port < g->ports; port++)
				gain += a->channel[tone].gain[input % a->antennas][port] *
					g->tones[tone].mapping[port][output];
			row[2L * e.point] += conj(e.sign * gain);
			row[2L * e.point + 1] += conj(e.sign * gain * (e.conjugate ? -I : I));
		}
		for (size_t i = 0; i < axes * axes; i++)
			normal[i] += creal(row[i / axes] * conj(row[i % axes]));
	}
	for (size_t i = 0; i < axes; i++)
		normal[i * axes + i] *= 1 + RIDGE;
	return !least_squares_solve(normal, axes, weights, inputs, NULL);
}

static cf32 image_at(const struct analysis *a, size_t tone, size_t symbol, size_t antenna)
{
	cf32 sum = 0;

	for (size_t port = 0; port < a->grid.ports; port++)
		sum += a->channel[tone].gain[antenna][port] * a->images[port] *
		       mirrored(&a->grid, tone, symbol, port);
	return sum;
}

static void equalise_tone(struct analysis *a, size_t tone, bool cancel_images)
{
	const struct grid *g = &a->grid;
	size_t axes = 2 * (size_t)g->code.points;
	double complex weights[MOST_INPUTS * MOST_AXES];
	float *out = (float *)equalised_at(a, tone, 0);

	memset(out, 0, g->blocks * axes * sizeof(*out));
	if (!find_weights(a, tone, weights))
		return;
	for (size_t block = 0, symbol = g->trainings; block < g->blocks; block++, out += axes) {
		const double complex *row = weights;

		for (size_t time = 0; time < g->code.times; time++, symbol++) {
			for (size_t antenna = 0; antenna < a->antennas; antenna++, row += axes) {
				cf32 y = received_at(a, tone, symbol)[antenna];

				if (cancel_images)
					y -= image_at(a, tone, symbol, antenna);
				for (size_t axis = 0; axis < axes; axis++)
					out[axis] += (float)creal(row[axis] * y);
			}
		}
	}
}

void analysis_equalise(struct analysis *a, bool cancel_images)
{
	for (size_t tone = 0; tone < a->grid.tone_count; tone++)
		if (!a->grid.tones[tone].is_pilot)
			equalise_tone(a, tone, cancel_images);
}

/* Each axis has so many levels on each side, at the odd multiples of the unit. */
struct slicer {
	float half[2], unit;
};

static struct slicer slicer_for(const struct grid *g)
{
	struct slicer s = { 0 };
	float power = 0;

	for (unsigned int axis = 0; axis < 2; axis++) {
		int levels = 1 << axis_bits(g->bits, axis);

		power += (float)(levels * levels - 1) / 3;
		s.half[axis] = (float)((levels >> 1) * (g->unbounded ? 16 : 1));
	}
	s.unit = 1 / sqrtf(power);
	return s;
}

static cf32 nearest_point(const struct slicer *s, cf32 point)
{
	return s->unit * CMPLXF(nearest_level(crealf(point) / (2 * s->unit), s->half[0]),
				nearest_level(cimagf(point) / (2 * s->unit), s->half[1]));
}

double analysis_blind_error(const struct analysis *a)
{
	return pow(slicer_for(&a->grid).unit, 2) * 2 / 3;
}

/* Points that are unrelated have products with a mean of 0. An image makes that twice itself. */
bool analysis_guess_images(struct analysis *a)
{
	struct grid *g = &a->grid;
	double count = (double)(g->data_count * (g->symbol_count - g->trainings));
	bool any = false;

	memcpy(g->points, a->equalised, g->tone_count * g->blocks * g->code.points * sizeof(cf32));
	for (size_t tone = 0; tone < g->tone_count; tone++)
		if (!g->tones[tone].is_pilot)
			grid_send_points(g, tone);
	for (size_t port = 0; port < g->ports; port++) {
		double complex products = 0;
		double power = 0;

		for (size_t tone = 0; tone < g->tone_count; tone++) {
			for (size_t s = g->trainings;
			     !g->tones[tone].is_pilot && s < g->symbol_count; s++) {
				products += grid_sent(g, tone, s)[port] *
					    conjf(mirrored(g, tone, s, port));
				power += norm(grid_sent(g, tone, s)[port]);
			}
		}
		if (cabs(products) > STANDS_OUT * power * sqrt(2 / count)) {
			a->images[port] = (cf32)(products / (2 * power));
			any = true;
		}
	}
	return any;
}

static int by_size(const void *a, const void *b)
{
	return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

void analysis_check_known(struct analysis *a, bool intact)
{
	struct grid *g = &a->grid;
	struct slicer slicer = slicer_for(g);
	float *sorted = a->errors + g->blocks, usual = 0;
	size_t misfits = 0;

	memset(a->errors, 0, g->blocks * sizeof(*a->errors));
	memset(a->nearest_errors, 0, g->blocks * sizeof(*a->nearest_errors));
	for (size_t tone = 0; tone < g->tone_count; tone++) {
		const cf32 *seen = equalised_at(a, tone, 0), *sent = grid_points(g, tone, 0);

		for (size_t i = 0; !g->tones[tone].is_pilot && i < g->blocks * g->code.points;
		     i++) {
			a->errors[i / g->code.points] += norm(seen[i] - sent[i]);
			a->nearest_errors[i / g->code.points] +=
				norm(seen[i] - nearest_point(&slicer, seen[i]));
		}
	}
	memcpy(sorted, a->errors, g->blocks * sizeof(*sorted));
	qsort(sorted, g->blocks, sizeof(*sorted), by_size);
	/* Points that have nothing to do with those received have an error of 2. */
	if (intact && g->blocks >= FEWEST_TYPICAL &&
	    sorted[g->blocks / 2] < (float)(g->data_count * g->code.points))
		usual = sorted[g->blocks / 2];
	for (size_t block = 0; block < g->blocks; block++) {
		bool fits = a->errors[block] <= MISMATCH * fmaxf(a->nearest_errors[block], usual);

		misfits += g->known[block] && !fits;
		g->known[block] &= fits;
	}
	if (!intact && misfits > g->blocks / 10)
		memset(g->known, false, g->blocks);
}

size_t analysis_decide(struct analysis *a)
{
	struct grid *g = &a->grid;
	struct slicer slicer = slicer_for(g);
	size_t changed = 0;

	for (size_t tone = 0; tone < g->tone_count; tone++) {
		if (g->tones[tone].is_pilot)
			continue;
		for (size_t block = 0; block < g->blocks; block++) {
			cf32 *points = grid_points(g, tone, block);

			for (size_t i = 0; !g->known[block] && i < g->code.points; i++) {
				cf32 point =
					nearest_point(&slicer, equalised_at(a, tone, block)[i]);

				changed += point != points[i];
				points[i] = point;
			}
		}
		grid_send_points(g, tone);
	}
	return changed;
}
