/* SPDX-License-Identifier: GPL-2.0 */
/*
 * When a server looks for neighbours. A look costs it two frames, so it looks before its first
 * beacon, and after that only with cause: a report is missed, a request slot is loud but holds
 * nothing for it, or it has no node. The looks grow rarer for as long as the cause lasts.
 *
 * The empty request slots also measure the interference.
 */
#ifndef MAC_NEIGHBOURS_LOOKOUT_H
#define MAC_NEIGHBOURS_LOOKOUT_H

#include <stdbool.h>
#include <stdint.h>

#define LOOK_FRAMES 2

struct lookout {
	int64_t look_frame; /* the first of the next look, or of the last */
	int64_t cause_frame;
	unsigned int wait_frames;	/* from that look to the soonest next */
	bool heard_burst, heard_beacon; /* in the look under way */
	bool clipped;			/* the last look, which heard no beacon */

	float gain_db;	    /* that the levels were measured with */
	float quietest_dbm; /* that an empty request slot has lately been */
	float loud_share;   /* of those slots */
	float loud_dbm;
};

void lookout_start(struct lookout *l, int64_t look_frame);

static inline bool lookout_is_silent(const struct lookout *l, int64_t frame)
{
	return frame >= l->look_frame && frame < l->look_frame + LOOK_FRAMES;
}

bool lookout_is_due(const struct lookout *l, int64_t frame);
void lookout_plan(struct lookout *l, int64_t look_frame);
void lookout_end_look(struct lookout *l, float level_dbfs);

/* For a request slot of @frame that has held nothing for this server. */
void lookout_take_level(struct lookout *l, int64_t frame, float level_dbm, float gain_db);

/* The mean level of what is heard above the noise; NAN unless that is there much of the time. */
float lookout_interference_dbm(const struct lookout *l);

#endif
