// SPDX-License-Identifier: GPL-2.0
/* Entering neighbours, and forgetting them. */
#include <string.h>

#include "mac/neighbours/table.h"

#define PATIENCE	    6 /* beacons missed in a row, if that has also taken the next */
#define LEAST_SILENT_FRAMES 32
#define MOST_SILENT_FRAMES  (PATIENCE * CYCLE_FRAMES + 1)
#define KEPT_FRAMES	    4096	       /* for one that is heard only in looks */
#define NAMING_FRAMES	    (3 * CYCLE_FRAMES) /* that the event waits for the network's name */

static bool has_address(const struct neighbour *n, const uint8_t *address)
{
	return address && n->identity.has_address &&
	       !memcmp(n->identity.address, address, ADDRESS_BYTES);
}

/* A server that has started afresh has a new epoch, and may be known by its @address or not at all.
 */
static struct neighbour *find(struct neighbours *table, uint32_t network, uint16_t epoch,
			      const uint8_t *address)
{
	struct neighbour *found = NULL;

	for_each_neighbour(n, table)
	{
		if (n->network != network || (n->epoch != epoch && !has_address(n, address)))
			continue;
		if (found && n->epoch == epoch) {
			n->reported |= found->reported;
			found->reported = false;
			found->leaving_frame = 0;
		} else if (found) {
			found->reported |= n->reported;
			n->reported = false;
			n->leaving_frame = 0;
			continue;
		}
		found = n;
	}
	return found;
}

static struct neighbour *make_room(struct neighbours *table)
{
	struct neighbour *stalest = NULL;

	if (table->count < MAX_NEIGHBOURS)
		return &table->items[table->count++];
	for_each_neighbour(n, table) if (!takes_turns(n) &&
					 (!stalest || n->heard_frame < stalest->heard_frame))
		stalest = n;
	return stalest;
}

static struct neighbour *enter(struct neighbours *table, const struct mac *mac, uint32_t network,
			       uint16_t epoch, const uint8_t *address)
{
	struct neighbour *n = find(table, network, epoch, address);

	if (!n) {
		n = make_room(table);
		if (!n)
			return NULL;
		/* A network without a name has the CRC of nothing. */
		*n = (struct neighbour){ .network = network,
					 .identity.has_name = !network,
					 .request_dbm = NAN,
					 .met_frame = mac->frame };
	}
	if (n->epoch != epoch)
		neighbour_set_terms(n, mac, NEIGHBOUR_FAINT);
	n->epoch = epoch;
	n->leaving_frame = INT64_MAX;
	n->misses = 0;
	if (address) {
		n->identity.has_address = true;
		memcpy(n->identity.address, address, ADDRESS_BYTES);
	}
	return n;
}

static void take_level(struct neighbour *n, const struct mac *mac, const struct mac_slot *slot,
		       float level_dbfs, float attenuation_db)
{
	n->agc.max_db = mac->max_gain_db;
	agc_heard(&n->agc, slot->gain_db - attenuation_db, level_dbfs);
	n->level_dbm = level_dbfs - slot->gain_db + attenuation_db + mac->full_scale_dbm;
	n->heard_frame = slot->frame;
}

struct neighbour *neighbours_take_beacon(struct neighbours *table, const struct mac *mac,
					 const struct mac_slot *slot,
					 const struct wiglan_burst *burst,
					 const struct beacon *beacon)
{
	const struct wiglan_packet *second = &burst->packets[1];
	const uint8_t *address = beacon->shares || beacon->answer_count ? beacon->address : NULL;
	struct announcement a;
	bool announced =
		burst->count > 1 && announcement_read(second->data, message_length(second), &a);
	struct neighbour *n =
		enter(table, mac, beacon->network, beacon->epoch, announced ? a.address : address);

	if (!n)
		return NULL;
	take_level(n, mac, slot, burst->level_dbfs, 0);
	n->shares = beacon->shares;
	n->lent = beacon->lent;
	n->dozing = beacon->dozing;
	n->request_dbm = beacon->request_dbm;
	n->share = beacon->shares ?
			   beacon->share :
			   (struct share){ beacon->epoch, ALL_FRAMES, .wanted = CYCLE_FRAMES };
	if (beacon->restarts)
		n->leaving_frame = slot->frame + (uint16_t)(beacon->restart_frame - beacon->frame);
	if (beacon->proposal.freq_khz)
		n->leaving_frame = slot->frame + (uint16_t)(beacon->proposal.frame - beacon->frame);
	if (announced && !a.primary_mhz) {
		n->identity.has_name = true;
		memset(n->identity.name, 0, sizeof(n->identity.name));
		memcpy(n->identity.name, a.body, MIN(a.length, MAX_NETWORK_NAME));
	}
	return n;
}

struct neighbour *neighbours_take_knock(struct neighbours *table, const struct mac *mac,
					const struct mac_slot *slot,
					const struct wiglan_burst *burst, const struct knock *knock)
{
	struct neighbour *n = enter(table, mac, knock->network, knock->epoch, knock->address);

	if (!n)
		return NULL;
	take_level(n, mac, slot, burst->level_dbfs, knock->attenuation_db);
	n->shares = true;
	n->share = knock->share;
	return n;
}

void neighbour_set_terms(struct neighbour *n, const struct mac *mac, enum neighbour_terms terms)
{
	if (terms == n->terms)
		return;
	n->terms_frame = mac->frame;
	n->first_lateness = NAN;
	n->terms = terms;
}

static bool has_gone(const struct neighbour *n, int64_t frame)
{
	int64_t silence = frame - n->heard_frame;

	if (frame > n->leaving_frame)
		return true;
	if (!takes_turns(n))
		return silence > KEPT_FRAMES;
	return silence > (n->misses < PATIENCE ? MOST_SILENT_FRAMES : LEAST_SILENT_FRAMES);
}

static void report(struct mac *mac, const struct neighbour *n, int kind)
{
	mac_add_event(mac, kind, n->identity.address, NULL)->neighbour = n->identity;
}

void neighbours_review(struct neighbours *table, struct mac *mac)
{
	for (size_t i = table->count; i-- > 0;) {
		struct neighbour *n = &table->items[i];
		bool named = n->identity.has_name && n->identity.has_address;

		if (has_gone(n, mac->frame)) {
			if (n->reported)
				report(mac, n, EVENT_NEIGHBOUR_GONE);
			*n = table->items[--table->count];
		} else if (!n->reported && (named || mac->frame > n->met_frame + NAMING_FRAMES)) {
			report(mac, n, EVENT_NEIGHBOUR);
			n->reported = true;
		}
	}
}
