// SPDX-License-Identifier: GPL-2.0
/* The receiver's side of link adaptation. */
#include <string.h>

#include "base/util.h"
#include "mac/adapt.h"
#include "mac/store.h"
#include "phy/format.h"

/* The margin, in dB. It rises at once with losses and sinks slowly without. */
#define FIRST_MARGIN	    0.3f
#define MIN_MARGIN	    (-4.0f)
#define MAX_MARGIN	    20.0f
#define FIRST_SINK	    0.15f /* for each full burst, until the first loss */
#define SINK		    0.03f
#define TARGET_LOSS	    0.03f
#define MARGIN_WORTH_A_PLAN 0.2f
#define FULL_BURST_PACKETS  20

#define STALENESS_WORTH_A_PLAN 0.004f
#define LONGEST_REFRESH_FRAMES 32
#define ACTIVE_FRAMES	       4

void adapt_init(struct adapt *a, struct pool *pool)
{
	for (size_t i = 0; i < KEPT_PLANS; i++)
		plan_init(&a->plans[i], pool);
	matrix_init(&a->channel, pool, WIGLAN_MAX_BINS);
	matrix_init(&a->noise, pool, WIGLAN_MAX_BINS);
	planner_init(&a->planner, pool);
}

void adapt_restart(struct adapt *a, bool new_peer)
{
	a->sounded = false;
	a->due = false;
	a->drift_samples = 0;
	a->drift = 0;
	a->margin_db = FIRST_MARGIN;
	a->has_failed = false;
	a->planned_s = -INFINITY;
	if (new_peer)
		a->oldest = a->latest;
}

const struct wiglan_table *adapt_find_table(void *adapt, uint16_t id)
{
	const struct plan *plan = &((struct adapt *)adapt)->plans[id % KEPT_PLANS];

	return plan->head.id == id ? plan->head.mode.table : NULL;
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
	if (!a->confirmed && a->latest && a->sounded && ahead(a->heard_frame, a->sent_frame) >= 0)
		a->due = true;
}

/*
 * Two bursts differ in phase and timing anyway, so the channels are compared bin by bin, up to a
 * factor. The estimates' own noise would pass for change; a rough figure for it is taken off.
 */
static void measure_drift(struct adapt *a, const struct ofdm_layout *layout,
			  const struct wiglan_matrix *channel, double elapsed_s)
{
	size_t paths = (size_t)channel->rows * channel->columns;
	float alike = 0, all = 1e-20f, change;

	for (size_t i = 0; i < layout->data_count; i++) {
		float old_power = 0, new_power = 0;
		cf32 overlap = 0;

		for (size_t path = 0; path < paths; path++) {
			cf32 then = matrix_get(&a->channel, 0, path, layout->data_bins[i]);
			cf32 now = matrix_get(channel, 0, path, layout->data_bins[i]);

			overlap += now * conjf(then);
			old_power += norm(then);
			new_power += norm(now);
		}
		alike += norm(overlap);
		all += old_power * new_power;
	}
	change = 1 - alike / all - 0.25f / a->snr;
	a->drift_samples = MIN(a->drift_samples + 1, 8);
	a->drift += (fmaxf(change, 0) / (float)(elapsed_s * elapsed_s) - a->drift) /
		    (float)a->drift_samples;
}

static void copy_matrix(struct wiglan_matrix *to, const struct wiglan_matrix *from)
{
	*to = (struct wiglan_matrix){ from->rows, from->columns, from->bins, to->values };
	memcpy(to->values, from->values, sizeof(cf32) * from->rows * from->columns * from->bins);
}

static void take_sounding(struct adapt *a, const struct adapt_link *link,
			  const struct wiglan_burst *burst, double time_s)
{
	const struct wiglan_matrix *channel = burst->channel;
	double elapsed_s = time_s - a->sounded_s;

	a->snr = (float)db_to_power(burst->snr_db);
	if (a->sounded && channel->rows == a->channel.rows &&
	    channel->columns == a->channel.columns && elapsed_s > link->frame_s / 2 &&
	    elapsed_s < ACTIVE_FRAMES * link->frame_s)
		measure_drift(a, link->layout, channel, elapsed_s);
	copy_matrix(&a->channel, channel);
	copy_matrix(&a->noise, burst->noise);
	a->sounded_s = time_s;
	a->sounded = true;
}

/* The plan that a burst was sent by, or -1. One without a table can only be told by its mode. */
static int plan_used(const struct adapt *a, const struct wiglan_mode *mode)
{
	const struct wiglan_mode *planned = &a->plans[a->oldest % KEPT_PLANS].head.mode;

	if (mode->table)
		return mode->table->id % KEPT_PLANS;
	if (!planned->table && mode->streams == planned->streams && mode->bits == planned->bits &&
	    mode->code == planned->code && mode->mimo == planned->mimo)
		return a->oldest % KEPT_PLANS;
	return -1;
}

/* A rise counts from the margin that failed, so bursts that were under way do not add to it. */
static void learn_margin(struct adapt *a, const struct wiglan_burst *burst, float used_db)
{
	float packets = (float)(burst->count + burst->unframed), lost = (float)burst->unframed;
	float weight = fminf(packets / FULL_BURST_PACKETS, 1), loss;

	for (size_t i = 0; i < burst->count; i++)
		lost += (float)!burst->packets[i].fcs_ok;
	loss = lost / packets;

	if (loss > TARGET_LOSS) {
		a->margin_db = fmaxf(a->margin_db,
				     used_db + sqrtf(loss - TARGET_LOSS) * fmaxf(weight, 0.5f));
		a->has_failed = true;
	} else {
		a->margin_db -=
			(a->has_failed ? SINK : FIRST_SINK) * weight * (1 - loss / TARGET_LOSS);
	}
	a->margin_db = CLAMP(a->margin_db, MIN_MARGIN, MAX_MARGIN);
}

static float staleness(const struct adapt *a, double age_s)
{
	return a->drift * (float)(age_s * age_s);
}

void adapt_take_burst(struct adapt *a, const struct adapt_link *link,
		      const struct wiglan_burst *burst, uint64_t start_sample)
{
	double time_s = (double)(start_sample + burst->sounding_sample) / link->rate_hz;
	double age_s = time_s - a->planned_s;
	int used = plan_used(a, &burst->mode);

	if (!burst->channel)
		return;
	take_sounding(a, link, burst, time_s);
	a->active_frame = link->frame;
	if (used >= 0 && isfinite(age_s))
		learn_margin(a, burst, a->margins_db[used]);

	a->due |= (used < 0 && a->confirmed &&
		   ahead(link->frame, a->sent_frame) > 2 * (int)link->lead + 3) ||
		  age_s > LONGEST_REFRESH_FRAMES * link->frame_s ||
		  staleness(a, age_s) > STALENESS_WORTH_A_PLAN ||
		  fabsf(a->margin_db - a->margins_db[a->latest % KEPT_PLANS]) > MARGIN_WORTH_A_PLAN;
}

size_t adapt_wanted_bytes(const struct adapt *a, const struct adapt_link *link)
{
	bool active = a->sounded &&
		      ahead(link->frame, a->active_frame) <= ACTIVE_FRAMES + (int)link->lead;

	if (!a->due && !(active && staleness(a, 2 * link->frame_s) > STALENESS_WORTH_A_PLAN))
		return 0;
	return a->length ? a->length + a->length / 8 : 16 + 12 * (size_t)link->layout->data_count;
}

/*
 * Training costs its symbols once in n, and an aged estimate costs about a tenth of the rate for
 * each unit of noise that it adds at the end of the n. The sum is least at this cube root.
 */
static unsigned int retrain_symbols(const struct adapt *a, double symbol_s)
{
	double ageing = 0.1 * staleness(a, symbol_s) * a->snr;
	double best = cbrt(a->channel.columns / fmax(ageing, 1e-20));

	if (best > LONGEST_RETRAINING / 2.0)
		return 0;
	return MAX(1u << lrint(log2(fmax(best, 1))), SHORTEST_RETRAINING);
}

static void draft_plan(struct adapt *a, const struct adapt_link *link, const struct policy *policy,
		       uint16_t id)
{
	double symbol_s = (double)layout_symbol_samples(link->layout) / link->rate_hz;
	float stale = staleness(a, (link->lead + 1.5) * link->frame_s);
	struct plan_head *head = &a->planner.draft.head;
	struct planning job = {
		.layout = link->layout,
		.channel = &a->channel,
		.noise = &a->noise,
		.policy = *policy,
		.margin_db = a->margin_db + (float)power_to_db(1 + 3 * fminf(stale, 0.2f)),
		.staleness = stale,
		.symbols_per_s = 1 / symbol_s,
		.previous = &a->plans[a->latest % KEPT_PLANS],
	};

	planner_choose(&a->planner, &job);
	head->session = link->session;
	head->id = id;
	head->policy = a->policy;
	head->life_frames = (unsigned int)CLAMP(1 / sqrtf(staleness(a, link->frame_s) + 1e-9f), 8,
						4 * LONGEST_REFRESH_FRAMES);
	head->mode.retrain_symbols = retrain_symbols(a, symbol_s);
	a->length = plan_write(a->message, &a->planner.draft, link->layout);
}

bool adapt_make_plan(struct adapt *a, const struct adapt_link *link, size_t most_bytes,
		     struct wiglan_packet *packet)
{
	uint16_t id = a->latest == UINT16_MAX ? 1 : a->latest + 1;
	struct policy policy;

	if (!a->due || !a->sounded || !policy_unpack(a->policy, &policy))
		return false;
	/* If the sender has confirmed none of the last plans, the latest is made over; it cannot
	 * have that. */
	if (ahead(id, a->oldest) >= KEPT_PLANS - 1) {
		if (ahead(a->heard_frame, a->sent_frame) < 0)
			return false;
		id = a->latest;
	}
	draft_plan(a, link, &policy, id);
	if (a->length > most_bytes ||
	    !plan_read(a->message, a->length, link->layout, &a->plans[id % KEPT_PLANS]))
		return false;

	a->latest = id;
	a->margins_db[id % KEPT_PLANS] = a->margin_db;
	a->planned_s = a->sounded_s;
	a->sent_frame = link->frame;
	a->confirmed = false;
	a->due = false;
	*packet = (struct wiglan_packet){ a->message, a->length };
	return true;
}
