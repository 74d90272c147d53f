// SPDX-License-Identifier: GPL-2.0
/* Joining layouts, orders of bits and space-time codes into fields. */
#include <string.h>

#include "phy/dot11/fields.h"
#include "phy/dot11/order.h"

#define LEGACY_MAX_BITS 6

static void order_init(struct bit_order *order, struct pool *pool, size_t places)
{
	order->places = pool_alloc(pool, places, sizeof(*order->places));
}

void dot11_fields_init(struct dot11_fields *f, struct pool *pool, const struct ofdm_layout *legacy)
{
	size_t header_places = (size_t)legacy->bins * LEGACY_MAX_BITS;
	struct order_rules rules = { { DOT11A_DATA_BINS, 0, 16, 0, 1, 1 }, 1, 1, 1 };

	f->legacy = legacy;
	f->subchannels = legacy->bins / DOT11A_BINS;
	dot11a_fill_layout(&f->he_signal, f->subchannels, HE_SIGNAL_EDGE);
	for (size_t i = 0; i < ARRAY_SIZE(f->legacy_orders); i++)
		order_init(&f->legacy_orders[i], pool, header_places);
	for (size_t i = 0; i < ARRAY_SIZE(f->he_signal_orders); i++)
		order_init(&f->he_signal_orders[i], pool, legacy->bins);
	order_init(&f->sig_b_order, pool, header_places);
	order_init(&f->data_order, pool, MAX_ORDERED_BITS);
	if (pool->failed)
		return;

	for (unsigned int i = 0; i < ARRAY_SIZE(f->legacy_orders); i++) {
		rules.bits = MAX(2 * i, 1);
		order_build(&f->legacy_orders[i], legacy, &rules);
	}
	for (unsigned int i = 0; i < ARRAY_SIZE(f->he_signal_orders); i++) {
		rules = (struct order_rules){
			{ HE_SIGNAL_DATA_BINS, 0, 13 * i, 0, 1, 1 }, 1, 1, 1
		};
		order_build(&f->he_signal_orders[i], &f->he_signal, &rules);
	}
}

static struct ofdm_field header_field(const struct dot11_fields *f,
				      const struct ofdm_layout *layout, unsigned int bits,
				      const struct bit_order *order)
{
	return (struct ofdm_field){ layout, f->legacy->prefix, 1, bits, .order = order };
}

struct ofdm_field legacy_field(const struct dot11_fields *f, unsigned int bits)
{
	return header_field(f, f->legacy, bits, &f->legacy_orders[bits / 2]);
}

struct ofdm_field he_sig_a_field(const struct dot11_fields *f, bool interleaved)
{
	return header_field(f, &f->he_signal, 1, &f->he_signal_orders[interleaved]);
}

/* The content channels take turns on the subchannels, so two copies become one twice as long. */
struct ofdm_field he_sig_b_field(struct dot11_fields *f, const struct ppdu *p)
{
	bool dcm = p->sig_b.dcm;
	struct wiglan_mode mode;

	mcs_set(&mode, p->sig_b.mcs, false);
	order_build(&f->sig_b_order, &f->he_signal,
		    &(struct order_rules){ { HE_SIGNAL_DATA_BINS >> dcm, 0, 13, 0, 1, 1 },
					   1,
					   mode.bits,
					   1,
					   .dcm = dcm,
					   .alternating = !dcm || mode.bits > 1 });
	if (f->subchannels > 1) {
		f->sig_b_order.count *= 2;
		f->sig_b_order.copies /= 2;
	}
	return header_field(f, &f->he_signal, mode.bits, &f->sig_b_order);
}

/*
 * Table 19-18. A stream with two antennas has Alamouti's code: x0 and x1 from one, and -x1* and x0*
 * from the other. Of two streams on three antennas, the second goes as it is.
 */
static const struct stbc *space_time_code(const struct wiglan_mode *mode)
{
	static const struct stbc codes[] = {
		{ 2, 2, 2, { { { 0, 1 }, { 1, 1 } }, { { 1, -1, true }, { 0, 1, true } } } },
		{ 3,
		  4,
		  2,
		  { { { 0, 1 }, { 2, 1 } },
		    { { 2, -1, true }, { 0, 1, true } },
		    { { 1, 1 }, { 3, 1 } } } },
		{ 4,
		  4,
		  2,
		  { { { 0, 1 }, { 2, 1 } },
		    { { 2, -1, true }, { 0, 1, true } },
		    { { 1, 1 }, { 3, 1 } },
		    { { 3, -1, true }, { 1, 1, true } } } },
	};

	return is_stbc(mode) ? &codes[space_time_streams(mode) - 2] : NULL;
}

struct ofdm_field data_field(struct dot11_fields *f, const struct ppdu *p,
			     const struct data_field *sizes)
{
	const struct wiglan_mode *m = &p->mode;
	struct data_key key = { p->ru,	     p->waveform, m->bits,
				m->code,     m->streams,  space_time_streams(m),
				m->ltf_size, m->dcm,	  m->duplicate,
				m->ppdu };

	if (memcmp(&key, &f->key, sizeof(key)) != 0) {
		f->key = key;
		tone_plan_init(&f->plan, p);
		order_build(&f->data_order, &f->plan.layout,
			    &(struct order_rules){ symbol_shape_of(p), m->streams, m->bits,
						   sizes->encoders, m->dcm });
	}
	return (struct ofdm_field){
		&f->plan.layout, ppdu_guard(p) * f->subchannels, m->streams,
		m->bits,	 .stbc = space_time_code(m),	 .order = &f->data_order
	};
}

struct ofdm_field vht_sig_b_field(struct dot11_fields *f, const struct ppdu *p)
{
	struct ppdu lowest = *p;

	mcs_set(&lowest.mode, 0, false);
	order_build(&f->sig_b_order, &f->plan.layout,
		    &(struct order_rules){ symbol_shape_of(&lowest), 1, 1, 1 });
	return header_field(f, &f->plan.layout, 1, &f->sig_b_order);
}

size_t he_extra_tone(const struct dot11_fields *f, unsigned int index, float *sign)
{
	static const int tones[] = { -28, -27, 27, 28 };

	*sign = index % 4 == 3 ? 1 : -1;
	return subchannel_bin(f->subchannels, index / 4, tones[index % 4]);
}
