/* SPDX-License-Identifier: GPL-2.0 */
/* The kinds of symbol that a burst is made of, and how each goes out from the antennas. */
#ifndef PHY_DOT11_TX_SYMBOLS_H
#define PHY_DOT11_TX_SYMBOLS_H

#include "phy/chain/tx.h"
#include "phy/chain/waveform.h"
#include "phy/dot11/fields.h"

struct dot11_tx {
	struct ofdm_tx ofdm;
	struct dot11_fields fields;
	struct ofdm_layout training_layout; /* only its bins and their amplitude count */
	struct wiglan_matrix spread;	    /* a column: each antenna's weight on each bin */
	struct wiglan_matrix mapping;	    /* from the streams of a field */
	int8_t *coded;			    /* the data field */
	size_t symbols;			    /* of the field with moving pilots, so far */
	float extra_tones;		    /* their amplitude in L-SIG, for 802.11ax */
};

/* How a field goes out. */
struct spreading {
	float amplitude;
	bool own_shifts; /* the cyclic shifts of the streams, and not those of the legacy fields */
	bool as_first_training; /* each antenna takes the sign that it has there */
	bool rotated;
};

/* Sets a @column for so many @bins. */
void spread_over_antennas(const struct dot11_tx *t, struct wiglan_matrix *column, unsigned int bins,
			  struct spreading how);

/* Codes a header at rate 1/2, with its tail, and returns the number of coded bits. */
size_t encode_header(int8_t *coded, uint64_t bits, size_t count);

/* One symbol through @t->spread. If it is @turned, its points lie on the imaginary axis. */
void send_header_symbol(struct dot11_tx *t, struct ofdm_field field, const int8_t *coded,
			bool turned);

/* The STF that follows the headers. */
void send_short_training(struct dot11_tx *t, const struct ppdu *p, float amplitude);

/* One LTF, for the plan in @t->fields. Greenfield's first is twice as long. */
void send_long_training(struct dot11_tx *t, const struct ppdu *p, size_t training, float amplitude);

/* Starts a field with that plan's pilots. A stream goes to its antenna, or a lone one to all. */
void start_planned_field(struct dot11_tx *t, const struct ppdu *p, struct ofdm_field field);

#endif
