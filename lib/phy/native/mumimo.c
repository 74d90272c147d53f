// SPDX-License-Identifier: GPL-2.0
/* The geometry of an MU-MIMO burst. */
#include <stdlib.h>

#include "base/util.h"
#include "dsp/fft.h"
#include "fec/code.h"
#include "fec/scrambler.h"
#include "phy/native/mumimo.h"

#define SHORT_SYMBOLS 64 /* of a payload that more training would not repay */

unsigned int mu_node_members(const struct mu_format *mu, size_t first)
{
	unsigned int count = 1;

	while (first + count < mu->count && mu->members[first + count].antenna)
		count++;
	return count;
}

unsigned int mu_part(const struct ofdm_layout *layout, size_t bin)
{
	long last_inner = fft_frequency(layout->data_bins[layout->data_count / MU_PARTS * 3 - 1],
					layout->bins);
	long frequency = fft_frequency(bin, layout->bins);
	unsigned int outer = labs(frequency) > last_inner;

	return frequency < 0 ? 1 - outer : 2 + outer;
}

void mu_bits(const struct ofdm_layout *layout, const struct mu_member *member, uint8_t *bits)
{
	for (size_t bin = 0; bin < layout->bins; bin++)
		bits[bin] = layout->is_data[bin] * member->bits[mu_part(layout, bin)];
}

size_t mu_symbol_bits(const struct ofdm_layout *layout, const struct mu_format *mu, size_t member)
{
	size_t sum = 0;

	for (size_t part = 0; part < MU_PARTS; part++)
		sum += mu->members[member].bits[part];
	return sum * (mu->bins ? payload_data_count(layout, mu->bins) : layout->data_count) /
	       MU_PARTS;
}

double mu_node_bits(const struct ofdm_layout *layout, const struct mu_format *mu, size_t first)
{
	double bits = 0;

	for (size_t i = first; i < first + mu_node_members(mu, first); i++)
		bits += code_rate(mu->members[i].code) * (double)mu_symbol_bits(layout, mu, i);
	return bits * (double)layout_symbol_samples(layout) / (double)mu_symbol_samples(layout, mu);
}

size_t mu_bytes(const struct ofdm_layout *layout, const struct mu_format *mu, size_t member)
{
	const struct mu_member *m = &mu->members[member];
	size_t room = mu->symbols * mu_symbol_bits(layout, mu, member), bytes = 0;

	for (size_t step = WIGLAN_MAX_BURST_BYTES / 2; step >= 4; step /= 2)
		if (code_coded_bits(m->code, bytes + step) <= room)
			bytes += step;
	return bytes;
}

unsigned int mu_training_rounds(const struct mu_format *mu)
{
	return mu->bins || mu->symbols < SHORT_SYMBOLS ||
			       (mu->retrain_symbols && mu->retrain_symbols < 400) ?
		       2 :
		       4;
}

size_t mu_training_before(const struct mu_format *mu, size_t symbol)
{
	if (mu->retrain_symbols ? symbol % mu->retrain_symbols : symbol)
		return 0;
	return mu_training_rounds(mu) * mu->count;
}

unsigned int mu_scrambler(const struct mu_format *mu, size_t member)
{
	return 1 + (mu->frame * MU_MEMBERS + member) % SCRAMBLER_PERIOD;
}

size_t mu_all_symbols(const struct mu_format *mu)
{
	size_t trainings = mu->retrain_symbols ? DIV_ROUND_UP(mu->symbols, mu->retrain_symbols) : 1;

	return mu->symbols + trainings * mu_training_rounds(mu) * mu->count;
}

size_t mu_samples(const struct ofdm_layout *layout, const struct mu_format *mu)
{
	size_t samples = layout_burst_samples(layout, 0) +
			 mu_all_symbols(mu) * mu_symbol_samples(layout, mu);

	return samples + 1 + (size_t)((double)samples * MU_MOST_CLOCK);
}
