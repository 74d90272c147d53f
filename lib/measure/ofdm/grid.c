// SPDX-License-Identifier: GPL-2.0
/* What the grids of all formats share. */
#include "measure/ofdm/grid.h"
#include "dsp/fft.h"

static struct stbc multiplexer(unsigned int streams)
{
	struct stbc code = { streams, streams, 1 };

	for (unsigned int s = 0; s < streams; s++)
		code.entries[s][0] = (struct stbc_entry){ s, 1 };
	return code;
}

static void list_tones(struct grid *g, const struct ofdm_layout *layout)
{
	int tone_of[WIGLAN_MAX_FFT], half = (int)g->bins / 2, count = 0;

	for (int frequency = -half; frequency < half; frequency++) {
		size_t bin = fft_bin(frequency, g->bins);

		tone_of[bin] = layout->is_used[bin] ? count : -1;
		if (layout->is_used[bin])
			g->tones[count++] =
				(struct grid_tone){ frequency, -1, !layout->is_data[bin] };
	}
	for (struct grid_tone *t = g->tones; t < g->tones + count; t++)
		t->mirror = tone_of[fft_bin(-t->frequency, g->bins)];
	for (size_t i = 0; i < g->pilot_count; i++)
		g->pilots[i] = tone_of[layout->pilot_bins[i]];
}

bool grid_init(struct grid *g, const struct ofdm_field *field, struct pool *pool)
{
	g->bins = field->layout->bins;
	g->guard = field->prefix;
	g->streams = field->streams;
	g->bits = field->bits;
	g->unbounded = field->modulo;
	g->code = field->stbc ? *field->stbc : multiplexer(field->streams);
	g->data_count = field->layout->data_count;
	g->pilot_count = field->layout->pilot_count;
	g->tone_count = g->data_count + g->pilot_count;
	g->blocks = (g->symbol_count - g->trainings) / g->code.times;

	g->tones = pool_alloc(pool, g->tone_count, sizeof(*g->tones));
	g->symbols = pool_alloc(pool, g->symbol_count, sizeof(*g->symbols));
	g->sent = pool_alloc(pool, g->tone_count * g->symbol_count * g->ports, sizeof(cf32));
	g->points = pool_alloc(pool, g->tone_count * g->blocks * g->code.points, sizeof(cf32));
	g->known = pool_alloc(pool, g->blocks, sizeof(*g->known));
	if (!pool->failed)
		list_tones(g, field->layout);
	return !pool->failed;
}

void grid_send_points(struct grid *g, size_t tone)
{
	const struct grid_tone *t = &g->tones[tone];

	for (size_t block = 0; block < g->blocks; block++) {
		const cf32 *points = grid_points(g, tone, block);

		for (size_t time = 0; time < g->code.times; time++) {
			cf32 *sent =
				grid_sent(g, tone, g->trainings + block * g->code.times + time);
			cf32 outputs[MOST_PORTS];

			for (size_t a = 0; a < g->code.antennas; a++) {
				struct stbc_entry e = g->code.entries[a][time];

				outputs[a] = (float)e.sign * (e.conjugate ? conjf(points[e.point]) :
									    points[e.point]);
			}
			for (size_t port = 0; port < g->ports; port++) {
				sent[port] = 0;
				for (size_t a = 0; a < g->code.antennas; a++)
					sent[port] += t->mapping[port][a] * outputs[a];
			}
		}
	}
}
