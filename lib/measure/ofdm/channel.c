// SPDX-License-Identifier: GPL-2.0
/* The channel of each tone, with no smoothing, and the I/Q image of each port. */
#include <string.h>

#include "dsp/least_squares.h"
#include "measure/ofdm/analysis.h"

/* Lets the ports of a pilot, which all send the same, share its channel evenly. */
#define RIDGE 1e-7

#define MOST_VARIANCE 1.1 /* of a fitted gain, over the noise; no training leaves more */

/*
 * Sums over the symbols of one tone. V has what each port sends, with its image, and then what an
 * image of 1 would add to each.
 */
struct moments {
	double complex gram[2 * MOST_PORTS][2 * MOST_PORTS];	   /* conj(V[i]) V[j] */
	double complex match[WIGLAN_MAX_ANTENNAS][2 * MOST_PORTS]; /* Y conj(V[i]) */
};

/* Of the first @size elements of V. */
static void sum_moments(struct moments *m, const struct analysis *a, size_t tone, size_t symbols,
			size_t size)
{
	const struct grid *g = &a->grid;

	memset(m, 0, sizeof(*m));
	for (size_t symbol = 0; symbol < symbols; symbol++) {
		const cf32 *sent = grid_sent(g, tone, symbol), *y = received_at(a, tone, symbol);
		double complex v[2 * MOST_PORTS];

		for (size_t port = 0; port < g->ports; port++) {
			v[g->ports + port] = mirrored(g, tone, symbol, port);
			v[port] = sent[port] + a->images[port] * v[g->ports + port];
		}
		for (size_t i = 0; i < size; i++) {
			for (size_t j = 0; j <= i; j++)
				m->gram[i][j] += conj(v[i]) * v[j];
			for (size_t antenna = 0; antenna < a->antennas; antenna++)
				m->match[antenna][i] += y[antenna] * conj(v[i]);
		}
	}
	for (size_t i = 0; i < size; i++)
		for (size_t j = 0; j < i; j++)
			m->gram[j][i] = conj(m->gram[i][j]);
}

/* Multiplies each of the @vectors by the inverse of the ports' own part of the Gram matrix. */
static bool solve_ports(const struct moments *m, size_t ports, double complex *vectors,
			size_t count)
{
	double complex normal[MOST_PORTS * MOST_PORTS];

	for (size_t i = 0; i < ports; i++)
		for (size_t j = 0; j < ports; j++)
			normal[i * ports + j] = m->gram[i][j] + (i == j) * RIDGE * m->gram[0][0];
	return !least_squares_solve(normal, ports, vectors, count, NULL);
}

/* Returns false if the tone has no training, and too few points to make up for that. */
static bool fit_tone(struct analysis *a, size_t tone, const struct moments *m)
{
	double complex gains[(WIGLAN_MAX_ANTENNAS + MOST_PORTS) * MOST_PORTS] = { 0 };
	size_t ports = a->grid.ports;
	double complex *inverse = gains + a->antennas * ports;

	for (size_t antenna = 0; antenna < a->antennas; antenna++)
		memcpy(gains + antenna * ports, m->match[antenna], ports * sizeof(*gains));
	for (size_t port = 0; port < ports; port++)
		inverse[port * ports + port] = 1;
	if (!solve_ports(m, ports, gains, a->antennas + ports))
		return false;
	for (size_t port = 0; !a->grid.tones[tone].is_pilot && port < ports; port++)
		if (creal(inverse[port * ports + port]) > MOST_VARIANCE)
			return false;
	for (size_t antenna = 0; antenna < a->antennas; antenna++)
		for (size_t port = 0; port < ports; port++)
			a->channel[tone].gain[antenna][port] = (cf32)gains[antenna * ports + port];
	return true;
}

/*
 * A short HE-LTF leaves tones out. Each is put on the line through two of the @count @known ones,
 * once the delay has been taken out, which a cyclic shift makes large.
 */
static void interpolate(struct analysis *a, const uint16_t *known, size_t count,
			const bool *missing, size_t antenna, size_t port)
{
	const struct grid_tone *tones = a->grid.tones;
	int step = (int)(a->grid.bins / a->grid.symbols->bins);
	cf32 turn = 0;
	float slope;

	for (size_t i = 1; i < count; i++)
		if (tones[known[i]].frequency - tones[known[i - 1]].frequency == step)
			turn += a->channel[known[i]].gain[antenna][port] *
				conjf(a->channel[known[i - 1]].gain[antenna][port]);
	slope = cargf(turn) / (float)step;
	for (size_t tone = 0, i = 1; tone < a->grid.tone_count; tone++) {
		float below, above;

		while (i + 1 < count && known[i] < tone)
			i++;
		if (!missing[tone])
			continue;
		below = (float)(tones[tone].frequency - tones[known[i - 1]].frequency);
		above = (float)(tones[known[i]].frequency - tones[tone].frequency);
		a->channel[tone].gain[antenna][port] =
			(a->channel[known[i - 1]].gain[antenna][port] * phasor(slope * below) *
				 above +
			 a->channel[known[i]].gain[antenna][port] * phasor(-slope * above) *
				 below) /
			(below + above);
	}
}

void analysis_fit_channel(struct analysis *a, size_t symbols)
{
	const struct grid *g = &a->grid;
	uint16_t known[WIGLAN_MAX_FFT];
	bool missing[WIGLAN_MAX_FFT], any = false;
	size_t count = 0;

	for (size_t tone = 0; tone < g->tone_count; tone++) {
		struct moments m;

		sum_moments(&m, a, tone, symbols, g->ports);
		missing[tone] = !fit_tone(a, tone, &m);
		any |= missing[tone];
		if (!missing[tone] && !(g->tones[tone].is_pilot && g->ports > 1))
			known[count++] = tone;
	}
	for (size_t i = 0; any && count > 1 && i < (size_t)a->antennas * g->ports; i++)
		interpolate(a, known, count, missing, i / g->ports, i % g->ports);
}

/*
 * One tone's part in a step of Gauss and Newton. Its channel is fitted too, so only that part of
 * the mirror counts which the tone's own points do not explain.
 */
static void add_to_step(const struct analysis *a, size_t tone, const struct moments *m,
			double complex *normal, double complex *gradient)
{
	const struct tone_channel *h = &a->channel[tone];
	double complex explained[MOST_PORTS * MOST_PORTS];
	size_t ports = a->grid.ports;

	for (size_t q = 0; q < ports; q++)
		for (size_t i = 0; i < ports; i++)
			explained[q * ports + i] = m->gram[i][ports + q];
	solve_ports(m, ports, explained, ports);
	for (size_t p = 0; p < ports; p++) {
		const double complex *mirror = m->gram[ports + p];

		for (size_t q = 0; q < ports; q++) {
			double complex rest = mirror[ports + q];

			for (size_t i = 0; i < ports; i++)
				rest -= mirror[i] * explained[q * ports + i];
			for (size_t antenna = 0; antenna < a->antennas; antenna++) {
				double complex back = conjf(h->gain[antenna][p]);

				normal[p * ports + q] += back * h->gain[antenna][q] * rest;
				gradient[p] += back * ((p == q) * m->match[antenna][ports + p] -
						       mirror[q] * h->gain[antenna][q]);
			}
		}
	}
}

double analysis_fit_images(struct analysis *a)
{
	/* The step, and then the columns of the inverse. */
	double complex vectors[(1 + MOST_PORTS) * MOST_PORTS] = { 0 };
	double complex normal[MOST_PORTS * MOST_PORTS] = { 0 };
	const struct grid *g = &a->grid;
	size_t ports = g->ports;
	double variance = 0;

	for (size_t tone = 0; tone < g->tone_count; tone++) {
		struct moments m;

		if (g->tones[tone].is_pilot)
			continue;
		sum_moments(&m, a, tone, g->symbol_count, 2 * ports);
		if (fit_tone(a, tone, &m))
			add_to_step(a, tone, &m, normal, vectors);
	}
	for (size_t port = 0; port < ports; port++)
		vectors[(1 + port) * ports + port] = 1;
	if (least_squares_solve(normal, ports, vectors, 1 + ports, NULL))
		return INFINITY;
	for (size_t port = 0; port < ports; port++)
		if (cabs(a->images[port] + vectors[port]) > 0.5)
			return INFINITY;
	for (size_t port = 0; port < ports; port++) {
		a->images[port] += (cf32)vectors[port];
		variance = fmax(variance, creal(vectors[(1 + port) * ports + port]));
	}
	return variance;
}
