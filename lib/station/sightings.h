/* SPDX-License-Identifier: GPL-2.0 */
/* The networks that a scan has heard. */
#ifndef STATION_SIGHTINGS_H
#define STATION_SIGHTINGS_H

#include "config/channels.h"
#include "io/json.h"
#include "mac/messages.h"

#define MAX_SIGHTINGS 128

struct sighting {
	struct radio_channel channel;
	uint32_t network; /* these two are the beacon's, and tell servers apart */
	uint16_t epoch;
	unsigned int antennas;
	float level_dbm, snr_db; /* of its strongest beacon */

	bool announced; /* the rest is known */
	bool wifi;
	uint8_t address[ADDRESS_BYTES];
	char name[MAX_NETWORK_NAME + 1];
};

/* Starts from zeros. */
struct sightings {
	struct sighting items[MAX_SIGHTINGS];
	size_t count;
};

/* Takes any burst, and ignores all but beacons. */
void sightings_take(struct sightings *s, struct radio_channel channel,
		    const struct wiglan_burst *burst, float level_dbm);

/* The strongest server of @network, or NULL. */
const struct sighting *sightings_find(const struct sightings *s, uint32_t network);

json_t *sightings_report(const struct sightings *s);

#endif
