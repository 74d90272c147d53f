// SPDX-License-Identifier: GPL-2.0
/* Each listener holds one burst, and the earliest is handed out once none could find an earlier. */
#include <stdlib.h>

#include "base/error.h"
#include "base/util.h"
#include "phy/band/band.h"
#include "phy/band/lead.h"
#include "phy/chain/waveform.h"

/* For which a burst keeps its lane open. That is ten beacons, if it had a packet. */
#define HEARD_S	  1.0
#define DAMAGED_S 0.01

struct band_rx {
	struct lanes lanes;
	struct lead lead;
	struct wiglan_rx_stats found, given; /* of bursts: by all listeners, and by the band */
};

double band_rate_hz(double rate_hz, double clock_hz)
{
	return channeliser_takes(rate_hz, clock_hz) ? rate_hz : ceil(rate_hz / 1e6) * 1e6;
}

struct band_rx *band_rx_create(const struct band_config *config, struct wiglan_error *err)
{
	struct band_rx *b;

	if (config->phy.rate_hz != band_rate_hz(config->phy.rate_hz, config->clock_hz)) {
		error_set(err, "802.11 cannot be cut out of %.10g S/s; take a multiple of 40 kS/s",
			  config->phy.rate_hz);
		return NULL;
	}
	b = calloc(1, sizeof(*b));
	error_set(err, "no memory for a receiver");
	if (b && !lanes_init(&b->lanes, config, err))
		return b;
	band_rx_destroy(b);
	return NULL;
}

void band_rx_destroy(struct band_rx *b)
{
	if (b)
		pool_release(&b->lanes.pool);
	free(b);
}

static size_t count_listeners(const struct band_rx *b)
{
	return b->lanes.count * LANE_LISTENERS;
}

static struct listener *listener_at(struct band_rx *b, size_t index)
{
	return &b->lanes.all[index / LANE_LISTENERS].listeners[index % LANE_LISTENERS];
}

/* Returns the listener whose burst is due, or NULL. */
static struct listener *find_due(struct band_rx *b)
{
	double horizon_s = lanes_horizon_s(&b->lanes);
	struct listener *first = NULL;

	for (size_t i = 0; i < count_listeners(b); i++) {
		struct listener *l = listener_at(b, i);

		if (l->state == LISTENER_READY) {
			listener_run(l, lanes_have_more(&b->lanes, l->lane));
			if (l->state == LISTENER_PENDING)
				rx_count_burst(&b->found, &l->burst);
		}
		if (l->state == LISTENER_STALLED)
			horizon_s = fmin(horizon_s, listener_time_s(l));
		if (l->state == LISTENER_PENDING &&
		    (!first || l->pending.start_s < first->pending.start_s))
			first = l;
	}
	horizon_s = fmax(horizon_s - NEAR_START_S,
			 b->lanes.followed_s - LONGEST_WAIT_TICKS / b->lanes.config.clock_hz);
	return first && first->pending.start_s < horizon_s ? first : NULL;
}

static bool is_eclipsed(struct band_rx *b, const struct listener *due)
{
	for (size_t i = 0; i < count_listeners(b); i++) {
		const struct listener *l = listener_at(b, i);

		if (l == due)
			continue;
		if (footprint_is_eclipsed(&due->pending, &l->given) ||
		    (l->state == LISTENER_PENDING &&
		     footprint_is_eclipsed(&due->pending, &l->pending)))
			return true;
	}
	return false;
}

static void hand_out(struct band_rx *b, struct listener *l, struct band_burst *found)
{
	struct lane *lane = l->lane;

	*found = (struct band_burst){ l->burst, parallel_rx_current(l->team),
				      &lane->window->samples, l->pending.start_s, lane->offset_hz };
	l->given = l->pending;
	lane->until_s =
		fmax(lane->until_s, l->given.end_s + (l->given.intact ? HEARD_S : DAMAGED_S));
	rx_count_burst(&b->given, &l->burst);
}

/* The chunks do not depend on how the samples come, so a pipe gives what a file does. */
static int feed(struct band_rx *b, const struct wiglan_samples *in, bool more, size_t *position)
{
	size_t chunk = b->lanes.chunk, left = in->count - *position;
	bool last = left < chunk + chunk / 4;
	struct wiglan_samples part = samples_part(in, *position, last ? left : chunk);

	if (last && more)
		return 0;
	*position += part.count;
	return lanes_feed(&b->lanes, &part, !last);
}

int band_rx_next(struct band_rx *b, const struct wiglan_samples *in, bool more, size_t *position,
		 struct band_burst *found)
{
	int status = 1;

	while (status > 0) {
		struct listener *due = find_due(b);

		if (!due && isinf(b->lanes.followed_s)) {
			lanes_restart(&b->lanes);
			b->lead = (struct lead){ 0 };
			return 0;
		}
		if (!due) {
			status = b->lanes.leader ? lead_bring_on(&b->lead, &b->lanes) : 0;
			if (!status)
				status = feed(b, in, more, position);
			continue;
		}
		listener_release(due);
		if (!is_eclipsed(b, due)) {
			hand_out(b, due, found);
			return 1;
		}
	}
	return status;
}

struct wiglan_rx_stats band_rx_stats(const struct band_rx *b)
{
	struct wiglan_rx_stats stats = b->given;

	for (const struct lane *lane = b->lanes.all; lane < b->lanes.all + b->lanes.count; lane++)
		for (size_t i = 0; i < LANE_LISTENERS; i++)
			if (lane->listeners[i].team)
				add_counters(&stats, parallel_rx_stats(lane->listeners[i].team),
					     sizeof(stats));
	subtract_counters(&stats, &b->found, sizeof(stats));
	return stats;
}
