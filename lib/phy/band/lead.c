// SPDX-License-Identifier: GPL-2.0
/*
 * The others are stopped at a fence, just before the burst. They pass over it unless one of them is
 * then in the middle of a burst of its own, whose first packets may be intact.
 */
#include "phy/band/lead.h"
#include "base/util.h"
#include "phy/chain/waveform.h"

#define CROWDED_BITS 4	    /* a constellation that another burst on top of it would spoil */
#define MOST_LEAD_S  0.006  /* the longest burst of 802.11ac and ax, and a little */
#define STEP_S	     400e-6 /* beyond a burst: enough for the scouts to be done with its start */

static bool fills_the_band(const struct wiglan_burst *b)
{
	return burst_is_whole(b) && b->mode.bits >= CROWDED_BITS &&
	       b->mode.ppdu != WIGLAN_PPDU_MULTI_USER;
}

static bool others_are_between_bursts(const struct lanes *l, double start_s)
{
	for (const struct lane *lane = l->all; lane < l->all + l->count; lane++)
		if (lane != l->leader && lane->open && !lane_is_between_bursts(lane, start_s))
			return false;
	return true;
}

static int search_under(struct lanes *l, const struct footprint *burst)
{
	return lanes_follow(l, fmax(l->followed_s, burst->end_s) + STEP_S);
}

int lead_bring_on(struct lead *lead, struct lanes *l)
{
	const struct listener *leader = &l->leader->listeners[LISTENER_OFDM];
	const struct footprint *burst = &leader->pending;
	int status = 0;

	if (leader->state != LISTENER_PENDING)
		return lanes_follow(
			l, l->ended ? INFINITY :
				      fmax(listener_time_s(leader), lanes_time_s(l) - MOST_LEAD_S));
	if (!fills_the_band(&leader->burst) || lead->fenced_s == burst->start_s)
		return search_under(l, burst);

	/* A gap that is too short for a burst need not be searched. */
	if (!lead->passed_s || burst->start_s > lead->passed_s + SHORTEST_BURST_S)
		status = lanes_follow_to_fence(l, burst->start_s - SAME_START_S);
	if (status)
		return status;
	lead->fenced_s = burst->start_s;
	if (!others_are_between_bursts(l, burst->start_s))
		return search_under(l, burst);
	lead->passed_s = burst->end_s;
	lanes_skip(l, burst->end_s);
	return 1;
}
