/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A field is a run of OFDM symbols that carry bits in the same way, such as a header or a payload.
 * Each has its own numerology, so a burst may change its pilots, its cyclic prefix and the size of
 * its FFT from one to the next.
 */
#ifndef PHY_CHAIN_FIELD_H
#define PHY_CHAIN_FIELD_H

#include "mimo/stbc.h"
#include "ofdm/loading.h"

struct ofdm_field {
	const struct ofdm_layout *layout; /* the FFT, the data bins and the pilots */
	size_t prefix;			  /* samples */
	unsigned int streams;
	unsigned int bits;	     /* on each data bin of each stream */
	const uint8_t *bit_loading;  /* if set, [stream * bins + bin] in place of @bits */
	interleaver_fn *interleaver; /* NULL for a code that needs none */
	const struct stbc *stbc;     /* NULL for none. Its points go by time, then by stream */
	const struct bit_order
		*order;	      /* if set, in place of @interleaver; needed beyond 512 bins */
	unsigned int repeats; /* further copies of each block of a payload */
	bool modulo;	      /* as struct wiglan_detector describes */
};

/* One stream of @bits, with the layout's own prefix. */
static inline struct ofdm_field plain_field(const struct ofdm_layout *layout, unsigned int bits,
					    interleaver_fn *interleaver)
{
	return (struct ofdm_field){ layout, layout->prefix, 1, bits, .interleaver = interleaver };
}

/* A block is the symbols that are mapped together: those of the space-time code, or else one. */
static inline size_t field_block_symbols(const struct ofdm_field *f)
{
	return f->stbc ? f->stbc->times : 1;
}

/* Works out where each coded bit of a symbol goes. */
void field_arrange(const struct ofdm_field *f, struct loading *loading);

#endif
