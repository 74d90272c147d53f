// SPDX-License-Identifier: GPL-2.0
/* From samples to the start of a burst's first field, and on to the next burst. */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "ofdm/offset.h"
#include "phy/chain/acquire.h"

/* Below this, a few bins hold all the power: a tone, not a long training. */
#define MIN_FLATNESS 0.1f

_Static_assert(PREFIX_STEPS == WIGLAN_LENGTHENINGS, "a burst reports each step");

void acquirer_init(struct acquirer *a, struct ofdm_rx *ofdm, struct acquire_rules rules)
{
	struct wiglan_rx *rx = ofdm->rx;

	a->ofdm = ofdm;
	a->rules = rules;
	search_init(&a->search, &ofdm->layout);
	sync_init(&a->synchroniser, &rx->pool, &ofdm->layout, rx->config.antennas);
	preamble_init(&a->preamble, &rx->pool, &ofdm->layout);
}

bool acquirer_take_preamble(struct acquirer *a, const struct candidate *candidate)
{
	const struct wiglan_samples *in = a->search.in;
	struct preamble *preamble = &a->preamble;
	struct ofdm_rx *o = a->ofdm;
	uint8_t quiet[WIGLAN_MAX_BINS];
	struct sync_result sync;

	if (!sync_burst(&a->synchroniser, in, candidate, &sync))
		return false;
	if (a->rules.wide_offsets && offset_is_wide(&o->layout, sync.cfo))
		offset_correct_dc(&o->demodulator, in, &sync);
	preamble_measure(preamble, &o->demodulator, in, &sync, &o->channel);
	if (!(preamble->flatness > MIN_FLATNESS && preamble->snr > a->rules.min_snr))
		return false;
	memcpy(o->white, preamble->noise, sizeof(o->white));
	covariance_reset(&o->covariance, in->channels, o->layout.bins);
	covariance_add(&o->covariance, &preamble->difference, 0.5f, 1);
	o->hidden_error = 0;
	if (a->rules.rough_channel)
		ofdm_rx_estimate_noise(o, o->layout.is_used, quiet);
	else
		ofdm_rx_estimate(o, &o->channel, o->layout.is_used, 2);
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

/* If the last packet failed, a stronger burst may have begun inside this one. */
static size_t resume_after(const struct acquirer *a, const struct wiglan_burst *burst)
{
	bool whole = burst->count && !burst->unframed && burst->packets[burst->count - 1].fcs_ok;

	if (whole)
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
