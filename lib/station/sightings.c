// SPDX-License-Identifier: GPL-2.0
/* From beacons and their announcements to a list of networks. */
#include <string.h>

#include "base/util.h"
#include "station/sightings.h"

/* A beacon can be decoded from the next channel, 5 MHz away. Oscillators are never that far out. */
#define MOST_OFFSET_HZ 1e6f

/* Returns NULL if it is new and there is no room. */
static struct sighting *enter(struct sightings *s, struct radio_channel channel,
			      const struct beacon *beacon)
{
	struct sighting *seen = s->items;

	for (; seen < s->items + s->count; seen++)
		if (channel_equal(seen->channel, channel) && seen->network == beacon->network &&
		    seen->epoch == beacon->epoch)
			return seen;
	if (s->count == MAX_SIGHTINGS)
		return NULL;
	s->count++;
	*seen = (struct sighting){ channel, beacon->network, beacon->epoch, beacon->antennas,
				   -INFINITY };
	return seen;
}

static void take_announcement(struct sighting *seen, const struct announcement *a)
{
	seen->announced = true;
	seen->wifi = a->primary_mhz;
	memcpy(seen->address, a->address, ADDRESS_BYTES);
	memset(seen->name, 0, sizeof(seen->name));
	if (!seen->wifi)
		memcpy(seen->name, a->body, MIN(a->length, MAX_NETWORK_NAME));
}

void sightings_take(struct sightings *s, struct radio_channel channel,
		    const struct wiglan_burst *burst, float level_dbm)
{
	const struct wiglan_packet *packets = burst->packets;
	struct announcement announcement;
	struct sighting *seen;
	struct beacon beacon;

	if (!burst->count || fabsf(burst->cfo_hz) > MOST_OFFSET_HZ ||
	    !beacon_read(packets->data, message_length(packets), &beacon))
		return;
	seen = enter(s, channel, &beacon);
	if (!seen)
		return;
	if (level_dbm > seen->level_dbm) {
		seen->level_dbm = level_dbm;
		seen->snr_db = burst->snr_db;
	}
	if (burst->count > 1 &&
	    announcement_read(packets[1].data, message_length(&packets[1]), &announcement))
		take_announcement(seen, &announcement);
}

const struct sighting *sightings_find(const struct sightings *s, uint32_t network)
{
	const struct sighting *best = NULL;

	for (const struct sighting *seen = s->items; seen < s->items + s->count; seen++)
		if (seen->network == network && (!best || seen->level_dbm > best->level_dbm))
			best = seen;
	return best;
}

/* A network without a name has the CRC of nothing, which is 0. A name may be any bytes at all. */
static json_t *report_name(const struct sighting *seen)
{
	bool known = !seen->network || (seen->announced && !seen->wifi);
	json_t *name = known ? json_string(seen->name) : NULL;

	return name ? name : json_null();
}

static json_t *report_sighting(const struct sighting *seen)
{
	char address[ADDRESS_TEXT_SIZE];

	return json_pack("{so ss ss? sf sf sf so so si}", "network", report_name(seen), "mode",
			 seen->wifi ? "wifi" : "ethernet", "address",
			 seen->announced ? address_format(seen->address, address) : NULL,
			 "freq_mhz", seen->channel.center_mhz, "width_mhz",
			 channel_width_mhz(seen->channel), "rate_msps", seen->channel.rate_msps,
			 "signal_dbm", json_rounded(seen->level_dbm, 1), "snr_db",
			 json_rounded(seen->snr_db, 1), "antennas", seen->antennas);
}

json_t *sightings_report(const struct sightings *s)
{
	json_t *report = json_array();

	for (size_t i = 0; i < s->count; i++)
		json_array_append_new(report, report_sighting(&s->items[i]));
	return report;
}
