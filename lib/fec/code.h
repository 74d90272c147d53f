/* SPDX-License-Identifier: GPL-2.0 */
/* Every code behind one face. A payload is cut into blocks, of which only the last may be short. */
#ifndef FEC_CODE_H
#define FEC_CODE_H

#include "fec/conv.h"
#include "fec/ldpc.h"

#define CODE_COUNT (WIGLAN_RS_187 + 1)

struct decoder {
	struct ldpc_decoder ldpc;
	struct conv_decoder conv;
};

size_t code_block_bytes(enum wiglan_code code);

/* What a payload of @bytes becomes, over all of its blocks. */
size_t code_coded_bits(enum wiglan_code code, size_t bytes);

/* The bytes in as many blocks as one call may decode, from at most @llrs. */
size_t code_batch_bytes(enum wiglan_code code, size_t llrs);

static inline bool code_is_ldpc(enum wiglan_code code)
{
	return code >= WIGLAN_LDPC_1_2 && code <= WIGLAN_LDPC_5_6;
}

static inline float code_rate(enum wiglan_code code)
{
	return 8.0f * (float)code_block_bytes(code) /
	       (float)code_coded_bits(code, code_block_bytes(code));
}

/* The fewest bytes that code_encode() is at its fastest with. */
size_t code_encoded_at_once(enum wiglan_code code);

/* Encodes a payload to -1 and +1, and returns their number. It may write 7 more. */
size_t code_encode(enum wiglan_code code, const uint8_t *data, size_t bytes, int8_t *coded);

/* As struct wiglan_decoder describes. */
void code_decode(struct decoder *decoder, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		 size_t data_bits);

/* The same for an LDPC code, through any @stage. */
void code_decode_ldpc(const struct wiglan_ldpc_decoder *stage, enum wiglan_code code,
		      const int8_t *llrs, uint8_t *data, size_t data_bits);

/* code_decode() in two steps, so that one call's last words share their work with the next's. */
void code_submit(struct decoder *decoder, enum wiglan_code code, const int8_t *llrs, uint8_t *data,
		 size_t data_bits);
void code_finish(struct decoder *decoder);

#endif
