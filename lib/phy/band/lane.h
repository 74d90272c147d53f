/* SPDX-License-Identifier: GPL-2.0 */
/* One channel of a band: its samples, and a listener for OFDM and one for 802.11b. */
#ifndef PHY_BAND_LANE_H
#define PHY_BAND_LANE_H

#include "base/pool.h"
#include "phy/band/footprint.h"
#include "phy/parallel_rx.h"

/* A tick of the clock is a sample of a 20 MHz channel. */
#define LONGEST_WAIT_TICKS 720000 /* for an earlier burst; one of 802.11b lasts up to 33 ms */
#define MOST_FED_TICKS	   98304  /* at a time, with all that a new lane starts with */

#define SHORTEST_BURST_S 24e-6 /* 802.11a with one symbol */

/* The part of a stream that is still needed. */
struct stream_window {
	struct wiglan_samples samples;
	uint64_t first;
};

enum listener_state {
	LISTENER_IDLE,	  /* it has no receiver, or its lane is closed */
	LISTENER_READY,	  /* it has samples to search */
	LISTENER_STALLED, /* it needs more */
	LISTENER_PENDING, /* its burst waits for its turn */
};

struct listener {
	struct lane *lane;
	struct parallel_rx *team;
	size_t position;
	enum listener_state state;
	struct wiglan_burst burst;
	struct footprint pending, given; /* that burst's, and that of the last one handed out */
};

enum {
	LISTENER_OFDM,
	LISTENER_DSSS,
	LANE_LISTENERS
};

struct lane {
	struct stream_window *window; /* its own, or the band's if it is all of that */
	struct stream_window own;
	double rate_hz, offset_hz;
	double tuned_hz;	     /* the nearest to that offset that it can be cut at */
	double until_s;		     /* when it is closed, unless more is heard */
	struct wiglan_samples shown; /* to its listeners: the window, up to any fence */
	unsigned int multiple;
	bool open;
	struct listener listeners[LANE_LISTENERS];
};

/* Makes room for the longest wait, with so many samples in a tick. */
void stream_window_init(struct stream_window *w, struct pool *pool, struct wiglan_samples shape,
			double oversampling);

/* Starts its listeners at the window's first sample. */
void lane_open(struct lane *lane);
void lane_close(struct lane *lane);

/* Drops what its listeners have finished with, but nothing from the stream's sample @kept on. */
void lane_trim(struct lane *lane, uint64_t kept);

/* Drops the samples before the stream's sample @kept, where no lane listens. */
void stream_window_trim(struct stream_window *w, uint64_t kept);

/* To be called once samples have been added, or the fence has moved. It may be at INFINITY. */
void lane_wake(struct lane *lane, double fence_s);

/* Whether it has come to its fence, and has no burst that could hold a packet before @time_s. */
bool lane_is_between_bursts(const struct lane *lane, double time_s);

/* Empties its own window, which will go on with the sample @first. It searches from @time_s on. */
void lane_skip(struct lane *lane, uint64_t first, double time_s);

/* The time up to which it has handed out all of its bursts. */
double lane_time_s(const struct lane *lane);

/* Searches on, and so becomes pending or stalled. */
void listener_run(struct listener *l, bool more);

/* Lets it search on, once its pending burst has had its turn. */
void listener_release(struct listener *l);

/* No burst that it has yet to hand out starts before this. */
double listener_time_s(const struct listener *l);

#endif
