/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How each MIMO scheme has really fared on one link. A prediction errs differently for each, so
 * each has its own record. One that is not in use is slowly forgotten, and so is tried again.
 */
#ifndef MAC_ADAPT_EXPERIENCE_H
#define MAC_ADAPT_EXPERIENCE_H

#include <wiglan/phy.h>

#include "mac/adapt/waterfall.h"

/* Any with a table, the space-time code, and spreading with each number of streams. */
enum {
	SCHEME_TABLE,
	SCHEME_STBC,
	SCHEMES = SCHEME_STBC + 1 + WIGLAN_MAX_ANTENNAS,
};

/* Zeroed, it knows nothing. */
struct experience {
	struct waterfall waterfalls[SCHEMES];
	struct fading_record {
		float mean_db, variance;
		unsigned int count;
	} fading[SCHEMES];
};

/* What a plan was expected to do. */
struct expectation {
	unsigned int scheme;
	float margin_db;   /* of the predicted SINR over the mode's threshold */
	float spread_db;   /* how far the SINR will stray from that, rms */
	float cost;	   /* the share of the rate that a further dB of margin would take */
	float asked_db;	   /* the best margin then; a mode that is the fastest there is has more */
	float headroom_db; /* that was kept beyond all this */
};

void experience_forget(struct experience *e);

/* For a burst that was sent by the plan. */
void experience_take_burst(struct experience *e, const struct expectation *plan,
			   const struct wiglan_burst *burst);

/* By what factor a plan with the margin that is now best would beat this one. */
float experience_regret(const struct experience *e, const struct expectation *plan);

/*
 * Takes a scheme's SINR, as just measured. Returns by how many dB it is expected to differ when the
 * share @staleness of the channel has changed, and sets @spread_db.
 */
float experience_fading(struct experience *e, unsigned int scheme, float sinr_db, float staleness,
			float *spread_db);

#endif
