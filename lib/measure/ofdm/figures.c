// SPDX-License-Identifier: GPL-2.0
/* EVM, carrier leakage and spectral flatness. */
#include "measure/ofdm/figures.h"
#include "measure/limits.h"

static float error_at(const struct analysis *a, size_t tone, size_t point)
{
	return norm(equalised_at(a, tone, 0)[point] - grid_points(&a->grid, tone, 0)[point]);
}

static size_t points_on_a_tone(const struct grid *g)
{
	return g->blocks * g->code.points;
}

double figures_evm_db(const struct analysis *a)
{
	const struct grid *g = &a->grid;
	double sum = 0;

	for (size_t tone = 0; tone < g->tone_count; tone++)
		for (size_t i = 0; !g->tones[tone].is_pilot && i < points_on_a_tone(g); i++)
			sum += error_at(a, tone, i);
	return power_to_db(sum / (double)(g->data_count * points_on_a_tone(g)));
}

/* A long burst is shown by blocks from all along it. */
static void keep_points(struct measurement *m, const struct analysis *a)
{
	const struct grid *g = &a->grid;
	size_t stride = g->data_count * points_on_a_tone(g) / MOST_SHOWN_POINTS + 1;
	size_t room = DIV_ROUND_UP(g->blocks, stride) * g->data_count * g->code.points;

	for (size_t stream = 0; stream < g->streams; stream++)
		trace_init(&m->points[stream], &m->pool, room);
	if (!trace_init(&m->ideal, &m->pool, room))
		return;
	for (size_t tone = 0; tone < g->tone_count; tone++) {
		for (size_t block = 0; !g->tones[tone].is_pilot && block < g->blocks;
		     block += stride) {
			const cf32 *seen = equalised_at(a, tone, block);
			const cf32 *ideal = grid_points(g, tone, block);

			for (size_t stream = 0; stream < g->streams; stream++)
				for (size_t i = stream; i < g->code.points; i += g->streams)
					trace_add(&m->points[stream], crealf(seen[i]),
						  cimagf(seen[i]));
			for (size_t i = 0; i < g->code.points; i++)
				trace_add(&m->ideal, crealf(ideal[i]), cimagf(ideal[i]));
		}
	}
}

void figures_set_evm(struct measurement *m, const struct analysis *a)
{
	const struct grid *g = &a->grid;
	double *by_block = pool_alloc(&m->pool, g->blocks, sizeof(*by_block));
	double by_stream[MOST_PORTS] = { 0 }, count = (double)points_on_a_tone(g);
	float peak = 0;

	trace_init(&m->by_subcarrier, &m->pool, g->data_count);
	if (!trace_init(&m->by_symbol, &m->pool, g->blocks * g->code.times))
		return;
	for (size_t tone = 0; tone < g->tone_count; tone++) {
		double sum = 0;

		if (g->tones[tone].is_pilot)
			continue;
		for (size_t i = 0; i < points_on_a_tone(g); i++) {
			float error = error_at(a, tone, i);

			sum += error;
			by_block[i / g->code.points] += error;
			by_stream[i % g->streams] += error;
			peak = fmaxf(peak, error);
		}
		trace_add(&m->by_subcarrier, g->tones[tone].frequency, power_to_db(sum / count));
	}
	for (size_t symbol = 0; symbol < g->blocks * g->code.times; symbol++)
		trace_add(&m->by_symbol, (double)symbol,
			  power_to_db(by_block[symbol / g->code.times] /
				      (double)(g->data_count * g->code.points)));
	for (size_t stream = 0; stream < g->streams; stream++)
		m->stream_evm_db[stream] =
			power_to_db(by_stream[stream] * g->streams / count / (double)g->data_count);
	m->evm_db = figures_evm_db(a);
	m->evm_peak_db = power_to_db(peak);
	keep_points(m, a);
}

/* Leakage keeps the phase of the carrier, so its mean over the symbols leaves little noise. */
void figures_set_leakage(struct measurement *m, const struct analysis *a)
{
	const struct grid *g = &a->grid;
	double count = (double)(g->symbol_count - g->trainings), strongest = 0;
	double leakage[WIGLAN_MAX_ANTENNAS], power[WIGLAN_MAX_ANTENNAS];

	for (size_t antenna = 0; antenna < a->antennas; antenna++) {
		double complex mean = 0;

		for (size_t symbol = g->trainings; symbol < g->symbol_count; symbol++)
			mean += a->carrier[symbol * a->antennas + antenna] / count;
		power[antenna] = leakage[antenna] = norm((cf32)mean);
		for (size_t tone = 0; tone < g->tone_count; tone++)
			for (size_t symbol = g->trainings; symbol < g->symbol_count; symbol++)
				power[antenna] +=
					norm(received_at(a, tone, symbol)[antenna]) / count;
		strongest = fmax(strongest, power[antenna]);
	}
	for (size_t antenna = 0; antenna < a->antennas; antenna++)
		if (power[antenna] > IDLE_ANTENNA * strongest)
			m->leakage_db =
				fmax(m->leakage_db, power_to_db(leakage[antenna] / power[antenna]));
}

static double tone_power(const struct analysis *a, size_t tone, size_t port)
{
	double sum = 0;

	for (size_t antenna = 0; antenna < a->antennas; antenna++)
		sum += norm(a->channel[tone].gain[antenna][port]);
	return sum;
}

/* Returns the port's margin. */
static double trace_flatness(struct trace *t, const struct measurement *m, const struct analysis *a,
			     size_t port)
{
	const struct grid *g = &a->grid;
	double sum = 0, count = 0, margin_db = INFINITY;

	for (size_t tone = 0; tone < g->tone_count; tone++) {
		if (!g->tones[tone].is_pilot && limit_is_inner_tone(m, g->tones[tone].frequency)) {
			sum += tone_power(a, tone, port);
			count++;
		}
	}
	t->count = 0;
	for (size_t tone = 0; tone < g->tone_count; tone++) {
		double db = power_to_db(tone_power(a, tone, port) * count / sum);
		int frequency = g->tones[tone].frequency;

		if (g->tones[tone].is_pilot)
			continue;
		trace_add(t, frequency, db);
		margin_db = fmin(margin_db, fmin(FLATNESS_ABOVE_DB - db,
						 db - limit_flatness_below_db(m, frequency)));
	}
	return margin_db;
}

void figures_set_flatness(struct measurement *m, const struct analysis *a)
{
	size_t worst = 0;

	if (!trace_init(&m->flatness, &m->pool, a->grid.data_count))
		return;
	m->bins = a->grid.bins;
	for (size_t port = 0; port < a->grid.ports; port++) {
		double margin_db = trace_flatness(&m->flatness, m, a, port);

		worst = margin_db < m->flatness_margin_db ? port : worst;
		m->flatness_margin_db = fmin(m->flatness_margin_db, margin_db);
		for (size_t i = 0; i < m->flatness.count; i++)
			m->flatness_db = fmax(m->flatness_db, fabs(m->flatness.y[i]));
	}
	trace_flatness(&m->flatness, m, a, worst);
}
