// SPDX-License-Identifier: GPL-2.0
/*
 * The grid of an 802.11 burst: its own LTFs and its data. The cyclic shifts are left to the
 * channel. The tone rotation is not, since the image of a tone depends on it.
 */
#include <string.h>

#include "dsp/fft.h"
#include "dsp/prbs.h"
#include "measure/ofdm/grid.h"
#include "phy/chain/waveform.h"
#include "phy/dot11/fields.h"
#include "phy/dot11/tx/encoder.h"

#define SLOT (DOT11A_PREFIX + DOT11A_BINS)

struct format {
	const struct ppdu *ppdu;
	struct ofdm_layout legacy;
	struct dot11_fields fields;
	struct data_field sizes;
	struct ofdm_field field;
};

static struct format *format_of(const struct reception *r, struct pool *pool)
{
	struct format *f = pool_alloc(pool, 1, sizeof(*f));
	const struct ppdu *p = r->rx->details.headers;

	if (!f)
		return NULL;
	f->ppdu = p;
	dot11a_layout(&f->legacy, &(struct wiglan_phy_config){ .width_mhz = p->mode.width_mhz },
		      NULL);
	dot11_fields_init(&f->fields, pool, &f->legacy);
	if (pool->failed)
		return NULL;
	data_field_plan(&f->sizes, p);
	f->field = p->waveform == WIGLAN_WAVEFORM_11A ? legacy_field(&f->fields, p->mode.bits) :
							data_field(&f->fields, p, &f->sizes);
	return f;
}

/* 802.11a and greenfield start with the same symbol twice. */
static bool starts_with_pair(const struct ppdu *p)
{
	return p->waveform == WIGLAN_WAVEFORM_11A || p->mode.ppdu == WIGLAN_PPDU_GREENFIELD;
}

/* At 20 MS/s. */
static size_t training_end(const struct ppdu *p, size_t symbol)
{
	size_t each = is_he(p) ? ppdu_guard(p) + (size_t)p->mode.ltf_size * DOT11A_BINS : SLOT;
	size_t last = ppdu_data_start(p) - (size_t)SLOT * (p->extension_trainings +
							   (p->waveform == WIGLAN_WAVEFORM_11AC));

	if (starts_with_pair(p) && symbol < 2)
		return 4UL * SLOT - (1 - symbol) * DOT11A_BINS;
	return last - (p->trainings + starts_with_pair(p) - 1 - symbol) * each;
}

/* Before the data, each of which has taken a step of the pilots' polarity. */
static size_t header_symbols_of(const struct ppdu *p)
{
	if (p->waveform == WIGLAN_WAVEFORM_11A)
		return 1;
	if (p->waveform == WIGLAN_WAVEFORM_11N)
		return p->mode.ppdu == WIGLAN_PPDU_GREENFIELD ? 2 : 3;
	return p->mode.ppdu == WIGLAN_PPDU_EXTENDED_RANGE ? 6 : 4;
}

static void set_rotation(struct grid *g, const struct ppdu *p)
{
	float values[2 * WIGLAN_MAX_FFT];
	struct wiglan_matrix rotation = { 1, 1, g->bins, values };

	matrix_fill(&rotation, 0, 0, 1);
	if (!is_he(p))
		rotate_tones(&rotation, false);
	for (struct grid_tone *t = g->tones; t < g->tones + g->tone_count; t++)
		for (size_t port = 0; port < g->ports; port++)
			t->mapping[port][port] =
				matrix_get(&rotation, 0, 0, fft_bin(t->frequency, g->bins));
}

/* The fewer tones of a short HE-LTF share the same power, and the extended range has twice that. */
static cf32 training_on(const struct format *f, const struct grid *g, const struct grid_tone *t)
{
	const struct tone_plan *plan = &f->fields.plan;
	int step;

	if (f->ppdu->waveform == WIGLAN_WAVEFORM_11A)
		return f->legacy.long_training[fft_bin(t->frequency, g->bins)];
	step = (int)(g->bins / plan->training_bins);
	if (t->frequency % step)
		return 0;
	return plan->training[fft_bin(t->frequency / step, plan->training_bins)] *
	       t->mapping[0][0] *
	       sqrtf((float)(step << (f->ppdu->mode.ppdu == WIGLAN_PPDU_EXTENDED_RANGE)));
}

static void set_training(struct grid *g, const struct format *f, size_t symbol)
{
	const struct ppdu *p = f->ppdu;
	size_t column = symbol - (symbol && starts_with_pair(p));

	g->symbols[symbol] =
		(struct grid_symbol){ training_end(p, symbol) * f->fields.subchannels,
				      is_he(p) ? f->fields.plan.training_bins : g->bins };
	for (size_t tone = 0; tone < g->tone_count; tone++) {
		bool as_one = g->tones[tone].is_pilot && is_padded(p);

		for (size_t port = 0; port < g->ports; port++)
			grid_sent(g, tone, symbol)[port] =
				training_on(f, g, &g->tones[tone]) *
				training_factor(as_one ? 0 : port, column, p->trainings);
	}
}

static void set_pilots(struct grid *g, const struct format *f, size_t number, float polarity)
{
	for (size_t i = 0; i < g->pilot_count; i++) {
		cf32 *sent = grid_sent(g, g->pilots[i], g->trainings + number);

		for (size_t port = 0; port < g->ports; port++)
			sent[port] = polarity * g->tones[g->pilots[i]].mapping[0][0] *
				     (f->ppdu->waveform == WIGLAN_WAVEFORM_11A ?
					      f->legacy.pilot_values[i] :
					      tone_plan_pilot(&f->fields.plan, port, i, number));
	}
}

bool grid_for_dot11(struct grid *g, const struct reception *r, struct pool *pool)
{
	const struct format *f = format_of(r, pool);
	const struct ppdu *p = r->rx->details.headers;
	unsigned int polarities = PRBS_ONES;

	*g = (struct grid){ .subchannels = ppdu_subchannels(p),
			    .ports = space_time_streams(&p->mode),
			    .trainings = MAX(p->trainings, 1) + starts_with_pair(p),
			    .tracks_training = is_padded(p) };
	g->symbol_count = g->trainings + p->symbols;
	if (!f || !grid_init(g, &f->field, pool))
		return false;
	set_rotation(g, p);
	for (size_t symbol = 0; symbol < g->trainings; symbol++)
		set_training(g, f, symbol);
	for (size_t i = 0; i < header_symbols_of(p); i++)
		prbs_bit(&polarities);
	for (size_t number = 0; number < p->symbols; number++) {
		size_t end = ppdu_data_start(p) + (number + 1) * ppdu_symbol_time(p);

		g->symbols[g->trainings + number] =
			(struct grid_symbol){ end * f->fields.subchannels, g->bins };
		set_pilots(g, f, number, (float)prbs_sign(&polarities));
	}
	return true;
}

struct mapper {
	struct loading loading;
	struct constellation constellation;
	int8_t coded[MAX_ORDERED_BITS + GROUP_BINS], planes[MAX_ORDERED_BITS];
	float axes[2][WIGLAN_MAX_FFT];
};

static void map_symbol(struct grid *g, struct mapper *m, size_t number)
{
	const struct constellation *c = &m->constellation;
	size_t block = number / g->code.times, first = number % g->code.times * g->streams;
	const int8_t *planes = m->planes;

	loading_scatter(&m->loading, m->planes, m->coded);
	for (size_t stream = 0; stream < g->streams; stream++) {
		for (size_t axis = 0; axis < 2; axis++, planes += (size_t)AXIS_PLANES * g->bins)
			qam.map(m->axes[axis], planes, c->planes[axis], c->sixteenth[axis],
				g->bins);
		for (size_t tone = 0; tone < g->tone_count; tone++) {
			size_t bin = fft_bin(g->tones[tone].frequency, g->bins);

			grid_points(g, tone, block)[first + stream] =
				CMPLXF(m->axes[0][bin], m->axes[1][bin]);
		}
	}
}

/*
 * It starts from SERVICE and the PSDU as they were decoded, and not from the packets, so the
 * sender's own delimiters are kept. A symbol that 802.11ax pads after coding cannot be known.
 */
bool grid_reencode_dot11(struct grid *g, const struct reception *r, struct pool *pool)
{
	const struct format *f = format_of(r, pool);
	struct mapper *m = pool_alloc(pool, 1, sizeof(*m));
	const struct data_field *sizes;
	uint8_t *data;
	int8_t *coded;

	if (pool->failed)
		return false;
	sizes = &f->sizes;
	data = pool_alloc(pool, sizes->data_bits / 4 + CACHE_LINE, 1);
	coded = pool_alloc(pool, sizes->total_bits + MAX_ORDERED_BITS, 1);
	if (pool->failed)
		return false;
	memcpy(data, r->rx->payload, DOT11_SERVICE_BYTES + sizes->psdu_bytes);
	data_scramble(data, f->ppdu, sizes);
	data_encode(coded, data, f->ppdu, sizes);

	field_arrange(&f->field, &m->loading);
	constellation_set(&m->constellation, m->loading.bits, g->bins);
	for (size_t number = 0; number < f->ppdu->symbols; number++) {
		size_t bits = data_field_bits_in(sizes, f->ppdu, number),
		       each = bits / sizes->encoders;

		for (size_t encoder = 0; encoder < sizes->encoders; encoder++)
			memcpy(m->coded + encoder * each,
			       coded + encoder * (sizes->total_bits / sizes->encoders), each);
		coded += each;
		map_symbol(g, m, number);
		g->known[number / g->code.times] = bits == sizes->symbol_bits;
	}
	return true;
}
