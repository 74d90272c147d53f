// SPDX-License-Identifier: GPL-2.0
/* The causes for a look, and the waits between looks. */
#include "mac/neighbours/lookout.h"
#include "base/util.h"

#define LEAST_WAIT_FRAMES  12
#define MOST_WAIT_FRAMES   512
#define NEARLY_WAIT_FRAMES 24 /* after a look that has heard bursts, but no beacon */
#define CLIPPED_DBFS	   (-12)

#define LOUD_DB	      6
#define LOUD_MEMORY   8 /* slots */
#define LASTING_SHARE 0.3f
#define FORGETTING_DB 0.005f /* in each slot, so that one false low does not stand for ever */

void lookout_start(struct lookout *l, int64_t look_frame)
{
	*l = (struct lookout){ .look_frame = look_frame,
			       .wait_frames = LEAST_WAIT_FRAMES,
			       .gain_db = NAN };
}

bool lookout_is_due(const struct lookout *l, int64_t frame)
{
	return l->cause_frame > MAX(l->look_frame, frame - MOST_WAIT_FRAMES / 8) &&
	       frame >= l->look_frame + l->wait_frames;
}

void lookout_plan(struct lookout *l, int64_t look_frame)
{
	bool calm = look_frame - l->look_frame > 2 * MOST_WAIT_FRAMES;

	l->wait_frames = calm ? LEAST_WAIT_FRAMES : MIN(l->wait_frames * 3 / 2, MOST_WAIT_FRAMES);
	l->look_frame = look_frame;
}

void lookout_end_look(struct lookout *l, float level_dbfs)
{
	if (l->heard_burst && !l->heard_beacon)
		l->wait_frames =
			MAX(l->wait_frames * 3 / 4, MIN(l->wait_frames, NEARLY_WAIT_FRAMES));
	l->clipped = !l->heard_beacon && level_dbfs > CLIPPED_DBFS;
	l->heard_burst = l->heard_beacon = false;
}

void lookout_take_level(struct lookout *l, int64_t frame, float level_dbm, float gain_db)
{
	bool loud;

	/* The converters' own noise goes with the gain. */
	if (gain_db != l->gain_db)
		l->quietest_dbm = INFINITY;
	l->gain_db = gain_db;
	l->quietest_dbm = fminf(l->quietest_dbm + FORGETTING_DB, level_dbm);
	loud = level_dbm > l->quietest_dbm + LOUD_DB;
	if (loud) {
		l->cause_frame = frame;
		l->loud_dbm += (level_dbm - l->loud_dbm) / (1 + l->loud_share * (LOUD_MEMORY - 1));
	}
	l->loud_share += ((float)loud - l->loud_share) / LOUD_MEMORY;
}

float lookout_interference_dbm(const struct lookout *l)
{
	return l->loud_share > LASTING_SHARE ? l->loud_dbm + (float)power_to_db(l->loud_share) :
					       NAN;
}
