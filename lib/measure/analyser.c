// SPDX-License-Identifier: GPL-2.0
/* From a burst that a receiver has found, to the test for its kind. */
#include "measure/analyser.h"
#include "base/error.h"
#include "measure/dsss.h"
#include "measure/ofdm/ofdm.h"
#include "measure/power.h"
#include "phy/chain/waveform.h"

#define OVERLAP_S 1e-6 /* by which bursts without a gap may seem to overlap */

const char *measure_obstacle(const struct heard *h, double busy_s)
{
	const struct wiglan_burst *burst = h->reception.burst;

	if (burst->skipped)
		return skip_reasons[burst->skipped];
	if (burst->cut_off)
		return "the recording ends within it";
	/* A clean burst's skirts can pass for another nearby. 802.11b's test has no channel filter.
	 */
	if (h->reception.time_s < busy_s - OVERLAP_S &&
	    (!burst_is_whole(burst) || burst->waveform == WIGLAN_WAVEFORM_11B))
		return "it starts within another burst";
	if (is_dot11(burst->waveform))
		return burst->mode.ppdu == WIGLAN_PPDU_MULTI_USER ? "it has several users" : NULL;
	if (burst->waveform != WIGLAN_WAVEFORM_WIGLAN)
		return "there is no test for that waveform";
	if (burst->mode.streams > h->reception.phy->antennas)
		return skip_reasons[WIGLAN_SKIP_STREAMS];
	return burst->mode.papr == WIGLAN_PAPR_SYNTHESIS ? "its points have no ideal phase" : NULL;
}

static void describe(struct measurement *m, const struct heard *h)
{
	const struct reception *r = &h->reception;

	*m = (struct measurement){
		.number = h->number,
		.start = h->start,
		.time_s = r->time_s,
		.duration_s = (double)r->burst->samples / r->phy->rate_hz,
		.freq_hz = r->freq_hz,
		.width_hz =
			r->burst->waveform == WIGLAN_WAVEFORM_11B ? DSSS_WIDTH_HZ : r->phy->rate_hz,
		.waveform = r->burst->waveform,
		.mode = r->burst->mode,
		.intact = burst_is_whole(r->burst),
		.cfo_hz = r->burst->cfo_hz,
	};
	m->clock_ppm = m->leakage_db = m->flatness_db = m->flatness_margin_db = NAN;
	m->mask_margin_db = m->mask_reach_hz = m->papr_db = NAN;
	describe_mode(r, m->mode_text);
}

int measure_burst(struct measurement *m, struct iq_reader *recording, const struct heard *h,
		  struct measure_method method, struct wiglan_error *err)
{
	bool dsss = h->reception.burst->waveform == WIGLAN_WAVEFORM_11B;
	struct pool pool = { 0 };
	struct excerpt e;
	int status;

	describe(m, h);
	status = recording_cut(recording, h, &e, &pool, err);
	if (!status && !(measure_power(m, &e, &pool) &&
			 (dsss ? measure_dsss : measure_ofdm)(m, &h->reception, &e, method, &pool)))
		status = fail(err, ENOMEM, "no memory to measure the burst at sample %ju",
			      (uintmax_t)h->start);
	pool_release(&pool);
	return status;
}
