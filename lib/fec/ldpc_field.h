/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How 802.11n fits LDPC codewords to a whole number of symbols, by shortening, puncturing and
 * repeating them: clause 19.3.11.7.5 of 802.11-2016.
 */
#ifndef FEC_LDPC_FIELD_H
#define FEC_LDPC_FIELD_H

#include <wiglan/stages.h>

#include "fec/ldpc.h"

/* More than shortening and puncturing ever take from a field. */
#define LDPC_FIELD_HEADROOM 4096

struct ldpc_field {
	const struct ldpc_code *code;
	size_t words;
	size_t data_bits, sent_bits;
	size_t shortened, punctured, repeated; /* bits, over all words */
};

/* Chooses the words for @data_bits that are to be sent as @sent_bits. */
struct ldpc_field ldpc_field_fit(enum wiglan_code code, size_t data_bits, size_t sent_bits);

/* Whether so much is punctured that the standard asks for more room. */
bool ldpc_field_is_cramped(const struct ldpc_field *f);

/* Gives the same words that room. */
void ldpc_field_resize(struct ldpc_field *f, size_t sent_bits);

/* To -1 and +1. */
void ldpc_field_encode(const struct ldpc_field *f, const uint8_t *data, int8_t *coded);

/*
 * Decodes the words that @count LLRs hold, and returns their data bits. It may overwrite the LLRs,
 * and LDPC_FIELD_HEADROOM bytes before them. @data needs a byte to spare for each word, and 24
 * more, beyond the words' data before shortening.
 */
size_t ldpc_field_decode(const struct ldpc_field *f, const struct wiglan_ldpc_decoder *stage,
			 int8_t *llrs, size_t count, uint8_t *data);

#endif
