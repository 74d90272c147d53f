// SPDX-License-Identifier: GPL-2.0
/* A link's record of losses and of fading. */
#include <string.h>

#include "base/util.h"
#include "mac/adapt/experience.h"

#define MOST_TRIALS    8.0f /* a burst's packets share one channel estimate, and so one fate */
#define MEMORY	       50   /* full bursts */
#define IDLE_MEMORY    200  /* the same for a scheme that is not in use */
#define FADING_MEMORY  32   /* plans */
#define FIRST_VARIANCE 4    /* in dB squared */

/* A server has hundreds of these, and the pages of those that are never used stay untouched. */
void experience_forget(struct experience *e)
{
	for (struct waterfall *w = e->waterfalls; w < e->waterfalls + SCHEMES; w++)
		if (w->tried)
			memset(w, 0, sizeof(*w));
	memset(e->fading, 0, sizeof(e->fading));
}

void experience_take_burst(struct experience *e, const struct expectation *plan,
			   const struct wiglan_burst *burst)
{
	float packets = (float)(burst->count + burst->unframed), lost = (float)burst->unframed;
	float trials = fminf(packets, MOST_TRIALS), weight = trials / MOST_TRIALS;

	if (!(packets > 0))
		return;
	for (size_t i = 0; i < burst->count; i++)
		lost += (float)!burst->packets[i].fcs_ok;
	for (size_t s = 0; s < SCHEMES; s++)
		waterfall_fade(&e->waterfalls[s],
			       1 - weight / (s == plan->scheme ? MEMORY : IDLE_MEMORY));
	/* A fade takes a whole burst. */
	waterfall_learn(&e->waterfalls[plan->scheme], plan->margin_db + plan->headroom_db,
			lost / packets, 1 + (trials - 1) / (1 + 2 * plan->spread_db));
}

float experience_regret(const struct experience *e, const struct expectation *plan)
{
	struct delivery d;
	float change_db, margin_db;

	waterfall_forecast(&e->waterfalls[plan->scheme], plan->spread_db, &d);
	change_db = delivery_best_margin_db(&d, plan->cost) - plan->asked_db;
	margin_db = plan->asked_db + change_db;
	if (margin_db > plan->margin_db)
		change_db = margin_db - plan->margin_db;
	else if (change_db > 0 || plan->margin_db > plan->asked_db + 1)
		return 1;
	return expf(-plan->cost * change_db) * delivery_at(&d, plan->margin_db + change_db) /
	       delivery_at(&d, plan->margin_db);
}

float experience_fading(struct experience *e, unsigned int scheme, float sinr_db, float staleness,
			float *spread_db)
{
	struct fading_record *f = &e->fading[scheme];
	float kept = fmaxf(1 - staleness, 0), off_db = sinr_db - f->mean_db;

	f->variance = f->count ? f->variance : FIRST_VARIANCE;
	f->count = MIN(f->count + 1, FADING_MEMORY);
	if (f->count > 1)
		f->variance += (off_db * off_db - f->variance) / (float)f->count;
	f->mean_db += off_db / (float)f->count;
	*spread_db = sqrtf(f->variance * (1 - kept * kept));
	return (1 - kept) * (f->mean_db - sinr_db);
}
