// SPDX-License-Identifier: GPL-2.0
/* Clauses 19.3.9.4.6, 19.3.11.10, 21.3.8.3.5 and 21.3.10.10 of 802.11-2016. */
#include <string.h>

#include "dsp/fft.h"
#include "phy/dot11/he_tones.h"
#include "phy/dot11/tones.h"

/* A band is a channel of up to 80 MHz, or half of one of 160. */
static const struct band {
	int edge, hole;
	unsigned int pilot_count; /* on each side */
	int pilots[4];
	/* From the lowest tone up. L stands for 802.11a's 53, with a plus in the middle. */
	const char *training;
	/* By the number of space-time streams in 802.11n. 802.11ac always takes the first. */
	const char *patterns[WIGLAN_MAX_ANTENNAS][WIGLAN_MAX_ANTENNAS];
} bands[] = {
	{ 28,
	  0,
	  2,
	  { 7, 21 },
	  "++L--",
	  { { "+++-" },
	    { "++--", "+--+" },
	    { "++--", "+-+-", "-++-" },
	    { "+++-", "++-+", "+-++", "-+++" } } },
	{ 58,
	  1,
	  3,
	  { 11, 25, 53 },
	  "L---+000-++-L",
	  { { "+++--+" },
	    { "++----", "+++-++" },
	    { "++----", "+++-++", "+-+--+" },
	    { "++----", "+++-++", "+-+--+", "-+++-+" } } },
	{ 122,
	  1,
	  4,
	  { 11, 39, 75, 103 },
	  "L---++-+-++-L+-+-000+--+L---++-+-++-L",
	  { { "+++--+++" } } },
};

static void train_tone(struct tone_plan *plan, int tone, int sign)
{
	size_t bin = fft_bin(tone, plan->layout.bins);

	plan->training[bin] = (float)(sign * plan->layout.is_used[bin]);
}

static void add_training(struct tone_plan *plan, const struct band *band, int middle)
{
	int tone = middle - band->edge;

	for (const char *sign = band->training; *sign; sign++) {
		if (*sign != 'L')
			train_tone(plan, tone++, sign_of(*sign));
		for (int i = -DOT11A_EDGE; *sign == 'L' && i <= DOT11A_EDGE; i++)
			train_tone(plan, tone++, dot11a_training(i) ?: 1);
	}
}

static void add_band(struct tone_plan *plan, const struct band *band, int middle)
{
	for (size_t i = band->pilot_count; i-- > 0;)
		layout_add_pilot(&plan->layout, middle - band->pilots[i], 1);
	for (size_t i = 0; i < band->pilot_count; i++)
		layout_add_pilot(&plan->layout, middle + band->pilots[i], 1);
	for (int tone = -band->edge; tone <= band->edge; tone++)
		if (tone < -band->hole || tone > band->hole)
			layout_add_data(&plan->layout, middle + tone);
	add_training(plan, band, middle);
}

static void plan_ht_or_vht(struct tone_plan *plan, const struct ppdu *p)
{
	unsigned int subchannels = ppdu_subchannels(p), streams = space_time_streams(&p->mode);
	const struct band *band = &bands[MIN(__builtin_ctz(subchannels), 2)];
	int quarter = (int)plan->layout.bins / 4;

	if (p->mode.duplicate) {
		dot11a_fill_layout(&plan->layout, subchannels, DOT11A_EDGE);
		add_training(plan, band, 0);
		return;
	}
	if (subchannels == MAX_SUBCHANNELS) {
		add_band(plan, band, -quarter);
		add_band(plan, band, quarter);
	} else {
		add_band(plan, band, 0);
	}
	for (size_t s = 0; s < streams; s++)
		plan->pilots[s] =
			is_padded(p) ? band->patterns[0][0] : band->patterns[streams - 1][s];
}

static void plan_he(struct tone_plan *plan, const struct ppdu *p)
{
	const char *pattern = p->ru.tones == 26 ? "+-" : p->ru.tones < 242 ? "+++-" : "+++--+++";
	struct ofdm_layout *layout = &plan->layout;
	int step = HE_STRETCH / (int)p->mode.ltf_size;

	plan->training_bins *= p->mode.ltf_size;
	layout->bins *= HE_STRETCH;
	layout->phase_walk *= sqrtf(HE_STRETCH);
	he_add_tones(layout, p->ru);
	for (size_t bin = 0; bin < plan->training_bins; bin++) {
		int tone = fft_frequency(bin, plan->training_bins) * step;

		if (layout->is_used[fft_bin(tone, layout->bins)])
			plan->training[bin] = (float)he_long_training(ppdu_subchannels(p),
								      p->mode.ltf_size, tone);
	}
	for (size_t s = 0; s < WIGLAN_MAX_ANTENNAS; s++)
		plan->pilots[s] = pattern;
}

void tone_plan_init(struct tone_plan *plan, const struct ppdu *p)
{
	struct ofdm_layout *layout = &plan->layout;

	memset(plan, 0, sizeof(*plan));
	plan->training_bins = layout->bins = DOT11A_BINS * ppdu_subchannels(p);
	layout->phase_walk = DOT11A_PHASE_WALK;
	(is_he(p) ? plan_he : plan_ht_or_vht)(plan, p);
	layout->bin_amplitude = tone_amplitude(layout->data_count + layout->pilot_count);
	if (p->mode.ppdu == WIGLAN_PPDU_MULTI_USER) /* as if the users filled the width */
		layout->bin_amplitude = tone_amplitude(242 * ppdu_subchannels(p));
	plan->pilot_period = plan->pilots[0] ? strlen(plan->pilots[0]) : 1;
}

float tone_plan_pilot(const struct tone_plan *plan, size_t stream, size_t pilot, size_t symbol)
{
	if (!plan->pilots[stream])
		return plan->layout.pilot_values[pilot];
	return (float)sign_of(plan->pilots[stream][(pilot + symbol) % plan->pilot_period]);
}

long tone_plan_training_bin(const struct tone_plan *plan, size_t pilot)
{
	size_t step = plan->layout.bins / plan->training_bins, bin = plan->layout.pilot_bins[pilot];

	return bin % step ? -1 : (long)(bin / step);
}

cf32 training_factor(size_t stream, size_t training, size_t count)
{
	if (count == 6)
		return (float)sign_of("+-+++-"[training]) *
		       phasor(-TAU * (double)(stream * training) / 6);
	return training % 4 == (stream + 1) % 4 ? -1 : 1;
}
