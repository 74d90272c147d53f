/* SPDX-License-Identifier: GPL-2.0 */
/* LDPC as struct wiglan_ldpc_decoder describes it: whole words, of any of the codes. */
#ifndef FEC_LDPC_STAGE_H
#define FEC_LDPC_STAGE_H

#include <wiglan/stages.h>

#include "fec/ldpc.h"

/* Our stage, which works in that @decoder. */
struct wiglan_ldpc_decoder ldpc_stage(struct ldpc_decoder *decoder);

/* The decoder behind a @stage, or NULL if a user has replaced it. */
struct ldpc_decoder *ldpc_stage_ours(const struct wiglan_ldpc_decoder *stage);

/* One call of a @stage. */
void ldpc_stage_run(const struct wiglan_ldpc_decoder *stage, const struct ldpc_code *code,
		    const int8_t *llrs, uint8_t *data, size_t words);

/* The bytes of data that it gives for each word. */
static inline size_t ldpc_data_bytes(const struct ldpc_code *code)
{
	return (ldpc_data_bits(code) + 7) / 8;
}

#endif
