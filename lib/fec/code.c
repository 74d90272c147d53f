// SPDX-License-Identifier: GPL-2.0
/* The codes' block sizes, and shortening. */
#include "fec/code.h"
#include "base/util.h"
#include "fec/bits.h"
#include "fec/kernels.h"
#include "fec/ldpc_decoder.h"
#include "fec/ldpc_stage.h"
#include "fec/reed_solomon.h"

/* A convolutional block has its own tail, so that blocks can be decoded apart. */
#define PLAIN_BLOCK_BYTES 1024
#define STAGE_WORDS	  12 /* that a user's LDPC decoder gets at once */

static bool is_conv(enum wiglan_code code)
{
	return code <= WIGLAN_CONV_5_6;
}

/* The longest of each rate, or NULL for another family. */
static const struct ldpc_code *ldpc_of(enum wiglan_code code)
{
	if (!code_is_ldpc(code))
		return NULL;
	return &ldpc_codes[LDPC_LENGTHS - 1][code - WIGLAN_LDPC_1_2];
}

static size_t rs_parity(enum wiglan_code code)
{
	static const uint8_t parity[CODE_COUNT] = {
		[WIGLAN_RS_251] = 4,  [WIGLAN_RS_247] = 8,  [WIGLAN_RS_241] = 14,
		[WIGLAN_RS_239] = 16, [WIGLAN_RS_223] = 32, [WIGLAN_RS_187] = RS_MAX_PARITY,
	};

	return parity[code];
}

size_t code_block_bytes(enum wiglan_code code)
{
	if (ldpc_of(code))
		return ldpc_data_bits(ldpc_of(code)) / 8;
	return rs_parity(code) ? RS_LENGTH - rs_parity(code) : PLAIN_BLOCK_BYTES;
}

static size_t block_coded_bits(enum wiglan_code code, size_t bytes)
{
	if (is_conv(code))
		return conv_coded_bits(code, 8 * bytes + CONV_TAIL_BITS);
	if (ldpc_of(code))
		return 8 * bytes + LDPC_MAX_BITS - ldpc_data_bits(ldpc_of(code));
	return 8 * (bytes + rs_parity(code));
}

size_t code_coded_bits(enum wiglan_code code, size_t bytes)
{
	size_t block = code_block_bytes(code), rest = bytes % block;

	return bytes / block * block_coded_bits(code, block) +
	       (rest ? block_coded_bits(code, rest) : 0);
}

size_t code_batch_bytes(enum wiglan_code code, size_t llrs)
{
	size_t block = code_block_bytes(code);

	return is_conv(code) ? block : llrs / block_coded_bits(code, block) * block;
}

/* Up to LDPC_SLICES blocks. The data of each is filled out with zeros, which are not sent. */
static void encode_ldpc(const struct ldpc_code *ldpc, const uint8_t *data, size_t bytes,
			int8_t *coded)
{
	size_t full = ldpc_data_bits(ldpc), block = full / 8, parity = ldpc_parity_bits(ldpc);
	size_t stride = 8 * block + parity;
	_Alignas(64) uint8_t words[LDPC_WORD_ROOM] = { 0 };

	for (size_t w = 0; w * block < bytes; w++) {
		size_t some = MIN(bytes - w * block, block);

		fec.spread(coded + w * stride, data + w * block, some);
		fec.slice(words, coded + w * stride, 8 * some, w);
	}
	fec.ldpc_encode(ldpc, words);
	for (size_t w = 0; w * block < bytes; w++)
		fec.unslice(coded + w * stride + 8 * MIN(bytes - w * block, block), words + full,
			    parity, w);
}

static void lengthen(const struct ldpc_code *ldpc, const int8_t *llrs, size_t bytes, int8_t *word)
{
	size_t full = ldpc_data_bits(ldpc);

	memcpy(word, llrs, 8 * bytes);
	memset(word + 8 * bytes, -INT8_MAX, full - 8 * bytes);
	memcpy(word + full, llrs + 8 * bytes, LDPC_MAX_BITS - full);
}

static void submit_ldpc(struct ldpc_decoder *decoder, const struct ldpc_code *ldpc,
			const int8_t *llrs, uint8_t *data, size_t bytes)
{
	_Alignas(64) int8_t word[LDPC_WORD_ROOM];

	lengthen(ldpc, llrs, bytes, word);
	ldpc_submit(decoder, ldpc, word, data, bytes);
}

void code_decode_ldpc(const struct wiglan_ldpc_decoder *stage, enum wiglan_code code,
		      const int8_t *llrs, uint8_t *data, size_t data_bits)
{
	size_t bytes = data_bits / 8, block = code_block_bytes(code);
	uint8_t decoded[STAGE_WORDS * LDPC_MAX_BYTES];
	int8_t words[STAGE_WORDS * LDPC_MAX_BITS];
	const struct ldpc_code *ldpc = ldpc_of(code);

	for (size_t at = 0; ldpc && at < bytes; at += STAGE_WORDS * block) {
		size_t some = MIN(bytes - at, STAGE_WORDS * block),
		       count = DIV_ROUND_UP(some, block);

		for (size_t i = 0; i < count; i++, llrs += block_coded_bits(code, block))
			lengthen(ldpc, llrs, MIN(some - i * block, block),
				 words + i * LDPC_MAX_BITS);
		ldpc_stage_run(stage, ldpc, words, decoded, count);
		for (size_t i = 0; i < count; i++)
			memcpy(data + at + i * block, decoded + i * ldpc_data_bytes(ldpc),
			       MIN(some - i * block, block));
	}
}

static void encode_some(enum wiglan_code code, const uint8_t *data, size_t bytes, int8_t *coded)
{
	uint8_t word[RS_LENGTH];

	if (is_conv(code)) {
		conv_encode(code, data, 8 * bytes, CONV_TAIL_BITS, coded);
	} else if (ldpc_of(code)) {
		encode_ldpc(ldpc_of(code), data, bytes, coded);
	} else if (rs_parity(code)) {
		memcpy(word, data, bytes);
		rs_encode(word, bytes + rs_parity(code), rs_parity(code));
		fec.spread(coded, word, bytes + rs_parity(code));
	} else {
		fec.spread(coded, data, bytes);
	}
}

size_t code_encoded_at_once(enum wiglan_code code)
{
	return code_block_bytes(code) * (ldpc_of(code) ? LDPC_SLICES : 1);
}

size_t code_encode(enum wiglan_code code, const uint8_t *data, size_t bytes, int8_t *coded)
{
	size_t count = 0;

	for (size_t at = 0, step = code_encoded_at_once(code); at < bytes; at += step) {
		size_t some = MIN(bytes - at, step);

		encode_some(code, data + at, some, coded + count);
		count += code_coded_bits(code, some);
	}
	return count;
}

static void decode_block(struct decoder *decoder, enum wiglan_code code, const int8_t *llrs,
			 uint8_t *data, size_t bytes)
{
	uint8_t word[RS_LENGTH];

	if (ldpc_of(code)) {
		submit_ldpc(&decoder->ldpc, ldpc_of(code), llrs, data, bytes);
	} else if (rs_parity(code)) {
		bits_gather(word, llrs, bytes + rs_parity(code));
		rs_decode(word, bytes + rs_parity(code), rs_parity(code));
		memcpy(data, word, bytes);
	} else {
		bits_gather(data, llrs, bytes);
	}
}

void code_submit(struct decoder *decoder, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		 size_t data_bits)
{
	size_t bytes = data_bits / 8, block = code_block_bytes(code);

	if (is_conv(code)) {
		conv_decode(&decoder->conv, code, llrs, data, data_bits);
		return;
	}
	for (size_t at = 0; at < bytes; at += block, llrs += block_coded_bits(code, block))
		decode_block(decoder, code, llrs, data + at, MIN(bytes - at, block));
}

void code_finish(struct decoder *decoder)
{
	ldpc_finish(&decoder->ldpc);
}

void code_decode(struct decoder *decoder, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		 size_t data_bits)
{
	code_submit(decoder, code, llrs, data, data_bits);
	code_finish(decoder);
}
