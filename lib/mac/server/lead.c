// SPDX-License-Identifier: GPL-2.0
/* Matching the beacons to come with the frames that they are to map. */
#include "mac/server/lead.h"

/* Frames are counted from the present one. This is further than any that matters. */
#define HORIZON_FRAMES (MAX_LEAD + 2 * CYCLE_FRAMES)

static unsigned int next_used(struct mac *mac, unsigned int from)
{
	while (from < HORIZON_FRAMES &&
	       !coexist_uses(&server_of(mac)->coexistence, mac, mac->frame + from))
		from++;
	return from;
}

static unsigned int next_unmapped(struct mac *mac, unsigned int from)
{
	from = next_used(mac, from);
	while (from <= MAX_LEAD && mac_map(mac, mac->frame + from)->count)
		from = next_used(mac, from + 1);
	return from;
}

/* Whether the later beacons are enough for the frames from @unmapped on. Theirs is fresher news. */
static bool can_wait(struct mac *mac, unsigned int unmapped)
{
	for (unsigned int beacon = next_used(mac, 1); beacon <= CYCLE_FRAMES;
	     beacon = next_used(mac, beacon + 1)) {
		if (beacon + server_of(mac)->least_lead > unmapped)
			return false;
		unmapped = next_unmapped(mac, unmapped + 1);
	}
	return true;
}

unsigned int lead_choose(struct mac *mac)
{
	unsigned int least = server_of(mac)->least_lead, lead = next_unmapped(mac, least);

	if (lead > MAX_LEAD || can_wait(mac, lead))
		lead = next_used(mac, least);
	return MIN(lead, MAX_LEAD);
}
