// SPDX-License-Identifier: GPL-2.0
/* A pending burst keeps its samples, and the receiver that it points into is left alone. */
#include <string.h>

#include "base/util.h"
#include "dsp/samples.h"
#include "phy/band/lane.h"
#include "phy/dsss/rx.h"

void stream_window_init(struct stream_window *w, struct pool *pool, struct wiglan_samples shape,
			double oversampling)
{
	size_t capacity =
		(size_t)(fmax(LONGEST_WAIT_TICKS * oversampling, WIGLAN_MAX_BURST_SAMPLES) +
			 2 * MOST_FED_TICKS * oversampling);

	*w = (struct stream_window){ .samples = shape };
	w->samples.data =
		pool_alloc(pool, capacity, wiglan_sample_bytes(shape.format, shape.channels));
}

void stream_window_trim(struct stream_window *w, uint64_t kept)
{
	struct wiglan_samples *s = &w->samples;
	size_t dropped = MIN(kept - MIN(kept, w->first), s->count);

	s->count -= dropped;
	w->first += dropped;
	if (dropped)
		memmove(s->data, samples_part(s, dropped, 0).data,
			s->count * wiglan_sample_bytes(s->format, s->channels));
}

void lane_open(struct lane *lane)
{
	lane->open = true;
	for (struct listener *l = lane->listeners; l < lane->listeners + LANE_LISTENERS; l++)
		*l = (struct listener){ lane, l->team,
					.state = l->team ? LISTENER_STALLED : LISTENER_IDLE };
}

void lane_close(struct lane *lane)
{
	lane->open = false;
	for (struct listener *l = lane->listeners; l < lane->listeners + LANE_LISTENERS; l++)
		l->state = LISTENER_IDLE;
}

static size_t first_needed(const struct listener *l)
{
	return l->state == LISTENER_PENDING ? MIN(l->burst.start_sample, l->position) : l->position;
}

void lane_trim(struct lane *lane, uint64_t kept)
{
	uint64_t first = lane->window->first;
	size_t dropped;

	for (struct listener *l = lane->listeners; l < lane->listeners + LANE_LISTENERS; l++)
		if (l->team)
			kept = MIN(kept, first + first_needed(l));
	stream_window_trim(lane->window, kept);
	dropped = lane->window->first - first;
	lane->shown.count -= MIN(dropped, lane->shown.count);
	for (struct listener *l = lane->listeners; l < lane->listeners + LANE_LISTENERS; l++) {
		l->position -= MIN(dropped, l->position);
		l->burst.start_sample -= MIN(dropped, l->burst.start_sample);
	}
}

/* Within the window, or beyond its end. */
static size_t sample_at(const struct lane *lane, double time_s)
{
	return (size_t)CLAMP(time_s * lane->rate_hz - (double)lane->window->first, 0, INT32_MAX);
}

void lane_wake(struct lane *lane, double fence_s)
{
	lane->shown = lane->window->samples;
	lane->shown.count = MIN(lane->shown.count, sample_at(lane, fence_s));
	for (struct listener *l = lane->listeners; l < lane->listeners + LANE_LISTENERS; l++) {
		if (l->team)
			parallel_rx_forget(l->team);
		if (l->state == LISTENER_STALLED)
			l->state = LISTENER_READY;
	}
}

void lane_skip(struct lane *lane, uint64_t first, double time_s)
{
	lane->own.first = first;
	lane->own.samples.count = lane->shown.count = 0;
	for (struct listener *l = lane->listeners; l < lane->listeners + LANE_LISTENERS; l++)
		l->position = sample_at(lane, time_s);
}

static double time_of(const struct lane *lane, size_t sample)
{
	return (double)(lane->window->first + sample) / lane->rate_hz;
}

double listener_time_s(const struct listener *l)
{
	return l->state == LISTENER_IDLE ? INFINITY : time_of(l->lane, first_needed(l));
}

double lane_time_s(const struct lane *lane)
{
	return fmin(listener_time_s(&lane->listeners[LISTENER_OFDM]),
		    listener_time_s(&lane->listeners[LISTENER_DSSS]));
}

/* The search for 802.11b stays far behind the end of its samples, so the rest is looked at here. */
bool lane_is_between_bursts(const struct lane *lane, double time_s)
{
	const struct listener *ofdm = &lane->listeners[LISTENER_OFDM],
			      *dsss = &lane->listeners[LISTENER_DSSS];

	if (ofdm->state == LISTENER_PENDING || dsss->state == LISTENER_PENDING ||
	    listener_time_s(ofdm) < time_s - SHORTEST_BURST_S)
		return false;
	return !dsss->team ||
	       !dsss_has_preamble(parallel_rx_current(dsss->team), &lane->shown, dsss->position);
}

/*
 * A burst of OFDM that is intact can hide no preamble of 802.11b. So that is searched for only up
 * to its start, and if there is none, goes on at its end.
 */
static bool passes_over_ofdm(struct listener *l)
{
	const struct listener *ofdm = &l->lane->listeners[LISTENER_OFDM];
	const struct wiglan_rx *rx = parallel_rx_current(l->team);
	struct wiglan_samples before = l->lane->shown;
	size_t reach = lrint((DSSS_REACH_US - PROBE_US) * l->lane->rate_hz / 1e6);
	size_t position = l->position;
	uint64_t attempts = rx->attempts;

	if (l == ofdm || ofdm->state != LISTENER_PENDING || !ofdm->pending.intact ||
	    ofdm->burst.start_sample + reach > before.count)
		return false;
	before.count = ofdm->burst.start_sample + reach;
	if (position < ofdm->burst.start_sample &&
	    parallel_rx_next(l->team, &before, true, &position, &l->burst) > 0) {
		l->position = position;
		l->state = LISTENER_PENDING;
		return true;
	}
	if (rx->attempts != attempts)
		return false;
	l->position = MAX(l->position, ofdm->position);
	return true;
}

void listener_release(struct listener *l)
{
	struct listener *dsss = &l->lane->listeners[LISTENER_DSSS];

	l->state = LISTENER_READY;
	if (dsss->state == LISTENER_STALLED)
		dsss->state = LISTENER_READY;
}

void listener_run(struct listener *l, bool more)
{
	const struct lane *lane = l->lane;

	l->state = LISTENER_STALLED;
	if (!passes_over_ofdm(l) && l->position <= lane->shown.count &&
	    parallel_rx_next(l->team, &lane->shown, more, &l->position, &l->burst) > 0)
		l->state = LISTENER_PENDING;
	if (l->state != LISTENER_PENDING)
		return;
	l->burst.cfo_hz += (float)(lane->tuned_hz - lane->offset_hz);
	l->pending = footprint_of(&l->burst, time_of(lane, l->burst.start_sample), lane->offset_hz,
				  lane->rate_hz);
}
