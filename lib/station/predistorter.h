/* SPDX-License-Identifier: GPL-2.0 */
/* The last stage before the radio: it applies the station's calibration, and outphasing. */
#ifndef STATION_PREDISTORTER_H
#define STATION_PREDISTORTER_H

#include <pthread.h>

#include "dpd/correction.h"
#include "ofdm/layout.h"
#include "radio/radio.h"

struct predistorter {
	struct pool pool;
	pthread_mutex_t lock;	    /* one worker at a time has the next two */
	struct corrector corrector; /* with no parts if there is no calibration */
	void *plain;		    /* a burst before its correction */

	int32_t proven_cdbm; /* the highest txpower at which the correction is known to do no harm
			      */

	unsigned int chains; /* of the radio that a burst takes */
	unsigned int most_oversampling;
	struct burst_shape shape;
	struct card_tuning tuning;
};

/* Starts from zeros. Returns false if there is no memory; it must be released even so. */
bool predistorter_init(struct predistorter *e);
void predistorter_release(struct predistorter *e);

/* Fails if the @radio cannot send as the @settings ask. */
int predistorter_check_radio(const struct radio *radio, const struct settings *settings,
			     struct wiglan_error *err);

/* For bursts that a PHY of this @layout makes for so many @antennas. */
void predistorter_tune(struct predistorter *e, const struct radio *radio,
		       const struct settings *settings, const struct ofdm_layout *layout,
		       unsigned int antennas);

/* Fails, and says how, unless @correction was measured with the chains and tuning in use. */
int predistorter_check(const struct predistorter *e, const struct correction *correction,
		       struct wiglan_error *err);

/* Whether the correction rests only because txpower is above what it has been checked at. */
bool predistorter_is_unproven(const struct predistorter *e);

/* Of full scale on a chain, in square roots of milliwatts. */
float predistorter_amplitude(const struct predistorter *e);

/* By how much bursts are weaker than txpower. */
float predistorter_backoff_db(const struct predistorter *e);

/* Where the amplifiers saturate, in units of full scale; 1 unless a calibration has shown less. */
float predistorter_saturation(const struct predistorter *e);

/* The samples for each tick that a burst needs room for at the radio; 0 if it goes as it is. */
unsigned int predistorter_oversampling(const struct predistorter *e);

/*
 * A worker writes its burst where the first says, and the second leaves it in the radio's @room,
 * with the count set. @how has that oversampling. Nothing may change in between, and a burst has at
 * most MAX_FRAME_SAMPLES.
 */
struct wiglan_samples predistorter_begin(struct predistorter *e, struct radio_sending how,
					 const struct wiglan_samples *room);
void predistorter_end(struct predistorter *e, struct radio_sending how,
		      const struct wiglan_samples *burst, struct wiglan_samples *room);

#endif
