/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From a scout's sightings to the channels that are worth a receiver. A wide burst has a preamble
 * on each 20 MHz, so preambles side by side at one time suggest a wider channel too.
 */
#ifndef PHY_BAND_SURVEY_H
#define PHY_BAND_SURVEY_H

#include "phy/band/scout.h"

#define SUBCHANNEL_HZ	20e6
#define SAME_CHANNEL_HZ 400e3 /* carriers that one receiver can take */

/* @at has the centre of a channel that is so many subchannels wide: 1, 2, 4 or 8. */
typedef void channel_taker(void *context, struct sighting at, unsigned int multiple);

/* Sorts the @sightings, and gives @take each channel as often as it is suggested. */
void survey_channels(struct sighting *sightings, size_t count, channel_taker *take, void *context);

#endif
