// SPDX-License-Identifier: GPL-2.0
/* The bins of a payload, in terms of the preamble's. */
#include <stdlib.h>

#include "base/util.h"
#include "dsp/fft.h"
#include "dsp/matrix.h"
#include "phy/native/payload.h"

const uint8_t payload_prefixes[WIGLAN_PREFIXES] = { 0,	4,  8,	12, 16, 20, 24,	 32,
						    40, 48, 56, 64, 80, 96, 128, 192 };

/* The frequencies that are used lie beyond @hole, and up to @edge. */
struct band_edges {
	int hole, edge;
};

unsigned int payload_prefix_code(unsigned int prefix_samples)
{
	unsigned int code = 0;

	while (code < WIGLAN_PREFIXES && payload_prefixes[code] != prefix_samples)
		code++;
	return code;
}

void set_chirp(cf32 *bins, size_t size, int edge, int spacing, float amplitude)
{
	int tones = edge / spacing;

	for (int k = -tones; k <= tones; k++)
		if (k)
			bins[fft_bin((long)k * spacing, size)] =
				amplitude * phasor(M_PI * k * k / (2 * tones + 1));
}

/* The payload's frequency for one of the preamble's bins, rounded toward zero. */
static int rescale(const struct ofdm_layout *preamble, size_t bin, unsigned int bins)
{
	return (int)fft_frequency(bin, preamble->bins) * (int)bins / (int)preamble->bins;
}

static struct band_edges edges_of(const struct ofdm_layout *preamble, unsigned int bins)
{
	int beside = bins > preamble->bins ? (int)(bins / preamble->bins - 1) / 2 : 0;

	return (struct band_edges){
		beside,
		rescale(preamble, preamble->data_bins[preamble->data_count - 1], bins) + beside
	};
}

unsigned int payload_data_count(const struct ofdm_layout *preamble, unsigned int bins)
{
	struct band_edges band = edges_of(preamble, bins);

	return 2 * (band.edge - band.hole) - preamble->pilot_count;
}

/* The preamble's nearest bin. For data that is never a pilot. */
static uint16_t coarse_bin(const struct ofdm_layout *preamble, unsigned int bins, int frequency,
			   bool data)
{
	int scaled = frequency * (int)preamble->bins, sign = frequency < 0 ? -1 : 1;
	int nearest = sign * ((abs(scaled) + (int)bins / 2) >> (ffs((int)bins) - 1));

	if (data && !preamble->is_data[fft_bin(nearest, preamble->bins)])
		nearest += scaled < nearest * (int)bins ? -1 : 1;
	return (uint16_t)fft_bin(nearest, preamble->bins);
}

size_t payload_list_coarse(const struct ofdm_layout *preamble, unsigned int bins, uint16_t *coarse)
{
	struct band_edges band = edges_of(preamble, bins);
	bool is_pilot[WIGLAN_MAX_BINS] = { false };
	size_t count = 0;

	for (size_t p = 0; p < preamble->pilot_count; p++)
		is_pilot[fft_bin(rescale(preamble, preamble->pilot_bins[p], bins), bins)] = true;
	for (int frequency = -band.edge; frequency <= band.edge; frequency++)
		if (abs(frequency) > band.hole && !is_pilot[fft_bin(frequency, bins)])
			coarse[count++] = coarse_bin(preamble, bins, frequency, true);
	return count;
}

static bool are_coprime(int a, int b)
{
	for (int factor = 2; factor <= a; factor++)
		if (a % factor == 0 && b % factor == 0)
			return false;
	return true;
}

/*
 * A Zadoff-Chu sequence. Phase noise leaks each bin into its neighbours, which with this root looks
 * like an echo nearly half a symbol away, and is smoothed out of the estimate. With a plain chirp
 * it would pass for the channel.
 */
static void set_training(struct ofdm_layout *layout, int edge)
{
	int length = 2 * edge + 1, root = 3 * length / 7;

	while (!are_coprime(root, length))
		root++;
	for (int k = -edge; k <= edge; k++)
		if (k)
			layout->long_training[fft_bin(k, layout->bins)] =
				phasor(M_PI * (root * k * (k + 1) % (2 * length)) / length);
}

static void make_layout(struct ofdm_layout *layout, const struct ofdm_layout *preamble,
			unsigned int bins)
{
	struct band_edges band = edges_of(preamble, bins);
	float used = 2 * (float)(band.edge - band.hole);

	*layout = (struct ofdm_layout){
		.bins = bins,
		.prefix = preamble->prefix,
		.bin_amplitude =
			preamble->bin_amplitude *
			sqrtf((float)(preamble->data_count + preamble->pilot_count) / used),
		.phase_walk = preamble->phase_walk,
	};
	for (size_t p = 0; p < preamble->pilot_count; p++)
		layout_add_pilot(layout, rescale(preamble, preamble->pilot_bins[p], bins),
				 preamble->pilot_values[p]);
	layout_fill_beyond(layout, band.hole, band.edge);
	set_training(layout, band.edge);
}

uint16_t payload_fine_bin(const struct ofdm_layout *preamble, unsigned int bins, size_t bin)
{
	int frequency = rescale(preamble, bin, bins);
	bool taken = !frequency;

	/* A shorter FFT may have DC or a pilot there. */
	for (size_t p = 0; bins < preamble->bins && p < preamble->pilot_count; p++)
		taken |= frequency == rescale(preamble, preamble->pilot_bins[p], bins);
	if (taken && preamble->is_data[bin])
		frequency += bin < preamble->bins / 2 ? 1 : -1;
	return (uint16_t)fft_bin(frequency, bins);
}

static void map_bins(struct payload_layout *p, const struct ofdm_layout *preamble)
{
	const struct ofdm_layout *layout = &p->layout;
	unsigned int bins = layout->bins;

	for (size_t bin = 0; bin < bins; bin++)
		p->coarse[bin] = coarse_bin(preamble, bins, (int)fft_frequency(bin, bins),
					    layout->is_data[bin]);
	for (size_t bin = 0; bin < preamble->bins; bin++)
		p->fine[bin] = payload_fine_bin(preamble, bins, bin);
}

void payload_pool_noise(const struct payload_layout *p, const struct ofdm_layout *preamble,
			struct wiglan_matrix *pooled, const struct wiglan_matrix *noise)
{
	size_t floats = matrix_floats(noise), planes = floats / noise->bins;
	float counts[WIGLAN_MAX_BINS] = { 0 };

	matrix_gather(pooled, noise, p->fine, preamble->bins);
	for (size_t i = 0; i < p->layout.data_count; i++)
		counts[p->coarse[p->layout.data_bins[i]]]++;
	for (size_t i = 0; i < p->layout.data_count; i++) {
		size_t bin = p->layout.data_bins[i], coarse = p->coarse[bin];
		const float *in = noise->values;
		float share = 1 / counts[coarse];

		for (size_t plane = 0; bin != p->fine[coarse] && plane < planes;
		     plane++, in += noise->bins)
			pooled->values[plane * pooled->bins + coarse] +=
				(in[bin] - in[p->fine[coarse]]) * share;
	}
}

void payload_layouts_init(struct payload_layout *layouts, const struct ofdm_layout *preamble)
{
	for (unsigned int size = 0; layout_has_preamble(preamble) && size < PAYLOAD_SIZES; size++) {
		make_layout(&layouts[size].layout, preamble, PAYLOAD_MIN_BINS << size);
		map_bins(&layouts[size], preamble);
	}
}
