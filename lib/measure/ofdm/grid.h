/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What an ideal transmitter would send on each tone of each symbol. The analyser knows a format
 * only by this. A port is what the training tells apart: a space-time stream of 802.11, or an
 * antenna of the wiglan waveform.
 *
 *	points -> space-time code -> mapping -> ports
 */
#ifndef MEASURE_OFDM_GRID_H
#define MEASURE_OFDM_GRID_H

#include "phy/chain/field.h"
#include "phy/describe.h"

#define MOST_PORTS WIGLAN_MAX_ANTENNAS

struct grid_tone {
	int frequency; /* in the data's subcarriers */
	int mirror;    /* the tone at the opposite frequency, or -1 */
	bool is_pilot;
	cf32 mapping[MOST_PORTS][MOST_PORTS]; /* to each port, from each output of the code */
};

struct grid_symbol {
	size_t end;	   /* in the burst, at the signal's own rate */
	unsigned int bins; /* of its FFT */
};

struct grid {
	unsigned int bins, guard; /* of the data */
	unsigned int subchannels; /* of 20 MHz; 1 for the wiglan waveform */
	unsigned int ports, streams, bits;
	struct stbc code;     /* without one, each stream's point goes to its own output */
	bool unbounded;	      /* points may have been moved beyond the constellation */
	bool tracks_training; /* the training has pilots that show its phase */

	size_t tone_count, data_count, pilot_count;
	struct grid_tone *tones;	  /* from the lowest frequency up */
	uint16_t pilots[OFDM_MAX_PILOTS]; /* their tones, in the layout's order */
	size_t symbol_count, trainings;	  /* the trainings come first */
	struct grid_symbol *symbols;
	size_t blocks; /* of the code, which fill the other symbols */

	cf32 *sent;   /* [tone][symbol][port] */
	cf32 *points; /* [tone][block][point] */
	bool *known;  /* by block: its points have come from the decoded bits */
};

/*
 * Each sets the trainings and the pilots of the burst that has just been received, and returns
 * false if there is no memory.
 */
bool grid_for_dot11(struct grid *g, const struct reception *r, struct pool *pool);
bool grid_for_wiglan(struct grid *g, const struct reception *r, struct pool *pool);

/* Sets the points of an 802.11 burst from its decoded bits. */
bool grid_reencode_dot11(struct grid *g, const struct reception *r, struct pool *pool);

/* For those. Once the ports, the trainings and the count of symbols are set, this does the rest. */
bool grid_init(struct grid *g, const struct ofdm_field *field, struct pool *pool);

/* Works out what the ports send on a tone of data, from its points. */
void grid_send_points(struct grid *g, size_t tone);

static inline cf32 *grid_sent(const struct grid *g, size_t tone, size_t symbol)
{
	return g->sent + (tone * g->symbol_count + symbol) * g->ports;
}

static inline cf32 *grid_points(const struct grid *g, size_t tone, size_t block)
{
	return g->points + (tone * g->blocks + block) * g->code.points;
}

/* The middle of a symbol's FFT window, which starts half a guard early. */
static inline double grid_time(const struct grid *g, size_t symbol)
{
	return (double)g->symbols[symbol].end - (g->symbols[symbol].bins + g->guard) / 2.0;
}

#endif
