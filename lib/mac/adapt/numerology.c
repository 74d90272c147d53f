// SPDX-License-Identifier: GPL-2.0
/*
 * Echoes and Doppler are measured, and their cost is worked out. What each size of FFT suffers
 * from the front ends' flaws is measured by using it.
 */
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "mac/adapt/numerology.h"
#include "mac/adapt/snr_thresholds.h"

#define MEMORY	      12   /* bursts */
#define LENGTH_MEMORY 3	   /* bursts */
#define DOUBT_MEMORY  1024 /* bursts, in which a size that did badly gets another chance */
#define NEW_SNR_DB    4	   /* a change after which what the sizes did no longer counts */
#define LEAP_DB	      3 /* from one burst to the next, where the noise does not come with the signal */
#define USUAL_RISE    1.2f /* by the channel estimate's error alone */
/* Of its growth over a symbol, a sixth leaks into other bins, and as much spoils the training. */
#define PHASE_NOISE_COST (1.0f / 3)
#define INTERFERED	 2 /* a relief */
#define WORTH_A_CHANGE	 1.01f
#define DOUBT_FOR_A_DB	 0.025f /* of unsteady noise, which makes each size look better or worse */
#define MOST_DATA_BITS	 (WIGLAN_MAX_BITS * 5.0f / 6)
#define FILTER_RINGING	 0.12f /* over the prefix: as an echo, which the preamble does not show */
#define PREAMBLE_FFTS	 12.0f /* with the header, in the time of the preamble's FFT */
/* Of the mean change between trainings. Packets fail when the channel is faster than its mean. */
#define AGE_THAT_COUNTS 1.3f

static float echoes_in(const struct numerology_watch *w, const struct ofdm_layout *layout,
		       const struct wiglan_mode *mode)
{
	struct format format = { *mode };

	return (w->echoes[payload_prefix_code(mode->prefix_samples)] +
		FILTER_RINGING / (float)format_prefix(&format, layout)) /
	       (float)format_bins(&format, layout);
}

static float clear_snr_db(const struct wiglan_burst *burst)
{
	return burst->snr_db + (float)power_to_db(fmaxf(burst->relief, 1));
}

static void take_rise(struct numerology_watch *w, const struct ofdm_layout *layout,
		      const struct wiglan_burst *burst)
{
	struct size_record *now = &w->sizes[payload_size_index(burst->mode.bins)];
	float by_echoes = (float)db_to_power(w->snr_db) * echoes_in(w, layout, &burst->mode);
	/* As far as noise comes with the signal, a preamble's is chance and only the mean counts.
	 */
	float chance = fmaxf(1 - expf(-now->rise) * USUAL_RISE, now->bursts ? 0 : 0.5f);
	float all =
		burst->noise_rise * (float)db_to_power(chance * (w->snr_db - clear_snr_db(burst)));
	float rise = logf(fmaxf(all - by_echoes, all / 2));

	now->bursts = MIN(now->bursts + 1, MEMORY);
	now->rise += (rise - now->rise) / (float)now->bursts;
	for (struct size_record *s = w->sizes; s < w->sizes + PAYLOAD_SIZES; s++)
		s->rise -= fmaxf(s->rise - now->rise, 0) / DOUBT_MEMORY;
}

/* What phase noise adds to the rise for so many more bins. */
static float phase_noise_rise(const struct numerology_watch *w, int bins)
{
	return (float)db_to_power(w->snr_db) * PHASE_NOISE_COST * w->phase_noise * (float)bins;
}

/* Where phase noise counts, one preamble's SNR is chance and says nothing about the path. */
static bool has_leapt(const struct numerology_watch *w, const struct wiglan_burst *burst)
{
	float rise = burst->noise_rise > 0 ? burst->noise_rise : INFINITY;

	return fabsf(clear_snr_db(burst) - w->snr_db) > LEAP_DB && rise < 2 * USUAL_RISE &&
	       phase_noise_rise(w, PAYLOAD_MIN_BINS) < USUAL_RISE - 1;
}

void numerology_take_burst(struct numerology_watch *w, const struct ofdm_layout *layout,
			   const struct wiglan_burst *burst)
{
	struct format format = { burst->mode, burst->channel->columns, burst->training_rounds };
	float overhead =
		PREAMBLE_FFTS * (float)layout->bins +
		(float)(format_lead_symbols(&format) * format_symbol_samples(&format, layout));
	float weight;

	w->bursts = MIN(w->bursts + 1, MEMORY);
	weight = 1 / (float)w->bursts;
	w->robust = burst->mode.robust;
	/* A mean that lagged behind the path would make the size in use look noisy, or clean. */
	w->snr_db += (has_leapt(w, burst) ? 1 : weight) * (clear_snr_db(burst) - w->snr_db);
	w->relief += weight * (burst->relief - w->relief);
	w->phase_noise += weight * (burst->phase_noise - w->phase_noise);
	w->payload_samples += (fmaxf((float)burst->samples - overhead, 1) - w->payload_samples) /
			      (float)MIN(w->bursts, LENGTH_MEMORY);
	for (size_t i = 0; i < WIGLAN_PREFIXES; i++)
		w->echoes[i] += weight * (burst->echoes[i] - w->echoes[i]);

	if (w->bursts < MEMORY) {
		w->reference_snr_db = w->snr_db;
	} else if (fabsf(w->snr_db - w->reference_snr_db) > NEW_SNR_DB) {
		w->reference_snr_db = w->snr_db;
		memset(w->sizes, 0, sizeof(w->sizes));
	}
	if (burst->mode.bins && burst->noise_rise > 0)
		take_rise(w, layout, burst);
}

/*
 * A size that has not been tried lies on the line through the two nearest that have. With only one
 * it is taken to be as good but for phase noise, and so gets its turn.
 */
static float expected_rise(const struct numerology_watch *w, int size)
{
	int near[2] = { -1, -1 }, count = 0;
	float slope;

	for (int distance = 0; distance < PAYLOAD_SIZES; distance++)
		for (int s = 0; s < PAYLOAD_SIZES && count < 2; s++)
			if (abs(s - size) == distance && w->sizes[s].bursts)
				near[count++] = s;
	if (!count)
		return 1;
	if (count == 1)
		return expf(w->sizes[near[0]].rise) +
		       phase_noise_rise(w,
					MAX(PAYLOAD_MIN_BINS * ((1 << size) - (1 << near[0])), 0));
	slope = (w->sizes[near[0]].rise - w->sizes[near[1]].rise) / (float)(near[0] - near[1]);
	return expf(w->sizes[near[0]].rise + fmaxf(slope, 0) * (float)(size - near[0]));
}

/* A strong tone and a weak one stand for all. */
static float bits_at(float sinr)
{
	return fminf(log2f(1 + 2 * sinr / CODING_GAP), MOST_DATA_BITS) +
	       fminf(log2f(1 + 0.15f * sinr / CODING_GAP), MOST_DATA_BITS);
}

struct numerology_forecast numerology_judge(const struct numerology_watch *w,
					    const struct numerology_request *r,
					    const struct wiglan_mode *mode)
{
	struct format format = { *mode, r->antennas, 2 };
	unsigned int bins = format_bins(&format, r->layout), size = payload_size_index(bins);
	float symbol = (float)format_symbol_samples(&format, r->layout);
	float span = w->payload_samples, training = 0, overhead, sinr;
	struct numerology_forecast f = { .tried = !mode->bins || w->sizes[size].bursts };

	if (mode->retrain_symbols) {
		span = fminf(span, (float)mode->retrain_symbols * symbol);
		training = (float)r->antennas / (float)mode->retrain_symbols;
	}
	overhead = PREAMBLE_FFTS * (float)r->layout->bins +
		   ((float)format_lead_symbols(&format) + 0.5f) * symbol;
	f.noise = expected_rise(w, (int)size) / (float)db_to_power(w->snr_db) +
		  echoes_in(w, r->layout, mode);
	f.ageing = fminf(AGE_THAT_COUNTS * r->drift * span * span, r->most_change);
	sinr = 1 / (f.noise + f.ageing);
	f.rate = (r->fixed_rate ? sinr : bits_at(sinr)) *
		 (float)payload_data_count(r->layout, bins) / symbol /
		 (1 + training + overhead / w->payload_samples);
	return f;
}

struct candidate {
	struct wiglan_mode mode;
	float rate;
};

static void consider(const struct numerology_watch *w, const struct numerology_request *r,
		     struct wiglan_mode mode, struct candidate *best)
{
	float rate = numerology_judge(w, r, &mode).rate;

	if (rate > best->rate)
		*best = (struct candidate){ mode, rate };
}

/* Retraining that a burst is too short for costs nothing, and is there when bursts grow. */
static void choose_retraining(const struct numerology_watch *w, const struct numerology_request *r,
			      struct wiglan_mode *mode)
{
	struct numerology_watch endless = *w;
	struct candidate best = { *mode };
	struct wiglan_mode trial = *mode;

	endless.payload_samples = r->longest_samples;
	trial.retrain_symbols = 0;
	consider(&endless, r, trial, &best);
	for (trial.retrain_symbols = shortest_retraining(mode);
	     trial.retrain_symbols <= longest_retraining(mode); trial.retrain_symbols *= 2)
		consider(&endless, r, trial, &best);
	*mode = best.mode;
}

/*
 * Whitening can leave a payload far clearer than its preamble, in which an interferer then hides
 * echoes that matter. Noise that comes with the signal can be whitened too, but clears nothing.
 */
static bool hides_echoes(const struct numerology_watch *w, const struct wiglan_mode *mode)
{
	return w->relief >
	       INTERFERED * expected_rise(w, (int)payload_size_index(mode->bins)) / USUAL_RISE;
}

static bool allows(const struct numerology_watch *w, const struct numerology_request *r,
		   const struct wiglan_mode *mode)
{
	/* At the edge of range, the few pilots of a long symbol cannot hold the phase. */
	if (mode->bins != r->layout->bins && (r->fixed_bins || w->robust || !mode->bins))
		return false;
	if (mode->prefix_samples > r->layout->prefix)
		return r->may_lengthen;
	return !mode->prefix_samples || !(r->fixed_prefix || hides_echoes(w, mode));
}

static void consider_size(const struct numerology_watch *w, const struct numerology_request *r,
			  struct wiglan_mode mode, struct candidate *best)
{
	struct candidate own = { 0 };

	mode.prefix_samples = 0;
	if (!allows(w, r, &mode))
		return;
	choose_retraining(w, r, &mode);
	for (unsigned int code = 0; code < WIGLAN_PREFIXES; code++) {
		mode.prefix_samples = payload_prefixes[code];
		if (allows(w, r, &mode))
			consider(w, r, mode, &own);
	}
	if (own.rate > best->rate)
		*best = own;
}

void numerology_choose(const struct numerology_watch *w, const struct numerology_request *r,
		       struct wiglan_mode *mode)
{
	struct candidate best = { *mode };
	struct wiglan_mode trial = *mode;

	if (!layout_has_preamble(r->layout)) {
		choose_retraining(w, r, mode);
		return;
	}
	if (allows(w, r, mode))
		best.rate = (WORTH_A_CHANGE + DOUBT_FOR_A_DB * r->unsteady_db) *
			    numerology_judge(w, r, mode).rate;
	for (trial.bins = PAYLOAD_MIN_BINS; trial.bins <= WIGLAN_MAX_BINS; trial.bins *= 2)
		consider_size(w, r, trial, &best);
	*mode = best.mode;
}
