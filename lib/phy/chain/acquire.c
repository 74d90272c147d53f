// SPDX-License-Identifier: GPL-2.0
/* From samples to the start of a burst's first field, and on to the next burst. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "ofdm/offset.h"
#include "ofdm/radios.h"
#include "phy/chain/acquire.h"

/* Below this, a few bins hold all the power: a tone, not a long training. */
#define MIN_FLATNESS 0.1f

#define SURE_CONTRAST 12    /* a long training that stands out so is worth a second look */
#define MOVED	      2	    /* the pilots' misfit that is worth a third */
#define SILENT	      0.03f /* of the preamble's power */

_Static_assert(PREFIX_STEPS == WIGLAN_LENGTHENINGS, "a burst reports each step");

void acquirer_init(struct acquirer *a, struct ofdm_rx *ofdm, struct acquire_rules rules)
{
	struct wiglan_rx *rx = ofdm->rx;

	a->ofdm = ofdm;
	a->rules = rules;
	search_init(&a->search, &ofdm->layout, rules.forgiving);
	sync_init(&a->synchroniser, &rx->pool, &ofdm->layout, rx->config.antennas, rules.forgiving);
	preamble_init(&a->preamble, &rx->pool, &ofdm->layout, rules.forgiving);
	ofdm->follower = rules.forgiving ? pool_alloc(&rx->pool, 1, sizeof(*ofdm->follower)) : NULL;
	if (ofdm->follower)
		follower_init(ofdm->follower, &rx->pool, layout_most_bins(ofdm->layout.bins));
}

bool acquirer_take_preamble(struct acquirer *a, const struct candidate *candidate)
{
	const struct wiglan_samples *in = a->search.in;
	struct preamble *preamble = &a->preamble;
	struct ofdm_rx *o = a->ofdm;
	uint8_t quiet[WIGLAN_MAX_BINS];
	struct sync_result sync;

	o->rx->attempts++;
	a->contrast = 0;
	if (!sync_burst(&a->synchroniser, in, candidate, &sync))
		return false;
	a->contrast = sync.contrast;
	if (o->demodulator.care)
		radios_measure(&o->layout, in, &sync);
	if (a->rules.wide_offsets && offset_is_wide(&o->layout, sync.cfo))
		offset_correct_dc(&o->demodulator, in, &sync);
	preamble_measure(preamble, &o->demodulator, in, &sync, &o->channel);
	if (!(preamble->flatness > MIN_FLATNESS && preamble->snr > a->rules.min_snr))
		return false;
	memcpy(o->white, preamble->noise, sizeof(o->white));
	covariance_reset(&o->covariance, in->channels, o->layout.bins);
	covariance_add(&o->covariance, &preamble->difference, 0.5f, 1);
	o->hidden_error = 0;
	if (a->rules.rough_channel) {
		ofdm_rx_estimate_noise(o, o->layout.is_used, quiet);
		matrix_copy(&o->unrefined, &o->channel);
	} else {
		ofdm_rx_estimate(o, &o->channel, o->layout.is_used, 2);
	}
	demodulator_start(&o->demodulator, preamble->window, &o->channel, &o->noise);
	return true;
}

static enum rx_outcome receive_at(struct acquirer *a, const struct candidate *candidate,
				  struct wiglan_burst *burst)
{
	enum rx_outcome outcome;

	if (!acquirer_take_preamble(a, candidate))
		return RX_NO_SYNC;
	rx_begin_burst(a->ofdm->rx, burst);
	outcome = a->rules.receive(a->ofdm->rx, burst);
	if (outcome == RX_NO_SYNC)
		a->contrast = 0; /* the waveform has disowned it, and another look would not help */
	if (outcome != RX_BURST)
		return outcome;

	ofdm_rx_describe(a->ofdm, a->preamble.start, a->preamble.snr, burst);
	memcpy(burst->spill, a->preamble.spill, sizeof(burst->spill));
	return RX_BURST;
}

static bool found_no_header(enum rx_outcome outcome)
{
	return outcome == RX_NO_SYNC || outcome == RX_BAD_HEADER;
}

static size_t count_intact(const struct wiglan_burst *burst)
{
	size_t count = 0;

	for (size_t i = 0; i < burst->count; i++)
		count += burst->packets[i].fcs_ok;
	return count;
}

/* One way of receiving a candidate, and how it went. */
struct look {
	enum care care;
	unsigned int muted;
	enum rx_outcome outcome;
	size_t score;
};

#define FINAL SIZE_MAX /* the score of a look that no other could better */

static void score_look(struct look *look, const struct wiglan_burst *burst)
{
	if (found_no_header(look->outcome))
		look->score = 0;
	else if (look->outcome != RX_BURST || burst->skipped || burst_is_whole(burst))
		look->score = FINAL;
	else
		look->score = 1 + count_intact(burst);
}

static struct look take_look(struct acquirer *a, struct candidate candidate, struct look look,
			     struct wiglan_burst *burst)
{
	candidate.muted = look.muted;
	a->ofdm->demodulator.care = look.care;
	look.outcome = receive_at(a, &candidate, burst);
	a->ofdm->demodulator.care = CARE_PLAIN;
	score_look(&look, burst);
	return look;
}

/* A later look that finds another header, with no packet to bear it out, is not believed. */
static bool is_better(const struct look *later, const struct look *best,
		      const struct wiglan_burst *burst)
{
	if (later->score == FINAL && best->score)
		return later->outcome == RX_BURST && !burst->skipped;
	return later->score > best->score ||
	       (later->score == best->score && best->care == CARE_PLAIN);
}

/* No care would help a burst that ended before its header said. */
static bool has_fallen_silent(const struct ofdm_rx *o)
{
	return matrix_energy(&o->symbol) < SILENT * (float)(o->symbol.bins * o->symbol.rows);
}

/*
 * Care costs time, and a little sensitivity, so it is kept for a burst that has failed without.
 * Last come the antennas one by one, for radios that did not start together.
 */
static enum rx_outcome look_again(struct acquirer *a, const struct candidate *candidate,
				  enum rx_outcome outcome, struct wiglan_burst *burst)
{
	unsigned int antennas = a->search.in->channels;
	struct look best = { .outcome = outcome };
	bool is_last = true, may_be_alone;

	score_look(&best, burst);
	if (best.score == FINAL || (best.score && has_fallen_silent(a->ofdm)))
		return outcome;
	may_be_alone = antennas > 1 && (!best.score || burst->mode.streams == 1);
	for (unsigned int i = 0; best.score != FINAL && i < 2 + may_be_alone * antennas; i++) {
		struct look look = { i == 1 ? CARE_MOVING : CARE_STEADY,
				     i < 2 ? 0 : ~(1u << (i - 2)) };

		if (i == 1 && best.score && a->ofdm->demodulator.steadier.worst_misfit < MOVED)
			break;
		if (i == 1 && !best.score)
			continue;
		look = take_look(a, *candidate, look, burst);
		is_last = is_better(&look, &best, burst);
		if (is_last)
			best = look;
	}
	return is_last ? best.outcome : take_look(a, *candidate, best, burst).outcome;
}

/*
 * Something just before a burst can lead to its long training, with a false carrier offset. If the
 * burst then fails, it is left to the candidate that its own short training gives.
 */
static bool came_too_early(const struct acquirer *a, const struct candidate *candidate,
			   const struct wiglan_burst *burst)
{
	return !burst->skipped && !count_intact(burst) &&
	       candidate->short_end <
		       a->preamble.start + 3 * (int64_t)layout_period(&a->ofdm->layout);
}

/*
 * Most bursts are within two bins of the carrier. So the wide search waits until the header has
 * failed there, and costs such a burst neither time nor sensitivity.
 */
static enum rx_outcome receive(struct acquirer *a, const struct candidate *candidate,
			       struct wiglan_burst *burst)
{
	enum rx_outcome outcome = receive_at(a, candidate, burst);
	struct candidate aliases[OFFSET_MOST_ALIASES];
	size_t count;

	if (a->rules.forgiving && a->contrast > SURE_CONTRAST)
		outcome = look_again(a, candidate, outcome, burst);
	if (a->rules.forgiving && outcome == RX_BURST && came_too_early(a, candidate, burst))
		return RX_NO_SYNC;
	if (!found_no_header(outcome) || !a->rules.wide_offsets)
		return outcome;
	count = offset_search(&a->ofdm->demodulator, &a->synchroniser, a->search.in, candidate,
			      aliases);
	for (size_t i = 0; i < count; i++) {
		enum rx_outcome retried = receive_at(a, &aliases[i], burst);

		if (!found_no_header(retried))
			return retried;
	}
	return outcome;
}

static bool ends_well(const struct wiglan_burst *burst)
{
	return burst->count && !burst->unframed && burst->packets[burst->count - 1].fcs_ok;
}

/* If a packet failed, a stronger burst may have begun inside this one. */
static size_t resume_after(const struct acquirer *a, const struct wiglan_burst *burst)
{
	if (a->rules.forgiving ? burst_is_whole(burst) : ends_well(burst))
		return MAX(ofdm_rx_position(a->ofdm), 0);
	return MAX(a->preamble.window + a->ofdm->layout.bins, 0);
}

int acquirer_next(struct acquirer *a, const struct wiglan_samples *in, size_t *position,
		  struct wiglan_burst *burst)
{
	const struct ofdm_layout *layout = &a->ofdm->layout;
	bool more = a->ofdm->rx->more;
	struct candidate candidate;
	int64_t failed_at = INT64_MIN / 2;

	search_start(&a->search, in, *position);
	while (search_next(&a->search, &candidate)) {
		enum rx_outcome outcome;

		if (more && candidate.short_end + sync_reach(layout) > in->count)
			break;
		outcome = receive(a, &candidate, burst);
		if (more && outcome == RX_SHORT)
			break;
		/* The search may report one short training twice, but a burst fails only once. */
		if (outcome != RX_NO_SYNC && outcome != RX_BURST) {
			if (llabs(a->preamble.start - failed_at) < layout->bins)
				continue;
			failed_at = a->preamble.start;
		}
		rx_account(a->ofdm->rx, outcome, burst);
		if (outcome == RX_BURST) {
			*position = MIN(MAX(resume_after(a, burst), (size_t)candidate.short_end),
					in->count);
			return 1;
		}
	}
	*position = more ? search_resume_point(&a->search) : in->count;
	return 0;
}
