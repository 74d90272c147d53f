/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A link: a station whose MAC decides what each slot is for. The Ethernet and Wi-Fi modes are built
 * on it, and differ in who configures it and in the frames that it carries.
 */
#ifndef STATION_MODES_LINK_H
#define STATION_MODES_LINK_H

#include "station/calibration.h"
#include "station/modem.h"
#include "station/quarter_modem.h"
#include "station/scanner.h"

struct link {
	/* Its settings are the MAC's too, unless a change is on its way. */
	struct station station;
	struct station_mode mode; /* starts as link_mode */
	struct mac *mac;
	struct cell cell;		/* that MAC, with those of its quarters */
	struct quarter_modem *quarters; /* NULL until there first are any */
	struct modem modem;
	struct predistorter predistorter;
	struct calibration calibration;
	struct mac_slot listening[STATION_WINDOWS]; /* by the number of the window */
	double linked_wall_s;			    /* when the MAC last had carrier */

	/* The MAC is off the air while the link is silenced or scans, and until it has retuned. */
	bool may_have_quarters; /* the mode knows of them */
	bool silenced, off_air;
	bool interrupted; /* else the MAC only misses some frames, as it does for a survey */
	struct scanner scanner;
	uint32_t frame_samples; /* at the radio's tuning */
	uint64_t sent_until;	/* the end of the last burst */

	double beacon_offset_hz; /* of the last one that a node has taken; for the mode to clear */

	struct drive drive;
	struct usage sent; /* the last data bursts */
	struct quality received;
	uint64_t unreadable; /* bursts that a search has met since the last that it could read */
	uint64_t bad_frames; /* from the host, too short or too long */
};

static inline struct link *link_of(struct station *st)
{
	return container_of(st, struct link, station);
}

/* It lacks configure() and exchange(). */
extern const struct station_mode link_mode;

/* Starts from zeros. Returns false if there is no memory; the station must be destroyed even so. */
bool link_init(struct link *link, const struct station_parts *parts, uint64_t seed);

/* Gives these to the MAC, and to the radio once the MAC is on the air. No job is under way. */
int link_apply(struct link *link, const struct settings *settings, const uint8_t *address,
	       struct wiglan_error *err);

/* The MAC gets no more slots, and the radio is not retuned before it has sent what it has. */
void link_leave_air(struct link *link);

/* Once in each exchange: follows @silenced, the scanner and the MAC's carrier. */
void link_follow_air(struct link *link);

/* A host with no end of frames to offer does not keep the station from its radio. */
static inline size_t link_frames_per_step(const struct link *link)
{
	return link->station.radio->lockstep ? 4096 : 256;
}

#endif
