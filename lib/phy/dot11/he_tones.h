/* SPDX-License-Identifier: GPL-2.0 */
/* The resource units and the trainings of 802.11ax. Its tones are 78.125 kHz apart. */
#ifndef PHY_DOT11_HE_TONES_H
#define PHY_DOT11_HE_TONES_H

#include "phy/dot11/ppdu.h"

#define HALF_OF_160 512 /* the tone in the middle of the upper 80 MHz */

/* Gives a @layout, which has only its bins so far, the pilots and the data of a unit within them.
 */
void he_add_tones(struct ofdm_layout *layout, struct resource_unit ru);

/* The sign of the HE-LTF of @size 1, 2 or 4 on a tone that is in use, or 0. */
int he_long_training(unsigned int subchannels, unsigned int size, int tone);

/* The same for HE-STF, on any tone. */
int he_short_training(unsigned int subchannels, int tone);

#endif
