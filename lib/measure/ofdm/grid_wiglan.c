// SPDX-License-Identifier: GPL-2.0
/*
 * The grid of a wiglan burst: its first MIMO training, or else its long training, and its payload.
 * The probe and any later trainings are left out.
 */
#include "dsp/fft.h"
#include "dsp/prbs.h"
#include "measure/ofdm/grid.h"
#include "ofdm/extension.h"
#include "phy/chain/waveform.h"
#include "phy/native/header.h"

/* A walk through the symbols after the header. */
struct walk {
	const struct native_rx *rx;
	size_t end;
	unsigned int polarities;
	float polarity;
};

static struct walk start_walk(const struct native_rx *rx)
{
	bool robust = rx->format.mode.robust;
	size_t symbols = header_symbols(&rx->ofdm.layout, robust);
	struct walk w = { rx, layout_symbol_start(&rx->ofdm.layout, symbols), PRBS_ONES };

	for (size_t i = robust ? EXTENSION_SYMBOLS : 0; i < symbols; i++)
		prbs_bit(&w.polarities);
	return w;
}

static void step(struct walk *w, size_t symbols)
{
	for (size_t i = 0; i < symbols; i++) {
		w->end += format_symbol_samples(&w->rx->format, &w->rx->ofdm.layout);
		w->polarity = (float)prbs_sign(&w->polarities);
	}
}

/* Moves on to the end of the symbol of data with that @number. */
static void step_to_data(struct walk *w, size_t number)
{
	const struct format *f = &w->rx->format;

	if (number && format_trains_at(f, number))
		step(w, (size_t)format_rounds_at(f, number) * f->antennas);
	step(w, 1);
}

static size_t count_data_symbols(const struct native_rx *rx, size_t samples)
{
	size_t count = 0, slack = format_symbol_samples(&rx->format, &rx->ofdm.layout) / 2;
	struct walk w = start_walk(rx);

	step(&w, format_lead_symbols(&rx->format));
	for (step_to_data(&w, 0); w.end < samples + slack; step_to_data(&w, count))
		count++;
	return count - count % field_block_symbols(&rx->ofdm.field);
}

/* The pilots go from all antennas as one, and the first port stands for that. */
static void place_symbol(struct grid *g, const struct walk *w, size_t symbol)
{
	g->symbols[symbol] = (struct grid_symbol){ w->end, g->bins };
	for (size_t i = 0; i < g->pilot_count; i++)
		*grid_sent(g, g->pilots[i], symbol) =
			w->polarity * w->rx->ofdm.field.layout->pilot_values[i];
}

static void set_long_training(struct grid *g, const struct ofdm_layout *layout)
{
	for (size_t symbol = 0; symbol < g->trainings; symbol++) {
		g->symbols[symbol] = (struct grid_symbol){
			layout_symbol_start(layout, 0) - (1 - symbol) * g->bins, g->bins
		};
		for (size_t tone = 0; tone < g->tone_count; tone++)
			*grid_sent(g, tone, symbol) =
				layout->long_training[fft_bin(g->tones[tone].frequency, g->bins)];
	}
}

static void set_mimo_training(struct grid *g, struct walk *w)
{
	for (size_t symbol = 0; symbol < g->trainings; symbol++) {
		step(w, 1);
		for (size_t tone = 0; tone < g->tone_count; tone++)
			for (size_t port = 0; port < g->ports; port++)
				grid_sent(g, tone, symbol)[port] =
					w->polarity *
					matrix_get(&w->rx->training.sequences, port,
						   symbol % g->ports,
						   fft_bin(g->tones[tone].frequency, g->bins));
		place_symbol(g, w, symbol);
	}
	step(w, format_has_probe(&w->rx->format));
}

static void set_mapping(struct grid *g, const struct native_rx *rx)
{
	bool spread = rx->format.training_rounds && !rx->ofdm.field.stbc;

	for (struct grid_tone *t = g->tones; t < g->tones + g->tone_count; t++)
		for (size_t port = 0; port < g->ports; port++)
			for (size_t a = 0; a < g->code.antennas; a++)
				t->mapping[port][a] =
					spread ? matrix_get(
							 rx->own ? &rx->own_mapping : &rx->mapping,
							 port, a, fft_bin(t->frequency, g->bins)) :
						 port == a;
}

bool grid_for_wiglan(struct grid *g, const struct reception *r, struct pool *pool)
{
	const struct native_rx *rx = r->rx->state; /* with which the waveform's state starts */
	const struct format *f = &rx->format;
	size_t count = count_data_symbols(rx, r->burst->samples);
	struct walk w = start_walk(rx);

	*g = (struct grid){ .subchannels = 1,
			    .ports = f->training_rounds ? f->antennas : 1,
			    .trainings = f->training_rounds ? f->training_rounds * f->antennas : 2,
			    .tracks_training = f->training_rounds };
	g->symbol_count = g->trainings + count;
	if (!grid_init(g, &rx->ofdm.field, pool))
		return false;
	set_mapping(g, rx);
	if (f->training_rounds)
		set_mimo_training(g, &w);
	else
		set_long_training(g, &rx->ofdm.layout);
	for (size_t number = 0; number < count; number++) {
		step_to_data(&w, number);
		place_symbol(g, &w, g->trainings + number);
	}
	return true;
}
