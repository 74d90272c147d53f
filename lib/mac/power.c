// SPDX-License-Identifier: GPL-2.0
/* The two loops of power control. */
#include "mac/power.h"

#define MOST_CUT_DB  50
#define LEAST_SNR_DB 6 /* that the plain control bursts need, with some to spare */

/* The inner loop. Its news is some three frames old. */
#define GENTLE_GAIN   0.08f
#define URGENT_GAIN   0.15f
#define URGENT_DB     2	    /* short of the need */
#define MOST_FALL_DB  0.08f /* in a frame: link adaptation must keep up */
#define AMPLE_SNR_DB  36    /* above which the power falls this much faster: */
#define AMPLE_HASTE   5
#define SILENT_MISSES 2 /* after which a peer is taken to be this far short: */
#define SILENT_DB     8

/* The outer loop. */
#define JUDGED_FRAMES	 24
#define RECOVERY_FRAMES	 64 /* that link adaptation takes to get over a fade */
#define SETTLED_DB	 1.5f
#define SPARE_RATE	 1.04
#define DB_FOR_E_FOLD	 10 /* less than what the rate really needs, for the sake of a calm loop */
#define MOST_STEP_DB	 2
#define USUAL_DATA_SHARE 0.85 /* of a frame, and of its bytes */

/* By Shannon's formula, for a link that reaches two thirds of it, and then some more. */
static float guess_need_db(const struct mac *mac, const struct peer *p)
{
	double streams = MIN(mac->antennas, p->rate.peer_antennas);
	double bits = 1.5 * mac->settings.hold_mbps / (streams * mac->settings.rate_msps);

	return fmaxf((float)power_to_db(exp2(fmin(bits, 20)) - 1) + 7, LEAST_SNR_DB);
}

/* What the link has carried if it was saturated, and else what it could have. NAN if that is
 * unknown. */
static double find_goodput_mbps(const struct mac *mac, const struct peer *p)
{
	double bytes = (double)(p->sender.stats.payload_bytes - p->need.bytes_before) /
		       (double)(mac->frame - p->need.since_frame);

	if (!p->need.saturated && (!p->rate.following || p->last_was_mu))
		return NAN;
	if (!p->need.saturated)
		bytes = USUAL_DATA_SHARE / mac_stride(mac) *
			(double)slot_bytes(&mac->layout, mac->antennas, &p->mode,
					   mac->shape.period);
	return 8e-6 * bytes / frame_duration_s(mac);
}

static void learn_need(const struct mac *mac, struct peer *p)
{
	struct power_need *need = &p->need;
	double step_db;

	need->saturated &= sender_backlog_bytes(&p->sender) > p->queue_limit_bytes / 3;
	if (p->rate.snr_db < need->snr_db - URGENT_DB)
		need->short_frame = mac->frame;
	if (isnan(need->snr_db)) {
		need->snr_db = guess_need_db(mac, p);
	} else if (mac->frame < need->since_frame + JUDGED_FRAMES * mac_stride(mac)) {
		return;
	} else {
		step_db = DB_FOR_E_FOLD *
			  log(SPARE_RATE * mac->settings.hold_mbps / find_goodput_mbps(mac, p));
		/* Where the SNR is not what is asked for, the goodput can only show that this is
		 * wrong the same way. */
		if (step_db > 0 ? mac->frame > need->short_frame + RECOVERY_FRAMES :
				  step_db < 0 && p->rate.snr_db < need->snr_db + SETTLED_DB)
			need->snr_db += (float)CLAMP(step_db, -MOST_STEP_DB, MOST_STEP_DB);
		need->snr_db = fmaxf(need->snr_db, LEAST_SNR_DB);
	}
	*need = (struct power_need){ need->snr_db, true, mac->frame, need->short_frame,
				     p->sender.stats.payload_bytes };
}

void power_review(struct mac *mac)
{
	float spare_db = INFINITY, most_fall_db = AMPLE_HASTE * MOST_FALL_DB;

	if (!mac->settings.hold_mbps || mac->state != MAC_CONNECTED) {
		mac->power_cut_db = 0;
		return;
	}
	if (mac->power_frame == mac->frame || !cycle_has(mac_used_frames(mac), mac->frame))
		return;
	mac->power_frame = mac->frame;
	for_each_peer(p, mac) {
		if (!p->present)
			continue;
		learn_need(mac, p);
		if (p->rate.snr_db < AMPLE_SNR_DB)
			most_fall_db = MOST_FALL_DB;
		spare_db = fminf(spare_db, p->misses < SILENT_MISSES ?
						   p->rate.snr_db - p->need.snr_db :
						   -SILENT_DB);
	}
	mac->power_cut_db += spare_db < -URGENT_DB ? URGENT_GAIN * spare_db :
						     fminf(GENTLE_GAIN * spare_db, most_fall_db);
	mac->power_cut_db = CLAMP(mac->power_cut_db, 0, fminf(MOST_CUT_DB, mac->max_gain_db));
}
