// SPDX-License-Identifier: GPL-2.0
/* The bins of jsps: its pilots and their powers, its sequences and its rotations. */
#include <string.h>

#include "base/error.h"
#include "base/util.h"
#include "dsp/prbs.h"
#include "phy/jsps/jsps.h"
#include "phy/native/wiglan.h"

/* With as many pilots as taps, least squares is Lagrange's interpolation on the unit circle. */
cf32 jsps_interpolation(const int *pilots, size_t pilot, int frequency)
{
	const double step = M_PI / JSPS_BINS;
	double share = 1;

	for (size_t other = 0; other < JSPS_PILOTS; other++)
		if (other != pilot)
			share *= sin(step * (frequency - pilots[other])) /
				 sin(step * (pilots[pilot] - pilots[other]));
	return (float)share * phasor(-step * (JSPS_PILOTS - 1) * (frequency - pilots[pilot]));
}

/*
 * A pilot of power P adds an error of G / P to the estimate, where G sums the squares of its shares
 * in the data bins. For a given total, the errors add up to least with P in proportion to sqrt(G).
 */
static void set_pilot_powers(struct ofdm_layout *layout, const struct jsps_plan *plan)
{
	float weights[JSPS_PILOTS], total = 0;

	for (size_t p = 0; p < JSPS_PILOTS; p++) {
		float gain = 0;

		for (size_t i = 0; i < JSPS_DATA_BINS; i++)
			gain += norm(jsps_interpolation(
				plan->pilots, p, fft_frequency(layout->data_bins[i], JSPS_BINS)));
		weights[p] = plan->equal_power ? 1 : sqrtf(gain);
		total += weights[p];
	}
	for (size_t p = 0; p < JSPS_PILOTS; p++)
		layout->pilot_values[p] *=
			sqrtf(JSPS_PILOT_SHARE * JSPS_SYMBOL_POWER * weights[p] / total);
}

int jsps_layout(struct ofdm_layout *layout, const struct wiglan_phy_config *config,
		struct wiglan_error *err)
{
	const struct jsps_plan *plan = jsps_plan(config);

	if ((config->bins && config->bins != JSPS_BINS) ||
	    (config->prefix_samples && config->prefix_samples != JSPS_GUARD))
		return fail(err, EINVAL,
			    "jsps has %d bins and a prefix of %d samples, and no choice", JSPS_BINS,
			    JSPS_GUARD);
	if (modulator_check_window(config->window_samples, JSPS_GUARD, err))
		return -EINVAL;
	if (config->antennas > 1)
		return fail(err, EINVAL, "antennas is %u; jsps uses one", config->antennas);
	if (!(config->limiter_db >= 0 && config->limiter_db <= 20))
		return fail(err, EINVAL, "the limiter is at %g dB; it must be at 0 to 20",
			    config->limiter_db);

	*layout = (struct ofdm_layout){
		.bins = JSPS_BINS,
		.prefix = JSPS_GUARD,
		.bin_amplitude = (float)db_to_amplitude(LEVEL_DBFS) / sqrtf(JSPS_SYMBOL_POWER),
		.phase_walk = 0.02f,
	};
	for (size_t p = 0; p < JSPS_PILOTS; p++)
		layout_add_pilot(layout, plan->pilots[p], plan->signs[p] == '+' ? 1 : -1);
	layout_fill_data(layout, JSPS_EDGE);
	set_pilot_powers(layout, plan);
	return 0;
}

void jsps_sequences_init(struct jsps_sequences *s, const struct ofdm_layout *layout,
			 const struct wiglan_phy_config *config)
{
	static const cf32 quarter_turns[] = { 1, I, -1, -I };
	float amplitude = sqrtf((1 - JSPS_DATA_SHARE - JSPS_PILOT_SHARE) / JSPS_DATA_SHARE);
	unsigned int state = PRBS_ONES;

	memset(s, 0, sizeof(*s));
	for (size_t d = 0; d < JSPS_SEQUENCES; d++) {
		for (size_t bin = 0; bin < JSPS_BINS; bin++)
			s->rotation[d][bin] = 1;
		for (size_t p = 0; p < JSPS_PILOTS; p++)
			s->sequence[d][layout->pilot_bins[p]] = layout->pilot_values[p];
		for (size_t i = 0; i < JSPS_DATA_BINS; i++) {
			char digit = jsps_plan(config)->phases[d][i];
			int phase = digit <= '9' ? digit - '0' : digit - 'a' + 10;
			unsigned int turns = prbs_bit(&state);

			turns += 2 * prbs_bit(&state);
			s->sequence[d][layout->data_bins[i]] = amplitude * phasor(TAU * phase / 32);
			s->rotation[d][layout->data_bins[i]] = quarter_turns[turns];
		}
	}
}
