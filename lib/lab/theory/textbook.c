// SPDX-License-Identifier: GPL-2.0
/* Packets through the PHY's own codes, a random interleaver and one of the textbook's schemes. */
#include <string.h>

#include "base/error.h"
#include "base/fields.h"
#include "fec/code.h"
#include "lab/theory/schemes.h"
#include "lab/theory/textbook.h"

#define MEAN_LLR   24	 /* the size that the decoders get, on average */
#define SURE_RATIO 16.0f /* a log-likelihood ratio beyond this says no more */
#define SLACK_BITS 8	 /* that an encoder may write beyond its block */

struct bench {
	struct pool pool;
	const struct textbook *link;
	struct schemes schemes;
	size_t data_bits, coded_bits, block_points, points;

	uint8_t *data, *decoded;
	cf64 *sent;
	struct estimate *estimates;

	/* Only with a code. */
	int8_t *coded;
	float *ratios;
	uint32_t *order; /* which coded bit goes in each place on the air */
	struct decoder *decoder;
};

size_t textbook_packet_bits(const struct textbook *t)
{
	return t->bytes ? 8 * t->bytes : schemes_block_points(t) * t->bits;
}

static void prepare(struct bench *b, uint64_t seed)
{
	const struct textbook *t = b->link;
	size_t places;

	b->data_bits = textbook_packet_bits(t);
	b->coded_bits = t->bytes ? code_coded_bits(t->code, t->bytes) : b->data_bits;
	b->block_points = schemes_block_points(t);
	b->points = roundup(DIV_ROUND_UP(b->coded_bits, t->bits), b->block_points);
	places = b->points * t->bits;

	schemes_init(&b->schemes, &b->pool, t, seed);
	b->data = pool_alloc(&b->pool, DIV_ROUND_UP(places, 8), 1);
	b->decoded = pool_alloc(&b->pool, DIV_ROUND_UP(places, 8), 1);
	b->sent = pool_alloc(&b->pool, b->points, sizeof(*b->sent));
	b->estimates = pool_alloc(&b->pool, b->points, sizeof(*b->estimates));
	if (t->code == WIGLAN_UNCODED)
		return;
	b->coded = pool_alloc(&b->pool, places + SLACK_BITS, 1);
	b->ratios = pool_alloc(&b->pool, places, sizeof(*b->ratios));
	b->order = pool_alloc(&b->pool, places, sizeof(*b->order));
	b->decoder = pool_alloc(&b->pool, 1, sizeof(*b->decoder));
	if (b->decoder)
		conv_decoder_init(&b->decoder->conv, &b->pool);

	/* Reed-Solomon codes correct whole bytes, and do best with a byte's errors together. */
	for (size_t i = 0; !b->pool.failed && i < places; i++) {
		size_t other =
			t->code > WIGLAN_UNCODED ? i : random_next(&b->schemes.random) % (i + 1);

		b->order[i] = b->order[other];
		b->order[other] = i;
	}
}

static void send_points(struct bench *b)
{
	b->schemes.stale = true;
	for (size_t i = 0; i < b->points; i += b->block_points)
		schemes_send(&b->schemes, b->sent + i, b->estimates + i);
}

static void send_uncoded(struct bench *b)
{
	const struct gray *gray = &b->schemes.gray;
	struct field_reader reader = { b->data, DIV_ROUND_UP(b->points * gray->bits, 8) };
	struct field_writer writer = { b->decoded };

	for (size_t i = 0; i < b->points; i++)
		b->sent[i] = gray_point(gray, field_get(&reader, gray->bits));
	send_points(b);
	memset(b->decoded, 0, reader.length);
	for (size_t i = 0; i < b->points; i++)
		field_put(&writer, gray->bits, gray_nearest(gray, b->estimates[i].point));
}

/* The decoders take any scale, but have few bits for it. */
static void quantise(struct bench *b, size_t places)
{
	float sum = 1e-20f, scale;

	for (size_t i = 0; i < places; i++) {
		b->ratios[i] = CLAMP(b->ratios[i], -SURE_RATIO, SURE_RATIO);
		sum += fabsf(b->ratios[i]);
	}
	scale = MEAN_LLR * (float)places / sum;
	for (size_t i = 0; i < places; i++) {
		float size = CLAMP(fabsf(b->ratios[i]) * scale, 1.0f, 127.0f);

		b->coded[b->order[i]] = (int8_t)lrintf(copysignf(size, b->ratios[i]));
	}
}

static void send_coded(struct bench *b)
{
	const struct textbook *t = b->link;
	const struct gray *gray = &b->schemes.gray;
	size_t block = code_block_bytes(t->code);

	code_encode(t->code, b->data, t->bytes, b->coded);
	for (size_t i = 0; i < b->points; i++) {
		unsigned int label = 0;

		for (size_t bit = 0; bit < t->bits; bit++)
			label |= (b->coded[b->order[i * t->bits + bit]] > 0) << bit;
		b->sent[i] = gray_point(gray, label);
	}

	send_points(b);

	for (size_t i = 0; i < b->points; i++)
		gray_llrs(gray, b->estimates[i].point, b->estimates[i].sinr,
			  b->ratios + i * t->bits);
	quantise(b, b->points * t->bits);
	for (size_t at = 0; at < t->bytes; at += block)
		code_decode(b->decoder, t->code, b->coded + code_coded_bits(t->code, at),
			    b->decoded + at, 8 * MIN(block, t->bytes - at));
}

int textbook_run(const struct textbook *t, size_t packets, uint64_t seed, struct errors *errors,
		 struct wiglan_error *err)
{
	struct bench b = { .link = t };
	int status;

	prepare(&b, seed);
	status = b.pool.failed ? fail(err, ENOMEM, "no memory for the textbook's link") : 0;
	for (size_t n = 0; !status && n < packets; n++) {
		for (size_t i = 0; 8 * i < b.points * t->bits; i++)
			b.data[i] = (uint8_t)random_next(&b.schemes.random);
		if (t->code == WIGLAN_UNCODED)
			send_uncoded(&b);
		else
			send_coded(&b);
		errors->packets++;
		errors->packets_wrong += errors_compare(errors, b.data, b.decoded, b.data_bits) > 0;
	}
	pool_release(&b.pool);
	return status;
}
