/* SPDX-License-Identifier: GPL-2.0 */
/* The toolkit for sending OFDM: encode, interleave, map, spread over the antennas, modulate. */
#ifndef PHY_CHAIN_TX_H
#define PHY_CHAIN_TX_H

#include "fec/conv.h"
#include "ofdm/modulator.h"
#include "ofdm/time_interleaver.h"
#include "phy/chain/field.h"

/* How one field differs from the plainest way of sending. Any member may be left zero. */
struct tx_options {
	/*
	 * From the streams to the antennas, and from the pilots to them. Each is the preamble's if
	 * it is NULL, so a field with another size of FFT needs both. With a space-time code the
	 * first comes before the code, and has a row for each stream.
	 */
	const struct wiglan_matrix *mapping, *pilot_mapping;

	/* May send symbols of its own before a block, such as training. */
	void (*before_block)(void *context);
	/* May change the @points of a symbol, before they go to the antennas. */
	void (*shape_points)(void *context);
	/* May change a @symbol that is ready, and whose pilots have @polarity. */
	void (*finish_symbol)(void *context, float polarity);
	void *context;
};

struct ofdm_tx {
	struct ofdm_layout layout; /* of the preamble */
	unsigned int antennas;
	struct wiglan_matrix preamble_mapping; /* to the antennas; it starts as cyclic delays */

	struct ofdm_field field; /* that is being sent */
	struct tx_options options;
	struct tiled_matrix mapping;				/* that of the options */
	size_t field_symbols;					/* of its data, so far */
	int8_t coded[2 * CONV_MAX_BITS + 2 * MAX_ORDERED_BITS]; /* not yet in a symbol */
	size_t coded_count;
	struct loading loading;
	struct constellation constellations[WIGLAN_MAX_ANTENNAS];
	int8_t planes[MAX_ORDERED_BITS];
	struct wiglan_matrix points; /* a row for each stream */
	struct wiglan_matrix block;  /* a row for each point of a space-time block */
	struct wiglan_matrix symbol; /* a row for each antenna */
	unsigned int polarity_state;
	struct modulator modulator;
	struct time_interleaver *across_symbols; /* NULL, unless the waveform has started one */
};

void ofdm_tx_init(struct ofdm_tx *o, struct pool *pool, const struct ofdm_layout *layout,
		  unsigned int antennas);

/* Starts a burst in @out, with the layout's short and long training if it has them. */
void ofdm_tx_begin(struct ofdm_tx *o, const struct wiglan_samples *out);

/* The same without them. */
void ofdm_tx_begin_bare(struct ofdm_tx *o, const struct wiglan_samples *out);

/* Sends known @bins as the preamble is sent. The rest is as for modulator_field(). */
void ofdm_tx_training(struct ofdm_tx *o, const cf32 *bins, size_t guard, size_t samples);

/* Sends what follows as this field. @options may be NULL. What they point to must last. */
void ofdm_tx_start_field(struct ofdm_tx *o, struct ofdm_field field,
			 const struct tx_options *options);

/* The sign that the pilots of the next symbol will have. */
float ofdm_tx_polarity(const struct ofdm_tx *o);

/* Writes the next symbol's pilots into their bins of @column, for as many rows as it has. */
void ofdm_tx_pilots(const struct ofdm_tx *o, struct wiglan_matrix *column);

/* Puts the pilots in @o->symbol, and sends it. */
void ofdm_tx_symbol(struct ofdm_tx *o);

/* Encodes a convolutional block and sends every symbol that is then full. */
void ofdm_tx_block(struct ofdm_tx *o, enum wiglan_code code, const uint8_t *data, size_t bits,
		   size_t tail_bits);

/* The same for any number of bytes, in the blocks of any code. It pads the last symbol too. */
void ofdm_tx_payload(struct ofdm_tx *o, enum wiglan_code code, const uint8_t *data, size_t bytes);

/* The same for bits that the caller has coded, as -1 and +1. It pads nothing. */
void ofdm_tx_coded(struct ofdm_tx *o, const int8_t *coded, size_t count);

/* Ends the burst, and returns its length. */
static inline size_t ofdm_tx_finish(struct ofdm_tx *o)
{
	return modulator_finish(&o->modulator);
}

#endif
