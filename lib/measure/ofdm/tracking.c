// SPDX-License-Identifier: GPL-2.0
/*
 * Each symbol against the model. Its common phase moves with the carrier's offset, and its slope
 * across the tones with the clock's.
 */
#include <string.h>

#include "measure/line_fit.h"
#include "measure/ofdm/analysis.h"

#define FIRST_SPAN 2500 /* samples, over which no clock turns a pilot far */

static void model_at(const struct analysis *a, size_t tone, size_t symbol, cf32 *model)
{
	const struct grid *g = &a->grid;

	memset(model, 0, WIGLAN_MAX_ANTENNAS * sizeof(*model));
	for (size_t port = 0; port < g->ports; port++) {
		cf32 sent = grid_sent(g, tone, symbol)[port] +
			    a->images[port] * mirrored(g, tone, symbol, port);

		for (size_t antenna = 0; antenna < a->antennas; antenna++)
			model[antenna] += a->channel[tone].gain[antenna][port] * sent;
	}
}

/* Sums the symbols from @first to @end, less the slope across the tones that @drift foretells. */
static void sum_symbols(struct analysis *a, size_t first, size_t end, bool pilots_only,
			const struct line_fit *drift)
{
	const struct grid *g = &a->grid;

	memset(a->sums, 0, g->symbol_count * sizeof(*a->sums));
	for (size_t i = 0; i < (pilots_only ? g->pilot_count : g->tone_count); i++) {
		size_t tone = pilots_only ? g->pilots[i] : i;
		float frequency = (float)g->tones[tone].frequency;

		for (size_t symbol = first; symbol < end; symbol++) {
			struct symbol_sums *sums = &a->sums[symbol];
			cf32 model[WIGLAN_MAX_ANTENNAS], match = 0;
			float power = 0;

			model_at(a, tone, symbol, model);
			for (size_t antenna = 0; antenna < a->antennas; antenna++) {
				match += received_at(a, tone, symbol)[antenna] *
					 conjf(model[antenna]);
				power += norm(model[antenna]);
			}
			if (drift)
				match *= phasor(-frequency * line_at(drift, grid_time(g, symbol)));
			sums->match += match;
			sums->moment += match * frequency;
			sums->power += power;
			sums->first += power * frequency;
			sums->second += power * frequency * frequency;
		}
	}
}

void analysis_track_phase(struct analysis *a, size_t first, size_t end, bool pilots_only)
{
	sum_symbols(a, first, end, pilots_only, NULL);
	for (size_t symbol = first; symbol < end; symbol++) {
		float phase = cargf(a->sums[symbol].match);

		a->phases[symbol] += phase;
		a->sums[symbol].turn = phasor(-phase);
		for (size_t antenna = 0; antenna < a->antennas; antenna++)
			a->carrier[symbol * a->antennas + antenna] *= a->sums[symbol].turn;
	}
	for (size_t tone = 0; tone < a->grid.tone_count; tone++)
		for (size_t symbol = first; symbol < end; symbol++)
			for (size_t antenna = 0; antenna < a->antennas; antenna++)
				received_at(a, tone, symbol)[antenna] *= a->sums[symbol].turn;
}

/* The slopes of the symbols up to @end, in radians a tone, from what was known of them @before. */
static struct line_fit fit_drift(struct analysis *a, size_t end, bool pilots_only,
				 const struct line_fit *before)
{
	struct line_fit drift = { 0 };

	sum_symbols(a, 0, end, pilots_only, before);
	for (size_t symbol = 0; symbol < end; symbol++) {
		const struct symbol_sums *s = &a->sums[symbol];
		double time = grid_time(&a->grid, symbol), weight, slope;

		if (!(s->power > 0))
			continue;
		weight = s->second - s->first * s->first / s->power;
		slope = cimagf(s->moment * phasor(-cargf(s->match))) / weight;
		line_add(&drift, time, slope + (before ? line_at(before, time) : 0), weight);
	}
	return drift;
}

/* Each phase is taken on the turn that is nearest to those just before it. */
static double fit_carrier(const struct analysis *a)
{
	struct line_fit phases = { 0 };
	double recent = 0;

	for (size_t symbol = 0; symbol < a->grid.symbol_count; symbol++) {
		const struct symbol_sums *s = &a->sums[symbol];
		double step = wrap_angle(a->phases[symbol] + cargf(s->match) - recent);

		line_add(&phases, grid_time(&a->grid, symbol), recent + step, s->power);
		recent += step / 2;
	}
	return line_slope(&phases);
}

/* The pilots find the clock from nothing, over ever more of the burst. All tones then refine it. */
double analysis_fit_offsets(struct analysis *a, bool pilots_only)
{
	const struct grid *g = &a->grid;
	size_t span = MAX(FIRST_SPAN / (g->bins + g->guard), 2);
	struct line_fit drift = { 0 };
	double scale = g->bins / TAU;

	for (; pilots_only && span < 4 * g->symbol_count; span *= 2)
		drift = fit_drift(a, MIN(g->trainings + span, g->symbol_count), true, &drift);
	drift = fit_drift(a, g->symbol_count, pilots_only, pilots_only ? &drift : NULL);
	a->clock += line_slope(&drift) * scale;
	a->cfo += fit_carrier(a);
	return scale * scale / (2 * line_spread(&drift));
}

/* The fit of each tone's channel has taken up the noise of as many symbols as there are ports. */
double analysis_noise(const struct analysis *a)
{
	const struct grid *g = &a->grid;
	double sum = 0;

	for (size_t tone = 0; tone < g->tone_count; tone++) {
		for (size_t symbol = 0; !g->tones[tone].is_pilot && symbol < g->symbol_count;
		     symbol++) {
			cf32 model[WIGLAN_MAX_ANTENNAS];

			model_at(a, tone, symbol, model);
			for (size_t antenna = 0; antenna < a->antennas; antenna++)
				sum += norm(received_at(a, tone, symbol)[antenna] - model[antenna]);
		}
	}
	return sum / (double)(g->data_count * a->antennas * (g->symbol_count - g->ports));
}
