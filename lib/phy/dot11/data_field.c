// SPDX-License-Identifier: GPL-2.0
/* Clauses 19.3.11.7 and 21.3.10.5 of 802.11-2016, and 27.3.12.2 and 27.3.12.5 of 802.11ax-2021. */
#include "phy/dot11/data_field.h"
#include "fec/code.h"
#include "phy/dot11/order.h"

#define SERVICE_BITS (8UL * DOT11_SERVICE_BYTES)

/* The data bits of a symbol that one encoder takes at the most: 300 and 600 Mb/s. */
#define HT_ENCODER_BITS	 1080
#define VHT_ENCODER_BITS 2160

/* Bits, either before or after coding. */
struct capacity {
	size_t symbol, quarter;
	size_t block; /* symbols that go together */
};

static struct capacity coded_capacity(const struct ppdu *p)
{
	struct symbol_shape shape = symbol_shape_of(p);
	size_t bits = (size_t)p->mode.streams * p->mode.bits;

	return (struct capacity){ shape.points * bits, shape.quarter_points * bits,
				  1 + is_stbc(&p->mode) };
}

static struct capacity data_capacity(const struct ppdu *p)
{
	struct capacity c = coded_capacity(p);

	return (struct capacity){ mcs_data_bits(p->mode.code, c.symbol),
				  mcs_data_bits(p->mode.code, c.quarter), c.block };
}

static size_t in_last(struct capacity c, size_t quarters)
{
	return quarters < WHOLE_SYMBOL ? quarters * c.quarter : c.symbol;
}

static size_t in_all(struct capacity c, size_t symbols, size_t quarters)
{
	return (symbols - c.block) * c.symbol + c.block * in_last(c, quarters);
}

/* There are no tails with LDPC, which counts as one encoder. */
static size_t count_encoders(const struct ppdu *p)
{
	size_t coded = coded_capacity(p).symbol, data = data_capacity(p).symbol, count;

	if (code_is_ldpc(p->mode.code) || is_he(p))
		return 1;
	count = DIV_ROUND_UP(data, is_padded(p) ? VHT_ENCODER_BITS : HT_ENCODER_BITS);
	while (data % count || coded % count)
		count++;
	return count;
}

static size_t tail_bits(const struct ppdu *p)
{
	return code_is_ldpc(p->mode.code) ? 0 : CONV_TAIL_BITS * count_encoders(p);
}

/* The codewords for so many symbols, before LDPC has taken any more. */
static struct ldpc_field choose_words(const struct ppdu *p, size_t symbols, size_t quarters)
{
	size_t data_bits = is_padded(p) ? in_all(data_capacity(p), symbols, quarters) :
					  SERVICE_BITS + 8 * p->psdu_bytes;

	return ldpc_field_fit(p->mode.code, data_bits,
			      in_all(coded_capacity(p), symbols, quarters));
}

void data_field_fit(struct ppdu *p)
{
	struct capacity c = data_capacity(p);
	size_t bits = SERVICE_BITS + 8 * p->psdu_bytes + tail_bits(p);
	size_t excess = bits % (c.block * c.symbol);
	struct ldpc_field words;

	p->symbols = c.block * DIV_ROUND_UP(bits, c.block * c.symbol);
	p->last_quarters = WHOLE_SYMBOL;
	if (is_he(p) && excess)
		p->last_quarters = MIN(DIV_ROUND_UP(excess, c.block * c.quarter), WHOLE_SYMBOL);
	if (!code_is_ldpc(p->mode.code))
		return;

	words = choose_words(p, p->symbols, p->last_quarters);
	p->ldpc_extra = ldpc_field_is_cramped(&words);
	if (p->ldpc_extra && p->last_quarters == WHOLE_SYMBOL)
		p->symbols += c.block;
	if (p->ldpc_extra && is_he(p))
		p->last_quarters = p->last_quarters % WHOLE_SYMBOL + 1;
}

static bool plan_ldpc(struct data_field *f, const struct ppdu *p)
{
	struct capacity c = coded_capacity(p);
	size_t symbols = p->symbols, quarters = p->last_quarters;

	if (p->ldpc_extra && is_he(p))
		quarters = quarters - 1 ?: WHOLE_SYMBOL;
	if (p->ldpc_extra && quarters == WHOLE_SYMBOL)
		symbols -= c.block;
	if (!symbols)
		return false;
	f->ldpc = choose_words(p, symbols, quarters);
	ldpc_field_resize(&f->ldpc, in_all(c, p->symbols, p->last_quarters));
	f->data_bits = f->ldpc.data_bits;
	f->coded_bits = c.symbol;
	f->last_bits = in_last(c, p->last_quarters);
	return true;
}

bool data_field_plan(struct data_field *f, const struct ppdu *p)
{
	struct capacity c = data_capacity(p);
	size_t overhead = SERVICE_BITS + tail_bits(p);

	*f = (struct data_field){ coded_capacity(p).symbol, .last_symbols = c.block,
				  .encoders = count_encoders(p) };
	if (!p->symbols || p->symbols % c.block)
		return false;
	if (!code_is_ldpc(p->mode.code)) {
		f->data_bits = in_all(c, p->symbols, p->last_quarters);
		f->coded_bits = conv_coded_bits(p->mode.code, c.symbol);
		f->last_bits = conv_coded_bits(p->mode.code, in_last(c, p->last_quarters));
	} else if (!plan_ldpc(f, p)) {
		return false;
	}
	if (f->data_bits < overhead)
		return false;
	f->total_bits = (p->symbols - c.block) * f->coded_bits + c.block * f->last_bits;
	f->psdu_bytes = is_padded(p) ? (f->data_bits - overhead) / 8 : p->psdu_bytes;
	f->tail_start =
		is_padded(p) ? f->data_bits - tail_bits(p) : SERVICE_BITS + 8 * p->psdu_bytes;
	return f->psdu_bytes > WIGLAN_FCS_BYTES;
}

double data_field_bitrate(const struct ppdu *p)
{
	return (double)(data_capacity(p).symbol * SUBCHANNEL_MHZ) / (double)ppdu_symbol_time(p);
}
