// SPDX-License-Identifier: GPL-2.0
/* The kernels read and write whole vectors, so each word goes through a buffer with room to spare.
 */
#include <float.h>
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "fec/code.h"
#include "fec/ldpc_decoder.h"
#include "fec/ldpc_field.h"
#include "python/native/codes.h"

#define WORD_ROOM (2 * CONV_MAX_BITS + 256)

#define MEAN_LLR 24.0 /* the size that the decoders get, on average */
#define SURE_LLR 16.0 /* a ratio beyond this says no more, unless most are */

static bool is_conv(const struct py_code *c)
{
	return c->code <= WIGLAN_CONV_5_6;
}

static const struct ldpc_code *ldpc_of(const struct py_code *c)
{
	return code_is_ldpc(c->code) ? &ldpc_codes[c->ldpc_length][c->code - WIGLAN_LDPC_1_2] :
				       NULL;
}

size_t py_code_most_bits(const struct py_code *c)
{
	if (is_conv(c))
		return CONV_MAX_BITS;
	return ldpc_of(c) ? ldpc_data_bits(ldpc_of(c)) : 8 * code_block_bytes(c->code);
}

size_t py_code_unit_bits(const struct py_code *c)
{
	return is_conv(c) || ldpc_of(c) ? 1 : 8;
}

size_t py_code_coded_bits(const struct py_code *c, size_t data_bits)
{
	if (is_conv(c))
		return conv_coded_bits(c->code, data_bits + CONV_TAIL_BITS);
	return ldpc_of(c) ? data_bits + ldpc_parity_bits(ldpc_of(c)) :
			    code_coded_bits(c->code, data_bits / 8);
}

size_t py_code_data_bits(const struct py_code *c, size_t coded_bits)
{
	const size_t unit = py_code_unit_bits(c);
	size_t bits = MIN(py_code_most_bits(c), coded_bits) / unit * unit;

	while (bits && py_code_coded_bits(c, bits) > coded_bits)
		bits -= unit;
	return bits;
}

static void encode_word(const struct py_code *c, const uint8_t *data, size_t bits, int8_t *coded)
{
	const struct ldpc_field word = { .code = ldpc_of(c),
					 .words = 1,
					 .data_bits = bits,
					 .sent_bits = py_code_coded_bits(c, bits),
					 .shortened = py_code_most_bits(c) - bits };

	if (is_conv(c))
		conv_encode(c->code, data, bits, CONV_TAIL_BITS, coded);
	else if (word.code)
		ldpc_field_encode(&word, data, coded);
	else
		code_encode(c->code, data, bits / 8, coded);
}

int py_code_encode(const struct py_code *c, const uint8_t *data, size_t words, size_t data_bits,
		   int8_t *coded, struct wiglan_error *err)
{
	const size_t bytes = DIV_ROUND_UP(data_bits, 8), length = py_code_coded_bits(c, data_bits);
	struct pool pool = { 0 };
	uint8_t *in = pool_alloc(&pool, WORD_ROOM / 8, 1);
	int8_t *out = pool_alloc(&pool, WORD_ROOM, 1);
	int status = pool.failed ? fail(err, ENOMEM, "no memory for an encoder") : 0;

	for (size_t word = 0; !status && word < words; word++) {
		memcpy(in, data + word * bytes, bytes);
		encode_word(c, in, data_bits, out);
		memcpy(coded + word * length, out, length);
	}
	pool_release(&pool);
	return status;
}

/* The bits that a short LDPC word lacks are certain zeros. */
static void submit_word(const struct py_code *c, struct decoder *decoder, int8_t *llrs, size_t bits,
			uint8_t *data)
{
	const struct ldpc_code *ldpc = ldpc_of(c);

	if (!ldpc) {
		code_submit(decoder, c->code, llrs, data, bits);
		return;
	}
	memmove(llrs + ldpc_data_bits(ldpc), llrs + bits, ldpc_parity_bits(ldpc));
	memset(llrs + bits, -INT8_MAX, ldpc_data_bits(ldpc) - bits);
	ldpc_submit(&decoder->ldpc, ldpc, llrs, data, DIV_ROUND_UP(bits, 8));
}

int py_code_decode(const struct py_code *c, const int8_t *llrs, size_t words, size_t data_bits,
		   uint8_t *data, struct wiglan_error *err)
{
	const size_t bytes = DIV_ROUND_UP(data_bits, 8), length = py_code_coded_bits(c, data_bits);
	struct pool pool = { 0 };
	struct decoder *decoder = pool_alloc(&pool, 1, sizeof(*decoder));
	int8_t *in = pool_alloc(&pool, WORD_ROOM, 1);

	if (!pool.failed && is_conv(c))
		conv_decoder_init(&decoder->conv, &pool);
	if (pool.failed) {
		pool_release(&pool);
		return fail(err, ENOMEM, "no memory for a decoder");
	}
	for (size_t word = 0; word < words; word++) {
		memcpy(in, llrs + word * length, length);
		submit_word(c, decoder, in, data_bits, data + word * bytes);
	}
	code_finish(decoder);
	pool_release(&pool);
	return 0;
}

/* Within a factor of two below the median size, from the floats' exponents. */
static double rough_median(const float *llrs, size_t count)
{
	uint32_t counts[256] = { 0 }, bits;
	int exponent = 0;

	for (size_t i = 0; i < count; i++) {
		memcpy(&bits, llrs + i, sizeof(bits));
		counts[bits >> (FLT_MANT_DIG - 1) & 0xff]++;
	}
	for (size_t below = counts[0]; 2 * below < count;)
		below += counts[++exponent];
	return ldexp(1, exponent - (FLT_MAX_EXP - 1));
}

/* A few bits that are certain must not take the others' precision. Only a zero becomes zero. */
static void quantise_word(const float *llrs, size_t count, int8_t *quantised)
{
	const double ceiling = fmax(3 * rough_median(llrs, count), SURE_LLR);
	double sum = 0, scale;
	size_t known = 0;

	for (size_t i = 0; i < count; i++) {
		sum += MIN(fabsf(llrs[i]), ceiling);
		known += llrs[i] != 0;
	}
	scale = known ? MEAN_LLR * (double)known / sum : 0;
	for (size_t i = 0; i < count; i++) {
		double size = MIN(fabsf(llrs[i]), ceiling) * scale + 0.5;

		quantised[i] =
			(int8_t)((int)CLAMP(size, 1, INT8_MAX) * ((llrs[i] > 0) - (llrs[i] < 0)));
	}
}

void py_quantise_llrs(const float *llrs, size_t words, size_t length, int8_t *quantised)
{
	for (size_t at = 0; at < words * length; at += length)
		quantise_word(llrs + at, length, quantised + at);
}
