// SPDX-License-Identifier: GPL-2.0
/* Sending an MU-MIMO burst: a node's part of one, or the server's whole. */
#include <string.h>

#include "base/util.h"
#include "dsp/prbs.h"
#include "fec/code.h"
#include "fec/scrambler.h"
#include "mimo/spread.h"
#include "papr/tone_injection.h"
#include "phy/chain/tx.h"
#include "phy/chain/waveform.h"
#include "phy/native/aggregate.h"
#include "phy/native/format.h"
#include "phy/native/mumimo.h"

#define PEAK_OVERSAMPLING 4
#define NO_FEEDBACK	  1e-4f /* of a point's power */

/* One member's bits. */
struct lane {
	struct loading loading;
	struct constellation constellation;
	int8_t planes[WIGLAN_MAX_BITS * WIGLAN_MAX_BINS];
	int8_t *coded; /* the whole payload's */
};

struct mu_tx {
	uint8_t *payload; /* the transmitter's */
	struct ofdm_tx ofdm;
	struct lane lanes[MU_MEMBERS];
	float half[MU_MEMBERS][2][WIGLAN_MAX_BINS]; /* on the scale of the points */
	struct wiglan_matrix training;
	struct wiglan_matrix group_mapping; /* of the preamble, with each member as an antenna */
	struct wiglan_matrix mapping, pilot_mapping; /* to the antennas, after the preamble */
	struct payload_layout layouts[PAYLOAD_SIZES];

	/* For lowering peaks. */
	struct envelope envelope;
	struct wiglan_matrix pilots;
	float movable_unit[MU_MEMBERS][WIGLAN_MAX_BINS];
};

struct mu_tx *mu_tx_create(struct wiglan_tx *tx, struct pool *pool)
{
	struct ofdm_layout layout;
	struct mu_tx *t;

	if (tx->config.waveform != WIGLAN_WAVEFORM_WIGLAN)
		return NULL;
	t = pool_alloc(pool, 1, sizeof(*t));
	if (!t)
		return NULL;
	t->payload = tx->payload;
	tx->waveform->layout(&layout, &tx->config, NULL);
	ofdm_tx_init(&t->ofdm, pool, &layout, tx->config.antennas);
	for (size_t i = 0; i < MU_MEMBERS; i++)
		t->lanes[i].coded = pool_alloc(pool, WIGLAN_MAX_BURST_SAMPLES, WIGLAN_MAX_BITS);
	payload_layouts_init(t->layouts, &layout);
	matrix_init(&t->training, pool, WIGLAN_MAX_BINS);
	matrix_init(&t->mapping, pool, WIGLAN_MAX_BINS);
	matrix_init(&t->pilot_mapping, pool, WIGLAN_MAX_BINS);
	matrix_init(&t->pilots, pool, layout.bins);
	envelope_init(&t->envelope, pool, layout.bins, PEAK_OVERSAMPLING);
	matrix_init(&t->group_mapping, pool, layout.bins);
	return t;
}

static void encode(struct mu_tx *t, struct lane *lane, const struct mu_format *mu, size_t member,
		   const struct mu_load *load)
{
	struct ofdm_tx *o = &t->ofdm;
	const struct ofdm_layout *layout = mu_layout(&o->layout, t->layouts, mu);
	enum wiglan_code code = mu->members[member].code;
	size_t bytes = mu_bytes(&o->layout, mu, member), count;
	unsigned int filler = PRBS_ONES;

	lane->loading.streams = 1;
	mu_bits(layout, &mu->members[member], lane->loading.bits);
	loading_arrange(&lane->loading, layout, format_interleaver(code));
	constellation_set(&lane->constellation, lane->loading.bits, layout->bins);
	memset(lane->planes, 0, sizeof(lane->planes));

	memset(t->payload, 0, bytes);
	aggregate_write(t->payload, load->packets, load->count);
	scramble(t->payload, bytes, mu_scrambler(mu, member));
	count = code_encode(code, t->payload, bytes, lane->coded);
	while (count < mu->symbols * lane->loading.symbol_bits)
		lane->coded[count++] = (int8_t)prbs_sign(&filler);
}

/* Leaves one symbol's points in @o->points, a row for each of @count lanes. */
static void map_points(struct mu_tx *t, size_t count, size_t symbol)
{
	struct wiglan_matrix *points = &t->ofdm.points;
	size_t bins = points->bins;

	points->rows = count;
	points->columns = 1;
	for (size_t row = 0; row < count; row++) {
		struct lane *lane = &t->lanes[row];
		const struct constellation *c = &lane->constellation;

		loading_scatter(&lane->loading, lane->planes,
				lane->coded + symbol * lane->loading.symbol_bits);
		for (size_t axis = 0; axis < 2; axis++)
			qam.map(wiglan_real(points, row, 0) + axis * bins,
				lane->planes + axis * AXIS_PLANES * bins, c->planes[axis],
				c->sixteenth[axis], bins);
	}
}

/* Leaves one symbol of the training in @o->points, for @count members from @first on. */
static void map_training(struct mu_tx *t, size_t first, size_t count, size_t symbol)
{
	struct wiglan_matrix *points = &t->ofdm.points;
	float polarity = ofdm_tx_polarity(&t->ofdm);

	points->rows = count;
	points->columns = 1;
	for (size_t row = 0; row < count; row++) {
		const float *from =
			wiglan_real(&t->training, first + row, symbol % t->training.columns);

		for (size_t i = 0; i < 2 * (size_t)points->bins; i++)
			wiglan_real(points, row, 0)[i] = polarity * from[i];
	}
}

/* Sends the preamble. What follows has the pilots' mapping that has been set. */
static void begin(struct mu_tx *t, const struct mu_format *mu, bool trains_pilots,
		  const struct wiglan_samples *out)
{
	struct ofdm_tx *o = &t->ofdm;
	const struct ofdm_layout *layout = mu_layout(&o->layout, t->layouts, mu);

	t->training.bins = layout->bins;
	mimo_training(&t->training, mu->count, layout->long_training,
		      trains_pilots ? layout->is_used : layout->is_data);
	dsp.scale(t->training.values, t->training.values, mu_training_amplitude(mu),
		  matrix_floats(&t->training));
	ofdm_tx_begin(o, out);
	ofdm_tx_start_field(o, plain_field(layout, 1, NULL),
			    &(struct tx_options){ &t->pilot_mapping, &t->pilot_mapping });
}

/*
 * Each of a node's @count members has an antenna, and keeps to its parts of the band. In the
 * preamble it sends as that antenna of the group would.
 */
static void confine(struct mu_tx *t, const struct mu_format *mu, size_t first, size_t count)
{
	struct ofdm_tx *o = &t->ofdm;
	const struct ofdm_layout *layout = mu_layout(&o->layout, t->layouts, mu);

	mimo_spread(&t->group_mapping, mu->count, 1);
	t->mapping.bins = t->pilot_mapping.bins = layout->bins;
	matrix_clear(&o->preamble_mapping, o->antennas, 1);
	matrix_clear(&t->pilot_mapping, o->antennas, 1);
	matrix_clear(&t->mapping, o->antennas, count);
	for (size_t a = 0; a < count; a++) {
		const uint8_t *bits = mu->members[first + a].bits;
		float parts = 0, amplitude;

		for (size_t part = 0; part < MU_PARTS; part++)
			parts += (float)(bits[part] > 0);
		amplitude = sqrtf(MU_PARTS / parts);
		for (size_t bin = 0; bin < o->layout.bins; bin++)
			if (bits[mu_part(&o->layout, bin)])
				matrix_set(&o->preamble_mapping, a, 0, bin,
					   matrix_get(&t->group_mapping, first + a, 0, bin) *
						   amplitude);
		for (size_t bin = 0; bin < layout->bins; bin++) {
			if (!bits[mu_part(layout, bin)])
				continue;
			matrix_set(&t->mapping, a, a, bin, amplitude);
			matrix_set(&t->pilot_mapping, a, 0, bin, amplitude);
		}
	}
}

size_t mu_send_up(struct mu_tx *t, const struct mu_format *mu, size_t first,
		  const struct mu_load *loads, struct mu_offsets offsets,
		  const struct wiglan_samples *out)
{
	struct ofdm_tx *o = &t->ofdm;
	size_t count = MIN(mu_node_members(mu, first), o->antennas), samples;

	for (size_t a = 0; a < count; a++)
		encode(t, &t->lanes[a], mu, first + a, &loads[first + a]);
	confine(t, mu, first, count);
	o->modulator.turns_per_sample = offsets.carrier_turns;
	o->modulator.stretch = -CLAMP(offsets.clock, -MU_MOST_CLOCK, MU_MOST_CLOCK);

	/* Here the training covers the pilots' bins too: each member is tracked by them. */
	begin(t, mu, true, out);
	for (size_t symbol = 0; symbol < mu->symbols; symbol++) {
		for (size_t i = 0; i < mu_training_before(mu, symbol); i++) {
			map_training(t, first, count, i);
			prbs_bit(&o->polarity_state);
			dsp.matrix_multiply(&o->symbol, &t->mapping, &o->points);
			modulator_field(&o->modulator, &o->symbol, o->layout.prefix,
					mu_symbol_samples(&o->layout, mu));
		}
		map_points(t, count, symbol);
		dsp.matrix_multiply(&o->symbol, &t->mapping, &o->points);
		ofdm_tx_symbol(o);
	}
	samples = ofdm_tx_finish(o);

	o->modulator.turns_per_sample = 0;
	o->modulator.stretch = 0;
	mimo_spread(&o->preamble_mapping, o->antennas, 1);
	return samples;
}

/* A point may move only if no other member hears it, which holds for the last in the precoder's
 * order. */
static void find_movable(struct mu_tx *t, const struct precoder *precoder, size_t count)
{
	for (size_t member = 0; member < count; member++) {
		for (size_t bin = 0; bin < t->ofdm.layout.bins; bin++) {
			float heard = 0;

			for (size_t other = 0; other < count; other++)
				heard += norm(matrix_get(&precoder->feedback, other, member, bin));
			t->movable_unit[member][bin] =
				heard < NO_FEEDBACK ? t->lanes[member].constellation.unit[bin] : 0;
		}
	}
}

static void inject_tones(struct mu_tx *t, const struct precoder *precoder)
{
	struct ofdm_tx *o = &t->ofdm;
	struct symbol_parts parts = { &o->points, &precoder->directions, &t->pilots };

	matrix_clear(&t->pilots, o->antennas, 1);
	ofdm_tx_pilots(o, &t->pilots);
	for (size_t member = 0; member < o->points.rows; member++) {
		parts.unit[member] = t->movable_unit[member];
		for (size_t axis = 0; axis < 2; axis++)
			parts.half[member][axis] = t->lanes[member].constellation.half[axis];
	}
	tone_injection_fast(&t->envelope, &parts);
}

size_t mu_send_down(struct mu_tx *t, const struct mu_format *mu, const struct mu_load *loads,
		    struct precoder *precoder, const struct wiglan_samples *out)
{
	struct ofdm_tx *o = &t->ofdm;
	size_t bins = mu_layout(&o->layout, t->layouts, mu)->bins;

	for (size_t member = 0; member < mu->count; member++) {
		const struct constellation *c = &t->lanes[member].constellation;

		encode(t, &t->lanes[member], mu, member, &loads[member]);
		for (size_t axis = 0; axis < 2; axis++)
			for (size_t bin = 0; bin < bins; bin++)
				t->half[member][axis][bin] = c->half[axis][bin] * c->unit[bin];
	}
	if (mu->bins)
		matrix_gather(&t->pilot_mapping, &o->preamble_mapping,
			      t->layouts[payload_size_index(mu->bins)].coarse, mu->bins);
	else
		matrix_copy(&t->pilot_mapping, &o->preamble_mapping);
	if (mu->low_peaks)
		find_movable(t, precoder, mu->count);

	begin(t, mu, false, out);
	for (size_t symbol = 0; symbol < mu->symbols; symbol++) {
		for (size_t i = 0; i < mu_training_before(mu, symbol); i++) {
			map_training(t, 0, mu->count, i);
			dsp.matrix_multiply(&o->symbol, &precoder->directions, &o->points);
			ofdm_tx_symbol(o);
		}
		map_points(t, mu->count, symbol);
		if (mu->modulo)
			precoder_subtract(precoder, &o->points, t->half);
		if (mu->low_peaks)
			inject_tones(t, precoder);
		dsp.matrix_multiply(&o->symbol, &precoder->directions, &o->points);
		ofdm_tx_symbol(o);
	}
	return ofdm_tx_finish(o);
}
