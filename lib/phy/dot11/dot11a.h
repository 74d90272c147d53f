/* SPDX-License-Identifier: GPL-2.0 */
/* IEEE 802.11a's bins and trainings, which start every later OFDM format too. */
#ifndef PHY_DOT11_DOT11A_H
#define PHY_DOT11_DOT11A_H

#include <wiglan/phy.h>

#include "dsp/matrix.h"
#include "ofdm/layout.h"

/* A wider channel is made of subchannels of 20 MHz. These are the figures of one. */
#define SUBCHANNEL_MHZ	 20u
#define MAX_SUBCHANNELS	 8
#define DOT11A_BINS	 64
#define DOT11A_PREFIX	 16
#define DOT11A_EDGE	 26
#define DOT11A_DATA_BINS 48
#define DOT11A_USED_BINS 52

#define DOT11A_PHASE_WALK 0.012f /* as struct ofdm_layout has it */

/* Repeats them on each subchannel of the configuration's width, with the tone rotation. */
int dot11a_layout(struct ofdm_layout *layout, const struct wiglan_phy_config *config,
		  struct wiglan_error *err);

/* The same bins out to @edge, without trainings. The data bins go subchannel by subchannel. */
void dot11a_fill_layout(struct ofdm_layout *layout, unsigned int subchannels, int edge);

/* The sign of the long training on a tone from -26 to 26. */
int dot11a_training(int tone);

/* The bin of a @tone, which is counted from the middle of one of the @subchannels. */
size_t subchannel_bin(unsigned int subchannels, unsigned int subchannel, int tone);

/* The amplitude on each of so many @tones that gives a field the power of 802.11a. */
static inline float tone_amplitude(unsigned int tones)
{
	return sqrtf((float)DOT11A_USED_BINS / (float)tones) / DOT11A_BINS;
}

/*
 * Copies would add up to tall peaks, so each subchannel is turned by a phase of its own. This turns
 * every element of @m by it, or back if @undo is set. 802.11ax's own fields have none.
 */
void rotate_tones(struct wiglan_matrix *m, bool undo);

static inline int sign_of(char symbol)
{
	return (symbol == '+') - (symbol == '-');
}

#endif
