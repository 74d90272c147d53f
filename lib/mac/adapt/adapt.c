// SPDX-License-Identifier: GPL-2.0
/* The receiver's side of link adaptation. */
#include "mac/adapt/adapt.h"
#include "base/util.h"
#include "mac/arq/store.h"

#define STALENESS_WORTH_A_PLAN 0.004f
#define GAIN_WORTH_A_PLAN      1.012f
#define NOISE_WORTH_A_PLAN_DB  1.0f
#define FALL_WORTH_A_PLAN_DB   0.5f
#define SNR_MEMORY	       3 /* bursts */
#define LONGEST_REFRESH_FRAMES 32
#define REST_FRAMES	       16 /* between two plans, at a duty of one half */
#define TABLE_SYMBOLS	       10 /* in a plan, for each stream */
#define ACTIVE_FRAMES	       4
#define TRIAL_FRAMES	       4 /* beyond the lead, in which a new size of FFT has shown its worth */
#define MOST_HOPE_DB	       0.5f /* that is put in another numerology */
#define MOST_DOUBT_DB	       1.5f /* of one that has not been tried */
#define HEADROOM_IN_NEED_DB    1.5f

/* A scheme is not to blame for a sudden fade, unless those keep coming and so call for a margin. */
#define EXCUSING_FALL_DB 2
#define MOST_EXCUSED	 6 /* bursts */
#define EXCUSE_MEMORY	 256

/* The margin of a plan's own burst. It settles where one plan in ten is lost, at the most. */
#define HARMLESS_DISTORTION 0.006f
#define CAUTION_RISE_DB	    2.0f
#define CAUTION_SINK_DB	    0.2f
#define MOST_CAUTION_DB	    30
#define PLANS_TO_SPARE	    2 /* lost in a row, after which data no longer sets their burst's mode */

void adapt_init(struct adapt *a, struct pool *pool)
{
	for (size_t i = 0; i < KEPT_PLANS; i++)
		plan_init(&a->plans[i], pool);
	forecast_init(&a->forecast, pool);
}

void adapt_restart(struct adapt *a, bool new_peer)
{
	forecast_reset(&a->forecast);
	a->due = false;
	a->watch = (struct numerology_watch){ 0 };
	experience_forget(&a->experience);
	a->caution_db = 0;
	a->lost_plans = 0;
	a->judged = a->latest;
	a->planned_s = -INFINITY;
	if (new_peer)
		a->oldest = a->latest;
}

size_t adapt_list_tables(const struct adapt *a, const struct wiglan_table *tables[KEPT_PLANS])
{
	size_t count = 0;

	for (const struct plan *p = a->plans; p < a->plans + KEPT_PLANS; p++)
		if (p->head.mode.table && ahead(p->head.id, a->oldest) >= 0)
			tables[count++] = p->head.mode.table;
	return count;
}

static uint16_t next_id(uint16_t id)
{
	return id == UINT16_MAX ? 1 : id + 1;
}

/* No one acknowledges a plan, but the sender says which is the newest that it has. */
static void count_lost_plans(struct adapt *a, const struct feedback *feedback)
{
	while (a->judged != a->latest &&
	       ahead(a->heard_frame, a->records[next_id(a->judged) % KEPT_PLANS].frame) >= 0) {
		a->judged = next_id(a->judged);
		if (feedback->plan && ahead(feedback->plan, a->judged) >= 0) {
			a->lost_plans = 0;
			a->caution_db = fmaxf(a->caution_db - CAUTION_SINK_DB, 0);
		} else {
			a->lost_plans++;
			a->caution_db =
				fminf(adapt_caution_db(a) + CAUTION_RISE_DB, MOST_CAUTION_DB);
		}
	}
}

void adapt_take_feedback(struct adapt *a, const struct feedback *feedback)
{
	if (feedback->policy != a->policy)
		adapt_restart(a, false);
	a->policy = feedback->policy;

	if (feedback->plan && ahead(feedback->plan, a->oldest) > 0 &&
	    ahead(feedback->plan, a->latest) <= 0)
		a->oldest = feedback->plan;
	a->confirmed = feedback->plan == a->latest;
	a->heard_frame = feedback->ack.heard_frame;
	count_lost_plans(a, feedback);
	if (!a->confirmed && a->latest && a->forecast.known &&
	    ahead(a->heard_frame, a->sent_frame) >= 0)
		a->due = true;
}

/* The plan that a burst was sent by, or -1. One without a table can only be told by its mode. */
static int plan_used(const struct adapt *a, const struct wiglan_mode *mode)
{
	if (mode->table)
		return mode->table->id % KEPT_PLANS;
	for (uint16_t id = a->latest; ahead(id, a->oldest) >= 0; id--) {
		const struct wiglan_mode *planned = &a->plans[id % KEPT_PLANS].head.mode;

		if (!planned->table && mode->streams == planned->streams &&
		    mode->bits == planned->bits && mode->code == planned->code &&
		    mode->mimo == planned->mimo &&
		    mode->retrain_symbols == planned->retrain_symbols)
			return id % KEPT_PLANS;
	}
	return -1;
}

static struct numerology_request numerology_request(const struct adapt *a,
						    const struct adapt_link *link)
{
	float drift = forecast_staleness(&a->forecast, 1 / link->rate_hz);
	struct policy policy;

	policy_unpack(a->policy, &policy);
	return (struct numerology_request){
		.layout = link->layout,
		.antennas = a->forecast.last.channel.columns,
		.drift = fmaxf(drift, a->forecast.quick_drift),
		.most_change = a->forecast.comparisons ? a->forecast.change : INFINITY,
		.unsteady_db = sqrtf(a->forecast.noise_variance),
		.longest_samples = (float)(link->frame_s * link->rate_hz),
		.fixed_bins = policy.fixed_bins || link->settings->bins != KEY_AUTO,
		.fixed_prefix = policy.fixed_prefix || link->settings->prefix_samples != KEY_AUTO,
		.fixed_rate = policy.bits >= 0 && policy.code >= 0,
		.may_lengthen = link->settings->lengthening,
	};
}

/* Whether what has been learnt since the latest plan would make a new one better. */
static bool is_outdated(const struct adapt *a, const struct adapt_link *link)
{
	const struct plan_record *record = &a->records[a->latest % KEPT_PLANS];
	const struct wiglan_mode *planned = &a->plans[a->latest % KEPT_PLANS].head.mode;
	struct numerology_request request = numerology_request(a, link);
	struct numerology_forecast now = numerology_judge(&a->watch, &request, planned);
	struct wiglan_mode best = *planned;

	numerology_choose(&a->watch, &request, &best);
	return best.bins != planned->bins || best.prefix_samples != planned->prefix_samples ||
	       best.retrain_symbols != planned->retrain_symbols ||
	       fabs(power_to_db(now.noise / record->numerology.noise)) >
		       NOISE_WORTH_A_PLAN_DB + request.unsteady_db / 2 ||
	       record->snr_db - a->snr_db > FALL_WORTH_A_PLAN_DB + request.unsteady_db ||
	       experience_regret(&a->experience, &record->expected) > GAIN_WORTH_A_PLAN;
}

/* A plan may try a size of FFT that proves noisier than hoped. Its margin is then not to blame. */
static bool is_worse_than_planned(const struct adapt *a, const struct adapt_link *link, int plan)
{
	struct numerology_request request = numerology_request(a, link);
	float noise = numerology_judge(&a->watch, &request, &a->plans[plan].head.mode).noise;

	return power_to_db(noise / a->records[plan].numerology.noise) > NOISE_WORTH_A_PLAN_DB / 2;
}

static bool is_excused(struct adapt *a, const struct plan_record *record,
		       const struct wiglan_burst *burst)
{
	bool fell = record->snr_db - burst->snr_db >
		    EXCUSING_FALL_DB + fmaxf(record->expected.margin_db, 0);

	a->excused += (float)fell - a->excused / EXCUSE_MEMORY;
	return fell && a->excused <= MOST_EXCUSED;
}

void adapt_take_burst(struct adapt *a, const struct adapt_link *link,
		      const struct wiglan_burst *burst, uint64_t start_sample)
{
	double time_s = (double)(start_sample + burst->sounding_sample) / link->rate_hz;
	double age_s = time_s - a->planned_s;
	int used = plan_used(a, &burst->mode);

	if (!burst->channel)
		return;
	a->snr_db += (burst->snr_db - a->snr_db) /
		     (a->forecast.known && fabsf(burst->snr_db - a->snr_db) < EXCUSING_FALL_DB ?
			      SNR_MEMORY :
			      1);
	forecast_take(&a->forecast, link->layout, burst, time_s, link->frame_s);
	numerology_take_burst(&a->watch, link->layout, burst);
	a->measured = burst->mode;
	a->measured.table = NULL;
	a->active_frame = link->frame;
	if (used >= 0 && isfinite(age_s) && !is_excused(a, &a->records[used], burst) &&
	    (a->records[used].numerology.tried || !is_worse_than_planned(a, link, used)))
		experience_take_burst(&a->experience, &a->records[used].expected, burst);

	a->due = a->due ||
		 (used < 0 && a->confirmed &&
		  ahead(link->frame, a->sent_frame) > 2 * (int)link->lead + 3) ||
		 age_s > LONGEST_REFRESH_FRAMES * link->frame_s ||
		 forecast_staleness(&a->forecast, age_s) > STALENESS_WORTH_A_PLAN ||
		 is_outdated(a, link);
}

/* Making a plan costs as much as decoding a long burst, so a host that is short of time makes few.
 */
static bool is_resting(const struct adapt *a, const struct adapt_link *link)
{
	float frames = fminf(REST_FRAMES * (1 / link->duty - 1), LONGEST_REFRESH_FRAMES);

	return a->confirmed && (float)(uint16_t)(link->frame - a->sent_frame) < frames;
}

/* Until more is known, the other direction is taken to be as distorted as this one. */
float adapt_caution_db(const struct adapt *a)
{
	return fmaxf(a->caution_db,
		     (float)power_to_db(a->forecast.distortion / HARMLESS_DISTORTION));
}

bool adapt_needs_care(const struct adapt *a)
{
	return a->due && a->lost_plans >= PLANS_TO_SPARE;
}

size_t adapt_wanted_bytes(const struct adapt *a, const struct adapt_link *link)
{
	bool active = a->forecast.known &&
		      ahead(link->frame, a->active_frame) <= ACTIVE_FRAMES + (int)link->lead;
	bool on_trial = !a->records[a->latest % KEPT_PLANS].numerology.tried &&
			(uint16_t)(link->frame - a->sent_frame) <= TRIAL_FRAMES + link->lead;
	bool going_stale =
		forecast_staleness(&a->forecast, 2 * link->frame_s) > STALENESS_WORTH_A_PLAN;

	if (is_resting(a, link) || !(a->due || (active && (on_trial || going_stale))))
		return 0;
	return a->length ? a->length + a->length / 8 : 16 + 12 * (size_t)link->layout->data_count;
}

static float table_cost(const struct adapt *a, const struct adapt_link *link)
{
	float plans =
		sqrtf(forecast_staleness(&a->forecast, link->frame_s) / STALENESS_WORTH_A_PLAN);

	return fminf(plans, 1) * TABLE_SYMBOLS * (float)layout_symbol_samples(link->layout) /
	       (float)(link->frame_s * link->rate_hz);
}

/* A host that cannot keep up gains more from fewer iterations of LDPC than from the last dB. */
static float headroom_db(const struct adapt_link *link)
{
	if (!isnan(link->settings->headroom_db))
		return (float)link->settings->headroom_db;
	return link->duty < 1 ? HEADROOM_IN_NEED_DB : 0;
}

static struct plan_record draft_plan(struct adapt *a, const struct adapt_link *link,
				     const struct policy *policy, uint16_t id)
{
	struct numerology_request request = numerology_request(a, link);
	const struct plan *previous = &a->plans[a->latest % KEPT_PLANS];
	struct format timing = { isfinite(a->planned_s) ? previous->head.mode : a->measured };
	struct plan_head *head = &link->selector->draft.head;
	struct plan_record record = { .snr_db = a->snr_db, .frame = link->frame };
	struct mode_request job = {
		.layout = link->layout,
		.noise = &a->forecast.noise,
		.policy = *policy,
		.experience = &a->experience,
		.distortion = a->forecast.distortion,
		.table_cost = table_cost(a, link),
		.unsteady_db = request.unsteady_db,
		.cost = a->records[a->latest % KEPT_PLANS].expected.cost,
		.previous = previous,
	};

	numerology_choose(&a->watch, &request, &timing.mode);
	record.numerology = numerology_judge(&a->watch, &request, &timing.mode);
	job.loss_db = (float)power_to_db(record.numerology.noise /
					 numerology_judge(&a->watch, &request, &a->measured).noise);
	job.loss_db = fmaxf(job.loss_db, record.numerology.tried ? -MOST_HOPE_DB : 0);
	if (!record.numerology.tried)
		job.loss_db += fminf(job.unsteady_db, MOST_DOUBT_DB);
	job.loss_db += headroom_db(link);
	job.spurious = a->forecast.spurious + record.numerology.ageing;
	job.symbols_per_s = link->rate_hz / (double)format_symbol_samples(&timing, link->layout) *
			    payload_data_count(link->layout, format_bins(&timing, link->layout)) /
			    link->layout->data_count;
	/* It is sent in this frame, decoded in the next, and used after that. */
	job.channel =
		forecast_channel(&a->forecast, (link->lead + 1.5) * link->frame_s, &job.staleness);
	record.expected = mode_selector_choose(link->selector, &job);
	record.expected.headroom_db = headroom_db(link);

	head->session = link->session;
	head->id = id;
	head->policy = a->policy;
	head->life_frames = (unsigned int)CLAMP(
		1 / sqrtf(forecast_staleness(&a->forecast, link->frame_s) + 1e-9f), 8,
		4 * LONGEST_REFRESH_FRAMES);
	head->mode.bins = timing.mode.bins;
	head->mode.prefix_samples = timing.mode.prefix_samples;
	head->mode.retrain_symbols = timing.mode.retrain_symbols;
	if (link->revise)
		link->revise(link->context, &job, &head->mode);
	a->length = plan_write(a->message, &link->selector->draft, link->layout);
	return record;
}

bool adapt_make_plan(struct adapt *a, const struct adapt_link *link, size_t most_bytes,
		     struct wiglan_packet *packet)
{
	uint16_t id = next_id(a->latest);
	struct plan_record record;
	struct policy policy;

	if (!a->due || is_resting(a, link) || !a->forecast.known ||
	    !policy_unpack(a->policy, &policy))
		return false;
	/*
	 * If the sender has confirmed none of the last plans, the latest is made over; it cannot
	 * have that.
	 */
	if (ahead(id, a->oldest) >= KEPT_PLANS - 1) {
		if (ahead(a->heard_frame, a->sent_frame) < 0)
			return false;
		id = a->latest;
	}
	record = draft_plan(a, link, &policy, id);
	if (a->length > most_bytes ||
	    !plan_read(a->message, a->length, link->layout, &a->plans[id % KEPT_PLANS]))
		return false;

	if (a->judged == id)
		a->judged--;
	a->latest = id;
	a->records[id % KEPT_PLANS] = record;
	a->planned_s = a->forecast.last.time_s;
	a->sent_frame = link->frame;
	a->confirmed = false;
	a->due = false;
	*packet = (struct wiglan_packet){ a->message, a->length };
	return true;
}
