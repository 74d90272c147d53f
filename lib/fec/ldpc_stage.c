// SPDX-License-Identifier: GPL-2.0
/* Between the public description of an LDPC code and our own. */
#include <string.h>

#include "fec/ldpc_decoder.h"
#include "fec/ldpc_stage.h"

/* NULL unless it is one of 802.11's. */
static const struct ldpc_code *find_code(const struct wiglan_ldpc_code *wanted)
{
	for (size_t i = 0; i < (size_t)LDPC_LENGTHS * LDPC_RATES; i++) {
		const struct ldpc_code *code = &ldpc_codes[i / LDPC_RATES][i % LDPC_RATES];

		if (code->size == wanted->block_size && code->rows == wanted->rows)
			return code;
	}
	return NULL;
}

static void decode(void *decoder, const struct wiglan_ldpc_code *described, const int8_t *llrs,
		   uint8_t *data, size_t words)
{
	const struct ldpc_code *code = find_code(described);
	_Alignas(64) int8_t word[LDPC_WORD_ROOM];

	((struct ldpc_decoder *)decoder)->failed_in_a_row = 0;
	for (size_t i = 0; code && i < words; i++) {
		memcpy(word, llrs + i * ldpc_word_bits(code), ldpc_word_bits(code));
		ldpc_submit(decoder, code, word, data + i * ldpc_data_bytes(code),
			    ldpc_data_bytes(code));
	}
	ldpc_finish(decoder);
}

struct wiglan_ldpc_decoder ldpc_stage(struct ldpc_decoder *decoder)
{
	return (struct wiglan_ldpc_decoder){ decode, decoder };
}

struct ldpc_decoder *ldpc_stage_ours(const struct wiglan_ldpc_decoder *stage)
{
	return stage->decode == decode ? stage->context : NULL;
}

void ldpc_stage_run(const struct wiglan_ldpc_decoder *stage, const struct ldpc_code *code,
		    const int8_t *llrs, uint8_t *data, size_t words)
{
	const struct wiglan_ldpc_code described = {
		.word_bits = ldpc_word_bits(code),
		.data_bits = ldpc_data_bits(code),
		.rows = code->rows,
		.columns = LDPC_COLUMNS,
		.block_size = code->size,
		.shifts = (const int8_t *)code->shifts,
	};

	if (words)
		stage->decode(stage->context, &described, llrs, data, words);
}
