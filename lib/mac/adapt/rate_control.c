// SPDX-License-Identifier: GPL-2.0
/* The sender's side of link adaptation. */
#include "mac/adapt/rate_control.h"
#include "base/util.h"
#include "fec/code.h"
#include "mac/adapt/snr_thresholds.h"
#include "mac/arq/store.h"
#include "mac/tdma.h"
#include "phy/native/format.h"

#define FADING_DB     1.5f /* what a guess allows for the spread of SNR over the bins */
#define SAFE_DB	      4
#define TARGET_LOSS   0.03f
#define PLANLESS_LOSS 0.01f
#define LOSS_PER_DB   0.05f /* that is put up with, rather than more margin than SAFE_DB */
#define STEP_DB	      1.5f  /* for an acknowledgement in which everything was lost */
#define MIN_MARGIN_DB (-8)
#define MAX_MARGIN_DB 40

#define MOST_DOUBLINGS 2
#define STRONG_SHARE   0.6f /* of the first eigenmode's bits */

/* A guess takes every front end to spoil an SNR beyond the first, and a plan beyond the second. */
#define BELIEVED_SNR_DB	     19
#define BELIEVED_PLAN_SNR_DB 16
#define CAREFUL_RETRAINING_S 150e-6 /* suits a few hundred Hz of Doppler */

#define PLAN_SNR_DROP_DB  3
#define PLAN_DELAY_FRAMES 1 /* bursts up to then were made before it came */
#define PLAN_FAILURES	  2
#define FAILURE_ODDS	  3 /* packets lost for each that arrives */

void rate_start(struct rate_control *r, float snr_db, unsigned int peer_antennas)
{
	r->snr_db = snr_db;
	r->peer_antennas = peer_antennas;
	r->margin_db = 0;
	r->following = false;
	r->streams = 1;
	r->believed_db = BELIEVED_SNR_DB;
	r->retraining_s = CAREFUL_RETRAINING_S;
}

/*
 * jsps never has a plan, so its guesses are for good, and its frames are few. Where the channel
 * fades from one frame to the next, the margin for a low loss would cost more than the losses do.
 */
static float margin_step_db(const struct rate_control *r, float loss)
{
	if (layout_has_preamble(r->layout))
		return STEP_DB * (loss - TARGET_LOSS);
	return 2 * STEP_DB *
	       (loss - PLANLESS_LOSS - LOSS_PER_DB * fmaxf(r->margin_db - SAFE_DB, 0));
}

void rate_update(struct rate_control *r, const struct feedback *feedback, size_t acknowledged,
		 size_t lost)
{
	r->snr_db = fminf((r->snr_db + feedback->snr_db) / 2, feedback->snr_db + 1);
	r->peer_antennas = feedback->antennas;
	if (acknowledged + lost) {
		bool failed = lost > FAILURE_ODDS * acknowledged &&
			      ahead(feedback->ack.heard_frame, r->plan_frame) > PLAN_DELAY_FRAMES;

		r->failures = failed ? r->failures + 1 : 0;
		if (!r->following)
			r->margin_db +=
				margin_step_db(r, (float)lost / (float)(acknowledged + lost));
		if (!r->following && 2 * lost > acknowledged) {
			r->streams = MAX(r->streams / 2, 1);
			r->retraining_s = CAREFUL_RETRAINING_S;
		}
		r->margin_db = CLAMP(r->margin_db, MIN_MARGIN_DB, MAX_MARGIN_DB);
	}
	if ((r->failures && r->snr_db < r->plan_snr_db - PLAN_SNR_DROP_DB) ||
	    r->failures >= PLAN_FAILURES)
		r->following = false;
}

/* Coded bits on a bin. */
static float stream_bits(const struct rate_control *r, size_t stream)
{
	const struct wiglan_mode *mode = &r->plan.head.mode;
	unsigned int sum = 0;

	for (size_t i = 0; mode->table && i < r->layout->data_count; i++)
		sum += mode->table->bits[stream * r->layout->bins + r->layout->data_bins[i]];
	return mode->table ? (float)sum / (float)r->layout->data_count : (float)mode->bits;
}

/*
 * A guess goes by a plan's strong streams, since a weak eigenmode is of no use without its
 * directions. The front ends may well allow no more than those carry, at any SNR.
 */
static void learn_to_guess(struct rate_control *r)
{
	struct format format = { r->plan.head.mode };
	float first = stream_bits(r, 0), sum = first;

	for (r->streams = 1; r->streams < format.mode.streams; r->streams++) {
		if (stream_bits(r, r->streams) < STRONG_SHARE * first)
			break;
		sum += stream_bits(r, r->streams);
	}
	r->believed_db = (float)power_to_db(
		CODING_GAP * (exp2f(code_rate(format.mode.code) * sum / (float)r->streams) - 1));
	r->margin_db = fminf(r->margin_db, STEP_DB);
	r->retraining_s = format.mode.retrain_symbols *
			  (double)format_symbol_samples(&format, r->layout) / r->rate_hz;
}

bool rate_take_plan(struct rate_control *r, const struct wiglan_packet *packet, uint16_t session,
		    uint16_t frame)
{
	const struct ofdm_layout *layout = r->layout;
	const struct plan_head *head = &r->plan.head;
	r->following =
		plan_read(packet->data, packet->length - WIGLAN_FCS_BYTES, layout, &r->plan) &&
		head->session == session;
	if (!r->following)
		return false;
	r->newest = head->id;
	r->plan_frame = frame;
	r->plan_snr_db = r->snr_db;
	r->failures = 0;
	learn_to_guess(r);
	return true;
}

/* A linear detector spends an antenna on each other stream, and combines with what is left. */
static float stream_snr_db(const struct rate_control *r, unsigned int streams)
{
	float combined = fmaxf((float)r->peer_antennas - (float)streams, -0.4f) + 0.5f;

	return r->snr_db - FADING_DB + (float)power_to_db(combined / (float)streams);
}

/* The fastest mode that should work, or else the one that comes nearest. */
static struct wiglan_mode guess(const struct rate_control *r, const struct policy *policy,
				float believed_db, float margin_db)
{
	struct wiglan_mode mode = { .mimo = policy->mimo == MIMO_STBC ? WIGLAN_MIMO_STBC : 0,
				    .sounding = 1 };
	unsigned int most = CLAMP(r->peer_antennas, 1, MAX(r->streams, 1));
	float best_score = -INFINITY, thresholds[WIGLAN_MAX_BITS + 1];
	struct wiglan_mode best = mode;

	for (mode.code = 0; mode.code < CODE_COUNT; mode.code++) {
		if (!policy_allows_code(policy, mode.code))
			continue;
		code_snr_thresholds(mode.code, thresholds);
		for (mode.streams = 1; mode.streams <= r->antennas; mode.streams++) {
			float snr = (float)db_to_power(
				fminf(stream_snr_db(r, mode.streams), believed_db) - margin_db);

			if (!policy_allows_streams(policy, mode.streams, most))
				continue;
			for (mode.bits = 1; mode.bits <= WIGLAN_MAX_BITS; mode.bits++) {
				float spare = 1 - thresholds[mode.bits] / snr;
				float score = spare < 0 ?
						      spare :
						      code_rate(mode.code) * (float)(mode.streams *
										     mode.bits) +
							      spare / 100;

				if (policy_allows_bits(policy, mode.bits) && score > best_score) {
					best_score = score;
					best = mode;
				}
			}
		}
	}
	/* A score of -1 is half the SNR that is needed. */
	if (policy->bits < 0 && policy->code < 0 && best_score < -0.5f)
		best.doublings = MIN(lrintf(log2f(1 - best_score)), MOST_DOUBLINGS);
	return best;
}

/* A guess keeps the preamble's numerology. */
static struct wiglan_mode with_numerology(const struct rate_control *r, struct wiglan_mode mode)
{
	double symbols = r->retraining_s * r->rate_hz / (double)layout_symbol_samples(r->layout);

	mode.bins = layout_has_preamble(r->layout) ? r->layout->bins : 0;
	if (symbols > 0 && symbols < 2 * longest_retraining(&mode))
		mode.retrain_symbols =
			CLAMP(1u << lrint(log2(fmax(symbols, 1))), 2 * shortest_retraining(&mode),
			      longest_retraining(&mode));
	return mode;
}

static struct wiglan_mode with_coverage(const struct rate_control *r, struct wiglan_mode mode)
{
	mode.robust = control_coverage(r->snr_db, r->peer_antennas) > 0;
	return mode;
}

struct wiglan_mode rate_data_mode(struct rate_control *r, uint16_t frame)
{
	const struct plan_head *head = &r->plan.head;

	if (head->policy != policy_pack(&r->policy) || head->antennas != r->antennas ||
	    (uint16_t)(frame - r->plan_frame) > head->life_frames)
		r->following = false;
	if (r->following)
		return with_coverage(r, head->mode);
	return with_coverage(
		r, with_numerology(r, guess(r, &r->policy, r->believed_db, r->margin_db)));
}

struct wiglan_mode rate_safe_mode(const struct rate_control *r)
{
	struct policy open = { -1, -1, -1, -1, -1 };

	return with_coverage(r, with_numerology(r, guess(r, &open, r->believed_db,
							 SAFE_DB + fmaxf(r->margin_db, 0))));
}

/* Caution stops at BPSK: a plan that is repeated may not fit in a frame. */
struct wiglan_mode rate_plan_mode(const struct rate_control *r, float caution_db)
{
	struct policy one_stream = { -1, 1, -1, -1, -1 };
	struct wiglan_mode mode =
		guess(r, &one_stream, BELIEVED_PLAN_SNR_DB + SAFE_DB, SAFE_DB + caution_db);

	mode.doublings = guess(r, &one_stream, INFINITY, SAFE_DB).doublings;
	mode.sounding = 0;
	return with_coverage(r, mode);
}
