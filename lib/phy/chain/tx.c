// SPDX-License-Identifier: GPL-2.0
/* From the bits of a field to its samples. */
#include <string.h>

#include "base/util.h"
#include "dsp/prbs.h"
#include "fec/code.h"
#include "fec/kernels.h"
#include "fec/scrambler.h"
#include "mimo/spread.h"
#include "phy/chain/tx.h"

void ofdm_tx_init(struct ofdm_tx *o, struct pool *pool, const struct ofdm_layout *layout,
		  unsigned int antennas)
{
	unsigned int most_bins = layout_most_bins(layout->bins);

	o->layout = *layout;
	o->antennas = antennas;
	matrix_init(&o->preamble_mapping, pool, layout->bins);
	matrix_init(&o->points, pool, most_bins);
	matrix_init(&o->block, pool, most_bins);
	matrix_init(&o->symbol, pool, most_bins);
	tiled_init(&o->mapping, pool, most_bins);
	modulator_init(&o->modulator, pool, most_bins);
	if (!pool->failed)
		mimo_spread(&o->preamble_mapping, antennas, 1);
}

static void take_up(struct ofdm_tx *o, struct ofdm_field field, const struct tx_options *options)
{
	o->field = field;
	o->options = options ? *options : (struct tx_options){ 0 };
	if (!o->options.mapping)
		o->options.mapping = &o->preamble_mapping;
	if (!o->options.pilot_mapping)
		o->options.pilot_mapping = &o->preamble_mapping;
	o->field_symbols = 0;
	o->points.bins = o->block.bins = o->symbol.bins = field.layout->bins;
	o->modulator.layout = field.layout;
}

void ofdm_tx_training(struct ofdm_tx *o, const cf32 *bins, size_t guard, size_t samples)
{
	matrix_clear(&o->points, 1, 1);
	matrix_put(&o->points, 0, 0, bins);
	dsp.matrix_multiply(&o->symbol, o->options.pilot_mapping, &o->points);
	modulator_field(&o->modulator, &o->symbol, guard, samples);
}

void ofdm_tx_begin_bare(struct ofdm_tx *o, const struct wiglan_samples *out)
{
	o->polarity_state = PRBS_ONES;
	take_up(o, plain_field(&o->layout, 1, NULL), NULL);
	modulator_start(&o->modulator, out);
}

void ofdm_tx_begin(struct ofdm_tx *o, const struct wiglan_samples *out)
{
	const struct ofdm_layout *layout = &o->layout;

	ofdm_tx_begin_bare(o, out);
	if (!layout_has_preamble(layout))
		return;
	ofdm_tx_training(o, layout->short_training, 0, layout_short_samples(layout));
	ofdm_tx_training(o, layout->long_training, layout->long_guard, layout_long_samples(layout));
}

float ofdm_tx_polarity(const struct ofdm_tx *o)
{
	return (float)prbs_sign(&(unsigned int){ o->polarity_state });
}

/* By default they go out like the preamble, so that one channel estimate serves throughout. */
void ofdm_tx_pilots(const struct ofdm_tx *o, struct wiglan_matrix *column)
{
	const struct ofdm_layout *layout = o->field.layout;
	const float *mapping = o->options.pilot_mapping->values;
	float polarity = ofdm_tx_polarity(o), *out = column->values;
	size_t bins = column->bins, planes = 2 * (size_t)column->rows;

	for (size_t p = 0; p < layout->pilot_count; p++) {
		size_t bin = layout->pilot_bins[p];
		float value = layout->pilot_values[p] * polarity;

		for (size_t plane = 0; plane < planes; plane++)
			out[plane * bins + bin] = mapping[plane * bins + bin] * value;
	}
}

void ofdm_tx_symbol(struct ofdm_tx *o)
{
	float polarity;

	ofdm_tx_pilots(o, &o->symbol);
	polarity = (float)prbs_sign(&o->polarity_state);
	if (o->options.finish_symbol)
		o->options.finish_symbol(o->options.context, polarity);
	modulator_field(&o->modulator, &o->symbol, o->field.prefix,
			o->field.prefix + o->field.layout->bins);
}

void ofdm_tx_start_field(struct ofdm_tx *o, struct ofdm_field field,
			 const struct tx_options *options)
{
	size_t bins = field.layout->bins;

	take_up(o, field, options);
	tiled_set(&o->mapping, o->options.mapping);
	field_arrange(&field, &o->loading);
	for (size_t stream = 0; stream < field.streams; stream++)
		constellation_set(&o->constellations[stream], o->loading.bits + stream * bins,
				  bins);
	memset(o->planes, 0, field.streams * bins * WIGLAN_MAX_BITS);
}

/* Maps one symbol's bits, and writes the streams through the mapping to @out. */
static void map_symbol(struct ofdm_tx *o, const int8_t *coded, struct wiglan_matrix *out)
{
	size_t bins = o->points.bins;
	const int8_t *planes = o->planes;

	loading_scatter(&o->loading, o->planes, coded);

	o->points.rows = o->loading.streams;
	o->points.columns = 1;
	for (size_t stream = 0; stream < o->points.rows; stream++) {
		const struct constellation *c = &o->constellations[stream];

		for (size_t axis = 0; axis < 2; axis++, planes += AXIS_PLANES * bins)
			qam.map(wiglan_real(&o->points, stream, 0) + axis * bins, planes,
				c->planes[axis], c->sixteenth[axis], bins);
	}
	if (o->options.shape_points)
		o->options.shape_points(o->options.context);
	dsp.matrix_apply(out, &o->mapping, &o->points);
}

static void send_stbc_block(struct ofdm_tx *o, const int8_t *coded)
{
	const struct stbc *stbc = o->field.stbc;

	o->block.columns = 1;
	for (size_t i = 0; i < stbc->points; i += o->field.streams) {
		struct wiglan_matrix points = matrix_element(&o->block, i, 0);

		map_symbol(o, coded, &points);
		coded += o->loading.symbol_bits;
	}
	for (size_t time = 0; time < stbc->times; time++) {
		stbc_encode(stbc, time, &o->block, &o->symbol);
		ofdm_tx_symbol(o);
	}
}

static void send_interleaved(struct ofdm_tx *o, const int8_t *coded)
{
	if (!time_interleaver_put(o->across_symbols, coded))
		return;
	for (size_t i = 0; i < o->across_symbols->symbols; i++) {
		map_symbol(o, time_interleaver_row(o->across_symbols, i), &o->symbol);
		ofdm_tx_symbol(o);
	}
}

static size_t block_bits(const struct ofdm_tx *o)
{
	return o->loading.symbol_bits *
	       (o->field.stbc ? o->field.stbc->points / o->field.streams : 1);
}

static void send_full_symbols(struct ofdm_tx *o)
{
	const int8_t *next = o->coded;

	for (size_t bits = block_bits(o); o->coded_count >= bits; next += bits) {
		if (o->options.before_block)
			o->options.before_block(o->options.context);
		if (o->field.stbc) {
			send_stbc_block(o, next);
		} else if (o->across_symbols) {
			send_interleaved(o, next);
		} else {
			map_symbol(o, next, &o->symbol);
			ofdm_tx_symbol(o);
		}
		o->field_symbols += field_block_symbols(&o->field);
		o->coded_count -= bits;
	}
	if (next != o->coded)
		memmove(o->coded, next, o->coded_count);
}

/* Constant padding would add up to one tall peak. */
static void pad(struct ofdm_tx *o)
{
	size_t missing = roundup(o->coded_count, block_bits(o)) - o->coded_count;
	uint8_t padding[MAX_ORDERED_BITS / 8];

	memset(padding, 0, DIV_ROUND_UP(missing, 8));
	scramble(padding, DIV_ROUND_UP(missing, 8), PRBS_ONES);
	fec.spread(o->coded + o->coded_count, padding, DIV_ROUND_UP(missing, 8));
	o->coded_count += missing;
	send_full_symbols(o);
}

void ofdm_tx_payload(struct ofdm_tx *o, enum wiglan_code code, const uint8_t *data, size_t bytes)
{
	size_t step = o->field.repeats ? code_block_bytes(code) : code_encoded_at_once(code);

	for (size_t at = 0; at < bytes; at += step) {
		for (size_t copy = 0; copy <= o->field.repeats; copy++) {
			o->coded_count += code_encode(code, data + at, MIN(bytes - at, step),
						      o->coded + o->coded_count);
			send_full_symbols(o);
		}
	}
	pad(o);
}

void ofdm_tx_block(struct ofdm_tx *o, enum wiglan_code code, const uint8_t *data, size_t bits,
		   size_t tail_bits)
{
	o->coded_count += conv_encode(code, data, bits, tail_bits, o->coded + o->coded_count);
	send_full_symbols(o);
}

void ofdm_tx_coded(struct ofdm_tx *o, const int8_t *coded, size_t count)
{
	memcpy(o->coded + o->coded_count, coded, count);
	o->coded_count += count;
	send_full_symbols(o);
}
