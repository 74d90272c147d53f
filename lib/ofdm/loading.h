/* SPDX-License-Identifier: GPL-2.0 */
/* How many bits each bin of each stream carries, and the order in which coded bits fill them. */
#ifndef OFDM_LOADING_H
#define OFDM_LOADING_H

#include <wiglan/samples.h>

#include "ofdm/constellation.h"
#include "ofdm/layout.h"

#define MAX_SYMBOL_BITS (WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BITS * WIGLAN_MAX_BINS)
/* The same with a struct bit_order, which any size of FFT may have. */
#define MAX_ORDERED_BITS (WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BITS * WIGLAN_MAX_FFT)

#define PLACE_INVERTED (1u << 31)

/* Where a symbol's coded bits lie among the planes, as a waveform has worked out for itself. */
struct bit_order {
	uint32_t *places; /* [copy * count + bit] */
	size_t count;
	unsigned int copies; /* of each bit: a power of two */
	bool inverts;	     /* some places are marked with PLACE_INVERTED */
};

struct loading {
	unsigned int streams;
	uint8_t bits[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_FFT]; /* [stream * bins + bin] */
	size_t symbol_bits;

	const struct bit_order *order; /* if set, none of the rest counts */
	bool interleaved;
	uint16_t places[MAX_SYMBOL_BITS]; /* of each coded bit among the planes, if so */
	size_t group_count;		  /* and if not */
	struct bit_group groups[MAX_SYMBOL_BITS / GROUP_BINS];

	/* What the groups are for. Burst after burst has the same, with a header in between. */
	uint8_t grouped_bits[WIGLAN_MAX_ANTENNAS * WIGLAN_MAX_BINS];
	size_t grouped_streams, grouped_bins, grouped_total;
};

/*
 * An interleaver. The slots of a symbol are numbered by data bin, then stream, then bit; it sets
 * @slots[k] to the slot of coded bit k.
 */
typedef void interleaver_fn(uint16_t *slots, size_t count, size_t streams);

/* Steps through the slots by the golden section of their number. */
void golden_interleaver(uint16_t *slots, size_t count, size_t streams);

/*
 * Works out the rest of a @loading that started zeroed, from the streams and their bits. Without an
 * @interleaver, bits move in groups, which is ten times as fast, and is enough for a code whose
 * neighbouring bits are independent.
 */
void loading_arrange(struct loading *loading, const struct ofdm_layout *layout,
		     interleaver_fn *interleaver);

/* In place of that, for an @order that lasts. The LLR of a bit is the mean of its copies'. */
static inline void loading_follow(struct loading *loading, const struct bit_order *order)
{
	loading->order = order;
	loading->symbol_bits = order->count;
}

/*
 * One symbol, from the order of the code into planes, and back. @coded needs GROUP_BINS to spare.
 */
void loading_scatter(const struct loading *loading, int8_t *planes, const int8_t *coded);
void loading_gather(const struct loading *loading, int8_t *coded, const int8_t *planes);

#endif
