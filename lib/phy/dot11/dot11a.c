// SPDX-License-Identifier: GPL-2.0
/* Clause 17 of 802.11-2016, and the duplicates of clauses 19 and 21. */
#include "phy/dot11/dot11a.h"
#include "base/error.h"
#include "dsp/fft.h"

size_t subchannel_bin(unsigned int subchannels, unsigned int subchannel, int tone)
{
	long middle = (2L * subchannel + 1 - subchannels) * DOT11A_BINS / 2;

	return fft_bin(middle + tone, (size_t)subchannels * DOT11A_BINS);
}

static cf32 rotation(unsigned int subchannels, unsigned int subchannel)
{
	if (subchannel % 4 == 0)
		return 1;
	return subchannels == 2 ? I : -1;
}

void rotate_tones(struct wiglan_matrix *m, bool undo)
{
	unsigned int subchannels = m->bins / DOT11A_BINS;

	for (unsigned int s = 1; s < subchannels; s++) {
		cf32 turn = undo ? conjf(rotation(subchannels, s)) : rotation(subchannels, s);
		size_t first = subchannel_bin(subchannels, s, -DOT11A_BINS / 2);

		for (size_t at = first; at < matrix_floats(m); at += 2 * (size_t)m->bins) {
			float *restrict real = m->values + at, *restrict imag = real + m->bins;

			for (size_t i = 0; i < DOT11A_BINS; i++) {
				float before = real[i];

				real[i] = before * crealf(turn) - imag[i] * cimagf(turn);
				imag[i] = before * cimagf(turn) + imag[i] * crealf(turn);
			}
		}
	}
}

int dot11a_training(int tone)
{
	return sign_of("++--++-+-++++++--++-+-++++0+--++-+-+-----++--+-+-++++"[tone + DOT11A_EDGE]);
}

void dot11a_fill_layout(struct ofdm_layout *layout, unsigned int subchannels, int edge)
{
	*layout = (struct ofdm_layout){
		.bins = DOT11A_BINS * subchannels,
		.prefix = DOT11A_PREFIX * subchannels,
		.bin_amplitude = tone_amplitude(DOT11A_USED_BINS * subchannels),
		.phase_walk = DOT11A_PHASE_WALK,
	};
	for (unsigned int s = 0; s < subchannels; s++) {
		for (int tone = -21; tone <= 21; tone += 14)
			layout_add_pilot(layout, (int)subchannel_bin(subchannels, s, tone),
					 tone == 21 ? -1 : 1);
		for (int tone = -edge; tone <= edge; tone++)
			if (tone)
				layout_add_data(layout, (int)subchannel_bin(subchannels, s, tone));
	}
}

int dot11a_layout(struct ofdm_layout *layout, const struct wiglan_phy_config *config,
		  struct wiglan_error *err)
{
	static const char short_signs[] = "+-+--+0--++++"; /* on every fourth tone from -24 */
	unsigned int width_mhz = config->width_mhz ?: SUBCHANNEL_MHZ;
	unsigned int subchannels = width_mhz / SUBCHANNEL_MHZ;

	if (config->bins || config->prefix_samples)
		return fail(err, EINVAL, "802.11 has no choice of bins or prefix");
	if (width_mhz % SUBCHANNEL_MHZ || !powerof2(subchannels) || subchannels > MAX_SUBCHANNELS)
		return fail(err, EINVAL, "the width is %u MHz; it must be 20, 40, 80 or 160",
			    width_mhz);

	dot11a_fill_layout(layout, subchannels, DOT11A_EDGE);
	layout->short_periods = 10;
	layout->long_guard = layout->bins / 2;
	for (unsigned int s = 0; s < subchannels; s++) {
		cf32 turn = rotation(subchannels, s), size = sqrtf(13.0f / 6) * CMPLXF(1, 1);

		for (int i = 0; short_signs[i]; i++)
			layout->short_training[subchannel_bin(subchannels, s, 4 * i - 24)] =
				(float)sign_of(short_signs[i]) * size * turn;
		for (int tone = -DOT11A_EDGE; tone <= DOT11A_EDGE; tone++)
			layout->long_training[subchannel_bin(subchannels, s, tone)] =
				(float)dot11a_training(tone) * turn;
	}
	return 0;
}
